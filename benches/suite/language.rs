//! Parsing, expansion and sampling.

use criterion::Criterion;
use probnetkat::ask::{Confidence, Question};
use probnetkat::{Engine, Query, parse};

/// Each of these has about `nodes` nodes once it is expanded.
fn models(nodes: u64) -> [(&'static str, String); 3] {
    let (rules, side) = (nodes / 4, (nodes / 6).isqrt());
    let rule = |i| format!("sw={}; dst={}; pt<-{}", i % 1000, i / 1000, i % 48);
    [
        ("written out", (0..rules).map(rule).collect::<Vec<_>>().join(" & ")),
        (
            "indexed",
            format!(
                "let rule(i) = sw=(i mod 1000); dst=(i div 1000); pt<-(i mod 48)
                 par i in 1..{rules} {{ rule(i) }}"
            ),
        ),
        ("declared fields", format!("field a, b in 1..{side}  c<-(a + b); d<-(a * b)")),
    ]
}

pub fn expansion(c: &mut Criterion) {
    for nodes in [100_000, 1_000_000] {
        for (name, text) in models(nodes) {
            assert!(parse(&text).unwrap().size().abs_diff(nodes) < nodes / 20);
            c.bench_function(&format!("expansion/{name}, {nodes} nodes"), |b| {
                b.iter(|| parse(&text))
            });
        }
    }
}

pub fn sampling(c: &mut Criterion) {
    let question = Question::new(parse(include_str!("../../examples/f10.pnk")).unwrap());
    let sample = || {
        Engine::default().sample(&question, &[Query::NonEmpty], (0, 10_000), Confidence::default())
    };
    c.bench_function("sample/F10, 10000 runs", |b| b.iter(|| sample().unwrap()));
}
