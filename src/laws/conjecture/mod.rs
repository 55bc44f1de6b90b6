//! Equations and inequalities between programs with variables.

mod instance;
mod parse;
#[cfg(test)]
mod tests;

use std::str::FromStr;

use serde::Serialize;

use super::Settings;
use crate::engine::{Comparison, Witness};
use crate::kernel::{Certificate, Error, ErrorKind, Program, Relation, Result, Scope};
use crate::property::{self, Case};
use crate::syntax::Definitions;
use crate::{Engine, Limits, Source};
use instance::Instance;
pub(super) use instance::Mentioned;

/// A claim about two programs, for all values of their variables and on all inputs.
///
/// A name that no `let` defines is a variable. It stands for a predicate if it is `t` or `u`, with
/// any digits or primes after it, or if it occurs under `!` or in a condition; otherwise it stands
/// for a program.
///
/// ```
/// use probnetkat::laws::{Conjecture, Finding, Settings};
/// use probnetkat::{Engine, kernel::Scope};
///
/// let conjecture: Conjecture = "p & p == p".parse()?;
/// let finding = conjecture.test(&Engine::default(), Scope::default(), Settings::default())?;
/// let Finding::Refuted(refutation) = finding else { panic!("each `p` flips its own coin") };
/// assert!(refutation.values[0].to_string().contains("+[1/2]"));
/// # Ok::<(), probnetkat::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Conjecture {
    sides: [Program; 2],
    claim: Claim,
    variables: Vec<Variable>,
    mentioned: Mentioned,
    warnings: Vec<String>,
}

/// What is claimed of the left side and the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Claim {
    /// `==`.
    Equal,
    /// `<=`.
    Below,
    /// `>=`.
    Above,
}

impl Claim {
    /// What refutes this claim in a comparison of the two sides, if anything does.
    pub fn witness(self, comparison: &Comparison) -> Option<&Witness> {
        let not_below = comparison.not_below.as_ref().filter(|_| self != Self::Above);
        not_below.or(comparison.not_above.as_ref().filter(|_| self != Self::Below))
    }
}

/// What a variable ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Sort {
    /// All programs.
    Program,
    /// The predicates.
    Predicate,
}

/// A name that a conjecture does not define.
#[derive(Clone, Debug, Serialize)]
pub struct Variable {
    /// The name.
    pub name: String,
    /// What it ranges over.
    pub sort: Sort,
    /// What stands for it in the two sides, known by its address.
    #[serde(skip)]
    hole: Program,
}

/// What testing a conjecture showed.
#[derive(Clone, Debug)]
pub enum Finding {
    /// It has no variables, and it holds within the scope of the comparison.
    Holds(Box<Decision>),
    /// It is false of this instance, which no shrink makes simpler.
    Refuted(Box<Decision>),
    /// No instance failed. That is evidence, and not a proof.
    Passed(Tally),
}

/// One instance, decided.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decision {
    /// The value of each variable.
    pub values: Vec<Program>,
    /// The left side and the right, with those values.
    pub sides: [Program; 2],
    /// How they compare. [`Claim::witness`] picks the input that refutes a claim.
    pub comparison: Comparison,
    /// A certificate of the comparison that the kernel accepted, or the limit in the way of one.
    pub certificate: Result<Certificate>,
}

/// The instances of a conjecture that were tried.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Tally {
    /// Those that passed; at least one.
    pub passed: usize,
    /// Those of them in which the lower side, or both of an equation, was not `drop` in effect.
    pub nontrivial: usize,
    /// Those of them that were compared only on histories up to `max_len`.
    pub bounded: usize,
    /// That length, if there were any.
    pub max_len: Option<usize>,
    /// Those that were too large to decide.
    pub skipped: usize,
}

impl FromStr for Conjecture {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(&Source::new("<text>", text), &Definitions::new(), &Limits::default())
    }
}

impl Conjecture {
    /// Each random instance may use this fraction of the limits `work`, `outcomes` and `states`.
    const SHARE: usize = 200;

    /// What it claims of its sides.
    pub fn claim(&self) -> Claim {
        self.claim
    }

    /// Its variables, in the order in which they first stand.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// Places that are legal but probably not what was meant, each with its source line.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Decides a conjecture without variables. Otherwise decides random instances, each on all
    /// inputs of `scope` as [`Engine::compare`] does, and shrinks the first that fails.
    ///
    /// An instance gets 1/200 of the engine's limits on work, outcomes and states, and is skipped
    /// if it needs more. If every instance is skipped, the error is that of the last.
    pub fn test(&self, engine: &Engine, scope: Scope, settings: Settings) -> Result<Finding> {
        if self.variables.is_empty() {
            return self.decide(engine, scope, Vec::new());
        }
        let mut limits = engine.limits().clone();
        limits.work /= Self::SHARE as u64;
        limits.outcomes /= Self::SHARE;
        limits.states /= Self::SHARE;
        let (quick, mut tally) = (Engine::new(limits), Tally::default());
        let (mut too_large, mut fault) = (Error::input("give at least one case to test"), None);
        let test = |Instance(values): &Instance| {
            if fault.is_some() {
                return Ok(Case::Trivial);
            }
            self.try_instance(&quick, scope, values, &mut tally).inspect_err(|error| {
                match error.kind() {
                    ErrorKind::Limit(_) | ErrorKind::Unbounded => too_large = error.clone(),
                    _ => fault = Some(error.clone()),
                }
            })
        };
        let run = property::run(settings.seed, settings.cases, |g| self.instance(g), test);
        match (fault, run.failure) {
            (Some(error), _) => Err(error),
            (None, Some((Instance(values), _))) => self.decide(engine, scope, values),
            (None, None) if run.cases == 0 => Err(too_large),
            (None, None) if run.skipped == run.cases => Err(too_large.at(format_args!(
                "no instance could be decided within 1/{} of the limits",
                Self::SHARE
            ))),
            (None, None) => Ok(Finding::Passed(Tally {
                passed: run.cases - run.skipped,
                nontrivial: run.nontrivial,
                skipped: run.skipped,
                ..tally
            })),
        }
    }

    fn try_instance(
        &self,
        engine: &Engine,
        scope: Scope,
        values: &[Program],
        tally: &mut Tally,
    ) -> Result<Case> {
        let [left, right] = self.sides(values)?;
        let comparison = engine.compare(&left, &right, scope)?;
        if self.claim.witness(&comparison).is_some() {
            return Ok(Case::Fails(String::new()));
        }
        let lower = if self.claim == Claim::Above { &right } else { &left };
        let packets = Scope { per_packet: true, ..comparison.scope };
        let silent = engine.compare(lower, &Program::drop(), packets)?.relation == Relation::Equal;
        if let Some(max_len) = comparison.scope.max_len {
            (tally.bounded, tally.max_len) = (tally.bounded + 1, Some(max_len));
        }
        Ok(if silent { Case::Trivial } else { Case::Holds })
    }

    fn decide(&self, engine: &Engine, scope: Scope, values: Vec<Program>) -> Result<Finding> {
        let sides = self.sides(&values)?;
        let comparison = engine.compare(&sides[0], &sides[1], scope)?;
        let certificate = engine
            .certify_comparison(&comparison)
            .and_then(|certificate| engine.check(&certificate).map(|_| certificate));
        let certificate = match certificate {
            Err(error) if !matches!(error.kind(), ErrorKind::Limit(_)) => return Err(error),
            accepted_or_too_large => accepted_or_too_large,
        };
        let refuted = self.claim.witness(&comparison).is_some();
        let decision = Box::new(Decision { values, sides, comparison, certificate });
        Ok(if refuted { Finding::Refuted(decision) } else { Finding::Holds(decision) })
    }
}
