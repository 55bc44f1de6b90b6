//! The histories that a program outputs with positive probability.
//!
//! A program is a random union-preserving function, and the coins along one path through it are
//! independent. So these are its outputs when each choice is read as a union of its branches.
//!
//! Sound by `possible_outputs_have_positive_probability` in Theorems.v.

use std::collections::{BTreeMap, BTreeSet};

use super::guards::Guards;
use crate::kernel::budget::search_cost;
use crate::kernel::{Budget, Error, Field, History, Kind, Program, Result, Value};

/// A set of histories.
pub(crate) type Histories = BTreeSet<History>;

/// Finds possible outputs.
pub(crate) struct Possible<'a> {
    budget: &'a Budget,
    guards: Guards,
    /// If there is one: a value that no run may test. `dup` is then read as `skip`.
    unknown: Option<Value>,
    /// The field in which a run last tested `unknown`.
    pub asked: Option<Field>,
}

impl<'a> Possible<'a> {
    pub(crate) fn new(unknown: Option<Value>, budget: &'a Budget) -> Self {
        Self { budget, guards: Guards::default(), unknown, asked: None }
    }

    /// The possible outputs of `p` on `a`.
    pub(crate) fn run(&mut self, p: &Program, a: Histories) -> Result<Histories> {
        let each = match p.kind() {
            Kind::Drop | Kind::Skip | Kind::Seq(_) | Kind::Dup => 0,
            _ => search_cost(a.len()),
        };
        self.budget.spend(1 + a.len() * each)?;
        self.budget.hold(0, a.len())?;
        Ok(match p.kind() {
            _ if a.is_empty() => a,
            Kind::Drop => Histories::new(),
            Kind::Skip => a,
            Kind::Test(f, _)
                if a.iter().any(|h| Some(h.head().get(f)) == self.unknown.as_ref()) =>
            {
                self.asked = Some(f.clone());
                return Err(Error::rejected(format!(
                    "a case leaves `{f}` open, but a run tests it"
                )));
            }
            Kind::Test(f, v) => a.into_iter().filter(|h| h.head().get(f) == v).collect(),
            Kind::Not(t) => &a - &self.run(t, a.clone())?,
            Kind::Dup if self.unknown.is_some() => a,
            Kind::Dup => self.map(&a, History::dup)?,
            Kind::Set(f, v) => self.map(&a, |h| h.with(f, v))?,
            Kind::Seq(ps) => ps.iter().try_fold(a, |a, q| self.run(q, a))?,
            Kind::Par(ps) => {
                let mut shares = BTreeMap::<usize, Histories>::new();
                for h in a {
                    for i in self.guards.entered(p, h.head(), self.unknown.as_ref(), self.budget)? {
                        shares.entry(i).or_default().insert(h.clone());
                    }
                }
                self.unite(shares.into_iter().map(|(i, share)| (&ps[i], share)))?
            }
            Kind::Choice(branches) => {
                let taken = branches.iter().filter(|(r, _)| !r.is_zero());
                self.unite(taken.map(|(_, q)| (q, a.clone())))?
            }
            Kind::Star(body) => self.iterate(body, a, u64::MAX)?,
            Kind::Unroll(body, n) => self.iterate(body, a, u64::from(*n))?,
        })
    }

    /// New histories take memory as well as time, and are priced for it.
    fn map(&self, a: &Histories, f: impl Fn(&History) -> History) -> Result<Histories> {
        self.budget.spend(32 * a.len()).map(|()| a.iter().map(f).collect())
    }

    fn unite<'p>(
        &mut self,
        runs: impl Iterator<Item = (&'p Program, Histories)>,
    ) -> Result<Histories> {
        let mut all = Histories::new();
        for (p, a) in runs {
            all.extend(self.run(p, a)?);
            self.budget.hold(0, all.len())?;
        }
        Ok(all)
    }

    /// What at most `rounds` runs of `body` can make of `a`.
    fn iterate(&mut self, body: &Program, a: Histories, rounds: u64) -> Result<Histories> {
        let (mut seen, mut new) = (a.clone(), a);
        for _ in 0..rounds {
            new = self.run(body, new)?;
            new.retain(|h| seen.insert(h.clone()));
            self.budget.hold(0, seen.len())?;
            if new.is_empty() {
                break;
            }
        }
        Ok(seen)
    }
}
