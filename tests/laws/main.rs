//! `pnk laws` and `pnk conjecture` as a user runs them, and the pages of papers/.

mod commands;
mod papers;
