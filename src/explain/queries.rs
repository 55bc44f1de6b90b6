//! The expectations that rise beside the bars.

use serde::Serialize;

use super::measures::Measures;
use super::request::{Request, affordable};
use super::values::{Number, shortened};
use crate::engine::{Limit, Weight};
use crate::kernel::{History, Rational, Result, Semantics};
use crate::{Engine, Query};

/// How many queries are shown if none is asked for.
const MOST_CHOSEN: usize = 3;
/// The longest text of a history that such a query names.
const MOST_WRITTEN: usize = 60;

#[derive(Serialize)]
pub(super) struct Series {
    query: String,
    monotone: bool,
    /// The expectation under each approximant.
    values: Vec<Number>,
    limit: End,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum End {
    Exact { value: Number },
    Infinite,
    Unknown { why: String },
}

pub(super) fn section(
    engine: &Engine,
    request: &Request,
    measures: &Measures,
    candidates: &[History],
) -> Result<Vec<Series>> {
    let values = |query: &Query| -> Vec<Rational> {
        measures.approximants.iter().map(|mu| mu.expect(|a| query.of(a))).collect()
    };
    let limit = |query: &Query| -> Result<End> {
        if let Some(mu) = measures.whole() {
            return Ok(End::Exact { value: (&mu.expect(|a| query.of(a))).into() });
        }
        let semantics = Semantics { n: None, max_len: request.max_len };
        let found = engine.expect(&request.subject.program, &request.input(), query, semantics);
        let end = found.and_then(|expectation| match expectation.limit {
            Limit::Exact(value) => Ok(End::Exact { value: (&value).into() }),
            Limit::Infinite => Ok(End::Infinite),
            Limit::Unknown(error) => Err(error),
        });
        Ok(affordable(end)?.unwrap_or_else(|why| End::Unknown { why }))
    };
    let series = |query: &Query| {
        Ok(Series {
            query: shortened(&query.to_string(), 200),
            monotone: query.is_monotone(),
            values: values(query).iter().map(Number::from).collect(),
            limit: limit(query)?,
        })
    };
    match request.queries.is_empty() {
        true => telling(request, candidates, values).iter().map(series).collect(),
        false => request.queries.iter().map(series).collect(),
    }
}

/// A few queries whose `values` move, no two alike; if none moves, the two plainest.
fn telling(
    request: &Request,
    candidates: &[History],
    values: impl Fn(&Query) -> Vec<Rational>,
) -> Vec<Query> {
    let plain = [Query::NonEmpty, Query::Sum(Weight::One)];
    let paths = request.subject.program.has_dup().then_some(Query::Sum(Weight::PathLength));
    let short = candidates.iter().filter(|history| history.to_string().len() <= MOST_WRITTEN);
    let opens = short.map(|history| Query::Contains(history.clone().into()));
    let mut seen = Vec::new();
    let moves = |query: &Query| {
        let values = values(query);
        let fresh = values.first() != values.last() && !seen.contains(&values);
        seen.push(values);
        fresh
    };
    let all = plain.iter().cloned().chain(paths).chain(opens);
    let chosen: Vec<_> = all.filter(moves).take(MOST_CHOSEN).collect();
    if chosen.is_empty() { plain.into() } else { chosen }
}
