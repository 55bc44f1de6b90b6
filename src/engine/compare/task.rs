//! A comparison under way: the question, and what is known of each direction.

use std::cell::RefCell;

use serde::Serialize;

use super::Comparison;
use crate::kernel::{
    Field, History, HistorySet, Inequality, OpenSet, Program, Rational, Relation, Scope,
};

/// As a length: no bound.
pub(super) const EVERY_LENGTH: usize = usize::MAX;

/// An input and an open set that tell two programs apart. No history can be left out of the input,
/// and no generator, or history of one, out of the open set.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Witness {
    /// The input.
    pub input: HistorySet,
    /// The open set.
    pub open: OpenSet,
    /// The probability that the left program's output is in it.
    pub left: Rational,
    /// The same for the right program.
    pub right: Rational,
}

/// What is known of one direction.
#[derive(Clone, Default)]
struct Finding {
    witness: Option<Witness>,
    /// It holds on every single packet, for the outputs of at most this length.
    packets: usize,
    /// The same on all inputs.
    inputs: usize,
}

/// Two programs to compare. A direction is named by the position of its lower program.
pub(super) struct Task<'a> {
    pub programs: [&'a Program; 2],
    /// What is asked. It has a length only if a `dup` stands under a star.
    pub scope: Scope,
    pub modulo: &'a [Field],
    findings: RefCell<[Finding; 2]>,
}

impl<'a> Task<'a> {
    pub fn new(programs: [&'a Program; 2], scope: Scope, modulo: &'a [Field]) -> Self {
        let max_len = scope.max_len.filter(|_| programs.iter().any(|p| p.grows()));
        let task = Self {
            programs,
            scope: Scope { max_len, ..scope },
            modulo,
            findings: RefCell::default(),
        };
        if programs[0] == programs[1] {
            (0..2).for_each(|lower| task.holds(lower, EVERY_LENGTH, true));
        }
        task
    }

    pub fn grows(&self) -> bool {
        self.programs.iter().any(|p| p.grows())
    }

    pub fn inequality(&self, lower: usize) -> Inequality<'a> {
        let claim = Inequality { programs: self.programs, scope: self.scope, modulo: self.modulo };
        if lower == 0 { claim } else { claim.reversed() }
    }

    /// The length that is asked about.
    pub fn goal(&self) -> usize {
        self.scope.max_len.unwrap_or(EVERY_LENGTH)
    }

    /// The directions that are neither refuted nor shown up to `length`: on single packets, or
    /// else on the inputs that are asked about.
    pub fn open(&self, length: usize, per_packet: bool) -> Vec<usize> {
        let findings = self.findings.borrow();
        let is_open = |lower: &usize| {
            let Finding { witness, packets, inputs } = &findings[*lower];
            witness.is_none()
                && *(if per_packet || self.scope.per_packet { packets } else { inputs }) < length
        };
        (0..2).filter(is_open).collect()
    }

    /// Whether a direction is known to hold up to `length`, in the same sense.
    pub fn is_shown(&self, lower: usize, length: usize, per_packet: bool) -> bool {
        self.findings.borrow()[lower].witness.is_none()
            && !self.open(length, per_packet).contains(&lower)
    }

    pub fn is_settled(&self) -> bool {
        self.open(self.goal(), false).is_empty()
    }

    /// Notes that a direction holds on single packets up to `length`, and perhaps on all inputs.
    /// It does if one program has no choice.
    pub fn holds(&self, lower: usize, length: usize, on_all_inputs: bool) {
        let finding = &mut self.findings.borrow_mut()[lower];
        finding.packets = finding.packets.max(length);
        if on_all_inputs || !self.programs.iter().all(|p| p.has_choice()) {
            finding.inputs = finding.inputs.max(length);
        }
    }

    /// Notes a refutation within the length that is asked about.
    pub fn fails(&self, lower: usize, witness: Witness) {
        self.findings.borrow_mut()[lower].witness.get_or_insert(witness);
    }

    /// Notes a refutation on one packet by one history, where there is none by a shorter one.
    pub fn fails_first_at(&self, lower: usize, witness: Witness, lifts: bool) {
        let length =
            witness.open.0.iter().flat_map(|a| a.iter()).map(History::len).max().unwrap_or(0);
        match length <= self.goal() {
            true => self.fails(lower, witness),
            false => self.holds(lower, length - 1, lifts),
        }
    }

    #[cfg(test)]
    pub fn witnesses(&self) -> [Option<Witness>; 2] {
        self.findings.borrow().clone().map(|finding| finding.witness)
    }

    /// The verdict, unless nothing at all is known of a direction.
    pub fn conclude(self) -> Option<Comparison> {
        let (goal, asked, open) = (self.goal(), self.scope, self.open(self.goal(), false));
        let findings = self.findings.into_inner();
        let least = |length: fn(&Finding) -> usize| {
            open.iter().map(|&lower| length(&findings[lower])).min()
        };
        let within = |per_packet, length: usize| Scope {
            per_packet,
            max_len: Some(length.min(goal)).filter(|length| *length != EVERY_LENGTH),
        };
        let scope = match (least(|f| f.inputs), least(|f| f.packets)) {
            (Some(inputs @ 1..), _) if !asked.per_packet => within(false, inputs),
            (_, Some(packets @ 1..)) => within(true, packets),
            (None, _) => asked,
            _ => return None,
        };
        // A length that the caller gave is met or refused.
        if asked.max_len.is_some() && scope.max_len != asked.max_len {
            return None;
        }
        let reached = findings.each_ref().map(|f| match f.witness {
            Some(_) => [0, 0],
            None => [if asked.per_packet { f.packets } else { f.inputs }, f.packets],
        });
        let [not_below, not_above] = findings.map(|finding| finding.witness);
        Some(Comparison {
            relation: Relation::of(not_below.is_none(), not_above.is_none()),
            scope,
            not_below,
            not_above,
            modulo: self.modulo.to_vec(),
            programs: self.programs.map(Program::clone),
            asked,
            reached,
        })
    }
}
