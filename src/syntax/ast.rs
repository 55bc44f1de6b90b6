//! The syntax tree of an item, before expansion.
//!
//! The parser has looked up every name. What is left open is a *slot*: the position of a parameter
//! or an index among the variables in scope, outermost first.

use std::ops::Range;
use std::sync::Arc;

use super::diagnostic::Place;
use super::open::Open;
use super::scalar::{Operator, Scalar};
use crate::kernel::Field;
use crate::limits::recurse;

pub(super) type Span = Range<usize>;

/// A program as it is written.
pub(super) struct Expr {
    pub span: Span,
    pub form: Form,
}

pub(super) enum Form {
    /// A plain primitive, or a name that was defined before.
    Built(Open),
    Parameter(usize),
    Set(Box<[Term; 2]>),
    Test(Relation, Box<[Term; 2]>),
    Not(Box<Expr>),
    Join(Join, Vec<Expr>),
    /// `p +[r] q +[s] …`.
    Coins(Box<Expr>, Vec<Coin>),
    Choose(Vec<(Term, Expr)>),
    /// A program under postfix operators: `None` is `*`, and a term the `n` of `^(n)`.
    Repeat(Box<Expr>, Vec<Option<Term>>),
    If(Box<[Expr; 3]>),
    While(Box<[Expr; 2]>),
    /// `par i in R { p }` or `seq i in R { p }`.
    JoinOver(Join, Box<Indices>, Box<Expr>),
    /// `choose i in R { w: p }`, which is uniform without `w`.
    ChooseOver(Box<Indices>, Option<Box<Term>>, Box<Expr>),
    /// Fields, or lists of them, with their first values.
    Local(Vec<(Term, Option<Term>)>, Box<Expr>),
    Call(Arc<Definition<Expr>>, Vec<Argument>),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Join {
    Par,
    Seq,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Relation {
    Equal,
    Unequal,
    /// `==`, which takes both sides as values.
    Same,
    Less,
    AtMost,
    Greater,
    AtLeast,
    In,
}

/// The operator and the right side of a binary choice.
pub(super) struct Coin {
    pub weight: Option<Term>,
    /// The place of a bare `+`.
    pub bare: Option<Span>,
    pub right: Expr,
}

/// `i in R, j in S where CONDITION`. Each index takes the next slot.
pub(super) struct Indices {
    pub ranges: Vec<Index>,
    pub filter: Option<Expr>,
}

pub(super) struct Index {
    pub name: Field,
    pub range: Term,
    /// `range` uses only the slots below this.
    pub reach: usize,
}

/// A number, a value, a field or a list as it is written.
pub(super) struct Term {
    pub span: Span,
    pub form: TermForm,
}

pub(super) enum TermForm {
    Known(Scalar),
    Variable(usize),
    /// `name[i, j]`, or an element of a list.
    Indexed(Box<Term>, Vec<Term>),
    /// Operators of one precedence, applied from the left.
    Chain(Box<Term>, Vec<(Operator, Term)>),
    Range(Box<[Term; 2]>),
    List(Vec<Term>),
    /// `list i in R { x }`.
    ListOver(Box<Indices>, Box<Term>),
    /// `sum i in R { x }`.
    SumOver(Box<Indices>, Box<Term>),
    If(Box<Expr>, Box<[Term; 2]>),
    Builtin(Builtin, Vec<Term>),
    Call(Arc<Definition<Term>>, Vec<Argument>),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Builtin {
    Min,
    Max,
    Xor,
    Abs,
    Floor,
    Size,
}

impl Builtin {
    /// The function with this name, and the number of its arguments.
    pub fn named(name: &str) -> Option<(Self, usize)> {
        Some(match name {
            "min" => (Self::Min, 2),
            "max" => (Self::Max, 2),
            "xor" => (Self::Xor, 2),
            "abs" => (Self::Abs, 1),
            "floor" => (Self::Floor, 1),
            "size" => (Self::Size, 1),
            _ => return None,
        })
    }
}

/// What a parameter stands for. The body of its definition shows which.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sort {
    Program,
    /// A number, a value, a field or a list.
    Scalar,
    Unused,
}

pub(super) enum Argument {
    Program(Expr),
    Scalar(Term),
    Unused,
}

/// A `let` or a `const` with parameters.
pub(super) struct Definition<Body> {
    pub name: Field,
    /// The place of the name.
    pub place: Place,
    pub parameters: Vec<(Field, Sort)>,
    pub body: Body,
    /// No call takes fewer steps of expansion.
    pub least_steps: u64,
}

// A tree is as deep as the limit `nesting` allows, so dropping it needs the growing stack too.

impl Drop for Expr {
    fn drop(&mut self) {
        if !matches!(self.form, Form::Built(_)) {
            recurse(|| self.form = Form::Parameter(0));
        }
    }
}

impl Drop for Term {
    fn drop(&mut self) {
        if !matches!(self.form, TermForm::Known(_)) {
            recurse(|| self.form = TermForm::Variable(0));
        }
    }
}
