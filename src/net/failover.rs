//! Local fast failover: a switch sees which of its own links are down, and avoids them.
//!
//! The links' states are drawn afresh at each hop and forgotten after it, so their coins and the
//! switch's choice come to one choice, whose weights are worked out here.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use dashu_ratio::RBig;

use crate::engine::number::{cost, import};
use crate::kernel::{Budget, Prob, Result};

/// One way to forward a packet, which is taken in proportion to its share.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Branch {
    /// 0 for the scheme's own choices. A later tier is for when all earlier links are down.
    pub tier: u8,
    /// 0 delivers.
    pub port: u64,
    /// The path that remains after this link, if it was chosen at ingress; otherwise 0.
    pub label: u32,
    pub share: u64,
}

/// At each hop, each link of the switch is down with one probability, independently of all else; a
/// link that has failed is always down. The switch chooses among the scheme's next hops that are
/// up, in their usual proportions. If none is, it takes a [`Backup`], and without one it drops.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failover {
    /// The probability that a link is down.
    pub down: Prob,
    /// The other links that a switch may take.
    pub backup: Backup,
}

/// The links that a switch takes, uniformly, when all of the scheme's next hops are down. A packet
/// that was on a path chosen at ingress starts afresh at the next switch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Backup {
    /// No others.
    None,
    /// Those to a neighbour that is no farther from the destination.
    Near,
    /// Those first, and then those to any neighbour that can reach the destination.
    #[default]
    Any,
}

impl Failover {
    /// Failover with [`Backup::Any`].
    pub fn new(down: Prob) -> Self {
        Self { down, backup: Backup::default() }
    }

    /// The probability of each of an action's branches, and then that of a drop.
    pub(super) fn chances(&self, branches: &[Branch], budget: &Budget) -> Result<Vec<RBig>> {
        let (down, mut reached, mut chances) = (import(&self.down), RBig::ONE, Vec::new());
        for tier in branches.chunk_by(|a, b| a.tier == b.tier) {
            let links: Vec<_> = tier.chunk_by(|a, b| a.port == b.port).collect();
            let shares: Vec<u64> =
                links.iter().map(|link| link.iter().map(|b| b.share).sum()).collect();
            let mut by_share = BTreeMap::<u64, RBig>::new();
            for (i, link) in links.iter().enumerate() {
                let each = match by_share.entry(shares[i]) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => {
                        new.insert(&reached * chance_a_share(&shares, i, &down, budget)?)
                    }
                };
                chances.extend(link.iter().map(|branch| &*each * RBig::from(branch.share)));
            }
            reached = links.iter().fold(reached, |reached, _| reached * &down);
        }
        chances.push(reached);
        Ok(chances)
    }
}

/// The probability that `link` is up and chosen, over its share. It is chosen with its share of the
/// shares of all the links that are up.
fn chance_a_share(shares: &[u64], link: usize, down: &RBig, budget: &Budget) -> Result<RBig> {
    let up = RBig::ONE - down;
    let mut totals = BTreeMap::from([(shares[link], up.clone())]);
    for (_, share) in shares.iter().enumerate().filter(|(other, _)| *other != link) {
        for (total, chance) in std::mem::take(&mut totals).into_iter().filter(|(_, c)| !c.is_zero())
        {
            budget.spend(64 + 4 * cost(&chance))?;
            *totals.entry(total).or_default() += &chance * down;
            *totals.entry(total + share).or_default() += chance * &up;
        }
    }
    totals.into_iter().try_fold(RBig::ZERO, |sum, (total, chance)| {
        budget.spend(cost(&sum)).map(|()| sum + chance / RBig::from(total))
    })
}
