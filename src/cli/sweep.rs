//! `pnk sweep`.

use super::inputs::{ProgramArgs, label};
use super::net::report::csv;
use super::question::{QUERIES, QuestionArgs, TableArgs, cell, or_sample, warn};
use super::table::{readable, table};
use super::{Context, Verdict};
use crate::ask::{Mean, Point, Study, Sweep};
use crate::engine::Limit;
use crate::kernel::{Error, Rational, Result, Semantics};

/// Compute expected values for each value of a constant, as a table, CSV or SVG
#[derive(clap::Args)]
#[command(after_help = format!("{QUERIES}

Example:
  pnk sweep examples/f10.pnk --over loss=0..1/2:1/8 --over scheme=f0,f3,f35 --plot f10.svg"))]
pub(super) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// A constant and its values: k=1..4, loss=0..1/2:1/10 with a step, or loss=1/8,1/4; give it
    /// again for every combination
    #[arg(long, required = true, value_name = "NAME=VALUES")]
    over: Vec<String>,
    /// A query, whose predicates may use the program's names; give it again for more
    #[arg(short, long, default_value = "nonempty")]
    query: Vec<String>,
    #[command(flatten)]
    question: QuestionArgs,
    #[command(flatten)]
    output: TableArgs,
}

pub(super) fn run(args: Args, context: &Context) -> Result<Verdict> {
    args.output.check(context)?;
    let sweeps = args.over.iter().map(|text| Sweep::parse(text, context.limits()));
    let sweeps = sweeps.collect::<Result<Vec<_>>>()?;
    let is_number = |value: &String| value.parse::<Rational>().is_ok();
    if args.output.plot.is_some() && !sweeps[0].values.iter().all(is_number) {
        return Err(Error::input("a plot needs numbers in the first `--over`"));
    }
    let source = args.program.source(context)?;
    let study = Study {
        input: args.question.input(context)?,
        given: args.question.given,
        max_len: args.question.max_len,
        certify: args.output.certify.is_some(),
        ..Study::new(sweeps, args.query)
    };
    let read = |options: &_| context.parse_quietly(&source, options);
    let found = context.engine.study(&study, &context.options, read).map_err(or_sample)?;
    warn(found.warnings.clone(), context);
    if let (Some(path), Some(certificate)) = (&args.output.certify, &found.certificate) {
        context.save_certificate(certificate, path)?;
    }
    if let Some(path) = &args.output.plot {
        context.save(path, study.plot(&found).expect("the first values are numbers"))?;
    }
    label(Semantics { n: None, max_len: study.max_len }, context);
    let rows = || rows(&study, &found.points, args.output.csv);
    match args.output.csv {
        true => context.print_with(|out| out.write_all(&csv(&rows()))),
        false => context.answer(&study.json(&found), || table(&rows())),
    }
    .map(|()| Verdict::Yes)
}

fn rows(study: &Study, points: &[Point], csv: bool) -> Vec<Vec<String>> {
    let headings = |title: String| match csv {
        true => [title.clone(), format!("exact {title}")],
        false => ["decimal".into(), title],
    };
    let constants = study.sweeps.iter().map(|sweep| sweep.name.clone());
    let head = constants.chain(study.titles().flat_map(headings));
    let cells = |mean: &Mean| match &mean.limit {
        Limit::Exact(value) => [if csv { cell(value) } else { readable(value) }, value.to_string()],
        _ => ["infinite".into(), String::new()],
    };
    // A spreadsheet would take 1/4 for a date.
    let value =
        |text: &String| text.parse().ok().filter(|_| csv).map_or(text.clone(), |r| cell(&r));
    let row = |point: &Point| {
        point.values.iter().map(value).chain(point.means.iter().flat_map(cells)).collect()
    };
    [head.collect()].into_iter().chain(points.iter().map(row)).collect()
}
