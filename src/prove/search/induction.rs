//! Bounds a star on the lower side of a goal by an invariant.

use super::form::{Forms, Row};
use super::pattern::sites;
use super::{Found, Goal, Reach, Search, first};
use crate::algebra::{left_induction, right_induction};
use crate::kernel::{Budget, Deduction, Result, Rule, Shape, Sort, Step, Term};

/// A star and some factors beside it, with the inequality that would bound them by an invariant.
pub(in crate::prove) struct Opening {
    /// `e & p;x` to bound `p*;e`, or `e & x;p` to bound `e;p*`. It must be below the invariant `x`.
    pub round: Term,
    rule: fn(&mut Deduction, Step) -> Result<Step>,
}

impl Opening {
    /// The openings of each star in `term`, outer stars and more factors first.
    pub fn all(term: &Term, invariant: &Term, budget: &Budget) -> Result<Vec<Self>> {
        let mut openings = Vec::new();
        for (context, site) in sites(&Forms::default().tidy(term, budget)?, budget)? {
            let Shape::Star(body) = site.shape() else { continue };
            let (before, after) = context.factors();
            let most = after.iter().take_while(|factor| is_det(factor)).count();
            openings.extend((0..=most).rev().map(|end| Self::left(body, &after[..end], invariant)));
            let most = before.iter().rev().take_while(|factor| is_det(factor)).count();
            let starts = before.len() - most..=before.len();
            openings
                .extend(starts.filter_map(|start| Self::right(&before[start..], body, invariant)));
        }
        Ok(openings)
    }

    fn left(body: &Term, after: &[Term], x: &Term) -> Self {
        let round = Term::par([Row::Seq.join(after), Term::seq([body.clone(), x.clone()])]);
        Self { round, rule: left_induction }
    }

    fn right(before: &[Term], body: &Term, x: &Term) -> Option<Self> {
        let round = Term::par([Row::Seq.join(before), Term::seq([x.clone(), body.clone()])]);
        is_det(x).then_some(Self { round, rule: right_induction })
    }

    /// The bound on the star, from the `step` that puts [`Self::round`] below the invariant.
    pub fn conclude(&self, d: &mut Deduction, step: Step) -> Result<Step> {
        (self.rule)(d, step)
    }
}

fn is_det(term: &Term) -> bool {
    term.sort() <= Sort::Det
}

impl Search<'_> {
    /// The lower side is `d; p*; e`, and the upper side is the invariant.
    pub(super) fn by_induction(&mut self, d: &mut Deduction, goal: Goal, reach: Reach) -> Found {
        let (reach, upper) = (Reach { induction: false, ..reach }, goal[1]);
        let factors = Row::Seq.operands(goal[0]);
        first(0..factors.len(), |i| {
            let (before, after) = (&factors[..i], &factors[i + 1..]);
            let Shape::Star(body) = factors[i].shape() else { return Ok(None) };
            if !before.iter().chain(after).all(is_det) {
                return Ok(None);
            }
            let left = before.is_empty().then(|| Opening::left(body, after, upper));
            let right = Opening::right(before, body, upper).filter(|_| after.is_empty());
            let direct = first(left.into_iter().chain(right), |opening| {
                let step = self.below(d, [&opening.round, upper], reach)?;
                step.map(|step| opening.conclude(d, step)).transpose()
            })?;
            match direct {
                None if !before.is_empty() => self.across(d, before, body, after, upper, reach),
                found => Ok(found),
            }
        })
    }

    /// Moves the factors `before` across the star of `body`, which becomes itself or a star of `x`.
    fn across(
        &mut self,
        d: &mut Deduction,
        before: &[Term],
        body: &Term,
        after: &[Term],
        x: &Term,
        reach: Reach,
    ) -> Found {
        let seq = |p: &Term, q: &Term| Term::seq([p.clone(), q.clone()]);
        let (start, end) = (Row::Seq.join(before), Row::Seq.join(after));
        let bodies = Row::Seq.operands(x).into_iter().filter_map(|factor| match factor.shape() {
            Shape::Star(other) if other != body => Some(other.clone()),
            _ => None,
        });
        first(bodies.chain([body.clone()]), |other| {
            let goal = [&seq(&start, body), &seq(&other, &start)];
            let Some(commutes) = self.below(d, goal, reach)? else { return Ok(None) };
            let round = Term::par([seq(&start, &end), seq(&other, x)]);
            let closed = self.below(d, [&round, x], reach)?;
            closed.map(|closed| d.apply(Rule::Induction(commutes, closed))).transpose()
        })
    }
}
