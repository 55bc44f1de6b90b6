//! Histories and sets of them: the points of the space 2^H (§4, §5).

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use im::Vector;
use num_bigint::BigInt;

use super::packet::from_ord;
use crate::kernel::{Field, Packet, Rational, Value};

/// A non-empty list of packets, newest first. Shorter histories sort first.
#[derive(Clone)]
pub struct History {
    head: Packet,
    /// What `dup` has recorded, newest first, unless that is nothing.
    tail: Option<Arc<Vector<Packet>>>,
}

#[allow(clippy::len_without_is_empty)]
impl History {
    /// The history of these packets, head first, unless there are none.
    pub fn new(packets: impl IntoIterator<Item = Packet>) -> Option<Self> {
        let mut packets = packets.into_iter().peekable();
        let head = packets.next()?;
        Some(Self { head, tail: packets.peek().is_some().then(|| Arc::new(packets.collect())) })
    }

    /// The packet's current state.
    pub fn head(&self) -> &Packet {
        &self.head
    }

    /// The number of packets, the head included.
    pub fn len(&self) -> usize {
        1 + self.tail.as_ref().map_or(0, |tail| tail.len())
    }

    /// The packets, head first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Packet> {
        (0..self.len()).map(|place| match &self.tail {
            Some(tail) if place > 0 => &tail[place - 1],
            _ => &self.head,
        })
    }

    /// π\[f := v\] :: h, from π :: h.
    pub fn with(&self, field: &Field, value: &Value) -> Self {
        Self { head: self.head.with(field, value), tail: self.tail.clone() }
    }

    /// π :: π :: h, from π :: h.
    pub fn dup(&self) -> Self {
        let mut tail = self.tail.as_deref().cloned().unwrap_or_default();
        tail.push_front(self.head.clone());
        Self { head: self.head.clone(), tail: Some(Arc::new(tail)) }
    }
}

impl From<Packet> for History {
    fn from(head: Packet) -> Self {
        Self { head, tail: None }
    }
}

impl Ord for History {
    fn cmp(&self, other: &Self) -> Ordering {
        let heads = self.len().cmp(&other.len()).then_with(|| self.head.cmp(&other.head));
        match (heads, &self.tail, &other.tail) {
            (Ordering::Equal, Some(a), Some(b)) if !Arc::ptr_eq(a, b) => {
                self.iter().skip(1).cmp(other.iter().skip(1))
            }
            _ => heads,
        }
    }
}
from_ord!(History, Debug);

impl fmt::Display for History {
    /// `[sw=2]::[sw=1]`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.iter().map(Packet::to_string).collect::<Vec<_>>().join("::"))
    }
}

/// A finite set of histories. `Ord` sorts sets by size and then by members; it is not inclusion.
#[derive(Clone, Default)]
pub struct HistorySet(
    /// The members in rising order, once each.
    Arc<[History]>,
);

impl HistorySet {
    /// ∅.
    pub fn empty() -> Self {
        Self::default()
    }

    /// The default input: one history of one packet whose fields are all 0.
    pub fn initial() -> Self {
        History::from(Packet::default()).into()
    }

    /// |a|.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// a = ∅.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The members, in order.
    pub fn iter(&self) -> impl Iterator<Item = &History> {
        self.0.iter()
    }

    /// h ∈ a.
    pub fn contains(&self, history: &History) -> bool {
        self.0.binary_search(history).is_ok()
    }

    /// a ⊆ b.
    pub fn is_subset(&self, other: &Self) -> bool {
        self.len() <= other.len() && self.iter().all(|h| other.contains(h))
    }

    /// a ∪ b.
    pub fn union(&self, other: &Self) -> Self {
        let (small, large) = if self.len() < other.len() { (self, other) } else { (other, self) };
        let (mut union, mut rest) = (Vec::new(), &large.0[..]);
        for history in small.iter() {
            if let Err(place) = rest.binary_search(history) {
                union.extend(rest[..place].iter().chain([history]).cloned());
                rest = &rest[place..];
            }
        }
        if union.is_empty() { large.clone() } else { Self([&union, rest].concat().into()) }
    }

    /// a ∩ b.
    pub fn intersection(&self, other: &Self) -> Self {
        self.filter(|h| other.contains(h))
    }

    /// a − b.
    pub fn difference(&self, other: &Self) -> Self {
        self.filter(|h| !other.contains(h))
    }

    /// {h ∈ a | keep(h)}.
    pub fn filter(&self, mut keep: impl FnMut(&History) -> bool) -> Self {
        let kept: Vec<History> = self.iter().filter(|h| keep(h)).cloned().collect();
        if kept.len() == self.len() { self.clone() } else { Self(kept.into()) }
    }

    /// {f(h) | h ∈ a}.
    pub fn map(&self, f: impl FnMut(&History) -> History) -> Self {
        self.iter().map(f).collect()
    }

    /// The Cantor distance (§5): 2⁻ⁿ if the shortest history in just one of the sets has length n,
    /// and 0 if the sets are equal.
    pub fn distance(&self, other: &Self) -> Rational {
        let apart = self.difference(other).union(&other.difference(self));
        let shortest = apart.iter().map(History::len).min();
        shortest.map_or_else(Rational::zero, |n| Rational::new(1, BigInt::from(1) << n))
    }
}

impl From<History> for HistorySet {
    fn from(history: History) -> Self {
        Self(Arc::new([history]))
    }
}

impl FromIterator<History> for HistorySet {
    fn from_iter<I: IntoIterator<Item = History>>(histories: I) -> Self {
        let mut members = Vec::from_iter(histories);
        members.sort();
        members.dedup();
        Self(members.into())
    }
}

impl Ord for HistorySet {
    fn cmp(&self, other: &Self) -> Ordering {
        match Arc::ptr_eq(&self.0, &other.0) {
            true => Ordering::Equal,
            false => self.len().cmp(&other.len()).then_with(|| self.0.cmp(&other.0)),
        }
    }
}
from_ord!(HistorySet, Debug);

impl fmt::Display for HistorySet {
    /// `{[sw=1], [sw=2]::[sw=1]}`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let members: Vec<_> = self.iter().map(History::to_string).collect();
        write!(f, "{{{}}}", members.join(", "))
    }
}
