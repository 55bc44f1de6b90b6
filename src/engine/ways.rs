//! The ways to run a program on one input, and the order in which to try them.

use std::collections::BTreeMap;

use super::Engine;
use super::eval::{Evaluator, unbounded};
use super::graph::Graph;
use super::race::Method;
use super::symbolic::{self, Mode, Sight};
use super::weighted::Weighted;
use crate::kernel::{Automaton, Budget, Cut, Dist, ErrorKind, Field, History, HistorySet, Kind};
use crate::kernel::{Packet, Program, Result, Semantics, State};
use crate::limits::{recurse, with_stack};

/// A way to run a program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    /// Push an explicit distribution on sets through it. This suits every program.
    Sets,
    /// Compile it to diagrams. This suits programs without choice, or with one packet in flight.
    Diagrams(Mode),
}

impl Way {
    /// The ways that may suit `p`, the likeliest to be quick first. Only `in_the_limit` is there a
    /// loop to leave open.
    pub fn of(p: &Program, in_the_limit: bool) -> Vec<Self> {
        let mut modes = vec![Mode::Chances];
        if !p.has_choice() {
            modes.insert(0, Mode::Possible);
        } else if p.has_star() && in_the_limit {
            modes.insert(0, Mode::OpenChances);
        }
        let mut ways: Vec<Self> = modes.into_iter().map(Self::Diagrams).collect();
        ways.insert(usize::from(is_wide(p)), Self::Sets);
        ways
    }
}

/// Whether `p` has so many fields that a list of its packets is likely to be long.
pub(super) fn is_wide(p: &Program) -> bool {
    fn exceeds<'p>(p: &'p Program, fields: &mut Vec<&'p Field>) -> bool {
        match p.kind() {
            Kind::Set(field, _) | Kind::Test(field, _) => {
                fields.extend((!fields.contains(&field)).then_some(field));
                fields.len() > 8
            }
            kind => recurse(|| kind.children().any(|q| exceeds(q, fields))),
        }
    }
    exceeds(p, &mut Vec::new())
}

impl Engine {
    /// The first answer that `method` gives on one of the ways for `p`.
    pub(super) fn any_way<T>(
        &self,
        p: &Program,
        in_the_limit: bool,
        method: impl Fn(&Self, Way) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let method = &method;
        let methods: Vec<_> = Way::of(p, in_the_limit)
            .into_iter()
            .map(|way| move |e: &Self| method(e, way))
            .collect();
        let methods: Vec<Method<'_, T>> = methods.iter().map(|method| method as _).collect();
        with_stack(p.depth(), || self.race(p.size(), &methods))
    }

    /// ⟦p⟧(a), if `way` suits them.
    pub(super) fn law(
        &self,
        way: Way,
        p: &Program,
        a: &HistorySet,
        cut: &Cut,
        budget: &Budget,
    ) -> Result<Option<Dist>> {
        let Semantics { n, max_len } = cut.semantics;
        let sight = Sight { n, ..Sight::default() };
        match (way, Vec::from_iter(a.iter().take(2)).as_slice()) {
            (Way::Sets, _) => match Evaluator::new(p, cut.clone(), &self.limits, budget).run(a) {
                Err(error) if error.kind() == ErrorKind::Unbounded => {
                    let longest = longest_output(p, a, budget)?.ok_or_else(unbounded)?;
                    Evaluator::new(p, Semantics::restricted(longest), &self.limits, budget)
                        .run(a)
                        .map(Some)
                }
                law => law.map(Some),
            },
            (Way::Diagrams(Mode::Possible), _) if p.has_dup() => Ok(None),
            (Way::Diagrams(Mode::Possible), _) => {
                let image = symbolic::image(p, &cut.semantics.cut(a), sight, &self.limits, budget)?;
                Ok(image.map(Dist::dirac))
            }
            (Way::Diagrams(mode), [history]) => {
                let run = self.follow(p, history, (sight, mode), budget)?;
                run.map(|run| run.law(history, max_len)).transpose()
            }
            _ => Ok(None),
        }
    }

    /// The automaton of `p` on the head of `history`, if it keeps at most one packet in flight.
    pub(super) fn follow<'a>(
        &'a self,
        p: &Program,
        history: &History,
        how: (Sight<'a>, Mode),
        budget: &'a Budget,
    ) -> Result<Option<Weighted<'a>>> {
        symbolic::run(p, std::slice::from_ref::<Packet>(history.head()), how, &self.limits, budget)
    }
}

/// The most packets in a possible output of `p` on `input`, or none if there is no most.
pub(super) fn longest_output(
    p: &Program,
    input: &HistorySet,
    budget: &Budget,
) -> Result<Option<usize>> {
    let mut automaton = Automaton::new(&[], budget);
    let start = automaton.add(p)?;
    let starts = input.iter().map(|history| State(start, history.clone()));
    let mut states: Vec<State> = [State::done()].into_iter().chain(starts).collect();
    let mut numbers: BTreeMap<State, u32> = states.iter().cloned().zip(0..).collect();
    let mut graph = Graph::default();
    while let Some(state) = states.get(graph.len()).cloned() {
        let next = automaton.letters([state])?.into_values().flatten();
        graph.push(next.map(|state| {
            let number = numbers.entry(state).or_insert_with_key(|state| {
                states.push(state.clone());
                states.len() as u32 - 1
            });
            (*number, 0)
        }));
        budget.hold(0, 8 * states.len())?;
    }
    // Later components come first, so each state that has an output finds those of its successors.
    let (live, mut longest) = (graph.distances(|state| state == 0), vec![0; graph.len()]);
    let components = graph.components();
    for &state in components.members.iter().rev().flatten() {
        for &(to, _) in graph.moves(state).iter().filter(|(to, _)| live[*to as usize].is_some()) {
            if components.of[to as usize] == components.of[state as usize] {
                return Ok(None);
            }
            longest[state as usize] = longest[state as usize].max(longest[to as usize] + 1);
        }
    }
    Ok(Some(longest.into_iter().max().unwrap_or(0)))
}
