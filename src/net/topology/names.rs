//! Finds the node that a user means by a name.

use std::cell::Cell;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::{Topology, listed};
use crate::kernel::{Error, Result};
use crate::net::quantity::{DecimalMark, Quantity};
use crate::syntax::diagnostic::nearest;

#[derive(Default)]
pub(super) struct Names {
    /// The names, and the ids and labels that pick out one node and are no other's name.
    pub numbers: FxHashMap<String, u32>,
    /// All the ids, if one of them is the name of another node.
    pub ids: FxHashMap<String, u32>,
    /// `numbers` by their [`folded`] forms, with none where two nodes share one.
    loosely: OnceLock<FxHashMap<String, Option<u32>>>,
}

impl Topology {
    /// The node of this name, or else the only one whose name differs just in case, spacing or the
    /// way in which its accents are encoded.
    fn number(&self, name: &str) -> Option<u32> {
        let Names { numbers, loosely, .. } = &self.names;
        let index = || {
            let mut index = FxHashMap::<_, Option<u32>>::default();
            for (name, &node) in numbers {
                index.entry(folded(name)).or_insert(Some(node)).take_if(|first| *first != node);
            }
            index
        };
        // A number has no case and no accents, and amounts are asked about often.
        let plain = name.bytes().all(|byte| byte.is_ascii_digit());
        let loose = || {
            *Some(name)
                .filter(|_| !plain)
                .and_then(|name| loosely.get_or_init(index).get(&folded(name)))?
        };
        numbers.get(name).copied().or_else(loose)
    }

    pub(in crate::net) fn knows(&self, name: &str) -> bool {
        self.number(name).is_some()
    }

    /// Whether a node goes by exactly this name.
    pub(in crate::net) fn has_name(&self, name: &str) -> bool {
        self.names.numbers.contains_key(name)
    }

    /// The node of this name, or an error that suggests one.
    pub(in crate::net) fn find(&self, name: &str) -> Result<u32> {
        self.number(name).or_else(|| self.number(&whole(name)?)).ok_or_else(|| {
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

    /// Runs `read`, which finds its nodes through the [`Finder`]. A word that is one node's name and
    /// another's id is the name, unless all the other words show that the writer uses ids. `read`
    /// then runs again, and the flag is true.
    pub(in crate::net) fn finding<T>(
        &self,
        read: impl Fn(&Finder<'_>) -> Result<T>,
    ) -> Result<(T, bool)> {
        let finder = Finder::new(self, false);
        let first = read(&finder);
        match finder.clashed.get() && finder.only_id.get() && !finder.only_name.get() {
            true => Ok((read(&Finder::new(self, true))?, true)),
            false => Ok((first?, false)),
        }
    }
}

/// Finds nodes, and keeps track of whether they were given by name or by id.
pub(in crate::net) struct Finder<'a> {
    pub topology: &'a Topology,
    by_id: bool,
    clashed: Cell<bool>,
    only_id: Cell<bool>,
    only_name: Cell<bool>,
}

impl<'a> Finder<'a> {
    /// With `by_id`, an id goes before a name.
    pub fn new(topology: &'a Topology, by_id: bool) -> Self {
        let (clashed, only_id, only_name) = Default::default();
        Self { topology, by_id, clashed, only_id, only_name }
    }

    pub fn find(&self, word: &str) -> Result<u32> {
        let (named, ids) = (self.topology.find(word)?, &self.topology.names.ids);
        if ids.is_empty() {
            return Ok(named);
        }
        let word =
            whole(word).filter(|_| !self.topology.knows(word)).unwrap_or_else(|| word.into());
        match ids.get(&word) {
            Some(&node) if self.by_id => return Ok(node),
            Some(&node) if node != named => self.clashed.set(true),
            Some(_) => self.only_id.set(self.only_id.get() || self.topology.name(named) != word),
            None => self.only_name.set(true),
        }
        Ok(named)
    }
}

/// `2` for `2.0` or `2.000000e+00`, as an array of floats gives an id.
fn whole(name: &str) -> Option<String> {
    let Quantity { number, unit } = Quantity::parse(name, DecimalMark::Point).ok()?;
    (unit.is_none() && number.is_int() && name.contains('.')).then(|| number.to_string())
}

fn folded(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase().nfc().collect()
}
