//! The semantics and the order as tests use them. Whatever the engine finds, the kernel confirms.

use std::sync::LazyLock;

use super::conjecture::Conjecture;
use super::trial::{Checked, Stop, ensure};
use crate::engine::{Comparison, Order};
use crate::kernel::{Budget, Dist, HistorySet, Kind, Monad, Program, Proof, Rational, Result};
use crate::kernel::{Error, ErrorKind, Scope, Semantics, denote};
use crate::{Engine, Limits, Source};

/// Limits are shown up to this length: a star over `dup` makes histories of every length.
pub(super) const LENGTH: usize = 3;

/// Its limits are low, so that the rare large case is skipped at once.
pub(super) static ENGINE: LazyLock<Engine> = LazyLock::new(|| {
    let mut limits = Limits::default();
    (limits.work, limits.outcomes, limits.states) = (200_000, 200, 200);
    Engine::new(limits)
});

pub(super) fn budget() -> Budget {
    ENGINE.limits().budget()
}

/// ⟦p⟧ₙ(a) by the kernel's evaluator, in either monad.
pub(super) fn approximant<M: Monad>(p: &Program, n: u32, a: &HistorySet) -> Result<M> {
    denote(p, a, Semantics::approximant(n), &budget())
}

/// ⟦p⟧(a) by the kernel's evaluator, for a program without a star.
pub(super) fn run(p: &Program, a: &HistorySet) -> Result<Dist> {
    denote(p, a, Semantics::LIMIT, &budget())
}

/// A certified limit, and how soon its loops end.
pub(super) struct Limit {
    /// ⟦p⟧(a), restricted in length.
    pub dist: Dist,
    /// No star takes more rounds than this, on average, to make all of its output. At least 1.
    pub rounds: Rational,
}

impl Limit {
    pub fn of(p: &Program, a: &HistorySet, max_len: usize) -> Result<Self> {
        let (dist, certificate) = ENGINE.certify(p, a, Semantics::restricted(max_len))?;
        ENGINE.check(&certificate)?;
        let mut rounds = Rational::one();
        if let Proof::Loops(loops) = &certificate.proof {
            for chain in loops.iter().flat_map(|star| &star.chains) {
                rounds = rounds.max(chain.transient.iter().map(|s| s.visits.reduced()).sum());
            }
        }
        Ok(Self { dist, rounds })
    }

    /// A bound on the total variation between this limit of `p` and the approximant `n`.
    ///
    /// Run both on the same coins. They differ only if some run of a star needs more than n rounds,
    /// which by Markov's inequality has probability at most `rounds / (n + 1)`.
    pub fn error_bound(&self, p: &Program, n: u32) -> Rational {
        &(&self.star_runs(p) * &self.rounds) / &Rational::from(u64::from(n) + 1)
    }

    /// A bound on the expected number of times that `p` starts a star.
    fn star_runs(&self, p: &Program) -> Rational {
        let inner = p.kind().children().map(|q| self.star_runs(q)).sum();
        match p.kind() {
            Kind::Star(_) => &Rational::one() + &(&self.rounds * &inner),
            Kind::Unroll(_, k) => &Rational::from(u64::from(*k)) * &inner,
            _ => inner,
        }
    }
}

/// The exact ⟦p⟧(a), restricted to [`LENGTH`].
pub(super) fn limit(p: &Program, a: &HistorySet) -> Result<Dist> {
    Limit::of(p, a, LENGTH).map(|limit| limit.dist)
}

pub(super) fn order(mu: &Dist, nu: &Dist) -> Result<Order> {
    let order = ENGINE.order(mu, nu)?;
    ENGINE.check(&order.certificate(mu, nu)).map(|_| order)
}

/// Requires μ ⊑ ν, and says whether they differ.
pub(super) fn below(mu: &Dist, nu: &Dist) -> Checked<bool> {
    let Order::Fails(open) = order(mu, nu)? else { return Ok(mu != nu) };
    let [left, right] = [mu, nu].map(|side| side.mass(|c| open.contains(c)));
    Err(Stop::False(format!(
        "the lower side gives {left} and the upper {right} to {}",
        union(&open.0)
    )))
}

/// Requires μ₀ ⊑ μ₁ ⊑ …, and says whether they are not all the same.
pub(super) fn chain(measures: &[Dist]) -> Checked<bool> {
    measures.windows(2).try_fold(false, |rises, pair| Ok(below(&pair[0], &pair[1])? || rises))
}

fn union(generators: &[HistorySet]) -> String {
    generators.iter().map(|a| format!("B{a}")).collect::<Vec<_>>().join(" ∪ ")
}

const SCOPE: Scope = Scope { per_packet: false, max_len: Some(2) };

/// How two programs compare on all inputs: for histories of every length where that is decided,
/// and otherwise for those of [`SCOPE`].
pub(super) fn compare(p: &Program, q: &Program) -> Result<Comparison> {
    let confirm =
        |found: Comparison| ENGINE.check(&ENGINE.certify_comparison(&found)?).map(|_| found);
    let decided = if p.grows() || q.grows() { ENGINE.compare_if_decided(p, q)? } else { None };
    match decided.map(confirm) {
        Some(Err(error)) if error.is_refusal() => {}
        Some(confirmed) => return confirmed,
        None => {}
    }
    let bounded = ENGINE.compare(p, q, SCOPE)?;
    match bounded.is_undecided() {
        true => Err(Error::new(ErrorKind::Unbounded, "the comparison is undecided")),
        false => confirm(bounded),
    }
}

/// Requires a conjecture whose every name is in `names`, and gives the comparison of its sides.
pub(super) fn claim(text: &str, names: &[(&str, &Program)]) -> Checked<Comparison> {
    let known = names.iter().map(|(name, p)| ((*name).into(), (*p).clone())).collect();
    let conjecture = Conjecture::parse(&Source::new("<law>", text), &known, ENGINE.limits())?;
    ensure(conjecture.variables().is_empty(), "the law leaves a name undefined")?;
    let [left, right] = conjecture.sides(&[])?;
    let comparison = compare(&left, &right)?;
    match conjecture.claim().witness(&comparison) {
        None => Ok(comparison),
        Some(w) => Err(Stop::False(format!(
            "on the input {}, the left side gives {} and the right {} to {}",
            w.input,
            w.left,
            w.right,
            union(&w.open.0)
        ))),
    }
}

/// |x − y|.
pub(super) fn gap(x: &Rational, y: &Rational) -> Rational {
    x.max(y) - x.min(y)
}

/// The total variation: the most that μ and ν differ on any event.
pub(super) fn variation(mu: &Dist, nu: &Dist) -> Rational {
    mu.iter().map(|(a, r)| (r - &nu.weight(a)).max(Rational::zero())).sum()
}

/// Every history that μ can give.
pub(super) fn histories(mu: &Dist) -> HistorySet {
    mu.support().flat_map(HistorySet::iter).cloned().collect()
}

/// 2⁻ⁿ, for n below 64.
pub(super) fn half_to_the(n: usize) -> Rational {
    Rational::new(1, 1u64 << n)
}
