//! The rule for expected values of queries.
//!
//! With the chains of its loops, the checker evaluates the program as far
//! as the queries see, and sums over the outcomes. With a walk, a query is a sum over the heads and
//! the adjacent pairs of the outputs, which the census counts. With an endless walk, it is infinite.
//!
//! Sound by `accepted_expect_certificate_is_true` in Theorems.v.

use super::census::{Census, Table};
use super::expectations::weight;
use super::walk::{Course, Memory, Walk};
use crate::kernel::error::require;
use crate::kernel::{Amount, Budget, Expectations, Expected, Fraction, History, HistorySet};
use crate::kernel::{Checker, LoopProof};
use crate::kernel::{Packet, Program, Proof, Query, Rational, Result, Semantics};
use crate::kernel::{WalkState, Weight, satisfies};

/// For a walk whose parts have stars: their chains, and the approximant or the limit.
type Inner<'a> = Option<(&'a [LoopProof], Option<u32>)>;

impl Expectations {
    /// Pays for asking everything of `packets` packets.
    fn pay(&self, packets: usize, budget: &Budget) -> Result<()> {
        let predicates = self.asked().flat_map(Query::predicates).map(|t| t.size() as usize);
        budget.spend(
            packets.saturating_mul(predicates.fold(self.queries.len(), usize::saturating_add)),
        )
    }

    /// Succeeds if `proof` shows that every value is right.
    pub(super) fn check(&self, proof: &Proof, budget: &Budget) -> Result<()> {
        require(!self.queries.is_empty() && !self.rows.is_empty(), "the table is empty")?;
        let predicates = self.asked().flat_map(Query::predicates).all(Program::is_predicate);
        require(predicates, "a query tests what is not a predicate")?;
        let found = match proof {
            Proof::Walk(states) => self.count(&self.rows, states, None, budget),
            Proof::Nested { states, loops } => {
                // The inner stars are unrolled as often as the outer one, so each row has its walk.
                let own =
                    |row: &[Expected]| self.count(row, states, Some((loops, row[0].n)), budget);
                self.rows.chunks(1).map(own).collect::<Result<Vec<_>>>().map(|rows| rows.concat())
            }
            Proof::Endless(states) => self.diverge(states, budget),
            _ => self.rows.iter().map(|row| self.evaluate(row, proof, budget)).collect(),
        }?;
        let claimed = self.rows.iter().map(|row| &row.values);
        require(claimed.eq(&found), "a query has another expected value")
    }

    /// The values of a row, from the output distribution.
    fn evaluate(&self, row: &Expected, proof: &Proof, budget: &Budget) -> Result<Vec<Amount>> {
        let semantics = Semantics { n: row.n, max_len: self.max_len };
        let mu =
            self.sight().run(&self.program, &row.input, semantics).law(proof.chains()?, budget)?;
        let packets = mu.support().flat_map(HistorySet::iter).map(History::len);
        self.pay(packets.sum::<usize>() + mu.len(), budget)?;
        let admitted: Vec<_> = mu.iter().filter(|(a, _)| self.admits(a)).collect();
        let mass = total(admitted.iter().map(|(_, p)| ((*p).into(), Rational::one())), budget)?;
        let sum = |q: &Query| total(admitted.iter().map(|(a, p)| ((*p).into(), q.of(a))), budget);
        self.queries.iter().map(|query| conditional(sum(query)?, &mass)).collect()
    }

    fn course<'a>(
        &self,
        states: &'a [WalkState],
        inner: Inner<'_>,
        budget: &'a Budget,
    ) -> Result<Course<'a>> {
        let input = &self.rows[0].input;
        let alike = self.rows.iter().all(|row| row.input == *input);
        require(alike && self.max_len.is_none(), "a walk has one input, and no `max_len`")?;
        let parts = if inner.is_some() { Walk::nested } else { Walk::of }(&self.walker());
        let (loops, n) = inner.unwrap_or_default();
        let checker = &mut Checker::reading(loops, Semantics { n, max_len: None }, budget);
        let course = Course::of_parts(parts, checker, input, states, self.memory(), budget)?;
        self.pay(course.exits.iter().map(Vec::len).sum(), budget).map(|()| course)
    }

    /// The values of some rows, from a walk.
    fn count(
        &self,
        rows: &[Expected],
        states: &[WalkState],
        inner: Inner<'_>,
        budget: &Budget,
    ) -> Result<Vec<Vec<Amount>>> {
        require(self.is_countable(), "a query cannot be counted along a walk")?;
        let mut course = self.course(states, inner, budget)?;
        let sums = self.is_linear();
        require(sums || course.stops, "only sums can be counted on a walk with several outputs")?;

        // From here on the outputs are those that the condition admits.
        let all = course.exits.clone();
        for exit in &mut course.exits {
            exit.retain(|(h, _)| h.as_ref().is_some_and(|h| self.admits(&h.clone().into())));
        }
        let census = Census::new(&course, rows.iter().map(|row| row.n))?;
        let values = |&Expected { n, .. }: &Expected| {
            require(n.is_some() || census.trapped(&all).next().is_none(), "a trap has an output")?;
            let heads = census.heads(n, &course.exits, |h| (h.head().clone(), h.len() % 2 == 1))?;
            let mut hops = Table::new();
            if self.memory() != Memory::Head {
                hops = census.hops(n, Packet::clone)?;
            }
            self.pay(heads.len() + hops.len(), budget)?;
            // The chances that the condition holds without an output, and that it holds at all.
            let (mut nothing, mut mass) = (Rational::zero(), Rational::one());
            if !sums {
                if self.admits(&HistorySet::empty()) {
                    nothing = Rational::one() - census.count(n, &all)?.reduced();
                }
                mass = &nothing + &census.count(n, &course.exits)?.reduced();
            }
            let value = |query: &Query| {
                let heads = heads.iter().map(|(key, count)| (count.clone(), at_head(query, key)));
                let hops = hops.iter().map(|(key, count)| (count.clone(), at_pair(query, key)));
                let empty = ((&nothing).into(), query.of(&HistorySet::empty()));
                conditional(total(heads.chain(hops).chain([empty]), budget)?, &mass)
            };
            self.queries.iter().map(value).collect()
        };
        rows.iter().map(values).collect()
    }

    /// The values of all rows, if each is a limit of a sum to which outputs add for ever.
    fn diverge(&self, states: &[WalkState], budget: &Budget) -> Result<Vec<Vec<Amount>>> {
        let limits = self.is_linear() && self.rows.iter().all(|row| row.n.is_none());
        require(limits, "only the limit of a sum, without a condition, can be infinite")?;
        let course = self.course(states, None, budget)?;
        for query in &self.queries {
            course.check_endless(|h| !at_head(query, &(h.head().clone(), true)).is_zero())?;
        }
        Ok(vec![vec![Amount::Infinite; self.queries.len()]; self.rows.len()])
    }
}

/// What an output adds to `query` beside its pairs, by its head and whether its length is odd.
/// ⌊length/2⌋ + 1 is pairs/2 + 1 for an odd length, and ½ more for an even one.
fn at_head(query: &Query, (head, odd): &(Packet, bool)) -> Rational {
    match weight(query) {
        Some(Weight::PathLength) if !odd => Rational::new(3, 2),
        _ => query.of(&History::from(head.clone()).into()),
    }
}

/// What a pair of adjacent packets in an output adds to `query`.
fn at_pair(query: &Query, (older, newer): &(Packet, Packet)) -> Rational {
    match weight(query) {
        Some(Weight::Length) => Rational::one(),
        Some(Weight::PathLength) => Rational::new(1, 2),
        Some(Weight::Crossings(t, u)) if satisfies(older, t) && satisfies(newer, u) => {
            Rational::one()
        }
        _ => Rational::zero(),
    }
}

/// Σ mass·value, where no value is negative.
fn total(terms: impl Iterator<Item = (Fraction, Rational)>, budget: &Budget) -> Result<Rational> {
    let mut sum = Fraction::default();
    for (mass, value) in terms.filter(|(_, value)| !value.is_zero()) {
        sum.add(&mass.times(&(&value).into()), budget)?;
    }
    Ok(sum.reduced())
}

fn conditional(sum: Rational, mass: &Rational) -> Result<Amount> {
    require(!mass.is_zero(), "the condition has probability 0")?;
    Ok(Amount::Finite(&sum / mass))
}
