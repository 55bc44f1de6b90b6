//! A network, and its figures under a routing scheme.

use std::sync::Arc;

use probnetkat::Error;
use probnetkat::net::{Detour, Element, Metrics, Network, Options, Scenario, Sweep};
use probnetkat::syntax::Names;
use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::description::{Description, Routing};
use crate::programs::Model;
use crate::work::{Runner, certified, text};

fn figures(metrics: &Metrics) -> Value {
    json!({
        "throughput": metrics.throughput,
        "mean_hops": metrics.mean_hops,
        "mean_latency": metrics.mean_latency,
        "max_load": metrics.max_load,
        "max_congestion": metrics.max_congestion,
        "loads": metrics.loads,
    })
}

#[pyclass(frozen, module = "probnetkat._native")]
pub(crate) struct Net(Arc<Network>);

#[pymethods]
impl Net {
    /// The network, and the remarks on what was ignored or assumed.
    #[staticmethod]
    fn build(
        py: Python,
        runner: &Runner,
        description: Description,
    ) -> PyResult<(Self, Vec<String>)> {
        runner.run(py, move |engine| {
            let (network, notes) = description.network(engine.limits())?;
            Ok((Self(Arc::new(network)), notes))
        })
    }

    fn switches(&self) -> Vec<&str> {
        self.0.topology().switches().collect()
    }

    fn links(&self) -> Vec<(&str, &str)> {
        self.0.topology().links().collect()
    }

    /// The figures, and a map of the loads in the limit if the network is small.
    fn analyse(
        &self,
        py: Python,
        runner: &Runner,
        routing: Routing,
        n: Option<u32>,
        throughput_only: bool,
        certify: bool,
    ) -> PyResult<String> {
        let (network, mut options) = (Arc::clone(&self.0), Options::default());
        (options.approximants, options.throughput_only, options.certify) =
            (n, throughput_only, certify);
        runner.run(py, move |engine| {
            let found =
                network.model(&routing.scheme()?, engine.limits())?.analyse(engine, &options)?;
            let made = || found.certificate.ok_or_else(|| Error::input("there is no certificate"));
            let drawn = !throughput_only && network.topology().switches().len() <= MOST_DRAWN;
            let map = || network.maps(&[(&routing.name, &found.limit)], engine.limits()).ok();
            text(&json!({
                "limit": figures(&found.limit),
                "approximants": found.approximants.iter().map(figures).collect::<Value>(),
                "offered": found.offered,
                "map": drawn.then(map),
                "certificate": certified(certify, engine, made)?,
            }))
        })
    }

    /// The figures of each matrix of the series.
    fn series(
        &self,
        py: Python,
        runner: &Runner,
        routing: Routing,
        throughput_only: bool,
    ) -> PyResult<String> {
        let (network, mut options) = (Arc::clone(&self.0), Options::default());
        options.throughput_only = throughput_only;
        runner.run(py, move |engine| {
            let (whole, mut rows) =
                (network.model(&routing.scheme()?, engine.limits())?, Vec::new());
            for matrix in whole.series(engine.limits())? {
                let (label, model) = matrix?;
                let found = model.analyse(engine, &options).map_err(|e| e.at(label))?;
                rows.push((label, model.total_demand(), found.limit));
            }
            let limits = rows.iter().map(|(.., limit)| limit).collect();
            let matrices =
                rows.iter().map(|(label, total, limit)| json!([label, total, figures(limit)]));
            text(&json!({
                "matrices": matrices.collect::<Value>(),
                "plot": network.charts("matrix", &[(&routing.name, limits)]),
            }))
        })
    }

    /// The figures under each set of up to `most` failed links, or else switches.
    fn sweep(
        &self,
        py: Python,
        runner: &Runner,
        routing: Routing,
        most: usize,
        nodes: bool,
        throughput_only: bool,
    ) -> PyResult<String> {
        let (network, mut sweep) = (Arc::clone(&self.0), Sweep::default());
        sweep.element = if nodes { Element::Switch } else { Element::Link };
        (sweep.most, sweep.throughput_only) = (most, throughput_only);
        runner.run(py, move |engine| {
            let all = network.model(&routing.scheme()?, engine.limits())?.sweep(engine, &sweep)?;
            let row = |Scenario { links, switches, metrics, busiest, .. }: &Scenario| {
                json!([links, switches, figures(metrics), busiest])
            };
            let limits = all.iter().map(|scenario| &scenario.metrics).collect();
            text(&json!({
                "scenarios": all.iter().map(row).collect::<Value>(),
                "plot": network.charts("sets of failures, worst first", &[(&routing.name, limits)]),
            }))
        })
    }

    fn hazards(&self, py: Python, runner: &Runner, routing: Routing) -> PyResult<String> {
        let network = Arc::clone(&self.0);
        runner.run(py, move |engine| {
            let found =
                network.model(&routing.scheme()?, engine.limits())?.hazards(engine, None)?;
            let (revisit, detour) =
                (&found.revisits.limit, |Detour { from, to, route, .. }: &_| {
                    json!([from, to, route])
                });
            let missing = |why| format!("the probability of a revisit was not computed: {why}");
            text(&json!({
                "loops": found.loops.iter().map(detour).collect::<Value>(),
                "black_holes": found.black_holes,
                "revisit": revisit.as_ref().ok(),
                "undelivered": found.undelivered,
                "warnings": Vec::from_iter(revisit.as_ref().err().map(missing)),
            }))
        })
    }

    fn optimum(&self, py: Python, runner: &Runner) -> PyResult<f64> {
        let network = Arc::clone(&self.0);
        runner.run(py, move |engine| network.optimum(engine.limits()))
    }

    fn program(&self, py: Python, runner: &Runner, routing: Routing) -> PyResult<Model> {
        let network = Arc::clone(&self.0);
        runner.run(py, move |engine| {
            let model = network.model(&routing.scheme()?, engine.limits())?;
            Model::of(model.program().clone(), Names::default(), engine.limits())
        })
    }

    /// The topology as SVG, unless it is too large to make out.
    fn map(&self, py: Python, runner: &Runner) -> PyResult<Option<String>> {
        let network = Arc::clone(&self.0);
        let drawn = network.topology().switches().len() <= MOST_DRAWN;
        runner.run(py, move |engine| drawn.then(|| network.maps(&[], engine.limits())).transpose())
    }
}

/// The most switches on a map.
const MOST_DRAWN: usize = 100;
