//! The benchmarks behind `docs/performance.md`: `cargo bench`, or `cargo bench -- WORD` for some.

mod commands;
mod decisions;
mod language;
mod measures;
mod networks;
mod proofs;

use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};

criterion_group! {
    name = suite;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(2));
    targets = networks::workloads, networks::reference, networks::certificates, measures::order,
        measures::transform, commands::commands, decisions::decisions, proofs::proofs,
        language::expansion, language::sampling
}
criterion_main!(suite);
