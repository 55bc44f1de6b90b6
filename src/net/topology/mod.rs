//! Switches, the links between them, and the endpoints at which traffic enters and leaves.

mod assembly;
mod attributes;
mod delays;
mod dot;
mod drawing;
mod edge_list;
mod formats;
mod generate;
mod gml;
mod graphml;
mod instances;
mod names;
mod node_link;
mod wiring;
mod write;

use std::sync::Arc;

use dashu_base::{Gcd, UnsignedAbs};
use dashu_int::UBig;
use dashu_ratio::RBig;

use crate::engine::graph::Graph;
use crate::kernel::{Error, Prob, Result};
use crate::{Limits, Source};
use delays::Delay;
use drawing::Drawing;
pub(super) use instances::HAS_DEMANDS;
pub(super) use names::Finder;
use names::Names;

/// A switch or a host.
#[derive(Clone)]
pub(super) struct Node {
    pub name: String,
    /// The switch itself, or the one that the host hangs on.
    pub switch: u32,
    /// For a host, the port of its switch that the file gives it; otherwise 0.
    pub port: u64,
    /// Where to draw it: (east, north).
    pub position: Option<(f64, f64)>,
    /// Whether `position` is a longitude and a latitude.
    pub on_earth: bool,
}

/// One direction between two switches.
#[derive(Clone, Default)]
pub(super) struct Link {
    pub from: u32,
    pub to: u32,
    /// The port of `from`. It is not 0, and no other link of that switch has it.
    pub port: u64,
    pub capacity: Option<Arc<RBig>>,
    pub loss: Option<Arc<Prob>>,
    pub delay: Option<Arc<Delay>>,
}

impl Link {
    /// Whether it drops everything.
    pub fn is_dead(&self) -> bool {
        self.loss.as_ref().is_some_and(|loss| loss.numer() == loss.denom())
    }
}

/// A directed multigraph of switches, with its endpoints.
pub struct Topology {
    /// The switches in the order in which the file mentions them, and then the hosts.
    pub(super) nodes: Vec<Node>,
    pub(super) switches: usize,
    pub(super) endpoints: Vec<u32>,
    pub(super) links: Vec<Link>,
    /// For each switch, (neighbour, link) in that order, which is the order of ties.
    pub(super) out: Graph,
    /// The positive length of each link, unless distance is the hop count.
    pub(super) lengths: Option<Vec<u128>>,
    /// Whether capacities are in bits a second, and not bare numbers.
    pub(super) in_bps: bool,
    pub(super) notes: Vec<String>,
    names: Names,
}

impl Topology {
    /// Reads Graphviz DOT, GML, GraphML, node-link JSON, an edge list, or a network of SNDlib,
    /// REPETITA or TOTEM, whichever the text is.
    ///
    /// Distance is the hop count, unless `weight` names a link attribute to add up. `delay` and
    /// `latency` fall back on a link's length or its ends' coordinates.
    pub fn read(source: &Source, weight: Option<&str>, limits: &Limits) -> Result<Self> {
        let mut drawing = Drawing::new(source, weight, limits);
        formats::read(&mut drawing)?;
        drawing.finish()
    }

    /// The first `switches` of `nodes` are the switches. Their links are numbered from 1 unless
    /// they come with usable ports.
    fn new(nodes: Vec<Node>, switches: usize, endpoints: Vec<u32>, mut links: Vec<Link>) -> Self {
        let out = Self::index(switches, &links, |_| true);
        let mut ports = Vec::new();
        for own in out.states().map(|switch| out.moves(switch)) {
            ports.clear();
            ports.extend(own.iter().map(|&(_, link)| links[link as usize].port));
            ports.sort_unstable();
            if ports.first() == Some(&0) || ports.windows(2).any(|pair| pair[0] == pair[1]) {
                (1..).zip(own).for_each(|(port, &(_, link))| links[link as usize].port = port);
            }
        }
        let mut names = Names::default();
        names.numbers = (0..).zip(&nodes).map(|(i, node)| (node.name.clone(), i)).collect();
        let (lengths, in_bps, notes) = Default::default();
        Self { nodes, switches, endpoints, links, out, lengths, in_bps, notes, names }
    }

    /// For each switch, the links from it that are `wanted`, as in [`Self::out`].
    fn index(switches: usize, links: &[Link], wanted: impl Fn(u32) -> bool) -> Graph {
        // Turning a graph round sorts its moves by their other end.
        let mut ends = Graph::default();
        (0..).zip(links).for_each(|(i, link)| ends.push(wanted(i).then_some((link.to, i))));
        (links.len()..switches).for_each(|_| ends.push([]));
        let (by_end, mut into) = (ends.reversed(), Graph::default());
        for switch in 0..switches as u32 {
            into.push(by_end.moves(switch).iter().map(|&(_, i)| (links[i as usize].from, i)));
        }
        into.reversed()
    }

    /// What a routing scheme sees once it knows of the `dead` links. All numbers stay the same, and
    /// nodes cannot be found by name.
    pub(super) fn without(&self, dead: &[bool]) -> Self {
        Self {
            nodes: self.nodes.clone(),
            endpoints: self.endpoints.clone(),
            links: self.links.clone(),
            out: Self::index(self.switches, &self.links, |link| !dead[link as usize]),
            lengths: self.lengths.clone(),
            notes: Vec::new(),
            names: Names::default(),
            ..*self
        }
    }

    /// Makes these positive weights, one for each link, the measure of distance.
    pub(super) fn weigh(&mut self, weights: &[RBig]) -> Result<()> {
        // Whole numbers of this size add up along any path within 128 bits.
        let too_fine =
            || Error::input("the weights need more than 28 digits on a common scale; round them");
        let fits = |n: UBig| u128::try_from(n).ok().filter(|n| *n < 1 << 95).ok_or_else(too_fine);
        let scale = weights
            .iter()
            .map(RBig::denominator)
            .try_fold(1u128, |scale, denom| fits(denom / denom.gcd(UBig::from(scale)) * scale))?;
        let whole =
            weights.iter().map(|w| fits((w * RBig::from(scale)).numerator().unsigned_abs()));
        self.lengths = Some(whole.collect::<Result<_>>()?);
        Ok(())
    }

    /// The names of the switches, in the order that breaks ties.
    pub fn switches(&self) -> impl ExactSizeIterator<Item = &str> {
        self.nodes[..self.switches].iter().map(|node| node.name.as_str())
    }

    /// The names of the hosts, or of the switches that stand in for them.
    pub fn endpoints(&self) -> impl ExactSizeIterator<Item = &str> {
        self.endpoints.iter().map(|&node| self.name(node))
    }

    /// The two ends of each link, in the order of the file and of all figures by link.
    pub fn links(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.links.iter().map(|link| (self.name(link.from), self.name(link.to)))
    }

    pub(super) fn name(&self, node: u32) -> &str {
        &self.nodes[node as usize].name
    }

    pub(super) fn switch_of(&self, node: u32) -> u32 {
        self.nodes[node as usize].switch
    }

    pub(super) fn length(&self, link: u32) -> u128 {
        self.lengths.as_ref().map_or(1, |lengths| lengths[link as usize])
    }

    /// The links from one switch to another, as (neighbour, link).
    pub(super) fn between(&self, from: u32, to: u32) -> &[(u32, u32)] {
        let moves = self.out.moves(from);
        &moves[moves.partition_point(|m| m.0 < to)..moves.partition_point(|m| m.0 <= to)]
    }

    /// The capacity of each link, if there are links and all have one.
    pub(super) fn capacities(&self) -> Option<Vec<&RBig>> {
        let all: Option<Vec<_>> = self.links.iter().map(|link| link.capacity.as_deref()).collect();
        all.filter(|all| !all.is_empty())
    }

    /// Each link's share of the largest capacity, at least 10⁻¹²; all 1 unless all are known.
    pub(super) fn relative_capacities(&self) -> Vec<f64> {
        let Some(all) = self.capacities() else { return vec![1.; self.links.len()] };
        let largest = all.iter().copied().max().expect("there is a link");
        all.iter().map(|&capacity| (capacity / largest).to_f64().value().max(1e-12)).collect()
    }

    /// `from -> to`, for a message.
    pub(super) fn describe(&self, link: &Link) -> String {
        format!("{} -> {}", self.name(link.from), self.name(link.to))
    }
}

/// The first few of `names`, for a message.
pub(super) fn listed(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    const SHOWN: usize = 4;
    let mut names = names.into_iter();
    let shown: Vec<_> =
        names.by_ref().take(SHOWN).map(|n| format!("`{:.60}`", n.as_ref())).collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
