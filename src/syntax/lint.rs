//! Warnings of what is legal but probably not what was meant.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use logos::Logos;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::diagnostic::Place;
use super::lexer::Token;
use super::names::Names;
use super::spelling::{escaped, misleading};
use crate::Source;
use crate::kernel::{Error, Field, Kind, Program};

/// How a primitive uses a name.
#[derive(Clone, Copy)]
pub(super) enum Use {
    Tested,
    Set,
    Value,
}

/// Names that are taken for fields, even if the program has no such field.
const HEADERS: [&str; 8] = ["sw", "pt", "src", "dst", "port", "switch", "ttl", "vlan"];

/// The warnings so far, and the first place of each use of each name.
#[derive(Default)]
pub(super) struct Lints {
    warnings: Vec<String>,
    warned: Vec<Place>,
    uses: [IndexMap<Field, Place, FxBuildHasher>; 3],
    /// The expansions of `local` for each field, by address.
    locals: FxHashMap<Field, FxHashMap<usize, Program>>,
}

impl Lints {
    fn is_full(&self) -> bool {
        const MOST: usize = 5;
        self.warnings.len() >= MOST
    }

    /// Warns once of each place.
    pub fn warn(&mut self, place: Place, cause: &str, help: &str) {
        let same = |old: &Place| old.span == place.span && Arc::ptr_eq(&old.source, &place.source);
        if !self.is_full() && !self.warned.iter().any(same) {
            self.warnings.push(place.error(&Error::input(cause), Some(help)).to_string());
            self.warned.push(place);
        }
    }

    pub fn note(&mut self, how: Use, name: &Field, source: &Arc<Source>, span: &Range<usize>) {
        let uses = &mut self.uses[how as usize];
        if !uses.contains_key(name) {
            uses.insert(name.clone(), Place { source: Arc::clone(source), span: span.clone() });
        }
    }

    /// Notes that `whole` makes `fields` local to `body`, and warns if `body` does so again.
    pub fn note_local(&mut self, fields: &[Field], body: &Program, whole: &Program, place: Place) {
        if fields.iter().any(|field| self.locals.contains_key(field)) && !self.is_full() {
            let mut inside = FxHashSet::default();
            body.visit(|p| _ = inside.insert(p.address()));
            let nested = |field: &&Field| {
                self.locals.get(*field).is_some_and(|scopes| match scopes.len() < inside.len() {
                    true => scopes.keys().any(|address| inside.contains(address)),
                    false => inside.iter().any(|address| scopes.contains_key(address)),
                })
            };
            if let Some(field) = fields.iter().find(nested) {
                let cause = format!("`{field:.40}` is local here and again inside");
                self.warn(place, &cause, "the inner `local` clears it; give one another name");
            }
        }
        for field in fields {
            self.locals.entry(field.clone()).or_default().insert(whole.address(), whole.clone());
        }
    }

    /// Warns of the names in `part` of `source` that have an invisible or a look-alike letter.
    pub fn check_spelling(&mut self, source: &Arc<Source>, part: Range<usize>) {
        let text = &source.text[part.clone()];
        if text.is_ascii() {
            return;
        }
        let mut seen = FxHashSet::default();
        for (_, span) in Token::lexer(text).spanned().filter(|(token, _)| *token == Ok(Token::Word))
        {
            let word = &text[span.clone()];
            if !word.is_ascii()
                && seen.insert(word)
                && let Some(letter) = misleading(word)
            {
                let cause = format!(
                    "the name `{:.80}` has U+{:04X}, which may not show as what it is",
                    escaped(word),
                    u32::from(letter)
                );
                let span = part.start + span.start..part.start + span.end;
                let help = "the letter is invisible, looks like another, or reorders the line";
                self.warn(Place { source: Arc::clone(source), span }, &cause, help);
            }
        }
    }

    /// All the warnings, with those that need the whole text and the `names` at its end.
    pub fn finish(&mut self, names: &Names) -> Vec<String> {
        let [tested, set, values] = std::mem::take(&mut self.uses);
        for (name, place) in &values {
            let field = tested.contains_key(name) || set.contains_key(name);
            if field || HEADERS.contains(&name.as_str()) {
                let cause =
                    format!("here `{name:.40}` is a constant, and not the field `{name:.40}`");
                let help = format!(
                    "to read the field, state its range above: `field {name:.40} in 0..7`; \
                     to compare two names, write `==`"
                );
                self.warn(place.clone(), &cause, &help);
            }
        }
        // These searches are quadratic, so they give up on programs with very many names.
        for (name, place) in values.iter().take(100_000 / names.constants.len().max(1)) {
            if let Some(near) = names.constants().find(|near| namesakes(name.as_str(), near)) {
                let cause = format!("`{name:.40}` is not defined, so it is a value of its own");
                self.warn(place.clone(), &cause, &format!("did you mean `{near:.40}`?"));
            }
        }
        let unset = tested
            .iter()
            .filter(|(f, _)| !set.contains_key(*f) && !names.fields.contains_key(f.as_str()));
        for (field, place) in unset.take(100_000 / set.len().max(1)) {
            if let Some(near) = set.keys().find(|near| namesakes(field.as_str(), near.as_str())) {
                let cause = format!("the field `{field:.40}` is tested but never set");
                self.warn(place.clone(), &cause, &format!("did you mean `{near:.40}`?"));
            }
        }
        std::mem::take(&mut self.warnings)
    }
}

/// Whether one name is likely a slip for the other. `up1` and `up2`, or `f` and `g`, are not.
fn namesakes(a: &str, b: &str) -> bool {
    let stem = |name| str::trim_end_matches(name, |c: char| c.is_numeric() || "_'".contains(c));
    let (short, long) = (stem(a).len().min(stem(b).len()), stem(a).len().max(stem(b).len()));
    let one_slip = || long >= 4 && long - short <= 1 && strsim::osa_distance(a, b) == 1;
    stem(a) != stem(b) && long <= 64 && (a.eq_ignore_ascii_case(b) || one_slip())
}

/// Whether `left + right` has a field test on each side of the `+`, or at the start of each rule.
pub(super) fn looks_like_union(left: &Program, right: &Program) -> bool {
    fn is_test(mut p: &Program, toward: fn(&Kind) -> Option<&Program>) -> bool {
        while let Some(part) = toward(p.kind()).filter(|_| !is_if_or_while(p)) {
            p = part;
        }
        matches!(p.kind(), Kind::Test(..))
    }
    let starts = |p| is_test(p, |kind| kind.children().next());
    starts(right) && (starts(left) || is_test(left, |kind| kind.children().last()))
}

/// Whether `p` is the expansion of an `if` or a `while`, whose two guards share their test.
fn is_if_or_while(p: &Program) -> bool {
    fn first(p: &Program) -> Option<&Program> {
        p.kind().children().next()
    }
    let (guard, opposite) = match p.kind() {
        Kind::Par(two) if two.len() == 2 => (first(&two[0]), first(&two[1])),
        Kind::Seq(two) if two.len() == 2 => (first(&two[0]).and_then(first), Some(&two[1])),
        _ => return false,
    };
    let negated = opposite.map(Program::kind);
    matches!((guard, negated), (Some(t), Some(Kind::Not(u))) if t.address() == u.address())
}
