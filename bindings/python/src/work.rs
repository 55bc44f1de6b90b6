//! Runs the library without the GIL, and turns its errors into exceptions.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use probnetkat::kernel::Certificate;
use probnetkat::syntax::Location;
use probnetkat::{Engine, Error, ErrorKind, Limits, Result, Source};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// How long Ctrl-C may go unheard.
const PATIENCE: Duration = Duration::from_millis(50);

/// The limits under which work is done.
#[pyclass(frozen, module = "probnetkat._native")]
pub(crate) struct Runner {
    pub limits: Limits,
}

#[pymethods]
impl Runner {
    #[new]
    fn new(py: Python, limits: BTreeMap<String, u64>) -> PyResult<Self> {
        let mut set = Limits::default();
        let all = limits.iter().try_for_each(|(name, value)| set.set(name, *value));
        all.map(|()| Self { limits: set }).map_err(|error| exception(py, &error))
    }
}

impl Runner {
    /// Does `work` on a thread of its own, while this one listens for signals. After Ctrl-C it
    /// returns at once, and the work ends when it next pays into its budget.
    pub fn run<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&Engine) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let stop = Arc::new(AtomicBool::new(false));
        let stopped = Arc::clone(&stop);
        let engine = Engine::new(self.limits.clone().watched(move |_| !stopped.load(Relaxed)));
        let (sender, receiver) = mpsc::channel();
        thread::Builder::new()
            .spawn(move || engine.limits().with_stack(|| drop(sender.send(work(&engine)))))?;
        let receiver = Mutex::new(receiver);
        let wait =
            || receiver.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(PATIENCE);
        loop {
            match py.detach(wait) {
                Ok(result) => return result.map_err(|error| exception(py, &error)),
                Err(RecvTimeoutError::Timeout) => {
                    py.check_signals().inspect_err(|_| stop.store(true, Relaxed))?;
                }
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("the library panicked, which is a bug"));
                }
            }
        }
    }
}

/// The exception of `probnetkat.errors` for an error of this kind, with its place.
fn exception(py: Python, error: &Error) -> PyErr {
    let (class, limit) = match error.kind() {
        ErrorKind::Input => ("InputError", None),
        ErrorKind::Rejected => ("Rejected", None),
        ErrorKind::Limit(name) => ("LimitError", Some(name)),
        ErrorKind::Unbounded => ("Unbounded", None),
        _ => ("Error", None),
    };
    let make = || -> PyResult<PyErr> {
        let message = error.to_string();
        let exception = py.import("probnetkat.errors")?.call_method1(class, (&message,))?;
        if let Some(Location { source, line, column, .. }) = Location::all_in(&message).first() {
            exception.setattr("source", source)?;
            exception.setattr("line", line)?;
            exception.setattr("column", column)?;
        }
        if let Some(name) = limit {
            exception.setattr("limit", name)?;
        }
        Ok(PyErr::from_value(exception))
    };
    make().unwrap_or_else(|failure| failure)
}

/// A text with its name, or the path of a file.
#[derive(Clone, FromPyObject)]
pub(crate) enum Text {
    Named(String, String),
    File(PathBuf),
}

impl Text {
    pub fn read(&self, limits: &Limits) -> Result<Source> {
        match self {
            Self::Named(name, text) => Ok(Source::new(name, text)),
            Self::File(path) => Source::read(path, limits),
        }
    }
}

/// The text of a certificate if one is `wanted`, once the kernel has accepted it.
pub(crate) fn certified(
    wanted: bool,
    engine: &Engine,
    make: impl FnOnce() -> Result<Certificate>,
) -> Result<Option<String>> {
    let Some(certificate) = wanted.then(make).transpose()? else { return Ok(None) };
    engine.check(&certificate)?;
    text(&certificate).map(Some)
}

pub(crate) fn text(value: &impl serde::Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(|cause| Error::input(cause.to_string()))
}
