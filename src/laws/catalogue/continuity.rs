//! §7 and Appendix E: integration, the operators and all programs respect the order.

use super::topology::subsets;
use crate::kernel::{Dist, Field, HistorySet, OpenSet, Prob, Program, Rational, Value};
use crate::laws::Law;
use crate::laws::confirm::{LENGTH, Limit, approximant, below, chain, claim, half_to_the, limit};
use crate::laws::confirm::{histories, order, run, variation};
use crate::laws::draw::*;
use crate::laws::extension::expectation_rises;
use crate::laws::related::{monotone, nested_inputs, ordered, rising};
use crate::laws::trial::{Checked, at_most, ensure, forall, same};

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
            "each set f > kε is open, g = Σ ε·χ(f > kε) has g ≤ f ≤ g + ε, and ∫ g dμ = Σ ε·μ(f > kε)",
            forall!((measure, monotone, up_to(3)), |mu, query, fineness| {
                let (points, step) = (subsets(&universe())?, Rational::new(1, 2 + fineness));
                // Bounded, monotone, and not a multiple of the step.
                let f = |a: &HistorySet| &query.of(a) / &(&query.of(a) + &number(2));
                let level = |k: u32| {
                    let above = |a: &HistorySet| f(a) > &step * &number(k as usize);
                    let open = OpenSet(points.iter().filter(|a| above(a)).cloned().collect());
                    let agrees = points.iter().all(|a| open.contains(a) == above(a));
                    ensure(agrees, "a level set is not open").map(|()| open)
                };
                let opens = (1..2 + fineness).map(level).collect::<Checked<Vec<_>>>()?;
                let g = |a: &HistorySet| {
                    &step * &number(opens.iter().filter(|o| o.contains(a)).count())
                };
                for a in &points {
                    at_most(g(a), f(a))?;
                    at_most(f(a), &g(a) + &step)?;
                }
                let lower: Rational =
                    opens.iter().map(|o| &step * &mu.mass(|a| o.contains(a))).sum();
                same(&mu.expect(g), &lower)?;
                at_most(&lower, &mu.expect(f))?;
                at_most(mu.expect(f), &lower + &step)?;
                Ok(!lower.is_zero() && mu.map(g).len() > 1)
            }),
        ),
        Law::new(
            "product-topology",
            &["cor:product"],
            "a set of pairs is Scott-open iff it is a union of products B_a × B_c",
            forall!((mask, mask, up_to(1)), |first, second, close| {
                let sides = subsets(&[0, 1].map(|v| history([v])).into_iter().collect())?;
                let pairs: Vec<_> =
                    sides.iter().flat_map(|a| sides.iter().map(move |c| [a, c])).collect();
                let point = |[a, c]: [&HistorySet; 2]| {
                    histories(&product(&Dist::dirac(a.clone()), &Dist::dirac(c.clone())))
                };
                let points: Vec<_> = pairs.iter().copied().map(point).collect();
                let drawn = |i: usize| (first & second) >> i & 1 == 1;
                let closure =
                    OpenSet((0..16).filter(|i| drawn(*i)).map(|i| points[i].clone()).collect());
                let has =
                    |i: usize| if close == 1 { closure.contains(&points[i]) } else { drawn(i) };
                let open = (0..16).all(|i| has(i) == closure.contains(&points[i]));

                // Each member must lie in a product of basic open sets that lies in the set.
                let within = |i: usize, j: usize| {
                    (0..2).all(|side| pairs[j][side].is_subset(pairs[i][side]))
                };
                let inside = |j: usize| (0..16).all(|i| !within(i, j) || has(i));
                let union = (0..16).all(|i| !has(i) || (0..16).any(|j| within(i, j) && inside(j)));
                same(open, union)?;
                Ok((0..16).any(has) && !(0..16).all(has))
            }),
        ),
        Law::new(
            "product-monotone",
            &["lem:prod-measure-continuous"],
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
