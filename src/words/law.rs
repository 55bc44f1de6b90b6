//! A law, as it is written after the name of a theorem.

use std::collections::{BTreeMap, BTreeSet};
use std::convert::Infallible;

use super::legend::Legend;
use crate::kernel::{Claim, Field, Law, Operand, Replacement, Shape, Sort, Substitution, Term};
use crate::kernel::{Value, Variable};
use crate::syntax::theorem::{shown, sort_name};

/// For example ` (p q: prog) (h1: p <= q): p* <= q*`.
pub(super) fn show(law: &Law, legend: &mut Legend) -> String {
    let (variables, renaming) = apart(law);
    let mut text = String::new();
    for group in variables.chunk_by(|x, y| x.sort == y.sort) {
        let names: Vec<_> = group.iter().map(|x| x.name.as_str()).collect();
        text += &format!(" ({}: {})", names.join(" "), sort_name(group[0].sort));
    }
    let mut claim = |claim: &Claim| {
        let [left, right] = [&claim.left, &claim.right].map(|term| side(term, &renaming, legend));
        format!("{left} {} {right}", if claim.equal { "==" } else { "<=" })
    };
    let taken: BTreeSet<_> = variables.iter().map(|x| x.name.as_str()).collect();
    let names = (1..).map(|number| format!("h{number}")).filter(|name| !taken.contains(&**name));
    for (hypothesis, name) in law.hypotheses.iter().zip(names) {
        text += &format!(" ({name}: {})", claim(hypothesis));
    }
    format!("{text}: {}", claim(&law.conclusion))
}

/// A program goes by the legend. A term whose shared parts make it enormous is cut off, visibly.
fn side(term: &Term, renaming: &Substitution, legend: &mut Legend) -> String {
    const MOST_NODES: u64 = 100_000;
    let term = term.substitute(renaming).unwrap_or_else(|_| term.clone());
    match term.to_program() {
        _ if term.size() <= 100 => term.to_string(),
        Some(program) => legend.show(&program).to_string(),
        None if term.size() <= MOST_NODES => term.to_string(),
        None => format!("{} ({} nodes in all)", shown(&term), term.size()),
    }
}

/// The variables, with primes on each one for a value that would read like a constant of the law.
fn apart(law: &Law) -> (Vec<Variable>, Substitution) {
    let claims = law.hypotheses.iter().chain([&law.conclusion]);
    let all = Term::par(claims.flat_map(|claim| [claim.left.clone(), claim.right.clone()]));
    let mut constants = BTreeSet::new();
    let Ok(()) = all.fold(&mut BTreeMap::new(), |_, shape| {
        if let Shape::Test(_, Operand::Constant(Value::Name(name)))
        | Shape::Set(_, Operand::Constant(Value::Name(name))) = shape
        {
            constants.insert(name);
        }
        Ok::<(), Infallible>(())
    });
    let (mut variables, mut renaming) = (law.variables.clone(), Vec::new());
    let mut taken: BTreeSet<_> =
        variables.iter().map(|x| x.name.clone()).chain(constants.clone()).collect();
    for x in variables.iter_mut().filter(|x| x.sort == Sort::Value && constants.contains(&x.name)) {
        let old = x.clone();
        while !taken.insert(x.name.clone()) {
            x.name = Field::new(&format!("{}'", x.name)).expect("a name with a prime is a name");
        }
        renaming.push((old, Replacement::Value(Operand::Variable(x.name.clone()))));
    }
    (variables, Substitution(renaming))
}

#[test]
fn a_variable_does_not_read_like_a_constant() {
    let [f, v] = ["f", "v"].map(|name| Field::new(name).unwrap());
    let left = Term::test(f.clone(), Operand::Variable(v.clone()));
    let claim = Claim::below(left, Term::test(f, Operand::from(Value::Name(v.clone()))));
    let law = Law::new(vec![Variable::new(v, Sort::Value)], Vec::new(), claim);
    assert_eq!(show(&law, &mut Legend::new(&BTreeSet::new())), " (v': value): f=v' <= f=v");
}
