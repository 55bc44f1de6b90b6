//! Theorems about all programs: the inference rules, and what they derive.
//!
//! | file | what it defines |
//! |---|---|
//! | `rule` | the steps of a proof, and what each concludes |
//! | `deduction` | the checker of steps, with the short rules |
//! | `coupling` | the rule for choices |
//! | `kleene` | the rule for terms without choice |
//! | `theory` | a file's named theorems, and their check |
//! | `store` | one copy of each term, so that comparing two takes one step |
//! | `table` | the `serde` forms, in which shared subterms stay shared |

pub(in crate::kernel) mod coupling;
pub(in crate::kernel) mod deduction;
mod kleene;
pub(in crate::kernel) mod rule;
mod store;
mod table;
pub(in crate::kernel) mod theory;
