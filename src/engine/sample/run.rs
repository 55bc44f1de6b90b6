//! One run of a program: each choice flips one exact coin for the whole set.

use dashu_base::BitTest;
use dashu_int::UBig;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};
use rustc_hash::FxHashMap;

use super::Step;
use crate::Limits;
use crate::engine::code::{Code, Compiler, Loop, Node, Op};
use crate::engine::number::{common_denominator, export, import, scaled};
use crate::engine::symbols::{Interner, Symbols, intern};
use crate::kernel::{Budget, Dist, Error, History, HistorySet, Packet, Program, Result, Semantics};
use crate::limits::recurse;

/// A history: the value of each field in its head, and the number of its tail.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Trail {
    head: Vec<u32>,
    tail: Option<u32>,
    len: usize,
}

/// Histories without repeats, in order.
type Trails = Vec<Trail>;

/// A die with `sides` sides. Outcome i is up to the i-th of `ends`.
struct Die {
    sides: UBig,
    ends: Vec<UBig>,
}

impl Die {
    fn new(weights: &[dashu_ratio::RBig], budget: &Budget) -> Result<Self> {
        let (sides, mut total) = (common_denominator(weights, budget)?, UBig::ZERO);
        let mut end = |weight| {
            total += scaled(weight, &sides);
            total.clone()
        };
        Ok(Self { ends: weights.iter().map(&mut end).collect(), sides })
    }

    fn roll(&self, random: &mut Xoshiro256PlusPlus) -> usize {
        let bits = self.sides.bit_len();
        loop {
            let word = |n: UBig, _| (n << 64) + random.next_u64();
            let side =
                (0..bits.div_ceil(64)).fold(UBig::ZERO, word) >> (bits.next_multiple_of(64) - bits);
            if side < self.sides {
                return self.ends.partition_point(|end| *end <= side);
            }
        }
    }
}

/// What does not change from run to run.
pub(super) struct Machine<'a> {
    code: Code,
    symbols: Symbols,
    root: u32,
    inputs: (Die, Vec<HistorySet>),
    dice: FxHashMap<u32, Die>,
    semantics: Semantics,
    limits: &'a Limits,
}

impl<'a> Machine<'a> {
    /// With `forget`, no `dup` records anything.
    pub fn new(
        (program, input, semantics): (&Program, &Dist, Semantics),
        forget: bool,
        limits: &'a Limits,
    ) -> Result<Self> {
        limits.admit(program)?;
        let (mut symbols, budget) = (Symbols::default(), &limits.budget());
        let mut compiler = Compiler::new(&mut symbols, forget);
        let (root, code) = (compiler.program(program), compiler.finish());
        let packets = input.support().flat_map(HistorySet::iter).flat_map(History::iter);
        packets.flat_map(Packet::iter).for_each(|(field, value)| _ = symbols.entry(field, value));
        let mut dice = FxHashMap::default();
        for (number, node) in (0..).zip(&code.nodes) {
            if let Node::Choice(branches) = node {
                let weights: Vec<_> =
                    branches.iter().map(|(r, _)| code.weights[*r].clone()).collect();
                dice.insert(number, Die::new(&weights, budget)?);
            }
        }
        let weights: Vec<_> = input.iter().map(|(_, p)| import(p)).collect();
        let inputs = (Die::new(&weights, budget)?, input.support().cloned().collect());
        Ok(Self { code, symbols, root, inputs, dice, semantics, limits })
    }

    /// The output of run number `index` under `seed`. Each step is added to `log`, while it has room.
    pub fn run(&mut self, seed: u64, index: u64, log: Option<&mut Log>) -> Result<HistorySet> {
        // The seed is scrambled first, so that the runs of near seeds do not overlap.
        let stream = Xoshiro256PlusPlus::seed_from_u64(seed).next_u64().wrapping_add(index);
        let mut random = Xoshiro256PlusPlus::seed_from_u64(stream);
        let input = self.inputs.1[self.inputs.0.roll(&mut random)].clone();
        let (mut tails, longest) =
            (Interner::default(), self.semantics.max_len.unwrap_or(usize::MAX));
        let short = input.iter().filter(|history| history.len() <= longest);
        let input = tidy(short.filter_map(|history| self.trail(history, &mut tails)).collect());
        let budget = self.limits.budget();
        let mut run = Run { machine: self, random, tails, budget, steps: 0, probing: None, log };
        run.record(|| "input".into(), &input);
        let output = run.node(run.machine.root, input)?;
        run.budget.spend(output.iter().map(|trail| trail.len).sum())?;
        Ok(run.set(&output))
    }

    fn trail(&mut self, history: &History, tails: &mut Interner<Trail>) -> Option<Trail> {
        history.iter().rev().fold(None, |older: Option<Trail>, packet| {
            let mut head = vec![0; self.symbols.sizes().count()];
            for (field, value) in packet.iter().map(|(f, v)| self.symbols.entry(f, v)) {
                head[field as usize] = value;
            }
            let len = older.as_ref().map_or(1, |older| older.len + 1);
            Some(Trail { head, tail: older.map(|older| intern(tails, older)), len })
        })
    }
}

/// The first steps of a run, and the number of all of them.
pub(super) struct Log {
    pub steps: Vec<Step>,
    pub room: usize,
    pub count: usize,
}

struct Run<'a> {
    machine: &'a Machine<'a>,
    random: Xoshiro256PlusPlus,
    tails: Interner<Trail>,
    budget: Budget,
    steps: usize,
    /// While every branch of each choice is taken at once: the step at which to give up.
    probing: Option<usize>,
    log: Option<&'a mut Log>,
}

fn tidy(mut trails: Trails) -> Trails {
    trails.sort_unstable();
    trails.dedup();
    trails
}

impl Run<'_> {
    fn spend(&mut self, steps: usize) -> Result<()> {
        self.steps += steps;
        match self.probing {
            Some(last) if self.steps > last => Err(Error::input("the probe gave up")),
            _ => self.budget.spend(steps),
        }
    }

    fn set(&self, trails: &[Trail]) -> HistorySet {
        let history = |trail| {
            let older = |trail: &&Trail| trail.tail.map(|tail| &self.tails[tail as usize]);
            let packet = |trail: &Trail| {
                let entries = (0..).zip(trail.head.iter().copied());
                self.machine.symbols.packet(entries.filter(|(_, value)| *value != 0))
            };
            History::new(std::iter::successors(Some(trail), older).map(packet))
        };
        trails.iter().filter_map(history).collect()
    }

    fn record(&mut self, action: impl FnOnce() -> String, trails: &[Trail]) {
        let Some(log) = self.log.as_ref().filter(|_| self.probing.is_none()) else { return };
        let step = (log.count < log.room).then(|| Step { action: action(), set: self.set(trails) });
        if let Some(log) = &mut self.log {
            log.count += 1;
            log.steps.extend(step);
        }
    }

    fn node(&mut self, number: u32, input: Trails) -> Result<Trails> {
        let Some(first) = input.first() else { return Ok(input) };
        self.spend(input.len() * (4 + first.head.len() / 16))?;
        self.machine.limits.admit_states(input.len() + self.tails.len(), "packets in one run")?;
        let machine = self.machine;
        recurse(|| match &machine.code.nodes[number as usize] {
            Node::Line(ops) => self.line(ops, input),
            Node::Seq(nodes) => nodes.iter().try_fold(input, |set, node| self.node(*node, set)),
            Node::Par(branches, guards) => {
                let mut offered = Vec::new();
                for (position, trail) in input.iter().enumerate() {
                    let get = |field: u32| trail.head[field as usize];
                    let read = guards.each(&get, &mut |branch| offered.push((branch, position)));
                    self.spend(read)?;
                }
                offered.sort_unstable();
                let mut output = Vec::new();
                for share in offered.chunk_by(|a, b| a.0 == b.0) {
                    let set = share.iter().map(|(_, position)| input[*position].clone()).collect();
                    output.extend(self.node(branches[share[0].0 as usize], set)?);
                    machine.limits.admit_states(output.len(), "packets in one run")?;
                }
                Ok(tidy(output))
            }
            Node::Choice(branches) if self.probing.is_some() => {
                let outputs = branches.iter().map(|(_, branch)| self.node(*branch, input.clone()));
                Ok(tidy(outputs.collect::<Result<Vec<_>>>()?.concat()))
            }
            Node::Choice(branches) => {
                let side = machine.dice[&number].roll(&mut self.random);
                let (weight, branch) = branches[side];
                let weight = &machine.code.weights[weight];
                let action =
                    || format!("coin: {} of {} ({})", side + 1, branches.len(), export(weight));
                self.record(action, &input);
                self.node(branch, input)
            }
            Node::Loop(star) => {
                self.iterate(star, input).map(|seen| tidy(seen.into_iter().collect()))
            }
        })
    }

    fn line(&mut self, ops: &[Op], mut trails: Trails) -> Result<Trails> {
        let (code, mut steps) = (&self.machine.code, 0);
        let longest = self.machine.semantics.max_len.unwrap_or(usize::MAX);
        trails.retain_mut(|trail| {
            ops.iter().all(|op| {
                steps += 1;
                match *op {
                    Op::Test(field, value) => return trail.head[field as usize] == value,
                    Op::Keep(t) => return code.holds(t, &|f| trail.head[f as usize], &mut steps),
                    Op::Set(field, value) => trail.head[field as usize] = value,
                    Op::Dup => {
                        steps += trail.head.len();
                        trail.tail = Some(intern(&mut self.tails, trail.clone()));
                        trail.len += 1;
                    }
                }
                trail.len <= longest
            })
        });
        self.spend(steps)?;
        let (trails, symbols) = (tidy(trails), &self.machine.symbols);
        if !trails.is_empty() && ops.iter().any(|op| matches!(op, Op::Set(..) | Op::Dup)) {
            let text = |op: &Op| match *op {
                Op::Set(field, value) => Some(symbols.assignment(field, value).to_string()),
                Op::Dup => Some("dup".into()),
                _ => None,
            };
            self.record(|| ops.iter().filter_map(text).collect::<Vec<_>>().join("; "), &trails);
        }
        Ok(trails)
    }

    /// The histories of all rounds. A loop ends when no history is left in it, or when no later
    /// round can add one that matters.
    fn iterate(&mut self, star: &Loop, mut current: Trails) -> Result<Interner<Trail>> {
        let (mut seen, start): (Interner<_>, _) = (current.iter().cloned().collect(), self.steps);
        for round in 0..star.bound.or(self.machine.semantics.n).map_or(u64::MAX, u64::from) {
            let look = self.probing.is_none() && round >= 16 && round.is_power_of_two();
            if current.is_empty() || (look && self.is_settled(star, &current, &seen, start)) {
                break;
            }
            current = self.node(star.body, current)?;
            current.retain(|trail| seen.insert(trail.clone()) || self.probing.is_none());
            self.spend(current.iter().map(|trail| 4 + trail.head.len()).sum())?;
            self.machine.limits.admit_states(seen.len(), "packets in one run")?;
        }
        Ok(seen)
    }

    /// Whether what follows the loop drops every new history that any coins could lead to. It takes
    /// no more steps than the loop has since `start`, and says no if they are too few.
    fn is_settled(
        &mut self,
        star: &Loop,
        current: &[Trail],
        seen: &Interner<Trail>,
        start: usize,
    ) -> bool {
        let before = self.steps;
        self.probing = Some(2 * before - start);
        let new = self
            .iterate(&Loop { bound: Some(u32::MAX), ..*star }, current.to_vec())
            .and_then(|all| {
                self.node(
                    star.rest,
                    tidy(all.into_iter().filter(|trail| !seen.contains(trail)).collect()),
                )
            });
        (self.probing, self.steps) = (None, before);
        new.is_ok_and(|new| new.is_empty())
    }
}
