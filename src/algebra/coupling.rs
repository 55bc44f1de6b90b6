//! Finds a coupling of two terms' outcomes.
//!
//! A chance is a polynomial in the weight variables. Written over the products of each `r` and
//! `1 - r` to one degree, which are never negative, it is a list of numbers, and each place of that
//! list is a flow problem of its own.

use std::collections::{BTreeMap, VecDeque};

use super::letters::Pairing;
use crate::kernel::{Chance, Deduction, Field, Prob, Rational, Result, Rule, Step, Sum, Term};

/// How far the degree is raised in search of coefficients that can be coupled.
const EXTRA_DEGREES: usize = 2;

/// Derives `left <= right` by making their choices, and pairing the outcomes.
pub(super) fn below(
    d: &mut Deduction,
    left: &Term,
    right: &Term,
    pairing: &mut Pairing,
) -> Result<Option<Step>> {
    let sums = [d.outcomes(left)?, d.outcomes(right)?];
    let mut degrees = BTreeMap::<Field, usize>::new();
    for (_, monomial) in sums.iter().flat_map(Sum::keys) {
        for run in monomial.chunk_by(Field::eq) {
            let degree = degrees.entry(run[0].clone()).or_default();
            *degree = run.len().max(*degree);
        }
    }
    let mut edges = Edges { pairing, known: BTreeMap::new() };
    for _ in 0..=if degrees.is_empty() { 0 } else { EXTRA_DEGREES } {
        if let Some(moves) = couple(d, &sums, &degrees, &mut edges)? {
            let (left, right) = (left.clone(), right.clone());
            return d.apply(Rule::Coupling { left, right, moves }).map(Some);
        }
        degrees.values_mut().for_each(|degree| *degree += 1);
    }
    Ok(None)
}

/// A factor r^`heads` · (1 − r)^`tails` of a product.
struct Factor<'a> {
    name: &'a Field,
    heads: usize,
    tails: usize,
}

fn couple(
    d: &mut Deduction,
    sums: &[Sum<Term>; 2],
    degrees: &BTreeMap<Field, usize>,
    edges: &mut Edges,
) -> Result<Option<Vec<(Chance, Step)>>> {
    let count = degrees.values().fold(1usize, |count, degree| count.saturating_mul(degree + 1));
    let mut moves = Vec::new();
    for mut index in 0..count {
        d.budget().spend(50 * (1 + degrees.len()) * (sums[0].len() + sums[1].len()))?;
        let product = Vec::from_iter(degrees.iter().map(|(name, degree)| {
            let heads = index % (degree + 1);
            index /= degree + 1;
            Factor { name, heads, tails: degree - heads }
        }));
        let [supply, demand] = sums.each_ref().map(|sum| coefficients(sum, &product));
        if supply.iter().chain(&demand).any(|(_, r)| r.is_negative()) {
            return Ok(None);
        }
        let Some(flow) = transport(d, supply, demand, edges)? else { return Ok(None) };
        for (mut amount, step) in flow {
            // A coefficient can exceed 1, and a weight cannot.
            while !amount.is_zero() {
                d.budget().spend(200)?;
                let part = amount.clone().min(Rational::one());
                amount = &amount - &part;
                moves.push((weight(Prob::new(part)?, &product), step));
            }
        }
    }
    Ok(Some(moves))
}

type Amounts = Vec<(Term, Rational)>;

/// The coefficients of `product` in the chances of the outcomes, without zeros.
fn coefficients(sum: &Sum<Term>, product: &[Factor]) -> Amounts {
    let mut totals = BTreeMap::<Term, Rational>::new();
    for ((outcome, monomial), r) in sum {
        let share = product.iter().fold(r.clone(), |share, Factor { name, heads, tails }| {
            let power = monomial.iter().filter(|x| x == name).count();
            heads.checked_sub(power).map_or_else(Rational::zero, |k| share * binomial(k, *tails))
        });
        let total = totals.entry(outcome.clone()).or_default();
        *total = &*total + &share;
    }
    totals.into_iter().filter(|(_, r)| !r.is_zero()).collect()
}

/// The orders of `a` heads and `b` tails.
fn binomial(a: usize, b: usize) -> Rational {
    (1..=a).fold(Rational::one(), |count, i| count * Rational::new(b + i, i))
}

fn weight(constant: Prob, product: &[Factor]) -> Chance {
    product.iter().fold(constant.into(), |weight, Factor { name, heads, tails }| {
        let r = Chance::Variable((*name).clone());
        [vec![r.clone(); *heads], vec![r.complement(); *tails]]
            .concat()
            .into_iter()
            .fold(weight, Chance::times)
    })
}

/// Which outcomes are in order. Each answer is a search, so it is sought only when a flow needs it.
struct Edges<'a, 'b, 'c> {
    pairing: &'a mut Pairing<'b, 'c>,
    known: BTreeMap<(Term, Term), Option<Step>>,
}

impl Edges<'_, '_, '_> {
    fn step(&mut self, d: &mut Deduction, from: &Term, to: &Term) -> Result<Option<Step>> {
        d.budget().spend(20)?;
        let key = (from.clone(), to.clone());
        if let Some(step) = self.known.get(&key) {
            return Ok(*step);
        }
        let step = self.pairing.below(d, from, to)?;
        self.known.insert(key, step);
        Ok(step)
    }
}

/// For a sender and a receiver, the amount and the step.
type Flow = BTreeMap<(usize, usize), (Rational, Step)>;

/// Sends all of `supply` to `demand` along edges, if that can be done.
fn transport(
    d: &mut Deduction,
    supply: Amounts,
    mut demand: Amounts,
    edges: &mut Edges,
) -> Result<Option<Vec<(Rational, Step)>>> {
    let mut flow = Flow::new();
    for (source, (_, amount)) in supply.iter().enumerate() {
        let mut unsent = amount.clone();
        while !unsent.is_zero() {
            let Some(route) = route(d, source, [&supply, &demand], &flow, edges)? else {
                return Ok(None);
            };
            let undone = || route.windows(2).map(|pair| (pair[0].0, pair[1].1));
            let lack = &mut demand[route[0].1].1;
            let amount =
                undone().map(|edge| &flow[&edge].0).fold(&unsent, Ord::min).min(lack).clone();
            (unsent, *lack) = (&unsent - &amount, &*lack - &amount);
            for edge in undone() {
                flow.entry(edge).and_modify(|(sent, _)| *sent = &*sent - &amount);
            }
            for &(i, j, step) in &route {
                let (sent, _) = flow.entry((i, j)).or_insert((Rational::zero(), step));
                *sent = &*sent + &amount;
            }
        }
    }
    Ok(Some(flow.into_values().collect()))
}

/// A shortest way from `source` to a receiver with room, as its edges from the last to the first.
/// Each sender but the source gives up flow to the receiver of the edge after its own.
fn route(
    d: &mut Deduction,
    source: usize,
    [supply, demand]: [&Amounts; 2],
    flow: &Flow,
    edges: &mut Edges,
) -> Result<Option<Vec<(usize, usize, Step)>>> {
    // The edge by which each receiver was reached, and the receiver by which each sender was.
    let mut receivers = BTreeMap::<usize, (usize, usize, Step)>::new();
    let (mut senders, mut todo) = (BTreeMap::from([(source, None)]), VecDeque::from([source]));
    while let Some(i) = todo.pop_front() {
        d.budget().spend(4 * demand.len())?;
        let mut order = Vec::from_iter((0..demand.len()).filter(|j| !receivers.contains_key(j)));
        order.sort_by_key(|j| (demand[*j].1.is_zero(), demand[*j].0 != supply[i].0));
        for j in order {
            let Some(step) = edges.step(d, &supply[i].0, &demand[j].0)? else { continue };
            receivers.insert(j, (i, j, step));
            if !demand[j].1.is_zero() {
                let earlier = |(i, ..): &(usize, usize, Step)| senders[i].map(|j| receivers[&j]);
                return Ok(Some(std::iter::successors(Some((i, j, step)), earlier).collect()));
            }
            d.budget().spend(flow.len())?;
            for (&(k, to), (sent, _)) in flow {
                if to == j && !sent.is_zero() && !senders.contains_key(&k) {
                    senders.insert(k, Some(j));
                    todo.push_back(k);
                }
            }
        }
    }
    Ok(None)
}
