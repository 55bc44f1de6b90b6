//! What can be stated, and the shape of its proof. Anyone can write these; they mean nothing
//! until [`check`](crate::kernel::check) accepts them.

use serde::{Deserialize, Serialize};

use crate::kernel::Argument;
use crate::kernel::{Derivation, Named};
use crate::kernel::{Dist, Field, Fraction, History, HistorySet, Move, OpenSet, Packet, Program};
use crate::kernel::{Expectations, NetworkFigures, View};

/// A statement and its proof.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    /// The version of the format; [`Self::FORMAT`] is the only one.
    pub format: u32,
    /// What is claimed.
    pub statement: Statement,
    /// Why it holds.
    pub proof: Proof,
}

impl Certificate {
    /// The version that this release writes.
    pub const FORMAT: u32 = 1;

    /// A certificate in the current format.
    pub fn new(statement: Statement, proof: Proof) -> Self {
        Self { format: Self::FORMAT, statement, proof }
    }
}

/// A claim that the kernel can check.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Statement {
    /// `left ⊑ right`, or its negation.
    Order {
        /// μ.
        left: Dist,
        /// ν.
        right: Dist,
        /// Whether μ ⊑ ν.
        holds: bool,
    },
    /// The named theorems of a file.
    Theory {
        /// What is said of each.
        theorems: Vec<Named>,
    },
    /// The meaning of a program on an input.
    Eval {
        /// p.
        program: Program,
        /// a.
        input: HistorySet,
        /// The approximant, or none for the limit.
        n: Option<u32>,
        /// The length to which the result is restricted, if any.
        max_len: Option<usize>,
        /// ⟦p⟧(a).
        result: Dist,
    },
    /// How two programs compare on all inputs of a scope.
    Compare {
        /// p.
        left: Program,
        /// q.
        right: Program,
        /// Where the inequalities that hold are claimed. Those that fail do so outright.
        scope: Scope,
        /// Which of p ⊑ q and q ⊑ p hold.
        relation: Relation,
    },
    /// The same, where some fields are ignored or only one direction is claimed.
    Relate {
        /// p.
        left: Program,
        /// q.
        right: Program,
        /// As in [`Self::Compare`].
        scope: Scope,
        /// The fields that are set to 0 in every packet of both outputs.
        modulo: Vec<Field>,
        /// Whether p ⊑ q; nothing is claimed if this is none.
        below: Option<bool>,
        /// Whether q ⊑ p, likewise.
        above: Option<bool>,
    },
    /// Expected numbers of histories in the exact limit of a program `enter; body*; exit`.
    Census {
        /// p.
        program: Program,
        /// The one history of the input.
        input: History,
        /// The expected number of output histories.
        count: Fraction,
        /// The same, broken down by some fields.
        tables: Option<Tables>,
    },
    /// A view of the meaning of a program on a distribution of inputs.
    Measure {
        /// p.
        program: Program,
        /// μ.
        input: Dist,
        /// The approximant, or none for the limit.
        n: Option<u32>,
        /// The length to which the output is restricted, if any.
        max_len: Option<usize>,
        /// What is said of μ >>= ⟦p⟧.
        view: View,
    },
    /// Expected values of queries.
    Expect(Expectations),
    /// Throughput, loads and congestion.
    Network(NetworkFigures),
    /// Each of one or more statements of the other kinds.
    All {
        /// The statements.
        statements: Vec<Statement>,
    },
}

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

/// The reason for a [`Statement`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Proof {
    /// For an order that holds.
    Coupling(Vec<Move>),
    /// For an order that fails.
    Open(OpenSet),
    /// For a theory.
    Derivation(Derivation),
    /// For an evaluation: the stars that it meets. An approximant needs none.
    Loops(Vec<LoopProof>),
    /// For an exact limit whose loops can `dup` for ever, but output no long history.
    Bounded {
        /// No output has more packets than this.
        max_len: usize,
        /// The stars that the evaluation up to that length meets.
        loops: Vec<LoopProof>,
    },
    /// For a comparison, an argument for each direction that is claimed.
    Arguments {
        /// For or against left ⊑ right.
        below: Option<Box<Argument>>,
        /// For or against right ⊑ left.
        above: Option<Box<Argument>>,
    },
    /// For a comparison, by evaluation on every packet.
    Comparison {
        /// The stars that the evaluations meet.
        loops: Vec<LoopProof>,
        /// For or against left ⊑ right.
        below: Evidence,
        /// For or against right ⊑ left.
        above: Evidence,
    },
    /// For a census, a network or expected values: the states of the packet's walk.
    Walk(Vec<WalkState>),
    /// For infinite expected values: the states of a walk whose traps give outputs for ever.
    Endless(Vec<WalkState>),
    /// For several statements: the proof of each.
    All(Vec<Proof>),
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
