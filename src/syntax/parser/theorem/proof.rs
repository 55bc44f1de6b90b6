//! Reads written proofs.
//!
//! ```text
//! proof    := "by" method | "by" calc | block
//! block    := "proof" (have | calc)* ("show" "by" method)? "qed"
//! have     := "have" NAME ":" formula proof?
//! calc     := "calc" P (SIGN P ("by" method | block)?)+
//! method   := "sorry" | citations | "induction" ("with" P)? ("," citations)?
//! citation := NAME | NAME "(" ("_" | ARGUMENT),+ ")"
//! ```

use super::Reader;
use crate::kernel::{Replacement, Result, Sort, Substitution, Variable};
use crate::limits::recurse;
use crate::syntax::diagnostic::nearest;
use crate::syntax::lexer::Token;
use crate::syntax::theorem::{Citation, Method, Move, Proof, Relates, Stated, sort_name};

impl Reader<'_, '_> {
    /// The most proofs inside one another.
    const MAX_DEPTH: usize = 64;

    pub(super) fn at_proof(&self) -> bool {
        matches!(self.parser.at.text(), "by" | "proof")
    }

    pub(super) fn proof(&mut self) -> Result<Proof> {
        if self.depth == 0 && ["calc", "have", "sorry"].contains(&self.parser.at.text()) {
            let help = "a proof starts with `by`, or stands between `proof` and `qed`";
            return Err(self.parser.at.unexpected("`by` or `proof`", Some(help)));
        }
        if (self.parser.at.text(), self.parser.at.peek().1) == ("by", "calc") {
            self.parser.at.advance();
            self.parser.at.advance();
            return Ok(Proof { moves: vec![self.calc()?], ..Proof::default() });
        }
        self.link_proof()
    }

    /// A proof whose end is clear though a sign follows.
    fn link_proof(&mut self) -> Result<Proof> {
        match self.parser.at.text() {
            "by" => self.method(Vec::new()),
            "proof" => recurse(|| self.block()),
            _ => Ok(Proof::default()),
        }
    }

    fn block(&mut self) -> Result<Proof> {
        if self.depth == Self::MAX_DEPTH {
            let cause = format!("proofs nest at most {} deep", Self::MAX_DEPTH);
            return Err(self.error(
                self.parser.at.span.clone(),
                cause,
                "state a part as a theorem",
            ));
        }
        self.parser.at.advance();
        self.depth += 1;
        let (outer, mut moves) = (self.facts.len(), Vec::new());
        loop {
            if self.parser.at.eat_word("have") {
                moves.push(self.have()?);
            } else if self.parser.at.eat_word("calc") {
                moves.push(self.calc()?);
            } else {
                break;
            }
        }
        let proof = match self.parser.at.eat_word("show") {
            true => self.method(moves)?,
            false => Proof { moves, ..Proof::default() },
        };
        self.word(
            "qed",
            "a proof is any number of `have` and `calc`, perhaps `show by ...`, and `qed`",
        )?;
        self.facts.truncate(outer);
        self.depth -= 1;
        Ok(proof)
    }

    fn have(&mut self) -> Result<Move> {
        let name = self.parser.at.name()?.to_string();
        self.parser.at.expect(Token::Colon, "`:`, as in `have h: p <= q`")?;
        let formula = self.formula()?;
        self.refuse_scope("a `have`")?;
        let proof = self.proof()?;
        self.facts.push(name);
        Ok(Move::Have(formula, proof))
    }

    fn calc(&mut self) -> Result<Move> {
        let (mut start, mut left) = (self.parser.at.span.start, self.side()?);
        let (mut links, mut direction) = (Vec::new(), Relates::Equal);
        while links.is_empty() || Relates::of(self.parser.at.token).is_some() {
            let (sign, formula) = (self.parser.at.span.clone(), self.formula_from(start, left)?);
            if formula.relates != Relates::Equal {
                if ![Relates::Equal, formula.relates].contains(&direction) {
                    let cause = "this chain goes both up and down, so it shows nothing";
                    return Err(self.error(sign, cause, "use `==` with one of `<=` and `>=`"));
                }
                direction = formula.relates;
            }
            self.refuse_scope("a step")?;
            left = formula.sides[1].clone();
            links.push((formula, self.link_proof()?));
            start = self.parser.at.span.start;
        }
        Ok(Move::Calc(links))
    }

    /// Reads `by` and a method, which ends a proof of these `moves`.
    fn method(&mut self, moves: Vec<Move>) -> Result<Proof> {
        self.word("by", "the last line of a proof is `show by ...`")?;
        let (span, mut citations) = (self.parser.at.span.clone(), Vec::new());
        let method = if self.parser.at.eat_word("sorry") {
            Method::Sorry(self.parser.place(span))
        } else if self.parser.at.eat_word("induction") {
            let invariant = self.parser.at.eat_word("with").then(|| self.side()).transpose()?;
            Method::Induction(invariant.map(|side| side.term))
        } else {
            citations.push(self.citation()?);
            Method::Search
        };
        while self.parser.at.eat(Token::Comma) {
            citations.push(self.citation()?);
        }
        Ok(Proof { moves, method, citations })
    }

    fn citation(&mut self) -> Result<Citation> {
        let (span, name) = (self.parser.at.span.clone(), self.parser.at.name()?);
        if let Some(local) = self.facts.iter().rposition(|fact| fact == name.as_str()) {
            return Ok(Citation::Local(local));
        }
        if name.as_str() == self.name {
            let help = "a proof can use only the theorems above it; for a star, use `by induction`";
            return Err(self.error(span, format!("`{name:.40}` cites itself"), help));
        }
        let Some(index) = self.parser.theorem_named(name.as_str()) else {
            let cause = format!("no hypothesis, `have` or theorem above is named `{name:.40}`");
            return Err(self.error(span, cause, &self.suggestion(name.as_str())));
        };
        let Stated::Law(cited) = &self.parser.theorems()[index].0.stated else {
            let cause = format!("`{name:.40}` is a claim about one model, and cannot be cited");
            let help = "what holds per packet or modulo a field need not hold inside a program";
            return Err(self.error(span, cause, help));
        };
        let variables = cited.law.variables.clone();
        // A bracket after a space starts the file's expression.
        let called = self.parser.at.span.start == span.end && self.parser.at.eat(Token::Open);
        let arguments = Substitution(if called { self.arguments(&variables)? } else { Vec::new() });
        let place = self.parser.place(self.parser.at.since(span.start));
        Ok(Citation::Theorem { index, arguments, place })
    }

    fn suggestion(&self, name: &str) -> String {
        let theorems = self.parser.theorems().iter().map(|(theorem, _)| theorem.name.as_str());
        let known = self.facts.iter().map(String::as_str).chain(theorems);
        match nearest(name, known.chain(["sorry", "induction"])) {
            _ if name == "calc" => {
                "a `calc` inside a chain stands between `proof` and `qed`".into()
            }
            Some(near) => format!("did you mean `{near}`?"),
            None => "a proof can use only what stands above it, or is imported".into(),
        }
    }

    /// Arguments for the first of `variables`, up to the closing bracket. `_` leaves one open.
    fn arguments(&mut self, variables: &[Variable]) -> Result<Vec<(Variable, Replacement)>> {
        let mut given = Vec::new();
        for variable in variables {
            if !self.parser.at.eat_word("_") {
                given.push((variable.clone(), self.argument(variable)?));
            }
            if !self.parser.at.eat(Token::Comma) {
                return self.parser.at.expect(Token::Close, "`,` or `)`").map(|()| given);
            }
        }
        let cause = format!("too many arguments: the theorem takes {}", variables.len());
        let help = "give only its variables; the search proves its hypotheses";
        Err(self.error(self.parser.at.span.clone(), cause, help))
    }

    fn argument(&mut self, variable: &Variable) -> Result<Replacement> {
        let start = self.parser.at.span.start;
        match variable.sort {
            Sort::Value => {
                let value = self.parser.value()?;
                Ok(Replacement::Value(value.map_or_else(|n| self.terms.operand(n), Into::into)))
            }
            Sort::Weight => {
                let amount = self.parser.amount()?;
                let place = |cause| self.parser.at.error(self.parser.at.since(start), &cause, None);
                self.terms.weight(&amount).map(Replacement::Weight).map_err(place)
            }
            wanted => match self.side()?.term {
                term if term.sort() <= wanted => Ok(Replacement::Term(term)),
                term => {
                    let [wanted, found] = [wanted, term.sort()].map(sort_name);
                    let cause =
                        format!("`{:.40}` is a {wanted}, and this is a {found}", variable.name);
                    let help = "a det has no choice, and a pred has only tests";
                    Err(self.error(self.parser.at.since(start), cause, help))
                }
            },
        }
    }
}
