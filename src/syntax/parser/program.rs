//! The grammar of programs: one function for each level of precedence.

use super::{Binder, Parser, hints, starts_range};
use crate::kernel::{Field, KEYWORDS, Program, Result, Value};
use crate::syntax::ast::{Argument, Builtin, Coin, Definition, Expr, Form, Index, Indices};
use crate::syntax::ast::{Join, Relation, Sort, Span, Term, TermForm};
use crate::syntax::lexer::Token;
use crate::syntax::lint::Use;
use crate::syntax::names::Constant;
use crate::syntax::open::Open;

const FORMS: &str = "the forms are `if t then p else q`, `while t do p` and `local f do p`";

/// The relation that a sign stands for.
pub(super) fn relation(token: Token) -> Option<Relation> {
    Some(match token {
        Token::Equal => Relation::Equal,
        Token::Unequal => Relation::Unequal,
        Token::Same => Relation::Same,
        Token::Less => Relation::Less,
        Token::AtMost => Relation::AtMost,
        Token::Greater => Relation::Greater,
        Token::AtLeast => Relation::AtLeast,
        _ => return None,
    })
}

impl Parser<'_> {
    fn expr(&self, start: usize, form: Form) -> Expr {
        Expr { span: self.at.since(start), form }
    }

    /// Reads one or more `operand`s, with `operator` between them.
    fn joined(
        &mut self,
        operator: Token,
        operand: fn(&mut Self) -> Result<Expr>,
        join: Join,
    ) -> Result<Expr> {
        let (start, first) = (self.at.span.start, operand(self)?);
        if self.at.token != operator {
            return Ok(first);
        }
        let mut operands = Vec::with_capacity(4);
        operands.push(first);
        while self.eat_operator(operator) {
            operands.push(operand(self)?);
        }
        Ok(self.expr(start, Form::Join(join, operands)))
    }

    /// Takes a binary operator, and notes where it stood.
    fn eat_operator(&mut self, operator: Token) -> bool {
        let outermost = self.operator.as_ref().is_none_or(|(depth, _)| self.depth < *depth);
        if self.at.token == operator && outermost {
            self.operator = Some((self.depth, self.at.span.clone()));
        }
        self.at.eat(operator)
    }

    pub(super) fn union(&mut self) -> Result<Expr> {
        self.joined(Token::Par, Self::choice, Join::Par)
    }

    fn choice(&mut self) -> Result<Expr> {
        let (start, first, mut coins) = (self.at.span.start, self.sequence()?, Vec::new());
        while let operator @ (Token::Plus | Token::Oplus) = self.at.token {
            let sign = self.at.span.clone();
            self.eat_operator(operator);
            let weight = self.coin_weight()?;
            let bare = (operator == Token::Plus && weight.is_none()).then_some(sign);
            coins.push(Coin { weight, bare, right: self.sequence()? });
        }
        match coins.is_empty() {
            true => Ok(first),
            false => Ok(self.expr(start, Form::Coins(Box::new(first), coins))),
        }
    }

    /// `[r]`, or the paper's subscript: `_0.3`, `_r` or `_{1/3}`.
    fn coin_weight(&mut self) -> Result<Option<Term>> {
        let word = self.at.text();
        let subscript = word.starts_with('_')
            && self.at.span.start == self.at.previous_end
            && !self.names.definitions.contains_key(word)
            && !matches!(self.at.peek().0, Token::Equal | Token::Unequal | Token::Assign);
        let (close, wanted) = if subscript {
            self.at.split_token(1);
            if !self.at.eat(Token::OpenCurly) {
                return self.product().map(Some);
            }
            (Token::CloseCurly, "`}`")
        } else if self.at.eat(Token::OpenSquare) {
            (Token::CloseSquare, "`]`")
        } else {
            return Ok(None);
        };
        let weight = self.weight()?;
        self.at.expect(close, wanted).map(|()| Some(weight))
    }

    fn sequence(&mut self) -> Result<Expr> {
        self.joined(Token::Seq, Self::negation, Join::Seq)
    }

    fn negation(&mut self) -> Result<Expr> {
        let start = self.at.span.start;
        self.nested(|this| match this.at.eat(Token::Not) {
            true => this.negation().map(|t| this.expr(start, Form::Not(Box::new(t)))),
            false => this.iteration(),
        })
    }

    fn iteration(&mut self) -> Result<Expr> {
        let (start, atom, mut counts) = (self.at.span.start, self.atom()?, Vec::new());
        loop {
            if self.at.eat(Token::Star) {
                counts.push(None);
            } else if self.at.eat(Token::Caret) {
                self.at.expect(Token::Open, "`(`, as in `p^(3)`")?;
                counts.push(Some(self.term()?));
                self.at.expect(Token::Close, "`)`")?;
            } else if counts.is_empty() {
                return Ok(atom);
            } else {
                return Ok(self.expr(start, Form::Repeat(Box::new(atom), counts)));
            }
            let shallow = self.at.limits.admit_depth(counts.len());
            shallow.map_err(|cause| self.at.error(self.at.since(start), &cause, None))?;
        }
    }

    /// Whether `token` goes on a test. At the top of a claim, most signs belong to the claim.
    fn is_relation(&self, token: Token) -> bool {
        matches!(token, Token::Equal | Token::Unequal)
            || (!self.in_claim && relation(token).is_some())
    }

    /// Whether the current token is the left side of a test.
    fn before_relation(&self) -> bool {
        let mut ahead = self.at.ahead();
        match ahead.next() {
            Some((Token::Word, "in")) => starts_range(ahead),
            next => next.is_some_and(|(token, _)| self.is_relation(token)),
        }
    }

    fn atom(&mut self) -> Result<Expr> {
        let (start, word) = (self.at.span.start, self.at.text());
        let compared = |after: &Token| *after == Token::Word || self.is_relation(*after);
        let form = match self.at.token {
            Token::Open if self.compared.get(&start).is_some_and(compared) => self.primitive()?,
            Token::Open => return self.bracket(),
            Token::Number if self.before_relation() => self.primitive()?,
            Token::Word if !KEYWORDS.contains(&word) => self.named()?,
            Token::Word if !["let", "then", "else", "do"].contains(&word) => {
                self.at.advance();
                self.construct(word)?
            }
            _ => return Err(self.no_program()),
        };
        Ok(self.expr(start, form))
    }

    fn bracket(&mut self) -> Result<Expr> {
        let open = self.at.span.clone();
        self.at.advance();
        let inside = self.enclosed(Self::union)?;
        if self.at.token == Token::End {
            return Err(self.error(open, "this bracket is never closed", Some("add a `)`")));
        } else if !self.at.eat(Token::Close) {
            let help = matches!(self.at.text(), "/" | "mod" | "div").then_some(hints::BRACKETS);
            return Err(self.at.unexpected("an operator or `)`", help));
        }
        Ok(inside)
    }

    /// What follows a keyword.
    fn construct(&mut self, keyword: &str) -> Result<Form> {
        Ok(match keyword {
            "skip" | "true" => Form::Built(Program::skip().into()),
            "drop" | "false" => Form::Built(Program::drop().into()),
            "dup" => Form::Built(Program::dup().into()),
            "if" => {
                let (test, then) = (self.condition("then")?, self.enclosed(Self::union)?);
                self.keyword("else", "to do nothing otherwise, write `else skip`")?;
                Form::If(Box::new([test, then, self.last_body("else")?]))
            }
            "while" => Form::While(Box::new([self.condition("do")?, self.last_body("do")?])),
            _ if self.at.token == Token::Word => {
                let (indices, (weight, body)) = self.indexed(|this| {
                    let weight = this.has_weight().then(|| this.branch_weight()).transpose()?;
                    Ok((weight, this.union()?))
                })?;
                Form::ChooseOver(indices, weight.map(Box::new), Box::new(body))
            }
            _ => self.choose()?,
        })
    }

    /// A predicate, and the keyword that ends it.
    pub(super) fn condition(&mut self, end: &str) -> Result<Expr> {
        let test = self.enclosed(Self::union)?;
        self.keyword(end, FORMS).map(|()| test)
    }

    /// What follows `else` or `do` reaches as far right as it can, which a reader may not expect.
    fn last_body(&mut self, keyword: &str) -> Result<Expr> {
        let outer = self.operator.take();
        let body = self.union()?;
        if let Some((_, span)) = self.operator.take().filter(|(depth, _)| *depth == self.depth) {
            let cause =
                format!("this operator and all after it are part of the `{keyword}` branch");
            let help = "put brackets around the branch, or around the whole construct";
            let place = self.place(span);
            self.reading.tally.lints.warn(place, &cause, help);
        }
        self.operator = outer;
        Ok(body)
    }

    fn choose(&mut self) -> Result<Form> {
        self.at.expect(Token::OpenCurly, "`{`")?;
        let mut branches = Vec::new();
        while self.at.token != Token::CloseCurly {
            branches.push((self.branch_weight()?, self.enclosed(Self::union)?));
            if !self.at.eat(Token::Comma) {
                break;
            }
        }
        self.at.expect(Token::CloseCurly, "`,` or `}`").map(|()| Form::Choose(branches))
    }

    fn branch_weight(&mut self) -> Result<Term> {
        let weight = self.weight()?;
        let help = "each branch has a weight, as in `choose { 1/3: p, 2/3: q }`";
        match self.at.eat(Token::Colon) {
            true => Ok(weight),
            false => Err(self.at.unexpected("`:`", Some(help))),
        }
    }

    /// Whether a `:` follows in these braces, before anything that only a program has.
    fn has_weight(&self) -> bool {
        let mut depth = 0;
        for (token, text) in [(self.at.token, self.at.text())].into_iter().chain(self.at.ahead()) {
            match token {
                Token::Colon => return true,
                Token::OpenCurly => depth += 1,
                Token::CloseCurly if depth > 0 => depth -= 1,
                Token::CloseCurly | Token::Assign | Token::OpenComment => break,
                _ if text == "choose" => break,
                _ => {}
            }
        }
        false
    }

    /// `i in R, j in S where CONDITION { BODY }`.
    pub(super) fn indexed<Body>(
        &mut self,
        body: impl FnOnce(&mut Self) -> Result<Body>,
    ) -> Result<(Box<Indices>, Body)> {
        let (outer, mut ranges) = (self.slots.len(), Vec::new());
        while ranges.is_empty() || self.at.eat(Token::Comma) {
            let (span, name) = (self.at.span.clone(), self.at.name()?);
            self.keyword("in", "the form is `par i in 1..4 { ... }`")?;
            let before = std::mem::take(&mut self.reach);
            ranges.push(Index { name: name.clone(), range: self.term()?, reach: self.reach });
            self.reach = self.reach.max(before);
            self.push_slot(name, Sort::Scalar, span)?;
        }
        let filter = self.at.eat_word("where").then(|| self.enclosed(Self::union)).transpose()?;
        if !self.at.eat(Token::OpenCurly) {
            return Err(self.at.unexpected("`{`", Some("the form is `par i in 1..4 { ... }`")));
        }
        let body = self.enclosed(body)?;
        self.at.expect(Token::CloseCurly, "an operator or `}`")?;
        self.slots.truncate(outer);
        Ok((Box::new(Indices { ranges, filter }), body))
    }

    /// What starts with a word that is not a keyword of the core.
    fn named(&mut self) -> Result<Form> {
        let (span, word, (next, _)) = (self.at.span.clone(), self.at.text(), self.at.peek());
        if matches!(next, Token::Equal | Token::Unequal | Token::Assign | Token::OpenSquare)
            || self.before_relation()
        {
            return self.primitive();
        }
        if let Some(known) = self.known_program(word, &span)? {
            self.at.advance();
            return Ok(known);
        }
        if let Some(template) = self.names.templates.get(word).cloned() {
            return self.arguments(&template).map(|arguments| Form::Call(template, arguments));
        }
        let function = matches!(self.names.constants.get(word), Some(Constant::Function(_)));
        match (word, next) {
            ("par" | "seq", Token::Word) => {
                self.at.advance();
                let (indices, body) = self.indexed(Self::union)?;
                let join = if word == "par" { Join::Par } else { Join::Seq };
                Ok(Form::JoinOver(join, indices, Box::new(body)))
            }
            ("local", Token::Word) => self.local(),
            (_, Token::Open) if function || Builtin::named(word).is_some() => self.primitive(),
            _ => Err(self.undefined()),
        }
    }

    /// The parameter, variable or definition without parameters that `word` names.
    fn known_program(&mut self, word: &str, span: &Span) -> Result<Option<Form>> {
        if let Some(slot) = self.use_slot(word, Sort::Program, span)? {
            return Ok(Some(Form::Parameter(slot)));
        }
        let variable = self.binders.iter().rposition(|(name, binder, _)| {
            name == word && matches!(binder, Binder::Program | Binder::Predicate)
        });
        let variable = variable.map(|n| Open::variable(n, self.binders[n].1 == Binder::Predicate));
        let defined = || self.names.definitions.get(word).cloned().map(Open::from);
        Ok(variable.or_else(defined).map(Form::Built))
    }

    fn local(&mut self) -> Result<Form> {
        self.at.advance();
        let mut fields = Vec::new();
        while fields.is_empty() || self.at.eat(Token::Comma) {
            let field = self.operand("a field")?;
            let first = self.at.eat(Token::Assign).then(|| self.operand("a value")).transpose()?;
            fields.push((field, first));
        }
        self.keyword("do", "the form is `local f, g <- 1 do p`")?;
        Ok(Form::Local(fields, Box::new(self.last_body("do")?)))
    }

    /// The name of `definition`, and its arguments.
    pub(super) fn arguments<Body>(
        &mut self,
        definition: &Definition<Body>,
    ) -> Result<Vec<Argument>> {
        let start = self.at.span.start;
        self.at.advance();
        let mut arguments = Vec::new();
        for (_, sort) in &definition.parameters {
            let opens = if arguments.is_empty() { Token::Open } else { Token::Comma };
            if !self.at.eat(opens) || self.at.token == Token::Close {
                return Err(self.wrong_arguments(definition, arguments.len(), start));
            }
            let argument = match sort {
                Sort::Program => self.enclosed(Self::union).map(Argument::Program),
                Sort::Scalar => self.term().map(Argument::Scalar),
                Sort::Unused => Ok(self.skip_argument()),
            };
            arguments
                .push(argument.map_err(|e| hints::in_argument(e, definition, arguments.len()))?);
        }
        match self.at.eat(Token::Close) {
            true => Ok(arguments),
            false => Err(self.wrong_arguments(definition, arguments.len(), start)),
        }
    }

    fn skip_argument(&mut self) -> Argument {
        let mut depth = 0usize;
        loop {
            match self.at.token {
                Token::Open | Token::OpenCurly | Token::OpenSquare => depth += 1,
                Token::Close | Token::CloseCurly | Token::CloseSquare if depth > 0 => depth -= 1,
                Token::Comma if depth > 0 => {}
                Token::Comma | Token::Close | Token::End | Token::OpenComment => break,
                _ => {}
            }
            self.at.advance();
        }
        Argument::Unused
    }

    /// A test or an assignment.
    fn primitive(&mut self) -> Result<Form> {
        if let Some(plain) = self.plain_primitive()? {
            return Ok(Form::Built(plain.into()));
        }
        let left = self.operand("a field")?;
        let sign = self.at.token;
        let unbound = matches!(left.form, TermForm::Known(_))
            && self.at.readable().get(left.span.clone()).is_some_and(|text| self.is_plain(text));
        if self.at.eat(Token::Assign) {
            Ok(Form::Set(Box::new([left, self.operand("a value")?])))
        } else if self.at.eat_word("in") {
            Ok(Form::Test(Relation::In, Box::new([left, self.operand_range()?])))
        } else if let Some(relation) = relation(sign).filter(|_| sign != Token::Same || !unbound) {
            self.at.advance();
            Ok(Form::Test(relation, Box::new([left, self.operand("a value")?])))
        } else {
            Err(self.at.unexpected("`=`, `!=` or `<-`", None))
        }
    }

    /// Whether `word` stands for itself.
    pub(super) fn is_plain(&self, word: &str) -> bool {
        !self.names.constants.contains_key(word)
            && !self.names.fields.contains_key(word)
            && !self.slots.iter().any(|(name, _)| name.as_str() == word)
            && !self.binders.iter().any(|(name, ..)| name == word)
    }

    /// `f = v`, `f != v` or `f <- v`, if it needs no expansion. Generated programs have millions of
    /// these, so those with one text are built once.
    fn plain_primitive(&mut self) -> Result<Option<Program>> {
        let mut ahead = self.at.ahead();
        let (Some((sign, _)), Some((kind, value))) = (ahead.next(), ahead.next()) else {
            return Ok(None);
        };
        let literal = match kind {
            Token::Word => {
                let indexed = matches!(ahead.next(), Some((Token::OpenSquare, _)));
                !indexed && self.is_plain(value) && !self.calls_builtin(value)
            }
            _ => kind == Token::Number,
        };
        if !(matches!(sign, Token::Equal | Token::Unequal | Token::Assign) && literal)
            || (self.at.token != Token::Word || !self.is_plain(self.at.text()))
        {
            return Ok(None);
        }
        let (start, text) = (self.at.span.start, self.at.readable());
        let span = start..value.as_ptr().addr() + value.len() - text.as_ptr().addr();
        if let Some(known) = self.primitives.get(&text[span.clone()]).cloned() {
            (0..3).for_each(|_| self.at.advance());
            return Ok(Some(known));
        }
        let field = self.at.name()?;
        self.at.advance();
        let value = self.at.value()?;
        let program = self.core_primitive(field, sign, value, &span)?;
        self.primitives.insert(&text[span], program.clone());
        Ok(Some(program))
    }

    fn core_primitive(&mut self, f: Field, sign: Token, v: Value, span: &Span) -> Result<Program> {
        let lints = &mut self.reading.tally.lints;
        lints.note(
            if sign == Token::Assign { Use::Set } else { Use::Tested },
            &f,
            &self.source,
            span,
        );
        if let Value::Name(name) = &v {
            lints.note(Use::Value, name, &self.source, &(span.end - name.as_str().len()..span.end));
        }
        match sign {
            Token::Assign => Ok(Program::set(f, v)),
            Token::Equal => Ok(Program::test(f, v)),
            _ => Program::test(f, v).negate(),
        }
    }
}
