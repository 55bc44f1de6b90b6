//! The moves of a Markov chain, and what can be told of it without arithmetic.

use std::collections::VecDeque;

/// For each state, its moves as (state, label). The label is usually the number of a weight.
#[derive(Default)]
pub(crate) struct Graph {
    /// Where the moves of each state end in `moves`.
    ends: Vec<usize>,
    moves: Vec<(u32, u32)>,
}

/// The strongly connected components, numbered so that no move leads to a lower one.
pub(crate) struct Components {
    pub members: Members,
    /// The component of each state.
    pub of: Vec<u32>,
}

/// The states of each component, one component after another.
pub(crate) struct Members {
    states: Vec<u32>,
    /// Where each component starts in `states`, and where the last one ends.
    bounds: Vec<u32>,
}

impl Members {
    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[u32]> {
        (0..self.len()).map(|number| &self[number])
    }
}

impl std::ops::Index<usize> for Members {
    type Output = [u32];
    fn index(&self, number: usize) -> &[u32] {
        &self.states[self.bounds[number] as usize..self.bounds[number + 1] as usize]
    }
}

impl Components {
    /// The components of the reversed graph.
    pub fn reversed(&self) -> Self {
        let Members { states, bounds } = &self.members;
        let of = self.of.iter().map(|number| self.members.len() as u32 - 1 - number).collect();
        let bounds = bounds.iter().rev().map(|bound| states.len() as u32 - bound).collect();
        Self { members: Members { states: states.iter().rev().copied().collect(), bounds }, of }
    }
}

impl Graph {
    /// Adds the next state.
    pub fn push(&mut self, moves: impl IntoIterator<Item = (u32, u32)>) {
        self.moves.extend(moves);
        self.ends.push(self.moves.len());
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn states(&self) -> std::ops::Range<u32> {
        0..self.len() as u32
    }

    #[inline]
    pub fn moves(&self, state: u32) -> &[(u32, u32)] {
        let start = state.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.moves[start..self.ends[state as usize]]
    }

    /// Every move, as (from, to, label), in the order in which they were added.
    pub fn edges(&self) -> impl Iterator<Item = (u32, u32, u32)> {
        self.states()
            .flat_map(|from| self.moves(from).iter().map(move |&(to, label)| (from, to, label)))
    }

    /// The same states, of which only the chosen keep their moves.
    pub fn only_from(&self, chosen: impl Fn(u32) -> bool) -> Self {
        let mut graph = Self::default();
        for state in self.states() {
            graph.push(if chosen(state) { self.moves(state) } else { &[] }.iter().copied());
        }
        graph
    }

    pub fn reversed(&self) -> Self {
        let mut ends = vec![0; self.len()];
        self.moves.iter().for_each(|&(to, _)| ends[to as usize] += 1);
        let mut total = 0;
        for end in &mut ends {
            (*end, total) = (total, total + *end);
        }
        let mut moves = vec![(0, 0); total];
        for (from, to, label) in self.edges() {
            moves[ends[to as usize]] = (from, label);
            ends[to as usize] += 1;
        }
        Self { ends, moves }
    }

    /// For each state, the fewest moves to a `goal`, if it can reach one.
    pub fn distances(&self, goal: impl Fn(u32) -> bool) -> Vec<Option<u32>> {
        let mut distances: Vec<_> = self.states().map(|state| goal(state).then_some(0)).collect();
        let mut queue: VecDeque<_> =
            self.states().filter(|s| distances[*s as usize].is_some()).collect();
        let back = self.reversed();
        while let Some(state) = queue.pop_front() {
            for &(from, _) in back.moves(state) {
                if distances[from as usize].is_none() {
                    distances[from as usize] = distances[state as usize].map(|d| d + 1);
                    queue.push_back(from);
                }
            }
        }
        distances
    }

    /// By Tarjan's search, which finishes a component after all those that it leads to.
    pub fn components(&self) -> Components {
        const DONE: u32 = u32::MAX;
        // For an open state, the lowest place on `open`, from 1, that it is known to reach.
        let (mut low, mut of) = (vec![0; self.len()], vec![0; self.len()]);
        let mut members = Members { states: Vec::with_capacity(self.len()), bounds: vec![0] };
        let (mut open, mut path) = (Vec::new(), Vec::new());
        for root in self.states() {
            let mut next = Some(root).filter(|root| low[*root as usize] == 0);
            loop {
                if let Some(state) = next.take() {
                    open.push(state);
                    low[state as usize] = open.len() as u32;
                    path.push((state, open.len(), self.moves(state)));
                }
                let Some((state, place, moves)) = path.last_mut() else { break };
                while let Some((&(to, _), rest)) = moves.split_first().filter(|_| next.is_none()) {
                    match low[to as usize] {
                        0 => next = Some(to),
                        reach => {
                            (low[*state as usize], *moves) = (reach.min(low[*state as usize]), rest)
                        }
                    }
                }
                if next.is_some() {
                    continue;
                } else if low[*state as usize] as usize == *place {
                    for member in open.drain(*place - 1..) {
                        (low[member as usize], of[member as usize]) = (DONE, members.len() as u32);
                        members.states.push(member);
                    }
                    members.bounds.push(members.states.len() as u32);
                }
                path.pop();
            }
        }
        Components { members, of }.reversed()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arbitrary::{Gen, below};
    use crate::property::{Case, assert_holds};

    #[test]
    fn states_share_a_component_if_each_reaches_the_other() {
        let edges = |g: &mut Gen| {
            (0..12).map(|_| (below(g, 9) as u32, below(g, 9) as u32)).collect::<Vec<_>>()
        };
        assert_holds(200, 100, edges, |edges| {
            let mut graph = Graph::default();
            (0..9).for_each(|state| {
                graph.push(edges.iter().filter(|e| e.0 == state).map(|e| (e.1, 0)))
            });
            let Components { members, of } = graph.components();
            let reaches =
                |a: u32, b: u32| graph.distances(|state| state == b)[a as usize].is_some();
            let fits = |a: u32, b: u32| {
                let (own, other) = (of[a as usize], of[b as usize]);
                members[own as usize].contains(&b) == (reaches(a, b) && reaches(b, a))
                    && (own <= other || !reaches(a, b))
            };
            Ok(Case::same(
                graph.states().all(|a| graph.states().all(|b| fits(a, b))),
                true,
                members.len() < 9,
            ))
        });
    }
}
