//! Certificates of the probabilities of loss and of a revisit.
//!
//! The kernel knows nothing of revisits. What it checks is the chance that the program with the
//! [monitor](super::monitor) has an output.

use super::monitor::watch;
use super::{Fate, LoopQuery, Revisits, alone};
use crate::Engine;
use crate::kernel::{Amount, Certificate, Dist, Error, ErrorKind, Expectations, Field, HistorySet};
use crate::kernel::{Kind, Packet, Program, Query, Rational, Result, Sign};
use crate::tree::mentions;

fn claim(table: &mut Expectations, packet: &Packet, n: Option<u32>, chance: &Rational) {
    table.push(Dist::dirac(alone(packet)), n, vec![Amount::Finite(chance.clone())]);
}

impl Engine {
    /// A certificate, for [`Self::check`], of the probabilities that [`Self::loops`] has found.
    pub fn certify_loops(
        &self,
        program: &Program,
        fates: &[Fate],
        query: &LoopQuery,
    ) -> Result<Certificate> {
        let nothing = Query::Is(Box::new(Query::NonEmpty), Sign::Equal, Rational::zero());
        let mut losses = Expectations::new(program.clone(), vec![nothing]);
        for fate in fates {
            fate.undelivered
                .iter()
                .for_each(|chance| claim(&mut losses, &fate.packet, None, chance));
        }
        if losses.rows.is_empty() {
            let cause = "no probability of loss was computed, so there is nothing to certify";
            return Err(Error::new(ErrorKind::Unbounded, cause));
        }
        let revisits: Vec<_> = fates.iter().map(|fate| (&fate.packet, &fate.revisits)).collect();
        let revisits = self.certify_revisits(program, &revisits, &query.switch)?;
        Ok(Certificate::all([self.certify_expectations(&losses)?].into_iter().chain(revisits)))
    }

    /// A certificate of the probabilities of a revisit, unless none was computed.
    pub(crate) fn certify_revisits(
        &self,
        program: &Program,
        revisits: &[(&Packet, &Revisits)],
        switch: &Field,
    ) -> Result<Option<Certificate>> {
        let mut table = Expectations::new(Program::skip(), vec![Query::NonEmpty]);
        for (packet, Revisits { approximants, limit, .. }) in revisits {
            (0..)
                .zip(approximants)
                .for_each(|(n, chance)| claim(&mut table, packet, Some(n), chance));
            limit.iter().for_each(|chance| claim(&mut table, packet, None, chance));
        }
        table.program = watch(program, &packets(&table), switch);
        (!table.rows.is_empty()).then(|| self.certify_expectations(&table)).transpose()
    }
}

/// The packets on which `table` runs its program.
fn packets(table: &Expectations) -> Vec<Packet> {
    let histories =
        table.rows.iter().flat_map(|row| row.input.support()).flat_map(HistorySet::iter);
    histories.map(|history| history.head().clone()).collect()
}

/// The field whose revisits `table` counts, if it is about `program` with a monitor.
pub(crate) fn monitored_field(program: &Program, table: &Expectations) -> Option<Field> {
    /// Each field that is tried costs a copy of the program.
    const TRIED: usize = 64;
    let Kind::Seq(factors) = table.program.kind() else { return None };
    let flagged =
        matches!(factors.last()?.kind(), Kind::Test(f, _) if f.as_str().ends_with("_flag"));
    let single = |a: &HistorySet| a.len() == 1 && a.iter().all(|history| history.len() == 1);
    if !flagged || !table.rows.iter().all(|row| row.input.support().all(single)) {
        return None;
    }
    let (packets, fields) = (packets(table), mentions([program]).into_keys());
    let mut fields = [LoopQuery::default().switch].into_iter().chain(fields).take(TRIED);
    fields.find(|field| watch(program, &packets, field) == table.program)
}
