//! §7 and Appendix E: iteration is the least fixpoint, and the limit of the original process.

use crate::kernel::{Dist, Finite, HistorySet, Program, Rational, Result, Semantics};
use crate::laws::Law;
use crate::laws::confirm::{ENGINE, LENGTH, Limit, approximant, chain, claim, gap, limit, run};
use crate::laws::draw::*;
use crate::laws::trial::{at_most, forall, same};

/// The program that makes every value of `f`. It is above each program that [`step`] draws.
pub(super) fn top() -> Program {
    Program::par((0..3).map(|v| Program::set(f(), v)).chain([Program::skip()]))
}

/// A limit, its first and a late approximant, and how far the late one can be from the limit.
pub(super) struct Approach {
    pub first: Dist,
    pub late: Dist,
    pub limit: Dist,
    pub bound: Rational,
}

impl Approach {
    /// The approximant is the first power of two whose bound is 1/8, and at most the 64th.
    pub fn of(p: &Program, a: &HistorySet) -> Result<Self> {
        let limit = Limit::of(p, a, LENGTH)?;
        let near = |n: &u32| limit.error_bound(p, *n) <= Rational::new(1, 8);
        let n = [8, 16, 32].into_iter().find(near).unwrap_or(64);
        let at = |n| ENGINE.eval(p, a, Semantics { n: Some(n), max_len: Some(LENGTH) });
        Ok(Self { first: at(0)?, late: at(n)?, bound: limit.error_bound(p, n), limit: limit.dist })
    }
}

pub(super) fn laws() -> Vec<Law> {
    vec![
        Law::new(
            "unrollings-rise",
            &["lem:star-approx-monotone-n"],
            "p⁽⁰⁾ = skip, p⁽ⁿ⁺¹⁾ = skip & p;p⁽ⁿ⁾, and m ≤ n ⇒ p⁽ᵐ⁾ ⊑ p⁽ⁿ⁾",
            forall!((coin, input), |p, a| {
                let (mut written, mut measures) = (Program::skip(), Vec::new());
                for n in 0..4 {
                    let mu = run(&p.clone().unroll(n), &a)?;
                    same(&mu, &run(&written, &a)?)?;
                    measures.push(mu);
                    written = Program::par([Program::skip(), Program::seq([p.clone(), written])]);
                }
                chain(&measures)
            }),
        ),
        Law::new(
            "star-is-a-fixpoint",
            &["thm:Steffensproof", "thm:star"],
            "p* = skip & p;p*, on exact limits",
            forall!((looping_or_coin, input), |p, a| {
                let star = p.clone().star();
                let rest = limit(&p, &a)?;
                let table = rest.support().map(|b| Ok((b.clone(), limit(&star, b)?)));
                let table = table.collect::<Result<std::collections::BTreeMap<_, _>>>()?;
                let skip = Dist::dirac(a.clone()).restrict_len(LENGTH);
                let mu = limit(&star, &a)?;
                same(&mu, &skip.par(&rest.bind(|b| table[b].clone())))?;
                Ok(mu != skip.par(&rest))
            }),
        ),
        Law::new(
            "star-is-the-least-fixpoint",
            &["thm:Steffensproof", "thm:star"],
            "skip & p;x ⊑ x ⇒ p* ⊑ x",
            forall!((recording, step, up_to(2), probability), |p, q, form, r| {
                // Each x adds to p* only what q makes, and the last two do so only by chance.
                let sometimes = Program::choice(r, q.clone(), Program::drop());
                let x = match form {
                    0 => Program::par([p.clone(), q]).star(),
                    1 => Program::par([p.clone(), sometimes]).star(),
                    _ => {
                        Program::seq([p.clone().star(), Program::par([Program::skip(), sometimes])])
                    }
                };
                let names = [("p", &p), ("x", &x)];
                claim("skip & p;x <= x", &names)?;
                Ok(claim("p* <= x", &names)?.not_above.is_some() && p.has_dup())
            }),
        ),
        Law::new(
            "star-is-the-process",
            &["thm:star"],
            "p⁽ⁿ⁾(c₀) is the law of c₀ ∪ … ∪ cₙ, where each cᵢ₊₁ is drawn from p(cᵢ)",
            forall!((coin, |g| 1 + up_to(2)(g), input), |p, n, a| {
                let mut process = Finite::dirac((a.clone(), a.clone()));
                for _ in 0..n {
                    let mut next = Vec::new();
                    for ((current, seen), r) in process.iter() {
                        let step = run(&p, current)?;
                        next.extend(step.iter().map(|(c, s)| ((c.clone(), seen.union(c)), r * s)));
                    }
                    process = Finite::new(next)?;
                }
                let mu: Dist = approximant(&p.star(), n, &a)?;
                same(&mu, &process.map(|(_, seen)| seen.clone()))?;
                Ok(n > 1 && mu.len() > 1)
            }),
        ),
        Law::new(
            "cantor-queries-converge",
            &["thm:approx", "thm:Steffensproof"],
            "∫ f d⟦p⟧ₙ is within O(1/n) of ∫ f d⟦p⟧ for Cantor-continuous f, monotone or not",
            forall!((looping, input, mask), |p, a, which| {
                let Approach { first, late, limit, bound } = Approach::of(&p, &a)?;
                let centre = limit.support().nth(which as usize % limit.len()).unwrap_or(&a);
                // The distance to a point, scaled to [0, 1].
                let integral = |mu: &Dist| mu.expect(|c| &number(2) * &c.distance(centre));
                at_most(&gap(&integral(&late), &integral(&limit)), &bound)?;
                Ok(gap(&integral(&first), &integral(&limit)) > bound)
            }),
        ),
        Law::new(
            "cantor-queries-separate",
            &["lem:separation"],
            "μ = ν iff they agree on the expected distance to each point",
            forall!((measure, measure, set, set, probability), |mu, rho, a, b, r| {
                // These two give each history the same chance, and differ only in the joint law.
                let halves = |a, b| Dist::dirac(a).convex(&prob(1, 2), &Dist::dirac(b));
                let together = halves(a.union(&b), a.intersection(&b)).convex(&r, &mu);
                let apart = halves(a, b).convex(&r, &mu);
                for (mu, nu) in [(&mu, &rho), (&together, &apart)] {
                    let agree = |a: &HistorySet| {
                        mu.expect(|c| c.distance(a)) == nu.expect(|c| c.distance(a))
                    };
                    same(mu.support().chain(nu.support()).all(agree), mu == nu)?;
                }
                Ok(mu != rho && together != apart)
            }),
        ),
    ]
}

fn looping_or_coin(g: &mut quickcheck::Gen) -> Program {
    if up_to(5)(g) == 0 { looping(g) } else { coin(g) }
}

/// A loop body that most often has a `dup`.
fn recording(g: &mut quickcheck::Gen) -> Program {
    let p = coin(g);
    if up_to(2)(g) == 0 { p } else { Program::seq([p, Program::dup()]) }
}
