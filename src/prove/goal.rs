//! Settles one claim: by the search, by comparing two programs, or by a counterexample.

use super::Settings;
use super::instance::Instance;
use super::leaf;
use super::report::Counterexample;
use super::search::{Fact, Search, out_of_goals};
use super::trial::{self, Tally, Tested, Trial};
use crate::Engine;
use crate::engine::Comparison;
use crate::kernel::{
    Claim, Deduction, Error, ErrorKind, Finding, Justification, Law, Program, Result, Scope, Step,
};

/// What the kernel has accepted of a theorem, and why.
pub(super) type Accepted = Option<(Finding, Justification)>;

/// A claim, under the variables and hypotheses of a theorem.
pub(super) struct Goal<'a> {
    /// The claim is its conclusion.
    pub law: Law,
    /// The sides of the claim as they were written, if they have no variables.
    pub programs: Option<[Program; 2]>,
    /// The hypotheses, and whatever else may be used.
    pub facts: &'a [Fact],
}

/// How far a goal has been settled.
#[derive(Default)]
pub(super) struct Settled {
    /// For each inequality of the claim, its step if one was found.
    pub steps: Vec<Option<Step>>,
    pub refutation: Option<Refutation>,
    /// The instances that passed.
    pub tally: Option<Tally>,
    /// The limit that stopped the search for a proof.
    pub limit: Option<Error>,
    /// The limit that stopped the comparison of the programs, or of every instance.
    pub refusal: Option<Error>,
}

/// A counterexample, with the reason that the kernel accepted, unless that was too large.
pub(super) struct Refutation {
    pub counterexample: Counterexample,
    pub reason: Option<Justification>,
}

impl Settled {
    /// Nothing is known yet.
    pub fn of(goal: &Goal) -> Self {
        Self {
            steps: goal.law.conclusion.inequalities().map(|_| None).collect(),
            ..Self::default()
        }
    }

    pub fn is_proved(&self) -> bool {
        self.steps.iter().all(Option::is_some)
    }

    fn is_final(&self) -> bool {
        self.is_proved() || self.refutation.is_some()
    }
}

/// The value of an attempt, unless it met a limit, which is then put in `note`.
fn within<T>(attempt: Result<T>, note: &mut Option<Error>) -> Result<Option<T>> {
    match attempt {
        Err(error) if error.is_refusal() => {
            *note = Some(error);
            Ok(None)
        }
        other => other.map(Some),
    }
}

/// The one derivation of a file, and the means to extend it.
pub(super) struct Prover<'a> {
    pub d: Deduction<'static>,
    pub engine: &'a Engine,
    pub settings: &'a Settings,
}

impl<'a> Prover<'a> {
    /// A first, short search or test gets this fraction of the settings.
    const FIRST: usize = 20;

    /// If this many instances are all too large, no more are drawn.
    const PROBE: usize = 10;

    pub fn new(engine: &'a Engine, settings: &'a Settings) -> Self {
        Self { d: Deduction::new(engine.limits().budget()), engine, settings }
    }

    /// The derivation, with a fresh allowance for one computation.
    pub fn fresh(&mut self) -> &mut Deduction<'static> {
        self.d.renew(self.engine.limits().budget());
        &mut self.d
    }

    /// Tries the cheap ways to each answer before the dear ways to either.
    pub fn settle(&mut self, goal: &Goal) -> Result<Settled> {
        let Settings { goals, cases, .. } = *self.settings;
        let mut settled = Settled::of(goal);
        if !goal.facts.is_empty() || goal.programs.as_ref().is_none_or(may_be_undecided) {
            self.search(goal, goals.div_ceil(Self::FIRST), &mut settled)?;
        }
        if let Some(programs) = goal.programs.as_ref().filter(|_| !settled.is_proved()) {
            let decided = self.decide(goal, programs, &mut settled);
            within(decided, &mut settled.refusal)?;
        }
        self.test(goal, cases.min(Self::PROBE), &mut settled)?;
        self.test(goal, cases.div_ceil(Self::FIRST / 4), &mut settled)?;
        self.search(goal, goals, &mut settled)?;
        self.test(goal, cases, &mut settled)?;
        self.fresh();
        Ok(settled)
    }

    /// Looks only for a counterexample.
    pub fn refute(&mut self, goal: &Goal) -> Result<Settled> {
        let mut settled = Settled::of(goal);
        if let Some(programs) = &goal.programs {
            let decided = self.decide(goal, programs, &mut settled);
            within(decided, &mut settled.refusal)?;
        }
        self.test(goal, self.settings.cases.min(Self::PROBE), &mut settled)?;
        self.test(goal, self.settings.cases, &mut settled)?;
        self.fresh();
        Ok(settled)
    }

    /// Looks only for steps, and tries at most `goals` goals for each that is missing.
    pub fn search(&mut self, goal: &Goal, goals: usize, settled: &mut Settled) -> Result<()> {
        /// The steps of work that a search may spend for each goal, beyond a share of the limit.
        const WORK: u64 = 20_000;
        let quick = trial::quick(self.engine.limits());
        settled.limit = None;
        for (i, (lower, upper)) in goal.law.conclusion.inequalities().enumerate() {
            if settled.steps[i].is_some() || settled.refutation.is_some() {
                continue;
            }
            let (mut limits, work) =
                (self.engine.limits().clone(), WORK.saturating_mul(goals as u64));
            let is_own = work.saturating_add(quick.limits().work) < limits.work;
            limits.work = if is_own { work + quick.limits().work } else { limits.work };
            self.d.renew(limits.budget());
            let search = Search::new(&mut self.d, goal.facts, &goal.law.variables, &quick, goals);
            let found = search.and_then(|mut search| search.prove(&mut self.d, lower, upper));
            let found = found.map_err(|error| match error.kind() {
                ErrorKind::Limit("work") if is_own => out_of_goals(goals),
                _ => error,
            });
            settled.steps[i] = within(found, &mut settled.limit)?.flatten();
        }
        Ok(())
    }

    /// Compares the two programs of a claim without variables.
    fn decide(
        &mut self,
        goal: &Goal,
        programs: &[Program; 2],
        settled: &mut Settled,
    ) -> Result<()> {
        let comparison = self.engine.compare(&programs[0], &programs[1], Scope::default())?;
        if trial::witness(&goal.law.conclusion, &comparison).is_some() {
            if goal.law.hypotheses.is_empty() {
                settled.refutation =
                    self.refutation(&goal.law, &Instance::default(), comparison)?;
            }
        } else if comparison.below() == Some(true)
            || (goal.law.conclusion.equal && comparison.above() == Some(true))
        {
            let engine = self.engine;
            let imported = leaf::admit(self.fresh(), engine, &comparison)?;
            let found = leaf::steps(&mut self.d, &imported, programs)?;
            settled.steps.iter_mut().zip(found).for_each(|(step, found)| *step = step.or(found));
        }
        Ok(())
    }

    fn test(&mut self, goal: &Goal, cases: usize, settled: &mut Settled) -> Result<()> {
        let Law { variables, hypotheses, conclusion, .. } = &goal.law;
        let is_decided = goal.programs.is_some() && hypotheses.is_empty();
        let tried = settled.tally.map_or(0, |it| it.passed + it.skipped + it.vacuous);
        if settled.is_final() || settled.refusal.is_some() || is_decided || cases <= tried {
            return Ok(());
        }
        // A difference on short histories is a difference, and longer ones cost much more.
        let scope = Scope { per_packet: false, max_len: Some(Engine::DEFAULT_MAX_LEN) };
        let cases = if variables.is_empty() { 1 } else { cases };
        let tested =
            Trial::new(&goal.law, scope, self.engine.limits()).run(self.settings.seed, cases);
        match within(tested, &mut settled.refusal)? {
            Some(Tested::Passed(tally)) => settled.tally = Some(tally),
            Some(Tested::Fails(instance)) => {
                let [left, right] = instance.sides(conclusion)?;
                let comparison = self.engine.compare(&left, &right, scope)?;
                settled.refutation = self.refutation(&goal.law, &instance, comparison)?;
                settled.tally = None;
            }
            None => {}
        }
        Ok(())
    }

    fn refutation(
        &mut self,
        law: &Law,
        instance: &Instance,
        comparison: Comparison,
    ) -> Result<Option<Refutation>> {
        let Some(witness) = trial::witness(&law.conclusion, &comparison).cloned() else {
            return Ok(None);
        };
        let engine = self.engine;
        let reason = match trial::refutation(self.fresh(), engine, law, instance, comparison) {
            Err(error) if error.is_refusal() => None,
            reason => Some(reason?),
        };
        let counterexample =
            Counterexample::new(&instance.substitution(), witness, reason.is_some());
        Ok(Some(Refutation { counterexample, reason }))
    }
}

impl<'a> Goal<'a> {
    /// `claim`, with the variables and hypotheses of `law`.
    pub fn under(
        law: &Law,
        claim: Claim,
        programs: Option<[Program; 2]>,
        facts: &'a [Fact],
    ) -> Self {
        Self {
            law: Law::new(law.variables.clone(), law.hypotheses.clone(), claim),
            programs,
            facts,
        }
    }
}

/// Whether a `dup` stands under a star. Only then can a comparison end undecided.
fn may_be_undecided(programs: &[Program; 2]) -> bool {
    programs.iter().any(Program::grows)
}
