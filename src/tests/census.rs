//! Expectations of queries, by the walk of one packet and otherwise, against the kernel.

use super::*;
use crate::arbitrary::{Arbitrary, pick, probability};
use crate::engine::census::CensusOptions;
use crate::engine::{Limit, Query, Weight};
use crate::kernel::{Field, History};
use crate::property::{Case, assert_holds};

/// A program that maps a history to at most one.
fn single(g: &mut Gen, shape: &Shape, size: usize) -> Program {
    if size <= 1 {
        return shape.program(g, 1);
    }
    let [p, q] = [size / 2, size - size / 2].map(|size| single(g, shape, size));
    match below(g, 4) {
        0 => Program::seq([p, q]),
        1 => Program::if_then_else(shape.predicate(g, 1), p, q).unwrap(),
        _ => Program::choice(probability(g), p, q),
    }
}

/// `enter; body*; exit`, usually of one of the two kinds that have a census.
pub(super) fn walk(g: &mut Gen) -> Program {
    let (any, plain) = (Shape::default(), Shape { dup: false, ..Shape::default() });
    let (enter, step) = (single(g, &any, 2), single(g, &any, 4));
    let lossy = |g: &mut Gen, p| {
        Program::choice(
            probability(g),
            p,
            pick(g, &[Program::drop(), Program::drop(), Program::skip()]),
        )
    };
    match below(g, 5) {
        0 | 1 => Program::seq([
            enter,
            Program::while_do(any.predicate(g, 2), step).unwrap(),
            single(g, &any, 2),
        ]),
        2 | 3 => {
            let body = Program::seq([lossy(g, step), Program::dup(), single(g, &plain, 1)]);
            Program::seq([enter, body.star(), single(g, &plain, 2), any.predicate(g, 2)])
        }
        _ => Program::seq([enter, any.program(g, 4).star(), any.program(g, 3)]),
    }
}

fn queries() -> Vec<Query> {
    let weights = [
        Weight::One,
        Weight::Matches(program("f=1 & g=0")),
        Weight::PathLength,
        Weight::Crossings(program("f!=1"), program("g=1 & f=1")),
    ];
    let lifted = weights.into_iter().flat_map(|w| [Query::Sum(w.clone()), Query::Average(w)]);
    lifted.chain([Query::NonEmpty, Query::Contains(set("[f=1]::[f=1]"))]).collect()
}

#[test]
fn every_query_has_the_expectation_that_the_literal_approximants_give() {
    let mut by_walk = 0;
    assert_holds(
        120,
        30,
        |g| (walk(g), History::arbitrary(g)),
        |(p, h)| {
            let (engine, a) = (quick(), h.clone().into());
            let literal = (0..=3)
                .map(|n| engine.reference(p, &a, Semantics::approximant(n)))
                .collect::<Result<Vec<_>>>()?;
            let whole = engine.eval(p, &a, Semantics::LIMIT).ok();
            by_walk += usize::from(engine.census(p, h, &CensusOptions::default())?.is_some());
            for query in queries() {
                let found = engine.expect(p, &a, &query, Semantics::approximant(3))?;
                let value = |mu: &Dist| mu.expect(|a| query.of(a));
                let expected: Vec<_> = literal.iter().map(value).collect();
                let limit_fits = match (&found.limit, &whole) {
                    (Limit::Exact(limit), Some(whole)) => *limit == value(whole),
                    (Limit::Exact(limit), None) => !query.is_monotone() || expected[3] <= *limit,
                    (Limit::Infinite, _) => whole.is_none(),
                    (Limit::Unknown(_), _) => true,
                };
                if found.approximants != expected || !limit_fits {
                    return Ok(Case::Fails(format!("{query} gives {found:?}, not {expected:?}")));
                }
            }
            Ok(if literal[3] == literal[0] { Case::Trivial } else { Case::Holds })
        },
    );
    assert!(by_walk >= 50, "only {by_walk} cases were walks");
}

#[test]
fn the_kernel_accepts_every_census_and_forgetting_dead_fields_changes_none() {
    let fields = |g: &mut Gen| pick(g, &[None, Some(0), Some(1), Some(1), Some(2u8)]);
    assert_holds(
        500,
        66,
        |g| (walk(g), History::arbitrary(g), fields(g)),
        |(p, h, fields)| {
            let fields = fields
                .map(|count| Shape::default().fields.into_iter().take(count.into()).collect());
            let options = CensusOptions { fields, ..Default::default() };
            let Some(fast) = quick().census(p, h, &options)? else { return Ok(Case::Trivial) };
            let full = quick()
                .census(p, h, &CensusOptions { certify: true, ..options })?
                .expect("the same walk");
            assert_eq!(full.certificate.is_some(), full.limit.is_some());
            let checked =
                full.certificate.as_ref().map(|c| Engine::default().check(c)).transpose()?;
            let telling = checked.is_some()
                && fast.limit.as_ref().is_some_and(|counts| !counts.count.is_int());
            Ok(Case::same((fast.limit, fast.offered), (full.limit, full.offered), telling))
        },
    );
}

fn expect(text: &str, query: &str) -> Limit {
    let query = Query::parse(query, &Default::default(), &Limits::default()).unwrap();
    Engine::default()
        .expect(&program(text), &HistorySet::initial(), &query, Semantics::LIMIT)
        .unwrap()
        .limit
}

#[test]
fn limits_of_infinite_support_have_their_closed_forms() {
    let exact = |value| Limit::Exact(number(value));
    // The number of rounds is geometric with mean 3.
    let retry = "while f=0 do (dup; dup; (f<-1 +[1/3] skip))";
    assert_eq!(expect(retry, "average(path-length)"), exact("4"));
    assert_eq!(expect(retry, "crossings(f=0, f=0)"), exact("5"));
    // With one `dup` a round, k rounds give ⌊(k + 1)/2⌋ + 1; k is odd with chance 3/5.
    assert_eq!(expect("while f=0 do (dup; (f<-1 +[1/3] skip))", "path-length"), exact("14/5"));
    assert_eq!(expect("(dup +[3/4] drop)*", "size"), exact("4"));
    assert_eq!(expect("dup*", "size"), Limit::Infinite);
    assert_eq!(expect("dup*", "count(f=1)"), exact("0"));
    assert_eq!(expect("(f<-1 + f<-2); while f=1 do dup", "nonempty"), exact("1/2"));
    // These copy packets, so they are no walks.
    assert_eq!(expect("(dup; (f<-1 & f<-2) + drop)*; f=2", "nonempty"), exact("1/2"));
    assert_eq!(expect("(dup; (f<-1 + f<-2))*", "contains([f=2]::[f=1]::[])"), exact("1/4"));
    assert!(matches!(expect("(dup; (f<-1 & f<-2))*", "size"), Limit::Unknown(_)));
}

#[test]
fn a_long_run_of_coins_in_a_walk_is_merged() {
    let coins = "(g<-1 +[1/3] g<-2); ".repeat(80);
    assert_eq!(expect(&format!("({coins} dup + drop)*; g=1"), "size"), Limit::Exact(number("1/3")));
}

#[test]
fn traffic_offered_to_an_endless_loop_is_infinite() {
    let options = CensusOptions {
        fields: Some(vec![Field::new("f").unwrap()]),
        certify: true,
        ..Default::default()
    };
    let looping = program("(f<-1 +[1/3] f<-2); (f=1; dup)*; f=2");
    let census = Engine::default()
        .census(&looping, &History::from(crate::Packet::default()), &options)
        .unwrap()
        .unwrap();
    let offered: Vec<_> =
        census.offered.unwrap().into_values().map(|c| c.map(|c| c.to_string())).collect();
    assert_eq!(offered, [None, Some("2/3".into())]);
    Engine::default().check(&census.certificate.unwrap()).unwrap();
}

#[test]
fn queries_print_as_they_are_read() {
    let read = |text: &str| Query::parse(text, &Default::default(), &Limits::default());
    for query in queries() {
        assert_eq!(read(&query.to_string()), Ok(query));
    }
    for (text, cause) in [
        ("siez", "did you mean `size`"),
        ("count(f<-1)", "not a predicate"),
        ("average(nonempty)", "not a query"),
    ] {
        assert!(read(text).unwrap_err().to_string().contains(cause), "{text}");
    }
}

#[test]
fn the_kernel_accepts_walks_on_large_random_graphs() {
    // One ring with chords for each value of `g`, so that several large components are solved at once.
    let chords = |g: &mut Gen| {
        (0..12 + below(g, 12)).map(|_| (below(g, 12) as u8, below(g, 9) as u8)).collect::<Vec<_>>()
    };
    assert_holds(8, 8, chords, |chords| {
        let rule = |(i, (to, r)): (usize, &(u8, u8))| {
            format!("f={i}; (f<-{} +[{}/11] f<-{to})", (i + 1) % chords.len(), r + 1)
        };
        let rules: Vec<_> = chords.iter().enumerate().map(rule).collect();
        let p = crate::parse(&format!(
            "let there = f=1; g=1 & f=5; g=2 & f=7; g=3
             (g<-1 + g<-2 + g<-3); (while !there do (dup; ({} & drop) +[0.99] drop))",
            rules.join(" & ")
        ))?;
        let (engine, input) = (Engine::default(), History::from(crate::Packet::default()));
        let options = CensusOptions {
            fields: Some(Shape::default().fields),
            certify: true,
            ..Default::default()
        };
        let census = engine.census(&p, &input, &options)?.expect("a walk");
        engine.check(&census.certificate.expect("a finite count"))?;
        // The general chain agrees, on the same program with no history.
        let (plain, certificate) = engine.certify(
            &crate::parse(&p.to_string().replace("dup", "skip"))?,
            &input.into(),
            Semantics::LIMIT,
        )?;
        engine.check(&certificate)?;
        let count = crate::engine::number::export(&census.limit.expect("a finite count").count);
        Ok(Case::same(count, plain.mass(|a| !a.is_empty()), plain.len() == 4))
    });
}
