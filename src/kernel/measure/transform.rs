//! Cantor meets Scott (§5): the sets B_a and A_ab, and the matrix E that relates their measures.

use std::ops::{Add, Sub};

use crate::kernel::{Dist, Error, History, HistorySet, Rational, Result};

impl Dist {
    /// μ(B_a), where B_a = {c | a ⊆ c} is a basic Scott-open set.
    pub fn scott(&self, a: &HistorySet) -> Rational {
        self.mass(|c| a.is_subset(c))
    }

    /// μ(A_ab), where A_ab = {c | c ∩ b = a} is a basic Cantor-open set.
    pub fn cantor(&self, a: &HistorySet, b: &HistorySet) -> Rational {
        self.mass(|c| c.intersection(b) == *a)
    }
}

/// A finite set b of histories, in an order. It numbers its subsets: bit i of an index says
/// whether the i-th history is in the subset.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Basis(Vec<History>);

/// Why numbers X_a are not the values μ(B_a) of a probability measure.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Violation {
    /// There is not one number for each subset, or a matrix is not the one that the theorem names.
    Shape,
    /// X_∅ has this value, not 1. The paper omits the condition.
    Total(Rational),
    /// The inequality Σ (−1)^|c−a| X_c ≥ 0, over a ⊆ c ⊆ b, fails.
    Negative {
        /// The subset at which it fails.
        a: HistorySet,
        /// The value of the sum.
        sum: Rational,
    },
}

impl Basis {
    /// The most histories in a basis.
    pub const MAX: usize = 24;

    /// The basis of these histories, if they are distinct and at most [`Self::MAX`].
    pub fn new(histories: impl IntoIterator<Item = History>) -> Result<Self> {
        let basis = Self(histories.into_iter().collect());
        if basis.0.len() > Self::MAX {
            return Err(Error::limit("basis", Self::MAX, "histories in a basis"));
        }
        match basis.set().len() == basis.0.len() {
            true => Ok(basis),
            false => Err(Error::input("the basis lists a history twice")),
        }
    }

    /// The histories, in order.
    pub fn histories(&self) -> &[History] {
        &self.0
    }

    /// b.
    pub fn set(&self) -> HistorySet {
        self.0.iter().cloned().collect()
    }

    /// The subset with this index.
    pub fn subset(&self, index: usize) -> HistorySet {
        let members = self.0.iter().enumerate().filter(|(i, _)| index >> i & 1 == 1);
        members.map(|(_, h)| h.clone()).collect()
    }

    /// All subsets, by index.
    pub fn subsets(&self) -> impl Iterator<Item = HistorySet> {
        (0..1 << self.0.len()).map(|index| self.subset(index))
    }

    /// The vector X, with X_a = μ(B_a).
    pub fn scott(&self, mu: &Dist) -> Vec<Rational> {
        self.subsets().map(|a| mu.scott(&a)).collect()
    }

    /// The vector Y, with Y_a = μ(A_ab).
    pub fn cantor(&self, mu: &Dist) -> Vec<Rational> {
        let b = self.set();
        self.subsets().map(|a| mu.cantor(&a, &b)).collect()
    }

    /// The extension theorem on b: the measure on subsets of b with μ(B_a) = `scott[a]`.
    pub fn extend(&self, scott: &[Rational]) -> Result<Dist, Violation> {
        if scott.len() != 1 << self.0.len() {
            return Err(Violation::Shape);
        }
        let mut atoms = scott.to_vec();
        moebius(&mut atoms);
        if let Some(index) = atoms.iter().position(Rational::is_negative) {
            return Err(Violation::Negative { a: self.subset(index), sum: atoms[index].clone() });
        }
        // The atoms sum to X_∅.
        Dist::new(self.subsets().zip(atoms)).map_err(|_| Violation::Total(scott[0].clone()))
    }

    /// The matrices of μ on the subsets of b: M_ac = \[a = c\]·μ(B_a) and N_ac = μ(A_ac).
    pub fn matrices(&self, mu: &Dist) -> (Matrix, Matrix) {
        let sets: Vec<_> = self.subsets().collect();
        let m = |a, c| if a == c { mu.scott(&sets[a]) } else { Rational::zero() };
        let n = |a: usize, c: usize| mu.cantor(&sets[a], &sets[c]);
        (Matrix::from_fn(sets.len(), m), Matrix::from_fn(sets.len(), n))
    }

    /// The measure on subsets of b whose matrices are `m` and `n`.
    pub fn measure(&self, m: &Matrix, n: &Matrix) -> Result<Dist, Violation> {
        let diagonal: Vec<_> = (0..m.size()).map(|a| m.get(a, a).clone()).collect();
        let mu = self.extend(&diagonal)?;
        let (own_m, own_n) = self.matrices(&mu);
        if (&own_m, &own_n) == (m, n) { Ok(mu) } else { Err(Violation::Shape) }
    }
}

/// Replaces Y by E\[b\]·Y in O(|b|·2^|b|) steps. Panics unless the length is a power of two.
pub fn zeta<T: Clone + Add<Output = T>>(vector: &mut [T]) {
    butterflies(vector, T::add);
}

/// Replaces X by E\[b\]⁻¹·X in O(|b|·2^|b|) steps. Panics unless the length is a power of two.
pub fn moebius<T: Clone + Sub<Output = T>>(vector: &mut [T]) {
    butterflies(vector, T::sub);
}

/// Applies one Kronecker factor E\[{h}\], or its inverse, for each history h.
fn butterflies<T: Clone>(vector: &mut [T], combine: impl Fn(T, T) -> T) {
    assert!(vector.len().is_power_of_two(), "one entry for each subset");
    for bit in (0..vector.len().ilog2()).map(|i| 1 << i) {
        for a in (0..vector.len()).filter(|a| a & bit == 0) {
            vector[a] = combine(vector[a].clone(), vector[a + bit].clone());
        }
    }
}

/// A dense square matrix, for small bases: it has 4^|b| entries. Sizes that do not match panic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Matrix(Vec<Vec<Rational>>);

impl Matrix {
    /// The matrix with `entry(row, column)`.
    pub fn from_fn(size: usize, entry: impl Fn(usize, usize) -> Rational) -> Self {
        Self((0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect())
    }

    /// E\[b\] for a basis of `k` histories: E_ac = \[a ⊆ c\].
    pub fn e(k: usize) -> Self {
        Self::from_fn(1 << k, |a, c| u64::from(a & c == a).into())
    }

    /// E\[b\]⁻¹ for a basis of `k` histories: (−1)^|c−a|·\[a ⊆ c\].
    pub fn e_inverse(k: usize) -> Self {
        let sign = |a: usize, c: usize| (-1i8).pow((c & !a).count_ones());
        Self::from_fn(1 << k, |a, c| Rational::new(sign(a, c) * i8::from(a & c == a), 1))
    }

    /// The number of rows, and of columns.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// One entry.
    pub fn get(&self, row: usize, column: usize) -> &Rational {
        &self.0[row][column]
    }

    /// The Kronecker product; `other` takes the low bits of an index.
    pub fn kronecker(&self, other: &Self) -> Self {
        let n = other.size();
        Self::from_fn(self.size() * n, |i, j| self.get(i / n, j / n) * other.get(i % n, j % n))
    }

    /// The matrix product.
    pub fn times(&self, other: &Self) -> Self {
        assert_eq!(self.size(), other.size());
        let entry = |i, j| (0..self.size()).map(|k| self.get(i, k) * other.get(k, j)).sum();
        Self::from_fn(self.size(), entry)
    }

    /// The product with a column vector.
    pub fn apply(&self, vector: &[Rational]) -> Vec<Rational> {
        assert_eq!(self.size(), vector.len());
        self.0.iter().map(|row| row.iter().zip(vector).map(|(m, v)| m * v).sum()).collect()
    }
}
