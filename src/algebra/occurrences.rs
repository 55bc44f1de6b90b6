//! The opaque occurrences in a term: its parts that may have a choice, and are no `&` or `;`.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::num::Wrapping;

use super::monotone;
use crate::kernel::{Deduction, Result, Rule, Shape, Sort, Step, Term};
use crate::limits::recurse;

/// A sum of hashes of the parts of some terms, whatever their order and nesting.
type Mark = Wrapping<u64>;

/// An occurrence, and what is in sequence with it. Two with the same marks are likely partners.
pub(super) struct Occurrence {
    pub term: Term,
    pub before: Mark,
    pub after: Mark,
}

/// The occurrences in `term`, from left to right.
pub(super) fn occurrences(d: &Deduction, term: &Term) -> Result<Vec<Occurrence>> {
    let mut marks = BTreeMap::<usize, Mark>::new();
    term.fold(&mut marks, |part, shape| {
        d.budget().spend(10).map(|()| match shape {
            Shape::Skip | Shape::Drop => Mark::default(),
            Shape::Par(p, q) | Shape::Seq(p, q) => p + q,
            _ => Wrapping(BuildHasherDefault::<DefaultHasher>::default().hash_one(part)),
        })
    })?;
    let (mut found, mut todo) = (Vec::new(), vec![(term, Mark::default(), Mark::default())]);
    while let Some((term, before, after)) = todo.pop() {
        d.budget().spend(200)?;
        match (term.sort(), term.shape()) {
            (Sort::Prog, Shape::Par(p, q)) => todo.extend([(q, before, after), (p, before, after)]),
            (Sort::Prog, Shape::Seq(p, q)) => todo.extend([
                (q, before + marks[&p.address()], after),
                (p, before, after + marks[&q.address()]),
            ]),
            (Sort::Prog, _) => found.push(Occurrence { term: term.clone(), before, after }),
            _ => {}
        }
    }
    Ok(found)
}

/// Whether `term` has nothing but occurrences and `skip`, so that each occurrence is run.
pub(super) fn is_bare(term: &Term) -> bool {
    match (term.sort(), term.shape()) {
        (Sort::Prog, Shape::Par(p, q) | Shape::Seq(p, q)) => recurse(|| is_bare(p) && is_bare(q)),
        (sort, shape) => sort == Sort::Prog || *shape == Shape::Skip,
    }
}

/// `term`, with the `new` terms for its occurrences, from left to right.
pub(super) fn replace(term: &Term, new: &mut dyn Iterator<Item = Term>) -> Result<Term> {
    match (term.sort(), term.shape()) {
        (Sort::Prog, shape @ (Shape::Par(..) | Shape::Seq(..))) => {
            Term::new(shape.try_map(|p| recurse(|| replace(p, new)))?)
        }
        (Sort::Prog, _) => Ok(new.next().expect("a term for each occurrence")),
        _ => Ok(term.clone()),
    }
}

/// Derives that `term` is below itself with each occurrence raised by its step, if it has one.
pub(super) fn raise(
    d: &mut Deduction,
    term: &Term,
    steps: &mut dyn Iterator<Item = Option<Step>>,
) -> Result<Step> {
    let step = match (term.sort(), term.shape()) {
        (Sort::Prog, shape @ (Shape::Par(..) | Shape::Seq(..))) => {
            let operands = shape.try_map(|p| recurse(|| raise(d, p, steps)))?;
            Some(monotone(d, operands)?)
        }
        (Sort::Prog, _) => steps.next().flatten(),
        _ => None,
    };
    step.map_or_else(|| d.apply(Rule::Reflexive(term.clone())), Ok)
}
