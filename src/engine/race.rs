//! Runs several methods for one question, when it is not known beforehand which of them is quick.

use super::Engine;
use crate::kernel::{Error, ErrorKind, Result};

/// A way to an answer within the engine's limits. It gives none if the question is not for it.
pub(super) type Method<'a, T> = &'a dyn Fn(&Engine) -> Result<Option<T>>;

impl Engine {
    /// The same engine, but with at most `work` steps for each computation.
    pub(super) fn with_work(&self, work: u64) -> Self {
        let mut limits = self.limits.clone();
        limits.work = work.min(limits.work);
        Self { limits }
    }

    /// The first answer of `methods` about programs of `size` nodes, or else the first refusal.
    ///
    /// They take turns, each with eight times the work of its last turn, so the whole costs a small
    /// multiple of the best. Steps are counted, so the same method wins on every machine.
    pub(super) fn race<T>(&self, size: u64, methods: &[Method<'_, T>]) -> Result<Option<T>> {
        let mut refusals: Vec<Option<Error>> = vec![None; methods.len()];
        let mut running: Vec<usize> = (0..methods.len()).collect();
        let mut work = size.saturating_mul(256).max(200_000);
        while !running.is_empty() {
            for method in running.clone() {
                let engine = self.with_work(if running.len() == 1 { u64::MAX } else { work });
                let may_have_more = engine.limits.work < self.limits.work;
                match methods[method](&engine) {
                    Ok(None) => {}
                    Err(error) if error.kind() == ErrorKind::Limit("work") && may_have_more => {
                        continue;
                    }
                    Err(error) if error.is_refusal() => refusals[method] = Some(error),
                    ended => return ended,
                }
                running.retain(|other| *other != method);
            }
            work = work.saturating_mul(8);
        }
        refusals.into_iter().flatten().next().map_or(Ok(None), Err)
    }
}

/// `result`, with none for a refusal.
pub(super) fn unless_refused<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.is_refusal() => Ok(None),
        result => result.map(Some),
    }
}
