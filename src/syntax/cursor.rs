//! A place in a stream of tokens, and what both parsers read there.

use std::ops::Range;

use logos::{Lexer, Logos};

use super::diagnostic::locate;
use super::lexer::Token;
use super::parse_number;
use crate::kernel::{Budget, Error, Field, KEYWORDS, Prob, Rational, Result, Value};
use crate::{Limits, Source};

pub(crate) struct Cursor<'a> {
    pub source: &'a Source,
    pub limits: &'a Limits,
    lexer: Lexer<'a, Token>,
    pub token: Token,
    pub span: Range<usize>,
    /// Where the token before this one ended.
    pub previous_end: usize,
    /// Pays for long numbers, whose gcds are slow.
    budget: Budget,
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a Source, limits: &'a Limits) -> Self {
        Self::within(source, 0..source.text.len(), limits)
    }

    /// A cursor over a part of the text.
    pub fn within(source: &'a Source, part: Range<usize>, limits: &'a Limits) -> Self {
        let mut lexer = Token::lexer(&source.text[..part.end]);
        lexer.bump(part.start);
        let mut cursor = Self {
            source,
            limits,
            lexer,
            token: Token::End,
            span: part.start..part.start,
            previous_end: 0,
            budget: limits.budget(),
        };
        cursor.advance();
        cursor
    }

    pub fn advance(&mut self) {
        self.previous_end = self.span.end;
        (self.token, self.span) = match self.lexer.next() {
            Some(token) => (token.unwrap_or(Token::Unknown), self.lexer.span()),
            None => (Token::End, self.previous_end..self.previous_end),
        };
    }

    /// The tokens after the current one, each with its text.
    pub fn ahead(&self) -> impl Iterator<Item = (Token, &'a str)> + use<'a> {
        let mut lexer = self.lexer.clone();
        std::iter::from_fn(move || Some((lexer.next()?.unwrap_or(Token::Unknown), lexer.slice())))
    }

    /// The token after the current one, and its text.
    pub fn peek(&self) -> (Token, &'a str) {
        self.ahead().next().unwrap_or((Token::End, ""))
    }

    /// Takes the first `bytes` of the current token, and reads the rest of it afresh.
    pub fn split_token(&mut self, bytes: usize) {
        self.span.end = self.span.start + bytes;
        self.lexer = Token::lexer(self.lexer.source());
        self.lexer.bump(self.span.end);
        self.advance();
    }

    /// The text from its start to the end of the part that is being read.
    pub fn readable(&self) -> &'a str {
        self.lexer.source()
    }

    pub fn text(&self) -> &'a str {
        self.source.text.get(self.span.clone()).unwrap_or_default()
    }

    /// The span from `start` to the end of the last token taken.
    pub fn since(&self, start: usize) -> Range<usize> {
        start..self.previous_end
    }

    pub fn eat(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.text() == word && self.eat(Token::Word)
    }

    pub fn expect(&mut self, token: Token, wanted: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(wanted, None)) }
    }

    pub fn error(&self, span: Range<usize>, cause: &Error, help: Option<&str>) -> Error {
        locate(cause, self.source, span, help)
    }

    /// The error for the current token, where `wanted` should stand.
    pub fn unexpected(&self, wanted: &str, help: Option<&str>) -> Error {
        let text = self.text();
        let cause = match self.token {
            Token::OpenComment => "this comment is never closed".into(),
            Token::End => format!("expected {wanted}, found the end of the text"),
            _ => format!("expected {wanted}, found `{text:.40}`"),
        };
        let doubled = self.source.text[..self.span.start].ends_with(text);
        let habit = match text {
            "/*" => Some("end it with `*/`"),
            "|" | "∪" | "or" => Some("union and disjunction are written `&`"),
            "·" | "." | "and" => Some("sequence and conjunction are written `;`"),
            "&" if doubled => Some("conjunction is written `;`, and disjunction `&`"),
            "=" if doubled => Some("a test is written with one `=`, and a claim with two"),
            "==" => Some("a test is written with one `=`"),
            "~" => Some("negation is written `!`"),
            "#" => Some("a comment starts with `//`"),
            "-" => Some(
                "arithmetic in a test or an assignment goes in brackets, as in `(n-1) > 0` or `f<-(n-1)`; \
                 values are not negative, and names have no `-`",
            ),
            _ if text.starts_with(['"', '\'']) => Some("a name is written without quotes"),
            _ => None,
        };
        self.error(self.span.clone(), &Error::input(cause), habit.or(help))
    }

    /// Takes the current token if `read` accepts its text.
    fn read<T>(&mut self, wanted: &str, read: impl Fn(&str) -> Result<T>) -> Result<T> {
        if !matches!(self.token, Token::Word | Token::Number) {
            return Err(self.unexpected(wanted, None));
        }
        if KEYWORDS.contains(&self.text()) {
            let help = "a keyword cannot be a name or a value; for truth values use 1 and 0";
            return Err(self.unexpected(wanted, Some(help)));
        }
        let value = read(self.text()).map_err(|e| self.error(self.span.clone(), &e, None))?;
        self.advance();
        Ok(value)
    }

    pub fn name(&mut self) -> Result<Field> {
        self.read("a name", Field::new)
    }

    pub fn value(&mut self) -> Result<Value> {
        self.read("a value", str::parse)
    }

    /// `1/3`, `0.9`, `1e-3` or `5%`.
    pub fn probability(&mut self) -> Result<Prob> {
        const WANTED: &str = "a probability such as 1/3, 0.9, 1e-3 or 5%";
        let (start, mut text) = (self.span.start, self.text().to_owned());
        self.expect(Token::Number, WANTED)?;
        if self.eat(Token::Slash) {
            text = format!("{text}/{}", self.text());
            self.expect(Token::Number, "a denominator")?;
        }
        if self.eat(Token::Percent) {
            text.push('%');
        }
        let paid =
            |r: Rational| self.budget.spend((r.denom().bits() as usize / 48).pow(2)).map(|()| r);
        let probability = parse_number(&text, self.limits).and_then(paid).and_then(Prob::new);
        probability.map_err(|e| self.error(self.since(start), &e, None))
    }
}
