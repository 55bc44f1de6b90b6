//! Equations and inequalities between programs with variables.

mod outline;
mod parse;

use std::collections::BTreeMap;
use std::str::FromStr;

use serde::Serialize;

use super::Settings;
use crate::engine::{Comparison, Witness};
use crate::kernel::{Certificate, Error, ErrorKind, Law, Program, Result, Scope};
use crate::limits::recurse;
use crate::prove::{self, Instance, Tally, Tested, Trial};
use crate::syntax::Definitions;
use crate::tree::with_children;
use crate::{Engine, Limits, Source};

/// A claim about two programs, on all inputs and for all values of their variables that satisfy
/// its hypotheses.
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
    /// The same with its hypotheses, as the kernel states it.
    law: Law,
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
    /// Whether a comparison of the two sides shows this claim for histories of every length.
    pub fn is_shown(self, comparison: &Comparison) -> bool {
        (self == Self::Above || comparison.below() == Some(true))
            && (self == Self::Below || comparison.above() == Some(true))
    }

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
    /// A certificate that the kernel accepted, or the limit in the way of one. It is that of the
    /// comparison, or with hypotheses that of the whole refutation.
    pub certificate: Result<Certificate>,
}

impl FromStr for Conjecture {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(&Source::new("<text>", text), &Definitions::new(), &Limits::default())
    }
}

impl Conjecture {
    /// What a certificate calls it.
    const NAME: &str = "conjecture";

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

    /// The two sides, with `values` in place of the [variables](Self::variables), in their order.
    pub fn sides(&self, values: &[Program]) -> Result<[Program; 2]> {
        if values.len() != self.variables.len() {
            return Err(Error::input("an instance has one program for each variable"));
        }
        let mut done = BTreeMap::new();
        for (variable, value) in self.variables.iter().zip(values) {
            if variable.sort == Sort::Predicate && !value.is_predicate() {
                return Err(Error::input(format!("`{}` stands for a predicate", variable.name)));
            }
            done.insert(variable.hole.address(), value.clone());
        }
        let [left, right] = &self.sides;
        Ok([substitute(left, &mut done)?, substitute(right, &mut done)?])
    }

    /// The number of its hypotheses.
    pub fn hypotheses(&self) -> usize {
        self.law.hypotheses.len()
    }

    /// Decides a conjecture without variables or hypotheses. Otherwise decides random instances,
    /// each on all inputs of `scope` as [`Engine::compare`] does, and shrinks the first that fails.
    /// The instances are built to satisfy the hypotheses, which are about all inputs.
    ///
    /// An instance gets 1/200 of the engine's limits on work, outcomes and states, and is skipped
    /// if it needs more. If every instance is skipped, the error is that of the last.
    pub fn test(&self, engine: &Engine, scope: Scope, settings: Settings) -> Result<Finding> {
        if self.variables.is_empty() && self.hypotheses() == 0 {
            return self.decide(engine, scope, &Instance::default());
        }
        let cases = if self.variables.is_empty() { 1 } else { settings.cases };
        match Trial::new(&self.law, scope, engine.limits()).run(settings.seed, cases)? {
            Tested::Fails(instance) => self.decide(engine, scope, &instance),
            Tested::Passed(tally) => Ok(Finding::Passed(tally)),
        }
    }

    /// The certificate of a proof that the kernel has checked, if the search of
    /// [`prove`](crate::prove) finds one. It is about all inputs and histories of every length.
    pub fn prove(&self, engine: &Engine) -> Result<Option<Certificate>> {
        prove::search(Self::NAME, &self.law, engine)
    }

    fn decide(&self, engine: &Engine, scope: Scope, instance: &Instance) -> Result<Finding> {
        let values: Vec<_> = instance.programs().cloned().collect();
        let sides = self.sides(&values)?;
        let comparison = engine.compare(&sides[0], &sides[1], scope)?;
        let certificate = match self.hypotheses() {
            0 => engine.certify_comparison(&comparison),
            _ => prove::counterexample(Self::NAME, &self.law, instance, scope, engine),
        };
        let certificate = match certificate.and_then(|it| engine.check(&it).map(|_| it)) {
            Err(error) if !matches!(error.kind(), ErrorKind::Limit(_)) => return Err(error),
            accepted_or_too_large => accepted_or_too_large,
        };
        let refuted = self.claim.witness(&comparison).is_some();
        let decision = Box::new(Decision { values, sides, comparison, certificate });
        Ok(if refuted { Finding::Refuted(decision) } else { Finding::Holds(decision) })
    }
}

/// `p`, with each subprogram whose address is in `done` replaced. What was shared stays shared.
fn substitute(p: &Program, done: &mut BTreeMap<usize, Program>) -> Result<Program> {
    if let Some(result) = done.get(&p.address()) {
        return Ok(result.clone());
    }
    let parts = p.kind().children().map(|q| recurse(|| substitute(q, done)));
    let result = with_children(p, parts.collect::<Result<_>>()?)?;
    done.insert(p.address(), result.clone());
    Ok(result)
}
