//! `pnk conjecture`.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use super::compare::ScopeArgs;
use super::laws::CaseArgs;
use super::texts::Texts;
use super::{Context, Verdict};
use crate::kernel::{Certificate, Result, Scope};
use crate::laws::{Conjecture, Decision, Finding, Sort, Tally};
use crate::prove::Counterexample;

/// Test an equation or inequality between programs with variables, and try to prove it
#[derive(clap::Args)]
#[command(after_help = "\
A conjecture is any number of `let NAME = EXPR`, then `P == Q`, `P <= Q` or `P >= Q`. Hypotheses go
first, joined by `and`, with `implies` after them. A name that is not defined is a variable. It
stands for a predicate if it is t or u (also t1, u', ...) or occurs under `!` or in a condition, and
for any program otherwise.

Each random instance is decided on all inputs, as by `pnk compare`. If none fails, the search of
`pnk prove` looks for a proof. A conjecture without variables is decided outright. The exit status
is 1 if the conjecture is refuted, and 3 if it is undecided.

Examples:
  pnk conjecture 'p; (q & r) == p;q & p;r'
  pnk conjecture 'p <= q implies p* <= q*'")]
pub(super) struct Args {
    #[command(flatten)]
    texts: Texts,
    /// The conjecture: its text, a file, or - for standard input
    conjecture: String,
    #[command(flatten)]
    cases: CaseArgs,
    #[command(flatten)]
    scope: ScopeArgs,
    /// Write the certificate of a proof or a refutation to OUT
    #[arg(long, value_name = "OUT")]
    certify: Option<PathBuf>,
}

/// More than a law gets: nobody has tuned the generators to this statement.
const INSTANCES: usize = 2000;

pub(super) fn run(args: Args, context: &Context) -> Result<Verdict> {
    let conjecture = read(&args, context)?;
    let (scope, settings) = (args.scope.scope(), args.cases.settings(INSTANCES));
    let finding = conjecture.test(&context.engine, scope, settings)?;
    let (verdict, details, is_decided) = match &finding {
        Finding::Passed(tally) => ("passed", json!(tally), false),
        Finding::Holds(decision) => holds(&conjecture, decision),
        Finding::Refuted(decision) => ("refuted", refuted(&conjecture, decision), true),
    };
    let proof = if is_decided { None } else { conjecture.prove(&context.engine)? };
    certify(&finding, proof.as_ref(), args.certify.as_deref(), context)?;

    let undecided = proof.is_none() && !is_decided && says_nothing(&finding, scope);
    let mut json = json!({
        "verdict": verdict, "claim": conjecture.claim(), "variables": conjecture.variables(),
        "seed": settings.seed, "per_packet": scope.per_packet,
        "hypotheses": conjecture.hypotheses(), "proved": proof.is_some(), "undecided": undecided,
    });
    details.as_object().into_iter().flatten().for_each(|(key, value)| json[key] = value.clone());
    let text = match &finding {
        _ if proof.is_some() => "proved on all inputs".into(),
        Finding::Passed(tally) if undecided => format!("undecided; {}", passed(tally, scope)),
        Finding::Passed(tally) => passed(tally, scope),
        Finding::Holds(decision) => holding(decision, is_decided, undecided),
        Finding::Refuted(decision) => refutation(&conjecture, decision),
    };
    context.answer(&json, || quantifiers(&conjecture) + &text)?;
    Ok(if undecided { Verdict::Undecided } else { (verdict != "refuted").into() })
}

fn read(args: &Args, context: &Context) -> Result<Conjecture> {
    let source = args.texts.source("conjecture", &args.conjecture, context)?;
    let (known, options, limits) = (context.scope(), &context.options, context.limits());
    let conjecture = Conjecture::read(&source, &known, options, limits, |it| context.record(it))?;
    conjecture.warnings().iter().for_each(|warning| context.remark("warning", warning));
    context.check_constants().map(|()| conjecture)
}

/// Whether no instance met the hypotheses, or only short histories were compared though that was
/// not asked for.
fn says_nothing(finding: &Finding, scope: Scope) -> bool {
    match finding {
        Finding::Passed(tally) if tally.passed == 0 => true,
        Finding::Passed(tally) => {
            tally.bounded > 0 && tally.decided == 0 && scope.max_len.is_none()
        }
        Finding::Holds(it) | Finding::Refuted(it) => it.comparison.is_undecided(),
    }
}

/// Writes the certificate if that is asked for, and says so if there is none.
fn certify(
    finding: &Finding,
    proof: Option<&Certificate>,
    path: Option<&Path>,
    context: &Context,
) -> Result<()> {
    let certificate = match finding {
        Finding::Holds(it) | Finding::Refuted(it) if proof.is_none() => {
            Some(it.certificate.as_ref())
        }
        _ => proof.map(Ok),
    };
    match (certificate, path) {
        (Some(certificate), Some(path)) => {
            context.save_certificate(certificate.map_err(Clone::clone)?, path)?;
        }
        (Some(Err(error)), None) => context.remark("note", format_args!("not certified: {error}")),
        (None, Some(_)) => {
            context.remark("note", "passed instances prove nothing, so no certificate was written");
        }
        (_, None) => {}
    }
    Ok(())
}

/// The line that says how each variable was read, if there are any.
fn quantifiers(conjecture: &Conjecture) -> String {
    let group = |(sort, noun): (Sort, &str)| {
        let variables = conjecture.variables().iter().filter(|variable| variable.sort == sort);
        let names: Vec<_> = variables.map(|variable| variable.name.as_str()).collect();
        (!names.is_empty()).then(|| format!("{noun} {}", names.join(", ")))
    };
    let sorts = [(Sort::Program, "programs"), (Sort::Predicate, "predicates")];
    match sorts.into_iter().filter_map(group).collect::<Vec<_>>() {
        groups if groups.is_empty() => String::new(),
        groups => format!("for all {}:\n", groups.join(" and ")),
    }
}

fn inputs(scope: Scope) -> &'static str {
    if scope.per_packet { "on every single packet" } else { "on all inputs" }
}

fn certified(decision: &Decision) -> &'static str {
    if decision.certificate.is_ok() { " (certified)" } else { "" }
}

fn passed(tally: &Tally, scope: Scope) -> String {
    tally.describe(&format!(" {}", inputs(scope)))
}

/// The verdict on a conjecture that no input refutes, its other keys, and whether it is decided.
fn holds(conjecture: &Conjecture, decision: &Decision) -> (&'static str, Value, bool) {
    let is_shown = conjecture.claim().is_shown(&decision.comparison);
    let max_len = decision.comparison.scope.max_len.filter(|_| !is_shown);
    let json = json!({"max_len": max_len, "certified": decision.certificate.is_ok()});
    (if is_shown { "holds" } else { "bounded" }, json, is_shown)
}

fn holding(decision: &Decision, is_shown: bool, undecided: bool) -> String {
    let scope = decision.comparison.scope;
    let limit = scope.max_len.filter(|_| !is_shown).map_or(String::new(), |max| {
        format!(", for histories of length at most {max}; longer ones were not compared")
    });
    let start = if undecided { "undecided; it holds" } else { "holds" };
    format!("{start} {}{limit}{}", inputs(scope), certified(decision))
}

/// Each variable with the text of its value.
fn instance(conjecture: &Conjecture, decision: &Decision) -> Vec<(String, String)> {
    let values = conjecture.variables().iter().zip(&decision.values);
    values.map(|(variable, value)| (variable.name.clone(), value.to_string())).collect()
}

fn refuted(conjecture: &Conjecture, decision: &Decision) -> Value {
    let instance = instance(conjecture, decision).into_iter();
    let [left, right] = decision.sides.each_ref().map(ToString::to_string);
    json!({
        "instance": instance.map(|(name, value)| (name, value.into())).collect::<Map<_, _>>(),
        "left": left, "right": right, "witness": conjecture.claim().witness(&decision.comparison),
        "certified": decision.certificate.is_ok(),
    })
}

fn refutation(conjecture: &Conjecture, decision: &Decision) -> String {
    let mut text = format!("refuted{}", certified(decision));
    if let Some(witness) = conjecture.claim().witness(&decision.comparison).cloned() {
        let (instance, certified) = (instance(conjecture, decision), decision.certificate.is_ok());
        let found = Counterexample { instance, witness, certified }.to_string();
        text.extend(found.lines().flat_map(|line| ["\n  ", line]));
    }
    text
}
