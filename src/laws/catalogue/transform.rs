//! §5 and Appendix C: inclusion–exclusion, the extension theorem and the matrix E.

use super::topology::between;
use crate::kernel::{Basis, Dist, HistorySet, Matrix, Rational, Result, Violation, moebius, zeta};
use crate::laws::Law;
use crate::laws::confirm::histories;
use crate::laws::draw::*;
use crate::laws::related::{nested, rising};
use crate::laws::trial::{ensure, forall, same};

/// Σ (−1)^|c−a| x(c) over a ⊆ c ⊆ b.
pub(super) fn alternating_sum(
    a: &HistorySet,
    b: &HistorySet,
    x: impl Fn(&HistorySet) -> Rational,
) -> Result<Rational> {
    let sign = |c: &HistorySet| Rational::new((-1i8).pow(c.difference(a).len() as u32), 1);
    Ok(between(a, b)?.iter().map(|c| &sign(c) * &x(c)).sum())
}

fn diagonal(entries: &[Rational]) -> Matrix {
    let entry = |i: usize, j| if i == j { entries[i].clone() } else { Rational::zero() };
    Matrix::from_fn(entries.len(), entry)
}

/// The diagonal matrix M of `entries`, and E⁻¹ME.
pub(super) fn conjugate(basis: &Basis, entries: &[Rational]) -> (Matrix, Matrix) {
    let (k, m) = (basis.histories().len(), diagonal(entries));
    let n = Matrix::e_inverse(k).times(&m).times(&Matrix::e(k));
    (m, n)
}

/// X_a = `scale`·(μ(B_a) + ν(B_a) − ρ(B_a)), whose atoms may be negative.
fn signed([mu, nu, rho]: [&Dist; 3], scale: &Rational) -> impl Fn(&HistorySet) -> Rational {
    move |a| scale * &(&(&mu.scott(a) + &nu.scott(a)) - &rho.scott(a))
}

pub(super) fn laws() -> Vec<Law> {
    vec![
        Law::new(
            "inclusion-exclusion",
            &["lem:inclexcl"],
            "μ(A_ab) = Σ (−1)^|c−a| μ(B_c) over a ⊆ c ⊆ b",
            forall!((small_set, measure), |b, mu| {
                for a in basis(&b)?.subsets() {
                    same(mu.cantor(&a, &b), alternating_sum(&a, &b, |c| mu.scott(c))?)?;
                }
                Ok(b.len() > 1 && mu.restrict(&b).len() > 1)
            }),
        ),
        Law::new(
            "basic-opens-determine-a-measure",
            &["lem:inclexcl"],
            "μ = ν iff μ(B_b) = ν(B_b) for every finite b",
            forall!((rising), |[mu, nu, _]| {
                let basis = basis(&histories(&nu))?;
                same(basis.scott(&mu) == basis.scott(&nu), mu == nu)?;
                same(basis.extend(&basis.scott(&mu)), Ok(mu.clone()))?;
                Ok(mu != nu)
            }),
        ),
        Law::new(
            "extension-theorem",
            &["thm:extension"],
            "X extends to a probability measure iff its alternating sums are ≥ 0 and X_∅ = 1",
            forall!((small_set, measure, rising, up_to(3)), |b, mu, [nu, rho, _], halved| {
                let (basis, scale) = (basis(&b)?, Rational::new(1, 1 + halved / 3));
                let x = signed([&mu, &nu, &rho], &scale);
                let values: Vec<_> = basis.subsets().map(|a| x(&a)).collect();
                let mut expected = if halved < 3 {
                    Ok(values.clone())
                } else {
                    Err(Violation::Total(scale.clone()))
                };
                for a in basis.subsets() {
                    let sum = alternating_sum(&a, &b, &x)?;
                    if sum < Rational::zero() {
                        expected = Err(Violation::Negative { a, sum });
                        break;
                    }
                }
                same(basis.extend(&values).map(|found| basis.scott(&found)), expected)?;
                same(basis.extend(&values[1..]), Err(Violation::Shape))?;
                Ok(b.len() > 1)
            }),
        ),
        Law::new(
            "extension-is-consistent",
            &["thm:extension"],
            "the extension on a ⊆ b is the restriction of the extension on b",
            forall!((nested, measure), |[a, b], mu| {
                let [on_a, on_b] = [basis(&a)?, basis(&b)?].map(|s| s.extend(&s.scott(&mu)));
                same(&on_a, &Ok(mu.restrict(&a)))?;
                same(&on_a, &on_b.clone().map(|nu| nu.restrict(&a)))?;
                Ok(on_a != on_b && mu.len() > 1)
            }),
        ),
        Law::new(
            "e-inverse",
            &["sec:CantorMeetsScott"],
            "E_ac = [a ⊆ c], and E·E⁻¹ = E⁻¹·E = I",
            forall!((small_set), |b| {
                let sets: Vec<_> = basis(&b)?.subsets().collect();
                let (e, inverse) = (Matrix::e(b.len()), Matrix::e_inverse(b.len()));
                let included = |a: usize, c: usize| number(sets[a].is_subset(&sets[c]).into());
                same(&e, &Matrix::from_fn(sets.len(), included))?;
                let identity = diagonal(&vec![Rational::one(); sets.len()]);
                same([e.times(&inverse), inverse.times(&e)], [identity.clone(), identity])?;
                Ok(b.len() > 1)
            }),
        ),
        Law::new(
            "scott-from-cantor",
            &["lem:CantorScott"],
            "X = E[b]·Y and Y = E[b]⁻¹·X, by matrices and by the fast transforms",
            forall!((small_set, measure), |b, mu| {
                let basis = basis(&b)?;
                let (x, y) = (basis.scott(&mu), basis.cantor(&mu));
                same(&Matrix::e(b.len()).apply(&y), &x)?;
                same(&Matrix::e_inverse(b.len()).apply(&x), &y)?;
                let mut vector = y.clone();
                zeta(&mut vector);
                same(&vector, &x)?;
                moebius(&mut vector);
                same(&vector, &y)?;
                Ok(b.len() > 1 && x != y)
            }),
        ),
        Law::new(
            "kronecker",
            &["sec:CantorMeetsScott"],
            "for disjoint a and b, E[a ∪ b] = E[a] ⊗ E[b], and so for E⁻¹, M and N of a product",
            forall!((small_set, set, measure, measure), |all, cut, mu, nu| {
                let (a, b) = (all.intersection(&cut), all.difference(&cut));
                for e in [Matrix::e, Matrix::e_inverse] {
                    same(e(all.len()), e(a.len()).kronecker(&e(b.len())))?;
                }
                let (high, low) = (basis(&a)?, basis(&b)?);
                let both = Basis::new([low.histories(), high.histories()].concat())?;
                let ((m1, n1), (m2, n2)) = (high.matrices(&mu), low.matrices(&nu));
                let product = mu.restrict(&a).par(&nu.restrict(&b));
                same(both.matrices(&product), (m1.kronecker(&m2), n1.kronecker(&n2)))?;
                Ok(!a.is_empty() && !b.is_empty())
            }),
        ),
        Law::new(
            "matrices-of-a-measure",
            &["thm:CantorScott"],
            "N = E⁻¹·M·E, where M_aa = μ(B_a) and N_ab = μ(A_ab)",
            forall!((small_set, measure), |b, mu| {
                let basis = basis(&b)?;
                same(basis.matrices(&mu), conjugate(&basis, &basis.scott(&mu)))?;
                Ok(b.len() > 1 && mu.restrict(&b).len() > 1)
            }),
        ),
        Law::new(
            "measure-of-matrices",
            &["thm:CantorScott"],
            "a diagonal M with M_∅∅ = 1 is a measure's iff E⁻¹·M·E ≥ 0, and then of only one",
            forall!((small_set, measure, rising), |b, mu, [nu, rho, _]| {
                let (basis, one) = (basis(&b)?, Rational::one());
                let x = signed([&mu, &nu, &rho], &one);
                let (m, n) = conjugate(&basis, &basis.subsets().map(|a| x(&a)).collect::<Vec<_>>());
                let negative =
                    (0..n.size()).any(|i| (0..n.size()).any(|j| n.get(i, j).is_negative()));
                match basis.measure(&m, &n) {
                    Ok(found) => {
                        ensure(!negative, "a negative N was accepted")?;
                        same(basis.matrices(&found), (m.clone(), n.clone()))?;
                        let other = basis.measure(&m, &m);
                        same(other, if m == n { Ok(found) } else { Err(Violation::Shape) })?;
                    }
                    Err(why) => ensure(negative, format_args!("refused: {why:?}"))?,
                }
                Ok(b.len() > 1)
            }),
        ),
    ]
}
