//! Which histories an evaluation keeps.
//!
//! A program only changes a history's head and adds to its tail. So a history that is too long, or
//! whose tail is not the start of a wanted one, can be dropped as soon as it arises.
//!
//! Sound by `cutting_each_step_is_cutting_at_the_end` in Theorems.v.

use crate::kernel::{Field, History, OpenSet, Packet, Semantics};

/// A semantics, and perhaps the only histories that will be looked for in the output.
#[derive(Clone)]
pub(crate) struct Cut {
    pub semantics: Semantics,
    /// The wanted histories, and the fields that are 0 in an output before it is compared to them.
    pub toward: Option<(Vec<History>, Vec<Field>)>,
}

impl From<Semantics> for Cut {
    fn from(semantics: Semantics) -> Self {
        Self { semantics, toward: None }
    }
}

impl Cut {
    /// Keeps all that can decide whether the limit's output, modulo some fields, lies in `open`.
    pub(crate) fn toward(open: &OpenSet, modulo: &[Field]) -> Self {
        let wanted: Vec<History> = open.0.iter().flat_map(|a| a.iter().cloned()).collect();
        let longest = wanted.iter().map(History::len).max().unwrap_or(0);
        Self { semantics: Semantics::restricted(longest), toward: Some((wanted, modulo.to_vec())) }
    }

    pub(crate) fn keeps(&self, h: &History) -> bool {
        let leads_to = |wanted: &History, modulo: &[Field]| {
            let same = |(mine, its): (&Packet, &Packet)| mine.without(modulo) == *its;
            let tail = h.iter().rev().take(h.len() - 1);
            h.len() <= wanted.len() && tail.zip(wanted.iter().rev()).all(same)
        };
        self.semantics.max_len.is_none_or(|max| h.len() <= max)
            && self.toward.as_ref().is_none_or(|(all, by)| all.iter().any(|w| leads_to(w, by)))
    }

    /// The steps that [`Self::keeps`] takes on `h`.
    pub(crate) fn cost(&self, h: &History) -> usize {
        self.toward.as_ref().map_or(0, |(wanted, _)| 4 * wanted.len() * h.len())
    }
}
