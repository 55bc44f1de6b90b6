//! `pnk expect`.

use std::path::PathBuf;

use serde_json::json;

use super::inputs::ProgramArgs;
use super::question::{QUERIES, QuestionArgs, or_sample, queries, title, warn, with_decimal};
use super::table::{readable, table};
use super::{Context, Verdict};
use crate::ask::{Mean, Question};
use crate::engine::Limit;
use crate::kernel::{Rational, Result};

/// Compute the expected values of queries, at each approximant and in the limit
#[derive(clap::Args)]
#[command(after_help = format!("{QUERIES}

Examples:
  pnk expect examples/ecmp.pnk -q 'crossings(sw=1, sw=2)' -n 3
  pnk expect examples/bayes.pnk -q 'exists(rain=1)' --given wet=1"))]
pub(super) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// A query, whose predicates may use the program's names; give it again for more
    #[arg(short, long, default_value = "nonempty")]
    query: Vec<String>,
    #[command(flatten)]
    question: QuestionArgs,
    /// Show the approximants 0 to N [default: 5 for a program with a star, and none otherwise]
    #[arg(short, value_name = "N")]
    n: Option<u32>,
    /// Show only the limit
    #[arg(long, conflicts_with = "n")]
    only_limit: bool,
    /// Have the kernel check the values, and write the certificate to OUT
    #[arg(long, value_name = "OUT")]
    certify: Option<PathBuf>,
}

pub(super) fn run(args: Args, context: &Context) -> Result<Verdict> {
    let (program, names) = context.model(&args.program.source(context)?)?;
    let queries = queries(&args.query, &names, context)?;
    let n = args.n.or((program.has_star() && !args.only_limit).then_some(5));
    let question =
        &args.question.about((program, &names), args.question.input(context)?, n, context)?;
    warn(question.warnings(&queries, &[]), context);
    let means = queries.iter().map(|query| context.engine.mean(question, query));
    let means = means.collect::<Result<Vec<_>>>().map_err(or_sample)?;
    remarks(&means, question, context)?;
    if let Some(path) = &args.certify {
        context.save_certificate(&context.engine.certify_means(question, &means)?, path)?;
    }
    let json = match &means[..] {
        [only] => only.json(question),
        _ => json!({"queries": means.iter().map(|mean| mean.json(question)).collect::<Vec<_>>()}),
    };
    context.answer(&json, || text(&means, question)).map(|()| Verdict::Yes)
}

/// Says what the values leave out. It is an error if a query has no value at all.
fn remarks(means: &[Mean], question: &Question, context: &Context) -> Result<()> {
    for mean in means {
        let of = if means.len() > 1 { format!(" of `{}`", mean.query) } else { String::new() };
        if let Limit::Unknown(reason) = &mean.limit {
            let reason = or_sample(reason.clone());
            if mean.approximants.is_empty() {
                return Err(reason);
            }
            context.remark("note", format_args!("the limit{of} was not computed: {reason}"));
        }
        if !mean.query.is_monotone() {
            let note =
                "is not monotone, so its approximants need not rise or converge to the limit";
            context.remark("note", format_args!("the query `{}` {note}", mean.query));
        }
    }
    if let Some(max) = question.semantics.max_len {
        context
            .remark("note", format_args!("the query sees only histories of length at most {max}"));
    }
    Ok(())
}

fn text(means: &[Mean], question: &Question) -> String {
    let line = |mean: &Mean| match &mean.limit {
        Limit::Exact(value) => {
            format!("{} = {}", title(&mean.query, question), with_decimal(value))
        }
        _ => format!("{} is infinite", title(&mean.query, question)),
    };
    let mut lines: Vec<_> = match question.semantics.n {
        Some(n) => vec![table(&rows(means, question, n as usize))],
        None => means.iter().map(line).collect(),
    };
    if let Some((event, chance)) =
        question.given.as_ref().zip(means.iter().find_map(|m| m.evidence.as_ref()))
    {
        lines.push(format!("P[{event}] = {}", with_decimal(chance)));
    }
    lines.join("\n")
}

/// A row for each approximant and one for the limit, with two columns for each query.
fn rows(means: &[Mean], question: &Question, last: usize) -> Vec<Vec<String>> {
    let row = |name: String, cells: &dyn Fn(&Mean) -> [String; 2]| {
        [name].into_iter().chain(means.iter().flat_map(cells)).collect()
    };
    let number = |value: &Rational| [readable(value), value.to_string()];
    let word = |word: &str| [word.into(), String::new()];
    let approximant = |n: usize| {
        row(n.to_string(), &|mean| mean.approximants[n].as_ref().map_or(word("undefined"), number))
    };
    let limit = row("limit".into(), &|mean| match &mean.limit {
        Limit::Exact(value) => number(value),
        Limit::Infinite => word("infinite"),
        Limit::Unknown(_) => word("unknown"),
    });
    let head = row("n".into(), &|mean| ["decimal".into(), title(&mean.query, question)]);
    [head].into_iter().chain((0..=last).map(approximant)).chain([limit]).collect()
}
