//! Arguments that name programs, sets and distributions.

use std::path::{Path, PathBuf};

use super::Context;
use crate::Source;
use crate::kernel::{Dist, Error, History, HistorySet, Program, Result, Semantics};
use crate::syntax::{
    Definitions, Names, Options, Parsed, is_dist, is_tree, parse_dist, parse_histories, parse_json,
    parse_model, set_warning,
};
pub(super) use crate::words::describe;

/// `FILE | TEXT | -e TEXT`.
#[derive(clap::Args)]
#[group(required = true, multiple = false)]
pub(super) struct ProgramArgs {
    /// A .pnk file, - for standard input, or the text itself
    pub file: Option<PathBuf>,
    /// The text itself, even if a file has that name
    #[arg(short = 'e', long = "expr", value_name = "TEXT")]
    pub text: Option<String>,
}

impl ProgramArgs {
    pub fn source(&self, context: &Context) -> Result<Source> {
        match &self.file {
            Some(path) => match path.to_str().filter(|_| !path.exists()) {
                Some(text) => context.file_or_text("program", text),
                None => context.read(path),
            },
            None => Ok(Source::new("<-e>", self.text.as_deref().unwrap_or_default())),
        }
    }

    pub fn program(&self, context: &Context) -> Result<Program> {
        let program = context.program(&self.source(context)?)?;
        context.check_constants().map(|()| program)
    }
}

/// `[--input SET] [-n N] [--max-len L]`.
#[derive(clap::Args)]
pub(super) struct RunArgs {
    /// The input: a file, JSON, or a short form such as 'sw=1,dst=h3' or '{[f=1], [f=2]::[f=1]}'
    /// [default: one packet whose fields are all 0]
    #[arg(short, long, value_name = "SET")]
    pub input: Option<String>,
    /// Take the N-th approximant, in which every star is unrolled N times
    #[arg(short, value_name = "N")]
    pub n: Option<u32>,
    /// Restrict the result to histories of at most L packets
    #[arg(long, value_name = "L")]
    pub max_len: Option<usize>,
}

impl RunArgs {
    pub fn input(&self, context: &Context) -> Result<HistorySet> {
        context.input(self.input.as_deref())
    }

    pub fn semantics(&self) -> Semantics {
        Semantics { n: self.n, max_len: self.max_len }
    }

    /// The distribution that `source` is, or that it gives if it is a program.
    pub fn dist(&self, source: &Source, context: &Context) -> Result<Dist> {
        if let Some(mu) = context.written_dist(source)? {
            return Ok(self.max_len.map_or_else(|| mu.clone(), |max| mu.restrict_len(max)));
        }
        context.engine.eval(&context.program(source)?, &self.input(context)?, self.semantics())
    }

    /// Says on standard error that a result is not the whole exact limit, if so.
    pub fn label(&self, context: &Context) {
        label(self.semantics(), context);
    }
}

/// Says on standard error that a result is not the whole exact limit, if so.
pub(super) fn label(semantics: Semantics, context: &Context) {
    if semantics != Semantics::LIMIT {
        context.remark("note", format_args!("computed from {}", describe(semantics)));
    }
}

impl Context {
    /// Reads a file, or standard input for `-`, and says so if its encoding had to be guessed.
    pub fn read(&self, path: &Path) -> Result<Source> {
        let source = Source::read(path, self.limits())?;
        self.protect(path);
        source.note.iter().for_each(|note| self.remark("note", note));
        Ok(source)
    }

    /// The file that `argument` names or seems meant to, and otherwise the argument itself.
    pub fn file_or_text(&self, label: &str, argument: &str) -> Result<Source> {
        set_warning(argument).iter().for_each(|warning| self.remark("warning", warning));
        let path = Path::new(argument);
        // No program, set or distribution is one word that ends in a dot and letters.
        let extension = path.extension().and_then(|extension| extension.to_str());
        let named = extension.is_some_and(|e| e.chars().all(char::is_alphabetic) && !e.is_empty())
            && !argument.contains(['=', '<', ';', '&', '+', '{', ':']);
        match argument == "-" || named || (path.exists() && !path.is_dir()) {
            true => self.read(path),
            false => Ok(Source::new(format!("<{label}>"), argument)),
        }
    }

    /// Parses definitions and an expression, and prints the warnings.
    pub fn parse(&self, source: &Source) -> Result<Parsed> {
        let parsed = self.parse_quietly(source, &self.options)?;
        parsed.warnings.iter().for_each(|warning| self.remark("warning", warning));
        Ok(parsed)
    }

    /// Parses with other options, and prints nothing.
    pub fn parse_quietly(&self, source: &Source, options: &Options) -> Result<Parsed> {
        let parsed = parse_model(source, &self.scope(), options, self.limits())?;
        self.record(&parsed);
        Ok(parsed)
    }

    /// Notes the files that a source has imported, and the constants that it has defined.
    pub fn record(&self, parsed: &Parsed) {
        parsed.imported.iter().for_each(|path| self.protect(path));
        self.unknown_constants.borrow_mut().retain(|name| parsed.unknown_constants.contains(name));
    }

    /// All the names that a program may use beside its own.
    pub fn scope(&self) -> Names {
        self.names.with_definitions(&self.definitions)
    }

    /// The same context, with the settings of `--const`.
    pub fn with_constants(mut self, settings: &[String]) -> Result<Self> {
        for setting in settings {
            let malformed = || {
                Error::input(format!("`--const {setting}` is not of the form `--const loss=1/4`"))
            };
            let (name, value) = setting.split_once('=').ok_or_else(malformed)?;
            if self.options.constants.insert(name.trim().into(), value.into()).is_some() {
                return Err(Error::input(format!("`--const` gives `{name:.40}` twice")));
            }
            self.unknown_constants.get_mut().push(name.trim().into());
        }
        Ok(self)
    }

    /// Refuses a `--const` that has changed nothing, once all programs have been read.
    pub fn check_constants(&self) -> Result<()> {
        self.unknown_constants.borrow().first().map_or(Ok(()), |name| {
            Err(Error::input(format!(
                "`--const` names `{name:.40}`, and the program has no such `const`"
            )))
        })
    }

    /// A program, as text or as a JSON tree.
    pub fn program(&self, source: &Source) -> Result<Program> {
        self.program_and_names(source).map(|(program, _)| program)
    }

    /// The same, with the names in scope at its end.
    pub fn program_and_names(&self, source: &Source) -> Result<(Program, Definitions)> {
        self.model(source).map(|(program, names)| (program, names.definitions))
    }

    /// The same, with every kind of name.
    pub fn model(&self, source: &Source) -> Result<(Program, Names)> {
        if is_tree(source) {
            return Ok((parse_json(source, self.limits())?, self.scope()));
        }
        let parsed = self.parse(source)?;
        Ok((parsed.program()?, parsed.names()))
    }

    /// The distribution that `source` writes out, unless it is a program.
    pub fn written_dist(&self, source: &Source) -> Result<Option<Dist>> {
        let written = !is_tree(source) && is_dist(source, self.limits());
        written.then(|| parse_dist(source, self.limits())).transpose()
    }

    /// The histories of a set, in the order written.
    pub fn histories(&self, label: &str, argument: &str) -> Result<Vec<History>> {
        parse_histories(&self.file_or_text(label, argument)?, self.limits())
    }

    /// The set that `--input` gives, or the default one.
    pub fn input(&self, argument: Option<&str>) -> Result<HistorySet> {
        argument.map_or(Ok(HistorySet::initial()), |set| {
            Ok(self.histories("input", set)?.into_iter().collect())
        })
    }
}
