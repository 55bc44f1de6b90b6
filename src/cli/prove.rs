//! `pnk prove`.

use std::path::PathBuf;

use super::inputs::ProgramArgs;
use super::{Context, Verdict};
use crate::Source;
use crate::kernel::Result;
use crate::oracle::printable;
use crate::prove::{self, Report, Settings, library, prove};

/// Prove or refute the theorems of a file
#[derive(clap::Args)]
#[command(after_help = "\
A theorem is `theorem NAME BINDER...: CLAIM`, perhaps with a written proof after it. A binder is
`(p q: SORT)` or a hypothesis `(h: CLAIM)`, and the sorts are prog, det, pred, weight and value.

Claims:
  P == Q, P <= Q, P >= Q                 on all inputs, for all values of the variables
  P == Q per packet, P == Q modulo f, g  about one model
  expect QUERY of P on SET given EVENT >= NUMBER

FILE can also be a built-in library: std/algebra, std/iteration, std/guarded, std/netkat, std/paper.
The exit status is 0 if all are proved, 1 if any is refuted, and otherwise 3.

Example:
  pnk prove -e 'theorem monotone (p q: prog) (h: p <= q): p* <= q*'")]
pub(super) struct Args {
    #[command(flatten)]
    source: ProgramArgs,
    /// Write one certificate of all that are proved or refuted to OUT
    #[arg(long, value_name = "OUT")]
    certify: Option<PathBuf>,
    /// The goals that the search may try for one inequality
    #[arg(long, value_name = "N", default_value_t = Settings::default().goals)]
    goals: usize,
    /// The random instances in which to look for a counterexample
    #[arg(long, value_name = "N", default_value_t = Settings::default().cases)]
    cases: usize,
    /// The seed of those instances
    #[arg(long, value_name = "S", default_value_t = Settings::default().seed)]
    seed: u64,
}

pub(super) fn run(args: Args, context: &Context) -> Result<Verdict> {
    let named = |(name, _): &(&str, &str)| args.source.file.as_ref().is_some_and(|f| f == *name);
    let source = match library().find(named) {
        Some((name, text)) => Source::new(name, text),
        None => args.source.source(context)?,
    };
    let parsed = context.parse(&source)?;
    context.check_constants()?;
    let settings = Settings { goals: args.goals, cases: args.cases, seed: args.seed };
    let report = prove(&parsed, &context.engine, &settings)?;
    if let Some(path) = &args.certify {
        let open = report.count(prove::Verdict::Open);
        match &report.certificate {
            Some(certificate) => context.save_certificate(certificate, path)?,
            None => context.remark("note", "every theorem is open, so no certificate was written"),
        }
        if open > 0 && report.certificate.is_some() {
            context.remark("note", "the certificate leaves out what is open");
        }
    }
    show(&report, context)
}

/// Prints a report, and gives its exit status.
pub(super) fn show(report: &Report, context: &Context) -> Result<Verdict> {
    // A gap quotes its line, whose control characters must not reach the terminal.
    context.answer(report, || printable(&report.to_string()))?;
    Ok(match report.verdict() {
        prove::Verdict::Proved => Verdict::Yes,
        prove::Verdict::Refuted => Verdict::No,
        prove::Verdict::Open => Verdict::Undecided,
    })
}
