//! The settings of a run.

use super::Fragment;
use crate::kernel::Rational;

/// What to ask, and how to judge it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The seed of the random cases; the default is 0.
    pub seed: u64,
    /// How many cases to ask, the corpus included and skipped ones not; the default is 2,000.
    pub cases: usize,
    /// Whether to begin with the directed corpus; the default is yes.
    pub corpus: bool,
    /// What may be asked.
    pub fragment: Fragment,
    /// How far each probability may be from the exact one; the default is 0.
    pub tolerance: Rational,
    /// Whether [`Answer::Unsupported`](super::Answer::Unsupported) is a failure; the default is no.
    pub strict: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            seed: 0,
            cases: 2000,
            corpus: true,
            fragment: Fragment::default(),
            tolerance: Rational::zero(),
            strict: false,
        }
    }
}
