//! Programs as an automaton that spells each output history, oldest packet first.
//!
//! A part with no `dup` under a star has finitely many outputs, and is one step: a *block*. Only
//! the constructs around such stars are opened. A state is a place, and the packets that the run
//! has made but not yet spelt. Each path from a start to [`State::done`] spells a possible output,
//! and each possible output has a path.
//!
//! Sound by `automaton_spells_the_possible_outputs` in Theorems.v.

use std::collections::{BTreeMap, BTreeSet};

use super::possible::Possible;
use crate::kernel::budget::search_cost;
use crate::kernel::{Budget, Field, History, Kind, Packet, Prob, Program, Result};

/// What happens at a place, and the places that come next.
pub(crate) enum Place {
    /// The whole output has been spelt.
    Done,
    /// The program has ended, and the head is spelt.
    End,
    Block(Program, usize),
    /// `&`, or a star's "leave, and go round again".
    Fork(Vec<usize>),
    /// A choice, without the branches of weight 0.
    Coin(Vec<(Prob, usize)>),
}

/// A place by its number, and the history that has not been spelt.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
pub struct State(pub usize, pub History);

impl State {
    /// The one accepting state.
    pub(crate) fn done() -> Self {
        Self(0, Packet::default().into())
    }
}

/// For each packet that can be spelt next, the states that it leads to.
pub(crate) type Letters = BTreeMap<Packet, BTreeSet<State>>;

pub(crate) struct Automaton<'a> {
    /// `Done`, `End`, and then the places in the order in which [`Self::add`] makes them.
    pub places: Vec<Place>,
    /// The fields that are 0 in what is spelt.
    modulo: &'a [Field],
    possible: Possible<'a>,
    pub budget: &'a Budget,
}

impl<'a> Automaton<'a> {
    pub(crate) fn new(modulo: &'a [Field], budget: &'a Budget) -> Self {
        let possible = Possible::new(None, budget);
        Self { places: vec![Place::Done, Place::End], modulo, possible, budget }
    }

    /// Adds a program, and gives the place at which it starts.
    pub(crate) fn add(&mut self, p: &Program) -> Result<usize> {
        self.build(p, 1)
    }

    fn push(&mut self, place: Place) -> Result<usize> {
        self.places.push(place);
        self.budget.spend(64).map(|()| self.places.len() - 1)
    }

    /// The place that runs `p` and goes on at `next`.
    fn build(&mut self, p: &Program, next: usize) -> Result<usize> {
        match p.kind() {
            Kind::Seq(ps) if p.grows() => {
                let mut runs = ps.chunk_by(|a, b| !a.grows() && !b.grows()).rev();
                runs.try_fold(next, |next, run| self.build(&Program::seq(run.to_vec()), next))
            }
            Kind::Par(ps) if p.grows() => {
                let branches = ps.iter().map(|q| self.build(q, next)).collect::<Result<_>>()?;
                self.push(Place::Fork(branches))
            }
            Kind::Choice(branches) if p.grows() => {
                let taken = branches.iter().filter(|(r, _)| !r.is_zero());
                let built = taken.map(|(r, q)| Ok((r.clone(), self.build(q, next)?)));
                let coin = Place::Coin(built.collect::<Result<_>>()?);
                self.push(coin)
            }
            Kind::Star(body) if p.grows() => {
                let star = self.push(Place::Fork(Vec::new()))?;
                self.places[star] = Place::Fork(vec![next, self.build(body, star)?]);
                Ok(star)
            }
            Kind::Unroll(body, n) if p.grows() => (0..*n).try_fold(next, |later, _| {
                let round = self.build(body, later)?;
                self.push(Place::Fork(vec![next, round]))
            }),
            _ => self.push(Place::Block(p.clone(), next)),
        }
    }

    /// The packet that `state` spells and the state after it, unless its next step is silent.
    pub(crate) fn spells(&self, State(at, history): &State) -> Option<(Packet, State)> {
        let oldest = history.iter().next_back()?.without(self.modulo);
        match History::new(history.iter().take(history.len() - 1).cloned()) {
            Some(newer) => Some((oldest, State(*at, newer))),
            None => {
                matches!(self.places.get(*at), Some(Place::End)).then(|| (oldest, State::done()))
            }
        }
    }

    /// The states that one silent step can reach from a state that spells nothing.
    pub(crate) fn silently(&mut self, State(at, history): &State) -> Result<Vec<State>> {
        let stay = |to: &usize| State(*to, history.clone());
        Ok(match self.places.get(*at) {
            None | Some(Place::Done | Place::End) => Vec::new(),
            Some(Place::Fork(places)) => places.iter().map(stay).collect(),
            Some(Place::Coin(branches)) => branches.iter().map(|(_, to)| stay(to)).collect(),
            Some(Place::Block(p, next)) => {
                let outputs = self.possible.run(p, [history.clone()].into())?;
                outputs.into_iter().map(|h| State(*next, h)).collect()
            }
        })
    }

    /// What `states` can spell next, after any number of silent steps.
    pub(crate) fn letters(&mut self, states: impl IntoIterator<Item = State>) -> Result<Letters> {
        let mut todo: Vec<State> = states.into_iter().collect();
        let (mut seen, mut letters) = (BTreeSet::new(), Letters::new());
        while let Some(state) = todo.pop() {
            self.budget.spend(8 * state.1.len() + search_cost(seen.len()))?;
            self.budget.hold(0, seen.len() + todo.len())?;
            match self.spells(&state) {
                Some((letter, next)) => _ = letters.entry(letter).or_default().insert(next),
                None if seen.insert(state.clone()) => todo.extend(self.silently(&state)?),
                None => {}
            }
        }
        Ok(letters)
    }
}
