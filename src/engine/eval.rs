//! The general evaluator: pushes a whole distribution through compiled code.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::code::{Code, Compiler, Node, Op};
use super::guards::Guards;
use super::memory::LoopMemory;
use super::number::Lazy;
use super::store::{self, Entries, Law, Set, Store, Tally, Trace, normalised};
use super::symbols::Symbols;
use crate::Limits;
use crate::kernel::{Budget, Cut, Dist, Error, ErrorKind, HistorySet, Program, Result};
use crate::limits::recurse;

/// The refusal of a limit whose outputs have no greatest length.
pub(super) fn unbounded() -> Error {
    Error::new(
        ErrorKind::Unbounded,
        "following this loop to its limit needs unboundedly many histories: it can `dup` for \
         ever; ask for an approximant with `n` (-n N), or for the exact limit restricted \
         to short histories with `max_len` (--max-len L)",
    )
}

/// One program, ready to be run on any number of inputs.
pub(crate) struct Evaluator<'a> {
    pub(super) code: Rc<Code>,
    pub(super) root: u32,
    pub(super) store: Store<'a>,
    pub(super) cut: Cut,
    pub(super) limits: &'a Limits,
    pub(super) budget: &'a Budget,
    pub(super) memory: LoopMemory,
    scratch: Entries,
    /// Whether each tail leads to a history that the cut wants.
    wanted: FxHashMap<u32, bool>,
}

impl<'a> Evaluator<'a> {
    /// The caller has admitted `p`, and runs this inside `with_stack(p.depth(), ..)`.
    pub(crate) fn new(
        p: &Program,
        cut: impl Into<Cut>,
        limits: &'a Limits,
        budget: &'a Budget,
    ) -> Self {
        Self::compile(p, false, cut.into(), limits, budget)
    }

    /// With `forget`, every `dup` is read as `skip`.
    pub(super) fn compile(
        p: &Program,
        forget: bool,
        cut: Cut,
        limits: &'a Limits,
        budget: &'a Budget,
    ) -> Self {
        let mut symbols = Symbols::default();
        let mut compiler = Compiler::new(&mut symbols, forget);
        let root = compiler.program(p);
        let code = Rc::new(compiler.finish());
        let (store, memory) = (Store::new(symbols, limits), LoopMemory::default());
        let (scratch, wanted) = Default::default();
        Self { code, root, store, cut, limits, budget, memory, scratch, wanted }
    }

    /// ⟦p⟧(a).
    pub(crate) fn run(&mut self, a: &HistorySet) -> Result<Dist> {
        let input = self.store.import(&a.filter(|h| self.cut.keeps(h)))?;
        let law = self.apply(self.root, input)?;
        self.store.export(law, self.budget)
    }

    pub(super) fn apply(&mut self, node: u32, set: Set) -> Result<Law> {
        self.push(node, vec![(set, Lazy::ONE)])
    }

    /// `law >>= ⟦node⟧`. The weights of `law` may sum to less than 1.
    fn push(&mut self, node: u32, mut law: Law) -> Result<Law> {
        if matches!(&law[..], [(set, _)] if set.is_empty()) {
            return Ok(law);
        }
        let (code, budget, mut sum) = (Rc::clone(&self.code), self.budget, Tally::default());
        recurse(|| match &code.nodes[node as usize] {
            Node::Line(ops) => {
                if let [(set, _)] = &mut law[..] {
                    *set = self.line(ops, set)?;
                    return Ok(law);
                }
                for (set, weight) in law {
                    sum.add(self.line(ops, &set)?, weight, budget)?;
                }
                Ok(sum.finish())
            }
            Node::Seq(nodes) => nodes.iter().try_fold(law, |law, node| self.push(*node, law)),
            Node::Choice(branches) => {
                for &(r, branch) in branches {
                    let r = Lazy::from(&code.weights[r]);
                    budget.spend(law.iter().map(|(set, _)| 8 + set.len() / 8).sum())?;
                    for (set, weight) in self.push(branch, law.clone())? {
                        sum.add(set, weight.product(&r, budget)?, budget)?;
                    }
                }
                Ok(sum.finish())
            }
            Node::Par(branches, guards) => {
                for (set, weight) in law {
                    for (union, p) in self.parallel(branches, guards, &set)? {
                        sum.add(union, p.product(&weight, budget)?, budget)?;
                    }
                }
                Ok(sum.finish())
            }
            Node::Loop(iteration) => self.iterate(node, *iteration, law),
        })
    }

    fn line(&mut self, ops: &[Op], set: &Set) -> Result<Set> {
        let mut out = Vec::with_capacity(set.len());
        for trace in set {
            out.extend(self.execute(ops, *trace)?);
        }
        Ok(normalised(out))
    }

    /// Runs `ops` on a scratch copy of the head, which is interned only when it must be.
    fn execute(&mut self, ops: &[Op], mut trace: Trace) -> Result<Option<Trace>> {
        let Self { store, scratch, code, cut, wanted, .. } = self;
        scratch.clear();
        scratch.extend_from_slice(store.entries(trace.head));
        let (mut steps, mut changed, mut alive) = (3 + scratch.len() / 8, false, true);
        for op in ops {
            steps += 1;
            match *op {
                Op::Test(f, v) => alive = store::get(scratch, f) == v,
                Op::Keep(t) => alive = code.holds(t, &|f| store::get(scratch, f), &mut steps),
                Op::Set(f, v) => {
                    store::set(scratch, f, v);
                    changed = true;
                }
                Op::Dup => {
                    if std::mem::take(&mut changed) {
                        trace.head = store.packet(scratch)?;
                    }
                    steps += 4 + scratch.len() / 8;
                    alive = cut.semantics.max_len.is_none_or(|max| store.len(trace) < max);
                    trace.tail = if alive { store.record(trace)? } else { 0 };
                    if alive && cut.toward.is_some() {
                        alive = *wanted.entry(trace.tail).or_insert_with(|| {
                            let history = store.export_history(trace);
                            steps += 8 * history.len() + cut.cost(&history);
                            cut.keeps(&history)
                        });
                    }
                }
            }
            if !alive {
                break;
            }
        }
        if alive && changed {
            trace.head = store.packet(scratch)?;
        }
        self.budget.spend(steps).map(|()| alive.then_some(trace))
    }

    /// Gives each branch the histories that its guards pass, and unites the independent results.
    fn parallel(&mut self, branches: &[u32], guards: &Guards, set: &Set) -> Result<Law> {
        let mut shares = BTreeMap::<u32, Vec<Trace>>::new();
        let mut held = 0;
        for trace in set {
            let (entries, before) = (self.store.entries(trace.head), held);
            let read = guards.each(&|f| store::get(entries, f), &mut |position| {
                shares.entry(position).or_default().push(*trace);
                held += 1;
            });
            self.budget.spend(4 + read + 4 * (held - before))?;
            self.budget.hold(0, held)?;
        }
        let (mut certain, mut random) = (Vec::new(), Vec::new());
        held = 0;
        for (position, share) in shares {
            match self.apply(branches[position as usize], share)? {
                mut law if law.len() == 1 => certain.append(&mut law[0].0),
                law => {
                    held += law.iter().map(|(set, _)| 4 + set.len()).sum::<usize>();
                    random.push(law);
                }
            }
            self.budget.hold(0, certain.len().max(held))?;
        }
        random.into_iter().try_fold(vec![(normalised(certain), Lazy::ONE)], |left, right| {
            let mut product = Tally::default();
            for (a, p) in &left {
                for (b, q) in &right {
                    product.add(
                        normalised([&a[..], b].concat()),
                        p.product(q, self.budget)?,
                        self.budget,
                    )?;
                }
            }
            Ok(product.finish())
        })
    }
}
