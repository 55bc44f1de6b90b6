//! Tests of the inference rules, and of the algebra that finds their steps.

mod algebra;
mod forgeries;
mod random;
mod terms;

use super::program;
use crate::Engine;
use crate::algebra::{below_plain, certificate};
use crate::kernel::{Budget, Certificate, Chance, Claim, Deduction, Field, Finding, Justification};
use crate::kernel::{
    Law, Named, Operand, Prob, Replacement, Result, Rule, Scope, Shape, Sort, Step,
};
use crate::kernel::{Substitution, Term, Value, Variable};

/// The variables that [`term`] knows, by sort.
const VARIABLES: [(Sort, &[&str]); 5] = [
    (Sort::Pred, &["t", "u"]),
    (Sort::Det, &["d", "e"]),
    (Sort::Prog, &["p", "q", "s", "x"]),
    (Sort::Weight, &["r", "k"]),
    (Sort::Value, &["v", "w"]),
];

fn name(text: &str) -> Field {
    Field::new(text).unwrap()
}

fn variable(text: &str) -> Variable {
    let (sort, _) = VARIABLES.iter().find(|(_, names)| names.contains(&text)).unwrap();
    Variable::new(name(text), *sort)
}

/// Reads a term with the parser of programs: each variable is spelt as a constant, and put back.
fn term(text: &str) -> Term {
    let [r, k] = ["r", "k"].map(|text| Chance::Variable(name(text)));
    let weights = [
        ("[r]", r.clone()),
        ("[k]", k.clone()),
        ("[1-r]", r.clone().complement()),
        ("[r*k]", r.clone().times(k)),
        ("[r*r]", r.clone().times(r)),
    ];
    let mark = |i: usize| Prob::ratio(i as u64 + 1, 1009);
    let marked = (weights.iter().enumerate()).fold(text.to_string(), |text, (i, (spelt, _))| {
        text.replace(spelt, &format!("[{}]", mark(i)))
    });
    let names = VARIABLES[..3].iter().flat_map(|(_, names)| *names);
    let definitions: String = names.map(|x| format!("let {x} = variable={x}_\n")).collect();
    let operand = |v: Operand| match v {
        Operand::Constant(Value::Name(x)) => Operand::Variable(x),
        _ => v,
    };
    let put_back = |_: &Term, shape| {
        Term::new(match shape {
            Shape::Test(f, Operand::Constant(x)) if f.as_str() == "variable" => {
                Shape::Variable(variable(x.to_string().trim_end_matches('_')))
            }
            Shape::Test(f, v) => Shape::Test(f, operand(v)),
            Shape::Set(f, v) => Shape::Set(f, operand(v)),
            Shape::Choice(r, p, q) => {
                let found = (0..weights.len()).find(|i| r == mark(*i).into());
                Shape::Choice(found.map_or(r, |i| weights[i].1.clone()), p, q)
            }
            other => other,
        })
    };
    let marked = Term::from(&program(&format!("{definitions}let whole = {marked}\nwhole")));
    marked.fold(&mut Default::default(), put_back).unwrap()
}

/// Reads `p <= q` or `p == q`.
fn claim(text: &str) -> Claim {
    match text.split_once(" <= ") {
        Some((left, right)) => Claim::below(term(left), term(right)),
        None => text.split_once(" == ").map(|(p, q)| Claim::equal(term(p), term(q))).unwrap(),
    }
}

/// The law that declares the variables that it has.
fn law(hypotheses: &[&str], conclusion: &str) -> Law {
    let (hypotheses, conclusion) =
        (Vec::from_iter(hypotheses.iter().map(|h| claim(h))), claim(conclusion));
    let sides = hypotheses.iter().chain([&conclusion]).flat_map(|c| [&c.left, &c.right]);
    let variables = Term::par(sides.cloned()).variables();
    Law::new(variables.into_iter().collect(), hypotheses, conclusion)
}

/// Puts terms for program variables.
fn putting(entries: &[(&str, &str)]) -> Substitution {
    Substitution(entries.iter().map(|(x, p)| (variable(x), Replacement::Term(term(p)))).collect())
}

fn deduction() -> Deduction<'static> {
    Deduction::new(Budget::new(50_000_000, 100_000, 100_000))
}

fn assume(d: &mut Deduction, text: &str) -> Step {
    let Claim { left, right, .. } = claim(text);
    d.apply(Rule::Assume(left, right)).unwrap()
}

/// Derives an inequality that holds by algebra.
fn by_algebra(d: &mut Deduction, text: &str) -> Step {
    let Claim { left, right, .. } = claim(text);
    below_plain(d, &left, &right).unwrap().unwrap_or_else(|| panic!("no proof of {text}"))
}

/// The certificate of how two programs compare.
fn comparison(left: &str, right: &str, scope: Scope) -> Certificate {
    let engine = Engine::default();
    engine
        .certify_comparison(&engine.compare(&program(left), &program(right), scope).unwrap())
        .unwrap()
}

/// Checks a certificate, as it is after a trip through JSON.
fn replay(certificate: &Certificate) -> Result<()> {
    let read: Certificate =
        serde_json::from_str(&serde_json::to_string(certificate).unwrap()).unwrap();
    Engine::default().check(&read).map(drop)
}

/// Checks the certificate of one finding.
fn certified(d: &Deduction, finding: Finding, reason: Justification) -> Result<()> {
    replay(&certificate(d, vec![(Named::new("it", finding), reason)]))
}

/// Checks that the steps prove the law.
fn proves(d: &Deduction, steps: &[Step], hypotheses: &[&str], conclusion: &str) -> Result<()> {
    certified(d, Finding::Proved(law(hypotheses, conclusion)), Justification::Steps(steps.into()))
}
