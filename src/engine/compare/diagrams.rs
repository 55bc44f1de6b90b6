//! Compares programs on every single packet at once, by their diagrams.

use dashu_ratio::RBig;

use super::Witness;
use super::task::{EVERY_LENGTH, Task};
use crate::Engine;
use crate::engine::eval::Evaluator;
use crate::engine::number::{export, import};
use crate::engine::symbolic::{Chances, Mode, Trip, compare_chances, inclusions};
use crate::engine::weighted::{Found, Weighted};
use crate::kernel::{Budget, Cut, History, HistorySet, OpenSet, Packet, Result, ignoring};

impl Trip {
    fn open(&self) -> OpenSet {
        OpenSet(vec![self.output.clone().into()])
    }

    fn input(&self) -> HistorySet {
        History::from(self.input.clone()).into()
    }

    /// The witness against a direction, from the trip's chances under its lower and upper program.
    fn witness(&self, lower: usize, chances: [RBig; 2]) -> Witness {
        let (left, right) = (export(&chances[lower]), export(&chances[1 - lower]));
        Witness { input: self.input(), open: self.open(), left, right }
    }
}

impl Engine {
    /// An output that only one side can give refutes the order. If there is none, and the upper
    /// side has no choice, the order holds.
    pub(super) fn by_relations(&self, task: &Task<'_>) -> Result<()> {
        let (open, budget) = (task.open(task.goal(), true), &self.limits.budget());
        if open.is_empty() {
            return Ok(());
        }
        let Some(trips) = inclusions(task.programs, task.modulo, &self.limits, budget)? else {
            return Ok(());
        };
        open.into_iter()
            .try_for_each(|lower| self.note_inclusion(task, lower, trips[lower].as_ref(), budget))
    }

    /// Notes a shortest output that only the lower side can give, or that there is none.
    pub(super) fn note_inclusion(
        &self,
        task: &Task<'_>,
        lower: usize,
        trip: Option<&Trip>,
        budget: &Budget,
    ) -> Result<()> {
        let [p, q] = task.inequality(lower).programs;
        let Some(trip) = trip.filter(|trip| trip.output.len() <= task.goal()) else {
            if !q.has_choice() {
                task.holds(lower, trip.map_or(EVERY_LENGTH, |trip| trip.output.len() - 1), true);
            }
            return Ok(());
        };
        let mut chance = RBig::ONE;
        if p.has_choice() {
            let (open, cut) = (trip.open(), Cut::toward(&trip.open(), task.modulo));
            let law = Evaluator::new(p, cut, &self.limits, budget).run(&trip.input())?;
            chance = import(&ignoring(law, task.modulo, 0).mass(|a| open.contains(a)));
        }
        task.fails(lower, trip.witness(lower, [chance, RBig::ZERO]));
        Ok(())
    }

    /// Compares the chance of each output, if both programs keep at most one packet in flight.
    pub(super) fn by_chances(&self, task: &Task<'_>, mode: Mode) -> Result<()> {
        let loops = task.programs.iter().any(|p| p.has_star() && p.has_choice());
        if task.open(task.goal(), true).is_empty() || (mode == Mode::OpenChances && !loops) {
            return Ok(());
        }
        let budget = &self.limits.budget();
        match compare_chances(task.programs, (task.modulo, mode), &self.limits, budget)? {
            None => {}
            Some((Chances::Decided(excess), lifts)) => {
                for (lower, excess) in excess.into_iter().enumerate() {
                    match excess {
                        Some((trip, chances)) => {
                            task.fails_first_at(lower, trip.witness(lower, chances), lifts[lower])
                        }
                        None => task.holds(lower, EVERY_LENGTH, lifts[lower]),
                    }
                }
            }
            Some((Chances::Automaton(packets, automaton), lifts)) => {
                note_automaton(task, &packets, &automaton, lifts)?
            }
        }
        Ok(())
    }
}

/// Compares the two start states that `automaton` has for each of `packets`.
pub(super) fn note_automaton(
    task: &Task<'_>,
    packets: &[Packet],
    automaton: &Weighted<'_>,
    lifts: [bool; 2],
) -> Result<()> {
    let settled = automaton.settled()?;
    let pairs = |lower: usize| -> Vec<[u32; 2]> {
        automaton.starts.chunks(2).map(|pair| [pair[lower], pair[1 - lower]]).collect()
    };
    // Notes a word against the direction that it refutes.
    let refute = |pair: usize, word: Vec<u32>| -> Result<usize> {
        let word = || word.iter().map(|letter| &automaton.letters[*letter as usize]);
        let chance = |side: usize| settled.chance(automaton.starts[2 * pair + side], word());
        let mut chances = [chance(0)?, chance(1)?];
        let lower = usize::from(chances[0] < chances[1]);
        chances.swap(0, lower);
        let output = History::new(word().rev().cloned()).expect("an output has a head");
        let trip = Trip { input: packets[pair].clone(), output };
        task.fails_first_at(lower, trip.witness(lower, chances), lifts[lower]);
        Ok(lower)
    };
    let Found::Word(pair, word) = settled.equality(&pairs(0))? else {
        (0..2).for_each(|lower| task.holds(lower, EVERY_LENGTH, lifts[0] || lifts[1]));
        return Ok(());
    };
    let alike = word.len() - 1;
    let lower = 1 - refute(pair, word)?;
    task.holds(lower, alike, lifts[lower]);
    if task.open(task.goal(), true).contains(&lower) {
        match settled.order(&pairs(lower))? {
            Found::Cone(_) => task.holds(lower, EVERY_LENGTH, lifts[lower]),
            Found::Word(pair, word) => drop(refute(pair, word)?),
            Found::Nothing(length) => task.holds(lower, length, lifts[lower]),
        }
    }
    Ok(())
}
