//! The counts in the exact limit, and their certificate.

use std::collections::BTreeMap;

use dashu_ratio::RBig;

use super::explore::WalkChain;
use super::{Census, CensusOptions, Counts};
use crate::engine::graph::{Components, Graph};
use crate::engine::number::{Lazy, Sum, export};
use crate::engine::solve;
use crate::engine::symbols::Weights;
use crate::kernel::{Budget, Certificate, Count, Fraction, History, Hop, Packet, Program, Proof};
use crate::kernel::{Result, Statement, Tables, WalkState};

pub(super) fn solve(
    chain: &WalkChain,
    program: &Program,
    input: &History,
    options: &CensusOptions,
    budget: &Budget,
) -> Result<Census> {
    let WalkChain { steps, exits, weights, .. } = chain;
    let lazy: Vec<Lazy> = weights.0.iter().map(Lazy::from).collect();
    let weight = |number: u32| &lazy[number as usize];
    let components = &steps.graph.components();
    let trapped = traps(chain, components);
    let is_trapped = |state: u32| trapped[components.of[state as usize] as usize];
    let pruned = trapped.contains(&true).then(|| steps.graph.only_from(|state| !is_trapped(state)));
    let graph = pruned.as_ref().unwrap_or(&steps.graph);
    let finite =
        graph.states().all(|state| !is_trapped(state) || exits.graph.moves(state).is_empty());

    let start = chain.enter.graph.edges().map(|(_, state, w)| (state, weight(w).clone()));
    // Unless something is lost, each state has one output on average, and there is nothing to solve.
    let certain =
        !trapped.contains(&true) && graph.states().all(|state| has_one_sequel(chain, state));
    if !chain.tables && !options.certify {
        let count = match certain {
            _ if !finite => None,
            true => Some(sum(start.map(|(_, mass)| mass), budget)?.total(budget)?),
            false => Some(solve::reward(graph, components, weights, start, &exits.graph, budget)?),
        };
        let limit = count.map(|count| Counts { count, ..Counts::default() });
        let (offered, approximants, certificate) = Default::default();
        return Ok(Census { limit, offered, approximants, at_most_one: chain.stops, certificate });
    }

    // x, the expected outputs from each state on, solves the chain backwards.
    let mut outputs = vec![Lazy::default(); if chain.tables && !certain { graph.len() } else { 0 }];
    if !outputs.is_empty() && finite {
        let now = exits.graph.edges().map(|(state, _, w)| (state, weight(w).clone()));
        solve::solve(
            &graph.reversed(),
            &components.reversed(),
            weights,
            now,
            budget,
            |state, x| budget.spend(x.words()).map(|()| outputs[state as usize] = x),
        )?;
    }
    let one = Lazy::ONE;
    let later = |state: u32| outputs.get(state as usize).unwrap_or(&one);

    let table = |rows: usize| vec![Sum::default(); rows];
    let (mut heads, mut offered) = (table(chain.heads.len()), table(chain.heads.len()));
    let mut hops = table(chain.hops.len());
    for &(_, to, w, hop) in &chain.enter.marks {
        hops[hop as usize].add(weight(w).times(later(to)), budget)?;
    }
    let mut all_visits = vec![None; if options.certify { graph.len() } else { 0 }];
    let step_marks = Marks::new(&steps.marks, graph.len());
    let exit_marks = Marks::new(&exits.marks, graph.len());
    solve::solve(graph, components, weights, start, budget, |state, visits| {
        if is_trapped(state) {
            return Ok(());
        }
        for (table, graph) in
            [(&mut heads, Some(&exits.graph)), (&mut offered, chain.offers.as_ref())]
        {
            for &(row, w) in graph.map_or(&[][..], |graph| graph.moves(state)) {
                table[row as usize].add(visits.times(weight(w)), budget)?;
            }
        }
        for &(_, _, w, hop) in exit_marks.from(state) {
            hops[hop as usize].add(visits.times(weight(w)), budget)?;
        }
        for &(_, to, w, hop) in step_marks.from(state) {
            let onward = weight(w).times(later(to));
            if let steps @ 1.. = visits.words() * onward.words() / 8 {
                budget.spend(steps)?;
            }
            hops[hop as usize].add(visits.times(&onward), budget)?;
        }
        if options.certify {
            budget.spend(16 + 4 * visits.words())?;
            all_visits[state as usize] = Some(visits.export());
        }
        Ok(())
    })?;

    let totals = |table: Vec<Sum>| {
        table.into_iter().map(|sum| sum.total(budget)).collect::<Result<Vec<_>>>()
    };
    let limit = if finite { Some(chain.counts(totals(heads)?, totals(hops)?)) } else { None };
    let offered = totals(offered)?;
    let offered = chain.offers.as_ref().map(|offers| {
        let finite =
            chain.counts(offered, Vec::new()).heads.into_iter().map(|(at, c)| (at, Some(c)));
        let endless = offers.edges().filter(|(state, ..)| is_trapped(*state));
        finite
            .chain(endless.map(|(_, row, _)| (chain.packet(chain.heads[row as usize].0), None)))
            .collect()
    });
    let certificate = limit.as_ref().filter(|_| options.certify).map(|counts| {
        let statement = statement(program, input, options, counts, offered.as_ref());
        Certificate::new(statement, proof(chain, graph, all_visits, later))
    });
    Ok(Census { limit, offered, approximants: Vec::new(), at_most_one: chain.stops, certificate })
}

fn sum(terms: impl Iterator<Item = Lazy>, budget: &Budget) -> Result<Sum> {
    let mut sum = Sum::default();
    terms.into_iter().try_for_each(|term| sum.add(term, budget)).map(|()| sum)
}

/// The marks of some legs, by the state that they leave.
struct Marks<'a> {
    all: &'a [(u32, u32, u32, u32)],
    /// Where those of each state start, unless there are none at all.
    starts: Vec<u32>,
}

impl<'a> Marks<'a> {
    fn new(all: &'a [(u32, u32, u32, u32)], states: usize) -> Self {
        let mut starts = Vec::with_capacity(if all.is_empty() { 0 } else { states });
        for (place, &(from, ..)) in (0..).zip(all) {
            starts.resize(from as usize + 1, place);
        }
        Self { all, starts }
    }

    fn from(&self, state: u32) -> &[(u32, u32, u32, u32)] {
        let start =
            |state: u32| self.starts.get(state as usize).map_or(self.all.len(), |at| *at as usize);
        &self.all[start(state)..start(state + 1)]
    }
}

/// Whether these moves have a total weight of 1.
fn is_whole<'a>(chain: &WalkChain, moves: impl IntoIterator<Item = &'a [(u32, u32)]>) -> bool {
    let runs = moves.into_iter().flat_map(|moves| moves.chunk_by(|a, b| a.1 == b.1));
    let mut total = None;
    for run in runs {
        let weight = &chain.weights[run[0].1];
        let part = if run.len() == 1 { weight.clone() } else { weight * RBig::from(run.len()) };
        total = Some(total.map_or(part.clone(), |total| total + part));
    }
    total.is_some_and(|total| total.is_one())
}

/// Whether a state has, on average, exactly one next state or output.
fn has_one_sequel(chain: &WalkChain, state: u32) -> bool {
    match [&chain.steps, &chain.exits].map(|legs| legs.graph.moves(state)) {
        [[(_, Weights::ONE)], []] => true,
        moves => is_whole(chain, moves),
    }
}

/// Whether the body can drop the packet in this state.
fn leaks(chain: &WalkChain, state: u32) -> bool {
    !is_whole(chain, [chain.steps.graph.moves(state)])
}

/// For each component, whether the walk stays in it for ever.
fn traps(chain: &WalkChain, Components { members, of }: &Components) -> Vec<bool> {
    let stays = |&state: &u32| {
        let moves = chain.steps.graph.moves(state);
        moves.iter().all(|&(to, _)| of[to as usize] == of[state as usize])
    };
    let trap =
        |states: &[u32]| states.iter().all(stays) && !states.iter().any(|&s| leaks(chain, s));
    members.iter().map(trap).collect()
}

fn statement(
    program: &Program,
    input: &History,
    options: &CensusOptions,
    counts: &Counts,
    offered: Option<&BTreeMap<Packet, Option<RBig>>>,
) -> Statement {
    let fraction = |r: &RBig| Fraction::from(&export(r));
    let row = |at: &Packet, count: &RBig| Count { at: at.clone(), count: fraction(count) };
    let hop = |((from, to), count): (&(Packet, Packet), &RBig)| Hop {
        from: from.clone(),
        to: to.clone(),
        count: fraction(count),
    };
    let tables = options.fields.clone().map(|fields| Tables {
        fields,
        heads: counts.heads.iter().map(|(at, count)| row(at, count)).collect(),
        hops: counts.hops.iter().map(hop).collect(),
        offered: offered.and_then(|rows| {
            rows.iter().map(|(at, count)| Some(row(at, count.as_ref()?))).collect()
        }),
    });
    let (program, input) = (program.clone(), input.clone());
    Statement::Census { program, input, count: fraction(&counts.count), tables }
}

/// `graph` has no moves from the traps, and they have no `visits`.
fn proof<'a>(
    chain: &WalkChain,
    graph: &Graph,
    visits: Vec<Option<Fraction>>,
    later: impl Fn(u32) -> &'a Lazy,
) -> Proof {
    let ranks = graph.distances(|state| visits[state as usize].is_none() || leaks(chain, state));
    let states = visits.into_iter().enumerate().map(|(number, visits)| {
        let state = chain.states.get(number).expect("each state has its visits");
        let packets = [Some(state.head), state.last].into_iter().flatten();
        WalkState {
            state: History::new(packets.map(|bits| chain.packet(bits)))
                .expect("a state has a head"),
            outputs: (chain.tables && visits.is_some()).then(|| later(number as u32).export()),
            visits,
            rank: ranks[number].expect("every state reaches a leak or a trap"),
        }
    });
    Proof::Walk(states.collect())
}
