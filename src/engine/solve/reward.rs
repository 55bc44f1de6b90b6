//! One weighted sum of the solution, which takes much less than the whole of it.
//!
//! A large component from which mass only goes to dead ends is solved for its part of the sum
//! alone. And where all the mass that is left passes through one state, it is set aside as a factor
//! and the rest starts from 1, so that a long chain multiplies short numbers.

use dashu_ratio::RBig;

use super::{BATCH, Equations, Flow, SMALL, System, dixon, over_one_denominator, waves};
use crate::engine::graph::{Components, Graph};
use crate::engine::number::{Lazy, Sum, cost};
use crate::engine::symbols::Weights;
use crate::kernel::{Budget, Result};
use crate::parallel::try_map;

/// The words from which a mass is worth setting aside.
const LONG: usize = 3;

/// Σ y·r over the states, where y is as for [`solve`](super::solve), and a state's r is the total
/// weight of its moves in `rewards`.
pub(in crate::engine) fn reward(
    graph: &Graph,
    components: &Components,
    weights: &Weights,
    start: impl Iterator<Item = (u32, Lazy)>,
    rewards: &Graph,
    budget: &Budget,
) -> Result<RBig> {
    let system = &System::new(graph, components, weights, budget);
    let (mut flow, mut earned, mut stretches) =
        (Flow::new(system, start)?, Sum::default(), Vec::new());
    // The earnings of large components. In lowest terms, their sum needs no gcd of its full length.
    let mut apart = Vec::<RBig>::new();
    let earn = |earned: &mut Sum, state: u32, value: Lazy| {
        let mut parts =
            rewards.moves(state).iter().map(|&(_, weight)| &system.lazy[weight as usize]);
        parts.try_for_each(|weight| earned.add(value.product(weight, budget)?, budget))
    };
    for wave in waves(graph, components) {
        let (mut inner, mut last) = (Vec::new(), Vec::new());
        for states in wave.into_iter().map(|number| &components.members[number as usize]) {
            match system.lone(states) {
                Some(state) => {
                    let mut value = flow.take(state);
                    if flow.waiting == 0 && value.words() >= LONG && !graph.moves(state).is_empty()
                    {
                        apart.drain(..).try_for_each(|part| earned.add((&part).into(), budget))?;
                        let factor = std::mem::replace(&mut value, Lazy::ONE);
                        stretches.push([std::mem::take(&mut earned).unreduced(budget)?, factor]);
                    }
                    flow.pass_on(state, &value).and_then(|()| earn(&mut earned, state, value))?;
                }
                None if states.len() <= SMALL => {
                    flow.settle(&[states], &mut |state, value| earn(&mut earned, state, value))?;
                }
                None if system.ends(states) => last.push(states),
                None => inner.push(states),
            }
        }
        for batch in inner.chunks(BATCH) {
            flow.settle(batch, &mut |state, value| earn(&mut earned, state, value))?;
        }
        for batch in last.chunks(BATCH) {
            let parts = try_map(flow.jobs(batch), |(states, given)| {
                system.earnings(states, given, rewards)?.reduced(budget)
            })?;
            apart.extend(parts);
        }
    }
    budget.spend(flow.steps)?;
    if stretches.is_empty() {
        apart.push(earned.total(budget)?);
        return add_up(&apart, budget);
    }
    apart.iter().try_for_each(|part| earned.add(part.into(), budget))?;
    stretches.push([earned.unreduced(budget)?, Lazy::default()]);
    let [total, _] = join(&mut stretches, budget)?;
    total.reduced(budget)
}

/// The sum of one term or more, half by half.
fn add_up(terms: &[RBig], budget: &Budget) -> Result<RBig> {
    if let [only] = terms {
        return Ok(only.clone());
    }
    let (early, late) = terms.split_at(terms.len() / 2);
    let (early, late) = (add_up(early, budget)?, add_up(late, budget)?);
    budget.spend(cost(&early).min(cost(&late))).map(|()| early + late)
}

/// What some stretches earn from a mass of 1, and the mass that leaves them. Each is given so, and
/// there is at least one.
fn join(stretches: &mut [[Lazy; 2]], budget: &Budget) -> Result<[Lazy; 2]> {
    if let [only] = stretches {
        return Ok(std::mem::take(only));
    }
    let (early, late) = stretches.split_at_mut(stretches.len() / 2);
    let ([mut earned, factor], [more, onward]) = (join(early, budget)?, join(late, budget)?);
    let scale =
        |mass: Lazy| if mass.numer.is_zero() { Ok(mass) } else { factor.product(&mass, budget) };
    budget.spend(earned.add(scale(more)?))?;
    Ok([earned, scale(onward)?])
}

impl System<'_> {
    /// The moves that leave a state's component.
    fn leaving(&self, state: u32) -> impl Iterator<Item = (u32, u32)> {
        let moves = self.graph.moves(state).iter().copied();
        moves.filter(move |(to, _)| self.of[*to as usize] != self.of[state as usize])
    }

    /// Whether all that leaves a component goes to states without moves.
    fn ends(&self, states: &[u32]) -> bool {
        states
            .iter()
            .flat_map(|&state| self.leaving(state))
            .all(|(to, _)| self.graph.moves(to).is_empty())
    }

    /// What the mass that enters such a component earns in it and after it.
    fn earnings(&self, states: &[u32], given: Vec<Lazy>, rewards: &Graph) -> Result<Lazy> {
        let (mut earning, mut rates) = (Vec::new(), Vec::new());
        for (i, &state) in (0..).zip(states) {
            let mut rate = Lazy::default();
            for (place, weight) in [(state, Weights::ONE)].into_iter().chain(self.leaving(state)) {
                for &(_, reward) in rewards.moves(place) {
                    let part = self.lazy[weight as usize]
                        .product(&self.lazy[reward as usize], self.budget)?;
                    self.budget.spend(rate.add(part))?;
                }
            }
            if !rate.numer.is_zero() {
                earning.push(i);
                rates.push(rate);
            }
        }
        if rates.is_empty() || given.iter().all(|mass| mass.numer.is_zero()) {
            return Ok(Lazy::default());
        }
        let Equations { rows, rhs, scales, common } = self.equations(states, given)?;
        let (rates, per) = over_one_denominator(rates);
        let weights: Vec<_> = earning
            .into_iter()
            .zip(rates)
            .map(|(i, rate)| (i, rate * &scales[i as usize]))
            .collect();
        let (numer, denom) = dixon::weighted_sum(&rows, &rhs, &weights, self.budget)?;
        Ok(Lazy { numer, denom: denom * common * per })
    }
}
