//! Finds which packets can revisit a switch, in the graph of what a program can record.
//!
//! A program is a random union-preserving function, so a history arises with positive probability
//! exactly when some choice of branches makes it from one packet. Coins and `&` are alike here.

use std::collections::{BTreeMap, VecDeque, hash_map::Entry};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Prospect;
use crate::Limits;
use crate::engine::code::{Code, Compiler, Loop, Node, Op};
use crate::engine::graph::Graph;
use crate::engine::store::{Entries, get, set};
use crate::engine::symbols::{Interner, Symbols, intern};
use crate::kernel::{Budget, Field, History, Packet, Program, Result};

/// What is left to run: a node from some place in it, and then the continuation `after`. The place
/// counts the operations of a line, the parts of a sequence or the rounds of an unrolling.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Frame {
    node: u32,
    place: u32,
    after: u32,
}

/// The continuation with nothing left to run.
const HALT: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Event {
    /// The run starts with this continuation.
    Start(u32),
    /// A `dup` has recorded the packet, and this continuation follows.
    Record(u32),
    Output,
}

struct Explorer<'a> {
    code: &'a Code,
    limits: &'a Limits,
    budget: &'a Budget,
    frames: Interner<Frame>,
    packets: Interner<Entries>,
    /// The entries of all the packets.
    cells: usize,
    /// The vertices of the graph, as (event, packet).
    events: Interner<(Event, u32)>,
}

impl Explorer<'_> {
    fn frame(&mut self, node: u32, place: u32, after: u32) -> u32 {
        intern(&mut self.frames, Frame { node, place, after })
    }

    /// The events that can come next after one.
    fn successors(&mut self, (event, packet): (Event, u32)) -> Result<Vec<u32>> {
        let (Event::Start(first) | Event::Record(first)) = event else { return Ok(Vec::new()) };
        let (mut next, mut todo, mut done) =
            (Vec::new(), vec![(first, packet)], FxHashSet::default());
        while let Some((frame, packet)) = todo.pop() {
            if !done.insert((frame, packet)) {
                continue;
            } else if frame == HALT {
                next.push(intern(&mut self.events, (Event::Output, packet)));
            } else {
                next.extend(self.step(frame, packet, &mut todo)?);
            }
            let held = self.events.len().max(self.packets.len()).max(done.len());
            self.limits.admit_states(held, "states in the search for loops")?;
            self.budget.hold(0, self.frames.len() + self.cells / 8)?;
        }
        Ok(next)
    }

    /// Runs the top of a continuation. It leads to further work in `todo`, or to an event.
    fn step(&mut self, frame: u32, packet: u32, todo: &mut Vec<(u32, u32)>) -> Result<Option<u32>> {
        let (Frame { node, place, after }, code) = (self.frames[frame as usize], self.code);
        let mut parts = Vec::new();
        let then = match &code.nodes[node as usize] {
            Node::Line(ops) => return self.line(ops, frame, packet, todo),
            Node::Seq(nodes) => {
                parts.push(nodes[place as usize]);
                if place as usize + 1 < nodes.len() {
                    self.frame(node, place + 1, after)
                } else {
                    after
                }
            }
            Node::Choice(branches) => {
                parts.extend(branches.iter().map(|(_, branch)| *branch));
                after
            }
            Node::Par(branches, guards) => {
                let entries = &self.packets[packet as usize];
                guards
                    .each(&|field| get(entries, field), &mut |i| parts.push(branches[i as usize]));
                after
            }
            Node::Loop(Loop { body, bound, .. }) => {
                todo.push((after, packet));
                parts.extend(bound.is_none_or(|rounds| place < rounds).then_some(*body));
                self.frame(node, place.saturating_add(bound.is_some().into()), after)
            }
        };
        self.budget.spend(8 + 4 * parts.len())?;
        todo.extend(parts.into_iter().rev().map(|part| (self.frame(part, 0, then), packet)));
        Ok(None)
    }

    fn line(
        &mut self,
        ops: &[Op],
        frame: u32,
        packet: u32,
        todo: &mut Vec<(u32, u32)>,
    ) -> Result<Option<u32>> {
        let Frame { node, place, after } = self.frames[frame as usize];
        let mut entries = self.packets[packet as usize].clone();
        let (mut steps, mut alive, mut recorded) = (8 + entries.len(), true, None);
        for (op, next) in ops[place as usize..].iter().zip(place + 1..) {
            steps += 1;
            match *op {
                Op::Test(field, value) => alive = get(&entries, field) == value,
                Op::Keep(t) => {
                    alive = self.code.holds(t, &|field| get(&entries, field), &mut steps)
                }
                Op::Set(field, value) => set(&mut entries, field, value),
                Op::Dup if next as usize == ops.len() => recorded = Some(after),
                Op::Dup => recorded = Some(self.frame(node, next, after)),
            }
            if !alive || recorded.is_some() {
                break;
            }
        }
        self.budget.spend(steps)?;
        if !alive {
            return Ok(None);
        }
        let (size, known) = (entries.len(), self.packets.len());
        let packet = intern(&mut self.packets, entries);
        self.cells += size * (self.packets.len() - known);
        todo.extend(recorded.is_none().then_some((after, packet)));
        Ok(recorded.map(|rest| intern(&mut self.events, (Event::Record(rest), packet))))
    }
}

pub(super) fn search(
    program: &Program,
    packets: &[Packet],
    switch: &Field,
    limits: &Limits,
    budget: &Budget,
) -> Result<Vec<Prospect>> {
    let mut symbols = Symbols::default();
    let mut compiler = Compiler::new(&mut symbols, false);
    let root = compiler.program(program);
    let (code, switch) = (&compiler.finish(), symbols.field(switch));
    let (frames, interned, events) = Default::default();
    let mut explorer =
        Explorer { code, limits, budget, frames, packets: interned, cells: 0, events };
    let start = Event::Start(explorer.frame(root, 0, HALT));
    let mut starts = Vec::new();
    for packet in packets {
        let mut entries = Entries::new();
        packet.iter().map(|(f, v)| symbols.entry(f, v)).for_each(|(f, v)| set(&mut entries, f, v));
        starts.push(intern(&mut explorer.events, (start, intern(&mut explorer.packets, entries))));
    }
    let mut graph = Graph::default();
    while let Some(&event) = explorer.events.get_index(graph.len()) {
        graph.push(explorer.successors(event)?.into_iter().map(|next| (next, 0)));
    }

    let Explorer { events, packets, .. } = explorer;
    let entries = |vertex: u32| &packets[events[vertex as usize].1 as usize];
    let place = |v: u32| (events[v as usize].0 != start).then(|| get(entries(v), switch));
    let trails = Trails { places: graph.states().map(place).collect(), graph, budget };
    let departs = trails.departures()?;
    let to_loop = trails.graph.distances(|vertex| departs[vertex as usize]);
    let to_output = trails.graph.distances(|vertex| events[vertex as usize].0 == Event::Output);
    let mut exported = FxHashMap::default();
    let prospect = |start: u32| {
        let path = to_loop[start as usize].map(|_| trails.witness(start, &to_loop)).transpose()?;
        let packets = path.into_iter().flatten().rev().map(|vertex| {
            let export = || symbols.packet(entries(vertex).iter().copied());
            exported.entry(vertex).or_insert_with(export).clone()
        });
        Ok(Prospect {
            witness: History::new(packets),
            deliverable: to_output[start as usize].is_some(),
        })
    };
    starts.into_iter().map(prospect).collect()
}

/// The graph of events, and the switch that each puts in the history.
struct Trails<'a> {
    graph: Graph,
    places: Vec<Option<u32>>,
    budget: &'a Budget,
}

impl Trails<'_> {
    fn place(&self, vertex: u32) -> Option<u32> {
        self.places[vertex as usize]
    }

    /// Whether each vertex has a move to another switch from which its own can be reached again.
    fn departures(&self) -> Result<Vec<bool>> {
        let (back, component) = (self.graph.reversed(), self.graph.components().of);
        let mut by_place = BTreeMap::<u32, Vec<u32>>::new();
        for vertex in self.graph.states() {
            self.place(vertex).inspect(|place| by_place.entry(*place).or_default().push(vertex));
        }
        let (mut departs, mut marks) = (vec![false; back.len()], vec![None; back.len()]);
        for (place, mut todo) in by_place {
            // Nothing in an earlier component than all these vertices can come after one of them.
            let earliest = todo.iter().map(|vertex| component[*vertex as usize]).min();
            while let Some(vertex) = todo.pop() {
                self.budget.spend(1 + back.moves(vertex).len())?;
                for &(from, _) in back.moves(vertex) {
                    if self.place(from) == Some(place) {
                        departs[from as usize] |= self.place(vertex) != Some(place);
                    } else if Some(component[from as usize]) >= earliest
                        && marks[from as usize].replace(place) != Some(place)
                    {
                        todo.push(from);
                    }
                }
            }
        }
        Ok(departs)
    }

    /// The events after `start` on the way to the nearest departure and back to its switch, up to
    /// the first revisit among them.
    fn witness(&self, start: u32, to_loop: &[Option<u32>]) -> Result<Vec<u32>> {
        let nearer = |&vertex: &u32| {
            let less = to_loop[vertex as usize]?.checked_sub(1);
            let mut moves = self.graph.moves(vertex).iter().map(|(to, _)| *to);
            less.and_then(|_| moves.find(|to| to_loop[*to as usize] == less))
        };
        let mut path: Vec<u32> = std::iter::successors(nearer(&start), nearer).collect();
        path.extend(self.way_back(*path.last().expect("a start is no departure"))?);
        self.budget.spend(32 * path.len())?;
        let (mut seen, mut last) = (FxHashSet::default(), None);
        let revisit = path
            .iter()
            .map(|vertex| self.place(*vertex))
            .position(|place| std::mem::replace(&mut last, place) != place && !seen.insert(place));
        path.truncate(revisit.expect("the path returns to a switch") + 1);
        Ok(path)
    }

    /// The fewest events that leave the switch of a departure and return to it.
    fn way_back(&self, departure: u32) -> Result<Vec<u32>> {
        let (mut before, mut queue) = (FxHashMap::default(), VecDeque::from([departure]));
        loop {
            let vertex = queue.pop_front().expect("a departure has a way back");
            self.budget.spend(4 * self.graph.moves(vertex).len())?;
            for &(to, _) in self.graph.moves(vertex) {
                if self.place(to) != self.place(departure) {
                    if let Entry::Vacant(new) = before.entry(to) {
                        new.insert(vertex);
                        queue.push_back(to);
                    }
                } else if vertex != departure {
                    let earlier = |v: &u32| Some(before[v]).filter(|v| *v != departure);
                    let mut way: Vec<u32> = std::iter::successors(Some(vertex), earlier).collect();
                    way.reverse();
                    return Ok([way, vec![to]].concat());
                }
            }
        }
    }
}
