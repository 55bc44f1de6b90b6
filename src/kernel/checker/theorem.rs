//! The checker, and the type that only it can make.
//!
//! Sound by `accepted_certificate_is_true` in Theorems.v.

use super::{fact, logic::theory};
use crate::kernel::error::require;
use crate::kernel::{Budget, Certificate, Proof, Result, Statement};

/// A statement that [`check`] has accepted. There is no other way to get one.
///
/// ```
/// use probnetkat::kernel::{Statement, Theorem};
/// fn read(theorem: Theorem) -> Statement { theorem.statement().clone() }
/// ```
///
/// It cannot be built,
///
/// ```compile_fail,E0423
/// use probnetkat::kernel::{Statement, Theorem};
/// fn forge(statement: Statement) -> Theorem { Theorem(statement) }
/// ```
///
/// changed,
///
/// ```compile_fail,E0616
/// use probnetkat::kernel::{Statement, Theorem};
/// fn forge(theorem: &mut Theorem, statement: Statement) { theorem.0 = statement }
/// ```
///
/// or read from a file:
///
/// ```compile_fail,E0277
/// use probnetkat::kernel::Theorem;
/// fn forge(text: &str) -> Theorem { serde_json::from_str(text).unwrap() }
/// ```
#[derive(Clone, Debug)]
pub struct Theorem(Statement);

impl Theorem {
    /// What has been certified.
    pub fn statement(&self) -> &Statement {
        &self.0
    }
}

/// The certificate's statement as a theorem, if its proof is right.
pub fn check(certificate: &Certificate, budget: &Budget) -> Result<Theorem> {
    let one = |statement: &Statement, proof: &Proof| match (statement, proof) {
        (Statement::Theory { theorems }, Proof::Derivation(derivation)) => {
            theory::check(theorems, derivation, budget)
        }
        _ => fact::establish(statement, proof, budget),
    };
    fact::judge(certificate, |statement, proof| match (statement, proof) {
        (Statement::All { statements }, Proof::All(proofs)) => {
            let paired = !proofs.is_empty() && statements.len() == proofs.len();
            require(paired, "each of one or more statements needs one proof")?;
            statements.iter().zip(proofs).try_for_each(|(statement, proof)| one(statement, proof))
        }
        _ => one(statement, proof),
    })?;
    Ok(Theorem(certificate.statement.clone()))
}
