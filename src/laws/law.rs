//! What a law is, and when it counts as holding.

use std::fmt;

use serde::Serialize;

use super::outcome::{Counterexample, Outcome};
use super::trial::{Plan, Trial};

/// Which cases to test. The same settings give the same report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The seed of the generators.
    pub seed: u64,
    /// The number of cases. A law gets more where so few could not settle it.
    pub cases: usize,
}

impl Settings {
    /// `cases` cases from `seed`.
    pub const fn new(seed: u64, cases: usize) -> Self {
        Self { seed, cases }
    }

    pub(crate) const DEFAULT: Self = Self::new(2017, 200);
}

impl Default for Settings {
    fn default() -> Self {
        Self::DEFAULT
    }
}

/// What a statement is expected to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LawKind {
    /// It should pass every case.
    Law,
    /// It is known to be false, and the test should find out why.
    NonLaw,
}

/// The result of testing one statement.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The law's name.
    pub name: &'static str,
    /// Whether a law passed, or a non-law was refuted.
    pub holds: bool,
    /// The cases that were tried. The first failure ends a test.
    pub cases: usize,
    /// Those that passed and could have failed.
    pub nontrivial: usize,
    /// Those that were too large to judge.
    pub skipped: usize,
    /// What was expected.
    pub kind: LawKind,
    /// What was found.
    pub outcome: Outcome,
    /// The statement.
    pub statement: &'static str,
    /// The LaTeX labels of the paper's results that it tests.
    pub results: &'static [&'static str],
    /// The shrunk case, if one failed or ended in an error.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<Counterexample>,
}

impl fmt::Display for Report {
    /// One line, and below it any counterexample.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, cases, nontrivial, .. } = self;
        let found = match self.outcome {
            Outcome::Passed => format!("passed ({cases} cases, {nontrivial} non-trivial)"),
            Outcome::Vacuous => format!("only {nontrivial} of {cases} cases were non-trivial"),
            Outcome::Refuted => "refuted".into(),
            Outcome::Error => "error".into(),
        };
        write!(f, "{name}: {found}")?;
        let lines = self.counterexample.as_ref().map(ToString::to_string).unwrap_or_default();
        lines.lines().try_for_each(|line| write!(f, "\n  {line}"))
    }
}

/// A statement, without its test.
#[derive(Clone, Copy, Debug)]
pub(super) struct Heading {
    pub name: &'static str,
    pub kind: LawKind,
    pub results: &'static [&'static str],
    pub statement: &'static str,
}

impl Heading {
    /// A law is called vacuous only on this many cases, so that bad luck cannot make it so.
    const SAMPLE: usize = 400;
    /// A counterexample to a non-law is sought in at least this many cases.
    const SEARCH: usize = 10_000;

    pub fn judge(self, settings: Settings, test: &dyn Fn(Plan) -> Trial) -> Report {
        let Self { name, kind, results, statement } = self;
        // Laws with the same generators should not see the same cases.
        let seed = name.bytes().fold(settings.seed, |s, byte| s.rotate_left(7) ^ u64::from(byte));
        let at_least = |cases: usize| test(Plan { seed, cases: cases.max(settings.cases) });
        let thin = |trial: &Trial| {
            kind == LawKind::Law && trial.failure.is_none() && trial.nontrivial * 10 < trial.cases
        };
        let mut trial = at_least(if kind == LawKind::Law { 1 } else { Self::SEARCH });
        if thin(&trial) && trial.cases < Self::SAMPLE {
            trial = at_least(Self::SAMPLE);
        }
        let passed = if thin(&trial) { Outcome::Vacuous } else { Outcome::Passed };
        let Trial { cases, nontrivial, skipped, failure } = trial;
        let (outcome, counterexample) = failure.unzip();
        let outcome = outcome.unwrap_or(passed);
        let holds = matches!(
            (kind, outcome),
            (LawKind::Law, Outcome::Passed) | (LawKind::NonLaw, Outcome::Refuted)
        );
        Report {
            name,
            holds,
            cases,
            nontrivial,
            skipped,
            kind,
            outcome,
            statement,
            results,
            counterexample,
        }
    }
}

/// An entry of the [`catalogue`](super::catalogue).
#[derive(Clone, Copy, Debug)]
pub struct Law {
    heading: Heading,
    test: fn(Plan) -> Trial,
}

impl Law {
    pub(super) fn new(
        name: &'static str,
        results: &'static [&'static str],
        statement: &'static str,
        test: fn(Plan) -> Trial,
    ) -> Self {
        Self { heading: Heading { name, kind: LawKind::Law, results, statement }, test }
    }

    /// The same statement, as one that should be refuted.
    pub(super) fn known_false(self) -> Self {
        Self { heading: Heading { kind: LawKind::NonLaw, ..self.heading }, ..self }
    }

    /// Its name, which no other law has.
    pub fn name(&self) -> &'static str {
        self.heading.name
    }

    /// Whether it should pass or be refuted.
    pub fn kind(&self) -> LawKind {
        self.heading.kind
    }

    /// What it says, in one line.
    pub fn statement(&self) -> &'static str {
        self.heading.statement
    }

    /// The LaTeX labels of the paper's results that it tests, as `papers/map.md` lists them.
    pub fn results(&self) -> &'static [&'static str] {
        self.heading.results
    }

    /// Tests it.
    pub fn test(&self, settings: Settings) -> Report {
        self.heading.judge(settings, &self.test)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;
    use crate::laws::draw::up_to;
    use crate::laws::trial::{ensure, forall};

    fn outcomes(test: fn(Plan) -> Trial) -> [(Outcome, bool); 2] {
        let law = Law::new("sample", &[], "", test);
        [law, law.known_false()]
            .map(|law| law.test(Settings::new(1, 1)))
            .map(|r| (r.outcome, r.holds))
    }

    #[test]
    fn a_true_statement_holds_only_as_a_law() {
        let found = outcomes(forall!((up_to(9)), |n| Ok(n < 5)));
        assert_eq!(found, [(Outcome::Passed, true), (Outcome::Passed, false)]);
    }

    #[test]
    fn a_false_statement_is_shrunk_and_holds_only_as_a_non_law() {
        let law = Law::new(
            "sample",
            &[],
            "",
            forall!((up_to(99)), |n| ensure(n < 7, format_args!("{n} is large")).map(|()| true)),
        );
        let report = law.test(Settings::default());
        assert_eq!(report.to_string(), "sample: refuted\n  n = 7\n  7 is large");
        assert!(!report.holds && law.known_false().test(Settings::new(0, 1)).holds);
    }

    #[test]
    fn a_law_whose_cases_are_mostly_trivial_or_too_large_fails() {
        let trivial = Law::new("sample", &[], "", forall!((up_to(49)), |n| Ok(n == 0)));
        assert_eq!(trivial.test(Settings::default()).outcome, Outcome::Vacuous);
        let large = outcomes(forall!((up_to(1)), |_| Err(Error::limit("work", 1, "").into())));
        assert_eq!(large, [(Outcome::Vacuous, false), (Outcome::Passed, false)]);
    }

    #[test]
    fn an_error_is_not_a_counterexample() {
        let found = outcomes(forall!((up_to(1)), |_| Err(Error::rejected("no").into())));
        assert_eq!(found, [(Outcome::Error, false); 2]);
    }
}
