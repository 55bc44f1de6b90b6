//! Cuts a conjecture into the sides of its hypotheses and of its conclusion, by its tokens alone.

use std::collections::BTreeSet;
use std::ops::Range;

use logos::Logos;

use super::Claim;
use crate::kernel::{Error, KEYWORDS, Result};
use crate::syntax::diagnostic::locate;
use crate::syntax::lexer::Token;
use crate::{Limits, Source};

type Span = Range<usize>;

/// The parts of a conjecture.
pub(super) struct Outline<'a> {
    /// The hypotheses and then the conclusion, each with the places of its two sides.
    pub claims: Vec<(Claim, [Span; 2])>,
    /// The names, in the order in which they first stand.
    pub names: Vec<(&'a str, Span)>,
}

/// The most hypotheses of a conjecture.
const MOST_HYPOTHESES: usize = 32;

pub(super) fn outline<'a>(source: &'a Source, limits: &Limits) -> Result<Outline<'a>> {
    let text = &source.text;
    let mut scan =
        Scan { source, signs: Vec::new(), joint: None, enclosed: None, open: Vec::new() };
    let (mut names, mut seen, mut previous) = (Vec::new(), BTreeSet::new(), (Token::End, 0..0));
    for (token, span) in Token::lexer(text).spanned() {
        let (token, word) = (token.unwrap_or(Token::Unknown), text.get(span.clone()).unwrap_or(""));
        scan.read(token, span.clone(), &previous)?;
        let is_name = !KEYWORDS.contains(&word)
            && !starts_construct(word, text.get(span.end..).unwrap_or(""));
        if token == Token::Word && is_name && seen.insert(word) {
            limits.admit_states(seen.len(), "names").map_err(|e| e.at(&source.name))?;
            names.push((word, span.clone()));
        }
        previous = (token, span);
    }
    Ok(Outline { claims: scan.claims(previous.1.end)?, names })
}

/// Whether `word` is a keyword here, as in `par i in`, with `rest` after it.
fn starts_construct(word: &str, rest: &str) -> bool {
    let mut after = Token::lexer(rest);
    ["par", "seq", "local"].contains(&word)
        && after.next() == Some(Ok(Token::Word))
        && !["and", "implies"].iter().chain(&KEYWORDS).any(|joint| *joint == after.slice())
}

/// A sign that is not within brackets, and the `and` or `implies` before its left side.
struct Sign {
    claim: Claim,
    span: Span,
    joint: Option<Span>,
}

struct Scan<'a> {
    source: &'a Source,
    signs: Vec<Sign>,
    /// The last `and` or `implies` since the last sign.
    joint: Option<Span>,
    /// The first sign within brackets or a condition. If there is no other, a bracket is unclosed.
    enclosed: Option<Sign>,
    /// For each open bracket or condition, whether it is a `where`, which a `{` ends.
    open: Vec<bool>,
}

impl Scan<'_> {
    fn fault(&self, span: Span, cause: &str, help: &str) -> Error {
        locate(&Error::input(cause), self.source, span, Some(help))
    }

    fn read(&mut self, token: Token, span: Span, (before, at): &(Token, Span)) -> Result<()> {
        use Token::*;
        let text = |span: &Span| self.source.text.get(span.clone()).unwrap_or("");
        let follows_operand = matches!(before, Number | Close | CloseCurly | CloseSquare | Star)
            || (*before == Word
                && !["let", "if", "then", "else", "while", "do"].contains(&text(at)));
        match (token, text(&span)) {
            (OpenComment, _) => {
                return Err(self.fault(span, "this comment is never closed", "end it with `*/`"));
            }
            (Number, _) if *before == Same && self.open.is_empty() => {
                let help = "a field is tested with one `=`; NetKAT's 1 and 0 are `skip` and `drop`";
                return Err(self.fault(span, "a number is not a program", help));
            }
            (Same, _) => self.sign(Claim::Equal, span)?,
            (AtMost, _) => self.sign(Claim::Below, span)?,
            (AtLeast, _) => self.sign(Claim::Above, span)?,
            (OpenCurly, _) if let Some(condition @ true) = self.open.last_mut() => {
                *condition = false
            }
            (Open | OpenSquare | OpenCurly, _) | (_, "if" | "while") => self.open.push(false),
            (Close | CloseSquare | CloseCurly, _) | (_, "then" | "do") => drop(self.open.pop()),
            (_, "where") if follows_operand => self.open.push(true),
            (_, "and" | "implies") if follows_operand && self.open.is_empty() => {
                self.joint = self.joint.take().or(Some(span));
            }
            _ => {}
        }
        Ok(())
    }

    fn sign(&mut self, claim: Claim, span: Span) -> Result<()> {
        if !self.open.is_empty() {
            self.enclosed.get_or_insert(Sign { claim, span, joint: None });
            return Ok(());
        }
        let joint = self.joint.take().filter(|_| !self.signs.is_empty());
        if joint.is_none() && !self.signs.is_empty() {
            let help =
                "a field is tested with one `=`; hypotheses go as in `p <= q implies p* <= q*`";
            return Err(self.fault(span, "a conjecture has only one `==`, `<=` or `>=`", help));
        } else if self.signs.len() > MOST_HYPOTHESES {
            let cause = format!("a conjecture has at most {MOST_HYPOTHESES} hypotheses");
            return Err(self.fault(span, &cause, "leave some out"));
        }
        self.signs.push(Sign { claim, span, joint });
        Ok(())
    }

    /// Each claim with its sides, once the last token, which ends at `end`, has been read.
    fn claims(mut self, end: usize) -> Result<Vec<(Claim, [Span; 2])>> {
        self.signs.extend(self.enclosed.take().filter(|_| self.signs.is_empty()));
        let Some(last) = self.signs.last() else {
            let cause = "a conjecture needs `==`, `<=` or `>=` between two programs";
            let help = "write it as in `p & q == q & p` or `p <= p & q`; one `=` tests a field";
            return Err(self.fault(end..end, cause, help));
        };
        if let Some(joint) = last.joint.clone().filter(|at| &self.source.text[at.clone()] == "and")
        {
            let help = "`and` joins hypotheses, and `implies` comes before the one conclusion";
            return Err(self.fault(joint, "expected `implies`", help));
        }
        let joint = |i: usize| self.signs.get(i).and_then(|sign| sign.joint.clone());
        let claims = self.signs.iter().enumerate().map(|(i, Sign { claim, span, .. })| {
            let start = joint(i).map_or(0, |joint| joint.end);
            let end = joint(i + 1).map_or(self.source.text.len(), |joint| joint.start);
            (*claim, [start..span.start, span.end..end])
        });
        Ok(claims.collect())
    }
}
