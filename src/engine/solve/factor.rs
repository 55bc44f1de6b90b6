//! Sparse LU factorisation modulo a prime, in a minimum-degree order.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dashu_base::RemEuclid;
use dashu_int::IBig;
use num_modular::ModularUnaryOps;
use rustc_hash::FxHashSet;

use super::Rows;
use crate::kernel::{Budget, Result};

/// Moduli have this many bits, so that 2²⁴ products can be added in a `u128` before reducing.
pub(super) const MODULUS_BITS: usize = 52;

/// The order of elimination, and where the factors are not zero.
pub(super) struct Pattern {
    /// The row eliminated at each step.
    order: Vec<u32>,
    /// The step of each row.
    step: Vec<u32>,
    /// For each step, the earlier and the later steps that its row of L and of U touch, ascending.
    lower: Vec<Vec<u32>>,
    upper: Vec<Vec<u32>>,
}

impl Pattern {
    /// Always eliminates a row with the fewest neighbours, which keeps the fill small.
    pub fn new(rows: &Rows, budget: &Budget) -> Result<Self> {
        let n = rows.len();
        let mut neighbours = vec![FxHashSet::<u32>::default(); n];
        for (i, row) in (0..).zip(rows) {
            for &(j, _) in row.iter().filter(|(j, _)| *j != i) {
                neighbours[i as usize].insert(j);
                neighbours[j as usize].insert(i);
            }
        }
        let mut queue: BinaryHeap<_> =
            (0..).zip(&neighbours).map(|(i, near)| Reverse((near.len(), i))).collect();
        let (mut order, mut step, mut upper) = (Vec::new(), vec![u32::MAX; n], Vec::new());
        while let Some(Reverse((degree, i))) = queue.pop() {
            if step[i as usize] != u32::MAX || degree != neighbours[i as usize].len() {
                continue;
            }
            budget.spend(4 + degree * degree / 4)?;
            let clique: Vec<u32> =
                std::mem::take(&mut neighbours[i as usize]).into_iter().collect();
            for &j in &clique {
                let near = &mut neighbours[j as usize];
                near.remove(&i);
                near.extend(clique.iter().filter(|k| **k != j));
                queue.push(Reverse((near.len(), j)));
            }
            step[i as usize] = order.len() as u32;
            order.push(i);
            upper.push(clique);
        }
        let mut lower = vec![Vec::new(); n];
        for (k, later) in (0..).zip(&mut upper) {
            later.iter_mut().for_each(|j| *j = step[*j as usize]);
            later.sort_unstable();
            later.iter().for_each(|&j| lower[j as usize].push(k));
        }
        Ok(Self { order, step, lower, upper })
    }

    /// The number of entries in the factors.
    pub fn size(&self) -> usize {
        self.upper.iter().map(|later| 2 * later.len() + 1).sum()
    }
}

/// A = L·U modulo `modulus`. Entries off the diagonal are stored negated, so that solving only adds.
pub(super) struct Factors<'a> {
    pattern: &'a Pattern,
    pub modulus: u64,
    lower: Vec<Vec<u64>>,
    upper: Vec<Vec<u64>>,
    /// The inverses of U's diagonal.
    pivots: Vec<u64>,
}

impl<'a> Factors<'a> {
    /// The factors, unless a pivot has no inverse modulo `modulus`.
    pub fn new(rows: &Rows, pattern: &'a Pattern, modulus: u64) -> Option<Self> {
        let (lower, upper, pivots) = Default::default();
        let mut factors = Self { pattern, modulus, lower, upper, pivots };
        let mut work = vec![0u128; rows.len()];
        let take = |work: &mut [u128], j: u32| {
            (std::mem::take(&mut work[j as usize]) % u128::from(modulus)) as u64
        };
        let negated = |x: u64| if x == 0 { 0 } else { modulus - x };
        for (i, &row) in pattern.order.iter().enumerate() {
            for (j, entry) in &rows[row as usize] {
                work[pattern.step[*j as usize] as usize] += u128::from(residue(entry, modulus));
            }
            let mut lower = Vec::with_capacity(pattern.lower[i].len());
            for &k in &pattern.lower[i] {
                let l = factors.times(take(&mut work, k), factors.pivots[k as usize]);
                for (&j, &u) in pattern.upper[k as usize].iter().zip(&factors.upper[k as usize]) {
                    work[j as usize] += u128::from(l) * u128::from(u);
                }
                lower.push(negated(l));
            }
            factors.pivots.push(take(&mut work, i as u32).invm(&modulus)?);
            factors
                .upper
                .push(pattern.upper[i].iter().map(|&j| negated(take(&mut work, j))).collect());
            factors.lower.push(lower);
        }
        Some(factors)
    }

    fn times(&self, a: u64, b: u64) -> u64 {
        (u128::from(a) * u128::from(b) % u128::from(self.modulus)) as u64
    }

    /// A⁻¹·b, modulo the modulus.
    pub fn solve(&self, b: &[u64]) -> Vec<u64> {
        let Pattern { order, step, lower, upper } = self.pattern;
        let mut x: Vec<u64> = order.iter().map(|&row| b[row as usize]).collect();
        let substitute = |x: &[u64], i: usize, columns: &[u32], entries: &[u64]| {
            let products = columns
                .iter()
                .zip(entries)
                .map(|(&j, &a)| u128::from(a) * u128::from(x[j as usize]));
            ((u128::from(x[i]) + products.sum::<u128>()) % u128::from(self.modulus)) as u64
        };
        for i in 0..x.len() {
            x[i] = substitute(&x, i, &lower[i], &self.lower[i]);
        }
        for i in (0..x.len()).rev() {
            x[i] = self.times(substitute(&x, i, &upper[i], &self.upper[i]), self.pivots[i]);
        }
        step.iter().map(|&i| x[i as usize]).collect()
    }
}

/// `n` modulo `modulus`, not negative.
pub(super) fn residue(n: &IBig, modulus: u64) -> u64 {
    u64::try_from(n.rem_euclid(IBig::from(modulus))).expect("a remainder is below the modulus")
}
