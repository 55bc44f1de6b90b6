//! The counts in the exact limit, and their certificate.

use std::collections::BTreeMap;

use dashu_ratio::RBig;

use super::explore::WalkChain;
use super::{Census, CensusOptions, Counts};
use crate::engine::graph::{Components, Graph};
use crate::engine::number::{Lazy, Sum, export};
use crate::engine::solve;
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

    // x, the expected outputs from each state on, solves the chain backwards.
    let mut later = vec![Lazy::default(); if chain.tables { graph.len() } else { 0 }];
    if chain.tables && finite {
        let now = exits.graph.edges().map(|(state, _, w)| (state, weight(w).clone()));
        solve::solve(
            &graph.reversed(),
            &components.reversed(),
            weights,
            now,
            budget,
            |state, x| budget.spend(x.words()).map(|()| later[state as usize] = x),
        )?;
    }

    let table = |rows: usize| vec![Sum::default(); rows];
    let (mut heads, mut offered) = (table(chain.heads.len()), table(chain.heads.len()));
    let mut hops = table(chain.hops.len());
    for &(_, to, w, hop) in &chain.enter.marks {
        hops[hop as usize].add(weight(w).times(&later[to as usize]), budget)?;
    }
    let mut all_visits = vec![None; if options.certify { graph.len() } else { 0 }];
    let start = chain.enter.graph.edges().map(|(_, state, w)| (state, weight(w).clone()));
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
        for &(_, _, w, hop) in marks_from(&exits.marks, state) {
            hops[hop as usize].add(visits.times(weight(w)), budget)?;
        }
        for &(_, to, w, hop) in marks_from(&steps.marks, state) {
            let onward = weight(w).times(&later[to as usize]);
            budget.spend(visits.words() * onward.words() / 8)?;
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
        Certificate::new(statement, proof(chain, graph, all_visits, &later))
    });
    Ok(Census { limit, offered, approximants: Vec::new(), at_most_one: chain.stops, certificate })
}

fn marks_from(
    marks: &[(u32, u32, u32, u32)],
    state: u32,
) -> impl Iterator<Item = &(u32, u32, u32, u32)> {
    let first = marks.partition_point(|mark| mark.0 < state);
    marks[first..].iter().take_while(move |mark| mark.0 == state)
}

/// Whether the body can drop the packet in this state.
fn leaks(chain: &WalkChain, state: u32) -> bool {
    let moves = chain.steps.graph.moves(state);
    !moves.iter().fold(RBig::ZERO, |sum, &(_, w)| sum + &chain.weights[w]).is_one()
}

/// For each component, whether the walk stays in it for ever.
fn traps(chain: &WalkChain, Components { members, of }: &Components) -> Vec<bool> {
    let stays = |&state: &u32| {
        let moves = chain.steps.graph.moves(state);
        moves.iter().all(|&(to, _)| of[to as usize] == of[state as usize])
    };
    let trap =
        |states: &Vec<u32>| states.iter().all(stays) && !states.iter().any(|&s| leaks(chain, s));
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
fn proof(chain: &WalkChain, graph: &Graph, visits: Vec<Option<Fraction>>, later: &[Lazy]) -> Proof {
    let ranks = graph.distances(|state| visits[state as usize].is_none() || leaks(chain, state));
    let states = chain.states.iter().zip(visits).enumerate().map(|(number, (state, visits))| {
        let packets = [Some(state.head), state.last].into_iter().flatten();
        WalkState {
            state: History::new(packets.map(|bits| chain.packet(bits)))
                .expect("a state has a head"),
            outputs: visits.as_ref().and(later.get(number)).map(Lazy::export),
            visits,
            rank: ranks[number].expect("every state reaches a leak or a trap"),
        }
    });
    Proof::Walk(states.collect())
}
