//! Random derivations. Rules are tried blindly, on terms that nearly fit, and the engine then looks
//! for an instance that refutes what the kernel accepted.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::*;
use crate::arbitrary::{Gen, Shape as Programs, below, pick, probability};
use crate::kernel::{ErrorKind, Program, Sequent};
use crate::property::{Case, assert_holds};
use crate::tests::quick;

/// Few packets, so that comparing is quick and chance equalities are common.
fn programs(dup: bool, choice: bool) -> Programs {
    let values = vec![Value::Nat(0), Value::Nat(1)];
    Programs { fields: vec![name("f")], values, dup, choice, ..Programs::default() }
}

fn operand(g: &mut Gen) -> Operand {
    let [v, w] = ["v", "w"].map(|x| Operand::Variable(name(x)));
    pick(g, &[v, w, Value::Nat(0).into(), Value::Nat(1).into()])
}

fn chance(g: &mut Gen) -> Chance {
    let (r, k) = (Chance::Variable(name("r")), Chance::Variable(name("k")));
    let [a, b] =
        [probability(g), pick(g, &[Prob::ratio(0, 1), Prob::ratio(1, 2)])].map(Chance::from);
    pick(g, &[a, b, r.clone(), r.clone().complement(), r.times(k)])
}

/// A term of at most this sort, with about `size` nodes.
fn any_term(g: &mut Gen, sort: Sort, size: usize) -> Term {
    let letter = |g: &mut Gen, names: &[&str]| Term::variable(variable(pick(g, names))).unwrap();
    if size <= 1 {
        return match (below(g, 12), sort) {
            (0..5, Sort::Prog) => letter(g, &["p", "q"]),
            (0..7, Sort::Det | Sort::Prog) => letter(g, &["d", "d", "e"]),
            (7, Sort::Det | Sort::Prog) if below(g, 3) == 0 => Term::dup(),
            (7..9, Sort::Det | Sort::Prog) => Term::set(name("f"), operand(g)),
            (..10, _) if below(g, 2) == 0 => letter(g, &["t", "u"]),
            (..11, _) => Term::test(name("f"), operand(g)),
            _ => pick(g, &[Term::skip(), Term::drop()]),
        };
    }
    let left = 1 + below(g, size - 1);
    let (p, q) = (any_term(g, sort, left), any_term(g, sort, size - left));
    match (below(g, 12), sort) {
        (0, _) => any_term(g, Sort::Pred, left).negate().unwrap(),
        (1, Sort::Det | Sort::Prog) => p.star(),
        (2, Sort::Det | Sort::Prog) => p.unroll(below(g, 3) as u32),
        (3..6, Sort::Prog) => Term::choice(chance(g), p, q),
        (..8, _) => Term::par([p, q]),
        _ => Term::seq([p, q]),
    }
}

/// `term`, with one part rewritten by something that looks like a law, and may be none.
fn rewritten(g: &mut Gen, term: &Term) -> Term {
    let count = term.shape().children().count();
    if count > 0 && below(g, 2) == 0 {
        let (chosen, mut place) = (below(g, count), 0..);
        let shape = term
            .shape()
            .map(|p| if place.next() == Some(chosen) { rewritten(g, p) } else { p.clone() });
        return Term::new(shape).unwrap_or_else(|_| term.clone());
    }
    let with = |outer: &Term, operands: [&Term; 2]| {
        let mut operands = operands.into_iter();
        Term::new(outer.shape().map(|_| operands.next().unwrap().clone())).unwrap()
    };
    let pair = |p: &Term| <[Term; 2]>::try_from(Vec::from_iter(p.shape().children().cloned())).ok();
    let other = any_term(g, term.sort().max(Sort::Det), 1);
    let mut options = vec![
        Term::par([term.clone(), other.clone()]),
        Term::par([term.clone(), term.clone()]),
        Term::seq([any_term(g, Sort::Pred, 1), term.clone()]),
        Term::seq([term.clone(), other]),
    ];
    if let Some([p, q]) = &pair(term) {
        options.extend([with(term, [q, p]), p.clone()]);
        options.extend(pair(p).iter().flat_map(|[a, b]| {
            [with(p, [&with(term, [a, q]), &with(term, [b, q])]), with(p, [a, &with(term, [b, q])])]
        }));
        options.extend(pair(q).map(|[a, b]| with(q, [&with(term, [p, &a]), &with(term, [p, &b])])));
    }
    if let Shape::Star(p) | Shape::Unroll(p, _) = term.shape() {
        options.push(Term::par([Term::skip(), Term::seq([term.clone(), p.clone()])]));
        options.extend([term.clone().star(), Term::seq([term.clone(), term.clone()])]);
    }
    pick(g, &options)
}

/// Arguments for some variables, whose sorts are often too wide.
fn any_substitution(g: &mut Gen) -> Substitution {
    let mut entries = vec![
        (variable("r"), Replacement::Weight(chance(g))),
        (variable("v"), Replacement::Value(operand(g))),
    ];
    for x in ["t", "d", "e", "p"] {
        let sort = pick(g, &[variable(x).sort, variable(x).sort, Sort::Prog]);
        entries.push((variable(x), Replacement::Term(any_term(g, sort, 2))));
    }
    entries.retain(|_| below(g, 3) > 0);
    Substitution(entries)
}

/// Derives an inequality by algebra, or else assumes it.
fn granted(d: &mut Deduction, left: Term, right: Term) -> Result<Step> {
    below_plain(d, &left, &right)?.map_or_else(|| d.apply(Rule::Assume(left, right)), Ok)
}

/// Tries one rule, with the steps that it needs first.
fn attempt(g: &mut Gen, d: &mut Deduction, earlier: &[Step]) -> Result<Option<Step>> {
    let (sort, size) = (pick(g, &[Sort::Det, Sort::Prog]), 2 + below(g, 4));
    let some = any_term(g, sort, size);
    let near = rewritten(g, &some);
    let (left, right) = pick(g, &[(some.clone(), near.clone()), (near, some)]);
    let [p, q, s, x] = std::array::from_fn(|_| any_term(g, sort, 1));
    let rule = match (below(g, 16), g.choose(earlier).copied(), g.choose(earlier).copied()) {
        (0, ..) => Rule::Assume(p, q),
        (1, ..) => {
            pick(g, &[Rule::Unfold, Rule::Fold])(pick(g, &[left.clone().star(), left.unroll(2)]))
        }
        (2, ..) => {
            let seq = |p: &Term, q: &Term| Term::seq([p.clone(), q.clone()]);
            let before = pick(g, &[Term::skip(), s]);
            let bound = pick(g, &[seq(&before, &seq(&p.clone().star(), &x)), q]);
            let commutes = granted(d, seq(&before, &p), seq(&p, &before))?;
            Rule::Induction(
                commutes,
                granted(d, Term::par([seq(&before, &x), seq(&p, &bound)]), bound)?,
            )
        }
        (3, ..) => {
            let r = chance(g);
            Rule::Cancel(granted(
                d,
                Term::choice(r.clone(), left, s.clone()),
                Term::choice(r, right, s),
            )?)
        }
        (4, Some(a), _) => {
            let middle = d.sequent(a)?.right.clone();
            let Some(b) = below_plain(d, &middle, &rewritten(g, &middle))? else { return Ok(None) };
            Rule::Transitive(a, b)
        }
        (5, Some(a), Some(b)) => {
            let mixed = Shape::Choice(chance(g), a, b);
            let shapes = [
                Shape::Par(a, b),
                Shape::Seq(a, b),
                mixed,
                Shape::Star(a),
                Shape::Unroll(a, 2),
                Shape::Not(a),
            ];
            Rule::Monotone(pick(g, &shapes))
        }
        (6..9, Some(step), Some(b)) => {
            Rule::Instance { step, substitution: any_substitution(g), premises: vec![b] }
        }
        (9, ..) => {
            let ([p, q], engine) =
                ([3, 4].map(|size| programs(false, true).program(g, size)), quick());
            let scope = Scope { per_packet: below(g, 3) == 0, max_len: None };
            let fact = d.admit(engine.certify_comparison(&engine.compare(&p, &q, scope)?)?)?;
            Rule::Leaf { fact, reversed: below(g, 2) == 0 }
        }
        _ => return below_plain(d, &left, &right),
    };
    d.apply(rule).map(Some)
}

/// Programs, weights and values for all the variables.
fn closed_instance(g: &mut Gen) -> Substitution {
    let dup = below(g, 6) == 0;
    let variables = VARIABLES.iter().flat_map(|(_, names)| *names).map(|x| variable(x));
    let entries = variables.map(|x| {
        let (size, plain) = (1 + below(g, 3), programs(dup, false));
        let quoted = |p: Program| Replacement::Term(Term::from(&p));
        let argument = match x.sort {
            Sort::Pred => quoted(plain.predicate(g, size)),
            Sort::Det => quoted(plain.program(g, size)),
            Sort::Prog => {
                quoted(Program::choice(probability(g), plain.program(g, size), plain.program(g, 1)))
            }
            Sort::Weight => Replacement::Weight(probability(g).into()),
            Sort::Value => Replacement::Value(Value::Nat(below(g, 3) as u64).into()),
        };
        (x, argument)
    });
    Substitution(entries.collect())
}

/// Whether the sequent survives the instance; none if that does not meet its assumptions.
fn survives(sequent: &Sequent, instance: &Substitution) -> Result<Option<bool>> {
    let compare = |p: &Term, q: &Term| {
        let [p, q] = [p, q].map(|side| side.substitute(instance).unwrap().to_program().unwrap());
        quick().compare(&p, &q, Scope::default())
    };
    for (p, q) in &sequent.assumptions {
        if compare(p, q)?.below() != Some(true) {
            return Ok(None);
        }
    }
    Ok(Some(compare(&sequent.left, &sequent.right)?.below() != Some(false)))
}

/// Nothing, where a rule was refused or a limit was met.
fn unless_refused<T>(result: Result<Option<T>>) -> Result<Option<T>> {
    match result {
        Err(e) if matches!(e.kind(), ErrorKind::Rejected | ErrorKind::Limit(_)) => Ok(None),
        other => other,
    }
}

#[test]
fn compare_refutes_no_instance_of_a_derived_theorem() {
    let tested = RefCell::new(BTreeMap::<String, usize>::new());
    // A case is a seed for each attempt, so it shrinks by leaving attempts out.
    let seeds = |g: &mut Gen| Vec::from_iter((0..16).map(|_| below(g, 1 << 24) as u64));
    assert_holds(100, 100, seeds, |seeds| {
        let (mut d, mut derived) =
            (Deduction::new(Budget::new(2_000_000, 10_000, 10_000)), Vec::new());
        for seed in seeds {
            let g = &mut Gen::from_size_and_seed(8, *seed);
            let Some(step) = unless_refused(attempt(g, &mut d, &derived))? else { continue };
            let sequent = d.sequent(step)?;
            if sequent.left.size() + sequent.right.size() < 24 {
                derived.push(step);
            }
            if sequent.left == sequent.right {
                continue;
            }
            match unless_refused(survives(sequent, &closed_instance(g)))? {
                Some(false) => {
                    return Ok(Case::Fails(format!("{sequent:?} by {:?}", d.rules()[step])));
                }
                Some(true) => {
                    let rule = format!("{:?}", d.rules()[step]);
                    let rule = rule.split(['(', ' ']).next().unwrap_or_default();
                    *tested.borrow_mut().entry(rule.into()).or_default() += 1;
                }
                None => {}
            }
        }
        Ok(if derived.is_empty() { Case::Trivial } else { Case::Holds })
    });
    let tested = tested.into_inner();
    let every_rule = tested.len() == 11 && tested.values().all(|count| *count >= 5);
    assert!(every_rule && tested.values().sum::<usize>() >= 700, "{tested:?}");
}

#[test]
fn the_rule_without_choice_decides_programs_as_compare_does() {
    let generate = |g: &mut Gen| {
        let shape = Programs { choice: false, extended: true, ..Programs::default() };
        let size = 2 + below(g, 8);
        let p = shape.program(g, size);
        let close = closed_instance(g);
        let q = rewritten(g, &Term::from(&p)).substitute(&close).unwrap().to_program().unwrap();
        pick(g, &[(p.clone(), q.clone()), (q, p)])
    };
    let verdicts = RefCell::new([0; 2]);
    assert_holds(140, 105, generate, |(p, q)| {
        let accepted = deduction().apply(Rule::Kleene(p.into(), q.into())).is_ok();
        let Some(holds) = quick().compare(p, q, Scope::default())?.below() else {
            return Ok(Case::Trivial);
        };
        verdicts.borrow_mut()[usize::from(holds)] += 1;
        Ok(Case::same(accepted, holds, true))
    });
    assert!(verdicts.borrow().iter().all(|count| *count >= 20), "{verdicts:?}");
}
