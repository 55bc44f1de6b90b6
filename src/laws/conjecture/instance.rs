//! Random values for the variables of a conjecture, and their substitution.

use std::collections::{BTreeMap, BTreeSet};

use quickcheck::{Arbitrary, Gen};

use super::{Conjecture, Sort};
use crate::arbitrary::{Shape, below, pick};
use crate::kernel::{Error, Field, Packet, Program, Result, Value};
use crate::limits::recurse;
use crate::tree::{mentions, with_children};

/// The values of each field that some concrete syntax names. Random programs must use them, or
/// they would never interact with it.
#[derive(Clone, Debug, Default)]
pub(in crate::laws) struct Mentioned(BTreeMap<Field, BTreeSet<Value>>);

impl Mentioned {
    fn add(&mut self, field: &Field, value: &Value) {
        self.0.entry(field.clone()).or_default().insert(value.clone());
    }

    pub fn add_program(&mut self, program: &Program) {
        for (field, values) in mentions([program]) {
            self.0.entry(field).or_default().extend(values);
        }
    }

    pub fn add_packet(&mut self, packet: &Packet) {
        packet.iter().for_each(|(field, value)| self.add(field, value));
    }

    pub fn has_field(&self, name: &str) -> bool {
        self.0.keys().any(|field| field.as_str() == name)
    }

    /// All that is mentioned, and one more value; the default shape if nothing is.
    pub fn shape(&self) -> Shape {
        if self.0.is_empty() {
            return Shape::default();
        }
        let mut values: BTreeSet<_> = self.0.values().flatten().cloned().collect();
        values.extend((0..).map(Value::Nat).find(|v| !values.contains(v)));
        let fields = self.0.keys().cloned().collect();
        Shape { fields, values: values.into_iter().collect(), ..Shape::default() }
    }

    /// One or two fields, mostly mentioned ones, and a few of their values and others.
    fn some(&self, g: &mut Gen) -> Shape {
        let mut shape = Shape { dup: below(g, 3) == 0, star: below(g, 3) == 0, ..Shape::default() };
        let own: Vec<_> = self.0.keys().cloned().collect();
        shape.fields.truncate(pick(g, &[1, 1, 1, 2]));
        for field in &mut shape.fields {
            if !own.is_empty() && below(g, 5) > 0 {
                *field = pick(g, &own);
                let values: Vec<_> = self.0[field].iter().cloned().collect();
                shape.values.extend([(); 3].map(|()| pick(g, &values)));
            }
        }
        shape
    }
}

/// A program for each variable. A predicate shrinks only to predicates.
#[derive(Clone, Debug)]
pub(super) struct Instance(pub Vec<Program>);

impl Arbitrary for Instance {
    /// The instance of a conjecture without variables; [`Conjecture::instance`] draws the others.
    fn arbitrary(_: &mut Gen) -> Self {
        Self(Vec::new())
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let all = self.0.clone();
        Box::new((0..all.len()).flat_map(move |i| {
            let all = all.clone();
            all[i]
                .shrink()
                .map(move |simpler| Self([&all[..i], &[simpler], &all[i + 1..]].concat()))
        }))
    }
}

impl Conjecture {
    pub(super) fn instance(&self, g: &mut Gen) -> Instance {
        let shape = self.mentioned.some(g);
        let values = self.variables.iter().map(|variable| {
            let size = pick(g, &[1, 1, 3, 3, 3, 4, 5, 5, 7]);
            match variable.sort {
                Sort::Program => shape.program(g, size),
                Sort::Predicate => shape.predicate(g, size.div_ceil(2)),
            }
        });
        Instance(values.collect())
    }

    /// The two sides, with `values` in place of the [variables](Self::variables), in their order.
    pub fn sides(&self, values: &[Program]) -> Result<[Program; 2]> {
        if values.len() != self.variables.len() {
            return Err(Error::input("an instance has one program for each variable"));
        }
        let mut done = BTreeMap::new();
        for (variable, value) in self.variables.iter().zip(values) {
            if variable.sort == Sort::Predicate && !value.is_predicate() {
                return Err(Error::input(format!("`{}` stands for a predicate", variable.name)));
            }
            done.insert(variable.hole.address(), value.clone());
        }
        let [left, right] = &self.sides;
        Ok([substitute(left, &mut done)?, substitute(right, &mut done)?])
    }
}

/// `p`, with each subprogram whose address is in `done` replaced. What was shared stays shared.
fn substitute(p: &Program, done: &mut BTreeMap<usize, Program>) -> Result<Program> {
    if let Some(result) = done.get(&p.address()) {
        return Ok(result.clone());
    }
    let parts = p.kind().children().map(|q| recurse(|| substitute(q, done)));
    let result = with_children(p, parts.collect::<Result<_>>()?)?;
    done.insert(p.address(), result.clone());
    Ok(result)
}
