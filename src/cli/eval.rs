//! `pnk eval`.

use std::path::PathBuf;

use super::inputs::{ProgramArgs, RunArgs};
use super::{Context, Verdict};
use crate::kernel::Result;
use crate::protocol::Answer;

/// Compute a program's output distribution, exactly
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  pnk eval -e 'f<-1 +[1/3] f<-2'
  pnk eval -e '(dup; (f<-1 + f<-2))*' --max-len 3
  pnk eval examples/ecmp.pnk --certify ecmp.cert")]
pub(super) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    #[command(flatten)]
    run: RunArgs,
    /// Use only the kernel's literal evaluator, which is slow and needs -n for a star
    #[arg(long, conflicts_with = "certify")]
    reference: bool,
    /// Have the kernel check the result, and write the certificate to OUT
    #[arg(long, value_name = "OUT")]
    certify: Option<PathBuf>,
}

pub(super) fn run(args: Args, context: &Context) -> Result<Verdict> {
    let (program, input) = (args.program.program(context)?, args.run.input(context)?);
    let (engine, semantics) = (&context.engine, args.run.semantics());
    let dist = match &args.certify {
        Some(path) => {
            let (dist, certificate) = engine.certify(&program, &input, semantics)?;
            context.save_certificate(&certificate, path).map(|()| dist)?
        }
        None if args.reference => engine.reference(&program, &input, semantics)?,
        None => engine.eval(&program, &input, semantics)?,
    };
    args.run.label(context);
    context.answer(&Answer::Dist { dist: dist.clone() }, || dist).map(|()| Verdict::Yes)
}
