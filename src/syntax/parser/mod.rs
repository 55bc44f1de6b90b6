//! The parser: items in `items`, programs in `program`, arithmetic in `term`, queries in `query`.
//!
//! Every word beyond the kernel's keywords is one only where a name could not stand, and whether
//! `NAME(` starts a call depends on what is defined. So names are looked up while parsing, and each
//! item is expanded before the next is read.

mod hints;
mod items;
mod program;
mod query;
mod term;
mod theorem;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use logos::Logos;
use rustc_hash::FxHashMap;

use super::ast::{Sort, Span};
use super::cursor::Cursor;
use super::diagnostic::Place;
use super::expand::{Expander, Outcome, Tally};
use super::lexer::Token;
use super::names::Names;
use super::open::{Amount, Open};
use super::scalar::Scalar;
use super::theorem::TheoremItem;
use crate::kernel::{Error, Field, Program, Result, Value};
use crate::limits::recurse;
use crate::{Limits, Source};

/// How a source is read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Arithmetic that replaces the definition of each of these constants, in imported files too.
    pub constants: BTreeMap<String, String>,
    /// Texts that `import` finds by these names, before it looks for a file.
    pub texts: BTreeMap<String, String>,
    /// Whether `import` may read files. A path is relative to the folder of the source's name.
    pub read_files: bool,
}

impl Options {
    /// The same options, with `value` for the constant `name`.
    pub fn with_constant(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.constants.insert(name.into(), value.into());
        self
    }

    /// The same options, in which `import "NAME"` gives `text`.
    pub fn with_text(mut self, name: impl Into<String>, text: impl Into<String>) -> Self {
        self.texts.insert(name.into(), text.into());
        self
    }

    /// The same options, with leave to import files.
    pub fn reading_files(self) -> Self {
        Self { read_files: true, ..self }
    }
}

/// What a theorem's variable stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binder {
    Program,
    Predicate,
    Weight,
    Value,
}

/// What a source shares with the files that it imports.
pub(super) struct Reading {
    tally: Tally,
    /// The operands read so far, in all definitions.
    operands: u64,
    pub theorems: Vec<(Arc<TheoremItem>, bool)>,
    /// The place of the last theorem of each name.
    theorem_places: FxHashMap<String, usize>,
    pub files: Vec<PathBuf>,
    /// The real path of the outermost source, if it is a file that imports others.
    root: Option<String>,
    /// The imports that are being read, outermost first, and what the finished ones define.
    importing: Vec<String>,
    imported: FxHashMap<String, Names>,
    /// The constants of the options that have been used.
    replaced: BTreeSet<String>,
}

impl Reading {
    fn new(known: &Names, limits: &Limits) -> Self {
        Self {
            tally: Tally::new(limits),
            operands: 0,
            theorems: known.theorems.iter().map(|theorem| (Arc::clone(theorem), true)).collect(),
            theorem_places: known.theorems.iter().map(|it| it.name.clone()).zip(0..).collect(),
            files: Vec::new(),
            root: None,
            importing: Vec::new(),
            imported: FxHashMap::default(),
            replaced: BTreeSet::new(),
        }
    }
}

pub(crate) struct Parser<'a> {
    pub at: Cursor<'a>,
    /// The variables of the theorem that is being read, by number.
    pub binders: Vec<(String, Binder, Span)>,
    pub(super) names: Names,
    pub(super) reading: Reading,
    options: &'a Options,
    source: Arc<Source>,
    start: usize,
    /// The parameters and indices in scope, by slot.
    slots: Vec<(Field, Sort)>,
    /// One more than the highest slot that has been used.
    reach: usize,
    /// The name that is being defined.
    defining: Option<Field>,
    /// The plain primitives of this item, by their text.
    primitives: FxHashMap<&'a str, Program>,
    /// The plain fractions so far, by the texts above and below the stroke.
    fractions: FxHashMap<(&'a str, &'a str), Scalar>,
    /// For each `(` whose `)` stands before a relation, that relation.
    compared: FxHashMap<usize, Token>,
    depth: usize,
    /// Whether `==`, `<` and their like end the expression, as they do at the top of a claim.
    in_claim: bool,
    /// The depth and place of the first outermost binary operator in the body being read.
    operator: Option<(usize, Span)>,
}

impl<'a> Parser<'a> {
    pub fn new(
        source: &'a Source,
        known: &Names,
        options: &'a Options,
        limits: &'a Limits,
    ) -> Self {
        Self::within(source, 0..source.text.len(), known.clone(), options, limits)
    }

    pub(super) fn within(
        source: &'a Source,
        part: Range<usize>,
        names: Names,
        options: &'a Options,
        limits: &'a Limits,
    ) -> Self {
        Self {
            at: Cursor::within(source, part.clone(), limits),
            binders: Vec::new(),
            reading: Reading::new(&names, limits),
            names,
            options,
            source: Arc::new(source.clone()),
            start: part.start,
            slots: Vec::new(),
            reach: 0,
            defining: None,
            primitives: FxHashMap::default(),
            fractions: FxHashMap::default(),
            compared: compared_brackets(&source.text, part),
            depth: 0,
            in_claim: false,
            operator: None,
        }
    }

    pub fn place(&self, span: Span) -> Place {
        Place { source: Arc::clone(&self.source), span }
    }

    /// The warnings, once the whole text has been read.
    pub fn finish(&mut self) -> Vec<String> {
        self.check_spelling();
        self.reading.tally.lints.finish(&self.names)
    }

    fn check_spelling(&mut self) {
        self.reading.tally.lints.check_spelling(&self.source, self.start..self.at.readable().len());
    }

    /// The constants of the options that no `const` has defined.
    pub(super) fn unknown_constants(&self) -> Vec<String> {
        let given = self.options.constants.keys();
        given.filter(|name| !self.reading.replaced.contains(*name)).cloned().collect()
    }

    /// Makes `name` a variable until the theorem ends, and gives its number.
    pub fn bind(&mut self, name: &str, binder: Binder) -> usize {
        self.binders.push((name.into(), binder, self.at.span.clone()));
        self.binders.len() - 1
    }

    /// Reads and expands one side of a claim. It ends before `==`, `<=`, `>=`, `<`, `>` or a word.
    pub fn side(&mut self) -> Result<Open> {
        let outer = std::mem::replace(&mut self.in_claim, true);
        let side = self.union();
        self.in_claim = outer;
        side.and_then(|side| self.expand(|expander| expander.program(&side)))
    }

    /// Reads and evaluates arithmetic.
    pub fn amount(&mut self) -> Result<Amount> {
        let term = self.term()?;
        self.expand(|expander| expander.amount(&term))
    }

    /// Reads a value, or a variable for one, whose number is then the error of the inner result.
    pub fn value(&mut self) -> Result<Result<Value, usize>> {
        let term = self.operand("a value")?;
        self.expand(|expander| expander.value_or_variable(&term))
    }

    /// The theorems read so far, and whether each was imported or known before.
    pub fn theorems(&self) -> &[(Arc<TheoremItem>, bool)] {
        &self.reading.theorems
    }

    /// The place among [`Self::theorems`] of the last one with this name.
    pub fn theorem_named(&self, name: &str) -> Option<usize> {
        self.reading.theorem_places.get(name).copied()
    }

    /// Reads fields with commas between them, such as `f, up[0..3]`.
    pub fn fields(&mut self) -> Result<Vec<Field>> {
        let mut fields = Vec::new();
        loop {
            let term = self.operand("a field")?;
            fields.extend(self.expand(|expander| expander.fields(&term))?);
            if !self.at.eat(Token::Comma) {
                return Ok(fields);
            }
        }
    }

    fn expand<T>(&mut self, expand: impl FnOnce(&mut Expander<'_>) -> Outcome<T>) -> Result<T> {
        Expander::run((&self.names, self.at.limits, &self.source), &mut self.reading.tally, expand)
    }

    /// Reads and expands an expression that must have no variables.
    fn closed(&mut self) -> Result<Program> {
        let expr = self.enclosed(Self::union)?;
        let open = self.expand(|expander| expander.program(&expr))?;
        let cause = "a variable cannot stand here";
        open.closed().cloned().ok_or_else(|| self.error(expr.span.clone(), cause, None))
    }

    fn error(&self, span: Span, cause: impl Into<String>, help: Option<&str>) -> Error {
        self.at.error(span, &Error::input(cause), help)
    }

    /// Every recursion of the grammar passes through here.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth += 1;
        self.reading.operands += 1;
        let limits = self.at.limits;
        let within =
            limits.admit_depth(self.depth).and_then(|()| limits.admit_size(self.reading.operands));
        within.map_err(|cause| self.at.error(self.at.span.clone(), &cause, None))?;
        let result = recurse(|| read(self));
        self.depth -= 1;
        result
    }

    /// Reads what stands between brackets or keywords, where no sign of a claim can end it.
    fn enclosed<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::replace(&mut self.in_claim, false);
        let result = read(self);
        self.in_claim = outer;
        result
    }

    fn keyword(&mut self, word: &str, help: &str) -> Result<()> {
        match self.at.eat_word(word) {
            true => Ok(()),
            false => Err(self.at.unexpected(&format!("`{word}`"), Some(help))),
        }
    }

    /// Gives `name` the next slot.
    fn push_slot(&mut self, name: Field, sort: Sort, span: Span) -> Result<()> {
        const MOST: usize = 256;
        if self.slots.len() == MOST {
            let cause = format!("at most {MOST} parameters and indices can be in scope");
            return Err(self.error(span, cause, None));
        }
        self.slots.push((name, sort));
        Ok(())
    }

    /// The slot of `word`, which stands at `span` as something of this `sort`.
    fn use_slot(&mut self, word: &str, sort: Sort, span: &Span) -> Result<Option<usize>> {
        let Some(slot) = self.slots.iter().rposition(|(name, _)| name.as_str() == word) else {
            return Ok(None);
        };
        self.reach = self.reach.max(slot + 1);
        let (cause, help) = match std::mem::replace(&mut self.slots[slot].1, sort) {
            Sort::Program if sort == Sort::Scalar => {
                ("a program elsewhere, and a number, a value or a field here", "use two parameters")
            }
            Sort::Scalar if sort == Sort::Program => {
                ("a number, a value or a field, and not a program", hints::BRACKETS)
            }
            _ => return Ok(Some(slot)),
        };
        Err(self.error(span.clone(), format!("`{word:.40}` is {cause}"), Some(help)))
    }
}

/// Whether `in`, which these tokens follow, starts a range. Otherwise it is a name.
fn starts_range<'t>(mut after: impl Iterator<Item = (Token, &'t str)>) -> bool {
    match after.next() {
        Some((Token::Word, word)) => word != "theorem",
        Some((token, _)) => matches!(token, Token::Number | Token::Open | Token::OpenCurly),
        None => false,
    }
}

/// The brackets that hold arithmetic and not a program, as in `(i + 1) = j`: where each opens, and
/// the token after it.
fn compared_brackets(text: &str, part: Range<usize>) -> FxHashMap<usize, Token> {
    let (mut found, text) = (FxHashMap::default(), &text[part.clone()]);
    let may_follow = |(end, _): (usize, &str)| {
        text[end + 1..].trim_start().starts_with(['=', '!', '<', '>', '≠', '≤', '≥', 'i', '/'])
    };
    if !text.match_indices(')').any(may_follow) {
        return found;
    }
    let (mut lexer, mut open, mut closed) = (Token::lexer(text), Vec::new(), None);
    while let Some(token) = lexer.next() {
        let token = token.unwrap_or(Token::Unknown);
        if let Some(start) = closed.take() {
            let mut rest = lexer.clone();
            let after = std::iter::from_fn(|| Some((rest.next()?.ok()?, rest.slice())));
            if program::relation(token).is_some() || (lexer.slice() == "in" && starts_range(after))
            {
                found.insert(part.start + start, token);
            }
        }
        match token {
            Token::Open => open.push(lexer.span().start),
            Token::Close => closed = open.pop(),
            Token::OpenComment => break,
            _ => {}
        }
    }
    found
}
