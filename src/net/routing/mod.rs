//! The routing schemes, as forwarding tables.

mod paths;
mod raecke;
mod tables;

use std::str::FromStr;

use crate::kernel::{Error, Program, Result};
use crate::syntax::diagnostic::nearest;
pub(super) use tables::{Repair, Tables};

/// How switches forward. Under each built-in scheme, a switch delivers a packet that has reached
/// its destination, and drops one whose destination it cannot reach.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// The first next hop on a shortest path.
    Spf,
    /// At each switch, uniform over the links on a shortest path.
    Ecmp,
    /// At ingress, uniform over the `k` shortest simple paths.
    Ksp {
        /// From 1 to [`Scheme::MAX_K`].
        k: usize,
    },
    /// At each switch, the first hop of a uniform choice among its `k` shortest simple paths.
    Multi {
        /// From 1 to [`Scheme::MAX_K`].
        k: usize,
    },
    /// At ingress, Räcke's distribution over paths.
    Raecke {
        /// The seed of the random trees.
        seed: u64,
        /// The number of trees, from 1 to [`Scheme::MAX_TREES`].
        trees: usize,
    },
    /// At each switch, uniform over all its links.
    Walk,
    /// A program that reads `sw`, `dst` and `src`, and sets `pt` to the port of a link, or to 0 to
    /// deliver. It may keep state in other fields, but must not copy the packet, record it or loop.
    Custom(Program),
}

impl Scheme {
    /// The most paths that `ksp` and `multi` take.
    pub const MAX_K: usize = 256;

    /// The most trees that `raecke` takes.
    pub const MAX_TREES: usize = 1024;

    /// The six built-in schemes, with k = 2, and 64 trees from the seed 0.
    pub const ALL: [Self; 6] = [
        Self::Spf,
        Self::Ecmp,
        Self::Ksp { k: 2 },
        Self::Multi { k: 2 },
        Self::Raecke { seed: 0, trees: 64 },
        Self::Walk,
    ];

    /// Its name on the command line.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Spf => "spf",
            Self::Ecmp => "ecmp",
            Self::Ksp { .. } => "ksp",
            Self::Multi { .. } => "multi",
            Self::Raecke { .. } => "raecke",
            Self::Walk => "walk",
            Self::Custom(_) => "custom",
        }
    }

    fn validate(&self) -> Result<()> {
        let (what, count, most) = match *self {
            Self::Ksp { k } | Self::Multi { k } => ("k", k, Self::MAX_K),
            Self::Raecke { trees, .. } => ("the number of trees", trees, Self::MAX_TREES),
            _ => return Ok(()),
        };
        match (1..=most).contains(&count) {
            true => Ok(()),
            false => Err(Error::input(format!("{what} is {count}, and must be from 1 to {most}"))),
        }
    }
}

impl FromStr for Scheme {
    type Err = Error;

    /// The member of [`Self::ALL`] with this name.
    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim().to_lowercase().replace('ä', "ae");
        Self::ALL.into_iter().find(|scheme| scheme.name() == name).ok_or_else(|| {
            let names = Self::ALL.map(|scheme| scheme.name());
            let hint = nearest(&name, names).map(|near| format!(" (did you mean `{near}`?)"));
            let (hint, names) = (hint.unwrap_or_default(), names.join(", "));
            Error::input(format!("there is no scheme `{text:.40}`{hint}; the schemes are {names}"))
        })
    }
}
