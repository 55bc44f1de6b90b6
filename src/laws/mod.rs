//! The paper's theorems as seeded property tests, and the same machinery for claims of your own.
//!
//! | to test | use |
//! |---|---|
//! | the paper, and this implementation against it | [`catalogue`] |
//! | an equation or inequality between programs | [`Conjecture`] |
//! | whether the paper's results cover a new primitive | [`MarkovKernel`], [`test_kernel`] |
//! | whether they cover a new query | [`RandomVariable`], [`test_query`] |
//!
//! ```
//! use probnetkat::laws::{Settings, catalogue};
//!
//! let laws = catalogue();
//! let law = laws.iter().find(|law| law.name() == "inclusion-exclusion").unwrap();
//! let report = law.test(Settings::new(1, 50));
//! assert!(report.holds && report.nontrivial > 10);
//! ```
//!
//! A law that passes has been tested, not proved. Each exact limit and each verdict on the order
//! that a test relies on is certified by the kernel.

mod catalogue;
mod confirm;
mod conjecture;
mod draw;
mod extension;
mod law;
mod outcome;
mod rate_limiter;
mod related;
mod trial;

pub use crate::prove::Tally;
pub use catalogue::catalogue;
pub use conjecture::{Claim, Conjecture, Decision, Finding, Sort, Variable};
pub use extension::{MarkovKernel, RandomVariable, test_kernel, test_query};
pub use law::{Law, LawKind, Report, Settings};
pub use outcome::{Binding, Counterexample, Outcome};
pub use rate_limiter::RateLimiter;
