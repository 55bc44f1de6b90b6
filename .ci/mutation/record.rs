//! Stands for the kernel's `check` in a copy of the crate, and keeps what the tests hand to it.

use std::cell::Cell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::{Duration, Instant};

use super::{Budget, Certificate, ErrorKind, Result, Theorem};

/// The most certificates that are kept of one test, so that a replay takes seconds.
const MOST: usize = 400;

/// Checks `certificate`, and writes it to a file whose extension is the verdict, if it is small.
pub fn check(certificate: &Certificate, budget: &Budget) -> Result<Theorem> {
    thread_local!(static KEPT: Cell<usize> = const { Cell::new(0) });
    let start = Instant::now();
    let result = super::checker::theorem::check(certificate, budget);
    let verdict = match &result {
        Ok(_) => "accepted",
        Err(error) if matches!(error.kind(), ErrorKind::Rejected | ErrorKind::Input) => "rejected",
        Err(_) => return result,
    };
    if start.elapsed() < Duration::from_secs(1) && KEPT.replace(KEPT.get() + 1) < MOST {
        let (text, mut hasher) = (serde_json::to_string(certificate).unwrap(), DefaultHasher::new());
        text.hash(&mut hasher);
        if text.len() < 50_000 {
            let folder = env!("PNK_CERTIFICATES");
            std::fs::write(format!("{folder}/{:x}.{verdict}", hasher.finish()), text).unwrap();
        }
    }
    result
}
