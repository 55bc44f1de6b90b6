//! Bounds on one computation, so that no input makes it hang or fill the memory.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::{Error, ErrorKind, Result};

/// Hears of the steps done since it was last called, and returns whether to go on.
type Watcher = Arc<dyn Fn(u64) -> bool + Send + Sync>;

/// What one computation may spend. Steps are counted, not timed, so refusals are reproducible.
pub struct Budget {
    work: u64,
    outcomes: usize,
    histories: usize,
    spent: AtomicU64,
    watcher: Option<Watcher>,
}

impl Budget {
    /// Allows `work` steps, and distributions of `outcomes` sets with `histories` members in all.
    pub fn new(work: u64, outcomes: usize, histories: usize) -> Self {
        Self { work, outcomes, histories, spent: AtomicU64::new(0), watcher: None }
    }

    /// Allows everything.
    pub fn unlimited() -> Self {
        Self::new(u64::MAX, usize::MAX, usize::MAX)
    }

    pub(crate) fn watched(self, watcher: Option<Watcher>) -> Self {
        Self { watcher, ..self }
    }

    /// The steps that have been paid for.
    pub fn spent(&self) -> u64 {
        self.spent.load(Relaxed)
    }

    /// Pays for `steps` steps.
    pub(crate) fn spend(&self, steps: usize) -> Result<()> {
        const REPORT_EVERY: u64 = 1 << 14;
        let before = self.spent.fetch_add(steps as u64, Relaxed);
        let after = before.saturating_add(steps as u64);
        if after > self.work {
            return Err(Error::limit("work", self.work, "steps of work"));
        }
        let unreported = (after / REPORT_EVERY - before / REPORT_EVERY) * REPORT_EVERY;
        match &self.watcher {
            // The first step is reported too, so that a run of short computations can be stopped.
            Some(go_on) if (before == 0 || unreported > 0) && !go_on(unreported) => {
                Err(Error::new(ErrorKind::Cancelled, "interrupted"))
            }
            _ => Ok(()),
        }
    }

    /// Allows a distribution of this size, or refuses it.
    pub(crate) fn hold(&self, outcomes: usize, histories: usize) -> Result<()> {
        if outcomes > self.outcomes {
            return Err(Error::limit("outcomes", self.outcomes, "outcomes in a distribution"));
        }
        if histories > self.histories {
            return Err(Error::limit("histories", self.histories, "histories at once"));
        }
        Ok(())
    }
}

/// The steps that it takes to find one history's place among `count` things.
pub(super) fn search_cost(count: usize) -> usize {
    4 * (count.max(2).ilog2() as usize)
}
