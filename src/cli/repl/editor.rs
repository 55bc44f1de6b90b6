//! Line editing on a terminal: history and completion.

use std::path::PathBuf;
use std::{env, fs};

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Behavior, CompletionType, Config};

use super::commands::{self, SETTINGS};
use crate::cli::Context;
use crate::kernel::{Error, KEYWORDS, Result};

pub(super) enum Typed {
    Text(String),
    /// Ctrl-C.
    Interrupt,
    /// Ctrl-D.
    End,
}

pub(super) struct Editor {
    lines: rustyline::Editor<Words, FileHistory>,
    history: Option<PathBuf>,
}

impl Editor {
    pub fn new(remember: bool, context: &Context) -> Result<Self> {
        let config = Config::builder().max_history_size(1000).map_err(unusable)?;
        // The prompt belongs on the terminal even if the results go to a file.
        let config = config.completion_type(CompletionType::List).behavior(Behavior::PreferTerm);
        let lines = rustyline::Editor::with_config(config.build()).map_err(unusable)?;
        let mut editor = Self { lines, history: history_file().filter(|_| remember) };
        editor.with_history(context, |lines, path| match path.exists() {
            true => lines.load_history(path),
            false => Ok(path.parent().map_or(Ok(()), fs::create_dir_all)?),
        });
        Ok(editor)
    }

    /// Reads a line, and offers `names` for completion.
    pub fn read(&mut self, prompt: &str, names: Vec<String>) -> Result<Typed> {
        self.lines.set_helper(Some(Words { names }));
        match self.lines.readline(prompt) {
            Ok(text) => Ok(Typed::Text(text)),
            Err(ReadlineError::Interrupted) => Ok(Typed::Interrupt),
            // A key that is not UTF-8 costs the line, not the session.
            Err(ReadlineError::Io(cause)) if cause.kind() == std::io::ErrorKind::InvalidData => {
                Ok(Typed::Interrupt)
            }
            Err(ReadlineError::Eof) => Ok(Typed::End),
            Err(cause) => Err(unusable(cause)),
        }
    }

    pub fn remember(&mut self, entry: &str, context: &Context) {
        if self.lines.add_history_entry(entry).is_ok() {
            self.with_history(context, |lines, path| lines.append_history(path));
        }
    }

    /// Uses the history file, and does without it from its first failure on.
    fn with_history(
        &mut self,
        context: &Context,
        act: impl FnOnce(&mut rustyline::Editor<Words, FileHistory>, &PathBuf) -> rustyline::Result<()>,
    ) {
        let Some(path) = &self.history else { return };
        if let Err(cause) = act(&mut self.lines, path) {
            context.remark("warning", format!("no history is kept in {}: {cause}", path.display()));
            self.history = None;
        }
    }
}

fn unusable(cause: ReadlineError) -> Error {
    Error::input(format!("cannot use the terminal: {cause}"))
}

fn history_file() -> Option<PathBuf> {
    let state = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    Some(state.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("pnk/history"))
}

/// Completes commands, options, keywords, defined names and files.
struct Words {
    names: Vec<String>,
}

impl Words {
    /// Where the word before the cursor starts, and the words that could stand there.
    fn candidates(&self, before: &str) -> (usize, Vec<String>) {
        let tail = |inside: fn(char) -> bool| before.trim_end_matches(inside).len();
        let name = tail(|c| c.is_alphanumeric() || c == '_');
        let word = tail(|c| !c.is_whitespace());
        let program = || self.names.iter().cloned().chain(KEYWORDS.map(String::from)).collect();
        let Some(command) = before.trim_start().strip_prefix(':') else { return (name, program()) };
        let Some((command, _)) = command.split_once(' ') else { return (name, commands::names()) };
        match commands::resolve(command).unwrap_or_default().as_str() {
            "load" | "save" => (word, Vec::new()),
            "help" => (name, commands::names()),
            "defs" => (name, self.names.clone()),
            "set" | "unset" => (word, SETTINGS.map(|(name, _)| name.into()).into()),
            command if before[word..].starts_with('-') => (word, commands::options(command)),
            _ if before[word..].contains(['/', '.']) => (word, Vec::new()),
            _ => (name, program()),
        }
    }
}

impl Completer for Words {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let (start, mut words) = self.candidates(&line[..cursor]);
        words.retain(|word| word.starts_with(&line[start..cursor]));
        if words.is_empty() && line.trim_start().starts_with(':') {
            return FilenameCompleter::new().complete_path(line, cursor);
        }
        words.sort();
        let pair = |word: String| Pair { display: word.clone(), replacement: word };
        Ok((start, words.into_iter().map(pair).collect()))
    }
}

impl rustyline::Helper for Words {}
impl rustyline::highlight::Highlighter for Words {}
impl rustyline::validate::Validator for Words {}
impl rustyline::hint::Hinter for Words {
    type Hint = String;
}

#[test]
fn each_place_completes_its_own_words() {
    let (words, history) = (Words { names: vec!["coin".into(), "π₁".into()] }, FileHistory::new());
    for (line, completed) in [
        ("skip;co", "skip;coin"),
        ("(π", "(π₁"),
        ("wh", "while"),
        (":ev", ":eval"),
        (":compare coin 'co", ":compare coin 'coin"),
        (":eval coin --max", ":eval coin --max-len"),
        (":set max-", ":set max-len"),
        (":l Cargo.t", ":l Cargo.toml"),
        (":eval ./Cargo.t", ":eval ./Cargo.toml"),
    ] {
        let context = rustyline::Context::new(&history);
        let (start, found) = words.complete(line, line.len(), &context).unwrap();
        let found: Vec<_> =
            found.iter().map(|w| line[..start].to_owned() + &w.replacement).collect();
        assert_eq!(found, [completed]);
    }
}
