//! What every command runs in: the engine, the terminal, and the names in scope.

use std::cell::RefCell;
use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar};
use serde::Serialize;

use super::output::write_atomically;
use crate::engine::certify::too_large;
use crate::kernel::{Certificate, Error, ErrorKind, Result};
use crate::oracle::printable;
use crate::syntax::{Definitions, Names, Options};
use crate::{Engine, Limits};

pub(super) struct Context {
    /// An engine that shows progress on a terminal, and stops when `interrupted` is set.
    pub engine: Engine,
    /// Whether `--json` was given.
    pub json: bool,
    /// The names that programs may use beside their own.
    pub definitions: Definitions,
    /// The constants, declared fields and definitions with parameters that they may use.
    pub names: Names,
    /// How programs are read: with imports, and with the values of `--const`.
    pub options: Options,
    /// The names after `--const` that no program has defined so far.
    pub unknown_constants: RefCell<Vec<String>>,
    /// Set this to end the computation that is running.
    pub interrupted: Arc<AtomicBool>,
    /// The files that this command has read or written.
    touched: RefCell<Vec<PathBuf>>,
    plain: Limits,
    progress: Arc<Progress>,
}

/// A spinner on standard error, which appears only once the work has proved long.
struct Progress {
    steps: AtomicU64,
    /// When something was last printed, and the spinner if it is showing.
    shown: Mutex<(Instant, Option<ProgressBar>)>,
}

impl Progress {
    fn advance(&self, steps: u64) {
        let steps = self.steps.fetch_add(steps, Relaxed) + steps;
        if let Ok(mut shown) = self.shown.try_lock()
            && shown.0.elapsed() > Duration::from_millis(500)
        {
            let spinner = shown.1.get_or_insert_with(ProgressBar::new_spinner);
            spinner.set_message(format!("working: {} steps", HumanCount(steps)));
            spinner.tick();
        }
    }

    fn clear(&self) {
        if let Ok(mut shown) = self.shown.lock() {
            shown.1.take().inspect(|spinner| spinner.finish_and_clear());
            shown.0 = Instant::now();
        }
    }
}

impl Context {
    pub fn new(limits: Limits, json: bool) -> Self {
        let progress = Arc::new(Progress {
            steps: AtomicU64::new(0),
            shown: Mutex::new((Instant::now(), None)),
        });
        let interrupted = Arc::new(AtomicBool::new(false));
        let (spinner, stop, terminal) =
            (Arc::clone(&progress), Arc::clone(&interrupted), io::stderr().is_terminal());
        let engine = Engine::new(limits.clone().watched(move |steps| {
            if terminal {
                spinner.advance(steps);
            }
            !stop.load(Relaxed)
        }));
        Self {
            engine,
            json,
            definitions: Definitions::new(),
            names: Names::default(),
            options: Options::default().reading_files(),
            unknown_constants: RefCell::default(),
            interrupted,
            touched: RefCell::default(),
            plain: limits,
            progress,
        }
    }

    pub fn limits(&self) -> &Limits {
        self.engine.limits()
    }

    /// An engine that shows no progress.
    pub fn quiet_engine(&self) -> Engine {
        Engine::new(self.plain.clone())
    }

    /// Takes the spinner off the screen, and starts its delay and its count afresh.
    pub fn clear_progress(&self) {
        self.progress.clear();
        self.progress.steps.store(0, Relaxed);
    }

    /// Writes to standard output. A reader that has gone away is not an error.
    pub fn print_with(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        self.clear_progress();
        let mut out = BufWriter::new(Interruptible(io::stdout().lock(), &self.interrupted));
        match write(&mut out).and_then(|()| out.flush()) {
            Err(_) if self.interrupted.load(Relaxed) => {
                Err(Error::new(ErrorKind::Cancelled, "interrupted"))
            }
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
                Err(Error::input(format!("cannot write the output: {cause}")))
            }
            _ => Ok(()),
        }
    }

    /// Prints `text` and a line break to standard output.
    pub fn print(&self, text: impl Display) -> Result<()> {
        self.print_with(|out| writeln!(out, "{text}"))
    }

    /// Prints a command's result: `json` if that was asked for, and otherwise `text()`.
    pub fn answer<T: Display>(
        &self,
        json: &impl Serialize,
        text: impl FnOnce() -> T,
    ) -> Result<()> {
        self.check_constants()?;
        match self.json {
            true => self.print_with(|out| write_json(out, json)),
            false => self.print(text()),
        }
    }

    /// Prints `label: text` to standard error; the label is `note` or `warning`.
    pub fn remark(&self, label: &str, text: impl Display) {
        self.clear_progress();
        labelled(label, text);
    }

    /// Remembers a file, so that [`Self::write`] will not replace it.
    pub fn protect(&self, path: &Path) {
        self.touched.borrow_mut().extend(path.canonicalize().ok().filter(|path| path.is_file()));
    }

    /// Writes a file whole or not at all, unless this command has read or written it already.
    pub fn write(
        &self,
        path: &Path,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        if path == Path::new("-") {
            return Err(Error::input("the result goes to standard output; name a file, not `-`"));
        }
        if path.canonicalize().is_ok_and(|path| self.touched.borrow().contains(&path)) {
            let cause =
                "the command would overwrite its input or its other output; give another name";
            return Err(Error::input(cause).at(path.display()));
        }
        write_atomically(path, fill).map(|()| self.protect(path))
    }

    /// [`Self::write`] for what is already in memory.
    pub fn save(&self, path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.write(path, |out| out.write_all(bytes.as_ref()))
    }

    /// Has the kernel check a certificate, and only then writes it to `path`.
    pub fn save_certificate(&self, certificate: &Certificate, path: &Path) -> Result<()> {
        self.engine.check(certificate).map_err(|error| match error.kind() {
            ErrorKind::Rejected => error.at("the kernel did not accept the certificate"),
            _ => too_large(error),
        })?;
        self.write(path, |out| write_json(out, certificate))?;
        self.remark("note", format_args!("certified; the certificate is in {}", path.display()));
        Ok(())
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        self.progress.clear();
    }
}

/// A writer that fails once the flag is set.
struct Interruptible<'a, W>(W, &'a AtomicBool);

impl<W: Write> Write for Interruptible<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.1.load(Relaxed) {
            true => Err(io::Error::other("interrupted")),
            false => self.0.write(&bytes[..bytes.len().min(1 << 14)]),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn write_json(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}

/// Colour is used only on a terminal, and not if `NO_COLOR` is set.
fn labelled(label: &str, text: impl Display) {
    // A message may quote a user's file, whose control characters must not reach the terminal.
    let text = printable(&text.to_string());
    let mut err = io::stderr().lock();
    let colour = err.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|v| v.is_empty());
    let code = match label {
        "error" => 31,
        "warning" => 33,
        _ => 36,
    };
    // If standard error is closed, there is nowhere left to say so.
    let _ = match colour {
        true => writeln!(err, "\x1b[1;{code}m{label}\x1b[0m: {text}"),
        false => writeln!(err, "{label}: {text}"),
    };
}

/// Prints an error to standard error, with the way to raise the limit that it met.
pub(super) fn report(error: &Error) {
    labelled("error", error);
    if let ErrorKind::Limit(name) = error.kind() {
        labelled("note", format_args!("to allow more, give `--limit {name}=N`"));
    }
}
