//! `pnk distribution`.

use serde_json::json;

use super::inputs::{ProgramArgs, label};
use super::net::report::csv;
use super::question::{QUERIES, QuestionArgs, TableArgs, cell, or_sample, warn};
use super::table::{readable, table};
use super::{Context, Verdict};
use crate::ask::{Law, float};
use crate::kernel::{Query, Rational, Result};
use crate::net::plot::{Curve, Curves};

/// Compute the distribution of a query, with its cumulative curve and its exact tail
#[derive(clap::Args)]
#[command(after_help = format!("{QUERIES}

Example:
  pnk distribution examples/die.pnk -q length --up-to 8 --plot flips.svg"))]
pub(super) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// The query; its predicates may use the program's names
    #[arg(short, long, default_value = "length")]
    query: String,
    #[command(flatten)]
    question: QuestionArgs,
    /// Take the N-th approximant, in which every star is unrolled N times
    #[arg(short, value_name = "N")]
    n: Option<u32>,
    /// Give the values above K as one tail [default: 20 for one packet in a loop, and no tail otherwise]
    #[arg(long, value_name = "K")]
    up_to: Option<u64>,
    #[command(flatten)]
    output: TableArgs,
}

pub(super) fn run(args: Args, context: &Context) -> Result<Verdict> {
    args.output.check(context)?;
    let (program, names) = context.model(&args.program.source(context)?)?;
    let query = Query::parse_with(&args.query, &names, context.limits())?;
    let input = args.question.input(context)?;
    let question = &args.question.about((program, &names), input, args.n, context)?;
    warn(question.warnings(std::slice::from_ref(&query), &[]), context);
    let law = context.engine.distribution(question, &query, args.up_to).map_err(or_sample)?;
    if let Some(path) = &args.output.certify {
        context.save_certificate(&context.engine.certify_law(question, &query, &law)?, path)?;
    }
    let name =
        question.given.as_ref().map_or(query.to_string(), |event| format!("{query} | {event}"));
    if let Some(path) = &args.output.plot {
        context.save(path, plot(&law, &name, &query).svg())?;
    }
    label(question.semantics, context);
    if args.output.csv {
        let head = [&name, "probability", "exact probability", "cumulative", "exact cumulative"];
        return context
            .print_with(|out| out.write_all(&csv(&rows(&law, head, cell))))
            .map(|()| Verdict::Yes);
    }
    let values = law.values.iter().zip(law.cumulative());
    let values: Vec<_> = values
        .map(|((value, p), sum)| json!({"value": value, "p": p, "cumulative": sum}))
        .collect();
    let json = json!({
        "query": query.to_string(), "given": question.given.as_ref().map(Query::to_string),
        "values": values, "tail": law.up_to.map(|last| json!({"above": last, "p": law.tail})),
    });
    let head = [&name, "decimal", "probability", "decimal", "cumulative"];
    context.answer(&json, || table(&rows(&law, head, readable))).map(|()| Verdict::Yes)
}

fn rows(law: &Law, head: [&str; 5], decimal: fn(&Rational) -> String) -> Vec<Vec<String>> {
    let row = |value: String, p: &Rational, sum: &Rational| {
        vec![value, decimal(p), p.to_string(), decimal(sum), sum.to_string()]
    };
    let listed =
        law.values.iter().zip(law.cumulative()).map(|((v, p), sum)| row(v.to_string(), p, &sum));
    let tail = law.up_to.map(|last| row(format!(">{last}"), &law.tail, &Rational::one()));
    [head.map(String::from).to_vec()].into_iter().chain(listed).chain(tail).collect()
}

fn plot(law: &Law, name: &str, query: &Query) -> Curves {
    let values = || law.values.iter().map(|(value, _)| float(value));
    let each = values().zip(law.values.iter().map(|(_, p)| float(p)));
    let sums = values().zip(law.cumulative().iter().map(float).collect::<Vec<_>>());
    let tail = law.up_to.map(|last| format!("; above {last}: {}", readable(&law.tail)));
    Curves {
        title: format!("{name}{}", tail.unwrap_or_default()),
        axes: [query.to_string(), "probability".into()],
        curves: vec![Curve::points("probability", each), Curve::steps("cumulative", sums)],
    }
}
