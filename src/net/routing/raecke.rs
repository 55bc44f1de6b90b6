//! Räcke's oblivious routing: a distribution over decomposition trees.
//!
//! Each round draws a tree by the method of Fakcharoenphol, Rao and Talwar (FRT) under the current
//! cable lengths, works out how much the tree could load each cable, and lengthens the cables by
//! that share (multiplicative weights), so that later trees avoid them.
//!
//! Floats only steer the choice of trees, and only by `+`, `*` and `/`, which give the same bits
//! everywhere. The weights that come out are whole numbers.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use chacha20::ChaCha8Rng;
use chacha20::rand_core::{Rng, SeedableRng};
use rustc_hash::FxHashMap;

use super::paths::Path;
use crate::engine::graph::Graph;
use crate::engine::symbols::{Interner, intern};
use crate::kernel::{Budget, Result};
use crate::net::topology::Topology;

/// The most that one round lengthens a cable by, as a share of its length.
const STEP: f64 = 0.5;

/// The weight of the heaviest tree. The others are rounded down to whole numbers on this scale: a
/// light tree is light because it overloads some cable, so it must never gain weight.
const SCALE: f64 = 1e6;

/// The links that have a reverse, in pairs. Cable c has the directions 2c and 2c + 1.
struct Cables {
    /// The link of each direction.
    links: Vec<u32>,
    /// For each switch, (neighbour, direction).
    graph: Graph,
    /// By cable, at most 1.
    capacities: Vec<f64>,
}

impl Cables {
    fn new(topology: &Topology) -> Self {
        let (mut links, mut moves) = (Vec::new(), vec![Vec::new(); topology.switches]);
        for a in topology.out.states() {
            let bundles = topology.out.moves(a).chunk_by(|x, y| x.0 == y.0);
            for bundle in bundles.filter(|bundle| a < bundle[0].0) {
                for (&(b, there), &(_, back)) in bundle.iter().zip(topology.between(bundle[0].0, a))
                {
                    moves[a as usize].push((b, links.len() as u32));
                    moves[b as usize].push((a, links.len() as u32 + 1));
                    links.extend([there, back]);
                }
            }
        }
        let mut graph = Graph::default();
        moves.into_iter().for_each(|moves| graph.push(moves));
        let relative = topology.relative_capacities();
        let narrower = |pair: &[u32]| relative[pair[0] as usize].min(relative[pair[1] as usize]);
        Self { capacities: links.chunks(2).map(narrower).collect(), links, graph }
    }

    /// Dijkstra's search from `start`. `visit` gets each switch, its distance and the move that
    /// reached it, as (previous switch, direction), and says how to go on.
    fn search(
        &self,
        start: u32,
        lengths: &[f64],
        budget: &Budget,
        mut visit: impl FnMut(u32, f64, (u32, u32)) -> Visit,
    ) -> Result<()> {
        // Floats that are not negative sort as their bits do.
        let mut heap = BinaryHeap::from([Reverse((0, start, (start, 0)))]);
        while let Some(Reverse((bits, switch, by))) = heap.pop() {
            match visit(switch, f64::from_bits(bits), by) {
                Visit::Stop => break,
                Visit::Skip => continue,
                Visit::Expand => budget.spend(4 * self.graph.moves(switch).len())?,
            }
            heap.extend(self.graph.moves(switch).iter().map(|&(to, direction)| {
                let distance = f64::from_bits(bits) + lengths[direction as usize / 2];
                Reverse((distance.to_bits(), to, (switch, direction)))
            }));
        }
        Ok(())
    }

    /// The directions along a shortest path between two switches that have one.
    fn path(&self, from: u32, to: u32, lengths: &[f64], budget: &Budget) -> Result<Vec<u32>> {
        let mut reached = FxHashMap::default();
        self.search(to, lengths, budget, |switch, _, by| {
            if reached.contains_key(&switch) {
                return Visit::Skip;
            }
            reached.insert(switch, by);
            if switch == from { Visit::Stop } else { Visit::Expand }
        })?;
        let step = |at: u32| (at != to).then(|| reached[&at]);
        let steps = std::iter::successors(step(from), |&(previous, _)| step(previous));
        Ok(steps.map(|(_, direction)| direction ^ 1).collect())
    }
}

enum Visit {
    Expand,
    Skip,
    Stop,
}

/// A set of switches, which its leader stands for.
struct Cluster {
    leader: u32,
    /// An earlier cluster; none for a whole connected part.
    parent: Option<u32>,
    /// The directions from its leader to its parent's.
    up: Vec<u32>,
}

struct Tree {
    clusters: Vec<Cluster>,
    /// The cluster that holds each switch alone.
    leaves: Vec<u32>,
    /// By cable: the capacity of all the cuts whose tree edges run over it, over its own.
    loads: Vec<f64>,
}

impl Tree {
    /// Splits each cluster by the first switch of a random order that lies within a radius, and
    /// halves the radius, until every switch is alone.
    fn draw(
        cables: &Cables,
        lengths: &[f64],
        rng: &mut ChaCha8Rng,
        budget: &Budget,
    ) -> Result<Self> {
        let switches = cables.graph.len();
        let mut order: Vec<u32> = cables.graph.states().collect();
        (1..switches).for_each(|i| order.swap(i, (rng.next_u64() % (i as u64 + 1)) as usize));
        // For each switch, the centres that are nearer than all earlier ones, and their distances.
        let mut centres = vec![Vec::<(u32, f64)>::new(); switches];
        for &centre in &order {
            cables.search(centre, lengths, budget, |switch, distance, _| {
                let known = &mut centres[switch as usize];
                if known.last().is_some_and(|(_, nearest)| *nearest <= distance) {
                    return Visit::Skip;
                }
                known.push((centre, distance));
                Visit::Expand
            })?;
        }
        let farthest = centres.iter().map(|known| known[0].1).fold(0., f64::max);
        let mut radius = farthest * (1. + f64::from(rng.next_u32()) / f64::from(u32::MAX));

        let loads = vec![0.; lengths.len()];
        let mut tree = Self { clusters: Vec::new(), leaves: Vec::new(), loads };
        loop {
            budget.spend(4 * (switches + cables.links.len()))?;
            let centre = |switch: u32| centres[switch as usize].iter().find(|c| c.1 <= radius);
            if tree.split(cables, &order, |s| centre(s).map(|c| c.0), lengths, budget)? == switches
            {
                return Ok(tree);
            }
            radius /= 2.;
        }
    }

    /// Splits the leaves by `centre`, and returns how many there are then.
    fn split(
        &mut self,
        cables: &Cables,
        order: &[u32],
        centre: impl Fn(u32) -> Option<u32>,
        lengths: &[f64],
        budget: &Budget,
    ) -> Result<usize> {
        let (mut parts, mut leaders) = (Interner::default(), Vec::new());
        let mut part_of = vec![0; order.len()];
        for &switch in order {
            let parent = self.leaves.get(switch as usize).copied();
            part_of[switch as usize] = intern(&mut parts, (parent, centre(switch))) as usize;
            leaders.resize(parts.len(), switch);
        }
        let mut cuts = vec![0.; parts.len()];
        for (from, to, direction) in cables.graph.edges() {
            if part_of[from as usize] != part_of[to as usize] {
                cuts[part_of[from as usize]] += cables.capacities[direction as usize / 2];
            }
        }
        let mut numbers = Vec::new();
        for ((&(parent, _), leader), cut) in parts.iter().zip(leaders).zip(cuts) {
            let above = parent.map_or(leader, |parent| self.clusters[parent as usize].leader);
            // The part that keeps its parent's leader needs no edge, and so no cluster of its own.
            numbers.push(parent.filter(|_| above == leader).unwrap_or(self.clusters.len() as u32));
            if parent.is_none() || above != leader {
                let up = cables.path(leader, above, lengths, budget)?;
                for cable in up.iter().map(|direction| *direction as usize / 2) {
                    self.loads[cable] += cut / cables.capacities[cable];
                }
                self.clusters.push(Cluster { leader, parent, up });
            }
        }
        self.leaves = part_of.into_iter().map(|part| numbers[part]).collect();
        Ok(parts.len())
    }

    /// The directions up from one switch and down to another, if they are in one connected part.
    fn route(&self, from: u32, to: u32) -> Option<Vec<u32>> {
        let mut at = [from, to].map(|switch| self.leaves[switch as usize]);
        let mut halves = [Vec::new(), Vec::new()];
        while at[0] != at[1] {
            let later = usize::from(at[1] > at[0]);
            let cluster = &self.clusters[at[later] as usize];
            halves[later].extend(&cluster.up);
            at[later] = cluster.parent?;
        }
        let [up, down]: [Vec<u32>; 2] = halves;
        Some(up.into_iter().chain(down.into_iter().rev().map(|direction| direction ^ 1)).collect())
    }
}

/// Trees, with whole positive weights.
pub(super) struct Forest<'a> {
    topology: &'a Topology,
    cables: Cables,
    trees: Vec<(Tree, u64)>,
}

impl<'a> Forest<'a> {
    pub fn grow(topology: &'a Topology, rounds: usize, seed: u64, budget: &Budget) -> Result<Self> {
        let (cables, mut rng) = (Cables::new(topology), ChaCha8Rng::seed_from_u64(seed));
        let mut lengths: Vec<f64> = cables.capacities.iter().map(|c| 1. / c).collect();
        let mut drawn = Vec::new();
        for round in 1..=rounds {
            budget.hold(0, round * topology.switches)?;
            let tree = Tree::draw(&cables, &lengths, &mut rng, budget)?;
            let worst = tree.loads.iter().copied().fold(1., f64::max);
            for (length, load) in lengths.iter_mut().zip(&tree.loads) {
                *length *= 1. + STEP * load / worst;
            }
            drawn.push((tree, worst));
        }
        // A tree counts in inverse proportion to its worst load, as it did in the lengths.
        let least = drawn.iter().map(|(_, worst)| *worst).fold(f64::INFINITY, f64::min);
        let weigh = |(tree, worst): (Tree, f64)| (tree, (SCALE * (least / worst)) as u64);
        let trees = drawn.into_iter().map(weigh).filter(|(_, weight)| *weight > 0).collect();
        Ok(Self { topology, cables, trees })
    }

    /// The path of each tree, less its cycles, with the tree's weight. There are none if two-way
    /// links do not join the switches.
    pub fn paths(&self, from: u32, to: u32, budget: &Budget) -> Result<Vec<(Path, u64)>> {
        let mut paths = Vec::new();
        let mut places = FxHashMap::default();
        for (tree, weight) in &self.trees {
            let Some(route) = tree.route(from, to) else { break };
            budget.spend(4 + 2 * route.len())?;
            let head = |link: u32| self.topology.links[link as usize].to;
            let mut path = Path::new();
            places.clear();
            places.insert(from, 0);
            for link in route.into_iter().map(|direction| self.cables.links[direction as usize]) {
                path.push(link);
                let place = *places.entry(head(link)).or_insert(path.len());
                for erased in path.drain(place..).filter(|erased| head(*erased) != head(link)) {
                    places.remove(&head(erased));
                }
            }
            paths.push((path, *weight));
        }
        Ok(paths)
    }
}
