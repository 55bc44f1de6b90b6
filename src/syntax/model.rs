//! The ways in to the parser, and what a source holds.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::lexer::Token;
use super::names::{Definitions, Names};
use super::parser::{Options, Parser};
use super::theorem::TheoremItem;
use crate::kernel::{Error, Field, Program, Query, Result};
use crate::{Limits, Source};

/// What a source holds.
#[derive(Clone, Debug)]
pub struct Parsed {
    /// The definitions that were given, with those of the source on top.
    pub definitions: Definitions,
    /// Places that are legal but probably not what was meant, each with its source line.
    pub warnings: Vec<String>,
    /// The theorems in the order in which they stand, and whether each was imported.
    pub(crate) theorems: Vec<(Arc<TheoremItem>, bool)>,
    /// The files that were imported.
    pub(crate) imported: Vec<PathBuf>,
    /// The names in [`Options::constants`] that the source does not define.
    pub(crate) unknown_constants: Vec<String>,
    others: Names,
    program: Result<Program>,
}

impl Parsed {
    /// The expression after the definitions; an error if there is none.
    pub fn program(&self) -> Result<Program> {
        self.program.clone()
    }

    /// Whether the source states a theorem, beside those that it imports.
    pub fn has_theorems(&self) -> bool {
        self.theorems.iter().any(|(_, imported)| !imported)
    }

    /// The names in [`Options::constants`] that the source does not define.
    pub fn unknown_constants(&self) -> &[String] {
        &self.unknown_constants
    }

    /// Fails if there is one of the [`Self::unknown_constants`].
    pub fn require_constants(&self) -> Result<()> {
        let unknown = |name| Err(Error::input(format!("the program has no `const {name:.40}`")));
        self.unknown_constants.first().map_or(Ok(()), unknown)
    }

    /// All that is in scope at the end of the source.
    pub fn names(&self) -> Names {
        self.others.with_definitions(&self.definitions)
    }
}

/// Parses any number of definitions and at most one expression, with `known` in scope. It reads no
/// files, so `import` can name only the built-in libraries.
pub fn parse_source(source: &Source, known: &Definitions, limits: &Limits) -> Result<Parsed> {
    parse_model(source, &Names::default().with_definitions(known), &Options::default(), limits)
}

/// [`parse_source`] with every kind of name in scope, and with `options`.
///
/// ```
/// use probnetkat::syntax::{Names, Options, parse_model};
/// use probnetkat::{Limits, Source};
///
/// let source = Source::new("a.pnk", "const loss = 1/10  drop +[loss] skip");
/// let options = Options::default().with_constant("loss", "1/4");
/// let parsed = parse_model(&source, &Names::default(), &options, &Limits::default())?;
/// assert_eq!(parsed.program()?.to_string(), "drop +[1/4] skip");
/// # Ok::<(), probnetkat::Error>(())
/// ```
pub fn parse_model(
    source: &Source,
    known: &Names,
    options: &Options,
    limits: &Limits,
) -> Result<Parsed> {
    read(Parser::new(source, known, options, limits))
}

/// [`parse_model`] on a part of the text. Messages show the whole line.
pub(crate) fn parse_part(
    source: &Source,
    part: Range<usize>,
    known: &Names,
    options: &Options,
    limits: &Limits,
) -> Result<Parsed> {
    read(Parser::within(source, part, known.clone(), options, limits))
}

fn read(mut parser: Parser<'_>) -> Result<Parsed> {
    let program = parser.file()?;
    let (warnings, unknown_constants) = (parser.finish(), parser.unknown_constants());
    let Parser { names: mut others, reading, .. } = parser;
    others.theorems = reading.theorems.iter().map(|(theorem, _)| Arc::clone(theorem)).collect();
    Ok(Parsed {
        definitions: std::mem::take(&mut others.definitions),
        warnings,
        theorems: reading.theorems,
        imported: reading.files,
        unknown_constants,
        others,
        program,
    })
}

/// Reads a whole text as a query, or as an event.
pub(crate) fn parse_question(
    text: &str,
    event: bool,
    known: &Names,
    limits: &Limits,
) -> Result<Query> {
    let source = Source::new(if event { "<event>" } else { "<query>" }, text);
    let options = Options::default();
    let mut parser = Parser::new(&source, known, &options, limits);
    let asked = if event { parser.lone_event()? } else { parser.lone_query()? };
    parser.at.expect(Token::End, "the end").map(|()| asked)
}

/// Reads fields with commas between them, such as `sw, up[0..3]`.
pub fn parse_fields(text: &str, known: &Names, limits: &Limits) -> Result<Vec<Field>> {
    let (source, options) = (Source::new("<fields>", text), Options::default());
    let mut parser = Parser::new(&source, known, &options, limits);
    let fields = parser.fields()?;
    parser.at.expect(Token::End, "`,` or the end").map(|()| fields)
}
