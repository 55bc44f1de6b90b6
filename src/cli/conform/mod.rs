//! `pnk conform`.

mod child;
mod descendants;
mod fragment;
mod junit;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use num_traits::ToPrimitive;
use serde_json::json;

use super::{Context, Verdict};

use crate::kernel::{Error, Rational, Result};
use crate::oracle::{Case, Counterexample, Options, Report, Runner, vectors};
use crate::syntax::parse_number;
use crate::{Limits, Source};
use child::Child;
use fragment::FragmentArgs;

/// Test another implementation, and find a small case on which it is wrong
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  pnk conform -- python3 examples/conformance/probnetkat.py
  pnk conform --guarded --no-dup --tolerance 1e-9 --junit report.xml -- ./my-tool
  pnk conform --export vectors.jsonl

The command reads one JSON request a line and writes one answer a line, as `pnk serve` does.")]
pub(super) struct Args {
    /// The seed of the random cases
    #[arg(long, value_name = "S", default_value_t = Options::default().seed)]
    seed: u64,
    /// How many cases to ask, the directed corpus included
    #[arg(long, value_name = "N", default_value_t = Options::default().cases)]
    cases: usize,
    /// Ask random cases only
    #[arg(long)]
    no_corpus: bool,
    /// Accept a probability that is within EPS of the exact one, such as 1e-9
    #[arg(long, value_name = "EPS", allow_hyphen_values = true)]
    tolerance: Option<String>,
    /// Count `unsupported` as a failure
    #[arg(long)]
    strict: bool,
    /// How long to wait for one answer; the first includes the time to start [default: 10]
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true)]
    timeout: Option<String>,
    /// Also write a JUnit XML report to OUT
    #[arg(long, value_name = "OUT")]
    junit: Option<PathBuf>,
    /// Ask these cases instead: a file of vectors or requests, or one request as JSON
    #[arg(long, value_name = "CASES", conflicts_with_all = ["seed", "cases", "no_corpus", "FragmentArgs"])]
    replay: Option<String>,
    /// Run nothing, and write the cases with their answers to OUT, or - for standard output
    #[arg(long, value_name = "OUT", conflicts_with_all = ["command", "replay", "junit", "tolerance", "strict", "timeout"])]
    export: Option<PathBuf>,
    /// The implementation and its arguments
    #[arg(last = true, required_unless_present = "export")]
    command: Vec<OsString>,
    #[command(flatten)]
    fragment: FragmentArgs,
}

pub(super) fn run(args: Args, context: &Context) -> Result<Verdict> {
    let options = args.options(context.limits())?;
    if let Some(path) = &args.export {
        return export(&options, path, context);
    }
    let timeout = args.timeout(context.limits())?;
    let replayed = args.replay.as_deref().map(|cases| replayed(cases, context)).transpose()?;

    descendants::respect_nohup();
    // The child has a process group of its own, so a signal from the terminal does not reach it.
    let (raise, raised) = (Arc::clone(&context.interrupted), Arc::clone(&context.interrupted));
    ctrlc::set_handler(move || raise.store(true, Relaxed))
        .map_err(|cause| Error::input(format!("cannot handle interrupts: {cause}")))?;
    let limits = context.quiet_engine().limits().clone().watched(move |_| !raised.load(Relaxed));

    let started = Instant::now();
    let count = replayed.as_ref().map_or(options.cases, Vec::len);
    let mut child = Child::new(&args.command, timeout, count, context);
    let mut runner = Runner::new(&options, &limits, &mut child)?;
    let report = match replayed {
        Some(cases) => runner.ask_all(cases.into_iter().map(Ok)),
        None => runner.run(),
    }?;
    drop(child);

    let replay = report.counterexample.as_ref().map(|failure| args.replay_command(failure));
    args.print(&report, replay.as_deref(), context)?;
    if let Some(path) = &args.junit {
        let seed = args.replay.is_none().then_some(args.seed);
        junit::write(path, &report, seed, replay.as_deref(), started.elapsed(), context)?;
    }
    Ok(report.conforms().into())
}

fn replayed(argument: &str, context: &Context) -> Result<Vec<Case>> {
    let source = match argument.trim_start().starts_with('{') {
        true => Source::new("<--replay>", argument),
        false => context.read(Path::new(argument))?,
    };
    let cases = vectors::read(&source, &context.engine);
    context.clear_progress();
    cases
}

fn export(options: &Options, path: &Path, context: &Context) -> Result<Verdict> {
    let export = vectors::Export::new(options, context.limits())?;
    if path == Path::new("-") {
        context.print_with(|out| export.write(out))?;
    } else {
        context.write(path, |out| export.write(out))?;
        let count = export.lines.len();
        let summary = json!({"exported": count, "skipped": export.skipped});
        context.answer(&summary, || format!("wrote {count} vectors to {}", path.display()))?;
    }
    Ok(Verdict::Yes)
}

impl Args {
    fn options(&self, limits: &Limits) -> Result<Options> {
        let tolerance = self.tolerance.as_deref().map(|text| parse_number(text, limits));
        Ok(Options {
            seed: self.seed,
            cases: self.cases,
            corpus: !self.no_corpus,
            fragment: self.fragment.fragment(),
            tolerance: tolerance.transpose().map_err(|e| e.at("--tolerance"))?.unwrap_or_default(),
            strict: self.strict,
        })
    }

    fn timeout(&self, limits: &Limits) -> Result<Duration> {
        let text = self.timeout.as_deref().unwrap_or("10");
        let seconds = parse_number(text.strip_suffix('s').unwrap_or(text), limits)
            .map_err(|e| e.at("--timeout"))?;
        let millis = &seconds * &Rational::from(1000);
        match (millis.numer() / millis.denom()).to_u32() {
            Some(millis @ 1..) => Ok(Duration::from_millis(millis.into())),
            _ => Err(Error::input("--timeout: give between 0.001 and 4,000,000 seconds")),
        }
    }

    /// A shell command that shows `failure` again: the request alone if that is enough, and
    /// otherwise the whole run.
    fn replay_command(&self, failure: &Counterexample) -> String {
        let mut words = vec!["pnk".to_owned(), "conform".into()];
        if failure.needs_earlier_cases {
            words.extend(["--seed".into(), self.seed.to_string()]);
            words.extend(["--cases".into(), self.cases.to_string()]);
            words.extend(self.no_corpus.then(|| "--no-corpus".into()));
            words.extend(self.fragment.words());
        } else {
            words.extend(["--replay".into(), failure.request.line()]);
        }
        for (flag, value) in [("--tolerance", &self.tolerance), ("--timeout", &self.timeout)] {
            words.extend(value.iter().flat_map(|value| [flag.into(), value.clone()]));
        }
        words.extend(self.strict.then(|| "--strict".into()));
        words.push("--".into());
        words.extend(self.command.iter().map(|word| word.to_string_lossy().into_owned()));
        words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ")
    }

    fn print(&self, report: &Report, replay: Option<&str>, context: &Context) -> Result<()> {
        let mut json = json!(report);
        if self.replay.is_none() {
            json["seed"] = self.seed.into();
        }
        if let Some(replay) = replay {
            json["counterexample"]["replay"] = replay.into();
        }
        context.answer(&json, || match replay {
            Some(replay) => format!("{report}\n\nTo replay it:\n  {replay}"),
            None => report.to_string(),
        })
    }
}

/// `word` for a POSIX shell. JSON stays readable in single quotes.
fn quoted(word: &str) -> String {
    match word.contains('\'') || !word.contains('"') {
        true => shlex::try_quote(word).map_or_else(|_| word.into(), Into::into),
        false => format!("'{word}'"),
    }
}
