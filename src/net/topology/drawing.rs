//! A graph as any of the file formats gives it, and the rules that make a topology of it.

use std::rc::Rc;

use dashu_base::{Gcd, UnsignedAbs};
use dashu_int::UBig;
use dashu_ratio::RBig;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Link, Node, Topology, listed};
use crate::kernel::{Error, Prob, Result};
use crate::net::quantity::{Clue, DecimalMark, Quantity, clue};
use crate::syntax::{diagnostic::locate, parse_number};
use crate::{Limits, Source};

/// The attributes that mean something here.
#[derive(Clone, Copy, PartialEq)]
enum Key {
    Type,
    Endpoint,
    Label,
    Longitude,
    Latitude,
    X,
    Y,
    Pos,
    Capacity,
    /// The Topology Zoo's capacity, in bits a second.
    Speed,
    Loss,
    Weight,
    SourcePort,
    TargetPort,
    /// Graphviz's arrowheads, which do not change where a link leads.
    Dir,
}

const KEYS: [(&str, Key); 18] = [
    ("type", Key::Type),
    ("endpoint", Key::Endpoint),
    ("label", Key::Label),
    ("longitude", Key::Longitude),
    ("lon", Key::Longitude),
    ("latitude", Key::Latitude),
    ("lat", Key::Latitude),
    ("x", Key::X),
    ("y", Key::Y),
    ("pos", Key::Pos),
    ("capacity", Key::Capacity),
    ("bandwidth", Key::Capacity),
    ("bw", Key::Capacity),
    ("LinkSpeedRaw", Key::Speed),
    ("loss", Key::Loss),
    ("dir", Key::Dir),
    ("src_port", Key::SourcePort),
    ("dst_port", Key::TargetPort),
];

/// The attributes of a node or an edge. Of two values for one key, the later stands.
#[derive(Clone, Default)]
pub(super) struct Attributes(Vec<(Key, Rc<str>)>);

impl Attributes {
    fn get(&self, key: Key) -> Option<&str> {
        let found = self.0.iter().find(|(k, _)| *k == key);
        found.map(|(_, value)| value.trim()).filter(|value| !value.is_empty())
    }

    fn put(&mut self, key: Key, value: Rc<str>) {
        self.0.retain(|(k, _)| *k != key);
        self.0.push((key, value));
    }

    pub fn extend(&mut self, later: &Self) {
        later.0.iter().for_each(|(key, value)| self.put(*key, Rc::clone(value)));
    }

    fn is(&self, key: Key, word: &str) -> bool {
        self.get(key).is_some_and(|value| value.eq_ignore_ascii_case(word))
    }

    fn port(&self, key: Key) -> u64 {
        self.get(key).and_then(|port| port.parse().ok()).unwrap_or(0)
    }

    fn position(&self) -> Option<(f64, f64)> {
        let number = |text: &str| text.trim().parse().ok().filter(|x: &f64| x.abs() < 1e12);
        let pair = |x, y| self.get(x).and_then(number).zip(self.get(y).and_then(number));
        let pos = self.get(Key::Pos).and_then(|pos| pos.trim_end_matches('!').split_once(','));
        pair(Key::Longitude, Key::Latitude)
            .or_else(|| pos.and_then(|(x, y)| number(x).zip(number(y))))
            .or_else(|| pair(Key::X, Key::Y).map(|(x, y)| (x, -y)))
    }
}

pub(super) struct Edge {
    pub ends: [u32; 2],
    pub directed: bool,
    pub attributes: Attributes,
    /// Its place in the text.
    pub at: usize,
}

/// The nodes and edges that a reader has found so far.
pub(super) struct Drawing<'a> {
    pub source: &'a Source,
    pub limits: &'a Limits,
    weight: Option<&'a str>,
    /// By id, in order of first mention.
    pub nodes: IndexMap<String, Attributes, FxBuildHasher>,
    pub edges: Vec<Edge>,
    /// Whether a node goes by its label, as in GML and GraphML, and not by its id, as in DOT.
    pub by_label: bool,
    pub notes: Vec<String>,
}

impl<'a> Drawing<'a> {
    pub fn new(source: &'a Source, weight: Option<&'a str>, limits: &'a Limits) -> Self {
        let (nodes, edges, notes) = Default::default();
        Self { source, limits, weight, nodes, edges, by_label: true, notes }
    }

    pub fn error(&self, at: usize, cause: impl Into<String>) -> Error {
        self.locate(at, &Error::input(cause))
    }

    pub fn locate(&self, at: usize, cause: &Error) -> Error {
        locate(cause, self.source, at..at + 1, None)
    }

    /// Keeps an attribute if it means something.
    pub fn set(&self, attributes: &mut Attributes, name: &str, value: &str) {
        let keys = KEYS.into_iter().chain(self.weight.map(|weight| (weight, Key::Weight)));
        for (_, key) in keys.filter(|(known, _)| known.eq_ignore_ascii_case(name)) {
            attributes.put(key, value.into());
        }
    }

    /// Adds a node whose id must be new.
    pub fn declare(&mut self, id: &str, attributes: Attributes, at: usize) -> Result<()> {
        if self.nodes.contains_key(id) {
            return Err(self.error(at, format!("two nodes have the id `{id:.40}`")));
        }
        self.mention(id, &attributes).map(drop)
    }

    /// The number of a node, which is added with `defaults` if it is new.
    pub fn mention(&mut self, id: &str, defaults: &Attributes) -> Result<u32> {
        if let Some(known) = self.nodes.get_index_of(id) {
            return Ok(known as u32);
        }
        self.admit(self.nodes.len() + 1, "nodes")?;
        Ok(self.nodes.insert_full(id.into(), defaults.clone()).0 as u32)
    }

    /// The number of a node that has been declared.
    pub fn declared(&self, id: &str, at: usize) -> Result<u32> {
        let number = self.nodes.get_index_of(id).map(|number| number as u32);
        number.ok_or_else(|| {
            self.error(at, format!("this edge ends at `{id:.40}`, which is no node"))
        })
    }

    pub fn connect(&mut self, edge: Edge) -> Result<()> {
        self.edges.push(edge);
        self.admit(self.edges.len(), "links")
    }

    pub fn admit(&self, count: usize, what: &str) -> Result<()> {
        self.limits.admit_states(count, what).map_err(|e| e.at(&self.source.name))
    }

    /// Notes that `what` happened to the items, if there are any.
    fn note(&mut self, what: &str, items: &[impl AsRef<str>]) {
        if !items.is_empty() {
            self.notes.push(format!("{what}: {}", listed(items)));
        }
    }

    /// A distinct name for each node. One that several would have gets `#` and the id.
    fn names(&mut self) -> Vec<String> {
        let wanted = self.nodes.iter().map(|(id, attributes)| {
            tidy(attributes.get(Key::Label).filter(|_| self.by_label).unwrap_or(id))
        });
        let mut names: Vec<String> = wanted.collect();
        let mut uses = IndexMap::<String, usize, FxBuildHasher>::default();
        names.iter().for_each(|name| *uses.entry(name.clone()).or_default() += 1);
        let mut taken: FxHashSet<String> = uses.keys().cloned().collect();
        for (number, (name, id)) in names.iter_mut().zip(self.nodes.keys()).enumerate() {
            if uses[name.as_str()] > 1 || name.is_empty() {
                *name = format!("{name}#{}", tidy(id));
                while !taken.insert(name.clone()) {
                    *name = format!("{name}#{number}");
                }
            }
        }
        let repeated: Vec<_> = uses.iter().filter(|(_, n)| **n > 1).map(|(name, _)| name).collect();
        self.note("nodes that share a label are named LABEL#ID", &repeated);
        names
    }

    pub fn finish(mut self) -> Result<Topology> {
        let drawn_otherwise = |edge: &Edge| {
            let usual = if edge.directed { "forward" } else { "none" };
            edge.attributes.get(Key::Dir).is_some() && !edge.attributes.is(Key::Dir, usual)
        };
        if self.edges.iter().any(drawn_otherwise) {
            self.notes
                .push("`dir` is ignored: `a -> b` is one link, and `a -- b` one each way".into());
        }
        let names = self.names();
        let is_host: Vec<bool> = self.nodes.values().map(|a| a.is(Key::Type, "host")).collect();
        let (mut nodes, mut numbers) = (Vec::new(), vec![None; names.len()]);
        let mut endpoints = Vec::new();
        for (i, attributes) in self.nodes.values().enumerate().filter(|(i, _)| !is_host[*i]) {
            let switch = nodes.len() as u32;
            numbers[i] = Some(switch);
            endpoints.extend(Some(switch).filter(|_| !attributes.is(Key::Endpoint, "false")));
            let (name, position) = (names[i].clone(), attributes.position());
            nodes.push(Node { name, switch, port: 0, position });
        }
        let switches = nodes.len();
        if switches == 0 {
            return Err(Error::input("the graph has no switches").at(&self.source.name));
        }

        let (mut wiring, edges) = (Wiring::default(), std::mem::take(&mut self.edges));
        let mut homes: Vec<Option<(u32, u64)>> = vec![None; names.len()];
        let (mut loops, mut stray, mut second) = (Vec::new(), Vec::new(), Vec::new());
        for edge in &edges {
            let [a, b] = edge.ends.map(|end| end as usize);
            let (host, switch, port) = match (numbers[a], numbers[b]) {
                (Some(switch), None) => (b, switch, edge.attributes.port(Key::SourcePort)),
                (None, Some(switch)) => (a, switch, edge.attributes.port(Key::TargetPort)),
                (Some(from), Some(to)) if a != b => {
                    wiring.add(&self, edge, from, to)?;
                    continue;
                }
                _ => {
                    if a == b { &mut loops } else { &mut stray }.push(&names[a]);
                    continue;
                }
            };
            if homes[host].get_or_insert((switch, port)).0 != switch {
                second.push(&names[host]);
            }
        }
        second.dedup();
        let mut unattached = Vec::new();
        for host in (0..names.len()).filter(|i| is_host[*i]) {
            let Some((switch, port)) = homes[host] else {
                unattached.push(&names[host]);
                continue;
            };
            numbers[host] = Some(nodes.len() as u32);
            nodes.push(Node { name: names[host].clone(), switch, port, position: None });
        }
        if nodes.len() > switches {
            endpoints = (switches as u32..nodes.len() as u32).collect();
        }
        self.note("self-loops are ignored, at", &loops);
        self.note("links between two hosts are ignored, at", &stray);
        self.note("hosts without a switch are ignored", &unattached);
        self.note("hosts with several switches use only the first", &second);
        self.note(
            "capacities that are not positive amounts, or have an ambiguous comma, are ignored",
            &wiring.unreadable,
        );
        if wiring.with_unit && wiring.without_unit {
            self.notes.push("capacities without a unit are taken as bits a second".into());
        }

        let mut topology = Topology::new(nodes, switches, endpoints, wiring.links);
        topology.in_bps = wiring.with_unit;
        topology.lengths = self.weight.map(|_| self.whole(&wiring.weights)).transpose()?;
        self.add_aliases(&mut topology, &numbers);
        self.note_shape(&topology);
        topology.notes = self.notes.iter().map(|n| format!("{}: {n}", self.source.name)).collect();
        Ok(topology)
    }

    /// Lets a node also go by its id or its label, where that is no name and picks out one node.
    fn add_aliases(&self, topology: &mut Topology, numbers: &[Option<u32>]) {
        let mut aliases = FxHashMap::default();
        for ((id, attributes), number) in self.nodes.iter().zip(numbers) {
            let alias = if self.by_label { Some(id.as_str()) } else { attributes.get(Key::Label) };
            if let Some(alias) = alias {
                aliases.entry(tidy(alias)).and_modify(|one| *one = None).or_insert(*number);
            }
        }
        for (alias, number) in aliases.into_iter().filter_map(|(a, n)| Some((a, n?))) {
            topology.numbers.entry(alias).or_insert(number);
        }
    }

    fn note_shape(&mut self, topology: &Topology) {
        let one_way = topology.links.iter().filter(|l| topology.between(l.to, l.from).is_empty());
        let named = |l: &Link| format!("{} -> {}", topology.name(l.from), topology.name(l.to));
        self.note("links that go one way only", &one_way.map(named).collect::<Vec<_>>());
        let parts = topology.out.components().members.len();
        if parts > 1 {
            self.notes.push(format!(
                "the switches form {parts} strongly connected parts; traffic with no path is dropped"
            ));
        }
    }

    /// The weights, scaled to whole numbers whose sum along any path fits 128 bits.
    fn whole(&self, weights: &[RBig]) -> Result<Vec<u128>> {
        let too_fine = || {
            Error::input("the weights need more than 28 digits on a common scale; round them")
                .at(&self.source.name)
        };
        let fits = |n: UBig| u128::try_from(n).ok().filter(|n| *n < 1 << 95).ok_or_else(too_fine);
        let scale = weights
            .iter()
            .map(RBig::denominator)
            .try_fold(1u128, |scale, denom| fits(denom / denom.gcd(UBig::from(scale)) * scale))?;
        weights.iter().map(|w| fits((w * RBig::from(scale)).numerator().unsigned_abs())).collect()
    }
}

/// A name on one line, without control characters.
fn tidy(name: &str) -> String {
    let blank = |c: char| c.is_whitespace() || c.is_control() || "\u{fffe}\u{ffff}".contains(c);
    name.split(blank).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// A number in an attribute, where a comma is decimal only if it cannot group thousands.
fn quantity(text: &str) -> Result<Quantity> {
    match clue(text) {
        Clue::Only(mark) => Quantity::parse(text, mark),
        Clue::Nothing => Quantity::parse(text, DecimalMark::Point),
        Clue::Ambiguous => Err(Error::input(format!("the comma in `{text:.40}` is ambiguous"))),
    }
}

/// The links between switches.
#[derive(Default)]
struct Wiring {
    links: Vec<Link>,
    weights: Vec<RBig>,
    unreadable: Vec<String>,
    with_unit: bool,
    without_unit: bool,
}

impl Wiring {
    fn add(&mut self, drawing: &Drawing<'_>, edge: &Edge, from: u32, to: u32) -> Result<()> {
        let (attributes, located) = (&edge.attributes, |e: Error| drawing.locate(edge.at, &e));
        let loss = attributes.get(Key::Loss).map(|text| {
            let loss = parse_number(&text.replace(',', "."), drawing.limits).and_then(Prob::new);
            loss.map_err(|e| located(e.at("the loss of this link")))
        });
        let (loss, capacity) = (loss.transpose()?, self.capacity(attributes));
        let link = Link { from, to, port: attributes.port(Key::SourcePort), capacity, loss };
        let port = attributes.port(Key::TargetPort);
        let back = (!edge.directed).then(|| Link { from: to, to: from, port, ..link.clone() });
        self.links.extend([Some(link), back].into_iter().flatten());
        if let Some(name) = drawing.weight {
            let missing = || drawing.error(edge.at, format!("this link has no `{name:.40}`"));
            let text = attributes.get(Key::Weight).ok_or_else(missing)?;
            let weight = quantity(text).map_err(located)?.in_bps();
            if weight <= RBig::ZERO {
                let cause =
                    format!("`{name:.40}` is {text:.40} here, and a weight must be positive");
                return Err(drawing.error(edge.at, cause));
            }
            self.weights.resize(self.links.len(), weight);
        }
        drawing.admit(self.links.len(), "links")
    }

    fn capacity(&mut self, attributes: &Attributes) -> Option<RBig> {
        let stated = attributes.get(Key::Capacity);
        let text = stated.or(attributes.get(Key::Speed))?;
        let Some(capacity) = quantity(text).ok().filter(|q| q.number > RBig::ZERO) else {
            self.unreadable.push(format!("{text:.60}"));
            return None;
        };
        let has_unit = capacity.unit.is_some() || stated.is_none();
        self.with_unit |= has_unit;
        self.without_unit |= !has_unit;
        Some(capacity.in_bps())
    }
}
