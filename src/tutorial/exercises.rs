//! Marks answers by their meaning. A wrong one gets the input or the event on which it goes wrong.

use super::attempt::{Attempt, Mark};
use super::files::{ECMP, RETRY};
use crate::engine::{Limit, Order, Weight, Witness};
use crate::kernel::{Basis, Dist, ErrorKind, HistorySet, Program, Rational, Relation, Result};
use crate::kernel::{Field, History, Scope, Semantics, Statement};
use crate::syntax::{Definitions, parse_certificate, parse_histories, parse_set, parse_source};
use crate::words::comparison::open_set;
use crate::{Engine, Query, Source, parse};

pub(super) const LOSSY_COPIES: &str = "sw=1; ((pt<-1 +[9/10] drop) & (pt<-2 +[9/10] drop))";
pub(super) const DIAMOND: &str = "sw=1; dup; (sw<-2 +[1/3] sw<-3); dup; sw<-4";
pub(super) const FOUR_ATOMS: &str =
    "choose { 1/4: f<-1 & f<-2, 1/4: f<-1, 5/12: f<-2, 1/12: drop }";
pub(super) const NO_TWO_TWOS: &str = "f<-1; (dup; (if f=2 then f<-1 else (f<-1 + f<-2)))*";
pub(super) const DETOUR: &str =
    "if sw=1; dst!=h1 then pt<-4 else (if sw=4; dst=h2 then pt<-3 else p)";

const SINGLE_PACKETS: &str = "up to length 1";
const ALL_INPUTS: Scope = Scope { per_packet: false, max_len: None };

pub(super) fn coins(answer: &Attempt) -> Result<Mark> {
    equivalent(answer, LOSSY_COPIES)
}

pub(super) fn histories(answer: &Attempt) -> Result<Mark> {
    equivalent(answer, DIAMOND)
}

fn equivalent(answer: &Attempt, wanted: &str) -> Result<Mark> {
    let (yours, engine) = (answer.program(&Definitions::new())?, answer.engine);
    let comparison = engine.compare(&yours, &parse(wanted)?, ALL_INPUTS)?;
    let decided = comparison.is_exact();
    // What the answer fails to output says more than what it outputs besides.
    Ok(match comparison.not_above.or(comparison.not_below) {
        Some(Witness { input, open, left, right }) => {
            let sets: Vec<_> = open.0.iter().map(ToString::to_string).collect();
            let reason = format!(
                "on the input {input}, the output includes {}\nwith probability {left}, and should \
                 with probability {right}",
                sets.join(" or ")
            );
            let named = open.0.iter().flat_map(HistorySet::iter).map(History::len).max();
            answer.wrong_up_to(named.unwrap_or(0), reason, &yours, &input)
        }
        None if decided => Mark::right("your program does what was asked, on all inputs"),
        None => Mark::wrong("it could not be decided whether your program does that; simplify it"),
    })
}

/// The two histories that the exercises on open sets are about.
fn two_histories(engine: &Engine) -> Result<Basis> {
    Basis::new(parse_histories(&Source::new("basis", "[f=1], [f=2]"), engine.limits())?)
}

fn output(program: &str, max_len: usize, engine: &Engine) -> Result<Dist> {
    engine.eval(&parse(program)?, &HistorySet::initial(), Semantics::restricted(max_len))
}

pub(super) fn order(answer: &Attempt) -> Result<Mark> {
    let engine = answer.engine;
    // μ has no longer histories, so those of ν change neither test.
    let (mu, nu) = (output("f<-1 + f<-2", 1, engine)?, answer.distribution()?);
    if let Some(a) = two_histories(engine)?.subsets().find(|a| mu.scott(a) > nu.scott(a)) {
        let (wanted, yours) = (mu.scott(&a), nu.scott(&a));
        let reason = format!("μ gives {wanted} to the basic open set B{a}, and ν only {yours}");
        return Ok(Mark::wrong(reason).showing(SINGLE_PACKETS, &nu));
    }
    Ok(match engine.order(&mu, &nu)? {
        Order::Holds(coupling) => {
            let moves = coupling.iter().map(|m| format!("\n  {}  {} → {}", m.p, m.from, m.to));
            Mark::wrong(format!("μ ⊑ ν does hold, by this coupling:{}", moves.collect::<String>()))
                .showing(SINGLE_PACKETS, &nu)
        }
        Order::Fails(open) => {
            let [left, right] = [&mu, &nu].map(|m| m.mass(|c| open.contains(c)));
            Mark::right(format!(
                "ν is at least μ on every basic open set,\nbut μ gives {left} and ν only {right} to {}",
                open_set(&open)
            ))
        }
    })
}

/// E\[query\] in the limit, or None if it is infinite or needs unboundedly many histories.
fn mean(p: &Program, a: &HistorySet, query: &Query, engine: &Engine) -> Result<Option<Rational>> {
    match engine.expect(p, a, query, Semantics::LIMIT)?.limit {
        Limit::Exact(value) => Ok(Some(value)),
        Limit::Unknown(error) if error.kind() != ErrorKind::Unbounded => Err(error),
        _ => Ok(None),
    }
}

/// The probability that `p; test` outputs anything, which is exact for every program.
fn chance(p: &Program, test: &str, a: &HistorySet, engine: &Engine) -> Result<Rational> {
    let tested = Program::seq([p.clone(), parse(test)?]);
    Ok(mean(&tested, a, &Query::NonEmpty, engine)?.unwrap_or_default())
}

pub(super) fn fixpoints(answer: &Attempt) -> Result<Mark> {
    const BIASES: [&str; 3] = ["1/3", "9/10", "1/1000"];
    let (engine, start) = (answer.engine, HistorySet::initial());
    let coin = |bias| -> Result<Definitions> {
        Ok([("coin".into(), parse(&format!("c<-1 +[{bias}] c<-2"))?)].into())
    };
    for bias in BIASES {
        let yours = answer.program(&coin(bias)?)?;
        let wrong = |what| {
            Ok(answer.wrong(format!("with `coin` = c<-1 +[{bias}] c<-2, {what}"), &yours, &start))
        };
        for test in ["r=1", "r=2"] {
            let p = chance(&yours, test, &start, engine)?;
            if p != Rational::new(1, 2) {
                return wrong(format!("the output has {test} with probability {p}, not 1/2"));
            }
        }
        let Some(size) = mean(&yours, &start, &Query::Sum(Weight::One), engine)? else {
            return wrong("the histories grow without bound; this needs no `dup`".into());
        };
        if size != Rational::one() || chance(&yours, "skip", &start, engine)? != size {
            return wrong("the output is not always exactly one packet".into());
        }
    }
    for (bias, stuck) in [("1", "c<-1"), ("0", "c<-2")] {
        let yours = answer.program(&coin(bias)?)?;
        let p = chance(&yours, "skip", &start, engine)?;
        if !p.is_zero() {
            let reason = format!(
                "with `coin` = {stuck} there is no fair flip to be had, but your program outputs a \
                 packet\nwith probability {p}; take all randomness from `coin`"
            );
            return Ok(answer.wrong(reason, &yours, &start));
        }
    }
    Ok(Mark::right(format!(
        "the flip is exactly fair for the biases tested ({}),\nand a stuck coin gives the least \
         fixpoint: no output",
        BIASES.join(", ")
    )))
}

pub(super) fn cantor_scott(answer: &Attempt) -> Result<Mark> {
    let engine = answer.engine;
    let (wanted, yours) = (output(FOUR_ATOMS, 1, engine)?, answer.distribution()?);
    let basis = two_histories(engine)?;
    Ok(match basis.subsets().find(|a| wanted.scott(a) != yours.scott(a)) {
        Some(a) => {
            let (wanted, found) = (wanted.scott(&a), yours.scott(&a));
            Mark::wrong(format!("your μ gives {found} to B{a}, and should give {wanted}"))
                .showing(SINGLE_PACKETS, &yours)
        }
        None => Mark::right(format!(
            "those three numbers leave no freedom, and μ|b is\n{}",
            yours.restrict(&basis.set())
        )),
    })
}

pub(super) fn continuous(answer: &Attempt) -> Result<Mark> {
    const LONGEST: usize = 10;
    let (yours, engine) = (answer.program(&Definitions::new())?, answer.engine);
    for max in 1..=LONGEST {
        let wanted = output(NO_TWO_TWOS, max, engine)?;
        let found = engine.eval(&yours, &HistorySet::initial(), Semantics::restricted(max))?;
        if let Some((set, p)) = found.iter().find(|(set, p)| wanted.weight(set) != **p) {
            let reason = format!(
                "up to length {max}, your program outputs {set}\nwith probability {p}, and should \
                 with probability {}",
                wanted.weight(set)
            );
            return Ok(Mark::wrong(reason).showing(&format!("up to length {max}"), &found));
        }
    }
    Ok(Mark::right(format!(
        "the restrictions agree exactly up to length {LONGEST}; longer histories were not compared"
    )))
}

pub(super) fn certificates(answer: &Attempt) -> Result<Mark> {
    let engine = answer.engine;
    let certificate = parse_certificate(answer.source, engine.limits())?;
    let theorem = match engine.check(&certificate) {
        Err(error) if error.kind() == ErrorKind::Rejected => {
            return Ok(Mark::wrong(format!("the kernel rejects this certificate: {error}")));
        }
        checked => checked?,
    };
    let valid_but = |what: &str| Ok(Mark::wrong(format!("the certificate is valid, but {what}")));
    let Statement::Compare { left, right, scope, relation } = theorem.statement() else {
        return valid_but("not about two programs on all inputs; use `pnk compare`");
    };
    if *relation != Relation::Equal {
        return valid_but("it shows that the programs differ; `pnk compare` prints where");
    } else if *scope != ALL_INPUTS {
        return valid_but("only for single packets or short histories");
    }
    let (looping, plain) = if left.has_star() { (left, right) } else { (right, left) };
    if !looping.has_star() || plain.iterates() {
        return valid_but("one program must have a loop and the other none");
    }
    if engine.compare(plain, &parse(RETRY)?, ALL_INPUTS)?.relation != Relation::Equal {
        return valid_but("it is about another loop than that of retry.pnk");
    }
    Ok(Mark::right(format!("certified: on all inputs, the loop equals {plain}")))
}

/// The links of the longest path that is shown for a wrong policy.
const MOST_LINKS: usize = 5;

/// What `route` delivers of `packet`, with each history cut down to the switches that it visits.
fn deliveries(route: &Program, packet: &HistorySet, engine: &Engine) -> Result<Dist> {
    let switch = [Field::new("sw")?];
    let path = |history: &History| {
        let mut visits: Vec<_> = history.iter().map(|packet| packet.project(&switch)).collect();
        visits.dedup();
        History::new(visits).expect("a history has a head")
    };
    // A link records the packet at each of its ends.
    let output = engine.eval(route, packet, Semantics::restricted(2 * MOST_LINKS + 1))?;
    Ok(output.map(|set| set.map(path)))
}

pub(super) fn network(answer: &Attempt) -> Result<Mark> {
    let (engine, limits) = (answer.engine, answer.engine.limits());
    let names =
        parse_source(&Source::new("ecmp.pnk", ECMP), &Definitions::new(), limits)?.definitions;
    let yours = answer.program(&names)?;

    // With the port forgotten, a policy that only picks ports can at most drop the packet.
    let forget = parse("pt<-0")?;
    let but_for_port = Program::seq([yours.clone(), forget.clone()]);
    let scope = Scope { per_packet: true, max_len: None };
    if let Some(found) = engine.compare(&but_for_port, &forget, scope)?.not_below {
        let input = found.input;
        let reason = format!("a policy may change only `pt`; on {input}, yours does more");
        return Ok(answer.wrong(reason, &yours, &input));
    }

    let best = parse_source(&Source::new("solution", DETOUR), &names, limits)?.program()?;
    let hosts = || 1..=4;
    for (from, to) in hosts().flat_map(|i| hosts().map(move |j| (i, j))).filter(|(i, j)| i != j) {
        let packet = format!("src=h{from}, dst=h{to}, sw={from}, pt={from}, broken=1");
        let packet = parse_set(&Source::new("packet", &packet), limits)?;
        let exit = parse(&format!("sw={to}; pt={to}"))?;
        let route = |p: &Program| {
            let hop = Program::seq([p.clone(), names["t"].clone()]);
            Program::seq([hop.star(), p.clone(), exit.clone()])
        };
        let wrong = |what| {
            let mark = Mark::wrong(format!("from h{from} to h{to}, {what}"));
            Ok(match deliveries(&route(&yours), &packet, engine) {
                Ok(paths) => mark.showing(&format!("within {MOST_LINKS} links, by switch"), &paths),
                Err(_) => mark,
            })
        };
        let delivered = chance(&route(&yours), "skip", &packet, engine)?;
        if delivered != Rational::one() {
            return wrong(format!("a packet is delivered with probability {delivered}"));
        }
        let length = |p| mean(&route(p), &packet, &Query::Sum(Weight::PathLength), engine);
        match (length(&yours)?, length(&best)?) {
            (Some(visits), Some(least)) if visits > least => {
                return wrong(format!(
                    "the expected path length is {visits}, and {least} is enough"
                ));
            }
            (None, _) => return wrong("a packet can go round a cycle again and again".into()),
            _ => {}
        }
    }
    Ok(Mark::right("all twelve pairs are delivered with probability 1, along shortest paths"))
}
