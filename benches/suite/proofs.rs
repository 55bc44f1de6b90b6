//! The search for proofs and counterexamples, and the check of what it finds.

use criterion::Criterion;
use probnetkat::prove::{Report, Settings, Verdict, library, prove_text};
use probnetkat::{Engine, Source};

/// Laws that fail because of choice, or of a hypothesis that is too weak.
const FALSE: &str = "
    theorem a (p: prog): p & p == p
    theorem b (p q s: prog): p; (q & s) == p; q & p; s
    theorem c (p: prog) (t: pred): (if t then p else p) == p
    theorem d (p: prog): p** == p*
    theorem e (p q: prog): p; (q; p)* == (p; q)*; p
    theorem f (p x: prog) (h: skip & p; x <= x): x <= p*
    theorem g (p q: prog) (r: weight) (h: p +[r] skip <= q +[r] skip): p <= q";

/// True, and beyond the search, so both searches run to their limits.
const OPEN: &str = "theorem a (p: prog): p* <= (p + skip)*";

pub fn proofs(c: &mut Criterion) {
    let engine = Engine::default();
    let prove = |text: &str, verdict| -> Report {
        let report =
            prove_text(&Source::new("bench", text), &engine, &Settings::default()).unwrap();
        assert_eq!(report.count(verdict), report.theorems.len());
        report
    };
    let whole = || library().map(|(_, text)| prove(text, Verdict::Proved)).collect::<Vec<_>>();
    c.bench_function("prove/library", |b| b.iter(whole));
    c.bench_function("prove/check the library", |b| {
        let certificates: Vec<_> = whole().into_iter().filter_map(|it| it.certificate).collect();
        b.iter(|| certificates.iter().for_each(|it| drop(engine.check(it).unwrap())))
    });
    c.bench_function("prove/seven false laws", |b| b.iter(|| prove(FALSE, Verdict::Refuted)));
    c.bench_function("prove/give up", |b| b.iter(|| prove(OPEN, Verdict::Open)));
}
