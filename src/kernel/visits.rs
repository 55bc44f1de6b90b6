//! The rule for a finite Markov chain: claimed numbers are the expected visits to its states.

use std::collections::BTreeMap;

use super::error::require;
use super::{Budget, Error, Fraction, Result};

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

/// Checks y = start + y·Q, and returns the mass that leaves for each other state.
///
/// The ranks show that every row can be left for good. Then I − Q is invertible, the equation has
/// one solution, and that is the least one: Σ start·Qᵏ, the expected visits.
pub(super) fn check_visits(
    start: &Moves,
    rows: &[Row<'_>],
    budget: &Budget,
) -> Result<BTreeMap<usize, Fraction>> {
    let mut inflow = BTreeMap::<usize, Fraction>::new();
    for (to, p) in start {
        inflow.entry(*to).or_default().add(p, budget)?;
    }
    for row in rows {
        let descends = |to: usize| rows.get(to).is_none_or(|next| next.rank < row.rank);
        let leaves = row.moves.iter().any(|(to, _)| descends(*to));
        require(leaves, "the ranks do not show that every transient state can be left")?;
        for (to, p) in &row.moves {
            inflow.entry(*to).or_default().add(&row.visits.times(p), budget)?;
        }
    }
    for (number, row) in rows.iter().enumerate() {
        let balanced = inflow.remove(&number).unwrap_or_default() == *row.visits;
        require(balanced, "the visits to a state differ from the flow into it")?;
    }
    Ok(inflow)
}
