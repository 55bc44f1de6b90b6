//! The fields and values by which a program speaks of a network.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::topology::Topology;
use crate::kernel::{Field, Program, Value};

/// A field, with one shared program for each test of it and each assignment to it.
#[derive(Clone)]
pub(super) struct Register {
    pub field: Field,
    tests: FxHashMap<u64, Program>,
    sets: FxHashMap<u64, Program>,
}

impl Register {
    fn new(name: &str) -> Self {
        let (tests, sets) = Default::default();
        Self { field: Field::new(name).expect("a name"), tests, sets }
    }

    /// `field = number`.
    pub fn is(&mut self, number: u64) -> Program {
        self.tests
            .entry(number)
            .or_insert_with(|| Program::test(self.field.clone(), number))
            .clone()
    }

    /// `field <- number`.
    pub fn becomes(&mut self, number: u64) -> Program {
        self.sets.entry(number).or_insert_with(|| Program::set(self.field.clone(), number)).clone()
    }
}

/// A field that holds a node, with its shared programs likewise.
#[derive(Clone)]
pub(super) struct Place {
    pub field: Field,
    tests: Vec<Option<Program>>,
    sets: Vec<Option<Program>>,
    values: Arc<[Value]>,
}

impl Place {
    /// `field = node`.
    pub fn is(&mut self, node: u32) -> Program {
        let make = || Program::test(self.field.clone(), self.values[node as usize].clone());
        self.tests[node as usize].get_or_insert_with(make).clone()
    }

    /// `field <- node`.
    pub fn becomes(&mut self, node: u32) -> Program {
        let make = || Program::set(self.field.clone(), self.values[node as usize].clone());
        self.sets[node as usize].get_or_insert_with(make).clone()
    }

    /// `field = a & field = b & …`.
    pub fn is_any(&mut self, nodes: impl IntoIterator<Item = u32>) -> Program {
        Program::par(nodes.into_iter().map(|node| self.is(node)))
    }
}

#[derive(Clone)]
pub(super) struct Vocabulary {
    /// The value that stands for each node.
    pub values: Arc<[Value]>,
    pub sw: Place,
    pub src: Place,
    pub dst: Place,
    pub pt: Register,
    pub path: Register,
}

impl Vocabulary {
    pub fn new(topology: &Topology) -> Self {
        let values: Arc<[Value]> = values(topology).into();
        let [sw, src, dst] = ["sw", "src", "dst"].map(|name| Place {
            field: Field::new(name).expect("a name"),
            tests: vec![None; values.len()],
            sets: vec![None; values.len()],
            values: values.clone(),
        });
        Self { values, sw, src, dst, pt: Register::new("pt"), path: Register::new("path") }
    }
}

/// Each node's name if the language can spell it, and otherwise a distinct name that is near it.
fn values(topology: &Topology) -> Vec<Value> {
    let spelt = |name: &str| match name.parse().ok()? {
        Value::Nat(n) if n.to_string() != name => None,
        Value::Name(_) if !name.is_ascii() => None,
        value => Some(value),
    };
    let mut made = FxHashSet::default();
    let mut respelt = |number: usize, name: &str| {
        let mut name = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        if Field::new(&name).is_err() {
            name.insert(0, '_');
        }
        while topology.has_name(&name) || !made.insert(name.clone()) {
            name = format!("{name}_{number}");
        }
        Value::Name(Field::new(&name).expect("only letters, digits and `_` are left"))
    };
    let names = topology.nodes.iter().map(|node| node.name.as_str()).enumerate();
    names.map(|(number, name)| spelt(name).unwrap_or_else(|| respelt(number, name))).collect()
}
