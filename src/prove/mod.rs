//! Proves or refutes the theorems of a file. Nothing here is trusted: a theorem is *proved* or
//! *refuted* only once the kernel has checked why, and is otherwise *open*.
//!
//! ```
//! use probnetkat::prove::{Settings, Verdict, prove_text};
//! use probnetkat::{Engine, Source};
//!
//! let file = Source::new(
//!     "laws.pnk",
//!     "theorem monotone (p q: prog) (h: p <= q): p* <= q*
//!      theorem idempotent (p: prog): p & p == p",
//! );
//! let engine = Engine::default();
//! let report = prove_text(&file, &engine, &Settings::default())?;
//! assert_eq!(report.theorems[0].verdict, Verdict::Proved);
//! assert_eq!(report.theorems[1].verdict, Verdict::Refuted);
//! engine.check(&report.certificate.unwrap())?;
//! # Ok::<(), probnetkat::Error>(())
//! ```

mod goal;
mod instance;
mod leaf;
mod model;
mod report;
mod search;
#[cfg(test)]
mod tests;
mod trial;
mod written;

use crate::kernel::{Certificate, Error, ErrorKind, Finding, Justification, Law, Named, Result};
use crate::kernel::{Deduction, Scope, Statement, Term};
use crate::limits::with_stack;
use crate::syntax::theorem::{Argued, LIBRARY, Relates, Stated, TheoremItem};
use crate::syntax::{Definitions, Parsed, parse_source};
use crate::{Engine, Source, algebra};
use goal::{Accepted, Goal, Prover, Settled};
use search::Fact;
use written::{Follower, Lemma, assume};

pub use report::{Cause, Counterexample, Gap, Outcome, Report, Verdict};
pub use trial::Tally;

pub(crate) use instance::{Instance, Mentioned};
pub(crate) use trial::{Tested, Trial};

/// How hard to try. Both searches are counted, not timed, so a verdict is reproducible.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The goals that the search may try for one inequality.
    pub goals: usize,
    /// The random instances in which a counterexample is sought, where no proof is found.
    pub cases: usize,
    /// The seed of those instances.
    pub seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { goals: 3000, cases: 500, seed: 2017 }
    }
}

/// The name and the text of each theorem file that is built in for `import`.
pub fn library() -> impl Iterator<Item = (&'static str, &'static str)> {
    LIBRARY.into_iter()
}

/// [`prove`] on a text, which can import only the [`library`].
pub fn prove_text(source: &Source, engine: &Engine, settings: &Settings) -> Result<Report> {
    let parsed = parse_source(source, &Definitions::new(), engine.limits())?;
    prove(&parsed, engine, settings).map_err(|error| match parsed.theorems.is_empty() {
        true => error.at(&source.name),
        false => error,
    })
}

/// Settles each theorem of a file, in order. An imported one is settled only if it is cited, and is
/// not reported. It is an error if the file has no theorem of its own.
pub fn prove(parsed: &Parsed, engine: &Engine, settings: &Settings) -> Result<Report> {
    require_theorems(parsed)?;
    with_stack(Term::MAX_DEPTH.max(engine.limits().nesting), || {
        let mut prover = Prover::new(engine, settings);
        let (mut lemmas, mut theorems, mut found) = (Vec::new(), Vec::new(), Vec::new());
        for ((theorem, imported), cited) in parsed.theorems.iter().zip(cited(parsed)) {
            if *imported && !cited {
                lemmas.push(None);
                continue;
            }
            let (outcome, finding) = settle(&mut prover, theorem, &lemmas)?;
            lemmas
                .push(cited.then(|| lemma(&mut prover, theorem, &finding)).transpose()?.flatten());
            if !imported {
                found.extend(finding.map(|(it, reason)| (Named::new(&theorem.name, it), reason)));
                theorems.push(outcome);
            }
        }
        let certificate = (!found.is_empty()).then(|| algebra::certificate(&prover.d, found));
        Ok(Report { theorems, certificate })
    })
}

/// Each of a file's own theorems by name, with what a certified `statement` says of it. A theorem
/// is open unless the statement has a finding under its name about exactly its claim.
pub fn verdicts(parsed: &Parsed, statement: &Statement) -> Result<Vec<(String, Verdict)>> {
    require_theorems(parsed)?;
    let findings: std::collections::BTreeMap<_, _> = match statement {
        Statement::Theory { theorems } => theorems.iter().map(|n| (&n.name, &n.finding)).collect(),
        _ => Default::default(),
    };
    let own = parsed.theorems.iter().filter(|(_, imported)| !imported);
    let verdicts = own.map(|(theorem, _)| {
        let verdict = findings.get(&theorem.name).map(|it| model::verdict(&theorem.stated, it));
        (theorem.name.clone(), verdict.unwrap_or(Verdict::Open))
    });
    Ok(with_stack(Term::MAX_DEPTH, || verdicts.collect()))
}

fn require_theorems(parsed: &Parsed) -> Result<()> {
    match parsed.theorems.iter().any(|(_, imported)| !imported) {
        true => Ok(()),
        false => Err(Error::input(
            "there is no theorem to prove; one is written `theorem NAME (p q: prog): p <= p & q`",
        )),
    }
}

/// For each theorem, whether the file's own theorems rest on it.
fn cited(parsed: &Parsed) -> Vec<bool> {
    let mut cited = vec![false; parsed.theorems.len()];
    for (index, (theorem, imported)) in parsed.theorems.iter().enumerate().rev() {
        if let (Stated::Law(argued), true) = (&theorem.stated, cited[index] || !imported) {
            argued.proof.visit_cited(&mut |earlier| cited[earlier] = true);
        }
    }
    cited
}

fn settle(
    prover: &mut Prover,
    theorem: &TheoremItem,
    lemmas: &[Option<Lemma>],
) -> Result<(Outcome, Accepted)> {
    let settled = match &theorem.stated {
        Stated::Law(argued) => argue(prover, &theorem.name, argued, lemmas),
        Stated::Related(claim) => model::compare(prover, theorem, claim),
        Stated::Bound(claim) => model::expect(prover, theorem, claim),
    };
    settled.or_else(|error| match error.kind() {
        ErrorKind::Cancelled => Err(error),
        _ if error.is_refusal() => Ok((Outcome::undecided(theorem, Some(&error)), None)),
        _ => Err(theorem.place.error(&error, None)),
    })
}

/// Follows the proof of a law. If that has a gap, looks for a counterexample to the law itself.
fn argue(
    prover: &mut Prover,
    name: &str,
    Argued { law, formula, proof }: &Argued,
    lemmas: &[Option<Lemma>],
) -> Result<(Outcome, Accepted)> {
    let mut follower = Follower::new(prover, law, lemmas)?;
    let steps = follower.follow(formula, proof)?;
    let Follower { gaps, own, .. } = follower;
    if gaps.is_empty() {
        let (finding, reason) = (Finding::Proved(law.clone()), Justification::Steps(steps));
        prover.fresh().establishes(&finding, &reason)?;
        return Ok((Outcome::new(name, Verdict::Proved), Some((finding, reason))));
    }
    let goal = Goal { law: law.clone(), programs: formula.programs(), facts: &[] };
    let Settled { refutation, tally, .. } = own.map_or_else(|| prover.refute(&goal), Ok)?;
    let swapped = formula.relates == Relates::Above;
    let counterexample = refutation.as_ref().map(|it| it.counterexample.turned(swapped));
    let outcome = Outcome { counterexample, ..Outcome::new(name, Verdict::Refuted) };
    Ok(match refutation.and_then(|refutation| refutation.reason) {
        Some(reason) => (outcome, Some((Finding::Refuted(law.clone()), reason))),
        None => (Outcome { verdict: Verdict::Open, gaps, tested: tally, ..outcome }, None),
    })
}

fn lemma<'a>(
    prover: &mut Prover,
    theorem: &'a TheoremItem,
    accepted: &Accepted,
) -> Result<Option<Lemma<'a>>> {
    let Stated::Law(argued) = &theorem.stated else { return Ok(None) };
    let (steps, proved) = match accepted {
        Some((_, Justification::Steps(steps))) => (steps.clone(), true),
        _ => (assume(prover, &argued.law.conclusion, &[])?, false),
    };
    Ok(Some(Lemma { name: &theorem.name, law: &argued.law, steps, proved }))
}

/// The certificate of `law` under `name`, if the search alone finds a proof.
pub(crate) fn search(name: &str, law: &Law, engine: &Engine) -> Result<Option<Certificate>> {
    with_stack(Term::MAX_DEPTH, || {
        let settings = Settings::default();
        let mut prover = Prover::new(engine, &settings);
        let mut facts = Vec::new();
        for hypothesis in &law.hypotheses {
            for step in assume(&mut prover, hypothesis, &[])? {
                facts.push(Fact::of(&prover.d, step)?);
            }
        }
        let goal = Goal { law: law.clone(), programs: None, facts: &facts };
        let mut settled = Settled::of(&goal);
        prover.search(&goal, settings.goals, &mut settled)?;
        let Some(steps) = Option::from_iter(settled.steps) else { return Ok(None) };
        let (finding, reason) = (Finding::Proved(law.clone()), Justification::Steps(steps));
        prover.fresh().establishes(&finding, &reason)?;
        Ok(Some(algebra::certificate(&prover.d, vec![(Named::new(name, finding), reason)])))
    })
}

/// The certificate that `law`, under `name`, is false, if `instance` fails within `scope`.
pub(crate) fn counterexample(
    name: &str,
    law: &Law,
    instance: &Instance,
    scope: Scope,
    engine: &Engine,
) -> Result<Certificate> {
    with_stack(Term::MAX_DEPTH, || {
        let [left, right] = instance.sides(&law.conclusion)?;
        let failing = engine.compare(&left, &right, scope)?;
        let mut d = Deduction::new(engine.limits().budget());
        let reason = trial::refutation(&mut d, engine, law, instance, failing)?;
        Ok(algebra::certificate(
            &d,
            vec![(Named::new(name, Finding::Refuted(law.clone())), reason)],
        ))
    })
}
