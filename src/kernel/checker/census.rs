//! The rule for expected counts in a limit of infinite support.
//!
//! In `enter; body*; exit`, let each part map a history to at most one. The star then collects the
//! stages of one packet's walk, and what happens next depends only on the head. If no two stages
//! can give the same output, a sum over the outputs is a sum over the stages, and its expectation
//! is a reward on a finite chain. Stages give different outputs if the body always lengthens the
//! history and the exit never does, or if the body drops every packet that the exit can pass.

use std::collections::BTreeMap;

use super::visits::{Moves, Numbering, Row, check_visits};
use crate::kernel::error::require;
use crate::kernel::{
    Budget, Checker, Count, Error, Fraction, History, Kind, Packet, Program, Result,
};
use crate::kernel::{Semantics, Tables, WalkState};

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
        let mut factors = vec![p.clone()];
        loop {
            let at = factors.iter().position(Program::has_star)?;
            let (before, after) = (&factors[..at], &factors[at + 1..]);
            match factors[at].kind() {
                Kind::Seq(inner) => factors = [before, inner, after].concat(),
                Kind::Star(body) if !body.has_star() && !after.iter().any(Program::has_star) => {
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

/// What a part does to one history: its results, with `None` for a drop.
type Results = Vec<(Option<History>, Fraction)>;

fn results(checker: &mut Checker<'_>, part: &Program, h: &History) -> Result<Results> {
    let mu = checker.run(part, &h.clone().into())?;
    require(mu.support().all(|b| b.len() <= 1), "the program can copy a packet")?;
    Ok(mu.iter().map(|(b, p)| (b.iter().next().cloned(), p.into())).collect())
}

fn survivors(results: &Results) -> impl Iterator<Item = (&History, &Fraction)> {
    results.iter().filter_map(|(h, p)| Some((h.as_ref()?, p)))
}

/// A walk whose visits have been checked. The transient states come first.
struct Checked<'a> {
    states: Vec<&'a WalkState>,
    numbering: Numbering<History>,
    /// How many packets of a history make its state.
    window: usize,
    enter: Results,
    steps: Vec<Results>,
    exits: Vec<Results>,
}

impl Checked<'_> {
    fn number(&self, h: &History) -> Result<usize> {
        let state = History::new(h.iter().take(self.window).cloned());
        self.numbering.of(&state.expect("a history is not empty"))
    }

    fn moves(&self, results: &Results) -> Result<Moves> {
        let target = |h: &Option<History>| h.as_ref().map_or(Ok(usize::MAX), |h| self.number(h));
        results.iter().map(|(h, p)| Ok((target(h)?, p.clone()))).collect()
    }

    fn transient(&self) -> impl Iterator<Item = (usize, &Fraction)> {
        self.states.iter().filter_map(|s| s.visits.as_ref()).enumerate()
    }

    fn lengthens(&self) -> bool {
        let mut steps = self.states.iter().zip(&self.steps);
        steps.all(|(s, step)| survivors(step).all(|(h, _)| h.len() > s.state.len()))
    }
}

/// Succeeds if `states` show that `count` and `tables` are right for `program` on `input`.
pub(super) fn check(
    program: &Program,
    input: &History,
    count: &Fraction,
    tables: Option<&Tables>,
    states: &[WalkState],
    budget: &Budget,
) -> Result<()> {
    let parts = Walk::of(program)
        .ok_or_else(|| Error::rejected("the program is not `enter; body*; exit` with one star"))?;
    let checker = &mut Checker::reading(&[], Semantics::LIMIT, budget);
    let mut states: Vec<_> = states.iter().collect();
    states.sort_by_key(|s| s.visits.is_none());
    let mut on_each = |part: &Program| -> Result<Vec<Results>> {
        states.iter().map(|s| results(checker, part, &s.state)).collect()
    };
    let offers =
        tables.and_then(|t| t.offered.as_ref()).and(parts.offer.as_ref()).map(&mut on_each);
    let walk = Checked {
        steps: on_each(&parts.body)?,
        exits: on_each(&parts.exit)?,
        enter: results(checker, &parts.enter, input)?,
        numbering: Numbering::new(states.iter().map(|s| s.state.clone()))?,
        window: if tables.is_some() { 2 } else { 1 },
        states,
    };

    let gives = |results: &Results| survivors(results).next().is_some();
    let stops = walk.steps.iter().zip(&walk.exits).all(|(step, exit)| !gives(step) || !gives(exit));
    let distinct = walk.lengthens() && !parts.exit.has_dup();
    require(stops || distinct, "two stages of the walk could give the same output")?;

    let mut rows = Vec::new();
    for (s, step) in walk.states.iter().zip(&walk.steps) {
        let moves = walk.moves(step)?;
        match &s.visits {
            Some(visits) => rows.push(Row { visits, rank: s.rank, moves }),
            None => require(moves.iter().all(|(to, _)| *to >= rows.len()), "a trap can be left")?,
        }
    }
    check_visits(&walk.moves(&walk.enter)?, &rows, budget)?;
    let total = heads(&walk, &walk.exits, |_| (), budget)?.remove(&()).unwrap_or_default();
    require(total == *count, "the expected number of outputs is another")?;

    let Some(tables) = tables else { return Ok(()) };
    let project = |packet: &Packet| packet.project(&tables.fields);
    let rows =
        |counts: &'_ [Count]| counts.iter().map(|c| (c.at.clone(), c.count.clone())).collect();
    same(rows(&tables.heads), heads(&walk, &walk.exits, project, budget)?)?;
    if let Some(claimed) = &tables.offered {
        let offers = offers.filter(|_| distinct);
        let offers = offers.ok_or_else(|| Error::rejected("this program has no offered counts"))?;
        same(rows(claimed), heads(&walk, &offers?, project, budget)?)?;
    }
    let claimed = tables.hops.iter().map(|h| ((h.from.clone(), h.to.clone()), h.count.clone()));
    same(claimed.collect(), hops(&walk, project, budget)?)
}

/// The expected number of histories that `exits` make, by the key of their head.
fn heads<K: Ord>(
    walk: &Checked<'_>,
    exits: &[Results],
    key: impl Fn(&Packet) -> K,
    budget: &Budget,
) -> Result<BTreeMap<K, Fraction>> {
    let mut table = BTreeMap::<K, Fraction>::new();
    for (s, exit) in walk.states.iter().zip(exits) {
        for (h, p) in survivors(exit) {
            let visits =
                s.visits.as_ref().ok_or_else(|| Error::rejected("a trap has an output"))?;
            table.entry(key(h.head())).or_default().add(&visits.times(p), budget)?;
        }
    }
    Ok(table)
}

/// The expected number of adjacent pairs in the outputs. A pair that a step records counts once
/// for each later output; x = exit + Q·x counts those, and the ranks make that solution unique.
fn hops(
    walk: &Checked<'_>,
    project: impl Fn(&Packet) -> Packet,
    budget: &Budget,
) -> Result<BTreeMap<(Packet, Packet), Fraction>> {
    let later = |number: usize| {
        let s = walk.states[number];
        s.visits.as_ref().and(s.outputs.clone()).unwrap_or_default()
    };
    let mut table = BTreeMap::<_, Fraction>::new();
    let mut record = |h: &History, skip: usize, weight: Fraction| {
        let mut pairs = h.iter().zip(h.iter().skip(1)).skip(skip);
        pairs.try_for_each(|(to, from)| {
            table.entry((project(from), project(to))).or_default().add(&weight, budget)
        })
    };
    for (h, p) in survivors(&walk.enter) {
        record(h, 1, p.times(&later(walk.number(h)?)))?;
    }
    for (number, visits) in walk.transient() {
        let mut outputs = Fraction::default();
        for (h, p) in survivors(&walk.exits[number]) {
            outputs.add(p, budget)?;
            record(h, 0, visits.times(p))?;
        }
        for (h, p) in survivors(&walk.steps[number]) {
            let onward = p.times(&later(walk.number(h)?));
            outputs.add(&onward, budget)?;
            record(h, 1, visits.times(&onward))?;
        }
        require(outputs == later(number), "the outputs from a state do not balance")?;
    }
    Ok(table)
}

/// Succeeds if the claimed rows are exactly the non-zero rows of the table.
fn same<K: Ord>(mut claimed: Vec<(K, Fraction)>, table: BTreeMap<K, Fraction>) -> Result<()> {
    claimed.sort_by(|a, b| a.0.cmp(&b.0));
    let rows = table.into_iter().filter(|(_, count)| !count.is_zero());
    require(rows.eq(claimed), "a table has other counts")
}
