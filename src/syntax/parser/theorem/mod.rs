//! The grammar of theorems. A theorem is read into kernel terms, with its citations resolved, so
//! that whatever is ill-sorted, undefined or cyclic is an error here, at its place.
//!
//! ```text
//! theorem := "theorem" NAME binder* ":" claim proof?
//! binder  := "(" NAME+ ":" SORT ")" | "(" NAME ":" formula ")"
//! formula := P SIGN P
//! claim   := formula ("per" "packet")? ("modulo" FIELDS)?
//!          | "expect" QUERY "of" P ("on" SET)? ("given" EVENT)? SIGN NUMBER
//! ```

mod claim;
mod proof;
mod term;

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Binder, Parser};
use crate::kernel::{Error, Field, Law, Result, Sort, Variable};
use crate::syntax::diagnostic::nearest;
use crate::syntax::lexer::Token;
use crate::syntax::theorem::{Argued, Formula, SORTS, Stated, TheoremItem};
use term::Terms;

/// Reads a theorem, from its name on.
pub(super) fn parse(parser: &mut Parser) -> Result<TheoremItem> {
    let (span, name) = (parser.at.span.clone(), parser.at.name()?.to_string());
    if parser.theorem_named(&name).is_some_and(|index| !parser.theorems()[index].1) {
        let cause = Error::input(format!("there is already a theorem `{name:.40}`"));
        return Err(parser.at.error(span, &cause, Some("give this one another name")));
    }
    let mut reader = Reader {
        parser,
        name,
        terms: Terms::default(),
        taken: BTreeSet::new(),
        facts: Vec::new(),
        depth: 0,
    };
    reader.theorem()
}

/// The state of reading one theorem.
struct Reader<'p, 'a> {
    parser: &'p mut Parser<'a>,
    name: String,
    terms: Terms,
    /// The names of the variables and hypotheses.
    taken: BTreeSet<Field>,
    /// The names of the hypotheses, and of the `have`s in scope.
    facts: Vec<String>,
    /// How many proofs are open around this place.
    depth: usize,
}

impl Reader<'_, '_> {
    /// The most variables and hypotheses of one theorem.
    const MAX_BINDERS: usize = 256;

    fn theorem(&mut self) -> Result<TheoremItem> {
        let (binders, mut hypotheses) = (self.parser.at.span.start, Vec::new());
        while self.parser.at.eat(Token::Open) {
            hypotheses.extend(self.binder()?.map(|formula| formula.claim()));
        }
        let binders = self.parser.at.since(binders);
        if !self.parser.at.eat(Token::Colon) {
            let help = "the form is `theorem NAME (p q: prog) (h: p <= q): p* <= q*`";
            return Err(self.parser.at.unexpected("`(` or `:`", Some(help)));
        }
        let start = self.parser.at.span.start;
        let claim = self.claim()?;
        let place = self.parser.place(self.parser.at.since(start));
        let stated = match claim {
            claim::Read::Formula(formula) => {
                let law = Law::new(self.terms.variables().to_vec(), hypotheses, formula.claim());
                Stated::Law(Box::new(Argued { law, formula, proof: self.proof()? }))
            }
            claim::Read::Model(stated) => self.about_one_model(binders).map(|()| stated)?,
        };
        Ok(TheoremItem { name: self.name.clone(), place, stated })
    }

    /// Refuses binders and a proof on a claim that the engine decides.
    fn about_one_model(&self, binders: Range<usize>) -> Result<()> {
        if !self.taken.is_empty() {
            let cause = "a claim with `per packet`, `modulo` or `expect` is about one model";
            return Err(self.error(binders, cause, "it takes no variables or hypotheses"));
        }
        match self.at_proof() {
            true => Err(self.error(
                self.parser.at.span.clone(),
                "a claim about one model takes no proof",
                "the engine decides it, and the kernel checks that",
            )),
            false => Ok(()),
        }
    }

    /// Reads a binder after its `(`, and gives the formula if it is a hypothesis.
    fn binder(&mut self) -> Result<Option<Formula>> {
        let start = self.parser.at.span.start;
        let mut names = vec![self.fresh_name()?];
        while self.parser.at.eat(Token::Comma) || self.parser.at.token == Token::Word {
            names.push(self.fresh_name()?);
        }
        let span = self.parser.at.since(start);
        self.parser.at.expect(Token::Colon, "`:`")?;
        let hypothesis = match (self.parser.at.token, self.parser.at.peek().0, &names[..]) {
            (Token::Word, Token::Close, _) => {
                let sort = self.sort()?;
                names.into_iter().for_each(|name| self.declare(Variable::new(name, sort)));
                None
            }
            (_, _, [name]) => {
                let formula = self.formula()?;
                self.facts.push(name.to_string());
                Some(formula)
            }
            _ => return Err(self.error(span, "a hypothesis has one name", SORT_HELP)),
        };
        self.refuse_scope("a hypothesis")?;
        self.parser.at.expect(Token::Close, "`)`").map(|()| hypothesis)
    }

    fn fresh_name(&mut self) -> Result<Field> {
        let (span, name) = (self.parser.at.span.clone(), self.parser.at.name()?);
        if self.taken.len() == Self::MAX_BINDERS {
            let cause = format!("a theorem binds at most {} names", Self::MAX_BINDERS);
            return Err(self.error(span, cause, "state it in parts"));
        }
        match self.taken.insert(name.clone()) {
            true => Ok(name),
            false => Err(self.error(span, format!("`{name:.40}` is bound twice"), "rename one")),
        }
    }

    fn sort(&mut self) -> Result<Sort> {
        let word = self.parser.at.text();
        let Some((_, sort)) = SORTS.iter().find(|(name, _)| *name == word) else {
            let near = nearest(word, SORTS.map(|(name, _)| name));
            let help = near.map_or(SORT_HELP.into(), |near| format!("did you mean `{near}`?"));
            return Err(self.parser.at.unexpected("a sort", Some(&help)));
        };
        self.parser.at.advance();
        Ok(*sort)
    }

    fn declare(&mut self, variable: Variable) {
        let binder = match variable.sort {
            Sort::Pred => Binder::Predicate,
            Sort::Det | Sort::Prog => Binder::Program,
            Sort::Weight => Binder::Weight,
            Sort::Value => Binder::Value,
        };
        self.parser.bind(variable.name.as_str(), binder);
        self.terms.declare(variable);
    }

    fn error(&self, span: Range<usize>, cause: impl Into<String>, help: &str) -> Error {
        self.parser.at.error(span, &Error::input(cause), Some(help))
    }
}

const SORT_HELP: &str = "the sorts are prog, det, pred, weight and value";
