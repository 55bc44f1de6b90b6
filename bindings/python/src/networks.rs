//! A network, and its figures under a routing scheme.

use std::sync::Arc;

use probnetkat::kernel::Prob;
use probnetkat::net::{
    DecimalMark, DemandFormat, Failover, Metrics, Network, Options, Scheme, Topology,
};
use probnetkat::syntax::{Names, parse_number};
use probnetkat::{Error, Limits, Result};
use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::programs::Model;
use crate::work::{Runner, Text, certified, text};

/// The attributes of Python's `Description`.
#[derive(FromPyObject)]
pub(crate) struct Description {
    /// A built-in network or a generator, in place of `topology`.
    named: Option<String>,
    topology: Option<Text>,
    weight: Option<String>,
    demands: Option<Text>,
    unit: Option<String>,
    capacity: Option<String>,
    latency: bool,
    loss: Option<String>,
    fail: Vec<(String, String)>,
    fail_directed: Vec<(String, String)>,
    fail_nodes: Vec<String>,
    reroute: bool,
    failover: Option<String>,
}

impl Description {
    fn bare(&self, limits: &Limits, notes: &mut Vec<String>) -> Result<Network> {
        match (&self.topology, self.named.as_deref().unwrap_or_default(), self.weight.as_deref()) {
            (Some(text), _, weight) => {
                let source = text.read(limits)?;
                notes.extend(source.note.clone());
                Topology::read(&source, weight, limits).map(Network::new)
            }
            (None, _, Some(_)) => Err(Error::input("a built-in topology has no weights")),
            (None, "abilene", _) => Ok(Network::abilene()),
            (None, "4cycle", _) => Ok(Network::four_cycle()),
            (None, generator, _) => Topology::generate(generator, limits).map(Network::new),
        }
    }

    fn load(&self, network: &mut Network, limits: &Limits, notes: &mut Vec<String>) -> Result<()> {
        self.unit.iter().try_for_each(|unit| network.set_unit(unit))?;
        if let Some(demands) = &self.demands {
            let (source, mut format) = (demands.read(limits)?, DemandFormat::default());
            format.decimal = matches!(demands, Text::Named(..)).then_some(DecimalMark::Point);
            notes.extend(source.note.clone());
            network.read_demands(&source, &format, limits)?;
        }
        self.capacity.iter().try_for_each(|capacity| network.fill_capacities(capacity))?;
        if self.latency { network.measure_latency(None) } else { Ok(()) }
    }

    fn damage(&self, network: &mut Network, limits: &Limits) -> Result<()> {
        let chance = |name, text: &Option<String>| {
            let read =
                |text| parse_number(text, limits).and_then(Prob::new).map_err(|e| e.at(name));
            text.as_deref().map(read).transpose()
        };
        chance("loss", &self.loss)?.iter().for_each(|loss| network.set_loss(loss));
        self.fail.iter().try_for_each(|(a, b)| network.fail(a, b))?;
        self.fail_directed.iter().try_for_each(|(a, b)| network.fail_directed(a, b))?;
        self.fail_nodes.iter().try_for_each(|switch| network.fail_switch(switch))?;
        network.set_reroute(self.reroute);
        network.set_failover(chance("failover", &self.failover)?.map(Failover::new));
        Ok(())
    }
}

/// The attributes of Python's `Routing`.
#[derive(FromPyObject)]
pub(crate) struct Routing {
    name: String,
    custom: Option<Model>,
    k: usize,
    seed: u64,
    trees: usize,
}

impl Routing {
    fn scheme(&self) -> Result<Scheme> {
        let Self { k, seed, trees, .. } = *self;
        if let Some(model) = &self.custom {
            return model.program().map(Scheme::Custom);
        }
        Ok(match self.name.parse()? {
            Scheme::Ksp { .. } => Scheme::Ksp { k },
            Scheme::Multi { .. } => Scheme::Multi { k },
            Scheme::Raecke { .. } => Scheme::Raecke { seed, trees },
            plain => plain,
        })
    }
}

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
            let (limits, mut notes) = (engine.limits(), Vec::new());
            let mut network = description.bare(limits, &mut notes)?;
            description.load(&mut network, limits, &mut notes)?;
            description.damage(&mut network, limits)?;
            notes.extend(network.take_notes());
            notes.extend(network.assumed_units().filter(|_| network.unit().is_none()));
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
                "map": drawn.then(map),
                "certificate": certified(certify, engine, made)?,
            }))
        })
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
