//! The grammar of arithmetic: one function for each level of precedence.

use std::sync::Arc;

use super::{Binder, Parser};
use crate::kernel::{KEYWORDS, Result};
use crate::syntax::ast::{Builtin, Sort, Term, TermForm};
use crate::syntax::lexer::Token;
use crate::syntax::names::Constant;
use crate::syntax::open::Amount;
use crate::syntax::parse_number;
use crate::syntax::scalar::{Operator, Scalar};

impl Parser<'_> {
    fn spanned(&self, start: usize, form: TermForm) -> Term {
        Term { span: self.at.since(start), form }
    }

    /// Arithmetic, or a range.
    pub(super) fn term(&mut self) -> Result<Term> {
        self.range(Self::sum)
    }

    /// A term before `:` or `]`. Generated programs have millions of fractions there, so those with
    /// one text are worked out once.
    pub(super) fn weight(&mut self) -> Result<Term> {
        let (start, above, mut ahead) = (self.at.span.start, self.at.text(), self.at.ahead());
        let (Token::Number, Some((Token::Slash, _)), Some((Token::Number, below)), Some((end, _))) =
            (self.at.token, ahead.next(), ahead.next(), ahead.next())
        else {
            return self.term();
        };
        if !matches!(end, Token::Colon | Token::CloseSquare) {
            return self.term();
        }
        let value = match self.fractions.get(&(above, below)).cloned() {
            Some(known) => {
                (0..3).for_each(|_| self.at.advance());
                known
            }
            None => {
                let term = self.term()?;
                let value = self.expand(|expander| expander.scalar(&term))?;
                self.fractions.entry((above, below)).or_insert(value).clone()
            }
        };
        Ok(self.spanned(start, TermForm::Known(value)))
    }

    /// What follows `in` in a test.
    pub(super) fn operand_range(&mut self) -> Result<Term> {
        self.range(|this| this.operand("a range or a list"))
    }

    fn range(&mut self, end: fn(&mut Self) -> Result<Term>) -> Result<Term> {
        let (start, first) = (self.at.span.start, end(self)?);
        match self.at.eat(Token::Range) {
            true => {
                end(self).map(|last| self.spanned(start, TermForm::Range(Box::new([first, last]))))
            }
            false => Ok(first),
        }
    }

    fn chain(
        &mut self,
        operand: fn(&mut Self) -> Result<Term>,
        operator: fn(Token, &str) -> Option<Operator>,
    ) -> Result<Term> {
        let (start, first, mut rest) = (self.at.span.start, operand(self)?, Vec::new());
        while let Some(operator) = operator(self.at.token, self.at.text()) {
            self.at.advance();
            rest.push((operator, operand(self)?));
        }
        match rest.is_empty() {
            true => Ok(first),
            false => Ok(self.spanned(start, TermForm::Chain(Box::new(first), rest))),
        }
    }

    fn sum(&mut self) -> Result<Term> {
        self.chain(Self::product, |token, _| match token {
            Token::Plus => Some(Operator::Add),
            Token::Minus => Some(Operator::Sub),
            _ => None,
        })
    }

    pub(super) fn product(&mut self) -> Result<Term> {
        self.chain(Self::factor, |token, text| match (token, text) {
            (Token::Star, _) => Some(Operator::Mul),
            (Token::Slash, _) => Some(Operator::Div),
            (_, "div") => Some(Operator::Quotient),
            (_, "mod") => Some(Operator::Remainder),
            _ => None,
        })
    }

    /// A negation or a power; both group to the right.
    fn factor(&mut self) -> Result<Term> {
        let start = self.at.span.start;
        let (left, operator) = if self.at.eat(Token::Minus) {
            (self.spanned(start, TermForm::Known(Scalar::Small(0))), Operator::Sub)
        } else {
            let base = match self.at.token {
                Token::Number => self.literal()?,
                _ => self.nested(Self::primary)?,
            };
            if self.at.token == Token::Percent {
                let help = "a remainder is written `a mod b`, and a percentage `5%`";
                return Err(self.at.unexpected("an operator", Some(help)));
            } else if !self.at.eat(Token::Caret) {
                return Ok(base);
            }
            (base, Operator::Power)
        };
        let right = self.nested(Self::factor)?;
        Ok(self.spanned(start, TermForm::Chain(Box::new(left), vec![(operator, right)])))
    }

    /// `3`, `0.9`, `1e-3`, `5%`, `1/3%` or an address.
    fn literal(&mut self) -> Result<Term> {
        let (start, text) = (self.at.span.start, self.at.text());
        if text.matches('.').count() > 1 {
            return self.operand("a value");
        }
        let next: Vec<_> = self.at.ahead().take(3).collect();
        let (tokens, text) = match next[..] {
            [(Token::Percent, _), (Token::Number, _), ..] => (1, text.into()),
            [(Token::Percent, _), ..] => (2, format!("{text}%")),
            [(Token::Slash, _), (Token::Number, below), (Token::Percent, _)] => {
                (4, format!("{text}/{below}%"))
            }
            _ => (1, text.into()),
        };
        (0..tokens).for_each(|_| self.at.advance());
        let number = text.parse().map(Scalar::Small).or_else(|_| {
            let number = Scalar::from(parse_number(&text, self.at.limits)?);
            self.reading.tally.budget.spend(number.cost()).map(|()| number)
        });
        let number = number.map_err(|cause| self.at.error(self.at.since(start), &cause, None))?;
        Ok(self.spanned(start, TermForm::Known(number)))
    }

    fn primary(&mut self) -> Result<Term> {
        let (start, word) = (self.at.span.start, self.at.text());
        let mut ahead = self.at.ahead();
        let has_index =
            matches!([ahead.next(), ahead.next()], [Some((Token::Word, _)), Some((_, "in"))]);
        let form = match word {
            "if" => {
                self.at.advance();
                let (condition, then) = (self.condition("then")?, self.term()?);
                self.keyword("else", "the form is `if CONDITION then a else b`")?;
                TermForm::If(Box::new(condition), Box::new([then, self.term()?]))
            }
            "list" | "sum" if has_index => {
                self.at.advance();
                let (indices, item) = self.indexed(Self::term)?;
                let form = if word == "list" { TermForm::ListOver } else { TermForm::SumOver };
                form(indices, Box::new(item))
            }
            _ => return self.indexed_operand("a number, such as 1/3, 0.9, 1e-3 or 5%", true),
        };
        Ok(self.spanned(start, form))
    }

    /// A side of a test or an assignment: a literal, a name, a call, a list, or a term in brackets.
    pub(super) fn operand(&mut self, wanted: &str) -> Result<Term> {
        let builtins = self.calls_builtin(self.at.text());
        self.nested(|this| this.indexed_operand(wanted, builtins))
    }

    /// Whether `word`, as a value before `(`, is a call. In `let p = f<-min (dup)` it is not.
    pub(super) fn calls_builtin(&self, word: &str) -> bool {
        let names = &self.names;
        let computes =
            !(self.slots.is_empty() && names.constants.is_empty() && names.fields.is_empty());
        computes && Builtin::named(word).is_some()
    }

    fn indexed_operand(&mut self, wanted: &str, builtins: bool) -> Result<Term> {
        let (start, word) = (self.at.span.start, self.at.text());
        let form = match self.at.token {
            Token::Number => TermForm::Known(self.at.value()?.into()),
            Token::Open => {
                self.at.advance();
                let mut inside = self.term()?;
                self.at.expect(Token::Close, "an operator or `)`")?;
                std::mem::replace(&mut inside.form, TermForm::Variable(0))
            }
            Token::OpenCurly => TermForm::List(self.terms(Token::CloseCurly, "`,` or `}`")?),
            Token::Word if KEYWORDS.contains(&word) => TermForm::Known(self.at.value()?.into()),
            Token::Word => self.name(builtins)?,
            _ => return Err(self.at.unexpected(wanted, None)),
        };
        let (base, mut indices) = (self.spanned(start, form), Vec::new());
        while self.at.token == Token::OpenSquare {
            if self.at.peek().0 == Token::CloseSquare {
                self.at.advance();
                return Err(self.at.unexpected("an index", None));
            }
            indices.extend(self.terms(Token::CloseSquare, "`,` or `]`")?);
        }
        match indices.is_empty() {
            true => Ok(base),
            false => Ok(self.spanned(start, TermForm::Indexed(Box::new(base), indices))),
        }
    }

    /// An opening bracket, terms with commas between them, and `close`.
    fn terms(&mut self, close: Token, wanted: &str) -> Result<Vec<Term>> {
        self.at.advance();
        let mut terms = Vec::new();
        while self.at.token != close {
            terms.push(self.nested(Self::term)?);
            if !self.at.eat(Token::Comma) {
                break;
            }
        }
        self.at.expect(close, wanted).map(|()| terms)
    }

    fn name(&mut self, builtins: bool) -> Result<TermForm> {
        let (span, word) = (self.at.span.clone(), self.at.text());
        let variable = |this: &Self| {
            let scalar = |binder: &_| matches!(binder, Binder::Weight | Binder::Value);
            this.binders.iter().rposition(|(name, binder, _)| name == word && scalar(binder))
        };
        let weight = |number| TermForm::Known(Scalar::Weight(Arc::new(Amount::Variable(number))));
        let form = if let Some(slot) = self.use_slot(word, Sort::Scalar, &span)? {
            TermForm::Variable(slot)
        } else if let Some(number) = variable(self) {
            match self.binders[number].1 {
                Binder::Weight => weight(number),
                _ => TermForm::Known(Scalar::Symbol(number)),
            }
        } else if let Some(constant) = self.names.constants.get(word).cloned() {
            match constant {
                Constant::Value(value) => TermForm::Known(value),
                Constant::Function(f) => {
                    return self.arguments(&f).map(|given| TermForm::Call(f, given));
                }
            }
        } else if self.at.peek().0 == Token::Open && builtins {
            return self.builtin();
        } else {
            return self.at.name().map(|name| TermForm::Known(Scalar::Name(name)));
        };
        self.at.advance();
        Ok(form)
    }

    fn builtin(&mut self) -> Result<TermForm> {
        let (span, word) = (self.at.span.clone(), self.at.text());
        let Some((function, count)) = Builtin::named(word) else {
            return Err(self.no_function());
        };
        self.at.advance();
        let arguments = self.terms(Token::Close, "`,` or `)`")?;
        if arguments.len() != count {
            let wanted = if count == 1 { "one argument" } else { "two arguments" };
            return Err(self.error(
                self.at.since(span.start),
                format!("`{word}` takes {wanted}"),
                None,
            ));
        }
        Ok(TermForm::Builtin(function, arguments))
    }
}
