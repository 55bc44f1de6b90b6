//! The engine and the checker against the kernel's literal evaluator.

use std::collections::BTreeMap;

use super::*;
use crate::ErrorKind;
use crate::arbitrary::{Arbitrary, pick};
use crate::engine::eval::Evaluator;
use crate::kernel::{Budget, Checker, History, Prob, Proof, denote};
use crate::property::{Case, assert_holds};

type Run = (Program, HistorySet, u8, Option<u8>);

fn run_of(program: Program, g: &mut Gen) -> Run {
    (
        program,
        HistorySet::arbitrary(g),
        pick(g, &[0, 1, 2, 2, 3, 4]),
        pick(g, &[None, None, Some(1), Some(2), Some(4)]),
    )
}

fn approximants_agree((p, a, n, max_len): &Run) -> Result<Case> {
    let semantics = Semantics { n: Some((*n).into()), max_len: max_len.map(usize::from) };
    let literal = quick().reference(p, a, semantics)?;
    let checked = Checker::reading(&[], semantics, &Budget::unlimited()).run(p, a)?;
    let fast = Engine::default().eval(p, a, semantics)?;
    Ok(Case::same([&fast, &checked], [&literal; 2], literal.len() > 1))
}

#[test]
fn engine_and_checker_compute_the_literal_approximants() {
    assert_holds(500, 150, |g| run_of(any_program(g), g), approximants_agree);
}

/// Wide unions whose branches start with tests, and with lists of tests, as routing tables do.
fn table(g: &mut Gen) -> Program {
    let shape = Shape { star: false, ..Shape::default() };
    let tests = |g: &mut Gen, count| {
        let field = pick(g, &shape.fields);
        Program::par(
            (0..count)
                .map(|_| Program::test(field.clone(), pick(g, &shape.values)))
                .collect::<Vec<_>>(),
        )
    };
    let rule = |g: &mut Gen| {
        let factor = |g: &mut Gen| match below(g, 6) {
            0 => shape.program(g, 1),
            1 => Program::par((0..6).map(|_| shape.predicate(g, 3)).collect::<Vec<_>>()),
            count => tests(g, count / 2),
        };
        let mut factors: Vec<_> = (0..below(g, 6)).map(|_| factor(g)).collect();
        factors.push(shape.program(g, 3));
        Program::seq(factors)
    };
    Program::par((0..3 + below(g, 8)).map(|_| rule(g)).collect::<Vec<_>>())
}

#[test]
fn indexing_a_union_by_its_guards_changes_nothing() {
    assert_holds(140, 52, |g| run_of(table(g), g), approximants_agree);
}

fn looping(g: &mut Gen) -> Program {
    let shape = Shape { extended: true, dup: below(g, 2) == 0, ..Shape::default() };
    let sizes = [1, 2 + below(g, 5), 1 + below(g, 4), 1 + below(g, 4)];
    let [before, p, q, after] = sizes.map(|size| shape.program(g, size));
    let record = if shape.dup { Program::dup() } else { Program::skip() };
    let body = Program::choice(Prob::arbitrary(g), Program::seq([p, record]), q);
    Program::seq([before, body.star(), after])
}

#[test]
fn the_kernel_accepts_every_limit_and_it_bounds_the_literal_approximant() {
    let mut nested = 0;
    assert_holds(
        240,
        45,
        |g| run_of(looping(g), g),
        |(p, a, n, max_len)| {
            let (engine, max_len) = (quick(), max_len.map(usize::from));
            let (result, certificate) = engine.certify(p, a, Semantics { n: None, max_len })?;
            engine.check(&certificate)?;
            nested +=
                usize::from(matches!(&certificate.proof, Proof::Loops(loops) if loops.len() > 1));
            let below = engine.reference(p, a, Semantics { n: Some((*n).into()), max_len })?;
            Ok(Case::same(engine.order(&below, &result)?.holds(), true, below != result))
        },
    );
    assert!(nested >= 35, "only {nested} cases had several stars");
}

#[test]
fn what_an_evaluator_keeps_from_one_input_changes_no_output_on_the_next() {
    assert_holds(
        120,
        30,
        |g| (run_of(looping(g), g), HistorySet::arbitrary(g), bool::arbitrary(g)),
        |((p, first, n, max_len), second, limit)| {
            let (n, max_len) = ((!limit).then_some(u32::from(*n)), max_len.map(usize::from));
            let (engine, semantics) = (quick(), Semantics { n, max_len });
            let (kernels, certificate) = engine.certify(p, second, semantics)?;
            engine.check(&certificate)?;
            let after = |earlier: &HistorySet| -> Result<_> {
                let budget = engine.limits().budget();
                let mut evaluator = Evaluator::new(p, semantics, engine.limits(), &budget);
                evaluator.run(earlier)?;
                let before = budget.spent();
                Ok((evaluator.run(second)?, budget.spent() - before))
            };
            let ((output, cost), (_, alone)) = (after(first)?, after(&HistorySet::empty())?);
            Ok(Case::same(output, kernels, first != second && cost < alone))
        },
    );
}

#[test]
fn a_loops_body_is_run_once_on_a_set_that_many_inputs_reach() {
    let (limits, budget) = (Limits::default(), Budget::unlimited());
    let body = Vec::from_iter((0..500).map(|i| format!("g<-{i}"))).join("; ");
    let p = program(&format!("(f=0; {body}; g<-0 & f!=0; f<-0)*; f=0"));
    let mut evaluator = Evaluator::new(&p, Semantics::LIMIT, &limits, &budget);
    let [first, second] = ["f=1", "f=2"].map(|input| {
        let before = budget.spent();
        assert_eq!(evaluator.run(&set(input)), Ok(dist("1: {[]}")));
        budget.spent() - before
    });
    assert!(first > second + 400, "{first} steps, and then {second}");
}

#[test]
fn dropping_long_histories_early_is_restricting_late() {
    assert_holds(
        170,
        17,
        |g| run_of(looping(g), g),
        |(p, a, max_len, _)| {
            let (engine, max_len) = (quick(), usize::from(*max_len));
            let longer = engine.eval(p, a, Semantics::restricted(max_len + 1))?;
            let short = engine.eval(p, a, Semantics::restricted(max_len))?;
            Ok(Case::same(
                &short,
                &longer.restrict_len(max_len),
                short != longer && short.len() > 1,
            ))
        },
    );
}

#[test]
fn a_star_is_refused_as_unbounded_exactly_if_its_histories_grow_without_bound() {
    let shape = Shape { star: false, ..Shape::default() };
    assert_holds(
        200,
        50,
        |g| (shape.program(g, 6), HistorySet::arbitrary(g)),
        |(body, a)| {
            // The most that a history with each of the nine heads has grown. Without a cycle that has
            // a `dup`, nothing changes after nine rounds.
            let (mut longest, mut lengths) =
                (a.iter().map(|h| (h.head().clone(), 0)).collect::<BTreeMap<_, _>>(), vec![0]);
            for _ in 0..20 {
                for (head, len) in longest.clone() {
                    let step =
                        quick().reference(body, &History::from(head).into(), Semantics::LIMIT)?;
                    for h in step.support().flat_map(HistorySet::iter) {
                        let known = longest.entry(h.head().clone()).or_default();
                        *known = (len + h.len() - 1).max(*known);
                    }
                }
                lengths.push(longest.values().sum());
            }
            let refusal = Engine::default().eval(&body.clone().star(), a, Semantics::LIMIT).err();
            let grows = lengths[20] > lengths[10];
            Ok(Case::same(
                refusal.map(|e| e.kind()),
                grows.then_some(ErrorKind::Unbounded),
                body.has_dup(),
            ))
        },
    );
}

#[test]
fn known_limits() {
    for (text, result) in [
        ("while f=0 do (f<-1 +[1/3] (f<-2 +[1/4] skip))", "2/3: {[f=1]}, 1/3: {[f=2]}"),
        ("while f=0 do (f<-1 + f<-2)", "1/2: {[f=1]}, 1/2: {[f=2]}"),
        ("while f!=1 do (if f=0 then (f<-1 + f<-2) else skip)", "1/2: {[f=1]}, 1/2: {}"),
        ("(f<-1 + drop)*", "1/2: {[]}, 1/2: {[], [f=1]}"),
        ("(f=0; f<-1; dup)*", "1: {[], [f=1]::[f=1]}"),
        ("(f<-1 +[0] dup; drop)*", "1: {[]}"),
        ("(skip + f<-1)^(2)", "1/4: {[]}, 3/4: {[], [f=1]}"),
        ("skip^(4000000000)", "1: {[]}"),
    ] {
        assert_eq!(limit(text).unwrap(), dist(result), "{text}");
    }
}

#[test]
fn a_far_approximant_is_refused_early_unless_the_loop_ends() {
    let far = |text: &str| {
        let (limits, budget) = (Limits::default(), Budget::new(100_000_000, 1000, 1000));
        let semantics = Semantics::approximant(2_000_000_000);
        let law = Evaluator::new(&program(text), semantics, &limits, &budget).run(&set("{[]}"));
        assert!(budget.spent() < 100_000, "{text}: {} steps", budget.spent());
        law.map_err(|error| error.kind())
    };
    assert_eq!(far("while f=0 do (f<-1 +[1/3] skip)"), Err(ErrorKind::Limit("work")));
    assert_eq!(far("while f=0 do (g<-1 +[1/3] g<-2)"), Ok(dist("1: {}")));
    let climb = "while f!=40 do par i in 0..39 { f=i; f<-(i + 1); (g<-1 + g<-2) }; g<-0";
    assert_eq!(far(climb), Ok(dist("1: {[f=40]}")));
    // All four states have weight from the start, and the weights settle after two rounds.
    let shift = "(a<-0 +[1/3] a<-1); (b<-0 +[1/3] b<-1); \
                 while f=0 do ((if b=1 then a<-1 else a<-0); (b<-0 + b<-1))";
    assert_eq!(far(shift), Ok(dist("1: {}")));
}

#[test]
fn gamblers_ruin_has_its_closed_form() {
    // From 1, with steps up twice as likely as down, 40 is reached first with chance 2³⁹/(2⁴⁰ − 1).
    let rules: Vec<_> =
        (1..40).map(|i| format!("f={i}; (f<-{} +[2/3] f<-{})", i + 1, i - 1)).collect();
    let walk = program(&format!("f<-1; while !(f=0 & f=40) do ({})", rules.join(" & ")));
    let engine = Engine::default();
    let (result, certificate) =
        engine.certify(&walk, &HistorySet::initial(), Semantics::LIMIT).unwrap();
    assert_eq!(result.weight(&set("f=40")), Rational::new(1u64 << 39, (1u64 << 40) - 1));
    engine.check(&certificate).unwrap();
}

#[test]
fn the_identity_monad_runs_programs_without_choice_and_refuses_others() {
    let run = |text| {
        denote::<HistorySet>(
            &program(text),
            &set("f=1"),
            Semantics::approximant(1),
            &Budget::unlimited(),
        )
    };
    assert_eq!(run("(dup; f<-2)*; !f=1"), Ok(set("[f=2]::[f=1]")));
    assert_eq!(run("skip + drop").unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn each_limit_stops_both_evaluators_just_past_its_value() {
    // Eight outcomes, of two histories each.
    let coins = program("(f<-1 + f<-2); (g<-1 + g<-2); (h<-1 + h<-2)");
    let input = set("[k=1], [k=2]");
    for evaluate in [Engine::eval, Engine::reference] {
        for (name, needed) in [("outcomes", 8), ("histories", 16), ("size", 10), ("nesting", 3)] {
            let run = |value| evaluate(&limited(name, value), &coins, &input, Semantics::LIMIT);
            assert_eq!(run(needed).unwrap().len(), 8);
            assert_eq!(run(needed - 1).unwrap_err().kind(), ErrorKind::Limit(name));
        }
        let starved = evaluate(&limited("work", 20), &coins, &input, Semantics::LIMIT);
        assert_eq!(starved.unwrap_err().kind(), ErrorKind::Limit("work"));
    }
    let starred = Engine::default().reference(&program("skip*"), &input, Semantics::LIMIT);
    assert_eq!(starred.unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn the_checker_counts_the_histories_in_both_halves_of_a_state() {
    // One state, with three histories in flight and the same three seen.
    let run = |histories| {
        let budget = Budget::new(u64::MAX, 1, histories);
        Checker::reading(&[], Semantics::LIMIT, &budget)
            .run(&program("skip^(1)"), &set("[f=1], [f=2], [f=3]"))
    };
    assert!(run(6).is_ok() && run(5).is_err());
}

#[test]
fn the_checker_spends_no_work_on_branches_that_cannot_match() {
    let rules: Vec<_> = (1..=2000).map(|i| format!("f={i}; g<-{i}")).collect();
    let budget = Budget::new(1000, 1, 1);
    let result = Checker::reading(&[], Semantics::LIMIT, &budget)
        .run(&program(&rules.join(" & ")), &set("f=7"));
    assert_eq!(result, Ok(dist("1: {[f=7, g=7]}")));
}

#[test]
fn a_star_on_the_empty_set_needs_no_chain() {
    let run = Checker::reading(&[], Semantics::LIMIT, &Budget::new(1000, 1, 1))
        .run(&program("drop; dup*; dup^(4000000000)"), &set("f=1"));
    assert_eq!(run, Ok(dist("1: {}")));
}
