//! Tests another implementation of ProbNetKAT against answers that the kernel has checked.
//!
//! [`conform`] asks a function a directed corpus of [`Request`]s and then random ones, and shrinks
//! the first that it gets wrong. `pnk conform` does the same to a program in any language.
//!
//! ```
//! use probnetkat::oracle::{Answer, Options, Request, conform};
//! use probnetkat::{Engine, Semantics};
//!
//! // An implementation of approximants that unrolls each star once too often.
//! let report = conform(&Options::default(), |request| match request {
//!     Request::Eval { program, input, semantics: Semantics { n: Some(n), max_len: None } } => {
//!         Engine::default().eval(program, input, Semantics::approximant(n + 1)).into()
//!     }
//!     _ => Answer::Unsupported("only approximants".into()),
//! })?;
//! assert!(!report.conforms());
//! assert_eq!(report.counterexample.unwrap().request.size(), 2);
//! # Ok::<(), probnetkat::Error>(())
//! ```
//!
//! In a test, end with [`Report::assert_conforms`]. For properties of your own, [`Request`] and the
//! kernel's types implement [`Arbitrary`], and [`Fragment::request`] and [`Shape`] draw from a part
//! of the language.

mod answer;
mod cases;
mod corpus;
mod effort;
mod fragment;
mod generate;
mod guarded;
mod judge;
mod options;
mod printing;
mod report;
mod request;
mod run;
mod shrink;
pub(crate) mod vectors;

pub use crate::arbitrary::{Arbitrary, Gen, Shape};
pub use answer::Answer;
pub use fragment::Fragment;
pub use options::Options;
pub use report::{Counterexample, Fault, Report, Tally, Topic};
pub use request::{Operation, Request};
pub use run::conform;

pub(crate) use cases::Case;
pub(crate) use printing::printable;
pub(crate) use run::{Reply, Runner, Subject};

use cases::Cases;
