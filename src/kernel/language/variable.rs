//! Variables, their five sorts, and the weights and values in which they occur.

use serde::{Deserialize, Serialize};

use crate::kernel::{Field, Prob, Value};

/// What a variable ranges over. Each of the first three includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Sort {
    /// Predicates.
    Pred,
    /// Programs without choice.
    Det,
    /// All programs.
    Prog,
    /// Probabilities, 0 and 1 included.
    Weight,
    /// What a field can hold.
    Value,
}

/// A variable. Two are the same if they have the same name and the same sort.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Variable {
    /// It is spelt like a field.
    pub name: Field,
    /// What it ranges over.
    pub sort: Sort,
}

impl Variable {
    /// `(name: sort)`.
    pub fn new(name: Field, sort: Sort) -> Self {
        Self { name, sort }
    }
}

/// The `v` of `f = v` and `f <- v`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Operand {
    /// A value.
    Constant(Value),
    /// The variable of this name and the sort `value`.
    Variable(Field),
}

impl From<Value> for Operand {
    fn from(value: Value) -> Self {
        Self::Constant(value)
    }
}

/// The `r` of `p +[r] q`. It lies between 0 and 1 whatever its variables are.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Chance {
    /// A number.
    Constant(Prob),
    /// The variable of this name and the sort `weight`.
    Variable(Field),
    /// `1 - r`.
    Complement(Box<Chance>),
    /// `r * s`.
    Product(Box<Chance>, Box<Chance>),
}

impl Chance {
    /// `1 - self`, which is a constant if `self` is.
    pub fn complement(self) -> Self {
        match self {
            Self::Constant(r) => Self::Constant(r.complement()),
            _ => Self::Complement(self.into()),
        }
    }

    /// `self * other`, which is a constant if both are.
    pub fn times(self, other: Self) -> Self {
        match (&self, &other) {
            (Self::Constant(r), Self::Constant(s)) => {
                Self::Constant(Prob::new(&**r * &**s).expect("a product of probabilities is one"))
            }
            _ => Self::Product(self.into(), other.into()),
        }
    }

    /// This weight and all those in it.
    pub(crate) fn parts(&self) -> Vec<&Self> {
        let (mut parts, mut next) = (vec![self], 0);
        while let Some(&part) = parts.get(next) {
            match part {
                Self::Complement(r) => parts.push(r),
                Self::Product(r, s) => parts.extend([&**r, &**s]),
                Self::Constant(_) | Self::Variable(_) => {}
            }
            next += 1;
        }
        parts
    }
}

impl From<Prob> for Chance {
    fn from(r: Prob) -> Self {
        Self::Constant(r)
    }
}
