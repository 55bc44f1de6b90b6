//! Turns Ctrl-C into the end of the computation that is running.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use crate::kernel::{Error, Result};

/// The flag that the next Ctrl-C sets.
#[derive(Clone, Default)]
pub(super) struct Interrupt(Arc<Mutex<Arc<AtomicBool>>>);

impl Interrupt {
    pub fn aim_at(&self, flag: &Arc<AtomicBool>) {
        if let Ok(mut current) = self.0.lock() {
            *current = Arc::clone(flag);
        }
    }

    fn raise(&self) {
        if let Ok(current) = self.0.lock() {
            current.store(true, Relaxed);
        }
    }

    /// Must be called before any thread starts. `ctrlc` would catch SIGTERM and SIGHUP as well,
    /// and those have to end the process.
    #[cfg(unix)]
    pub fn listen(&self) -> Result<()> {
        use nix::sys::signal::{SigSet, Signal};
        let (signals, this) = (SigSet::from(Signal::SIGINT), self.clone());
        signals.thread_block().map_err(deaf)?;
        let wait = move || {
            while signals.wait().is_ok() {
                this.raise();
            }
        };
        std::thread::Builder::new().spawn(wait).map(drop).map_err(deaf)
    }

    #[cfg(not(unix))]
    pub fn listen(&self) -> Result<()> {
        let this = self.clone();
        ctrlc::set_handler(move || this.raise()).map_err(deaf)
    }
}

fn deaf(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot listen for Ctrl-C: {cause}"))
}
