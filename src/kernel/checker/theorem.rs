//! The checker, and the type that only it can make.
//!
//! Sound by `accepted_certificate_is_true` in Theorems.v.

use super::compare::couplings::labelled_semantics;
use super::{bounded, census};
use crate::kernel::ErrorKind;
use crate::kernel::error::require;
use crate::kernel::{Argument, Budget, Certificate, Checker, Error, Inequality, Proof, Relation};
use crate::kernel::{Result, Semantics, Statement};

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
    let Certificate { format, statement, proof } = certificate;
    if *format != Certificate::FORMAT {
        return Err(Error::input(format!(
            "certificate format {format} is unknown to this release"
        )));
    }
    match (statement, proof) {
        (Statement::All { statements }, Proof::All(proofs)) => {
            let paired = !proofs.is_empty() && statements.len() == proofs.len();
            require(paired, "each of one or more statements needs one proof")?;
            statements.iter().zip(proofs).try_for_each(|(s, proof)| establish(s, proof, budget))
        }
        _ => establish(statement, proof, budget),
    }
    // In a known format, what is not well formed is a wrong certificate like any other.
    .map_err(|error| match error.kind() {
        ErrorKind::Input => Error::rejected(error.to_string()),
        _ => error,
    })?;
    Ok(Theorem(statement.clone()))
}

/// Succeeds if `proof` shows `statement`, by the rule for its kind.
fn establish(statement: &Statement, proof: &Proof, budget: &Budget) -> Result<()> {
    match (statement, proof) {
        (Statement::Order { left, right, holds: true }, Proof::Coupling(coupling)) => {
            left.check_below(right, coupling)
        }
        (Statement::Order { left, right, holds: false }, Proof::Open(open)) => {
            budget.spend(open.0.len() * (left.len() + right.len()))?;
            left.check_not_below(right, open)
        }
        (Statement::Theory { theorems }, Proof::Derivation(derivation)) => {
            super::logic::theory::check(theorems, derivation, budget)
        }
        (
            &Statement::Eval { ref program, ref input, n, max_len, ref result },
            Proof::Loops(loops),
        ) => {
            let mut checker = Checker::reading(loops, Semantics { n, max_len }, budget);
            require(checker.run(program, input)? == *result, "the program has another result")
        }
        (
            Statement::Eval { program, input, n: None, max_len: None, result },
            Proof::Bounded { max_len, loops },
        ) => {
            bounded::check(program, input, *max_len, budget)?;
            let mut checker = Checker::reading(loops, Semantics::restricted(*max_len), budget);
            require(checker.run(program, input)? == *result, "the program has another result")
        }
        (
            &Statement::Compare { ref left, ref right, scope, relation },
            Proof::Comparison { loops, below, above },
        ) => {
            let claim = Inequality { programs: [left, right], scope, modulo: &[] };
            let checker = &mut Checker::reading(loops, labelled_semantics(scope), budget);
            let below = claim.by_evidence(below, checker, budget)?;
            let above = claim.reversed().by_evidence(above, checker, budget)?;
            require(Relation::of(below, above) == relation, "the evidence shows another relation")
        }
        (
            &Statement::Compare { ref left, ref right, scope, relation },
            Proof::Arguments { below, above },
        ) => {
            let claim = Inequality { programs: [left, right], scope, modulo: &[] };
            let [below, above] = directions(claim, [below, above], budget)?;
            let found = below.zip(above).map(|(below, above)| Relation::of(below, above));
            require(found == Some(relation), "the evidence shows another relation")
        }
        (
            Statement::Relate { left, right, scope, modulo, below: is_below, above: is_above },
            Proof::Arguments { below, above },
        ) => {
            let claim = Inequality { programs: [left, right], scope: *scope, modulo };
            let found = directions(claim, [below, above], budget)?;
            require(found == [*is_below, *is_above], "the evidence shows another relation")
        }
        (Statement::Census { program, input, count, tables }, Proof::Walk(states)) => {
            census::check(program, input, count, tables.as_ref(), states, budget)
        }
        (&Statement::Measure { ref program, ref input, n, max_len, ref view }, proof) => {
            let run = view.sight().run(program, input, Semantics { n, max_len });
            view.check(&run.law(proof.chains()?, budget)?, budget)
        }
        (Statement::Expect(table), proof) => table.check(proof, budget),
        (Statement::Network(figures), Proof::Walk(states)) => figures.check(states, budget),
        _ => Err(Error::rejected("this kind of proof does not fit the statement")),
    }
}

/// What the arguments show of `claim` and of its reverse.
fn directions(
    claim: Inequality<'_>,
    [below, above]: [&Option<Box<Argument>>; 2],
    budget: &Budget,
) -> Result<[Option<bool>; 2]> {
    let shown = |claim: Inequality<'_>, argument: &Option<Box<Argument>>| {
        argument.as_ref().map(|argument| claim.by_argument(argument, budget)).transpose()
    };
    Ok([shown(claim, below)?, shown(claim.reversed(), above)?])
}
