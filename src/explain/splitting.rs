//! μ|b along a growing b: each outcome splits into those that the new histories tell apart.

use serde::Serialize;

use super::measures::{Limit, MOST_CELLS, MOST_ROWS, Measures, histories};
use super::values::{Legend, Number, Set};
use crate::kernel::{Dist, History, HistorySet, Rational};

#[derive(Serialize)]
pub(super) struct Splitting {
    /// The approximant that is μ here, if the limit is not known.
    n: Option<usize>,
    /// The first row is that of b = ∅.
    rows: Vec<Row>,
    /// Whether the last row is all of μ.
    complete: bool,
}

#[derive(Serialize)]
struct Row {
    /// The histories that this b has and the last had not.
    added: Set,
    /// |b|.
    size: usize,
    /// The greatest mass of a cell.
    largest: Number,
    /// The outcomes of μ|b, in the order of their parents.
    cells: Vec<Cell>,
}

#[derive(Serialize)]
struct Cell {
    set: Set,
    p: Number,
    /// The cell of the row above that this is a part of.
    parent: usize,
}

/// The histories added, and the restriction to all so far.
type Level = (HistorySet, Dist);

pub(super) fn section(measures: &Measures, legend: &mut Legend) -> Splitting {
    let (mu, n) = measures.best();
    let levels = levels(mu);
    let complete = !matches!(measures.limit, Limit::UpTo(..))
        && levels.last().is_some_and(|(_, last)| last == mu);
    let (mut rows, mut size, mut parents) = (Vec::new(), 0, vec![HistorySet::empty()]);
    for (added, restricted) in &levels {
        let parent = |set: &HistorySet| {
            let before = set.difference(added);
            parents.iter().position(|p| *p == before).expect("restrictions compose")
        };
        let mut cells: Vec<_> = restricted.iter().map(|(set, p)| (parent(set), set, p)).collect();
        cells.sort();
        size += added.len();
        let largest = cells.iter().map(|(_, _, p)| *p).max();
        rows.push(Row {
            size,
            largest: largest.unwrap_or(&Rational::one()).into(),
            cells: (cells.iter())
                .map(|&(parent, set, p)| Cell { set: legend.set(set), p: p.into(), parent })
                .collect(),
            added: legend.set(added),
        });
        parents = cells.into_iter().map(|(_, set, _)| set.clone()).collect();
    }
    Splitting { n, rows, complete }
}

/// b grows by all the histories of one length, or else in equal parts, or else by one history:
/// the first of these that gives a few rows.
fn levels(mu: &Dist) -> Vec<Level> {
    const FEW: usize = 4;
    let all: Vec<History> = histories([mu]).iter().cloned().collect();
    let along = |parts: &mut dyn Iterator<Item = &[History]>| {
        let mut b = HistorySet::empty();
        let level = |part: &[History]| {
            let added = part.iter().cloned().collect();
            b = b.union(&added);
            (added, mu.restrict(&b))
        };
        let levels = [&[][..]].into_iter().chain(parts.take(MOST_ROWS)).map(level);
        levels.take_while(|(_, restricted)| restricted.len() <= MOST_CELLS).collect::<Vec<_>>()
    };
    let enough = |levels: Vec<Level>| (levels.len() >= FEW).then_some(levels);
    enough(along(&mut all.chunk_by(|g, h| g.len() == h.len())))
        .or_else(|| enough(along(&mut all.chunks(all.len().div_ceil(MOST_ROWS).max(1)))))
        .unwrap_or_else(|| along(&mut all.chunks(1)))
}
