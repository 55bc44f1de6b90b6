//! Written proofs, with their citations resolved.

use super::Formula;
use crate::kernel::{Substitution, Term};
use crate::syntax::diagnostic::Place;

/// Moves that each add a fact, and then a method for the goal. With nothing written, that is the
/// search.
#[derive(Debug, Default)]
pub(crate) struct Proof {
    pub moves: Vec<Move>,
    pub method: Method,
    pub citations: Vec<Citation>,
}

/// A way to add a fact.
#[derive(Debug)]
pub(crate) enum Move {
    Have(Formula, Proof),
    /// Each formula starts where the one before it ends, and their signs agree.
    Calc(Vec<(Formula, Proof)>),
}

/// A way to close a goal.
#[derive(Debug, Default)]
pub(crate) enum Method {
    #[default]
    Search,
    Sorry(Place),
    /// The search, after an induction whose invariant is given or is the goal's upper side.
    Induction(Option<Term>),
}

/// A name after `by`.
#[derive(Debug)]
pub(crate) enum Citation {
    /// A hypothesis or a `have`, by its place among the named facts in scope.
    Local(usize),
    /// An earlier theorem, by its place among all that were read.
    Theorem { index: usize, arguments: Substitution, place: Place },
}

impl Proof {
    /// Calls `visit` on the place of each theorem that is cited anywhere in it.
    pub fn visit_cited(&self, visit: &mut impl FnMut(usize)) {
        let mut todo = vec![self];
        while let Some(proof) = todo.pop() {
            for citation in &proof.citations {
                if let Citation::Theorem { index, .. } = citation {
                    visit(*index);
                }
            }
            for step in &proof.moves {
                match step {
                    Move::Have(_, proof) => todo.push(proof),
                    Move::Calc(links) => todo.extend(links.iter().map(|(_, proof)| proof)),
                }
            }
        }
    }
}
