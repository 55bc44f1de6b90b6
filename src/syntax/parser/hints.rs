//! The errors that guess what was meant.

use super::Parser;
use crate::kernel::{Error, ErrorKind, KEYWORDS};
use crate::syntax::ast::{Definition, Sort};
use crate::syntax::diagnostic::nearest;
use crate::syntax::lexer::Token;

pub(super) const BRACKETS: &str =
    "arithmetic in a test or an assignment goes in brackets, as in `(i+1) = j` or `f<-(n+1)`";

const RECURSION: &str = "a definition cannot use itself; write a loop with `while` or `*`";

impl Parser<'_> {
    /// The text before the current token, without the spaces between.
    fn before(&self) -> &str {
        &self.at.readable()[..self.at.previous_end]
    }

    /// The error for a token that starts no program.
    pub(super) fn no_program(&self) -> Error {
        let (text, before) = (self.at.text(), self.before());
        let after_sign = before.strip_suffix(['+', '⊕', '*']).map(str::trim_end);
        let help = match (self.at.token, after_sign) {
            (Token::Number, Some(operand)) => self.number_after_sign(operand),
            (Token::Number, None) if self.defining.is_some() && before.ends_with('=') => {
                "a number is named with `const`; NetKAT's 1 and 0 are `skip` and `drop`".into()
            }
            (Token::Seq, _) if self.defining.is_none() && !before.ends_with(';') => {
                "`;` stands between two programs, and does not end a definition".into()
            }
            (Token::Number, None) => "NetKAT's 1 and 0 are written `skip` and `drop`".into(),
            _ if before.ends_with(';') => {
                "`;` stands between two programs, and does not end a line".into()
            }
            _ => return self.at.unexpected("a program", None),
        };
        let cause = format!("expected a program, found `{text:.40}`");
        match self.at.token {
            Token::Number => self.error(self.at.span.clone(), cause, Some(&help)),
            _ => self.at.unexpected("a program", Some(&help)),
        }
    }

    /// What a number after `+` means, when `left` ends with what stands before the `+`.
    fn number_after_sign(&self, left: &str) -> String {
        let mut ahead = self.at.ahead();
        let mut number = self.at.text().to_owned();
        match (ahead.next(), ahead.next()) {
            (Some((Token::Slash, _)), Some((_, below))) => number.extend(["/", below]),
            (Some((Token::Percent, _)), _) => number.push('%'),
            _ => {}
        }
        let rest = left.trim_end_matches(|c: char| c.is_alphanumeric() || "_'".contains(c));
        let (name, is_value) = (&left[rest.len()..], rest.trim_end().ends_with(['-', '←', '=']));
        if number.contains(['.', '/', '%', 'e']) {
            format!("a weight goes in square brackets: `p +[{number:.40}] q`")
        } else if is_value && name.starts_with(char::is_alphabetic) && self.is_plain(name) {
            format!(
                "to compute with a field, state its range above, `field {name:.40} in 0..7`, \
                 and write `({name:.40}+{number:.40})`"
            )
        } else if is_value {
            BRACKETS.into()
        } else {
            "NetKAT's 1 and 0 are written `skip` and `drop`, and its `+` is `&`".into()
        }
    }

    /// The error for a word that names no program.
    pub(super) fn undefined(&mut self) -> Error {
        let (span, name, (next, _)) = (self.at.span.clone(), self.at.text(), self.at.peek());
        if matches!(next, Token::Unknown | Token::Minus) {
            self.at.advance();
            return self.at.unexpected("`=`, `!=` or `<-`", None);
        }
        if !self.is_plain(name) {
            let what = if self.names.fields.contains_key(name) {
                "a field"
            } else {
                "a number or a value"
            };
            let cause = format!("`{name:.40}` is {what}, and not a program");
            return self.error(span, cause, Some(BRACKETS));
        }
        let parameters = self.slots.iter().map(|(name, _)| name.as_str());
        let known = self.names.programs().chain(parameters).chain(KEYWORDS);
        let near = nearest(name, known).filter(|near| near.len() > 2 || !KEYWORDS.contains(near));
        let help = match (name, near) {
            _ if self.defining.as_ref().is_some_and(|own| own.as_str() == name) => RECURSION.into(),
            ("in", _) => "a `let` takes no `in`; the expression just follows it".into(),
            ("not", _) => "negation is written `!`, as in `!f=1` or `f!=1`".into(),
            ("id", _) => "the program that does nothing is `skip`".into(),
            ("var", _) => "a local field is written `local f do p`".into(),
            ("for" | "forall" | "exists", _) => {
                "the indexed forms are `par i in 1..4 { p }`, and likewise `seq` and `choose`"
                    .into()
            }
            (_, Some(near)) => format!("did you mean `{near}`?"),
            _ if next == Token::Open => format!("define it above with `let {name:.40}(x) = ...`"),
            _ => format!(
                "define it above with `let {name:.40} = ...`, or test a field with `{name:.40} = 1`"
            ),
        };
        self.error(span, format!("`{name:.40}` is not defined"), Some(&help))
    }

    /// The error for a word before `(` in arithmetic that names no function.
    pub(super) fn no_function(&self) -> Error {
        let name = self.at.text();
        let help = match nearest(name, self.names.constants()) {
            _ if self.defining.as_ref().is_some_and(|own| own.as_str() == name) => {
                "a definition cannot use itself; `sum` and `list` run through a range".into()
            }
            Some(near) => format!("did you mean `{near}`?"),
            None => format!(
                "define it above with `const {name:.40}(x) = ...`; min, max, xor, abs, floor and \
                 size are built in"
            ),
        };
        self.error(self.at.span.clone(), format!("`{name:.40}` is not a function"), Some(&help))
    }

    /// The error for a call from `start` on, in which `given` arguments have been read.
    pub(super) fn wrong_arguments<Body>(
        &self,
        definition: &Definition<Body>,
        given: usize,
        start: usize,
    ) -> Error {
        let (name, wanted) = (&definition.name, definition.parameters.len());
        if given > 0 && !matches!(self.at.token, Token::Comma | Token::Close) {
            return in_argument(self.at.unexpected("`,` or `)`", None), definition, given - 1);
        }
        let plural = if wanted == 1 { "" } else { "s" };
        let given = if given == wanted { "more".into() } else { given.to_string() };
        let cause = format!("`{name:.40}` takes {wanted} argument{plural}, and is given {given}");
        let error = self.error(self.at.since(start), cause, None);
        definition.place.below(&error, &format!("`{name:.40}` is defined here"))
    }
}

/// `error`, which arose in an argument, with what that argument should be. Of nested calls, only the
/// innermost is shown.
pub(super) fn in_argument<Body>(error: Error, of: &Definition<Body>, position: usize) -> Error {
    const MARK: &str = "` stands for a ";
    let (parameter, sort) = &of.parameters[position];
    if error.kind() != ErrorKind::Input || error.to_string().contains(MARK) {
        return error;
    }
    let what =
        if *sort == Sort::Program { "program" } else { "number, a value, a field or a list" };
    of.place.below(&error, &format!("in `{:.40}`, `{parameter:.40}{MARK}{what}", of.name))
}
