//! The symbolic engine: programs as matrices over all packets, held in decision diagrams.
//!
//! | file | what it does |
//! |---|---|
//! | `numbers`, `diagram` | the diagrams, in a canonical form |
//! | `algebra`, `analysis`, `points` | operations on them |
//! | `closure` | loops |
//! | `schedule`, `machine` | compiles programs |
//! | `relations` | what is possible: inclusion of two programs, and the graph of what one records |
//! | `chances` | how likely it is, for programs with one packet in flight |
//!
//! No crate that we know has diagrams with many-valued fields, a default row that keeps a value,
//! and exact weights on the edges.

mod algebra;
mod analysis;
mod chances;
mod closure;
mod diagram;
mod machine;
mod numbers;
mod points;
mod relations;
mod schedule;

pub(super) use chances::{Chances, compare_chances, run};
pub(super) use machine::{Mode, Sight};
pub(super) use relations::{Event, Events, Trip, image, inclusions};

use crate::kernel::{Error, Result};

/// Why a symbolic computation ended early.
enum Stop {
    /// The question is not for this method.
    Unsuited,
    /// The answer depends on a field whose value was left unknown.
    Asks(u32),
    /// Boxed, so that the result of each step is small.
    Refused(Box<Error>),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Refused(Box::new(error))
    }
}

type Outcome<T> = Result<T, Stop>;

/// What `compute` gives, or none if it is unsuited.
fn attempt<T>(compute: impl FnOnce() -> Outcome<T>) -> Result<Option<T>> {
    match compute() {
        Ok(answer) => Ok(Some(answer)),
        Err(Stop::Unsuited | Stop::Asks(_)) => Ok(None),
        Err(Stop::Refused(error)) => Err(*error),
    }
}
