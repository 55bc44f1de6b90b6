//! The language, and what it means.
//!
//! | file | what it defines |
//! |---|---|
//! | `program` | the syntax (Figure 2) |
//! | `semantics` | Figure 2 over a monad, and the approximants (§8) |
//! | `query` | random variables on the output (§8) |

pub(super) mod program;
pub(super) mod query;
pub(super) mod semantics;
