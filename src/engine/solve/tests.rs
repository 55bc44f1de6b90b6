//! The solver against substitution into the equations, in the kernel's arithmetic.

use dashu_ratio::RBig;

use super::factor::{Factors, Pattern};
use super::modulus::Modulus;
use super::*;
use crate::arbitrary::{Gen, below, pick};
use crate::engine::number::export;
use crate::kernel::Rational;
use crate::property::{Case, assert_holds};

/// Moves as (from, to, share), the start as (state, share), and the power that shares are raised to.
type Sketch = (Vec<(u8, u8, u8)>, Vec<(u8, u8)>, u8);

/// A few rings of any size with chords, some of which lead into later ones.
fn sketch(g: &mut Gen) -> Sketch {
    let (mut moves, mut start, mut first) = (Vec::new(), Vec::new(), 0);
    for _ in 0..1 + below(g, 3) {
        let size = pick(g, &[1, 2, 5, 8, 9, 12, 20]);
        let mut any = |from: usize, count: usize| (from + below(g, count)) as u8;
        for i in 0..size {
            let state = (first + i) as u8;
            moves.push((state, (first + (i + 1) % size) as u8, any(1, 9)));
            moves.push((state, any(first, size), any(1, 9)));
        }
        moves.extend((any(0, 2) == 0).then(|| (any(0, first + 1), any(first, size), 1)));
        start.push((any(first, size), any(1, 200)));
        first += size;
    }
    (moves, start, pick(g, &[1, 1, 1, 2, 12, 30]))
}

/// The chain of a sketch on 64 states, and its start. No state keeps all of its mass.
fn chain((moves, start, power): &Sketch) -> (Graph, Weights, Vec<(u32, RBig)>) {
    let share = |share: u8| UBig::from(share).pow((*power).into());
    let (mut graph, mut weights) = (Graph::default(), Weights::default());
    for state in 0..64 {
        let own = || moves.iter().filter(|m| m.0 == state);
        let total = own().fold(UBig::from(state % 3 + 1), |total, m| total + share(m.2));
        graph.push(own().map(|m| (m.1.into(), weights.intern(RBig::from(share(m.2)) / &total))));
    }
    let start = start.iter().map(|&(state, s)| (u32::from(state), RBig::ONE / (share(s) + 1u8)));
    (graph, weights, start.collect())
}

#[test]
fn the_solution_satisfies_the_equations() {
    assert_holds(60, 30, sketch, |sketch| {
        let (graph, weights, start) = chain(sketch);
        let (budget, mut y) = (Budget::unlimited(), vec![RBig::ZERO; 64]);
        let given = start.iter().map(|(state, mass)| (*state, mass.into()));
        solve(&graph, &graph.components(), &weights, given, &budget, |state, value| {
            value.reduced(&budget).map(|v| y[state as usize] = v)
        })?;

        let y: Vec<_> = y.iter().map(export).collect();
        let mut inflow = vec![Rational::zero(); 64];
        let flows =
            graph.edges().map(|(from, to, w)| (to, &y[from as usize] * &export(&weights[w])));
        for (to, mass) in flows.chain(start.iter().map(|(state, mass)| (*state, export(mass)))) {
            inflow[to as usize] = &inflow[to as usize] + &mass;
        }
        let large = graph.components().members.iter().any(|states| states.len() > SMALL);
        Ok(Case::same(inflow, y, large))
    });
}

/// The reward by [`reward`], and from the whole solution.
fn both_ways(
    graph: &Graph,
    weights: &Weights,
    start: &[(u32, RBig)],
    rewards: &Graph,
) -> Result<[RBig; 2]> {
    let (budget, components, mut whole) = (Budget::unlimited(), graph.components(), RBig::ZERO);
    let given = || start.iter().map(|(state, mass)| (*state, mass.into()));
    solve(graph, &components, weights, given(), &budget, |state, value| {
        let value = value.reduced(&budget)?;
        rewards.moves(state).iter().for_each(|&(_, weight)| whole += &value * &weights[weight]);
        Ok(())
    })?;
    Ok([reward(graph, &components, weights, given(), rewards, &budget)?, whole])
}

#[test]
fn a_reward_is_that_of_the_whole_solution() {
    let with_sinks = |g: &mut Gen| {
        let (mut moves, start, power) = sketch(g);
        moves.extend((0..below(g, 4)).map(|_| (below(g, 20) as u8, 61 + below(g, 3) as u8, 3)));
        ((moves, start, power), 1 + below(g, 5) as u8)
    };
    assert_holds(60, 30, with_sinks, |(sketch, every)| {
        let ((graph, mut weights, start), mut rewards) = (chain(sketch), Graph::default());
        for state in 0..64u8 {
            let earns = state % (*every).max(1) == 0;
            rewards.push(earns.then(|| (0, weights.intern(RBig::ONE / RBig::from(state % 7 + 1)))));
        }
        let [found, expected] = both_ways(&graph, &weights, &start, &rewards)?;
        let large = graph.components().members.iter().any(|states| states.len() > SMALL);
        Ok(Case::same(found, expected, large))
    });
}

#[test]
fn a_reward_is_right_along_a_chain_that_all_mass_squeezes_through() {
    // Stretches of forks and small cycles, with rewards on the way, and a large ring at the end.
    let (mut graph, mut rewards, mut weights) =
        (Graph::default(), Graph::default(), Weights::default());
    let [a, b] = [499, 500].map(|numer| weights.intern(RBig::from(numer) / RBig::from(1009)));
    for state in 0..600 {
        match (state % 3, state % 50) {
            (_, 20) => graph.push([(state - 1, a), (state + 1, b)]),
            (0, _) => graph.push([(state + 1, a), (state + 2, b)]),
            _ => graph.push([(state + 1, b)]),
        }
        rewards.push((state % 70 == 69).then_some((0, a)));
    }
    for state in 0..12 {
        graph.push([(600 + (state + 1) % 12, a), (600 + (state + 5) % 12, b)]);
        rewards.push([(0, b)]);
    }
    let [found, expected] = both_ways(&graph, &weights, &[(0, RBig::ONE)], &rewards).unwrap();
    assert!(found == expected && words(found.denominator()) > 50);
}

#[test]
fn long_sums_are_right_whether_or_not_symmetry_shortens_them() {
    // A hub with more spokes than one accumulator takes, which are all alike or all different.
    for kinds in [1, 600] {
        let (mut graph, mut rewards, mut weights) =
            (Graph::default(), Graph::default(), Weights::default());
        let spoke = weights.intern(RBig::ONE / RBig::from(601));
        graph.push((1..=600).map(|to| (to, spoke)));
        for state in 1..=600 {
            let weight = weights.intern(RBig::from(100) / RBig::from(301 + state % kinds));
            graph.push([(0, weight), (state, weight), (state % 600 + 1, weight)]);
        }
        graph.states().for_each(|state| rewards.push((state == 0).then_some((0, spoke))));
        let [found, expected] = both_ways(&graph, &weights, &[(0, RBig::ONE)], &rewards).unwrap();
        assert!(found == expected && (words(found.denominator()) == 1) == (kinds == 1));
    }
}

#[test]
fn residues_agree_with_division() {
    for modulus in Modulus::likely_primes().take(3) {
        let p = u128::from(modulus.value);
        for x in [0, p - 1, p, p + 1, p * p, 255 * (p - 1) * (p - 1) + p, u128::MAX, 1 << 64] {
            assert_eq!(u128::from(modulus.reduce(x)), x % p);
        }
        assert_eq!(modulus.reciprocal().wrapping_mul(modulus.value), 1);
    }
}

#[test]
fn a_pivot_that_the_first_modulus_divides_is_survived() {
    let first = Modulus::likely_primes().next().unwrap();
    let (rows, budget) = (vec![vec![(0, IBig::from(first.value))]], Budget::unlimited());
    assert!(Factors::new(&rows, &Pattern::new(&rows, &budget).unwrap(), first).is_none());
    assert_eq!(
        dixon::solve(&rows, &[UBig::ONE], &budget),
        Ok((vec![UBig::ONE], first.value.into()))
    );
}
