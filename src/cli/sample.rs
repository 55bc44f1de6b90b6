//! `pnk sample`.

use serde_json::json;

use super::inputs::{ProgramArgs, label};
use super::question::{QUERIES, QuestionArgs, queries, title, warn};
use super::table::table;
use super::{Context, Verdict};
use crate::ask::{Confidence, Estimate, Question, float};
use crate::kernel::{Query, Result};
use crate::net::plot::rounded;
use crate::syntax::parse_number;

/// Run a program at random: once, step by step, or many times for an estimate. It is not exact
#[derive(clap::Args)]
#[command(after_help = format!("{QUERIES}

A sample decides nothing, so the exit status is 3.

Examples:
  pnk sample examples/die.pnk --seed 7
  pnk sample examples/gossip.pnk --const d=6 -q size --runs 1000"))]
pub(super) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// A query to estimate; give it again for more [default: nonempty]
    #[arg(short, long)]
    query: Vec<String>,
    /// The number of runs [default: 10000 with -q or --given, and otherwise one that is shown]
    #[arg(long, value_name = "N")]
    runs: Option<u64>,
    /// The same seed gives the same runs
    #[arg(long, default_value_t = 0, value_name = "S")]
    seed: u64,
    /// How often an interval should hold the true value
    #[arg(long, default_value = "95%", value_name = "LEVEL")]
    confidence: String,
    /// The most steps of one run to show
    #[arg(long, default_value_t = 200, value_name = "N")]
    steps: usize,
    #[command(flatten)]
    question: QuestionArgs,
    /// Sample the N-th approximant, in which every star is unrolled N times
    #[arg(short, value_name = "N")]
    n: Option<u32>,
}

pub(super) fn run(mut args: Args, context: &Context) -> Result<Verdict> {
    let (program, names) = context.model(&args.program.source(context)?)?;
    let input = args.question.input(context)?;
    let question = &args.question.about((program, &names), input, args.n, context)?;
    label(question.semantics, context);
    if args.query.is_empty() && args.runs.is_none() && question.given.is_none() {
        return args.show_one(question, context).map(|()| Verdict::Undecided);
    } else if args.query.is_empty() {
        args.query.push("nonempty".into());
    }
    let queries = queries(&args.query, &names, context)?;
    warn(question.warnings(&queries, &[]), context);
    args.estimate(question, &queries, context).map(|()| Verdict::Undecided)
}

impl Args {
    fn show_one(&self, question: &Question, context: &Context) -> Result<()> {
        let trace = context.engine.trace(question, self.seed, self.steps)?;
        let json = json!({
            "exact": false, "seed": self.seed,
            "steps": trace.steps, "omitted": trace.omitted, "output": trace.output,
        });
        context.answer(&json, || {
            let mut rows: Vec<_> =
                trace.steps.iter().map(|s| vec![s.action.clone(), s.set.to_string()]).collect();
            rows.extend((trace.omitted > 0).then(|| vec![format!("{} more steps", trace.omitted)]));
            rows.push(vec!["output".into(), trace.output.to_string()]);
            format!("sampled: one run with seed {}\n{}", self.seed, table(&rows))
        })
    }

    fn estimate(&self, question: &Question, queries: &[Query], context: &Context) -> Result<()> {
        let level = parse_number(&self.confidence, context.limits())
            .and_then(|r| Confidence::new(float(&r)));
        let (confidence, runs) =
            (level.map_err(|e| e.at("--confidence"))?, self.runs.unwrap_or(10_000));
        let sample = context.engine.sample(question, queries, (self.seed, runs), confidence)?;
        let pairs = || queries.iter().zip(&sample.estimates);
        let estimates = pairs().map(|(query, Estimate { estimate, interval })| {
            json!({"query": query.to_string(), "estimate": estimate, "interval": interval})
        });
        let json = json!({
            "exact": false, "seed": self.seed, "runs": runs, "kept": sample.kept,
            "confidence": confidence.level(), "estimates": estimates.collect::<Vec<_>>(),
        });
        let line = |(query, Estimate { estimate, interval }): (&Query, &Estimate)| {
            let interval = match interval {
                Some((low, high)) => {
                    let level = rounded(100. * confidence.level(), 7);
                    format!(
                        "{level}% confidence interval {} to {}",
                        rounded(*low, 6),
                        rounded(*high, 6)
                    )
                }
                None => "no interval, as the runs are too few or all agree".into(),
            };
            format!("{} ≈ {}; {interval}", title(query, question), rounded(*estimate, 6))
        };
        let kept = question
            .given
            .as_ref()
            .map(|_| format!(", of which the event held in {}", sample.kept));
        context.answer(&json, || {
            let lines: Vec<_> = pairs().map(line).collect();
            format!(
                "sampled: {runs} runs with seed {}{}\n{}",
                self.seed,
                kept.unwrap_or_default(),
                lines.join("\n")
            )
        })
    }
}
