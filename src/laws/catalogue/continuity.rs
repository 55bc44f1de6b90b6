//! §7 and Appendix E: integration, the operators and all programs respect the order.

use crate::kernel::{Dist, Field, HistorySet, Prob, Program, Rational, Value};
use crate::laws::Law;
use crate::laws::confirm::{LENGTH, Limit, approximant, below, chain, claim, half_to_the, limit};
use crate::laws::confirm::{order, run, variation};
use crate::laws::draw::*;
use crate::laws::extension::expectation_rises;
use crate::laws::related::{monotone, nested_inputs, ordered, rising};
use crate::laws::trial::{Checked, at_most, forall, same};

/// μ × ν. A pair of sets is the union of two copies that a field tells apart, so that inclusion is
/// the order of the product.
fn product(mu: &Dist, nu: &Dist) -> Dist {
    let side = Field::new("side").expect("a name");
    let copy = |m: &Dist, i| m.map(|a| a.map(|h| h.with(&side, &Value::Nat(i))));
    copy(mu, 1).par(&copy(nu, 2))
}

/// Requires claims about programs p ⊑ q and r, and says whether any of them is strict.
fn preserved(claims: &[&str], [p, q, r]: [&Program; 3]) -> Checked<bool> {
    claims.iter().try_fold(false, |strict, text| {
        Ok(claim(text, &[("p", p), ("q", q), ("r", r)])?.not_above.is_some() || strict)
    })
}

/// Requires `context` to take the chain drop +[2⁻ᵏ] p, whose supremum is p, to a chain whose
/// supremum is `context(p)`. Each use of p goes wrong with probability 2⁻ᵏ, which bounds the gap.
fn continuous(p: &Program, a: &HistorySet, context: impl Fn(Program) -> Program) -> Checked<bool> {
    let top = Limit::of(&context(p.clone()), a, LENGTH)?;
    let mut measures = Vec::new();
    for k in [1, 20] {
        let lossy = Program::choice(Prob::new(half_to_the(k))?, Program::drop(), p.clone());
        let mu = limit(&context(lossy), a)?;
        at_most(variation(&mu, &top.dist), &half_to_the(k) * &top.rounds)?;
        measures.push(mu);
    }
    measures.push(top.dist);
    chain(&measures)
}

pub(super) fn laws() -> Vec<Law> {
    vec![
        Law::new(
            "expectation-monotone-in-measure",
            &["thm:int-continuous"],
            "μ ⊑ ν ⇒ ∫ f dμ ≤ ∫ f dν for Scott-continuous f",
            forall!((rising, monotone), |[mu, nu, rho], f| expectation_rises(&f, &[mu, nu, rho])),
        ),
        Law::new(
            "expectation-monotone-in-function",
            &["thm:int-continuous"],
            "∫ min(f, n) dμ rises with n, and reaches ∫ f dμ",
            forall!((measure, monotone), |mu, f| {
                let capped = |n| mu.expect(|a| f.of(a).min(number(n)));
                let bound =
                    (0..).find(|n| mu.support().all(|a| f.of(a) <= number(*n))).unwrap_or(0);
                (0..bound).try_for_each(|n| at_most(capped(n), capped(n + 1)))?;
                same(capped(bound), mu.expect(|a| f.of(a)))?;
                Ok(bound > 1)
            }),
        ),
        Law::new(
            "integral-by-open-sets",
            &["thm:integration", "thm:integration-strong"],
            "∫ f dμ = Σ μ(f > n) over n ≥ 0, for a Scott-continuous f into ℕ",
            forall!((measure, monotone), |mu, f| {
                let layers = (0..).map(|n| mu.mass(|a| f.of(a) > number(n)));
                let layers: Vec<_> = layers.take(64).take_while(|mass| !mass.is_zero()).collect();
                same(mu.expect(|a| f.of(a)), layers.iter().cloned().sum::<Rational>())?;
                Ok(layers.len() > 1 && mu.len() > 1)
            }),
        ),
        Law::new(
            "product-monotone",
            &["lem:prod-measure-continuous", "cor:product"],
            "μ × ρ ⊑ ν × ρ iff μ ⊑ ν, and so in the other argument",
            forall!((rising, measure), |[mu, nu, _], rho| {
                below(&product(&rho, &mu), &product(&rho, &nu))?;
                let (lower, upper) = (product(&mu, &rho), product(&nu, &rho));
                same(order(&upper, &lower)?.holds(), mu == nu)?;
                Ok(below(&lower, &upper)? && rho.len() > 1)
            }),
        ),
        Law::new(
            "push-forward-monotone",
            &["lem:pushforward", "lem:det-preserves"],
            "μ ⊑ ν ⇒ f(μ) ⊑ f(ν) for a monotone f, which need not preserve unions",
            forall!((rising, small_set, set, up_to(3)), |[mu, _, nu], key, bonus, size| {
                let f = |a: &HistorySet| {
                    let unlocked = bonus.filter(|_| key.is_subset(a));
                    a.filter(|_| a.len() >= size as usize).map(|h| h.dup()).union(&unlocked)
                };
                below(&mu.map(f), &nu.map(f))
            }),
        ),
        Law::new(
            "par-monotone-on-measures",
            &["lem:parcomp-measure-continuous"],
            "μ ⊑ ν ⇒ μ & ρ ⊑ ν & ρ and ρ & μ ⊑ ρ & ν",
            forall!((rising, measure), |[mu, _, nu], rho| {
                below(&rho.par(&mu), &rho.par(&nu))?;
                below(&mu.par(&rho), &nu.par(&rho))
            }),
        ),
        Law::new(
            "approximants-monotone-in-input",
            &[
                "thm:continuouskernels",
                "lem:atomic-programs-cont",
                "lem:seqcomp-preserves",
                "lem:parcomp-preserves",
                "lem:choice-preserves",
            ],
            "a ⊆ b ⇒ ⟦p⟧ₙ(a) ⊑ ⟦p⟧ₙ(b)",
            forall!((program, up_to(2), nested_inputs), |p, n, [a, b]| {
                below(&approximant(&p, n, &a)?, &approximant(&p, n, &b)?)
            }),
        ),
        Law::new(
            "programs-monotone-in-input",
            &["cor:continuouskernels", "lem:star-preserves", "lem:curry-continuous"],
            "a ⊆ b ⇒ ⟦p⟧(a) ⊑ ⟦p⟧(b), on exact limits",
            forall!((looping, nested_inputs), |p, [a, b]| below(&limit(&p, &a)?, &limit(&p, &b)?)),
        ),
        Law::new(
            "expectation-monotone-in-input",
            &["lem:int-preserves", "thm:continuouskernels"],
            "a ⊆ b ⇒ ∫ f d⟦p⟧(a) ≤ ∫ f d⟦p⟧(b)",
            forall!((program, nested_inputs, monotone), |p, [a, b], f| {
                expectation_rises(&f, &[limit(&p, &a)?, limit(&p, &b)?])
            }),
        ),
        Law::new(
            "product-of-kernels-monotone",
            &["lem:prod-preserves", "lem:prod-continuous"],
            "p ⊑ q and a ⊆ b ⇒ (p × r)(a) ⊑ (q × r)(a) ⊑ (q × r)(b)",
            forall!((ordered, step, nested_inputs), |[p, q], r, [a, b]| {
                let pair = |p, a| Checked::Ok(product(&limit(p, a)?, &run(&r, a)?));
                chain(&[pair(&p, &a)?, pair(&q, &a)?, pair(&q, &b)?])
            }),
        ),
        Law::new(
            "par-monotone",
            &["lem:parcomp-continuous"],
            "p ⊑ q ⇒ p & r ⊑ q & r and r & p ⊑ r & q",
            forall!((ordered, small), |[p, q], r| {
                preserved(&["p & r <= q & r", "r & p <= r & q"], [&p, &q, &r])
            }),
        ),
        Law::new(
            "seq-monotone",
            &["lem:seqcomp-continuous"],
            "p ⊑ q ⇒ p;r ⊑ q;r and r;p ⊑ r;q",
            forall!((ordered, small), |[p, q], r| {
                preserved(&["p; r <= q; r", "r; p <= r; q"], [&p, &q, &r])
            }),
        ),
        Law::new(
            "choice-monotone",
            &["lem:choice-continuous"],
            "p ⊑ q ⇒ p ⊕ r ⊑ q ⊕ r and r ⊕ p ⊑ r ⊕ q",
            forall!((ordered, small, probability), |[p, q], r, w| {
                let claims =
                    [format!("p +[{w}] r <= q +[{w}] r"), format!("r +[{w}] p <= r +[{w}] q")];
                preserved(&[&claims[0], &claims[1]], [&p, &q, &r])
            }),
        ),
        Law::new(
            "unrolling-monotone",
            &["lem:star-approx-monotone-p"],
            "p ⊑ q ⇒ p⁽ⁿ⁾ ⊑ q⁽ⁿ⁾",
            forall!((ordered, up_to(2), input), |[p, q], n, a| {
                below(&limit(&p.unroll(n + 1), &a)?, &limit(&q.unroll(n + 1), &a)?)
            }),
        ),
        Law::new(
            "star-monotone",
            &["lem:star-continuous"],
            "p ⊑ q ⇒ p* ⊑ q*",
            forall!((ordered), |[p, q]| {
                Ok(claim("p* <= q*", &[("p", &p), ("q", &q)])?.not_above.is_some())
            }),
        ),
        Law::new(
            "operators-preserve-suprema",
            &[
                "thm:continuouspnkops",
                "lem:parcomp-continuous",
                "lem:seqcomp-continuous",
                "lem:choice-continuous",
            ],
            "as ε falls, C[drop ⊕_ε p] rises to within ε of C[p], for C each of &, ; and ⊕",
            forall!((star_free, small, up_to(5), input), |p, q, place, a| {
                continuous(&p, &a, |p| {
                    let [x, y] = if place % 2 == 0 { [p, q.clone()] } else { [q.clone(), p] };
                    match place / 2 {
                        0 => Program::par([x, y]),
                        1 => Program::seq([x, y]),
                        _ => Program::choice(prob(1, 3), x, y),
                    }
                })
            }),
        ),
        Law::new(
            "star-preserves-suprema",
            &["thm:continuouspnkops", "lem:star-continuous"],
            "as ε falls, (drop ⊕_ε p)* rises to within ε·E[rounds] of p*",
            forall!((coin, input), |p, a| continuous(&p, &a, Program::star)),
        ),
    ]
}
