//! What a test found, and the case that failed.

use std::fmt;

use serde::Serialize;

/// What a test found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Outcome {
    /// No case failed.
    Passed,
    /// A case failed.
    Refuted,
    /// No case of a law failed, but fewer than one in ten were non-trivial.
    Vacuous,
    /// A case could not be judged: the kernel rejected an answer, or there was another error.
    Error,
}

/// The value of one variable in a counterexample.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Binding {
    /// The variable.
    pub name: String,
    /// Its value, in the form that `pnk` reads.
    pub value: String,
}

/// A failing case that no shrink makes simpler.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Counterexample {
    /// The case.
    pub bindings: Vec<Binding>,
    /// How it fails.
    pub reason: String,
}

impl fmt::Display for Counterexample {
    /// A line for each binding, and one for the reason.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.bindings.iter().try_for_each(|b| writeln!(f, "{} = {}", b.name, b.value))?;
        f.write_str(&self.reason)
    }
}
