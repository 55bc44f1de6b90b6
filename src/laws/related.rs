//! Inputs that stand in a relation. Each is built from parts that are free, so shrinking the parts
//! keeps the relation.

use quickcheck::{Arbitrary, Gen};

use super::draw;
use super::trial::{Input, inline};
use crate::arbitrary::{below, pick};
use crate::engine::{Query, Weight};
use crate::kernel::{Dist, HistorySet, Prob, Program, Rational};

macro_rules! shrinks_by_parts {
    ($($name:ident from $generate:ident),*) => {$(
        impl Arbitrary for $name {
            fn arbitrary(g: &mut Gen) -> Self {
                $generate(g)
            }
            fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
                Box::new(self.0.shrink().map(Self))
            }
        }
    )*};
}
shrinks_by_parts!(Nested from nested, Rising from rising, Ordered from ordered);

/// Sets a ⊆ b.
#[derive(Clone, Debug)]
pub(super) struct Nested((HistorySet, HistorySet));

pub(super) fn nested_from(g: &mut Gen, set: impl Fn(&mut Gen) -> HistorySet) -> Nested {
    Nested((set(g), set(g)))
}

pub(super) fn nested(g: &mut Gen) -> Nested {
    nested_from(g, draw::set)
}

pub(super) fn nested_inputs(g: &mut Gen) -> Nested {
    nested_from(g, draw::input)
}

impl Input for Nested {
    type Value = [HistorySet; 2];

    fn value(&self) -> Self::Value {
        let (a, more) = &self.0;
        [a.clone(), a.union(more)]
    }

    fn show(&self) -> Vec<String> {
        self.value().map(|a| a.to_string()).into()
    }
}

/// Measures μ ⊑ ν ⊑ ρ: each row is a weight less 1, a set, and what the set gains in two steps.
#[derive(Clone, Debug)]
pub(super) struct Rising(Vec<(u32, HistorySet, HistorySet, HistorySet)>);

pub(super) fn rising_on(g: &mut Gen, universe: &HistorySet) -> Rising {
    let row = |g: &mut Gen| {
        let [a, b, c, d] = [(); 4].map(|()| draw::subset(g, universe));
        (draw::up_to(3)(g), a, b.intersection(&c), d)
    };
    Rising((0..=below(g, 4)).map(|_| row(g)).collect())
}

pub(super) fn rising(g: &mut Gen) -> Rising {
    rising_on(g, &draw::universe())
}

impl Input for Rising {
    type Value = [Dist; 3];

    fn value(&self) -> Self::Value {
        let total: u32 = self.0.iter().map(|row| row.0 + 1).sum();
        [1, 2, 3].map(|steps| {
            let rows = self.0.iter().map(|(weight, a, b, c)| {
                let parts = [a, b, c].into_iter().take(steps);
                let set = parts.fold(HistorySet::empty(), |set, part| set.union(part));
                (set, Rational::new(weight + 1, total))
            });
            // Shrinking may leave no row.
            Dist::new(rows).unwrap_or_else(|_| Dist::dirac(HistorySet::empty()))
        })
    }

    fn show(&self) -> Vec<String> {
        self.value().iter().map(inline).collect()
    }
}

/// Programs p ⊑ q: the number of a reason, and its ingredients.
#[derive(Clone, Debug)]
pub(super) struct Ordered((u32, Program, Program, Program, Prob));

pub(super) fn ordered(g: &mut Gen) -> Ordered {
    let [p, q] = [(); 2].map(|()| if below(g, 3) == 0 { draw::small(g) } else { draw::step(g) });
    Ordered((draw::up_to(5)(g), p, q, draw::guard(g), draw::probability(g)))
}

impl Input for Ordered {
    type Value = [Program; 2];

    fn value(&self) -> Self::Value {
        let (reason, p, q, t, r) = self.0.clone();
        let both = Program::par([p.clone(), q.clone()]);
        match reason {
            0 => [Program::choice(r, p.clone(), Program::drop()), p],
            1 => [p, both],
            2 => [Program::seq([t, p.clone()]), p],
            3 => [Program::choice(r, p, q), both],
            4 => [Program::choice(r.clone(), p.clone(), q), Program::choice(r, p, both)],
            _ => [p.clone().unroll(1), both.star()],
        }
    }

    fn show(&self) -> Vec<String> {
        self.value().map(|p| p.to_string()).into()
    }
}

/// A Scott-continuous query.
#[derive(Clone, Debug)]
pub(super) struct Monotone(Query);

pub(super) fn monotone(g: &mut Gen) -> Monotone {
    let weights = [
        Weight::One,
        Weight::PathLength,
        Weight::Matches(draw::guard(g)),
        Weight::Crossings(Program::skip(), draw::guard(g)),
    ];
    Monotone(match below(g, 10) {
        0 => Query::NonEmpty,
        1 => Query::Contains(draw::history([below(g, 3) as u64]).into()),
        _ => Query::Sum(pick(g, &weights)),
    })
}

impl Arbitrary for Monotone {
    fn arbitrary(g: &mut Gen) -> Self {
        monotone(g)
    }
}

impl Input for Monotone {
    type Value = Query;

    fn value(&self) -> Query {
        self.0.clone()
    }

    fn show(&self) -> Vec<String> {
        vec![self.0.to_string()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::confirm::{compare, order};
    use crate::property::{Case, assert_holds};

    #[test]
    fn shrinking_keeps_each_relation() {
        assert_holds(
            10,
            10,
            Arbitrary::arbitrary,
            |(sets, measures, programs): &(Nested, Rising, Ordered)| {
                let mut kept = sets.shrink().map(|s| s.value()).all(|[a, b]| a.is_subset(&b));
                for [mu, nu, rho] in measures.shrink().take(20).map(|s| s.value()) {
                    kept &= order(&mu, &nu)?.holds() && order(&nu, &rho)?.holds();
                }
                for [p, q] in programs.shrink().take(8).map(|s| s.value()) {
                    kept &= compare(&p, &q).map_or(true, |found| found.not_below.is_none());
                }
                Ok(Case::same(kept, true, true))
            },
        );
    }
}
