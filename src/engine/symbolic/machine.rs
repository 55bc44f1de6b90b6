//! Programs as diagrams, with a label wherever a run must stop.
//!
//! A program is compiled from its end to its start: `then(p, rest)` is the matrix of `p` followed by
//! the matrix `rest`. So a field that nothing later reads is never tracked. Each entry ends in a
//! label. [`END`] is an output; a `dup` and the head of a loop that is left open have labels of
//! their own, and a matrix that says how the run goes on from there.
//!
//! With chances, the branches of `&` and of a star are added. That is right only while at most one
//! of them can lead to an output, which is checked; otherwise the program is [`Stop::Unsuited`].

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::diagram::{Diagrams, Edge, Op};
use super::points::{Point, UNKNOWN, UNLISTED};
use super::schedule::{Uses, backward};
use super::{Outcome, Stop};
use crate::Limits;
use crate::engine::number::import;
use crate::engine::symbols::Symbols;
use crate::kernel::{Budget, Field, Kind, Packet, Program, Value};
use crate::limits::recurse;

/// The label of an output.
pub(super) const END: u32 = 0;

/// What the entries of a matrix mean.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::engine) enum Mode {
    /// 1 where an output is possible.
    Possible,
    /// The chance of the one output. Loops without `dup` are summed.
    Chances,
    /// The same, but the outermost loops with a choice are left open, for an explicit chain.
    OpenChances,
}

/// What a question sees of the histories.
#[derive(Clone, Copy, Default)]
pub(in crate::engine) struct Sight<'a> {
    /// The only fields that it sees, if it does not see all.
    pub only: Option<&'a [Field]>,
    /// Fields that it does not see.
    pub modulo: &'a [Field],
    /// Whether it sees only heads, so that `dup` is `skip`.
    pub heads: bool,
    /// The approximant that it is about, if any.
    pub n: Option<u32>,
}

/// How a run goes on from a label.
#[derive(Clone, Copy)]
pub(super) struct Station {
    pub onward: Edge,
    /// Whether the packet enters the history here. It does not at the head of a loop.
    pub records: bool,
}

/// Compiled programs. It knows them by address, so it must not outlive them.
pub(super) struct Machine<'a> {
    pub diagrams: Diagrams<'a>,
    pub symbols: Symbols,
    /// By label.
    pub stations: Vec<Station>,
    /// The fields that are not seen, and the label.
    pub hidden: FixedBitSet,
    /// Whether a hidden field matters after a `dup`.
    pub remembers_hidden: bool,
    /// For each field, the least number that the programs do not mention.
    fresh: Vec<u32>,
    sight: Sight<'a>,
    labels: FxHashMap<Edge, u32>,
    compiled: FxHashMap<(usize, Edge, Mode), Option<Edge>>,
    sums: FxHashMap<[Edge; 2], Edge>,
}

/// Numbers the fields and values in the order in which the text has them.
fn enter(p: &Program, symbols: &mut Symbols, seen: &mut FxHashSet<usize>) {
    match p.kind() {
        Kind::Test(field, value) | Kind::Set(field, value) => _ = symbols.entry(field, value),
        _ if p.size() > 64 && !seen.insert(p.address()) => {}
        kind => recurse(|| kind.children().for_each(|q| enter(q, symbols, seen))),
    }
}

impl<'a> Machine<'a> {
    /// A machine for these programs, which are not yet compiled, and for points of these packets.
    pub fn new<'p>(
        programs: &[&Program],
        packets: impl IntoIterator<Item = &'p Packet>,
        sight: Sight<'a>,
        limits: &'a Limits,
        budget: &'a Budget,
    ) -> Self {
        let (mut symbols, mut seen) = (Symbols::default(), FxHashSet::default());
        programs.iter().for_each(|p| enter(p, &mut symbols, &mut seen));
        packets.into_iter().flat_map(Packet::iter).for_each(|(f, v)| _ = symbols.entry(f, v));
        let fields: Vec<Field> = symbols.fields().cloned().collect();
        let mut hidden = FixedBitSet::with_capacity(fields.len() + 1);
        hidden.insert(fields.len());
        let mut fresh = Vec::new();
        for (number, field) in fields.iter().enumerate() {
            let unseen = sight.only.is_some_and(|only| !only.contains(field));
            hidden.set(number, unseen || sight.modulo.contains(field));
            let size = symbols.size(number as u32);
            let mut entries = (1..).map(|n| symbols.entry(field, &Value::Nat(n)).1);
            fresh.push(entries.find(|value| *value == size).expect("there are more numbers"));
        }
        let diagrams = Diagrams::new(fields.len() as u32, limits, budget);
        let stations = vec![Station { onward: Edge::ZERO, records: true }];
        let (remembers_hidden, labels, compiled, sums) = Default::default();
        Self {
            diagrams,
            symbols,
            stations,
            hidden,
            remembers_hidden,
            fresh,
            sight,
            labels,
            compiled,
            sums,
        }
    }

    /// The matrix from an input to the first label.
    pub fn start(&mut self, p: &Program, mode: Mode) -> Outcome<Edge> {
        let end = self.diagrams.erase(&self.hidden);
        self.then(p, end, mode)
    }

    /// The point of a packet that the machine was made for.
    pub fn point(&mut self, packet: &Packet) -> Point {
        let mut point = vec![0; self.hidden.len()];
        for (field, value) in packet.iter().map(|(f, v)| self.symbols.entry(f, v)) {
            point[field as usize] = value;
        }
        point
    }

    /// The packet of a point, with a number that is not mentioned for each value that is left open.
    pub fn packet(&self, point: &[u32]) -> Packet {
        let value = |(field, (value, fresh)): (u32, (&u32, &u32))| match *value {
            UNLISTED | UNKNOWN => (field, *fresh),
            value => (field, value),
        };
        self.symbols
            .packet((0..).zip(point.iter().zip(&self.fresh)).map(value).filter(|e| e.1 != 0))
    }

    /// The use that `p` makes of the fields.
    pub fn uses(&mut self, p: &Program) -> Outcome<Uses> {
        self.diagrams.spend(p.size() as usize * (1 + self.hidden.len() / 512))?;
        Ok(Uses::of(p, &mut self.symbols, self.hidden.len()))
    }

    fn records(&self, p: &Program) -> bool {
        p.has_dup() && !self.sight.heads
    }

    /// Whether a run of `p` can stop at a label of its own.
    fn stops(&self, p: &Program, mode: Mode) -> bool {
        let open = mode == Mode::OpenChances && self.sight.n.is_none();
        self.records(p) || (open && p.has_star() && p.has_choice())
    }

    fn before(&mut self, first: Edge, rest: Edge, mode: Mode) -> Outcome<Edge> {
        self.diagrams.product(
            if mode == Mode::Possible { Op::Compose } else { Op::Times },
            first,
            rest,
        )
    }

    fn then(&mut self, p: &Program, rest: Edge, mode: Mode) -> Outcome<Edge> {
        self.diagrams.spend(4)?;
        let first = match p.kind() {
            Kind::Dup if self.records(p) => return self.record(rest),
            Kind::Skip | Kind::Dup => return Ok(rest),
            Kind::Drop => return Ok(Edge::ZERO),
            Kind::Test(field, value) => {
                let (field, value) = self.symbols.entry(field, value);
                self.diagrams.test(field, value, Edge::IDENTITY)
            }
            Kind::Set(field, value) => {
                let (field, value) = self.symbols.entry(field, value);
                self.diagrams.set(field, value, Edge::IDENTITY)
            }
            _ if rest.is_zero() && !self.records(p) => return Ok(rest),
            _ if p.is_predicate() => self.construct(p, Edge::IDENTITY, Mode::Possible)?,
            _ if self.stops(p, mode) || !stands_alone(p) => return self.construct(p, rest, mode),
            // The matrix of `p` alone is small, and serves for other rests too.
            _ => {
                let ignored = self.diagrams.ignored(rest)?;
                let forget = self.diagrams.erase(&ignored);
                match self.construct(p, forget, mode) {
                    Err(Stop::Unsuited) => return self.construct(p, rest, mode),
                    first => first?,
                }
            }
        };
        self.before(first, rest, mode)
    }

    /// [`Self::then`] by the outermost construct. What is large is remembered, and so is a failure.
    fn construct(&mut self, p: &Program, rest: Edge, mode: Mode) -> Outcome<Edge> {
        let key = (p.size() > 12).then_some((p.address(), rest, mode));
        if let Some(known) = key.and_then(|key| self.compiled.get(&key)) {
            return known.ok_or(Stop::Unsuited);
        }
        let result = recurse(|| match p.kind() {
            Kind::Seq(ps) => self.sequence(ps, rest, mode),
            _ if mode != Mode::Possible && !p.has_choice() && !p.has_dup() => self.certain(p, rest),
            Kind::Not(t) => self.then(t, rest, mode).and_then(|t| self.diagrams.not(t)),
            Kind::Par(ps) => {
                let branches =
                    ps.iter().map(|q| self.then(q, rest, mode)).collect::<Outcome<_>>()?;
                self.fork(branches, mode)
            }
            Kind::Choice(branches) => self.choice(branches, rest, mode),
            Kind::Unroll(body, n) => self.unrolling(body, *n, rest, mode),
            Kind::Star(body) => match self.sight.n {
                Some(n) => self.unrolling(body, n, rest, mode),
                None if self.stops(p, mode) => self.open_loop(body, rest, mode),
                None => self.closed_loop(body, rest, mode),
            },
            _ => self.then(p, rest, mode),
        });
        if let (Some(key), Ok(_) | Err(Stop::Unsuited)) = (key, &result) {
            self.compiled.insert(key, result.as_ref().ok().copied());
        }
        result
    }

    fn choice(
        &mut self,
        branches: &[(crate::kernel::Prob, Program)],
        rest: Edge,
        mode: Mode,
    ) -> Outcome<Edge> {
        let mut terms = Vec::new();
        for (r, q) in branches.iter().filter(|(r, _)| !r.is_zero()) {
            let term = self.then(q, rest, mode)?;
            terms.push(if mode == Mode::Possible {
                term
            } else {
                let weight = self.diagrams.numbers.intern(import(r));
                self.diagrams.scale(term, weight)
            });
        }
        self.diagrams.total(if mode == Mode::Possible { Op::Or } else { Op::Add }, terms)
    }

    /// A part without choice or `dup`. Its branches may meet again, if one packet is left that
    /// `rest` can pass. Packets that differ in a field stay apart even if `rest` ignores it, since
    /// they may yet flip different coins.
    fn certain(&mut self, p: &Program, rest: Edge) -> Outcome<Edge> {
        let passes = self.diagrams.domain(rest)?;
        let relation = self.then(p, passes, Mode::Possible)?;
        match self.diagrams.is_functional(relation)? {
            true => self.diagrams.times(relation, rest),
            false => Err(Stop::Unsuited),
        }
    }

    /// The union of branches. With chances, no input may have a way on in two of them.
    fn fork(&mut self, branches: Vec<Edge>, mode: Mode) -> Outcome<Edge> {
        if mode == Mode::Possible {
            return self.diagrams.total(Op::Or, branches);
        }
        let domains = branches.iter().map(|b| self.diagrams.domain(*b)).collect::<Outcome<_>>()?;
        match self.diagrams.disjoint(domains)? {
            true => self.diagrams.total(Op::Add, branches),
            false => Err(Stop::Unsuited),
        }
    }

    fn sequence(&mut self, ps: &[Program], mut rest: Edge, mode: Mode) -> Outcome<Edge> {
        const MANY_COINS: usize = 12;
        let mut factors = Vec::new();
        flatten(ps, &mut factors);
        let plain = |p: &Program| !p.has_dup() && !p.has_star();
        for run in factors.chunk_by(|a, b| plain(a) && plain(b)).rev() {
            if run.iter().filter(|p| p.has_choice()).count() < MANY_COINS {
                rest = run.iter().rev().try_fold(rest, |rest, p| self.then(p, rest, mode))?;
                continue;
            }
            let uses: Vec<Uses> = run.iter().map(|p| self.uses(p)).collect::<Outcome<_>>()?;
            let mut live = FixedBitSet::clone(&*self.diagrams.ignored(rest)?);
            live.toggle_range(..);
            self.diagrams.spend(run.len() * (64 + live.len() / 2))?;
            let order = backward(&uses, live);
            rest = order.into_iter().try_fold(rest, |rest, i| self.then(run[i], rest, mode))?;
        }
        Ok(rest)
    }

    /// Stops at `label`, and forgets the `dead` fields.
    fn stop(&mut self, label: u32, mut dead: FixedBitSet) -> Outcome<Edge> {
        dead.remove(self.diagrams.label as usize);
        let forget = self.diagrams.erase(&dead);
        let stop = self.diagrams.set(self.diagrams.label, label, Edge::IDENTITY);
        self.diagrams.compose(forget, stop)
    }

    /// `dup`, and then `rest`. All the `dup`s with one rest share a label.
    fn record(&mut self, rest: Edge) -> Outcome<Edge> {
        let label = *self.labels.entry(rest).or_insert_with(|| {
            self.stations.push(Station { onward: rest, records: true });
            self.stations.len() as u32 - 1
        });
        self.diagrams
            .limits
            .admit_states(self.stations.len(), "places at which a program records")?;
        let dead = &*self.diagrams.ignored(rest)? & &self.hidden;
        self.remembers_hidden |= dead.count_ones(..) < self.hidden.count_ones(..);
        self.stop(label, dead)
    }

    /// The fields that do not matter at the head of a loop.
    fn dead_in_loop(&mut self, body: &Program, rest: Edge) -> Outcome<FixedBitSet> {
        let mut dead = FixedBitSet::clone(&*self.diagrams.ignored(rest)?);
        dead.difference_with(&self.uses(body)?.reads);
        if self.records(body) {
            dead.intersect_with(&self.hidden);
        }
        Ok(dead)
    }

    /// The matrix of one round of a loop whose body stops nowhere.
    fn round(&mut self, body: &Program, rest: Edge, mode: Mode) -> Outcome<Edge> {
        let dead = self.dead_in_loop(body, rest)?;
        let forget = self.diagrams.erase(&dead);
        self.then(body, forget, mode)
    }

    fn unrolling(&mut self, body: &Program, n: u32, rest: Edge, mode: Mode) -> Outcome<Edge> {
        let round =
            (n > 0 && !self.stops(body, mode)).then(|| self.round(body, rest, mode)).transpose()?;
        let mut all = rest;
        for _ in 0..n {
            self.diagrams.spend(16)?;
            let again = match round {
                Some(round) => self.before(round, all, mode)?,
                None => self.then(body, all, mode)?,
            };
            if std::mem::replace(&mut all, self.fork(vec![rest, again], mode)?) == all {
                break;
            }
        }
        Ok(all)
    }

    fn open_loop(&mut self, body: &Program, rest: Edge, mode: Mode) -> Outcome<Edge> {
        let label = self.stations.len();
        self.stations.push(Station { onward: Edge::ZERO, records: false });
        let dead = self.dead_in_loop(body, rest)?;
        let head = self.stop(label as u32, dead)?;
        let again =
            self.then(body, head, if mode == Mode::Possible { mode } else { Mode::Chances })?;
        let onward = self.fork(vec![rest, again], mode)?;
        self.stations[label].onward = onward;
        let goes_on = self.diagrams.domain(onward)?;
        self.diagrams.compose(goes_on, head)
    }

    fn closed_loop(&mut self, body: &Program, rest: Edge, mode: Mode) -> Outcome<Edge> {
        let round = self.round(body, rest, mode)?;
        if mode == Mode::Possible {
            return self.diagrams.reach(round, rest);
        } else if let Some(known) = self.sums.get(&[round, rest]) {
            return Ok(*known);
        }
        let d = &mut self.diagrams;
        let (leaves, mut stays) = (d.domain(rest)?, d.domain(round)?);
        if !d.disjoint(vec![leaves, stays])? {
            let possible = d.positive(round)?;
            let live = d.reach(possible, leaves)?;
            let onward = d.compose(possible, live)?;
            stays = d.domain(onward)?;
        }
        if !d.disjoint(vec![leaves, stays])? {
            return Err(Stop::Unsuited);
        }
        d.series(round, rest).inspect(|sum| _ = self.sums.insert([round, rest], *sum))
    }
}

/// Whether `p` is best compiled apart from what follows it. A star needs its exit, and a long
/// sequence what is forgotten after it; a `while` has its own exit.
fn stands_alone(p: &Program) -> bool {
    match p.kind() {
        Kind::Seq(ps) => {
            matches!(&ps[..], [star, t] if matches!(star.kind(), Kind::Star(_)) && t.is_predicate())
        }
        kind => matches!(kind, Kind::Par(_) | Kind::Choice(_)),
    }
}

fn flatten<'p>(ps: &'p [Program], factors: &mut Vec<&'p Program>) {
    for p in ps {
        match p.kind() {
            Kind::Seq(inner) if !p.is_predicate() && !stands_alone(p) => {
                recurse(|| flatten(inner, factors))
            }
            _ => factors.push(p),
        }
    }
}
