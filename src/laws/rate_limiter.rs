//! The paper's example of a primitive that looks at the whole input.

use super::MarkovKernel;
use crate::kernel::{Dist, HistorySet, Monad, Rational, Result};

/// `@n` of §4, which keeps n histories of its input, chosen uniformly, or all if there are fewer.
///
/// It is a Markov kernel but is not monotone for n ≥ 1, so the paper's results do not cover it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RateLimiter(pub usize);

impl MarkovKernel for RateLimiter {
    fn apply(&self, input: &HistorySet) -> Result<Dist> {
        let budget = crate::Limits::default().budget();
        let mut kept = Dist::dirac(input.clone());
        if input.len() > self.0 {
            kept = Dist::dirac(HistorySet::empty());
            for _ in 0..self.0 {
                kept = kept.then(&budget, |a| {
                    let rest = input.difference(a);
                    let share = Rational::new(1, rest.len());
                    Dist::new(rest.iter().map(|h| (a.union(&h.clone().into()), share.clone())))
                })?;
            }
        }
        Ok(kept)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::draw::universe;

    #[test]
    fn it_is_uniform_on_the_subsets_of_its_size() {
        for (n, subsets) in [(0, 1), (1, 5), (2, 10), (4, 5), (5, 1), (9, 1)] {
            let kept = RateLimiter(n).apply(&universe()).unwrap();
            assert_eq!(kept.len(), subsets);
            assert!(
                kept.iter().all(|(a, r)| a.len() == n.min(5) && *r == Rational::new(1, subsets))
            );
        }
    }
}
