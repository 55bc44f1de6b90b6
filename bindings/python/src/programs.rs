//! A parsed text: its definitions, its theorems and its program.

use std::collections::BTreeMap;
use std::sync::Arc;

use probnetkat::kernel::Prob;
use probnetkat::syntax::{Names, Options, Parsed, parse_model, parse_number, print_expanded};
use probnetkat::{Error, Limits, Program, Result, Source};
use pyo3::prelude::*;

use crate::work::{Runner, Text};

#[pyclass(frozen, from_py_object, module = "probnetkat._native")]
#[derive(Clone)]
pub(crate) struct Model(Arc<Guarded>);

/// Drops its contents on a stack that is as deep as they may be.
struct Guarded(Option<Contents>, Limits);

struct Contents {
    program: Result<Program>,
    names: Names,
    /// The text, unless the program was put together from others.
    written: Option<(Source, Parsed)>,
}

impl Drop for Guarded {
    fn drop(&mut self) {
        self.1.with_stack(|| drop(self.0.take()));
    }
}

impl Model {
    fn holding(contents: Contents, limits: &Limits) -> Self {
        Self(Arc::new(Guarded(Some(contents), limits.clone())))
    }

    /// A program that has no text of its own.
    pub fn of(program: Program, names: Names, limits: &Limits) -> Result<Self> {
        limits.admit(&program)?;
        Ok(Self::holding(Contents { program: Ok(program), names, written: None }, limits))
    }

    fn contents(&self) -> &Contents {
        self.0.0.as_ref().expect("only `drop` takes them")
    }

    pub fn program(&self) -> Result<Program> {
        self.contents().program.clone()
    }

    pub fn names(&self) -> &Names {
        &self.contents().names
    }

    pub fn parsed(&self) -> Result<&Parsed> {
        let written = self.contents().written.as_ref();
        written
            .map(|(_, parsed)| parsed)
            .ok_or_else(|| Error::input("this program has no theorems"))
    }

    /// The text that it was read from, or else one that reads back to the same program.
    pub fn source(&self) -> Result<Source> {
        Ok(match &self.contents().written {
            Some((source, _)) => source.clone(),
            None => Source::new(
                "<program>",
                &print_expanded(&self.program()?, self.names().definitions()),
            ),
        })
    }
}

#[pymethods]
impl Model {
    #[staticmethod]
    fn parse(
        py: Python,
        runner: &Runner,
        text: Text,
        constants: BTreeMap<String, String>,
    ) -> PyResult<(Self, Vec<String>)> {
        runner.run(py, move |engine| {
            let (limits, mut options) = (engine.limits(), Options::default().reading_files());
            options.constants = constants;
            let source = text.read(limits)?;
            let parsed = parse_model(&source, &Names::default(), &options, limits)?;
            parsed.require_constants()?;
            let warnings = source.note.iter().chain(&parsed.warnings).cloned().collect();
            let (program, names) = (parsed.program(), parsed.names());
            let contents = Contents { program, names, written: Some((source, parsed)) };
            Ok((Self::holding(contents, limits), warnings))
        })
    }

    /// The names of the definitions without parameters.
    fn defined(&self) -> Vec<String> {
        self.names().definitions().keys().cloned().collect()
    }

    /// The program of `text`, which may use these names.
    fn expression(&self, py: Python, runner: &Runner, text: String) -> PyResult<Self> {
        let model = self.clone();
        runner.run(py, move |engine| {
            let (source, limits) = (Source::new("<expression>", &text), engine.limits());
            let parsed = parse_model(&source, model.names(), &Options::default(), limits)?;
            Self::of(parsed.program()?, parsed.names(), limits)
        })
    }

    /// `operator` on this program and `other`: `&`, `;`, `*`, or `+` with a weight.
    fn combine(
        &self,
        py: Python,
        runner: &Runner,
        operator: String,
        other: Self,
    ) -> PyResult<Self> {
        let model = self.clone();
        runner.run(py, move |engine| {
            let (p, q, limits) = (model.program()?, other.program()?, engine.limits());
            let program = match operator.as_str() {
                "&" => Program::par([p, q]),
                ";" => Program::seq([p, q]),
                "*" => p.star(),
                choice => {
                    let weight = parse_number(choice.trim_start_matches('+'), limits)?;
                    Program::choice(Prob::new(weight)?, p, q)
                }
            };
            Self::of(program, model.names().clone(), limits)
        })
    }

    fn text(&self, py: Python, runner: &Runner) -> PyResult<String> {
        let model = self.clone();
        runner.run(py, move |_| Ok(model.source()?.text))
    }
}
