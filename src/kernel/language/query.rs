//! Queries (§8): random variables on sets of histories.

use serde::{Deserialize, Serialize};

use crate::kernel::{History, HistorySet, Kind, Packet, Program, Rational};

/// A number for each history.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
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
    /// The number of packets, the head included.
    Length,
}

/// A query whose exact limit the engine knows how to look for. For any other function of a set,
/// use [`Dist::expect`](crate::kernel::Finite::expect) on the output distribution.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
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
    /// 1 if some head satisfies this predicate, and 0 otherwise.
    Exists(Program),
    /// 1 if every head satisfies this predicate, as on ∅, and 0 otherwise.
    Forall(Program),
    /// 1 if the value of a query compares so with a number, and 0 otherwise.
    Is(Box<Query>, Sign, Rational),
}

/// A way to compare two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Sign {
    /// `=`.
    Equal,
    /// `!=`.
    Unequal,
    /// `<`.
    Less,
    /// `<=`.
    AtMost,
    /// `>`.
    Greater,
    /// `>=`.
    AtLeast,
}

impl Sign {
    /// Whether `left` stands so to `right`.
    pub fn holds(self, left: &Rational, right: &Rational) -> bool {
        match self {
            Self::Equal => left == right,
            Self::Unequal => left != right,
            Self::Less => left < right,
            Self::AtMost => left <= right,
            Self::Greater => left > right,
            Self::AtLeast => left >= right,
        }
    }
}

/// Whether `packet` passes `t`. What is not a predicate passes nothing.
pub(crate) fn satisfies(packet: &Packet, t: &Program) -> bool {
    match t.kind() {
        Kind::Skip => true,
        Kind::Test(field, value) => packet.get(field) == value,
        Kind::Not(t) => !satisfies(packet, t),
        Kind::Par(ts) => ts.iter().any(|t| satisfies(packet, t)),
        Kind::Seq(ts) => ts.iter().all(|t| satisfies(packet, t)),
        _ => false,
    }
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
            Self::Length => history.len() as u64,
        }
    }

    /// The predicates that it tests.
    pub(crate) fn predicates(&self) -> Vec<&Program> {
        match self {
            Self::Matches(t) => vec![t],
            Self::Crossings(from, to) => vec![from, to],
            Self::One | Self::PathLength | Self::Length => Vec::new(),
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
            Self::Exists(t) => u64::from(a.iter().any(|h| satisfies(h.head(), t))).into(),
            Self::Forall(t) => u64::from(a.iter().all(|h| satisfies(h.head(), t))).into(),
            Self::Is(query, sign, number) => u64::from(sign.holds(&query.of(a), number)).into(),
        }
    }

    /// The predicates that it tests.
    pub(crate) fn predicates(&self) -> Vec<&Program> {
        match self {
            Self::NonEmpty | Self::Contains(_) => Vec::new(),
            Self::Sum(weight) | Self::Average(weight) => weight.predicates(),
            Self::Exists(t) | Self::Forall(t) => vec![t],
            Self::Is(query, ..) => query.predicates(),
        }
    }
}
