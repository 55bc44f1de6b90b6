//! Iteration as the Markov chain on (current set, seen set) that the kernel's `iteration` describes.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::code::{Loop, Node};
use super::eval::{Evaluator, unbounded};
use super::graph::Graph;
use super::memory::{Body, Step};
use super::number::{Lazy, Sum};
use super::solve::solve;
use super::store::{Law, Set, Tally, Trace, normalised};
use super::symbols::{Interner, intern};
use crate::kernel::{Budget, Chain, Error, HistorySet, Result, Settled, Transient};

/// The explored part of one loop's chain.
struct Space {
    iteration: Loop,
    body: Body,
    /// The histories that this run has added to `body`.
    held: usize,
    /// (current, seen), by their numbers in the body's `sets`.
    states: Interner<(u32, u32)>,
}

/// The whole chain of a star.
struct Explored {
    space: Space,
    start: Vec<(u32, Lazy)>,
    /// The moves of the transient states; the settled ones have none here.
    graph: Graph,
    transient: Vec<bool>,
}

impl Explored {
    /// Gives `sink` the expected visits of each transient state, and the mass of each settled one.
    fn solve(&self, budget: &Budget, sink: impl FnMut(u32, Lazy) -> Result<()>) -> Result<()> {
        let Self { space, start, graph, .. } = self;
        solve(graph, &graph.components(), &space.body.weights, start.iter().cloned(), budget, sink)
    }
}

impl Evaluator<'_> {
    /// `law >>= ⟦loop⟧`, less the histories that the loop's rest would drop.
    pub(super) fn iterate(&mut self, node: u32, iteration: Loop, law: Law) -> Result<Law> {
        let key = match &law[..] {
            [(set, weight)] if *weight == Lazy::ONE => Some((node, set.clone())),
            _ => None,
        };
        let size = |law: &Law| law.iter().map(|(set, _)| 8 + set.len()).sum::<usize>();
        if let Some(known) = key.as_ref().and_then(|key| self.memory.results.get(key)) {
            return self.budget.spend(size(known)).map(|()| known.clone());
        }
        let result = match iteration.bound.or(self.cut.semantics.n) {
            Some(n) => self.unroll(iteration, law, n)?,
            None => self.absorb(iteration, law)?,
        };
        if let Some(key) = key.filter(|_| self.memory.held < self.limits.histories) {
            self.memory.held += key.1.len() + size(&result);
            self.memory.results.insert(key, result.clone());
        }
        Ok(result)
    }

    /// The histories of `set` on which the loop's rest can give something.
    fn keep(&mut self, rest: u32, set: &Set) -> Result<Set> {
        let mut kept = Vec::new();
        for &trace in set {
            let len = match (&self.cut.toward, self.cut.semantics.max_len) {
                (Some(_), _) => trace.tail as usize,
                (None, max_len) => max_len.map_or(0, |_| self.store.len(trace)),
            };
            let key = (rest, trace.head, len);
            if !self.memory.kept.contains_key(&key) {
                let passes = self.apply(rest, vec![trace])?.iter().any(|(out, _)| !out.is_empty());
                self.memory.kept.insert(key, passes);
            }
            kept.extend(self.memory.kept[&key].then_some(trace));
        }
        Ok(kept)
    }

    fn set(&self, space: &mut Space, set: Set) -> Result<u32> {
        let size = set.len();
        let (number, new) = space.body.sets.insert_full(set);
        space.held += if new { size } else { 0 };
        self.budget.spend(8 + size / 2)?;
        self.budget.hold(0, space.held).map(|()| number as u32)
    }

    fn state(&self, space: &mut Space, current: u32, seen: Set) -> Result<u32> {
        let seen = self.set(space, seen)?;
        let number = intern(&mut space.states, (current, seen));
        self.limits.admit_states(space.states.len(), "states in a loop").map(|()| number)
    }

    fn begin(&mut self, iteration: Loop, law: Law) -> Result<(Space, Vec<(u32, Lazy)>)> {
        let body = self.memory.borrow(iteration);
        let mut space = Space { iteration, body, held: 0, states: Interner::default() };
        let mut start = Vec::new();
        for (set, weight) in law {
            let seen = self.keep(iteration.rest, &set)?;
            let current = self.set(&mut space, set)?;
            start.push((self.state(&mut space, current, seen)?, weight));
        }
        Ok((space, start))
    }

    /// Keeps what a run has learnt of its loop's body.
    fn end(&mut self, Space { iteration, body, held, states }: Space) {
        // The next solution converts every weight, and so must not inherit many.
        if body.weights.0.len() <= states.len().max(64) {
            self.memory.give_back(iteration, body, held, self.limits.histories / 4);
        }
    }

    /// The moves of one state, as (state, weight).
    fn moves(&mut self, space: &mut Space, state: u32) -> Result<Vec<(u32, u32)>> {
        let (current, seen) = space.states[state as usize];
        if !space.body.steps.contains_key(&current) {
            let mut steps = Vec::new();
            for (set, p) in
                self.apply(space.iteration.body, space.body.sets[current as usize].clone())?
            {
                let kept = self.keep(space.iteration.rest, &set)?;
                space.held += 4 + kept.len();
                steps.push((
                    self.set(space, set)?,
                    kept,
                    space.body.weights.intern(p.reduced(self.budget)?),
                ));
            }
            space.body.steps.insert(current, steps.into());
        }
        let steps = Rc::clone(&space.body.steps[&current]);
        let arrive = |(next, kept, weight): &Step| {
            let seen = normalised([&space.body.sets[seen as usize][..], kept].concat());
            Ok((self.state(space, *next, seen)?, *weight))
        };
        steps.iter().map(arrive).collect()
    }

    /// The law of `seen` after `n` steps.
    fn unroll(&mut self, iteration: Loop, law: Law, n: u32) -> Result<Law> {
        let (mut space, start) = self.begin(iteration, law)?;
        let mut now: IndexMap<u32, Lazy, FxBuildHasher> = start.into_iter().collect();
        let mut result = Tally::default();
        for round in 0..n {
            let spent = self.budget.spent();
            let mut next = IndexMap::<u32, Lazy, FxBuildHasher>::default();
            for (&state, weight) in &now {
                let (current, seen) = space.states[state as usize];
                if space.body.sets[current as usize].is_empty() {
                    result.add(
                        space.body.sets[seen as usize].clone(),
                        weight.clone(),
                        self.budget,
                    )?;
                    continue;
                }
                for (to, p) in self.moves(&mut space, state)? {
                    let mass = weight.product(&Lazy::from(&space.body.weights[p]), self.budget)?;
                    self.budget.spend(next.entry(to).or_default().add(mass))?;
                }
            }
            next.values_mut().for_each(Lazy::tidy);
            let before = std::mem::replace(&mut now, next);
            if before == now {
                break;
            }
            // The step is linear, so weights that still move after as many rounds as there are
            // states move for ever. On the same states, no later round is much cheaper.
            if round as usize > space.states.len() && before.keys().eq(now.keys()) {
                let ahead = (self.budget.spent() - spent).saturating_mul(u64::from(n - round) / 2);
                if ahead > self.limits.work {
                    return Err(Error::limit("work", self.limits.work, "steps of work"));
                }
            }
        }
        for (state, weight) in now {
            let seen = space.states[state as usize].1;
            result.add(space.body.sets[seen as usize].clone(), weight, self.budget)?;
        }
        self.end(space);
        Ok(result.finish())
    }

    /// Refuses a loop in which a packet can come back to the same head with a longer history.
    /// What a program does to a history depends only on its head, so it can then do so for ever.
    fn require_bounded(&mut self, body: u32, law: &Law) -> Result<()> {
        let mut heads: Interner<u32> =
            law.iter().flat_map(|(set, _)| set).map(|t| t.head).collect();
        let mut graph = Graph::default();
        while let Some(&head) = heads.get_index(graph.len()) {
            let known = self.memory.bounded.contains(&(body, head));
            let law =
                if known { Vec::new() } else { self.apply(body, vec![Trace { head, tail: 0 }])? };
            let next = normalised(law.into_iter().flat_map(|(set, _)| set).collect());
            graph.push(next.iter().map(|t| (intern(&mut heads, t.head), t.tail)));
        }
        let component = graph.components().of;
        let grows = |from| {
            graph
                .moves(from)
                .iter()
                .any(|&(to, tail)| tail != 0 && component[to as usize] == component[from as usize])
        };
        if graph.states().any(grows) {
            return Err(unbounded());
        }
        self.memory.bounded.extend(heads.into_iter().map(|head| (body, head)));
        Ok(())
    }

    fn explore(&mut self, iteration: Loop, law: Law) -> Result<Explored> {
        if iteration.has_dup && self.cut.semantics.max_len.is_none() {
            self.require_bounded(iteration.body, &law)?;
        }
        let (mut space, start) = self.begin(iteration, law)?;
        let mut graph = Graph::default();
        while graph.len() < space.states.len() {
            let moves = self.moves(&mut space, graph.len() as u32)?;
            graph.push(moves);
        }
        let seen = |state: u32| space.states[state as usize].1;
        let grows = |from| graph.moves(from).iter().any(|&(to, _)| seen(to) != seen(from));
        let transient: Vec<_> = graph.distances(grows).iter().map(Option::is_some).collect();
        let graph = graph.only_from(|state| transient[state as usize]);
        Ok(Explored { space, start, graph, transient })
    }

    /// The law of the final `seen`.
    fn absorb(&mut self, iteration: Loop, law: Law) -> Result<Law> {
        let explored = self.explore(iteration, law)?;
        let Explored { space, transient, .. } = &explored;
        let mut absorbed = IndexMap::<u32, Sum, FxBuildHasher>::default();
        explored.solve(self.budget, |state, mass| {
            if transient[state as usize] {
                return Ok(());
            }
            absorbed.entry(space.states[state as usize].1).or_default().add(mass, self.budget)
        })?;
        self.budget.hold(absorbed.len(), 0)?;
        let outcome = |(seen, mass): (u32, Sum)| {
            Ok((space.body.sets[seen as usize].clone(), Lazy::from(&mass.total(self.budget)?)))
        };
        let law = absorbed.into_iter().map(outcome).collect();
        self.end(explored.space);
        law
    }

    /// The chain on `input` of the star with which this evaluator's program starts.
    pub(super) fn chain(&mut self, input: &HistorySet) -> Result<Chain> {
        let first = |node: u32| &self.code.nodes[node as usize];
        let Node::Seq(parts) = first(self.root) else { unreachable!("a loop comes with its rest") };
        let &Node::Loop(iteration) = first(parts[0]) else { unreachable!("the star is first") };
        let law = vec![(self.store.import(input)?, Lazy::ONE)];
        let explored = self.explore(iteration, law)?;
        let Explored { space, graph, transient, .. } = &explored;
        let sets = space.states.iter().flat_map(|&(current, seen)| [current, seen]);
        self.store.admit(sets.map(|set| &space.body.sets[set as usize]))?;
        let mut sets = FxHashMap::default();
        for set in space.states.iter().flat_map(|&(current, seen)| [current, seen]) {
            sets.entry(set)
                .or_insert_with(|| self.store.export_set(&space.body.sets[set as usize]));
        }
        let ranks = graph.distances(|state| !transient[state as usize]);
        let mut chain = Chain { input: input.clone(), transient: Vec::new(), settled: Vec::new() };
        explored.solve(self.budget, |state, visits| {
            let (current, seen) = space.states[state as usize];
            let (current, seen) = (sets[&current].clone(), sets[&seen].clone());
            match ranks[state as usize].expect("every state reaches a settled one") {
                0 => chain.settled.push(Settled { current, seen }),
                rank => {
                    chain.transient.push(Transient { current, seen, visits: visits.export(), rank })
                }
            }
            self.budget.spend(64 + visits.words())
        })?;
        self.end(explored.space);
        Ok(chain)
    }
}
