//! The counts in each approximant, in integers over the denominator D·Lⁿ·E, where D, L and E are
//! the common denominators of the weights of `enter`, `body` and `exit`.

use dashu_int::UBig;

use super::Counts;
use super::explore::{Legs, WalkChain};
use crate::engine::number::{Lazy, common_denominator, scaled, words};
use crate::kernel::{Budget, Result};

/// The weights of some legs as integers, by number, and their denominator.
fn integers(chain: &WalkChain, legs: &Legs, budget: &Budget) -> Result<(Vec<UBig>, UBig)> {
    let mut used: Vec<u32> = legs.graph.edges().map(|(_, _, weight)| weight).collect();
    used.sort_unstable();
    used.dedup();
    let scale = common_denominator(used.iter().map(|&w| &chain.weights[w]), budget)?;
    budget.spend(used.len() * words(&scale))?;
    let mut integers = vec![UBig::ZERO; chain.weights.0.len()];
    used.into_iter().for_each(|w| integers[w as usize] = scaled(&chain.weights[w], &scale));
    Ok((integers, scale))
}

/// The counts for 0 to `last` rounds of the loop.
pub(super) fn count(chain: &WalkChain, last: u32, budget: &Budget) -> Result<Vec<Counts>> {
    let WalkChain { enter, steps, exits, .. } = chain;
    let (entering, d) = integers(chain, enter, budget)?;
    let (stepping, l) = integers(chain, steps, budget)?;
    let (exiting, e) = integers(chain, exits, budget)?;
    let zeros = |len: usize| vec![UBig::ZERO; len];
    let (states, moves) = (chain.states.len(), steps.graph.edges().count());

    // at[k]: the chance of being in each state after k rounds, over D·Lᵏ.
    // within[j]: the expected outputs from each state within j more rounds, over Lʲ·E.
    let (mut at, mut within) = (vec![zeros(states)], Vec::<Vec<UBig>>::new());
    enter.graph.edges().for_each(|(_, to, w)| at[0][to as usize] += &entering[w as usize]);
    let (mut heads, mut last_hops) = (zeros(chain.heads.len()), zeros(chain.hops.len()));
    let (mut power, mut all) = (UBig::ONE, Vec::new());
    for n in 0..=last as usize {
        let denom = &d * &power * &e;
        let size = words(&denom);
        budget.spend(
            (states + moves) * (3 + size) + n * steps.marks.len() * (2 + size * size / 32),
        )?;
        let now = at.last().expect("round 0 is there");
        for (from, row, w) in exits.graph.edges() {
            heads[row as usize] += &now[from as usize] * &exiting[w as usize];
        }
        for &(from, _, w, hop) in &exits.marks {
            last_hops[hop as usize] += &now[from as usize] * &exiting[w as usize];
        }
        let mut next = zeros(states);
        for (from, to, w) in steps.graph.edges() {
            next[to as usize] += &now[from as usize] * &stepping[w as usize];
        }

        let mut hops = last_hops.clone();
        if chain.tables {
            let mut outputs = zeros(states);
            for (from, _, w) in exits.graph.edges() {
                outputs[from as usize] += &exiting[w as usize] * &power;
            }
            for (from, to, w) in steps.graph.edges().filter(|_| n > 0) {
                outputs[from as usize] += &stepping[w as usize] * &within[n - 1][to as usize];
            }
            for &(_, to, w, hop) in &enter.marks {
                hops[hop as usize] += &entering[w as usize] * &outputs[to as usize];
            }
            // A hop of round k + 1 counts once for each output in the n − k − 1 rounds after it.
            for &(from, to, w, hop) in &steps.marks {
                let pairs = at.iter().zip(within.iter().rev());
                let sum: UBig =
                    pairs.map(|(at, within)| &at[from as usize] * &within[to as usize]).sum();
                hops[hop as usize] += sum * &stepping[w as usize];
            }
            within.push(outputs);
        } else {
            at.clear();
        }
        at.push(next);

        let reduced = |table: &[UBig]| -> Result<Vec<_>> {
            budget.spend(64 * table.len() + 64)?;
            table
                .iter()
                .map(|numer| Lazy { numer: numer.clone(), denom: denom.clone() }.reduced(budget))
                .collect()
        };
        all.push(chain.counts(reduced(&heads)?, reduced(&hops)?));
        budget.hold(all.len(), all.len() * (heads.len() + hops.len()))?;
        heads.iter_mut().chain(&mut last_hops).chain([&mut power]).for_each(|total| *total *= &l);
    }
    Ok(all)
}
