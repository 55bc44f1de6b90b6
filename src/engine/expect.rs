//! The expectation of a query at each approximant and, where it can be had, in the limit.

use dashu_ratio::RBig;

use super::census::{CensusOptions, Counts};
use super::eval::Evaluator;
use super::number::{export, import};
use super::{Engine, Query, Weight};
use crate::kernel::{Error, ErrorKind, History, HistorySet, Program, Rational};
use crate::kernel::{Result, Semantics, satisfies};
use crate::limits::with_stack;
use crate::tree::mentions;

/// The expected values of a query.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Expectation {
    /// The value under ⟦p⟧ₙ, from n = 0 on.
    pub approximants: Vec<Rational>,
    /// The value under ⟦p⟧.
    pub limit: Limit,
}

/// The expectation of a query under the exact limit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Limit {
    /// This value, exactly.
    Exact(Rational),
    /// The expectation is infinite.
    Infinite,
    /// It could not be computed, for this reason.
    Unknown(Error),
}

impl Engine {
    /// E\[query\] on the output of `program`: in the approximants 0 to `semantics.n`, if that is
    /// given, and in the limit. With `semantics.max_len`, the query sees only short histories.
    pub fn expect(
        &self,
        program: &Program,
        input: &HistorySet,
        query: &Query,
        semantics: Semantics,
    ) -> Result<Expectation> {
        self.limits.admit(program)?;
        if !query.predicates().into_iter().all(Program::is_predicate) {
            return Err(Error::input("a query can test packets with predicates only"));
        }
        if let (Some(history), 1, None) = (input.iter().next(), input.len(), semantics.max_len)
            && let Some(found) = self.by_census(program, history, query, semantics.n)?
        {
            return Ok(found);
        }

        // Whether any history survives does not depend on the tails, and whether b is included
        // does not depend on longer histories. So both are exact for every program.
        let forget = *query == Query::NonEmpty && semantics.max_len.is_none();
        let needed = match query {
            Query::Contains(b) => Some(b.iter().map(History::len).max().unwrap_or(0)),
            _ => None,
        };
        let max_len = needed.into_iter().chain(semantics.max_len).min();
        let value = |n, budget| {
            let mut evaluator =
                Evaluator::compile(program, forget, Semantics { n, max_len }, &self.limits, budget);
            let mu = with_stack(program.depth(), || evaluator.run(input))?;
            budget.spend(2000 + program.size().min(1 << 20) as usize)?;
            let terms = mu.iter().map(|(a, p)| import(&query.of(a)) * import(p));
            Ok(export(&terms.fold(RBig::ZERO, |sum, term| sum + term)))
        };
        let budgets = [self.limits.budget(), self.limits.budget()];
        let at =
            |n| value(Some(n), &budgets[0]).map_err(|e: Error| e.at(format!("approximant {n}")));
        let approximants =
            semantics.n.into_iter().flat_map(|last| 0..=last).map(at).collect::<Result<_>>()?;
        let limit = match value(None, &budgets[1]) {
            Ok(value) => Limit::Exact(value),
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            Err(error) if error.kind() == ErrorKind::Unbounded => Limit::Unknown(Error::new(
                ErrorKind::Unbounded,
                "a loop can `dup` for ever, and this is not one packet's walk from an input of one \
                 history; the approximants (-n N), and the limit for short histories \
                 (--max-len L), are exact all the same",
            )),
            Err(error) => Limit::Unknown(error),
        };
        Ok(Expectation { approximants, limit })
    }

    /// The expectation, if the program is the walk of one packet and the query a sum over it.
    fn by_census(
        &self,
        program: &Program,
        input: &History,
        query: &Query,
        n: Option<u32>,
    ) -> Result<Option<Expectation>> {
        let weight = match query {
            Query::NonEmpty => &Weight::One,
            Query::Sum(weight) | Query::Average(weight) => weight,
            _ => return Ok(None),
        };
        let (mut program, mut options) =
            (program.clone(), CensusOptions { approximants: n, ..Default::default() });
        match weight {
            Weight::One => {}
            Weight::Matches(t) if matches!(query, Query::Sum(_)) => {
                program = Program::seq([program, t.clone()])
            }
            _ => options.fields = Some(mentions(weight.predicates()).into_keys().collect()),
        }
        options.parity = *weight == Weight::PathLength;
        let census = match self.census(&program, input, &options) {
            // The one level that `; t` adds may be one too many.
            Err(error) if matches!(error.kind(), ErrorKind::Limit("nesting" | "size")) => None,
            census => census?,
        };
        // On at most one history, each of the other queries is a sum too.
        let Some(census) = census.filter(|c| c.at_most_one || matches!(query, Query::Sum(_)))
        else {
            return Ok(None);
        };
        let value = |counts: &Counts| {
            export(&match weight {
                Weight::Matches(t) if options.fields.is_some() => {
                    total(counts.heads.iter().filter(|(at, _)| satisfies(at, t)))
                }
                Weight::One | Weight::Matches(_) => counts.count.clone(),
                Weight::Length => total(counts.hops.iter()) + &counts.count,
                Weight::PathLength => {
                    (total(counts.hops.iter()) + &counts.even) / RBig::from(2u8) + &counts.count
                }
                Weight::Crossings(from, to) => {
                    total(counts.hops.iter().filter(|((older, newer), _)| {
                        satisfies(older, from) && satisfies(newer, to)
                    }))
                }
            })
        };
        let limit = match (&census.limit, weight) {
            (Some(counts), _) => Limit::Exact(value(counts)),
            (None, Weight::Crossings(..)) => Limit::Unknown(Error::new(
                ErrorKind::Unbounded,
                "the output can have infinitely many histories",
            )),
            (None, _) => Limit::Infinite,
        };
        Ok(Some(Expectation {
            approximants: census.approximants.iter().map(value).collect(),
            limit,
        }))
    }
}

fn total<'a, K>(rows: impl Iterator<Item = (K, &'a RBig)>) -> RBig {
    rows.fold(RBig::ZERO, |sum, (_, count)| sum + count)
}
