//! Finds which packets can revisit a switch, in the graph of what a program can record.
//!
//! A program is a random union-preserving function, so a history arises with positive probability
//! exactly when some choice of branches makes it from one packet. Coins and `&` are alike here.

use std::collections::{BTreeMap, VecDeque, hash_map::Entry};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::Limits;
use crate::engine::graph::Graph;
use crate::engine::symbolic::{Event, Events};
use crate::kernel::{Budget, Field, History, Packet, Program, Result};

/// What can happen to a packet with positive probability.
pub(crate) struct Prospect {
    pub witness: Option<History>,
    /// Whether the program can output anything.
    pub deliverable: bool,
}

pub(super) fn search(
    program: &Program,
    packets: &[Packet],
    switch: &Field,
    limits: &Limits,
    budget: &Budget,
) -> Result<Vec<Prospect>> {
    let events = Events::new(program, packets, limits, budget)?;
    let place = |v: u32| (events.event(v) != Event::Start).then(|| events.value(v, switch));
    let trails =
        Trails { places: events.graph.states().map(place).collect(), graph: &events.graph, budget };
    let departs = trails.departures()?;
    let to_loop = trails.graph.distances(|vertex| departs[vertex as usize]);
    let to_output = trails.graph.distances(|vertex| events.event(vertex) == Event::Output);
    let mut exported = FxHashMap::default();
    let prospect = |&start: &u32| {
        let path = to_loop[start as usize].map(|_| trails.witness(start, &to_loop)).transpose()?;
        let packets = path.into_iter().flatten().rev();
        let packets =
            packets.map(|v| exported.entry(v).or_insert_with(|| events.packet(v)).clone());
        Ok(Prospect {
            witness: History::new(packets),
            deliverable: to_output[start as usize].is_some(),
        })
    };
    events.starts.iter().map(prospect).collect()
}

/// The graph of events, and the switch that each puts in the history.
struct Trails<'a> {
    graph: &'a Graph,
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
