//! Theorems as they are written, with kernel terms for their programs. `parser/theorem` reads them.

mod claim;
mod library;
mod print;
mod proof;

use super::diagnostic::Place;
use crate::kernel::{Law, Sort};

pub(crate) use claim::{Bound, Formula, Related, Relates, Side};
pub(crate) use library::{LIBRARY, builtin};
pub(crate) use print::shown;
pub(crate) use proof::{Citation, Method, Move, Proof};

/// A theorem as it was written.
#[derive(Debug)]
pub(crate) struct TheoremItem {
    pub name: String,
    /// The place of its claim.
    pub place: Place,
    pub stated: Stated,
}

/// What a theorem says.
#[derive(Debug)]
pub(crate) enum Stated {
    /// A claim on all inputs, for all instances of its variables.
    Law(Box<Argued>),
    /// A comparison of two programs per packet, or modulo some fields.
    Related(Related),
    /// A bound on an expectation.
    Bound(Box<Bound>),
}

/// A law, with the proof that is offered for it.
#[derive(Debug)]
pub(crate) struct Argued {
    pub law: Law,
    /// The conclusion, the way round that it was written.
    pub formula: Formula,
    pub proof: Proof,
}

/// The word for each sort.
pub(super) const SORTS: [(&str, Sort); 5] = [
    ("prog", Sort::Prog),
    ("det", Sort::Det),
    ("pred", Sort::Pred),
    ("weight", Sort::Weight),
    ("value", Sort::Value),
];

/// The word for a sort in a binder.
pub(crate) fn sort_name(sort: Sort) -> &'static str {
    SORTS.iter().find(|(_, known)| *known == sort).map_or("?", |(name, _)| name)
}
