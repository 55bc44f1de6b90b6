//! Each decider, held to the kernel's evaluation.

use super::*;
use crate::arbitrary::{Arbitrary, Gen, Shape, below, pick, probability};
use crate::engine::tests::{guarded, narrow, quick};
use crate::kernel::{
    Budget, Checker, Cut, Dist, HistorySet, Kind, Semantics, deciding_inputs, ignoring,
};
use crate::parse;
use crate::property::{Case, assert_holds};

type Pair = (Program, Program);

fn seq<const N: usize>(programs: [&Program; N]) -> Program {
    Program::seq(programs.map(Program::clone))
}

fn power(p: &Program, n: usize) -> Program {
    Program::seq(vec![p.clone(); n])
}

/// Two programs without choice, often equal or ordered, and often apart only on long histories.
fn choice_free(g: &mut Gen) -> Pair {
    let shape = Shape { choice: false, ..narrow() };
    let [p, q] = [4, 3].map(|size| shape.program(g, size));
    let (star, both) = (|p: &Program| p.clone().star(), Program::par([p.clone(), q.clone()]));
    let step = seq([&p, &Program::dup()]);
    match below(g, 7) {
        0 => (seq([&p, &star(&seq([&q, &p]))]), seq([&star(&seq([&p, &q])), &p])),
        1 => (star(&both), seq([&star(&p), &star(&seq([&q, &star(&p)]))])),
        2 => (star(&both), seq([&star(&p), &star(&q)])),
        3 => (star(&power(&step, 2 + below(g, 2))), star(&power(&step, 4 + below(g, 3)))),
        4 => (star(&step), step.unroll(5 + below(g, 4) as u32)),
        5 => (seq([&star(&step), &q]), seq([&q, &star(&step)])),
        _ => (p, q),
    }
}

/// The same for programs that keep one packet in flight.
fn one_packet(g: &mut Gen, dup: bool) -> Pair {
    let shape = Shape { dup, ..narrow() };
    let ([p, q], t) = ([3, 2].map(|size| guarded(g, &shape, size)), shape.predicate(g, 1));
    let Kind::Test(field, _) = t.kind() else { return (p, q) };
    let coin = Program::choice(probability(g), Program::set(field.clone(), 2), p.clone());
    let body = if dup { seq([&coin, &Program::dup()]) } else { coin };
    let lossy =
        |g: &mut Gen, p: &Program| Program::choice(probability(g), p.clone(), Program::drop());
    let repeat = |body: &Program| Program::while_do(t.clone(), body.clone()).unwrap();
    let unrolled = |n, last: Program| {
        (0..n).fold(last, |rest, _| {
            Program::if_then_else(t.clone(), seq([&body, &rest]), Program::skip()).unwrap()
        })
    };
    let twice =
        seq([&body, &Program::if_then_else(t.clone(), body.clone(), Program::skip()).unwrap()]);
    match below(g, 8) {
        0 => (repeat(&body), unrolled(1 + below(g, 2), repeat(&body))),
        1 => (repeat(&body), repeat(&twice)),
        2 => (repeat(&body), unrolled(5 + below(g, 3), Program::drop())),
        3 => (repeat(&body), unrolled(5, lossy(g, &repeat(&body)))),
        4 => (repeat(&lossy(g, &body)), repeat(&lossy(g, &body))),
        5 => (lossy(g, &repeat(&body)), repeat(&lossy(g, &body))),
        6 => (seq([&repeat(&body), &q]), seq([&q, &repeat(&body)])),
        _ => (p, q),
    }
}

fn anything(g: &mut Gen) -> Pair {
    let ([p, q], r) = ([4, 3].map(|size| narrow().program(g, size)), narrow().program(g, 2));
    match below(g, 4) {
        0 => (Program::par([p.clone(), q]), p),
        1 => (
            seq([&p, &Program::par([q.clone(), r.clone()])]),
            Program::par([seq([&p, &q]), seq([&p, &r])]),
        ),
        2 => (p.clone().star(), Program::par([Program::skip(), seq([&p, &p.clone().star()])])),
        _ => (seq([&p, &q]), seq([&q, &p])),
    }
}

/// The kernel's evaluation, on chains that it checks.
fn kernel_law(p: &Program, input: &HistorySet, cut: Cut) -> Result<Dist> {
    let loops = quick().loop_proofs(&[(p, input.clone())], cut.clone())?;
    Checker::reading(&loops, cut, &Budget::unlimited()).run(p, input)
}

/// Why what `task` has noted of a direction is wrong, if it is.
fn fault(task: &Task<'_>, witness: Option<&Witness>, lower: usize) -> Result<Option<String>> {
    const LENGTH: usize = 3;
    let claim = task.inequality(lower);
    if let Some(Witness { input, open, left, right }) = witness {
        let mass = |p| -> Result<_> {
            let law = kernel_law(p, input, Cut::toward(open, task.modulo))?;
            Ok(ignoring(law, task.modulo, 0).mass(|a| open.contains(a)))
        };
        let masses = [mass(task.programs[0])?, mass(task.programs[1])?];
        let right = masses == [left.clone(), right.clone()] && masses[lower] > masses[1 - lower];
        return Ok((!right).then(|| format!("{witness:?} has the masses {masses:?}")));
    }
    for per_packet in
        [true, false].into_iter().filter(|per_packet| task.is_shown(lower, LENGTH, *per_packet))
    {
        for input in deciding_inputs(
            claim.programs,
            Scope { per_packet, max_len: None },
            &Budget::unlimited(),
        )? {
            let law = |p| {
                kernel_law(p, &input, Semantics::restricted(LENGTH + 1).into())
                    .map(|mu| ignoring(mu, task.modulo, 1))
            };
            if !quick().order(&law(claim.programs[0])?, &law(claim.programs[1])?)?.holds() {
                return Ok(Some(format!("direction {lower} fails on {input}")));
            }
        }
    }
    Ok(None)
}

/// Runs one decider alone. Whatever it notes must be true of short histories, and of its witnesses;
/// and an order that it shows for every length must have a proof that the kernel accepts.
fn holds_to_the_kernel(
    cases: usize,
    mut pairs: impl FnMut(&mut Gen) -> Pair,
    decider: impl Fn(&Engine, &Task<'_>) -> Result<()>,
    least_long: usize,
) {
    let (mut relations, mut long) = (Vec::new(), 0);
    let case = |g: &mut Gen| (pairs(g), pick(g, &[false, false, true]));
    assert_holds(cases, cases / 3, case, |((p, q), modulo)| {
        let modulo = Vec::from_iter(modulo.then(|| Field::new("g").unwrap()));
        let task = Task::new([p, q], Scope::default(), &modulo);
        decider(&quick(), &task)?;
        let witnesses = task.witnesses();
        for (lower, witness) in witnesses.iter().enumerate() {
            if let Some(fault) = fault(&task, witness.as_ref(), lower)? {
                return Ok(Case::Fails(fault));
            }
            if task.is_shown(lower, EVERY_LENGTH, true) && p != q {
                let scope = Scope { per_packet: true, max_len: None };
                let claim = crate::kernel::Inequality { scope, ..task.inequality(lower) };
                match Engine::default().with_work(4_000_000).certify_order(claim)? {
                    Some(certificate) => drop(Engine::default().check(&certificate)?),
                    None => return Ok(Case::Fails(format!("direction {lower} has no proof"))),
                }
            }
        }
        if p == q || !task.open(EVERY_LENGTH, true).is_empty() {
            return Ok(Case::Trivial);
        }
        let lengths = witnesses.iter().flatten().flat_map(|w| &w.open.0).flat_map(HistorySet::iter);
        long += usize::from(lengths.into_iter().any(|h| h.len() > Engine::DEFAULT_MAX_LEN + 1));
        relations.push(Relation::of(witnesses[0].is_none(), witnesses[1].is_none()));
        Ok(Case::Holds)
    });
    for relation in [Relation::Equal, Relation::Above, Relation::Incomparable] {
        assert!(relations.iter().filter(|r| **r == relation).count() >= 3, "{relation:?} is rare");
    }
    assert!(long >= least_long, "only {long} pairs differed on long histories");
}

#[test]
fn relations_decide_programs_without_choice() {
    holds_to_the_kernel(60, choice_free, |engine, task| engine.by_relations(task), 3);
}

#[test]
fn matrices_decide_one_packet_without_histories() {
    holds_to_the_kernel(
        50,
        |g| one_packet(g, false),
        |e, task| e.by_chances(task, Mode::Chances),
        0,
    );
}

#[test]
fn chains_decide_one_packet_without_histories() {
    holds_to_the_kernel(
        50,
        |g| one_packet(g, false),
        |e, task| e.by_chances(task, Mode::OpenChances),
        0,
    );
}

#[test]
fn weighted_automata_decide_one_packet_with_histories() {
    holds_to_the_kernel(
        50,
        |g| one_packet(g, true),
        |e, task| e.by_chances(task, Mode::Chances),
        4,
    );
}

#[test]
fn the_kernels_automaton_decides_one_packet_with_histories() {
    holds_to_the_kernel(50, |g| one_packet(g, true), |engine, task| engine.by_automata(task), 2);
}

#[test]
fn evaluation_on_cases_decides_finite_programs() {
    holds_to_the_kernel(60, anything, |engine, task| engine.by_evaluation(task, false), 0);
}

#[test]
fn programs_without_choice_are_always_decided() {
    assert_holds(
        50,
        46,
        |g| (choice_free(g), bool::arbitrary(g)),
        |((p, q), modulo)| {
            let modulo = Vec::from_iter(modulo.then(|| Field::new("f").unwrap()));
            let found = Engine::default().compare_modulo(p, q, Scope::default(), &modulo)?;
            Ok(Case::same(found.is_exact(), true, true))
        },
    );
}

#[test]
fn whatever_a_comparison_says_is_certified() {
    let pairs = |g: &mut Gen| match below(g, 3) {
        0 => choice_free(g),
        1 => one_packet(g, true),
        _ => anything(g),
    };
    let case = |g: &mut Gen| (pairs(g), bool::arbitrary(g), pick(g, &[None, None, Some(2u8)]));
    assert_holds(30, 20, case, |((p, q), per_packet, max_len)| {
        let scope = Scope { per_packet: *per_packet, max_len: max_len.map(usize::from) };
        let found = quick().compare(p, q, scope)?;
        Engine::default().check(&quick().certify_comparison(&found)?).map(|_| Case::Holds)
    });
}

/// The relation, and whether it is exact, once the kernel has accepted it.
fn certified(left: &str, right: &str, scope: Scope, modulo: &[&str]) -> (Relation, bool) {
    let (engine, modulo) =
        (Engine::default().with_work(20_000_000), modulo.iter().map(|f| Field::new(f).unwrap()));
    let found = engine
        .compare_modulo(
            &parse(left).unwrap(),
            &parse(right).unwrap(),
            scope,
            &Vec::from_iter(modulo),
        )
        .unwrap();
    engine.check(&engine.certify_comparison(&found).unwrap()).unwrap();
    (found.relation, found.is_exact())
}

const ALL: Scope = Scope { per_packet: false, max_len: None };
const PACKETS: Scope = Scope { per_packet: true, max_len: None };

#[test]
fn fields_that_are_only_set_need_no_cases() {
    let sets: Vec<String> = (0..18).map(|i| format!("x{i}<-1")).collect();
    let reversed: Vec<String> = sets.iter().rev().cloned().collect();
    assert_eq!(certified(&sets.join(";"), &reversed.join(";"), ALL, &[]), (Relation::Equal, true));
}

#[test]
fn a_wide_counter_reaches_its_maximum() {
    let bits = || 0..100;
    let carry = bits()
        .rev()
        .fold("drop".into(), |rest, i| format!("(if x{i}=0 then x{i}<-1 else (x{i}<-0; {rest}))"));
    let all = |form: &str| bits().map(|i| format!("x{i}{form}")).collect::<Vec<_>>().join(";");
    let counts = parse(&format!("{}; {carry}*; {}", all("=0"), all("=1"))).unwrap();
    let jumps = parse(&format!("{}; {}", all("=0"), all("<-1"))).unwrap();
    let found = Engine::default().compare(&counts, &jumps, ALL).unwrap();
    assert_eq!((found.relation, found.is_exact()), (Relation::Equal, true));
    let error = quick().certify_comparison(&found).unwrap_err();
    assert!(error.to_string().starts_with("the answer is too large to certify"), "{error}");
}

#[test]
fn a_lossier_walk_is_below_on_all_inputs() {
    let walk = |keep: &str| format!("while f!=3 do ((f<-1 + f<-2 + f<-3); (dup +[{keep}] drop))");
    assert_eq!(certified(&walk("4/5"), &walk("9/10"), PACKETS, &[]), (Relation::Below, true));
    assert_eq!(certified(&walk("4/5"), &walk("9/10"), ALL, &[]), (Relation::Below, true));
    assert_eq!(certified(&walk("4/5"), "drop", ALL, &[]), (Relation::Above, true));
}

#[test]
fn a_first_loss_is_outweighed_only_on_long_histories() {
    let walk = |keep: &str| format!("f<-0; while f=0 do ((f<-1 + skip); (dup +[{keep}] drop))");
    let (left, right) = (format!("({}) +[1/2] drop", walk("1")), walk("99/100"));
    let found =
        Engine::default().compare(&parse(&left).unwrap(), &parse(&right).unwrap(), ALL).unwrap();
    // 0.99ⁿ falls below 1/2 at n = 69.
    assert_eq!(found.not_below.unwrap().open.0[0].iter().map(|h| h.len()).sum::<usize>(), 70);
    assert_eq!(certified(&left, &right, ALL, &[]), (Relation::Incomparable, true));
    assert_eq!(
        certified(&left, &right, Scope { max_len: Some(69), ..ALL }, &[]),
        (Relation::Below, false)
    );
}

#[test]
fn ignored_fields_are_ignored_in_every_packet() {
    assert_eq!(
        certified("g<-1; dup; f<-1", "dup; f<-1; g<-2", ALL, &["g"]),
        (Relation::Equal, true)
    );
    assert_eq!(
        certified("g<-1; dup; f<-1", "dup; f<-1; g<-2", ALL, &["f"]),
        (Relation::Incomparable, true)
    );
    // The ignored field counts the rounds, so it matters after each `dup`.
    let counted = "g<-0; (dup; (if g=0 then g<-1 else g<-0))*; g=0";
    assert_eq!(certified(counted, "(dup; dup)*", ALL, &["g"]), (Relation::Equal, true));
    assert_eq!(certified(counted, "dup*", ALL, &["g"]), (Relation::Below, true));
}

#[test]
fn packets_that_an_ignored_field_tells_apart_may_flip_different_coins() {
    let (shared, separate) = ("h<-1 + h<-2", "g=0; (h<-1 + h<-2) & g!=0; (h<-1 + h<-2)");
    assert_eq!(certified(shared, separate, PACKETS, &["g"]), (Relation::Equal, true));
    assert_eq!(certified(shared, separate, ALL, &["g"]), (Relation::Incomparable, true));
    let copied = |coins| format!("(g<-0 & g<-1); ({coins})");
    assert_eq!(
        certified(&copied(shared), &copied(separate), PACKETS, &["g"]),
        (Relation::Below, true)
    );
}

#[test]
fn what_no_decider_reaches_is_undecided() {
    let [left, right] = ["(dup; (f<-1 + f<-2))*", "(dup; (f<-2 + f<-1 + (f<-2 + f<-1)))*"]
        .map(|text| parse(text).unwrap());
    assert!(quick().compare(&left, &right, ALL).unwrap().is_exact());
    let unfolded = parse("skip & dup; (f<-1 + f<-2); (dup; (f<-1 + f<-2))*").unwrap();
    let found = quick().compare(&left, &unfolded, ALL).unwrap();
    assert!(
        found.is_undecided() && !found.is_exact() && found.scope.max_len >= Some(3),
        "{found:?}"
    );
    assert_eq!((found.relation, found.below(), found.above()), (Relation::Equal, None, None));
    assert!(
        !quick()
            .compare(&left, &unfolded, Scope { max_len: Some(3), ..ALL })
            .unwrap()
            .is_undecided()
    );
}
