//! The distribution of a query.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Question;
use super::counter::{Counted, needs_counter, sees_counter};
use crate::Engine;
use crate::kernel::{Amount, Certificate, HistorySet, Query, Rational, Result, Sign, satisfies};

/// The distribution of a query, given the event of a [`Question`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Law {
    /// The values in rising order, each with its probability, which is not 0.
    pub values: Vec<(Rational, Rational)>,
    /// The values above this are not listed, if there are any.
    pub up_to: Option<u64>,
    /// Their probability.
    pub tail: Rational,
}

impl Law {
    /// How far an endless distribution is listed, unless more is asked for.
    pub const UP_TO: u64 = 20;

    fn new(weighted: impl IntoIterator<Item = (Rational, Rational)>, up_to: Option<u64>) -> Self {
        let (mut values, mut tail) = (BTreeMap::new(), Rational::zero());
        for (value, p) in weighted {
            let sum = match up_to.is_some_and(|last| value > last.into()) {
                true => &mut tail,
                false => values.entry(value).or_insert_with(Rational::zero),
            };
            *sum = &*sum + &p;
        }
        Self {
            values: values.into_iter().collect(),
            up_to: up_to.filter(|_| !tail.is_zero()),
            tail,
        }
    }

    /// For each listed value, the probability of it or a lower one.
    pub fn cumulative(&self) -> Vec<Rational> {
        let add = |sum: &mut Rational, (_, p): &(Rational, Rational)| {
            *sum = &*sum + p;
            Some(sum.clone())
        };
        self.values.iter().scan(Rational::zero(), add).collect()
    }
}

impl Engine {
    /// The distribution of `query`, with the values above `up_to` as one tail. It is exact even where
    /// the values are infinitely many, if the output has at most one history; then `up_to` is
    /// [`Law::UP_TO`] unless it is given.
    pub fn distribution(
        &self,
        question: &Question,
        query: &Query,
        up_to: Option<u64>,
    ) -> Result<Law> {
        let asked = || [query].into_iter().chain(&question.given);
        if asked().any(sees_counter) || !self.is_single(question)? {
            let law = self.seen(question, question.table(std::slice::from_ref(query)).sight())?;
            let law = question.condition(law)?;
            return Ok(Law::new(law.iter().map(|(a, p)| (query.of(a), p.clone())), up_to));
        }
        let endless = question.program.has_star() && question.semantics == crate::Semantics::LIMIT;
        let mut last = up_to.unwrap_or(Law::UP_TO);
        loop {
            let law = self.counted_law(question, query, last)?;
            if up_to.is_some() || endless || law.tail.is_zero() {
                return Ok(law);
            }
            last *= 4;
        }
    }

    fn counted_law(&self, question: &Question, query: &Query, up_to: u64) -> Result<Law> {
        let mut counted = Counted::new(question, std::slice::from_ref(query), self.limits());
        let given = question.given.as_ref().map(|event| counted.by_heads(event)).transpose()?;
        let cases = counted.cases(query, up_to)?;
        let fields: Vec<_> =
            crate::tree::mentions(cases.iter().map(|(_, t)| t)).into_keys().collect();
        let asked = counted.question.given(given);
        let reword =
            |error| if error == asked.impossible() { question.impossible() } else { error };
        let heads = self.marginal(&asked, &fields).map_err(reword)?;
        let value = |a: &HistorySet| {
            let case = |h: &crate::History| cases.iter().find(|(_, t)| satisfies(h.head(), t));
            a.iter().next().and_then(case).map_or_else(|| query.of(a), |(value, _)| value.clone())
        };
        Ok(Law::new(heads.iter().map(|(a, p)| (value(a), p.clone())), Some(up_to)))
    }

    /// A certificate, for [`Self::check`], of the probability of each value of `law` and of its tail.
    /// Where the histories are infinitely many, it is about the program with a field that counts.
    pub fn certify_law(
        &self,
        question: &Question,
        query: &Query,
        law: &Law,
    ) -> Result<Certificate> {
        let tail = law.up_to.map(|last| (Sign::Greater, Rational::from(last), &law.tail));
        let rows: Vec<_> = law
            .values
            .iter()
            .map(|(value, p)| (Sign::Equal, value.clone(), p))
            .chain(tail)
            .collect();
        let is = |(sign, value, _): &(Sign, Rational, _)| {
            Query::Is(Box::new(query.clone()), *sign, value.clone())
        };
        let (mut question, mut events) =
            (question.clone(), rows.iter().map(is).collect::<Vec<_>>());
        let asked = || [query].into_iter().chain(&question.given);
        let by_heads =
            question.table(std::slice::from_ref(query)).sight() == crate::kernel::Sight::Heads;
        if !by_heads
            && !asked().any(sees_counter)
            && question.semantics.n.is_none()
            && self.needs_counting(&question)?
        {
            let mut counted = Counted::new(&question, std::slice::from_ref(query), self.limits());
            let given = question.given.as_ref().map(|event| counted.by_heads(event)).transpose()?;
            let highest = law.values.last().and_then(|(value, _)| value.numer().try_into().ok());
            let last = law.up_to.or(highest).filter(|_| needs_counter(query)).unwrap_or(0);
            let (cases, on_empty) = (counted.cases(query, last)?, query.of(&HistorySet::empty()));
            let event = |(sign, value, _): &(Sign, Rational, _)| {
                let heads = cases.iter().filter(|(case, _)| sign.holds(case, value));
                let test = crate::Program::par(heads.map(|(_, t)| t.clone()));
                if sign.holds(&on_empty, value) { Query::Forall(test) } else { Query::Exists(test) }
            };
            (events, question) = (rows.iter().map(event).collect(), counted.question.given(given));
        }
        let mut table = question.table(&events);
        let values = rows.iter().map(|(_, _, p)| Amount::Finite(Rational::clone(p))).collect();
        table.push(question.input.clone(), question.semantics.n, values);
        self.certify_expectations(&table)
    }
}
