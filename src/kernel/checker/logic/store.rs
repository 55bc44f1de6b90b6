//! One copy of each term. Two terms from one store are equal only if they are the same copy, so
//! comparing them does not walk their trees, however large those would be if written out.

use std::collections::{BTreeMap, BTreeSet};

use crate::kernel::language::substitution::TERM_COST;
use crate::kernel::{Budget, Chance, Error, Result, Shape, Term};

#[derive(Default)]
pub(super) struct Store {
    copies: BTreeSet<Term>,
    /// The copy of each term that has been seen, by address.
    known: BTreeMap<usize, Term>,
    /// Keeps those addresses from being used again.
    seen: Vec<Term>,
}

impl Store {
    /// The store's copy of `term`. Only the subterms that it has not seen take work.
    pub fn share(&mut self, term: &Term, budget: &Budget) -> Result<Term> {
        term.require_shallow()?;
        term.fold(&mut self.known, |old, shape| {
            budget.spend(TERM_COST)?;
            if let Shape::Choice(r, ..) = &shape {
                require_short(r)?;
            }
            let addresses = |shape: &Shape| shape.children().map(Term::address).collect::<Vec<_>>();
            let unchanged = addresses(&shape) == addresses(old.shape());
            let new = if unchanged { old.clone() } else { Term::new(shape)? };
            let copy = self.copies.get(&new).cloned().unwrap_or(new);
            self.copies.insert(copy.clone());
            self.seen.push(old.clone());
            Ok(copy)
        })
    }
}

/// Refuses a weight that instances have made too long to recurse through.
fn require_short(weight: &Chance) -> Result<()> {
    const MAX_PARTS: usize = 1024;
    match weight.parts().len() <= MAX_PARTS {
        true => Ok(()),
        false => Err(Error::input(format!("a weight has more than {MAX_PARTS} parts"))),
    }
}
