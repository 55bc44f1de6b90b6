//! What a theorem claims of all programs.

use serde::{Deserialize, Serialize};

use crate::kernel::{Term, Variable};

/// `left <= right` or `left == right`: on all inputs, in the limit.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Claim {
    /// The lower side.
    pub left: Term,
    /// The upper side.
    pub right: Term,
    /// Whether `right <= left` is claimed too.
    pub equal: bool,
}

impl Claim {
    /// `left <= right`.
    pub fn below(left: Term, right: Term) -> Self {
        Self { left, right, equal: false }
    }

    /// `left == right`.
    pub fn equal(left: Term, right: Term) -> Self {
        Self { left, right, equal: true }
    }

    /// The one or two inequalities that are claimed, each with its lower side first.
    pub fn inequalities(&self) -> impl Iterator<Item = (&Term, &Term)> {
        let both = [(&self.left, &self.right), (&self.right, &self.left)];
        both.into_iter().take(1 + usize::from(self.equal))
    }
}

/// In each instance of the `variables` where the `hypotheses` hold, the `conclusion` holds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Law {
    /// All that occur, and perhaps more. No two have one name.
    pub variables: Vec<Variable>,
    /// What is assumed.
    pub hypotheses: Vec<Claim>,
    /// What follows.
    pub conclusion: Claim,
}

impl Law {
    /// The law with these parts.
    pub fn new(variables: Vec<Variable>, hypotheses: Vec<Claim>, conclusion: Claim) -> Self {
        Self { variables, hypotheses, conclusion }
    }
}
