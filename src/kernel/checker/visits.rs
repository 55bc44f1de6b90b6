//! The rule for a finite Markov chain: claimed numbers are the expected visits to its states.
//!
//! Sound by `certified_limit_is_supremum` and `accepted_census_certificate_is_true`
//! in Theorems.v.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::kernel::error::require;
use crate::kernel::{Budget, Error, Fraction, Rational, Result};

/// A transient state.
pub(super) struct Row<'a> {
    pub visits: &'a Fraction,
    pub rank: u32,
    pub moves: Moves,
}

/// A distribution on states, by number. A number past the last row leaves the transient states.
pub(super) type Moves = Vec<(usize, Fraction)>;

/// Numbers the listed states.
pub(super) struct Numbering<T>(BTreeMap<T, usize>);

impl<T: Ord> Numbering<T> {
    pub fn new(states: impl IntoIterator<Item = T>) -> Result<Self> {
        let mut numbers = BTreeMap::new();
        for (number, state) in states.into_iter().enumerate() {
            require(numbers.insert(state, number).is_none(), "a state is listed twice")?;
        }
        Ok(Self(numbers))
    }

    pub fn of(&self, state: &T) -> Result<usize> {
        self.0.get(state).copied().ok_or_else(|| Error::rejected("a reachable state is not listed"))
    }
}

/// Checks y = start + y·Q.
///
/// The ranks show that every row can be left for good. Then I − Q is invertible, the equation has
/// one solution, and that is the least one: Σ start·Qᵏ, the expected visits.
pub(super) fn check_visits(start: &Moves, rows: &[Row<'_>], budget: &Budget) -> Result<()> {
    for (row, mass) in rows.iter().zip(inflow(start, rows, 0..rows.len(), budget)?) {
        let descends = |to: usize| rows.get(to).is_none_or(|next| next.rank < row.rank);
        let leaves = row.moves.iter().any(|(to, _)| descends(*to));
        require(leaves, "the ranks do not show that every transient state can be left")?;
        require(mass == *row.visits, "the visits to a state differ from the flow into it")?;
    }
    Ok(())
}

/// For each of `states`, the mass that starts there or flows in from the rows.
pub(super) fn inflow(
    start: &Moves,
    rows: &[Row<'_>],
    states: Range<usize>,
    budget: &Budget,
) -> Result<Vec<Fraction>> {
    let mut inflow = vec![Fraction::default(); states.len()];
    let once = Fraction::from(&Rational::one());
    for (visits, moves) in rows.iter().map(|row| (row.visits, &row.moves)).chain([(&once, start)]) {
        for (to, p) in moves.iter().filter(|(to, _)| states.contains(to)) {
            inflow[to - states.start].add(&visits.times(p), budget)?;
        }
    }
    Ok(inflow)
}
