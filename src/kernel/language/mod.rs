//! The language, and what it means.
//!
//! | file | what it defines |
//! |---|---|
//! | `program` | the syntax (Figure 2) |
//! | `semantics` | Figure 2 over a monad, and the approximants (§8) |
//! | `query` | random variables on the output (§8) |
//! | `variable`, `term` | programs with variables, of which theorems speak |
//! | `quote`, `substitution` | programs as terms, and the instances of a term |
//! | `claim` | what a theorem claims of all its instances |

pub(super) mod claim;
pub(super) mod program;
pub(super) mod query;
pub(super) mod quote;
pub(super) mod semantics;
pub(super) mod substitution;
pub(super) mod term;
pub(super) mod variable;
