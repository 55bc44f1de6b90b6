//! Shortest paths to one switch. Paths compare by length, then node by node, then link by link.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use crate::engine::graph::Graph;
use crate::kernel::{Budget, Result};
use crate::net::topology::Topology;

/// The distance of a switch that has no path.
const FAR: u128 = u128::MAX;

/// A path as its links.
pub(super) type Path = Vec<u32>;

/// The distance of each switch from a destination.
pub(super) struct Distances<'a> {
    topology: &'a Topology,
    /// The reverse of `topology.out`.
    back: &'a Graph,
    target: u32,
    of: Vec<u128>,
}

/// The best of the paths that share `links[..fork]` and then take none of the links `barred`.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    length: u128,
    nodes: Vec<u32>,
    links: Path,
    fork: usize,
    barred: Vec<u32>,
}

impl<'a> Distances<'a> {
    /// The distances to `target` over the switches that are `open`.
    pub fn new(
        topology: &'a Topology,
        back: &'a Graph,
        target: u32,
        open: impl Fn(u32) -> bool,
    ) -> Self {
        let mut of = vec![FAR; topology.switches];
        of[target as usize] = 0;
        let mut shortens = |from: u32, through: u128| {
            let shorter = through < of[from as usize] && open(from);
            shorter.then(|| of[from as usize] = through).is_some()
        };
        if let Some(lengths) = &topology.lengths {
            let mut heap = BinaryHeap::from([Reverse((0, target))]);
            let mut settled = vec![false; topology.switches];
            while let Some(Reverse((distance, switch))) = heap.pop() {
                if !std::mem::replace(&mut settled[switch as usize], true) {
                    let moves = back.moves(switch).iter();
                    let onward =
                        moves.map(|&(from, link)| (distance + lengths[link as usize], from));
                    heap.extend(
                        onward.filter(|&(through, from)| shortens(from, through)).map(Reverse),
                    );
                }
            }
        } else {
            // With equal lengths, first in is nearest.
            let mut queue = VecDeque::from([(0u32, target)]);
            while let Some((hops, switch)) = queue.pop_front() {
                for &(from, _) in back.moves(switch) {
                    if shortens(from, u128::from(hops + 1)) {
                        queue.push_back((hops + 1, from));
                    }
                }
            }
        }
        Self { topology, back, target, of }
    }

    pub fn reaches(&self, switch: u32) -> bool {
        self.of[switch as usize] != FAR
    }

    /// Whether `switch` is no farther from the target than `other`.
    pub fn is_as_near(&self, switch: u32, other: u32) -> bool {
        self.of[switch as usize] <= self.of[other as usize]
    }

    /// The length of the best way on that starts with a move.
    fn by(&self, (to, link): (u32, u32)) -> u128 {
        self.of[to as usize].saturating_add(self.topology.length(link))
    }

    /// The moves that start a shortest path from a switch that has one, in the order of ties.
    pub fn next_hops(&self, switch: u32) -> impl Iterator<Item = (u32, u32)> {
        let (moves, least) =
            (self.topology.out.moves(switch).iter().copied(), self.of[switch as usize]);
        moves.filter(move |step| self.by(*step) == least)
    }

    /// The moves of the first shortest path that starts with `first`.
    fn onward(&self, first: Option<(u32, u32)>) -> impl Iterator<Item = (u32, u32)> {
        std::iter::successors(first, |&(at, _)| self.next_hops(at).next())
    }

    /// The first shortest path from a switch that has one.
    pub fn shortest(&self, source: u32) -> Path {
        self.onward(self.next_hops(source).next()).map(|(_, link)| link).collect()
    }

    /// The best move from `switch` that is not `barred` and leads to no `closed` switch.
    fn detour(&self, switch: u32, barred: &[u32], closed: &[bool]) -> Option<(u32, u32)> {
        let moves = self.topology.out.moves(switch).iter().copied();
        let allowed = |&(to, link): &(u32, u32)| {
            self.reaches(to) && !closed[to as usize] && !barred.contains(&link)
        };
        moves.filter(allowed).min_by_key(|step| self.by(*step))
    }

    fn candidate(&self, links: Path, fork: usize, barred: Vec<u32>) -> Candidate {
        let length = links.iter().map(|link| self.topology.length(*link)).sum();
        let nodes = links.iter().map(|link| self.topology.links[*link as usize].to).collect();
        Candidate { length, nodes, links, fork, barred }
    }

    /// The first `k` simple paths from a switch that has one, by Yen's method as Lawler refined it.
    pub fn k_shortest(&self, source: u32, k: usize, budget: &Budget) -> Result<Vec<Path>> {
        let (mut found, mut queue) = (Vec::new(), Vec::new());
        queue.push(self.candidate(self.shortest(source), 0, Vec::new()));
        while !queue.is_empty() {
            let best = queue.remove(0);
            let wanted = k - found.len() - 1;
            if wanted > 0 {
                self.branch(source, &best, wanted, &mut queue, budget)?;
            }
            found.push(best.links);
        }
        Ok(found)
    }

    /// Adds to the sorted `queue` the best path that leaves `path` at each switch from its fork
    /// on, and keeps only the `wanted` best.
    fn branch(
        &self,
        source: u32,
        path: &Candidate,
        wanted: usize,
        queue: &mut Vec<Candidate>,
        budget: &Budget,
    ) -> Result<()> {
        let topology = self.topology;
        let nodes = [&[source], &path.nodes[..]].concat();
        let mut closed = vec![false; topology.switches];
        nodes.iter().for_each(|&node| closed[node as usize] = true);
        budget.spend(nodes.len() + topology.switches / 64)?;
        let mut length = path.length;
        for i in (path.fork..path.links.len()).rev() {
            closed[nodes[i + 1] as usize] = false;
            length -= topology.length(path.links[i]);
            let mut barred = if i == path.fork { path.barred.clone() } else { Vec::new() };
            barred.push(path.links[i]);
            budget.spend(topology.out.moves(nodes[i]).len() * barred.len())?;
            // Closed switches only lengthen paths, so the old distances give a lower bound.
            let Some(first) = self.detour(nodes[i], &barred, &closed) else { continue };
            if queue.get(wanted - 1).is_some_and(|last| last.length < length + self.by(first)) {
                continue;
            }
            let mut spur: Vec<_> = self.onward(Some(first)).collect();
            budget.spend(i + 2 * spur.len())?;
            if spur.iter().any(|(to, _)| closed[*to as usize]) {
                budget.spend(topology.switches + topology.links.len())?;
                let around = Self::new(topology, self.back, self.target, |s| !closed[s as usize]);
                spur = around.onward(around.detour(nodes[i], &barred, &closed)).collect();
            }
            if !spur.is_empty() {
                let links = path.links[..i].iter().copied().chain(spur.iter().map(|step| step.1));
                let candidate = self.candidate(links.collect(), i, barred);
                queue.insert(queue.partition_point(|other| *other < candidate), candidate);
                queue.truncate(wanted);
            }
        }
        Ok(())
    }
}
