//! Queries as text, and what can be told of one without running it.

use std::collections::BTreeSet;
use std::fmt;

use crate::kernel::{
    Error, Field, History, HistorySet, Packet, Program, Query, Result, Sign, Weight,
};
use crate::syntax::{Definitions, diagnostic::nearest, parse_set, parse_source};
use crate::tree::mentions;
use crate::{Limits, Source};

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

    /// Reads `nonempty`, `size`, `count(PREDICATE)`, `path-length`, `crossings(FROM, TO)`,
    /// `contains(SET)` or `average(QUERY)`. Predicates may use the names in `known`.
    pub fn parse(text: &str, known: &Definitions, limits: &Limits) -> Result<Self> {
        let (name, argument) = call(text);
        match (name, argument) {
            ("nonempty" | "non-empty", None) => Ok(Self::NonEmpty),
            ("contains", Some(set)) => {
                parse_set(&Source::new("<query>", set), limits).map(Self::Contains)
            }
            ("average", Some(inner)) => weight(inner, known, limits).map(Self::Average),
            _ => weight(text, known, limits).map(Self::Sum),
        }
    }

    /// The fields that the query tests, and that neither `program` nor `input` mentions.
    pub(crate) fn unset_fields(&self, program: &Program, input: &HistorySet) -> Vec<Field> {
        let given = input.iter().flat_map(History::iter).flat_map(Packet::iter);
        let known: BTreeSet<_> =
            given.map(|(f, _)| f.clone()).chain(mentions([program]).into_keys()).collect();
        let tested = mentions(self.predicates());
        tested.into_keys().filter(|field| !known.contains(field)).collect()
    }
}

/// Splits `name(argument)`.
fn call(text: &str) -> (&str, Option<&str>) {
    let parts = text.trim().strip_suffix(')').and_then(|rest| rest.split_once('('));
    parts.map_or((text.trim(), None), |(name, argument)| (name.trim(), Some(argument)))
}

fn weight(text: &str, known: &Definitions, limits: &Limits) -> Result<Weight> {
    let predicate = |text: &str| {
        let t = parse_source(&Source::new("<query>", text.trim()), known, limits)?.program()?;
        let error =
            || Error::input(format!("`{:.40}` in the query is not a predicate", text.trim()));
        if t.is_predicate() { Ok(t) } else { Err(error()) }
    };
    let (name, argument) = call(text);
    match (name, argument, argument.and_then(|both| both.split_once(','))) {
        ("size" | "cardinality", None, _) => Ok(Weight::One),
        ("path-length" | "path_length", None, _) => Ok(Weight::PathLength),
        ("count", Some(t), _) => predicate(t).map(Weight::Matches),
        ("crossings", _, Some((from, to))) => {
            Ok(Weight::Crossings(predicate(from)?, predicate(to)?))
        }
        _ => {
            let names =
                ["nonempty", "size", "count", "path-length", "crossings", "contains", "average"];
            let guess = nearest(name, names).filter(|near| *near != name);
            Err(Error::input(format!(
                "`{text:.40}` is not a query{}. The sums are size, count(PREDICATE), path-length and \
                 crossings(FROM, TO); the others are nonempty, contains(SET) and average(SUM)",
                guess.map_or(String::new(), |near| format!(" (did you mean `{near}`?)")),
            )))
        }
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
