//! Searches on the kernel's own automaton. They list every state, so they are slower than the
//! diagrams, but what they find is a proof.

use std::collections::{BTreeMap, BTreeSet};

use super::cases::representatives;
use super::diagrams::note_automaton;
use super::task::Task;
use crate::Engine;
use crate::engine::eval::Evaluator;
use crate::engine::number::{export, import};
use crate::engine::symbolic::Trip;
use crate::engine::weighted::{Found, Step, Weighted};
use crate::kernel::outcomes;
use crate::kernel::{Automaton, Budget, Cone, ConeState, Error, Generator, History, HistorySet};
use crate::kernel::{Inequality, Packet, Place, Program, Result, Semantics, Sparse, State};

/// The pairs of a simulation.
pub(super) type Pairs = Vec<(State, Vec<State>)>;

/// A simulation from the lower program to the upper one on `packets`, or else a shortest output
/// that only the lower one can give.
pub(super) fn simulation(
    claim: Inequality<'_>,
    packets: &[Packet],
    budget: &Budget,
) -> Result<Result<Pairs, Trip>> {
    let (mut automaton, starts) = claim.automaton(packets, budget)?;
    let mut pairs: Pairs = starts.into_iter().map(|[left, right]| (left, vec![right])).collect();
    // For each pair after the starts, the pair before it and the letter between them.
    let mut origins = Vec::<(usize, Packet)>::new();
    let (mut claims, none, mut next) = (BTreeMap::<State, Vec<usize>>::new(), BTreeSet::new(), 0);
    while let Some((left, right)) = pairs.get(next).cloned() {
        let mine = automaton.letters([left])?;
        let theirs = automaton.letters(right.into_iter().filter(|_| !mine.is_empty()))?;
        for (letter, state) in
            mine.iter().flat_map(|(letter, states)| states.iter().map(move |s| (letter, s)))
        {
            let others = theirs.get(letter).unwrap_or(&none);
            let claimed = claims.entry(state.clone()).or_default();
            budget.spend(64 + 16 * claimed.iter().map(|&i| 1 + pairs[i].1.len()).sum::<usize>())?;
            if others.contains(state)
                || claimed.iter().any(|&i| pairs[i].1.iter().all(|s| others.contains(s)))
            {
                continue;
            } else if *state == State::done() {
                let (mut word, mut at) = (vec![letter.clone()], next);
                while let Some((before, letter)) =
                    at.checked_sub(packets.len()).map(|i| &origins[i])
                {
                    word.push(letter.clone());
                    at = *before;
                }
                let output = History::new(word).expect("a letter");
                return Ok(Err(Trip { input: packets[at].clone(), output }));
            }
            claimed.push(pairs.len());
            pairs.push((state.clone(), others.iter().cloned().collect()));
            origins.push((next, letter.clone()));
            budget.hold(0, 8 * pairs.len())?;
        }
        next += 1;
    }
    Ok(Ok(pairs.split_off(packets.len())))
}

/// The kernel's automaton of two programs, with its chances.
pub(super) struct Weighed<'a> {
    automaton: Automaton<'a>,
    weighted: Weighted<'a>,
    states: Vec<Option<State>>,
}

impl Engine {
    /// The automaton of both programs on `packets`, if each keeps at most one packet in flight.
    pub(super) fn weigh<'a>(
        &'a self,
        claim: Inequality<'a>,
        packets: &[Packet],
        budget: &'a Budget,
    ) -> Result<Option<Weighed<'a>>> {
        let (mut automaton, starts) = claim.automaton(packets, budget)?;
        let mut blocks = BTreeMap::new();
        let step = |state: &State| -> Result<Step<State>> {
            if let Some((letter, next)) = automaton.spells(state) {
                return Ok(Step::Spells(letter, Some(next).filter(|next| *next != State::done())));
            }
            let run = |p: &Program, a: &HistorySet| {
                let compile = || Evaluator::new(p, Semantics::LIMIT, &self.limits, budget);
                blocks.entry(state.0).or_insert_with(compile).run(a)
            };
            let outcomes = outcomes(&mut automaton, state, run)?;
            budget.spend(128 * outcomes.len())?;
            Ok(Step::Silent(outcomes.into_iter().map(|(r, flight)| (flight, import(&r))).collect()))
        };
        let explored = Weighted::explore::<_, Error>(
            starts.into_iter().flatten(),
            step,
            &self.limits,
            budget,
        )?;
        Ok(explored.map(|(weighted, states)| Weighed { automaton, weighted, states }))
    }

    /// Decides what the diagrams do not suit: ignored fields that matter after a `dup`, and parts
    /// of a loop that copy the packet and yet give at most one.
    pub(super) fn by_automata(&self, task: &Task<'_>) -> Result<()> {
        if !task.grows() || task.open(task.goal(), true).is_empty() {
            return Ok(());
        }
        let budget = &self.limits.budget();
        let packets = representatives(task.programs, budget)?;
        if let Some(Weighed { weighted, .. }) = self.weigh(task.inequality(0), &packets, budget)? {
            let live = |side: usize| {
                weighted
                    .starts
                    .chunks(2)
                    .filter(|s| weighted.ranks[s[side] as usize].is_some())
                    .count()
            };
            return note_automaton(task, &packets, &weighted, [0, 1].map(|side| live(side) <= 1));
        }
        for lower in task.open(task.goal(), true).into_iter().filter(|_| !task.modulo.is_empty()) {
            let trip = simulation(task.inequality(lower), &packets, budget)?.err();
            self.note_inclusion(task, lower, trip.as_ref(), budget)?;
        }
        Ok(())
    }
}

impl Weighed<'_> {
    /// The runs of blocks that the checker of a cone will make.
    pub fn runs(&self) -> Vec<(&Program, HistorySet)> {
        let silent = self.states.iter().flatten().filter(|State(_, history)| history.len() == 1);
        let run = |State(at, history): &State| match &self.automaton.places[*at] {
            Place::Block(p, _) => Some((p, history.clone().into())),
            _ => None,
        };
        silent.filter_map(run).collect()
    }

    /// A cone that puts the first program below the second, and the number of its live starts.
    pub fn cone(&self) -> Result<Option<(Cone, usize)>> {
        let Self { weighted, states, .. } = self;
        let (settled, pairs) = (weighted.settled()?, weighted.starts.as_chunks::<2>().0);
        let found = match settled.equality(pairs)? {
            Found::Word(..) => settled.order(pairs)?,
            found => found,
        };
        let Found::Cone(cone) = found else { return Ok(None) };
        let sparse = |v: &[(u32, _)]| -> Sparse {
            v.iter().map(|(at, r)| (*at as usize, export(r))).collect()
        };
        let listed = (0..).zip(states).map(|(number, state): (u32, &Option<State>)| ConeState {
            state: state.clone().unwrap_or_else(State::done),
            rank: weighted.ranks[number as usize],
            reach: if weighted.is_silent(number) {
                sparse(&settled.reach[number as usize])
            } else {
                Vec::new()
            },
        });
        let generators = cone.generators.iter().map(|generator| Generator {
            sum: sparse(&generator.sum),
            after: vec![(
                weighted.letters[generator.letter as usize].clone(),
                sparse(&generator.after),
            )],
        });
        let starts = cone.starts.iter().map(|mix| sparse(mix)).collect();
        let live =
            pairs.iter().filter(|[lower, _]| weighted.ranks[*lower as usize].is_some()).count();
        Ok(Some((
            Cone { states: listed.collect(), generators: generators.collect(), starts },
            live,
        )))
    }
}
