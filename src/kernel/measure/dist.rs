//! Finite distributions: the probability monad of Figure 2.

use im::OrdMap;

use super::number::require_total_one;
use crate::kernel::budget::search_cost;
use crate::kernel::{Budget, HistorySet, Prob, Rational, Result};

/// A probability distribution of finite support: positive weights that sum to 1.
#[derive(Clone, Debug)]
pub struct Finite<T: Ord + Clone>(OrdMap<T, Rational>);

/// A finite distribution on sets of histories, μ.
pub type Dist = Finite<HistorySet>;

impl<T: Ord + Clone> Finite<T> {
    /// The point mass δₐ, the monad's η.
    pub fn dirac(a: T) -> Self {
        Self(OrdMap::unit(a, Rational::one()))
    }

    /// Σ r·δₐ, if the weights are non-negative and sum to 1. Repeated outcomes add up.
    pub fn new(weighted: impl IntoIterator<Item = (T, Rational)>) -> Result<Self> {
        let weighted = weighted.into_iter().map(|(a, r)| Ok((a, Prob::new(r)?)));
        let weighted: Vec<_> = weighted.collect::<Result<_>>()?;
        require_total_one(weighted.iter().map(|(_, r)| &**r))?;
        let mut sum = Self(OrdMap::new());
        weighted.iter().for_each(|(a, r)| _ = sum.add(a, r));
        Ok(sum)
    }

    /// For the engine's answers, whose outcomes are distinct and whose sum it has checked. The
    /// checker trusts no such value: it compares it with one of its own.
    pub(crate) fn from_normalised(weighted: impl IntoIterator<Item = (T, Rational)>) -> Self {
        Self(weighted.into_iter().collect())
    }

    /// Adds the weight `r` to `a`, and says whether `a` is new.
    fn add(&mut self, a: &T, r: &Rational) -> bool {
        match self.0.get_mut(a) {
            Some(weight) => *weight = &*weight + r,
            None if r.is_zero() => {}
            None => return self.0.insert(a.clone(), r.clone()).is_none(),
        }
        false
    }

    /// The outcomes and their weights, in canonical order.
    pub fn iter(&self) -> impl Iterator<Item = (&T, &Rational)> {
        self.0.iter()
    }

    /// The outcomes, in canonical order.
    pub fn support(&self) -> impl Iterator<Item = &T> {
        self.0.keys()
    }

    /// The number of outcomes.
    #[allow(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// μ({a}).
    pub fn weight(&self, a: &T) -> Rational {
        self.0.get(a).cloned().unwrap_or_default()
    }

    /// μ(A), where `event` says what is in A.
    pub fn mass(&self, mut event: impl FnMut(&T) -> bool) -> Rational {
        self.iter().filter(|(a, _)| event(a)).map(|(_, r)| r.clone()).sum()
    }

    /// The expectation ∫ f dμ.
    pub fn expect(&self, mut f: impl FnMut(&T) -> Rational) -> Rational {
        self.iter().map(|(a, r)| &f(a) * r).sum()
    }

    /// μ >>= f: draw `a` from μ, then draw from `f(a)`.
    pub fn bind<U: Ord + Clone>(&self, mut f: impl FnMut(&T) -> Finite<U>) -> Finite<U> {
        let mut sum = Finite(OrdMap::new());
        for (a, r) in self.iter() {
            for (b, s) in f(a).iter() {
                sum.add(b, &(r * s));
            }
        }
        sum
    }

    /// The push-forward of μ along `f`.
    pub fn map<U: Ord + Clone>(&self, mut f: impl FnMut(&T) -> U) -> Finite<U> {
        self.bind(|a| Finite::dirac(f(a)))
    }

    /// The convex sum r·μ + (1 − r)·ν.
    pub fn convex(&self, r: &Prob, other: &Self) -> Self {
        let mut sum = Self(OrdMap::new());
        for (part, r) in [(self, r), (other, &r.complement())] {
            for (a, s) in part.iter() {
                sum.add(a, &(&**r * s));
            }
        }
        sum
    }

    /// Σ r·μ over `parts`, whose weights sum to 1, within a budget. An outcome holds `size` histories.
    pub(in crate::kernel) fn mixture<'a>(
        parts: impl Iterator<Item = (&'a Rational, Result<Self>)>,
        size: fn(&T) -> usize,
        budget: &Budget,
    ) -> Result<Self> {
        let (mut sum, mut histories) = (Self(OrdMap::new()), 0);
        for (r, part) in parts {
            for (a, s) in part?.iter() {
                let weight = r * s;
                budget.spend(weight.cost() + size(a) * search_cost(sum.len()))?;
                if sum.add(a, &weight) {
                    histories += size(a);
                    budget.hold(sum.len(), histories)?;
                }
            }
        }
        Ok(sum)
    }
}

impl Dist {
    /// μ & ν (§6): the law of `a ∪ b` when `a` and `b` are drawn independently.
    pub fn par(&self, other: &Self) -> Self {
        self.bind(|a| other.map(|b| a.union(b)))
    }
}

impl<T: Ord + Clone> PartialEq for Finite<T> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl<T: Ord + Clone> Eq for Finite<T> {}
