//! The rule for a view of an output distribution: all of it, μ|b, a marginal, or its transform.
//!
//! The checker evaluates the program, and keeps only as much of each history as the view can see.
//! That makes finite many a distribution that is not. Long histories can go because no step
//! shortens one, and tails can go, with every `dup`, because no step reads one.
//!
//! Sound by `accepted_measure_certificate_is_true` in Theorems.v.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::bounded;
use crate::kernel::error::require;
use crate::kernel::{Basis, Budget, Checker, Dist, Field, History, HistorySet, Kind, LoopProof};
use crate::kernel::{Monad, Program, Rational, Result, Semantics, zeta};

/// What is said of a distribution μ.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum View {
    /// μ itself.
    Whole(Dist),
    /// μ|b.
    Restrict {
        /// b.
        to: HistorySet,
        /// The restriction.
        result: Dist,
    },
    /// The law of the set of heads, when each is projected on some fields.
    Marginal {
        /// The fields that are kept.
        fields: Vec<Field>,
        /// That law.
        result: Dist,
    },
    /// The masses of the basic open sets, numbered as by [`Basis`].
    Transform {
        /// The histories of b, in order.
        basis: Vec<History>,
        /// μ(B_a) for each a ⊆ b.
        scott: Vec<Rational>,
        /// μ(A_ab) for each a ⊆ b.
        cantor: Vec<Rational>,
    },
}

/// How much of a set of histories a function depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sight {
    /// The set of their heads.
    Heads,
    /// Those of at most this many packets.
    Short(usize),
    /// Anything.
    All,
}

impl Sight {
    /// What it takes to tell which of `histories` are there.
    pub(crate) fn of<'a>(histories: impl IntoIterator<Item = &'a History>) -> Self {
        Self::Short(histories.into_iter().map(History::len).max().unwrap_or(0))
    }

    /// The run whose output looks the same as that of the given one.
    pub(crate) fn run(self, p: &Program, input: &Dist, semantics: Semantics) -> Run {
        let (program, input) = (p.clone(), input.clone());
        match (self, semantics.max_len) {
            (Self::Heads, None) => {
                let input = input.map(|a| a.map(|h| h.head().clone().into()));
                Run { program: without_dup(p, &mut BTreeMap::new()), input, semantics }
            }
            (Self::Short(needed), max_len) => {
                let max_len = Some(needed.min(max_len.unwrap_or(needed)));
                Run { program, input, semantics: Semantics { max_len, ..semantics } }
            }
            _ => Run { program, input, semantics },
        }
    }
}

/// A program on a distribution of inputs.
pub(crate) struct Run {
    pub program: Program,
    pub input: Dist,
    pub semantics: Semantics,
}

impl Run {
    /// The output distribution. With a `bound`, the limit is shown to have no longer history, and
    /// the chains are those of its restriction.
    pub(super) fn law(&self, (loops, bound): Chains<'_>, budget: &Budget) -> Result<Dist> {
        let mut semantics = self.semantics;
        if let Some(max_len) = bound.filter(|_| semantics == Semantics::LIMIT) {
            let short = |a| bounded::check(&self.program, a, max_len, budget);
            self.input.support().try_for_each(short)?;
            semantics = Semantics::restricted(max_len);
        }
        let mut checker = Checker::reading(loops, semantics, budget);
        self.input.then(budget, |a| checker.run(&self.program, a))
    }
}

/// The proof of an evaluation: the stars that it meets, and perhaps a bound on its histories.
pub(super) type Chains<'a> = (&'a [LoopProof], Option<usize>);

/// `p` with `skip` for each `dup`. `done` holds the results so far, by address.
fn without_dup(p: &Program, done: &mut BTreeMap<usize, Program>) -> Program {
    if let Some(known) = done.get(&p.address()) {
        return known.clone();
    }
    let mut erase = |q: &Program| without_dup(q, done);
    let erased = match p.kind() {
        _ if !p.has_dup() => return p.clone(),
        Kind::Par(ps) => Program::par(ps.iter().map(erase)),
        Kind::Seq(ps) => Program::seq(ps.iter().map(erase)),
        Kind::Choice(ps) => Program::choose(ps.iter().map(|(r, q)| (r.clone(), erase(q))))
            .expect("the weights are the same"),
        Kind::Star(q) => erase(q).star(),
        Kind::Unroll(q, n) => erase(q).unroll(*n),
        _ => Program::skip(),
    };
    done.insert(p.address(), erased.clone());
    erased
}

impl View {
    /// How much of an outcome the view depends on.
    pub(crate) fn sight(&self) -> Sight {
        match self {
            Self::Whole(_) => Sight::All,
            Self::Restrict { to, .. } => Sight::of(to.iter()),
            Self::Marginal { .. } => Sight::Heads,
            Self::Transform { basis, .. } => Sight::of(basis),
        }
    }

    /// Succeeds if this is true of `mu`.
    pub(super) fn check(&self, mu: &Dist, budget: &Budget) -> Result<()> {
        let holds = match self {
            Self::Whole(result) => mu == result,
            Self::Restrict { to, result } => mu.restrict(to) == *result,
            Self::Marginal { fields, result } => {
                budget.spend(fields.len() * mu.support().map(HistorySet::len).sum::<usize>())?;
                mu.map(|a| a.map(|h| h.head().project(fields).into())) == *result
            }
            Self::Transform { basis, scott, cantor } => {
                let basis = Basis::new(basis.iter().cloned())?;
                let size = basis.histories().len();
                require(cantor.len() == 1 << size, "each subset of the basis needs one mass")?;
                let atoms = mu.restrict(&basis.set());
                let costs = atoms.iter().map(|(_, r)| r).chain(scott).map(Rational::cost);
                budget.spend(costs.max().unwrap_or(0).saturating_mul(size << size))?;
                let mut sums: Vec<_> = basis.subsets().map(|a| atoms.weight(&a)).collect();
                sums == *cantor && {
                    zeta(&mut sums);
                    sums == *scott
                }
            }
        };
        require(holds, "the distribution has another such view")
    }
}
