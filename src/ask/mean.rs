//! The expectation of a query, given an event.

use serde_json::{Value, json};

use super::Question;
use super::counter::{Counted, needs_counter, sees_counter};
use crate::Engine;
use crate::engine::Limit;
use crate::kernel::{Amount, Certificate, Error, ErrorKind, HistorySet, Program, Query, Rational};
use crate::kernel::{Result, Semantics};

/// The expected values of a query, given the event of a [`Question`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mean {
    /// The query.
    pub query: Query,
    /// The value in each approximant from n = 0 on, or none where the event has probability 0.
    pub approximants: Vec<Option<Rational>>,
    /// The value in the limit.
    pub limit: Limit,
    /// The probability of the event in the limit, if there is an event and that is known.
    pub evidence: Option<Rational>,
}

impl Mean {
    /// As `pnk expect --json` prints it.
    pub fn json(&self, question: &Question) -> Value {
        let rows = self.approximants.iter().enumerate();
        let mut json = json!({
            "query": self.query.to_string(),
            "monotone": self.query.is_monotone() && question.given.is_none(),
            "max_len": question.semantics.max_len,
            "approximants": rows.map(|(n, value)| json!({"n": n, "value": value})).collect::<Vec<_>>(),
            "limit": self.limit_json(),
        });
        if let Some(event) = &question.given {
            json["given"] = json!({"event": event.to_string(), "probability": self.evidence});
        }
        json
    }

    pub(crate) fn limit_json(&self) -> Value {
        match &self.limit {
            Limit::Exact(value) => json!(value),
            Limit::Infinite => json!("infinite"),
            Limit::Unknown(_) => Value::Null,
        }
    }
}

/// A value for each approximant, and then one for the limit.
#[derive(Clone)]
struct Series(Vec<Limit>);

impl Series {
    fn constant(value: Rational, question: &Question) -> Self {
        Self(vec![Limit::Exact(value); question.semantics.n.map_or(1, |n| n as usize + 2)])
    }

    /// `self + factor × other`. The factor is not negative, and is 0 only for a probability.
    fn plus(self, factor: &Rational, other: Self) -> Self {
        let sum = |pair| match pair {
            (Limit::Exact(a), Limit::Exact(b)) => Limit::Exact(a + factor * &b),
            (Limit::Infinite, _) | (_, Limit::Infinite) => Limit::Infinite,
            (Limit::Unknown(why), _) | (_, Limit::Unknown(why)) => Limit::Unknown(why),
        };
        Self(self.0.into_iter().zip(other.0).map(sum).collect())
    }
}

impl Engine {
    /// E\[query | event\], in the approximants 0 to `question.semantics.n` and in the limit. An event
    /// of probability 0 in the limit is an error.
    pub fn mean(&self, question: &Question, query: &Query) -> Result<Mean> {
        let plain = question.given.is_none() && !matches!(query, Query::Is(..));
        let (Series(totals), chances) = if plain {
            (self.series(question, &question.program, query)?, None)
        } else {
            let whole = [query].into_iter().chain(&question.given).any(sees_counter);
            let (totals, chances) = match !whole && self.is_single(question)? {
                true => self.by_filter(question, query)?,
                false => self.by_outcomes(question, query)?,
            };
            (totals, question.given.is_some().then_some(chances.0))
        };
        let evidence = chances.as_ref().and_then(|chances| exact(chances.last()?));
        let mut values: Vec<_> = match chances {
            Some(chances) => totals.into_iter().zip(chances).map(quotient).collect(),
            None => totals.into_iter().map(Some).collect(),
        };
        let limit = values.pop().flatten().ok_or_else(|| question.impossible())?;
        let approximants = values.iter().map(|value| exact(value.as_ref()?)).collect();
        Ok(Mean { query: query.clone(), approximants, limit, evidence })
    }

    /// The unconditional expectation on `program`, in place of the question's.
    fn series(&self, question: &Question, program: &Program, query: &Query) -> Result<Series> {
        let mut sum = None;
        for (input, weight) in question.input.iter() {
            let found = self.expect(program, input, query, question.semantics)?;
            let values = found.approximants.into_iter().map(Limit::Exact).chain([found.limit]);
            let before = sum.unwrap_or_else(|| Series::constant(Rational::zero(), question));
            sum = Some(before.plus(weight, Series(values.collect())));
        }
        sum.ok_or_else(|| Error::input("the input has no outcome"))
    }

    /// E\[query × event\] and P(event), if there is at most one history. The event is then a filter
    /// at the end of the program, and says by itself whether it holds of the empty set.
    fn by_filter(&self, question: &Question, query: &Query) -> Result<(Series, Series)> {
        let mut counted = Counted::new(question, std::slice::from_ref(query), self.limits());
        let filter =
            question.given.as_ref().map_or(Ok(Program::skip()), |event| counted.test(event))?;
        let summed = match query {
            Query::Sum(weight) | Query::Average(weight) => Query::Sum(weight.clone()),
            _ => Query::Exists(counted.test(query)?),
        };
        let (asked, empty) = (&counted.question, HistorySet::empty());
        let kept = Program::seq([asked.program.clone(), filter]);
        let mut totals = self.series(asked, &kept, &summed)?;
        let mut chances = self.series(asked, &kept, &Query::NonEmpty)?;
        if question.admits(&empty) {
            let none = self.series(question, &question.program, &Query::Forall(Program::drop()))?;
            totals = totals.plus(&query.of(&empty), none.clone());
            chances = chances.plus(&Rational::one(), none);
        }
        Ok((totals, chances))
    }

    /// The same from the outcomes themselves, of which the queries may see only a part.
    fn by_outcomes(&self, question: &Question, query: &Query) -> Result<(Series, Series)> {
        let sight = question.table(std::slice::from_ref(query)).sight();
        let at = |n| {
            let law =
                self.seen(&question.clone().under(Semantics { n, ..question.semantics }), sight)?;
            let total =
                law.expect(|a| if question.admits(a) { query.of(a) } else { Rational::zero() });
            Ok((Limit::Exact(total), Limit::Exact(law.mass(|a| question.admits(a)))))
        };
        let (mut pairs, budget) = (Vec::new(), self.limits().budget());
        for n in question.semantics.n.into_iter().flat_map(|last| 0..=last) {
            budget.spend(2000 + n as usize * question.program.size() as usize)?;
            pairs.push(at(Some(n)).map_err(|e: Error| e.at(format!("approximant {n}")))?);
        }
        pairs.push(match at(None) {
            Err(error) if error.is_refusal() => {
                (Limit::Unknown(error.clone()), Limit::Unknown(error))
            }
            pair => pair?,
        });
        let (totals, chances) = pairs.into_iter().unzip();
        Ok((Series(totals), Series(chances)))
    }

    /// A certificate, for [`Self::check`], of the known values of `means`, and of the probability of
    /// the event. Where a comparison such as `length >= 3` is asked of infinitely many histories, it
    /// is about the program with a field that counts, and about tests of that field.
    pub fn certify_means(&self, question: &Question, means: &[Mean]) -> Result<Certificate> {
        let compares = |query: &Query| matches!(query, Query::Is(..)) && needs_counter(query);
        let queries: Vec<_> = means.iter().map(|mean| mean.query.clone()).collect();
        if self.needs_counting(question)?
            && queries.iter().chain(&question.given).any(compares)
            && !queries.iter().chain(&question.given).any(sees_counter)
        {
            let mut counted = Counted::new(question, &queries, self.limits());
            let mut rewrite =
                |q: &Query| if compares(q) { counted.by_heads(q) } else { Ok(q.clone()) };
            let given = question.given.as_ref().map(&mut rewrite).transpose()?;
            let rewritten = |mean: &Mean| Ok(Mean { query: rewrite(&mean.query)?, ..mean.clone() });
            let means = means.iter().map(rewritten).collect::<Result<Vec<_>>>()?;
            return self.certify_means(&counted.question.given(given), &means);
        }
        let mut parts = Vec::new();
        for mean in means {
            let mut table = question.table(std::slice::from_ref(&mean.query));
            let approximants = (0..)
                .zip(&mean.approximants)
                .filter_map(|(n, v)| Some((Some(n), Amount::Finite(v.clone()?))));
            let limit = match &mean.limit {
                Limit::Exact(value) => Some((None, Amount::Finite(value.clone()))),
                Limit::Infinite => Some((None, Amount::Infinite)),
                Limit::Unknown(_) => None,
            };
            approximants
                .chain(limit)
                .for_each(|(n, value)| table.push(question.input.clone(), n, vec![value]));
            if !table.rows.is_empty() {
                parts.push(self.certify_expectations(&table)?);
            }
        }
        if let (Some(event), Some(chance)) =
            (&question.given, means.iter().find_map(|m| m.evidence.clone()))
        {
            let mut table = question.clone().given(None).table(std::slice::from_ref(event));
            table.push(question.input.clone(), None, vec![Amount::Finite(chance)]);
            parts.push(self.certify_expectations(&table)?);
        }
        match parts.is_empty() {
            true => {
                Err(Error::new(ErrorKind::Unbounded, "no value is known, so none is certified"))
            }
            false => Ok(Certificate::all(parts)),
        }
    }

    /// Whether the histories may be infinitely many, but come one at a time.
    pub(super) fn needs_counting(&self, question: &Question) -> Result<bool> {
        let Question { program, semantics, .. } = question;
        let endless = program.has_star() && program.has_dup() && semantics.max_len.is_none();
        Ok(endless && self.is_single(question)?)
    }
}

fn exact(value: &Limit) -> Option<Rational> {
    if let Limit::Exact(value) = value { Some(value.clone()) } else { None }
}

/// None if the chance is 0.
fn quotient((total, chance): (Limit, Limit)) -> Option<Limit> {
    match (total, chance) {
        (_, Limit::Exact(chance)) if chance.is_zero() => None,
        (Limit::Exact(total), Limit::Exact(chance)) => Some(Limit::Exact(total / chance)),
        (_, Limit::Unknown(why)) => Some(Limit::Unknown(why)),
        (total, _) => Some(total),
    }
}
