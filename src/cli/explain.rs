//! `pnk explain`.

use super::{Context, Verdict};
use crate::kernel::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args, _: &Context) -> Result<Verdict> {
    Err(Error::input("`pnk explain` is not implemented"))
}
