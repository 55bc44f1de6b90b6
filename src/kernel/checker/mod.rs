//! The certificate checker, with one file a rule.
//!
//! | file | what it defines |
//! |---|---|
//! | `certificate` | what can be stated, and the shape of its proof |
//! | `parts` | the parts of those that several rules read |
//! | `steps` | the steps of a proof about all programs, and what each concludes |
//! | `theorem` | `check`, the only source of a `Theorem` |
//! | `fact` | which rule checks which statement about single programs |
//! | `wire` | the `serde` forms, which validate what they read |
//! | `table` | the same for terms and steps, in which shared subterms stay shared |
//! | `visits` | the rule for a finite Markov chain |
//! | `iteration` | the rule for the limit of a star |
//! | `cut`, `guards` | what an evaluation may leave out |
//! | `possible`, `automaton` | the possible outputs of a program, and an automaton that spells them |
//! | `bounded` | the rule for a finite limit of a loop that can `dup` for ever |
//! | `compare` | the rules for comparing two programs |
//! | `law` | the rule for a restriction, a marginal or the transform of an output |
//! | `walk` | the rule that reads one packet's walk through a loop as a finite chain |
//! | `census` | the rule for expected counts along a walk |
//! | `expectations` | a table of expected values, and what its queries can see |
//! | `expect` | the rule for such a table |
//! | `network` | the rule for the figures of a network |
//! | `logic` | the inference rules, for theorems about all programs |

pub(super) mod automaton;
mod bounded;
mod census;
pub(super) mod certificate;
pub(super) mod compare;
pub(super) mod cut;
mod expect;
pub(super) mod expectations;
mod fact;
mod guards;
pub(super) mod iteration;
pub(super) mod law;
pub(super) mod logic;
pub(super) mod network;
pub(super) mod parts;
pub(super) mod possible;
pub(super) mod steps;
mod table;
pub(super) mod theorem;
mod visits;
pub(super) mod walk;
mod wire;
