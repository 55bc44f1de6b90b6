//! The steps of a proof. Each concludes one inequality from earlier steps; an equation is two.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::kernel::{Chance, Result, Shape, Substitution, Term};

/// The place of a step in its proof, from 0.
pub type Step = usize;

/// In each instance where all the `assumptions` hold, `left ⊑ right`: on all inputs, in the limit.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sequent {
    /// Inequalities, each with its lower side first.
    pub assumptions: BTreeSet<(Term, Term)>,
    /// The lower side.
    pub left: Term,
    /// The upper side.
    pub right: Term,
}

/// An inference rule, applied. Its conclusion keeps the assumptions of the steps that it cites.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Rule<T = Term> {
    /// `p <= q`, assuming that.
    Assume(T, T),
    /// `p <= p`.
    Reflexive(T),
    /// From `p <= q` and `q <= s`, `p <= s`.
    Transitive(Step, Step),
    /// From `p <= q` for each operand, the same under any operator but `!`.
    Monotone(Shape<Step>),
    /// `p* <= skip & p;p*`, `p^(n+1) <= skip & p;p^(n)` or `p^(0) <= skip`, given the left side.
    Unfold(T),
    /// The converse of [`Self::Unfold`], given the right side.
    Fold(T),
    /// From `d;p <= q;d` and `d;e & q;x <= x`, `d;(p*;e) <= x`, if `d` and `e` have no choice.
    Induction(Step, Step),
    /// From `p +[r] s <= q +[r] s`, `p <= q`, if `r` is a constant other than 0.
    Cancel(Step),
    /// `left <= right`, if the cited inequalities, mixed by their weights, have the same outcomes
    /// as `left` below and as `right` above, once the choices outside iteration are made.
    Coupling {
        /// The lower side.
        left: T,
        /// The upper side.
        right: T,
        /// The inequalities, each with its weight.
        moves: Vec<(Chance, Step)>,
    },
    /// `p <= q` for terms without choice, if `q` can follow each run of `p`.
    Kleene(T, T),
    /// An instance of a step. A `det` variable may take any program if it is in no assumption,
    /// under no iteration, and on each side at most once.
    Instance {
        /// The lemma.
        step: Step,
        /// What is put for its variables.
        substitution: Substitution<T>,
        /// Steps whose conclusions are struck from the instance's assumptions.
        premises: Vec<Step>,
    },
    /// An inequality of two programs that a certified comparison shows on all inputs.
    Leaf {
        /// The place of the comparison among the proof's facts.
        fact: usize,
        /// Whether its right side is the lower one.
        reversed: bool,
    },
}

impl<T> Rule<T> {
    /// The steps that this one cites.
    pub fn premises(&self) -> Vec<Step> {
        match self {
            Self::Transitive(a, b) | Self::Induction(a, b) => vec![*a, *b],
            Self::Monotone(shape) => shape.children().copied().collect(),
            Self::Cancel(a) => vec![*a],
            Self::Coupling { moves, .. } => moves.iter().map(|(_, step)| *step).collect(),
            Self::Instance { step, premises, .. } => [&[*step], &premises[..]].concat(),
            _ => Vec::new(),
        }
    }

    /// The same rule, with `f` of each term.
    pub(super) fn try_map<U>(&self, mut f: impl FnMut(&T) -> Result<U>) -> Result<Rule<U>> {
        Ok(match self {
            Self::Assume(p, q) => Rule::Assume(f(p)?, f(q)?),
            Self::Reflexive(p) => Rule::Reflexive(f(p)?),
            Self::Transitive(a, b) => Rule::Transitive(*a, *b),
            Self::Monotone(shape) => Rule::Monotone(shape.clone()),
            Self::Unfold(p) => Rule::Unfold(f(p)?),
            Self::Fold(p) => Rule::Fold(f(p)?),
            Self::Induction(a, b) => Rule::Induction(*a, *b),
            Self::Cancel(a) => Rule::Cancel(*a),
            Self::Coupling { left, right, moves } => {
                Rule::Coupling { left: f(left)?, right: f(right)?, moves: moves.clone() }
            }
            Self::Kleene(p, q) => Rule::Kleene(f(p)?, f(q)?),
            Self::Instance { step, substitution, premises } => Rule::Instance {
                step: *step,
                substitution: substitution.try_map(f)?,
                premises: premises.clone(),
            },
            Self::Leaf { fact, reversed } => Rule::Leaf { fact: *fact, reversed: *reversed },
        })
    }
}
