//! The parser of programs: one function for each level of precedence.

use std::collections::BTreeMap;
use std::ops::Range;

use super::cursor::Cursor;
use super::diagnostic::nearest;
use super::lexer::Token;
use crate::kernel::{Error, KEYWORDS, Kind, Prob, Program, Result};
use crate::limits::recurse;
use crate::{Limits, Source};

/// Programs by name, as `let` binds them.
pub type Definitions = BTreeMap<String, Program>;

/// What a source holds.
#[derive(Clone, Debug)]
pub struct Parsed {
    /// The definitions that were given, with those of the source on top.
    pub definitions: Definitions,
    /// Places that are legal but probably not what was meant, each with its source line.
    pub warnings: Vec<String>,
    program: Result<Program>,
}

impl Parsed {
    /// The expression after the definitions; an error if there is none.
    pub fn program(&self) -> Result<Program> {
        self.program.clone()
    }
}

/// Parses any number of `let NAME = EXPR` and at most one expression, with `known` in scope.
pub fn parse_source(source: &Source, known: &Definitions, limits: &Limits) -> Result<Parsed> {
    parse_part(source, 0..source.text.len(), known, limits)
}

/// [`parse_source`] on a part of the text. Messages show the whole line.
pub(crate) fn parse_part(
    source: &Source,
    part: Range<usize>,
    known: &Definitions,
    limits: &Limits,
) -> Result<Parsed> {
    let at = Cursor::within(source, part, limits);
    let mut parser = Parser {
        at,
        definitions: known.clone(),
        warnings: Vec::new(),
        depth: 0,
        operands: 0,
        operator: None,
    };
    while parser.at.eat_word("let") {
        let name = parser.at.name()?;
        parser.at.expect(Token::Equal, "`=`")?;
        let program = parser.union()?;
        parser.definitions.insert(name.to_string(), program);
    }
    let program = match parser.at.token {
        Token::End => {
            Err(parser.at.unexpected("a program", Some("a file ends with one expression")))
        }
        _ => Ok(parser.union()?),
    };
    if parser.at.token != Token::End {
        let help = match parser.at.text() {
            "let" => "every `let` comes before the one expression",
            ")" => "this bracket closes nothing",
            _ => "join programs with `;` or `&`",
        };
        return Err(parser.at.unexpected("an operator or the end", Some(help)));
    }
    Ok(Parsed { definitions: parser.definitions, warnings: parser.warnings, program })
}

struct Parser<'a> {
    at: Cursor<'a>,
    definitions: Definitions,
    warnings: Vec<String>,
    depth: usize,
    /// The operands read so far, in all definitions.
    operands: u64,
    /// The depth and place of the first outermost binary operator in the body being read.
    operator: Option<(usize, Range<usize>)>,
}

impl Parser<'_> {
    fn warn(&mut self, span: Range<usize>, cause: &str, help: &str) {
        const MOST: usize = 5;
        if self.warnings.len() < MOST {
            self.warnings.push(self.at.error(span, &Error::input(cause), Some(help)).to_string());
        }
    }

    /// `program`, which began at `start`, if it is well formed and within the limits.
    fn admit(&self, start: usize, program: Result<Program>, help: Option<&str>) -> Result<Program> {
        let place = |cause, help| self.at.error(self.at.since(start), &cause, help);
        let program = program.map_err(|cause| place(cause, help))?;
        self.at.limits.admit(&program).map_err(|cause| place(cause, None))?;
        Ok(program)
    }

    /// Reads one or more `operand`s, with `operator` between them.
    fn list(
        &mut self,
        operator: Token,
        operand: fn(&mut Self) -> Result<Program>,
        join: fn(Vec<Program>) -> Program,
    ) -> Result<Program> {
        let (start, first) = (self.at.span.start, operand(self)?);
        if self.at.token != operator {
            return Ok(first);
        }
        let (mut size, mut operands) = (first.size(), vec![first]);
        // Past the limit on size, `admit` refuses what has been read so far.
        while size <= self.at.limits.size && self.eat_operator(operator) {
            let next = operand(self)?;
            size = size.saturating_add(next.size());
            operands.push(next);
        }
        self.admit(start, Ok(join(operands)), None)
    }

    fn union(&mut self) -> Result<Program> {
        self.list(Token::Par, Self::choice, Program::par)
    }

    fn choice(&mut self) -> Result<Program> {
        let (start, mut left) = (self.at.span.start, self.sequence()?);
        while let operator @ (Token::Plus | Token::Oplus) = self.at.token {
            let span = self.at.span.clone();
            self.eat_operator(operator);
            let mut weight = None;
            if self.at.eat(Token::OpenSquare) {
                weight = Some(self.at.probability()?);
                self.at.expect(Token::CloseSquare, "`]`")?;
            }
            let right = self.sequence()?;
            if operator == Token::Plus && weight.is_none() && looks_like_union(&left, &right) {
                let help = "for NetKAT's union write `&`; for a coin write `+[1/2]`";
                self.warn(span, "`+` between two tests flips a fair coin", help);
            }
            let r = weight.unwrap_or_else(|| Prob::ratio(1, 2));
            left = self.admit(start, Ok(Program::choice(r, left, right)), None)?;
        }
        Ok(left)
    }

    fn sequence(&mut self) -> Result<Program> {
        self.list(Token::Seq, Self::negation, Program::seq)
    }

    /// Every recursion of the grammar passes through here.
    fn negation(&mut self) -> Result<Program> {
        self.depth += 1;
        self.operands += 1;
        let limits = self.at.limits;
        let within = limits.admit_depth(self.depth).and_then(|()| limits.admit_size(self.operands));
        within.map_err(|cause| self.at.error(self.at.span.clone(), &cause, None))?;
        let start = self.at.span.start;
        let program = recurse(|| match self.at.eat(Token::Not) {
            true => {
                let negated = self.negation()?.negate();
                self.admit(start, negated, Some(PREDICATES))
            }
            false => self.iteration(),
        });
        self.depth -= 1;
        program
    }

    fn iteration(&mut self) -> Result<Program> {
        let (start, mut program) = (self.at.span.start, self.atom()?);
        loop {
            if self.at.eat(Token::Star) {
                program = program.star();
            } else if self.at.eat(Token::Caret) {
                self.at.expect(Token::Open, "`(`, as in `p^(3)`")?;
                program = program.unroll(self.at.count()?);
                self.at.expect(Token::Close, "`)`")?;
            } else {
                return Ok(program);
            }
            program = self.admit(start, Ok(program), None)?;
        }
    }

    fn atom(&mut self) -> Result<Program> {
        let start = self.at.span.start;
        if self.at.eat(Token::Open) {
            let program = self.union()?;
            return match self.at.token {
                Token::End => {
                    let cause = Error::input("this bracket is never closed");
                    Err(self.at.error(start..start + 1, &cause, Some("add a `)`")))
                }
                _ => self.at.expect(Token::Close, "an operator or `)`").map(|()| program),
            };
        }
        let word = self.at.text();
        if self.at.token != Token::Word || ["let", "then", "else", "do"].contains(&word) {
            let help = match self.at.token {
                Token::Number => Some("NetKAT's 1 and 0 are written `skip` and `drop`"),
                _ if self.at.source.text[..self.at.previous_end].ends_with(';') => {
                    Some("`;` stands between two programs, and does not end a line")
                }
                _ => None,
            };
            return Err(self.at.unexpected("a program", help));
        }
        if !KEYWORDS.contains(&word) {
            return self.field_or_name();
        }
        self.at.advance();
        match word {
            "skip" | "true" => Ok(Program::skip()),
            "drop" | "false" => Ok(Program::drop()),
            "dup" => Ok(Program::dup()),
            "if" => {
                let test = self.condition("then")?;
                let then = self.union()?;
                self.keyword("else", "to do nothing otherwise, write `else skip`")?;
                let program = Program::if_then_else(test, then, self.last_body("else")?);
                self.admit(start, program, None)
            }
            "while" => {
                let test = self.condition("do")?;
                let program = Program::while_do(test, self.last_body("do")?);
                self.admit(start, program, None)
            }
            _ => self.choose(start),
        }
    }

    fn keyword(&mut self, word: &str, help: &str) -> Result<()> {
        match self.at.eat_word(word) {
            true => Ok(()),
            false => Err(self.at.unexpected(&format!("`{word}`"), Some(help))),
        }
    }

    /// A predicate, and the keyword that ends it.
    fn condition(&mut self, end: &str) -> Result<Program> {
        let (start, test) = (self.at.span.start, self.union()?);
        self.admit(start, test.clone().negate(), Some(PREDICATES))?;
        self.keyword(end, "the forms are `if t then p else q` and `while t do p`").map(|()| test)
    }

    /// What follows `else` or `do` reaches as far right as it can, which a reader may not expect.
    fn last_body(&mut self, keyword: &str) -> Result<Program> {
        let outer = self.operator.take();
        let body = self.union()?;
        if let Some((_, span)) = self.operator.take().filter(|(depth, _)| *depth == self.depth) {
            let cause =
                format!("this operator and all after it are part of the `{keyword}` branch");
            self.warn(
                span,
                &cause,
                "put brackets around the branch, or around the whole construct",
            );
        }
        self.operator = outer;
        Ok(body)
    }

    /// Takes a binary operator, and notes where it stood.
    fn eat_operator(&mut self, operator: Token) -> bool {
        let outermost = self.operator.as_ref().is_none_or(|(depth, _)| self.depth < *depth);
        if self.at.token == operator && outermost {
            self.operator = Some((self.depth, self.at.span.clone()));
        }
        self.at.eat(operator)
    }

    fn choose(&mut self, start: usize) -> Result<Program> {
        self.at.expect(Token::OpenCurly, "`{`")?;
        let mut branches = Vec::new();
        while self.at.token != Token::CloseCurly {
            let weight = self.at.probability()?;
            self.at.expect(Token::Colon, "`:`")?;
            branches.push((weight, self.union()?));
            if !self.at.eat(Token::Comma) {
                break;
            }
        }
        self.at.expect(Token::CloseCurly, "`,` or `}`")?;
        let help = "give any remaining weight to `drop` or `skip`";
        self.admit(start, Program::choose(branches), Some(help))
    }

    fn field_or_name(&mut self) -> Result<Program> {
        let (span, name) = (self.at.span.clone(), self.at.name()?);
        if self.at.eat(Token::Equal) {
            return Ok(Program::test(name, self.at.value()?));
        }
        if self.at.eat(Token::Unequal) {
            return Program::test(name, self.at.value()?).negate();
        }
        if self.at.eat(Token::Assign) {
            return Ok(Program::set(name, self.at.value()?));
        }
        if let Some(program) = self.definitions.get(name.as_str()) {
            return Ok(program.clone());
        }
        if self.at.token == Token::Unknown {
            return Err(self.at.unexpected("`=`, `!=` or `<-`", None));
        }
        let known = self.definitions.keys().map(String::as_str).chain(KEYWORDS);
        let help = match nearest(name.as_str(), known) {
            _ if name.as_str() == "in" => {
                "a `let` takes no `in`; the expression just follows it".into()
            }
            Some(near) => format!("did you mean `{near}`?"),
            None => format!(
                "define it above with `let {name:.40} = ...`, or test a field with `{name:.40} = 1`"
            ),
        };
        Err(self.at.error(span, &Error::input(format!("`{name:.40}` is not defined")), Some(&help)))
    }
}

const PREDICATES: &str = "a predicate is made of tests, `skip` and `drop` with `&`, `;` and `!`";

/// Whether `left + right` has a field test on each side of the `+`, or at the start of each rule.
fn looks_like_union(left: &Program, right: &Program) -> bool {
    fn is_test(mut p: &Program, toward: fn(&Kind) -> Option<&Program>) -> bool {
        while let Some(part) = toward(p.kind()) {
            p = part;
        }
        matches!(p.kind(), Kind::Test(..))
    }
    let starts = |p| is_test(p, |kind| kind.children().next());
    starts(right) && (starts(left) || is_test(left, |kind| kind.children().last()))
}
