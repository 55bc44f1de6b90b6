//! The routing schemes, as forwarding tables.

mod paths;
mod raecke;

use std::collections::BTreeMap;
use std::str::FromStr;

use super::demands::Demands;
use super::topology::Topology;
use crate::Limits;
use crate::engine::symbols::{Interner, intern};
use crate::kernel::{Budget, Error, Program, Result};
use crate::syntax::diagnostic::nearest;
use paths::{Distances, Path};
use raecke::Forest;

/// How switches forward. Under each built-in scheme, a switch delivers a packet that has reached
/// its destination, and drops one whose destination it cannot reach.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// The first next hop on a shortest path.
    Spf,
    /// At each switch, uniform over the links on a shortest path.
    Ecmp,
    /// At ingress, uniform over the `k` shortest simple paths.
    Ksp {
        /// From 1 to [`Scheme::MAX_K`].
        k: usize,
    },
    /// At each switch, the first hop of a uniform choice among its `k` shortest simple paths.
    Multi {
        /// From 1 to [`Scheme::MAX_K`].
        k: usize,
    },
    /// At ingress, Räcke's distribution over paths.
    Raecke {
        /// The seed of the random trees.
        seed: u64,
        /// The number of trees, from 1 to [`Scheme::MAX_TREES`].
        trees: usize,
    },
    /// At each switch, uniform over all its links.
    Walk,
    /// A program that reads `sw`, `dst` and `src`, and sets `pt` to the port of a link, or to 0 to
    /// deliver. It may keep state in other fields, but must not copy the packet, record it or loop.
    Custom(Program),
}

impl Scheme {
    /// The most paths that `ksp` and `multi` take.
    pub const MAX_K: usize = 256;

    /// The most trees that `raecke` takes.
    pub const MAX_TREES: usize = 1024;

    /// The six built-in schemes, with k = 2, and 64 trees from the seed 0.
    pub const ALL: [Self; 6] = [
        Self::Spf,
        Self::Ecmp,
        Self::Ksp { k: 2 },
        Self::Multi { k: 2 },
        Self::Raecke { seed: 0, trees: 64 },
        Self::Walk,
    ];

    /// Its name on the command line.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Spf => "spf",
            Self::Ecmp => "ecmp",
            Self::Ksp { .. } => "ksp",
            Self::Multi { .. } => "multi",
            Self::Raecke { .. } => "raecke",
            Self::Walk => "walk",
            Self::Custom(_) => "custom",
        }
    }

    fn validate(&self) -> Result<()> {
        let (what, count, most) = match *self {
            Self::Ksp { k } | Self::Multi { k } => ("k", k, Self::MAX_K),
            Self::Raecke { trees, .. } => ("the number of trees", trees, Self::MAX_TREES),
            _ => return Ok(()),
        };
        match (1..=most).contains(&count) {
            true => Ok(()),
            false => Err(Error::input(format!("{what} is {count}, and must be from 1 to {most}"))),
        }
    }
}

impl FromStr for Scheme {
    type Err = Error;

    /// The member of [`Self::ALL`] with this name.
    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim().to_lowercase().replace('ä', "ae");
        Self::ALL.into_iter().find(|scheme| scheme.name() == name).ok_or_else(|| {
            let names = Self::ALL.map(|scheme| scheme.name());
            let hint = nearest(&name, names).map(|near| format!(" (did you mean `{near}`?)"));
            let (hint, names) = (hint.unwrap_or_default(), names.join(", "));
            Error::input(format!("there is no scheme `{text:.40}`{hint}; the schemes are {names}"))
        })
    }
}

/// One way to forward a packet, which is taken in proportion to its share.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Branch {
    /// 0 delivers.
    pub port: u64,
    /// The path that remains after this link, if it was chosen at ingress; otherwise 0.
    pub label: u32,
    pub share: u64,
}

/// What every switch does with the packets that the demands can bring to it.
pub(super) struct Tables {
    /// An action without branches drops.
    pub actions: Interner<Vec<Branch>>,
    /// For each switch, (action, destination node) for packets without a label.
    pub rules: Vec<Vec<(u32, u32)>>,
    /// The ends of chosen paths, as (first link, label of the rest). Label i is at i − 1, and paths
    /// that end alike share labels.
    pub labels: Interner<(u32, u32)>,
}

impl Tables {
    /// The tables of a built-in scheme.
    pub fn new(
        topology: &Topology,
        demands: &Demands,
        scheme: &Scheme,
        limits: &Limits,
    ) -> Result<Self> {
        scheme.validate()?;
        let mut targets = BTreeMap::<u32, (Vec<u32>, Vec<u32>)>::new();
        for demand in &demands.list {
            let (sources, nodes) = targets.entry(topology.switch_of(demand.to)).or_default();
            sources.push(topology.switch_of(demand.from));
            if nodes.last() != Some(&demand.to) {
                nodes.push(demand.to);
            }
        }
        let (budget, back) = (&limits.budget(), topology.out.reversed());
        budget.spend(targets.len().saturating_mul(topology.switches + topology.links.len()))?;
        let forest = match *scheme {
            Scheme::Raecke { seed, trees } => Some(Forest::grow(topology, trees, seed, budget)?),
            _ => None,
        };
        let (actions, labels, branches, onward) = Default::default();
        let tables = Self { actions, rules: vec![Vec::new(); topology.switches], labels };
        let mut router = Router { topology, scheme, forest, budget, tables, branches, onward };

        let (mut done, mut rules) = (vec![None; topology.switches], 0);
        for (target, (sources, mut nodes)) in targets {
            nodes.sort_unstable();
            nodes.dedup();
            let distances = Distances::new(topology, &back, target, |_| true);
            router.onward = sources;
            router.onward.push(target);
            while let Some(switch) = router.onward.pop() {
                if done[switch as usize].replace(target) != Some(target) {
                    let action = router.action(switch, target, &distances)?;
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

struct Router<'a> {
    topology: &'a Topology,
    scheme: &'a Scheme,
    forest: Option<Forest<'a>>,
    budget: &'a Budget,
    tables: Tables,
    /// The action that is being made.
    branches: Vec<Branch>,
    /// The switches that packets for the present destination reach without a label.
    onward: Vec<u32>,
}

impl Router<'_> {
    /// The number of the action of `switch` for packets bound for `target`.
    fn action(&mut self, switch: u32, target: u32, distances: &Distances<'_>) -> Result<u32> {
        self.branches.clear();
        if switch == target {
            self.branches.push(Branch { port: 0, label: 0, share: 1 });
        } else if distances.reaches(switch) {
            self.forward(switch, target, distances)?;
        }
        self.branches.sort_unstable();
        self.branches.dedup_by(|later, first| {
            let same = (later.port, later.label) == (first.port, first.label);
            first.share += if same { later.share } else { 0 };
            same
        });
        let actions = &mut self.tables.actions;
        let known = actions.get_index_of(&self.branches[..]).map(|number| number as u32);
        Ok(known.unwrap_or_else(|| intern(actions, self.branches.clone())))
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
        let link = &self.topology.links[link as usize];
        self.branches.push(Branch { port: link.port, label: 0, share: 1 });
        self.onward.push(link.to);
    }

    /// Sends a share along a whole path.
    fn pin(&mut self, path: &Path, share: u64) {
        let labels = &mut self.tables.labels;
        let label = path[1..].iter().rev().fold(0, |rest, &link| 1 + intern(labels, (link, rest)));
        self.branches.push(Branch {
            port: self.topology.links[path[0] as usize].port,
            label,
            share,
        });
    }
}
