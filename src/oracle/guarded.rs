//! The guarded programs, in which `&` and `*` occur only as `if` and `while` expand to them.

use crate::kernel::{Kind, Program};
use crate::limits::recurse;

/// A construct of the paper's sugar, recognised in its expansion.
pub(super) enum Sugar<'a> {
    /// `t;p & !t;q`.
    If(&'a Program, &'a Program, &'a Program),
    /// `(t;p)*; !t`.
    While(&'a Program, &'a Program),
}

/// The two factors of `p; q`.
fn factors(p: &Program) -> Option<(&Program, &Program)> {
    match p.kind() {
        Kind::Seq(ps) if ps.len() == 2 => Some((&ps[0], &ps[1])),
        _ => None,
    }
}

pub(super) fn sugar(p: &Program) -> Option<Sugar<'_>> {
    let negates = |not_t: &Program, t: &Program| matches!(not_t.kind(), Kind::Not(u) if u == t);
    if let Kind::Par(branches) = p.kind() {
        let [yes, no] = &branches[..] else { return None };
        let ((t, p), (not_t, q)) = (factors(yes)?, factors(no)?);
        return negates(not_t, t).then_some(Sugar::If(t, p, q));
    }
    let (star, not_t) = factors(p)?;
    let Kind::Star(body) = star.kind() else { return None };
    let (t, p) = factors(body)?;
    negates(not_t, t).then_some(Sugar::While(t, p))
}

pub(super) fn is_guarded(p: &Program) -> bool {
    recurse(|| match (sugar(p), p.kind()) {
        _ if p.is_predicate() => true,
        (Some(Sugar::If(_, p, q)), _) => is_guarded(p) && is_guarded(q),
        (Some(Sugar::While(_, p)), _) => is_guarded(p),
        (None, Kind::Par(_) | Kind::Star(_) | Kind::Unroll(..)) => false,
        (None, kind) => kind.children().all(is_guarded),
    })
}

/// `p` as text; with `if` and `while` if it is guarded, so that a guarded parser reads it.
pub(super) fn text(p: &Program) -> String {
    if is_guarded(p) { sugared(p) } else { p.to_string() }
}

fn sugared(p: &Program) -> String {
    let operand = |q: &Program| match q.size() {
        1 => q.to_string(),
        _ => format!("({})", recurse(|| sugared(q))),
    };
    match (sugar(p), p.kind()) {
        _ if p.is_predicate() => p.to_string(),
        (Some(Sugar::If(t, p, q)), _) => {
            format!("if {} then {} else {}", operand(t), operand(p), operand(q))
        }
        (Some(Sugar::While(t, p)), _) => format!("while {} do {}", operand(t), operand(p)),
        (None, Kind::Seq(ps)) => ps.iter().map(operand).collect::<Vec<_>>().join("; "),
        (None, Kind::Choice(branches)) if branches.len() == 2 => {
            format!("{} +[{}] {}", operand(&branches[0].1), branches[0].0, operand(&branches[1].1))
        }
        _ => p.to_string(),
    }
}
