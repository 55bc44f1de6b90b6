//! A graph as any of the file formats gives it.

use std::borrow::Cow;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::attributes::{Attributes, Key, known, same_name, seems_to_matter};
use super::listed;
use crate::engine::symbols::Interner;
use crate::kernel::{Error, Result};
use crate::syntax::diagnostic::locate;
use crate::{Limits, Source};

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
    pub weight: Option<&'a str>,
    pub graph: Attributes,
    /// By id, in order of first mention.
    pub nodes: IndexMap<Cow<'a, str>, Attributes, FxBuildHasher>,
    pub edges: Vec<Edge>,
    /// Whether a node goes by its label, as in GML and GraphML, and not by its id, as in DOT.
    pub by_label: bool,
    pub notes: Vec<String>,
    /// The names of attributes that seem to matter, and are not read.
    pub overlooked: Interner<String>,
}

impl<'a> Drawing<'a> {
    pub fn new(source: &'a Source, weight: Option<&'a str>, limits: &'a Limits) -> Self {
        let (graph, nodes, edges, notes, overlooked) = Default::default();
        Self { source, limits, weight, graph, nodes, edges, by_label: true, notes, overlooked }
    }

    pub fn error(&self, at: usize, cause: impl Into<String>) -> Error {
        self.locate(at, &Error::input(cause))
    }

    pub fn locate(&self, at: usize, cause: &Error) -> Error {
        locate(cause, self.source, at..at + 1, None)
    }

    /// Keeps an attribute if it means something, and otherwise overlooks it.
    pub fn set(&mut self, attributes: &mut Attributes, name: &str, value: &str) {
        let weighs = self.weight.is_some_and(|weight| same_name(weight, name));
        if weighs {
            attributes.put("", Key::Weight, value.into());
        }
        match known(name) {
            Some((name, key)) => attributes.put(name, key, value.into()),
            None if weighs => {}
            None => self.overlook(name, value),
        }
    }

    pub fn set_for_graph(&mut self, name: &str, value: &str) {
        let mut graph = std::mem::take(&mut self.graph);
        self.set(&mut graph, name, value);
        self.graph = graph;
    }

    /// Remembers an attribute that is not read, if it seems to matter.
    pub fn overlook(&mut self, name: &str, value: &str) {
        const MOST: usize = 64;
        let new = self.overlooked.len() < MOST && !self.overlooked.contains(name);
        if new && !value.trim().is_empty() && seems_to_matter(name, value) {
            self.overlooked.insert(name.into());
        }
    }

    /// Adds a node whose id must be new.
    pub fn declare(&mut self, id: String, attributes: Attributes, at: usize) -> Result<()> {
        if self.nodes.contains_key(&*id) {
            return Err(self.error(at, format!("two nodes have the id `{id:.40}`")));
        }
        self.mention(id.into(), &attributes).map(drop)
    }

    /// The number of a node, which is added with `defaults` if it is new.
    pub fn mention(&mut self, id: Cow<'a, str>, defaults: &Attributes) -> Result<u32> {
        let entry = self.nodes.entry(id);
        let number = entry.index();
        entry.or_insert_with(|| defaults.clone());
        self.admit(number + 1, "nodes").map(|()| number as u32)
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
    pub fn note(&mut self, what: &str, items: &[impl AsRef<str>]) {
        if !items.is_empty() {
            self.notes.push(format!("{what}: {}", listed(items)));
        }
    }
}
