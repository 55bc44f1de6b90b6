//! An answer on its way to be marked, and the mark that it gets.

use std::cell::RefCell;
use std::fmt;

use serde::Serialize;

use crate::kernel::{Dist, ErrorKind, History, HistorySet, Program, Result, Semantics};
use crate::syntax::{Definitions, Names, Options, Parsed, is_dist, is_tree};
use crate::syntax::{parse_dist, parse_json, parse_model};
use crate::{Engine, Source};

/// A student's answer, with what is needed to read it and run it.
#[derive(Debug)]
pub struct Attempt<'a> {
    pub(super) source: &'a Source,
    pub(super) engine: &'a Engine,
    known: Names,
    options: Options,
    warnings: RefCell<Vec<String>>,
}

/// What a lesson makes of an answer. It prints as `pnk tutorial --check` shows it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Mark {
    /// Whether the answer does what was asked.
    pub right: bool,
    /// What was established and how far, or else a case in which the answer fails.
    pub reason: String,
    /// The output of a wrong program in that case.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gave: Option<String>,
}

impl<'a> Attempt<'a> {
    /// The answer in `source`, to be run by `engine`.
    pub fn new(source: &'a Source, engine: &'a Engine) -> Self {
        let (known, options, warnings) = Default::default();
        Self { source, engine, known, options, warnings }
    }

    /// The same answer, to be read with `known` in scope and with `options`.
    pub fn within(self, known: Names, options: Options) -> Self {
        Self { known, options, ..self }
    }

    /// The parser's warnings about the answer, once it has been marked.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.borrow().clone()
    }

    /// The answer as a program, in which the exercise's own `names` are defined too.
    pub(super) fn program(&self, names: &Definitions) -> Result<Program> {
        if is_tree(self.source) {
            return parse_json(self.source, self.engine.limits());
        }
        self.parsed(names)?.program()
    }

    /// The answer as a file, likewise.
    pub(super) fn parsed(&self, names: &Definitions) -> Result<Parsed> {
        let mut all = self.known.definitions().clone();
        all.extend(names.clone());
        let known = self.known.with_definitions(&all);
        let parsed = parse_model(self.source, &known, &self.options, self.engine.limits())?;
        self.warnings.replace(parsed.warnings.clone());
        Ok(parsed)
    }

    /// The answer as a distribution on single packets: itself, or its output on the default input.
    pub(super) fn distribution(&self) -> Result<Dist> {
        if !is_tree(self.source) && is_dist(self.source, self.engine.limits()) {
            return Ok(parse_dist(self.source, self.engine.limits())?.restrict_len(1));
        }
        let program = self.program(&Definitions::new())?;
        self.engine.eval(&program, &HistorySet::initial(), Semantics::restricted(1))
    }

    /// A wrong mark, with the output of `program` on `input` unless that is too large to find.
    pub(super) fn wrong(&self, reason: String, program: &Program, input: &HistorySet) -> Mark {
        self.wrong_up_to(0, reason, program, input)
    }

    /// The same. An output that has no end is shown at least as far as histories of `length`.
    pub(super) fn wrong_up_to(
        &self,
        length: usize,
        reason: String,
        program: &Program,
        input: &HistorySet,
    ) -> Mark {
        /// The packets by which histories may grow, in an output that has no end.
        const GROWTH: usize = 4;
        let mark = Mark::wrong(reason);
        let longest = length.max(input.iter().map(History::len).max().unwrap_or(0) + GROWTH);
        let (output, cut) = match self.engine.eval(program, input, Semantics::LIMIT) {
            Err(error) if error.kind() == ErrorKind::Unbounded => (
                self.engine.eval(program, input, Semantics::restricted(longest)),
                format!(", up to length {longest}"),
            ),
            output => (output, String::new()),
        };
        match output {
            Ok(output) => mark.showing(&format!("on the input {input}{cut}"), &output),
            Err(_) => mark,
        }
    }
}

impl Mark {
    pub(super) fn right(reason: impl Into<String>) -> Self {
        Self { right: true, reason: reason.into(), gave: None }
    }

    pub(super) fn wrong(reason: impl Into<String>) -> Self {
        Self { right: false, ..Self::right(reason) }
    }

    /// The same mark, with the first outcomes of `output`, which the answer gave on this `occasion`.
    pub(super) fn showing(self, occasion: &str, output: &Dist) -> Self {
        const MOST_OUTCOMES: usize = 8;
        const MOST_COLUMNS: usize = 200;
        let mut text = format!("{occasion}, your answer gives");
        for (set, p) in output.iter().take(MOST_OUTCOMES) {
            let line = format!("{p}  {set}");
            let cut = if line.chars().nth(MOST_COLUMNS).is_some() { " …" } else { "" };
            text += &format!("\n  {line:.MOST_COLUMNS$}{cut}");
        }
        if let more @ 1.. = output.len().saturating_sub(MOST_OUTCOMES) {
            text += &format!("\n  … and {more} more");
        }
        Self { gave: Some(text), ..self }
    }
}

impl fmt::Display for Mark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", if self.right { "right" } else { "not yet" }, self.reason)?;
        self.gave.iter().try_for_each(|gave| write!(f, "\n{gave}"))
    }
}
