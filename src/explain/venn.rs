//! μ(B_a) and μ(A_ab) for every basis that the reader can pick, and the matrices between them.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;

use super::measures::Measures;
use super::request::{Request, affordable};
use super::values::{Legend, Number};
use crate::Engine;
use crate::kernel::{Basis, Dist, History, HistorySet, Matrix, Rational, Result, Semantics};

/// The histories on offer.
pub(super) const MOST_CANDIDATES: usize = 6;
/// The histories in a basis: a Venn picture has three circles.
const CIRCLES: usize = 3;

#[derive(Serialize)]
pub(super) struct Venn {
    candidates: Vec<usize>,
    /// The n of each distribution that `bases` measures; None for the limit.
    stops: Vec<Option<usize>>,
    bases: Vec<Measured>,
    /// E and E⁻¹, for a basis of 0, 1, 2 and 3 histories.
    matrices: Vec<[Vec<Vec<String>>; 2]>,
}

#[derive(Serialize)]
struct Measured {
    histories: Vec<usize>,
    /// X = μ(B_a) and Y = μ(A_ab), at each stop.
    vectors: Vec<[Vec<Number>; 2]>,
}

/// The histories that make the best picture: uncertain ones first, then short, then likely.
pub(super) fn candidates(mu: &Dist) -> Vec<History> {
    let mut chances = BTreeMap::<&History, Rational>::new();
    for (set, p) in mu.iter() {
        for history in set.iter() {
            let chance = chances.entry(history).or_default();
            *chance = &*chance + p;
        }
    }
    let mut ranked: Vec<_> = chances.iter().collect();
    ranked.sort_by_cached_key(|(h, p)| (**p == Rational::one(), h.len(), Reverse(*p)));
    ranked.into_iter().take(MOST_CANDIDATES).map(|(history, _)| History::clone(history)).collect()
}

pub(super) fn section(
    engine: &Engine,
    request: &Request,
    measures: &Measures,
    candidates: &[History],
    legend: &mut Legend,
    notes: &mut Vec<String>,
) -> Result<Venn> {
    let pool: HistorySet = candidates.iter().cloned().collect();
    let mut stops: Vec<_> = measures.chain().map(|(n, mu)| (n, mu.restrict(&pool))).collect();
    if measures.whole().is_none() {
        // Longer histories do not matter to these open sets, so even this limit is exact.
        let longest = pool.iter().map(History::len).max().unwrap_or(0);
        let semantics = Semantics::restricted(longest.min(request.max_len.unwrap_or(longest)));
        match affordable(engine.eval(&request.subject.program, &request.input(), semantics))? {
            Ok(mu) => stops.push((None, mu.restrict(&pool))),
            Err(why) => notes.push(format!("The limit on the Venn picture's basis {why}.")),
        }
    }

    let mut bases = Vec::new();
    for choice in (0..1usize << candidates.len()).filter(|c| c.count_ones() as usize <= CIRCLES) {
        let chosen = candidates.iter().enumerate().filter(|(i, _)| choice >> i & 1 == 1);
        let basis = Basis::new(chosen.map(|(_, history)| history.clone()))?;
        let vectors = |(_, mu): &(_, Dist)| {
            [basis.scott(mu), basis.cantor(mu)].map(|v| v.iter().map(Number::from).collect())
        };
        bases.push(Measured {
            histories: basis.histories().iter().map(|history| legend.history(history)).collect(),
            vectors: stops.iter().map(vectors).collect(),
        });
    }
    let entries = |m: Matrix| {
        let row = |a| (0..m.size()).map(|c| m.get(a, c).to_string()).collect();
        (0..m.size()).map(row).collect()
    };
    Ok(Venn {
        candidates: candidates.iter().map(|history| legend.history(history)).collect(),
        stops: stops.iter().map(|(n, _)| *n).collect(),
        bases,
        matrices: (0..=CIRCLES)
            .map(|k| [Matrix::e(k), Matrix::e_inverse(k)].map(entries))
            .collect(),
    })
}
