//! Figure 2, over a monad, and the approximants of §8. This is the reference: never optimise it.

use crate::kernel::budget::search_cost;
use crate::kernel::{Budget, Dist, Error, HistorySet, Kind, Prob, Program, Rational, Result};

/// Which meaning of a program is asked for. The default is the exact limit ⟦p⟧.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Semantics {
    /// Take the approximant ⟦p⟧ₙ, in which every `q*` is `q^(n)`.
    pub n: Option<u32>,
    /// Restrict the result to histories of at most this many packets.
    pub max_len: Option<usize>,
}

impl Semantics {
    /// The exact limit ⟦p⟧.
    pub const LIMIT: Self = Self { n: None, max_len: None };

    /// The approximant ⟦p⟧ₙ.
    pub fn approximant(n: u32) -> Self {
        Self { n: Some(n), max_len: None }
    }

    /// The exact limit, restricted to histories of at most `max_len` packets.
    pub fn restricted(max_len: usize) -> Self {
        Self { n: None, max_len: Some(max_len) }
    }

    /// The histories of `a` that are short enough.
    pub(crate) fn cut(&self, a: &HistorySet) -> HistorySet {
        self.max_len.map_or_else(|| a.clone(), |max| a.filter(|h| h.len() <= max))
    }
}

/// A monad, at the type of history sets (§4). [`HistorySet`] is the identity monad and [`Dist`]
/// the probability monad.
pub trait Monad: Sized {
    /// η.
    fn unit(a: HistorySet) -> Self;

    /// `self >>= f`.
    fn then(&self, budget: &Budget, f: impl FnMut(&HistorySet) -> Result<Self>) -> Result<Self>;

    /// Σ r·f(p) over the branches of a choice.
    fn choose(
        branches: &[(Prob, Program)],
        budget: &Budget,
        f: impl FnMut(&Program) -> Result<Self>,
    ) -> Result<Self>;
}

impl Monad for HistorySet {
    fn unit(a: HistorySet) -> Self {
        a
    }

    fn then(&self, _: &Budget, mut f: impl FnMut(&HistorySet) -> Result<Self>) -> Result<Self> {
        f(self)
    }

    fn choose(
        _: &[(Prob, Program)],
        _: &Budget,
        _: impl FnMut(&Program) -> Result<Self>,
    ) -> Result<Self> {
        Err(Error::input("a probabilistic choice has no meaning in the identity monad"))
    }
}

impl Monad for Dist {
    fn unit(a: HistorySet) -> Self {
        Self::dirac(a)
    }

    fn then(
        &self,
        budget: &Budget,
        mut f: impl FnMut(&HistorySet) -> Result<Self>,
    ) -> Result<Self> {
        Self::mixture(self.iter().map(|(a, r)| (r, f(a))), HistorySet::len, budget)
    }

    fn choose(
        branches: &[(Prob, Program)],
        budget: &Budget,
        mut f: impl FnMut(&Program) -> Result<Self>,
    ) -> Result<Self> {
        let possible = branches.iter().filter(|(r, _)| !r.is_zero());
        Self::mixture(possible.map(|(r, p)| (r as &Rational, f(p))), HistorySet::len, budget)
    }
}

/// ⟦p⟧ₙ(a), by the letter of the paper; with `max_len`, long histories are dropped at the end.
///
/// A program with a star needs `n`, since the supremum of the approximants is not computed here:
/// the engine finds it and [`check`](crate::kernel::check) confirms it.
pub fn denote<M: Monad>(
    p: &Program,
    a: &HistorySet,
    semantics: Semantics,
    budget: &Budget,
) -> Result<M> {
    approximant::<M>(p, a, semantics.n, budget)?.then(budget, |b| Ok(M::unit(semantics.cut(b))))
}

fn approximant<M: Monad>(
    p: &Program,
    a: &HistorySet,
    n: Option<u32>,
    budget: &Budget,
) -> Result<M> {
    match (p.kind(), n) {
        (Kind::Star(_), None) => {
            Err(Error::input("the reference evaluator computes approximants of a star: give `n`"))
        }
        (Kind::Star(q), Some(n)) => unrolling(q, n, a, Some(n), budget),
        (Kind::Unroll(q, k), _) => unrolling(q, *k, a, n, budget),
        _ => figure2(p, a, budget, &mut |q, b| approximant(q, b, n, budget)),
    }
}

/// ⟦p⁽ᵏ⁾⟧(a), where p⁽⁰⁾ = skip and p⁽ᵏ⁺¹⁾ = skip & p;p⁽ᵏ⁾.
fn unrolling<M: Monad>(
    p: &Program,
    k: u32,
    a: &HistorySet,
    n: Option<u32>,
    budget: &Budget,
) -> Result<M> {
    if k == 0 {
        return Ok(M::unit(a.clone()));
    }
    let rest = approximant::<M>(p, a, n, budget)?;
    let rest = rest.then(budget, |b| unrolling(p, k - 1, b, n, budget))?;
    rest.then(budget, |b| Ok(M::unit(a.union(b))))
}

/// The meaning of subprograms.
pub(in crate::kernel) type Meaning<'a, M> = dyn FnMut(&Program, &HistorySet) -> Result<M> + 'a;

/// ⟦p⟧(a) from the meaning `sub` of p's subprograms, for every construct but iteration.
pub(in crate::kernel) fn figure2<M: Monad>(
    p: &Program,
    a: &HistorySet,
    budget: &Budget,
    sub: &mut Meaning<'_, M>,
) -> Result<M> {
    // New histories take memory as well as time, and are priced for it.
    let price = if matches!(p.kind(), Kind::Set(..) | Kind::Dup) { 25 } else { 1 };
    budget.spend(2 + price * a.len() * search_cost(a.len()))?;
    match p.kind() {
        Kind::Drop => Ok(M::unit(HistorySet::empty())),
        Kind::Skip => Ok(M::unit(a.clone())),
        Kind::Test(f, v) => Ok(M::unit(a.filter(|h| h.head().get(f) == v))),
        Kind::Not(t) => sub(t, a)?.then(budget, |b| Ok(M::unit(a.difference(b)))),
        Kind::Set(f, v) => Ok(M::unit(a.map(|h| h.with(f, v)))),
        Kind::Dup => Ok(M::unit(a.map(|h| h.dup()))),
        Kind::Par(ps) => parallel(ps, a, budget, sub),
        Kind::Seq(ps) => {
            ps.iter().try_fold(M::unit(a.clone()), |m, q| m.then(budget, |b| sub(q, b)))
        }
        Kind::Choice(branches) => M::choose(branches, budget, |q| sub(q, a)),
        Kind::Star(_) | Kind::Unroll(..) => unreachable!("callers give iteration its meaning"),
    }
}

/// ⟦p & q⟧(a) = ⟦p⟧(a) >>= λb₁. ⟦q⟧(a) >>= λb₂. η(b₁ ∪ b₂), with p and q the halves of `ps`.
pub(in crate::kernel) fn parallel<M: Monad>(
    ps: &[Program],
    a: &HistorySet,
    budget: &Budget,
    sub: &mut Meaning<'_, M>,
) -> Result<M> {
    match ps {
        [] => Ok(M::unit(HistorySet::empty())),
        [p] => sub(p, a),
        _ => {
            let (p, q) = ps.split_at(ps.len() / 2);
            let (p, q) = (parallel(p, a, budget, sub)?, parallel(q, a, budget, sub)?);
            p.then(budget, |b1| q.then(budget, |b2| Ok(M::unit(b1.union(b2)))))
        }
    }
}
