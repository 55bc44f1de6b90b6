//! What programs can do, with each choice read as a union. Without choice, that is all they do.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::diagram::{Edge, Op};
use super::machine::{END, Machine, Mode, Sight};
use super::points::Point;
use super::{Outcome, Stop, attempt};
use crate::Limits;
use crate::engine::graph::Graph;
use crate::engine::symbols::{Interner, intern};
use crate::kernel::{Budget, Field, History, HistorySet, Packet, Program, Result};

/// An output history, and the packet that it comes from.
pub(in crate::engine) struct Trip {
    pub input: Packet,
    pub output: History,
}

/// A machine whose relations lead from one recorded packet to the next.
struct Recorder<'a> {
    machine: Machine<'a>,
    /// Runs on from the head of a loop to a label that records, and keeps such a label.
    settle: Edge,
    /// The settled relation from each set of labels.
    steps: FxHashMap<Edge, Edge>,
}

impl<'a> Recorder<'a> {
    /// The recorder of `programs`, and the settled relation from the start of each.
    fn new<const N: usize>(
        mut machine: Machine<'a>,
        programs: [&Program; N],
    ) -> Outcome<(Self, [Edge; N])> {
        let mut starts = [Edge::ZERO; N];
        for (start, p) in starts.iter_mut().zip(programs) {
            *start = machine.start(p, Mode::Possible)?;
        }
        let (d, mut heads, mut rounds) = (&mut machine.diagrams, Vec::new(), Vec::new());
        for (label, station) in (0..).zip(&machine.stations).filter(|(_, s)| !s.records) {
            let head = d.test(d.label, label, Edge::IDENTITY);
            heads.push(head);
            rounds.push(d.compose(head, station.onward)?);
        }
        let (heads, rounds) = (d.total(Op::Or, heads)?, d.total(Op::Or, rounds)?);
        let records = d.not(heads)?;
        let settle = d.reach(rounds, records)?;
        for start in &mut starts {
            *start = d.compose(*start, settle)?;
        }
        Ok((Self { machine, settle, steps: FxHashMap::default() }, starts))
    }

    /// The labels in a set of them, which is a relation that sets the label.
    fn labels(&self, set: Edge) -> Vec<u32> {
        let d = &self.machine.diagrams;
        d.view(set, d.label).defaults().collect()
    }

    fn step(&mut self, set: Edge) -> Outcome<Edge> {
        if let Some(known) = self.steps.get(&set) {
            return Ok(*known);
        }
        let onward = |label: u32| self.machine.stations[label as usize].onward;
        let onward = self.labels(set).into_iter().map(onward).collect();
        let onward = self.machine.diagrams.total(Op::Or, onward)?;
        let step = self.machine.diagrams.compose(onward, self.settle)?;
        self.steps.insert(set, step);
        Ok(step)
    }

    /// The word that ends in one of `packets` at `pair`, back through the layers of a search.
    fn trip(&mut self, layers: &[Vec<Move>], packets: Edge, mut pair: u32) -> Outcome<Trip> {
        let d = &mut self.machine.diagrams;
        let ([mut point, _], mut points) = (d.some_entry(packets), Vec::new());
        for layer in layers.iter().rev() {
            point[d.label as usize] = pair;
            let (only, mut moves) = (d.only(&point), layer.iter());
            let before = loop {
                let Move { from, relation } =
                    moves.next().expect("a packet has come from somewhere");
                let arrives = d.compose(*relation, only)?;
                if !arrives.is_zero() {
                    pair = *from;
                    break d.some_entry(arrives);
                }
            };
            points.push(std::mem::replace(&mut point, before[0].clone()));
        }
        let output = History::new(points.iter().map(|point| self.machine.packet(point)));
        Ok(Trip {
            input: self.machine.packet(&point),
            output: output.expect("a search has a layer"),
        })
    }
}

/// The step of both programs from one pair of sets of labels, on the packets that are new there.
struct Move {
    from: u32,
    /// It labels each output with the pair that it reaches.
    relation: Edge,
}

/// For each of two programs, a shortest output that is possible for it and not for the other.
///
/// The two automata are made deterministic together, breadth first, with a predicate on the last
/// recorded packet for each pair of sets of labels. There is no answer if a field of `modulo`
/// matters after a `dup`, since the two sides could then hold different packets.
pub(in crate::engine) fn inclusions(
    programs: [&Program; 2],
    modulo: &[Field],
    limits: &Limits,
    budget: &Budget,
) -> Result<Option<[Option<Trip>; 2]>> {
    attempt(|| {
        let machine =
            Machine::new(&programs, [], Sight { modulo, ..Sight::default() }, limits, budget);
        let (mut recorder, [left, right]) = Recorder::new(machine, programs)?;
        if left == right {
            return Ok([None, None]);
        } else if recorder.machine.remembers_hidden {
            return Err(Stop::Unsuited);
        }
        let relation = recorder.machine.diagrams.combine(Op::Pair, left, right)?;
        let mut search =
            Search { layers: vec![vec![Move { from: 0, relation }]], ..Search::default() };
        while search.layers.last().is_some_and(|layer| !layer.is_empty()) {
            search.deepen(&mut recorder)?;
        }
        Ok(search.trips)
    })
}

#[derive(Default)]
struct Search {
    layers: Vec<Vec<Move>>,
    /// The packets that each pair has been reached with.
    seen: FxHashMap<u32, Edge>,
    trips: [Option<Trip>; 2],
}

impl Search {
    /// The packets with which the last layer reaches each pair for the first time.
    fn arrivals(&mut self, recorder: &mut Recorder<'_>) -> Outcome<BTreeMap<u32, Edge>> {
        let d = &mut recorder.machine.diagrams;
        let (mut parts, mut known) = (BTreeMap::<u32, Vec<Edge>>::new(), FxHashMap::default());
        for Move { relation, .. } in self.layers.last().into_iter().flatten() {
            let range = d.range(*relation)?;
            for (pair, packets) in d.by_label(range, &mut known)?.iter() {
                parts.entry(*pair).or_default().push(*packets);
            }
        }
        let mut arrivals = BTreeMap::new();
        for (pair, parts) in parts {
            let (seen, all) =
                (self.seen.entry(pair).or_insert(Edge::ZERO), d.total(Op::Or, parts)?);
            let new = d.combine(Op::Minus, all, *seen)?;
            *seen = d.combine(Op::Or, all, *seen)?;
            arrivals.extend((!new.is_zero()).then_some((pair, new)));
        }
        Ok(arrivals)
    }

    fn deepen(&mut self, recorder: &mut Recorder<'_>) -> Outcome<()> {
        let mut layer = Vec::new();
        for (pair, packets) in self.arrivals(recorder)? {
            let sets = recorder.machine.diagrams.pairs[pair as usize];
            let labels = sets.map(|set| recorder.labels(set));
            recorder.machine.diagrams.spend(64 + 4 * (labels[0].len() + labels[1].len()))?;
            let mut matters = false;
            for (side, trip) in self.trips.iter_mut().enumerate().filter(|(_, trip)| trip.is_none())
            {
                let own = |label: &u32| labels[1 - side].binary_search(label).is_err();
                match labels[side].iter().copied().find(own) {
                    Some(END) => *trip = Some(recorder.trip(&self.layers, packets, pair)?),
                    other => matters |= other.is_some(),
                }
            }
            if matters {
                let steps = [recorder.step(sets[0])?, recorder.step(sets[1])?];
                let d = &mut recorder.machine.diagrams;
                let (left, right) = (d.compose(packets, steps[0])?, d.compose(packets, steps[1])?);
                layer.push(Move { from: pair, relation: d.combine(Op::Pair, left, right)? });
            }
        }
        self.layers.push(layer);
        Ok(())
    }
}

/// The possible outputs on `input` of a program in which `sight` sees no `dup`.
pub(in crate::engine) fn image(
    program: &Program,
    input: &HistorySet,
    sight: Sight<'_>,
    limits: &Limits,
    budget: &Budget,
) -> Result<Option<HistorySet>> {
    attempt(|| {
        let mut machine =
            Machine::new(&[program], input.iter().map(History::head), sight, limits, budget);
        let (relation, mut image) = (machine.start(program, Mode::Possible)?, Vec::new());
        for history in input.iter() {
            let point = machine.point(history.head());
            for (output, _) in machine.diagrams.outputs(relation, &point)? {
                budget.spend(32 + 8 * (output.len() + history.len()))?;
                let tail = history.iter().skip(1).cloned();
                image.extend(History::new([machine.packet(&output)].into_iter().chain(tail)));
            }
            budget.hold(0, image.len())?;
        }
        Ok(image.into_iter().collect())
    })
}

/// What a vertex of [`Events`] is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::engine) enum Event {
    Start,
    /// A `dup` records the packet, whether or not it is ever output.
    Record,
    Output,
}

/// The graph of all that a program can record and output, from some packets.
pub(in crate::engine) struct Events<'a> {
    machine: Machine<'a>,
    points: Interner<Point>,
    pub graph: Graph,
    /// The vertex of each packet.
    pub starts: Vec<u32>,
}

impl<'a> Events<'a> {
    const START: u32 = u32::MAX;

    pub fn new(
        program: &Program,
        packets: &[Packet],
        limits: &'a Limits,
        budget: &'a Budget,
    ) -> Result<Self> {
        let events = attempt(|| {
            let machine = Machine::new(&[program], packets, Sight::default(), limits, budget);
            let (mut recorder, [start]) = Recorder::new(machine, [program])?;
            let (label, mut points, mut graph) =
                (recorder.machine.diagrams.label, Interner::default(), Graph::default());
            let mut enter = |packet| {
                let mut point = recorder.machine.point(packet);
                point[label as usize] = Self::START;
                intern(&mut points, point)
            };
            let starts = packets.iter().map(&mut enter).collect();
            while let Some(point) = points.get_index(graph.len()).cloned() {
                let step = match point[label as usize] {
                    Self::START => start,
                    at => {
                        let set = recorder.machine.diagrams.set(label, at, Edge::IDENTITY);
                        recorder.step(set)?
                    }
                };
                let next = recorder.machine.diagrams.outputs(step, &point)?;
                graph.push(next.into_iter().map(|(point, _)| (intern(&mut points, point), 0)));
                limits.admit_states(points.len(), "states in the search for loops")?;
                budget.hold(0, points.len() * (1 + point.len() / 16))?;
            }
            Ok(Self { machine: recorder.machine, points, graph, starts })
        });
        events.map(|events| events.expect("every program has its relations"))
    }

    pub fn event(&self, vertex: u32) -> Event {
        match self.points[vertex as usize].last() {
            Some(&Self::START) => Event::Start,
            Some(&END) => Event::Output,
            _ => Event::Record,
        }
    }

    /// A number for the value of `field` at a vertex.
    pub fn value(&self, vertex: u32, field: &Field) -> u32 {
        let field = self.machine.symbols.fields().position(|known| known == field);
        field.map_or(0, |field| self.points[vertex as usize][field])
    }

    pub fn packet(&self, vertex: u32) -> Packet {
        self.machine.packet(&self.points[vertex as usize])
    }
}
