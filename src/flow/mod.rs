//! A program of one packet as a flow chart, in which no step copies the packet.
//!
//! Each `&` and `*` becomes a switch between its branches. That is right if no packet can reach the
//! output through two of them. Mostly the tests at the start of the branches show this. Otherwise
//! the packets that can reach the output from each step are found, as a fixpoint.

mod sets;

use rustc_hash::FxHashMap;

use crate::Limits;
use crate::kernel::{Budget, Error, Field, Kind, Prob, Program, Result, Value};
use crate::limits::recurse;
use sets::{ALL, NONE, Operation, Set, Sets};

/// The number of a [`Step`].
pub(crate) type Label = usize;

/// Where a packet ends that is output, and one that is dropped.
pub(crate) const OUTPUT: Label = 0;
pub(crate) const DROPPED: Label = 1;

pub(crate) enum Step {
    End,
    Set(Field, Value, Label),
    Dup(Label),
    /// No weight is 0.
    Coin(Vec<(Prob, Label)>),
    /// A packet passes at most one of the predicates, and is dropped if it passes none.
    Switch(Vec<(Program, Label)>),
}

pub(crate) struct Chart {
    pub steps: Vec<Step>,
    pub start: Label,
}

impl Chart {
    /// The chart of `program`, or an input error that shows where it can copy a packet.
    pub fn of(program: &Program, limits: &Limits, budget: &Budget) -> Result<Self> {
        limits.admit(program)?;
        let (steps, forks, known) = (vec![Step::End, Step::End], Vec::new(), FxHashMap::default());
        let mut builder = Builder { steps, forks, known, limits, budget };
        let start = builder.build(program, OUTPUT)?;
        let mut chart = Self { steps: builder.steps, start };
        let mut sets = Sets::new(program, budget);
        let mut doubtful = Vec::new();
        for (label, source) in builder.forks {
            if !chart.switch_by_tests(label, &mut sets)? {
                doubtful.push((label, source));
            }
        }
        if !doubtful.is_empty() {
            let live = chart.live(&mut sets, budget)?;
            for (label, source) in doubtful {
                chart.switch_by_fate(label, &source, &live, &mut sets)?;
            }
        }
        Ok(chart)
    }

    fn branches(&self, fork: Label) -> Vec<Label> {
        match &self.steps[fork] {
            Step::Switch(branches) => branches.iter().map(|(_, next)| *next).collect(),
            _ => Vec::new(),
        }
    }

    /// Guards each branch of a fork with the tests that it starts with, if those exclude each other.
    fn switch_by_tests(&mut self, fork: Label, sets: &mut Sets<'_>) -> Result<bool> {
        const MOST_TESTS: usize = 8;
        let guarded = |mut label: Label| {
            let mut tests = Vec::new();
            while let Step::Switch(only) = &self.steps[label]
                && let [(test, next)] = &only[..]
                && tests.len() < MOST_TESTS
            {
                tests.push(test.clone());
                label = *next;
            }
            (if label == DROPPED { Program::drop() } else { Program::seq(tests) }, label)
        };
        let branches: Vec<_> = self.branches(fork).into_iter().map(guarded).collect();
        let passing = branches.iter().map(|(t, _)| sets.of(t)).collect::<Result<Vec<_>>>()?;
        let (_, shared) = sets.union(&passing, true)?;
        if !shared {
            self.steps[fork] = Step::Switch(branches);
        }
        Ok(!shared)
    }

    /// Guards each branch of a fork with the packets that can reach the output through it.
    fn switch_by_fate(
        &mut self,
        fork: Label,
        source: &Program,
        live: &[Set],
        sets: &mut Sets<'_>,
    ) -> Result<()> {
        let branches = self.branches(fork);
        let passing: Vec<_> = branches.iter().map(|label| live[*label]).collect();
        if sets.union(&passing, true)?.1 {
            let sign = if matches!(source.kind(), Kind::Par(_)) { "union" } else { "iteration" };
            let shown = match source.size() {
                ..1000 => format!("the {sign} `{:.100}`", source.to_string()),
                size => format!("one {sign} of {size} nodes"),
            };
            return Err(Error::input(format!(
                "this is not a program of one packet: {shown} can output two copies of a packet"
            )));
        }
        let guards = passing.iter().map(|set| sets.predicate(*set)).collect::<Result<Vec<_>>>()?;
        self.steps[fork] = Step::Switch(guards.into_iter().zip(branches).collect());
        Ok(())
    }

    /// For each step, the packets that can go on from it to the output.
    fn live(&self, sets: &mut Sets<'_>, budget: &Budget) -> Result<Vec<Set>> {
        let mut live = vec![NONE; self.steps.len()];
        live[OUTPUT] = ALL;
        loop {
            budget.spend(4 * live.len())?;
            let mut changed = false;
            for (label, step) in self.steps.iter().enumerate() {
                let ways = match step {
                    Step::End => continue,
                    Step::Dup(next) => vec![live[*next]],
                    Step::Set(field, value, next) => {
                        vec![sets.before(field, value, live[*next])?]
                    }
                    Step::Coin(branches) => branches.iter().map(|(_, next)| live[*next]).collect(),
                    Step::Switch(branches) => {
                        let way = |(t, next): &(Program, Label)| {
                            sets.of(t).and_then(|t| sets.combine(Operation::Both, t, live[*next]))
                        };
                        branches.iter().map(way).collect::<Result<_>>()?
                    }
                };
                let (set, _) = sets.union(&ways, false)?;
                changed |= std::mem::replace(&mut live[label], set) != set;
            }
            if !changed {
                return Ok(live);
            }
        }
    }
}

/// Builds the steps from the last to the first. A fork is at first a switch whose guards all hold.
struct Builder<'a> {
    steps: Vec<Step>,
    /// Each fork, and the union or iteration that it comes from.
    forks: Vec<(Label, Program)>,
    /// The first step of a subprogram, by its address and the step after it.
    known: FxHashMap<(usize, Label), Label>,
    limits: &'a Limits,
    budget: &'a Budget,
}

impl Builder<'_> {
    fn push(&mut self, step: Step) -> Result<Label> {
        self.limits.admit_size(self.steps.len() as u64)?;
        self.budget.spend(50)?;
        self.steps.push(step);
        Ok(self.steps.len() - 1)
    }

    /// Makes the step at `label` a fork.
    fn fork(&mut self, label: Label, branches: Vec<Label>, source: &Program) -> Label {
        let always = Program::skip();
        self.steps[label] =
            Step::Switch(branches.into_iter().map(|b| (always.clone(), b)).collect());
        self.forks.push((label, source.clone()));
        label
    }

    fn build(&mut self, p: &Program, next: Label) -> Result<Label> {
        if let Some(&known) = self.known.get(&(p.address(), next)) {
            return Ok(known);
        }
        let label = recurse(|| self.construct(p, next))?;
        self.known.insert((p.address(), next), label);
        Ok(label)
    }

    fn construct(&mut self, p: &Program, next: Label) -> Result<Label> {
        match p.kind() {
            _ if next == DROPPED => Ok(DROPPED),
            Kind::Drop => Ok(DROPPED),
            Kind::Skip => Ok(next),
            Kind::Dup => self.push(Step::Dup(next)),
            Kind::Set(field, value) => self.push(Step::Set(field.clone(), value.clone(), next)),
            Kind::Seq(ps) if !p.is_predicate() => {
                ps.iter().try_rfold(next, |next, q| self.build(q, next))
            }
            Kind::Par(ps) if !p.is_predicate() => {
                let branches = ps.iter().map(|q| self.build(q, next)).collect::<Result<_>>()?;
                self.push(Step::End).map(|label| self.fork(label, branches, p))
            }
            Kind::Choice(branches) => {
                let possible = branches.iter().filter(|(r, _)| !r.is_zero());
                let built = possible.map(|(r, q)| Ok((r.clone(), self.build(q, next)?)));
                let coin = Step::Coin(built.collect::<Result<_>>()?);
                self.push(coin)
            }
            Kind::Star(body) => {
                let label = self.push(Step::End)?;
                self.build(body, label).map(|again| self.fork(label, vec![again, next], p))
            }
            Kind::Unroll(body, n) => {
                self.limits.admit_size((*n).into())?;
                (0..*n).try_fold(next, |later, _| {
                    let again = self.build(body, later)?;
                    self.push(Step::End).map(|label| self.fork(label, vec![again, next], p))
                })
            }
            _ => self.push(Step::Switch(vec![(p.clone(), next)])),
        }
    }
}
