//! Closes a goal by closing smaller ones.

use super::form::Row;
use super::{Found, Goal, Reach, Search, first};
use crate::algebra::{below_plain, chain, monotone, negation};
use crate::kernel::{Deduction, Error, Field, Replacement, Result, Rule, Shape, Sort, Step};
use crate::kernel::{Substitution, Term, Variable};
use crate::limits::recurse;

impl Search<'_> {
    /// The same construct on both sides: leaves out what they share, and compares the rest.
    pub(super) fn by_congruence(&mut self, d: &mut Deduction, goal: Goal, reach: Reach) -> Found {
        let [lower, upper] = goal;
        let Some(row) = Row::of(lower).or(Row::of(upper)) else {
            return match (lower.shape(), upper.shape()) {
                (Shape::Not(t), Shape::Not(u)) => {
                    self.below(d, [u, t], reach)?.map(|step| negation(d, step)).transpose()
                }
                _ => self.by_operands(d, goal, reach),
            };
        };
        let rows = goal.map(|side| row.operands(side));
        first(alignments(row, rows), |[lower, upper]| {
            let mut steps = Vec::new();
            for (p, q) in lower.iter().zip(&upper) {
                let Some(step) = self.below(d, [p, q], reach)? else { return Ok(None) };
                steps.push(step);
            }
            joined(d, row, &steps).map(Some)
        })
    }

    fn by_operands(&mut self, d: &mut Deduction, [lower, upper]: Goal, reach: Reach) -> Found {
        if lower.shape().map(|_| ()) != upper.shape().map(|_| ()) {
            return Ok(None);
        }
        let mut others = upper.shape().children();
        self.each(d, lower, reach, |p| [p.clone(), others.next().unwrap_or(p).clone()])
    }

    /// The construct of `term` over a step for each operand, if each `goal` of one is found.
    fn each(
        &mut self,
        d: &mut Deduction,
        term: &Term,
        reach: Reach,
        mut goal: impl FnMut(&Term) -> [Term; 2],
    ) -> Found {
        let steps = term.shape().try_map(|operand| -> Result<Step, Option<Error>> {
            self.below(d, goal(operand).each_ref(), reach)?.ok_or(None)
        });
        match steps {
            Ok(steps) => monotone(d, steps).map(Some),
            Err(error) => error.map_or(Ok(None), Err),
        }
    }

    /// Takes the branches of a choice one at a time, and those of a union below a `det`.
    pub(super) fn by_cases(&mut self, d: &mut Deduction, goal: Goal, reach: Reach) -> Found {
        let [lower, upper] = goal;
        let splits = match lower.shape() {
            Shape::Choice(..) => true,
            Shape::Par(..) => upper.sort() <= Sort::Det,
            _ => false,
        };
        if splits && let Some(each) = self.each(d, lower, reach, |p| [p.clone(), upper.clone()])? {
            let merged = idempotence(d, lower, upper, |twice, once| [twice, once])?;
            return chain(d, &[each, merged]).map(Some);
        }
        if matches!(upper.shape(), Shape::Choice(..))
            && let Some(each) = self.each(d, upper, reach, |q| [lower.clone(), q.clone()])?
        {
            let doubled = idempotence(d, upper, lower, |twice, once| [once, twice])?;
            return chain(d, &[doubled, each]).map(Some);
        }
        // With nothing to use on a branch, the algebra has already tried each.
        let is_hopeful = reach != Reach::NONE || !self.facts.is_empty();
        let Some(hoisted) = hoisted(lower)?.filter(|it| is_hopeful && it != lower) else {
            return Ok(None);
        };
        let Some(rest) = self.by_cases(d, [&hoisted, upper], reach)? else { return Ok(None) };
        self.algebra
            .below_plain(d, lower, &hoisted)?
            .map(|start| chain(d, &[start, rest]))
            .transpose()
    }
}

/// `term` as a choice between the two outcomes of its first choice outside iteration.
fn hoisted(term: &Term) -> Result<Option<Term>> {
    let (row, p, q) = match (Row::of(term), term.shape()) {
        (_, Shape::Choice(..)) => return Ok(Some(term.clone())),
        (Some(row), Shape::Par(p, q) | Shape::Seq(p, q)) if term.sort() == Sort::Prog => {
            (row, p, q)
        }
        _ => return Ok(None),
    };
    let shape = match recurse(|| hoisted(p))? {
        Some(choice) => choice.shape().map(|branch| row.join(&[branch.clone(), q.clone()])),
        None => match recurse(|| hoisted(q))? {
            Some(choice) => choice.shape().map(|branch| row.join(&[p.clone(), branch.clone()])),
            None => return Ok(None),
        },
    };
    Term::new(shape).map(Some)
}

/// Ways to cut two rows into as many parts each, none of which is the whole goal again.
fn alignments(row: Row, [lower, upper]: [Vec<Term>; 2]) -> Vec<[Vec<Term>; 2]> {
    let same = |(p, q): &(&Term, &Term)| p == q;
    let (shared, mut rests) = match row {
        Row::Seq => {
            let start = lower.iter().zip(&upper).take_while(same).count();
            let tails = lower[start..].iter().rev().zip(upper[start..].iter().rev());
            let end = tails.take_while(same).count();
            let shared = [lower[..start].to_vec(), lower[lower.len() - end..].to_vec()];
            (shared, [&lower, &upper].map(|side| side[start..side.len() - end].to_vec()))
        }
        Row::Par => {
            let (mut shared, mut rests) = (Vec::new(), [Vec::new(), upper.clone()]);
            for p in &lower {
                match rests[1].binary_search(p) {
                    Ok(place) => shared.push(rests[1].remove(place)),
                    Err(_) => rests[0].push(p.clone()),
                }
            }
            ([shared, Vec::new()], rests)
        }
    };
    let [before, after] = shared.each_ref().map(|operands| row.join(operands));
    let around = |middle: Vec<Term>| [vec![before.clone()], middle, vec![after.clone()]].concat();
    let mut all = Vec::new();
    if shared.iter().any(|operands| !operands.is_empty()) {
        all.push(rests.each_ref().map(|rest| around(vec![row.join(rest)])));
    } else if rests[0].len() == rests[1].len() {
        all.push(rests.clone());
        // The order of a union says nothing, so two operands are tried both ways.
        if row == Row::Par && rests[0].len() == 2 {
            rests[1].reverse();
            all.push(rests);
        }
    }
    all
}

/// The step between the rows of the steps' lower and upper sides. There is at least one step.
fn joined(d: &mut Deduction, row: Row, steps: &[Step]) -> Result<Step> {
    let (first, second) = match steps {
        [only] => return Ok(*only),
        _ => steps.split_at(steps.len() / 2),
    };
    let (first, second) = (joined(d, row, first)?, joined(d, row, second)?);
    monotone(d, if row == Row::Seq { Shape::Seq(first, second) } else { Shape::Par(first, second) })
}

/// Relates `once` to the construct of `like` with `once` as both operands, in the given `order`.
fn idempotence(
    d: &mut Deduction,
    like: &Term,
    once: &Term,
    order: fn(Term, Term) -> [Term; 2],
) -> Result<Step> {
    let variable = Variable::new(Field::new("x")?, once.sort());
    let letter = Term::variable(variable.clone())?;
    let [lower, upper] = order(Term::new(like.shape().map(|_| letter.clone()))?, letter);
    let step = below_plain(d, &lower, &upper)?;
    let step = step.ok_or_else(|| Error::rejected("the operator is not idempotent"))?;
    let substitution = Substitution(vec![(variable, Replacement::Term(once.clone()))]);
    d.apply(Rule::Instance { step, substitution, premises: Vec::new() })
}
