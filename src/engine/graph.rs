//! The moves of a Markov chain, and what can be told of it without arithmetic.

use std::collections::VecDeque;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

/// For each state, its moves as (state, label). The label is usually the number of a weight.
#[derive(Default)]
pub(crate) struct Graph {
    /// Where the moves of each state end in `moves`.
    ends: Vec<usize>,
    moves: Vec<(u32, u32)>,
}

/// The strongly connected components, numbered so that no move leads to a lower one.
pub(crate) struct Components {
    pub members: Vec<Vec<u32>>,
    /// The component of each state.
    pub of: Vec<u32>,
}

impl Components {
    /// The components of the reversed graph.
    pub fn reversed(&self) -> Self {
        let of = self.of.iter().map(|number| self.members.len() as u32 - 1 - number).collect();
        Self { members: self.members.iter().rev().cloned().collect(), of }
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

    pub fn components(&self) -> Components {
        let mut graph = DiGraph::<(), ()>::with_capacity(self.len(), self.moves.len());
        self.states().for_each(|_| _ = graph.add_node(()));
        self.edges().for_each(|(from, to, _)| _ = graph.add_edge(from.into(), to.into(), ()));
        let numbered = |nodes: Vec<petgraph::graph::NodeIndex>| {
            nodes.into_iter().map(|n| n.index() as u32).collect()
        };
        let members: Vec<Vec<u32>> = kosaraju_scc(&graph).into_iter().rev().map(numbered).collect();
        let mut of = vec![0; self.len()];
        for (number, states) in (0..).zip(&members) {
            states.iter().for_each(|&state| of[state as usize] = number);
        }
        Components { members, of }
    }
}
