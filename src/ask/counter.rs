//! Makes a query on one history a test on its head, by a field that counts along.
//!
//! The hop count of a random walk has infinitely many values, each on exponentially many histories.
//! With a counter that stops at k + 1, the chance of each value up to k and of the rest is a question
//! about heads, and those are finitely many.

use std::collections::{BTreeMap, BTreeSet};

use num_traits::ToPrimitive;

use super::Question;
use crate::engine::Limit;
use crate::flow::Chart;
use crate::kernel::{Budget, Field, History, HistorySet, Kind, Packet, Program, Query, Rational};
use crate::kernel::{Result, Semantics, Value, Weight, satisfies};
use crate::limits::recurse;
use crate::tree::{mentions, with_children};
use crate::{Engine, Limits};

impl Engine {
    /// Whether the output is known to have at most one history, in the limit and so before it.
    pub(super) fn is_single(&self, question: &Question) -> Result<bool> {
        let Question { program, input, semantics, .. } = question;
        if input.support().any(|a| a.len() > 1) {
            return Ok(false);
        }
        let modest = Budget::new(self.limits().work / 16, 0, 0);
        if Chart::of(program, self.limits(), &modest).is_ok() {
            return Ok(true);
        }
        // The size is at least 1 where the set is not empty, so equal means leave no room for 2.
        let limit = Semantics { n: None, ..*semantics };
        for a in input.support() {
            let size = self.expect(program, a, &Query::Sum(Weight::One), limit)?.limit;
            let few = matches!(&size, Limit::Exact(size) if *size <= Rational::one());
            if !few || size != self.expect(program, a, &Query::NonEmpty, limit)?.limit {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// The values that a query takes on one history, each with the heads on which it does.
pub(super) type Cases = Vec<(Rational, Program)>;

/// Whether the value of `query` on one history depends on more than its head.
pub(super) fn needs_counter(query: &Query) -> bool {
    match query {
        Query::Sum(weight) | Query::Average(weight) => {
            !matches!(weight, Weight::One | Weight::Matches(_))
        }
        Query::Is(inner, ..) => needs_counter(inner),
        _ => false,
    }
}

/// Whether `query` looks at whole packets, and so would see a counter.
pub(super) fn sees_counter(query: &Query) -> bool {
    match query {
        Query::Is(inner, ..) => sees_counter(inner),
        _ => matches!(query, Query::Contains(_)),
    }
}

/// A question whose output has at most one history, with the counters that were added to it.
pub(super) struct Counted<'a> {
    pub question: Question,
    taken: BTreeSet<Field>,
    limits: &'a Limits,
}

impl<'a> Counted<'a> {
    /// No counter will have a field of the question or of `queries`.
    pub fn new(question: &Question, queries: &[Query], limits: &'a Limits) -> Self {
        let tests = queries.iter().chain(&question.given).flat_map(Query::predicates);
        let packets = question.input.support().flat_map(HistorySet::iter).flat_map(History::iter);
        let given = packets.flat_map(Packet::iter).map(|(field, _)| field.clone());
        let taken = mentions(tests.chain([&question.program])).into_keys().chain(given).collect();
        Self { question: question.clone(), taken, limits }
    }

    fn fresh(&mut self, name: &str) -> Result<Field> {
        let mut field = Field::new(name)?;
        while !self.taken.insert(field.clone()) {
            field = Field::new(&format!("{field}'"))?;
        }
        Ok(field)
    }

    /// The heads of the histories on which `event` is not 0.
    pub fn test(&mut self, event: &Query) -> Result<Program> {
        let cases = self.cases(event, 0)?.into_iter();
        Ok(Program::par(cases.filter(|(value, _)| !value.is_zero()).map(|(_, heads)| heads)))
    }

    /// A query on heads that is 1 where `event` is not 0.
    pub fn by_heads(&mut self, event: &Query) -> Result<Query> {
        let test = self.test(event)?;
        Ok(if event.of(&HistorySet::empty()).is_zero() {
            Query::Exists(test)
        } else {
            Query::Forall(test)
        })
    }

    /// The cases of `query`. All values above `up_to` may be given as one of them.
    pub fn cases(&mut self, query: &Query, up_to: u64) -> Result<Cases> {
        let either = |t: &Program| {
            Ok(vec![(Rational::one(), t.clone()), (Rational::zero(), t.clone().negate()?)])
        };
        match query {
            Query::Is(inner, sign, number) => {
                let whole = (number.numer() / number.denom()).to_u64();
                let up_to = whole.unwrap_or(if number.is_negative() { 0 } else { u64::MAX });
                let verdict =
                    |(value, heads)| (u64::from(sign.holds(&value, number)).into(), heads);
                Ok(self.cases(inner, up_to)?.into_iter().map(verdict).collect())
            }
            Query::Exists(t) | Query::Forall(t) => either(t),
            Query::Sum(weight) | Query::Average(weight) => match weight {
                Weight::One => either(&Program::skip()),
                Weight::Matches(t) => either(t),
                _ => self.count(weight, up_to),
            },
            _ => either(&Program::skip()),
        }
    }

    fn count(&mut self, weight: &Weight, up_to: u64) -> Result<Cases> {
        self.limits.admit_size(up_to.saturating_mul(8))?;
        let (top, value): (_, fn(u64) -> u64) = match weight {
            Weight::PathLength => (2 * up_to, |packets| packets / 2 + 1),
            _ => (up_to + 1, |count| count),
        };
        let counter = self.fresh("count")?;
        let (is, set) =
            (|n| Program::test(counter.clone(), n), |n| Program::set(counter.clone(), n));
        let add = Program::par((0..=top).map(|n| Program::seq([is(n), set(top.min(n + 1))])));
        let Question { program, input, .. } = self.question.clone();
        let mut start: Box<dyn FnMut(&History) -> History> =
            Box::new(|h: &History| h.with(&counter, &Value::Nat(top.min(h.len() as u64))));
        let (mut step, mut last) = (Program::seq([Program::dup(), add.clone()]), None);
        if let Weight::Crossings(from, to) = weight {
            // A pair is counted when its newer packet is recorded, or is the head of the output.
            let flag = self.fresh("from")?;
            let crossed = Program::seq([Program::test(flag.clone(), 1), to.clone()]);
            let close = Program::if_then_else(crossed, add, Program::skip())?;
            let [on, off] = [1, 0].map(|value| Program::set(flag.clone(), value));
            let open = Program::if_then_else(from.clone(), on, off)?;
            (step, last) = (Program::seq([Program::dup(), close.clone(), open]), Some(close));
            let counter = counter.clone();
            start = Box::new(move |h: &History| match History::new(h.iter().skip(1).cloned()) {
                None => h.clone(),
                Some(tail) => h
                    .with(&counter, &Value::Nat(top.min(weight.of(&tail))))
                    .with(&flag, &Value::Nat(satisfies(tail.head(), from).into())),
            });
        }
        self.question.input = input.map(|a| a.map(&mut start));
        let counting = for_each_dup(&program, &step, &mut BTreeMap::new())?;
        self.question.program = Program::seq([counting].into_iter().chain(last));
        Ok((0..=top).map(|n| (value(n).into(), is(n))).collect())
    }
}

/// `p` with `step` for each `dup`. `done` holds the results so far, by address.
fn for_each_dup(
    p: &Program,
    step: &Program,
    done: &mut BTreeMap<usize, Program>,
) -> Result<Program> {
    if !p.has_dup() {
        return Ok(p.clone());
    } else if *p.kind() == Kind::Dup {
        return Ok(step.clone());
    } else if let Some(known) = done.get(&p.address()) {
        return Ok(known.clone());
    }
    let children = recurse(|| {
        p.kind().children().map(|q| for_each_dup(q, step, done)).collect::<Result<_>>()
    })?;
    let replaced = with_children(p, children)?;
    done.insert(p.address(), replaced.clone());
    Ok(replaced)
}
