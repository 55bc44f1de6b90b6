//! Terms: programs with variables. Their operators take two operands, as in the paper.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::convert::Infallible;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::kernel::measure::packet::from_ord;
use crate::kernel::{Chance, Error, Field, Operand, Result, Sort, Variable};

/// The outermost construct of a [`Term`], with a `T` for each operand.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Shape<T = Term> {
    /// `drop`.
    Drop,
    /// `skip`.
    Skip,
    /// `dup`.
    Dup,
    /// `f = v`.
    Test(Field, Operand),
    /// `f <- v`.
    Set(Field, Operand),
    /// A variable of the sort `pred`, `det` or `prog`.
    Variable(Variable),
    /// `!t`, where `t` is a predicate.
    Not(T),
    /// `p & q`.
    Par(T, T),
    /// `p ; q`.
    Seq(T, T),
    /// `p +[r] q`.
    Choice(Chance, T, T),
    /// `p*`.
    Star(T),
    /// `p^(n)`.
    Unroll(T, u32),
}

impl<T> Shape<T> {
    /// The operands, left to right.
    pub fn children(&self) -> impl DoubleEndedIterator<Item = &T> {
        let operands = match self {
            Self::Not(p) | Self::Star(p) | Self::Unroll(p, _) => [Some(p), None],
            Self::Par(p, q) | Self::Seq(p, q) | Self::Choice(_, p, q) => [Some(p), Some(q)],
            _ => [None, None],
        };
        operands.into_iter().flatten()
    }

    /// The same construct over `f` of each operand, unless that fails.
    pub fn try_map<U, E>(&self, mut f: impl FnMut(&T) -> Result<U, E>) -> Result<Shape<U>, E> {
        Ok(match self {
            Self::Drop => Shape::Drop,
            Self::Skip => Shape::Skip,
            Self::Dup => Shape::Dup,
            Self::Test(field, v) => Shape::Test(field.clone(), v.clone()),
            Self::Set(field, v) => Shape::Set(field.clone(), v.clone()),
            Self::Variable(x) => Shape::Variable(x.clone()),
            Self::Not(t) => Shape::Not(f(t)?),
            Self::Par(p, q) => Shape::Par(f(p)?, f(q)?),
            Self::Seq(p, q) => Shape::Seq(f(p)?, f(q)?),
            Self::Choice(r, p, q) => Shape::Choice(r.clone(), f(p)?, f(q)?),
            Self::Star(p) => Shape::Star(f(p)?),
            Self::Unroll(p, n) => Shape::Unroll(f(p)?, *n),
        })
    }

    /// The same construct over `f` of each operand.
    pub fn map<U>(&self, mut f: impl FnMut(&T) -> U) -> Shape<U> {
        let Ok(shape) = self.try_map(|p| Ok::<U, Infallible>(f(p)));
        shape
    }

    /// The variables in this construct itself, and not in its operands.
    pub(in crate::kernel) fn variables(&self) -> Vec<Variable> {
        let named = |part: &Chance| match part {
            Chance::Variable(name) => Some(Variable::new(name.clone(), Sort::Weight)),
            _ => None,
        };
        match self {
            Self::Variable(x) => vec![x.clone()],
            Self::Test(_, Operand::Variable(name)) | Self::Set(_, Operand::Variable(name)) => {
                vec![Variable::new(name.clone(), Sort::Value)]
            }
            Self::Choice(r, ..) => r.parts().into_iter().filter_map(named).collect(),
            _ => Vec::new(),
        }
    }
}

/// A well-sorted term. Clones share their tree; `==` compares syntax, not meaning.
#[derive(Clone)]
pub struct Term(Arc<Node>);

struct Node {
    shape: Shape,
    sort: Sort,
    size: u64,
    depth: usize,
    /// Tells most unequal terms apart at once. Equality never rests on it.
    digest: u64,
}

impl Term {
    /// The greatest depth of a term in a proof.
    pub const MAX_DEPTH: usize = 4096;

    /// The term of this shape, if that is well sorted.
    pub fn new(shape: Shape) -> Result<Self> {
        match &shape {
            Shape::Not(t) if t.sort() != Sort::Pred => {
                Err(Error::input("only a predicate can be negated or be a condition"))
            }
            Shape::Variable(x) if x.sort > Sort::Prog => {
                Err(Error::input(format!("`{}` is a weight or a value, not a program", x.name)))
            }
            _ => Ok(Self::of(shape)),
        }
    }

    /// As [`Self::new`], for a shape that is known to be well sorted.
    pub(super) fn of(shape: Shape) -> Self {
        let least = match &shape {
            Shape::Variable(x) => x.sort,
            Shape::Choice(..) => Sort::Prog,
            Shape::Dup | Shape::Set(..) | Shape::Star(_) | Shape::Unroll(..) => Sort::Det,
            _ => Sort::Pred,
        };
        let below = || shape.children().map(|p| &*p.0);
        let sort = below().fold(least, |sort, p| sort.max(p.sort));
        let size = below().fold(1, |size: u64, p| size.saturating_add(p.size));
        let depth = 1 + below().map(|p| p.depth).max().unwrap_or(0);
        let digest = BuildHasherDefault::<DefaultHasher>::default().hash_one(&shape);
        Self(Arc::new(Node { shape, sort, size, depth, digest }))
    }

    /// The outermost construct.
    pub fn shape(&self) -> &Shape {
        &self.0.shape
    }

    /// The least of `pred`, `det` and `prog` that holds all its instances, as the syntax shows.
    pub fn sort(&self) -> Sort {
        self.0.sort
    }

    /// The number of syntax nodes, with shared subterms counted each time.
    pub fn size(&self) -> u64 {
        self.0.size
    }

    /// The height of the syntax tree; a primitive has height 1.
    pub fn depth(&self) -> usize {
        self.0.depth
    }

    /// The variables that occur, of all five sorts.
    pub fn variables(&self) -> BTreeSet<Variable> {
        let mut found = BTreeSet::new();
        let Ok(()) = self.fold(&mut BTreeMap::new(), |_, shape| {
            found.extend(shape.variables());
            Ok::<(), Infallible>(())
        });
        found
    }

    /// Refuses a term that is too deep to recurse through.
    pub(in crate::kernel) fn require_shallow(&self) -> Result<()> {
        match self.depth() <= Self::MAX_DEPTH {
            true => Ok(()),
            false => Err(Error::input(format!("a term nests more than {} deep", Self::MAX_DEPTH))),
        }
    }

    /// The same for clones, and different for any other term that is alive.
    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// The value of `f` here, where `f` gets a subterm and its shape over the operands' values.
    ///
    /// `known` holds the values by address, so that a shared subterm is visited once. It can serve
    /// several calls while their terms are alive.
    pub(crate) fn fold<T: Clone, E>(
        &self,
        known: &mut BTreeMap<usize, T>,
        mut f: impl FnMut(&Self, Shape<T>) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut todo = vec![(self, false)];
        while let Some((term, ready)) = todo.pop() {
            if ready {
                let value = f(term, term.shape().map(|p| known[&p.address()].clone()))?;
                known.insert(term.address(), value);
            } else if !known.contains_key(&term.address()) {
                todo.push((term, true));
                todo.extend(term.shape().children().rev().map(|p| (p, false)));
            }
        }
        Ok(known[&self.address()].clone())
    }
}

impl Ord for Term {
    /// An order for sets and maps, which means nothing else.
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |term: &Self| (term.size(), term.0.digest);
        match Arc::ptr_eq(&self.0, &other.0) {
            true => Ordering::Equal,
            false => key(self).cmp(&key(other)).then_with(|| self.shape().cmp(other.shape())),
        }
    }
}
from_ord!(Term);

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.digest.hash(state);
    }
}

impl std::fmt::Debug for Term {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.shape().fmt(f)
    }
}
