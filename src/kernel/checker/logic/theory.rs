//! The check of a file's named theorems. Sound by `proved_law_is_true` and
//! `refuted_law_is_false` in Theorems.v.

use std::collections::BTreeSet;

use super::deduction::Sides;
use crate::kernel::error::require;
use crate::kernel::language::substitution::{Instantiation, TERM_COST};
use crate::kernel::{Budget, Claim, Deduction, Derivation, Finding, Justification, Law, Named};
use crate::kernel::{Result, Step, Substitution};

/// Succeeds if `derivation` establishes each of the `theorems`.
pub(in crate::kernel) fn check(
    theorems: &[Named],
    derivation: &Derivation,
    budget: &Budget,
) -> Result<()> {
    let Derivation { facts, steps, reasons } = derivation;
    require(theorems.len() == reasons.len(), "each theorem needs one reason")?;
    let (mut deduction, mut names) = (Deduction::new(budget), BTreeSet::new());
    for (place, fact) in facts.iter().enumerate() {
        deduction.admit(fact.clone()).map_err(|e| e.at(format_args!("fact {place}")))?;
    }
    for (place, rule) in steps.iter().enumerate() {
        deduction.apply(rule.clone()).map_err(|e| e.at(format_args!("step {place}")))?;
    }
    for (Named { name, finding }, reason) in theorems.iter().zip(reasons) {
        let plain = name.chars().all(|c| c.is_alphanumeric() || "_'.".contains(c));
        require(plain && !name.is_empty(), "a theorem's name must be letters, digits and `_'.`")?;
        require(names.insert(name), "two theorems have this name")
            .and_then(|()| deduction.establishes(finding, reason))
            .map_err(|e| e.at(format_args!("theorem `{name:.80}`")))?;
    }
    Ok(())
}

impl Deduction<'_> {
    /// Succeeds if `reason` shows `finding` from the facts and steps so far.
    pub fn establishes(&mut self, finding: &Finding, reason: &Justification) -> Result<()> {
        match (finding, reason) {
            (Finding::Proved(law), Justification::Steps(steps)) => self.proves(law, steps),
            (
                Finding::Refuted(law),
                Justification::Counterexample { instance, hypotheses, fact },
            ) => self.refutes(law, instance, hypotheses, *fact),
            (Finding::Fact(statement), Justification::Fact(fact)) => {
                let certified = self.facts().get(*fact).map(|fact| &fact.statement);
                require(certified == Some(statement), "the fact has another statement")
            }
            _ => require(false, "this kind of reason does not fit the finding"),
        }
    }

    fn proves(&mut self, law: &Law, steps: &[Step]) -> Result<()> {
        let (hypotheses, goals) = self.inequalities(law, &Substitution(Vec::new()))?;
        require(goals.len() == steps.len(), "each inequality of the conclusion needs one step")?;
        for (goal, step) in goals.iter().zip(steps) {
            let sequent = self.sequent(*step)?;
            let concluded = (&sequent.left, &sequent.right) == (&goal.0, &goal.1);
            require(concluded, "the step concludes something else")?;
            let granted = sequent.assumptions.is_subset(&hypotheses);
            require(granted, "the step assumes something that is not a hypothesis")?;
        }
        Ok(())
    }

    fn refutes(&mut self, law: &Law, at: &Substitution, steps: &[Step], fact: usize) -> Result<()> {
        let (mut hypotheses, goals) = self.inequalities(law, at)?;
        for step in steps {
            let sequent = self.sequent(*step)?;
            require(sequent.assumptions.is_empty(), "a hypothesis is only assumed")?;
            hypotheses.remove(&(sequent.left.clone(), sequent.right.clone()));
        }
        require(hypotheses.is_empty(), "a hypothesis is not shown to hold in the instance")?;
        let mut verdicts = self.verdicts(fact)?.iter().flatten();
        let fails = verdicts.any(|(sides, holds)| !holds && goals.contains(sides));
        require(fails, "the fact does not refute the instance's conclusion")
    }

    /// The inequalities that an instance of a well-formed law assumes, and those it concludes.
    fn inequalities(
        &mut self,
        law: &Law,
        instance: &Substitution,
    ) -> Result<(BTreeSet<Sides>, Vec<Sides>)> {
        self.budget().spend(TERM_COST * (law.variables.len() + instance.0.len()))?;
        let declared = BTreeSet::from_iter(law.variables.iter().cloned());
        let names = BTreeSet::from_iter(law.variables.iter().map(|x| &x.name));
        require(names.len() == law.variables.len(), "two variables have one name")?;
        let mut instantiation = Instantiation::new(instance, |_| false)?;
        let mut sides = Vec::new();
        for (p, q) in law.hypotheses.iter().chain([&law.conclusion]).flat_map(Claim::inequalities) {
            let bound = p.variables().is_subset(&declared) && q.variables().is_subset(&declared);
            require(bound, "a variable is not declared, or has another sort")?;
            let [p, q] = [p, q].map(|side| instantiation.apply(side, self.budget()));
            sides.push((self.share(&p?)?, self.share(&q?)?));
        }
        let goals = sides.split_off(sides.len() - law.conclusion.inequalities().count());
        Ok((sides.into_iter().collect(), goals))
    }
}
