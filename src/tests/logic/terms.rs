//! Terms, their instances and their tables.

use super::*;
use crate::kernel::{HistorySet, Semantics};
use crate::property::{Case, assert_holds};
use crate::tests::{any_program, quick};

#[test]
fn a_program_means_the_same_as_a_term() {
    assert_holds(300, 150, any_program, |p| {
        let (term, engine) = (Term::from(p), quick());
        let back = term.to_program().unwrap();
        assert_eq!((Term::from(&back), term.sort() == Sort::Pred), (term, p.is_predicate()));
        let run = |p| engine.eval(p, &HistorySet::initial(), Semantics::approximant(2));
        Ok(Case::same(run(p)?, run(&back)?, back.size() > 3))
    });
}

#[test]
fn a_term_has_the_least_sort_that_its_syntax_shows() {
    let sorts = |texts: &[&str]| Vec::from_iter(texts.iter().map(|text| term(text).sort()));
    assert_eq!(sorts(&["skip", "!(t & f=v); u"]), [Sort::Pred; 2]);
    assert_eq!(sorts(&["t*", "t^(1)", "t; d", "f<-v", "dup"]), [Sort::Det; 5]);
    assert_eq!(sorts(&["t & p", "(skip +[1] skip)*"]), [Sort::Prog; 2]);
    assert!(term("d").negate().is_err() && Term::variable(variable("r")).is_err());
    let names =
        term("!t; (f<-v +[r*k] g=w)* & d").variables().into_iter().map(|x| x.name.to_string());
    assert_eq!(names.collect::<String>(), "dkrtvw");
}

#[test]
fn arguments_go_in_at_once_and_constants_fold() {
    let mut given = putting(&[("p", "q"), ("q", "p; p"), ("t", "f=1")]);
    given.0.push((variable("r"), Replacement::Weight(Prob::ratio(1, 3).into())));
    given.0.push((variable("v"), Replacement::Value(Value::Nat(2).into())));
    let instance = term("(p +[1-r] q) +[r*r] !t; f<-v; g=v; g=w; s").substitute(&given);
    assert_eq!(instance, Ok(term("(q +[2/3] p; p) +[1/9] !(f=1); f<-2; g=2; g=w; s")));
}

#[test]
fn a_table_lists_each_subterm_once() {
    let json = serde_json::to_string(&term("(f<-v & f<-v)*")).unwrap();
    assert_eq!(json, r#"[{"set":["f",{"variable":"v"}]},{"par":[0,0]},{"star":1}]"#);
}

#[test]
fn a_table_that_is_cyclic_ill_sorted_or_too_deep_is_not_read() {
    let refusal = |json: &str| serde_json::from_str::<Term>(json).unwrap_err().to_string();
    assert!(refusal(r#"[{"star":0}]"#).contains("term 0 is used before it is listed"));
    assert!(refusal(r#"["dup",{"not":0}]"#).contains("only a predicate can be negated"));
    assert!(refusal(r#"[{"variable":{"name":"r","sort":"weight"}}]"#).contains("not a program"));
    assert!(refusal("[]").contains("at least one row"));
    let tower: String = (0..20_000).map(|row| format!(r#",{{"star":{row}}}"#)).collect();
    assert!(refusal(&format!(r#"["dup"{tower}]"#)).contains("nests more than 4096 deep"));
}

/// A proof of `p <= q` under `levels` doublings, through lemmas that are each cited twice.
fn doubling(levels: usize) -> Certificate {
    let mut d = deduction();
    let mut step = assume(&mut d, "p <= q");
    let mut sides = [term("p"), term("q")];
    for _ in 0..levels {
        step = d.apply(Rule::Monotone(Shape::Seq(step, step))).unwrap();
        sides = sides.map(|side| Term::seq([side.clone(), side]));
        let again = d.apply(Rule::Reflexive(sides[1].clone())).unwrap();
        step = d.apply(Rule::Transitive(step, again)).unwrap();
    }
    let [left, right] = sides;
    let law = Law::new(
        vec![variable("p"), variable("q")],
        vec![claim("p <= q")],
        Claim::below(left, right),
    );
    certificate(
        &d,
        vec![(Named::new("it", Finding::Proved(law)), Justification::Steps(vec![step]))],
    )
}

#[test]
fn checking_is_linear_in_a_proof_whose_terms_are_exponential_as_trees() {
    let cost = |levels| {
        let json = serde_json::to_string(&doubling(levels)).unwrap();
        let budget = Budget::unlimited();
        crate::kernel::check(&serde_json::from_str(&json).unwrap(), &budget).unwrap();
        (json.len() as u64, budget.spent())
    };
    let ((short, little), (long, much)) = (cost(100), cost(400));
    assert!(long < 5 * short && much < 5 * little, "{short} {little} {long} {much}");
}

#[test]
fn instances_that_square_a_weight_are_refused_in_time() {
    let mut d = deduction();
    let mut step = d.apply(Rule::Reflexive(term("p +[r] q")));
    let r = Chance::Variable(name("r"));
    let squared = Substitution(vec![(variable("r"), Replacement::Weight(r.clone().times(r)))]);
    while let Ok(last) = step {
        step =
            d.apply(Rule::Instance { step: last, substitution: squared.clone(), premises: vec![] });
    }
    assert!(step.unwrap_err().to_string().contains("a weight has more than"));
}

#[test]
fn a_run_with_too_many_states_is_refused() {
    let mut d = Deduction::new(Budget::new(u64::MAX, 1000, 0));
    for text in ["(f<-1)^(4000000000)", "d^(4000000000)"] {
        let refusal = d.apply(Rule::Kleene(term(text), term("(d & f<-1)*"))).unwrap_err();
        assert!(refusal.to_string().starts_with("too many states to follow"), "{refusal}");
    }
}
