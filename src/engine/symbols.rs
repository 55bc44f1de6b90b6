//! Small numbers for fields, values and weights.

use dashu_ratio::RBig;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::kernel::{Field, Packet, Program, Value};

/// Numbers its members from 0, in the order in which they came.
pub(crate) type Interner<T> = IndexSet<T, FxBuildHasher>;

/// The number of `item`, which is added if it is new.
pub(crate) fn intern<T: std::hash::Hash + Eq>(interner: &mut Interner<T>, item: T) -> u32 {
    interner.insert_full(item).0 as u32
}

/// The fields and, for each, its values. Value 0 is always the number 0.
#[derive(Default)]
pub(super) struct Symbols {
    fields: Interner<Field>,
    values: Vec<Interner<Value>>,
}

impl Symbols {
    pub fn field(&mut self, field: &Field) -> u32 {
        if let Some(known) = self.fields.get_index_of(field) {
            return known as u32;
        }
        self.values.push([Value::Nat(0)].into_iter().collect());
        intern(&mut self.fields, field.clone())
    }

    /// The numbers of a field and of one of its values.
    pub fn entry(&mut self, field: &Field, value: &Value) -> (u32, u32) {
        let field = self.field(field);
        let values = &mut self.values[field as usize];
        let known = values.get_index_of(value).map(|number| number as u32);
        (field, known.unwrap_or_else(|| intern(values, value.clone())))
    }

    /// The fields, by number.
    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter()
    }

    /// How many values a field has.
    pub fn size(&self, field: u32) -> u32 {
        self.values[field as usize].len() as u32
    }

    /// How many values each field has.
    pub fn sizes(&self) -> impl Iterator<Item = usize> {
        self.values.iter().map(Interner::len)
    }

    /// `field <- value`.
    pub fn assignment(&self, field: u32, value: u32) -> Program {
        let value = self.values[field as usize][value as usize].clone();
        Program::set(self.fields[field as usize].clone(), value)
    }

    pub fn packet(&self, entries: impl Iterator<Item = (u32, u32)>) -> Packet {
        let named = |(f, v): (u32, u32)| {
            (self.fields[f as usize].clone(), self.values[f as usize][v as usize].clone())
        };
        entries.map(named).collect()
    }
}

/// Probabilities by number, since a network has few distinct ones.
#[derive(Clone)]
pub(super) struct Weights(pub Interner<RBig>);

impl Weights {
    /// The number of the weight 1.
    pub const ONE: u32 = 0;

    pub fn intern(&mut self, weight: RBig) -> u32 {
        intern(&mut self.0, weight)
    }
}

impl Default for Weights {
    fn default() -> Self {
        Self([RBig::ONE].into_iter().collect())
    }
}

impl std::ops::Index<u32> for Weights {
    type Output = RBig;
    fn index(&self, number: u32) -> &RBig {
        &self.0[number as usize]
    }
}
