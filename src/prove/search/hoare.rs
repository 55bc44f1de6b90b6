//! Builds two kinds of fact into a goal, after which algebra alone can decide it.
//!
//! A fact `t <= u` between predicates says that `!t & u` always passes, so that test can go after
//! each action. A fact `z <= drop` without choice says that no run has `z` in it, so the upper side
//! can gain all runs that do. The second is known as the elimination of Hoare hypotheses.

use std::collections::{BTreeMap, BTreeSet};

use super::form::Row;
use super::{Fact, Found, Goal, Reach, Search};
use crate::algebra::{chain, monotone};
use crate::kernel::{Deduction, Error, Result, Rule, Shape, Sort, Step, Term};
use crate::limits::recurse;

/// What the ground facts say of these two kinds.
pub(super) struct Hoare {
    /// `skip <= c`, for a predicate `c`.
    always: Option<Step>,
    /// `z <= drop`, for a `z` without choice.
    never: Option<Step>,
}

impl Hoare {
    pub fn new(d: &mut Deduction, facts: &[Fact]) -> Result<Self> {
        let (mut always, mut never) = (None, None);
        for fact in facts.iter().filter(|fact| fact.is_ground()) {
            if fact.lower.sort().max(fact.upper.sort()) == Sort::Pred {
                let step = implication(d, fact)?;
                always = Some(merge(d, always, step, Shape::Seq)?);
            } else if let Some(step) = impossibility(d, fact)? {
                never = Some(merge(d, never, step, Shape::Par)?);
            }
        }
        if let Some(step) = &mut always {
            let lower = d.sequent(*step)?.left.clone();
            let start = d.apply(Rule::Kleene(Term::skip(), lower))?;
            *step = chain(d, &[start, *step])?;
        }
        Ok(Self { always, never })
    }
}

fn merge(
    d: &mut Deduction,
    so_far: Option<Step>,
    step: Step,
    operator: fn(Step, Step) -> Shape<Step>,
) -> Result<Step> {
    so_far.map_or(Ok(step), |so_far| monotone(d, operator(so_far, step)))
}

/// From `t <= u`, `!t & t <= !t & u`.
fn implication(d: &mut Deduction, fact: &Fact) -> Result<Step> {
    let other = d.apply(Rule::Reflexive(fact.lower.clone().negate()?))?;
    monotone(d, Shape::Par(other, fact.step))
}

/// From `p <= q;u`, `p;!u <= q;u;!u`, whose upper side is `drop`. A `drop` counts as such a `u`.
fn impossibility(d: &mut Deduction, fact: &Fact) -> Found {
    let factors = Row::Seq.operands(&fact.upper);
    let tests = factors.iter().rev().take_while(|factor| factor.sort() == Sort::Pred).count();
    if tests == 0 || fact.lower.sort().max(fact.upper.sort()) > Sort::Det {
        return Ok(None);
    }
    let fails = Row::Seq.join(&factors[factors.len() - tests..]).negate()?;
    let fails = d.apply(Rule::Reflexive(fails))?;
    monotone(d, Shape::Seq(fact.step, fails)).map(Some)
}

impl Search<'_> {
    pub(super) fn by_hoare(&mut self, d: &mut Deduction, [lower, upper]: Goal, _: Reach) -> Found {
        let never = self.hoare.never.filter(|_| lower.sort() <= Sort::Det);
        let (mut steps, mut sides) = (Vec::new(), [lower.clone(), upper.clone()]);
        if let Some(always) = self.hoare.always {
            let tested = self.tested(d, lower, always)?;
            steps.push(monotone(d, Shape::Seq(always, tested))?);
            sides[0] = d.sequent(steps[0])?.right.clone();
        } else if never.is_none() {
            return Ok(None);
        }
        let widened = never.map(|never| widened(d, lower, upper, never)).transpose()?;
        if let Some(widened) = widened {
            sides[1] = d.sequent(widened)?.left.clone();
        }
        let Some(middle) = self.by_algebra(d, sides.each_ref(), Reach::NONE)? else {
            return Ok(None);
        };
        steps.extend([middle].into_iter().chain(widened));
        chain(d, &steps).map(Some)
    }

    /// Puts `term` below itself with the test that `always` passes after each action.
    fn tested(&mut self, d: &mut Deduction, term: &Term, always: Step) -> Result<Step> {
        let is_action = match term.shape() {
            _ if term.sort() == Sort::Pred => return d.apply(Rule::Reflexive(term.clone())),
            Shape::Par(..) | Shape::Seq(..) | Shape::Choice(..) => false,
            Shape::Star(_) | Shape::Unroll(..) => term.sort() == Sort::Prog,
            _ => true,
        };
        if !is_action {
            let parts = recurse(|| term.shape().try_map(|part| self.tested(d, part, always)))?;
            return monotone(d, parts);
        }
        let action = d.apply(Rule::Reflexive(term.clone()))?;
        let step = monotone(d, Shape::Seq(action, always))?;
        let upper = d.sequent(step)?.right.clone();
        self.forms.fit(d, term, step, &upper)
    }
}

/// `upper & any;z;any <= upper & drop`, where `any` is each run of the actions in `lower`.
fn widened(d: &mut Deduction, lower: &Term, upper: &Term, never: Step) -> Result<Step> {
    let mut actions = BTreeSet::new();
    lower.fold(&mut BTreeMap::new(), |term, shape| {
        if term.sort() != Sort::Pred && shape.children().next().is_none() {
            actions.insert(term.clone());
        }
        Ok::<(), Error>(())
    })?;
    let any = d.apply(Rule::Reflexive(Term::par(actions).star()))?;
    let ending = monotone(d, Shape::Seq(never, any))?;
    let runs = monotone(d, Shape::Seq(any, ending))?;
    let nothing = d.sequent(runs)?.right.clone();
    let nothing = d.apply(Rule::Kleene(nothing, Term::drop()))?;
    let (kept, runs) = (d.apply(Rule::Reflexive(upper.clone()))?, chain(d, &[runs, nothing])?);
    monotone(d, Shape::Par(kept, runs))
}
