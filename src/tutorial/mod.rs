//! The lessons, and the marking of their exercises, for the command and the playground alike.
//!
//! ```
//! use probnetkat::tutorial::{Attempt, lessons};
//! use probnetkat::{Engine, Source};
//!
//! let answer = Source::new("answer", "sw=1; (pt<-1 & pt<-2)");
//! let mark = lessons()[0].mark(&Attempt::new(&answer, &Engine::default()))?;
//! assert!(!mark.right);
//! assert!(mark.gave.unwrap().ends_with("1  {[pt=1, sw=1], [pt=2, sw=1]}"));
//! # Ok::<(), probnetkat::Error>(())
//! ```

mod attempt;
mod exercises;
mod files;
mod lessons;
mod proofs;

pub use attempt::{Attempt, Mark};
pub use files::examples;
pub use lessons::{Lesson, lessons};
