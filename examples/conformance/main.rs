//! Runs the oracle against wrong implementations, and prints the table of `docs/mistakes.md`.
//!
//! `cargo run --release --example conformance`. It fails if the implementation without a mutation
//! is rejected, or if a default run lets a mutant pass.

mod evaluator;
mod mutant;
mod mutation;

use std::process::ExitCode;

use mutation::{HISTORY_MUTATIONS, MUTATIONS, Mutation};
use probnetkat::Result;
use probnetkat::oracle::{Counterexample, Options, Report, Request, conform};
use rayon::prelude::*;

const SEEDS: u64 = 20;

/// The default run on each seed, with or without the directed corpus. A mutation that needs
/// `--histories` gets that too.
fn runs(mutation: Option<Mutation>, corpus: bool) -> Result<Vec<Report>> {
    let run = |seed| {
        let mut options = Options::default();
        (options.seed, options.corpus) = (seed, corpus);
        options.fragment.histories = HISTORY_MUTATIONS.iter().any(|(m, _)| Some(*m) == mutation);
        conform(&options, |request| mutant::answer(mutation, request))
    };
    (0..SEEDS).into_par_iter().map(run).collect()
}

fn failures(reports: &[Report]) -> Vec<&Counterexample> {
    reports.iter().filter_map(|report| report.counterexample.as_ref()).collect()
}

/// The cells `caught` and `size`.
fn cells(failures: &[&Counterexample]) -> String {
    let largest = failures.iter().map(|failure| failure.request.size()).max();
    format!("{} | {}", failures.len(), largest.map_or("–".into(), |size| size.to_string()))
}

fn brief(request: &Request) -> String {
    match request {
        Request::Eval { program, input, semantics } => {
            let plain = *input == probnetkat::HistorySet::initial();
            let input = if plain { String::new() } else { format!(" on `{input}`") };
            let n = semantics.n.map_or(String::new(), |n| format!(", n = {n}"));
            let max = semantics.max_len.map_or(String::new(), |max| format!(", max_len = {max}"));
            format!("`{program}`{input}{n}{max}")
        }
        Request::Compare { left, right } => format!("`{left}` against `{right}`"),
        other => format!("`{}`", other.operation().name()),
    }
}

fn main() -> Result<ExitCode> {
    let mut sound = runs(None, true)?.iter().all(Report::conforms);
    println!("| mistake | caught | size | counterexample | caught at random | size |");
    println!("|---|--:|--:|---|--:|--:|");
    for &(mutation, what) in MUTATIONS.iter().chain(HISTORY_MUTATIONS) {
        let (default, random) = (runs(Some(mutation), true)?, runs(Some(mutation), false)?);
        let (default, random) = (failures(&default), failures(&random));
        let example = default.first().map_or("–".into(), |failure| brief(&failure.request));
        println!("| {what} | {} | {example} | {} |", cells(&default), cells(&random));
        sound &= default.len() as u64 == SEEDS;
    }
    if !sound {
        eprintln!("a mutant passed, or the implementation without a mutation did not");
    }
    Ok(ExitCode::from(u8::from(!sound)))
}
