//! `pnk laws`, `pnk conjecture` and `pnk prove` as a user runs them, and the pages of papers/.

mod commands;
mod papers;
mod proofs;
