//! The certificate checker, with one file a rule.
//!
//! | file | what it defines |
//! |---|---|
//! | `certificate` | what can be stated, and the shape of its proof |
//! | `theorem` | `check`, the only source of a `Theorem` |
//! | `wire` | the `serde` forms, which validate what they read |
//! | `visits` | the rule for a finite Markov chain |
//! | `iteration` | the rule for the limit of a star |
//! | `compare` | the rule for comparing two programs |
//! | `census` | the rule for expected counts in a limit of infinite support |

pub(super) mod census;
pub(super) mod certificate;
pub(super) mod compare;
pub(super) mod iteration;
pub(super) mod theorem;
mod visits;
mod wire;
