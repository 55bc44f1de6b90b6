//! The syntax of Figure 2.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::kernel::measure::number::require_total_one;
use crate::kernel::measure::packet::from_ord;
use crate::kernel::{Error, Field, Prob, Result, Value};

/// The outermost construct of a [`Program`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// `drop`, false.
    Drop,
    /// `skip`, true.
    Skip,
    /// `f = v`.
    Test(Field, Value),
    /// `!t`, where `t` is a predicate.
    Not(Program),
    /// `f <- v`.
    Set(Field, Value),
    /// `dup`.
    Dup,
    /// `p & q & …`, of two or more programs.
    Par(Vec<Program>),
    /// `p ; q ; …`, of two or more programs.
    Seq(Vec<Program>),
    /// One of two or more programs, by weights that sum to 1; `p +[r] q` has two.
    Choice(Vec<(Prob, Program)>),
    /// `p*`.
    Star(Program),
    /// `p^(n)`, the n-th unrolling of `p*`.
    Unroll(Program, u32),
}

impl Kind {
    /// The immediate subprograms, left to right.
    pub fn children(&self) -> impl Iterator<Item = &Program> {
        let (plain, weighted): (&[Program], &[(Prob, Program)]) = match self {
            Self::Par(ps) | Self::Seq(ps) => (ps, &[]),
            Self::Not(p) | Self::Star(p) | Self::Unroll(p, _) => (std::slice::from_ref(p), &[]),
            Self::Choice(branches) => (&[], branches),
            _ => (&[], &[]),
        };
        plain.iter().chain(weighted.iter().map(|(_, p)| p))
    }
}

/// A well-formed program. Clones share their tree; `==` compares syntax, not meaning.
#[derive(Clone)]
pub struct Program(Arc<Node>);

struct Node {
    kind: Kind,
    size: u64,
    depth: usize,
    predicate: bool,
    has_dup: bool,
    has_star: bool,
    iterates: bool,
    has_choice: bool,
    grows: bool,
}

impl Program {
    fn new(kind: Kind) -> Self {
        use Kind::*;
        let mut node = Node {
            size: 1,
            depth: 1,
            predicate: matches!(kind, Drop | Skip | Test(..) | Not(_) | Par(_) | Seq(_)),
            has_dup: matches!(kind, Dup),
            has_star: matches!(kind, Star(_)),
            iterates: matches!(kind, Star(_) | Unroll(..)),
            has_choice: matches!(kind, Choice(_)),
            grows: matches!(&kind, Star(body) if body.has_dup()),
            kind,
        };
        for Self(part) in node.kind.children() {
            node.size = node.size.saturating_add(part.size);
            node.depth = node.depth.max(1 + part.depth);
            node.predicate &= part.predicate;
            node.has_dup |= part.has_dup;
            node.has_star |= part.has_star;
            node.iterates |= part.iterates;
            node.has_choice |= part.has_choice;
            node.grows |= part.grows;
        }
        Self(Arc::new(node))
    }

    /// `drop`.
    pub fn drop() -> Self {
        Self::new(Kind::Drop)
    }

    /// `skip`.
    pub fn skip() -> Self {
        Self::new(Kind::Skip)
    }

    /// `dup`.
    pub fn dup() -> Self {
        Self::new(Kind::Dup)
    }

    /// `field = value`.
    pub fn test(field: Field, value: impl Into<Value>) -> Self {
        Self::new(Kind::Test(field, value.into()))
    }

    /// `field <- value`.
    pub fn set(field: Field, value: impl Into<Value>) -> Self {
        Self::new(Kind::Set(field, value.into()))
    }

    /// `!self`, if this is a predicate.
    pub fn negate(self) -> Result<Self> {
        match self.is_predicate() {
            true => Ok(Self::new(Kind::Not(self))),
            false => Err(Error::input("only a predicate can be negated or be a condition")),
        }
    }

    /// `p & q & …`. Of one program it is that program, and of none `drop`.
    pub fn par(programs: impl IntoIterator<Item = Self>) -> Self {
        Self::join(programs.into_iter().collect(), Kind::Drop, Kind::Par)
    }

    /// `p ; q ; …`. Of one program it is that program, and of none `skip`.
    pub fn seq(programs: impl IntoIterator<Item = Self>) -> Self {
        Self::join(programs.into_iter().collect(), Kind::Skip, Kind::Seq)
    }

    fn join(mut programs: Vec<Self>, unit: Kind, operator: fn(Vec<Self>) -> Kind) -> Self {
        match programs.len() {
            0 => Self::new(unit),
            1 => programs.remove(0),
            _ => Self::new(operator(programs)),
        }
    }

    /// `p +[r] q`.
    pub fn choice(r: Prob, p: Self, q: Self) -> Self {
        let rest = r.complement();
        Self::new(Kind::Choice(vec![(r, p), (rest, q)]))
    }

    /// `choose { r: p, … }`, if the weights sum to 1. Of one program it is that program.
    pub fn choose(branches: impl IntoIterator<Item = (Prob, Self)>) -> Result<Self> {
        let mut branches: Vec<_> = branches.into_iter().collect();
        require_total_one(branches.iter().map(|(r, _)| &**r))?;
        Ok(match branches.len() {
            1 => branches.remove(0).1,
            _ => Self::new(Kind::Choice(branches)),
        })
    }

    /// `self*`.
    pub fn star(self) -> Self {
        Self::new(Kind::Star(self))
    }

    /// `self^(n)`.
    pub fn unroll(self, n: u32) -> Self {
        Self::new(Kind::Unroll(self, n))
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

    /// The outermost construct.
    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    /// The number of syntax nodes, with shared subprograms counted each time.
    pub fn size(&self) -> u64 {
        self.0.size
    }

    /// The height of the syntax tree; a primitive has height 1.
    pub fn depth(&self) -> usize {
        self.0.depth
    }

    /// Whether this is built from `skip`, `drop` and tests by `&`, `;` and `!`.
    pub fn is_predicate(&self) -> bool {
        self.0.predicate
    }

    /// Whether `dup` occurs.
    pub fn has_dup(&self) -> bool {
        self.0.has_dup
    }

    /// Whether `*` occurs.
    pub fn has_star(&self) -> bool {
        self.0.has_star
    }

    /// Whether `*` or `^(n)` occurs.
    pub(crate) fn iterates(&self) -> bool {
        self.0.iterates
    }

    /// Whether `+[r]` or `choose` occurs.
    pub(crate) fn has_choice(&self) -> bool {
        self.0.has_choice
    }

    /// Whether a `dup` stands under a star, so that histories may grow without bound.
    pub(crate) fn grows(&self) -> bool {
        self.0.grows
    }

    /// The same for clones, and different for any other program that is alive.
    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// Calls `visit` on every subprogram, this one first, and on a shared one once.
    pub(crate) fn visit(&self, mut visit: impl FnMut(&Self)) {
        let (mut seen, mut todo) = (std::collections::BTreeSet::new(), vec![self]);
        while let Some(p) = todo.pop() {
            if seen.insert(p.address()) {
                visit(p);
                todo.extend(p.kind().children());
            }
        }
    }
}

impl Ord for Program {
    fn cmp(&self, other: &Self) -> Ordering {
        match Arc::ptr_eq(&self.0, &other.0) {
            true => Ordering::Equal,
            false => self.size().cmp(&other.size()).then_with(|| self.kind().cmp(other.kind())),
        }
    }
}
from_ord!(Program);

impl std::fmt::Debug for Program {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.kind().fmt(f)
    }
}
