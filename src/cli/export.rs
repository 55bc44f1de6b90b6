//! `pnk expand` and `pnk export`, which write a program in another form.

use serde_json::json;

use super::inputs::ProgramArgs;
use super::{Context, Verdict};
use crate::export::{prism, start};
use crate::kernel::Result;
use crate::syntax::print_expanded;

/// Print the core program that a file expands to
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pnk expand -e 'par i in 1..3 { sw=i; sw<-(i mod 3 + 1) }'")]
pub(super) struct ExpandArgs {
    #[command(flatten)]
    program: ProgramArgs,
    /// Write the definitions out in place, and keep no `let`
    #[arg(long)]
    flat: bool,
}

/// Write a program of one packet as a model for PRISM or Storm
#[derive(clap::Args)]
#[command(after_help = "\
In the model, P=? [F \"output\"] is the probability of an output.

Example:
  pnk export examples/die.pnk --prism > die.pm")]
pub(super) struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// Write a DTMC in PRISM's language
    #[arg(long, required = true)]
    prism: bool,
    /// The input packet, such as 'sw=1,dst=h3' [default: all fields 0]
    #[arg(short, long, value_name = "PACKET")]
    input: Option<String>,
}

pub(super) fn expand(args: ExpandArgs, context: &Context) -> Result<Verdict> {
    let (program, mut names) = context.program_and_names(&args.program.source(context)?)?;
    if args.flat {
        names.clear();
    }
    #[derive(serde::Serialize)]
    struct Answer<'a> {
        program: &'a crate::Program,
    }
    let text = || print_expanded(&program, &names).trim_end().to_owned();
    context.answer(&Answer { program: &program }, text).map(|()| Verdict::Yes)
}

pub(super) fn run(args: Args, context: &Context) -> Result<Verdict> {
    let (program, input) = (args.program.program(context)?, context.input(args.input.as_deref())?);
    let model = prism(&program, start(&input)?, context.limits())?;
    context.answer(&json!({"prism": model}), || &model).map(|()| Verdict::Yes)
}
