//! What each switch does under a built-in scheme.

use super::Scheme;
use super::paths::{Distances, Path};
use super::raecke::Forest;
use crate::Limits;
use crate::engine::symbols::{Interner, intern};
use crate::kernel::{Budget, Result};
use crate::net::demands::Demands;
use crate::net::failover::{Backup, Branch, Failover};
use crate::net::topology::Topology;

/// Local failover, and which links it will always find down.
#[derive(Clone, Copy)]
pub(in crate::net) struct Repair<'a> {
    pub failover: &'a Failover,
    pub dead: &'a [bool],
}

/// What every switch does with the packets that the demands can bring to it.
#[derive(Default)]
pub(in crate::net) struct Tables {
    /// Each is in order. An action without branches drops.
    pub actions: Interner<Vec<Branch>>,
    /// For each switch, (action, destination node) for packets without a label.
    pub rules: Vec<Vec<(u32, u32)>>,
    /// The ends of chosen paths, as (first link, label of the rest). Label i is at i − 1, and paths
    /// that end alike share labels.
    pub labels: Interner<(u32, u32)>,
    /// With failover, the action for each label.
    pub relays: Vec<u32>,
}

/// The demands for one switch.
#[derive(Clone, Default)]
struct Target {
    /// The switches at which they enter.
    sources: Vec<u32>,
    /// Their destinations: the switch, or hosts on it.
    nodes: Vec<u32>,
}

impl Tables {
    pub fn new(
        topology: &Topology,
        demands: &Demands,
        scheme: &Scheme,
        repair: Option<Repair<'_>>,
        limits: &Limits,
    ) -> Result<Self> {
        scheme.validate()?;
        let mut targets = vec![Target::default(); topology.switches];
        for demand in &demands.list {
            let Target { sources, nodes } = &mut targets[topology.switch_of(demand.to) as usize];
            sources.push(topology.switch_of(demand.from));
            if nodes.last() != Some(&demand.to) {
                nodes.push(demand.to);
            }
        }
        let targets: Vec<_> =
            (0..).zip(targets).filter(|(_, target)| !target.nodes.is_empty()).collect();
        let (budget, back) = (&limits.budget(), topology.out.reversed());
        budget.spend(targets.len().saturating_mul(topology.switches + topology.links.len()))?;
        let forest = match *scheme {
            Scheme::Raecke { seed, trees } => Some(Forest::grow(topology, trees, seed, budget)?),
            _ => None,
        };
        let tables = Self { rules: vec![Vec::new(); topology.switches], ..Self::default() };
        let (choices, branches, onward) = Default::default();
        let mut router =
            Router { topology, scheme, forest, repair, budget, tables, choices, branches, onward };

        let (mut done, mut rules) = (vec![None; topology.switches], 0);
        for (target, Target { sources, mut nodes }) in targets {
            nodes.sort_unstable();
            nodes.dedup();
            let distances = Distances::new(topology, &back, target, |_| true);
            router.onward = sources;
            router.onward.push(target);
            while let Some(switch) = router.onward.pop() {
                if done[switch as usize].replace(target) != Some(target) {
                    let action = router.action(switch, target, &distances)?;
                    router.add_relays(&distances)?;
                    let Self { rules: all, labels, .. } = &mut router.tables;
                    all[switch as usize].extend(nodes.iter().map(|&node| (action, node)));
                    rules += nodes.len();
                    limits.admit_states(rules + labels.len(), "forwarding rules")?;
                }
            }
        }
        Ok(router.tables)
    }
}

/// A [`Branch`] that is still known by its link.
#[derive(Clone, Copy)]
struct Choice {
    tier: u8,
    link: u32,
    label: u32,
    share: u64,
}

struct Router<'a> {
    topology: &'a Topology,
    scheme: &'a Scheme,
    forest: Option<Forest<'a>>,
    repair: Option<Repair<'a>>,
    budget: &'a Budget,
    tables: Tables,
    /// The action that is being made, in its two forms.
    choices: Vec<Choice>,
    branches: Vec<Branch>,
    /// The switches that packets for the present destination reach without a label.
    onward: Vec<u32>,
}

impl Router<'_> {
    /// The number of the action of `switch` for packets bound for `target`.
    fn action(&mut self, switch: u32, target: u32, distances: &Distances<'_>) -> Result<u32> {
        if switch == target {
            return Ok(intern(
                &mut self.tables.actions,
                vec![Branch { tier: 0, port: 0, label: 0, share: 1 }],
            ));
        }
        self.choices.clear();
        if distances.reaches(switch) {
            self.forward(switch, target, distances)?;
        }
        self.finish(switch, distances)
    }

    /// With failover, gives each new label the action that follows its path if it can.
    fn add_relays(&mut self, distances: &Distances<'_>) -> Result<()> {
        while self.repair.is_some()
            && let Some(&(link, label)) = self.tables.labels.get_index(self.tables.relays.len())
        {
            self.choices.clear();
            self.choices.push(Choice { tier: 0, link, label, share: 1 });
            let action = self.finish(self.topology.links[link as usize].from, distances)?;
            self.tables.relays.push(action);
        }
        Ok(())
    }

    fn forward(&mut self, switch: u32, target: u32, distances: &Distances<'_>) -> Result<()> {
        match (self.scheme, &self.forest) {
            (Scheme::Spf, _) => distances.next_hops(switch).take(1).for_each(|m| self.hop(m.1)),
            (Scheme::Ecmp, _) => distances.next_hops(switch).for_each(|m| self.hop(m.1)),
            (&Scheme::Multi { k }, _) => {
                distances.k_shortest(switch, k, self.budget)?.iter().for_each(|p| self.hop(p[0]));
            }
            (&Scheme::Ksp { k }, _) => {
                distances.k_shortest(switch, k, self.budget)?.iter().for_each(|p| self.pin(p, 1));
            }
            (_, Some(forest)) => {
                let mut paths = forest.paths(switch, target, self.budget)?;
                if paths.is_empty() {
                    paths.push((distances.shortest(switch), 1));
                }
                paths.iter().for_each(|(path, share)| self.pin(path, *share));
            }
            _ => self.topology.out.moves(switch).iter().for_each(|m| self.hop(m.1)),
        }
        Ok(())
    }

    /// Sends a share over one link, and leaves the rest to the next switch.
    fn hop(&mut self, link: u32) {
        self.choices.push(Choice { tier: 0, link, label: 0, share: 1 });
    }

    /// Sends a share along a whole path.
    fn pin(&mut self, path: &Path, share: u64) {
        let labels = &mut self.tables.labels;
        let label = path[1..].iter().rev().fold(0, |rest, &link| 1 + intern(labels, (link, rest)));
        self.choices.push(Choice { tier: 0, link: path[0], label, share });
    }

    /// Adds the links that stand in for the chosen ones, and takes out those that are never up.
    fn add_backups(
        &mut self,
        switch: u32,
        distances: &Distances<'_>,
        repair: Repair<'_>,
    ) -> Result<()> {
        let (moves, own) = (self.topology.out.moves(switch), self.choices.len());
        self.budget.spend(moves.len() * (own + 1))?;
        for &(to, link) in moves.iter().filter(|(to, _)| distances.reaches(*to)) {
            let needs = if distances.is_as_near(to, switch) { Backup::Near } else { Backup::Any };
            if needs <= repair.failover.backup && self.choices[..own].iter().all(|c| c.link != link)
            {
                self.choices.push(Choice { tier: needs as u8, link, label: 0, share: 1 });
            }
        }
        self.choices.retain(|choice| !repair.dead[choice.link as usize]);
        if repair.failover.down.is_zero() {
            let first = self.choices.iter().map(|choice| choice.tier).min();
            self.choices.retain(|choice| Some(choice.tier) == first);
        }
        Ok(())
    }

    /// The number of the action that makes the present choices.
    fn finish(&mut self, switch: u32, distances: &Distances<'_>) -> Result<u32> {
        self.repair.map_or(Ok(()), |repair| self.add_backups(switch, distances, repair))?;
        self.branches.clear();
        for &Choice { tier, link, label, share } in &self.choices {
            let link = &self.topology.links[link as usize];
            self.branches.push(Branch { tier, port: link.port, label, share });
            self.onward.extend((label == 0).then_some(link.to));
        }
        self.branches.sort_unstable();
        self.branches.dedup_by(|later, first| {
            let same = (later.port, later.label) == (first.port, first.label);
            first.share += if same { later.share } else { 0 };
            same
        });
        // A switch often does for one destination what it did for the last.
        let Tables { actions, rules, .. } = &mut self.tables;
        let last = rules[switch as usize].last().map(|rule| rule.0);
        let known = last.filter(|last| actions[*last as usize] == self.branches);
        let known =
            known.or_else(|| actions.get_index_of(&self.branches[..]).map(|number| number as u32));
        Ok(known.unwrap_or_else(|| intern(actions, self.branches.clone())))
    }
}
