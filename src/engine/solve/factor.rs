//! Sparse LU factorisation modulo a prime, in a minimum-degree order.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::Rows;
use super::modulus::{Modulus, PRODUCTS};
use crate::engine::graph::Graph;
use crate::kernel::{Budget, Result};

/// Which rows are neighbours, as elimination joins more and more of them.
struct Neighbours {
    /// They keep the rows that have been eliminated.
    lists: Vec<Vec<u32>>,
    degrees: Vec<u32>,
    /// The pairs, in a square of bits if that is small, and otherwise in a set.
    square: FixedBitSet,
    set: FxHashSet<usize>,
}

impl Neighbours {
    fn new(n: usize) -> Self {
        let square = FixedBitSet::with_capacity(if n <= 1 << 12 { n * n } else { 0 });
        Self { lists: vec![Vec::new(); n], degrees: vec![0; n], square, set: FxHashSet::default() }
    }

    fn join(&mut self, a: u32, b: u32) {
        let pair = a.min(b) as usize * self.lists.len() + a.max(b) as usize;
        let new =
            if self.square.is_empty() { self.set.insert(pair) } else { !self.square.put(pair) };
        if new {
            for (from, to) in [(a, b), (b, a)] {
                self.lists[from as usize].push(to);
                self.degrees[from as usize] += 1;
            }
        }
    }
}

/// The order of elimination, and where the factors are not zero.
pub(super) struct Pattern {
    /// The row eliminated at each step.
    pub order: Vec<u32>,
    /// The step of each row.
    pub step: Vec<u32>,
    /// For each step, the earlier and the later steps that its row of L and of U touch, ascending.
    lower: Graph,
    upper: Graph,
}

impl Pattern {
    /// Always eliminates a row with the fewest neighbours, which keeps the fill small. Steps that do
    /// not depend on each other are then brought together, which keeps the fill as it is.
    pub fn new(rows: &Rows, budget: &Budget) -> Result<Self> {
        let (n, mut near) = (rows.len(), Neighbours::new(rows.len()));
        for (i, row) in (0..).zip(rows) {
            row.iter().filter(|(j, _)| *j != i).for_each(|(j, _)| near.join(i, *j));
        }
        let entry = |degree: u32, i: u32| Reverse(u64::from(degree) << 32 | u64::from(i));
        let mut queue: BinaryHeap<_> =
            (0..).zip(&near.degrees).map(|(i, d)| entry(*d, i)).collect();
        let (mut done, mut heights) = (vec![false; n], vec![0u32; n]);
        while let Some(Reverse(next)) = queue.pop() {
            let (degree, i) = ((next >> 32) as usize, next as u32 as usize);
            if done[i] || degree != near.degrees[i] as usize {
                continue;
            }
            budget.spend(4 + degree * degree / 4)?;
            let mut clique = std::mem::take(&mut near.lists[i]);
            clique.retain(|j| !done[*j as usize]);
            for (place, &j) in clique.iter().enumerate() {
                clique[place + 1..].iter().for_each(|&k| near.join(j, k));
                near.degrees[j as usize] -= 1;
                heights[j as usize] = heights[j as usize].max(heights[i] + 1);
                queue.push(entry(near.degrees[j as usize], j));
            }
            (done[i], near.lists[i]) = (true, clique);
        }
        let (mut order, mut step): (Vec<u32>, _) = ((0..n as u32).collect(), vec![0; n]);
        order.sort_by_key(|&i| (heights[i as usize], near.lists[i as usize].len()));
        (0..).zip(&order).for_each(|(k, &i)| step[i as usize] = k);
        let mut unsorted = Graph::default();
        for &i in &order {
            unsorted.push(near.lists[i as usize].iter().map(|&j| (step[j as usize], 0)));
        }
        let lower = unsorted.reversed();
        Ok(Self { order, step, upper: lower.reversed(), lower })
    }

    /// The number of entries in the factors.
    pub fn size(&self) -> usize {
        self.upper.states().map(|step| 2 * self.upper.moves(step).len() + 1).sum()
    }
}

/// The entries of a triangular matrix off its diagonal, row by row. They are stored negated, so
/// that solving only adds.
struct Triangle {
    /// Where each row starts, and where the last one ends.
    bounds: Vec<usize>,
    /// (column, entry).
    entries: Vec<(u32, u64)>,
}

impl Triangle {
    fn new(capacity: usize) -> Self {
        Self { bounds: vec![0], entries: Vec::with_capacity(capacity) }
    }

    fn row(&self, i: usize) -> &[(u32, u64)] {
        &self.entries[self.bounds[i]..self.bounds[i + 1]]
    }

    /// `first` + row i times x, where `first` is at most one product.
    #[inline]
    fn substitute(&self, i: usize, first: u128, x: &[u64], modulus: Modulus) -> u64 {
        let add = |sum: u128, &(j, a): &(u32, u64)| {
            sum.wrapping_add(u128::from(a) * u128::from(x[j as usize]))
        };
        let (mut sum, mut row) = (first, self.row(i));
        while let Some((chunk, rest)) = row.split_at_checked(PRODUCTS) {
            (sum, row) = (modulus.reduce(chunk.iter().fold(sum, add)).into(), rest);
        }
        modulus.reduce(row.iter().fold(sum, add))
    }
}

/// A = L·D·U modulo a prime, where L and U have ones on their diagonals. Rows and columns are in the
/// order of the steps.
pub(super) struct Factors {
    pub modulus: Modulus,
    lower: Triangle,
    upper: Triangle,
    /// The inverses of D.
    pivots: Vec<u64>,
}

impl Factors {
    /// The factors, unless a pivot has no inverse.
    pub fn new(rows: &Rows, pattern: &Pattern, modulus: Modulus) -> Option<Self> {
        let [mut lower, mut upper] = [(); 2].map(|()| Triangle::new(pattern.size() / 2));
        let (mut pivots, mut inverted) = (Vec::with_capacity(rows.len()), 0);
        let mut work = vec![0u128; rows.len()];
        let take =
            |work: &mut [u128], j: u32| modulus.reduce(std::mem::take(&mut work[j as usize]));
        for (i, &row) in (0..).zip(&pattern.order) {
            let (earlier, later) = (pattern.lower.moves(i), pattern.upper.moves(i));
            // Pivots are inverted only when one is needed, and so many at a time.
            if earlier.last().is_some_and(|&(k, _)| k as usize >= inverted) {
                modulus.invert_all(&mut pivots[inverted..])?;
                inverted = pivots.len();
            }
            for (j, entry) in &rows[row as usize] {
                work[pattern.step[*j as usize] as usize] += u128::from(modulus.residue(entry));
            }
            for chunk in earlier.chunks(PRODUCTS) {
                for &(k, _) in chunk {
                    let l = modulus.times(take(&mut work, k), pivots[k as usize]);
                    for &(j, u) in upper.row(k as usize) {
                        work[j as usize] =
                            work[j as usize].wrapping_add(u128::from(l) * u128::from(u));
                    }
                    lower.entries.push((k, modulus.negated(l)));
                }
                for &(j, _) in earlier
                    .iter()
                    .chain(later)
                    .chain([&(i, 0)])
                    .filter(|_| earlier.len() > PRODUCTS)
                {
                    work[j as usize] = modulus.reduce(work[j as usize]).into();
                }
            }
            pivots.push(take(&mut work, i));
            upper
                .entries
                .extend(later.iter().map(|&(j, _)| (j, modulus.negated(take(&mut work, j)))));
            [&mut lower, &mut upper]
                .into_iter()
                .for_each(|part| part.bounds.push(part.entries.len()));
        }
        modulus.invert_all(&mut pivots[inverted..])?;
        for (row, pivot) in upper.bounds.windows(2).zip(&pivots) {
            upper.entries[row[0]..row[1]]
                .iter_mut()
                .for_each(|(_, u)| *u = modulus.times(*u, *pivot));
        }
        Some(Self { modulus, lower, upper, pivots })
    }

    /// Replaces b by A⁻¹·b.
    pub fn solve(&self, x: &mut [u64]) {
        for i in 0..x.len() {
            x[i] = self.lower.substitute(i, x[i].into(), x, self.modulus);
        }
        for i in (0..x.len()).rev() {
            x[i] = self.upper.substitute(
                i,
                u128::from(x[i]) * u128::from(self.pivots[i]),
                x,
                self.modulus,
            );
        }
    }
}
