//! Turns a search's deduction into a certificate, without the steps and facts that led nowhere.

use std::collections::{BTreeMap, BTreeSet};

use crate::kernel::{
    Certificate, Deduction, Derivation, Justification, Named, Proof, Rule, Statement, Step,
};

/// The certificate of the `theorems`, whose reasons cite steps and facts of `d`.
pub fn certificate(d: &Deduction, theorems: Vec<(Named, Justification)>) -> Certificate {
    let (theorems, mut reasons): (Vec<_>, Vec<_>) = theorems.into_iter().unzip();
    let mut todo =
        Vec::from_iter(reasons.iter_mut().flat_map(|r| citations(r).0).map(|step| *step));
    let mut needed = BTreeMap::new();
    while let Some(step) = todo.pop() {
        if let (Some(rule), false) = (d.rules().get(step), needed.contains_key(&step)) {
            todo.extend(rule.premises());
            needed.insert(step, rule.clone());
        }
    }
    let step_places = places(needed.keys().copied());
    let mut steps = Vec::from_iter(needed.into_values());
    let mut cited_facts = Vec::new();
    for (cited, fact) in steps.iter_mut().map(premises).chain(reasons.iter_mut().map(citations)) {
        cited.into_iter().for_each(|step| renumber(step, &step_places));
        cited_facts.extend(fact);
    }
    let kept = BTreeSet::from_iter(cited_facts.iter().map(|fact| **fact));
    let fact_places = places(kept.iter().copied().filter(|fact| *fact < d.facts().len()));
    cited_facts.into_iter().for_each(|fact| renumber(fact, &fact_places));
    let facts = fact_places.keys().map(|fact| d.facts()[*fact].clone()).collect();
    let derivation = Derivation::new(facts, steps, reasons);
    Certificate::new(Statement::Theory { theorems }, Proof::Derivation(derivation))
}

fn places(kept: impl Iterator<Item = usize>) -> BTreeMap<usize, usize> {
    kept.zip(0..).collect()
}

/// A citation of nothing stays one, for the kernel to reject.
fn renumber(citation: &mut usize, places: &BTreeMap<usize, usize>) {
    *citation = places.get(citation).copied().unwrap_or(places.len());
}

/// The steps that something cites, and the fact.
pub(super) type Citations<'a> = (Vec<&'a mut Step>, Option<&'a mut usize>);

fn citations(reason: &mut Justification) -> Citations<'_> {
    match reason {
        Justification::Steps(steps) => (steps.iter_mut().collect(), None),
        Justification::Counterexample { hypotheses, fact, .. } => {
            (hypotheses.iter_mut().collect(), Some(fact))
        }
        Justification::Fact(fact) => (Vec::new(), Some(fact)),
    }
}

pub(super) fn premises(rule: &mut Rule) -> Citations<'_> {
    use crate::kernel::Shape::{Choice, Not, Par, Seq, Star, Unroll};
    let steps = match rule {
        Rule::Transitive(a, b)
        | Rule::Induction(a, b)
        | Rule::Monotone(Par(a, b) | Seq(a, b) | Choice(_, a, b)) => vec![a, b],
        Rule::Cancel(a) | Rule::Monotone(Not(a) | Star(a) | Unroll(a, _)) => vec![a],
        Rule::Coupling { moves, .. } => moves.iter_mut().map(|(_, step)| step).collect(),
        Rule::Instance { step, premises, .. } => [step].into_iter().chain(premises).collect(),
        Rule::Leaf { fact, .. } => return (Vec::new(), Some(fact)),
        _ => Vec::new(),
    };
    (steps, None)
}
