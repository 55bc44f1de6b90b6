//! `pnk conjecture`.

use std::path::PathBuf;

use serde_json::{Map, Value, json};

use super::compare::ScopeArgs;
use super::laws::{CaseArgs, counted};
use super::measures::open_set;
use super::{Context, Verdict};
use crate::engine::Witness;
use crate::kernel::{Result, Scope};
use crate::laws::{Conjecture, Decision, Finding, Sort, Tally};

/// Test an equation or inequality between programs with variables
#[derive(clap::Args)]
#[command(after_help = "\
A conjecture is any number of `let NAME = EXPR`, then `P == Q`, `P <= Q` or `P >= Q`. A name that is
not defined is a variable. It stands for a predicate if it is t or u (also t1, u', ...) or occurs
under `!` or in a condition, and for any program otherwise.

Each random instance is decided on all inputs, as by `pnk compare`. A conjecture without variables
is decided outright. The exit status is 1 if the conjecture is refuted.

Examples:
  pnk conjecture 'p; (q & r) == p;q & p;r'
  pnk conjecture 't; (p + q) == t;p + t;q'")]
pub(super) struct Args {
    /// The conjecture: its text, a file, or - for standard input
    conjecture: String,
    #[command(flatten)]
    cases: CaseArgs,
    #[command(flatten)]
    scope: ScopeArgs,
    /// Write the certificate of a refutation, or of a conjecture without variables, to OUT
    #[arg(long, value_name = "OUT")]
    certify: Option<PathBuf>,
}

/// More than a law gets: nobody has tuned the generators to this statement.
const INSTANCES: usize = 2000;

pub(super) fn run(args: Args, context: &Context) -> Result<Verdict> {
    let source = context.file_or_text("conjecture", &args.conjecture)?;
    let conjecture = Conjecture::parse(&source, &context.definitions, context.limits())?;
    conjecture.warnings().iter().for_each(|warning| context.remark("warning", warning));
    let scope = args.scope.scope();
    let settings = args.cases.settings(INSTANCES);
    let finding = conjecture.test(&context.engine, scope, settings)?;

    let (verdict, details, text) = match &finding {
        Finding::Passed(tally) => {
            if args.certify.is_some() {
                context.remark(
                    "note",
                    "passed instances prove nothing, so no certificate was written",
                );
            }
            ("passed", json!(tally), passed(tally, scope))
        }
        Finding::Holds(decision) | Finding::Refuted(decision) => {
            match (&decision.certificate, &args.certify) {
                (Ok(certificate), Some(path)) => context.save_certificate(certificate, path)?,
                (Err(error), Some(_)) => return Err(error.clone()),
                (Err(error), None) => {
                    context.remark("note", format_args!("not certified: {error}"))
                }
                (Ok(_), None) => {}
            }
            match conjecture.claim().witness(&decision.comparison) {
                Some(witness) => refuted(&conjecture, decision, witness),
                None => holds(decision),
            }
        }
    };
    let mut json = json!({
        "verdict": verdict, "claim": conjecture.claim(), "variables": conjecture.variables(),
        "seed": settings.seed, "per_packet": scope.per_packet,
    });
    details.as_object().into_iter().flatten().for_each(|(key, value)| json[key] = value.clone());
    context.answer(&json, || quantifiers(&conjecture) + &text)?;
    Ok((!matches!(finding, Finding::Refuted(_))).into())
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
    let mut text = format!(
        "tested, not proved: {} passed {}, {} of them non-trivial",
        counted(tally.passed, "instance"),
        inputs(scope),
        tally.nontrivial
    );
    if let Some(max) = tally.max_len {
        text +=
            &format!("\n  {} compared only on histories of length at most {max}", tally.bounded);
    }
    if tally.skipped > 0 {
        text += &format!("\n  {} more skipped as too large", tally.skipped);
    }
    text
}

fn holds(decision: &Decision) -> (&'static str, Value, String) {
    let scope = decision.comparison.scope;
    let (verdict, limit) = match scope.max_len {
        None => ("holds", String::new()),
        Some(max) => (
            "bounded",
            format!(", for histories of length at most {max}; longer ones were not compared"),
        ),
    };
    let json = json!({"max_len": scope.max_len, "certified": decision.certificate.is_ok()});
    (verdict, json, format!("holds {}{limit}{}", inputs(scope), certified(decision)))
}

fn refuted(
    conjecture: &Conjecture,
    decision: &Decision,
    witness: &Witness,
) -> (&'static str, Value, String) {
    let (mut text, mut instance) = (format!("refuted{}", certified(decision)), Map::new());
    for (variable, value) in conjecture.variables().iter().zip(&decision.values) {
        text += &format!("\n  {} = {value}", variable.name);
        instance.insert(variable.name.clone(), value.to_string().into());
    }
    let Witness { input, open, left, right } = witness;
    text += &format!(
        "\n  on the input {input}, the left side gives {left} and the right {right} to {}",
        open_set(open)
    );
    let [left, right] = decision.sides.each_ref().map(ToString::to_string);
    let json = json!({
        "instance": instance, "left": left, "right": right, "witness": witness,
        "certified": decision.certificate.is_ok(),
    });
    ("refuted", json, text)
}
