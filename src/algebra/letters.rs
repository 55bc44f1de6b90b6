//! Inequalities in which each opaque occurrence is a letter of its own.
//!
//! The search pairs occurrences on the left with occurrences on the right, one to one. Giving one
//! letter to all the unpaired occurrences that might be paired can only help the inequality, so a
//! pairing that fails even then is not completed.

use std::cell::RefCell;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::derived::{instance, letter};
use super::occurrences::{Occurrence, is_bare, occurrences, raise, replace};
use super::{Related, chain};
use crate::kernel::{Deduction, ErrorKind, Result, Rule, Step, Term};
use crate::limits::recurse;

/// Two sides, and for each occurrence on the left the places of its partners on the right.
type Problem = (Term, Term, Vec<Vec<usize>>);

/// The problems that have been tried, each with its step if some pairing solves it. A search for a
/// proof meets most of them many times.
#[derive(Default)]
pub(super) struct Tried(RefCell<FxHashMap<Problem, Option<Step>>>);

/// Pairs occurrences, and remembers which of them are in order.
pub(super) struct Pairing<'a, 'b> {
    tried: &'a Tried,
    related: &'a mut Related<'b>,
    known: BTreeMap<(Term, Term), Option<Step>>,
}

impl<'a, 'b> Pairing<'a, 'b> {
    pub fn new(tried: &'a Tried, related: &'a mut Related<'b>) -> Self {
        Self { tried, related, known: BTreeMap::new() }
    }

    /// Derives `left <= right`, with everything opaque that may have a choice, but `&` and `;`.
    pub fn below(&mut self, d: &mut Deduction, left: &Term, right: &Term) -> Result<Option<Step>> {
        if left == right {
            return d.apply(Rule::Reflexive(left.clone())).map(Some);
        }
        let (lower, upper) = (occurrences(d, left)?, occurrences(d, right)?);
        let partners: Vec<_> =
            lower.iter().map(|p| self.partners(d, p, &upper)).collect::<Result<_>>()?;
        let places = partners.iter().map(|of| of.iter().map(|p| p.place).collect()).collect();
        let problem = (left.clone(), right.clone(), places);
        if let Some(step) = self.tried.0.borrow().get(&problem) {
            return Ok(*step);
        }
        let (letters, chosen) = Default::default();
        let step =
            Search { sides: [left, right], lower, upper, partners, letters, chosen }.run(d)?;
        self.tried.0.borrow_mut().insert(problem, step);
        Ok(step)
    }

    /// The places in `upper` of what `p` is below, with the steps that say so; likeliest first.
    fn partners(
        &mut self,
        d: &mut Deduction,
        from: &Occurrence,
        upper: &[Occurrence],
    ) -> Result<Vec<Partner>> {
        let p = &from.term;
        let mut partners = Vec::new();
        d.budget().spend(20 * upper.len())?;
        for (place, Occurrence { term: q, .. }) in upper.iter().enumerate() {
            let step = match self.known.get(&(p.clone(), q.clone())) {
                Some(step) => *step,
                None if p == q => Some(d.apply(Rule::Reflexive(p.clone()))?),
                None => (self.related)(d, p, q)?,
            };
            self.known.insert((p.clone(), q.clone()), step);
            partners.extend(step.map(|step| Partner { place, step }));
        }
        partners.sort_by_key(|partner| {
            let to = &upper[partner.place];
            (to.term != *p, to.before != from.before, to.after != from.after)
        });
        Ok(partners)
    }
}

#[derive(Clone, Copy)]
struct Partner {
    place: usize,
    step: Step,
}

/// Occurrences are numbered through the right side, and then through the left.
struct Search<'a> {
    sides: [&'a Term; 2],
    lower: Vec<Occurrence>,
    upper: Vec<Occurrence>,
    partners: Vec<Vec<Partner>>,
    /// One for each occurrence, and then one for each class of undecided occurrences.
    letters: Vec<(usize, Term)>,
    /// For the first occurrences on the left: the partner, or none for one that is never run.
    chosen: Vec<Option<Partner>>,
}

impl Search<'_> {
    /// Derives that the first side is below the second, if some pairing shows it.
    fn run(mut self, d: &mut Deduction) -> Result<Option<Step>> {
        let ([left, right], count) = (self.sides, self.lower.len() + self.upper.len());
        if count == 0 {
            return kleene(d, left.clone(), right.clone());
        }
        // An occurrence that is run needs a partner of its own.
        let is_short =
            self.lower.len() > self.upper.len() || self.partners.iter().any(Vec::is_empty);
        if is_short && is_bare(left) {
            return Ok(None);
        }
        let used = &left.variables() | &right.variables();
        let fresh = (0..).filter(|number| !used.contains(&letter(*number).0));
        self.letters = fresh.take(2 * count).map(|n| (n, letter(n).1)).collect();
        let lemma = match self.guess(d)? {
            None => self.complete(d)?,
            found => found,
        };
        lemma.map(|lemma| self.conclude(d, lemma)).transpose()
    }

    /// Tries the one pairing in which each occurrence takes the likeliest partner that is free.
    fn guess(&mut self, d: &mut Deduction) -> Result<Option<Step>> {
        for partners in &self.partners {
            self.chosen.push(partners.iter().find(|p| self.free(p)).copied());
        }
        let lemma = self.attempt(d)?;
        if lemma.is_none() {
            self.chosen.clear();
        }
        Ok(lemma)
    }

    /// Extends `chosen` to all of the left side, and derives the inequality of the letters.
    fn complete(&mut self, d: &mut Deduction) -> Result<Option<Step>> {
        let next = self.chosen.len();
        let mut options = match self.partners.get(next) {
            Some(partners) => {
                Vec::from_iter(partners.iter().filter(|p| self.free(p)).copied().map(Some))
            }
            None => return self.attempt(d),
        };
        if (next == 0 || options.len() > 1) && self.attempt(d)?.is_none() {
            return Ok(None);
        }
        // A partner that nothing later could take is better than none.
        let wanted =
            |p: &Partner| self.partners[next + 1..].iter().flatten().any(|q| q.place == p.place);
        if options.iter().flatten().all(wanted) {
            options.push(None);
        }
        for option in options {
            self.chosen.push(option);
            if let Some(step) = recurse(|| self.complete(d))? {
                return Ok(Some(step));
            }
            self.chosen.pop();
        }
        Ok(None)
    }

    fn free(&self, partner: &Partner) -> bool {
        self.chosen.iter().flatten().all(|taken| taken.place != partner.place)
    }

    /// The letter of each occurrence.
    fn lettering(&self) -> Vec<usize> {
        let (offset, count) = (self.upper.len(), self.upper.len() + self.lower.len());
        let mut letters = Vec::from_iter(0..count);
        for (i, partners) in self.partners.iter().enumerate() {
            match self.chosen.get(i) {
                Some(Some(partner)) => letters[offset + i] = partner.place,
                Some(None) => {}
                None => {
                    letters[offset + i] = count + i;
                    for partner in partners.iter().filter(|p| self.free(p)) {
                        let class = letters[partner.place];
                        if class != count + i {
                            letters
                                .iter_mut()
                                .filter(|l| **l == class)
                                .for_each(|l| *l = count + i);
                        }
                    }
                }
            }
        }
        letters
    }

    fn attempt(&self, d: &mut Deduction) -> Result<Option<Step>> {
        d.budget().spend(self.letters.len() * self.partners.len())?;
        let mut letters = self.lettering().into_iter().map(|l| self.letters[l].1.clone());
        let right = replace(self.sides[1], &mut letters)?;
        let left = replace(self.sides[0], &mut letters)?;
        kleene(d, left, right)
    }

    /// Raises each occurrence on the left to its partner, and puts the terms back for the letters.
    fn conclude(&self, d: &mut Deduction, lemma: Step) -> Result<Step> {
        let terms = self.upper.iter().chain(&self.lower).map(|o| o.term.clone());
        let rest = instance(d, lemma, self.letters.iter().map(|(number, _)| *number).zip(terms))?;
        if d.sequent(rest)?.left == *self.sides[0] {
            return Ok(rest);
        }
        let raised = raise(d, self.sides[0], &mut self.chosen.iter().map(|p| p.map(|p| p.step)))?;
        chain(d, &[raised, rest])
    }
}

fn kleene(d: &mut Deduction, left: Term, right: Term) -> Result<Option<Step>> {
    match d.apply(Rule::Kleene(left, right)) {
        Err(error) if error.kind() == ErrorKind::Rejected => Ok(None),
        step => step.map(Some),
    }
}
