//! Compares two programs.
//!
//! | file | what it does |
//! |---|---|
//! | `task` | the question, and what is known of each direction so far |
//! | `diagrams` | decides it symbolically, without choice or with one packet in flight |
//! | `cases` | finds packets that stand for all |
//! | `evaluation`, `witness` | decides it by evaluation, where the outputs are finite or cut short |
//! | `automata` | decides it on the kernel's automaton, which also gives the proofs |
//! | `algebra` | derives it from the same question about the programs' parts |
//! | `certify` | finds the certificate of a verdict |

mod algebra;
mod automata;
mod cases;
mod certify;
mod diagrams;
mod evaluation;
mod task;
#[cfg(test)]
mod tests;
mod witness;

pub use task::Witness;

use super::Engine;
use super::race::{Method, unless_refused};
use super::symbolic::Mode;
use super::ways::is_wide;
use crate::kernel::{Error, Field, Program, Relation, Result, Scope};
use crate::limits::with_stack;
use task::{EVERY_LENGTH, Task};

/// How two programs compare.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The left program's relation to the right one, within `scope`.
    pub relation: Relation,
    /// Where the inequalities that hold were decided. Those that fail do so outright. It is
    /// narrower than the scope that was asked for if the comparison [is undecided](Self::is_undecided).
    pub scope: Scope,
    /// Why left ⊑ right fails, if it does.
    pub not_below: Option<Witness>,
    /// Why right ⊑ left fails, if it does.
    pub not_above: Option<Witness>,
    /// The fields of the outputs that were ignored.
    pub modulo: Vec<Field>,
    programs: [Program; 2],
    asked: Scope,
    /// For each direction, the length up to which it holds on the inputs asked for and on packets.
    reached: [[usize; 2]; 2],
}

impl Comparison {
    fn direction(&self, lower: usize) -> Option<bool> {
        let holds = self.asked.max_len.is_none() && self.reached[lower][0] == EVERY_LENGTH;
        [&self.not_below, &self.not_above][lower].as_ref().map(|_| false).or(holds.then_some(true))
    }

    /// Whether left ⊑ right, for histories of every length and on the inputs that were asked
    /// about; none if that is undecided, or if only short histories were asked about.
    pub fn below(&self) -> Option<bool> {
        self.direction(0)
    }

    /// The same for right ⊑ left.
    pub fn above(&self) -> Option<bool> {
        self.direction(1)
    }

    /// Whether `relation` is known for histories of every length, on the inputs asked about.
    pub fn is_exact(&self) -> bool {
        self.below().is_some() && self.above().is_some()
    }

    /// Whether an inequality is neither shown nor refuted in the scope that was asked for.
    /// `relation` then only says what a search within `scope` has failed to refute.
    pub fn is_undecided(&self) -> bool {
        self.scope != self.asked
    }

    /// The scope that was asked for.
    pub(crate) fn asked(&self) -> Scope {
        self.asked
    }

    /// Whether left ⊑ right, and whether right ⊑ left, is known to hold on every single packet.
    pub(crate) fn on_packets(&self) -> [bool; 2] {
        self.reached.map(|[_, packets]| packets == EVERY_LENGTH)
    }
}

/// The refusal that ended some work, if one did. Any other error is passed on.
fn refused(ended: Result<()>) -> Result<Option<Error>> {
    match ended {
        Err(error) if !error.is_refusal() => Err(error),
        ended => Ok(ended.err()),
    }
}

/// A search for a refutation stops at this length.
const DEEPEST: usize = 256;

impl Engine {
    /// The length up to which a search for a refutation has the whole of the limit `work`.
    pub const DEFAULT_MAX_LEN: usize = 4;

    /// Compares two programs on all inputs, or on all single histories if `scope.per_packet`.
    ///
    /// Programs without choice are always decided, and so is the equality on single packets of
    /// programs that keep one packet in flight, if the limits allow. Otherwise the answer may be
    /// [undecided](Comparison::is_undecided). `scope.max_len` asks about the histories up to that
    /// length only; it is unused unless a `dup` stands under a star.
    pub fn compare(&self, left: &Program, right: &Program, scope: Scope) -> Result<Comparison> {
        self.compare_modulo(left, right, scope, &[])
    }

    /// The same, with the fields `modulo` set to 0 in every packet of both outputs.
    pub fn compare_modulo(
        &self,
        left: &Program,
        right: &Program,
        scope: Scope,
        modulo: &[Field],
    ) -> Result<Comparison> {
        let programs = [left, right];
        programs.iter().try_for_each(|p| self.limits.admit(p))?;
        let task = Task::new(programs, scope, modulo);
        with_stack(left.depth().max(right.depth()), || {
            let mut refusal = refused(self.on_packets(&task))?;
            // A joint law is small or very large, so algebra goes before the long attempt.
            let brief = self.with_work(self.limits.work / 256);
            let is_large =
                refusal.is_none() && refused(brief.by_evaluation(&task, false))?.is_some();
            self.by_algebra(&task)?;
            if is_large {
                refusal = refused(self.by_evaluation(&task, false))?;
            }
            let refusal = refusal.or(self.deepen(&task)?);
            task.conclude().ok_or_else(|| refusal.expect("evaluation answers unless it is refused"))
        })
    }

    /// The comparison on all inputs, if the deciders settle it with no search.
    pub(crate) fn compare_if_decided(
        &self,
        left: &Program,
        right: &Program,
    ) -> Result<Option<Comparison>> {
        let task = Task::new([left, right], Scope::default(), &[]);
        unless_refused(with_stack(left.depth().max(right.depth()), || self.decide(&task)))?;
        Ok(task.is_settled().then(|| task.conclude()).flatten())
    }

    /// Runs the deciders, for single packets and then for the joint law.
    fn decide(&self, task: &Task<'_>) -> Result<()> {
        self.on_packets(task).and_then(|()| self.by_evaluation(task, false))
    }

    /// Runs the deciders that may suit `task`, until it is settled on single packets.
    fn on_packets(&self, task: &Task<'_>) -> Result<()> {
        let is_settled = || task.open(task.goal(), true).is_empty();
        let [left, right] = task.programs;
        let (choice, size) = (left.has_choice() || right.has_choice(), left.size() + right.size());
        let done = |found: Result<()>| found.map(|()| is_settled().then_some(()));
        let evaluation = |engine: &Self| done(engine.by_evaluation(task, true));
        let relations = |engine: &Self| done(engine.by_relations(task));
        let matrices = |engine: &Self| done(engine.by_chances(task, Mode::Chances));
        let chains = |engine: &Self| done(engine.by_chances(task, Mode::OpenChances));
        let automata = |engine: &Self| done(engine.by_automata(task));
        let small = size <= 400 && !is_wide(left) && !is_wide(right);
        let methods: &[Method<'_, ()>] = match (choice, small) {
            (false, _) => &[&relations, &evaluation, &automata],
            (true, true) => &[&evaluation, &matrices, &chains, &relations, &automata],
            (true, false) => &[&matrices, &chains, &evaluation, &relations, &automata],
        };
        // Without choice the relations nearly always win, so their first turn is a long one.
        let size = if choice { size } else { size.max(100_000) };
        if is_settled() { Ok(()) } else { self.race(size, methods).map(drop) }
    }

    /// Looks for a refutation on ever longer histories, and gives the refusal that stopped it.
    fn deepen(&self, task: &Task<'_>) -> Result<Option<Error>> {
        let mut refusal = None;
        let modest = self.with_work(self.limits.work / 32);
        for per_packet in
            [true, false].into_iter().filter(|_| task.grows() && task.scope.max_len.is_none())
        {
            let longer =
                |length: &usize| Some(length + length.div_ceil(8)).filter(|next| *next <= DEEPEST);
            let shared = modest.limits.budget();
            for length in std::iter::successors(Some(1), longer) {
                let own = self.limits.budget();
                let budget = if length <= Self::DEFAULT_MAX_LEN { &own } else { &shared };
                if let Some(error) = refused(self.evaluate(task, Some(length), per_packet, budget))?
                {
                    refusal = Some(error);
                    break;
                }
            }
        }
        Ok(refusal)
    }
}
