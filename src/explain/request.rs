//! What a page is asked to show, and how it does without what is too large.

use crate::kernel::{Basis, ErrorKind, HistorySet, Program, Result};
use crate::{Query, Source};

/// A program, and the text that it was read from.
#[derive(Clone, Debug)]
pub struct Subject {
    pub(super) source: Source,
    pub(super) program: Program,
}

impl Subject {
    /// `program`, which the page lists as `source`.
    pub fn new(source: Source, program: Program) -> Self {
        Self { source, program }
    }
}

/// What a page is to show. Whatever is left open is chosen to suit the program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Request {
    /// The program.
    pub subject: Subject,
    /// A second program, to compare with the first.
    pub against: Option<Subject>,
    /// The input, if not the default one.
    pub input: Option<HistorySet>,
    /// The last approximant.
    pub n: Option<u32>,
    /// Restrict every distribution to histories of at most this many packets.
    pub max_len: Option<usize>,
    /// The queries to plot.
    pub queries: Vec<Query>,
    /// The histories from which the reader picks the basis of the Venn picture.
    pub basis: Option<Basis>,
}

impl Request {
    /// The highest that `n` can be.
    pub const MAX_N: u32 = 64;

    /// A page about `subject`, with all else left open.
    pub fn new(subject: Subject) -> Self {
        let (against, input, n, max_len, queries, basis) = Default::default();
        Self { subject, against, input, n, max_len, queries, basis }
    }

    pub(super) fn input(&self) -> HistorySet {
        self.input.clone().unwrap_or_else(HistorySet::initial)
    }
}

/// The answer, or else why the page must do without it. Other errors end the command.
pub(super) fn affordable<T>(answer: Result<T>) -> Result<Result<T, String>> {
    match answer {
        Ok(value) => Ok(Ok(value)),
        Err(error) => match error.kind() {
            ErrorKind::Unbounded => Ok(Err("needs unboundedly many histories".into())),
            ErrorKind::Limit(name) => {
                Ok(Err(format!("is too large for a page (see the limit “{name}”)")))
            }
            _ => Err(error),
        },
    }
}
