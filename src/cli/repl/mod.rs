//! `pnk repl`.

mod commands;
mod editor;
mod entries;
mod interrupt;
mod session;

use std::io::{self, BufRead, IsTerminal, Read};
use std::path::{Path, PathBuf};

use super::context::report;
use super::{Context, Verdict};
use crate::Source;
use crate::kernel::{Error, Result};
use editor::{Editor, Typed};
use entries::Entries;
use session::{Flow, Session};

/// Define and run programs interactively
#[derive(clap::Args)]
#[command(after_help = "\
Enter a program to see its distribution, `let NAME = PROGRAM` to name one, and `:help` for the rest.
An error or Ctrl-C ends the computation and keeps the definitions.

Examples:
  pnk repl examples/ecmp.pnk
  echo 'let coin = f<-1 + f<-2  coin & coin' | pnk repl")]
pub(super) struct Args {
    /// Files whose definitions to load first
    files: Vec<PathBuf>,
    /// Do not read or write the file of earlier entries
    #[arg(long)]
    no_history: bool,
    #[arg(from_global)]
    limit: Vec<String>,
}

pub(super) fn run(args: Args, context: &Context) -> Result<Verdict> {
    let interactive = io::stdin().is_terminal();
    let mut session = Session::new(args.limit, context.json, interactive);
    args.files.iter().try_for_each(|path| session.load(path))?;
    match interactive {
        true => converse(&mut session, !args.no_history, context),
        false => follow_script(&mut session, context),
    }
    .map(|()| Verdict::Yes)
}

fn converse(session: &mut Session, remember: bool, context: &Context) -> Result<()> {
    session.interrupt.listen()?;
    let mut editor = Editor::new(remember, context)?;
    let mut entries = Entries::default();
    let version = env!("CARGO_PKG_VERSION");
    context
        .remark("note", format_args!("pnk {version}; enter a program, or `:help`; Ctrl-D leaves"));
    loop {
        let prompt = if entries.is_open() { "...> " } else { "pnk> " };
        let text = match editor.read(prompt, session.names())? {
            Typed::Text(text) => text,
            Typed::Interrupt => {
                entries = Entries::default();
                continue;
            }
            Typed::End => return Ok(()),
        };
        // Pasted text has several lines, and what follows an error in it is not run.
        for entry in text.split('\n').filter_map(|line| entries.push(line)).collect::<Vec<_>>() {
            editor.remember(&entry.text, context);
            match session.enter(&entry.text) {
                Ok(Flow::Continue) => {}
                Ok(Flow::Quit) => return Ok(()),
                Err(error) => {
                    report(&error);
                    entries = Entries::default();
                    break;
                }
            }
        }
    }
}

/// Runs each entry of standard input as soon as it is complete. An error does not end the script,
/// but the first one sets its exit status.
fn follow_script(session: &mut Session, context: &Context) -> Result<()> {
    let (mut entries, mut failures) = (Entries::default(), Vec::new());
    'script: loop {
        let text = next_lines(entries.next_line(), context)?;
        let complete: Vec<_> = match &text {
            Some(text) => text.lines().filter_map(|line| entries.push(line)).collect(),
            None => entries.finish().into_iter().collect(),
        };
        for entry in complete {
            match session.enter(&entry.text) {
                Ok(Flow::Continue) if !reader_has_left() => {}
                Ok(_) => break 'script,
                Err(error) => {
                    failures.push((entry.line, error.kind()));
                    report(&error.at(format_args!("line {}", entry.line)));
                }
            }
        }
        if text.is_none() {
            break;
        }
    }
    let summary = |&(line, kind): &(usize, _)| match failures.len() {
        1 => Error::new(kind, format!("the entry on line {line} failed")),
        count => Error::new(kind, format!("{count} entries failed, the first on line {line}")),
    };
    failures.first().map(summary).map_or(Ok(()), Err)
}

/// The next line of standard input, or all of it if it is UTF-16; None at its end.
fn next_lines(number: usize, context: &Context) -> Result<Option<String>> {
    let failed = |cause| Error::input(format!("cannot read <stdin>: {cause}"));
    if io::stdin().lock().fill_buf().map_err(failed)?.iter().take(4).any(|&byte| byte == 0) {
        return context.read(Path::new("-")).map(|source| Some(source.text));
    }
    let (most, mut line) = (context.limits().file_bytes, Vec::new());
    let mut input = io::stdin().lock().take((most as u64).saturating_add(1));
    match input.read_until(b'\n', &mut line).map_err(failed)? {
        0 => Ok(None),
        length if length > most => Err(Error::limit("file_bytes", most, "bytes in a line")),
        _ => {
            let source =
                Source::decode("<entry>", &line).map_err(|e| e.at(format!("line {number}")))?;
            source
                .note
                .iter()
                .for_each(|note| context.remark("note", format!("line {number}: {note}")));
            Ok(Some(source.text))
        }
    }
}

/// Whether standard output is a pipe that nobody reads any more, as after `| head`.
#[cfg(unix)]
fn reader_has_left() -> bool {
    use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
    use std::os::fd::AsFd;
    let stdout = io::stdout();
    let mut watched = [PollFd::new(stdout.as_fd(), PollFlags::POLLOUT)];
    let gone = |events: PollFlags| events.intersects(PollFlags::POLLERR | PollFlags::POLLHUP);
    poll(&mut watched, PollTimeout::ZERO).is_ok() && watched[0].revents().is_some_and(gone)
}

#[cfg(not(unix))]
fn reader_has_left() -> bool {
    false
}
