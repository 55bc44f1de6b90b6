//! Putting terms, weights and values for variables. Nothing binds, so nothing is captured.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::kernel::{Budget, Chance, Error, Field, Operand, Result, Shape, Sort, Term, Variable};

/// What is put for a variable.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Replacement<T = Term> {
    /// For a `pred`, `det` or `prog`.
    Term(T),
    /// For a `weight`.
    Weight(Chance),
    /// For a `value`.
    Value(Operand),
}

/// Arguments for some variables, all put in at once. Other variables stay.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Substitution<T = Term>(pub Vec<(Variable, Replacement<T>)>);

impl<T> Substitution<T> {
    /// The same, with `f` of each term.
    pub(crate) fn try_map<U>(&self, mut f: impl FnMut(&T) -> Result<U>) -> Result<Substitution<U>> {
        let entries = self.0.iter().map(|(variable, argument)| {
            let argument = match argument {
                Replacement::Term(term) => Replacement::Term(f(term)?),
                Replacement::Weight(r) => Replacement::Weight(r.clone()),
                Replacement::Value(v) => Replacement::Value(v.clone()),
            };
            Ok((variable.clone(), argument))
        });
        entries.collect::<Result<_>>().map(Substitution)
    }
}

impl Term {
    /// The instance of this term, if each argument has the sort of its variable.
    pub fn substitute(&self, substitution: &Substitution) -> Result<Self> {
        Instantiation::new(substitution, |_| false)?.apply(self, &Budget::unlimited())
    }
}

/// The steps that a new term costs. It is priced for its memory.
pub(in crate::kernel) const TERM_COST: usize = 100;

/// A substitution whose sorts have been checked.
pub(in crate::kernel) struct Instantiation<'a> {
    arguments: BTreeMap<&'a Variable, &'a Replacement>,
    known: BTreeMap<usize, Term>,
}

impl<'a> Instantiation<'a> {
    /// Checks the sorts. A `det` variable that is `linear` may take any program.
    pub fn new(substitution: &'a Substitution, linear: impl Fn(&Variable) -> bool) -> Result<Self> {
        let mut arguments = BTreeMap::new();
        for (x, argument) in &substitution.0 {
            let fits = match (x.sort, argument) {
                (Sort::Det, Replacement::Term(_)) if linear(x) => true,
                (Sort::Pred | Sort::Det | Sort::Prog, Replacement::Term(p)) => p.sort() <= x.sort,
                (Sort::Weight, Replacement::Weight(_)) | (Sort::Value, Replacement::Value(_)) => {
                    true
                }
                _ => false,
            };
            if !fits {
                return Err(Error::rejected(format!("`{}` is given another sort", x.name)));
            }
            if arguments.insert(x, argument).is_some() {
                return Err(Error::rejected(format!("`{}` is given twice", x.name)));
            }
        }
        Ok(Self { arguments, known: BTreeMap::new() })
    }

    /// The instance of `term`.
    pub fn apply(&mut self, term: &'a Term, budget: &Budget) -> Result<Term> {
        let arguments = &self.arguments;
        let given = |name: &Field, sort| arguments.get(&Variable::new(name.clone(), sort)).copied();
        let operand = |v: Operand| match &v {
            Operand::Variable(name) => match given(name, Sort::Value) {
                Some(Replacement::Value(new)) => new.clone(),
                _ => v,
            },
            Operand::Constant(_) => v,
        };
        term.fold(&mut self.known, |old, shape| {
            budget.spend(TERM_COST)?;
            Term::new(match shape {
                Shape::Variable(x) => match given(&x.name, x.sort) {
                    Some(Replacement::Term(new)) => return Ok(new.clone()),
                    _ => return Ok(old.clone()),
                },
                Shape::Test(f, v) => Shape::Test(f, operand(v)),
                Shape::Set(f, v) => Shape::Set(f, operand(v)),
                Shape::Choice(r, p, q) => Shape::Choice(weight(&r, &given, budget)?, p, q),
                other => other,
            })
        })
    }
}

fn weight<'a>(
    r: &Chance,
    given: &impl Fn(&Field, Sort) -> Option<&'a Replacement>,
    budget: &Budget,
) -> Result<Chance> {
    let new = match r {
        Chance::Constant(_) => r.clone(),
        Chance::Variable(name) => match given(name, Sort::Weight) {
            Some(Replacement::Weight(new)) => new.clone(),
            _ => r.clone(),
        },
        Chance::Complement(r) => weight(r, given, budget)?.complement(),
        Chance::Product(r, s) => weight(r, given, budget)?.times(weight(s, given, budget)?),
    };
    let cost = |part: &Chance| if let Chance::Constant(r) = part { r.cost() } else { 16 };
    budget.spend(new.parts().into_iter().map(cost).sum())?;
    Ok(new)
}
