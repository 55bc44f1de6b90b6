//! What can be stated, and the shape of its proof. Anyone can write these; they mean nothing
//! until [`check`](crate::kernel::check) accepts them.

use serde::{Deserialize, Serialize};

use super::law::Chains;
use crate::kernel::{Argument, Dist, Error, Evidence, Expectations, Field, Fraction, History};
use crate::kernel::{HistorySet, Law, LoopProof, Move, NetworkFigures, OpenSet, Program, Relation};
use crate::kernel::{Result, Rule, Scope, Step, Substitution, Tables, View, WalkState};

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
    /// For expected values along a walk whose parts have stars with no `dup` under them.
    Nested {
        /// The states of the walk.
        states: Vec<WalkState>,
        /// The stars that its parts meet.
        loops: Vec<LoopProof>,
    },
    /// For infinite expected values: the states of a walk whose traps give outputs for ever.
    Endless(Vec<WalkState>),
    /// For several statements: the proof of each.
    All(Vec<Proof>),
}

impl Proof {
    /// This as the proof of an evaluation.
    pub(super) fn chains(&self) -> Result<Chains<'_>> {
        match self {
            Self::Loops(loops) => Ok((loops, None)),
            Self::Bounded { max_len, loops } => Ok((loops, Some(*max_len))),
            _ => Err(Error::rejected("this kind of proof does not fit the statement")),
        }
    }
}

/// What is said of one theorem of a file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Finding {
    /// The law is true.
    Proved(Law),
    /// The law is false.
    Refuted(Law),
    /// A statement about single programs, such as a per-packet comparison or an expectation.
    Fact(Box<Statement>),
}

/// A finding, with the name of its theorem.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Named {
    /// Letters, digits and `_'.` only.
    pub name: String,
    /// What is said.
    pub finding: Finding,
}

impl Named {
    /// `finding`, under `name`.
    pub fn new(name: impl Into<String>, finding: Finding) -> Self {
        Self { name: name.into(), finding }
    }
}

/// The reason for a [`Finding`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Justification {
    /// For a true law: a step for each inequality of its conclusion, in order, that assumes no more
    /// than its hypotheses.
    Steps(Vec<Step>),
    /// For a false law.
    Counterexample {
        /// An instance, in which each argument has the sort of its variable.
        instance: Substitution,
        /// Steps that assume nothing, and conclude all the instance's hypotheses between them.
        hypotheses: Vec<Step>,
        /// The place of a comparison in which the instance's conclusion fails.
        fact: usize,
    },
    /// For a fact: its place.
    Fact(usize),
}

/// The proof of a file's theorems. A lemma is a step, however many theorems use it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Derivation {
    /// The certificates that steps and reasons cite.
    pub facts: Vec<Certificate>,
    /// Each cites only those before it.
    #[serde(with = "super::table")]
    pub steps: Vec<Rule>,
    /// One for each theorem, in order.
    pub reasons: Vec<Justification>,
}

impl Derivation {
    /// The derivation with these parts.
    pub fn new(facts: Vec<Certificate>, steps: Vec<Rule>, reasons: Vec<Justification>) -> Self {
        Self { facts, steps, reasons }
    }
}
