//! Statements that look like laws and are false. Each test must find its own counterexample.

use super::iteration::top;
use super::order::appendix_a;
use super::topology::{all_histories, shortest_missing, subsets};
use super::transform::conjugate;
use crate::engine::{Query, Weight};
use crate::kernel::{Dist, Matrix, Program, Rational};
use crate::laws::confirm::{approximant, below, claim, compare, histories};
use crate::laws::draw::*;
use crate::laws::extension::{expectation_rises, kernel_rises, query_rises};
use crate::laws::related::{nested, nested_from};
use crate::laws::trial::{Checked, ensure, forall};
use crate::laws::{Law, RateLimiter};

const MEAN_LENGTH: Query = Query::Average(Weight::PathLength);

fn equation(text: &str, programs: &[&Program]) -> Checked<bool> {
    let names: Vec<_> = ["p", "q", "r"].into_iter().zip(programs.iter().copied()).collect();
    claim(text, &names).map(|_| true)
}

/// A measure on the subsets of two packets, where basic opens often agree.
fn on_two_packets(g: &mut quickcheck::Gen) -> Dist {
    crate::arbitrary::Shape::default().dist_on(g, &all_histories(1))
}

pub(super) fn laws() -> Vec<Law> {
    vec![
        Law::new(
            "par-idempotent",
            &["fig:probnetkat"],
            "p & p = p",
            forall!((small), |p| equation("p & p == p", &[&p])),
        ),
        Law::new(
            "left-distributive",
            &["fig:probnetkat"],
            "p; (q & r) = p;q & p;r",
            forall!((small, small, small), |p, q, r| equation(
                "p; (q & r) == p;q & p;r",
                &[&p, &q, &r]
            )),
        ),
        Law::new(
            "right-distributive",
            &["fig:probnetkat"],
            "(p & q); r = p;r & q;r",
            forall!((small, small, small), |p, q, r| equation(
                "(p & q); r == p;r & q;r",
                &[&p, &q, &r]
            )),
        ),
        Law::new(
            "unrolling-is-a-union-of-powers",
            &["fig:probnetkat"],
            "p⁽²⁾ = skip & p & p;p",
            forall!((small), |p| equation("p^(2) == skip & p & p;p", &[&p])),
        ),
        Law::new(
            "rate-limiter-monotone",
            &["sec:syntax"],
            "a ⊆ b ⇒ @1(a) ⊑ @1(b)",
            forall!((nested), |[a, b]| kernel_rises(&RateLimiter(1), &a, &b)),
        ),
        Law::new(
            "shortest-missing-monotone",
            &["sec:cantor"],
            "a ⊆ b ⇒ f(a) ≤ f(b), where f(a) = 2^−(least length of a history not in a)",
            forall!((|g| nested_from(g, |g| subset(g, &all_histories(2)))), |[a, b]| {
                query_rises(&shortest_missing, &a, &b)
            }),
        ),
        Law::new(
            "inverse-equation-as-printed",
            &["lem:CantorScott"],
            "X = E[b]⁻¹·Y",
            forall!((small_set, measure), |b, mu| {
                let basis = basis(&b)?;
                let (x, found) =
                    (basis.scott(&mu), Matrix::e_inverse(b.len()).apply(&basis.cantor(&mu)));
                ensure(x == found, format_args!("X is {x:?}, and E[b]⁻¹·Y is {found:?}"))
                    .map(|()| true)
            }),
        ),
        Law::new(
            "matrices-without-total-mass",
            &["thm:CantorScott", "thm:extension"],
            "each diagonal M with E⁻¹·M·E ≥ 0, such as r times μ's, comes from a probability measure",
            forall!((small_set, measure, up_to(1)), |b, mu, r| {
                let basis = basis(&b)?;
                let scaled: Vec<_> =
                    basis.scott(&mu).iter().map(|x| x * &Rational::from(u64::from(r))).collect();
                let (m, n) = conjugate(&basis, &scaled);
                let total = &scaled[0];
                let reason = format!("M has the diagonal {scaled:?}, so the total mass is {total}");
                ensure(basis.measure(&m, &n).is_ok(), reason).map(|()| true)
            }),
        ),
        Law::new(
            "order-by-basic-opens",
            &["sec:DCPO", "apx:nosemilattice"],
            "μ(B_a) ≤ ν(B_a) for every a ⇒ μ ⊑ ν",
            forall!((on_two_packets, on_two_packets), |mu, nu| {
                let basic = subsets(&histories(&mu))?.iter().all(|a| mu.scott(a) <= nu.scott(a));
                if basic { below(&mu, &nu) } else { Ok(false) }
            }),
        ),
        Law::new(
            "appendix-a-as-printed",
            &["apx:nosemilattice"],
            "μⱼ ⊑ νᵢ for all i and j, counted from 0",
            forall!((up_to(2), up_to(2)), |i, j| {
                let [lower, upper] = appendix_a();
                let (mu, nu) = (&lower[j as usize], &upper[i as usize]);
                let basic = subsets(&histories(nu))?.iter().all(|a| mu.scott(a) <= nu.scott(a));
                // The claim is true of basic opens, so a failure there is not the paper's.
                Ok(basic && below(mu, nu)?)
            }),
        ),
        Law::new(
            "fixpoint-unique",
            &["thm:Steffensproof"],
            "skip & p;x = x ⇒ x = p*, for x = skip & f<-0 & f<-1 & f<-2",
            forall!((step), |p| {
                let unfolded = Program::par([Program::skip(), Program::seq([p.clone(), top()])]);
                let fixed = compare(&unfolded, &top())?.relation == crate::kernel::Relation::Equal;
                Ok(fixed && equation("q == p*", &[&p, &top()])?)
            }),
        ),
        Law::new(
            "average-monotone",
            &["sec:case-study"],
            "a ⊆ b ⇒ the mean path length in a is at most that in b",
            forall!((nested), |[a, b]| query_rises(&MEAN_LENGTH, &a, &b)),
        ),
        Law::new(
            "average-approximants-rise",
            &["sec:case-study", "thm:expectation-approx"],
            "the expected mean path length never falls from ⟦p*⟧₀(a) to ⟦p*⟧₁(a)",
            forall!((step, input), |p, a| {
                let at = |n| approximant(&p.clone().star(), n, &a);
                expectation_rises(&MEAN_LENGTH, &[at(0)?, at(1)?])
            }),
        ),
    ]
}
