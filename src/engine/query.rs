//! Queries as text, and what can be told of one without running it.

use std::fmt;

use crate::Limits;
use crate::kernel::{Query, Result, Sign, Weight};
use crate::syntax::{Definitions, Names, parse_question};

impl Query {
    /// Whether the value never falls as the set grows. Then the query is Scott-continuous, and its
    /// expectations rise along the approximants to the limit (§8). Otherwise nothing is promised.
    pub fn is_monotone(&self) -> bool {
        match self {
            Self::Average(weight) => *weight == Weight::One,
            Self::Forall(_) => false,
            Self::Is(query, sign, _) => {
                matches!(sign, Sign::Greater | Sign::AtLeast) && query.is_monotone()
            }
            _ => true,
        }
    }

    /// Reads `nonempty`, `exists(PREDICATE)`, `forall(PREDICATE)`, `contains(SET)`, `size`,
    /// `count(PREDICATE)`, `length`, `path-length`, `crossings(FROM, TO)` or `average(QUERY)`, or one
    /// of these with a sign and a number, as in `length >= 3`. Predicates may use the names in `known`.
    pub fn parse(text: &str, known: &Definitions, limits: &Limits) -> Result<Self> {
        Self::parse_with(text, &Names::default().with_definitions(known), limits)
    }

    /// [`Self::parse`] with every kind of name in scope.
    pub fn parse_with(text: &str, known: &Names, limits: &Limits) -> Result<Self> {
        parse_question(text, false, known, limits)
    }

    /// Reads a query that is 0 or 1. A predicate `t` stands for `exists(t)`.
    pub fn parse_event(text: &str, known: &Names, limits: &Limits) -> Result<Self> {
        parse_question(text, true, known, limits)
    }
}

impl fmt::Display for Weight {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::One => f.write_str("size"),
            Self::Matches(t) => write!(f, "count({t})"),
            Self::PathLength => f.write_str("path-length"),
            Self::Crossings(from, to) => write!(f, "crossings({from}, {to})"),
            Self::Length => f.write_str("length"),
        }
    }
}

impl fmt::Display for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NonEmpty => f.write_str("nonempty"),
            Self::Contains(b) => write!(f, "contains({b})"),
            Self::Sum(weight) => weight.fmt(f),
            Self::Average(weight) => write!(f, "average({weight})"),
            Self::Exists(t) => write!(f, "exists({t})"),
            Self::Forall(t) => write!(f, "forall({t})"),
            Self::Is(query, sign, number) if matches!(**query, Self::Is(..)) => {
                write!(f, "({query}) {sign} {number}")
            }
            Self::Is(query, sign, number) => write!(f, "{query} {sign} {number}"),
        }
    }
}

impl fmt::Display for Sign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Equal => "=",
            Self::Unequal => "!=",
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Greater => ">",
            Self::AtLeast => ">=",
        })
    }
}
