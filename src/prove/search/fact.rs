//! The inequalities that a search may use: hypotheses, `have`s and cited theorems.

use std::collections::BTreeSet;

use super::pattern::Bindings;
use crate::algebra::{below_plain, chain};
use crate::kernel::{Chance, Variable};
use crate::kernel::{Claim, Deduction, Law, Result, Rule, Shape, Step, Substitution, Term};

/// `lower <= upper`, in each instance of the `variables` where the `premises` hold.
#[derive(Clone)]
pub(in crate::prove) struct Fact {
    pub lower: Term,
    pub upper: Term,
    pub step: Step,
    pub variables: BTreeSet<Variable>,
    pub premises: Vec<(Term, Term)>,
    /// The arguments that a citation gave.
    pub given: Bindings,
}

impl Fact {
    /// What `step` concludes, about the variables of the theorem at hand.
    pub fn of(d: &Deduction, step: Step) -> Result<Self> {
        let sequent = d.sequent(step)?;
        let (variables, premises, given) = Default::default();
        let (lower, upper) = (sequent.left.clone(), sequent.right.clone());
        Ok(Self { lower, upper, step, variables, premises, given })
    }

    /// One inequality of `law`, which `step` concludes.
    pub fn cited(d: &Deduction, step: Step, law: &Law, arguments: &Substitution) -> Result<Self> {
        let premises = law.hypotheses.iter().flat_map(Claim::inequalities);
        Ok(Self {
            variables: law.variables.iter().cloned().collect(),
            premises: premises.map(|(lower, upper)| (lower.clone(), upper.clone())).collect(),
            given: arguments.0.iter().cloned().collect(),
            ..Self::of(d, step)?
        })
    }

    /// Whether it holds as it stands.
    pub fn is_ground(&self) -> bool {
        self.variables.is_empty() && self.premises.is_empty()
    }

    /// From `p +[r] z <= q +[r] z`, the fact `p <= q`. Either choice may have its branches the
    /// other way round, and a side that is just `z` counts as `z +[r] z`.
    pub fn cancelled(&self, d: &mut Deduction) -> Result<Option<Self>> {
        let splits = [&self.lower, &self.upper].map(splits);
        for (r, _, z) in splits.iter().flatten().filter(|_| self.is_ground()) {
            let rest = |side: &Term, splits: &[Split]| {
                let split = splits.iter().find(|(s, _, other)| (s, other) == (r, z));
                split.map(|(_, p, _)| p.clone()).or_else(|| (side == z).then(|| z.clone()))
            };
            let (Some(p), Some(q)) = (rest(&self.lower, &splits[0]), rest(&self.upper, &splits[1]))
            else {
                continue;
            };
            let [lower, upper] = [p, q].map(|p| Term::choice(r.clone(), p, z.clone()));
            let ends = (below_plain(d, &lower, &self.lower)?, below_plain(d, &self.upper, &upper)?);
            if let (Some(first), Some(last)) = ends {
                let mixed = chain(d, &[first, self.step, last])?;
                let step = d.apply(Rule::Cancel(mixed))?;
                return Self::of(d, step).map(Some);
            }
        }
        Ok(None)
    }
}

/// A positive constant weight, the branch that has it, and the other branch.
type Split = (Chance, Term, Term);

fn splits(term: &Term) -> Vec<Split> {
    let Shape::Choice(Chance::Constant(r), p, q) = term.shape() else { return Vec::new() };
    let both = [(r.clone(), p, q), (r.complement(), q, p)].into_iter();
    both.filter(|(r, ..)| !r.is_zero()).map(|(r, p, z)| (r.into(), p.clone(), z.clone())).collect()
}
