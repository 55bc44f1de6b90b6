//! `pnk compare`.

use std::path::PathBuf;

use super::measures::open_set;
use super::{Context, Verdict};
use crate::engine::Witness;
use crate::kernel::{Relation, Result, Scope};
use crate::protocol::Answer;
pub(super) use crate::words::comparison::verdict;

/// Decide whether two programs are equal or ordered on all inputs
#[derive(clap::Args)]
#[command(after_help = "\
The answer is exact unless a `dup` stands under a star. Like `cmp`, the command exits with 0 if the
programs are equal and with 1 if they differ.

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
    /// Have the kernel check the answer, and write the certificate to OUT
    #[arg(long, value_name = "OUT")]
    certify: Option<PathBuf>,
}

/// `[--max-len L] [--per-packet]`.
#[derive(clap::Args)]
pub(super) struct ScopeArgs {
    /// With a `dup` under a star, compare the histories of at most L packets [default: 4]
    #[arg(long, value_name = "L")]
    max_len: Option<usize>,
    /// Compare on single packets only, which scales to networks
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
    let scope = args.scope.scope();
    let comparison = context.engine.compare(&left, &right, scope).inspect_err(|error| {
        if !scope.per_packet && matches!(error.kind(), crate::ErrorKind::Limit("outcomes" | "work"))
        {
            context.remark("note", "`--per-packet` compares larger programs, on single packets");
        }
    })?;
    if let Some(path) = &args.certify {
        context.save_certificate(&context.engine.certify_comparison(&comparison)?, path)?;
    }
    context.answer(&Answer::comparison(&comparison), || {
        let mut text = verdict(comparison.relation, comparison.scope);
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
    Ok(match comparison.is_exact() || scope.max_len.is_some() {
        true => (comparison.relation == Relation::Equal).into(),
        false => Verdict::Undecided,
    })
}
