//! The rule for expected counts along a walk: its outputs by head, and the pairs of adjacent
//! packets in them, in the limit or in an approximant.
//!
//! An output counts once for each visit to the state that makes it. A pair that a step records
//! counts once for each later output. In the limit the proof gives both factors, and the ranks
//! make them the only solutions of their equations. For an approximant they are computed, round
//! by round.
//!
//! Sound by `accepted_census_certificate_is_true` in Theorems.v.

use std::collections::BTreeMap;

use super::visits::{Moves, Row, check_visits};
use super::walk::{Course, Memory, Results, survivors};
use crate::kernel::error::require;
use crate::kernel::{Budget, Count, Dist, Error, Fraction, History, Packet, Program, Result};
use crate::kernel::{Tables, WalkState};

/// The steps that a term of a sum costs, however short its numbers are.
const TERM_COST: usize = 32;

/// A number for each state.
type Vector = Vec<Fraction>;

/// Expected counts. What is not listed is 0.
pub(super) type Table<K> = BTreeMap<K, Fraction>;

/// Counts along a course.
pub(super) struct Census<'a> {
    course: &'a Course<'a>,
    /// `at[k]`: the chance of being in each state after k rounds.
    at: Vec<Vector>,
    /// `within[k]`: the expected outputs from each state in at most k more rounds.
    within: Vec<Vector>,
}

impl<'a> Census<'a> {
    /// Prepares the counts of these approximants, and of the limit for `None`.
    pub fn new(course: &'a Course<'a>, stages: impl Iterator<Item = Option<u32>>) -> Result<Self> {
        let (mut census, budget) = (Self { course, at: vec![], within: vec![] }, course.budget);
        let stages: Vec<_> = stages.collect();
        if stages.contains(&None) {
            let rows = course.states.iter().zip(&course.moves).filter_map(|(s, moves)| {
                Some(Row { visits: s.visits.as_ref()?, rank: s.rank, moves: moves.clone() })
            });
            check_visits(&course.start, &rows.collect::<Vec<_>>(), budget)?;
            let gives = census.trapped(&course.exits).next().is_some();
            require(!gives, "a trap has an output")?;
        }
        let terms = stages.iter().flatten().map(|n| *n as usize).fold(0, usize::saturating_add);
        let rounds = stages.into_iter().flatten().max().map_or(0, |n| n as usize + 1);
        budget.hold(rounds, rounds.saturating_mul(course.states.len()))?;
        // Each approximant has a term for each round of each move.
        let moves = course.moves.iter().flatten().count().max(1);
        budget.spend(terms.saturating_mul(moves).saturating_mul(TERM_COST))?;
        let (once, zeros) = (Fraction::from(&1.into()), census.zeros());
        for _ in 0..rounds {
            let at = match census.at.last() {
                None => census.spread([(&once, &course.start)]),
                Some(at) => census.spread(at.iter().zip(&course.moves)),
            };
            let within = census.outputs(census.within.last().unwrap_or(&zeros))?;
            census.at.push(at?);
            census.within.push(within);
        }
        Ok(census)
    }

    fn zeros(&self) -> Vector {
        vec![Fraction::default(); self.course.states.len()]
    }

    /// Where these masses are after these moves.
    fn spread<'b>(
        &self,
        from: impl IntoIterator<Item = (&'b Fraction, &'b Moves)>,
    ) -> Result<Vector> {
        let mut masses = self.zeros();
        for (mass, moves) in from {
            for (to, p) in moves.iter().filter(|(to, _)| *to < self.course.states.len()) {
                masses[*to].add(&mass.times(p), self.course.budget)?;
            }
        }
        Ok(masses)
    }

    /// exit + Q·`later`: the outputs from each state, if there are `later` after one step.
    fn outputs(&self, later: &Vector) -> Result<Vector> {
        let Course { exits, moves, budget, .. } = self.course;
        let mut outputs = self.zeros();
        for ((sum, exit), moves) in outputs.iter_mut().zip(exits).zip(moves) {
            let onward = moves.iter().filter_map(|(to, p)| Some(p.times(later.get(*to)?)));
            let now = survivors(exit).map(|(_, p)| p.clone());
            now.chain(onward).try_for_each(|term| sum.add(&term, budget))?;
        }
        Ok(outputs)
    }

    /// The expected visits to each state in stage `n`. In the limit, those to a trap count as 0.
    fn visits(&self, n: Option<u32>) -> Result<Vector> {
        let Some(n) = n else {
            return Ok(self
                .course
                .states
                .iter()
                .map(|s| s.visits.clone().unwrap_or_default())
                .collect());
        };
        let mut visits = self.zeros();
        for at in &self.at[..=n as usize] {
            visits.iter_mut().zip(at).try_for_each(|(sum, p)| sum.add(p, self.course.budget))?;
        }
        Ok(visits)
    }

    /// The histories that `ends` make of traps. The limit's [`Self::heads`] leaves them out.
    pub fn trapped<'b>(&'b self, ends: &'b [Results]) -> impl Iterator<Item = &'b History> {
        let traps = self.course.states.iter().zip(ends).filter(|(s, _)| s.visits.is_none());
        traps.flat_map(|(_, end)| survivors(end).map(|(h, _)| h))
    }

    /// The expected number of histories that `ends` make in stage `n`.
    pub fn count(&self, n: Option<u32>, ends: &[Results]) -> Result<Fraction> {
        Ok(self.heads(n, ends, |_| ())?.remove(&()).unwrap_or_default())
    }

    /// The same, by a key that depends only on their state.
    pub fn heads<K: Ord>(
        &self,
        n: Option<u32>,
        ends: &[Results],
        key: impl Fn(&History) -> K,
    ) -> Result<Table<K>> {
        let mut table = Table::<K>::new();
        for (visits, end) in self.visits(n)?.iter().zip(ends) {
            for (h, p) in survivors(end) {
                table.entry(key(h)).or_default().add(&visits.times(p), self.course.budget)?;
            }
        }
        Ok(table)
    }

    /// The expected number of adjacent (older, newer) packets in the outputs of stage `n`.
    pub fn hops(
        &self,
        n: Option<u32>,
        project: impl Fn(&Packet) -> Packet,
    ) -> Result<Table<(Packet, Packet)>> {
        let Course { states, enter, start, steps, moves, exits, budget, .. } = self.course;
        let (visits, mut claimed) = (self.visits(n)?, self.zeros());
        // The outputs after `enter`; and for each round, where the walk is and the outputs after it.
        let (first, rounds): (_, Vec<_>) = match n.map(|n| n as usize) {
            Some(n) => {
                (&self.within[n], self.at.iter().zip(self.within[..n].iter().rev()).collect())
            }
            None => {
                for (x, s) in claimed.iter_mut().zip(states).filter(|(_, s)| s.visits.is_some()) {
                    *x = s.outputs.clone().unwrap_or_default();
                }
                require(
                    self.outputs(&claimed)? == claimed,
                    "the outputs from a state do not balance",
                )?;
                (&claimed, vec![(&visits, &claimed)])
            }
        };
        let mut table = Table::<_>::new();
        // The pairs of `h`, less the `newest` and the `oldest` few.
        let mut record = |h: &History, newest: usize, oldest: usize, weight: Fraction| {
            let pairs = h.iter().zip(h.iter().skip(1)).take(h.len() - 1 - oldest).skip(newest);
            pairs.into_iter().try_for_each(|(to, from)| {
                table.entry((project(from), project(to))).or_default().add(&weight, budget)
            })
        };
        for (h, to, p) in legs(enter, start) {
            record(h, 1, 0, p.times(&first[to]))?;
        }
        for (from, s) in states.iter().enumerate() {
            let blanks = s.state.len().saturating_sub(2);
            for (h, p) in survivors(&exits[from]) {
                record(h, 0, blanks, visits[from].times(p))?;
            }
            for (h, to, p) in legs(&steps[from], &moves[from]) {
                let mut weight = Fraction::default();
                rounds
                    .iter()
                    .try_for_each(|(at, x)| weight.add(&at[from].times(&x[to]), budget))?;
                record(h, 1, blanks, weight.times(p))?;
            }
        }
        Ok(table)
    }
}

/// Each result that is no drop, with the number of its state and its probability.
fn legs<'a>(
    results: &'a Results,
    moves: &'a Moves,
) -> impl Iterator<Item = (&'a History, usize, &'a Fraction)> {
    results.iter().zip(moves).filter_map(|((h, p), (to, _))| Some((h.as_ref()?, *to, p)))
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
    let memory = if tables.is_some() { Memory::Pair } else { Memory::Head };
    let course = Course::new(program, &Dist::dirac(input.clone().into()), states, memory, budget)?;
    let census = Census::new(&course, [None].into_iter())?;
    let total = census.count(None, &course.exits)?;
    require(total == *count, "the expected number of outputs is another")?;

    let Some(tables) = tables else { return Ok(()) };
    let project = |packet: &Packet| packet.project(&tables.fields);
    let heads = |claimed: &[Count], ends: &[Results]| {
        let claimed = claimed.iter().map(|c| (c.at.clone(), c.count.clone()));
        same(claimed.collect(), census.heads(None, ends, |h| project(h.head()))?)
    };
    heads(&tables.heads, &course.exits)?;
    if let Some(claimed) = &tables.offered {
        let offers = course.offers()?;
        let offers = offers.ok_or_else(|| Error::rejected("this program has no offered counts"))?;
        require(census.trapped(&offers).next().is_none(), "a trap has an output")?;
        heads(claimed, &offers)?;
    }
    let claimed = tables.hops.iter().map(|h| ((h.from.clone(), h.to.clone()), h.count.clone()));
    same(claimed.collect(), census.hops(None, project)?)
}

/// Succeeds if the claimed rows are exactly the non-zero rows of the table.
fn same<K: Ord>(mut claimed: Vec<(K, Fraction)>, table: Table<K>) -> Result<()> {
    claimed.sort_by(|a, b| a.0.cmp(&b.0));
    let rows = table.into_iter().filter(|(_, count)| !count.is_zero());
    require(rows.eq(claimed), "a table has other counts")
}
