//! Switches, the links between them, and the endpoints at which traffic enters and leaves.

mod dot;
mod drawing;
mod generate;
mod gml;
mod graphml;
mod write;

use std::sync::OnceLock;

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use crate::engine::graph::Graph;
use crate::kernel::{Error, Prob, Result};
use crate::syntax::diagnostic::nearest;
use crate::{Limits, Source};
use drawing::Drawing;

/// A switch or a host.
pub(super) struct Node {
    pub name: String,
    /// The switch itself, or the one that the host hangs on.
    pub switch: u32,
    /// For a host, the port of its switch that the file gives it; otherwise 0.
    pub port: u64,
    /// Where to draw it: (east, north).
    pub position: Option<(f64, f64)>,
}

/// One direction between two switches.
#[derive(Clone, Default)]
pub(super) struct Link {
    pub from: u32,
    pub to: u32,
    /// The port of `from`. It is not 0, and no other link of that switch has it.
    pub port: u64,
    pub capacity: Option<RBig>,
    pub loss: Option<Prob>,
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
    /// The names, and the ids and labels that pick out one node.
    numbers: FxHashMap<String, u32>,
    /// The same by their [`folded`] forms, with none where two nodes share one.
    loosely: OnceLock<FxHashMap<String, Option<u32>>>,
}

impl Topology {
    /// Reads Graphviz DOT, GML or GraphML, whichever the text is. Distance is the sum of the link
    /// attribute `weight` if one is named, and otherwise the hop count.
    pub fn read(source: &Source, weight: Option<&str>, limits: &Limits) -> Result<Self> {
        let mut drawing = Drawing::new(source, weight, limits);
        if source.text.trim().is_empty() {
            return Err(Error::input("the file is empty").at(&source.name));
        } else if source.text.trim_start().starts_with('<') {
            graphml::read(&mut drawing)?;
        } else if gml::recognises(&source.text) {
            gml::read(&mut drawing)?;
        } else {
            dot::read(&mut drawing)?;
        }
        drawing.finish()
    }

    /// The first `switches` of `nodes` are the switches. Their links are numbered from 1 unless
    /// they come with usable ports.
    fn new(nodes: Vec<Node>, switches: usize, endpoints: Vec<u32>, mut links: Vec<Link>) -> Self {
        let mut order: Vec<_> = (0u32..).zip(&links).map(|(i, l)| (l.from, l.to, i)).collect();
        order.sort_unstable();
        let (mut out, mut rest, mut ports) = (Graph::default(), &order[..], Vec::new());
        for switch in 0..switches as u32 {
            let own;
            (own, rest) = rest.split_at(rest.iter().take_while(|link| link.0 == switch).count());
            out.push(own.iter().map(|&(_, to, link)| (to, link)));
            ports.clear();
            ports.extend(own.iter().map(|link| links[link.2 as usize].port));
            ports.sort_unstable();
            if ports.first() == Some(&0) || ports.windows(2).any(|pair| pair[0] == pair[1]) {
                (1..).zip(own).for_each(|(port, link)| links[link.2 as usize].port = port);
            }
        }
        let numbers = (0..).zip(&nodes).map(|(i, node)| (node.name.clone(), i)).collect();
        let (lengths, in_bps, notes, loosely) = Default::default();
        Self { nodes, switches, endpoints, links, out, lengths, in_bps, notes, numbers, loosely }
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
        let all: Option<Vec<_>> = self.links.iter().map(|link| link.capacity.as_ref()).collect();
        all.filter(|all| !all.is_empty())
    }

    /// Each link's share of the largest capacity, at least 10⁻¹²; all 1 unless all are known.
    pub(super) fn relative_capacities(&self) -> Vec<f64> {
        let Some(all) = self.capacities() else { return vec![1.; self.links.len()] };
        let largest = all.iter().copied().max().expect("there is a link");
        all.iter().map(|&capacity| (capacity / largest).to_f64().value().max(1e-12)).collect()
    }

    /// The node of this name, or else the only one whose name differs just in case, spacing or the
    /// way in which its accents are encoded.
    fn number(&self, name: &str) -> Option<u32> {
        let index = || {
            let mut index = FxHashMap::<_, Option<u32>>::default();
            for (name, &node) in &self.numbers {
                index.entry(folded(name)).or_insert(Some(node)).take_if(|first| *first != node);
            }
            index
        };
        self.numbers
            .get(name)
            .copied()
            .or_else(|| *self.loosely.get_or_init(index).get(&folded(name))?)
    }

    pub(super) fn knows(&self, name: &str) -> bool {
        self.number(name).is_some()
    }

    /// Whether a node goes by exactly this name.
    pub(super) fn has_name(&self, name: &str) -> bool {
        self.numbers.contains_key(name)
    }

    /// The node of this name, or an error that suggests one.
    pub(super) fn find(&self, name: &str) -> Result<u32> {
        self.number(name).ok_or_else(|| {
            let names = || self.nodes.iter().map(|node| node.name.as_str());
            let prefix = format!("{name}#");
            let namesakes: Vec<_> = names().filter(|n| n.starts_with(&prefix)).take(8).collect();
            if !namesakes.is_empty() {
                let choices = namesakes.join("`, `");
                return Error::input(format!(
                    "several nodes are labelled `{name:.60}`; write one of `{choices}`"
                ));
            }
            let hint = match nearest(name, self.endpoints().chain(names())) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("its endpoints are {}", listed(self.endpoints())),
            };
            Error::input(format!("the topology has no node `{name:.60}`; {hint}"))
        })
    }
}

fn folded(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase().nfc().collect()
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
