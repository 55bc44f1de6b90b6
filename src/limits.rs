//! The limits on input and work, and the stack that deep programs need.

use std::fmt;
use std::sync::Arc;

use crate::kernel::{Basis, Budget, Error, ErrorKind, Program, Result};

/// Bounds past which input is refused, so that nothing hangs or fills the memory.
#[derive(Clone)]
pub struct Limits {
    /// Bytes in a file or a request.
    pub file_bytes: usize,
    /// Levels of nesting in a program or in JSON.
    pub nesting: usize,
    /// Syntax nodes in a program, after `let` expansion.
    pub size: u64,
    /// Digits in a number, and the size of its exponent. Certificates may have ten times as many.
    pub digits: usize,
    /// Outcomes in a distribution.
    pub outcomes: usize,
    /// Histories in all the outcomes of a distribution, and packets in all those of a result.
    pub histories: usize,
    /// States of a Markov chain, and distinct packets in a computation or a JSON value.
    pub states: usize,
    /// Histories in a basis.
    pub basis: usize,
    /// Steps in one computation.
    pub work: u64,
    watcher: Option<Arc<dyn Fn(u64) -> bool + Send + Sync>>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            file_bytes: 64 << 20,
            nesting: 4096,
            size: 10_000_000,
            digits: 10_000,
            outcomes: 250_000,
            histories: 8_000_000,
            states: 1_000_000,
            basis: 20,
            work: 400_000_000,
            watcher: None,
        }
    }
}

impl Limits {
    /// The highest that `nesting` can be set: the stack grows with it.
    pub const MAX_NESTING: usize = 100_000;

    /// Sets the limit with this name, which is that of its field.
    pub fn set(&mut self, name: &str, value: u64) -> Result<()> {
        let size = usize::try_from(value).unwrap_or(usize::MAX);
        let at_most = |max: usize| match size <= max {
            true => Ok(size),
            false => Err(Error::input(format!("the limit `{name}` can be at most {max}"))),
        };
        match name {
            "file_bytes" => self.file_bytes = size,
            "nesting" => self.nesting = at_most(Self::MAX_NESTING)?,
            "size" => self.size = value,
            "digits" => self.digits = at_most(100_000_000)?,
            "outcomes" => self.outcomes = size,
            "histories" => self.histories = at_most(2_000_000_000)?,
            "states" => self.states = at_most(2_000_000_000)?,
            "basis" => self.basis = at_most(Basis::MAX)?,
            "work" => self.work = value,
            _ => {
                return Err(Error::input(format!(
                    "there is no limit `{name}`; the limits are file_bytes, nesting, size, digits, \
                     outcomes, histories, states, basis and work"
                )));
            }
        }
        Ok(())
    }

    /// Calls `watcher` every so often during long work, with the steps done since its last call.
    /// If it returns `false`, the work ends with [`ErrorKind::Cancelled`](crate::ErrorKind).
    pub fn watched(self, watcher: impl Fn(u64) -> bool + Send + Sync + 'static) -> Self {
        Self { watcher: Some(Arc::new(watcher)), ..self }
    }

    /// A fresh budget for one computation.
    pub fn budget(&self) -> Budget {
        Budget::new(self.work, self.outcomes, self.histories).watched(self.watcher.clone())
    }

    /// Runs `work` on a stack that is deep enough to drop, compare or print any program that these
    /// limits admit. The engine makes room for its own work.
    pub fn with_stack<T>(&self, work: impl FnOnce() -> T) -> T {
        with_stack(2 * self.nesting, work)
    }

    /// Refuses a program that is too deep or too large.
    pub fn admit(&self, program: &Program) -> Result<()> {
        self.admit_depth(program.depth()).and_then(|()| self.admit_size(program.size()))
    }

    pub(crate) fn admit_size(&self, nodes: u64) -> Result<()> {
        match nodes <= self.size {
            true => Ok(()),
            false => Err(Error::limit("size", self.size, "syntax nodes after `let` expansion")),
        }
    }

    pub(crate) fn admit_depth(&self, depth: usize) -> Result<()> {
        match depth <= self.nesting {
            true => Ok(()),
            false => Err(Error::limit("nesting", self.nesting, "levels of nesting")),
        }
    }

    /// Refuses more than `states` of `what`.
    pub(crate) fn admit_states(&self, count: usize, what: &str) -> Result<()> {
        match count <= self.states {
            true => Ok(()),
            false => Err(Error::limit("states", self.states, what)),
        }
    }
}

impl Error {
    /// Whether the question was well formed, and only too much for the method or the limits.
    pub(crate) fn is_refusal(&self) -> bool {
        matches!(self.kind(), ErrorKind::Limit(_) | ErrorKind::Unbounded)
    }
}

impl fmt::Debug for Limits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Limits")
            .field("file_bytes", &self.file_bytes)
            .field("nesting", &self.nesting)
            .field("size", &self.size)
            .field("digits", &self.digits)
            .field("outcomes", &self.outcomes)
            .field("histories", &self.histories)
            .field("states", &self.states)
            .field("basis", &self.basis)
            .field("work", &self.work)
            .finish_non_exhaustive()
    }
}

/// Runs `f` with enough stack for kernel or `serde` code to recurse `depth` levels.
pub(crate) fn with_stack<T>(depth: usize, f: impl FnOnce() -> T) -> T {
    const BYTES_A_LEVEL: usize = if cfg!(optimised) { 6 << 10 } else { 16 << 10 };
    let bytes = (depth + 16) * BYTES_A_LEVEL;
    stacker::maybe_grow(bytes, bytes + (1 << 20), f)
}

/// Wraps the body of a recursive function, and gives it more stack whenever little is left.
pub(crate) fn recurse<T>(f: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, f)
}
