//! The traffic that a network offers to its links, where that is infinite.

use crate::Engine;
use crate::kernel::{Amount, Certificate, Dist, Expectations, Field, HistorySet, Link};
use crate::kernel::{NetworkFigures, Program, Query, Result, Walk, Weight};

/// The walk `program` without its last factor. Its outputs are what the walk offers.
pub(crate) fn offered_by(program: &Program) -> Option<Program> {
    let Walk { enter, body, offer, .. } = Walk::of(program)?;
    let factors = [enter, body.star(), offer?];
    Some(Program::seq(factors.into_iter().filter(|factor| *factor != Program::skip())))
}

impl Engine {
    /// A certificate that each link whose offered load `figures` leaves out of the limit is offered
    /// infinitely many packets, unless there is no such link.
    pub(crate) fn certify_endless_offers(
        &self,
        figures: &NetworkFigures,
    ) -> Result<Option<Certificate>> {
        let (sw, pt) = (Field::new("sw")?, Field::new("pt")?);
        let entries = |link: &Link| {
            let tests = [(&sw, &link.from), (&pt, &link.port)]
                .map(|(f, v)| Program::test(f.clone(), v.clone()));
            Query::Sum(Weight::Matches(Program::seq(tests)))
        };
        let limits = figures.stages.iter().filter(|stage| stage.n.is_none());
        let links = limits.flat_map(|limit| figures.links.iter().flatten().zip(&limit.links));
        let queries: Vec<_> =
            links.filter(|(_, t)| t.offered.is_none()).map(|(link, _)| entries(link)).collect();
        let Some(program) = offered_by(&figures.program).filter(|_| !queries.is_empty()) else {
            return Ok(None);
        };
        // Each link has a proof, and so a copy of the program, of its own.
        self.limits.admit_size(program.size().saturating_mul(10 * queries.len() as u64))?;
        let values = vec![Amount::Infinite; queries.len()];
        let mut table = Expectations::new(program, queries);
        table.push(Dist::dirac(HistorySet::initial()), None, values);
        self.certify_expectations(&table).map(Some)
    }
}
