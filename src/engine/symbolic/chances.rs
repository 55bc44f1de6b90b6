//! How likely each output is, for programs that keep at most one packet in flight.

use dashu_ratio::RBig;
use rustc_hash::FxHashSet;

use super::diagram::{Edge, Op};
use super::machine::{END, Machine, Mode, Sight};
use super::points::{Point, UNKNOWN};
use super::{Outcome, Stop, Trip, attempt};
use crate::Limits;
use crate::engine::weighted::{Step, Weighted};
use crate::kernel::{Budget, Field, Packet, Program, Result};

/// A state of the explicit automaton of a machine.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum State {
    /// About to spell the packet.
    Arrived(Point),
    /// About to take a step of this matrix.
    Leaving(Edge, Point),
}

impl<'a> Machine<'a> {
    fn station(&self, point: &[u32]) -> super::machine::Station {
        self.stations[point[self.diagrams.label as usize] as usize]
    }

    /// The explicit automaton of all that `starts` can reach.
    fn unfold(&mut self, starts: Vec<State>) -> Outcome<Weighted<'a>> {
        let (limits, budget) = (self.diagrams.limits, self.diagrams.budget);
        let step = |state: &State| -> Outcome<Step<State>> {
            match state {
                State::Arrived(point) => {
                    let mut seen = point.clone();
                    self.hidden.ones().for_each(|field| seen[field] = 0);
                    budget.spend(8 * seen.iter().filter(|value| **value != 0).count())?;
                    let ends = point[self.diagrams.label as usize] == END;
                    let next =
                        (!ends).then(|| State::Leaving(self.station(point).onward, point.clone()));
                    Ok(Step::Spells(self.packet(&seen), next))
                }
                State::Leaving(matrix, point) => {
                    let outputs = self.diagrams.outputs(*matrix, point)?;
                    let arrive = |(point, chance): (Point, RBig)| match self.station(&point) {
                        station if station.records => (vec![State::Arrived(point)], chance),
                        station => (vec![State::Leaving(station.onward, point)], chance),
                    };
                    Ok(Step::Silent(outputs.into_iter().map(arrive).collect()))
                }
            }
        };
        let explored = Weighted::explore(starts, step, limits, budget)?;
        Ok(explored.expect("each step leaves one state").0)
    }

    /// Points that stand for all packets: a field is left unknown while no run depends on it.
    fn cases(&mut self, starts: [Edge; 2]) -> Outcome<Vec<Point>> {
        let (mut cases, mut settled) = (Vec::new(), FxHashSet::default());
        let mut todo = vec![vec![UNKNOWN; self.hidden.len()]];
        while let Some(point) = todo.pop() {
            self.diagrams
                .budget
                .hold(cases.len() + todo.len(), settled.len() * (1 + point.len() / 16))?;
            match self.follow(starts, &point, &mut settled) {
                Ok(moves) => cases.extend(moves.then_some(point)),
                Err(Stop::Asks(field)) => {
                    todo.extend((0..self.symbols.size(field)).rev().map(|value| {
                        let mut case = point.clone();
                        case[field as usize] = value;
                        case
                    }))
                }
                Err(stop) => return Err(stop),
            }
        }
        Ok(cases)
    }

    /// Follows every run from `point`, and says whether there is one. From the `settled` points, no
    /// run asks for a field.
    fn follow(
        &mut self,
        starts: [Edge; 2],
        point: &Point,
        settled: &mut FxHashSet<Point>,
    ) -> Outcome<bool> {
        let mut todo: Vec<(Edge, Point)> = starts.map(|start| (start, point.clone())).into();
        let (mut seen, mut moves) = (FxHashSet::default(), false);
        while let Some((matrix, point)) = todo.pop() {
            self.diagrams.spend(16 + point.len() / 8)?;
            self.diagrams.limits.admit_states(seen.len(), "states of one packet's run")?;
            for (next, _) in self.diagrams.outputs(matrix, &point)? {
                moves = true;
                if !settled.contains(&next) && seen.insert(next.clone()) {
                    todo.push((self.station(&next).onward, next));
                }
            }
        }
        settled.extend(seen);
        Ok(moves)
    }

    /// The predicate of the inputs on which a matrix with no label but [`END`] is not certain.
    fn uncertain(&mut self, matrix: Edge) -> Outcome<Edge> {
        let possible = self.diagrams.positive(matrix)?;
        let shortfall = self.diagrams.difference(possible, matrix)?;
        self.diagrams.domain(shortfall)
    }

    /// Whether all the packets of a predicate have the same values in the fields that the programs
    /// read. They then take the same way on the same coins.
    fn is_one_case(&mut self, packets: Edge, programs: [&Program; 2]) -> Outcome<bool> {
        if packets.is_zero() {
            return Ok(true);
        }
        let reads = &self.uses(programs[0])?.reads | &self.uses(programs[1])?.reads;
        let (d, mut alike) = (&mut self.diagrams, Edge::IDENTITY);
        let [point, _] = d.some_entry(packets);
        for field in reads.ones().rev() {
            alike = d.test(field as u32, point[field], alike);
        }
        Ok(d.combine(Op::Minus, packets, alike)?.is_zero())
    }

    /// An output that is likelier under the first matrix, with its chance under each.
    fn excess(&mut self, [lower, upper]: [Edge; 2]) -> Outcome<Option<(Trip, [RBig; 2])>> {
        let difference = self.diagrams.difference(lower, upper)?;
        let excess = self.diagrams.positive(difference)?;
        if excess.is_zero() {
            return Ok(None);
        }
        let entry = self.diagrams.some_entry(excess);
        let trip = Trip { input: self.packet(&entry[0]), output: self.packet(&entry[1]).into() };
        Ok(Some((trip, [self.diagrams.entry(lower, &entry)?, self.diagrams.entry(upper, &entry)?])))
    }
}

/// The cases, after the same with 0 for each unknown field if they are few. Where those show a
/// difference too, it is found on them, and they make a plainer witness.
fn with_plain_first(cases: Vec<Point>) -> Vec<Point> {
    let plain = |point: &Point| point.iter().map(|v| if *v == UNKNOWN { 0 } else { *v }).collect();
    let few = cases.iter().filter(|_| cases.len() <= 256);
    few.map(plain).chain(cases.iter().cloned()).collect()
}

/// The automaton of `program` on each of some packets, if it keeps at most one in flight.
pub(in crate::engine) fn run<'a>(
    program: &Program,
    packets: &[Packet],
    (sight, mode): (Sight<'a>, Mode),
    limits: &'a Limits,
    budget: &'a Budget,
) -> Result<Option<Weighted<'a>>> {
    attempt(|| {
        let mut machine = Machine::new(&[program], packets, sight, limits, budget);
        let start = machine.start(program, mode)?;
        let starts =
            packets.iter().map(|packet| State::Leaving(start, machine.point(packet))).collect();
        machine.unfold(starts)
    })
}

/// Two programs on every single packet.
pub(in crate::engine) enum Chances<'a> {
    /// For each side, an output that it makes likelier than the other does, if there is one, with
    /// its chance under that side and under the other.
    Decided([Option<(Trip, [RBig; 2])>; 2]),
    /// Packets that stand for all, and an automaton that starts with each in one program and then
    /// in the other.
    Automaton(Vec<Packet>, Weighted<'a>),
}

/// Two programs that each keep at most one packet in flight; and for each, whether it is below the
/// other on all inputs if it is so on every single packet.
pub(in crate::engine) fn compare_chances<'a>(
    programs: [&Program; 2],
    (modulo, mode): (&'a [Field], Mode),
    limits: &'a Limits,
    budget: &'a Budget,
) -> Result<Option<(Chances<'a>, [bool; 2])>> {
    attempt(|| {
        let mut machine =
            Machine::new(&programs, [], Sight { modulo, ..Sight::default() }, limits, budget);
        let [left, right] = [machine.start(programs[0], mode)?, machine.start(programs[1], mode)?];
        if machine.stations.len() == 1 {
            let uncertain = [machine.uncertain(left)?, machine.uncertain(right)?];
            let both = machine.diagrams.combine(Op::And, uncertain[0], uncertain[1])?;
            let excess = [machine.excess([left, right])?, machine.excess([right, left])?];
            return Ok((Chances::Decided(excess), [machine.is_one_case(both, programs)?; 2]));
        }
        let mut lifts = [false; 2];
        for (lifts, start) in lifts.iter_mut().zip([left, right]) {
            let moves = machine.diagrams.domain(start)?;
            *lifts = machine.is_one_case(moves, programs)?;
        }
        let cases = with_plain_first(machine.cases([left, right])?);
        let starts =
            cases.iter().flat_map(|point| [left, right].map(|m| State::Leaving(m, point.clone())));
        let automaton = machine.unfold(starts.collect())?;
        Ok((
            Chances::Automaton(
                cases.iter().map(|point| machine.packet(point)).collect(),
                automaton,
            ),
            lifts,
        ))
    })
}
