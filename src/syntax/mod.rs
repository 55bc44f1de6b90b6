//! Text to programs, sets and distributions, and back. `spec/language.md` has the grammar.
//!
//! A [`Program`] prints, through `Display`, as text that [`parse`] reads back to the same tree.

mod cursor;
mod data;
pub(crate) mod diagnostic;
mod json;
pub(crate) mod lexer;
mod number;
mod parser;
mod print;

pub use data::{parse_dist, parse_histories, parse_set};
pub use json::{parse_certificate, parse_json};
pub use number::parse_number;
pub use parser::{Definitions, Parsed, parse_source};

pub(crate) use data::is_dist;
pub(crate) use number::decimal;
pub(crate) use parser::parse_part;
pub(crate) use print::print_file;

use crate::kernel::{Program, Result};
use crate::{Limits, Source};

/// Parses a program under the default limits. [`parse_source`] also gives the warnings.
pub fn parse(text: &str) -> Result<Program> {
    let source = Source::new("<text>", text);
    parse_source(&source, &Definitions::new(), &Limits::default())?.program()
}
