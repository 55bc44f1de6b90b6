//! The checker's evaluator: Figure 2, with iteration read as a Markov chain.
//!
//! `p*` on `a` runs a chain on states (current, seen). It starts at (a, a) and steps to
//! (c, seen ∪ c), with c drawn from ⟦p⟧(current). After n steps `seen` has the law ⟦p⁽ⁿ⁾⟧(a), so
//! ⟦p*⟧(a) is the law of its final value. Three facts shorten the work, all because a program is a
//! random union-preserving function that never shortens a history:
//!
//! - the histories that a [`Cut`] does not keep can be dropped as soon as they arise;
//! - `seen` can omit a history on which the factors after the star surely give nothing;
//! - a program gives ∅ on ∅, so a branch of `&` whose first tests fail everywhere can be skipped.
//!
//! Sound by `accepted_eval_certificate_is_true` in Theorems.v.

use std::collections::{BTreeMap, BTreeSet};

use super::guards::Guards;
use super::visits::{Moves, Numbering, Row, check_visits, inflow};
use crate::kernel::error::require;
use crate::kernel::language::semantics::{figure2, parallel};
use crate::kernel::{Budget, Chain, Cut, Dist, Error, Finite, HistorySet, Kind, LoopProof};
use crate::kernel::{Monad, Program, Result};

/// (current, seen).
type State = (HistorySet, HistorySet);

/// Proposes the chain of a loop on an input. It is not trusted.
type Hints<'a> = Box<dyn FnMut(&Program, &HistorySet) -> Result<Chain> + 'a>;

/// Evaluates programs, and checks a proposed chain at each star.
pub(crate) struct Checker<'a> {
    cut: Cut,
    budget: &'a Budget,
    hints: Hints<'a>,
    /// The final `seen` of the loops solved so far.
    solved: BTreeMap<(Program, HistorySet), Dist>,
    guards: Guards,
}

impl<'a> Checker<'a> {
    pub(crate) fn new(hints: Hints<'a>, cut: impl Into<Cut>, budget: &'a Budget) -> Self {
        Self { cut: cut.into(), budget, hints, solved: BTreeMap::new(), guards: Guards::default() }
    }

    /// A checker that takes its chains from a certificate.
    pub(crate) fn reading(loops: &'a [LoopProof], cut: impl Into<Cut>, budget: &'a Budget) -> Self {
        let by_input = |l: &'a LoopProof| l.chains.iter().map(|c| (&c.input, c)).collect();
        let chains: BTreeMap<_, BTreeMap<_, _>> =
            loops.iter().map(|l| (&l.program, by_input(l))).collect();
        let hints = move |p: &Program, a: &HistorySet| {
            let chain = chains.get(p).and_then(|chains| chains.get(a)).copied().cloned();
            chain.ok_or_else(|| Error::rejected("the proof has no chain for a star and its input"))
        };
        Self::new(Box::new(hints), cut, budget)
    }

    /// ⟦p⟧(a) in this checker's semantics.
    pub(crate) fn run(&mut self, p: &Program, a: &HistorySet) -> Result<Dist> {
        self.eval(p, &self.cut(a)?)
    }

    fn cut(&self, a: &HistorySet) -> Result<HistorySet> {
        self.budget.spend(a.iter().map(|h| self.cut.cost(h)).sum())?;
        Ok(a.filter(|h| self.cut.keeps(h)))
    }

    fn eval(&mut self, p: &Program, a: &HistorySet) -> Result<Dist> {
        let budget = self.budget;
        match p.kind() {
            _ if a.is_empty() => Ok(Dist::dirac(HistorySet::empty())),
            Kind::Star(_) | Kind::Unroll(..) => self.factor(p, &[], a),
            Kind::Seq(ps) => (0..ps.len()).try_fold(Dist::dirac(a.clone()), |mu, i| {
                let mut factor = |b: &HistorySet| self.factor(&ps[i], &ps[i + 1..], b);
                match mu.support().next() {
                    // η(b) >>= f is f(b).
                    Some(b) if mu.len() == 1 => factor(b),
                    _ => mu.then(budget, factor),
                }
            }),
            Kind::Par(ps) => {
                let mut live = BTreeSet::new();
                for h in a.iter() {
                    live.extend(self.guards.entered(p, h.head(), None, budget)?);
                }
                let live: Vec<_> = live.into_iter().map(|i| ps[i].clone()).collect();
                parallel(&live, a, budget, &mut |q, b| self.eval(q, b))
            }
            Kind::Dup => {
                let longer: HistorySet = figure2(p, a, budget, &mut |_, b| Ok(b.clone()))?;
                Ok(Dist::dirac(self.cut(&longer)?))
            }
            _ => figure2(p, a, budget, &mut |q, b| self.eval(q, b)),
        }
    }

    /// ⟦p⟧(a), perhaps less some histories that the factors `after` p would drop.
    fn factor(&mut self, p: &Program, after: &[Program], a: &HistorySet) -> Result<Dist> {
        let (body, n) = match p.kind() {
            Kind::Star(body) if !a.is_empty() => (body, self.cut.semantics.n),
            Kind::Unroll(body, n) if !a.is_empty() => (body, Some(*n)),
            _ => return self.eval(p, a),
        };
        let rest = || after.iter().take_while(|q| !q.iterates()).cloned();
        let key = (Program::seq([p.clone()].into_iter().chain(rest())), a.clone());
        if let Some(seen) = self.solved.get(&key) {
            return Ok(seen.clone());
        }
        let rest = Program::seq(rest());
        let start = (a.clone(), self.keep(a, &rest)?);
        let seen = match n {
            Some(n) => self.unroll(body, &rest, start, n)?,
            None => {
                let chain = (self.hints)(&key.0, a)?;
                self.absorb(body, &rest, start, &chain)?
            }
        };
        self.solved.insert(key, seen.clone());
        Ok(seen)
    }

    /// The histories of `a` on which `rest` can give something.
    fn keep(&mut self, a: &HistorySet, rest: &Program) -> Result<HistorySet> {
        let mut kept = Vec::new();
        for h in a.iter() {
            if self.eval(rest, &h.clone().into())?.support().any(|b| !b.is_empty()) {
                kept.push(h.clone());
            }
        }
        Ok(kept.into_iter().collect())
    }

    /// One step of the chain.
    fn step(&mut self, body: &Program, rest: &Program, state: &State) -> Result<Finite<State>> {
        let (next, budget) = (self.eval(body, &state.0)?, self.budget);
        let mut arrive = |c: &HistorySet| {
            let new = self.keep(&c.difference(&state.1), rest)?;
            Ok(Finite::dirac((c.clone(), state.1.union(&new))))
        };
        Finite::mixture(next.iter().map(|(c, r)| (r, arrive(c))), size, budget)
    }

    /// The law of `seen` after `n` steps.
    fn unroll(&mut self, body: &Program, rest: &Program, start: State, n: u32) -> Result<Dist> {
        let (mut law, budget) = (Finite::dirac(start), self.budget);
        for _ in 0..n {
            let steps = law.iter().map(|(state, r)| (r, self.step(body, rest, state)));
            law = Finite::mixture(steps, size, budget)?;
        }
        Ok(law.map(|(_, seen)| seen.clone()))
    }

    /// The law of the final `seen`, if `chain` is a right account of the chain.
    fn absorb(
        &mut self,
        body: &Program,
        rest: &Program,
        start: State,
        chain: &Chain,
    ) -> Result<Dist> {
        let transient = chain.transient.iter().map(|s| (s.current.clone(), s.seen.clone()));
        let settled = chain.settled.iter().map(|s| (s.current.clone(), s.seen.clone()));
        let states: Vec<State> = transient.chain(settled).collect();
        let numbering = Numbering::new(states.iter().cloned())?;
        let moves = |law: Finite<State>| -> Result<Moves> {
            law.iter().map(|(to, p)| Ok((numbering.of(to)?, p.into()))).collect()
        };
        let mut rows = Vec::new();
        for (number, state) in states.iter().enumerate() {
            let moves = moves(self.step(body, rest, state)?)?;
            match chain.transient.get(number) {
                Some(s) => rows.push(Row { visits: &s.visits, rank: s.rank, moves }),
                None => require(
                    moves.iter().all(|&(to, _)| to >= rows.len() && states[to].1 == state.1),
                    "a settled state can still grow or be left",
                )?,
            }
        }
        let start = moves(Finite::dirac(start))?;
        check_visits(&start, &rows, self.budget)?;
        let absorbed = inflow(&start, &rows, rows.len()..states.len(), self.budget)?;
        Dist::new(
            chain.settled.iter().zip(absorbed).map(|(s, mass)| (s.seen.clone(), mass.reduced())),
        )
    }
}

fn size((current, seen): &State) -> usize {
    current.len() + seen.len()
}
