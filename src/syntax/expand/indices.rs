//! Runs through the values of `i in R, j in S where CONDITION`.

use super::{Bound, Expander, Outcome};
use crate::limits::recurse;
use crate::syntax::ast::{Expr, Form, Index, Indices, Join, Span};
use crate::syntax::scalar::{Scalar, Shared};

/// Is called with the indices in their slots, and tells whether to go on.
type Visit<'v, 'a> = &'v mut dyn FnMut(&mut Expander<'a>) -> Outcome<bool>;

impl<'a> Expander<'a> {
    /// Visits each tuple that passes the filter, and tells whether the last visit wanted more.
    pub(super) fn for_each(&mut self, over: &Indices, visit: Visit<'_, 'a>) -> Outcome<bool> {
        self.each_of(&over.ranges, over.filter.as_ref(), visit)
    }

    fn each_of(
        &mut self,
        ranges: &[Index],
        filter: Option<&Expr>,
        visit: Visit<'_, 'a>,
    ) -> Outcome<bool> {
        let Some((Index { name, range, .. }, inner)) = ranges.split_first() else {
            let passes = filter.map_or(Ok(true), |filter| self.holds(filter))?;
            return if passes { visit(self) } else { Ok(true) };
        };
        let list = self.elements(range)?;
        for value in list.iter() {
            self.step(1, &range.span)?;
            self.frame.push(Bound::Scalar(value.clone()));
            let go_on = recurse(|| self.each_of(inner, filter, visit));
            self.frame.pop();
            if !go_on.map_err(|fault| fault.during(name, &value))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Refuses an indexed form that is sure to be too large, before any of it is built.
    pub(super) fn foresee_loop(&mut self, over: &Indices, body: &Expr, span: &Span) -> Outcome<()> {
        // An inner form was looked at with the outermost one, or with the call that holds it.
        if self.frame.len() > self.parameters {
            return Ok(());
        }
        let steps = self.least_loop_steps(over, body);
        self.foresee(steps, span)
    }

    fn least_loop_steps(&mut self, over: &Indices, body: &Expr) -> u64 {
        let mut tuples = 1u64;
        for index in &over.ranges {
            let known = (index.reach <= self.frame.len()).then(|| self.scalar(&index.range));
            match known {
                Some(Ok(Scalar::List(Shared(list)))) => tuples = tuples.saturating_mul(list.len()),
                _ => return 0,
            }
        }
        let each = if over.filter.is_some() { 0 } else { self.least_steps(body) };
        tuples.saturating_mul(each.saturating_add(1))
    }

    /// A lower bound on the steps of `expr` inside a definition or an indexed form, whatever the
    /// slots hold that are not filled yet. An indexed sequence is counted to its end.
    pub(in crate::syntax) fn least_steps(&mut self, expr: &Expr) -> u64 {
        let below = recurse(|| match &expr.form {
            Form::Join(join, parts) => {
                // A sequence ends at a test that is decided to be false.
                let goes_on = |p: &&Expr| match &p.form {
                    Form::Built(p) => super::decision(p).is_none(),
                    form => matches!(form, Form::Coins(..) | Form::Repeat(..) | Form::While(_)),
                };
                let sure = parts.iter().take_while(|p| *join == Join::Par || goes_on(p)).count();
                let parts = parts.iter().take(sure + 1);
                parts.fold(0, |sum, part| self.least_steps(part).saturating_add(sum))
            }
            Form::JoinOver(_, over, body) | Form::ChooseOver(over, _, body) => {
                self.least_loop_steps(over, body)
            }
            Form::Not(p) | Form::Coins(p, _) | Form::Repeat(p, _) | Form::Local(_, p) => {
                self.least_steps(p)
            }
            Form::Call(definition, _) => definition.least_steps,
            _ => 0,
        });
        below.saturating_add(1)
    }
}
