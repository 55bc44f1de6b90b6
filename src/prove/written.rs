//! Follows a written proof. A step that fails is noted as a gap and assumed, so that the steps
//! after it are still checked; the kernel calls nothing proved that rests on such an assumption.

use super::goal::{Goal, Prover, Refutation, Settled};
use super::report::{Cause, Gap, goal};
use super::search::{Fact, Opening};
use crate::algebra::chain;
use crate::kernel::{Claim, Law, Result, Rule, Step, Term};
use crate::syntax::diagnostic::Place;
use crate::syntax::theorem::{Citation, Formula, Method, Move, Proof, Relates};

/// An earlier law, for those that cite it.
pub(super) struct Lemma<'a> {
    pub name: &'a str,
    pub law: &'a Law,
    /// A step for each inequality of its conclusion. If it is not proved, they assume that.
    pub steps: Vec<Step>,
    pub proved: bool,
}

/// The state of following one theorem's proof.
pub(super) struct Follower<'a, 'p> {
    prover: &'a mut Prover<'p>,
    law: &'a Law,
    /// The laws above it that are cited anywhere, by their place among all theorems.
    lemmas: &'a [Option<Lemma<'a>>],
    /// The facts in scope, in groups: for each hypothesis, `have` and `calc`, whether it has a name.
    facts: Vec<(Vec<Fact>, bool)>,
    pub gaps: Vec<Gap>,
    /// What was found out about the theorem's own claim, if it was a goal that failed.
    pub own: Option<Settled>,
}

impl<'a, 'p> Follower<'a, 'p> {
    pub fn new(
        prover: &'a mut Prover<'p>,
        law: &'a Law,
        lemmas: &'a [Option<Lemma<'a>>],
    ) -> Result<Self> {
        let mut follower = Self { prover, law, lemmas, facts: vec![], gaps: vec![], own: None };
        for hypothesis in &law.hypotheses {
            let steps = assume(follower.prover, hypothesis, &[])?;
            follower.learn(&steps, true)?;
        }
        Ok(follower)
    }

    /// A step for each inequality of the formula's claim.
    pub fn follow(&mut self, formula: &Formula, proof: &Proof) -> Result<Vec<Step>> {
        let outer = self.facts.len();
        for step in &proof.moves {
            let steps = match step {
                Move::Have(formula, proof) => self.follow(formula, proof)?,
                Move::Calc(links) => self.calc(links)?,
            };
            self.learn(&steps, matches!(step, Move::Have(..)))?;
        }
        let mut facts = self.usable(&proof.citations)?;
        let steps = match &proof.method {
            Method::Search => {
                let settled = self.settle(formula, &facts)?;
                self.conclude(formula, settled)
            }
            Method::Induction(invariant) => self.induction(formula, invariant.as_ref(), &mut facts),
            Method::Sorry(place) => {
                let assumed = goal(&formula.claim(), formula.relates == Relates::Above);
                self.gaps.push(Gap::new(place, Cause::Sorry, assumed));
                assume(self.prover, &formula.claim(), &[])
            }
        };
        self.facts.truncate(outer);
        steps
    }

    /// The steps from the first term of a chain to the last, in each direction that all links have.
    fn calc(&mut self, links: &[(Formula, Proof)]) -> Result<Vec<Step>> {
        let (mut up, mut down) = (Vec::new(), Vec::new());
        for (formula, proof) in links {
            let mut steps = self.follow(formula, proof)?.into_iter();
            let [rises, falls] = formula.relates.directions();
            up.push(rises.then(|| steps.next()).flatten());
            down.push(falls.then(|| steps.next()).flatten());
        }
        down.reverse();
        let whole = [up, down].into_iter().filter_map(Option::<Vec<_>>::from_iter);
        whole.map(|steps| chain(self.prover.fresh(), &steps)).collect()
    }

    /// Bounds a star by the invariant, in each direction where that works, and then searches.
    fn induction(
        &mut self,
        formula: &Formula,
        invariant: Option<&Term>,
        facts: &mut Vec<Fact>,
    ) -> Result<Vec<Step>> {
        /// The most ways to open a star that are tried in one direction.
        const MOST: usize = 8;
        let (claim, known, mut failed) = (formula.claim(), facts.len(), None);
        for (lower, upper) in claim.inequalities() {
            let x = invariant.unwrap_or(upper);
            for opening in Opening::all(lower, x, self.prover.fresh().budget())?.iter().take(MOST) {
                let round = Claim::below(opening.round.clone(), x.clone());
                let programs = opening.round.to_program().zip(x.to_program()).map(Into::into);
                let settled =
                    self.prover.settle(&Goal::under(self.law, round.clone(), programs, facts))?;
                if let [Some(step)] = settled.steps[..] {
                    let bound = opening.conclude(self.prover.fresh(), step)?;
                    facts.insert(0, Fact::of(&self.prover.d, bound)?);
                    break;
                }
                failed.get_or_insert((round, settled));
            }
        }
        let bounded = facts.len() > known;
        let settled = self.settle(formula, facts)?;
        let failed = failed.filter(|_| !bounded && (invariant.is_some() || !settled.is_proved()));
        let Some((round, why)) = failed else { return self.conclude(formula, settled) };
        self.gaps.push(Gap { induction: true, ..Gap::of(&formula.place, &round, &why, false) });
        assume(self.prover, &claim, &settled.steps)
    }

    fn settle(&mut self, formula: &Formula, facts: &[Fact]) -> Result<Settled> {
        self.prover.settle(&Goal::under(self.law, formula.claim(), formula.programs(), facts))
    }

    /// The steps that were found, with a gap for any that is missing.
    fn conclude(&mut self, formula: &Formula, settled: Settled) -> Result<Vec<Step>> {
        let claim = formula.claim();
        let steps = assume(self.prover, &claim, &settled.steps)?;
        if !settled.is_proved() {
            let swapped = formula.relates == Relates::Above;
            self.gaps.push(Gap::of(&formula.place, &claim, &settled, swapped));
            if claim == self.law.conclusion {
                self.own = Some(settled);
            }
        }
        Ok(steps)
    }

    fn learn(&mut self, steps: &[Step], named: bool) -> Result<()> {
        let facts = steps.iter().map(|step| Fact::of(&self.prover.d, *step));
        self.facts.push((facts.collect::<Result<_>>()?, named));
        Ok(())
    }

    /// What is cited, and then the other facts in scope, the latest first.
    fn usable(&mut self, citations: &[Citation]) -> Result<Vec<Fact>> {
        let named: Vec<_> = self.facts.iter().filter(|(_, named)| *named).collect();
        let mut facts = Vec::new();
        for citation in citations {
            match citation {
                Citation::Local(index) => facts.extend(named[*index].0.iter().cloned()),
                Citation::Theorem { index, arguments, place } => {
                    let lemma = self.lemmas[*index].as_ref().expect("what is cited comes first");
                    self.gaps.extend(lemma.gap(place));
                    for step in &lemma.steps {
                        facts.push(Fact::cited(&self.prover.d, *step, lemma.law, arguments)?);
                    }
                }
            }
        }
        let cited: Vec<_> = facts.iter().map(|fact| fact.step).collect();
        let others = self.facts.iter().rev().flat_map(|(facts, _)| facts);
        facts.extend(others.filter(|fact| !cited.contains(&fact.step)).cloned());
        Ok(facts)
    }
}

/// The `found` steps of `claim`, and an assumption in the place of each other.
pub(super) fn assume(
    prover: &mut Prover,
    claim: &Claim,
    found: &[Option<Step>],
) -> Result<Vec<Step>> {
    let step = |(i, (lower, upper)): (usize, (&Term, &Term))| match found.get(i) {
        Some(Some(step)) => Ok(*step),
        _ => prover.fresh().apply(Rule::Assume(lower.clone(), upper.clone())),
    };
    claim.inequalities().enumerate().map(step).collect()
}

impl Lemma<'_> {
    /// The gap that citing it at `place` leaves, unless it is proved.
    fn gap(&self, place: &Place) -> Option<Gap> {
        let cause = Cause::Cites { theorem: self.name.into() };
        (!self.proved).then(|| Gap::new(place, cause, goal(&self.law.conclusion, false)))
    }
}

impl Gap {
    /// The gap of a goal that was not proved. If it is `swapped`, it was written with `>=`.
    fn of(place: &Place, claim: &Claim, settled: &Settled, swapped: bool) -> Self {
        let missing = claim.inequalities().zip(&settled.steps).filter(|(_, step)| step.is_none());
        let refuted = settled.refutation.as_ref();
        let open = match (&missing.collect::<Vec<_>>()[..], refuted) {
            ([((lower, upper), _)], None) => Claim::below((*lower).clone(), (*upper).clone()),
            _ => claim.clone(),
        };
        let cause = if refuted.is_some() { Cause::False } else { Cause::NoProof };
        let mut gap = Self::new(place, cause, goal(&open, swapped));
        gap.counterexample =
            refuted.map(|Refutation { counterexample, .. }| counterexample.turned(swapped));
        gap.tested = settled.tally;
        let limits = settled.limit.iter().chain(&settled.refusal).filter(|_| refuted.is_none());
        gap.limit =
            limits.map(ToString::to_string).reduce(|first, next| format!("{first}; {next}"));
        gap
    }
}
