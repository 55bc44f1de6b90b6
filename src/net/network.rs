//! A topology with its traffic and its failures.

use std::borrow::Cow;

use dashu_ratio::RBig;

use super::demands::{Demand, DemandFormat, Demands};
use super::quantity::{DecimalMark, Quantity, Unit};
use super::topology::{Topology, listed};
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
}

impl Network {
    /// A network in which each endpoint sends 1 to each other endpoint.
    pub fn new(topology: Topology) -> Self {
        Self { topology, demands: None, unit: None }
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

    /// Replaces the demands by those of a list, a matrix with labels, or a YATES series.
    pub fn read_demands(
        &mut self,
        source: &Source,
        format: &DemandFormat,
        limits: &Limits,
    ) -> Result<()> {
        let (mut unit, mut notes) = (self.unit.clone(), Vec::new());
        let demands = Demands::read(source, format, &self.topology, &mut unit, &mut notes, limits)?;
        (self.demands, self.unit) = (Some(demands), unit);
        self.topology.notes.append(&mut notes);
        Ok(())
    }

    /// Replaces the demands by 1 for each (source, destination).
    pub fn set_pairs(&mut self, pairs: &[(&str, &str)]) -> Result<()> {
        let demand = |&(from, to): &(&str, &str)| match [from, to].map(|n| self.topology.find(n)) {
            [Ok(a), Ok(b)] if a == b => Err(Error::input(format!("`{from}` would send to itself"))),
            [from, to] => Ok(Demand { from: from?, to: to?, amount: RBig::ONE }),
        };
        let list = pairs.iter().map(demand).collect::<Result<Vec<_>>>()?;
        if list.is_empty() {
            return Err(Error::input("there are no demands"));
        }
        self.demands = Some(Demands::new(list, &Limits::default())?);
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
        if links.iter().any(|link| link.loss.as_ref().is_some_and(|own| own != loss)) {
            notes.push(format!("the loss {loss:.40} replaces the losses of single links"));
        }
        links.iter_mut().for_each(|link| link.loss = Some(loss.clone()));
    }

    /// Makes the links between two switches drop everything, both ways. Routes do not change.
    pub fn fail(&mut self, a: &str, b: &str) -> Result<()> {
        let (there, back) = (self.fail_directed(a, b), self.fail_directed(b, a));
        there.or_else(|error| back.map_err(|_| error))
    }

    /// Makes the links from one switch to another drop everything. Routes do not change.
    pub fn fail_directed(&mut self, from: &str, to: &str) -> Result<()> {
        let topology = &mut self.topology;
        let switch = |name: &str| match topology.find(name)? {
            node if topology.switch_of(node) == node => Ok(node),
            _ => Err(Error::input(format!("`{name}` is a host; only links between switches fail"))),
        };
        let (a, b) = (switch(from)?, switch(to)?);
        let links = topology.between(a, b).to_vec();
        if links.is_empty() {
            let near = listed(topology.out.moves(a).iter().map(|(to, _)| topology.name(*to)));
            let hint = if near.is_empty() { near } else { format!("; it has links to {near}") };
            return Err(Error::input(format!("`{from}` has no link to `{to}`{hint}")));
        }
        for (_, link) in links {
            topology.links[link as usize].loss = Some(Prob::ratio(1, 1));
        }
        Ok(())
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
        let capacity = quantity.in_bps();
        links.iter_mut().for_each(|link| _ = link.capacity.get_or_insert_with(|| capacity.clone()));
        Ok(())
    }

    /// Each link's capacity in the unit of the demands.
    pub(super) fn capacities(&self) -> impl Iterator<Item = Option<RBig>> {
        let unit = self.unit.as_ref().filter(|_| self.topology.in_bps);
        let scale = RBig::from(unit.map_or(1, |unit| unit.bps));
        self.topology.links.iter().map(move |link| Some(link.capacity.as_ref()? / &scale))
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
