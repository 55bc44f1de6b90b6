//! Asks the engine for a model's expected counts, and scales them to the figures of §9.

use std::collections::BTreeMap;

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::Model;
use crate::Engine;
use crate::engine::census::{CensusOptions, Counts};
use crate::engine::number::{cost, export};
use crate::kernel::{Budget, Certificate, Error, History, Packet, Rational, Result, Value};

/// What [`Model::analyse`] computes beside the limit.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Also compute the approximants 0 to this. Approximant n delivers over at most n links.
    pub approximants: Option<u32>,
    /// Compute only the throughput, which is much faster.
    pub throughput_only: bool,
    /// Also write a certificate of all the figures, for [`Engine::check`].
    pub certify: bool,
}

/// The exact figures of a model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// The figures in the limit.
    pub limit: Metrics,
    /// The figures in each approximant that was asked for, from 0.
    pub approximants: Vec<Metrics>,
    /// All the traffic that enters each link in the limit, delivered or not. `None` is infinity:
    /// some packets circle for ever. It is empty if only the throughput was asked for.
    pub offered: Vec<Option<Rational>>,
    /// The certificate, if one was asked for. It has not been checked yet.
    pub certificate: Option<Certificate>,
}

/// The figures of one output distribution. If only the throughput was asked for, the others are
/// none or empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Metrics {
    /// The delivered share of all demand.
    pub throughput: Rational,
    /// The mean number of links of a delivered packet, if any is delivered.
    pub mean_hops: Option<Rational>,
    /// The mean of a delivered packet's delays in milliseconds, if any is delivered and
    /// [`Network::measure_latency`](super::Network::measure_latency) was called.
    pub mean_latency: Option<Rational>,
    /// For each link, the total demand times the expected crossings by delivered packets.
    pub loads: Vec<Rational>,
    /// The largest load.
    pub max_load: Option<Rational>,
    /// For each link, load / capacity if that is known.
    pub congestions: Vec<Option<Rational>>,
    /// The largest congestion, if every link has a capacity.
    pub max_congestion: Option<Rational>,
}

impl Metrics {
    /// The largest congestion or, unless every link has a capacity, the largest load.
    pub fn peak(&self) -> Option<&Rational> {
        self.max_congestion.as_ref().or(self.max_load.as_ref())
    }

    /// The first link that has the [`Self::peak`], if that is positive.
    pub fn busiest(&self) -> Option<usize> {
        let peak = self.peak().filter(|peak| !peak.is_zero())?;
        match self.max_congestion {
            Some(_) => self.congestions.iter().position(|own| own.as_ref() == Some(peak)),
            None => self.loads.iter().position(|own| own == peak),
        }
    }
}

impl Model<'_> {
    /// Has the engine compute the figures.
    pub fn analyse(&self, engine: &Engine, options: &Options) -> Result<Analysis> {
        let (budget, stages) =
            (engine.limits().budget(), options.approximants.unwrap_or(0) as usize);
        // A link's figures take about as much room as eight histories.
        let links = if options.throughput_only { 0 } else { self.network.topology.links.len() };
        budget
            .hold(stages, stages.saturating_mul(8 * links))
            .map_err(|e| e.at("too many approximants"))?;
        let fields = || vec![self.words.pt.field.clone(), self.words.sw.field.clone()];
        let asked = CensusOptions {
            fields: (!options.throughput_only).then(fields),
            approximants: options.approximants,
            certify: options.certify,
            // `t` records both ends of a link.
            within_rounds: !options.certify,
            ..CensusOptions::default()
        };
        let census = engine.census(self.program(), &History::from(Packet::default()), &asked)?;
        let not_a_walk = || {
            Error::input(
                "the routing program can copy a packet (two branches of a `&` pass it), or its \
                 fields need more than 128 bits; these figures are for one packet's walk, so use \
                 `pnk expect` on the program that `--emit-program` prints",
            )
        };
        let census = census.ok_or_else(not_a_walk)?;
        let scale = (!options.throughput_only).then(|| Scale::new(self, &budget));
        let metrics = |counts: &Counts| match &scale {
            Some(scale) => scale.metrics(counts),
            None => Ok(Metrics { throughput: export(&counts.count), ..Metrics::default() }),
        };
        let offered = scale.as_ref().zip(census.offered.as_ref());
        let mut analysis = Analysis {
            limit: metrics(&census.limit.ok_or_else(not_a_walk)?)?,
            approximants: census.approximants.iter().map(metrics).collect::<Result<_>>()?,
            offered: offered.map(|(scale, rows)| scale.offered(rows)).unwrap_or_default(),
            certificate: None,
        };
        analysis.certificate = census.certificate.map(|c| self.certificate(&analysis, c.proof));
        Ok(analysis)
    }
}

/// Turns counts by packet into traffic by link.
struct Scale<'a> {
    model: &'a Model<'a>,
    /// The links, by the `sw` and `pt` of a packet that enters them.
    links: FxHashMap<(Value, Value), usize>,
    capacities: Vec<Option<RBig>>,
    budget: &'a Budget,
}

impl<'a> Scale<'a> {
    fn new(model: &'a Model<'a>, budget: &'a Budget) -> Self {
        let links = model.network.topology.links.iter().enumerate().map(|(number, link)| {
            ((model.words.values[link.from as usize].clone(), link.port.into()), number)
        });
        Self {
            model,
            links: links.collect(),
            capacities: model.network.capacities().collect(),
            budget,
        }
    }

    fn link(&self, packet: &Packet) -> Option<usize> {
        let (sw, pt) = (&self.model.words.sw.field, &self.model.words.pt.field);
        self.links.get(&(packet.get(sw).clone(), packet.get(pt).clone())).copied()
    }

    fn metrics(&self, counts: &Counts) -> Result<Metrics> {
        self.budget.spend(16 * self.links.len())?;
        let (mut loads, mut crossings) = (vec![RBig::ZERO; self.links.len()], RBig::ZERO);
        let (delays, mut waited) = (self.model.network.delays.as_ref(), RBig::ZERO);
        for ((older, _), count) in &counts.hops {
            if let Some(link) = self.link(older) {
                loads[link] += count * &self.model.demands.total;
                crossings += count;
                delays.inspect(|delays| waited += count * &delays[link]);
                self.budget.spend(cost(&crossings) + cost(&waited))?;
            }
        }
        let congestions: Vec<Option<RBig>> = (loads.iter().zip(&self.capacities))
            .map(|(load, capacity)| Some(load / capacity.as_ref()?))
            .collect();
        let all_known = congestions.iter().map(Option::as_ref).collect::<Option<Vec<_>>>();
        Ok(Metrics {
            throughput: export(&counts.count),
            mean_hops: (!counts.count.is_zero()).then(|| export(&(crossings / &counts.count))),
            mean_latency: delays
                .filter(|_| !counts.count.is_zero())
                .map(|_| export(&(waited / &counts.count))),
            max_load: Some(loads.iter().max().map(export).unwrap_or_default()),
            max_congestion: all_known.and_then(|all| all.into_iter().max()).map(export),
            loads: loads.iter().map(export).collect(),
            congestions: congestions.iter().map(|c| c.as_ref().map(export)).collect(),
        })
    }

    fn offered(&self, rows: &BTreeMap<Packet, Option<RBig>>) -> Vec<Option<Rational>> {
        let mut offered = vec![Some(Rational::zero()); self.links.len()];
        for (link, count) in rows.iter().filter_map(|(at, count)| Some((self.link(at)?, count))) {
            offered[link] =
                count.as_ref().map(|count| export(&(count * &self.model.demands.total)));
        }
        offered
    }
}
