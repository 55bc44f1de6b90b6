//! §6 and Appendices A, B and D: the order on measures and on kernels.

use std::collections::BTreeMap;

use crate::engine::Order;
use crate::kernel::{Dist, HistorySet, Move, OpenSet, Prob, Program, Rational, Relation, Result};
use crate::kernel::{Violation, filtered};
use crate::laws::Law;
use crate::laws::confirm::{below, chain, compare, half_to_the, histories, limit, order, run};
use crate::laws::draw::*;
use crate::laws::related::{nested_inputs, ordered, rising};
use crate::laws::trial::{ensure, forall, same};

/// The open sets that unions of B_a make, for outcomes a of μ. If any open set is more likely under
/// μ than under ν, one of these is.
fn opens(mu: &Dist) -> impl Iterator<Item = OpenSet> {
    (0..1u32 << mu.len()).map(|bits| {
        let chosen = mu.support().enumerate().filter(|(i, _)| bits >> i & 1 == 1);
        OpenSet(chosen.map(|(_, a)| a.clone()).collect())
    })
}

/// The coupling under which μ and ν are independent.
fn independent(mu: &Dist, nu: &Dist) -> Result<Vec<Move>> {
    let pairs = mu.bind(|a| nu.map(|b| (a.clone(), b.clone())));
    let entry = |((from, to), p): (&(HistorySet, HistorySet), &Rational)| {
        Ok(Move { from: from.clone(), to: to.clone(), p: Prob::new(p.clone())? })
    };
    pairs.iter().map(entry).collect()
}

/// The set of the packets with these values of `f`.
fn packets(values: &[u64]) -> HistorySet {
    values.iter().map(|v| history([*v])).collect()
}

fn halves(a: &[u64], b: &[u64]) -> Dist {
    Dist::dirac(packets(a)).convex(&prob(1, 2), &Dist::dirac(packets(b)))
}

/// μ₁, μ₂, μ₃ and ν₁, ν₂, ν₃ of Appendix A, where π, σ and τ have f = 1, 2 and 3.
pub(super) fn appendix_a() -> [[Dist; 3]; 2] {
    [
        [halves(&[1], &[2]), halves(&[2], &[3]), halves(&[3], &[1])],
        [halves(&[3], &[1, 2]), halves(&[1], &[2, 3]), halves(&[2], &[3, 1])],
    ]
}

/// P_r of Appendix B, where σ and τ have f = 1 and 2.
fn crossed_coins(r: &Prob) -> Program {
    let coin =
        |x: u64, y: u64| Program::choice(r.clone(), Program::set(f(), x), Program::set(f(), y));
    Program::par([coin(1, 2), coin(2, 1)])
}

pub(super) fn laws() -> Vec<Law> {
    vec![
        Law::new(
            "order-by-open-sets",
            &["sec:DCPO"],
            "a coupling that only adds histories exists iff μ(B) ≤ ν(B) for every open B",
            forall!((measure, rising, probability), |noise, [mu, _, upper], r| {
                let nu = upper.convex(&r, &noise);
                let mut dominated = true;
                for open in opens(&mu) {
                    let [left, right] = [&mu, &nu].map(|side| side.mass(|c| open.contains(c)));
                    same(mu.check_not_below(&nu, &open).is_ok(), left > right)?;
                    dominated &= left <= right;
                }
                same(order(&mu, &nu)?.holds(), dominated)?;
                Ok(mu.len() > 1 && mu != nu)
            }),
        ),
        Law::new(
            "couplings-show-one-pair",
            &["sec:DCPO"],
            "a coupling shows μ ⊑ ν only if it has those marginals and only adds histories",
            forall!((rising), |[mu, nu, rho]| {
                if let Order::Holds(coupling) = order(&mu, &nu)? {
                    same(mu.check_below(&rho, &coupling).is_ok(), nu == rho)?;
                    same(nu.check_below(&nu, &coupling).is_ok(), mu == nu)?;
                }
                let adds = mu.support().all(|a| rho.support().all(|b| a.is_subset(b)));
                same(mu.check_below(&rho, &independent(&mu, &rho)?).is_ok(), adds)?;
                Ok(mu != nu && nu != rho)
            }),
        ),
        Law::new(
            "order-is-a-preorder",
            &["thm:cpo"],
            "μ ⊑ μ, and μ ⊑ ν ⊑ ρ ⇒ μ ⊑ ρ",
            forall!((rising), |[mu, nu, rho]| {
                below(&mu, &mu)?;
                let strict = below(&mu, &nu)? & below(&nu, &rho)?;
                below(&mu, &rho).map(|_| strict)
            }),
        ),
        Law::new(
            "order-is-antisymmetric",
            &["thm:cpo"],
            "μ ⊑ ν ⊑ μ ⇒ μ = ν",
            forall!((rising), |[mu, nu, _]| {
                let strict = below(&mu, &nu)?;
                same(order(&nu, &mu)?.holds(), !strict)?;
                Ok(strict)
            }),
        ),
        Law::new(
            "order-has-bottom-and-top",
            &["thm:cpo"],
            "δ_∅ ⊑ μ ⊑ δ_H",
            forall!((measure), |mu| {
                let top = Dist::dirac(universe().union(&histories(&mu)));
                Ok(below(&Dist::dirac(HistorySet::empty()), &mu)? & below(&mu, &top)?)
            }),
        ),
        Law::new(
            "directed-sets-have-suprema",
            &["thm:cpo"],
            "if b is lost with chance ε and the rest with δ, the measures are directed, with supremum μ",
            forall!((measure, set, rising, probability), |mu, b, [_, _, rho], r| {
                let lossy = |i: usize, j: usize| -> Result<Dist> {
                    let (first, second) = (Prob::new(half_to_the(i))?, Prob::new(half_to_the(j))?);
                    let some = mu.map(|a| a.difference(&b)).convex(&first, &mu);
                    Ok(some.restrict(&b).convex(&second, &some))
                };
                let (left, right, late) = (lossy(1, 3)?, lossy(3, 1)?, lossy(40, 40)?);
                chain(&[left.clone(), lossy(3, 3)?, late.clone(), mu.clone()])?;
                below(&right, &lossy(3, 3)?)?;
                // Whatever is not above μ fails to be above a late member too, so μ is the least bound.
                for nu in [rho.convex(&r, &mu), rho.convex(&r, &mu.par(&rho)), lossy(20, 20)?] {
                    same(order(&late, &nu)?.holds(), order(&mu, &nu)?.holds())?;
                }
                Ok(!order(&left, &right)?.holds() && !order(&right, &left)?.holds())
            }),
        ),
        Law::new(
            "par-is-an-upper-bound",
            &["lem:upperbound"],
            "μ ⊑ μ & ν and ν ⊑ μ & ν",
            forall!((measure, measure), |mu, nu| {
                let both = mu.par(&nu);
                Ok(below(&mu, &both)? & below(&nu, &both)?)
            }),
        ),
        Law::new(
            "kernel-order-is-pointwise",
            &["lem:kernelorder"],
            "P ⊑ Q iff P(a) ⊑ Q(a) for all a, iff P(a, B) ≤ Q(a, B) for all a and open B",
            forall!((ordered, input), |[p, q], a| {
                let found = compare(&p, &q)?;
                same(&found.not_below, &None)?;
                let strict = below(&limit(&p, &a)?, &limit(&q, &a)?)?;
                match found.not_above {
                    None => ensure(!strict || !found.is_exact(), "equal programs differ on a")?,
                    Some(w) => {
                        let outputs = [limit(&p, &w.input)?, limit(&q, &w.input)?];
                        same(outputs.map(|mu| mu.mass(|c| w.open.contains(c))), [w.left, w.right])?;
                    }
                }
                Ok(strict)
            }),
        ),
        Law::new(
            "filters-approximate-a-kernel",
            &["thm:kernelDCPO"],
            "b;P;d rises with b and d, and is P on a once they hold a and its outputs",
            forall!((star_free, nested_inputs, mask, mask), |p, [b, a], some, more| {
                let table = BTreeMap::from([(&a, run(&p, &a)?), (&b, run(&p, &b)?)]);
                let through =
                    |b: &HistorySet, d: &HistorySet| filtered(b, |c| table[c].clone(), d)(&a);
                let all = histories(&table[&a]);
                let (d, larger) = (select(&all, some), select(&all, some | more));
                same(through(&b, &d), table[&b].map(|c| c.intersection(&d)))?;
                same(&through(&a, &all), &table[&a])?;
                chain(&[
                    through(&b, &d),
                    through(&b, &larger),
                    through(&a, &larger),
                    through(&a, &all),
                ])
            }),
        ),
        Law::new(
            "no-join",
            &["apx:nosemilattice"],
            "ν₃ and ½δ{π,σ} + ½δ{σ,τ} are above μ₁ and μ₂, and no measure lies between",
            forall!((probability, set), |r, extra| {
                let [[mu1, mu2, _], [.., nu3]] = appendix_a();
                let nu4 = halves(&[1, 2], &[2, 3]);
                // The union under a coupling of μ₁ and μ₂ is a mixture of ν₃ and ν₄.
                let rho = nu3.convex(&r, &nu4).map(|c| c.union(&extra.filter(|_| c.len() == 1)));
                for upper in [&nu3, &nu4, &rho] {
                    below(&mu1, upper)?;
                    below(&mu2, upper)?;
                }
                let least = order(&rho, &nu3)?.holds() && order(&rho, &nu4)?.holds();
                ensure(!least, "ρ is below both")?;
                // The bounds force these values on any join, and no measure has them.
                let basis = basis(&packets(&[1, 2, 3]))?;
                let forced = basis.subsets().map(|a| match a.len() {
                    0 | 1 => mu1.scott(&a).max(mu2.scott(&a)),
                    _ => nu3.scott(&a).min(nu4.scott(&a)),
                });
                let impossible = Violation::Negative { a: packets(&[]), sum: Rational::new(-1, 2) };
                same(basis.extend(&forced.collect::<Vec<_>>()), Err(impossible))?;
                Ok(rho != nu3 && rho != nu4)
            }),
        ),
        Law::new(
            "kernels-are-not-algebraic",
            &["apx:algebraic"],
            "P_r rises to P₁ on ½ ≤ r < 1, yet σ;P₁;{σ,τ} is below no such P_r",
            forall!((up_to(49), up_to(49), up_to(2)), |i, j, start| {
                let [r, s] = [i.min(j), i.max(j)].map(|k| prob(50 + k, 100));
                let [low, high, top] = [&r, &s, &prob(1, 1)].map(crossed_coins);
                let single = &*r * &*r.complement();
                let both = &Rational::one() - &(&single + &single);
                let weights = [(&[1][..], single.clone()), (&[2], single), (&[1, 2], both)];
                let expected = Dist::new(weights.map(|(set, p)| (packets(set), p)))?;
                same(run(&low, &packets(&[start.into()]))?, expected)?;
                same(compare(&low, &high)?.relation, Relation::of(true, i == j))?;
                same(compare(&high, &top)?.relation, Relation::Below)?;
                let [sigma, tau] = [1, 2].map(|v| Program::test(f(), v));
                let guarded = Program::seq([sigma.clone(), top, Program::par([sigma, tau])]);
                ensure(compare(&guarded, &high)?.not_below.is_some(), "σ;P₁;{σ,τ} ⊑ P_r")?;
                Ok(i != j)
            }),
        ),
    ]
}
