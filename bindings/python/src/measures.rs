//! Sets and distributions, their order and their views, and the order between programs.

use probnetkat::engine::{Order, Transform};
use probnetkat::kernel::{Basis, Field, Scope, View};
use probnetkat::syntax::{parse_dist, parse_histories};
use probnetkat::{Engine, History, Result, Source};
use pyo3::prelude::*;
use serde_json::json;

use crate::programs::Model;
use crate::questions::Asked;
use crate::work::{Runner, certified, text};

fn read_histories(written: &str, engine: &Engine) -> Result<Vec<History>> {
    parse_histories(&Source::new("<set>", written), engine.limits())
}

/// The histories of a set, in the order written.
#[pyfunction]
pub(crate) fn histories(py: Python, runner: &Runner, written: String) -> PyResult<String> {
    runner.run(py, move |engine| text(&read_histories(&written, engine)?))
}

#[pyfunction]
pub(crate) fn set_warning(written: &str) -> Option<&'static str> {
    probnetkat::syntax::set_warning(written)
}

#[pyfunction]
pub(crate) fn read_distribution(py: Python, runner: &Runner, written: String) -> PyResult<String> {
    let source = Source::new("<distribution>", &written);
    runner.run(py, move |engine| text(&parse_dist(&source, engine.limits())?))
}

#[pyfunction]
pub(crate) fn order(py: Python, runner: &Runner, left: Asked, right: Asked) -> PyResult<String> {
    runner.run(py, move |engine| {
        let output = |asked: &Asked| engine.output(&asked.question(engine)?);
        let (mu, nu) = (output(&left)?, output(&right)?);
        let order = engine.order(&mu, &nu)?;
        let certificate = certified(left.certify, engine, || Ok(order.certificate(&mu, &nu)))?;
        text(&match order {
            Order::Holds(coupling) => json!({"coupling": coupling, "certificate": certificate}),
            Order::Fails(open) => {
                let masses = [mu, nu].map(|m| m.mass(|c| open.contains(c)));
                json!({"open": open, "masses": masses, "certificate": certificate})
            }
        })
    })
}

/// The restriction of an output to some histories, or else its transform on them. Longer histories
/// do not matter to either, which makes every limit exact.
#[pyfunction]
pub(crate) fn view(
    py: Python,
    runner: &Runner,
    asked: Asked,
    written: String,
    transform: bool,
) -> PyResult<String> {
    runner.run(py, move |engine| {
        let (whole, basis) = (asked.question(engine)?, read_histories(&written, engine)?);
        let mut near = whole.clone();
        near.semantics.max_len = Some(basis.iter().map(History::len).max().unwrap_or(0));
        let dist = engine.output(&near)?;
        let (mut json, view) = if transform {
            let Transform { scott, cantor, .. } =
                engine.transform(&dist, &Basis::new(basis.clone())?)?;
            let json = json!({"basis": basis, "scott": scott, "cantor": cantor});
            (json, View::Transform { basis, scott, cantor })
        } else {
            let to = basis.into_iter().collect();
            let result = dist.restrict(&to);
            (json!({"dist": result}), View::Restrict { to, result })
        };
        let certify = || engine.certify_view(&whole.program, &whole.input, whole.semantics, view);
        json["certificate"] = certified(asked.certify, engine, certify)?.into();
        text(&json)
    })
}

/// The attributes of Python's `Pair`.
#[derive(FromPyObject)]
pub(crate) struct Pair {
    left: Model,
    right: Model,
    per_packet: bool,
    max_len: Option<usize>,
    modulo: Vec<String>,
    certify: bool,
}

#[pyfunction]
pub(crate) fn compare(py: Python, runner: &Runner, pair: Pair) -> PyResult<String> {
    runner.run(py, move |engine| {
        let Pair { left, right, per_packet, max_len, modulo, certify } = pair;
        let modulo = modulo.iter().map(|name| Field::new(name)).collect::<Result<Vec<_>>>()?;
        let scope = Scope { per_packet, max_len };
        let found = engine.compare_modulo(&left.program()?, &right.program()?, scope, &modulo)?;
        text(&json!({
            "relation": found.relation,
            "undecided": found.is_undecided(),
            "below": found.below(),
            "above": found.above(),
            "not_below": found.not_below,
            "not_above": found.not_above,
            "text": found.to_string(),
            "certificate": certified(certify, engine, || engine.certify_comparison(&found))?,
        }))
    })
}
