//! Restriction of measures (§8) and filters on kernels (§6).

use crate::kernel::{Dist, HistorySet};

impl Dist {
    /// The restriction μ|b: the law of `a ∩ b` when `a` is drawn from μ.
    pub fn restrict(&self, b: &HistorySet) -> Self {
        self.map(|a| a.intersection(b))
    }

    /// The restriction of μ to the histories of at most `max_len` packets.
    pub fn restrict_len(&self, max_len: usize) -> Self {
        self.map(|a| a.filter(|h| h.len() <= max_len))
    }
}

/// The Markov kernel b;P;d, which drops the inputs outside `b` and the outputs outside `d`.
pub fn filtered<'a>(
    b: &'a HistorySet,
    kernel: impl Fn(&HistorySet) -> Dist + 'a,
    d: &'a HistorySet,
) -> impl Fn(&HistorySet) -> Dist + 'a {
    move |a| kernel(&a.intersection(b)).restrict(d)
}
