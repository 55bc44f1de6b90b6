//! The walk of one packet through a loop, as a finite chain with rewards.
//!
//! In `enter; body*; exit`, let each part map a history to at most one. The star then collects the
//! stages of one packet's walk, and what happens next depends only on the head. If no two stages
//! can give the same output, a sum over the outputs is a sum over the stages, and its expectation
//! is a reward on a finite chain. Stages give different outputs if the body always lengthens the
//! history and the exit never does, or if the body drops every packet that the exit can pass.
//!
//! Sound by `accepted_census_certificate_is_true` in Theorems.v.

use super::visits::{Moves, Numbering};
use crate::kernel::error::require;
use crate::kernel::{Budget, Checker, Dist, Error, Fraction, History, Kind, Monad, Packet};
use crate::kernel::{Program, Result, Semantics, WalkState};

/// A program with one star, in sequence with the rest.
pub(crate) struct Walk {
    pub enter: Program,
    pub body: Program,
    pub exit: Program,
    /// `exit` without its last factor, if it has one.
    pub offer: Option<Program>,
}

impl Walk {
    /// The parts of `p`, if it has that form.
    pub(crate) fn of(p: &Program) -> Option<Self> {
        Self::around(p, Program::has_star)
    }

    /// The same, if the parts may have stars of their own with no `dup` under them.
    pub(crate) fn nested(p: &Program) -> Option<Self> {
        Self::around(p, Program::grows)
    }

    fn around(p: &Program, loops: fn(&Program) -> bool) -> Option<Self> {
        let mut factors = vec![p.clone()];
        loop {
            let at = factors.iter().position(loops)?;
            let (before, after) = (&factors[..at], &factors[at + 1..]);
            match factors[at].kind() {
                Kind::Seq(inner) => factors = [before, inner, after].concat(),
                Kind::Star(body) if !loops(body) && !after.iter().any(loops) => {
                    let seq = |ps: &[Program]| Program::seq(ps.iter().cloned());
                    let offer = after.split_last().map(|(_, others)| seq(others));
                    return Some(Self {
                        enter: seq(before),
                        body: body.clone(),
                        exit: seq(after),
                        offer,
                    });
                }
                _ => return None,
            }
        }
    }
}

/// How much of a history makes its state.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Memory {
    /// The head.
    Head,
    /// The first two packets, so that a pair which spans two steps is seen.
    Pair,
    /// Those, and then a blank packet if that makes the length as odd or even as it was.
    Parity,
}

impl Memory {
    /// The state of `h`.
    pub(crate) fn state(self, h: &History) -> History {
        let kept = h.iter().take(if self == Self::Head { 1 } else { 2 }).cloned();
        let blank = self == Self::Parity && h.len() > 2 && h.len() % 2 == 1;
        History::new(kept.chain(blank.then(Packet::default))).expect("a history is not empty")
    }
}

/// What a part does to one history: its results, with `None` for a drop.
pub(super) type Results = Vec<(Option<History>, Fraction)>;

/// The outcomes of `mu`, if none has two histories.
fn results(mu: &Dist) -> Result<Results> {
    require(mu.support().all(|b| b.len() <= 1), "the program can copy a packet")?;
    Ok(mu.iter().map(|(b, p)| (b.iter().next().cloned(), p.into())).collect())
}

/// The results that are no drop.
pub(super) fn survivors(results: &Results) -> impl Iterator<Item = (&History, &Fraction)> {
    results.iter().filter_map(|(h, p)| Some((h.as_ref()?, p)))
}

/// What the parts of a walk do on states that are closed under its steps. The traps come last.
pub(super) struct Course<'a> {
    pub states: Vec<&'a WalkState>,
    pub enter: Results,
    pub steps: Vec<Results>,
    pub exits: Vec<Results>,
    /// `enter` and `steps` by the numbers of states, result for result.
    pub start: Moves,
    pub moves: Vec<Moves>,
    /// Whether the body drops every packet that the exit can pass, so that at most one is output.
    pub stops: bool,
    /// Whether the body always lengthens a history and the exit never does.
    pub lengthens: bool,
    pub offer: Option<Program>,
    pub budget: &'a Budget,
}

impl<'a> Course<'a> {
    /// The course of `program` on `input`, if it is a walk and `states` are all that it reaches.
    pub fn new(
        program: &Program,
        input: &Dist,
        states: &'a [WalkState],
        memory: Memory,
        budget: &'a Budget,
    ) -> Result<Self> {
        let mut checker = Checker::reading(&[], Semantics::LIMIT, budget);
        Self::of_parts(Walk::of(program), &mut checker, input, states, memory, budget)
    }

    /// The same for the `parts` of a program, which `checker` evaluates.
    pub fn of_parts(
        parts: Option<Walk>,
        checker: &mut Checker<'_>,
        input: &Dist,
        states: &'a [WalkState],
        memory: Memory,
        budget: &'a Budget,
    ) -> Result<Self> {
        let parts = parts.ok_or_else(|| {
            Error::rejected("the program is not `enter; body*; exit` with one star")
        })?;
        let mut states: Vec<_> = states.iter().collect();
        states.sort_by_key(|s| s.visits.is_none());
        let enter = results(&input.then(budget, |a| checker.run(&parts.enter, a))?)?;
        let steps = on_each(&parts.body, &states, checker)?;
        let exits = on_each(&parts.exit, &states, checker)?;

        let gives = |results: &Results| survivors(results).next().is_some();
        let stops = steps.iter().zip(&exits).all(|(step, exit)| !gives(step) || !gives(exit));
        let grows =
            |(s, step): (&&WalkState, _)| survivors(step).all(|r| r.0.len() > s.state.len());
        let lengthens = states.iter().zip(&steps).all(grows) && !parts.exit.has_dup();
        require(stops || lengthens, "two stages of the walk could give the same output")?;

        let numbering = Numbering::new(states.iter().map(|s| s.state.clone()))?;
        let number = |h: &History| numbering.of(&memory.state(h));
        let moves = |results: &Results| -> Result<Moves> {
            let target = |h: &Option<History>| h.as_ref().map_or(Ok(usize::MAX), number);
            results.iter().map(|(h, p)| Ok((target(h)?, p.clone()))).collect()
        };
        let (start, moves) = (moves(&enter)?, steps.iter().map(moves).collect::<Result<Vec<_>>>()?);
        let transient = states.iter().filter(|s| s.visits.is_some()).count();
        let closed = moves[transient..].iter().flatten().all(|(to, _)| *to >= transient);
        require(closed, "a trap can be left")?;
        let offer = parts.offer;
        Ok(Self { states, enter, steps, exits, start, moves, stops, lengthens, offer, budget })
    }

    /// What the exit, less its last factor, does on each state, if stages give different results.
    pub fn offers(&self) -> Result<Option<Vec<Results>>> {
        let offer = self.offer.as_ref().filter(|_| self.lengthens);
        let checker = &mut Checker::reading(&[], Semantics::LIMIT, self.budget);
        offer.map(|offer| on_each(offer, &self.states, checker)).transpose()
    }

    /// Succeeds if the expected number of outputs that `count` is infinite.
    ///
    /// Falling positive ranks lead from the start to a trap, and from every trap to one with such
    /// an output. No trap drops the packet, so it passes that one again and again.
    pub fn check_endless(&self, count: impl Fn(&History) -> bool) -> Result<()> {
        let rank = |to: usize| self.states.get(to).map_or(0, |s| s.rank);
        require(
            self.start.iter().any(|(to, _)| rank(*to) > 0),
            "the walk starts on no ranked state",
        )?;
        for ((s, moves), exit) in self.states.iter().zip(&self.moves).zip(&self.exits) {
            let descends = moves.iter().any(|(to, _)| (1..s.rank).contains(&rank(*to)));
            let leads_on = match s.visits {
                Some(_) => s.rank == 0 || descends,
                None => {
                    let keeps = moves.iter().all(|(to, _)| *to < self.states.len());
                    keeps && (descends || survivors(exit).any(|(h, _)| count(h)))
                }
            };
            require(leads_on, "the ranks do not show that outputs come for ever")?;
        }
        Ok(())
    }
}

fn on_each(
    part: &Program,
    states: &[&WalkState],
    checker: &mut Checker<'_>,
) -> Result<Vec<Results>> {
    states.iter().map(|s| results(&checker.run(part, &s.state.clone().into())?)).collect()
}
