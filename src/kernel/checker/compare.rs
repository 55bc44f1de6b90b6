//! The rule for comparing two programs on all inputs.
//!
//! Take every packet π over the values that the programs mention, and one fresh value a field, as
//! the history π::π. The tail labels each output with the packet that it came from, so the output
//! on this one set is the whole random function, and every other output is a monotone image of it.

use std::collections::{BTreeMap, BTreeSet};

use crate::kernel::error::require;
use crate::kernel::{
    Budget, Checker, Evidence, Field, History, HistorySet, Kind, LoopProof, Packet,
};
use crate::kernel::{Program, Relation, Result, Scope, Semantics, Value};

/// The inputs that decide the order in `scope`: one set, or each of its members alone.
pub(crate) fn deciding_inputs(
    programs: [&Program; 2],
    scope: Scope,
    budget: &Budget,
) -> Result<Vec<HistorySet>> {
    let mut mentioned = BTreeMap::<Field, BTreeSet<Value>>::new();
    Program::par(programs.map(Program::clone)).visit(|p| {
        if let Kind::Test(f, v) | Kind::Set(f, v) = p.kind() {
            mentioned.entry(f.clone()).or_default().insert(v.clone());
        }
    });
    let count = mentioned.values().fold(1usize, |count, vs| count.saturating_mul(vs.len() + 1));
    budget.hold(count, count).map_err(|e| e.at("too many packets to compare on"))?;
    let mut packets = vec![Packet::default()];
    for (field, values) in &mut mentioned {
        let fresh = (0..).map(Value::Nat).find(|v| !values.contains(v));
        values.extend(fresh);
        packets = packets.iter().flat_map(|pk| values.iter().map(|v| pk.with(field, v))).collect();
    }
    let all: HistorySet = packets.into_iter().map(|pk| History::from(pk).dup()).collect();
    Ok(if scope.per_packet { all.iter().cloned().map(Into::into).collect() } else { vec![all] })
}

/// The semantics in which the deciding inputs are run: their label takes one place.
pub(crate) fn deciding_semantics(scope: Scope) -> Semantics {
    Semantics { n: None, max_len: scope.max_len.map(|max| max.saturating_add(1)) }
}

/// The relation that the evidence on left ⊑ right and on right ⊑ left shows.
pub(super) fn check(
    [left, right]: [&Program; 2],
    scope: Scope,
    loops: &[LoopProof],
    [below, above]: [&Evidence; 2],
    budget: &Budget,
) -> Result<Relation> {
    let mut checker = Checker::reading(loops, deciding_semantics(scope), budget);
    let mut holds = |p: &Program, q: &Program, evidence: &Evidence| match evidence {
        Evidence::Couplings(couplings) => {
            let inputs = deciding_inputs([p, q], scope, budget)?;
            require(inputs.len() == couplings.len(), "each deciding input needs one coupling")?;
            for (a, coupling) in inputs.iter().zip(couplings) {
                checker.run(p, a)?.check_below(&checker.run(q, a)?, coupling)?;
            }
            Ok(true)
        }
        // Restriction is monotone, so an order that fails after it fails before it.
        Evidence::Counterexample { input, open } => {
            require(!scope.per_packet || input.len() == 1, "the input is not one history")?;
            checker.run(p, input)?.check_not_below(&checker.run(q, input)?, open).map(|()| false)
        }
    };
    Ok(Relation::of(holds(left, right, below)?, holds(right, left, above)?))
}
