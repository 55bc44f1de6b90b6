//! Tidy terms: rows of `;` and of `&` are flat, `&` is sorted, and neither has its unit in it.
//! The search sees only tidy terms, so that it matches up to these laws.

use rustc_hash::FxHashMap;

use crate::algebra::chain;
use crate::kernel::{Budget, Deduction, Field, Replacement, Result, Rule, Shape, Sort, Step};
use crate::kernel::{Substitution, Term, Variable};
use crate::limits::recurse;

/// The steps that it costs to make a term.
pub(super) const TERM_COST: usize = 50;

/// An associative operator.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Row {
    Seq,
    Par,
}

impl Row {
    /// The operator at the top of `term`, if it is one of the two.
    pub fn of(term: &Term) -> Option<Self> {
        match term.shape() {
            Shape::Seq(..) => Some(Self::Seq),
            Shape::Par(..) => Some(Self::Par),
            _ => None,
        }
    }

    fn is_unit(self, term: &Term) -> bool {
        matches!((self, term.shape()), (Self::Seq, Shape::Skip) | (Self::Par, Shape::Drop))
    }

    /// The operands of `term` as a row of this operator, without units.
    pub fn operands(self, term: &Term) -> Vec<Term> {
        let (mut todo, mut operands) = (vec![term], Vec::new());
        while let Some(term) = todo.pop() {
            if Self::of(term) == Some(self) {
                todo.extend(term.shape().children().rev());
            } else if !self.is_unit(term) {
                operands.push(term.clone());
            }
        }
        operands
    }

    /// The row of `operands`, which is tidy if they are its tidy operands in order.
    pub fn join(self, operands: &[Term]) -> Term {
        match self {
            Self::Seq => Term::seq(operands.iter().cloned()),
            Self::Par => Term::par(operands.iter().cloned()),
        }
    }

    /// `term` with the same brackets, and with `f` of each operand that is no unit.
    fn map(self, term: &Term, f: &mut impl FnMut(&Term) -> Result<Term>) -> Result<Term> {
        match Self::of(term) == Some(self) {
            true => Term::new(recurse(|| term.shape().try_map(|part| self.map(part, f)))?),
            false if self.is_unit(term) => Ok(term.clone()),
            false => f(term),
        }
    }
}

/// Remembers tidy forms, and the proofs that terms equal them.
#[derive(Default)]
pub(super) struct Forms {
    tidy: FxHashMap<Term, Term>,
    steps: FxHashMap<(Term, Way), Step>,
}

/// Which of a term and its tidy form is the lower side.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Way {
    ToTidy,
    FromTidy,
}

impl Way {
    fn order<T>(self, plain: T, tidy: T) -> [T; 2] {
        if self == Self::ToTidy { [plain, tidy] } else { [tidy, plain] }
    }
}

impl Forms {
    pub fn tidy(&mut self, term: &Term, budget: &Budget) -> Result<Term> {
        if let Some(tidy) = self.tidy.get(term) {
            return Ok(tidy.clone());
        }
        budget.spend(TERM_COST)?;
        let tidy = recurse(|| match Row::of(term) {
            None => Term::new(term.shape().try_map(|part| self.tidy(part, budget))?),
            Some(row) => {
                let mut operands = Vec::new();
                for operand in row.operands(term) {
                    let parts = row.operands(&self.tidy(&operand, budget)?);
                    budget.spend(TERM_COST * parts.len())?;
                    operands.extend(parts);
                }
                if row == Row::Par {
                    operands.sort();
                }
                Ok(row.join(&operands))
            }
        })?;
        self.tidy.insert(term.clone(), tidy.clone());
        Ok(tidy)
    }

    /// `lower <= upper`, from a step whose sides have the same tidy forms as those.
    pub fn fit(
        &mut self,
        d: &mut Deduction,
        lower: &Term,
        step: Step,
        upper: &Term,
    ) -> Result<Step> {
        let sequent = d.sequent(step)?;
        let (left, right) = (sequent.left.clone(), sequent.right.clone());
        let mut steps = self.bridge(d, lower, &left)?;
        steps.push(step);
        steps.extend(self.bridge(d, &right, upper)?);
        chain(d, &steps)
    }

    /// Steps that lead from one term to another with the same tidy form.
    fn bridge(&mut self, d: &mut Deduction, from: &Term, to: &Term) -> Result<Vec<Step>> {
        let mut steps = Vec::new();
        for (term, way) in [(from, Way::ToTidy), (to, Way::FromTidy)] {
            if from != to && self.tidy(term, d.budget())? != *term {
                steps.push(self.step(d, term, way)?);
            }
        }
        Ok(steps)
    }

    fn step(&mut self, d: &mut Deduction, term: &Term, way: Way) -> Result<Step> {
        if let Some(step) = self.steps.get(&(term.clone(), way)) {
            return Ok(*step);
        }
        let tidy = self.tidy(term, d.budget())?;
        let step = recurse(|| match (Row::of(term), term.shape()) {
            _ if tidy == *term => d.apply(Rule::Reflexive(tidy)),
            (Some(row), _) => {
                let within = self.step_within(d, row, term, way)?;
                let middle = row.map(term, &mut |operand| self.tidy(operand, d.budget()))?;
                let regrouped = regroup(d, row, way.order(&middle, &tidy))?;
                chain(d, &way.order(within, regrouped))
            }
            (None, Shape::Not(_)) => {
                let [lower, upper] = way.order(term.clone(), tidy);
                d.apply(Rule::Kleene(lower, upper))
            }
            (None, shape) => {
                let parts = shape.try_map(|part| self.step(d, part, way))?;
                d.apply(Rule::Monotone(parts))
            }
        })?;
        self.steps.insert((term.clone(), way), step);
        Ok(step)
    }

    /// The step that tidies each operand of a row, and keeps the row's brackets.
    fn step_within(&mut self, d: &mut Deduction, row: Row, term: &Term, way: Way) -> Result<Step> {
        if Row::of(term) != Some(row) {
            return self.step(d, term, way);
        }
        let parts = recurse(|| term.shape().try_map(|part| self.step_within(d, row, part, way)))?;
        d.apply(Rule::Monotone(parts))
    }
}

/// The inequality between two rows of the same operands: an instance of that between letters.
fn regroup(d: &mut Deduction, row: Row, sides: [&Term; 2]) -> Result<Step> {
    // The letter of each operand's first occurrence, of its second, and so on.
    let (mut letters, mut arguments) = (FxHashMap::<(Term, usize), Term>::default(), Vec::new());
    let [lower, upper] = sides.map(|side| {
        let mut seen = FxHashMap::<Term, usize>::default();
        row.map(side, &mut |operand| {
            let count = seen.entry(operand.clone()).or_default();
            *count += 1;
            if let Some(letter) = letters.get(&(operand.clone(), *count)) {
                return Ok(letter.clone());
            }
            let variable = Variable::new(Field::new(&format!("x{}", arguments.len()))?, Sort::Det);
            let letter = Term::variable(variable.clone())?;
            arguments.push((variable, Replacement::Term(operand.clone())));
            letters.insert((operand.clone(), *count), letter.clone());
            Ok(letter)
        })
    });
    let step = d.apply(Rule::Kleene(lower?, upper?))?;
    d.apply(Rule::Instance { step, substitution: Substitution(arguments), premises: Vec::new() })
}

/// `term` with `;` distributed wherever that keeps the meaning: over each choice, and over `&` if
/// the factor has no choice. It may be exponentially larger.
pub(super) fn spread(term: &Term, budget: &Budget) -> Result<Term> {
    budget.spend(TERM_COST)?;
    recurse(|| match term.shape() {
        Shape::Seq(..) => spread_row(&Row::Seq.operands(term), budget),
        Shape::Par(..) | Shape::Choice(..) => {
            Term::new(term.shape().try_map(|part| spread(part, budget))?)
        }
        _ => Ok(term.clone()),
    })
}

fn spread_row(factors: &[Term], budget: &Budget) -> Result<Term> {
    let is_det = |factor: &&Term| factor.sort() <= Sort::Det;
    for (i, factor) in factors.iter().enumerate() {
        let (before, after) = match factor.shape() {
            Shape::Choice(..) => (i, factors.len() - i - 1),
            Shape::Par(..) => (
                factors[..i].iter().rev().take_while(is_det).count(),
                factors[i + 1..].iter().take_while(is_det).count(),
            ),
            _ => continue,
        };
        if before + after > 0 {
            budget.spend(TERM_COST * factors.len())?;
            let (start, end) = (i - before, i + 1 + after);
            let wider = factor.shape().map(|part| {
                Term::seq(
                    factors[start..i].iter().chain([part]).chain(&factors[i + 1..end]).cloned(),
                )
            });
            let row = [&factors[..start], &[Term::new(wider)?], &factors[end..]].concat();
            return spread(&Term::seq(row), budget);
        }
    }
    Ok(Term::seq(factors.iter().map(|factor| spread(factor, budget)).collect::<Result<Vec<_>>>()?))
}
