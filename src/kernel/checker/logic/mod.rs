//! Theorems about all programs: the inference rules, and what they derive.
//!
//! | file | what it defines |
//! |---|---|
//! | `deduction` | the checker of steps, with the short rules |
//! | `coupling` | the rule for choices |
//! | `kleene` | the rule for terms without choice |
//! | `theory` | the check of a file's named theorems |
//! | `store` | one copy of each term, so that comparing two takes one step |

pub(in crate::kernel) mod coupling;
pub(in crate::kernel) mod deduction;
mod kleene;
mod store;
pub(in crate::kernel) mod theory;
