//! What a session remembers, and what each entry does to it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::commands::{self, SETTINGS, Settings};
use super::entries::{anonymous, continues, is_blank, is_claim};
use super::interrupt::Interrupt;
use crate::Source;
use crate::cli::inputs::RunArgs;
use crate::cli::{self, Cli, Context};

use crate::kernel::{Dist, Error, Program, Result};
use crate::limits::with_stack;
use crate::protocol::Answer;
use crate::prove::prove;
use crate::syntax::{Names, diagnostic::nearest, print_file};

pub(super) enum Flow {
    Continue,
    Quit,
}

pub(super) struct Session {
    pub interrupt: Interrupt,
    /// The definitions, constants, declared fields and theorems.
    names: Names,
    settings: Settings,
    loaded: Vec<PathBuf>,
    /// The last entry and the names before it, if it ended in an item that a next line may extend.
    last_item: Option<(String, Names)>,
    /// The `--limit` and `--json` of the command line.
    limits: Vec<String>,
    json: bool,
    interactive: bool,
}

impl Session {
    pub fn new(limits: Vec<String>, json: bool, interactive: bool) -> Self {
        Self {
            interrupt: Interrupt::default(),
            names: Names::default(),
            settings: Settings::new(),
            loaded: Vec::new(),
            last_item: None,
            limits,
            json,
            interactive,
        }
    }

    pub fn names(&self) -> Vec<String> {
        self.names.programs().chain(self.names.constants()).map(Into::into).collect()
    }

    /// A context for one computation, with further `limits` on top of the session's.
    fn context(&self, limits: &[String], json: bool) -> Result<Context> {
        let limits = cli::limits(&[&self.limits, limits].concat())?;
        let mut context = Context::new(limits, self.json || json);
        (context.definitions, context.names) = (self.names.definitions.clone(), self.names.clone());
        self.interrupt.aim_at(&context.interrupted);
        Ok(context)
    }

    pub fn enter(&mut self, entry: &str) -> Result<Flow> {
        let Some(command) = entry.trim_start().strip_prefix(':') else {
            if ["exit", "quit"].contains(&entry.trim())
                && !self.names().contains(&entry.trim().into())
            {
                return Ok(Flow::Quit);
            }
            return self.define_and_show(entry).map(|()| Flow::Continue);
        };
        self.last_item = None;
        let (name, words) = &commands::split(command)?;
        let words = &words[..];
        let context = &self.context(&[], false)?;
        match (name.as_str(), words) {
            ("quit", []) => return Ok(Flow::Quit),
            ("help", []) => say(context, "help", &commands::help()),
            ("help", [topic]) => {
                let topic = commands::resolve(topic.trim_start_matches(':'))?;
                match commands::usage(&topic) {
                    Some(usage) => say(context, "help", &usage),
                    None => self.borrow(&topic, &["--help".into()]),
                }
            }
            ("load", [_, ..]) => words.iter().try_for_each(|path| self.load(Path::new(path))),
            ("reload", []) if self.loaded.is_empty() => Err(Error::input("no file is loaded")),
            ("reload", []) => self.loaded.clone().iter().try_for_each(|path| self.load(path)),
            ("defs", names) => self.list(names, context),
            ("save", [path]) => self.save(Path::new(path), context),
            ("prove", [first, ..]) if !first.starts_with('-') && !names_a_file(first) => {
                self.prove(words)
            }
            ("set", []) => context.answer(&self.settings, || {
                let lines = self.settings.iter().map(|(name, value)| format!("{name} {value}"));
                lines.reduce(|a, b| format!("{a}\n{b}")).unwrap_or("no option is set".into())
            }),
            ("set", [name, value @ ..]) if !value.is_empty() => {
                self.set(setting(name)?, value.join(" "), context)
            }
            ("unset", []) => {
                self.settings.clear();
                Ok(())
            }
            ("unset", [name]) => setting(name).map(|name| drop(self.settings.remove(name))),
            _ => match commands::usage(name) {
                Some(usage) => Err(Error::input(format!("write {usage}"))),
                None => self.borrow(name, words),
            },
        }
        .map(|()| Flow::Continue)
    }

    fn define_and_show(&mut self, entry: &str) -> Result<()> {
        let mut context = self.context(&[], false)?;
        let mut text = entry.to_owned();
        // Files start the later lines of a definition with their operator.
        if let Some((start, before)) = self.last_item.clone().filter(|_| continues(entry)) {
            text = format!("{start}\n{entry}");
            (context.definitions, context.names) = (before.definitions.clone(), before);
        }
        let last_item = self.last_item.take();
        let parsed = match context.parse(&Source::new("<entry>", &text)) {
            Err(_) if is_claim(&text) => return self.borrow("conjecture", &[text]),
            parsed => parsed?,
        };
        self.names = parsed.names();
        if parsed.theorems.iter().any(|(_, earlier)| !earlier) {
            let report = prove(&parsed, &context.engine, &Default::default())?;
            cli::prove::show(&report, &context)?;
        }
        let Ok(program) = parsed.program() else {
            // A line that holds only a comment leaves the last item open.
            self.last_item =
                if is_blank(&text) { last_item } else { Some((text, context.names.clone())) };
            return Ok(());
        };
        self.names.definitions.insert("it".into(), program.clone());
        let run = run_args(&self.settings)?;
        let dist = context.engine.eval(&program, &run.input(&context)?, run.semantics())?;
        run.label(&context);
        self.show(dist, &context)
    }

    /// `:prove` on a text. A theorem needs no name, and a claim alone is a conjecture.
    fn prove(&self, words: &[String]) -> Result<()> {
        let (text, options) = (words[0].trim_start(), &words[1..]);
        let with = |start: &[&str]| {
            start.iter().map(|word| (*word).to_owned()).chain(options.to_vec()).collect::<Vec<_>>()
        };
        match anonymous(text) {
            Some(theorem) => self.borrow("prove", &with(&["-e", &theorem])),
            None if is_claim(text) => self.borrow("conjecture", &with(&[text])),
            None => self.borrow("prove", &with(&["-e", text])),
        }
    }

    /// Prints a distribution; on a terminal, no more of it than a screen or two.
    fn show(&self, dist: Dist, context: &Context) -> Result<()> {
        const MOST_OUTCOMES: usize = 40;
        if !self.interactive || context.json || dist.len() <= MOST_OUTCOMES {
            return context.answer(&Answer::Dist { dist: dist.clone() }, || dist);
        }
        let mut first = dist.iter().take(MOST_OUTCOMES);
        context.print_with(|out| first.try_for_each(|(set, p)| writeln!(out, "{p}  {set}")))?;
        let all = dist.len();
        context.remark("note", format!("{MOST_OUTCOMES} of {all} outcomes; `:eval it` prints all"));
        Ok(())
    }

    /// Runs a command of the command line.
    fn borrow(&self, name: &str, words: &[String]) -> Result<()> {
        match commands::parse(name, words, &self.settings, &self.names.definitions) {
            Ok(Cli { command, json, limit, constants }) => {
                let context = self.context(&limit, json)?.with_constants(&constants)?;
                with_stack(2 * context.limits().nesting, || cli::run(command, &context)).map(drop)
            }
            Err(error) if error.use_stderr() => {
                Err(Error::input(error.to_string().trim_start_matches("error: ").trim_end()))
            }
            Err(help) => say(&self.context(&[], false)?, "help", help.to_string().trim_end()),
        }
    }

    pub fn load(&mut self, path: &Path) -> Result<()> {
        let context = self.context(&[], false)?;
        let parsed = context.parse(&context.read(path)?)?;
        let program = parsed.program();
        let is_new = |(name, p): &(&String, &Program)| {
            self.names.definitions.get(*name).is_none_or(|old| old.address() != p.address())
        };
        let new = parsed.definitions.iter().filter(is_new);
        let mut names: Vec<_> = new.map(|(name, _)| name.clone()).collect();
        self.names = parsed.names();
        if let Ok(program) = program {
            let name = if names.iter().any(|name| name == "main") { "it" } else { "main" };
            self.names.definitions.insert(name.into(), program);
            names.push(format!("{name} (its program)"));
        }
        let names =
            if names.is_empty() { "nothing".into() } else { clipped(&names.join(", "), 400) };
        context.remark("note", format_args!("{} defines {names}", path.display()));
        if path != "-" && !self.loaded.iter().any(|known| known == path) {
            self.loaded.push(path.into());
        }
        Ok(())
    }

    fn list(&self, names: &[String], context: &Context) -> Result<()> {
        if let Some(name) = names.iter().find(|name| !self.names.definitions.contains_key(*name)) {
            let near = nearest(name, self.names.definitions.keys().map(String::as_str));
            let hint = near.map_or(String::new(), |near| format!("; did you mean `{near}`?"));
            return Err(Error::input(format!("`{name:.40}` is not defined{hint}")));
        }
        let asked =
            self.names.definitions.iter().filter(|(n, _)| names.is_empty() || names.contains(n));
        let texts: BTreeMap<_, _> = asked.map(|(name, p)| (name, p.to_string())).collect();
        context.answer(&texts, || {
            let width = if names.is_empty() { 76 } else { usize::MAX };
            let lines = texts.iter().map(|(name, p)| clipped(&format!("let {name} = {p}"), width));
            lines.reduce(|a, b| format!("{a}\n{b}")).unwrap_or("nothing is defined".into())
        })
    }

    fn save(&self, path: &Path, context: &Context) -> Result<()> {
        if path.exists() {
            return Err(Error::input(format!("{} exists; give a new name", path.display())));
        }
        // A program is larger than its parts, so each name is defined before it is used.
        let mut named: Vec<_> =
            self.names.definitions.iter().map(|(n, p)| (n.as_str(), p)).collect();
        named.retain(|(name, _)| *name != "it");
        named.sort_by_key(|(_, p)| p.size());
        let last = self.names.definitions.get("it").or(self.names.definitions.get("main"));
        let text = print_file(&named, last.unwrap_or(&Program::skip()));
        context.save(path, &text)?;
        context.remark("note", format_args!("wrote {}", path.display()));
        Ok(())
    }

    fn set(&mut self, name: &'static str, value: String, context: &Context) -> Result<()> {
        let mut settings = self.settings.clone();
        settings.insert(name, value);
        run_args(&settings)?.input(context)?;
        self.settings = settings;
        Ok(())
    }
}

/// Whether `word` is meant as a file, or as one of the built-in ones.
fn names_a_file(word: &str) -> bool {
    Path::new(word).is_file() || !word.contains(|c: char| c.is_whitespace() || "=<>:".contains(c))
}

fn say(context: &Context, key: &str, text: &str) -> Result<()> {
    context.answer(&json!({ key: text }), || text)
}

/// The option that `typed` names, as `max-len`, `max_len` or `--max-len`.
fn setting(typed: &str) -> Result<&'static str> {
    let wanted = typed.trim_start_matches('-').replace('_', "-");
    let found = SETTINGS.iter().map(|(name, _)| *name).find(|name| *name == wanted);
    found.ok_or_else(|| Error::input(format!("`{typed:.40}` is not one of input, n and max-len")))
}

fn run_args(settings: &Settings) -> Result<RunArgs> {
    fn number<T: std::str::FromStr>(settings: &Settings, name: &str) -> Result<Option<T>> {
        let bad = |text| Error::input(format!("`{name}` takes a natural number, not `{text:.40}`"));
        settings.get(name).map(|text| text.parse().map_err(|_| bad(text))).transpose()
    }
    let input = settings.get("input").cloned();
    Ok(RunArgs { input, n: number(settings, "n")?, max_len: number(settings, "max-len")? })
}

fn clipped(text: &str, width: usize) -> String {
    text.char_indices().nth(width).map_or(text.into(), |(end, _)| format!("{} …", &text[..end]))
}
