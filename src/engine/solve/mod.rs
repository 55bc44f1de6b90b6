//! Exact solutions of y = start + y·Q, one strongly connected component at a time.
//!
//! A state on no cycle only passes its mass on. A small component is solved by fraction-free
//! elimination and a large one by p-adic lifting; large ones that do not depend on each other run
//! in parallel. The result does not depend on the number of threads.

mod bareiss;
mod dixon;
mod factor;
mod modulus;
mod reconstruct;
mod reward;

use dashu_int::{IBig, UBig};

use super::graph::{Components, Graph};
use super::number::{Lazy, lcm, scaled, words};
use super::symbols::Weights;
use crate::kernel::{Budget, Result};
use crate::parallel::try_map;
pub(super) use reward::reward;

/// The most states that elimination is used for.
const SMALL: usize = 8;

/// The most large components whose solutions are held at once.
const BATCH: usize = 64;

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
    let system = System::new(graph, components, weights, budget);
    let mut flow = Flow::new(&system, start)?;
    for wave in waves(graph, components) {
        let mut large = Vec::new();
        for states in wave.into_iter().map(|number| &components.members[number as usize]) {
            match system.lone(states) {
                Some(state) => {
                    let value = flow.take(state);
                    flow.pass_on(state, &value).and_then(|()| sink(state, value))?;
                }
                None if states.len() <= SMALL => flow.settle(&[states], &mut sink)?,
                None => large.push(states),
            }
        }
        large.chunks(BATCH).try_for_each(|batch| flow.settle(batch, &mut sink))?;
    }
    budget.spend(flow.steps)
}

/// The mass on its way through a chain.
struct Flow<'a> {
    system: &'a System<'a>,
    /// What has reached each state that is not settled yet.
    inflow: Vec<Lazy>,
    /// How many states have some.
    waiting: usize,
    /// The work that has not been paid for.
    steps: usize,
}

impl<'a> Flow<'a> {
    fn new(system: &'a System<'a>, start: impl Iterator<Item = (u32, Lazy)>) -> Result<Self> {
        let inflow = vec![Lazy::default(); system.graph.len()];
        let mut flow = Self { system, inflow, waiting: 0, steps: 0 };
        for (state, mass) in start.filter(|(_, mass)| !mass.numer.is_zero()) {
            flow.give(state, &mass)?;
        }
        Ok(flow)
    }

    /// Adds a mass that is not zero.
    #[inline]
    fn give(&mut self, state: u32, mass: &Lazy) -> Result<()> {
        let inflow = &mut self.inflow[state as usize];
        self.waiting += usize::from(inflow.numer.is_zero());
        self.steps += inflow.add_copy(mass);
        match self.steps > 1 << 10 {
            true => self.system.budget.spend(std::mem::take(&mut self.steps)),
            false => Ok(()),
        }
    }

    fn take(&mut self, state: u32) -> Lazy {
        let mass = std::mem::take(&mut self.inflow[state as usize]);
        self.waiting -= usize::from(!mass.numer.is_zero());
        mass
    }

    /// Passes a state's y on to the later components.
    fn pass_on(&mut self, state: u32, value: &Lazy) -> Result<()> {
        let System { graph, of, lazy, .. } = self.system;
        self.steps += 4;
        if value.numer.is_zero() {
            return Ok(());
        }
        for run in graph.moves(state).chunk_by(|a, b| a.1 == b.1) {
            let mut leaving =
                run.iter().filter(|(to, _)| of[*to as usize] != of[state as usize]).peekable();
            let weight = &lazy[run[0].1 as usize];
            if leaving.peek().is_none() || weight.numer.is_zero() {
                continue;
            }
            let product = (run[0].1 != Weights::ONE).then(|| {
                self.steps += value.words() * weight.words() / 8;
                value.times(weight)
            });
            leaving.try_for_each(|&(to, _)| self.give(to, product.as_ref().unwrap_or(value)))?;
        }
        Ok(())
    }

    /// Solves components that do not depend on each other, and passes their y on and to `sink`.
    fn settle(
        &mut self,
        batch: &[&[u32]],
        sink: &mut impl FnMut(u32, Lazy) -> Result<()>,
    ) -> Result<()> {
        let (system, jobs) = (self.system, self.jobs(batch));
        let solved = try_map(jobs, |(states, given)| system.block(states, given))?;
        for (&state, value) in batch.iter().copied().flatten().zip(solved.into_iter().flatten()) {
            self.pass_on(state, &value).and_then(|()| sink(state, value))?;
        }
        Ok(())
    }

    /// Each component, with the mass that has reached its states.
    fn jobs<'s>(&mut self, batch: &[&'s [u32]]) -> Vec<(&'s [u32], Vec<Lazy>)> {
        batch
            .iter()
            .map(|states| (*states, states.iter().map(|&state| self.take(state)).collect()))
            .collect()
    }
}

/// The components in order, grouped so that nothing in a group depends on its large components.
fn waves(graph: &Graph, Components { members, of }: &Components) -> Vec<Vec<u32>> {
    if members.iter().all(|states| states.len() <= SMALL) {
        return vec![(0..members.len() as u32).collect()];
    }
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
    /// The same weights.
    lazy: Vec<Lazy>,
    of: &'a [u32],
    /// The place of each state within its component.
    position: Vec<u32>,
    budget: &'a Budget,
}

/// The equations of one component. With s_i the common denominator of state i's moves and
/// y_i = s_i·z_i / common, those for z have integer coefficients no longer than the probabilities.
struct Equations {
    rows: Rows,
    rhs: Vec<UBig>,
    scales: Vec<UBig>,
    common: UBig,
}

impl<'a> System<'a> {
    fn new(
        graph: &'a Graph,
        components: &'a Components,
        weights: &'a Weights,
        budget: &'a Budget,
    ) -> Self {
        let mut position = vec![0; graph.len()];
        for states in components.members.iter().filter(|states| states.len() > 1) {
            (0..).zip(states).for_each(|(i, &state)| position[state as usize] = i);
        }
        let lazy = weights.0.iter().map(Lazy::from).collect();
        Self { graph, weights, lazy, of: &components.of, position, budget }
    }

    /// The one state of a component that has no cycle.
    fn lone(&self, states: &[u32]) -> Option<u32> {
        let &[state] = states else { return None };
        self.graph.moves(state).iter().all(|&(to, _)| to != state).then_some(state)
    }

    /// Given the mass that flows into each of the states from outside.
    fn equations(&self, states: &[u32], given: Vec<Lazy>) -> Result<Equations> {
        let (mut rows, mut scales): (Rows, Vec<UBig>) =
            (vec![Vec::new(); states.len()], Vec::new());
        for (i, &state) in (0..).zip(states) {
            let inside = |(to, _): &&(u32, u32)| self.of[*to as usize] == self.of[state as usize];
            let runs = || {
                let runs = self.graph.moves(state).chunk_by(|a, b| a.1 == b.1);
                runs.filter(|run| run.iter().any(|step| inside(&step)))
                    .map(|run| (run, &self.weights[run[0].1]))
            };
            let scale =
                runs().map(|(_, weight)| weight.denominator().clone()).reduce(|a, b| lcm(a, &b));
            let scale = scale.unwrap_or(UBig::ONE);
            self.budget.spend(self.graph.moves(state).len() * (8 + words(&scale).pow(2) / 8))?;
            rows[i as usize].push((i, scale.clone().into()));
            for (run, weight) in runs() {
                let entry = -IBig::from(scaled(weight, &scale));
                for &(to, _) in run.iter().filter(inside) {
                    rows[self.position[to as usize] as usize].push((i, entry.clone()));
                }
            }
            scales.push(scale);
        }
        let (rhs, common) = over_one_denominator(given);
        Ok(Equations { rows, rhs, scales, common })
    }

    /// y on one component.
    fn block(&self, states: &[u32], given: Vec<Lazy>) -> Result<Vec<Lazy>> {
        if given.iter().all(|mass| mass.numer.is_zero()) {
            return Ok(given);
        }
        let Equations { rows, rhs, scales, common } = self.equations(states, given)?;
        let (numerators, denominator) = match states.len() <= SMALL {
            true => bareiss::solve(&rows, &rhs, self.budget)?,
            false => dixon::solve(&rows, &rhs, self.budget)?,
        };
        let denom = denominator * common;
        let value = |(z, scale): (UBig, UBig)| Lazy { numer: z * scale, denom: denom.clone() };
        Ok(numerators.into_iter().zip(scales).map(value).collect())
    }
}

/// The numerators of some numbers over their least common denominator, and that.
fn over_one_denominator(numbers: Vec<Lazy>) -> (Vec<UBig>, UBig) {
    let present = numbers.iter().filter(|number| !number.numer.is_zero());
    let common = present.fold(UBig::ONE, |common, number| lcm(common, &number.denom));
    let scale = |Lazy { numer, denom }| {
        if denom == common || numer == UBig::ZERO { numer } else { &common / denom * numer }
    };
    (numbers.into_iter().map(scale).collect(), common)
}

#[cfg(test)]
mod tests;
