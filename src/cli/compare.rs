//! `pnk compare`.

use std::path::PathBuf;

use super::measures::open_set;
use super::{Context, Verdict};
use crate::engine::Witness;
use crate::kernel::{Field, Relation, Result, Scope};
use crate::protocol::Answer;
use crate::tree::mentions;
use crate::words::comparison::summary;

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
    let left = context.program(&context.file_or_text("P", &args.left)?)?;
    let right = context.program(&context.file_or_text("Q", &args.right)?)?;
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
    context.answer(&Answer::comparison(&comparison), || {
        let mut text = summary(&comparison);
        for (claim, witness) in [("P ⋢ Q", &comparison.not_below), ("Q ⋢ P", &comparison.not_above)]
        {
            if let Some(Witness { input, open, left, right }) = witness {
                let open = open_set(open);
                text += &format!(
                    "\n{claim}: on the input {input}, P gives {left} and Q {right} to {open}"
                );
            }
        }
        text
    })?;
    Ok(match comparison.is_undecided() {
        true => Verdict::Undecided,
        false => (comparison.relation == Relation::Equal).into(),
    })
}
