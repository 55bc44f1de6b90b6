//! Tests a law on random instances that satisfy its hypotheses, and shrinks the first that fails.

use serde::Serialize;

use super::instance::{Instance, Mentioned};
use super::leaf;
use crate::arbitrary::Gen;
use crate::engine::{Comparison, Witness};
use crate::kernel::{
    Claim, Deduction, Error, ErrorKind, Finding, Justification, Law, Program, Relation, Result,
    Scope,
};
use crate::property::{self, Case};
use crate::{Engine, Limits};

/// The instances of a claim that were tried.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Tally {
    /// Those that passed. There is at least one, unless there are hypotheses.
    pub passed: usize,
    /// Those of them in which the lower side, or both of an equation, was not `drop` in effect.
    pub nontrivial: usize,
    /// Those of them that were compared only on histories up to `max_len`.
    pub bounded: usize,
    /// That length, if there were any; the least, if they differ.
    pub max_len: Option<usize>,
    /// Those that passed, were non-trivial, and were decided for histories of every length.
    pub decided: usize,
    /// Those that were too large to decide.
    pub skipped: usize,
    /// Those in which a hypothesis could not be shown, and that therefore say nothing.
    pub vacuous: usize,
}

/// What the instances showed.
pub(crate) enum Tested {
    /// The law is false of this one, which no shrink makes simpler.
    Fails(Instance),
    Passed(Tally),
}

/// Each random instance may use this fraction of the limits `work`, `outcomes` and `states`.
const SHARE: usize = 200;

/// The engine for one of many small comparisons.
pub(super) fn quick(limits: &Limits) -> Engine {
    let mut limits = limits.clone();
    limits.work /= SHARE as u64;
    limits.outcomes /= SHARE;
    limits.states /= SHARE;
    Engine::new(limits)
}

/// The test of one law. Its conclusion is compared in `scope`, and its hypotheses on all inputs.
pub(crate) struct Trial<'a> {
    law: &'a Law,
    scope: Scope,
    engine: Engine,
    mentioned: Mentioned,
}

impl<'a> Trial<'a> {
    pub fn new(law: &'a Law, scope: Scope, limits: &Limits) -> Self {
        Self { law, scope, engine: quick(limits), mentioned: Mentioned::of(law) }
    }

    /// Tries `cases` instances. If every one is too large, the error is that of the last.
    pub fn run(&self, seed: u64, cases: usize) -> Result<Tested> {
        let (mut tally, mut fault) = (Tally::default(), None);
        let mut too_large = Error::input("give at least one case to test");
        let mut test = |instance: &Instance| {
            if fault.is_some() {
                return Ok(Case::Trivial);
            }
            self.test(instance, &mut tally).inspect_err(|error| match error.is_refusal() {
                true => too_large = error.clone(),
                false => fault = Some(error.clone()),
            })
        };
        let run = property::run(seed, cases, &mut |g| self.draw(g), &mut test);
        match (fault, run.failure) {
            (Some(error), _) => Err(error),
            (None, Some((instance, _))) => Ok(Tested::Fails(instance)),
            (None, None) if run.cases == 0 => Err(too_large),
            (None, None) if run.skipped == run.cases => Err(too_large
                .at(format_args!("no instance could be decided within 1/{SHARE} of the limits"))),
            (None, None) => Ok(Tested::Passed(Tally {
                passed: run.cases - run.skipped - tally.vacuous,
                nontrivial: run.nontrivial,
                skipped: run.skipped,
                ..tally
            })),
        }
    }

    /// A random instance, changed a few times toward the first hypothesis that it does not satisfy.
    fn draw(&self, g: &mut Gen) -> Instance {
        let mut shape = self.mentioned.some(g);
        // A hypothesis must be decided, which `dup` under a star can prevent.
        shape.dup &= self.law.hypotheses.is_empty() || !shape.star;
        let mut instance = Instance::draw(&self.law.variables, &shape, g);
        for _ in 0..(6 * self.law.hypotheses.len()).min(30) {
            let Ok(Some(unmet)) = self.unmet(&instance) else { break };
            let Ok(adjusted) = instance.adjusted(unmet, &shape, g) else { break };
            instance = adjusted;
        }
        instance
    }

    /// The first hypothesis that is false of `instance`, or undecided.
    fn unmet(&self, instance: &Instance) -> Result<Option<&'a Claim>> {
        for hypothesis in &self.law.hypotheses {
            let [left, right] = instance.sides(hypothesis)?;
            if !confirms(hypothesis, &self.engine.compare(&left, &right, Scope::default())?) {
                return Ok(Some(hypothesis));
            }
        }
        Ok(None)
    }

    fn test(&self, instance: &Instance, tally: &mut Tally) -> Result<Case> {
        if self.unmet(instance)?.is_some() {
            tally.vacuous += 1;
            return Ok(Case::Trivial);
        }
        let claim = &self.law.conclusion;
        let [lower, upper] = instance.sides(claim)?;
        let comparison = self.engine.compare(&lower, &upper, self.scope)?;
        if witness(claim, &comparison).is_some() {
            return Ok(Case::Fails(String::new()));
        }
        if comparison.scope.per_packet != self.scope.per_packet {
            let cause = "an instance could be compared only on single packets";
            return Err(Error::new(ErrorKind::Limit("work"), cause));
        }
        let packets = Scope { per_packet: true, ..comparison.scope };
        let silent =
            self.engine.compare(&lower, &Program::drop(), packets)?.relation == Relation::Equal;
        if confirms(claim, &comparison) {
            tally.decided += usize::from(!silent);
        } else {
            tally.bounded += 1;
            tally.max_len = tally.max_len.into_iter().chain(comparison.scope.max_len).min();
        }
        Ok(if silent { Case::Trivial } else { Case::Holds })
    }
}

/// Whether a comparison of the sides of `claim` shows it for histories of every length.
pub(super) fn confirms(claim: &Claim, comparison: &Comparison) -> bool {
    comparison.below() == Some(true) && (!claim.equal || comparison.above() == Some(true))
}

/// What refutes `claim` in a comparison of its sides, if anything does.
pub(super) fn witness<'c>(claim: &Claim, comparison: &'c Comparison) -> Option<&'c Witness> {
    comparison.not_below.as_ref().or(comparison.not_above.as_ref().filter(|_| claim.equal))
}

/// The kernel's reason why `law` is false. `failing` compares its conclusion in `instance`.
pub(crate) fn refutation(
    d: &mut Deduction,
    engine: &Engine,
    law: &Law,
    instance: &Instance,
    failing: Comparison,
) -> Result<Justification> {
    let mut hypotheses = Vec::new();
    for hypothesis in &law.hypotheses {
        let steps = leaf::holding(d, engine, &instance.sides(hypothesis)?)?;
        hypotheses.extend(steps.into_iter().flatten());
    }
    let fact = leaf::admit(d, engine, &failing)?.facts.first().copied();
    let fact = fact.ok_or_else(|| Error::rejected("the comparison refutes nothing"))?;
    let reason =
        Justification::Counterexample { instance: instance.substitution(), hypotheses, fact };
    d.establishes(&Finding::Refuted(law.clone()), &reason).map(|()| reason)
}
