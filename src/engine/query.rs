//! Random variables on sets of histories.

use std::collections::BTreeSet;
use std::fmt;

use crate::kernel::{Error, Field, History, HistorySet, Kind, Packet, Program, Rational, Result};
use crate::limits::recurse;
use crate::syntax::{Definitions, diagnostic::nearest, parse_set, parse_source};
use crate::tree::mentions;
use crate::{Limits, Source};

/// A number for each history.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weight {
    /// 1.
    One,
    /// 1 if the head satisfies this predicate, and 0 otherwise.
    Matches(Program),
    /// The paper's path length, ⌊packets / 2⌋ + 1: the switches visited, if each link has two `dup`s.
    PathLength,
    /// How often a packet that satisfies the first predicate is directly followed by one that
    /// satisfies the second. The head counts as a packet.
    Crossings(Program, Program),
}

/// A query whose exact limit the engine knows how to look for. For any other function of a set,
/// use [`Dist::expect`](crate::kernel::Finite::expect) on the result of [`Engine::eval`](crate::Engine::eval).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Query {
    /// 1 if the set has a history, and 0 otherwise.
    NonEmpty,
    /// 1 if the set is in B_b, that is, includes this set b, and 0 otherwise.
    Contains(HistorySet),
    /// The sum of a weight over the histories.
    Sum(Weight),
    /// The paper's `lift_query_avg`: the mean of a weight over the histories, and 0 on ∅.
    Average(Weight),
}

/// Whether `packet` passes `t`. What is not a predicate passes nothing.
pub(crate) fn satisfies(packet: &Packet, t: &Program) -> bool {
    recurse(|| match t.kind() {
        Kind::Skip => true,
        Kind::Test(field, value) => packet.get(field) == value,
        Kind::Not(t) => !satisfies(packet, t),
        Kind::Par(ts) => ts.iter().any(|t| satisfies(packet, t)),
        Kind::Seq(ts) => ts.iter().all(|t| satisfies(packet, t)),
        _ => false,
    })
}

impl Weight {
    /// The weight of one history.
    pub fn of(&self, history: &History) -> u64 {
        match self {
            Self::One => 1,
            Self::Matches(t) => satisfies(history.head(), t).into(),
            Self::PathLength => history.len() as u64 / 2 + 1,
            Self::Crossings(from, to) => {
                let pairs = history.iter().zip(history.iter().skip(1));
                pairs
                    .filter(|(newer, older)| satisfies(older, from) && satisfies(newer, to))
                    .count() as u64
            }
        }
    }

    pub(super) fn predicates(&self) -> Vec<&Program> {
        match self {
            Self::Matches(t) => vec![t],
            Self::Crossings(from, to) => vec![from, to],
            Self::One | Self::PathLength => Vec::new(),
        }
    }
}

impl Query {
    /// The value on one set.
    pub fn of(&self, a: &HistorySet) -> Rational {
        let sum = |weight: &Weight| a.iter().map(|h| weight.of(h)).sum::<u64>();
        match self {
            Self::NonEmpty => u64::from(!a.is_empty()).into(),
            Self::Contains(b) => u64::from(b.is_subset(a)).into(),
            Self::Sum(weight) => sum(weight).into(),
            Self::Average(weight) => Rational::new(sum(weight), a.len().max(1)),
        }
    }

    /// Whether the value never falls as the set grows. Then the query is Scott-continuous, and its
    /// expectations rise along the approximants to the limit (§8). Otherwise nothing is promised.
    pub fn is_monotone(&self) -> bool {
        !matches!(self, Self::Average(weight) if *weight != Weight::One)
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
        let tested = mentions(self.weight().into_iter().flat_map(Weight::predicates));
        tested.into_keys().filter(|field| !known.contains(field)).collect()
    }

    pub(super) fn weight(&self) -> Option<&Weight> {
        match self {
            Self::Sum(weight) | Self::Average(weight) => Some(weight),
            Self::NonEmpty | Self::Contains(_) => None,
        }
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
        }
    }
}
