//! Diagrams at single packets. A *point* has the number of a value for each field, and a label.

use dashu_ratio::RBig;

use super::diagram::{Diagrams, Edge};
use super::{Outcome, Stop};
use crate::engine::number::cost;

/// The values of the fields, and then the label.
pub(super) type Point = Vec<u32>;

/// A value that is in no diagram.
pub(super) const UNLISTED: u32 = u32::MAX - 1;

/// A value that has not been chosen. Following it where that matters is [`Stop::Asks`].
pub(super) const UNKNOWN: u32 = u32::MAX - 2;

impl Diagrams<'_> {
    /// The input and the output of an entry that is not 0, in a matrix that is not. Its input
    /// prefers 0 to a listed value, and that to [`UNLISTED`].
    pub fn some_entry(&self, mut edge: Edge) -> [Point; 2] {
        let [mut from, mut to] = [(); 2].map(|()| vec![0; self.label as usize + 1]);
        while edge.node != 0 {
            let field = self.field(edge);
            let view = self.view(edge, field);
            let mut inputs = [0].into_iter().chain(view.inputs()).chain([UNLISTED]);
            let found = inputs.find_map(|input| Some((input, view.row(input).next()?)));
            (from[field as usize], (to[field as usize], edge)) =
                found.expect("a node has an entry");
        }
        [from, to]
    }

    /// One entry of a matrix.
    pub fn entry(&mut self, mut edge: Edge, [from, to]: &[Point; 2]) -> Outcome<RBig> {
        let mut weight = edge.weight;
        self.spend(2 * from.len())?;
        for (field, (from, to)) in (0..).zip(from.iter().zip(to)) {
            let next = self.view(edge, field).row(*from).find(|(output, _)| output == to);
            edge = next.map_or(Edge::ZERO, |(_, later)| later);
            weight = self.numbers.times(weight, edge.weight);
        }
        Ok(self.numbers.get(weight).clone())
    }

    /// The outputs of one input, with their weights.
    pub fn outputs(&mut self, edge: Edge, input: &[u32]) -> Outcome<Vec<(Point, RBig)>> {
        let mut outputs = Vec::new();
        let mut todo = vec![(edge, input.to_vec(), self.numbers.get(edge.weight).clone())];
        while let Some((edge, point, weight)) = todo.pop() {
            if edge.node == 0 {
                outputs.extend((!edge.is_zero()).then_some((point, weight)));
                self.budget.hold(outputs.len(), outputs.len() * (1 + input.len() / 16))?;
                continue;
            }
            let field = self.field(edge);
            let (view, value) = (self.view(edge, field), input[field as usize]);
            if value == UNKNOWN && view.specials().next().is_some() {
                return Err(Stop::Asks(field));
            }
            for (output, later) in view.row(value) {
                self.spend(cost(&weight) + point.len() / 16)?;
                let mut point = point.clone();
                point[field as usize] = output;
                todo.push((later, point, &weight * self.numbers.get(later.weight)));
            }
        }
        outputs.reverse();
        Ok(outputs)
    }

    /// The predicate that only `point` passes.
    pub fn only(&mut self, point: &[u32]) -> Edge {
        let fields = point.iter().enumerate().rev();
        fields.fold(Edge::IDENTITY, |later, (field, value)| self.test(field as u32, *value, later))
    }
}
