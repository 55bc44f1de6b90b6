//! The exact, proof-carrying reference implementation of ProbNetKAT, the probabilistic network
//! language of *Cantor Meets Scott* (POPL 2017).
//!
//! ```
//! use probnetkat::{Engine, HistorySet, Semantics, parse};
//!
//! // A fair die of three sides from one of four: roll again on a 0.
//! let die = parse("while f=0 do choose { 1/4: f<-1, 1/4: f<-2, 1/4: f<-3, 1/4: skip }")?;
//! let engine = Engine::default();
//! let (result, certificate) = engine.certify(&die, &HistorySet::initial(), Semantics::LIMIT)?;
//! assert_eq!(result.to_string(), "1/3  {[f=1]}\n1/3  {[f=2]}\n1/3  {[f=3]}");
//! let theorem = engine.check(&certificate)?; // only the kernel makes a `Theorem`
//! # assert_eq!(theorem.statement(), &certificate.statement);
//! # Ok::<(), probnetkat::Error>(())
//! ```
//!
//! | to | start at |
//! |---|---|
//! | evaluate, take expectations, order distributions, compare programs | [`Engine`] |
//! | condition on an event, take marginals and distributions of queries, or sample | [`ask`] |
//! | write a model for PRISM or Storm | [`export`] |
//! | read and print programs, sets and distributions | [`syntax`] |
//! | read what is trusted, or work with measures directly | [`kernel`] |
//! | prove or refute the theorems of a file | [`prove`] |
//! | test the paper's theorems, or your own Markov kernel or conjecture | [`laws`] |
//! | test another implementation | [`oracle`] |
//! | generate random programs and inputs | [`arbitrary`] |
//! | measure a network | [`net`] |
//! | draw a program, or mark an exercise | [`explain`], [`tutorial`] |
//!
//! All features are on by default. Without them the library is small, and builds for WebAssembly.
//!
//! | feature | adds |
//! |---|---|
//! | `cli` | the command `pnk`, and with it all the others |
//! | `net` | [`net`], and the reading of gzipped files |
//! | `plots` | the drawings of networks |
//! | `testing` | [`laws`], [`oracle`] and [`arbitrary`] |
//! | `parallel` | threads, for large Markov chains |

// The command reaches every item, so only a build that has it can tell what is unused.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

pub mod algebra;
#[cfg(feature = "testing")]
pub mod arbitrary;
#[cfg(not(feature = "testing"))]
mod arbitrary;
pub mod ask;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod engine;
pub mod explain;
pub mod export;
mod files;
mod flow;
pub mod kernel;
#[cfg(feature = "testing")]
pub mod laws;
mod limits;
#[cfg(feature = "net")]
pub mod net;
#[cfg(feature = "testing")]
pub mod oracle;
mod parallel;
mod property;
pub mod protocol;
pub mod prove;
pub mod syntax;
#[cfg(test)]
mod tests;
mod tree;
pub mod tutorial;
mod words;

pub use engine::{Engine, Query};
pub use files::Source;
pub use kernel::{
    Dist, Error, ErrorKind, History, HistorySet, Packet, Program, Rational, Result, Semantics,
};
pub use limits::Limits;
pub use syntax::parse;
