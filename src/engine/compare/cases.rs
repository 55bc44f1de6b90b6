//! Finds a few packets that stand for all, as the kernel's rule `cases` wants them.

use std::collections::{BTreeMap, BTreeSet};

use crate::kernel::{
    Budget, Field, History, Packet, Possible, Program, Result, Split, Value, Vocabulary,
};

/// Splits all packets into cases, each on the fields that a run from it tests. Gives the tree, and
/// the packet of each leaf.
pub(super) fn cases(
    programs: [&Program; 2],
    budget: &Budget,
) -> Result<(Option<Split>, Vec<Packet>)> {
    let vocabulary = Vocabulary::of(programs);
    let mut possible = Possible::new(Some(vocabulary.unknown.clone()), budget);
    let mut asked = |packets: &[Packet]| -> Result<Option<Field>> {
        let mut run =
            |p| possible.run(p, packets.iter().cloned().map(History::from).collect()).map(drop);
        let ran = programs.into_iter().try_for_each(&mut run);
        possible.asked.take().map_or_else(|| ran.map(|()| None), |field| Ok(Some(field)))
    };
    let (mut splits, mut level) = (BTreeMap::new(), vec![vocabulary.blank()]);
    // One run of a whole level shares its work, and most often shows that it is the last.
    while asked(&level)?.is_some() {
        for packet in std::mem::take(&mut level) {
            if let Some(field) = asked(std::slice::from_ref(&packet))? {
                let values = vocabulary.tested[&field].iter().chain([&vocabulary.other]);
                level.extend(values.map(|value| packet.with(&field, value)));
                budget.spend(64 * vocabulary.tested[&field].len())?;
                splits.insert(packet, field);
                budget
                    .hold(splits.len() + level.len(), 0)
                    .map_err(|e| e.at("too many packets to compare on"))?;
            }
        }
    }
    let split = tree(&vocabulary.blank(), &splits, &vocabulary);
    vocabulary.leaves(split.as_ref(), budget).map(|leaves| (split, leaves))
}

fn tree(
    packet: &Packet,
    splits: &BTreeMap<Packet, Field>,
    vocabulary: &Vocabulary,
) -> Option<Split> {
    let field = splits.get(packet)?;
    let below =
        |value| crate::limits::recurse(|| tree(&packet.with(field, value), splits, vocabulary));
    let values =
        vocabulary.tested[field].iter().map(|value| (value.clone(), below(value))).collect();
    Some(Split { field: field.clone(), values, other: below(&vocabulary.other).map(Box::new) })
}

/// A packet for each case, with the least number that is not mentioned for each value left open.
pub(super) fn representatives(programs: [&Program; 2], budget: &Budget) -> Result<Vec<Packet>> {
    let (leaves, vocabulary) = (cases(programs, budget)?.1, Vocabulary::of(programs));
    let fresh = |used: &BTreeSet<Value>| (0..).map(Value::Nat).find(|v| !used.contains(v));
    let fresh: Vec<_> =
        vocabulary.mentioned.iter().filter_map(|(f, used)| Some((f, fresh(used)?))).collect();
    let plain = |leaf: &Packet| {
        let value = |(field, fresh): &(&Field, Value)| match leaf.get(field) {
            open if [&vocabulary.other, &vocabulary.unknown].contains(&open) => {
                ((*field).clone(), fresh.clone())
            }
            value => ((*field).clone(), value.clone()),
        };
        fresh.iter().map(value).collect::<Packet>()
    };
    budget.spend(leaves.len() * 16 * fresh.len())?;
    Ok(leaves.iter().map(plain).collect::<BTreeSet<_>>().into_iter().collect())
}
