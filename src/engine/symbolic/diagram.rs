//! Matrices from packets to packets, as decision diagrams in a canonical form.
//!
//! A node looks at one field. For some input values it lists the output values, each with the
//! matrix of the later fields; all other input values share one default row, in which the field may
//! also keep its value. A field that has no node keeps its value. These are the symbolic packet
//! programs of KATch (Moeller et al., PLDI 2024), with a rational on each edge, so that independent
//! coins multiply and take no more room than one each. A *relation* is a matrix of zeros and ones,
//! and a *predicate* a relation that changes no packet.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use indexmap::Equivalent;
use rustc_hash::FxHashMap;

use super::Outcome;
use super::numbers::{Numbers, ONE, ZERO};
use crate::Limits;
use crate::engine::symbols::Interner;
use crate::kernel::{Budget, Error};

/// As an input, any value that is not listed. As an output, the input's own value.
pub(super) const ANY: u32 = u32::MAX;

/// A matrix: a node, times a weight. Equal matrices are equal edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Edge {
    pub node: u32,
    pub weight: u32,
}

impl Edge {
    pub const ZERO: Self = Self { node: 0, weight: ZERO };
    pub const IDENTITY: Self = Self { node: 0, weight: ONE };

    pub fn is_zero(self) -> bool {
        self.weight == ZERO
    }

    /// The node alone.
    pub fn unit(self) -> Self {
        Self { weight: ONE, ..self }
    }
}

/// One entry of a node. A listed input whose row is empty has one entry, with a zero edge.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Entry {
    pub input: u32,
    pub output: u32,
    pub edge: Edge,
}

/// The entries are sorted, and the first that is not zero has the weight 1.
#[derive(PartialEq, Eq, Hash)]
struct Node(u32, Rc<[Entry]>);

/// A node that is being looked for.
#[derive(Hash)]
struct Wanted<'a>(u32, &'a [Entry]);

impl Equivalent<Node> for Wanted<'_> {
    fn equivalent(&self, node: &Node) -> bool {
        self.0 == node.0 && *self.1 == *node.1
    }
}

/// What a matrix does to one field.
pub(super) enum View {
    Node(Rc<[Entry]>),
    /// It keeps the value.
    Keeps([Entry; 1]),
}

/// The outputs of one input, each with the matrix of the later fields.
pub(super) type Row = Vec<(u32, Edge)>;

impl View {
    pub fn entries(&self) -> &[Entry] {
        match self {
            Self::Node(entries) => entries,
            Self::Keeps(entry) => &entry[..usize::from(!entry[0].edge.is_zero())],
        }
    }

    fn listed(&self, input: u32) -> &[Entry] {
        let entries = self.entries();
        let rest = &entries[entries.partition_point(|e| e.input < input)..];
        &rest[..rest.partition_point(|e| e.input == input)]
    }

    /// The row of `input`, which may be [`ANY`]. A value that is kept comes last.
    pub fn row(&self, input: u32) -> impl Iterator<Item = (u32, Edge)> {
        let mut row = self.listed(input);
        if row.is_empty() {
            row = self.listed(ANY);
            if self.keeps() && row.binary_search_by_key(&input, |e| e.output).is_ok() {
                row = &row[..row.len() - 1];
            }
        }
        let entry = move |e: &Entry| (if e.output == ANY { input } else { e.output }, e.edge);
        row.iter().filter(|e| !e.edge.is_zero()).map(entry)
    }

    /// Whether the default row keeps the value.
    pub fn keeps(&self) -> bool {
        self.entries().last().is_some_and(|e| e.input == ANY && e.output == ANY)
    }

    /// The inputs that have a row of their own, with repeats.
    pub fn inputs(&self) -> impl Iterator<Item = u32> {
        self.entries().iter().map(|e| e.input).take_while(|input| *input != ANY)
    }

    /// The values that the default row sets.
    pub fn defaults(&self) -> impl Iterator<Item = u32> {
        self.listed(ANY).iter().map(|e| e.output).filter(|output| *output != ANY)
    }

    /// The inputs that do not fare like every other.
    pub fn specials(&self) -> impl Iterator<Item = u32> {
        let keeps = self.keeps();
        self.inputs().chain(self.defaults().take_while(move |_| keeps))
    }
}

/// The operations whose results are remembered.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Op {
    Add,
    Or,
    And,
    Minus,
    /// Gives each entry the number of the pair of its two sets of labels.
    Pair,
    /// A product whose terms are added.
    Times,
    /// A product of relations.
    Compose,
    Closure,
    Domain,
    Range,
    Positive,
    Functional,
}

/// Every diagram of one computation.
pub(super) struct Diagrams<'a> {
    nodes: Interner<Node>,
    pub numbers: Numbers,
    cache: FxHashMap<(Op, u32, Edge), Edge>,
    pub ignored: FxHashMap<u32, Rc<FixedBitSet>>,
    /// The last field. It is no field of the packet, but says where a run has stopped.
    pub label: u32,
    /// The pairs of sets of labels that [`Op::Pair`] has met.
    pub pairs: Interner<[Edge; 2]>,
    /// Rows that are not in use, so that most operations allocate nothing.
    spare: Vec<Row>,
    entries: usize,
    /// All the steps so far, and how many of them have been paid for.
    pub steps: usize,
    paid: usize,
    pub limits: &'a Limits,
    pub budget: &'a Budget,
}

impl<'a> Diagrams<'a> {
    /// Diagrams over this many fields, and a label.
    pub fn new(fields: u32, limits: &'a Limits, budget: &'a Budget) -> Self {
        let nodes = [Node(u32::MAX, Rc::new([]))].into_iter().collect();
        let (numbers, cache, ignored, pairs, spare, entries, steps, paid) = Default::default();
        let label = fields;
        Self {
            nodes,
            numbers,
            cache,
            ignored,
            label,
            pairs,
            spare,
            entries,
            steps,
            paid,
            limits,
            budget,
        }
    }

    /// Counts `steps`, and now and then pays for the work and the memory.
    pub fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.steps += steps + std::mem::take(&mut self.numbers.steps);
        if self.paid > 0 && self.steps - self.paid < 512 {
            return Ok(());
        }
        self.budget.spend(self.steps - std::mem::replace(&mut self.paid, self.steps))?;
        let remembered = self.cache.len() + self.numbers.remembered();
        let masks = self.ignored.len() * (1 + self.label as usize / 512);
        let cells =
            self.nodes.len() + self.numbers.cells + masks + self.entries / 8 + remembered / 3;
        // A node is lighter than a state of a chain, so eight of them count as one.
        let Limits { histories, states, .. } = *self.limits;
        match cells {
            _ if cells / 8 > states => {
                Err(Error::limit("states", states, "states' worth of diagrams").into())
            }
            _ if cells > histories => {
                Err(Error::limit("histories", histories, "nodes of diagrams").into())
            }
            _ => Ok(()),
        }
    }

    /// The first field that `edge` has a node for, or `u32::MAX`.
    pub fn field(&self, edge: Edge) -> u32 {
        self.nodes[edge.node as usize].0
    }

    /// What `edge`, without its weight, does to `field`. It has no node for an earlier one.
    pub fn view(&self, edge: Edge, field: u32) -> View {
        match &self.nodes[edge.node as usize] {
            Node(own, entries) if *own == field => View::Node(Rc::clone(entries)),
            _ => {
                let edge = if edge.is_zero() { edge } else { edge.unit() };
                View::Keeps([Entry { input: ANY, output: ANY, edge }])
            }
        }
    }

    /// The result of an operation on a node and an edge, which `compute` finds the first time.
    pub fn remember(
        &mut self,
        key: (Op, u32, Edge),
        compute: impl FnOnce(&mut Self) -> Outcome<Edge>,
    ) -> Outcome<Edge> {
        self.steps += 3;
        if let Some(known) = self.cache.get(&key) {
            return Ok(*known);
        }
        let result = crate::limits::recurse(|| compute(self))?;
        self.cache.insert(key, result);
        Ok(result)
    }

    pub fn scale(&mut self, edge: Edge, weight: u32) -> Edge {
        match self.numbers.times(edge.weight, weight) {
            ZERO => Edge::ZERO,
            weight => Edge { weight, ..edge },
        }
    }

    /// The matrix on `field` whose rows `fill` gives, each with distinct outputs. It is asked for
    /// the row of [`ANY`], and for each input that may not follow that default: `inputs` at least.
    pub fn build(
        &mut self,
        field: u32,
        mut inputs: Vec<u32>,
        mut fill: impl FnMut(&mut Self, u32, &mut Row) -> Outcome<()>,
    ) -> Outcome<Edge> {
        let [mut default, mut row] = [(); 2].map(|()| self.spare.pop().unwrap_or_default());
        let mut sorted = |this: &mut Self, input: u32, row: &mut Row| {
            row.clear();
            fill(this, input, row)?;
            row.retain(|(_, edge)| !edge.is_zero());
            row.sort_unstable();
            this.spend(4 + 2 * row.len())
        };
        sorted(self, ANY, &mut default)?;
        let (sets, keeps) = match default.split_last() {
            Some(((ANY, keeps), sets)) => (sets, Some(*keeps)),
            _ => (&default[..], None),
        };
        inputs.extend(sets.iter().map(|(output, _)| *output).take_while(|_| keeps.is_some()));
        inputs.sort_unstable();
        inputs.dedup();

        let mut entries = Vec::with_capacity(inputs.len() + default.len());
        for input in inputs {
            sorted(self, input, &mut row)?;
            let follows = match (keeps, sets.binary_search_by_key(&input, |(output, _)| *output)) {
                (Some(keeps), Err(at)) => {
                    row.get(at) == Some(&(input, keeps))
                        && row[..at] == sets[..at]
                        && row[at + 1..] == sets[at..]
                }
                _ => row == sets,
            };
            if !follows {
                row.extend(row.is_empty().then_some((input, Edge::ZERO)));
                entries.extend(row.iter().map(|&(output, edge)| Entry { input, output, edge }));
            }
        }
        entries.extend(default.iter().map(|&(output, edge)| Entry { input: ANY, output, edge }));
        self.spare.extend([default, row]);
        Ok(self.node(field, entries))
    }

    fn node(&mut self, field: u32, mut entries: Vec<Entry>) -> Edge {
        let weight = match entries[..] {
            [] => return Edge::ZERO,
            [Entry { input: ANY, output: ANY, edge }] => return edge,
            _ => entries.iter().map(|e| e.edge.weight).find(|w| *w != ZERO).unwrap_or(ONE),
        };
        for entry in &mut entries {
            entry.edge.weight = self.numbers.over(entry.edge.weight, weight);
        }
        self.steps += 8;
        let node = self.nodes.get_index_of(&Wanted(field, &entries)).unwrap_or_else(|| {
            self.entries += entries.len();
            self.nodes.insert_full(Node(field, entries.into())).0
        });
        Edge { node: node as u32, weight }
    }

    /// `field = value`, and then `later`, which has nodes for later fields only.
    pub fn test(&mut self, field: u32, value: u32, later: Edge) -> Edge {
        self.single(field, Entry { input: value, output: value, edge: later })
    }

    /// `field <- value`, and then `later` likewise.
    pub fn set(&mut self, field: u32, value: u32, later: Edge) -> Edge {
        self.single(field, Entry { input: ANY, output: value, edge: later })
    }

    fn single(&mut self, field: u32, entry: Entry) -> Edge {
        if entry.edge.is_zero() { Edge::ZERO } else { self.node(field, vec![entry]) }
    }

    /// The relation that sets `fields` to 0.
    pub fn erase(&mut self, fields: &FixedBitSet) -> Edge {
        fields.ones().rev().fold(Edge::IDENTITY, |later, field| self.set(field as u32, 0, later))
    }
}
