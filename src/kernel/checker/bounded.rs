//! The rule for a limit that is finite although a loop can `dup` for ever.
//!
//! If no possible output is longer than some length, the restriction to that length changes
//! nothing, and the restricted limit is the limit.
//!
//! Sound by `accepted_bounded_limit_is_true` in Theorems.v.

use std::collections::BTreeSet;

use super::automaton::{Automaton, State};
use crate::kernel::error::require;
use crate::kernel::{Budget, HistorySet, Program, Result};

/// Succeeds if `p` can output, on `input`, no history of more than `max_len` packets.
pub(super) fn check(
    p: &Program,
    input: &HistorySet,
    max_len: usize,
    budget: &Budget,
) -> Result<()> {
    let mut automaton = Automaton::new(&[], budget);
    let start = automaton.add(p)?;
    let mut after_a_letter = |states: BTreeSet<State>| -> Result<BTreeSet<State>> {
        budget.spend(1)?;
        Ok(automaton.letters(states)?.into_values().flatten().collect())
    };
    let starts = input.iter().map(|h| State(start, h.clone())).collect();
    let mut new = (0..max_len).try_fold(starts, |states, _| after_a_letter(states))?;
    let mut later = BTreeSet::new();
    while !new.is_empty() {
        new = after_a_letter(new)?;
        new.retain(|state| later.insert(state.clone()));
        budget.hold(0, later.len())?;
    }
    require(!later.contains(&State::done()), "the program can output a longer history")
}
