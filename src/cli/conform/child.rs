//! An implementation in another process, which may crash, hang or print anything.
//!
//! Each of its three pipes has a thread, so that the one that waits for an answer never blocks
//! past the timeout or an interrupt.

use std::ffi::OsString;
use std::io::{self, Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish};

use super::descendants::Family;
use crate::Source;
use crate::cli::Context;
use crate::kernel::{Error, ErrorKind, Result};
use crate::oracle::{Answer, Fault, Reply, Request, Subject};

/// How often a wait looks for an interrupt or an exit.
const TICK: Duration = Duration::from_millis(20);
/// How long a child has to end by itself once its input is closed.
const GRACE: Duration = Duration::from_millis(500);
/// How many bytes of standard error, or of an unfinished line, are kept.
const KEPT: usize = 4096;

/// The command under test. It is started when it is needed, and again after a fault.
pub(super) struct Child<'a> {
    command: &'a [OsString],
    timeout: Duration,
    context: &'a Context,
    running: Option<Running>,
    /// The end of the standard error of the last process that was stopped.
    stderr: String,
    progress: ProgressBar,
}

struct Running {
    family: Family,
    requests: Sender<String>,
    stdout: Receiver<Vec<u8>>,
    stderr: Arc<Mutex<Vec<u8>>>,
    /// Disconnects when standard error has been read to its end.
    stderr_open: Receiver<()>,
}

impl<'a> Child<'a> {
    pub fn new(
        command: &'a [OsString],
        timeout: Duration,
        cases: usize,
        context: &'a Context,
    ) -> Self {
        let progress = ProgressBar::new(cases as u64).with_finish(ProgressFinish::AndClear);
        Self { command, timeout, context, running: None, stderr: String::new(), progress }
    }

    fn start(&self) -> Result<Running> {
        let (program, arguments) = self.command.split_first().expect("a command is required");
        Running::start(Command::new(program).args(arguments)).map_err(|cause| {
            let hint = match program.to_string_lossy().contains(' ') {
                true => "; give the command and its arguments as separate words",
                false => "",
            };
            Error::input(format!("cannot start `{}`: {cause}{hint}", program.display()))
        })
    }

    /// Reads until `output` holds a line that is not blank, or says why it never will.
    fn await_line(
        &self,
        running: &mut Running,
        output: &mut Vec<u8>,
    ) -> Result<Option<(Fault, String)>> {
        let (deadline, most) = (Instant::now() + self.timeout, self.context.limits().file_bytes);
        let (mut bytes, mut failed) = (0, false);
        loop {
            if self.context.interrupted.load(Relaxed) {
                return Err(Error::new(ErrorKind::Cancelled, "interrupted"));
            }
            match running.stdout.recv_timeout(TICK) {
                Ok(chunk) => {
                    bytes += chunk.len();
                    let news = if output.is_empty() { chunk.trim_ascii_start() } else { &chunk };
                    output.extend_from_slice(news);
                    if bytes > most {
                        let cause = format!("it printed more than {most} bytes and no answer");
                        return Ok(Some((Fault::Flood, cause)));
                    } else if news.contains(&b'\n') {
                        return Ok(None);
                    }
                }
                // A descendant may hold the pipe open after the child has failed.
                Err(RecvTimeoutError::Timeout) if !failed => {
                    failed = running.exit(Duration::ZERO).is_some_and(|status| !status.success());
                }
                Err(_) => {
                    let cause = match running.exit(GRACE) {
                        Some(status) => format!("it ended before it answered ({status})"),
                        None => "it closed its standard output before it answered".into(),
                    };
                    return Ok(Some((Fault::Crash, cause)));
                }
            }
            if Instant::now() > deadline {
                let hint = match output.is_empty() {
                    true => "does it read line by line, and flush each answer?",
                    false => "an answer must end with a line break",
                };
                let cause = format!("no answer within {} s; {hint}", self.timeout.as_secs_f64());
                return Ok(Some((Fault::Timeout, cause)));
            }
        }
    }

    fn read(&self, output: &[u8]) -> Result<Answer, String> {
        let text = str::from_utf8(output).map_err(|_| "the output is not UTF-8")?;
        let (line, rest) = text.split_once('\n').unwrap_or((text, ""));
        let answer = Answer::read(&Source::new("<stdout>", line.trim_end()), self.context.limits());
        match (answer, rest.trim().is_empty()) {
            (Ok(answer), true) => Ok(answer),
            (Err(cause), true) if line.starts_with('{') => Err(cause.to_string()),
            _ => Err("an answer is one JSON object on one line; send all else to stderr".into()),
        }
    }
}

impl Subject for Child<'_> {
    fn ask(&mut self, request: &Request) -> Result<Reply> {
        let mut running = self.running.take().map_or_else(|| self.start(), Ok)?;
        // If it no longer reads, that shows as a crash or a timeout.
        let _ = running.requests.send(request.line() + "\n");
        let mut output = Vec::new();
        let answer = match self.await_line(&mut running, &mut output)? {
            None => self.read(&output).map_err(|cause| (Fault::Malformed, cause)),
            Some(trouble) => {
                output.truncate(KEPT);
                Err(trouble)
            }
        };
        match answer {
            Ok(_) => self.running = Some(running),
            Err(_) => self.stderr = running.stop(Duration::ZERO),
        }
        self.progress.inc(1);
        let output =
            (!output.is_empty()).then(|| String::from_utf8_lossy(&output).trim_end().into());
        Ok(Reply { answer, output })
    }

    fn reset(&mut self) -> String {
        let earlier = std::mem::take(&mut self.stderr);
        self.running.take().map_or(earlier, |running| running.stop(GRACE))
    }
}

impl Drop for Child<'_> {
    fn drop(&mut self) {
        self.reset();
    }
}

/// Hands what comes from `pipe` to `take`, until the pipe ends or `take` returns `false`.
fn drain(
    mut pipe: impl Read + Send + 'static,
    mut take: impl FnMut(&[u8]) -> bool + Send + 'static,
) -> io::Result<()> {
    let reader = move || {
        let mut buffer = vec![0; 1 << 16];
        loop {
            match pipe.read(&mut buffer) {
                Ok(count @ 1..) if take(&buffer[..count]) => {}
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                _ => return,
            }
        }
    };
    thread::Builder::new().spawn(reader).map(drop)
}

impl Running {
    fn start(command: &mut Command) -> io::Result<Self> {
        const PIPED: &str = "a pipe was asked for";
        let command = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut family = Family::spawn(command)?;

        let (requests, lines) = mpsc::channel::<String>();
        let mut stdin = family.child.stdin.take().expect(PIPED);
        thread::Builder::new()
            .spawn(move || lines.iter().try_for_each(|line| stdin.write_all(line.as_bytes())))?;

        let (chunks, stdout) = mpsc::sync_channel(4);
        drain(family.child.stdout.take().expect(PIPED), move |c| chunks.send(c.to_vec()).is_ok())?;

        let (stderr, (open, stderr_open)) = (Arc::<Mutex<Vec<u8>>>::default(), mpsc::channel());
        let tail = Arc::clone(&stderr);
        drain(family.child.stderr.take().expect(PIPED), move |chunk| {
            let _held: &Sender<()> = &open;
            tail.lock().is_ok_and(|mut tail| {
                tail.extend_from_slice(chunk);
                let excess = tail.len().saturating_sub(KEPT);
                tail.drain(..excess);
                true
            })
        })?;
        Ok(Self { family, requests, stdout, stderr, stderr_open })
    }

    /// How the child ended, if it does so within `patience`.
    fn exit(&mut self, patience: Duration) -> Option<ExitStatus> {
        let deadline = Instant::now() + patience;
        loop {
            match self.family.child.try_wait() {
                Ok(None) if Instant::now() < deadline => thread::sleep(Duration::from_millis(1)),
                status => return status.ok().flatten(),
            }
        }
    }

    /// Closes its input, kills what is left after `patience`, and gives its standard error.
    fn stop(mut self, patience: Duration) -> String {
        self.requests = mpsc::channel().0;
        self.exit(patience);
        drop(self.family);
        let _ = self.stderr_open.recv_timeout(GRACE);
        self.stderr.lock().map(|tail| String::from_utf8_lossy(&tail).into()).unwrap_or_default()
    }
}
