//! `pnk compare`.

use std::path::PathBuf;

use super::texts::Texts;
use super::{Context, Verdict};
use crate::kernel::{Field, Relation, Result, Scope};
use crate::protocol::Answer;
use crate::tree::mentions;

/// Decide whether two programs are equal or ordered on all inputs
#[derive(clap::Args)]
#[command(after_help = "\
Programs without choice are decided for histories of every length, and so is the equality on single
packets of programs with one packet in flight. Like `cmp`, the command exits with 0 if the programs
are equal and with 1 if they differ. If it can neither show nor refute an order, it says
\"undecided\" and exits with 3.

Example:
  pnk compare 'f<-1 + f<-2' '(f<-1 + f<-2) & (f<-1 + f<-2)'")]
pub(super) struct Args {
    #[command(flatten)]
    texts: Texts,
    /// A program: a file or its text
    #[arg(value_name = "P")]
    left: String,
    /// Another
    #[arg(value_name = "Q")]
    right: String,
    #[command(flatten)]
    scope: ScopeArgs,
    /// Ignore these fields, in every packet of the outputs
    #[arg(long, value_name = "F,G", value_delimiter = ',', value_parser = |s: &str| Field::new(s.trim()))]
    modulo: Vec<Field>,
    /// Have the kernel check the answer, and write the certificate to OUT
    #[arg(long, value_name = "OUT")]
    certify: Option<PathBuf>,
}

/// `[--max-len L] [--per-packet]`.
#[derive(clap::Args)]
pub(super) struct ScopeArgs {
    /// With a `dup` under a star, compare only the histories of at most L packets
    #[arg(long, value_name = "L")]
    max_len: Option<usize>,
    /// Compare on single packets only, whatever coins they would share in a set
    #[arg(long)]
    per_packet: bool,
}

impl ScopeArgs {
    pub fn scope(&self) -> Scope {
        Scope { per_packet: self.per_packet, max_len: self.max_len }
    }
}

pub(super) fn run(args: Args, context: &Context) -> Result<Verdict> {
    let left = context.program(&args.texts.source("P", &args.left, context)?)?;
    let right = context.program(&args.texts.source("Q", &args.right, context)?)?;
    if !args.modulo.is_empty() {
        let mentioned = mentions([&left, &right]);
        for field in args.modulo.iter().filter(|field| !mentioned.contains_key(field)) {
            context.remark("warning", format_args!("neither program has the field `{field}`"));
        }
    }
    let comparison =
        context.engine.compare_modulo(&left, &right, args.scope.scope(), &args.modulo)?;
    if let Some(path) = &args.certify {
        context.save_certificate(&context.engine.certify_comparison(&comparison)?, path)?;
    }
    context.answer(&Answer::comparison(&comparison), || &comparison)?;
    Ok(match comparison.is_undecided() {
        true => Verdict::Undecided,
        false => (comparison.relation == Relation::Equal).into(),
    })
}
