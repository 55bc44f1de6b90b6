//! Brings a certificate into a deduction. A comparison may come as a list of statements, or as a
//! theory with a derivation of its own, and neither of those can be a fact.

use super::prune::premises;
use crate::kernel::{Certificate, Deduction, ErrorKind, Justification, Proof, Result, Rule};
use crate::kernel::{Statement, Step, Term};

/// What a certificate has added to a deduction.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Imported {
    /// The places of its statements that are no theories, in order.
    pub facts: Vec<usize>,
    /// A step for each inequality that it shows on all inputs.
    pub steps: Vec<Step>,
}

impl Imported {
    /// The step that concludes `lower <= upper` and assumes nothing, if there is one.
    pub fn step(&self, d: &mut Deduction, lower: &Term, upper: &Term) -> Result<Option<Step>> {
        let sides = (&d.share(lower)?, &d.share(upper)?);
        let fits = |step: &Step| {
            d.sequent(*step).is_ok_and(|s| s.assumptions.is_empty() && (&s.left, &s.right) == sides)
        };
        Ok(self.steps.iter().copied().find(fits))
    }
}

/// Has `d` check the facts and steps of `certificate`.
pub fn import(d: &mut Deduction, certificate: Certificate) -> Result<Imported> {
    let (mut imported, mut todo) = (Imported::default(), vec![certificate]);
    while let Some(Certificate { format, statement, proof }) = todo.pop() {
        match (statement, proof) {
            (Statement::All { statements }, Proof::All(proofs)) => {
                let parts = statements.into_iter().zip(proofs).rev();
                todo.extend(parts.map(|(statement, proof)| Certificate {
                    format,
                    statement,
                    proof,
                }));
            }
            (Statement::Theory { .. }, Proof::Derivation(derivation)) => {
                let (facts_before, steps_before) = (d.facts().len(), d.rules().len());
                derivation.facts.into_iter().try_for_each(|fact| d.admit(fact).map(drop))?;
                for mut rule in derivation.steps {
                    let (steps, fact) = premises(&mut rule);
                    steps.into_iter().for_each(|step| *step = step.saturating_add(steps_before));
                    fact.into_iter().for_each(|fact| *fact = fact.saturating_add(facts_before));
                    d.apply(rule)?;
                }
                for reason in derivation.reasons {
                    if let Justification::Steps(steps) = reason {
                        imported.steps.extend(steps.iter().map(|s| s.saturating_add(steps_before)));
                    }
                }
            }
            (statement, proof) => {
                let fact = d.admit(Certificate { format, statement, proof })?;
                imported.facts.push(fact);
                for reversed in [false, true] {
                    match d.apply(Rule::Leaf { fact, reversed }) {
                        Err(error) if error.kind() == ErrorKind::Rejected => {}
                        step => imported.steps.push(step?),
                    }
                }
            }
        }
    }
    Ok(imported)
}
