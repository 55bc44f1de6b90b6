//! All that a user must trust, in the order in which to read it beside the paper.
//!
//! | folder | what it holds |
//! |---|---|
//! | `measure` | the paper's measures: numbers, histories, distributions, ⊑, μ\|b and the matrix E |
//! | `language` | the syntax, Figure 2 and the approximants |
//! | `checker` | certificates, and [`check`], the only source of a [`Theorem`]; one file a rule |
//!
//! `error` and `budget` are refusals: they can stop an answer but never change one.
//!
//! The kernel imports no other module of the crate, and has no I/O, floats, threads or `unsafe`.
//! Its functions recurse as deep as the program nests. The functions of [`crate::engine`] provide
//! the stack for that; call these directly only on programs a few hundred levels deep.

mod budget;
mod checker;
mod error;
mod language;
mod measure;

pub use budget::Budget;
pub use checker::automaton::State;
pub use checker::certificate::{
    Certificate, Derivation, Finding, Justification, Named, Proof, Statement,
};
pub use checker::compare::argument::{Argument, Cone, ConeState, Generator, Reason, Sparse, Split};
pub use checker::expectations::{Amount, Expectations, Expected};
pub use checker::law::View;
pub use checker::logic::deduction::Deduction;
pub use checker::network::{Link, NetworkFigures, Stage, Traffic};
pub use checker::parts::{
    Chain, Count, Evidence, Hop, LoopProof, Relation, Scope, Settled, Tables, Transient, WalkState,
};
pub use checker::steps::{Rule, Sequent, Step};
pub use checker::theorem::{Theorem, check};
pub use error::{Error, ErrorKind, Result};
pub use language::claim::{Claim, Law};
pub use language::program::{Kind, Program};
pub use language::query::{Query, Sign, Weight};
pub use language::semantics::{Monad, Semantics, denote};
pub use language::substitution::{Replacement, Substitution};
pub use language::term::{Shape, Term};
pub use language::variable::{Chance, Operand, Sort, Variable};
pub use measure::dist::{Dist, Finite};
pub use measure::history::{History, HistorySet};
pub use measure::number::{Fraction, Prob, Rational};
pub use measure::order::{Move, OpenSet};
pub use measure::packet::{Field, Packet, Value};
pub use measure::restrict::filtered;
pub use measure::transform::{Basis, Matrix, Violation, moebius, zeta};

pub(crate) use checker::automaton::{Automaton, Place};
pub(crate) use checker::compare::Inequality;
pub(crate) use checker::compare::cases::{Vocabulary, deciding_inputs};
pub(crate) use checker::compare::cone::outcomes;
pub(crate) use checker::compare::couplings::{ignoring, labelled, labelled_semantics};
pub(crate) use checker::cut::Cut;
pub(crate) use checker::iteration::Checker;
pub(crate) use checker::law::{Run, Sight};
pub(crate) use checker::logic::coupling::Sum;
pub(crate) use checker::possible::Possible;
pub(crate) use checker::walk::{Memory, Walk};
pub(crate) use language::query::satisfies;
pub(crate) use measure::packet::KEYWORDS;
