//! A network and a routing scheme, as Python describes them.

use probnetkat::kernel::Prob;
use probnetkat::net::{Backup, DecimalMark, DemandFormat, Failover, Network, Scheme, Topology};
use probnetkat::syntax::parse_number;
use probnetkat::{Error, Limits, Result, Source};
use pyo3::prelude::*;

use crate::programs::Model;
use crate::work::Text;

/// The attributes of Python's `Description`.
#[derive(FromPyObject)]
pub(crate) struct Description {
    /// A built-in network or a generator, in place of `topology`.
    named: Option<String>,
    topology: Option<Text>,
    weight: Option<String>,
    demands: Option<Text>,
    /// The files, folders and matrices of a series, in place of `demands`.
    series: Option<Vec<Text>>,
    hosts: Option<Text>,
    row: Option<usize>,
    decimal: Option<String>,
    unit: Option<String>,
    capacity: Option<String>,
    latency: bool,
    delay: Option<String>,
    loss: Option<String>,
    fail: Vec<(String, String)>,
    fail_directed: Vec<(String, String)>,
    fail_nodes: Vec<String>,
    reroute: bool,
    failover: Option<String>,
    backup: String,
}

/// The weight that is no attribute.
const INVERSE_CAPACITY: &str = "1/capacity";

impl Description {
    /// The network, and the remarks on what was ignored or assumed.
    pub fn network(&self, limits: &Limits) -> Result<(Network, Vec<String>)> {
        let mut notes = Vec::new();
        let mut network = self.bare(limits, &mut notes)?;
        self.load(&mut network, limits, &mut notes)?;
        self.equip(&mut network)?;
        self.damage(&mut network, limits)?;
        notes.extend(network.take_notes());
        notes.extend(network.assumed_units().filter(|_| network.unit().is_none()));
        Ok((network, notes))
    }

    fn bare(&self, limits: &Limits, notes: &mut Vec<String>) -> Result<Network> {
        let attribute = self.weight.as_deref().filter(|weight| *weight != INVERSE_CAPACITY);
        match (&self.topology, self.named.as_deref().unwrap_or_default(), attribute) {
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
        let mut read =
            |text: &Text| text.read(limits).inspect(|source| notes.extend(source.note.clone()));
        let mut format = DemandFormat::default();
        (format.hosts, format.row) = (self.hosts.as_ref().map(&mut read).transpose()?, self.row);
        format.decimal = match self.decimal.as_deref() {
            None => None,
            Some("point") => Some(DecimalMark::Point),
            Some("comma") => Some(DecimalMark::Comma),
            Some(_) => return Err(Error::input("`decimal` is \"point\" or \"comma\"")),
        };
        let mut texts = self.series.iter().flatten().chain(&self.demands);
        if texts.all(|text| matches!(text, Text::Named(..))) {
            // What comes from Python has a decimal point.
            format.decimal = Some(DecimalMark::Point);
        }
        let Some(series) = &self.series else {
            let demands = self.demands.as_ref().map(read).transpose()?;
            return demands.map_or(Ok(()), |source| network.read_demands(&source, &format, limits));
        };
        let mut matrices = Vec::new();
        for text in series {
            match text {
                Text::File(path) => {
                    matrices.extend(Source::files_in(path)?.into_iter().map(Text::File))
                }
                Text::Named(..) => matrices.push(text.clone()),
            }
        }
        network.read_series(matrices.iter().map(read), &format, limits)
    }

    fn equip(&self, network: &mut Network) -> Result<()> {
        self.capacity.iter().try_for_each(|capacity| network.fill_capacities(capacity))?;
        if self.weight.as_deref() == Some(INVERSE_CAPACITY) {
            network.weigh_by_inverse_capacity()?;
        }
        if self.latency { network.measure_latency(self.delay.as_deref()) } else { Ok(()) }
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
        let backup = match self.backup.as_str() {
            "none" => Backup::None,
            "near" => Backup::Near,
            "any" => Backup::Any,
            _ => return Err(Error::input("`backup` is \"none\", \"near\" or \"any\"")),
        };
        let mut failover = chance("failover", &self.failover)?.map(Failover::new);
        failover.iter_mut().for_each(|failover| failover.backup = backup);
        network.set_failover(failover);
        Ok(())
    }
}

/// The attributes of Python's `Routing`.
#[derive(FromPyObject)]
pub(crate) struct Routing {
    pub name: String,
    custom: Option<Model>,
    k: usize,
    seed: u64,
    trees: usize,
}

impl Routing {
    pub fn scheme(&self) -> Result<Scheme> {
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
