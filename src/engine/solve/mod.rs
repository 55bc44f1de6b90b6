//! Exact solutions of y = start + y·Q, one strongly connected component at a time.
//!
//! A state on no cycle only passes its mass on. A small component is solved by fraction-free
//! elimination and a large one by p-adic lifting; large ones that do not depend on each other run
//! in parallel. The result does not depend on the number of threads.

mod bareiss;
mod dixon;
mod factor;

use dashu_int::{IBig, UBig};

use super::graph::{Components, Graph};
use super::number::{Lazy, lcm, scaled, words};
use super::symbols::Weights;
use crate::kernel::{Budget, Result};

/// The most states that elimination is used for.
const SMALL: usize = 8;

/// A square integer matrix, as the (column, entry) pairs of each row; repeated columns add up. It
/// is a non-singular M-matrix, so its principal minors are positive and its inverse non-negative.
type Rows = Vec<Vec<(u32, IBig)>>;

/// Numerators, and their one denominator.
type Solution = (Vec<UBig>, UBig);

/// Gives `sink` each state's y. The spectral radius of Q must be below 1: every cycle can be left.
/// The `components` are those of `graph`, or of a graph with more moves.
pub(super) fn solve(
    graph: &Graph,
    components: &Components,
    weights: &Weights,
    start: impl Iterator<Item = (u32, Lazy)>,
    budget: &Budget,
    mut sink: impl FnMut(u32, Lazy) -> Result<()>,
) -> Result<()> {
    let lazy: Vec<Lazy> = weights.0.iter().map(Lazy::from).collect();
    let mut inflow = vec![Lazy::default(); graph.len()];
    for (state, mass) in start {
        budget.spend(inflow[state as usize].add(mass))?;
    }
    let Components { members, of } = components;
    let mut position = vec![0; graph.len()];
    for states in members {
        (0..).zip(states).for_each(|(i, &state)| position[state as usize] = i);
    }
    let system = System { graph, weights, of, position: &position, budget };

    let take = |inflow: &mut [Lazy], states: &[u32]| -> Vec<Lazy> {
        states.iter().map(|&state| std::mem::take(&mut inflow[state as usize])).collect()
    };
    let mut settle = |inflow: &mut [Lazy], state: u32, value: Lazy| {
        let mut steps = 4;
        for &(to, weight) in graph.moves(state) {
            if of[to as usize] != of[state as usize] {
                let weight = &lazy[weight as usize];
                steps += value.words() * weight.words() / 8;
                steps += inflow[to as usize].add(value.times(weight));
            }
        }
        budget.spend(steps).and_then(|()| sink(state, value))
    };
    for wave in waves(graph, components) {
        let mut large = Vec::new();
        for states in wave.into_iter().map(|number| &members[number as usize][..]) {
            match *states {
                [state] if graph.moves(state).iter().all(|&(to, _)| to != state) => {
                    let value = std::mem::take(&mut inflow[state as usize]);
                    settle(&mut inflow, state, value)?;
                }
                _ if states.len() <= SMALL => {
                    let values = system.block(states, take(&mut inflow, states))?;
                    states.iter().zip(values).try_for_each(|(&s, y)| settle(&mut inflow, s, y))?;
                }
                _ => large.push(states),
            }
        }
        // A batch at a time, so that the solutions of a whole wave are never held at once.
        for batch in large.chunks(64) {
            let jobs: Vec<_> =
                batch.iter().map(|states| (*states, take(&mut inflow, states))).collect();
            let solved =
                crate::parallel::try_map(jobs, |(states, given)| system.block(states, given));
            for (states, values) in batch.iter().zip(solved?) {
                states.iter().zip(values).try_for_each(|(&s, y)| settle(&mut inflow, s, y))?;
            }
        }
    }
    Ok(())
}

/// The components in order, grouped so that nothing in a group depends on its large components.
fn waves(graph: &Graph, Components { members, of }: &Components) -> Vec<Vec<u32>> {
    let (mut wave_of, mut waves) = (vec![0; members.len()], Vec::<Vec<u32>>::new());
    for (number, states) in members.iter().enumerate() {
        let wave = wave_of[number];
        waves.resize(waves.len().max(wave + 1), Vec::new());
        waves[wave].push(number as u32);
        let after = wave + usize::from(states.len() > SMALL);
        for &(to, _) in states.iter().flat_map(|&state| graph.moves(state)) {
            let next = &mut wave_of[of[to as usize] as usize];
            *next = after.max(*next);
        }
    }
    waves
}

struct System<'a> {
    graph: &'a Graph,
    weights: &'a Weights,
    of: &'a [u32],
    /// The place of each state within its component.
    position: &'a [u32],
    budget: &'a Budget,
}

impl System<'_> {
    /// y on one component, given the mass that flows into each of its states from outside.
    ///
    /// With s_i the common denominator of state i's moves and y_i = s_i·z_i, the equations for z
    /// have integer coefficients no longer than the probabilities themselves.
    fn block(&self, states: &[u32], given: Vec<Lazy>) -> Result<Vec<Lazy>> {
        if given.iter().all(|mass| mass.numer.is_zero()) {
            return Ok(given);
        }
        let (mut rows, mut scales): (Rows, Vec<UBig>) =
            (vec![Vec::new(); states.len()], Vec::new());
        for (i, &state) in (0..).zip(states) {
            let inside = |(to, _): &&(u32, u32)| self.of[*to as usize] == self.of[state as usize];
            let moves = || self.graph.moves(state).iter().filter(inside);
            let scale = moves().fold(UBig::ONE, |s, &(_, w)| lcm(s, self.weights[w].denominator()));
            self.budget.spend(moves().count() * (8 + words(&scale).pow(2) / 8))?;
            rows[i as usize].push((i, scale.clone().into()));
            for &(to, weight) in moves() {
                let entry = -IBig::from(scaled(&self.weights[weight], &scale));
                rows[self.position[to as usize] as usize].push((i, entry));
            }
            scales.push(scale);
        }
        let common = given.iter().fold(UBig::ONE, |common, mass| lcm(common, &mass.denom));
        let rhs: Vec<UBig> =
            given.into_iter().map(|mass| &common / mass.denom * mass.numer).collect();
        let (numerators, denominator) = match states.len() <= SMALL {
            true => bareiss::solve(&rows, &rhs, self.budget)?,
            false => dixon::solve(&rows, &rhs, self.budget)?,
        };
        let denom = denominator * common;
        let value = |(z, scale): (UBig, UBig)| Lazy { numer: z * scale, denom: denom.clone() };
        Ok(numerators.into_iter().zip(scales).map(value).collect())
    }
}

#[cfg(test)]
mod tests;
