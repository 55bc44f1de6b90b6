//! The Scott order on distributions (§6): μ ⊑ ν iff μ(B) ≤ ν(B) for every Scott-open set B.
//!
//! For finite distributions that holds iff a coupling moves mass only from sets to supersets.
//!
//! Sound by `accepted_order_certificate_is_true` in Theorems.v.

use serde::{Deserialize, Serialize};

use crate::kernel::error::require;
use crate::kernel::{Dist, HistorySet, Prob, Rational, Result};

/// The Scott-open set ⋃ B_a, over its generators a.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct OpenSet(pub Vec<HistorySet>);

impl OpenSet {
    /// Whether `c` includes a generator.
    pub fn contains(&self, c: &HistorySet) -> bool {
        self.0.iter().any(|a| a.is_subset(c))
    }
}

/// One entry of a coupling.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Move {
    /// An outcome of the lower distribution.
    pub from: HistorySet,
    /// An outcome of the upper one.
    pub to: HistorySet,
    /// The mass that moves.
    pub p: Prob,
}

impl Dist {
    /// Succeeds if `coupling` shows that `self ⊑ upper`.
    pub fn check_below(&self, upper: &Self, coupling: &[Move]) -> Result<()> {
        let rises = coupling.iter().all(|m| m.from.is_subset(&m.to));
        require(rises, "the coupling moves mass to a set that is not a superset")?;
        let marginal = |end: fn(&Move) -> &HistorySet| {
            Self::new(coupling.iter().map(|m| (end(m).clone(), Rational::clone(&m.p)))).ok()
        };
        let sends = marginal(|m| &m.from).as_ref() == Some(self);
        require(sends, "the coupling does not start from the lower distribution")?;
        let receives = marginal(|m| &m.to).as_ref() == Some(upper);
        require(receives, "the coupling does not end in the upper distribution")
    }

    /// Succeeds if `open` shows that `self ⊑ other` is false.
    pub fn check_not_below(&self, other: &Self, open: &OpenSet) -> Result<()> {
        let separates = self.mass(|c| open.contains(c)) > other.mass(|c| open.contains(c));
        require(separates, "the open set is not more likely on the side said not to be below")
    }
}
