//! Reads a conjecture with the parser of programs. Each name is first defined as a placeholder,
//! and the placeholders that turn up in the two sides are the variables.

use std::collections::BTreeSet;
use std::ops::Range;

use logos::Logos;

use super::{Claim, Conjecture, Mentioned, Sort, Variable};
use crate::kernel::{Error, KEYWORDS, Kind, Program, Result};
use crate::syntax::diagnostic::{locate, nearest};
use crate::syntax::lexer::Token;
use crate::syntax::{Definitions, parse_part};
use crate::{Limits, Source};

const SIGNS: [(&str, Claim); 8] = [
    ("==", Claim::Equal),
    ("≡", Claim::Equal),
    ("<=", Claim::Below),
    ("⊑", Claim::Below),
    ("≤", Claim::Below),
    (">=", Claim::Above),
    ("⊒", Claim::Above),
    ("≥", Claim::Above),
];

/// The sign between the sides, and the names in the order in which they first stand.
struct Outline<'a> {
    claim: Claim,
    sign: Range<usize>,
    names: Vec<(&'a str, Range<usize>)>,
}

fn outline<'a>(source: &'a Source, limits: &Limits) -> Result<Outline<'a>> {
    let text = &source.text;
    let fault = |span, cause, help| locate(&Error::input(cause), source, span, Some(help));
    let (mut sign, mut names, mut seen) = (None::<(Claim, Range<usize>)>, vec![], BTreeSet::new());
    let mut end = 0;
    for (token, span) in Token::lexer(text).spanned() {
        let before = std::mem::replace(&mut end, span.end);
        let rest = text.get(span.start..).unwrap_or_default();
        if token == Ok(Token::OpenComment) {
            return Err(fault(span, "this comment is never closed", "end it with `*/`"));
        } else if let Some((spelling, claim)) = SIGNS.iter().find(|(s, _)| rest.starts_with(s)) {
            let span = span.start..span.start + spelling.len();
            if sign.replace((*claim, span.clone())).is_some() {
                let help = "a field is tested with one `=`, and set with `<-`";
                return Err(fault(span, "a conjecture has only one `==`, `<=` or `>=`", help));
            }
        } else if let Some((Claim::Equal, sign)) = &sign
            && token == Ok(Token::Number)
            && sign.end == before
        {
            let help = "a field is tested with one `=`; NetKAT's 1 and 0 are `skip` and `drop`";
            return Err(fault(span, "a number is not a program", help));
        } else if token == Ok(Token::Word) {
            let word = &text[span.clone()];
            if !KEYWORDS.contains(&word) && seen.insert(word) {
                limits.admit_states(seen.len(), "names").map_err(|e| e.at(&source.name))?;
                names.push((word, span));
            }
        }
    }
    let help = "write it as in `p & q == q & p` or `p <= p & q`; one `=` tests a field";
    let missing =
        || fault(end..end, "a conjecture needs `==`, `<=` or `>=` between two programs", help);
    sign.map(|(claim, sign)| Outline { claim, sign, names }).ok_or_else(missing)
}

/// `t` and `u`, with any digits or primes after them.
fn names_a_predicate(name: &str) -> bool {
    matches!(name.trim_end_matches(|c: char| c.is_numeric() || "'_".contains(c)), "t" | "u")
}

/// The addresses of all subprograms.
fn parts(program: &Program) -> BTreeSet<usize> {
    let mut parts = BTreeSet::new();
    program.visit(|p| _ = parts.insert(p.address()));
    parts
}

impl Conjecture {
    /// The most variables in a conjecture.
    pub const MAX_VARIABLES: usize = 32;

    /// Reads any number of `let NAME = EXPR`, then `P == Q`, `P <= Q` or `P >= Q`, with `known` in
    /// scope. `≡`, `⊑`, `≤`, `⊒` and `≥` work too.
    pub fn parse(source: &Source, known: &Definitions, limits: &Limits) -> Result<Self> {
        let Outline { claim, sign, names } = outline(source, limits)?;
        let mut scope = known.clone();
        let free = names.into_iter().filter(|(name, _)| !known.contains_key(*name));
        let mut holes: Vec<_> = free.map(|(name, span)| (name, span, Program::skip())).collect();
        scope.extend(holes.iter().map(|(name, _, hole)| ((*name).to_owned(), hole.clone())));

        let left = parse_part(source, 0..sign.start, &scope, limits)?;
        let left_side = left.program()?;
        let right = parse_part(source, sign.end..source.text.len(), &left.definitions, limits)?;
        let sides = [left_side, right.program()?];

        let both = Program::par(sides.clone());
        let (mut mentioned, mut negated) = (Mentioned::default(), Vec::new());
        mentioned.add_program(&both);
        both.visit(|p| negated.extend(matches!(p.kind(), Kind::Not(_)).then(|| p.clone())));
        let (used, negated) = (parts(&both), parts(&Program::par(negated)));
        let defined = right.definitions.iter().filter(|(name, p)| {
            known.contains_key(*name) || scope.get(*name).map(Program::address) != Some(p.address())
        });
        let meant: Vec<_> = defined.map(|(name, _)| name.as_str()).chain(KEYWORDS).collect();
        // The other placeholders stay alive in `scope`, so no address is used twice.
        holes.retain(|(_, _, hole)| used.contains(&hole.address()));
        if let Some((_, span, _)) = holes.get(Self::MAX_VARIABLES) {
            let cause = format!("a conjecture has at most {} variables", Self::MAX_VARIABLES);
            return Err(locate(
                &Error::input(cause),
                source,
                span.clone(),
                Some("define some with `let`"),
            ));
        }

        let mut warnings = [left.warnings, right.warnings].concat();
        let mut variables = Vec::new();
        for (name, span, hole) in holes {
            let help = match nearest(name, meant.iter().copied()).filter(|_| name.len() > 2) {
                _ if mentioned.has_field(name) => {
                    Some("it is also a field; a test needs `=`".into())
                }
                near => near.map(|near| format!("did you mean `{near}`?")),
            };
            if let Some(help) = help {
                let cause =
                    Error::input(format!("`{name:.40}` is not defined, so it is a variable"));
                warnings.push(locate(&cause, source, span, Some(&help)).to_string());
            }
            let predicate = names_a_predicate(name) || negated.contains(&hole.address());
            let sort = if predicate { Sort::Predicate } else { Sort::Program };
            variables.push(Variable { name: name.into(), sort, hole });
        }
        Ok(Self { sides, claim, variables, mentioned, warnings })
    }
}
