//! Keeps the exact limits that are asked for within reach of a plain implementation.
//!
//! The engine answers some large or infinite loops at once, because it sees that what follows them
//! drops most of their output. It would be unfair to blame a hang on an implementation that does
//! not. So each loop is first explored here as the textbook chain on (current, seen), without
//! probabilities or shortcuts, and the case is skipped if that chain is large.

use std::collections::BTreeSet;

use crate::engine::Weight;
use crate::kernel::{Budget, Error, HistorySet, Kind, Program, Result, Semantics};

/// The most states in the chain of one loop on one input.
const STATES: usize = 40;

/// Fails with a limit unless every chain of `p` on `a` is small.
pub(super) fn require_small(
    p: &Program,
    a: &HistorySet,
    semantics: Semantics,
    budget: &Budget,
) -> Result<()> {
    Explorer { semantics, budget }.outcomes(p, &semantics.cut(a)).map(drop)
}

struct Explorer<'a> {
    semantics: Semantics,
    budget: &'a Budget,
}

impl Explorer<'_> {
    /// A superset of the outcomes of `p` on `a`. Branches of weight 0 count.
    fn outcomes(&self, p: &Program, a: &HistorySet) -> Result<BTreeSet<HistorySet>> {
        self.budget.spend(20 + 40 * a.len())?;
        let only = |set| BTreeSet::from([set]);
        Ok(match p.kind() {
            _ if a.is_empty() => only(a.clone()),
            _ if p.is_predicate() => only(a.filter(|h| Weight::Matches(p.clone()).of(h) == 1)),
            Kind::Set(f, v) => only(a.map(|h| h.with(f, v))),
            Kind::Dup => only(self.semantics.cut(&a.map(|h| h.dup()))),
            Kind::Par(ps) => ps.iter().try_fold(only(HistorySet::empty()), |so_far, q| {
                let next = self.outcomes(q, a)?;
                self.gather(&so_far, |b| Ok(next.iter().map(|c| b.union(c)).collect()))
            })?,
            Kind::Seq(ps) => ps.iter().try_fold(only(a.clone()), |so_far, q| {
                self.gather(&so_far, |b| self.outcomes(q, b))
            })?,
            Kind::Star(body) | Kind::Unroll(body, _) => self.explore(body, a)?,
            choice => self.gather(choice.children(), |q| self.outcomes(q, a))?,
        })
    }

    fn gather<T>(
        &self,
        items: impl IntoIterator<Item = T>,
        each: impl Fn(T) -> Result<BTreeSet<HistorySet>>,
    ) -> Result<BTreeSet<HistorySet>> {
        let mut all = BTreeSet::new();
        for item in items {
            all.extend(each(item)?);
            self.budget.hold(all.len(), all.iter().map(HistorySet::len).sum())?;
        }
        Ok(all)
    }

    fn explore(&self, body: &Program, a: &HistorySet) -> Result<BTreeSet<HistorySet>> {
        let mut todo = vec![(a.clone(), a.clone())];
        let mut states = BTreeSet::from_iter(todo.clone());
        while let Some((current, seen)) = todo.pop() {
            for next in self.outcomes(body, &current)? {
                self.budget.spend(20 + 4 * seen.len())?;
                let state = (next.clone(), seen.union(&next));
                if states.insert(state.clone()) {
                    todo.push(state);
                }
            }
            if states.len() > STATES {
                return Err(Error::limit("states", STATES, "states in a loop"));
            }
        }
        Ok(states.into_iter().map(|(_, seen)| seen).collect())
    }
}
