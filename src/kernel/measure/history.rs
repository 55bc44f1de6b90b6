//! Histories and sets of them: the points of the space 2^H (§4, §5).

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use im::{OrdSet, Vector};
use num_bigint::BigInt;

use super::packet::from_ord;
use crate::kernel::{Field, Packet, Rational, Value};

/// A non-empty list of packets, newest first. Shorter histories sort first.
#[derive(Clone)]
pub struct History(Arc<Vector<Packet>>);

#[allow(clippy::len_without_is_empty)]
impl History {
    /// The history of these packets, head first, unless there are none.
    pub fn new(packets: impl IntoIterator<Item = Packet>) -> Option<Self> {
        let packets: Vector<Packet> = packets.into_iter().collect();
        (!packets.is_empty()).then(|| Self(Arc::new(packets)))
    }

    /// The packet's current state.
    pub fn head(&self) -> &Packet {
        &self.0[0]
    }

    /// The number of packets, the head included.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The packets, head first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Packet> {
        self.0.iter()
    }

    /// π\[f := v\] :: h, from π :: h.
    pub fn with(&self, field: &Field, value: &Value) -> Self {
        Self(Arc::new(self.0.update(0, self.head().with(field, value))))
    }

    /// π :: π :: h, from π :: h.
    pub fn dup(&self) -> Self {
        let mut packets = Vector::clone(&self.0);
        packets.push_front(self.head().clone());
        Self(Arc::new(packets))
    }
}

impl From<Packet> for History {
    fn from(packet: Packet) -> Self {
        Self(Arc::new(Vector::unit(packet)))
    }
}

impl Ord for History {
    fn cmp(&self, other: &Self) -> Ordering {
        match Arc::ptr_eq(&self.0, &other.0) {
            true => Ordering::Equal,
            false => (self.len(), self.head())
                .cmp(&(other.len(), other.head()))
                .then_with(|| self.iter().skip(1).cmp(other.iter().skip(1))),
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
pub struct HistorySet(OrdSet<History>);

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
        self.0.contains(history)
    }

    /// a ⊆ b.
    pub fn is_subset(&self, other: &Self) -> bool {
        self.0.is_subset(&other.0)
    }

    /// a ∪ b.
    pub fn union(&self, other: &Self) -> Self {
        Self(self.0.clone().union(other.0.clone()))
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
        self.iter().filter(|h| keep(h)).cloned().collect()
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
        Self(OrdSet::unit(history))
    }
}

impl FromIterator<History> for HistorySet {
    fn from_iter<I: IntoIterator<Item = History>>(histories: I) -> Self {
        Self(histories.into_iter().collect())
    }
}

impl Ord for HistorySet {
    fn cmp(&self, other: &Self) -> Ordering {
        self.len().cmp(&other.len()).then_with(|| self.iter().cmp(other.iter()))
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
