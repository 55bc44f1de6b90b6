//! Reads formulas, and the claims about one model.

use std::ops::Range;

use logos::Logos;

use super::Reader;
use crate::kernel::{HistorySet, Program, Result, Sign, Sort};
use crate::syntax::lexer::Token;
use crate::syntax::open::Amount;
use crate::syntax::theorem::{Bound, Formula, Related, Relates, Side, Stated, sort_name};

/// The claim of a theorem.
pub(super) enum Read {
    Formula(Formula),
    Model(Stated),
}

impl Reader<'_, '_> {
    pub(super) fn claim(&mut self) -> Result<Read> {
        if self.parser.at.text() == "expect"
            && matches!(self.parser.at.peek().0, Token::Word | Token::Open)
        {
            self.parser.at.advance();
            return Ok(Read::Model(Stated::Bound(self.bound()?.into())));
        }
        let (start, formula) = (self.parser.at.span.start, self.formula()?);
        if Relates::of(self.parser.at.token).is_some() {
            let help = "a claim has one sign; a chain of them is a proof, after `by calc`";
            return Err(self.parser.at.unexpected("the end of the claim", Some(help)));
        }
        let (span, mut per_packet, mut modulo) = (self.parser.at.since(start), false, Vec::new());
        while self.at_scope() {
            if self.parser.at.eat_word("modulo") {
                modulo.extend(self.parser.fields()?);
            } else {
                self.parser.at.advance();
                self.parser.at.eat(Token::Minus);
                self.word("packet", "write `per packet`")?;
                per_packet = true;
            }
        }
        if !per_packet && modulo.is_empty() {
            return Ok(Read::Formula(formula));
        }
        modulo.sort();
        modulo.dedup();
        let [left, right] = formula.sides.map(|side| self.closed(side.program, span.clone()));
        let (programs, relates) = ([left?, right?], formula.relates);
        Ok(Read::Model(Stated::Related(Related { programs, relates, per_packet, modulo })))
    }

    pub(super) fn formula(&mut self) -> Result<Formula> {
        let (start, left) = (self.parser.at.span.start, self.side()?);
        self.formula_from(start, left)
    }

    /// The formula whose left side has been read. Its place begins at `start`.
    pub(super) fn formula_from(&mut self, start: usize, left: Side) -> Result<Formula> {
        let Some(relates) = Relates::of(self.parser.at.token) else {
            let help = "programs are compared with `==`, `<=` or `>=`";
            return Err(self.parser.at.unexpected("an operator, `==`, `<=` or `>=`", Some(help)));
        };
        self.parser.at.advance();
        let sides = [left, self.side()?];
        Ok(Formula { sides, relates, place: self.parser.place(self.parser.at.since(start)) })
    }

    pub(super) fn side(&mut self) -> Result<Side> {
        let (start, open) = (self.parser.at.span.start, self.parser.side()?);
        let place = |cause| self.parser.at.error(self.parser.at.since(start), &cause, None);
        let term = self.terms.term(&open).map_err(place)?;
        self.refuse_programs_as_values(self.parser.at.since(start))?;
        Ok(Side { term, program: open.closed().cloned() })
    }

    /// Refuses `f<-p` for a program variable `p`, which would be read as a constant of that name.
    fn refuse_programs_as_values(&self, span: Range<usize>) -> Result<()> {
        let (text, mut previous) = (&self.parser.at.source.text[span.clone()], None);
        for (token, at) in Token::lexer(text).spanned() {
            let before = std::mem::replace(&mut previous, token.ok());
            if !matches!(before, Some(Token::Equal | Token::Unequal | Token::Assign)) {
                continue;
            }
            let mut programs = self.terms.variables().iter().filter(|x| x.sort <= Sort::Prog);
            if let Some(x) = programs.find(|x| text.get(at.clone()) == Some(x.name.as_str())) {
                let cause = format!("`{:.40}` is a {}, and not a value", x.name, sort_name(x.sort));
                let place = span.start + at.start..span.start + at.end;
                return Err(self.error(
                    place,
                    cause,
                    "a variable for a value has the sort `value`",
                ));
            }
        }
        Ok(())
    }

    fn at_scope(&self) -> bool {
        matches!(self.parser.at.text(), "per" | "modulo")
            && matches!(self.parser.at.peek().0, Token::Word | Token::Minus)
    }

    /// Refuses `per packet` and `modulo` after `what`, which is a part of a proof.
    pub(super) fn refuse_scope(&self, what: &str) -> Result<()> {
        if !self.at_scope() {
            return Ok(());
        }
        let cause = format!("{what} is about all inputs and whole packets");
        Err(self.error(self.parser.at.span.clone(), cause, "state this as a theorem of its own"))
    }

    fn closed(&self, program: Option<Program>, span: Range<usize>) -> Result<Program> {
        let cause = "a claim with `per packet`, `modulo` or `expect` is about one model";
        program.ok_or_else(|| self.error(span, cause, "it takes no variables"))
    }

    pub(super) fn word(&mut self, word: &str, help: &str) -> Result<()> {
        match self.parser.at.eat_word(word) {
            true => Ok(()),
            false => Err(self.parser.at.unexpected(&format!("`{word}`"), Some(help))),
        }
    }

    fn bound(&mut self) -> Result<Bound> {
        const FORM: &str = "the form is `expect QUERY of P on SET given EVENT >= NUMBER`";
        let query = self.parser.query()?;
        self.word("of", FORM)?;
        let (start, program) = (self.parser.at.span.start, self.parser.side()?);
        let program = self.closed(program.closed().cloned(), self.parser.at.since(start))?;
        let input = match self.parser.at.eat_word("on") {
            true => self.parser.set()?,
            false => HistorySet::initial(),
        };
        let given = self.parser.at.eat_word("given").then(|| self.parser.event()).transpose()?;
        let sign = match self.parser.at.token {
            Token::Same => Sign::Equal,
            Token::AtMost => Sign::AtMost,
            Token::AtLeast => Sign::AtLeast,
            Token::Less => Sign::Less,
            Token::Greater => Sign::Greater,
            _ => return Err(self.parser.at.unexpected("`==`, `<=`, `>=`, `<` or `>`", Some(FORM))),
        };
        self.parser.at.advance();
        let start = self.parser.at.span.start;
        let Amount::Known(number) = self.parser.amount()? else {
            let span = self.parser.at.since(start);
            return Err(self.error(span, "a bound is a number", "it takes no variables"));
        };
        Ok(Bound { query, program, input, given, sign, number })
    }
}
