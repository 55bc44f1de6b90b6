//! The Scott and Cantor coordinates of a distribution, in integers over one denominator.

use dashu_int::UBig;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::Engine;
use super::number::{Lazy, common_denominator, export, import, scaled, words};
use crate::kernel::{Basis, Dist, Error, Rational, Result, zeta};

/// A measure on the basic open sets over a basis b. [`Basis`] says how subsets are numbered.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Transform {
    /// μ(B_a) for each a ⊆ b.
    pub scott: Vec<Rational>,
    /// μ(A_ab) for each a ⊆ b.
    pub cantor: Vec<Rational>,
}

impl Engine {
    /// μ(B_a) and μ(A_ab) for every subset a of the basis b, in O(|b|·2^|b|) additions.
    pub fn transform(&self, mu: &Dist, basis: &Basis) -> Result<Transform> {
        let (histories, budget) = (basis.histories(), &self.limits.budget());
        if histories.len() > self.limits.basis {
            return Err(Error::limit("basis", self.limits.basis, "histories in a basis"));
        }
        let weights: Vec<_> = mu.iter().map(|(_, p)| import(p)).collect();
        let denom = common_denominator(&weights, budget)?;
        // This pays for the memory of the answer too.
        budget.spend((16 * words(&denom)) << histories.len())?;
        let mut cantor = vec![UBig::ZERO; 1 << histories.len()];
        for (set, p) in mu.support().zip(&weights) {
            let index =
                histories.iter().rev().fold(0, |index, h| 2 * index + usize::from(set.contains(h)));
            cantor[index] += scaled(p, &denom);
        }
        let mut scott = cantor.clone();
        zeta(&mut scott);

        let mut known = FxHashMap::<UBig, Rational>::default();
        let mut reduce = |numer: UBig| {
            if let Some(r) = known.get(&numer) {
                return Ok(r.clone());
            }
            let r = export(&Lazy { numer: numer.clone(), denom: denom.clone() }.reduced(budget)?);
            if known.len() < 1 << 16 {
                known.insert(numer, r.clone());
            }
            Ok(r)
        };
        let cantor = cantor.into_iter().map(&mut reduce).collect::<Result<_>>()?;
        Ok(Transform { scott: scott.into_iter().map(reduce).collect::<Result<_>>()?, cantor })
    }
}
