//! Each way to run a program, held to the kernel.

use super::symbolic::Mode;
use super::ways::Way;
use super::*;
use crate::arbitrary::{Gen, Shape, below, pick, probability};
use crate::kernel::{Budget, Rational, Value};
use crate::parse;
use crate::property::{Case, assert_holds};

/// An engine that soon gives up, so that a large random case is skipped.
pub(super) fn quick() -> Engine {
    Engine::default().with_work(400_000)
}

/// A program that most often keeps one packet in flight.
pub(super) fn guarded(g: &mut Gen, shape: &Shape, size: usize) -> Program {
    if size <= 1 {
        let size = pick(g, &[1, 1, 1, 1, 1, 3]);
        return shape.program(g, size);
    }
    let [p, q] = [size / 2, size - size / 2].map(|size| guarded(g, shape, size));
    let test_size = pick(g, &[1, 1, 2, 3]);
    let t = shape.predicate(g, test_size);
    match below(g, 9) {
        0..3 if shape.choice => Program::choice(probability(g), p, q),
        3 => Program::if_then_else(t, p, q).unwrap(),
        4 | 5 if shape.star => {
            let body = if shape.choice {
                Program::choice(probability(g), p, q)
            } else {
                Program::seq([p, q])
            };
            Program::while_do(t, body).unwrap()
        }
        _ => Program::seq([p, q]),
    }
}

/// Two fields with two values, so that loops often end.
pub(super) fn narrow() -> Shape {
    Shape { values: (0..2).map(Value::Nat).collect(), extended: true, ..Shape::default() }
}

/// Whether the kernel accepts `result` as the output of `p`.
fn certified(p: &Program, input: &HistorySet, semantics: Semantics, result: Dist) -> Result<()> {
    let (_, mut certificate) = quick().certify(p, input, semantics)?;
    let Statement::Eval { result: claimed, .. } = &mut certificate.statement else {
        unreachable!()
    };
    *claimed = result;
    Engine::default().check(&certificate).map(drop)
}

fn diagrams_give_the_certified_law(mode: Mode, shape: Shape, least: usize) {
    let case = |g: &mut Gen| {
        let size = 2 + below(g, 7);
        let p = if mode == Mode::Possible {
            shape.program(g, 2 * size)
        } else {
            guarded(g, &shape, size)
        };
        let input = if mode == Mode::Possible { shape.set(g) } else { shape.history(g).into() };
        (
            p,
            input,
            pick(g, &[None, None, None, Some(0u8), Some(2)]),
            pick(g, &[None, None, Some(3u8)]),
        )
    };
    assert_holds(500, least, case, |(p, input, n, max_len)| {
        let (engine, semantics) =
            (quick(), Semantics { n: n.map(u32::from), max_len: max_len.map(usize::from) });
        let budget = &engine.limits.budget();
        let Some(law) = engine.law(Way::Diagrams(mode), p, input, &semantics.into(), budget)?
        else {
            return Ok(Case::Trivial);
        };
        let telling = law.len() > 1 || law.support().any(|a| a.len() > 1);
        certified(p, input, semantics, law)
            .map(|()| if telling { Case::Holds } else { Case::Trivial })
    });
}

#[test]
fn relations_give_the_certified_output() {
    diagrams_give_the_certified_law(
        Mode::Possible,
        Shape { choice: false, dup: false, ..narrow() },
        100,
    );
}

#[test]
fn a_deep_search_gives_the_certified_output() {
    // Fields of up to 4 values are eliminated, and a cycle of 5 × 9 packets is squared.
    let counter = |f: &str, g: &str, values: [usize; 2]| {
        let step = |x: &str, n: usize, wrap: &str| {
            (0..n)
                .map(|i| {
                    format!("{x}={i}; {x}<-{}{}", (i + 1) % n, if i + 1 == n { wrap } else { "" })
                })
                .collect::<Vec<_>>()
                .join(" & ")
        };
        parse(&step(f, values[0], &format!("; ({})", step(g, values[1], "")))).unwrap()
    };
    let shape = Shape { choice: false, dup: false, ..Shape::default() };
    let case = |g: &mut Gen| {
        let step = pick(
            g,
            &[counter("f", "g", [4, 4]), counter("g", "f", [3, 4]), counter("f", "g", [5, 9])],
        );
        let body = Program::par([
            step,
            Program::seq([shape.predicate(g, 1), shape.predicate(g, 1), shape.program(g, 2)]),
        ]);
        let goal = [shape.packet(g)].map(|packet| {
            shape.fields.iter().map(move |f| Program::test(f.clone(), packet.get(f).clone()))
        });
        (Program::seq([body.star()].into_iter().chain(goal.into_iter().flatten())), shape.set(g))
    };
    assert_holds(40, 20, case, |(p, input)| {
        let (way, budget) = (Way::Diagrams(Mode::Possible), &Budget::unlimited());
        let law = Engine::default().law(way, p, input, &Semantics::LIMIT.into(), budget)?.unwrap();
        let telling = law.support().any(|a| !a.is_empty());
        certified(p, input, Semantics::LIMIT, law)
            .map(|()| if telling { Case::Holds } else { Case::Trivial })
    });
}

#[test]
fn summed_loops_give_the_certified_law() {
    diagrams_give_the_certified_law(Mode::Chances, narrow(), 100);
}

#[test]
fn open_loops_give_the_certified_law() {
    diagrams_give_the_certified_law(
        Mode::OpenChances,
        Shape { extended: true, ..Shape::default() },
        100,
    );
}

#[test]
fn a_reordered_sequence_has_the_certified_law() {
    let fields =
        ["a", "b", "c", "d", "e"].map(|name| crate::kernel::Field::new(name).unwrap()).into();
    let shape = Shape { fields, dup: false, star: false, ..narrow() };
    let case = |g: &mut Gen| {
        let set = |g: &mut Gen| Program::set(pick(g, &shape.fields), pick(g, &shape.values));
        let statement = |g: &mut Gen| {
            let coin = Program::choice(probability(g), set(g), set(g));
            Program::if_then_else(shape.predicate(g, 1), coin, set(g)).unwrap()
        };
        let mut statements: Vec<_> = (0..13).map(|_| statement(g)).collect();
        statements.extend((0..3).map(|_| set(g)));
        Program::seq(statements)
    };
    assert_holds(25, 12, case, |p| {
        let (engine, input) = (Engine::default(), HistorySet::initial());
        let law = engine.law(
            Way::Diagrams(Mode::Chances),
            p,
            &input,
            &Semantics::LIMIT.into(),
            &Budget::unlimited(),
        )?;
        let truth = engine.reference(p, &input, Semantics::LIMIT)?;
        Ok(law.map_or(Case::Trivial, |law| Case::same(&law, &truth, truth.len() > 1)))
    });
}

/// `p` with a union for each choice, which has the same possible outputs.
fn unions(p: &Program) -> Program {
    match p.kind() {
        Kind::Choice(all) => {
            Program::par(all.iter().filter(|(r, _)| !r.is_zero()).map(|(_, q)| unions(q)))
        }
        kind => crate::tree::with_children(p, kind.children().map(unions).collect()).unwrap(),
    }
}

#[test]
fn a_limit_is_refused_only_if_its_outputs_have_no_greatest_length() {
    let case = |g: &mut Gen| {
        let shape = narrow();
        let body = Program::seq([shape.program(g, 4), Program::dup()]);
        Program::seq([body.star(), shape.program(g, 3)])
    };
    let mut finite = 0;
    assert_holds(80, 40, case, |p| {
        let input = HistorySet::initial();
        let longest = |max_len| -> Result<Option<usize>> {
            let (law, _) = quick().certify(&unions(p), &input, Semantics::restricted(max_len))?;
            Ok(law.support().flat_map(HistorySet::iter).map(History::len).max())
        };
        match quick().certify(p, &input, Semantics::LIMIT) {
            Err(error) if error.kind() == ErrorKind::Unbounded => {
                Ok(Case::same(longest(9)? > longest(4)?, true, true))
            }
            certified => {
                let (_, certificate) = certified?;
                finite += usize::from(matches!(certificate.proof, Proof::Bounded { .. }));
                Engine::default().check(&certificate).map(|_| Case::Holds)
            }
        }
    });
    assert!(finite >= 4, "only {finite} limits were finite for a reason that needs the rule");
}

fn expected(text: &str, query: &str) -> Limit {
    let (engine, p) = (Engine::default(), parse(text).unwrap());
    let query = Query::parse(query, &Default::default(), engine.limits()).unwrap();
    engine.expect(&p, &HistorySet::initial(), &query, Semantics::LIMIT).unwrap().limit
}

fn exactly(numer: u64, denom: u64) -> Limit {
    Limit::Exact(Rational::new(numer, denom))
}

#[test]
fn a_loop_that_never_ends_is_drop() {
    let limit = |text| {
        Engine::default().eval(&parse(text).unwrap(), &HistorySet::initial(), Semantics::LIMIT)
    };
    assert_eq!(limit("while true do dup"), limit("drop"));
    assert_eq!(limit("(while true do (dup + skip)) & (f<-1 + dup)"), limit("f<-1 + dup"));
    assert_eq!(limit("dup*").unwrap_err().kind(), ErrorKind::Unbounded);
}

#[test]
fn a_walk_may_have_inner_loops_and_many_fields() {
    let flags: String = (0..150).map(|i| format!("(x{i}<-1 + x{i}<-0); ")).collect();
    let walk = format!(
        "while f=0 do ({flags} (while g=0 do (g<-1 + skip)); dup; g<-0; (if x7=1; x90=1 then f<-1 else skip))"
    );
    // Four rounds on average, each with one `dup`. Before the last, x7 is 1 with chance 1/3: 9/4
    // pairs of such rounds give 1/4, the pair into the last round 1/4, and the head 1.
    assert_eq!(expected(&walk, "length"), exactly(5, 1));
    assert_eq!(expected(&walk, "crossings(x7=1, x7=1)"), exactly(3, 2));
}

#[test]
fn many_coins_have_a_marginal() {
    let coins: String = (0..200).map(|i| format!("(x{i}<-1 +[1/{}] x{i}<-0); ", i + 2)).collect();
    assert_eq!(expected(&format!("{coins} skip"), "count(x3=1; x198=1)"), exactly(1, 5 * 200));
    assert_eq!(expected(&format!("{coins} skip"), "forall(x0=0)"), exactly(1, 2));
}

#[test]
fn a_tree_of_coins_is_summed_from_its_leaves() {
    // Each inner node is the parity of two others; all 64 leaves come first.
    let leaves = (64..128).map(|i| format!("(x{i}<-1 +[1/{i}] x{i}<-0); "));
    let parity = |i| {
        format!(
            "(if x{0}=1; x{1}=0 & x{0}=0; x{1}=1 then x{i}<-1 else x{i}<-0); ",
            2 * i,
            2 * i + 1
        )
    };
    let text: String = leaves.chain((1..64).rev().map(parity)).collect();
    // The odds of an odd parity are (1 − Π (1 − 2/i)) / 2, and the product telescopes.
    assert_eq!(
        expected(&format!("{text} x1=1"), "nonempty"),
        exactly(126 * 127 - 62 * 63, 2 * 126 * 127)
    );
}

#[test]
fn diagrams_give_the_expectations_of_the_certified_law() {
    let shape = narrow();
    let case = |g: &mut Gen| {
        let size = 3 + below(g, 6);
        (
            guarded(g, &shape, size),
            shape.history(g),
            shape.predicate(g, 1),
            shape.predicate(g, 1),
            below(g, 6) as u8,
        )
    };
    assert_holds(400, 100, case, |(p, history, t, u, kind)| {
        let weights = [Weight::One, Weight::Matches(t.clone()), Weight::Length, Weight::PathLength];
        let weight = weights
            .get(usize::from(*kind))
            .cloned()
            .unwrap_or(Weight::Crossings(t.clone(), u.clone()));
        let (engine, input, query) =
            (quick(), HistorySet::from(history.clone()), Query::Sum(weight));
        // An approximant has finitely many outputs; the limit is held to the census elsewhere.
        let n = p.grows().then_some(3);
        let question = expect::Question { program: p, input: &input, query: &query, max_len: None };
        let found =
            engine.value(Way::Diagrams(Mode::OpenChances), question, n, &engine.limits.budget())?;
        let (law, certificate) = engine.certify(p, &input, Semantics { n, max_len: None })?;
        Engine::default().check(&certificate)?;
        let truth = law.expect(|a| query.of(a));
        Ok(found.map_or(Case::Trivial, |found| Case::same(&found, &truth, law.len() > 1)))
    });
}

#[test]
fn diagrams_give_the_limit_that_the_census_certifies() {
    let shape = Shape { star: false, ..narrow() };
    let case = |g: &mut Gen| {
        let (f, t) = (&shape.fields[0], shape.predicate(g, 1));
        let round =
            Program::choice(probability(g), guarded(g, &shape, 3), Program::set(f.clone(), 2));
        let goes_on = Program::test(f.clone(), 2).negate().unwrap();
        let walk = Program::while_do(goes_on, Program::seq([round, Program::dup()])).unwrap();
        (walk, shape.history(g), t, below(g, 3) as u8)
    };
    assert_holds(100, 40, case, |(p, history, t, kind)| {
        let weights = [Weight::Length, Weight::PathLength, Weight::Crossings(t.clone(), t.clone())];
        let (engine, input) = (quick(), HistorySet::from(history.clone()));
        let query = Query::Sum(weights[usize::from(*kind) % 3].clone());
        let question = expect::Question { program: p, input: &input, query: &query, max_len: None };
        let Some(found) =
            engine.value(Way::Diagrams(Mode::Chances), question, None, &engine.limits.budget())?
        else {
            return Ok(Case::Trivial);
        };
        let mut table = kernel::Expectations::new(p.clone(), vec![query]);
        table.push(Dist::dirac(input.clone()), None, vec![kernel::Amount::Finite(found)]);
        Engine::default().check(&engine.certify_expectations(&table)?)?;
        let endless = engine.eval(p, &input, Semantics::LIMIT).is_err();
        Ok(if endless { Case::Holds } else { Case::Trivial })
    });
}
