//! §8 and Appendix F: approximants and restrictions.

use super::iteration::Approach;
use super::topology::subsets;
use crate::engine::Limit::Exact;
use crate::kernel::{Dist, HistorySet, Kind, Monad, Prob, Program, Result, Semantics};
use crate::kernel::{denote, filtered};
use crate::laws::Law;
use crate::laws::confirm::{ENGINE, LENGTH, Limit, approximant, below, budget, chain, histories};
use crate::laws::confirm::{half_to_the, limit, order, run, variation};
use crate::laws::draw::*;
use crate::laws::extension::expectation_rises;
use crate::laws::related::{monotone, nested, rising};
use crate::laws::trial::{at_most, forall, same};

/// The program \[p\]ₙ.
fn truncate(p: &Program, n: u32) -> Result<Program> {
    let parts = p.kind().children().map(|q| truncate(q, n)).collect::<Result<Vec<_>>>()?;
    Ok(match p.kind() {
        Kind::Star(_) => Program::seq(parts).unroll(n),
        Kind::Unroll(_, k) => Program::seq(parts).unroll(*k),
        Kind::Par(_) => Program::par(parts),
        Kind::Seq(_) => Program::seq(parts),
        Kind::Choice(all) => Program::choose(all.iter().map(|(r, _)| r.clone()).zip(parts))?,
        _ => p.clone(),
    })
}

/// ⟦p⟧ₙ(a) by the kernel's evaluator, restricted as limits are.
fn short(p: &Program, n: u32, a: &HistorySet) -> Result<Dist> {
    denote(p, a, Semantics { n: Some(n), max_len: Some(LENGTH) }, &budget())
}

pub(super) fn laws() -> Vec<Law> {
    vec![
        Law::new(
            "approximants-are-programs",
            &["sec:approx"],
            "⟦p⟧ₙ = ⟦[p]ₙ⟧, where [p]ₙ has q⁽ⁿ⁾ for each q*, in the kernel and in the engine",
            forall!((looping, up_to(2), input), |p, n, a| {
                let mu: Dist = approximant(&p, n, &a)?;
                same(&mu, &run(&truncate(&p, n)?, &a)?)?;
                same(&mu, &ENGINE.certify(&p, &a, Semantics::approximant(n))?.0)?;
                Ok(mu.len() > 1)
            }),
        ),
        Law::new(
            "approximants-rise-below-the-limit",
            &["thm:finite-approx"],
            "⟦p⟧₀ ⊑ ⟦p⟧₁ ⊑ ⟦p⟧₂ ⊑ ⟦p⟧",
            forall!((looping, input), |p, a| {
                chain(&[short(&p, 0, &a)?, short(&p, 1, &a)?, short(&p, 2, &a)?, limit(&p, &a)?])
            }),
        ),
        Law::new(
            "approximants-reach-the-limit",
            &["thm:finite-approx", "thm:cpo"],
            "⟦p⟧ₙ is within O(1/n) of ⟦p⟧ on every event about short histories",
            forall!((looping, input), |p, a| {
                let Approach { first, late, limit, bound } = Approach::of(&p, &a)?;
                below(&late, &limit)?;
                at_most(&variation(&late, &limit), &bound)?;
                Ok(variation(&first, &limit) > bound)
            }),
        ),
        Law::new(
            "expectations-rise",
            &["thm:expectation-approx"],
            "E[Q] under μ >>= ⟦p⟧ₙ rises with n and stays below E[Q] under μ >>= ⟦p⟧",
            forall!((looping, input, input, probability, monotone), |p, a, b, r, query| {
                let mu = Dist::dirac(a).convex(&r, &Dist::dirac(b));
                let outputs = (0..3).map(|n| mu.then(&budget(), |a| short(&p, n, a)));
                let outputs = outputs.chain([mu.then(&budget(), |a| limit(&p, a))]);
                expectation_rises(&query, &outputs.collect::<Result<Vec<_>>>()?)
            }),
        ),
        Law::new(
            "scott-queries-converge",
            &["thm:expectation-approx", "thm:int-continuous"],
            "E[Q] under ⟦p⟧ₙ is within O(1/n) of the limit that `pnk expect` gives",
            forall!((looping, input, monotone), |p, a, query| {
                let Approach { first, late, limit, bound } = Approach::of(&p, &a)?;
                let value = limit.expect(|c| query.of(c));
                let found = ENGINE.expect(&p, &a, &query, Semantics::restricted(LENGTH))?;
                same(found.limit, Exact(value.clone()))?;
                let range = &query.of(&histories(&limit))
                    - &late.support().map(|c| query.of(c)).min().unwrap_or_default();
                let shortfall = |mu: &Dist| &value - &mu.expect(|c| query.of(c));
                at_most(shortfall(&late), &range * &bound)?;
                Ok(shortfall(&first) > &range * &bound)
            }),
        ),
        Law::new(
            "inputs-approximate-too",
            &["sec:approx"],
            "μ|aₙ >>= ⟦p⟧ₙ rises with n and stays below μ >>= ⟦p⟧, for a₀ ⊆ a₁",
            forall!((coin, measure, nested), |body, mu, [a, b]| {
                let p = body.star();
                let at = |n, part| mu.restrict(part).then(&budget(), |c| short(&p, n, c));
                chain(&[at(1, &a)?, at(2, &b)?, mu.then(&budget(), |c| limit(&p, c))?])
            }),
        ),
        Law::new(
            "limits-restrict-exactly",
            &["sec:approx"],
            "dropping long histories after each step is the same as dropping them at the end",
            forall!((looping, star_free, input, up_to(2)), |p, q, a, len| {
                let len = len as usize;
                same(Limit::of(&q, &a, len)?.dist, run(&q, &a)?.restrict_len(len))?;
                let (long, cut) = (limit(&p, &a)?, Limit::of(&p, &a, len)?.dist);
                same(&cut, &long.restrict_len(len))?;
                Ok(len > 0 && cut != long)
            }),
        ),
        Law::new(
            "restriction-is-a-push-forward",
            &["lem:zz"],
            "μ|b = Σ μ(A_ab)·δ_a over a ⊆ b, and (μ|b)(B) = μ{c | c ∩ b ∈ B}",
            forall!((measure, small_set, mask), |mu, b, event| {
                let (sets, part) = (subsets(&b)?, mu.restrict(&b));
                same(&part, &Dist::new(sets.iter().map(|a| (a.clone(), mu.cantor(a, &b))))?)?;
                let inside = |c: &HistorySet| {
                    sets.iter().zip(0..).any(|(a, i)| a == c && event >> i & 1 == 1)
                };
                same(part.mass(inside), mu.mass(|c| inside(&c.intersection(&b))))?;
                Ok(part != mu && part.len() > 1)
            }),
        ),
        Law::new(
            "restrictions-compose",
            &["lem:zz"],
            "(μ|b)|d = μ|(b ∩ d)",
            forall!((measure, set, set), |mu, b, d| {
                let twice = mu.restrict(&b).restrict(&d);
                same(&twice, &mu.restrict(&b.intersection(&d)))?;
                Ok(twice != mu.restrict(&b) && twice != mu.restrict(&d))
            }),
        ),
        Law::new(
            "restrictions-rise",
            &["lem:zz"],
            "a ⊆ b ⇒ μ|a ⊑ μ|b ⊑ μ",
            forall!((measure, nested), |mu, [a, b]| chain(&[mu.restrict(&a), mu.restrict(&b), mu])),
        ),
        Law::new(
            "restriction-fixes-what-is-below",
            &["lem:zz"],
            "μ ⊑ δ_b iff μ = μ|b",
            forall!((measure, set), |mu, b| {
                let (part, top) = (mu.restrict(&b), Dist::dirac(b));
                same(order(&mu, &top)?.holds(), mu == part)?;
                Ok(below(&part, &top)? && mu != part)
            }),
        ),
        Law::new(
            "restriction-is-continuous",
            &["lem:zz"],
            "μ ⊑ ν ⇒ μ|b ⊑ ν|b, and a chain that nears ν restricts to one that nears ν|b",
            forall!((rising, set, up_to(30)), |[mu, _, nu], b, k| {
                let weight = half_to_the(k as usize);
                let near = mu.convex(&Prob::new(weight.clone())?, &nu).restrict(&b);
                at_most(variation(&near, &nu.restrict(&b)), weight)?;
                chain(&[mu.restrict(&b), near, nu.restrict(&b)])
            }),
        ),
        Law::new(
            "restrictions-are-directed",
            &["thm:directed"],
            "μ|a and μ|b are below μ|(a ∪ b), and μ|b = μ once b holds all that μ gives",
            forall!((measure, set, set), |mu, a, b| {
                same(&mu.restrict(&histories(&mu).union(&a)), &mu)?;
                let upper = mu.restrict(&a.union(&b));
                Ok(below(&mu.restrict(&a), &upper)? & below(&mu.restrict(&b), &upper)?)
            }),
        ),
        Law::new(
            "scaled-restrictions-are-way-below",
            &["thm:directed"],
            "r·μ|b + (1 − r)·δ_∅ ⊑ r·μ + (1 − r)·ρ for every ρ, though μ|b need not be",
            forall!((measure, set, measure, up_to(8)), |mu, b, rho, tenths| {
                let r = prob(tenths + 1, 10);
                let lower = mu.restrict(&b).convex(&r, &Dist::dirac(HistorySet::empty()));
                let nu = mu.convex(&r, &rho);
                below(&lower, &nu)?;
                Ok(!order(&mu.restrict(&b), &nu)?.holds())
            }),
        ),
        Law::new(
            "filter-is-restriction",
            &["cor:guarded"],
            "(P;b)(a) = P(a)|b, for the filter on a set and for a predicate",
            forall!((coin, guard, large_input), |p, t, a| {
                let mu = run(&p, &a)?;
                let b: HistorySet = approximant(&t, 0, &histories(&mu))?;
                let part = mu.restrict(&b);
                same(&run(&Program::seq([p, t]), &a)?, &part)?;
                same(&filtered(&a, |_| mu.clone(), &b)(&a), &part)?;
                Ok(!b.is_empty() && part != mu)
            }),
        ),
    ]
}
