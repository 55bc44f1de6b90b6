//! The grammar of queries and events.

use super::Parser;
use crate::Source;
use crate::kernel::{HistorySet, Program, Query, Result, Sign, Weight};
use crate::syntax::data::read_set;
use crate::syntax::diagnostic::nearest;
use crate::syntax::lexer::Token;
use crate::syntax::open::Amount;
use crate::syntax::parse_set;

const NUMBERS: [&str; 6] = ["size", "count", "length", "path-length", "crossings", "average"];
const EVENTS: [&str; 4] = ["nonempty", "exists", "forall", "contains"];

impl Parser<'_> {
    /// Reads a query inside a claim, where a sign after it belongs to the claim. A comparison, as
    /// in `(length >= 3)`, goes in brackets there.
    pub fn query(&mut self) -> Result<Query> {
        if self.at.eat(Token::Open) {
            let inside = self.nested(Self::lone_query)?;
            return self.at.expect(Token::Close, "`)`").map(|()| inside);
        }
        match self.query_name().as_str() {
            "nonempty" | "non-empty" => self.take_name().map(|()| Query::NonEmpty),
            "exists" => self.argument(Self::predicate).map(Query::Exists),
            "forall" => self.argument(Self::predicate).map(Query::Forall),
            "contains" => self.argument(Self::bracketed_set).map(Query::Contains),
            "average" => self.argument(Self::sum_query).map(Query::Average),
            _ => self.sum_query().map(Query::Sum),
        }
    }

    /// Reads a query, and perhaps a sign and a number to compare it with.
    pub(in crate::syntax) fn lone_query(&mut self) -> Result<Query> {
        let query = self.query()?;
        let sign = match self.at.token {
            Token::Equal | Token::Same => Sign::Equal,
            Token::Unequal => Sign::Unequal,
            Token::Less => Sign::Less,
            Token::AtMost => Sign::AtMost,
            Token::Greater => Sign::Greater,
            Token::AtLeast => Sign::AtLeast,
            _ => return Ok(query),
        };
        self.at.advance();
        match (self.at.span.start, self.amount()?) {
            (_, Amount::Known(number)) => Ok(Query::Is(Box::new(query), sign, number)),
            (start, _) => {
                Err(self.error(self.at.since(start), "a variable cannot stand here", None))
            }
        }
    }

    /// Reads an event inside a claim: a query that is 0 or 1, a comparison such as `length >= 3`,
    /// or a predicate, for `exists` of it.
    pub fn event(&mut self) -> Result<Query> {
        if self.at_query(&EVENTS) {
            return self.query();
        } else if self.at_query(&NUMBERS) {
            return self.comparison();
        }
        let (start, side) = (self.at.span.start, self.side()?);
        let predicate = side.closed().filter(|t| t.is_predicate()).cloned();
        predicate.map(Query::Exists).ok_or_else(|| self.no_predicate(start))
    }

    /// Reads an event that no sign of a claim follows.
    pub(in crate::syntax) fn lone_event(&mut self) -> Result<Query> {
        if self.at_query(&EVENTS) {
            self.lone_query()
        } else if self.at_query(&NUMBERS) {
            self.comparison()
        } else {
            self.predicate().map(Query::Exists)
        }
    }

    fn comparison(&mut self) -> Result<Query> {
        let help = "an event compares the query with a number, as in `length >= 3`";
        match self.lone_query()? {
            event @ Query::Is(..) => Ok(event),
            _ => Err(self.at.unexpected("a sign and a number", Some(help))),
        }
    }

    /// Reads a set in braces.
    pub fn set(&mut self) -> Result<HistorySet> {
        read_set(&mut self.at)
    }

    /// Whether one of these queries starts here, perhaps in brackets. It hides a field of its name.
    fn at_query(&self, names: &[&str]) -> bool {
        let here = [(self.at.token, self.at.text())].into_iter().chain(self.at.ahead());
        let name = name_of(here.skip_while(|(token, _)| *token == Token::Open));
        names.contains(&name.replace('_', "-").replace("non-", "non").as_str())
    }

    fn sum_query(&mut self) -> Result<Weight> {
        match self.query_name().as_str() {
            "size" | "cardinality" => self.take_name().map(|()| Weight::One),
            "length" => self.take_name().map(|()| Weight::Length),
            "path-length" | "path_length" => self.take_name().map(|()| Weight::PathLength),
            "count" => self.argument(Self::predicate).map(Weight::Matches),
            "crossings" => self.argument(|this| {
                let from = this.predicate()?;
                this.at.expect(Token::Comma, "`,` and a second predicate")?;
                Ok(Weight::Crossings(from, this.predicate()?))
            }),
            name => {
                let near = nearest(name, NUMBERS.into_iter().chain(EVENTS));
                let guess =
                    near.filter(|near| *near != name).map(|n| format!(" (did you mean `{n}`?)"));
                let cause = format!("`{name:.40}` is not a query{}", guess.unwrap_or_default());
                let help = "the sums are size, count(PREDICATE), length, path-length and \
                    crossings(FROM, TO); the others are nonempty, exists(PREDICATE), \
                    forall(PREDICATE), contains(SET) and average(SUM)";
                Err(self.error(self.at.span.clone(), cause, Some(help)))
            }
        }
    }

    fn query_name(&self) -> String {
        name_of([(self.at.token, self.at.text())].into_iter().chain(self.at.ahead()))
    }

    fn take_name(&mut self) -> Result<()> {
        self.at.advance();
        if self.at.eat(Token::Minus) { self.at.expect(Token::Word, "a word") } else { Ok(()) }
    }

    /// The name of a query, and what `read` reads between brackets.
    fn argument<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.take_name()?;
        self.at.expect(Token::Open, "`(` and what the query is about")?;
        let argument = read(self)?;
        self.at.expect(Token::Close, "`)`").map(|()| argument)
    }

    fn predicate(&mut self) -> Result<Program> {
        let (start, t) = (self.at.span.start, self.closed()?);
        if t.is_predicate() { Ok(t) } else { Err(self.no_predicate(start)) }
    }

    fn no_predicate(&self, start: usize) -> crate::Error {
        let span = self.at.since(start);
        let cause =
            format!("`{:.40}` in the query is not a predicate", &self.at.readable()[span.clone()]);
        self.error(span, cause, Some(crate::syntax::expand::PREDICATES))
    }

    /// A set in any of its forms, up to the next `)`.
    fn bracketed_set(&mut self) -> Result<HistorySet> {
        let start = self.at.span.start;
        while !matches!(self.at.token, Token::Close | Token::End | Token::OpenComment) {
            self.at.advance();
        }
        let text = self.at.readable().get(self.at.since(start)).unwrap_or_default();
        parse_set(&Source::new(&self.source.name, text), self.at.limits)
    }
}

/// The first word, or the two that a `-` joins.
fn name_of<'t>(tokens: impl Iterator<Item = (Token, &'t str)>) -> String {
    match tokens.take(3).collect::<Vec<_>>()[..] {
        [(_, first), (Token::Minus, _), (Token::Word, rest)] => format!("{first}-{rest}"),
        [(_, first), ..] => first.into(),
        [] => String::new(),
    }
}
