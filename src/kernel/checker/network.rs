//! The rule for the figures of a network (§9): the census of its program on the default input,
//! times the total demand, and over the capacities.
//!
//! A packet crosses a link where its history has the link's switch and port in `sw` and `pt`, and
//! directly afterwards the switch at its other end in `sw`.
//!
//! Sound by `accepted_network_certificate_is_true` in Theorems.v.

use serde::{Deserialize, Serialize};

use super::census::{Census, Table};
use super::visits::Numbering;
use super::walk::{Course, Memory};
use crate::kernel::error::require;
use crate::kernel::{Budget, Dist, Field, Fraction, HistorySet, Packet, Program, Rational};
use crate::kernel::{Result, Value, WalkState};

/// The figures of a network program.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct NetworkFigures {
    /// The program. It draws a packet in proportion to the demands, and outputs it if delivered.
    pub program: Program,
    /// The sum of all demands.
    pub demand: Rational,
    /// The links, or none if only the throughput is stated.
    pub links: Option<Vec<Link>>,
    /// The figures, in approximants or in the limit.
    pub stages: Vec<Stage>,
}

/// One direction between two switches.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Link {
    /// The switch at which it starts.
    pub from: Value,
    /// Its port there.
    pub port: Value,
    /// The switch at which it ends.
    pub to: Value,
    /// Its capacity in the unit of the demand, if that is known.
    pub capacity: Option<Rational>,
    /// The time that it takes to cross, if that is known.
    pub delay: Option<Rational>,
}

/// The figures of one output distribution. Without links, there is only the throughput.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Stage {
    /// The approximant, or none for the limit.
    pub n: Option<u32>,
    /// The expected number of outputs.
    pub throughput: Rational,
    /// The expected crossings of all links over the throughput, unless that is 0.
    pub mean_hops: Option<Rational>,
    /// The same with each crossing weighted by its delay, if there are links and each has one.
    pub mean_latency: Option<Rational>,
    /// The largest load.
    pub max_load: Option<Rational>,
    /// The largest congestion, if there are links and each has a capacity.
    pub max_congestion: Option<Rational>,
    /// The figures of each link.
    pub links: Vec<Traffic>,
}

/// The figures of one link.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Traffic {
    /// The demand times the expected crossings in the outputs.
    pub load: Rational,
    /// load / capacity.
    pub congestion: Option<Rational>,
    /// The demand times the expected outputs at the link's switch and port, for the program
    /// without its last factor. There is none in an approximant, or where a trap has such outputs.
    pub offered: Option<Rational>,
}

impl NetworkFigures {
    /// Succeeds if `states` show that every figure is right.
    pub(super) fn check(&self, states: &[WalkState], budget: &Budget) -> Result<()> {
        let capacities = self.links.iter().flatten().filter_map(|link| link.capacity.as_ref());
        let positive = capacities.chain([&self.demand]).all(|x| *x > Rational::zero());
        require(positive, "the demand and the capacities must be positive")?;
        require(!self.stages.is_empty(), "the table is empty")?;
        let memory = if self.links.is_some() { Memory::Pair } else { Memory::Head };
        let input = Dist::dirac(HistorySet::initial());
        let course = Course::new(&self.program, &input, states, memory, budget)?;
        let census = Census::new(&course, self.stages.iter().map(|stage| stage.n))?;
        for claimed @ &Stage { n, .. } in &self.stages {
            let throughput = census.count(n, &course.exits)?.reduced();
            let mut stage = Stage { n, throughput, ..Stage::default() };
            if let Some(links) = &self.links {
                self.add_links(&mut stage, links, &course, &census)?;
            }
            require(stage == *claimed, "the network has other figures")?;
        }
        Ok(())
    }

    fn add_links(
        &self,
        stage: &mut Stage,
        links: &[Link],
        course: &Course<'_>,
        census: &Census<'_>,
    ) -> Result<()> {
        let (fields, budget) = ([Field::new("sw")?, Field::new("pt")?], course.budget);
        let place = |packet: &Packet| fields.each_ref().map(|field| packet.get(field).clone());
        let ends = |link: &Link| ([link.from.clone(), link.port.clone()], link.to.clone());
        let numbering = Numbering::new(links.iter().map(ends))?;

        let (mut crossings, mut all) =
            (vec![Fraction::default(); links.len()], Fraction::default());
        for ((older, newer), count) in census.hops(stage.n, |packet| packet.project(&fields))? {
            let (start, [to, _]) = (place(&older), place(&newer));
            let stays = start[0] == to;
            match numbering.of(&(start, to)) {
                Ok(link) => [&mut crossings[link], &mut all]
                    .into_iter()
                    .try_for_each(|sum| sum.add(&count, budget))?,
                Err(_) => {
                    require(stays || count.is_zero(), "a packet crosses a link that is not listed")?
                }
            }
        }

        let offers = if stage.n.is_none() { course.offers()? } else { None };
        let mut offered = Table::new();
        if let Some(offers) = &offers {
            offered.extend(links.iter().map(|link| (ends(link).0, Fraction::default())));
            offered.extend(census.heads(None, offers, |h| place(h.head()))?);
            census.trapped(offers).for_each(|h| _ = offered.remove(&place(h.head())));
        }

        let scaled = |count: &Fraction| &count.reduced() * &self.demand;
        for (link, crossings) in links.iter().zip(&crossings) {
            let load = scaled(crossings);
            budget.spend(4 * load.cost())?;
            let congestion = link.capacity.as_ref().map(|capacity| &load / capacity);
            let offered = offered.get(&ends(link).0).map(scaled);
            stage.links.push(Traffic { load, congestion, offered });
        }
        let congestions: Option<Vec<_>> =
            stage.links.iter().map(|l| l.congestion.clone()).collect();
        stage.max_congestion = congestions.and_then(|all| all.into_iter().max());
        stage.max_load = Some(stage.links.iter().map(|l| l.load.clone()).max().unwrap_or_default());
        if !stage.throughput.is_zero() {
            stage.mean_hops = Some(&all.reduced() / &stage.throughput);
            let delay = |(l, t): (&Link, &Traffic)| Some(l.delay.as_ref()? * &t.load);
            let times: Option<Vec<_>> = links.iter().zip(&stage.links).map(delay).collect();
            let total = times.and_then(|times| times.into_iter().reduce(|sum, term| sum + term));
            stage.mean_latency = total.map(|total| total / (&self.demand * &stage.throughput));
        }
        Ok(())
    }
}
