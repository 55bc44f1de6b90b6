//! The entries that start with `:`. Those of the command line are read by its own parser.

use std::collections::BTreeMap;
use std::path::Path;

use clap::{CommandFactory, FromArgMatches};

use crate::cli::Cli;
use crate::cli::table::table;
use crate::kernel::{Error, Result};
use crate::syntax::{Definitions, diagnostic::nearest, theorem::builtin};

/// The session's own commands: name, arguments, and job.
const OWN: [[&str; 3]; 8] = [
    ["load", "FILE...", "take a file's definitions, and call its program `main`"],
    ["reload", "", "load the same files again"],
    ["defs", "[NAME...]", "list the definitions, or show some in full"],
    ["save", "FILE", "write the definitions to a new file"],
    ["set", "[input|n|max-len VALUE]", "set an option for what follows, or list those set"],
    ["unset", "[input|n|max-len]", "take back one option, or all"],
    ["help", "[COMMAND]", "this list, or a command's options"],
    ["quit", "", "leave, as Ctrl-D does"],
];

/// These use no names. They take over standard input or the signals, cannot be interrupted, or are
/// of use only to a shell.
const SHELL_ONLY: [&str; 5] = ["serve", "conform", "repl", "laws", "completions"];

/// The options that `:set` can give, with their flags.
pub(super) const SETTINGS: [(&str, &str); 3] =
    [("input", "--input"), ("n", "-n"), ("max-len", "--max-len")];

/// The value of each option that is set, by its name in [`SETTINGS`].
pub(super) type Settings = BTreeMap<&'static str, String>;

fn borrowed() -> Vec<clap::Command> {
    let all = Cli::command();
    all.get_subcommands().filter(|c| !SHELL_ONLY.contains(&c.get_name())).cloned().collect()
}

/// Every command, the session's own first.
pub(super) fn names() -> Vec<String> {
    let own = OWN.iter().map(|[name, ..]| name.to_string());
    own.chain(borrowed().iter().map(|command| command.get_name().into())).collect()
}

/// The long options of a command.
pub(super) fn options(name: &str) -> Vec<String> {
    let (all, command) = (Cli::command(), borrowed().into_iter().find(|c| c.get_name() == name));
    let arguments = command.iter().flat_map(|c| c.get_arguments().chain(all.get_arguments()));
    arguments.filter_map(|argument| Some(format!("--{}", argument.get_long()?))).collect()
}

/// The command that `typed` names or begins. Of several, it is the session's own.
pub(super) fn resolve(typed: &str) -> Result<String> {
    let typed = match typed {
        "?" => "help",
        "exit" => "quit",
        _ => typed,
    };
    let names = names();
    if SHELL_ONLY.contains(&typed) {
        return Err(Error::input(format!("run `pnk {typed}` from a shell")));
    }
    let begun: Vec<_> = names.iter().filter(|name| name.starts_with(typed)).collect();
    let own: Vec<_> = OWN.iter().filter(|[name, ..]| name.starts_with(typed)).collect();
    let hint = match (&begun[..], &own[..]) {
        _ if names.iter().any(|name| name == typed) => return Ok(typed.into()),
        ([only], _) | ([only, ..], [_]) => return Ok(only.to_string()),
        ([first, second, ..], _) => format!("did you mean `:{first}` or `:{second}`?"),
        _ => match nearest(typed, names.iter().map(String::as_str)) {
            Some(near) => format!("did you mean `:{near}`?"),
            None => "`:help` lists them".into(),
        },
    };
    Err(Error::input(format!("`:{typed:.40}` is not a command; {hint}")))
}

/// The command that an entry names after its `:`, and the words after that.
///
/// Words are split as a shell does it, but a backslash stays unless it escapes a quote, a space or
/// another. A claim needs no quotes: it is one word, up to the first ` --`.
pub(super) fn split(entry: &str) -> Result<(String, Vec<String>)> {
    let (typed, rest) = entry.trim().split_once(char::is_whitespace).unwrap_or((entry.trim(), ""));
    let (name, rest) = (resolve(if typed.is_empty() { "help" } else { typed })?, rest.trim_start());
    let (claim, options) = rest.split_at(rest.find(" --").unwrap_or(rest.len()));
    let is_raw = ["conjecture", "prove"].contains(&name.as_str())
        && !rest.starts_with(['\'', '"', '-'])
        && claim.contains(['=', '<', '>', '≡', '⊑', '⊒', '≤', '≥']);
    let words =
        shlex::split(&keep_backslashes(if is_raw { options } else { rest })).ok_or_else(|| {
            Error::input("a quotation mark is never closed; write a name with a prime as \"p'\"")
        })?;
    Ok((name, is_raw.then(|| claim.to_owned()).into_iter().chain(words).collect()))
}

/// `text` with each backslash doubled that a shell would drop though it escapes nothing.
fn keep_backslashes(text: &str) -> String {
    let (mut kept, mut quote, mut rest) = (String::new(), None, text.chars().peekable());
    while let Some(c) = rest.next() {
        kept.push(c);
        match (c, quote) {
            ('\'' | '"', None) => quote = Some(c),
            _ if quote == Some(c) => quote = None,
            ('\\', None | Some('"')) => {
                kept.push(rest.next_if(|next| "'\" \\".contains(*next)).unwrap_or('\\'));
            }
            _ => {}
        }
    }
    kept
}

/// How one of the session's own commands is written.
pub(super) fn usage(name: &str) -> Option<String> {
    let [_, arguments, job] = OWN.iter().find(|[own, ..]| *own == name)?;
    Some(format!("`{}`: {job}", format!(":{name} {arguments}").trim_end()))
}

pub(super) fn help() -> String {
    let row = |form: &str, job: &str| vec![form.to_owned(), job.to_owned()];
    let mut rows = vec![
        row("PROGRAM", "show its distribution, and call it `it`"),
        row("let NAME = PROGRAM", "name a program"),
        row("P == Q, P <= Q", "test a conjecture, and try to prove it"),
        row("theorem NAME ...: CLAIM", "prove a theorem, and keep it for later proofs"),
    ];
    rows.extend(OWN.map(|[name, arguments, job]| row(&format!(":{name} {arguments}"), job)));
    let borrowed: Vec<_> = borrowed().iter().map(|c| format!(":{}", c.get_name())).collect();
    let borrowed: Vec<_> = borrowed.chunks(8).map(|line| line.join(" ")).collect();
    format!(
        "{}\n\nThese are the commands of `pnk`, with the same options and quoting:\n  {}\n\
         For example, `:expect it -q size` or `:compare it 'it & it'`.\n\n\
         An unfinished program goes on in the next line. Tab completes; Ctrl-C ends a computation.",
        table(&rows),
        borrowed.join("\n  ")
    )
}

/// Reads a command of the command line, with the `settings` that it takes and does not give itself.
pub(super) fn parse(
    name: &str,
    words: &[String],
    settings: &Settings,
    definitions: &Definitions,
) -> Result<Cli, clap::Error> {
    let mut cli = Cli::command();
    let has = |id: &str| {
        let mut arguments = cli.find_subcommand(name).into_iter().flat_map(|c| c.get_arguments());
        arguments.any(|argument| argument.get_id() == id)
    };
    let (takes_program, runs_program) = (has("file") && has("text"), has("input"));
    let takes: Vec<_> = SETTINGS.iter().filter(|(name, _)| has(&name.replace('-', "_"))).collect();

    // Where a shell user gives FILE or `-e TEXT`, the words before the first option may be the text.
    let leading = words.iter().take_while(|word| !word.starts_with('-')).count();
    let text = words[..leading].join(" ");
    let path = Path::new(&text);
    let is_file = !definitions.contains_key(&text)
        && (path.is_file() || path.extension().is_some_and(|e| e == "pnk" || e == "json"));
    let is_file = is_file || builtin(&text).is_some();
    let mut line = vec!["pnk".to_owned(), name.to_owned()];
    match takes_program && leading > 0 && !is_file {
        true => line.extend(["-e".into(), text].into_iter().chain(words[leading..].to_vec())),
        false => line.extend_from_slice(words),
    }

    let mut matches = cli.try_get_matches_from_mut(&line)?;
    for (name, flag) in takes.into_iter().filter(|_| runs_program) {
        let Some(value) = settings.get(name) else { continue };
        line.push(format!("{flag}={value}"));
        // The parser refuses an option that is given twice, or that another one rules out.
        match cli.try_get_matches_from_mut(&line) {
            Ok(extended) => matches = extended,
            Err(_) => drop(line.pop()),
        }
    }
    Cli::from_arg_matches(&matches)
}
