//! Two distributions in the subset lattice, with the coupling or the open set that orders them.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use serde::Serialize;

use super::measures::{Measures, histories};
use super::request::affordable;
use super::values::{Legend, Number, Rest, Set};
use crate::engine::Order;
use crate::kernel::{Basis, Dist, HistorySet, Rational, Result};
use crate::{Engine, Error};

const MOST_NODES: usize = 20;
const MOST_IN_A_ROW: usize = 8;
const MOST_MOVES: usize = 24;
/// Up to this many histories, all their subsets are drawn.
const WHOLE_LATTICE: usize = 3;

/// The coupling that carries one member of the chain into the next. None stands for the limit.
#[derive(Serialize)]
pub(super) struct Step {
    from: Option<usize>,
    to: Option<usize>,
    diagram: Diagram,
}

#[derive(Serialize)]
pub(super) struct Diagram {
    /// Smaller sets come first.
    nodes: Vec<Node>,
    /// The pairs of nodes a ⊂ c that have no node between them.
    covers: Vec<[usize; 2]>,
    moves: Vec<Arrow>,
    /// The moves of the coupling that are not drawn.
    other_moves: Option<Rest>,
    /// The outcomes of the lower and of the upper distribution that are not drawn.
    other_outcomes: [Option<Rest>; 2],
}

#[derive(Serialize)]
struct Node {
    set: Set,
    /// Its mass in the lower and in the upper distribution.
    mass: [Number; 2],
    /// The same for B_a, which holds this set a and all its supersets, drawn or not.
    mass_above: [Number; 2],
    /// The nodes in B_a.
    above: Vec<usize>,
    /// Whether it is in the open set that separates the two.
    open: bool,
}

#[derive(Serialize)]
struct Arrow {
    from: usize,
    to: usize,
    p: Number,
}

/// The sets that are drawn.
#[derive(Clone, Default)]
pub(super) struct Frame(BTreeSet<HistorySet>);

impl Frame {
    /// The whole lattice or else all the outcomes, if that fits; otherwise nothing yet.
    pub fn around(measures: &[&Dist]) -> Self {
        let all = histories(measures.iter().copied());
        if all.len() <= WHOLE_LATTICE
            && let Ok(basis) = Basis::new(all.iter().cloned())
        {
            return Self(basis.subsets().collect());
        }
        let mut frame = Self::default();
        let fits = measures.iter().flat_map(|mu| mu.support()).all(|set| frame.admit(&[set]));
        if fits { frame } else { Self::default() }
    }

    /// Adds all of `sets` if there is room for them, and otherwise none.
    fn admit(&mut self, sets: &[&HistorySet]) -> bool {
        let new: BTreeSet<_> = sets.iter().copied().filter(|set| !self.0.contains(set)).collect();
        let row =
            |size| self.0.iter().chain(new.iter().copied()).filter(|s| s.len() == size).count();
        let fits = self.0.len() + new.len() <= MOST_NODES
            && new.iter().all(|set| row(set.len()) <= MOST_IN_A_ROW);
        if fits {
            self.0.extend(new.into_iter().cloned());
        }
        fits
    }
}

impl Diagram {
    /// Draws `order`, once the kernel has checked it. Room goes first to mass that moves or lies in
    /// the open set, and then to the heaviest.
    pub fn new(
        mut frame: Frame,
        [lower, upper]: [&Dist; 2],
        order: &Order,
        legend: &mut Legend,
    ) -> Result<Self> {
        let (mut moves, mut other_moves) = (Vec::new(), Vec::new());
        let in_open = |set: &HistorySet| matches!(order, Order::Fails(open) if open.contains(set));
        match order {
            Order::Holds(coupling) => {
                lower.check_below(upper, coupling)?;
                let mut coupling: Vec<_> = coupling.iter().collect();
                coupling.sort_by_key(|m| (m.from == m.to, Reverse(&*m.p)));
                for m in coupling {
                    match moves.len() < MOST_MOVES && frame.admit(&[&m.from, &m.to]) {
                        true => moves.push(m),
                        false => other_moves.push(&*m.p),
                    }
                }
            }
            Order::Fails(open) => {
                lower.check_not_below(upper, open)?;
                let mut outcomes: Vec<_> = lower.iter().chain(upper.iter()).collect();
                outcomes.sort_by_cached_key(|(set, p)| (!in_open(set), Reverse(*p)));
                for set in outcomes.into_iter().map(|(set, _)| set).chain(&open.0) {
                    frame.admit(&[set]);
                }
            }
        }

        let sets: Vec<_> = frame.0.iter().collect();
        let index = |set: &HistorySet| sets.partition_point(|other| *other < set);
        let above: Vec<Vec<usize>> = (sets.iter())
            .map(|a| (0..sets.len()).filter(|&c| a.is_subset(sets[c])).collect())
            .collect();
        let between =
            |a: usize, c: usize| above[a].iter().filter(|&&b| above[b].contains(&c)).count();
        let pairs = above.iter().enumerate().flat_map(|(a, cs)| cs.iter().map(move |&c| [a, c]));
        let both = |of: &dyn Fn(&Dist) -> Rational| [lower, upper].map(|mu| (&of(mu)).into());
        let node = |(set, above): (&&HistorySet, &Vec<usize>)| Node {
            set: legend.set(set),
            mass: both(&|mu| mu.weight(set)),
            mass_above: both(&|mu| mu.scott(set)),
            above: above.clone(),
            open: in_open(set),
        };
        Ok(Self {
            nodes: sets.iter().zip(&above).map(node).collect(),
            covers: pairs.filter(|&[a, c]| between(a, c) == 2).collect(),
            moves: (moves.iter())
                .map(|m| Arrow { from: index(&m.from), to: index(&m.to), p: (&*m.p).into() })
                .collect(),
            other_moves: Rest::of(other_moves),
            other_outcomes: [lower, upper].map(|mu| {
                Rest::of(mu.iter().filter(|(set, _)| !frame.0.contains(set)).map(|(_, p)| p))
            }),
        })
    }
}

/// The steps of the chain in which some mass moves.
pub(super) fn section(
    engine: &Engine,
    measures: &Measures,
    legend: &mut Legend,
    notes: &mut Vec<String>,
) -> Result<Vec<Step>> {
    let chain: Vec<_> = measures.chain().collect();
    let shared = Frame::around(&chain.iter().map(|(_, mu)| *mu).collect::<Vec<_>>());
    let mut steps = Vec::new();
    let pairs = chain.iter().zip(chain.iter().skip(1));
    for (&(from, lower), &(to, upper)) in pairs.filter(|((_, lower), (_, upper))| lower != upper) {
        let name = from.map_or("the limit".into(), |n| format!("n = {n}"));
        let order = match affordable(engine.order(lower, upper))? {
            Ok(order) if order.holds() => order,
            Ok(_) => return Err(Error::rejected(format!("the chain does not rise after {name}"))),
            Err(why) => {
                notes.push(format!("The couplings stop at {name}: the next one {why}."));
                break;
            }
        };
        let frame =
            if shared.0.is_empty() { Frame::around(&[lower, upper]) } else { shared.clone() };
        steps.push(Step {
            from,
            to,
            diagram: Diagram::new(frame, [lower, upper], &order, legend)?,
        });
    }
    Ok(steps)
}
