//! Interned packets and histories with shared tails: a history is two numbers.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::number::{Lazy, export};
use super::symbols::{Interner, Symbols, intern};
use crate::Limits;
use crate::kernel::{Budget, Dist, Error, History, HistorySet, Packet, Result};

/// A packet, as its (field, value) pairs in order of field.
pub(super) type Entries = Vec<(u32, u32)>;

/// The value of `field` in a packet.
pub(super) fn get(entries: &[(u32, u32)], field: u32) -> u32 {
    entries.binary_search_by_key(&field, |entry| entry.0).map_or(0, |i| entries[i].1)
}

pub(super) fn set(entries: &mut Entries, field: u32, value: u32) {
    match (entries.binary_search_by_key(&field, |entry| entry.0), value) {
        (Ok(i), 0) => drop(entries.remove(i)),
        (Ok(i), _) => entries[i].1 = value,
        (Err(_), 0) => {}
        (Err(i), _) => entries.insert(i, (field, value)),
    }
}

/// A history: a packet, and 0 or one more than the number of the history that is its tail.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Trace {
    pub head: u32,
    pub tail: u32,
}

/// Sorted, without repeats.
pub(super) type Set = Vec<Trace>;

pub(super) fn normalised(mut traces: Vec<Trace>) -> Set {
    // The stable sort merges sorted runs in linear time.
    traces.sort();
    traces.dedup();
    traces
}

/// A distribution: distinct sets with positive weights.
pub(super) type Law = Vec<(Set, Lazy)>;

/// A [`Law`] being added up.
#[derive(Default)]
pub(super) struct Tally {
    weights: IndexMap<Set, Lazy, FxBuildHasher>,
    histories: usize,
}

impl Tally {
    pub fn add(&mut self, set: Set, weight: Lazy, budget: &Budget) -> Result<()> {
        let size = set.len();
        let total = self.weights.entry(set).or_insert_with(|| {
            self.histories += size;
            Lazy::default()
        });
        budget.spend(10 + size / 2 + total.add(weight))?;
        budget.hold(self.weights.len(), self.histories)
    }

    pub fn finish(mut self) -> Law {
        self.weights.values_mut().for_each(Lazy::tidy);
        self.weights.into_iter().collect()
    }
}

/// Every packet and tail of one computation.
pub(super) struct Store<'a> {
    symbols: Symbols,
    limits: &'a Limits,
    packets: Interner<Entries>,
    tails: Interner<Trace>,
    /// The length of each tail; the empty one is first.
    lengths: Vec<u32>,
    /// The tails, and the entries of the packets.
    cells: usize,
    exported_packets: FxHashMap<u32, Packet>,
    exported_histories: FxHashMap<Trace, History>,
}

impl<'a> Store<'a> {
    pub fn new(symbols: Symbols, limits: &'a Limits) -> Self {
        let (packets, tails, exported_packets, exported_histories) = Default::default();
        let (lengths, cells) = (vec![0], 0);
        Self {
            symbols,
            limits,
            packets,
            tails,
            lengths,
            cells,
            exported_packets,
            exported_histories,
        }
    }

    pub fn entries(&self, packet: u32) -> &[(u32, u32)] {
        &self.packets[packet as usize]
    }

    pub fn packet(&mut self, entries: &[(u32, u32)]) -> Result<u32> {
        if let Some(known) = self.packets.get_index_of(entries) {
            return Ok(known as u32);
        }
        self.limits.admit_states(self.packets.len() + 1, "distinct packets")?;
        self.grow(entries.len() / 8)?;
        Ok(intern(&mut self.packets, entries.to_vec()))
    }

    /// The tail that holds all of `trace`.
    pub fn record(&mut self, trace: Trace) -> Result<u32> {
        let (number, new) = self.tails.insert_full(trace);
        if new {
            self.lengths.push(self.len(trace) as u32);
            self.grow(1)?;
        }
        Ok(number as u32 + 1)
    }

    fn grow(&mut self, cells: usize) -> Result<()> {
        self.cells += cells;
        match self.cells <= self.limits.histories {
            true => Ok(()),
            false => Err(Error::limit("histories", self.limits.histories, "distinct histories")),
        }
    }

    pub fn len(&self, trace: Trace) -> usize {
        self.lengths[trace.tail as usize] as usize + 1
    }

    pub fn import(&mut self, a: &HistorySet) -> Result<Set> {
        let traces = a.iter().map(|history| {
            let mut trace = None;
            for packet in history.iter().rev() {
                let mut entries: Entries =
                    packet.iter().map(|(f, v)| self.symbols.entry(f, v)).collect();
                entries.sort_unstable();
                let tail = trace.map_or(Ok(0), |older| self.record(older))?;
                let head = self.packet(&entries)?;
                self.exported_packets.entry(head).or_insert_with(|| packet.clone());
                trace = Some(Trace { head, tail });
            }
            Ok(trace.expect("a history is not empty"))
        });
        traces.collect::<Result<_>>().map(normalised)
    }

    /// Refuses sets that would be too large to write out.
    pub fn admit<'s>(&self, sets: impl Iterator<Item = &'s Set>) -> Result<()> {
        let packets: usize = sets.flatten().map(|trace| self.len(*trace)).sum();
        match packets <= self.limits.histories {
            true => Ok(()),
            false => Err(Error::limit("histories", self.limits.histories, "packets in the result")),
        }
    }

    pub fn export_set(&mut self, set: &Set) -> HistorySet {
        set.iter().map(|trace| self.export_history(*trace)).collect()
    }

    pub fn export_history(&mut self, trace: Trace) -> History {
        let Self { symbols, packets, tails, exported_packets, .. } = self;
        let build = || {
            let older = |t: &Trace| t.tail.checked_sub(1).map(|number| tails[number as usize]);
            let history =
                std::iter::successors(Some(trace), older).map(|Trace { head, .. }| {
                    let build = || symbols.packet(packets[head as usize].iter().copied());
                    exported_packets.entry(head).or_insert_with(build).clone()
                });
            History::new(history).expect("a trace has a head")
        };
        self.exported_histories.entry(trace).or_insert_with(build).clone()
    }

    pub fn export(&mut self, law: Law, budget: &Budget) -> Result<Dist> {
        self.admit(law.iter().map(|(set, _)| set))?;
        let (mut total, mut outcomes) = (Lazy::default(), Vec::new());
        for (set, weight) in law {
            budget.spend(32 + 8 * set.len() + total.add(weight.clone()))?;
            outcomes.push((self.export_set(&set), export(&weight.reduced(budget)?)));
        }
        assert!(total.numer == total.denom, "the engine lost or made mass");
        Ok(Dist::from_normalised(outcomes))
    }
}
