//! Proofs that must be rejected. Most stand beside the honest proof that they differ from.

use super::*;
use crate::kernel::{Derivation, ErrorKind, Proof, Statement};

#[track_caller]
fn assert_rejected<T: std::fmt::Debug>(result: Result<T>, reason: &str) {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Rejected, "{error}");
    assert!(error.to_string().contains(reason), "{error}");
}

fn instance(d: &mut Deduction, step: Step, entries: &[(&str, &str)]) -> Result<Step> {
    d.apply(Rule::Instance { step, substitution: putting(entries), premises: vec![] })
}

/// The instance of a law without choice in which `variable` is `argument`.
fn kleene_at(lemma: &str, variable: &str, argument: &str) -> Result<Step> {
    let (mut d, Claim { left, right, .. }) = (deduction(), claim(lemma));
    let step = d.apply(Rule::Kleene(left, right)).unwrap();
    instance(&mut d, step, &[(variable, argument)])
}

#[test]
fn a_program_is_no_predicate() {
    assert!(kleene_at("t <= skip", "t", "f=1 & u").is_ok());
    for argument in ["p", "d", "f<-1", "u*", "skip + drop"] {
        assert_rejected(kleene_at("t <= skip", "t", argument), "`t` is given another sort");
    }
}

#[test]
fn a_letter_that_is_met_twice_takes_no_choice() {
    assert!(kleene_at("d <= d & e", "d", "p").is_ok());
    for lemma in [
        "d & d <= d",
        "d; (t & e) <= d; t & d; e",
        "d; t & d; t <= d",
        "e; d* <= e; d**",
        "d** <= d*",
        "d^(2) <= d*",
        "(d; e)* <= (d; e)*",
    ] {
        assert!(kleene_at(lemma, "d", "dup & e*").is_ok(), "{lemma}");
        for argument in ["p", "skip + drop"] {
            assert_rejected(kleene_at(lemma, "d", argument), "`d` is given another sort");
        }
    }
}

#[test]
fn a_letter_in_an_assumption_takes_no_choice() {
    let mut d = deduction();
    let given = assume(&mut d, "d <= e");
    assert!(instance(&mut d, given, &[("d", "dup"), ("e", "d")]).is_ok());
    assert_rejected(instance(&mut d, given, &[("d", "p")]), "`d` is given another sort");
    assert_rejected(instance(&mut d, given, &[("e", "p")]), "`e` is given another sort");
}

#[test]
fn a_variable_takes_one_argument_of_its_own_kind() {
    let mut d = deduction();
    let step = d.apply(Rule::Reflexive(term("f<-v +[r] p"))).unwrap();
    assert_rejected(instance(&mut d, step, &[("p", "skip"), ("p", "drop")]), "`p` is given twice");
    let (weight, value) = (Prob::ratio(1, 2).into(), Value::Nat(1).into());
    for (x, wrong) in [
        ("r", Replacement::Term(Term::skip())),
        ("v", Replacement::Weight(weight)),
        ("p", Replacement::Value(value)),
    ] {
        let substitution = Substitution(vec![(variable(x), wrong)]);
        assert_rejected(
            d.apply(Rule::Instance { step, substitution, premises: vec![] }),
            "another sort",
        );
    }
}

#[test]
fn no_rule_drops_a_hypothesis() {
    let mut d = deduction();
    let (given, other) = (assume(&mut d, "p <= q"), by_algebra(&mut d, "q <= q & s"));
    let mixed = assume(&mut d, "p + s <= q + s");
    let (commutes, closed) =
        (by_algebra(&mut d, "skip; p <= p; skip"), assume(&mut d, "skip; e & p; x <= x"));
    let lemma = assume(&mut d, "s <= x");
    let (sure, substitution) = (Prob::ratio(1, 1).into(), putting(&[("s", "p"), ("x", "q")]));
    let at =
        |premises| Rule::Instance { step: lemma, substitution: substitution.clone(), premises };
    for (rule, hypothesis, conclusion) in [
        (Rule::Transitive(given, other), "p <= q", "p <= q & s"),
        (Rule::Monotone(Shape::Seq(other, given)), "p <= q", "q; p <= (q & s); q"),
        (Rule::Cancel(mixed), "p + s <= q + s", "p <= q"),
        (Rule::Induction(commutes, closed), "skip; e & p; x <= x", "skip; p*; e <= x"),
        (
            Rule::Coupling { left: term("p + p"), right: term("q"), moves: vec![(sure, given)] },
            "p <= q",
            "p + p <= q",
        ),
        (at(vec![]), "p <= q", "p <= q"),
        (at(vec![other]), "p <= q", "p <= q"),
        (at(vec![given]), "p <= q", "p <= q"),
    ] {
        let step = d.apply(rule).unwrap();
        assert_eq!(proves(&d, &[step], &[hypothesis], conclusion), Ok(()), "{conclusion}");
        assert_rejected(proves(&d, &[step], &["q <= p"], conclusion), "not a hypothesis");
    }
}

#[test]
fn a_cancellation_needs_one_positive_constant_and_one_other_branch() {
    let cancel = |text| {
        let mut d = deduction();
        let mixed = assume(&mut d, text);
        d.apply(Rule::Cancel(mixed))
    };
    assert!(cancel("p +[1/9] s <= q +[1/9] s").is_ok());
    assert_rejected(cancel("p +[0] s <= q +[0] s"), "the weight may be 0");
    assert_rejected(cancel("p +[r] s <= q +[r] s"), "the weight may be 0");
    for text in ["p + s <= q + x", "p +[1/3] s <= q + s", "p & s <= q & s"] {
        assert_rejected(cancel(text), "a cancellation needs");
    }
}

#[test]
fn an_induction_needs_its_exact_premises_and_no_choice_around_the_star() {
    let induction = |commutes, closed| {
        let mut d = deduction();
        let rule = Rule::Induction(assume(&mut d, commutes), assume(&mut d, closed));
        d.apply(rule)
    };
    assert!(induction("d; p <= q; d", "d; e & q; x <= x").is_ok());
    assert_rejected(induction("s; p <= q; s", "s; e & q; x <= x"), "a choice may come");
    assert_rejected(induction("d; p <= q; d", "d; s & q; x <= x"), "a choice may come");
    for (commutes, closed) in [
        ("d; p <= q; e", "d; e & q; x <= x"),
        ("d; p <= q; d", "e; e & q; x <= x"),
        ("d; p <= q; d", "d; e & p; x <= x"),
        ("d; p <= q; d", "d; e & q; s <= x"),
        ("d; p <= q; d", "d; e + q; x <= x"),
        ("d; p <= q; d", "e & q; x <= x"),
    ] {
        assert_rejected(induction(commutes, closed), "an induction needs");
    }
}

#[test]
fn the_short_rules_check_their_shapes() {
    let mut d = deduction();
    let (first, second) = (assume(&mut d, "t <= u"), assume(&mut d, "p <= q"));
    assert_rejected(d.apply(Rule::Transitive(first, second)), "do not meet");
    assert_rejected(d.apply(Rule::Monotone(Shape::Not(first))), "not monotone");
    assert_rejected(d.apply(Rule::Unfold(term("p"))), "only an iteration");
    assert_rejected(d.apply(Rule::Kleene(term("p & p"), term("p"))), "may have a choice");
    assert_rejected(d.apply(Rule::Kleene(term("drop"), term("d + d"))), "may have a choice");
    assert_rejected(d.apply(Rule::Kleene(term("d; d"), term("d"))), "cannot follow");
    assert_eq!(d.rules().len(), 2);
}

#[test]
fn a_coupling_has_both_marginals_for_every_weight() {
    let mut d = deduction();
    let [kept, raised, lost] =
        ["p <= p", "drop <= p", "drop <= drop"].map(|c| by_algebra(&mut d, c));
    let mut couple = |text, moves: &[(Chance, Step)]| {
        let Claim { left, right, .. } = claim(text);
        d.apply(Rule::Coupling { left, right, moves: moves.into() })
    };
    let (share, r) = (|n| Chance::from(Prob::ratio(n, 6)), Chance::Variable(name("r")));
    let honest = [(share(2), kept), (share(1), raised), (share(3), lost)];
    assert!(couple("p +[1/3] drop <= p + drop", &honest).is_ok());
    assert_rejected(couple("p + drop <= p + drop", &honest), "does not start");
    assert_rejected(couple("p +[1/3] drop <= p +[1/3] drop", &honest), "does not end");
    assert_rejected(couple("p +[1/3] drop <= p + drop", &honest[..2]), "does not start");
    assert_rejected(couple("p <= q", &[]), "does not start");
    let by_r = [(r.clone(), kept), (r.complement(), lost)];
    assert!(couple("p +[r] drop <= drop +[1-r] p", &by_r).is_ok());
    for wrong in
        ["p +[r] drop <= p +[k] drop", "p +[r] drop <= p +[r*r] drop", "p +[r] drop <= p + drop"]
    {
        assert_rejected(couple(wrong, &by_r), "does not end");
    }
}

#[test]
fn a_choice_under_a_star_is_not_made_once() {
    let mut d = deduction();
    let half = |text| (Chance::from(Prob::ratio(1, 2)), term(text));
    let moves =
        [half("p*"), half("q*")].map(|(r, p)| (r, d.apply(Rule::Reflexive(p)).unwrap())).into();
    let rule = Rule::Coupling { left: term("(p + q)*"), right: term("p* + q*"), moves };
    assert_rejected(d.apply(rule), "does not start");
}

/// The certificate of `p <= q` from these steps, whose last is cited.
fn written(steps: Vec<Rule>) -> Certificate {
    let reasons = vec![Justification::Steps(vec![steps.len() - 1])];
    let theorems = vec![Named::new("it", Finding::Proved(law(&[], "p <= q")))];
    let proof = Proof::Derivation(Derivation::new(vec![], steps, reasons));
    Certificate::new(Statement::Theory { theorems }, proof)
}

#[test]
fn no_lemma_cites_itself_or_a_later_one() {
    let citing = |step| Rule::Instance { step, substitution: putting(&[]), premises: vec![] };
    let assumed = Rule::Assume(term("p"), term("q"));
    let discharged = Rule::Instance { step: 0, substitution: putting(&[]), premises: vec![1] };
    assert_rejected(
        replay(&written(vec![citing(0)])),
        "step 0: step 0 is cited before it is derived",
    );
    assert_rejected(replay(&written(vec![citing(1), citing(0)])), "step 1 is cited before");
    assert_rejected(replay(&written(vec![assumed, discharged])), "step 1: step 1 is cited before");
    assert_rejected(
        replay(&written(vec![Rule::Leaf { fact: 0, reversed: false }])),
        "there is no fact 0",
    );
}

#[test]
fn a_step_proves_only_the_law_that_it_concludes() {
    let mut d = deduction();
    let step = by_algebra(&mut d, "p <= p & q");
    assert_rejected(proves(&d, &[step], &[], "p & q <= p"), "concludes something else");
    assert_rejected(proves(&d, &[step], &[], "p <= p & s"), "concludes something else");
    assert_rejected(proves(&d, &[step], &[], "p == p & q"), "needs one step");
    assert_rejected(proves(&d, &[step, step], &[], "p == p & q"), "concludes something else");
    let false_law = Finding::Refuted(law(&[], "p <= p & q"));
    assert_rejected(certified(&d, false_law, Justification::Steps(vec![step])), "does not fit");
}

#[test]
fn a_statement_cannot_say_more_than_its_terms_do() {
    let mut d = deduction();
    let (step, honest) = (by_algebra(&mut d, "d & d <= d"), law(&[], "d & d <= d"));
    let named = |name: &str, variables| {
        let finding = Finding::Proved(Law { variables, ..honest.clone() });
        (Named::new(name, finding), Justification::Steps(vec![step]))
    };
    let (det, prog) = (variable("d"), Variable::new(name("d"), Sort::Prog));
    let check = |theorems| replay(&certificate(&d, theorems));
    assert_eq!(check(vec![named("a.b'", vec![det.clone()])]), Ok(()));
    assert_rejected(
        check(vec![named("a", vec![prog.clone()])]),
        "not declared, or has another sort",
    );
    assert_rejected(
        check(vec![named("a", vec![prog, det.clone()])]),
        "two variables have one name",
    );
    assert_rejected(check(vec![named("a", vec![det.clone()]); 2]), "two theorems have this name");
    assert_rejected(
        check(vec![named("a: skip == drop\nb", vec![det.clone()])]),
        "a theorem's name",
    );
    let mut short = certificate(&d, vec![named("a", vec![det])]);
    let Statement::Theory { theorems } = &mut short.statement else { panic!("another statement") };
    theorems.push(Named::new("b", Finding::Proved(law(&[], "skip <= drop"))));
    assert_rejected(replay(&short), "each theorem needs one reason");
}

fn modulo_f(left: &str, right: &str) -> Certificate {
    let (engine, [left, right]) = (Engine::default(), [left, right].map(program));
    let found = engine.compare_modulo(&left, &right, Scope::default(), &[name("f")]).unwrap();
    engine.certify_comparison(&found).unwrap()
}

#[test]
fn only_an_order_on_all_inputs_is_a_leaf() {
    let leaf = |certificate, reversed| {
        let mut d = deduction();
        d.admit(certificate).and_then(|fact| d.apply(Rule::Leaf { fact, reversed }))
    };
    let (coin, coins) = ("skip + drop", "f=0; (skip + drop) & f!=0; (skip + drop)");
    assert!(leaf(comparison(coin, "skip", Scope::default()), false).is_ok());
    assert_rejected(leaf(comparison(coin, "skip", Scope::default()), true), "does not show");
    let per_packet = Scope { per_packet: true, max_len: None };
    assert_rejected(leaf(comparison(coin, coins, per_packet), false), "does not show");
    let bounded = Scope { per_packet: false, max_len: Some(2) };
    let mut short = comparison("skip", "skip", Scope::default());
    match &mut short.statement {
        Statement::Compare { scope, .. } | Statement::Relate { scope, .. } => *scope = bounded,
        _ => panic!("another statement"),
    }
    assert_rejected(leaf(short, false), "does not show");
    assert_rejected(leaf(modulo_f("f<-1", "f<-2"), false), "does not show");
    let mut forged = comparison(coin, "skip", Scope::default());
    forged.statement = comparison("skip", "skip", Scope::default()).statement;
    assert_eq!(leaf(forged, true).unwrap_err().kind(), ErrorKind::Rejected);
}

#[test]
fn a_refutation_needs_true_hypotheses_and_a_false_conclusion_in_one_instance() {
    let mut d = deduction();
    let (shown, assumed) = (by_algebra(&mut d, "skip* <= drop*"), assume(&mut d, "skip* <= drop*"));
    let [fails, holds, other] = [("skip", "drop"), ("drop", "drop"), ("f=1", "drop")]
        .map(|(p, q)| d.admit(comparison(p, q, Scope::default())).unwrap());
    let refute = |law, at: &[(&str, &str)], hypotheses: &[Step], fact| {
        let reason = Justification::Counterexample {
            instance: putting(at),
            hypotheses: hypotheses.into(),
            fact,
        };
        certified(&d, Finding::Refuted(law), reason)
    };
    let (reflects, at) = (|| law(&["p* <= q*"], "p <= q"), &[("p", "skip"), ("q", "drop")]);
    assert_eq!(refute(reflects(), at, &[shown], fails), Ok(()));
    assert_eq!(refute(law(&[], "q == p"), at, &[], fails), Ok(()));
    assert_rejected(refute(reflects(), at, &[], fails), "a hypothesis is not shown");
    assert_rejected(refute(law(&["p* == q*"], "p <= q"), at, &[shown], fails), "is not shown");
    assert_rejected(refute(reflects(), at, &[assumed], fails), "only assumed");
    assert_rejected(refute(reflects(), at, &[shown], other), "does not refute");
    assert_rejected(refute(law(&[], "q <= p"), at, &[], fails), "does not refute");
    assert_rejected(refute(law(&[], "q <= q"), at, &[], holds), "does not refute");
}

#[test]
fn a_law_without_choice_is_not_refuted_by_a_choice() {
    let mut d = deduction();
    let fact = d
        .admit(comparison("(skip + drop) & (skip + drop)", "skip + drop", Scope::default()))
        .unwrap();
    let refute = |x: &str| {
        let instance = putting(&[(x, "skip + drop")]);
        let reason = Justification::Counterexample { instance, hypotheses: vec![], fact };
        certified(&d, Finding::Refuted(law(&[], &format!("{x} & {x} <= {x}"))), reason)
    };
    assert_eq!(refute("p"), Ok(()));
    assert_rejected(refute("d"), "another sort");
}

#[test]
fn a_fact_is_stated_as_it_was_certified_and_holds_no_theory() {
    let mut d = deduction();
    let [narrow, wide] = [true, false]
        .map(|per_packet| comparison("skip", "skip", Scope { per_packet, max_len: None }));
    let fact = d.admit(narrow.clone()).unwrap();
    let stating = |c: Certificate| {
        certified(&d, Finding::Fact(c.statement.into()), Justification::Fact(fact))
    };
    assert_eq!(stating(narrow), Ok(()));
    assert_rejected(stating(wide), "another statement");
    let nested = certificate(&d, vec![]);
    assert_rejected(d.admit(nested), "a fact is one statement");
}
