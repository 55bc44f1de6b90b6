//! Evaluates two programs side by side, and shrinks an input on which they differ.

use super::task::{Task, Witness};
use crate::Limits;
use crate::engine::eval::Evaluator;
use crate::engine::order::{Order, decide};
use crate::kernel::{Budget, Dist, Field, History, HistorySet, OpenSet, Program, Rational, Result};
use crate::kernel::{Scope, ignoring, labelled_semantics};

/// Two programs, ready to be run on labelled packets.
pub(super) struct Pair<'a> {
    evaluators: [Evaluator<'a>; 2],
    modulo: &'a [Field],
    budget: &'a Budget,
}

impl<'a> Pair<'a> {
    /// The outputs are cut at `max_len`, not counting the label, and ignore the fields `modulo`.
    pub fn new(
        programs: [&Program; 2],
        modulo: &'a [Field],
        max_len: Option<usize>,
        limits: &'a Limits,
        budget: &'a Budget,
    ) -> Self {
        let semantics = labelled_semantics(Scope { per_packet: false, max_len });
        Self {
            evaluators: programs.map(|p| Evaluator::new(p, semantics, limits, budget)),
            modulo,
            budget,
        }
    }

    /// Both outputs, in which the `spared` oldest packets keep all their fields.
    pub fn outputs(&mut self, input: &HistorySet, spared: usize) -> Result<[Dist; 2]> {
        let outputs = [self.evaluators[0].run(input)?, self.evaluators[1].run(input)?];
        let packets =
            outputs.iter().flat_map(Dist::support).flat_map(HistorySet::iter).map(History::len);
        self.budget.spend(32 * self.modulo.len() * packets.sum::<usize>())?;
        Ok(outputs.map(|mu| ignoring(mu, self.modulo, spared)))
    }

    fn run(&mut self, input: &HistorySet) -> Result<[Dist; 2]> {
        self.outputs(input, 0)
    }

    /// Notes a witness for each of the `open` directions that fails on `input`, and gives the outputs.
    pub fn survey(
        &mut self,
        task: &Task<'_>,
        open: &[usize],
        input: &[History],
    ) -> Result<[Dist; 2]> {
        let input: HistorySet = input.iter().cloned().collect();
        let outputs = self.run(&input)?;
        for &lower in open {
            if !decide(&outputs[lower], &outputs[1 - lower], self.budget)?.holds() {
                task.fails(lower, self.witness(lower, input.clone())?);
            }
        }
        Ok(outputs)
    }

    /// The open set on which program `lower` exceeds the other on `input`, if there is one.
    fn separation(&mut self, lower: usize, input: &[History]) -> Result<Option<OpenSet>> {
        let outputs = self.run(&input.iter().cloned().collect())?;
        Ok(match decide(&outputs[lower], &outputs[1 - lower], self.budget)? {
            Order::Holds(_) => None,
            Order::Fails(open) => Some(open),
        })
    }

    /// Shrinks an input on which program `lower` is not below the other.
    fn witness(&mut self, lower: usize, input: HistorySet) -> Result<Witness> {
        let mut separates = |input: &[History]| Ok(self.separation(lower, input)?.is_some());
        let mut input = minimal(input.iter().cloned().collect(), &mut separates)?;
        // The label π::π is needed only where outputs of different packets would merge.
        let plain: Vec<History> = input.iter().map(|h| h.head().clone().into()).collect();
        if separates(&plain)? {
            input = plain;
        }
        for i in 0..input.len() {
            for (field, _) in input[i].head().clone().iter() {
                let mut plainer = input.clone();
                let cleared = input[i].iter().map(|packet| packet.with(field, &0.into()));
                plainer[i] = History::new(cleared).expect("as long as before");
                if separates(&plainer)? {
                    input = plainer;
                }
            }
        }
        let input = minimal(input, &mut separates)?;
        let mut open = self.separation(lower, &input)?.expect("shrinking keeps the separation").0;
        let input: HistorySet = input.into_iter().collect();
        let outputs = self.run(&input)?;
        let masses = |generators: &[HistorySet]| -> Result<[Rational; 2]> {
            let size: usize = generators.iter().map(|g| 4 + g.len()).sum();
            self.budget.spend((outputs[0].len() + outputs[1].len()) * (16 + size))?;
            Ok(outputs.each_ref().map(|mu| mu.mass(|c| generators.iter().any(|g| g.is_subset(c)))))
        };
        let separates =
            |generators: &[HistorySet]| masses(generators).map(|m| m[lower] > m[1 - lower]);
        loop {
            let before = open.clone();
            open = minimal(open, separates)?;
            for i in 0..open.len() {
                let smaller = minimal(open[i].iter().cloned().collect(), |histories| {
                    let mut open = open.clone();
                    open[i] = histories.iter().cloned().collect();
                    separates(&open)
                })?;
                open[i] = smaller.into_iter().collect();
            }
            if open == before {
                let [left, right] = masses(&open)?;
                return Ok(Witness { input, open: OpenSet(open), left, right });
            }
        }
    }
}

/// A sublist of `items` that is still `enough`, and from which no single item can be removed.
fn minimal<T: Clone>(
    mut items: Vec<T>,
    mut enough: impl FnMut(&[T]) -> Result<bool>,
) -> Result<Vec<T>> {
    let mut chunk = items.len().div_ceil(2).max(1);
    loop {
        let (mut start, before) = (0, items.len());
        while start < items.len() {
            let fewer = [&items[..start], &items[items.len().min(start + chunk)..]].concat();
            match enough(&fewer)? {
                true => items = fewer,
                false => start += chunk,
            }
        }
        if chunk == 1 && items.len() == before {
            return Ok(items);
        }
        chunk = chunk.div_ceil(2);
    }
}
