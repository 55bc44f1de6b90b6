//! The rule for an upper program without choice: it outputs all that the lower one can.
//!
//! A pair claims that its states on the right spell every word that its state on the left spells.
//! If each letter leads from a pair to a pair, all claims hold, by induction on the word.
//!
//! Sound by `accepted_simulation_proves_order_on_its_packets` in Theorems.v.

use std::collections::{BTreeMap, BTreeSet};

use crate::kernel::budget::search_cost;
use crate::kernel::error::require;
use crate::kernel::{Automaton, Result, State};

/// Succeeds if `pairs` show, for each of `starts`, that its second state spells all that its first
/// one does.
pub(super) fn check(
    automaton: &mut Automaton<'_>,
    starts: &[[State; 2]],
    pairs: &[(State, Vec<State>)],
) -> Result<()> {
    let mut claims = BTreeMap::<&State, Vec<&[State]>>::new();
    for (left, right) in pairs {
        require(*left != State::done(), "a pair starts where a word has ended")?;
        claims.entry(left).or_default().push(right);
    }
    let starts = starts.iter().map(|[left, right]| (left, std::slice::from_ref(right)));
    let (none, budget) = (BTreeSet::new(), automaton.budget);
    for (left, right) in starts.chain(pairs.iter().map(|(left, right)| (left, &right[..]))) {
        let mine = automaton.letters([left.clone()])?;
        let theirs = automaton.letters(right.iter().filter(|_| !mine.is_empty()).cloned())?;
        for (letter, states) in &mine {
            let others = theirs.get(letter).unwrap_or(&none);
            for state in states {
                let claimed = claims.get(state).map_or(&[][..], Vec::as_slice);
                let size: usize = claimed.iter().map(|right| 1 + right.len()).sum();
                budget.spend(search_cost(claims.len()) + size * search_cost(others.len()))?;
                let covered = others.contains(state)
                    || claimed.iter().any(|right| right.iter().all(|s| others.contains(s)));
                require(covered, "a letter leads out of the simulation")?;
            }
        }
    }
    Ok(())
}
