//! The figures under every set of a few failures.

use std::cmp::Reverse;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{Metrics, Model, Options, Scheme};
use crate::kernel::{Error, Result};
use crate::{Engine, Limits};

/// What fails in a sweep.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Element {
    /// All the links between two switches, both ways.
    #[default]
    Link,
    /// A switch, with all its links.
    Switch,
}

/// What [`Model::sweep`] tries and computes.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Sweep {
    /// What fails.
    pub element: Element,
    /// The most failures at once.
    pub most: usize,
    /// Compute only the throughput.
    pub throughput_only: bool,
}

/// One set of failures, and the figures in the limit under it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scenario {
    /// The pairs of switches whose links have failed.
    pub links: Vec<(String, String)>,
    /// The switches that have failed.
    pub switches: Vec<String>,
    /// The figures, without those of single links.
    pub metrics: Metrics,
    /// The first link with the largest congestion or load, by its place in
    /// [`Topology::links`](super::Topology::links).
    pub busiest: Option<usize>,
    outage: Outage,
}

/// Links and switches that fail together.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Outage {
    links: Vec<u32>,
    switches: Vec<u32>,
}

impl Model<'_> {
    /// The figures under each set of up to `most` failures, the empty set included, beside those
    /// that the network has already. The least throughput comes first, and among equals the largest
    /// congestion or load. It is refused at once if there are too many sets.
    pub fn sweep(&self, engine: &Engine, sweep: &Sweep) -> Result<Vec<Scenario>> {
        let (topology, limits) = (&self.network.topology, engine.limits());
        let candidates = self.candidates(sweep.element);
        let sets = subsets(candidates.len(), sweep.most, limits)?;
        let idle = self.idle_links(engine, sweep)?;
        let outage = |set: &[usize]| Outage {
            links: set.iter().flat_map(|i| &candidates[*i].1.links).copied().collect(),
            switches: set.iter().flat_map(|i| &candidates[*i].1.switches).copied().collect(),
        };
        // Sets that differ only in links that no packet enters have the same figures.
        let rigid = !self.network.reroutes && self.network.failover.is_none();
        let essence = |set: &[usize]| {
            let matters =
                |i: &usize| !candidates[*i].1.links.iter().all(|link| idle[*link as usize]);
            let kept =
                set.iter().copied().filter(|i| matters(i) || sweep.element == Element::Switch);
            let kept: Vec<usize> = kept.collect();
            if rigid || kept.is_empty() { kept } else { set.to_vec() }
        };
        let mut distinct = FxHashMap::<Vec<usize>, usize>::default();
        let mut jobs = Vec::new();
        let job_of = |set: &Vec<usize>| {
            *distinct.entry(essence(set)).or_insert_with_key(|set| {
                jobs.push(outage(set));
                jobs.len() - 1
            })
        };
        let places: Vec<usize> = sets.iter().map(job_of).collect();
        self.admit_variants(jobs.len(), limits)
            .map_err(|e| e.at(format!("{} sets of failures", sets.len())))?;

        let options = Options { throughput_only: sweep.throughput_only, ..Options::default() };
        let figures = crate::parallel::try_map(jobs, |outage| {
            let limit = self.suffering(&outage, limits)?.analyse(engine, &options)?.limit;
            Ok((limit.busiest(), Metrics { loads: Vec::new(), congestions: Vec::new(), ..limit }))
        })?;
        let name = |switch: u32| topology.name(switch).to_owned();
        let scenario = |(set, place): (&Vec<usize>, usize)| {
            let ((busiest, metrics), outage) = (figures[place].clone(), outage(set));
            let pairs =
                set.iter().map(|i| candidates[*i].0).filter(|_| sweep.element == Element::Link);
            let links = pairs.map(|[a, b]| (name(a), name(b))).collect();
            Scenario {
                links,
                switches: outage.switches.iter().copied().map(name).collect(),
                metrics,
                busiest,
                outage,
            }
        };
        let mut scenarios: Vec<Scenario> = sets.iter().zip(places).map(scenario).collect();
        scenarios.sort_by(|a, b| {
            let [a, b] = [&a.metrics, &b.metrics].map(|m| (&m.throughput, Reverse(m.peak())));
            a.cmp(&b)
        });
        Ok(scenarios)
    }

    /// The model under the failures of a scenario from this one's [`Self::sweep`], from which its
    /// other figures and a certificate can be had.
    pub fn under(&self, scenario: &Scenario, limits: &Limits) -> Result<Model<'_>> {
        let (topology, outage) = (&self.network.topology, &scenario.outage);
        let fits = outage.links.iter().all(|link| (*link as usize) < topology.links.len());
        let foreign = || Error::input("the scenario is from another network");
        fits.then(|| self.suffering(outage, limits)).ok_or_else(foreign)?
    }

    fn suffering(&self, outage: &Outage, limits: &Limits) -> Result<Model<'_>> {
        let mut dead = self.network.dead_links();
        outage.links.iter().for_each(|link| dead[*link as usize] = true);
        self.damaged(&dead, &outage.switches, limits)
    }

    /// What can still fail, each with the switches that name it.
    fn candidates(&self, element: Element) -> Vec<([u32; 2], Outage)> {
        let network = self.network;
        let mut all = IndexMap::<[u32; 2], Outage>::new();
        if element == Element::Switch {
            let working =
                network.topology.out.states().filter(|switch| !network.failed.contains(switch));
            all.extend(
                working.map(|switch| {
                    ([switch; 2], Outage { links: Vec::new(), switches: vec![switch] })
                }),
            );
        }
        for (number, link) in (0..).zip(&network.topology.links).filter(|(_, link)| !link.is_dead())
        {
            let owners = match element {
                Element::Link => vec![[link.from.min(link.to), link.from.max(link.to)]],
                Element::Switch => vec![[link.from; 2], [link.to; 2]],
            };
            owners.into_iter().for_each(|owner| all.entry(owner).or_default().links.push(number));
        }
        all.into_iter().collect()
    }

    /// For each link, whether nothing changes if it alone fails.
    fn idle_links(&self, engine: &Engine, sweep: &Sweep) -> Result<Vec<bool>> {
        let (network, links) = (self.network, self.network.topology.links.len());
        // Other schemes also look at links that they do not use. Loads can cost far more than the
        // throughput, but not on shortest paths.
        let shortest = matches!(self.scheme, Scheme::Spf | Scheme::Ecmp);
        let blind = !network.reroutes && !sweep.throughput_only;
        if network.failover.is_some() || !(shortest || blind) {
            return Ok(vec![false; links]);
        }
        let offered = self.analyse(engine, &Options::default())?.offered;
        Ok((0..links)
            .map(|link| matches!(offered.get(link), Some(Some(load)) if load.is_zero()))
            .collect())
    }
}

/// The subsets of `0..count` with at most `most` members, smallest first.
fn subsets(count: usize, most: usize, limits: &Limits) -> Result<Vec<Vec<usize>>> {
    let (mut sets, mut next) = (vec![Vec::<usize>::new()], 0);
    while let Some(set) = sets.get(next).filter(|set| set.len() < most).cloned() {
        next += 1;
        let first = set.last().map_or(0, |last| last + 1);
        if sets.len() + (count - first) > limits.outcomes {
            return Err(Error::limit("outcomes", limits.outcomes, "sets of failures"));
        }
        sets.extend((first..count).map(|member| [&set[..], &[member]].concat()));
    }
    Ok(sets)
}
