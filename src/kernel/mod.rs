//! All that a user must trust, in the order in which to read it beside the paper.
//!
//! | file | what it defines |
//! |---|---|
//! | `number` | exact rationals and probabilities |
//! | `packet`, `history` | packets, histories, sets of histories, the Cantor distance (§4, §5) |
//! | `program` | the syntax (Figure 2) |
//! | `dist` | finite distributions: the probability monad, `&`, expectation (§3, §6) |
//! | `semantics` | Figure 2 over a monad, and the approximants (§8) |
//! | `order`, `restrict`, `transform` | ⊑ (§6); μ\|b (§8); B_a, A_ab and the matrix E (§5) |
//! | `certificate` | what can be stated, and the shape of its proof |
//! | `theorem` | [`check`], the only source of a [`Theorem`] |
//! | `visits`, `iteration`, `compare`, `census` | the checker's rules |
//! | `wire` | the `serde` forms, which validate what they read |
//! | `error`, `budget` | refusals; they can stop an answer but never change one |
//!
//! The kernel imports no other module of the crate, and has no I/O, floats, threads or `unsafe`.
//! Its functions recurse as deep as the program nests. The functions of [`crate::engine`] provide
//! the stack for that; call these directly only on programs a few hundred levels deep.

mod budget;
mod census;
mod certificate;
mod compare;
mod dist;
mod error;
mod history;
mod iteration;
mod number;
mod order;
mod packet;
mod program;
mod restrict;
mod semantics;
mod theorem;
mod transform;
mod visits;
mod wire;

pub use budget::Budget;
pub use certificate::{
    Certificate, Chain, Count, Evidence, Hop, LoopProof, Proof, Relation, Scope, Settled,
    Statement, Tables, Transient, WalkState,
};
pub use dist::{Dist, Finite};
pub use error::{Error, ErrorKind, Result};
pub use history::{History, HistorySet};
pub use number::{Fraction, Prob, Rational};
pub use order::{Move, OpenSet};
pub use packet::{Field, Packet, Value};
pub use program::{Kind, Program};
pub use restrict::filtered;
pub use semantics::{Monad, Semantics, denote};
pub use theorem::{Theorem, check};
pub use transform::{Basis, Matrix, Violation, moebius, zeta};

pub(crate) use census::Walk;
pub(crate) use compare::{deciding_inputs, deciding_semantics};
pub(crate) use iteration::Checker;
pub(crate) use packet::KEYWORDS;
