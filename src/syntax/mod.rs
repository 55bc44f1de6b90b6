//! Text to programs, sets and distributions, and back. `spec/language.md` has the grammar.
//!
//! A file is read one item at a time: `parser` makes a syntax tree of it, and `expand` turns that
//! tree into the kernel's [`Program`]. A program prints, through `Display`, as text that [`parse`]
//! reads back to the same tree.

mod ast;
mod cursor;
mod data;
pub(crate) mod diagnostic;
mod expand;
mod json;
pub(crate) mod lexer;
mod lint;
mod location;
mod model;
mod names;
mod number;
pub(crate) mod open;
pub(crate) mod parser;
mod print;
mod scalar;
pub(crate) mod spelling;
pub(crate) mod theorem;

pub use data::{parse_dist, parse_histories, parse_input, parse_set, set_warning};
pub use json::{parse_certificate, parse_json};
pub use location::Location;
pub use model::{Parsed, parse_fields, parse_model, parse_source};
pub use names::{Definitions, Names};
pub use number::parse_number;
pub use parser::Options;
pub use print::print_expanded;

pub(crate) use data::is_dist;
pub(crate) use json::is_tree;
pub(crate) use model::{parse_part, parse_question};
pub(crate) use number::decimal;
pub(crate) use print::print_file;

use crate::kernel::{Program, Result};
use crate::{Limits, Source};

/// Parses a program under the default limits. [`parse_source`] also gives the warnings.
pub fn parse(text: &str) -> Result<Program> {
    let source = Source::new("<text>", text);
    parse_source(&source, &Definitions::new(), &Limits::default())?.program()
}
