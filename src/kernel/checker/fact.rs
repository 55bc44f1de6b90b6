//! Which rule checks which statement about single programs. A theory cites only these, so no
//! theorem can rest on itself.
//!
//! Sound by `accepted_certificate_is_true` in Theorems.v.

use super::compare::couplings::labelled_semantics;
use super::{bounded, census};
use crate::kernel::error::require;
use crate::kernel::{Argument, Budget, Certificate, Checker, Error, ErrorKind, Inequality, Proof};
use crate::kernel::{Relation, Result, Semantics, Statement};

/// Succeeds if the certificate's format is known, and `rule` accepts its statement and proof.
pub(super) fn judge(
    Certificate { format, statement, proof }: &Certificate,
    rule: impl FnOnce(&Statement, &Proof) -> Result<()>,
) -> Result<()> {
    if *format != Certificate::FORMAT {
        return Err(Error::input(format!(
            "certificate format {format} is unknown to this release"
        )));
    }
    // In a known format, what is not well formed is a wrong certificate like any other.
    rule(statement, proof).map_err(|error| match error.kind() {
        ErrorKind::Input => Error::rejected(error.to_string()),
        _ => error,
    })
}

/// Succeeds if `proof` shows `statement`, by the rule for its kind. A theory or a list has none here.
pub(super) fn establish(statement: &Statement, proof: &Proof, budget: &Budget) -> Result<()> {
    match (statement, proof) {
        (Statement::Order { left, right, holds: true }, Proof::Coupling(coupling)) => {
            left.check_below(right, coupling)
        }
        (Statement::Order { left, right, holds: false }, Proof::Open(open)) => {
            budget.spend(open.0.len() * (left.len() + right.len()))?;
            left.check_not_below(right, open)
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
