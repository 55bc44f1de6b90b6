//! `--certify` for the figures of one scheme.

use std::path::Path;

use super::report::Outcome;
use crate::cli::Context;
use crate::engine::loops::LoopQuery;
use crate::kernel::{Certificate, Error, ErrorKind, Packet, Result, Statement};

/// Has the kernel check the figures of `outcome`, if it has a certificate, and writes that to
/// `path`. What is too large to certify is left out, with a note, as long as the limit remains.
pub(in crate::cli) fn save(outcome: &Outcome, path: &Path, context: &Context) -> Result<()> {
    let Some(figures) = &outcome.analysis.certificate else { return Ok(()) };
    let Statement::Network(network) = &figures.statement else {
        unreachable!("a model's statement")
    };
    let engine = &context.engine;
    let leave_out = |what: &str, error: Error| match error.kind() {
        ErrorKind::Limit(_) => {
            let text = format_args!("{}: the certificate leaves out {what}: {error}", outcome.name);
            context.remark("note", text);
            Ok(None)
        }
        _ => Err(error),
    };
    let (start, switch) = (Packet::default(), LoopQuery::default().switch);
    let revisits = outcome.hazards.as_ref().map_or(Ok(None), |hazards| {
        engine.certify_revisits(&network.program, &[(&start, &hazards.revisits)], &switch)
    });
    let revisits = revisits.or_else(|error| leave_out("the revisits", error))?;
    let endless = engine
        .certify_endless_offers(network)
        .or_else(|error| leave_out("the infinite loads", error))?;

    // The parts, in the order in which they are given up from the end.
    let mut parts = vec![("the approximants", figures.clone())];
    parts.extend(endless.map(|part| ("the infinite loads", part)));
    parts.extend(revisits.map(|part| ("the revisits", part)));
    while parts.len() > usize::from(network.stages.len() == 1) {
        let all = Certificate::all(parts.iter().map(|(_, part)| part.clone()));
        let Err(error) = context.save_certificate(&all, path) else { return Ok(()) };
        leave_out(parts.pop().expect("there is a part").0, error)?;
    }
    let mut limit = network.clone();
    limit.stages.retain(|stage| stage.n.is_none());
    context
        .save_certificate(&Certificate::new(Statement::Network(limit), figures.proof.clone()), path)
}
