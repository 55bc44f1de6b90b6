//! Makes a topology of a drawing, and notes whatever in it could surprise.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::attributes::{Attributes, Key};
use super::drawing::Drawing;
use super::wiring::Wiring;
use super::{Node, Topology};
use crate::engine::symbols::Interner;
use crate::kernel::{Error, Result};

/// What a node of the drawing becomes.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Switch,
    Host,
    /// A box round other nodes, at which no edge ends.
    Group,
}

impl Drawing<'_> {
    /// A distinct name for each node. One that several would have gets `#` and the id.
    fn names(&mut self) -> Vec<String> {
        let wanted = self.nodes.iter().map(|(id, attributes)| {
            let label = attributes.get(Key::Label).or(attributes.get(Key::Name));
            tidy(label.filter(|_| self.by_label).unwrap_or(id))
        });
        let mut names: Vec<String> = wanted.collect();
        if names.iter().zip(self.nodes.keys()).all(|(name, id)| name == id && !name.is_empty()) {
            return names;
        }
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

    fn roles(&self) -> Vec<Role> {
        let role = |attributes: &Attributes| match attributes.flag(Key::Group) {
            Some(true) => Role::Group,
            _ if attributes.is(Key::Type, "host") => Role::Host,
            _ => Role::Switch,
        };
        let mut roles: Vec<Role> = self.nodes.values().map(role).collect();
        for end in self.edges.iter().flat_map(|edge| edge.ends) {
            if roles[end as usize] == Role::Group {
                roles[end as usize] = Role::Switch;
            }
        }
        roles
    }

    pub fn finish(mut self) -> Result<Topology> {
        let (mut names, roles) = (self.names(), self.roles());
        self.note_nodes(&names, &roles);
        let (mut nodes, mut numbers) = (Vec::with_capacity(names.len()), vec![None; names.len()]);
        let mut endpoints = Vec::new();
        for (i, attributes) in
            self.nodes.values().enumerate().filter(|(i, _)| roles[*i] == Role::Switch)
        {
            let switch = nodes.len() as u32;
            numbers[i] = Some(switch);
            let name = std::mem::take(&mut names[i]);
            match (attributes.flag(Key::Endpoint), attributes.get(Key::Endpoint)) {
                (None, Some(text)) => {
                    let cause = format!(
                        "the `endpoint` of `{name:.60}` is `{text:.40}`, not true or false"
                    );
                    return Err(Error::input(cause).at(&self.source.name));
                }
                (Some(false), _) => {}
                _ => endpoints.push(switch),
            }
            let (position, on_earth) = (attributes.position(), attributes.degrees().is_some());
            nodes.push(Node { name, switch, port: 0, position, on_earth });
        }
        let switches = nodes.len();
        if switches == 0 {
            return Err(Error::input("the graph has no switches").at(&self.source.name));
        }

        let edges = std::mem::take(&mut self.edges);
        let mut wiring = Wiring::new(2 * edges.len());
        let mut homes: Vec<Option<(u32, u64)>> = vec![None; names.len()];
        let (mut loops, mut stray, mut second, mut access) =
            <(Vec<_>, Vec<_>, Vec<_>, Vec<_>)>::default();
        let name =
            |i: usize| numbers[i].map_or(&names[i], |switch| &nodes[switch as usize].name).clone();
        for edge in &edges {
            let [a, b] = edge.ends.map(|end| end as usize);
            let (host, switch, port) = match (numbers[a], numbers[b]) {
                (Some(switch), None) => (b, switch, edge.attributes.port(Key::SourcePort)),
                (None, Some(switch)) => (a, switch, edge.attributes.port(Key::TargetPort)),
                (Some(from), Some(to)) if a != b => {
                    wiring.add(&self, edge, &nodes[from as usize], &nodes[to as usize])?;
                    continue;
                }
                _ => {
                    if a == b { &mut loops } else { &mut stray }.push(name(a));
                    continue;
                }
            };
            if homes[host].get_or_insert((switch, port)).0 != switch {
                second.push(name(host));
            }
            access.extend(
                link_properties(&edge.attributes)
                    .filter(|p| !access.contains(p))
                    .collect::<Vec<_>>(),
            );
        }
        second.dedup();
        let mut unattached = Vec::new();
        for host in (0..names.len()).filter(|i| roles[*i] == Role::Host) {
            let Some((switch, port)) = homes[host] else {
                unattached.push(&names[host]);
                continue;
            };
            numbers[host] = Some(nodes.len() as u32);
            nodes.push(Node {
                name: names[host].clone(),
                switch,
                port,
                position: None,
                on_earth: false,
            });
        }
        if nodes.len() > switches {
            endpoints = (switches as u32..nodes.len() as u32).collect();
        }
        self.note("self-loops are ignored, at", &loops);
        self.note("links between two hosts are ignored, at", &stray);
        self.note("hosts without a switch are ignored", &unattached);
        self.note("hosts with several switches use only the first", &second);
        self.note(
            "a host only says where traffic enters and leaves, so on its link these are ignored",
            &access,
        );

        let mut topology =
            Topology::new(nodes, switches, endpoints, std::mem::take(&mut wiring.links));
        wiring.finish(&mut self, &mut topology)?;
        self.add_aliases(&mut topology, &numbers);
        self.note_shape(&topology);
        topology.notes = self.notes.iter().map(|n| format!("{}: {n}", self.source.name)).collect();
        Ok(topology)
    }

    /// Notes what the nodes and the graph say that could be expected to change the figures.
    fn note_nodes(&mut self, names: &[String], roles: &[Role]) {
        type Test = fn(&Attributes, Role) -> bool;
        let kinds: [(&str, Test); 5] = [
            ("groups only hold other nodes, and are no switches", |_, role| role == Role::Group),
            ("groups at which an edge ends are switches of their own", |node, role| {
                role != Role::Group && node.flag(Key::Group) == Some(true)
            }),
            ("hyperedge nodes only join links, but count as switches like any other", |node, _| {
                node.flag(Key::Junction) == Some(true)
            }),
            ("nodes outside the network (`Internal 0`) count like any other", |node, _| {
                node.flag(Key::Internal) == Some(false)
            }),
            ("nodes that are planned or down count like any other", |node, _| {
                node.is_out_of_service()
            }),
        ];
        for (what, test) in kinds {
            let all = self.nodes.values().zip(roles).zip(names);
            let found = all.filter(|((node, role), _)| !node.is_empty() && test(node, **role));
            self.note(what, &found.map(|(_, name)| name).collect::<Vec<_>>());
        }
        let owners = self.nodes.values().chain([&self.graph]).filter(|owner| !owner.is_empty());
        let misplaced: Interner<&str> = owners.flat_map(link_properties).collect();
        self.note(
            "these are read on links only, not on nodes or the graph",
            &Vec::from_iter(misplaced),
        );
        let overlooked = Vec::from_iter(std::mem::take(&mut self.overlooked));
        // All of them, since one that is left out could be the one that matters.
        overlooked.chunks(4).for_each(|names| self.note("these attributes are not read", names));
    }

    /// Lets a node also go by its id, its label or its `name`, where that picks out one node and is
    /// not the name of another.
    fn add_aliases(&mut self, topology: &mut Topology, numbers: &[Option<u32>]) {
        let placed =
            || self.nodes.iter().zip(numbers).filter_map(|((id, a), n)| Some((id, a, (*n)?)));
        let (mut clashes, mut labels) = (Vec::new(), FxHashMap::default());
        for (id, attributes, number) in placed() {
            if topology.name(number) != id {
                let owner = *topology.names.numbers.entry(tidy(id)).or_insert(number);
                clashes.extend((owner != number && self.by_label).then_some((
                    tidy(id),
                    number,
                    owner,
                )));
            }
            for label in [Key::Label, Key::Name].into_iter().filter_map(|key| attributes.get(key)) {
                let label = ["\\n", "\\l", "\\r"]
                    .iter()
                    .fold(label.to_owned(), |l, end| l.replace(end, " "));
                labels
                    .entry(tidy(&label))
                    .or_insert(Some(number))
                    .take_if(|first| *first != number);
            }
        }
        let mut hidden = Vec::new();
        for (label, number) in labels.into_iter().filter_map(|(label, n)| Some((label, n?))) {
            if *topology.names.numbers.entry(label.clone()).or_insert(number) != number {
                hidden.push(label);
            }
        }
        if !clashes.is_empty() {
            topology.names.ids = placed().map(|(id, _, number)| (tidy(id), number)).collect();
            for (id, _, number) in placed() {
                let both = format!("{}#{}", topology.name(number), tidy(id));
                topology.names.numbers.entry(both).or_insert(number);
            }
        }
        hidden.sort();
        self.note("these labels are the names or ids of other nodes, and mean those", &hidden);
        self.note(
            "these are one node's label and another's id; each means the label unless the nodes \
             given with it are ids, and LABEL#ID is always clear",
            &clashes.into_iter().map(|(id, ..)| id).collect::<Vec<_>>(),
        );
    }

    fn note_shape(&mut self, topology: &Topology) {
        let one_way = topology.links.iter().filter(|l| topology.between(l.to, l.from).is_empty());
        let one_way: Vec<_> = one_way.map(|link| topology.describe(link)).collect();
        self.note("links that go one way only", &one_way);
        let parts = topology.out.components().members.len();
        if parts > 1 {
            self.notes.push(format!(
                "the switches form {parts} strongly connected parts; traffic with no path is dropped"
            ));
        }
    }
}

/// The names of the attributes that would change the figures on a link between two switches.
fn link_properties(attributes: &Attributes) -> impl Iterator<Item = &'static str> {
    let keys = [Key::Loss, Key::Capacity, Key::RawSpeed, Key::Speed, Key::Delay];
    keys.into_iter().flat_map(|key| attributes.all(key)).map(|(name, _)| name)
}

/// A name on one line, without control characters.
fn tidy(name: &str) -> String {
    if name.bytes().all(|byte| byte.is_ascii_graphic()) {
        return name.into();
    }
    let blank = |c: char| c.is_whitespace() || c.is_control() || "\u{fffe}\u{ffff}".contains(c);
    name.split(blank).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}
