//! The solver against substitution into the equations, in the kernel's arithmetic.

use dashu_ratio::RBig;

use super::factor::{Factors, Pattern};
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
    (moves, start, pick(g, &[1, 1, 1, 2, 12]))
}

#[test]
fn the_solution_satisfies_the_equations() {
    assert_holds(60, 30, sketch, |(moves, start, power)| {
        let share = |share: u8| UBig::from(share).pow((*power).into());
        let (mut graph, mut weights) = (Graph::default(), Weights::default());
        for state in 0..64 {
            let own = || moves.iter().filter(|m| m.0 == state);
            let total = own().fold(UBig::from(state % 3 + 1), |total, m| total + share(m.2));
            graph
                .push(own().map(|m| (m.1.into(), weights.intern(RBig::from(share(m.2)) / &total))));
        }
        let start: Vec<_> = start
            .iter()
            .map(|&(state, s)| (u32::from(state), RBig::ONE / (share(s) + 1u8)))
            .collect();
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

#[test]
fn a_pivot_that_the_first_modulus_divides_is_survived() {
    const FIRST: u64 = (1 << factor::MODULUS_BITS) - 47;
    let (rows, budget) = (vec![vec![(0, IBig::from(FIRST))]], Budget::unlimited());
    assert!(Factors::new(&rows, &Pattern::new(&rows, &budget).unwrap(), FIRST).is_none());
    assert_eq!(dixon::solve(&rows, &[UBig::ONE], &budget), Ok((vec![UBig::ONE], FIRST.into())));
}
