//! The rule for programs with one packet in flight: each history is likelier under the upper one.
//!
//! Call a state dead if it leads to no output. If no step leaves two live states at once, a run
//! has at most one output, and the chance W(s, w) that the state s spells the word w is linear in
//! the chances of its successors. A generator g claims Σ g(s)·W(s, w) ≤ 0 for every w. If each
//! letter turns each generator into something below a mix of generators, all claims hold, by
//! induction on the word. For sets of at most one history, the order is this inequality.
//!
//! Sound by `accepted_cone_proves_order_on_its_packets` in Theorems.v.

use std::collections::BTreeMap;

use crate::kernel::checker::visits::Numbering;
use crate::kernel::error::require;
use crate::kernel::{Automaton, Budget, Checker, Cone, ConeState, Error, Generator, Packet, Place};
use crate::kernel::{Dist, HistorySet, Program, Rational, Result, State};

/// A sum of states, by their numbers, without zeros.
type Sum = BTreeMap<usize, Rational>;

/// The chance of each list of states that a step can leave in flight.
pub(crate) type Outcomes = Vec<(Rational, Vec<State>)>;

/// The outcomes of a silent step, where `run` evaluates a block.
pub(crate) fn outcomes(
    automaton: &mut Automaton<'_>,
    state: &State,
    run: impl FnOnce(&Program, &HistorySet) -> Result<Dist>,
) -> Result<Outcomes> {
    let State(at, history) = state;
    Ok(match automaton.places.get(*at) {
        Some(Place::Block(p, next)) => {
            let states = |a: &HistorySet| a.iter().map(|h| State(*next, h.clone())).collect();
            run(p, &history.clone().into())?.iter().map(|(a, r)| (r.clone(), states(a))).collect()
        }
        Some(Place::Coin(branches)) => {
            let stay = |to: usize| vec![State(to, history.clone())];
            branches.iter().map(|(r, to)| (Rational::clone(r), stay(*to))).collect()
        }
        _ => vec![(Rational::one(), automaton.silently(state)?)],
    })
}

/// The states of a cone, as they are listed.
struct Listed<'a> {
    states: &'a [ConeState],
    numbering: Numbering<State>,
    /// What each state spells, if its step is not silent, and the number of the state after it.
    spells: Vec<Option<(Packet, usize)>>,
    budget: &'a Budget,
}

impl Listed<'_> {
    fn is_live(&self, s: usize) -> bool {
        self.states[s].rank.is_some()
    }

    fn is_done(&self, s: usize) -> bool {
        self.states[s].state == State::done()
    }

    /// sum += factor · terms.
    fn add(&self, sum: &mut Sum, factor: &Rational, terms: &[(usize, Rational)]) -> Result<()> {
        for (s, r) in terms {
            let total = &sum.remove(s).unwrap_or_default() + &(factor * r);
            self.budget.spend(16 + total.cost() + r.cost() + factor.cost())?;
            sum.extend((!total.is_zero()).then_some((*s, total)));
        }
        Ok(())
    }

    /// Adds `factor` times the state `s`, as a sum of live states whose step is not silent.
    fn add_state(&self, sum: &mut Sum, factor: &Rational, s: usize) -> Result<()> {
        match self.spells[s].is_some() || self.is_done(s) {
            _ if !self.is_live(s) => Ok(()),
            true => self.add(sum, factor, &[(s, Rational::one())]),
            false => self.add(sum, factor, &self.states[s].reach),
        }
    }

    /// Checks what is listed of a state whose step is silent. The ranks make `reach` the only
    /// solution of its equations.
    fn check_silent(&self, s: usize, outcomes: &Outcomes) -> Result<()> {
        let ConeState { rank, reach, .. } = &self.states[s];
        let (mut expected, mut claimed, mut descends) = (Sum::new(), Sum::new(), false);
        for (r, states) in outcomes {
            let numbers: Vec<_> =
                states.iter().map(|s| self.numbering.of(s)).collect::<Result<_>>()?;
            let live: Vec<_> = numbers.into_iter().filter(|s| self.is_live(*s)).collect();
            require(rank.is_some() || live.is_empty(), "a dead state leads to a live one")?;
            require(live.len() <= 1, "two packets can be in flight")?;
            descends |= live.iter().all(|to| self.states[*to].rank < *rank);
            live.iter().try_for_each(|to| self.add_state(&mut expected, r, *to))?;
        }
        self.add(&mut claimed, &Rational::one(), reach)?;
        require(descends, "the ranks do not show that a silent loop can be left")?;
        require(claimed == expected, "a state reaches other states than it lists")
    }

    /// Succeeds if `sum` is, state by state, at most this mix of the generators.
    fn check_covered(
        &self,
        mut sum: Sum,
        mix: &[(usize, Rational)],
        by: &[Generator],
    ) -> Result<()> {
        for (number, factor) in mix {
            let generator = by.get(*number).filter(|_| !factor.is_negative());
            let generator =
                generator.ok_or_else(|| Error::rejected("a mix is not one of generators"))?;
            self.add(&mut sum, &(&Rational::zero() - factor), &generator.sum)?;
        }
        require(sum.values().all(Rational::is_negative), "a sum of states leaves the cone")
    }

    fn check_generator(&self, generator: &Generator, all: &[Generator]) -> Result<()> {
        let mut after = BTreeMap::<&Packet, Sum>::new();
        for (s, r) in &generator.sum {
            match self.spells.get(*s) {
                Some(Some((letter, next))) => {
                    self.add_state(after.entry(letter).or_default(), r, *next)?
                }
                Some(None) if self.is_done(*s) && r.is_negative() => {}
                _ => return Err(Error::rejected("a generator holds a silent state, or accepts")),
            }
        }
        let mixes: BTreeMap<_, _> =
            generator.after.iter().map(|(letter, mix)| (letter, mix)).collect();
        after.into_iter().try_for_each(|(letter, sum)| {
            self.check_covered(sum, mixes.get(letter).map_or(&[], |mix| mix), all)
        })
    }
}

/// Checks that `cone` puts the first state of each of `starts` below its second one, and counts
/// the first states that are live.
pub(super) fn check(
    automaton: &mut Automaton<'_>,
    starts: &[[State; 2]],
    cone: &Cone,
    checker: &mut Checker<'_>,
) -> Result<usize> {
    let Cone { states, generators, starts: mixes } = cone;
    let numbering = Numbering::new(states.iter().map(|s| s.state.clone()))?;
    let spells = states.iter().map(|s| {
        let spelt = automaton.spells(&s.state);
        spelt.map(|(letter, next)| Ok((letter, numbering.of(&next)?))).transpose()
    });
    let spells = spells.collect::<Result<_>>()?;
    let listed = Listed { states, numbering, spells, budget: automaton.budget };
    for (s, ConeState { state, .. }) in states.iter().enumerate() {
        match &listed.spells[s] {
            Some((_, next)) => require(
                listed.is_live(s) || !listed.is_live(*next),
                "a dead state leads to a live one",
            )?,
            None if listed.is_done(s) => require(listed.is_live(s), "the accepting state is dead")?,
            None => {
                listed.check_silent(s, &outcomes(automaton, state, |p, a| checker.run(p, a))?)?
            }
        }
    }
    generators.iter().try_for_each(|generator| listed.check_generator(generator, generators))?;

    require(starts.len() == mixes.len(), "each packet needs one mix")?;
    let (mut live, minus) = (0, Rational::new(-1, 1));
    for ([lower, upper], mix) in starts.iter().zip(mixes) {
        let (lower, upper) = (listed.numbering.of(lower)?, listed.numbering.of(upper)?);
        let mut difference = Sum::new();
        listed.add_state(&mut difference, &Rational::one(), lower)?;
        listed.add_state(&mut difference, &minus, upper)?;
        listed.check_covered(difference, mix, generators)?;
        live += usize::from(listed.is_live(lower));
    }
    Ok(live)
}
