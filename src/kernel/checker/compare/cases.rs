//! The rule that lets a few packets stand for all.
//!
//! A run looks at a packet only through its tests. Split on a field into each value for which the
//! programs test it, and `other`; leave the fields that are not split `unknown`. Both are values
//! that the programs never mention. If no run from such a packet can test an unknown field, every
//! packet of its case takes the same way on the same coins, and has the same outputs with its own
//! values put in. That is a monotone image, so it keeps the order.
//!
//! Sound by `accepted_cases_stand_for_all_packets` in Theorems.v.

use std::collections::{BTreeMap, BTreeSet};

use super::couplings::labelled;
use crate::kernel::checker::possible::Possible;
use crate::kernel::error::require;
use crate::kernel::{Budget, Field, History, Kind, Packet, Program, Result, Split, Value};
use crate::kernel::{HistorySet, Scope};

/// What two programs say of fields and values.
pub(crate) struct Vocabulary {
    /// The values that each field is tested for or set to.
    pub mentioned: BTreeMap<Field, BTreeSet<Value>>,
    /// The values that each field is tested for.
    pub tested: BTreeMap<Field, BTreeSet<Value>>,
    /// The least number that is not mentioned for any field.
    pub other: Value,
    /// The next such number.
    pub unknown: Value,
}

impl Vocabulary {
    pub(crate) fn of(programs: [&Program; 2]) -> Self {
        let (mut mentioned, mut tested) =
            <(BTreeMap<_, BTreeSet<_>>, BTreeMap<_, BTreeSet<_>>)>::default();
        Program::par(programs.map(Program::clone)).visit(|p| {
            if let Kind::Test(f, v) | Kind::Set(f, v) = p.kind() {
                mentioned.entry(f.clone()).or_default().insert(v.clone());
            }
            if let Kind::Test(f, v) = p.kind() {
                tested.entry(f.clone()).or_default().insert(v.clone());
            }
        });
        let used: BTreeSet<Value> = mentioned.values().flatten().cloned().collect();
        let mut fresh = (0..).map(Value::Nat).filter(|v| !used.contains(v));
        let [other, unknown] = [(); 2].map(|()| fresh.next().expect("there are more numbers"));
        Self { mentioned, tested, other, unknown }
    }

    /// The packet of the case in which nothing is split.
    pub(crate) fn blank(&self) -> Packet {
        self.mentioned.keys().map(|f| (f.clone(), self.unknown.clone())).collect()
    }

    /// The packets of the leaves of `split`, from left to right, if it leaves out no value.
    pub(crate) fn leaves(&self, split: Option<&Split>, budget: &Budget) -> Result<Vec<Packet>> {
        let (mut leaves, mut todo) = (Vec::new(), vec![(self.blank(), split)]);
        while let Some((packet, split)) = todo.pop() {
            budget.spend(64)?;
            let Some(Split { field, values, other }) = split else {
                leaves.push(packet);
                continue;
            };
            let listed: BTreeSet<&Value> = values.iter().map(|(v, _)| v).collect();
            let mut tested = self.tested.get(field).into_iter().flatten();
            require(tested.all(|v| listed.contains(v)), "a split leaves out a tested value")?;
            todo.push((packet.with(field, &self.other), other.as_deref()));
            todo.extend(
                values.iter().rev().map(|(v, below)| (packet.with(field, v), below.as_ref())),
            );
        }
        budget.hold(leaves.len(), 0).map(|()| leaves)
    }
}

/// The packets that stand for all others in both programs, if `split` shows that they do.
pub(super) fn check(
    programs: [&Program; 2],
    split: Option<&Split>,
    budget: &Budget,
) -> Result<Vec<Packet>> {
    let vocabulary = Vocabulary::of(programs);
    let leaves = vocabulary.leaves(split, budget)?;
    let mut possible = Possible::new(Some(vocabulary.unknown), budget);
    for p in programs {
        possible.run(p, leaves.iter().cloned().map(History::from).collect())?;
    }
    Ok(leaves)
}

/// The labelled inputs of every packet over the mentioned values and one more a field. These
/// stand for all with no split and no check.
pub(crate) fn deciding_inputs(
    programs: [&Program; 2],
    scope: Scope,
    budget: &Budget,
) -> Result<Vec<HistorySet>> {
    let mut mentioned = Vocabulary::of(programs).mentioned;
    let count = mentioned.values().fold(1usize, |count, vs| count.saturating_mul(vs.len() + 1));
    budget.hold(count, count).map_err(|e| e.at("too many packets to compare on"))?;
    let mut packets = vec![Packet::default()];
    for (field, values) in &mut mentioned {
        let fresh = (0..).map(Value::Nat).find(|v| !values.contains(v));
        values.extend(fresh);
        packets = packets.iter().flat_map(|pk| values.iter().map(|v| pk.with(field, v))).collect();
    }
    packets.sort();
    Ok(labelled(&packets, scope.per_packet))
}
