//! Collects the demands of one file, whose amounts are still text.

use std::borrow::Cow;

use crate::engine::symbols::Interner;
use crate::kernel::{Error, Result};
use crate::net::cells::located;
use crate::net::quantity::{DecimalMark, Unit};
use crate::net::topology::{Finder, Topology};
use crate::{Limits, Source};

pub(super) struct Entry<'a> {
    /// Its place in the text.
    pub at: usize,
    /// Its matrix, from 0.
    pub matrix: u32,
    pub from: u32,
    pub to: u32,
    pub amount: Cow<'a, str>,
}

/// What a file says.
#[derive(Default)]
pub(super) struct Contents<'a> {
    pub entries: Vec<Entry<'a>>,
    /// The name of each matrix, unless there is just one and it has none.
    pub labels: Interner<String>,
    /// The unit that a header or the format gives.
    pub unit: Option<Unit>,
    /// The decimal mark, if the format fixes it.
    pub mark: Option<DecimalMark>,
    /// The cells of a matrix that are empty, other than on its diagonal.
    pub gaps: usize,
    pub notes: Vec<String>,
}

pub(super) struct Reader<'a, 'f> {
    pub source: &'a Source,
    pub topology: &'f Topology,
    pub limits: &'f Limits,
    pub finder: &'f Finder<'f>,
    /// The matrix that demands are added to.
    pub matrix: u32,
    pub found: Contents<'a>,
}

impl<'a, 'f> Reader<'a, 'f> {
    pub fn new(source: &'a Source, finder: &'f Finder<'f>, limits: &'f Limits) -> Self {
        let topology = finder.topology;
        Self { source, topology, limits, finder, matrix: 0, found: Contents::default() }
    }

    pub fn error(&self, at: usize, cause: impl Into<String>) -> Error {
        located(self.source, at, Error::input(cause))
    }

    pub fn note(&mut self, note: impl Into<String>) {
        self.found.notes.push(note.into());
    }

    pub fn node(&self, at: usize, name: &str) -> Result<u32> {
        self.finder.find(name).map_err(|e| located(self.source, at, e))
    }

    /// A node in a format that gives ids and never labels.
    pub fn node_by_id(&self, at: usize, id: &str) -> Result<u32> {
        Finder::new(self.topology, true).find(id).map_err(|e| located(self.source, at, e))
    }

    pub fn add(&mut self, at: usize, [from, to]: [u32; 2], amount: Cow<'a, str>) -> Result<()> {
        self.found.entries.push(Entry { at, matrix: self.matrix, from, to, amount });
        let admitted = self.limits.admit_states(self.found.entries.len(), "demands");
        admitted.map_err(|e| e.at(&self.source.name))
    }

    /// Goes on with the matrix of this name, which may be new.
    pub fn turn_to(&mut self, label: String) {
        self.matrix = self.found.labels.insert_full(label).0 as u32;
    }
}
