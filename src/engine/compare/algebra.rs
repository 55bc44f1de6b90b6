//! Derives an order between programs of one shape from the order of their parts, by the kernel's
//! inference rules. Every operator is monotone, so this reaches past the deciders.

use super::task::{EVERY_LENGTH, Task};
use crate::Engine;
use crate::algebra::{self, below_plain, monotone};
use crate::engine::race::unless_refused;
use crate::kernel::{Certificate, Claim, Deduction, Finding, Justification, Law, Named, Program};
use crate::kernel::{Result, Rule, Scope, Shape, Step, Term};
use crate::limits::{recurse, with_stack};

impl Engine {
    /// Tries to derive each direction that is still open.
    pub(super) fn by_algebra(&self, task: &Task<'_>) -> Result<()> {
        for lower in
            task.open(task.goal(), false).into_iter().filter(|_| task.scope.max_len.is_none())
        {
            if self.derive(task.inequality(lower).programs, "below")?.is_some() {
                task.holds(lower, EVERY_LENGTH, true);
            }
        }
        Ok(())
    }

    /// The theorem, under `name`, that `lower ⊑ upper` on all inputs, if a modest search finds one.
    pub(super) fn derive(
        &self,
        [lower, upper]: [&Program; 2],
        name: &str,
    ) -> Result<Option<Certificate>> {
        let size = lower.size() + upper.size();
        let modest = self.with_work((self.limits.work / 64).max(size.saturating_mul(1024)));
        let derived = with_stack(Term::MAX_DEPTH, || {
            let (lower, upper) = (Term::from(lower), Term::from(upper));
            let d = &mut Deduction::new(modest.limits.budget());
            let mut step = modest.by_parts(d, &lower, &upper)?;
            if step.is_none() {
                step = below_plain(d, &lower, &upper)?;
            }
            let law = Law::new(Vec::new(), Vec::new(), Claim::below(lower, upper));
            let theorem =
                |step| (Named::new(name, Finding::Proved(law)), Justification::Steps(vec![step]));
            Ok(step.map(|step| algebra::certificate(d, vec![theorem(step)])))
        });
        unless_refused(derived).map(Option::flatten)
    }

    /// Derives `lower <= upper` from their operands, if they have the same operator.
    fn by_parts(&self, d: &mut Deduction<'_>, lower: &Term, upper: &Term) -> Result<Option<Step>> {
        let (lower, upper) = (&d.share(lower)?, &d.share(upper)?);
        if lower == upper {
            return d.apply(Rule::Reflexive(lower.clone())).map(Some);
        }
        let operator = |term: &Term| term.shape().map(|_| ());
        if operator(lower) != operator(upper) || matches!(lower.shape(), Shape::Not(_)) {
            return Ok(None);
        }
        let mut steps = Vec::new();
        for (p, q) in lower.shape().children().zip(upper.shape().children()) {
            match recurse(|| self.by_parts(d, p, q))? {
                Some(step) => steps.push(step),
                None => match self.by_leaf(d, p, q)? {
                    Some(step) => steps.push(step),
                    None => return Ok(None),
                },
            }
        }
        let mut steps = steps.into_iter();
        monotone(d, lower.shape().map(|_| steps.next().expect("a step for each operand"))).map(Some)
    }

    /// Takes `lower <= upper` from a certified comparison.
    fn by_leaf(&self, d: &mut Deduction<'_>, lower: &Term, upper: &Term) -> Result<Option<Step>> {
        let (Some(lower), Some(upper)) = (lower.to_program(), upper.to_program()) else {
            return Ok(None);
        };
        // The deciders have budgets of their own, so their most is paid for here.
        let brief = self.with_work(200_000 + 1024 * (lower.size() + upper.size()));
        let task = Task::new([&lower, &upper], Scope::default(), &[]);
        let refused = unless_refused(brief.decide(&task))?.is_none();
        d.budget().spend(if refused { brief.limits.work as usize } else { 2000 })?;
        let shown = task.is_shown(0, EVERY_LENGTH, false);
        let fact =
            shown.then(|| unless_refused(brief.certify_order(task.inequality(0)))).transpose()?;
        let Some(fact) = fact.flatten().flatten() else { return Ok(None) };
        let fact = d.admit(fact)?;
        d.apply(Rule::Leaf { fact, reversed: false }).map(Some)
    }
}
