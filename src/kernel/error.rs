//! Why there is no answer.

use std::fmt;

/// A result that fails with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is malformed, or asks for something that has no meaning.
    Input,
    /// A certificate does not establish its statement.
    Rejected,
    /// The limit of this name was reached.
    Limit(&'static str),
    /// An exact limit needs unboundedly many histories.
    Unbounded,
    /// The caller stopped the work.
    Cancelled,
}

/// A refusal, with a message for a person.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    /// An error of any kind.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { kind, message }
    }

    /// An error of the kind [`ErrorKind::Input`].
    pub fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn rejected(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Rejected, message)
    }

    /// There are more than `max` of `what`, which the limit `name` forbids.
    pub(crate) fn limit(name: &'static str, max: impl fmt::Display, what: &str) -> Self {
        let message = format!("more than {max} {what} (the limit `{name}`)");
        Self::new(ErrorKind::Limit(name), message)
    }

    /// The class of this error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The same error, with `place` before its message.
    pub fn at(self, place: impl fmt::Display) -> Self {
        Self::new(self.kind, format!("{place}: {}", self.message))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Rejects the certificate unless `holds`.
pub(super) fn require(holds: bool, otherwise: &str) -> Result<()> {
    holds.then_some(()).ok_or_else(|| Error::rejected(otherwise))
}
