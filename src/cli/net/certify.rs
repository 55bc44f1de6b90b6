//! `--certify` for the figures of one scheme.

use std::path::Path;

use super::report::Outcome;
use crate::cli::Context;
use crate::engine::loops::LoopQuery;
use crate::kernel::{Certificate, ErrorKind, Packet, Result, Statement};

/// Has the kernel check the figures of `outcome`, if it has a certificate, and writes that to
/// `path`. The revisits, and then the approximants, are left out if they are too large to certify.
pub(in crate::cli) fn save(outcome: &Outcome, path: &Path, context: &Context) -> Result<()> {
    let Some(figures) = &outcome.analysis.certificate else { return Ok(()) };
    let Statement::Network(network) = &figures.statement else {
        unreachable!("a model's statement")
    };
    let note = |text: &str| context.remark("note", format_args!("{}: {text}", outcome.name));
    if outcome.analysis.offered.contains(&None) {
        note("the certificate leaves out the offered loads that are infinite");
    }
    let fits = |what: &str, saved: Result<()>| match saved {
        Err(error) if matches!(error.kind(), ErrorKind::Limit(_)) => {
            note(&format!("the certificate leaves out the {what}: {error}"));
            Ok(false)
        }
        saved => saved.map(|()| true),
    };

    if let Some(hazards) = &outcome.hazards {
        let (start, switch) = (Packet::default(), LoopQuery::default().switch);
        let revisits = context.engine.certify_revisits(
            &network.program,
            &[(&start, &hazards.revisits)],
            &switch,
        );
        let both = revisits
            .map(|revisits| Certificate::all([figures.clone()].into_iter().chain(revisits)));
        if fits("revisits", both.and_then(|both| context.save_certificate(&both, path)))? {
            return Ok(());
        }
    }
    if network.stages.len() > 1 && fits("approximants", context.save_certificate(figures, path))? {
        return Ok(());
    }
    let mut limit = network.clone();
    limit.stages.retain(|stage| stage.n.is_none());
    context
        .save_certificate(&Certificate::new(Statement::Network(limit), figures.proof.clone()), path)
}
