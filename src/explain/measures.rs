//! The distributions that a page is about: the approximants, and as much of the limit as is finite.

use std::collections::BTreeSet;

use super::request::{Request, affordable};
use crate::kernel::{Dist, ErrorKind, History, HistorySet, Result, Semantics};
use crate::{Engine, Error};

/// The last approximant, unless another is asked for or the limit is reached before it.
const DEFAULT_N: u32 = 8;
/// How often b grows, in the picture of μ|b.
pub(super) const MOST_ROWS: usize = 7;
/// The outcomes in a row of that picture.
pub(super) const MOST_CELLS: usize = 256;

pub(super) struct Measures {
    /// μ₀, μ₁, …; none for a program without a star, whose approximants all equal its limit.
    pub approximants: Vec<Dist>,
    pub limit: Limit,
}

pub(super) enum Limit {
    Whole(Dist),
    /// The limit restricted to histories of at most this many packets.
    UpTo(usize, Dist),
    Unknown,
}

impl Measures {
    pub fn new(engine: &Engine, request: &Request, notes: &mut Vec<String>) -> Result<Self> {
        let (program, input) = (&request.subject.program, request.input());
        let eval = |n, max_len| engine.eval(program, &input, Semantics { n, max_len });
        notes.extend(request.max_len.map(|max| {
            format!("The limit and its approximants are restricted to histories of length at most {max}.")
        }));

        let whole = eval(None, request.max_len);
        let limit = match affordable(whole.clone())? {
            Ok(mu) => Limit::Whole(mu),
            Err(why) => {
                let longest = input.iter().map(History::len).max().unwrap_or(0);
                let last = request.max_len.unwrap_or(usize::MAX).min(longest + 32);
                let limit = deepest_restriction(last, |max| eval(None, Some(max)))?;
                notes.push(match &limit {
                    Limit::UpTo(max, _) => format!(
                        "The exact limit {why}, so its outcomes are listed only as far as \
                         histories of length {max}."
                    ),
                    _ => format!("The exact limit {why}, so only approximants are shown."),
                });
                limit
            }
        };

        let mut measures = Self { approximants: Vec::new(), limit };
        for n in (0..=request.n.unwrap_or(DEFAULT_N)).filter(|_| program.has_star()) {
            match affordable(eval(Some(n), request.max_len))? {
                Ok(mu) => measures.approximants.push(mu),
                Err(why) => {
                    notes.push(format!("The approximants stop before n = {n}, which {why}."));
                    break;
                }
            }
            if request.n.is_none() && measures.approximants.last() == measures.whole() {
                break;
            }
        }
        match (&measures.limit, whole) {
            (Limit::Unknown, Err(error)) if measures.approximants.is_empty() => {
                Err(nothing_to_draw(error))
            }
            _ => Ok(measures),
        }
    }

    /// The exact limit, if it is known in full.
    pub fn whole(&self) -> Option<&Dist> {
        match &self.limit {
            Limit::Whole(mu) => Some(mu),
            _ => None,
        }
    }

    /// The distribution that tells most about the limit, with its n if it is an approximant.
    pub fn best(&self) -> (&Dist, Option<usize>) {
        match &self.limit {
            Limit::Whole(mu) | Limit::UpTo(_, mu) => (mu, None),
            Limit::Unknown => {
                let n = self.approximants.len() - 1;
                (&self.approximants[n], Some(n))
            }
        }
    }

    /// The rising chain: each approximant with its n, and then the limit if it is known in full.
    pub fn chain(&self) -> impl Iterator<Item = (Option<usize>, &Dist)> {
        let approximants = self.approximants.iter().enumerate().map(|(n, mu)| (Some(n), mu));
        approximants.chain(self.whole().map(|mu| (None, mu)))
    }
}

fn nothing_to_draw(error: Error) -> Error {
    match error.kind() {
        kind @ ErrorKind::Limit(name) => Error::new(
            kind,
            format!("even the first distribution is too large for a page (the limit `{name}`)"),
        ),
        _ => error,
    }
}

/// Raises the length, up to `last`, until the picture of μ|b is full or the work is too much.
fn deepest_restriction(last: usize, eval: impl Fn(usize) -> Result<Dist>) -> Result<Limit> {
    let mut deepest = Limit::Unknown;
    for max in 1..=last {
        let Ok(mu) = affordable(eval(max))? else { break };
        let lengths: BTreeSet<_> = histories([&mu]).iter().map(History::len).collect();
        let full = lengths.len() >= MOST_ROWS || mu.len() >= MOST_CELLS;
        deepest = Limit::UpTo(max, mu);
        if full {
            break;
        }
    }
    Ok(deepest)
}

/// Every history that is in some outcome.
pub(super) fn histories<'a>(measures: impl IntoIterator<Item = &'a Dist>) -> HistorySet {
    measures.into_iter().flat_map(Dist::support).flat_map(HistorySet::iter).cloned().collect()
}
