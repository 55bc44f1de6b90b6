//! Laws, conjectures and proofs, in the library and as a user runs them, and the pages of papers/.

mod catalogue;
mod commands;
mod conjecture;
mod extension;
mod papers;
mod proofs;
