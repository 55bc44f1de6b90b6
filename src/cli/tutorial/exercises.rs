//! Marks answers by their meaning. A wrong one gets the input or the event on which it goes wrong.

use std::path::Path;

use super::lessons::{ECMP, RETRY};
use crate::cli::Context;
use crate::cli::inputs::RunArgs;
use crate::cli::measures::open_set;
use crate::engine::{Limit, Order, Weight, Witness};
use crate::kernel::{Basis, Dist, ErrorKind, HistorySet, Program, Rational, Relation, Result};
use crate::kernel::{Scope, Semantics, Statement};
use crate::syntax::{Definitions, parse_certificate, parse_source};
use crate::{Query, Source, parse};

pub(super) enum Mark {
    /// What was established, and how far.
    Right(String),
    /// The witness.
    Wrong(String),
}
use Mark::{Right, Wrong};

pub(super) const LOSSY_COPIES: &str = "sw=1; ((pt<-1 +[9/10] drop) & (pt<-2 +[9/10] drop))";
pub(super) const DIAMOND: &str = "sw=1; dup; (sw<-2 +[1/3] sw<-3); dup; sw<-4";
pub(super) const FOUR_ATOMS: &str =
    "choose { 1/4: f<-1 & f<-2, 1/4: f<-1, 5/12: f<-2, 1/12: drop }";
pub(super) const NO_TWO_TWOS: &str = "f<-1; (dup; (if f=2 then f<-1 else (f<-1 + f<-2)))*";
pub(super) const DETOUR: &str =
    "if sw=1; dst!=h1 then pt<-4 else (if sw=4; dst=h2 then pt<-3 else p)";

const ALL_INPUTS: Scope = Scope { per_packet: false, max_len: None };

pub(super) fn coins(answer: &str, context: &Context) -> Result<Mark> {
    equivalent(answer, LOSSY_COPIES, context)
}

pub(super) fn histories(answer: &str, context: &Context) -> Result<Mark> {
    equivalent(answer, DIAMOND, context)
}

fn equivalent(answer: &str, wanted: &str, context: &Context) -> Result<Mark> {
    let yours = context.program(&context.file_or_text("answer", answer)?)?;
    let comparison = context.engine.compare(&yours, &parse(wanted)?, ALL_INPUTS)?;
    // What the answer fails to output says more than what it outputs besides.
    Ok(match comparison.not_above.or(comparison.not_below) {
        Some(Witness { input, open, left, right }) => {
            let sets: Vec<_> = open.0.iter().map(ToString::to_string).collect();
            Wrong(format!(
                "on the input {input}, the output includes {}\nwith probability {left}, and should \
                 with probability {right}",
                sets.join(" or ")
            ))
        }
        None => match comparison.scope.max_len {
            None => Right("your program does what was asked, on all inputs".into()),
            Some(max) => Wrong(format!(
                "your program has a loop that can `dup` for ever, so it could be compared only up \
                 to length {max};\nthis exercise needs no loop"
            )),
        },
    })
}

/// The answer as a distribution: itself, or the output of its program on the default input.
fn distribution(answer: &str, max_len: Option<usize>, context: &Context) -> Result<Dist> {
    RunArgs { input: None, n: None, max_len }.dist("answer", answer, None, context)
}

/// The two histories that the exercises on open sets are about.
fn two_histories(context: &Context) -> Result<Basis> {
    Basis::new(context.histories("basis", "[f=1], [f=2]")?)
}

fn output(program: &str, max_len: usize, context: &Context) -> Result<Dist> {
    context.engine.eval(&parse(program)?, &HistorySet::initial(), Semantics::restricted(max_len))
}

pub(super) fn order(answer: &str, context: &Context) -> Result<Mark> {
    // μ has no longer histories, so those of ν change neither test.
    let (mu, nu) = (output("f<-1 + f<-2", 1, context)?, distribution(answer, Some(1), context)?);
    if let Some(a) = two_histories(context)?.subsets().find(|a| mu.scott(a) > nu.scott(a)) {
        let (wanted, yours) = (mu.scott(&a), nu.scott(&a));
        return Ok(Wrong(format!(
            "μ gives {wanted} to the basic open set B{a}, and ν only {yours}"
        )));
    }
    Ok(match context.engine.order(&mu, &nu)? {
        Order::Holds(coupling) => {
            let moves = coupling.iter().map(|m| format!("\n  {}  {} → {}", m.p, m.from, m.to));
            Wrong(format!("μ ⊑ ν does hold, by this coupling:{}", moves.collect::<String>()))
        }
        Order::Fails(open) => {
            let [left, right] = [&mu, &nu].map(|m| m.mass(|c| open.contains(c)));
            Right(format!(
                "ν is at least μ on every basic open set,\nbut μ gives {left} and ν only {right} to {}",
                open_set(&open)
            ))
        }
    })
}

/// The answer's program, in which `names` are defined.
fn with_names(source: &Source, names: &Definitions, context: &Context) -> Result<Program> {
    let mut scope = context.definitions.clone();
    scope.extend(names.clone());
    parse_source(source, &scope, context.limits())?.program()
}

/// The same, with the parser's warnings shown.
fn with_names_aloud(source: &Source, names: &Definitions, context: &Context) -> Result<Program> {
    let mut scope = Context::new(context.limits().clone(), context.json);
    scope.definitions = context.definitions.clone().into_iter().chain(names.clone()).collect();
    scope.program(source)
}

/// E\[query\] in the limit, or None if it is infinite or needs unboundedly many histories.
fn mean(p: &Program, a: &HistorySet, query: &Query, context: &Context) -> Result<Option<Rational>> {
    match context.engine.expect(p, a, query, Semantics::LIMIT)?.limit {
        Limit::Exact(value) => Ok(Some(value)),
        Limit::Unknown(error) if error.kind() != ErrorKind::Unbounded => Err(error),
        _ => Ok(None),
    }
}

/// The probability that `p; test` outputs anything, which is exact for every program.
fn chance(p: &Program, test: &str, a: &HistorySet, context: &Context) -> Result<Rational> {
    let tested = Program::seq([p.clone(), parse(test)?]);
    Ok(mean(&tested, a, &Query::NonEmpty, context)?.unwrap_or_default())
}

pub(super) fn fixpoints(answer: &str, context: &Context) -> Result<Mark> {
    const BIASES: [&str; 3] = ["1/3", "9/10", "1/1000"];
    let (source, start) = (context.file_or_text("answer", answer)?, HistorySet::initial());
    let coin = |bias| -> Result<Definitions> {
        Ok([("coin".into(), parse(&format!("c<-1 +[{bias}] c<-2"))?)].into())
    };
    with_names_aloud(&source, &coin(BIASES[0])?, context)?;
    for bias in BIASES {
        let yours = with_names(&source, &coin(bias)?, context)?;
        let wrong = |what| Ok(Wrong(format!("with `coin` = c<-1 +[{bias}] c<-2, {what}")));
        for test in ["r=1", "r=2"] {
            let p = chance(&yours, test, &start, context)?;
            if p != Rational::new(1, 2) {
                return wrong(format!("the output has {test} with probability {p}, not 1/2"));
            }
        }
        let Some(size) = mean(&yours, &start, &Query::Sum(Weight::One), context)? else {
            return wrong("the histories grow without bound; this needs no `dup`".into());
        };
        if size != Rational::one() || chance(&yours, "skip", &start, context)? != size {
            return wrong("the output is not always exactly one packet".into());
        }
    }
    for (bias, stuck) in [("1", "c<-1"), ("0", "c<-2")] {
        let p = chance(&with_names(&source, &coin(bias)?, context)?, "skip", &start, context)?;
        if !p.is_zero() {
            return Ok(Wrong(format!(
                "with `coin` = {stuck} there is no fair flip to be had, but your program outputs a \
                 packet\nwith probability {p}; take all randomness from `coin`"
            )));
        }
    }
    Ok(Right(format!(
        "the flip is exactly fair for the biases tested ({}),\nand a stuck coin gives the least \
         fixpoint: no output",
        BIASES.join(", ")
    )))
}

pub(super) fn cantor_scott(answer: &str, context: &Context) -> Result<Mark> {
    let (wanted, yours) =
        (output(FOUR_ATOMS, 1, context)?, distribution(answer, Some(1), context)?);
    let basis = two_histories(context)?;
    Ok(match basis.subsets().find(|a| wanted.scott(a) != yours.scott(a)) {
        Some(a) => {
            let (wanted, yours) = (wanted.scott(&a), yours.scott(&a));
            Wrong(format!("your μ gives {yours} to B{a}, and should give {wanted}"))
        }
        None => Right(format!(
            "those three numbers leave no freedom, and μ|b is\n{}",
            yours.restrict(&basis.set())
        )),
    })
}

pub(super) fn continuous(answer: &str, context: &Context) -> Result<Mark> {
    const LONGEST: usize = 10;
    let yours = context.program(&context.file_or_text("answer", answer)?)?;
    for max in 1..=LONGEST {
        let wanted = output(NO_TWO_TWOS, max, context)?;
        let found =
            context.engine.eval(&yours, &HistorySet::initial(), Semantics::restricted(max))?;
        if let Some((set, p)) = found.iter().find(|(set, p)| wanted.weight(set) != **p) {
            return Ok(Wrong(format!(
                "up to length {max}, your program outputs {set}\nwith probability {p}, and should \
                 with probability {}",
                wanted.weight(set)
            )));
        }
    }
    Ok(Right(format!(
        "the restrictions agree exactly up to length {LONGEST}; longer histories were not compared"
    )))
}

pub(super) fn certificates(answer: &str, context: &Context) -> Result<Mark> {
    let certificate = parse_certificate(&context.read(Path::new(answer))?, context.limits())?;
    let theorem = match context.engine.check(&certificate) {
        Err(error) if error.kind() == ErrorKind::Rejected => {
            return Ok(Wrong(format!("the kernel rejects this certificate: {error}")));
        }
        checked => checked?,
    };
    let valid_but = |what: &str| Ok(Wrong(format!("the certificate is valid, but {what}")));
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
    if context.engine.compare(plain, &parse(RETRY)?, ALL_INPUTS)?.relation != Relation::Equal {
        return valid_but("it is about another loop than that of retry.pnk");
    }
    Ok(Right(format!("certified: on all inputs, the loop equals {plain}")))
}

pub(super) fn network(answer: &str, context: &Context) -> Result<Mark> {
    let names = context.parse(&Source::new("ecmp.pnk", ECMP))?.definitions;
    let yours = with_names_aloud(&context.file_or_text("answer", answer)?, &names, context)?;

    // With the port forgotten, a policy that only picks ports can at most drop the packet.
    let forget = parse("pt<-0")?;
    let but_for_port = Program::seq([yours.clone(), forget.clone()]);
    let scope = Scope { per_packet: true, max_len: None };
    if let Some(found) = context.engine.compare(&but_for_port, &forget, scope)?.not_below {
        let input = found.input;
        return Ok(Wrong(format!("a policy may change only `pt`; on {input}, yours does more")));
    }

    let best = with_names(&Source::new("solution", DETOUR), &names, context)?;
    let hosts = || 1..=4;
    for (from, to) in hosts().flat_map(|i| hosts().map(move |j| (i, j))).filter(|(i, j)| i != j) {
        let packet = format!("src=h{from}, dst=h{to}, sw={from}, pt={from}, broken=1");
        let (packet, exit) = (context.input(Some(&packet))?, parse(&format!("sw={to}; pt={to}"))?);
        let route = |p: &Program| {
            let hop = Program::seq([p.clone(), names["t"].clone()]);
            Program::seq([hop.star(), p.clone(), exit.clone()])
        };
        let wrong = |what| Ok(Wrong(format!("from h{from} to h{to}, {what}")));
        let delivered = chance(&route(&yours), "skip", &packet, context)?;
        if delivered != Rational::one() {
            return wrong(format!("a packet is delivered with probability {delivered}"));
        }
        let length = |p| mean(&route(p), &packet, &Query::Sum(Weight::PathLength), context);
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
    Ok(Right("all twelve pairs are delivered with probability 1, along shortest paths".into()))
}
