//! The parts of statements and proofs that several rules read.

use serde::{Deserialize, Serialize};

use crate::kernel::{Field, Fraction, History, HistorySet, Move, OpenSet, Packet, Program};

/// The inputs and outputs on which two programs are compared. The default is all of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scope {
    /// Only inputs of one history.
    pub per_packet: bool,
    /// Only the output histories of at most this many packets.
    pub max_len: Option<usize>,
}

/// How a left side stands to a right side in the Scott order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Relation {
    /// Each is below the other.
    Equal,
    /// Left is strictly below right.
    Below,
    /// Left is strictly above right.
    Above,
    /// Neither is below the other.
    Incomparable,
}

impl Relation {
    /// The relation in which left ⊑ right is `below`, and right ⊑ left is `above`.
    pub fn of(below: bool, above: bool) -> Self {
        match (below, above) {
            (true, true) => Self::Equal,
            (true, false) => Self::Below,
            (false, true) => Self::Above,
            (false, false) => Self::Incomparable,
        }
    }
}

/// Expected counts in an output, with packets projected on `fields`. What is not listed is 0.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tables {
    /// The fields that tell rows apart.
    pub fields: Vec<Field>,
    /// The histories, by head.
    pub heads: Vec<Count>,
    /// The pairs of adjacent packets in the histories.
    pub hops: Vec<Hop>,
    /// `heads` for the program without its last factor. For a network `in; (p;t)*; p; out`, that
    /// is the traffic offered to each port.
    pub offered: Option<Vec<Count>>,
}

/// The expected number of histories with one head.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Count {
    /// The head.
    pub at: Packet,
    /// The expectation.
    pub count: Fraction,
}

/// The expected number of times that one packet directly follows another.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Hop {
    /// The older packet.
    pub from: Packet,
    /// The newer packet.
    pub to: Packet,
    /// The expectation.
    pub count: Fraction,
}

/// Why one program is below another, or is not.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Evidence {
    /// A coupling of the outputs on each deciding input, in order.
    Couplings(Vec<Vec<Move>>),
    /// An input on which the order fails.
    Counterexample {
        /// The input.
        input: HistorySet,
        /// An open set to which the first program gives more mass.
        open: OpenSet,
    },
}

/// The solutions of one star, on each input that reaches it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LoopProof {
    /// The star, in sequence with the iteration-free factors that directly follow it.
    pub program: Program,
    /// One chain for each input.
    pub chains: Vec<Chain>,
}

/// The Markov chain of a star on one input. A state is the set in flight and the set seen so far.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Chain {
    /// The input of the star.
    pub input: HistorySet,
    /// The states whose `seen` may still grow.
    pub transient: Vec<Transient>,
    /// The states whose `seen` is final.
    pub settled: Vec<Settled>,
}

/// A state that the chain leaves for good with probability 1.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Transient {
    /// The set in flight.
    pub current: HistorySet,
    /// What has been in flight, `current` included, and matters to the factors after the star.
    pub seen: HistorySet,
    /// The expected number of visits.
    pub visits: Fraction,
    /// Some successor is settled, or has a smaller rank.
    pub rank: u32,
}

/// A state from which `seen` never grows.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settled {
    /// The set in flight.
    pub current: HistorySet,
    /// As in [`Transient`].
    pub seen: HistorySet,
}

/// A state of the walk of one packet through a loop.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WalkState {
    /// The head packet; with tables, also the last recorded packet.
    pub state: History,
    /// The expected number of visits; none for a trap, from which no output is ever made.
    pub visits: Option<Fraction>,
    /// The walk can end, be trapped or move to a smaller rank in one step.
    pub rank: u32,
    /// With tables: the expected number of outputs from here on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub outputs: Option<Fraction>,
}
