//! The items of a file: `let`, `const`, `field`, `import` and `theorem`.

use std::path::Path;
use std::sync::Arc;

use super::{Parser, theorem};
use crate::Source;
use crate::kernel::{Error, Field, Program, Result};
use crate::limits::recurse;
use crate::syntax::ast::{Definition, Sort, Span};
use crate::syntax::lexer::Token;
use crate::syntax::names::{Constant, Names};
use crate::syntax::scalar::Scalar;
use crate::syntax::theorem::builtin;

impl Parser<'_> {
    /// Reads to the end of the text. The inner error says that there was no expression.
    pub(in crate::syntax) fn file(&mut self) -> Result<Result<Program>> {
        self.items()?;
        let program = match self.at.token {
            Token::End => {
                Err(self.at.unexpected("a program", Some("a file ends with one expression")))
            }
            _ => Ok(self.closed()?),
        };
        while self.item_word() == Some("theorem") {
            self.item()?;
        }
        if self.at.token != Token::End {
            let help = match (self.item_word(), self.at.text()) {
                (Some(word), _) => format!("every `{word}` comes before the one expression"),
                (_, ")") => "this bracket closes nothing".into(),
                (_, "/" | "mod" | "div") => super::hints::BRACKETS.into(),
                _ => "join programs with `;` or `&`".into(),
            };
            return Err(self.at.unexpected("an operator or the end", Some(&help)));
        }
        Ok(program)
    }

    /// Reads and expands items for as long as there are any.
    pub fn items(&mut self) -> Result<()> {
        while self.item_word().is_some() {
            self.item()?;
        }
        Ok(())
    }

    /// The word that starts an item here. No expression starts with two words, or has a string.
    fn item_word(&self) -> Option<&str> {
        let word = self.at.text();
        let starts = match word {
            "let" => true,
            "const" | "field" | "theorem" => self.at.peek().0 == Token::Word,
            "import" => matches!(self.at.peek().0, Token::Text | Token::Word | Token::Unknown),
            _ => false,
        };
        starts.then_some(word)
    }

    fn item(&mut self) -> Result<()> {
        let word = self.at.text();
        self.at.advance();
        match word {
            "let" => self.definition()?,
            "const" => self.constant()?,
            "field" => self.declaration()?,
            "import" => self.import()?,
            _ => {
                let theorem = Arc::new(theorem::parse(self)?);
                let place = self.reading.theorems.len();
                self.reading.theorem_places.insert(theorem.name.clone(), place);
                self.reading.theorems.push((theorem, !self.reading.importing.is_empty()));
                self.binders.clear();
            }
        }
        // A definition never shares its primitives with another, so that it prints by its own name.
        (self.defining, self.primitives) = Default::default();
        Ok(())
    }

    /// Reads `NAME =` or `NAME(x, y) =`, and puts the parameters in their slots.
    fn head(&mut self, sort: Sort) -> Result<(Field, Span)> {
        let (span, name) = (self.at.span.clone(), self.at.name()?);
        if self.at.eat(Token::Open) {
            while self.slots.is_empty() || self.at.eat(Token::Comma) {
                let (span, parameter) = (self.at.span.clone(), self.at.name()?);
                if self.slots.iter().any(|(earlier, _)| *earlier == parameter) {
                    let cause = format!("there are two parameters named `{parameter:.40}`");
                    return Err(self.error(span, cause, None));
                }
                self.push_slot(parameter, sort, span)?;
            }
            self.at.expect(Token::Close, "`,` or `)`")?;
        }
        self.defining = Some(name.clone());
        self.at.expect(Token::Equal, "`=`").map(|()| (name, span))
    }

    fn with_parameters<Body>(
        &mut self,
        (name, span): (Field, Span),
        body: Body,
        least_steps: u64,
    ) -> Arc<Definition<Body>> {
        let (place, parameters) = (self.place(span), std::mem::take(&mut self.slots));
        Arc::new(Definition { name, place, parameters, body, least_steps })
    }

    fn definition(&mut self) -> Result<()> {
        let head = self.head(Sort::Unused)?;
        let name = head.0.to_string();
        if self.slots.is_empty() {
            let program = self.closed()?;
            self.names.definitions.insert(name, program);
        } else {
            let body = self.union()?;
            let steps = self.expand(|expander| Ok(expander.least_steps(&body)))?;
            let template = self.with_parameters(head, body, steps);
            self.names.definitions.remove(&name);
            self.names.templates.insert(name, template);
        }
        Ok(())
    }

    fn constant(&mut self) -> Result<()> {
        let head = self.head(Sort::Scalar)?;
        let (name, body) = (head.0.to_string(), self.term()?);
        let constant = match self.options.constants.get(&name) {
            _ if !self.slots.is_empty() => Constant::Function(self.with_parameters(head, body, 0)),
            Some(text) => Constant::Value(self.replacement(&name, text)?),
            None => Constant::Value(self.expand(|expander| expander.scalar(&body))?),
        };
        self.names.constants.insert(name, constant);
        Ok(())
    }

    /// The value that the options give to the constant `name`.
    fn replacement(&mut self, name: &str, text: &str) -> Result<Scalar> {
        self.reading.replaced.insert(name.into());
        let source = Source::new(format!("<const {name}>"), text);
        let mut parser = Parser::new(&source, &self.names, self.options, self.at.limits);
        let term = parser.term()?;
        parser.at.expect(Token::End, "the end")?;
        parser.expand(|expander| expander.scalar(&term))
    }

    /// `field f, up[0..3] in 0..1`.
    fn declaration(&mut self) -> Result<()> {
        let fields = self.fields()?;
        self.keyword("in", "the form is `field f, g in 0..7`")?;
        let range = self.term()?;
        let range = self.expand(|expander| expander.range(&range))?;
        self.names.fields.extend(fields.iter().map(|field| (field.to_string(), range.clone())));
        Ok(())
    }

    fn import(&mut self) -> Result<()> {
        let (span, quoted) = (self.at.span.clone(), self.at.text());
        if !self.at.eat(Token::Text) {
            let help = "write the path between straight double quotes: `import \"links.pnk\"`";
            return Err(self.error(span, "expected the path of a file", Some(help)));
        }
        let written = &quoted[1..quoted.len() - 1];
        let (key, path) = self.find(written, &span)?;
        let names = match self.reading.imported.get(&key) {
            Some(names) => names.clone(),
            None => {
                let source = match &path {
                    Some(path) => Source::read(path, self.at.limits),
                    None => Ok(Source::new(written, self.text_of(written).unwrap_or_default())),
                };
                let source = source.map_err(|cause| self.at.error(span.clone(), &cause, None))?;
                self.reading.files.extend(path);
                self.read_import(key, &source, &span)?
            }
        };
        let paid = self.reading.tally.budget.spend(50 * names.len());
        paid.map_err(|cause| self.at.error(span, &cause, None))?;
        self.names.extend(names);
        Ok(())
    }

    /// The import with this name that needs no file.
    fn text_of(&self, name: &str) -> Option<&str> {
        builtin(name).or_else(|| self.options.texts.get(name).map(String::as_str))
    }

    /// What tells the import from all others, and its path unless it is built in.
    fn find(&self, written: &str, span: &Span) -> Result<(String, Option<std::path::PathBuf>)> {
        if self.text_of(written).is_some() {
            return Ok((format!("<{written}>"), None));
        }
        let refuse = |cause: String, help| self.error(span.clone(), cause, help);
        if !self.options.read_files {
            let help = "put its definitions in the text itself";
            return Err(refuse(
                format!("`{written:.80}` is not built in, and no files are read here"),
                Some(help),
            ));
        }
        let path = Path::new(&self.source.name).parent().unwrap_or(Path::new("")).join(written);
        let cannot = |cause: &dyn std::fmt::Display| {
            let help = "the path is relative to the file that imports it";
            refuse(format!("cannot read {:.200}: {cause}", path.to_string_lossy()), Some(help))
        };
        let real = path.canonicalize().map_err(|cause| cannot(&cause))?;
        if !real.is_file() {
            return Err(cannot(&"it is not a plain file"));
        }
        let key = real.to_string_lossy().into_owned();
        Ok((key, Some(if path == Path::new("-") { real } else { path })))
    }

    /// What `source` defines. It sees none of the names here, and its expression is left out.
    fn read_import(&mut self, key: String, source: &Source, span: &Span) -> Result<Names> {
        const DEEPEST: usize = 64;
        let own = || Path::new(&self.source.name).canonicalize();
        let outermost = self.reading.importing.is_empty();
        if outermost && self.options.read_files {
            self.reading.root = own().ok().map(|path| path.to_string_lossy().into_owned());
        }
        let cause = match self.reading.importing.iter().chain(&self.reading.root).any(|k| *k == key)
        {
            true => Some(format!("the imports form a cycle: {} imports itself", source.name)),
            false => (self.reading.importing.len() == DEEPEST)
                .then(|| format!("imports nest at most {DEEPEST} deep")),
        };
        if let Some(cause) = cause {
            return Err(self.error(span.clone(), cause, None));
        }
        let mut inner = Parser::new(source, &Names::default(), self.options, self.at.limits);
        std::mem::swap(&mut inner.reading, &mut self.reading);
        inner.reading.importing.push(key.clone());
        let read = recurse(|| inner.file());
        if read.is_ok() {
            inner.check_spelling();
        }
        inner.reading.importing.pop();
        std::mem::swap(&mut inner.reading, &mut self.reading);
        let _expression =
            read.map_err(|e: Error| self.place(span.clone()).below(&e, "imported here"))?;
        if let Some(note) = &source.note {
            let place = self.place(span.clone());
            self.reading.tally.lints.warn(place, note, "save it as UTF-8");
        }
        self.reading.imported.insert(key, inner.names.clone());
        Ok(inner.names)
    }
}
