//! The run of one packet as an explicit weighted automaton, which spells its output history.
//!
//! A state either spells a packet and moves on, or takes a silent step by chance. The chance of a
//! history is the weight of the paths that spell it and end in [`DONE`].

mod cone;
mod law;

use std::collections::BTreeMap;
use std::rc::Rc;

use dashu_ratio::RBig;

pub(super) use cone::Found;

use super::graph::Graph;
use super::number::{Lazy, cost};
use super::solve::solve;
use super::symbols::Weights;
use crate::Limits;
use crate::kernel::{Budget, Error, Packet, Result};

/// The accepting state.
pub(super) const DONE: u32 = 0;

/// Coefficients of states, in order and without zeros.
pub(super) type Vector = Vec<(u32, RBig)>;

/// What a state of type `S` does.
pub(super) enum Step<S> {
    /// It leaves each list of states in flight with some chance; the rest is lost.
    Silent(Vec<(Vec<S>, RBig)>),
    /// It spells a packet, and goes on in a state or is done.
    Spells(Packet, Option<S>),
}

/// An automaton in which no move leads to a state without an output.
pub(super) struct Weighted<'a> {
    graph: Graph,
    weights: Weights,
    /// The number of the packet that each state spells.
    spells: Vec<Option<u32>>,
    pub letters: Vec<Packet>,
    /// For each state, the fewest moves to [`DONE`].
    pub ranks: Vec<Option<u32>>,
    /// The numbers of the states from which it was explored.
    pub starts: Vec<u32>,
    budget: &'a Budget,
}

/// An automaton, and its states by number, with none for [`DONE`].
type Explored<'a, S> = (Weighted<'a>, Vec<Option<S>>);

/// Numbers things from 0, in the order in which they come.
struct Numbered<T> {
    numbers: BTreeMap<T, u32>,
    items: Vec<T>,
}

impl<T: Ord + Clone> Numbered<T> {
    fn new() -> Self {
        Self { numbers: BTreeMap::new(), items: Vec::new() }
    }

    fn number(&mut self, item: T) -> u32 {
        *self.numbers.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() as u32 - 1
        })
    }
}

impl<'a> Weighted<'a> {
    /// The automaton of all that `starts` can reach. There is none if two states that can lead to
    /// an output are ever in flight at once.
    pub fn explore<S: Ord + Clone, E: From<Error>>(
        starts: impl IntoIterator<Item = S>,
        mut step: impl FnMut(&S) -> Result<Step<S>, E>,
        limits: &Limits,
        budget: &'a Budget,
    ) -> Result<Option<Explored<'a, S>>, E> {
        let (mut states, mut letters) = (Numbered::new(), Numbered::new());
        states.number(None);
        let starts = starts.into_iter().map(|start| states.number(Some(start))).collect();
        let (mut graph, mut weights) = (Graph::default(), Weights::default());
        let (mut spells, mut forks) = (Vec::new(), Vec::new());
        while let Some(state) = states.items.get(graph.len()) {
            let (mut moves, mut letter) = (Vec::new(), None);
            match state.as_ref().map(&mut step).transpose()? {
                None => {}
                Some(Step::Spells(packet, next)) => {
                    letter = Some(letters.number(packet));
                    moves.push((states.number(next), Weights::ONE));
                }
                Some(Step::Silent(outcomes)) => {
                    for (flight, chance) in outcomes {
                        let (weight, first) = (weights.intern(chance), moves.len());
                        moves
                            .extend(flight.into_iter().map(|to| (states.number(Some(to)), weight)));
                        forks.extend((moves.len() > first + 1).then(|| moves[first..].to_vec()));
                    }
                }
            }
            budget.spend(32 + 32 * moves.len())?;
            limits.admit_states(states.items.len(), "states of one packet's run")?;
            graph.push(moves);
            spells.push(letter);
        }
        let ranks = graph.distances(|state| state == DONE);
        let is_live = |(to, _): &(u32, u32)| ranks[*to as usize].is_some();
        if forks.into_iter().any(|flight| flight.into_iter().filter(is_live).count() > 1) {
            return Ok(None);
        }
        let mut live = Graph::default();
        graph
            .states()
            .for_each(|state| live.push(graph.moves(state).iter().copied().filter(is_live)));
        let automaton =
            Self { graph: live, weights, spells, letters: letters.items, ranks, starts, budget };
        Ok(Some((automaton, states.items)))
    }

    /// Whether the step of `state` is silent.
    pub fn is_silent(&self, state: u32) -> bool {
        state != DONE && self.spells[state as usize].is_none()
    }

    /// For each state, the chance that each state that is not silent is the first such one to come.
    pub fn settled(&self) -> Result<Settled<'_>> {
        let silent = self.graph.only_from(|state| self.is_silent(state));
        let mut settled = Settled { automaton: self, reach: vec![Rc::from([]); silent.len()] };
        for members in silent.components().members.iter().rev() {
            let mut exits = Vec::new();
            for &state in members {
                let moves = silent.moves(state).iter();
                exits.push(match self.is_silent(state) || self.ranks[state as usize].is_none() {
                    true => settled
                        .sum(moves.map(|&(to, weight)| (to, self.weights[weight].clone())))?,
                    false => vec![(state, RBig::ONE)],
                });
            }
            let cycles =
                members.len() > 1 || silent.moves(members[0]).iter().any(|m| m.0 == members[0]);
            let rows = if cycles { self.absorb(&silent, members, &exits)? } else { exits };
            members
                .iter()
                .zip(rows)
                .for_each(|(&state, row)| settled.reach[state as usize] = row.into());
        }
        Ok(settled)
    }

    /// Solves x = exits + Q·x on the states of one silent cycle, a column at a time.
    fn absorb(&self, silent: &Graph, members: &[u32], exits: &[Vector]) -> Result<Vec<Vector>> {
        let position: BTreeMap<u32, u32> = members.iter().copied().zip(0..).collect();
        let (mut inside, mut weights) = (Graph::default(), Weights::default());
        let mut columns = BTreeMap::<u32, Vec<(u32, Lazy)>>::new();
        for (i, (&state, exit)) in (0..).zip(members.iter().zip(exits)) {
            let within = silent.moves(state).iter().filter(|(to, _)| position.contains_key(to));
            inside.push(
                within.map(|(to, w)| (position[to], weights.intern(self.weights[*w].clone()))),
            );
            exit.iter().for_each(|(to, r)| columns.entry(*to).or_default().push((i, r.into())));
        }
        let (back, mut rows) = (inside.reversed(), vec![Vector::new(); members.len()]);
        for (column, start) in columns {
            for (row, chance) in rows.iter_mut().zip(visits(&back, &weights, start, self.budget)?) {
                row.push((column, chance));
            }
        }
        Ok(rows)
    }
}

/// y = start + y·Q.
fn visits(
    graph: &Graph,
    weights: &Weights,
    start: Vec<(u32, Lazy)>,
    budget: &Budget,
) -> Result<Vec<RBig>> {
    let mut visits = vec![RBig::ZERO; graph.len()];
    solve(graph, &graph.components(), weights, start.into_iter(), budget, |state, value| {
        value.reduced(budget).map(|value| visits[state as usize] = value)
    })?;
    Ok(visits)
}

/// An automaton with its silent steps summed.
pub(super) struct Settled<'a> {
    automaton: &'a Weighted<'a>,
    pub reach: Vec<Rc<[(u32, RBig)]>>,
}

impl Settled<'_> {
    /// Where a sum of states stands once it has taken its silent steps.
    fn sum(&self, terms: impl IntoIterator<Item = (u32, RBig)>) -> Result<Vector> {
        let mut sum = BTreeMap::<u32, RBig>::new();
        for (state, factor) in terms {
            for (to, chance) in self.reach[state as usize].iter() {
                let total = sum.entry(*to).or_default();
                *total += &factor * chance;
                self.automaton.budget.spend(4 + 2 * cost(total))?;
            }
        }
        Ok(sum.into_iter().filter(|(_, r)| !r.is_zero()).collect())
    }

    /// The parts of a settled sum, by the letter that they spell next; none is for [`DONE`].
    fn by_letter(&self, sum: Vector) -> BTreeMap<Option<u32>, Vector> {
        let mut parts = BTreeMap::<_, Vector>::new();
        for (state, r) in sum {
            parts.entry(self.automaton.spells[state as usize]).or_default().push((state, r));
        }
        parts
    }

    /// Where a part stands after its letter.
    fn after(&self, part: &[(u32, RBig)]) -> Result<Vector> {
        self.sum(part.iter().map(|(state, r)| (self.automaton.graph.moves(*state)[0].0, r.clone())))
    }

    /// The chance that `start` spells exactly `word`.
    pub fn chance<'p>(
        &self,
        start: u32,
        word: impl IntoIterator<Item = &'p Packet>,
    ) -> Result<RBig> {
        let Weighted { spells, letters, .. } = self.automaton;
        let mut sum = self.reach[start as usize].to_vec();
        for packet in word {
            sum.retain(|(state, _)| {
                spells[*state as usize].is_some_and(|l| letters[l as usize] == *packet)
            });
            sum = self.after(&sum)?;
        }
        Ok(sum.into_iter().find(|(state, _)| *state == DONE).map_or(RBig::ZERO, |(_, r)| r))
    }
}
