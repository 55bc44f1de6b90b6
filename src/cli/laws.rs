//! `pnk laws`.

use std::io::IsTerminal;

use indicatif::ProgressBar;
use serde_json::json;

use super::table::table;
use super::{Context, Verdict};
use crate::kernel::{Error, Result};
use crate::laws::{Law, LawKind, Outcome, Report, Settings, catalogue};
use crate::parallel::try_map;
use crate::syntax::diagnostic::nearest;

/// Test the paper's theorems on random cases, and refute the known non-laws
#[derive(clap::Args)]
#[command(after_help = "\
A law holds if no case fails and at least one in ten is non-trivial. A non-law holds if a
counterexample is found; it is shrunk and printed. The exit status is 1 unless all hold.

Examples:
  pnk laws
  pnk laws restriction lem:upperbound --cases 5000")]
pub(super) struct Args {
    /// Test only the laws whose name contains this, or that test the result with this LaTeX label
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    #[command(flatten)]
    cases: CaseArgs,
    /// List the laws and the results that they test, and test nothing
    #[arg(long, conflicts_with_all = ["seed", "cases"])]
    list: bool,
}

/// `[--seed S] [--cases N]`.
#[derive(clap::Args)]
pub(super) struct CaseArgs {
    /// The seed of the random cases
    #[arg(long, value_name = "S", default_value_t = Settings::DEFAULT.seed)]
    seed: u64,
    /// How many random cases to try [default: 200 for each law, 2000 for a conjecture]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    cases: Option<u32>,
}

impl CaseArgs {
    pub fn settings(&self, default_cases: usize) -> Settings {
        Settings::new(self.seed, self.cases.map_or(default_cases, |cases| cases as usize))
    }
}

/// `1 law`, `2 laws`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub(super) fn run(args: Args, context: &Context) -> Result<Verdict> {
    let laws = select(&args.names)?;
    if args.list {
        return list(&laws, context).map(|()| Verdict::Yes);
    }
    let settings = args.cases.settings(Settings::DEFAULT.cases);
    let progress = match std::io::stderr().is_terminal() {
        true => ProgressBar::new(laws.len() as u64),
        false => ProgressBar::hidden(),
    };
    let reports = try_map(laws, |law| Ok(law.test(settings)).inspect(|_| progress.inc(1)))?;
    progress.finish_and_clear();
    let holds = reports.iter().all(|report| report.holds);
    let json = json!({"laws": reports, "holds": holds, "seed": settings.seed});
    context.answer(&json, || describe(&reports, settings)).map(|()| holds.into())
}

fn select(names: &[String]) -> Result<Vec<Law>> {
    let mut laws = catalogue();
    let picks = |name: &String, law: &Law| {
        law.name().contains(name.as_str()) || law.results().contains(&name.as_str())
    };
    if let Some(name) = names.iter().find(|name| !laws.iter().any(|law| picks(name, law))) {
        let known = laws.iter().flat_map(|law| law.results().iter().copied().chain([law.name()]));
        let words = laws.iter().flat_map(|law| law.name().split('-'));
        let guess =
            nearest(name, known.chain(words)).map(|near| format!(" (did you mean `{near}`?)"));
        return Err(Error::input(format!(
            "no law matches `{name:.60}`{}; `pnk laws --list` shows them all",
            guess.unwrap_or_default()
        )));
    }
    laws.retain(|law| names.is_empty() || names.iter().any(|name| picks(name, law)));
    Ok(laws)
}

fn list(laws: &[Law], context: &Context) -> Result<()> {
    let entry = |law: &Law| {
        json!({
            "name": law.name(), "kind": law.kind(), "statement": law.statement(),
            "results": law.results(),
        })
    };
    let row = |law: &Law| {
        let mark = if law.kind() == LawKind::NonLaw { "false: " } else { "" };
        vec![
            law.name().into(),
            format!("{mark}{}  [{}]", law.statement(), law.results().join(", ")),
        ]
    };
    let json = json!({"laws": laws.iter().map(entry).collect::<Vec<_>>()});
    context.answer(&json, || table(&laws.iter().map(row).collect::<Vec<_>>()))
}

/// A table of the laws, then each counterexample, then one line of totals.
fn describe(reports: &[Report], settings: Settings) -> String {
    let (laws, non_laws): (Vec<_>, Vec<_>) = reports.iter().partition(|r| r.kind == LawKind::Law);
    let mut parts = Vec::new();
    if !laws.is_empty() {
        let mut rows = vec![["", "law", "non-trivial", "statement"].map(String::from).to_vec()];
        rows.extend(laws.iter().map(|r| {
            let verdict = if r.holds { "ok" } else { "FAIL" };
            let cases = format!("{}/{}", r.nontrivial, r.cases);
            vec![verdict.into(), r.name.into(), cases, r.statement.into()]
        }));
        parts.push(table(&rows));
    }
    for report in non_laws.iter().chain(laws.iter().filter(|report| !report.holds)) {
        let Report { name, cases, nontrivial, statement, .. } = report;
        let verdict = match (report.outcome, report.holds) {
            (Outcome::Refuted, true) => "is false, as expected".into(),
            (Outcome::Refuted, false) => "FAILS".into(),
            (Outcome::Passed, _) => format!("FAILS: it should be false, but passed {cases} cases"),
            (Outcome::Vacuous, _) => {
                format!("FAILS: {nontrivial} of {cases} cases were non-trivial")
            }
            (Outcome::Error, _) => "FAILS with an error".into(),
        };
        let found = report.counterexample.as_ref().map(|found| format!("\n{found}"));
        let found = found.unwrap_or_default().replace('\n', "\n    ");
        parts.push(format!("{name} {verdict}: {statement}{found}"));
    }
    let mut totals = Vec::new();
    for (group, noun, verb) in [(&laws, "law", "passed"), (&non_laws, "non-law", "refuted")] {
        let held = group.iter().filter(|report| report.holds).count();
        totals.extend(
            (!group.is_empty()).then(|| format!("{held} of {} {verb}", counted(group.len(), noun))),
        );
    }
    let skipped: usize = reports.iter().map(|report| report.skipped).sum();
    totals.extend(
        (skipped > 0).then(|| format!("{} skipped as too large", counted(skipped, "case"))),
    );
    parts.push(format!("{} (seed {})", totals.join(", "), settings.seed));
    parts.join("\n\n")
}
