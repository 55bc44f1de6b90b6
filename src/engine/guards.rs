//! A decision tree over the branches of a union, so that a packet meets only those it can pass.

use rustc_hash::{FxHashMap, FxHashSet};

/// A field, and the values of it that a branch lets through.
pub(super) type Guard = (u32, Vec<u32>);

/// The branches of a union, filed under the tests with which they start.
pub(super) struct Guards {
    nodes: Vec<Decision>,
    /// (node, field, value) to node.
    edges: FxHashMap<(u32, u32, u32), u32>,
}

#[derive(Default)]
struct Decision {
    /// The branches with no further guard.
    branches: Vec<u32>,
    /// The fields that other branches test next.
    fields: Vec<u32>,
}

impl Guards {
    /// Files each branch, by position, under its guards in their order.
    pub fn new(branches: impl Iterator<Item = Vec<Guard>>) -> Self {
        let mut tree = Self { nodes: vec![Decision::default()], edges: FxHashMap::default() };
        let mut tested = FxHashSet::default();
        for (branch, guards) in (0..).zip(branches) {
            tree.file(0, branch, &guards, &mut tested);
        }
        tree
    }

    fn file(&mut self, at: u32, branch: u32, guards: &[Guard], tested: &mut FxHashSet<(u32, u32)>) {
        let Some(((field, values), rest)) = guards.split_first() else {
            return self.nodes[at as usize].branches.push(branch);
        };
        if tested.insert((at, *field)) {
            self.nodes[at as usize].fields.push(*field);
        }
        for value in values {
            let next = *self.edges.entry((at, *field, *value)).or_insert_with(|| {
                self.nodes.push(Decision::default());
                self.nodes.len() as u32 - 1
            });
            self.file(next, branch, rest, tested);
        }
    }

    /// Calls `visit` once for each branch whose guards pass the packet that `get` reads, and
    /// returns how many fields it read.
    pub fn each(&self, get: &impl Fn(u32) -> u32, visit: &mut impl FnMut(u32)) -> usize {
        self.descend(0, get, visit)
    }

    fn descend(&self, at: u32, get: &impl Fn(u32) -> u32, visit: &mut impl FnMut(u32)) -> usize {
        let node = &self.nodes[at as usize];
        node.branches.iter().for_each(|branch| visit(*branch));
        let below =
            node.fields.iter().filter_map(|&field| self.edges.get(&(at, field, get(field))));
        node.fields.len() + below.map(|&next| self.descend(next, get, visit)).sum::<usize>()
    }
}
