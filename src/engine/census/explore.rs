//! Builds the finite chain of one packet's walk.

use dashu_ratio::RBig;

use super::states::{State, States};
use super::{CensusOptions, Counts};
use crate::Limits;
use crate::engine::code::Compiler;
use crate::engine::graph::Graph;
use crate::engine::symbols::{Interner, Symbols, Weights, intern};
use crate::engine::walker::{Bits, Layout, Particle, Plan, Stop, Walker};
use crate::kernel::{Budget, History, Packet, Walk};

/// Moves, and the hops that they record.
#[derive(Default)]
pub(super) struct Legs {
    pub graph: Graph,
    /// (from, to, weight, hop), in order of `from`.
    pub marks: Vec<(u32, u32, u32, u32)>,
}

pub(super) struct WalkChain {
    pub states: States,
    pub weights: Weights,
    /// From the input, which is the one state here, to states.
    pub enter: Legs,
    /// From states to states.
    pub steps: Legs,
    /// From states to `heads`.
    pub exits: Legs,
    /// As `exits`, without the last factor.
    pub offers: Option<Graph>,
    /// The rows of the tables: (head, even length) and (older, newer).
    pub heads: Interner<(Bits, bool)>,
    pub hops: Interner<(Bits, Bits)>,
    pub tables: bool,
    /// Whether the body drops every packet that the exit can pass.
    pub stops: bool,
    symbols: Symbols,
    layout: Layout,
}

impl WalkChain {
    pub fn packet(&self, bits: Bits) -> Packet {
        self.layout.unpack(bits, &self.symbols)
    }

    /// Names the rows of the tables.
    pub fn counts(&self, heads: Vec<RBig>, hops: Vec<RBig>) -> Counts {
        let mut counts = Counts::default();
        for (&(head, even), count) in self.heads.iter().zip(heads).filter(|(_, c)| !c.is_zero()) {
            if even {
                counts.even += &count;
            }
            if self.tables {
                *counts.heads.entry(self.packet(head)).or_default() += &count;
            }
            counts.count = if counts.count.is_zero() { count } else { counts.count + count };
        }
        let hops = self.hops.iter().zip(hops).filter(|(_, count)| !count.is_zero());
        counts.hops =
            hops.map(|(&(from, to), c)| ((self.packet(from), self.packet(to)), c)).collect();
        counts
    }
}

pub(super) fn explore(
    parts: &Walk,
    input: &History,
    options: &CensusOptions,
    limits: &Limits,
    budget: &Budget,
) -> Result<WalkChain, Stop> {
    let mut symbols = Symbols::default();
    let mut compiler = Compiler::new(&mut symbols, false);
    let [enter, body, exit] = [&parts.enter, &parts.body, &parts.exit].map(|p| compiler.program(p));
    let tables = options.fields.is_some();
    let offer = parts.offer.as_ref().filter(|_| tables && !parts.exit.has_dup());
    let offer = offer.map(|p| compiler.program(p));
    let code = compiler.finish();

    let entries = |packet: &Packet| packet.iter().map(|(f, v)| symbols.entry(f, v)).collect();
    let input: Vec<Vec<(u32, u32)>> = input.iter().map(entries).collect();
    let fields: Vec<_> =
        options.fields.iter().flatten().map(|field| symbols.field(field)).collect();
    let layout = Layout::new(&symbols).ok_or(Stop::NotAWalk)?;
    let pack =
        |entries: &Vec<_>| entries.iter().fold(0, |packet, &(f, v)| layout.set(packet, f, v));
    let input: Vec<Bits> = input.iter().map(pack).collect();

    // A certificate lists true packets. Otherwise a state omits the fields that nothing will read.
    let observed = fields.iter().fold(0, |mask, field| mask | layout.mask(*field));
    let recorded = if options.certify { Bits::MAX } else { observed };
    let walker = Walker::new(&code, &layout, tables.then_some(recorded), budget);
    let to_end = |node: u32| walker.uses(node).reads | observed & !walker.uses(node).writes;
    let live = walker.uses(body).reads | to_end(exit) | offer.map_or(0, to_end);
    let live = if options.certify { Bits::MAX } else { live };
    let plan = |node: u32| walker.plan(node);
    let ([enter, body, exit], offer) = ([enter, body, exit].map(plan), offer.map(plan));

    let (states, (heads, hops, path)) = (States::new(live & layout.all()), Default::default());
    let mut explorer = Explorer {
        walker,
        live,
        observed,
        parity: options.parity,
        tables,
        remembers: !options.within_rounds,
        states,
        heads,
        hops,
        path,
    };
    let [mut enters, mut steps, mut exits, mut offers] = <[Legs; 4]>::default();
    let tail: Vec<_> =
        input[1..].iter().filter(|_| tables).map(|packet| packet & recorded).collect();
    let even = options.parity && input.len().is_multiple_of(2);
    explorer.legs(&enter, input[0], &tail, even, false, &mut enters)?;
    explorer.walker.out = Vec::new();

    let (mut stops, mut lengthens, mut next) = (true, true, 0);
    while let Some(State { head, last, even }) = explorer.states.get(next) {
        next += 1;
        limits.admit_states(explorer.states.len(), "states in a loop")?;
        explorer.legs(&body, head, last.as_slice(), even, false, &mut steps)?;
        let goes_on = !explorer.walker.out.is_empty();
        lengthens &= explorer.walker.out.iter().all(|particle| particle.trail != 0);
        explorer.legs(&exit, head, last.as_slice(), even, true, &mut exits)?;
        stops &= !goes_on || explorer.walker.out.is_empty();
        if !stops && (!lengthens || parts.exit.has_dup()) {
            return Err(Stop::NotAWalk);
        }
        if let Some(offer) = &offer {
            explorer.legs(offer, head, &[], false, true, &mut offers)?;
        }
    }
    explorer.walker.pay()?;
    let Explorer { walker: Walker { weights, .. }, states, heads, hops, .. } = explorer;
    let offers = (offer.is_some() && lengthens).then_some(offers.graph);
    Ok(WalkChain {
        states,
        weights,
        enter: enters,
        steps,
        exits,
        offers,
        heads,
        hops,
        tables,
        stops,
        symbols,
        layout,
    })
}

struct Explorer<'a> {
    walker: Walker<'a>,
    live: Bits,
    observed: Bits,
    parity: bool,
    tables: bool,
    /// Whether a state holds the last recorded packet.
    remembers: bool,
    states: States,
    heads: Interner<(Bits, bool)>,
    hops: Interner<(Bits, Bits)>,
    /// The packets whose pairs are being counted, newest first.
    path: Vec<Bits>,
}

impl Explorer<'_> {
    /// Runs a program on `head :: tail`, and adds a state with the resulting moves to `legs`. They
    /// lead to rows of `heads` if this is the `end` of the program, and otherwise to states.
    fn legs(
        &mut self,
        plan: &Plan,
        head: Bits,
        tail: &[Bits],
        even: bool,
        end: bool,
        legs: &mut Legs,
    ) -> Result<(), Stop> {
        self.walker.run(plan, head)?;
        if !self.tables {
            let mut target = |head: Bits| match end {
                true => intern(&mut self.heads, (0, false)),
                false => {
                    self.states.number(State { head: head & self.live, last: None, even: false })
                }
            };
            legs.graph.push(
                self.walker.out.iter().map(|particle| (target(particle.packet), particle.weight)),
            );
            return Ok(());
        }
        let (from, marks) = (legs.graph.len() as u32, &mut legs.marks);
        legs.graph.push(self.walker.out.iter().map(|&Particle { packet, weight, trail }| {
            self.path.clear();
            self.path.extend(end.then_some(packet));
            self.path.extend(self.walker.recorded(trail).chain(tail.iter().copied()));
            let even = self.parity && even ^ (self.walker.recorded(trail).count() % 2 == 1);
            let to = match end {
                true => intern(&mut self.heads, (packet & self.observed, even)),
                false => {
                    let last = self.path.first().copied().filter(|_| self.remembers);
                    self.states.number(State { head: packet & self.live, last, even })
                }
            };
            for pair in self.path.windows(2) {
                let hop =
                    intern(&mut self.hops, (pair[1] & self.observed, pair[0] & self.observed));
                marks.push((from, to, weight, hop));
            }
            (to, weight)
        }));
        Ok(())
    }
}
