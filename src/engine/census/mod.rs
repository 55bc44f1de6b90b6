//! Expected counts for `enter; body*; exit` on one packet, where the support may be infinite.
//!
//! The kernel's `census` gives the conditions, and says why a finite chain then suffices.

mod approximants;
mod explore;
mod limit;
mod states;

use std::collections::BTreeMap;

use dashu_ratio::RBig;

use super::Engine;
use super::walker::Stop;
use crate::kernel::{Certificate, Field, History, Packet, Program, Result, Walk};
use crate::limits::with_stack;

/// What to count.
#[derive(Clone, Default)]
pub(crate) struct CensusOptions {
    /// Break the counts down by these fields. Without, only [`Counts::count`] is computed.
    pub fields: Option<Vec<Field>>,
    /// Also count in the approximants 0 to this.
    pub approximants: Option<u32>,
    /// Also write a certificate of the limit. It is not checked here.
    pub certify: bool,
    /// Also compute [`Counts::even`]. This needs `fields`, and excludes `certify`.
    pub parity: bool,
    /// Leave out of [`Counts::hops`] the pairs that reach from one run of `enter`, `body` or `exit`
    /// into the next, so that a state need not hold the last recorded packet. It excludes `certify`.
    pub within_rounds: bool,
}

/// Expectations of one output distribution. Packets are projected on the chosen fields, and rows
/// that would be 0 are absent.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Counts {
    /// The number of histories.
    pub count: RBig,
    /// The number of histories of even length.
    pub even: RBig,
    /// The number of histories, by head.
    pub heads: BTreeMap<Packet, RBig>,
    /// The number of adjacent (older, newer) packets in the histories.
    pub hops: BTreeMap<(Packet, Packet), RBig>,
}

pub(crate) struct Census {
    /// The counts in the exact limit, or none if the number of histories has infinite expectation.
    pub limit: Option<Counts>,
    /// With `fields`, and if the body always records and the exit never does: the heads in the
    /// limit of the program without its last factor. `None` in a row is infinity.
    pub offered: Option<BTreeMap<Packet, Option<RBig>>>,
    /// The counts in each approximant that was asked for.
    pub approximants: Vec<Counts>,
    /// Whether no output has two histories, so that `count` is the probability of any output.
    pub at_most_one: bool,
    /// If it was asked for and `limit` is finite. It leaves out an `offered` with an infinite row.
    pub certificate: Option<Certificate>,
}

impl Engine {
    /// The census of `program` on `{input}`, or none if the program is not a walk of one packet:
    /// it has no star or several, an unrolling, two branches of a `&` that can both pass one
    /// packet, stages that could give the same output, or fields that need more than 128 bits.
    pub(crate) fn census(
        &self,
        program: &Program,
        input: &History,
        options: &CensusOptions,
    ) -> Result<Option<Census>> {
        self.limits.admit(program)?;
        let Some(parts) = Walk::of(program) else { return Ok(None) };
        let budget = &self.limits.budget();
        let explored = with_stack(program.depth(), || {
            explore::explore(&parts, input, options, &self.limits, budget)
        });
        let chain = match explored {
            Ok(chain) => chain,
            Err(Stop::NotAWalk) => return Ok(None),
            Err(Stop::Refused(error)) => return Err(*error),
        };
        let mut census = limit::solve(&chain, program, input, options, budget)?;
        if let Some(n) = options.approximants {
            census.approximants = approximants::count(&chain, n, budget)?;
        }
        Ok(Some(census))
    }
}
