//! `pnk eval`.

use std::path::PathBuf;

use super::inputs::{ProgramArgs, label};
use super::question::{QuestionArgs, or_sample, warn};
use super::table::{readable, table};
use super::{Context, Verdict};
use crate::ask::Question;
use crate::kernel::{Dist, Error, Field, Result};
use crate::protocol::Answer;
use crate::syntax::parse_fields;

/// Compute a program's output distribution, exactly
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  pnk eval -e 'f<-1 +[1/3] f<-2'
  pnk eval -e '(dup; (f<-1 + f<-2))*' --max-len 3
  pnk eval examples/bayes.pnk --marginal rain,sprinkler --given wet=1 --decimals
  pnk eval examples/ecmp.pnk --certify ecmp.cert")]
pub(super) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    #[command(flatten)]
    question: QuestionArgs,
    /// Take the N-th approximant, in which every star is unrolled N times
    #[arg(short, value_name = "N")]
    n: Option<u32>,
    /// Keep only the head of each history, and only these fields of it, as in 'sw, up[0..3]'
    #[arg(long, value_name = "FIELDS")]
    marginal: Option<String>,
    /// Show a decimal beside each fraction
    #[arg(short, long)]
    decimals: bool,
    /// Use only the kernel's literal evaluator, which is slow and needs -n for a star
    #[arg(long, conflicts_with_all = ["certify", "marginal", "given"])]
    reference: bool,
    /// Have the kernel check the result, and write the certificate to OUT
    #[arg(long, value_name = "OUT")]
    certify: Option<PathBuf>,
}

pub(super) fn run(args: Args, context: &Context) -> Result<Verdict> {
    let (program, names) = context.model(&args.program.source(context)?)?;
    let input = args.question.input(context)?;
    let question = &args.question.about((program, &names), input, args.n, context)?;
    let fields = args.marginal.as_ref().map(|text| parse_fields(text, &names, context.limits()));
    let (engine, fields): (_, Option<Vec<Field>>) = (&context.engine, fields.transpose()?);
    warn(question.warnings(&[], fields.as_deref().unwrap_or_default()), context);
    let dist = match &fields {
        Some(fields) => engine.marginal(question, fields).map_err(or_sample)?,
        None if args.reference => reference(question, context)?,
        None => engine.output(question).map_err(or_sample)?,
    };
    if let Some(path) = &args.certify {
        context
            .save_certificate(&engine.certify_output(question, fields.as_deref(), &dist)?, path)?;
    }
    label(question.semantics, context);
    let answer = Answer::Dist { dist: dist.clone() };
    match args.decimals {
        true => context.answer(&answer, || with_decimals(&dist)),
        false => context.answer(&answer, || &dist),
    }
    .map(|()| Verdict::Yes)
}

fn reference(
    Question { program, input, semantics, .. }: &Question,
    context: &Context,
) -> Result<Dist> {
    match input.support().collect::<Vec<_>>()[..] {
        [only] => context.engine.reference(program, only, *semantics),
        _ => Err(Error::input("`--reference` takes a set as its input, and not a distribution")),
    }
}

fn with_decimals(dist: &Dist) -> String {
    let rows = dist.iter().map(|(set, p)| vec![readable(p), p.to_string(), set.to_string()]);
    table(&rows.collect::<Vec<_>>())
}
