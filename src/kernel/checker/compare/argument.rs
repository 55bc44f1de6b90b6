//! The shape of a proof that one program is below another, or is not.

use serde::{Deserialize, Serialize};

use crate::kernel::{Field, HistorySet, LoopProof, Move, OpenSet, Packet, Rational, State, Value};

/// Why a lower program is below an upper one, or is not.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Argument {
    /// It is not: on this input, the lower program gives more mass to this open set.
    Counterexample {
        /// The input.
        input: HistorySet,
        /// The open set.
        open: OpenSet,
        /// The stars that the two evaluations meet.
        loops: Vec<LoopProof>,
    },
    /// It is, in each of some cases that cover all packets.
    Cases {
        /// The cases; there is just one if this is none.
        split: Option<Split>,
        /// A length that no output of the lower program exceeds, on a packet. Longer outputs of
        /// the upper one are then left out of the evaluations.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        longest: Option<usize>,
        /// Why the order holds in them.
        reason: Reason,
        /// The stars that the evaluations meet.
        loops: Vec<LoopProof>,
    },
}

/// A case distinction on one field. A case with no further split is a leaf.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Split {
    /// The field.
    pub field: Field,
    /// A case for each value for which the programs test it.
    pub values: Vec<(Value, Option<Split>)>,
    /// The case of any other value.
    pub other: Option<Box<Split>>,
}

/// Why the order holds on the packets that stand for the leaves.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Reason {
    /// A coupling of the two outputs on each packet, in order.
    Couplings(Vec<Vec<Move>>),
    /// A coupling of the two outputs on all the packets at once.
    Joint(Vec<Move>),
    /// Pairs in which the states on the right spell all that the state on the left spells.
    Simulation(Vec<(State, Vec<State>)>),
    /// Each program gives at most one output, and each history is likelier under the upper one.
    Cone(Cone),
}

/// A sparse vector, as (position, coefficient). Coefficients of one position add up.
pub type Sparse = Vec<(usize, Rational)>;

/// Sums of states that give no history a positive weight.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cone {
    /// The states that the packets can reach in the two programs.
    pub states: Vec<ConeState>,
    /// The sums.
    pub generators: Vec<Generator>,
    /// For each packet, a mix of generators that is at least the lower start less the upper one.
    pub starts: Vec<Sparse>,
}

/// A state of the weighted automaton.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ConeState {
    /// The state.
    pub state: State,
    /// None if it is dead, and can lead to no output. Otherwise, if its step is silent, that step
    /// can lose the packet or lead to a smaller rank.
    pub rank: Option<u32>,
    /// If its step is silent: the chance that each state is the next live one whose step is not.
    pub reach: Sparse,
}

/// One sum of a [`Cone`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Generator {
    /// A coefficient for states whose step is not silent.
    pub sum: Sparse,
    /// For a letter, a mix of generators that is at least the sum after that letter. The mix of a
    /// letter that is not listed is empty.
    pub after: Vec<(Packet, Sparse)>,
}
