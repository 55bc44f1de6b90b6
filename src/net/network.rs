//! A topology with its traffic and its failures.

use std::borrow::Cow;
use std::sync::Arc;

use dashu_ratio::RBig;
use indexmap::IndexMap;

use super::demands::{Demand, DemandFormat, Demands, Loader};
use super::failover::Failover;
use super::quantity::{DecimalMark, Quantity, Unit};
use super::topology::{Finder, HAS_DEMANDS, Topology, listed};
use crate::kernel::{Error, Prob, Result};
use crate::{Limits, Source};

/// The text of the file in `examples/networks` with this name.
macro_rules! example {
    ($name:literal) => {
        Source::new($name, include_str!(concat!("../../examples/networks/", $name)))
    };
}

/// A topology, the demands on it, and the links that lose packets.
pub struct Network {
    pub(super) topology: Topology,
    /// None stands for 1 between all pairs of endpoints.
    demands: Option<Demands>,
    /// The unit of the demands and loads, if it is known.
    unit: Option<Unit>,
    /// The matrices of a series, with their labels. `demands` is then their sum.
    pub(super) series: Vec<(String, Demands)>,
    /// The switches that have failed. Their links drop everything.
    pub(super) failed: Vec<u32>,
    /// Whether routes avoid the links that drop everything.
    pub(super) reroutes: bool,
    pub(super) failover: Option<Failover>,
    /// Each link's delay in milliseconds, if the latency is wanted.
    pub(super) delays: Option<Vec<RBig>>,
}

impl Network {
    /// A network in which each endpoint sends 1 to each other endpoint.
    pub fn new(topology: Topology) -> Self {
        let (demands, unit, series, failed, reroutes, failover, delays) = Default::default();
        Self { topology, demands, unit, series, failed, reroutes, failover, delays }
    }

    /// Internet2's Abilene backbone, with the topology and demands that SNDlib publishes.
    pub fn abilene() -> Self {
        Self::built_in(&example!("abilene.dot"), &example!("abilene.dem"))
    }

    /// The four-switch cycle of the paper's §2, with its demands.
    pub fn four_cycle() -> Self {
        Self::built_in(&example!("4cycle.dot"), &example!("4cycle.dem"))
    }

    fn built_in(topology: &Source, demands: &Source) -> Self {
        let limits = &Limits::default();
        let mut network = Self::new(Topology::read(topology, None, limits).expect("it is DOT"));
        network.read_demands(demands, &DemandFormat::default(), limits).expect("they are demands");
        network
    }

    /// Its topology.
    pub fn topology(&self) -> &Topology {
        &self.topology
    }

    /// Hands over the remarks on what was ignored or assumed since the last call.
    pub fn take_notes(&mut self) -> Vec<String> {
        std::mem::take(&mut self.topology.notes)
    }

    /// The unit of the demands and the loads, if it is known.
    pub fn unit(&self) -> Option<&str> {
        self.unit.as_ref().map(|unit| unit.name.as_str())
    }

    /// Says that bare demands are in a unit such as `Mbps`. Demands that are read afterwards with
    /// a unit of their own are converted to it.
    pub fn set_unit(&mut self, unit: &str) -> Result<()> {
        let unknown = || Error::input(format!("`{unit:.40}` is not a unit such as bps or Mbps"));
        self.unit = Some(Unit::parse(unit).ok_or_else(unknown)?);
        Ok(())
    }

    /// Replaces the demands by those of a list, a matrix with labels, or a file of SNDlib, REPETITA,
    /// TOTEM or TopoHub. Of a series it takes one matrix.
    pub fn read_demands(
        &mut self,
        source: &Source,
        format: &DemandFormat,
        limits: &Limits,
    ) -> Result<()> {
        let mut loader = self.loader(format, limits);
        let demands = loader.one(source)?;
        let Loader { unit, notes, .. } = loader;
        (self.demands, self.unit, self.series) = (Some(demands), unit, Vec::new());
        self.topology.notes.retain(|note| !note.ends_with(HAS_DEMANDS));
        self.topology.notes.extend(notes.iter().map(|note| format!("{}: {note}", source.name)));
        Ok(())
    }

    fn loader<'a>(&'a self, format: &'a DemandFormat, limits: &'a Limits) -> Loader<'a> {
        Loader {
            topology: &self.topology,
            format,
            limits,
            unit: self.unit.clone(),
            notes: Vec::new(),
        }
    }

    /// Reads all the matrices of these files as one series, for [`Model::series`](super::Model::series).
    /// The network's own demands become their sum.
    pub fn read_series(
        &mut self,
        sources: impl IntoIterator<Item = Result<Source>>,
        format: &DemandFormat,
        limits: &Limits,
    ) -> Result<()> {
        let mut loader = self.loader(format, limits);
        let (mut series, mut all) = (Vec::new(), Vec::new());
        let mut notes = IndexMap::<String, (String, usize)>::new();
        for (file, source) in sources.into_iter().enumerate() {
            let source = source?;
            let matrices = loader.all(&source)?;
            let name = source.name.rsplit(['/', '\\']).next().unwrap_or_default();
            let several = matrices.len() > 1;
            for matrix in matrices {
                all.extend(matrix.demands.list.iter().cloned());
                limits
                    .admit_states(all.len(), "demands in a series")
                    .map_err(|e| e.at(&source.name))?;
                let label = match matrix.label {
                    Some(label) if several && file > 0 => format!("{name}:{label}"),
                    label => label.unwrap_or_else(|| name.into()),
                };
                series.push((label, matrix.demands));
            }
            for note in loader.notes.drain(..) {
                // Many files have the same note, but for the count in brackets.
                let kind = note.split(" (").next().unwrap_or_default().to_owned();
                notes.entry(kind).or_insert_with(|| (format!("{}: {note}", source.name), 0)).1 += 1;
            }
        }
        if series.is_empty() {
            return Err(Error::input("the series has no matrix with any traffic"));
        }
        let unit = loader.unit;
        (self.demands, self.unit, self.series) = (Some(Demands::new(all, limits)?), unit, series);
        self.topology.notes.retain(|note| !note.ends_with(HAS_DEMANDS));
        self.topology.notes.extend(notes.into_values().map(|(note, files)| match files {
            1 => note,
            _ => format!("{note}; {files} files have this note"),
        }));
        Ok(())
    }

    /// Replaces the demands by 1 for each (source, destination).
    pub fn set_pairs(&mut self, pairs: &[(&str, &str)]) -> Result<()> {
        let demand = |finder: &Finder<'_>, &(from, to): &(&str, &str)| match [from, to]
            .map(|n| finder.find(n))
        {
            [Ok(a), Ok(b)] if a == b => Err(Error::input(format!("`{from}` would send to itself"))),
            [from, to] => Ok(Demand { from: from?, to: to?, amount: RBig::ONE }),
        };
        let (list, _): (Vec<_>, _) = self
            .topology
            .finding(|finder| pairs.iter().map(|pair| demand(finder, pair)).collect())?;
        if list.is_empty() {
            return Err(Error::input("there are no demands"));
        }
        (self.demands, self.series) = (Some(Demands::new(list, &Limits::default())?), Vec::new());
        Ok(())
    }

    pub(super) fn demands(&self, limits: &Limits) -> Result<Cow<'_, Demands>> {
        match &self.demands {
            Some(demands) => Ok(Cow::Borrowed(demands)),
            None => Demands::all_pairs(&self.topology, limits).map(Cow::Owned),
        }
    }

    /// Makes every link drop with this probability, in place of any earlier loss or failure.
    pub fn set_loss(&mut self, loss: &Prob) {
        let Topology { links, notes, .. } = &mut self.topology;
        if links.iter().any(|link| link.loss.as_deref().is_some_and(|own| own != loss)) {
            notes.push(format!("the loss {loss:.40} replaces the losses of single links"));
        }
        let loss = Arc::new(loss.clone());
        links.iter_mut().for_each(|link| link.loss = Some(Arc::clone(&loss)));
        self.failed.clear();
    }

    /// Makes the links between two switches drop everything, both ways. Routes do not change
    /// unless [`Self::set_reroute`] says so.
    pub fn fail(&mut self, a: &str, b: &str) -> Result<()> {
        let (there, back) = (self.fail_directed(a, b), self.fail_directed(b, a));
        there.or_else(|error| back.map_err(|_| error))
    }

    /// Makes the links from one switch to another drop everything.
    pub fn fail_directed(&mut self, from: &str, to: &str) -> Result<()> {
        let topology = &mut self.topology;
        let ([a, b], _) =
            topology.finding(|finder| Ok([switch(finder, from)?, switch(finder, to)?]))?;
        let links = topology.between(a, b).to_vec();
        if links.is_empty() {
            let near = listed(topology.out.moves(a).iter().map(|(to, _)| topology.name(*to)));
            let hint = if near.is_empty() { near } else { format!("; it has links to {near}") };
            return Err(Error::input(format!("`{from}` has no link to `{to}`{hint}")));
        }
        for (_, link) in links {
            topology.links[link as usize].loss = Some(Arc::new(Prob::ratio(1, 1)));
        }
        Ok(())
    }

    /// Makes a switch fail, and with it all its links. Its own demands still count, and are lost.
    pub fn fail_switch(&mut self, name: &str) -> Result<()> {
        let failed = switch(&Finder::new(&self.topology, false), name)?;
        let total = Arc::new(Prob::ratio(1, 1));
        let own =
            self.topology.links.iter_mut().filter(|link| [link.from, link.to].contains(&failed));
        own.for_each(|link| link.loss = Some(Arc::clone(&total)));
        self.failed.push(failed);
        Ok(())
    }

    /// Says whether the built-in schemes know of the links that drop everything, and route round
    /// them. At first they do not.
    pub fn set_reroute(&mut self, reroute: bool) {
        self.reroutes = reroute;
    }

    /// Lets each switch see which of its own links are down, and avoid them.
    pub fn set_failover(&mut self, failover: Option<Failover>) {
        self.failover = failover;
    }

    /// Adds the mean latency to the figures. A link's delay is the one in the file, or else that of
    /// light in fibre over its length or between its ends' coordinates, or else `default`, such as `2ms`.
    pub fn measure_latency(&mut self, default: Option<&str>) -> Result<()> {
        self.topology.delays(default).map(|delays| self.delays = Some(delays))
    }

    /// Makes each link's weight the inverse of its capacity, as OSPF does by default.
    pub fn weigh_by_inverse_capacity(&mut self) -> Result<()> {
        const ROUNDED_TO: u64 = 1_000_000_000_000;
        let topology = &mut self.topology;
        if let Some(link) = topology.links.iter().find(|link| link.capacity.is_none()) {
            let link = topology.describe(link);
            return Err(Error::input(format!(
                "`{link:.100}` has no capacity; `--capacity` gives it one"
            )));
        }
        let capacities = topology.capacities().unwrap_or_default();
        let widest = capacities.iter().copied().max().cloned().unwrap_or(RBig::ONE);
        let exact: Vec<RBig> = capacities.into_iter().map(|capacity| &widest / capacity).collect();
        topology.weigh(&exact).or_else(|_| {
            topology
                .notes
                .push("inverse capacities are rounded to 10⁻¹² of the least of them".into());
            let rounded =
                exact.iter().map(|weight| RBig::from((weight * RBig::from(ROUNDED_TO)).round()));
            topology.weigh(&rounded.collect::<Vec<_>>())
        })
    }

    /// Gives a capacity such as `10Gbps` to each link that has none.
    pub fn fill_capacities(&mut self, capacity: &str) -> Result<()> {
        let Topology { links, in_bps, .. } = &mut self.topology;
        let quantity = Quantity::parse(capacity, DecimalMark::Point)?;
        let others = links.iter().any(|link| link.capacity.is_some());
        if quantity.number <= RBig::ZERO {
            return Err(Error::input(format!("the capacity {capacity:.40} is not positive")));
        } else if others && *in_bps != quantity.unit.is_some() {
            let (theirs, fix) =
                if *in_bps { ("a", "needs one") } else { ("no", "cannot have one") };
            let cause = format!("the file's capacities have {theirs} unit, so `{capacity}` {fix}");
            return Err(Error::input(cause));
        }
        *in_bps = quantity.unit.is_some();
        let capacity = Arc::new(quantity.in_bps());
        links.iter_mut().for_each(|link| _ = link.capacity.get_or_insert_with(|| capacity.clone()));
        Ok(())
    }

    /// Each link's capacity in the unit of the demands.
    pub(super) fn capacities(&self) -> impl Iterator<Item = Option<RBig>> {
        let unit = self.unit.as_ref().filter(|_| self.topology.in_bps);
        let scale = RBig::from(unit.map_or(1, |unit| unit.bps));
        self.topology.links.iter().map(move |link| Some(link.capacity.as_deref()? / &scale))
    }

    /// The units under which congestion is load / capacity, if any link has a capacity.
    pub fn assumed_units(&self) -> Option<String> {
        let links = &self.topology.links;
        let known = links.iter().filter(|link| link.capacity.is_some()).count();
        let units = match (self.unit(), self.topology.in_bps) {
            (Some(unit), true) => format!("demands and loads are in {unit}"),
            (None, true) => "the demands have no unit and are taken as bits a second".into(),
            (_, false) => "the capacities have no unit and are taken in that of the demands".into(),
        };
        match links.len() - known {
            _ if known == 0 => None,
            0 => Some(units),
            unknown => {
                Some(format!("{units}; {unknown} of {} links have no capacity", links.len()))
            }
        }
    }
}

/// The switch of this name.
fn switch(finder: &Finder<'_>, name: &str) -> Result<u32> {
    match finder.find(name)? {
        node if finder.topology.switch_of(node) == node => Ok(node),
        _ => Err(Error::input(format!(
            "`{name}` is a host; only switches and the links between them fail"
        ))),
    }
}
