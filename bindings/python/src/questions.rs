//! Questions about the output of one program.

use std::collections::BTreeMap;

use probnetkat::ask::{Confidence, Question, Study, Sweep};
use probnetkat::engine::Limit;
use probnetkat::explain::{Page, Request, Subject};
use probnetkat::syntax::{Names, Options, parse_fields, parse_input, parse_model};
use probnetkat::{Dist, Engine, Error, HistorySet, Query, Result, Semantics, Source, export};
use pyo3::prelude::*;
use serde_json::json;

use crate::programs::Model;
use crate::work::{Runner, certified, text};

/// The attributes of Python's `Asked`.
#[derive(FromPyObject)]
pub(crate) struct Asked {
    pub model: Model,
    input: Option<String>,
    given: Option<String>,
    pub n: Option<u32>,
    max_len: Option<usize>,
    pub certify: bool,
}

impl Asked {
    pub fn question(&self, engine: &Engine) -> Result<Question> {
        let event = |text| Query::parse_event(text, self.model.names(), engine.limits());
        Ok(Question::new(self.model.program()?)
            .on(self.input(engine)?)
            .given(self.given.as_deref().map(event).transpose()?)
            .under(Semantics { n: self.n, max_len: self.max_len }))
    }

    fn input(&self, engine: &Engine) -> Result<Dist> {
        self.input.as_ref().map_or(Ok(Dist::dirac(HistorySet::initial())), |input| {
            parse_input(&Source::new("<input>", input), engine.limits())
        })
    }

    /// The input of `user`, which cannot take a distribution.
    pub fn set(&self, user: &str, engine: &Engine) -> Result<HistorySet> {
        let input = self.input(engine)?;
        input.support().next().filter(|_| input.len() == 1).cloned().ok_or_else(|| {
            Error::input(format!("{user} needs a set as its input, and not a distribution"))
        })
    }

    fn query(&self, text: &str, engine: &Engine) -> Result<Query> {
        Query::parse_with(text, self.model.names(), engine.limits())
    }
}

#[pyfunction]
pub(crate) fn evaluate(
    py: Python,
    runner: &Runner,
    asked: Asked,
    marginal: Option<String>,
) -> PyResult<String> {
    runner.run(py, move |engine| {
        let question = &asked.question(engine)?;
        let fields = marginal.map(|text| parse_fields(&text, asked.model.names(), engine.limits()));
        let fields = fields.transpose()?;
        let dist = match &fields {
            Some(fields) => engine.marginal(question, fields)?,
            None => engine.output(question)?,
        };
        let certify = || engine.certify_output(question, fields.as_deref(), &dist);
        text(&json!({
            "dist": dist,
            "certificate": certified(asked.certify, engine, certify)?,
            "warnings": question.warnings(&[], fields.as_deref().unwrap_or_default()),
        }))
    })
}

#[pyfunction]
pub(crate) fn mean(py: Python, runner: &Runner, asked: Asked, query: String) -> PyResult<String> {
    runner.run(py, move |engine| {
        let (question, query) = (&asked.question(engine)?, asked.query(&query, engine)?);
        let means = [engine.mean(question, &query)?];
        let mut json = means[0].json(question);
        let mut warnings = question.warnings(&[query], &[]);
        match &means[0].limit {
            Limit::Unknown(why) if asked.n.is_none() => return Err(why.clone()),
            Limit::Unknown(why) => warnings.push(format!("the limit was not computed: {why}")),
            _ => {}
        }
        json["certificate"] =
            certified(asked.certify, engine, || engine.certify_means(question, &means))?.into();
        json["warnings"] = warnings.into();
        text(&json)
    })
}

#[pyfunction]
pub(crate) fn law(
    py: Python,
    runner: &Runner,
    asked: Asked,
    query: String,
    up_to: Option<u64>,
) -> PyResult<String> {
    runner.run(py, move |engine| {
        let (question, query) = (&asked.question(engine)?, asked.query(&query, engine)?);
        let law = engine.distribution(question, &query, up_to)?;
        let certify = || engine.certify_law(question, &query, &law);
        let certificate = certified(asked.certify, engine, certify)?;
        let warnings = question.warnings(&[query], &[]);
        text(&json!({"law": law, "certificate": certificate, "warnings": warnings}))
    })
}

#[pyfunction]
pub(crate) fn sample(
    py: Python,
    runner: &Runner,
    asked: Asked,
    query: String,
    seed: u64,
    runs: u64,
    confidence: f64,
) -> PyResult<String> {
    runner.run(py, move |engine| {
        let (question, queries) = (&asked.question(engine)?, [asked.query(&query, engine)?]);
        let sample =
            engine.sample(question, &queries, (seed, runs), Confidence::new(confidence)?)?;
        text(&json!({"sample": sample, "warnings": question.warnings(&queries, &[])}))
    })
}

/// The values of a constant: as `pnk sweep --over` takes them, or one by one.
#[derive(FromPyObject)]
pub(crate) enum Values {
    Written(String),
    Listed(Vec<String>),
}

#[pyfunction]
pub(crate) fn sweep(
    py: Python,
    runner: &Runner,
    asked: Asked,
    constants: BTreeMap<String, String>,
    over: Vec<(String, Values)>,
    query: String,
) -> PyResult<String> {
    runner.run(py, move |engine| {
        let (limits, source) = (engine.limits(), asked.model.source()?);
        let sweeps = over.iter().map(|(name, values)| match values {
            Values::Written(text) => Sweep::parse(&format!("{name}={text}"), limits),
            Values::Listed(values) => Sweep::new(name, values, limits),
        });
        let mut study = Study::new(sweeps.collect::<Result<_>>()?, [query]);
        (study.input, study.given) = (asked.input(engine)?, asked.given);
        (study.max_len, study.certify) = (asked.max_len, asked.certify);
        let mut options = Options::default().reading_files();
        options.constants = constants;
        let read = |at: &Options| parse_model(&source, &Names::default(), at, limits);
        let found = engine.study(&study, &options, read)?;
        let mut json = study.json(&found);
        json["plot"] = study.plot(&found).into();
        json["warnings"] = found.warnings.into();
        let made = || found.certificate.ok_or_else(|| Error::input("there is no certificate"));
        json["certificate"] = certified(asked.certify, engine, made)?.into();
        text(&json)
    })
}

#[pyfunction]
pub(crate) fn prism(py: Python, runner: &Runner, asked: Asked) -> PyResult<String> {
    runner.run(py, move |engine| {
        let input = asked.set("a PRISM model", engine)?;
        export::prism(&asked.model.program()?, export::start(&input)?, engine.limits())
    })
}

/// The page of `pnk explain`.
#[pyfunction]
pub(crate) fn explain(
    py: Python,
    runner: &Runner,
    asked: Asked,
    queries: Vec<String>,
    against: Option<Model>,
) -> PyResult<String> {
    runner.run(py, move |engine| {
        let subject = |model: &Model| Ok(Subject::new(model.source()?, model.program()?));
        let mut request = Request::new(subject(&asked.model)?);
        request.input = asked.input.as_ref().map(|_| asked.set("a page", engine)).transpose()?;
        request.against = against.as_ref().map(subject).transpose()?;
        request.queries = queries.iter().map(|q| asked.query(q, engine)).collect::<Result<_>>()?;
        (request.n, request.max_len) = (asked.n, asked.max_len);
        let mut html = Vec::new();
        let written = Page::new(&request, engine.limits())?.write(&mut html);
        written.map_err(|cause| Error::input(cause.to_string()))?;
        Ok(String::from_utf8_lossy(&html).into_owned())
    })
}
