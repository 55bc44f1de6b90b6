//! Numbers and sets in the form in which the script shows them.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::kernel::{History, HistorySet, Rational};
use crate::syntax::decimal;

/// A number as the scripts show it. Like that of a page, its JSON is not a stable format.
#[derive(Debug, Serialize)]
pub struct Number {
    /// The fraction, unless it has hundreds of digits.
    exact: Option<String>,
    /// Starts with `≈` if it is rounded.
    decimal: String,
    /// For lengths and positions only.
    value: f64,
}

impl From<&Rational> for Number {
    fn from(r: &Rational) -> Self {
        let rounded = decimal(r, 12).trim_start_matches('≈').parse();
        Self {
            exact: (r.numer().bits() + r.denom().bits() <= 1000).then(|| r.to_string()),
            decimal: decimal(r, 4),
            value: rounded.map_or(0.0, |value: f64| value.min(f64::MAX)),
        }
    }
}

#[derive(Serialize)]
pub(super) struct Set {
    /// Equal sets have the same id.
    id: usize,
    size: usize,
    /// The numbers of its first histories.
    members: Vec<usize>,
}

/// What a list or a picture leaves out.
#[derive(Serialize)]
pub(super) struct Rest {
    count: usize,
    mass: Number,
}

impl Rest {
    /// The things that have these masses, if there are any.
    pub fn of<'a>(masses: impl IntoIterator<Item = &'a Rational>) -> Option<Self> {
        let masses: Vec<_> = masses.into_iter().cloned().collect();
        let count = masses.len();
        (count > 0).then(|| Self { count, mass: (&masses.into_iter().sum::<Rational>()).into() })
    }
}

/// Numbers the histories and sets of a page, so that a history has one short name throughout.
#[derive(Default)]
pub(super) struct Legend {
    histories: BTreeMap<History, usize>,
    sets: BTreeMap<HistorySet, usize>,
}

impl Legend {
    pub fn history(&mut self, history: &History) -> usize {
        let next = self.histories.len();
        *self.histories.entry(history.clone()).or_insert(next)
    }

    pub fn set(&mut self, set: &HistorySet) -> Set {
        const MOST_MEMBERS: usize = 12;
        let next = self.sets.len();
        Set {
            id: *self.sets.entry(set.clone()).or_insert(next),
            size: set.len(),
            members: set.iter().take(MOST_MEMBERS).map(|history| self.history(history)).collect(),
        }
    }

    /// The histories, by number.
    pub fn histories(&self) -> Vec<&History> {
        let mut all: Vec<_> = self.histories.iter().collect();
        all.sort_by_key(|(_, number)| **number);
        all.into_iter().map(|(history, _)| history).collect()
    }
}

/// `text`, or its first `most` characters and a remark that it goes on.
pub(super) fn shortened(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => {
            format!("{} … ({} more characters)", &text[..end], text[end..].chars().count())
        }
        None => text.into(),
    }
}
