//! Conditioning, distributions of queries, marginals, samples and flow charts, against the kernel's
//! evaluator.

use super::*;
use crate::arbitrary::{Arbitrary, pick};
use crate::ask::{Confidence, Question};
use crate::engine::Limit;
use crate::flow::{Chart, DROPPED, OUTPUT, Step};
use crate::kernel::{Field, History, Monad, Query};
use crate::property::{Case, assert_holds};
use crate::syntax::Names;

const QUERIES: [&str; 14] = [
    "nonempty",
    "exists(f=1)",
    "forall(g=0)",
    "contains([f=1])",
    "size",
    "count(f!=2)",
    "length",
    "path-length",
    "crossings(f=0, g=0)",
    "average(length)",
    "length >= 3",
    "path-length < 2",
    "crossings(f!=1, skip) = 1",
    "size != 1",
];

fn query(text: &str) -> Query {
    Query::parse_with(text, &Names::default(), &Limits::default()).unwrap()
}

fn is_event(text: &&str) -> bool {
    !matches!(query(text), Query::Sum(_) | Query::Average(_))
}

/// A program that mostly keeps one packet, as it uses `if` and `while` for `&` and `*`.
fn guarded(g: &mut Gen, size: usize) -> Program {
    let test = |g: &mut Gen| program(pick(g, &["f=0", "g=1", "f!=2", "f=1 & g=0"]));
    let part = |g: &mut Gen| guarded(g, size / 2);
    match below(g, if size < 2 { 3 } else { 12 }) {
        0 => Program::dup(),
        1 | 2 => program(pick(
            g,
            &["f<-1", "f<-2", "g<-1", "f<-0", "f<-1 + dup", "g=0", "skip +[1/3] drop"],
        )),
        3 | 4 => Program::if_then_else(test(g), part(g), part(g)).unwrap(),
        5 => Program::while_do(test(g), part(g)).unwrap(),
        6 | 7 => Program::choice(crate::arbitrary::probability(g), part(g), part(g)),
        8 if size > 6 => any_program(g),
        _ => Program::seq([part(g), part(g)]),
    }
}

/// A program, an input, and numbers that pick a query and an event.
type Drawn = (Program, Dist, u8, u8);

fn draw(g: &mut Gen) -> Drawn {
    let one = |g: &mut Gen| Dist::dirac(History::arbitrary(g).into());
    let input = match below(g, 6) {
        0 => Dist::arbitrary(g),
        1 => one(g).convex(&crate::kernel::Prob::ratio(1, 3), &one(g)),
        2 => one(g),
        _ => Dist::dirac(HistorySet::initial()),
    };
    let start = program("(skip + f<-1); (dup + g<-1 + skip)");
    (Program::seq([start, guarded(g, 8)]), input, below(g, 256) as u8, below(g, 256) as u8)
}

/// The question about approximant 2, its query, and its output by the kernel's evaluator.
fn asked((p, input, q, event): &Drawn) -> Result<(Question, Query, Dist)> {
    let events: Vec<_> = QUERIES.into_iter().filter(is_event).collect();
    let event = events.get(usize::from(*event) % (events.len() + 2)).map(|text| query(text));
    let (semantics, engine) = (Semantics::approximant(2), quick());
    let output = input.then(&engine.limits().budget(), |a| engine.reference(p, a, semantics))?;
    let question = Question::new(p.clone()).on(input.clone()).given(event).under(semantics);
    Ok((question, query(QUERIES[usize::from(*q) % QUERIES.len()]), output))
}

/// `output` given the event of `question`, unless that has probability 0.
fn conditioned(output: &Dist, question: &Question) -> Option<Dist> {
    let holds = |a: &HistorySet| question.given.as_ref().is_none_or(|event| !event.of(a).is_zero());
    let chance = output.mass(holds);
    Dist::new(output.iter().filter(|(a, _)| holds(a)).map(|(a, p)| (a.clone(), p / &chance))).ok()
}

#[test]
fn a_mean_is_that_of_the_conditioned_output_and_is_certified() {
    assert_holds(90, 21, draw, |case| {
        let (question, query, output) = asked(case)?;
        let wanted = conditioned(&output, &question).map(|mu| mu.expect(|a| query.of(a)));
        let engine = quick();
        let mean = match engine.mean(&question, &query) {
            // An event that is not monotone can vanish in the limit alone.
            Err(error) if error.to_string().contains("probability 0") => {
                let monotone = question.given.as_ref().is_some_and(Query::is_monotone);
                return Ok(Case::same(wanted.filter(|_| monotone), None, false));
            }
            mean => mean?,
        };
        engine.check(&engine.certify_means(&question, std::slice::from_ref(&mean))?)?;
        let telling = wanted.as_ref().is_some_and(|value| !value.is_zero()) && output.len() > 1;
        Ok(Case::same(&mean.approximants[2], &wanted, telling))
    });
}

#[test]
fn a_distribution_and_a_marginal_are_those_of_the_conditioned_output() {
    assert_holds(90, 21, draw, |case| {
        let ((question, query, output), engine) = (asked(case)?, quick());
        let Some(wanted) = conditioned(&output, &question) else {
            return Ok(Case::same(engine.distribution(&question, &query, None).ok(), None, false));
        };
        let law = engine.distribution(&question, &query, Some(2))?;
        engine.check(&engine.certify_law(&question, &query, &law)?)?;
        let values = wanted.map(|a| query.of(a));
        let listed =
            values.iter().filter(|(v, _)| **v <= 2.into()).map(|(v, p)| (v.clone(), p.clone()));
        let fields = [Field::new("f")?];
        let marginal = engine.marginal(&question, &fields)?;
        engine.check(&engine.certify_output(&question, Some(&fields), &marginal)?)?;
        let heads = wanted.map(|a| a.map(|h| h.head().project(&fields).into()));
        let wanted = (listed.collect(), values.mass(|v| *v > 2.into()), heads);
        Ok(Case::same((law.values, law.tail, marginal), wanted, values.len() > 1))
    });
}

#[test]
fn a_geometric_length_has_its_exact_tail_and_no_memory() {
    let engine = Engine::default();
    let question = Question::new(program("while f=0 do (dup; (g<-1 + g<-2); (f<-1 +[1/3] skip))"));
    let law = engine.distribution(&question, &query("length"), Some(40)).unwrap();
    let stays = |rounds: u32| Rational::new(2u64.pow(rounds), 3u64.pow(rounds));
    assert_eq!((&law.values[0], &law.tail), (&(number("2"), number("1/3")), &stays(39)));
    assert_eq!(law.cumulative()[38], Rational::one() - stays(39));
    let law = engine.distribution(&question, &query("length"), Some(4)).unwrap();
    engine.check(&engine.certify_law(&question, &query("length"), &law).unwrap()).unwrap();

    let later = question.given(query("length > 6"));
    let mean = engine.mean(&later, &query("length")).unwrap();
    assert_eq!((&mean.limit, &mean.evidence), (&Limit::Exact(number("9")), &Some(stays(5))));
    engine.check(&engine.certify_means(&later, &[mean]).unwrap()).unwrap();
}

#[test]
fn samples_fall_where_the_exact_answer_says() {
    // By Hoeffding's bound, 400 runs miss by 0.2 with a probability below 10^-13.
    let draw = |g: &mut Gen| {
        (if below(g, 2) == 0 { any_program(g) } else { guarded(g, 12) }, HistorySet::arbitrary(g))
    };
    assert_holds(40, 13, draw, |(p, input)| {
        let (engine, semantics) = (quick(), Semantics::restricted(3));
        let exact = engine.eval(p, input, semantics)?;
        let question = Question::new(p.clone()).on(Dist::dirac(input.clone())).under(semantics);
        let events: Vec<_> = exact.support().take(6).map(|a| Query::Contains(a.clone())).collect();
        let sample = engine.sample(&question, &events, (1, 400), Confidence::default())?;
        let near = events.iter().zip(&sample.estimates).all(|(event, estimate)| {
            (crate::ask::float(&exact.expect(|a| event.of(a))) - estimate.estimate).abs() < 0.2
        });
        let possible = !exact.weight(&engine.trace(&question, 2, 0)?.output).is_zero();
        Ok(Case::same((near, possible), (true, true), exact.len() > 1))
    });
}

#[test]
fn intervals_hold_the_true_value_about_as_often_as_they_say() {
    let question = Question::new(program("while f=0 do (dup; (f<-1 + f<-2 +[2/3] skip))"));
    let (queries, truths) = ([query("exists(f=1)"), query("length")], [0.5, 2.5]);
    let mut held = [0; 2];
    for seed in 0..200 {
        let level = Confidence::new(0.8).unwrap();
        let sample = Engine::default().sample(&question, &queries, (seed, 150), level).unwrap();
        for (i, (low, high)) in sample.estimates.iter().map(|e| e.interval.unwrap()).enumerate() {
            held[i] += usize::from((low..=high).contains(&truths[i]));
        }
    }
    assert!(held.iter().all(|count| (140..=180).contains(count)), "{held:?}");
}

#[test]
fn a_run_that_cannot_end_is_refused_and_one_that_is_stuck_gives_nothing() {
    let run = |text| quick().trace(&Question::new(program(text)), 0, 0).map(|trace| trace.output);
    assert_eq!(run("while f=0 do (g<-1 + g<-2)"), Ok(set("{}")));
    assert_eq!(run("(f<-1 +[1/1000] f<-2)*"), Ok(set("[], [f=1], [f=2]")));
    assert!(matches!(run("dup*").unwrap_err().kind(), crate::ErrorKind::Limit(_)));
}

/// The program that follows `chart` with a field for the place, one step in each round.
fn follow(chart: &Chart) -> Program {
    let pc = Field::new("pc").unwrap();
    let (at, to) = (
        |l: usize| Program::test(pc.clone(), l as u64),
        |l: &usize| Program::set(pc.clone(), *l as u64),
    );
    let step = |step: &Step| match step {
        Step::End => Program::drop(),
        Step::Dup(next) => Program::seq([Program::dup(), to(next)]),
        Step::Set(f, v, next) => Program::seq([Program::set(f.clone(), v.clone()), to(next)]),
        Step::Coin(sides) => {
            Program::choose(sides.iter().map(|(r, next)| (r.clone(), to(next)))).unwrap()
        }
        // The first guard that holds wins, so a switch that could copy a packet would lose one here.
        Step::Switch(ways) => ways.iter().rev().fold(to(&DROPPED), |others, (t, next)| {
            Program::if_then_else(t.clone(), to(next), others).unwrap()
        }),
    };
    let steps = chart.steps.iter().enumerate().map(|(label, s)| Program::seq([at(label), step(s)]));
    let run = Program::while_do(at(OUTPUT).negate().unwrap(), Program::par(steps)).unwrap();
    Program::seq([to(&chart.start), run])
}

#[test]
fn a_flow_chart_gives_the_heads_that_its_program_gives() {
    let draw = |g: &mut Gen| {
        (if below(g, 2) == 0 { any_program(g) } else { guarded(g, 12) }, History::arbitrary(g))
    };
    assert_holds(600, 150, draw, |(p, input)| {
        let (engine, fields) = (quick(), [Field::new("f")?, Field::new("g")?]);
        let Ok(chart) = Chart::of(p, engine.limits(), &engine.limits().budget()) else {
            return Ok(Case::Trivial);
        };
        let input = HistorySet::from(input.clone());
        let heads =
            |p: Program| engine.marginal(&Question::new(p).on(Dist::dirac(input.clone())), &fields);
        let (wanted, short) =
            (heads(p.clone())?, engine.reference(p, &input, Semantics::approximant(2))?);
        let single = short.support().all(|a| a.len() <= 1);
        Ok(Case::same((&heads(follow(&chart))?, single), (&wanted, true), wanted.len() > 1))
    });
}

#[test]
fn a_flow_chart_looks_past_the_first_tests_of_a_branch() {
    let chart = |text| Chart::of(&program(text), &Limits::default(), &Limits::default().budget());
    let walk =
        "let p = sw=0; (pt<-1 + pt<-2) & sw=1; pt<-3  let t = pt=1; sw<-1 & pt=2  (p; t)*; p; pt=3";
    assert!(chart(walk).is_ok() && chart("f<-1; g=0 & f<-2; g=1").is_ok());
    for text in ["f<-1 & f<-2", "(f<-1 + skip)*", "f=1; dup & g=1"] {
        assert!(chart(text).is_err_and(|e| e.to_string().contains("two copies")), "{text}");
    }
}
