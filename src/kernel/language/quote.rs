//! The forms of programs as terms, and the way back from a term without variables.
//!
//! An operator with many operands is nested in halves, the smaller on the left.

use std::collections::BTreeMap;

use crate::kernel::measure::number::require_total_one;
use crate::kernel::{Chance, Shape, Term, Variable};
use crate::kernel::{Field, Kind, Operand, Prob, Program, Rational, Result};

impl Term {
    /// `drop`.
    pub fn drop() -> Self {
        Self::of(Shape::Drop)
    }

    /// `skip`.
    pub fn skip() -> Self {
        Self::of(Shape::Skip)
    }

    /// `dup`.
    pub fn dup() -> Self {
        Self::of(Shape::Dup)
    }

    /// `field = value`.
    pub fn test(field: Field, value: impl Into<Operand>) -> Self {
        Self::of(Shape::Test(field, value.into()))
    }

    /// `field <- value`.
    pub fn set(field: Field, value: impl Into<Operand>) -> Self {
        Self::of(Shape::Set(field, value.into()))
    }

    /// The variable, if it stands for a program.
    pub fn variable(variable: Variable) -> Result<Self> {
        Self::new(Shape::Variable(variable))
    }

    /// `!self`, if this is a predicate.
    pub fn negate(self) -> Result<Self> {
        Self::new(Shape::Not(self))
    }

    /// `p & q & …`. Of one term it is that term, and of none `drop`.
    pub fn par(terms: impl IntoIterator<Item = Self>) -> Self {
        join(&Vec::from_iter(terms), Shape::Par).unwrap_or_else(Self::drop)
    }

    /// `p ; q ; …`. Of one term it is that term, and of none `skip`.
    pub fn seq(terms: impl IntoIterator<Item = Self>) -> Self {
        join(&Vec::from_iter(terms), Shape::Seq).unwrap_or_else(Self::skip)
    }

    /// `p +[r] q`.
    pub fn choice(r: impl Into<Chance>, p: Self, q: Self) -> Self {
        Self::of(Shape::Choice(r.into(), p, q))
    }

    /// `choose { r: p, … }`, if the weights sum to 1. Of one term it is that term.
    pub fn choose(branches: impl IntoIterator<Item = (Prob, Self)>) -> Result<Self> {
        let branches = Vec::from_iter(branches);
        require_total_one(branches.iter().map(|(r, _)| &**r))?;
        Ok(mix(&branches).1)
    }

    /// `self*`.
    pub fn star(self) -> Self {
        Self::of(Shape::Star(self))
    }

    /// `self^(n)`.
    pub fn unroll(self, n: u32) -> Self {
        Self::of(Shape::Unroll(self, n))
    }

    /// `if t then p else q`, which is `t;p & !t;q` (§4).
    pub fn if_then_else(t: Self, p: Self, q: Self) -> Result<Self> {
        let not_t = t.clone().negate()?;
        Ok(Self::par([Self::seq([t, p]), Self::seq([not_t, q])]))
    }

    /// `while t do p`, which is `(t;p)*; !t` (§4).
    pub fn while_do(t: Self, p: Self) -> Result<Self> {
        let not_t = t.clone().negate()?;
        Ok(Self::seq([Self::seq([t, p]).star(), not_t]))
    }

    /// The program that this is, if it has no variable and its weights are constants.
    pub fn to_program(&self) -> Option<Program> {
        let program = |_: &Self, shape: Shape<Program>| match shape {
            Shape::Drop => Ok(Program::drop()),
            Shape::Skip => Ok(Program::skip()),
            Shape::Dup => Ok(Program::dup()),
            Shape::Test(f, Operand::Constant(v)) => Ok(Program::test(f, v)),
            Shape::Set(f, Operand::Constant(v)) => Ok(Program::set(f, v)),
            Shape::Not(t) => t.negate().map_err(drop),
            Shape::Par(p, q) => Ok(Program::par([p, q])),
            Shape::Seq(p, q) => Ok(Program::seq([p, q])),
            Shape::Choice(Chance::Constant(r), p, q) => Ok(Program::choice(r, p, q)),
            Shape::Star(p) => Ok(p.star()),
            Shape::Unroll(p, n) => Ok(p.unroll(n)),
            Shape::Test(..) | Shape::Set(..) | Shape::Variable(_) | Shape::Choice(..) => Err(()),
        };
        self.fold(&mut BTreeMap::new(), program).ok()
    }
}

impl From<&Program> for Term {
    fn from(program: &Program) -> Self {
        quote(program, &mut BTreeMap::new())
    }
}

fn quote(program: &Program, known: &mut BTreeMap<usize, Term>) -> Term {
    if let Some(term) = known.get(&program.address()) {
        return term.clone();
    }
    let mut sub = |p: &Program| quote(p, known);
    let term = match program.kind() {
        Kind::Drop => Term::drop(),
        Kind::Skip => Term::skip(),
        Kind::Dup => Term::dup(),
        Kind::Test(f, v) => Term::test(f.clone(), v.clone()),
        Kind::Set(f, v) => Term::set(f.clone(), v.clone()),
        Kind::Not(t) => Term::of(Shape::Not(sub(t))),
        Kind::Par(ps) => Term::par(ps.iter().map(sub)),
        Kind::Seq(ps) => Term::seq(ps.iter().map(sub)),
        Kind::Choice(ps) => mix(&Vec::from_iter(ps.iter().map(|(r, p)| (r.clone(), sub(p))))).1,
        Kind::Star(p) => sub(p).star(),
        Kind::Unroll(p, n) => sub(p).unroll(*n),
    };
    known.insert(program.address(), term.clone());
    term
}

fn join(terms: &[Term], operator: fn(Term, Term) -> Shape) -> Option<Term> {
    if terms.len() < 2 {
        return terms.first().cloned();
    }
    let (p, q) = terms.split_at(terms.len() / 2);
    Some(Term::of(operator(join(p, operator)?, join(q, operator)?)))
}

/// The total weight of one or more branches, and the choice among them in proportion.
fn mix(branches: &[(Prob, Term)]) -> (Rational, Term) {
    if let [(r, p)] = branches {
        return (Rational::clone(r), p.clone());
    }
    let (left, right) = branches.split_at(branches.len() / 2);
    let ((r, p), (s, q)) = (mix(left), mix(right));
    let total = &r + &s;
    let share = if r.is_zero() { r } else { &r / &total };
    (total, Term::choice(Prob::new(share).expect("a part is at most the whole"), p, q))
}
