//! What an expression expands to: a core program, in which the variables of a theorem may remain.

use std::sync::Arc;

use crate::kernel::{Error, Field, Prob, Program, Rational, Result};
use crate::limits::recurse;

/// An expanded expression. A part without variables is always [`Open::Closed`].
#[derive(Clone, Debug)]
pub(crate) enum Open {
    Closed(Program),
    Free(Arc<Free>),
}

/// An expanded expression in which a variable occurs.
#[derive(Debug)]
pub(crate) struct Free {
    pub shape: Shape,
    size: u64,
    depth: usize,
    predicate: bool,
}

/// The outermost construct of a [`Free`]. A `usize` is the number of a variable.
#[derive(Debug)]
pub(crate) enum Shape {
    Variable(usize),
    Test(Field, usize),
    Set(Field, usize),
    Not(Open),
    Par(Vec<Open>),
    Seq(Vec<Open>),
    Choice(Amount, Open, Open),
    /// Weights that are all known lie between 0 and 1 and sum to 1. Others are not checked.
    Choose(Vec<(Amount, Open)>),
    Star(Open),
    Unroll(Open, u32),
}

/// A number, in which variables for weights may remain.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Amount {
    Known(Rational),
    Variable(usize),
    Apply(Operator, Arc<Amount>, Arc<Amount>),
}

/// An operation on [`Amount`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Add,
    Sub,
    Mul,
    Div,
}

impl Amount {
    /// The number of its leaves.
    pub(super) fn size(&self) -> usize {
        match self {
            Self::Apply(_, a, b) => a.size() + b.size(),
            _ => 1,
        }
    }
}

impl From<Program> for Open {
    fn from(program: Program) -> Self {
        Self::Closed(program)
    }
}

impl Open {
    /// A variable for a program, or for a predicate.
    pub(super) fn variable(number: usize, predicate: bool) -> Self {
        Self::Free(Arc::new(Free { shape: Shape::Variable(number), size: 1, depth: 1, predicate }))
    }

    pub(super) fn free(shape: Shape) -> Self {
        let (parts, boolean): (Vec<&Self>, bool) = match &shape {
            Shape::Variable(_) | Shape::Set(..) => (vec![], false),
            Shape::Test(..) => (vec![], true),
            Shape::Not(p) => (vec![p], true),
            Shape::Par(ps) | Shape::Seq(ps) => (ps.iter().collect(), true),
            Shape::Choice(_, p, q) => (vec![p, q], false),
            Shape::Choose(branches) => (branches.iter().map(|(_, p)| p).collect(), false),
            Shape::Star(p) | Shape::Unroll(p, _) => (vec![p], false),
        };
        let size = parts.iter().fold(1u64, |size, p| size.saturating_add(p.size()));
        let depth = 1 + parts.iter().map(|p| p.depth()).max().unwrap_or(0);
        let predicate = boolean && parts.iter().all(|p| p.is_predicate());
        Self::Free(Arc::new(Free { shape, size, depth, predicate }))
    }

    /// The program, if there is no variable.
    pub(crate) fn closed(&self) -> Option<&Program> {
        match self {
            Self::Closed(program) => Some(program),
            Self::Free(_) => None,
        }
    }

    fn into_closed(self) -> Option<Program> {
        match self {
            Self::Closed(program) => Some(program),
            Self::Free(_) => None,
        }
    }

    pub(super) fn size(&self) -> u64 {
        match self {
            Self::Closed(program) => program.size(),
            Self::Free(free) => free.size,
        }
    }

    pub(super) fn depth(&self) -> usize {
        match self {
            Self::Closed(program) => program.depth(),
            Self::Free(free) => free.depth,
        }
    }

    pub(crate) fn is_predicate(&self) -> bool {
        match self {
            Self::Closed(program) => program.is_predicate(),
            Self::Free(free) => free.predicate,
        }
    }

    /// The same for clones, and different for any other expression that is alive.
    pub(crate) fn address(&self) -> usize {
        match self {
            Self::Closed(program) => program.address(),
            Self::Free(free) => Arc::as_ptr(free).addr(),
        }
    }

    pub(super) fn negate(self) -> Result<Self> {
        match self {
            Self::Closed(program) => program.negate().map(Self::Closed),
            _ if self.is_predicate() => Ok(Self::free(Shape::Not(self))),
            _ => Err(Error::input("only a predicate can be negated or be a condition")),
        }
    }

    pub(super) fn par(parts: Vec<Self>) -> Self {
        Self::join(parts, Program::par, Shape::Par)
    }

    pub(super) fn seq(parts: Vec<Self>) -> Self {
        Self::join(parts, Program::seq, Shape::Seq)
    }

    fn join(
        mut parts: Vec<Self>,
        closed: fn(Vec<Program>) -> Program,
        free: fn(Vec<Self>) -> Shape,
    ) -> Self {
        if parts.len() == 1 {
            return parts.remove(0);
        }
        if parts.iter().any(|p| p.closed().is_none()) {
            return Self::free(free(parts));
        }
        let mut programs = Vec::with_capacity(parts.len());
        programs.extend(parts.into_iter().filter_map(Self::into_closed));
        closed(programs).into()
    }

    pub(super) fn choice(weight: Amount, p: Self, q: Self) -> Result<Self> {
        Ok(match (weight, p, q) {
            (Amount::Known(r), Self::Closed(p), Self::Closed(q)) => {
                Program::choice(Prob::new(r)?, p, q).into()
            }
            (weight, p, q) => Self::free(Shape::Choice(weight, p, q)),
        })
    }

    pub(super) fn choose(mut branches: Vec<(Amount, Self)>) -> Result<Self> {
        // The kernel checks the weights, with `skip` in the place of a branch that has variables.
        let checked = |branches: Vec<(Amount, Self)>| {
            let mut closed = Vec::with_capacity(branches.len());
            for (weight, p) in branches {
                if let Amount::Known(r) = weight {
                    closed.push((Prob::new(r)?, p.into_closed().unwrap_or_else(Program::skip)));
                }
            }
            Program::choose(closed)
        };
        if branches.iter().all(|(weight, _)| matches!(weight, Amount::Known(_))) {
            if branches.iter().all(|(_, p)| p.closed().is_some()) {
                return checked(branches).map(Self::Closed);
            }
            checked(branches.clone())?;
            if branches.len() == 1 {
                return Ok(branches.remove(0).1);
            }
        }
        Ok(Self::free(Shape::Choose(branches)))
    }

    /// `self^(n)`, or `self*` for `None`.
    pub(super) fn repeat(self, times: Option<u32>) -> Self {
        match (self, times) {
            (Self::Closed(p), None) => p.star().into(),
            (Self::Closed(p), Some(n)) => p.unroll(n).into(),
            (p, None) => Self::free(Shape::Star(p)),
            (p, Some(n)) => Self::free(Shape::Unroll(p, n)),
        }
    }
}

impl Drop for Free {
    fn drop(&mut self) {
        recurse(|| self.shape = Shape::Variable(0));
    }
}
