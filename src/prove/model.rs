//! Claims about one model. The engine decides them, and their verdict is read off the statement
//! that the kernel has certified.

use super::goal::{Accepted, Prover};
use super::report::{Counterexample, Outcome, Verdict};
use crate::algebra::import;
use crate::ask::Question;
use crate::engine::Limit;
use crate::kernel::{Amount, Dist, Expectations, Expected, Finding, Justification, Relation};
use crate::kernel::{Law, Result, Scope, Sign, Statement, Substitution};
use crate::syntax::theorem::{Bound, Related, Stated, TheoremItem};

/// What `finding` says of a theorem. It is open unless the finding is about that very claim.
pub(super) fn verdict(stated: &Stated, finding: &Finding) -> Verdict {
    let holds = match (stated, finding) {
        (Stated::Law(argued), Finding::Proved(law)) => (argued.law == *law).then_some(true),
        (Stated::Law(argued), Finding::Refuted(law)) => (argued.law == *law).then_some(false),
        (Stated::Related(related), Finding::Proved(law)) => {
            (outright(related) == *law).then_some(true)
        }
        (Stated::Related(related), Finding::Fact(statement)) => is_related(related, statement),
        (Stated::Bound(bound), Finding::Fact(statement)) => is_bounded(bound, statement),
        _ => None,
    };
    match holds {
        Some(true) => Verdict::Proved,
        Some(false) => Verdict::Refuted,
        None => Verdict::Open,
    }
}

/// The claim on all inputs and whole packets, which implies it.
fn outright(claim: &Related) -> Law {
    let [left, right] = claim.programs.each_ref().map(Into::into);
    Law::new(Vec::new(), Vec::new(), claim.relates.claim(left, right))
}

fn is_related(claim: &Related, statement: &Statement) -> Option<bool> {
    let (programs, scope, modulo, known) = match statement {
        Statement::Compare { left, right, scope, relation } => {
            let is = |strict| Some([Relation::Equal, strict].contains(relation));
            ([left, right], scope, &[][..], [is(Relation::Below), is(Relation::Above)])
        }
        Statement::Relate { left, right, scope, modulo, below, above } => {
            ([left, right], scope, &modulo[..], [*below, *above])
        }
        _ => return None,
    };
    let same_fields = modulo.iter().all(|field| claim.modulo.contains(field))
        && claim.modulo.iter().all(|field| modulo.contains(field));
    if programs != claim.programs.each_ref() || !same_fields {
        return None;
    }
    let claimed = || known.into_iter().zip(claim.relates.directions()).filter(|(_, is)| *is);
    // A failure on all inputs may need two packets, and what holds of one need not hold of two.
    if claimed().any(|(holds, _)| holds == Some(false)) {
        return (scope.per_packet || !claim.per_packet).then_some(false);
    }
    let covers = scope.max_len.is_none() && (claim.per_packet || !scope.per_packet);
    (covers && claimed().all(|(holds, _)| holds.is_some())).then_some(true)
}

fn is_bounded(claim: &Bound, statement: &Statement) -> Option<bool> {
    let Statement::Expect(table) = statement else { return None };
    let value = table.rows.first()?.values.first()?;
    (*table == expectations(claim, value.clone())).then(|| match value {
        Amount::Finite(value) => claim.sign.holds(value, &claim.number),
        Amount::Infinite => matches!(claim.sign, Sign::Greater | Sign::AtLeast),
    })
}

/// The statement that the claim's expectation has this `value`.
fn expectations(claim: &Bound, value: Amount) -> Expectations {
    let row = Expected { input: Dist::dirac(claim.input.clone()), n: None, values: vec![value] };
    let table = Expectations::new(claim.program.clone(), vec![claim.query.clone()]);
    Expectations { given: claim.given.clone(), rows: vec![row], ..table }
}

/// Decides a comparison per packet, or modulo some fields.
pub(super) fn compare(
    prover: &mut Prover,
    theorem: &TheoremItem,
    claim: &Related,
) -> Result<(Outcome, Accepted)> {
    let ([left, right], [below, above]) = (&claim.programs, claim.relates.directions());
    let scope = Scope { per_packet: claim.per_packet, max_len: None };
    let comparison = prover.engine.compare_modulo(left, right, scope, &claim.modulo)?;
    let certificate = prover.engine.certify_directions(&comparison, [below, above])?;
    let imported = import(prover.fresh(), certificate)?;
    let mut findings: Vec<_> = imported.facts.iter().map(|place| fact(prover, *place)).collect();
    // The engine may have derived an order from that of the programs' parts.
    let law = outright(claim);
    let steps = law.conclusion.inequalities().map(|(p, q)| imported.step(&mut prover.d, p, q));
    if let Some(steps) = steps.collect::<Result<_>>()? {
        findings.push((Finding::Proved(law), Justification::Steps(steps)));
    }
    let (mut outcome, accepted) = judge(prover, theorem, findings)?;
    let witness = comparison.not_below.filter(|_| below).or(comparison.not_above.filter(|_| above));
    let nothing = Substitution(Vec::new());
    outcome.counterexample = witness.map(|witness| Counterexample::new(&nothing, witness, true));
    if let (Some(gap), Some(max)) = (outcome.gaps.first_mut(), comparison.scope.max_len) {
        gap.limit = Some(format!("it holds for histories of length at most {max}"));
    }
    Ok((outcome, accepted))
}

/// Decides a bound on an expectation.
pub(super) fn expect(
    prover: &mut Prover,
    theorem: &TheoremItem,
    claim: &Bound,
) -> Result<(Outcome, Accepted)> {
    let question = Question::new(claim.program.clone()).on(Dist::dirac(claim.input.clone()));
    let value = match prover.engine.mean(&question.given(claim.given.clone()), &claim.query)?.limit
    {
        Limit::Exact(value) => Amount::Finite(value),
        Limit::Infinite => Amount::Infinite,
        Limit::Unknown(reason) => return Err(reason),
    };
    let certificate = prover.engine.certify_expectations(&expectations(claim, value.clone()))?;
    let place = prover.fresh().admit(certificate)?;
    let findings = vec![fact(prover, place)];
    let (outcome, accepted) = judge(prover, theorem, findings)?;
    Ok((Outcome { value: Some(value), ..outcome }, accepted))
}

fn fact(prover: &Prover, place: usize) -> (Finding, Justification) {
    (Finding::Fact(prover.d.facts()[place].statement.clone().into()), Justification::Fact(place))
}

/// The outcome by the first of `findings` that settles `theorem`, once the kernel accepts it.
fn judge(
    prover: &mut Prover,
    theorem: &TheoremItem,
    findings: Vec<(Finding, Justification)>,
) -> Result<(Outcome, Accepted)> {
    for (finding, reason) in findings {
        let verdict = verdict(&theorem.stated, &finding);
        if verdict != Verdict::Open {
            prover.fresh().establishes(&finding, &reason)?;
            return Ok((Outcome::new(&theorem.name, verdict), Some((finding, reason))));
        }
    }
    Ok((Outcome::undecided(theorem, None), None))
}
