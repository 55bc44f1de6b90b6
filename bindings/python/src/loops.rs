//! Forwarding loops and black holes in any program.

use probnetkat::Result;
use probnetkat::kernel::Field;
use probnetkat::net::{Fate, LoopQuery};
use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::questions::Asked;
use crate::work::{Runner, certified, text};

#[pyfunction]
pub(crate) fn loops(
    py: Python,
    runner: &Runner,
    asked: Asked,
    switch: String,
    wildcards: Vec<String>,
) -> PyResult<String> {
    runner.run(py, move |engine| {
        let (program, mut query) = (asked.model.program()?, LoopQuery::default());
        query.switch = Field::new(&switch)?;
        query.wildcards = wildcards.iter().map(|name| Field::new(name)).collect::<Result<_>>()?;
        query.approximants = asked.n;
        let packets = LoopQuery::packets(&asked.set("a search for loops", engine)?)?;
        let fates = engine.loops(&program, &packets, &query)?;
        let certify = || engine.certify_loops(&program, &fates, &query);
        text(&json!({
            "packets": fates.iter().map(|fate| fate.json(&query)).collect::<Value>(),
            "warnings": Fate::notes(&program, &fates),
            "certificate": certified(asked.certify, engine, certify)?,
        }))
    })
}
