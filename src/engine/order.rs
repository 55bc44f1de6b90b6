//! Decides μ ⊑ ν by maximum flow from the outcomes of μ to their supersets among those of ν.

use std::collections::BTreeMap;

use dashu_int::UBig;
use fixedbitset::FixedBitSet;

use super::Engine;
use super::flow::Flow;
use super::number::{Lazy, common_denominator, export, import, scaled, words};
use crate::kernel::{Budget, Certificate, Dist, History, HistorySet, Move, OpenSet, Prob, Proof};
use crate::kernel::{Result, Statement};

/// Whether μ ⊑ ν, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Order {
    /// It holds: this coupling moves mass only from sets to supersets.
    Holds(Vec<Move>),
    /// It fails: μ gives this open set more mass than ν does.
    Fails(OpenSet),
}

impl Order {
    /// Whether μ ⊑ ν.
    pub fn holds(&self) -> bool {
        matches!(self, Self::Holds(_))
    }

    /// This answer as a certificate about the two distributions that it was found for.
    pub fn certificate(&self, left: &Dist, right: &Dist) -> Certificate {
        let statement =
            Statement::Order { left: left.clone(), right: right.clone(), holds: self.holds() };
        Certificate::new(
            statement,
            match self.clone() {
                Self::Holds(coupling) => Proof::Coupling(coupling),
                Self::Fails(open) => Proof::Open(open),
            },
        )
    }
}

impl Engine {
    /// Decides `left ⊑ right` in the Scott order.
    pub fn order(&self, left: &Dist, right: &Dist) -> Result<Order> {
        decide(left, right, &self.limits.budget())
    }
}

pub(super) fn decide(left: &Dist, right: &Dist, budget: &Budget) -> Result<Order> {
    let sides =
        [left, right].map(|mu| mu.iter().map(|(set, p)| (set, import(p))).collect::<Vec<_>>());
    let scale = common_denominator(sides.iter().flatten().map(|(_, p)| p), budget)?;
    budget.spend((left.len() + right.len()) * (16 + words(&scale)))?;
    let [mut lower, mut upper] =
        sides.map(|side| side.iter().map(|(set, p)| (*set, scaled(p, &scale))).collect::<Vec<_>>());

    // Mass that both give to one set counts alike in every open set, so it can stay where it is.
    let mut moves = Vec::new();
    for (set, supply) in &mut lower {
        if let Ok(j) = upper.binary_search_by(|(other, _)| other.cmp(set)) {
            let stays = UBig::min(supply.clone(), upper[j].1.clone());
            *supply -= &stays;
            upper[j].1 -= &stays;
            moves.push((*set, *set, stays));
        }
    }
    let [(lower, supply), (upper, demand)] = [lower, upper].map(|side| {
        side.into_iter().filter(|(_, mass)| !mass.is_zero()).unzip::<_, _, Vec<_>, Vec<_>>()
    });

    let flow = Flow::maximal(supersets(&lower, &upper, budget)?, supply, demand, budget)?;
    if let Some(cut) = flow.cut() {
        let cut: Vec<_> = cut.into_iter().map(|i| lower[i]).collect();
        let mut implied = FixedBitSet::with_capacity(cut.len());
        for (i, mut above) in supersets(&cut, &cut, budget)?.into_iter().enumerate() {
            above.remove(i);
            implied.union_with(&above);
        }
        return Ok(Order::Fails(OpenSet(implied.zeroes().map(|i| cut[i].clone()).collect())));
    }
    moves.extend(flow.into_moves().map(|(i, j, mass)| (lower[i], upper[j], mass)));
    moves.sort_by(|a, b| (a.0, a.1).cmp(&(b.0, b.1)));
    let entry = |(from, to, numer): (&HistorySet, &HistorySet, UBig)| {
        let p = Prob::new(export(&Lazy { numer, denom: scale.clone() }.reduced(budget)?))?;
        Ok(Move { from: from.clone(), to: to.clone(), p })
    };
    moves.into_iter().map(entry).collect::<Result<_>>().map(Order::Holds)
}

/// For each of `lower`, the members of `upper` that include it.
fn supersets(
    lower: &[&HistorySet],
    upper: &[&HistorySet],
    budget: &Budget,
) -> Result<Vec<FixedBitSet>> {
    let members = |sets: &[&HistorySet]| sets.iter().map(|set| set.len()).sum::<usize>();
    // The first term pays for the memory of the answer.
    budget.spend(
        lower.len() * upper.len() / 8
            + members(lower) * (16 + upper.len() / 2048)
            + 16 * members(upper),
    )?;
    let mut holders = BTreeMap::<&History, Vec<usize>>::new();
    for (j, set) in upper.iter().enumerate() {
        set.iter().for_each(|history| holders.entry(history).or_default().push(j));
    }
    let bits = |list: &[usize]| {
        let mut bits = FixedBitSet::with_capacity(upper.len());
        bits.extend(list.iter().copied());
        bits
    };
    // A bit set is kept only where it is no larger than the list.
    let index: BTreeMap<_, _> = holders
        .iter()
        .map(|(history, list)| {
            (*history, (&list[..], (64 * list.len() > upper.len()).then(|| bits(list))))
        })
        .collect();
    let above = |set: &&HistorySet| {
        let mut above = bits(&[]);
        above.insert_range(..);
        for history in set.iter() {
            match index.get(history) {
                Some((_, Some(holders))) => above.intersect_with(holders),
                Some((list, None)) => above.intersect_with(&bits(list)),
                None => above.clear(),
            }
        }
        above
    };
    Ok(lower.iter().map(above).collect())
}
