//! The `theorem` item.

use super::parser::Parser;
use crate::kernel::Result;

/// A theorem as it is written.
#[derive(Debug)]
pub(crate) struct TheoremItem;

/// Reads what follows the word `theorem`.
pub(super) fn parse(parser: &mut Parser<'_>) -> Result<TheoremItem> {
    Err(parser.at.unexpected("a program", Some("this build reads no theorems")))
}

/// The text of the built-in library with this name.
pub(super) fn builtin(_name: &str) -> Option<&'static str> {
    None
}
