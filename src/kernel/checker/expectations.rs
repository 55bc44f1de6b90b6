//! A table of expected values, and what its queries can see. The rule for it is in `expect`.

use serde::{Deserialize, Serialize};

use super::law::Sight;
use super::walk::Memory;
use crate::kernel::{Dist, HistorySet, Program, Query, Rational, Weight};

/// The expected values of some queries on the output of a program.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Expectations {
    /// p.
    pub program: Program,
    /// The queries see only the histories of at most this many packets.
    pub max_len: Option<usize>,
    /// The columns of the table.
    pub queries: Vec<Query>,
    /// Each expectation is conditional on this query not being 0, which has positive probability.
    pub given: Option<Query>,
    /// The rows of the table.
    pub rows: Vec<Expected>,
}

/// The expected values on one input, in one approximant or in the limit.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Expected {
    /// The distribution of inputs.
    pub input: Dist,
    /// The approximant, or none for the limit.
    pub n: Option<u32>,
    /// One value for each query.
    pub values: Vec<Amount>,
}

/// An expected value.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Amount {
    /// More than any number.
    Infinite,
    /// This number.
    #[serde(untagged)]
    Finite(Rational),
}

fn sight(query: &Query) -> Sight {
    match query {
        Query::NonEmpty | Query::Exists(_) | Query::Forall(_) => Sight::Heads,
        Query::Contains(b) => Sight::of(b.iter()),
        Query::Sum(_) | Query::Average(_) => Sight::All,
        Query::Is(query, ..) => sight(query),
    }
}

/// Whether the value on a set of one history depends only on its head.
fn by_head(query: &Query) -> bool {
    match query {
        Query::NonEmpty | Query::Exists(_) | Query::Forall(_) => true,
        Query::Contains(_) => false,
        Query::Sum(w) | Query::Average(w) => matches!(w, Weight::One | Weight::Matches(_)),
        Query::Is(query, ..) => by_head(query),
    }
}

/// The weight that `query` sums over a set of one history, if it is such a sum.
pub(super) fn weight(query: &Query) -> Option<&Weight> {
    match query {
        Query::Sum(weight) | Query::Average(weight) => Some(weight),
        _ => None,
    }
}

impl Expectations {
    /// The queries, and the condition.
    pub(crate) fn asked(&self) -> impl Iterator<Item = &Query> {
        self.queries.iter().chain(&self.given)
    }

    /// How much of an outcome all of them depend on.
    pub(crate) fn sight(&self) -> Sight {
        let both = |a, b| match (a, b) {
            (Sight::Heads, Sight::Heads) => Sight::Heads,
            (Sight::Short(a), Sight::Short(b)) => Sight::Short(a.max(b)),
            _ => Sight::All,
        };
        self.asked().map(sight).reduce(both).unwrap_or(Sight::All)
    }

    /// Whether each value is the expectation of a sum over the histories.
    pub(crate) fn is_linear(&self) -> bool {
        self.given.is_none() && self.queries.iter().all(|query| matches!(query, Query::Sum(_)))
    }

    /// Whether, on at most one history, the condition depends on its head, and each query on its
    /// head and its pairs of adjacent packets.
    pub(crate) fn is_countable(&self) -> bool {
        let countable = |query: &Query| by_head(query) || weight(query).is_some();
        self.queries.iter().all(countable) && self.given.iter().all(by_head)
    }

    /// What the states of a walk must remember for these queries.
    pub(crate) fn memory(&self) -> Memory {
        let needed = |query: &Query| match query {
            Query::Sum(Weight::PathLength) | Query::Average(Weight::PathLength) => Memory::Parity,
            _ if by_head(query) => Memory::Head,
            _ => Memory::Pair,
        };
        self.queries.iter().map(needed).max().unwrap_or(Memory::Head)
    }

    /// The program whose walk is followed: if only matching heads are counted, it drops the others.
    pub(crate) fn walker(&self) -> Program {
        let counted = |query: &Query| match (query, &self.given) {
            (Query::Sum(Weight::Matches(t)), None) => Some(t.clone()),
            _ => None,
        };
        match self.queries.iter().map(counted).collect::<Option<Vec<_>>>() {
            Some(ts) => Program::seq([self.program.clone(), Program::par(ts)]),
            None => self.program.clone(),
        }
    }

    /// Whether the condition holds on the output `a`.
    pub(crate) fn admits(&self, a: &HistorySet) -> bool {
        self.given.as_ref().is_none_or(|event| !event.of(a).is_zero())
    }
}
