//! Dinic's maximum flow on a bipartite graph with unbounded edges. The edges are bit sets, since
//! inclusion between thousands of outcomes can have millions, and the amounts are big integers.

use std::collections::BTreeMap;

use dashu_int::UBig;
use fixedbitset::FixedBitSet;

use super::number::words;
use crate::kernel::{Budget, Result};

pub(super) struct Flow {
    /// The receivers that each sender may send to.
    edges: Vec<FixedBitSet>,
    /// What each sender has left, and each receiver still lacks.
    supply: Vec<UBig>,
    demand: Vec<UBig>,
    /// For each receiver, what it gets from each sender; never zero.
    received: Vec<BTreeMap<usize, UBig>>,
}

/// A breadth-first search along edges, and backwards along flow.
struct Levels {
    /// The level of each sender that was reached.
    senders: Vec<Option<usize>>,
    /// The receivers first reached from each level.
    receivers: Vec<FixedBitSet>,
}

impl Flow {
    pub fn maximal(
        edges: Vec<FixedBitSet>,
        supply: Vec<UBig>,
        demand: Vec<UBig>,
        budget: &Budget,
    ) -> Result<Self> {
        let received = vec![BTreeMap::new(); demand.len()];
        let mut flow = Self { edges, supply, demand, received };
        loop {
            let sources: Vec<_> = flow.unsent().collect();
            budget.spend(flow.supply.len() * (4 + flow.demand.len() / 512))?;
            let (mut levels, mut moved) = (flow.levels(sources.clone()), false);
            for source in sources {
                while !flow.supply[source].is_zero() && flow.augment(source, &mut levels, budget)? {
                    moved = true;
                }
            }
            if !moved {
                return Ok(flow);
            }
        }
    }

    fn unsent(&self) -> impl Iterator<Item = usize> {
        (0..self.supply.len()).filter(|&i| !self.supply[i].is_zero())
    }

    fn levels(&self, mut frontier: Vec<usize>) -> Levels {
        let mut levels = Levels { senders: vec![None; self.supply.len()], receivers: Vec::new() };
        frontier.iter().for_each(|&i| levels.senders[i] = Some(0));
        let mut seen = FixedBitSet::with_capacity(self.demand.len());
        while !frontier.is_empty() {
            let mut reached = FixedBitSet::with_capacity(self.demand.len());
            frontier.drain(..).for_each(|i| reached.union_with(&self.edges[i]));
            reached.difference_with(&seen);
            seen.union_with(&reached);
            for &i in reached.ones().flat_map(|j| self.received[j].keys()) {
                if levels.senders[i].is_none() {
                    levels.senders[i] = Some(levels.receivers.len() + 1);
                    frontier.push(i);
                }
            }
            levels.receivers.push(reached);
        }
        levels
    }

    /// Sends along one path of `levels`, if there is one. Dead ends are struck from `levels`.
    fn augment(&mut self, source: usize, levels: &mut Levels, budget: &Budget) -> Result<bool> {
        // (sender, receiver) pairs; each later sender gives up flow to the receiver before it.
        let (mut path, mut sender) = (Vec::<(usize, usize)>::new(), source);
        let end = loop {
            budget.spend(4 + self.demand.len() / 1024)?;
            let level = path.len();
            let Some(j) = first_common(&self.edges[sender], &levels.receivers[level]) else {
                levels.senders[sender] = None;
                let Some((back, _)) = path.pop() else { return Ok(false) };
                sender = back;
                continue;
            };
            if !self.demand[j].is_zero() {
                break j;
            }
            budget.spend(self.received[j].len() / 8)?;
            match self.received[j].keys().find(|&&i| levels.senders[i] == Some(level + 1)) {
                Some(&next) => path.push((std::mem::replace(&mut sender, next), j)),
                None => levels.receivers[level].remove(j),
            }
        };
        path.push((sender, end));
        let undone = || path.windows(2).map(|pair| (pair[1].0, pair[0].1));
        let limits = undone().map(|(i, j)| &self.received[j][&i]).chain([&self.demand[end]]);
        let amount = limits.fold(&self.supply[source], Ord::min).clone();
        budget.spend(path.len() * (4 + words(&amount) / 4))?;
        self.supply[source] -= &amount;
        self.demand[end] -= &amount;
        for (i, j) in undone() {
            let left = self.received[j].remove(&i).unwrap_or_default() - &amount;
            self.received[j].extend((!left.is_zero()).then_some((i, left)));
        }
        path.iter().for_each(|&(i, j)| *self.received[j].entry(i).or_default() += &amount);
        Ok(true)
    }

    /// Senders that together have more than all their receivers can take, unless all was sent.
    pub fn cut(&self) -> Option<Vec<usize>> {
        let reached = self.levels(vec![self.unsent().next()?]).senders;
        Some((0..reached.len()).filter(|&i| reached[i].is_some()).collect())
    }

    /// (sender, receiver, amount).
    pub fn into_moves(self) -> impl Iterator<Item = (usize, usize, UBig)> {
        let by_receiver = self.received.into_iter().enumerate();
        by_receiver.flat_map(|(j, from)| from.into_iter().map(move |(i, amount)| (i, j, amount)))
    }
}

fn first_common(a: &FixedBitSet, b: &FixedBitSet) -> Option<usize> {
    let blocks = a.as_slice().iter().zip(b.as_slice()).map(|(a, b)| a & b);
    let (index, block) = blocks.enumerate().find(|(_, block)| *block != 0)?;
    Some(index * usize::BITS as usize + block.trailing_zeros() as usize)
}
