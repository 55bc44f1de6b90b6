//! §5: the Cantor distance, and the sets B_b and A_ab. A family of sets is tested point by point:
//! c is in it if δ_c gives it mass.

use crate::engine::{Query, Weight};
use crate::kernel::{Dist, HistorySet, OpenSet, Program, Rational, Result};
use crate::laws::Law;
use crate::laws::confirm::{gap, half_to_the};
use crate::laws::draw::*;
use crate::laws::related::nested;
use crate::laws::trial::{at_most, ensure, forall, same};

/// c ∈ B_b.
fn in_basic(c: &HistorySet, b: &HistorySet) -> bool {
    !Dist::dirac(c.clone()).scott(b).is_zero()
}

/// c ∈ A_ab.
fn in_atom(c: &HistorySet, a: &HistorySet, b: &HistorySet) -> bool {
    !Dist::dirac(c.clone()).cantor(a, b).is_zero()
}

pub(super) fn subsets(b: &HistorySet) -> Result<Vec<HistorySet>> {
    Ok(basis(b)?.subsets().collect())
}

/// The sets c with a ⊆ c ⊆ b.
pub(super) fn between(a: &HistorySet, b: &HistorySet) -> Result<Vec<HistorySet>> {
    Ok(subsets(&b.difference(a))?.iter().map(|more| a.union(more)).collect())
}

/// H up to a length, where there are two packets.
pub(super) fn all_histories(max_len: u32) -> HistorySet {
    let of_length = |n: u32| (0..1u64 << n).map(move |bits| history((0..n).map(|i| bits >> i & 1)));
    (1..=max_len).flat_map(of_length).collect()
}

/// 2⁻ᵏ, where k is the length of the shortest history that `a` lacks, for `a` within length 3.
pub(super) fn shortest_missing(a: &HistorySet) -> Rational {
    a.distance(&a.union(&all_histories(4)))
}

pub(super) fn laws() -> Vec<Law> {
    vec![
        Law::new(
            "cantor-metric",
            &["sec:cantor"],
            "d is an ultrametric, and d(a, b) < 2⁻ⁿ iff a and b agree up to length n",
            forall!((set, set, set), |a, b, c| {
                same(a.distance(&b), b.distance(&a))?;
                same(a.distance(&b).is_zero(), a == b)?;
                at_most(a.distance(&c), a.distance(&b).max(b.distance(&c)))?;
                for n in 0..4 {
                    let [short_a, short_b] =
                        [&a, &b].map(|s| Dist::dirac(s.clone()).restrict_len(n));
                    same(a.distance(&b) < half_to_the(n), short_a == short_b)?;
                }
                Ok(a != b && b != c && a != c)
            }),
        ),
        Law::new(
            "counting-is-not-cantor-continuous",
            &["sec:overview", "sec:cantor"],
            "d({hₙ}, ∅) = 2⁻ⁿ, while |{hₙ}| stays 1 and its link count grows",
            forall!((up_to(30)), |laps| {
                let n = 2 * laps as usize + 1;
                let a = HistorySet::from(history((0..n as u64).map(|i| 1 + i % 2)));
                let [from, to] = [1, 2].map(|switch| Program::test(f(), switch));
                let (link, size) =
                    (Query::Sum(Weight::Crossings(from, to)), Query::Sum(Weight::One));
                same(a.distance(&HistorySet::empty()), half_to_the(n))?;
                same([size.of(&a), link.of(&a)], [1, laps as usize].map(number))?;
                Ok(laps > 0)
            }),
        ),
        Law::new(
            "shortest-missing-is-cantor-continuous",
            &["sec:cantor"],
            "|f(a) − f(b)| ≤ d(a, b), where f(a) = 2^−(least length of a history not in a)",
            forall!((up_to(3), mask, up_to(3), mask), |m, extra_a, n, extra_b| {
                let [a, b] = [(m, extra_a), (n, extra_b)].map(|(full, extra)| {
                    all_histories(full).union(&select(&all_histories(3), extra))
                });
                at_most(shortest_missing(&a), half_to_the(m as usize + 1))?;
                let change = gap(&shortest_missing(&a), &shortest_missing(&b));
                at_most(&change, &a.distance(&b))?;
                Ok(!change.is_zero())
            }),
        ),
        Law::new(
            "basic-opens-reverse-inclusion",
            &["eq:Bb"],
            "b ⊆ c ⇔ B_c ⊆ B_b",
            forall!((nested), |[small, large]| {
                let points = subsets(&large)?;
                for (b, c) in [(&small, &large), (&large, &small)] {
                    let included = points.iter().all(|x| !in_basic(x, c) || in_basic(x, b));
                    same(b.is_subset(c), included)?;
                }
                Ok(small != large)
            }),
        ),
        Law::new(
            "basic-opens-intersect",
            &["eq:Bb"],
            "B_b ∩ B_c = B_{b ∪ c}, and B_∅ is the whole space",
            forall!((set, set, measure), |b, c, mu| {
                for x in subsets(&b.union(&c))? {
                    same(in_basic(&x, &b) && in_basic(&x, &c), in_basic(&x, &b.union(&c)))?;
                }
                same(mu.scott(&HistorySet::empty()), Rational::one())?;
                Ok(!b.is_subset(&c) && !c.is_subset(&b))
            }),
        ),
        Law::new(
            "atoms-partition",
            &["eq:Bb", "eq:atoms"],
            "the A_ab partition the space, and A_ab = B_a − ⋃ B_c over a ⊂ c ⊆ b",
            forall!((small_set, set), |b, x| {
                let mut atoms = 0;
                for a in subsets(&b)? {
                    let larger = between(&a, &b)?.iter().any(|c| *c != a && in_basic(&x, c));
                    same(in_atom(&x, &a, &b), in_basic(&x, &a) && !larger)?;
                    atoms += usize::from(in_atom(&x, &a, &b));
                }
                same(atoms, 1)?;
                Ok(b.len() > 1 && !x.is_empty())
            }),
        ),
        Law::new(
            "sum-of-atoms",
            &["lem:sumofatoms"],
            "B_a is the disjoint union of the A_cb over a ⊆ c ⊆ b",
            forall!((small_set, measure), |b, mu| {
                for a in subsets(&b)? {
                    same(mu.scott(&a), between(&a, &b)?.iter().map(|c| mu.cantor(c, &b)).sum())?;
                }
                Ok(b.len() > 1 && mu.restrict(&b).len() > 1)
            }),
        ),
        Law::new(
            "scott-opens",
            &["sec:cantor", "lem:basic"],
            "⋃ B_a is up-closed, B_a separates a from what lacks it, and only 2^H contains ∅",
            forall!((small_set, small_set, nested), |first, second, [a, b]| {
                let open = OpenSet(vec![first.clone(), second.clone()]);
                same(open.contains(&b), in_basic(&b, &first) || in_basic(&b, &second))?;
                ensure(!open.contains(&a) || open.contains(&b), "the set is not up-closed")?;
                ensure(in_basic(&b, &b) && in_basic(&a, &b) == (a == b), "B_b does not separate")?;
                let everything = subsets(&first.union(&second))?.iter().all(|x| open.contains(x));
                same(open.contains(&HistorySet::empty()), everything)?;
                Ok(open.contains(&b) && a != b)
            }),
        ),
    ]
}
