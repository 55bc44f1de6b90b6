//! The proof of expected values along a walk. The states are found with the kernel's own
//! evaluator, so they are the ones that the checker will ask for.

use std::collections::BTreeMap;

use dashu_ratio::RBig;

use crate::engine::graph::{Components, Graph};
use crate::engine::number::{Lazy, import};
use crate::engine::solve::solve;
use crate::engine::symbols::Weights;
use crate::kernel::Sight;
use crate::kernel::{Budget, Checker, Dist, Error, ErrorKind, Expectations, Fraction, History};
use crate::kernel::{HistorySet, Memory, Monad, Proof, Result, Semantics, Walk, WalkState};
use crate::{Engine, Limits};

/// The chain of a walk. The labels of its moves are numbers of weights.
#[derive(Default)]
struct Chain {
    states: Vec<History>,
    numbers: BTreeMap<History, u32>,
    weights: Weights,
    start: Vec<(u32, u32)>,
    steps: Graph,
    /// For each state, whether the body can drop the packet.
    leaks: Vec<bool>,
    /// For each state, what the exit can make of it.
    exits: Vec<Vec<(History, RBig)>>,
    /// Whether no state passes both the body and the exit.
    stops: bool,
}

/// The outcomes of `mu` that are one history, unless there is one of several.
fn singles(mu: &Dist) -> Option<Vec<(History, RBig)>> {
    let single = |(a, p): (&HistorySet, _)| Some((a.iter().next()?.clone(), import(p)));
    mu.support().all(|a| a.len() <= 1).then(|| mu.iter().filter_map(single).collect())
}

impl Chain {
    /// The chain of the walk that `table` is about, if its program has `parts` that make one.
    fn explore(
        table: &Expectations,
        parts: Option<Walk>,
        checker: &mut Checker<'_>,
        limits: &Limits,
        budget: &Budget,
    ) -> Result<Option<Self>> {
        let (input, memory) = (&table.rows[0].input, table.memory());
        let plain = table.max_len.is_none() && table.rows.iter().all(|row| row.input == *input);
        let Some(parts) = parts.filter(|_| plain) else { return Ok(None) };
        let entered = input.then(budget, |a| checker.run(&parts.enter, a))?;
        let Some(entered) = singles(&entered) else { return Ok(None) };

        let (mut chain, mut lengthens) =
            (Self { stops: true, ..Self::default() }, !parts.exit.has_dup());
        chain.start = chain.moves(entered, memory);
        while let Some(state) = chain.states.get(chain.leaks.len()).cloned() {
            limits.admit_states(chain.states.len(), "states in a loop")?;
            let next = checker.run(&parts.body, &state.clone().into())?;
            let out = checker.run(&parts.exit, &state.clone().into())?;
            let Some((steps, exits)) = singles(&next).zip(singles(&out)) else { return Ok(None) };
            chain.stops &= steps.is_empty() || exits.is_empty();
            lengthens &= steps.iter().all(|(h, _)| h.len() > state.len());
            if !chain.stops && !lengthens {
                return Ok(None);
            }
            chain.leaks.push(steps.len() < next.len());
            let moves = chain.moves(steps, memory);
            chain.steps.push(moves);
            chain.exits.push(exits);
        }
        Ok(Some(chain))
    }

    /// The moves to the states of these histories, which are listed if they are new.
    fn moves(&mut self, results: Vec<(History, RBig)>, memory: Memory) -> Vec<(u32, u32)> {
        let to = |(h, p): (History, RBig)| {
            let number = self.numbers.entry(memory.state(&h)).or_insert_with_key(|state| {
                self.states.push(state.clone());
                self.states.len() as u32 - 1
            });
            (*number, self.weights.intern(p))
        };
        results.into_iter().map(to).collect()
    }

    /// For each state, whether it lies in a component that the walk never leaves and that is `wanted`.
    fn traps(&self, components: &Components, wanted: impl Fn(&[u32]) -> bool) -> Vec<bool> {
        let Components { members, of } = components;
        let stays = |&state: &u32| {
            let inside = |&(to, _): &(u32, u32)| of[to as usize] == of[state as usize];
            !self.leaks[state as usize] && self.steps.moves(state).iter().all(inside)
        };
        let closed: Vec<_> = members.iter().map(|m| m.iter().all(stays) && wanted(m)).collect();
        of.iter().map(|&component| closed[component as usize]).collect()
    }

    /// The states as a proof has them, but with no numbers yet.
    fn blank(&self) -> Vec<WalkState> {
        let blank = |state: &History| WalkState {
            state: state.clone(),
            visits: None,
            rank: 0,
            outputs: None,
        };
        self.states.iter().map(blank).collect()
    }

    /// The states with their visits, ranks and, if pairs are counted, outputs.
    fn solved(&self, table: &Expectations, budget: &Budget) -> Result<Option<Vec<WalkState>>> {
        let components = self.steps.components();
        let trapped = self.traps(&components, |_| true);
        if trapped.iter().zip(&self.exits).any(|(trap, exits)| *trap && !exits.is_empty()) {
            return Ok(None);
        }
        let graph = self.steps.only_from(|state| !trapped[state as usize]);
        let ranks = graph.distances(|state| trapped[state as usize] || self.leaks[state as usize]);
        let mut states = self.blank();
        let start = self.start.iter().map(|&(state, w)| (state, Lazy::from(&self.weights[w])));
        solve(&graph, &components, &self.weights, start, budget, |state, visits| {
            let state = state as usize;
            states[state].visits = (!trapped[state]).then(|| visits.export());
            states[state].rank = ranks[state].expect("every state reaches a leak or a trap");
            budget.spend(16 + 4 * visits.words())
        })?;
        if table.memory() != Memory::Head {
            let now = (0..).zip(&self.exits).flat_map(|(state, exits)| {
                let admitted = exits.iter().filter(|(h, _)| table.admits(&h.clone().into()));
                admitted.map(move |(_, p)| (state, Lazy::from(p)))
            });
            let (back, components) = (graph.reversed(), components.reversed());
            solve(&back, &components, &self.weights, now, budget, |state, outputs| {
                states[state as usize].outputs = Some(outputs.export());
                budget.spend(4 * outputs.words())
            })?;
        }
        Ok(Some(states))
    }
}

/// The proof of `table`, whose values are finite, if its queries can be counted along a walk.
pub(super) fn finite(table: &Expectations, engine: &Engine) -> Result<Option<Proof>> {
    let (budget, walker) = (&engine.limits.budget(), table.walker());
    let plain = Walk::of(&walker);
    // With inner stars each row is a walk of its own, so an evaluation of heads is the better proof.
    let nested = plain.is_none() && table.sight() == Sight::All;
    let parts = if nested { Walk::nested(&walker) } else { plain }.filter(|_| table.is_countable());
    let explore =
        |checker: &mut Checker<'_>| Chain::explore(table, parts, checker, &engine.limits, budget);
    let (chain, loops) = engine.with_chains(&Semantics::LIMIT.into(), budget, explore)?;
    let Some(chain) = chain.filter(|chain| chain.stops || table.is_linear()) else {
        return Ok(None);
    };
    let states = match table.rows.iter().any(|row| row.n.is_none()) {
        true => chain.solved(table, budget)?,
        false => Some(chain.blank()),
    };
    Ok(states
        .map(|states| if nested { Proof::Nested { states, loops } } else { Proof::Walk(states) }))
}

/// The proof that the one query of `table` has an infinite expectation.
pub(super) fn endless(table: &Expectations, limits: &Limits) -> Result<Proof> {
    let (budget, parts) = (&limits.budget(), Walk::of(&table.walker()));
    let checker = &mut Checker::reading(&[], Semantics::LIMIT, budget);
    let chain = Chain::explore(table, parts, checker, limits, budget)?.ok_or_else(|| {
        Error::new(ErrorKind::Unbounded, "only one packet's walk has a rule for an infinite value")
    })?;
    let query = &table.queries[0];
    let counts = |h: &History| !query.of(&History::from(h.head().clone()).into()).is_zero();
    let gives = |state: &u32| chain.exits[*state as usize].iter().any(|(h, _)| counts(h));
    let trapped = chain.traps(&chain.steps.components(), |members| members.iter().any(gives));
    let distances = chain.steps.distances(|state| trapped[state as usize] && gives(&state));
    let mut states = chain.blank();
    for ((state, trap), distance) in states.iter_mut().zip(trapped).zip(distances) {
        state.visits = (!trap).then(Fraction::default);
        state.rank = distance.map_or(0, |distance| distance + 1);
    }
    Ok(Proof::Endless(states))
}
