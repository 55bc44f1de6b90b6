//! The loops and black holes of a model, by demand.

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::demands::Demand;
use super::{Model, Options};
use crate::Engine;
use crate::engine::loops::{LoopQuery, Revisits, route};
use crate::engine::number::{export, import};
use crate::kernel::{Packet, Program, Rational, Result, Value};

/// What can go wrong for the packets of a model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hazards {
    /// The demands whose packets can revisit a switch.
    pub loops: Vec<Detour>,
    /// How likely a packet that is drawn from the demands is to revisit a switch.
    pub revisits: Revisits,
    /// The (source, destination) of the demands of which nothing is ever delivered.
    pub black_holes: Vec<(String, String)>,
    /// The share of all demand that is never delivered.
    pub undelivered: Rational,
}

/// A demand, and a way in which its packets revisit a switch.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Detour {
    /// The source.
    pub from: String,
    /// The destination.
    pub to: String,
    /// The switches, up to the first that comes again.
    pub route: Vec<String>,
}

impl Model<'_> {
    /// Looks for loops and black holes, for all the demands in one run. The probability of a revisit
    /// is also given in the approximants 0 to `approximants`.
    pub fn hazards(&self, engine: &Engine, approximants: Option<u32>) -> Result<Hazards> {
        let (topology, words) = (&self.network.topology, &self.words);
        let options = Options { throughput_only: true, ..Options::default() };
        let throughput = import(&self.analyse(engine, &options)?.limit.throughput);
        let packet = |demand: &Demand| -> Packet {
            let source = self.reads_source.then_some((&words.src, demand.from));
            let places = [(&words.sw, topology.switch_of(demand.from)), (&words.dst, demand.to)];
            let entries = places.into_iter().chain(source);
            entries
                .map(|(at, node)| (at.field.clone(), words.values[node as usize].clone()))
                .collect()
        };
        let mut demands: Vec<&Demand> = self.demands.list.iter().collect();
        demands.sort_by_key(|demand| (demand.from, demand.to));
        let packets: Vec<Packet> = demands.iter().copied().map(packet).collect();
        let journey = Program::seq(self.journey.clone());
        let prospects = engine.prospects(&journey, &packets, &words.sw.field)?;

        let names: FxHashMap<&Value, &str> = words.values.iter().zip(topology.switches()).collect();
        let (mut loops, mut black_holes, mut witness) = (Vec::new(), Vec::new(), None);
        for (demand, prospect) in demands.into_iter().zip(prospects) {
            let [from, to] = [demand.from, demand.to].map(|node| topology.name(node).to_owned());
            if !prospect.deliverable {
                black_holes.push((from.clone(), to.clone()));
            }
            if let Some(history) = prospect.witness {
                let route = route(&history, &words.sw.field).into_iter().map(|v| names[v].into());
                loops.push(Detour { from, to, route: route.collect() });
                witness.get_or_insert(history);
            }
        }
        let query = LoopQuery { approximants, ..LoopQuery::default() };
        let mut revisits =
            engine.revisits(self.program(), &[Packet::default()], vec![witness], &query)?;
        let undelivered = export(&(RBig::ONE - throughput));
        Ok(Hazards { loops, revisits: revisits.remove(0), black_holes, undelivered })
    }
}
