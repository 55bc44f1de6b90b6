//! Theorems, and the checking of certificates.

use probnetkat::prove::Settings;
use probnetkat::syntax::parse_certificate;
use pyo3::prelude::*;
use serde_json::json;

use crate::programs::Model;
use crate::work::{Runner, Text, text};

#[pyfunction]
pub(crate) fn prove(py: Python, runner: &Runner, model: Model) -> PyResult<String> {
    runner.run(py, move |engine| {
        let report = probnetkat::prove::prove(model.parsed()?, engine, &Settings::default())?;
        text(&json!({
            "theorems": report.theorems,
            "texts": report.theorems.iter().map(ToString::to_string).collect::<Vec<_>>(),
            "certificate": report.certificate.as_ref().map(text).transpose()?,
        }))
    })
}

/// The statement that the kernel has verified, in words and as JSON.
#[pyfunction]
pub(crate) fn check(
    py: Python,
    runner: &Runner,
    certificate: Text,
    against: Vec<Model>,
) -> PyResult<(String, String)> {
    runner.run(py, move |engine| {
        let source = certificate.read(engine.limits())?;
        let theorem = engine.check(&parse_certificate(&source, engine.limits())?)?;
        let named = |model: &Model| Ok((model.source()?.name, model.program()?));
        if !against.is_empty() {
            let programs = against.iter().map(named).collect::<probnetkat::Result<Vec<_>>>()?;
            theorem.statement().is_about(&programs)?;
        }
        Ok((theorem.statement().to_string(), text(theorem.statement())?))
    })
}
