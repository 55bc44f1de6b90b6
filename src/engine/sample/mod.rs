//! Seeded runs of a program, for what is too large to solve. Nothing here is exact or certified,
//! though each run is drawn from exactly the program's distribution.

mod run;

use std::collections::BTreeMap;

use serde::Serialize;

use super::Engine;
use crate::kernel::{Dist, Error, ErrorKind, HistorySet, Program, Rational, Result, Semantics};
use crate::limits::with_stack;
use run::{Log, Machine};

/// One run, step by step.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Trace {
    /// Its first steps.
    pub steps: Vec<Step>,
    /// The number of later steps.
    pub omitted: usize,
    /// Its output.
    pub output: HistorySet,
}

/// The input, a coin, or assignments and `dup`s. Tests are no steps.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// What happened, in words.
    pub action: String,
    /// The histories to which it happened, afterwards.
    pub set: HistorySet,
}

/// A program, its input and its semantics.
pub(crate) type Experiment<'a> = (&'a Program, &'a Dist, Semantics);

impl Engine {
    /// The first run under `seed`, with at most `room` of its steps.
    pub(crate) fn traced(
        &self,
        experiment: Experiment<'_>,
        seed: u64,
        room: usize,
    ) -> Result<Trace> {
        let mut log = Log { steps: Vec::new(), room, count: 0 };
        let output = with_stack(experiment.0.depth(), || {
            Machine::new(experiment, false, &self.limits)?
                .run(seed, 0, Some(&mut log))
                .map_err(|e| unfinished(&e, 0))
        })?;
        Ok(Trace { omitted: log.count - log.steps.len(), steps: log.steps, output })
    }

    /// How often `observe` gives each result in `runs` runs. With `forget` it sees only the heads.
    /// Each run gets the limits afresh, and one that meets them is an error: leaving it out would
    /// bias the rest.
    pub(crate) fn tally(
        &self,
        experiment: Experiment<'_>,
        (seed, runs): (u64, u64),
        forget: bool,
        observe: impl Fn(&HistorySet) -> Option<Vec<Rational>>,
    ) -> Result<BTreeMap<Vec<Rational>, u64>> {
        with_stack(experiment.0.depth(), || {
            let mut machine = Machine::new(experiment, forget, &self.limits)?;
            let mut counts = BTreeMap::new();
            for index in 0..runs {
                if let Some(values) =
                    observe(&machine.run(seed, index, None).map_err(|e| unfinished(&e, index))?)
                {
                    *counts.entry(values).or_default() += 1;
                    self.limits.budget().hold(counts.len(), 0)?;
                }
            }
            Ok(counts)
        })
    }
}

/// Says of a refusal that it ended run number `index`.
fn unfinished(error: &Error, index: u64) -> Error {
    match error.kind() {
        ErrorKind::Limit(_) => Error::new(
            error.kind(),
            format!(
                "run {} did not end: {error}; `-n N` or `--max-len L` bounds its loops",
                index + 1
            ),
        ),
        _ => error.clone(),
    }
}
