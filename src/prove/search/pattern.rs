//! Finds the instances of a pattern in a tidy term, up to the order of `&` and the brackets of rows.
//!
//! A match is a proposal. The search keeps it only if the instance is the term that was matched.

use std::collections::{BTreeMap, BTreeSet};

use super::form::{Row, TERM_COST};
use crate::kernel::{
    Budget, Chance, Field, Operand, Replacement, Result, Shape, Sort, Term, Variable,
};
use crate::limits::recurse;

/// What has been found for some variables of a pattern.
pub(super) type Bindings = BTreeMap<Variable, Replacement>;

/// A term with one hole, which is not under `!`. The frames run from the outside in.
#[derive(Clone, Default)]
pub(super) struct Context(Vec<Frame>);

#[derive(Clone)]
enum Frame {
    /// The operands before and after the hole.
    Row(Row, Vec<Term>, Vec<Term>),
    /// A construct, whose operand of this number is the hole.
    Operand(Term, usize),
}

impl Context {
    fn with(&self, frame: Frame) -> Self {
        Self(self.0.iter().cloned().chain([frame]).collect())
    }

    /// The context whose hole stands, within this one's, between the operands `before` and `after`.
    fn between(&self, row: Row, before: &[Term], after: &[Term]) -> Self {
        self.with(Frame::Row(row, before.to_vec(), after.to_vec()))
    }

    /// The term with `part` in the hole. All that it gives have the same brackets around the hole.
    pub fn plug(&self, part: &Term) -> Result<Term> {
        self.0.iter().rev().try_fold(part.clone(), |inner, frame| match frame {
            Frame::Row(row, before, after) => Ok(row.join(&[before, &[inner][..], after].concat())),
            Frame::Operand(term, hole) => {
                let mut numbers = 0..;
                let is_hole = |old: &Term| match numbers.next() == Some(*hole) {
                    true => inner.clone(),
                    false => old.clone(),
                };
                Term::new(term.shape().map(is_hole))
            }
        })
    }

    /// About how many terms [`Self::plug`] makes.
    pub fn size(&self) -> usize {
        let size = |frame: &Frame| match frame {
            Frame::Row(_, before, after) => before.len() + after.len(),
            Frame::Operand(..) => 1,
        };
        self.0.iter().map(size).sum()
    }

    /// The factors before and after the hole.
    pub fn factors(&self) -> (&[Term], &[Term]) {
        match self.0.last() {
            Some(Frame::Row(Row::Seq, before, after)) => (before, after),
            _ => (&[], &[]),
        }
    }
}

/// The subterms of a tidy term that are not under `!`, outermost first. A row counts as one
/// construct.
pub(super) fn sites(term: &Term, budget: &Budget) -> Result<Vec<(Context, Term)>> {
    let (mut sites, mut next) = (vec![(Context::default(), term.clone())], 0);
    while let Some((context, term)) = sites.get(next).cloned() {
        next += 1;
        let parts = match (Row::of(&term), term.shape()) {
            (Some(row), _) => row.operands(&term),
            (None, Shape::Not(_)) => Vec::new(),
            (None, shape) => shape.children().cloned().collect(),
        };
        for (i, part) in parts.iter().enumerate() {
            budget.spend(TERM_COST + 10 * (context.0.len() + parts.len()))?;
            let inner = match Row::of(&term) {
                Some(row) => context.between(row, &parts[..i], &parts[i + 1..]),
                None => context.with(Frame::Operand(term.clone(), i)),
            };
            sites.push((inner, part.clone()));
        }
    }
    Ok(sites)
}

/// Matches tidy patterns, in which only `variables` can be replaced.
pub(super) struct Matcher<'a> {
    pub variables: &'a BTreeSet<Variable>,
    pub budget: &'a Budget,
}

/// A match, and the operands of the row that it leaves over.
type Partial = (Bindings, Vec<Term>);

impl Matcher<'_> {
    /// Each place among `sites` where an instance of `pattern` stands, perhaps as a part of a row.
    pub fn find(
        &self,
        pattern: &Term,
        sites: &[(Context, Term)],
        given: &Bindings,
    ) -> Result<Vec<(Context, Bindings)>> {
        let mut found = Vec::new();
        for (context, term) in sites {
            let Some(row) = Row::of(term).filter(|row| Row::of(pattern) == Some(*row)) else {
                found.extend(
                    self.whole(pattern, term, given)?.into_iter().map(|b| (context.clone(), b)),
                );
                continue;
            };
            let operands = row.operands(term);
            for start in 0..if row == Row::Seq { operands.len() } else { 1 } {
                let (before, from) = operands.split_at(start);
                for (bindings, rest) in self.row(row, pattern, from, given)? {
                    found.push((context.between(row, before, &rest), bindings));
                }
            }
        }
        Ok(found)
    }

    /// The ways to extend `given` so that `pattern` becomes `term`.
    pub fn whole(&self, pattern: &Term, term: &Term, given: &Bindings) -> Result<Vec<Bindings>> {
        self.budget.spend(10 + 10 * given.len())?;
        if let Some(row) = Row::of(pattern) {
            let partial = self.row(row, pattern, &row.operands(term), given)?.into_iter();
            return Ok(partial
                .filter_map(|(found, rest)| rest.is_empty().then_some(found))
                .collect());
        }
        let mut bindings = given.clone();
        let agrees = match (pattern.shape(), term.shape()) {
            (Shape::Variable(x), _) if self.variables.contains(x) => {
                let fits = term.sort() <= x.sort
                    && bind(&mut bindings, x, Replacement::Term(term.clone()));
                return Ok(Vec::from_iter(fits.then_some(bindings)));
            }
            (Shape::Test(f, v), Shape::Test(g, w)) | (Shape::Set(f, v), Shape::Set(g, w)) => {
                f == g && self.operand(v, w, &mut bindings)
            }
            (Shape::Choice(r, ..), Shape::Choice(s, ..)) => self.weight(r, s, &mut bindings),
            (own, other) => own.map(|_| ()) == other.map(|_| ()),
        };
        let mut found = Vec::from_iter(agrees.then_some(bindings));
        for (pattern, term) in pattern.shape().children().zip(term.shape().children()) {
            let each = found.iter().map(|given| recurse(|| self.whole(pattern, term, given)));
            found = each.collect::<Result<Vec<_>>>()?.concat();
        }
        Ok(found)
    }

    /// The matches of `pattern` with the first of `operands` under `;`, or with any under `&`.
    fn row(
        &self,
        row: Row,
        pattern: &Term,
        operands: &[Term],
        given: &Bindings,
    ) -> Result<Vec<Partial>> {
        let mut patterns = row.operands(pattern);
        if row == Row::Par {
            patterns.sort_by_key(|pattern| self.variable(pattern).is_some());
        }
        let mut found = vec![(given.clone(), operands.to_vec())];
        for pattern in &patterns {
            let each = found.iter().map(|partial| recurse(|| self.take(row, pattern, partial)));
            found = each.collect::<Result<Vec<_>>>()?.concat();
        }
        Ok(found)
    }

    /// The ways in which one operand of a pattern takes operands from what is left of a row.
    fn take(&self, row: Row, pattern: &Term, (given, rest): &Partial) -> Result<Vec<Partial>> {
        self.budget.spend(10 * rest.len())?;
        let variable = self.variable(pattern);
        if let Some(Replacement::Term(bound)) = variable.and_then(|x| given.get(x)) {
            let rest = without(row, rest, &row.operands(bound));
            return Ok(Vec::from_iter(rest.map(|rest| (given.clone(), rest))));
        }
        // A free variable may take any start of a sequence, and one or all of a union.
        let n = rest.len();
        let mut ranges: Vec<_> = match row {
            Row::Seq => (1..=n.min(1)).map(|end| 0..end).collect(),
            Row::Par => (0..n).map(|i| i..i + 1).collect(),
        };
        if variable.is_some() {
            ranges.extend((2..=n).filter(|end| row == Row::Seq || *end == n).map(|end| 0..end));
        }
        let mut found = Vec::new();
        for range in ranges {
            self.budget.spend(TERM_COST * (range.len() - 1))?;
            for bindings in self.whole(pattern, &row.join(&rest[range.clone()]), given)? {
                self.budget.spend(10 * n)?;
                found.push((bindings, [&rest[..range.start], &rest[range.end..]].concat()));
            }
        }
        Ok(found)
    }

    fn variable<'t>(&self, pattern: &'t Term) -> Option<&'t Variable> {
        match pattern.shape() {
            Shape::Variable(x) if self.variables.contains(x) => Some(x),
            _ => None,
        }
    }

    fn named(&self, name: &Field, sort: Sort) -> Option<&Variable> {
        self.variables.get(&Variable::new(name.clone(), sort))
    }

    fn operand(&self, pattern: &Operand, operand: &Operand, bindings: &mut Bindings) -> bool {
        match pattern {
            Operand::Variable(name) if let Some(x) = self.named(name, Sort::Value) => {
                bind(bindings, x, Replacement::Value(operand.clone()))
            }
            _ => pattern == operand,
        }
    }

    fn weight(&self, pattern: &Chance, weight: &Chance, bindings: &mut Bindings) -> bool {
        match (pattern, weight) {
            (Chance::Variable(name), _) if let Some(x) = self.named(name, Sort::Weight) => {
                bind(bindings, x, Replacement::Weight(weight.clone()))
            }
            (Chance::Complement(r), Chance::Complement(s)) => self.weight(r, s, bindings),
            (Chance::Complement(r), Chance::Constant(s)) => {
                self.weight(r, &s.complement().into(), bindings)
            }
            (Chance::Product(r, s), Chance::Product(u, v)) => {
                self.weight(r, u, bindings) && self.weight(s, v, bindings)
            }
            // The factors may be found elsewhere.
            (Chance::Product(..), Chance::Constant(_)) => true,
            _ => pattern == weight,
        }
    }
}

/// Whether `x` is now bound to `argument`.
fn bind(bindings: &mut Bindings, x: &Variable, argument: Replacement) -> bool {
    *bindings.entry(x.clone()).or_insert_with(|| argument.clone()) == argument
}

/// `operands` without `taken`, which is their start under `;`.
fn without(row: Row, operands: &[Term], taken: &[Term]) -> Option<Vec<Term>> {
    if row == Row::Seq {
        return operands.strip_prefix(taken).map(<[Term]>::to_vec);
    }
    taken.iter().try_fold(operands.to_vec(), |mut rest, operand| {
        rest.remove(rest.iter().position(|other| other == operand)?);
        Some(rest)
    })
}
