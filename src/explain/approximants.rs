//! The bars under the slider: the likeliest outcomes of each approximant and of the limit.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use serde::Serialize;

use super::measures::{Limit, Measures};
use super::values::{Legend, Number, Rest, Set};
use crate::kernel::{Dist, HistorySet};

const MOST_ROWS: usize = 18;
/// The rows that a distribution gets if it must be cut short in any case.
const SAMPLE_ROWS: usize = 10;

/// One position of the slider.
#[derive(Serialize)]
pub(super) struct Stop {
    /// None for the limit.
    n: Option<usize>,
    /// The length to which the limit had to be restricted.
    up_to: Option<usize>,
    is_limit: bool,
    rows: Vec<Row>,
    rest: Option<Rest>,
}

#[derive(Serialize)]
struct Row {
    set: Set,
    p: Number,
    /// The mass of the same set in the limit.
    limit: Option<Number>,
}

pub(super) fn section(measures: &Measures, legend: &mut Legend) -> Vec<Stop> {
    // Where all outcomes fit, each stop has the same rows, and only the bars move.
    let all: BTreeSet<_> = measures.chain().flat_map(|(_, mu)| mu.support()).collect();
    let fixed = (all.len() <= MOST_ROWS).then_some(all);
    let mut stop = |n, up_to: Option<usize>, mu: &Dist| {
        let (shown, rest): (BTreeSet<&HistorySet>, _) = match &fixed {
            Some(all) if up_to.is_none() => (all.clone(), None),
            _ => {
                let mut outcomes: Vec<_> = mu.iter().collect();
                outcomes.sort_by_key(|(_, p)| Reverse(*p));
                let rest =
                    outcomes.split_off(if mu.len() > MOST_ROWS { SAMPLE_ROWS } else { mu.len() });
                let rest = Rest::of(rest.into_iter().map(|(_, p)| p));
                (outcomes.into_iter().map(|(set, _)| set).collect(), rest)
            }
        };
        let row = |set| Row {
            set: legend.set(set),
            p: (&mu.weight(set)).into(),
            limit: measures.whole().map(|limit| (&limit.weight(set)).into()),
        };
        let rows = shown.into_iter().map(row).collect();
        Stop { n, up_to, is_limit: measures.whole() == Some(mu), rows, rest }
    };
    let mut stops: Vec<_> = measures.chain().map(|(n, mu)| stop(n, None, mu)).collect();
    if let Limit::UpTo(max, mu) = &measures.limit {
        stops.push(stop(None, Some(*max), mu));
    }
    stops
}
