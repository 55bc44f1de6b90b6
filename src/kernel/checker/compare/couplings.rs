//! The rule that compares two programs by evaluating them.
//!
//! A packet π is run as the history π::π. The tail labels each output with the packet that it came
//! from. So the output on a set of such histories is the whole random function on these packets,
//! and the output on any other set of them is a monotone image of it.
//!
//! Sound by `accepted_coupling_proves_order_on_its_packets` and
//! `deciding_coupling_proves_order_on_all_inputs` in Theorems.v.

use crate::kernel::error::require;
use crate::kernel::{Checker, Dist, Field, History, HistorySet, Move, Packet, Program, Result};
use crate::kernel::{Scope, Semantics};

/// The labelled packets: each alone, or all in one set.
pub(crate) fn labelled(packets: &[Packet], alone: bool) -> Vec<HistorySet> {
    let all = packets.iter().map(|packet| History::from(packet.clone()).dup());
    if alone { all.map(HistorySet::from).collect() } else { vec![all.collect()] }
}

/// The semantics in which labelled packets are run: the label takes one place.
pub(crate) fn labelled_semantics(scope: Scope) -> Semantics {
    Semantics { n: None, max_len: scope.max_len.map(|max| max.saturating_add(1)) }
}

/// `mu` with the fields `modulo` set to 0 in every packet, but for the `spared` oldest ones.
pub(crate) fn ignoring(mu: Dist, modulo: &[Field], spared: usize) -> Dist {
    let blur = |h: &History| {
        let packets = h.iter().enumerate().map(|(i, packet)| match i + spared < h.len() {
            true => packet.without(modulo),
            false => packet.clone(),
        });
        History::new(packets).expect("as long as before")
    };
    if modulo.is_empty() { mu } else { mu.map(|a| a.map(blur)) }
}

/// Checks a coupling on each of the labelled `inputs`, and counts those on which neither output is
/// certain.
pub(super) fn check(
    [lower, upper]: [&Program; 2],
    modulo: &[Field],
    inputs: &[HistorySet],
    couplings: &[Vec<Move>],
    checker: &mut Checker<'_>,
) -> Result<usize> {
    require(inputs.len() == couplings.len(), "each deciding input needs one coupling")?;
    let mut uncertain = 0;
    for (a, coupling) in inputs.iter().zip(couplings) {
        let mu = ignoring(checker.run(lower, a)?, modulo, 1);
        let nu = ignoring(checker.run(upper, a)?, modulo, 1);
        mu.check_below(&nu, coupling)?;
        uncertain += usize::from(mu.len() > 1 && nu.len() > 1);
    }
    Ok(uncertain)
}
