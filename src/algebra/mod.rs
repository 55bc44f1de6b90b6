//! Finds the kernel's steps for inequalities that hold by algebra alone, and derives the common
//! forms of induction. Nothing here is trusted: each step goes through a [`Deduction`].
//!
//! | file | what it finds |
//! |---|---|
//! | `coupling` | how to pair the outcomes of two terms' choices |
//! | `occurrences`, `letters` | how to pair their occurrences of programs that may have a choice |
//! | `derived` | the rules that follow from the kernel's |
//! | `import` | the steps that another certificate holds |
//! | `prune` | the steps that a file's theorems need |

mod coupling;
mod derived;
mod import;
mod letters;
mod occurrences;
mod prune;

pub use derived::{
    chain, left_induction, monotone, negation, right_induction, simulation, star_least,
};
pub use import::{Imported, import};
pub use prune::certificate;

use crate::kernel::{Deduction, Result, Rule, Shape, Sort, Step, Term};
use crate::limits::recurse;
use letters::{Pairing, Tried};

/// Tries to derive that one opaque term is below another, different one.
pub type Related<'a> = dyn FnMut(&mut Deduction, &Term, &Term) -> Result<Option<Step>> + 'a;

/// Derives `left <= right` by the laws of choice, of tests and packets, and of Kleene algebra
/// where there is no choice. `None` says only that no proof was found.
///
/// A `prog` variable, or an iteration that may have a choice, is opaque: it is below itself, and
/// below what `related` shows it to be below.
pub fn below(
    d: &mut Deduction,
    left: &Term,
    right: &Term,
    related: &mut Related,
) -> Result<Option<Step>> {
    Algebra::default().below(d, left, right, related)
}

/// [`below`], where an iteration is below another of its kind if its body is.
pub fn below_plain(d: &mut Deduction, left: &Term, right: &Term) -> Result<Option<Step>> {
    Algebra::default().below_plain(d, left, right)
}

/// [`below`] and [`below_plain`] for many goals of one [`Deduction`], with no problem tried twice.
#[derive(Default)]
pub(crate) struct Algebra(Tried);

impl Algebra {
    pub fn below(
        &self,
        d: &mut Deduction,
        left: &Term,
        right: &Term,
        related: &mut Related,
    ) -> Result<Option<Step>> {
        let (left, right) = (&d.share(left)?, &d.share(right)?);
        // A choice that stands whole on both sides need not be made.
        if let Some(step) = Pairing::new(&self.0, &mut |_, _, _| Ok(None)).below(d, left, right)? {
            return Ok(Some(step));
        }
        if left.sort().max(right.sort()) <= Sort::Det {
            return Ok(None);
        }
        let mut pairing = Pairing::new(&self.0, related);
        if let Some(step) = coupling::below(d, left, right, &mut pairing)? {
            return Ok(Some(step));
        }
        let (up, down) = (unrolled(d, left, Rule::Unfold)?, unrolled(d, right, Rule::Fold)?);
        let (lower, upper) = (d.sequent(up)?.right.clone(), d.sequent(down)?.left.clone());
        if (&lower, &upper) == (left, right) {
            return Ok(None);
        }
        let middle = coupling::below(d, &lower, &upper, &mut pairing)?;
        middle.map(|middle| chain(d, &[up, middle, down])).transpose()
    }

    pub fn below_plain(
        &self,
        d: &mut Deduction,
        left: &Term,
        right: &Term,
    ) -> Result<Option<Step>> {
        self.below(d, left, right, &mut |d, lower, upper| {
            let (p, q) = match (lower.shape(), upper.shape()) {
                (Shape::Star(p), Shape::Star(q)) => (p, q),
                (Shape::Unroll(p, m), Shape::Unroll(q, n)) if m == n => (p, q),
                _ => return Ok(None),
            };
            let bodies = recurse(|| self.below_plain(d, p, q))?;
            bodies.map(|step| monotone(d, lower.shape().map(|_| step))).transpose()
        })
    }
}

/// Relates `term` to itself with its short opaque unrollings written out, in the direction of
/// `rule`, which is [`Rule::Unfold`] or [`Rule::Fold`].
fn unrolled(d: &mut Deduction, term: &Term, rule: fn(Term) -> Rule) -> Result<Step> {
    const MOST_ROUNDS: u32 = 16;
    match term.shape() {
        _ if term.sort() != Sort::Prog => d.apply(Rule::Reflexive(term.clone())),
        Shape::Unroll(_, ..=MOST_ROUNDS) => {
            let once = d.apply(rule(term.clone()))?;
            let sequent = d.sequent(once)?.clone();
            let rises = sequent.left == *term;
            let unfolded = if rises { sequent.right } else { sequent.left };
            let rest = recurse(|| unrolled(d, &unfolded, rule))?;
            chain(d, &if rises { [once, rest] } else { [rest, once] })
        }
        shape @ (Shape::Par(..) | Shape::Seq(..) | Shape::Choice(..)) => {
            let operands = shape.try_map(|p| recurse(|| unrolled(d, p, rule)))?;
            monotone(d, operands)
        }
        _ => d.apply(Rule::Reflexive(term.clone())),
    }
}
