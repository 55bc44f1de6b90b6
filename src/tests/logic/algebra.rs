//! What the rules can derive.

use super::*;
use crate::algebra::{
    Algebra, below, chain, left_induction, negation, right_induction, simulation, star_least,
};
use crate::kernel::{ErrorKind, Proof};

fn assert_derived(laws: &[&str]) {
    for text in laws {
        let mut d = deduction();
        let found =
            claim(text).inequalities().map(|(p, q)| below_plain(&mut d, p, q).unwrap()).collect();
        let steps: Vec<_> = Option::unwrap_or_else(found, || panic!("no proof of {text}"));
        assert_eq!(proves(&d, &steps, &[], text), Ok(()), "{text}");
    }
}

#[test]
fn star_free_algebra_is_derived() {
    assert_derived(&[
        "p; (q; s) == (p; q); s",
        "(p & drop) & (q & s) == s & (q & p)",
        "p; drop; q == drop",
        "p <= p & p",
        "d & d == d",
        "d; (p & q) == d; p & d; q",
        "(p & q); t == p; t & q; t",
        "p; q & p; s & p; p == p; p & p; s & p; q",
        "drop; p & p; q <= p; q",
        "p^(2) == skip & p; (skip & p)",
        "p^(2) <= p^(3)",
        "(p; (q; s))* & x == x & ((p; q); s)*",
    ]);
}

#[test]
fn the_laws_of_choice_are_derived() {
    assert_derived(&[
        "p +[r] p == p",
        "p +[r] q == q +[1-r] p",
        "p +[1] q == p",
        "p +[0] q == q",
        "(p +[1/2] q) +[2/3] s == p +[1/3] (q +[1/2] s)",
        "choose { 1/6: p, 1/3: q, 1/4: p, 1/4: s } == choose { 5/12: p, 1/4: s, 1/3: q }",
        "(p +[r] q) +[k] q == p +[r*k] q",
        "(p +[r] q) +[k] (s +[r] x) == (p +[k] s) +[r] (q +[k] x)",
        "(p +[r] q); s == p; s +[r] q; s",
        "s; (p +[r] q) == s; p +[r] s; q",
        "(p +[r] q) & s == (p & s) +[r] (q & s)",
        "p +[1/3] drop <= p +[1/2] drop",
        "p +[r*k] drop <= p +[r] drop",
        "(skip +[r] drop); (skip +[r] drop) == skip +[r*r] drop",
        "(d +[r] drop) <= (d +[r] drop) & (d +[r] drop)",
        "p +[r] q <= p & q",
        "drop + d <= (d & e) + e",
        "choose { 1/3: drop, 1/3: d, 1/3: e } <= choose { 1/3: d & e, 1/3: d & t, 1/3: u }",
    ]);
}

#[test]
fn the_laws_of_tests_and_packets_are_derived() {
    assert_derived(&[
        "!(t & u) == !t; !u",
        "(if t then p else q) == (if !t then q else p)",
        "(if t then (if t then p else q) else s) == (if t then p else s)",
        "(if t then d else d) == d",
        "(if t then p else q); d == (if t then p; d else q; d)",
        "f<-v; f=v; p == f<-v; p",
        "f=v; f<-v == f=v",
        "f<-v; f<-w == f<-w",
        "f<-v; g<-w; p == g<-w; f<-v; p",
        "f<-v; g=w == g=w; f<-v",
        "f=v; f=w; g<-v == f=v; f=w; g<-w",
        "f=1; f=2 == drop",
        "dup; f=v == f=v; dup",
        "t; dup == dup; t",
        "f=1; t; f<-1; !t == drop",
        "(while t do p); t == drop",
    ]);
}

#[test]
fn kleene_algebra_is_derived_where_there_is_no_choice() {
    assert_derived(&[
        "d; (e; d)* == (d; e)*; d",
        "(d & e)* == d*; (e; d*)*",
        "d** == d*",
        "d*; d* == d*",
        "d* == skip & d*; d",
        "d* == (d; d)*; (skip & d)",
        "d^(3) <= d*",
        "t* == skip",
        "(f<-1; dup)*; f=1 == f=1 & f<-1; dup; dup*",
        "(while t do (while t do d)) == (while t do d)",
        "(while (t & u) do d) == (while t do d); (while u do (d; (while t do d)))",
        "p; (d & e)*; q == p; (d*; e*)*; q",
    ]);
}

#[test]
fn false_laws_are_not_derived() {
    for text in [
        "p & p <= p",
        "p; (q & s) <= p; q & p; s",
        "(p & q); s <= p; s & q; s",
        "p <= (if t then p else p)",
        "p +[r] q <= q +[r] p",
        "p +[1/2] drop <= p +[1/3] drop",
        "p +[r] drop <= p +[r*k] drop",
        "p** <= p*",
        "d; e <= e; d",
        "t; d <= d; t",
        "t; f<-1 <= f<-1; t",
        "f<-v <= f<-w",
        "f=v; f=w <= drop",
        "f<-1; dup <= dup; f<-1",
        "f<-1; d; f<-2 <= d; f<-2",
        "f=1; d <= d; f=1",
        "dup <= d",
        "d* <= d^(5)",
        "d* <= (d; d)*",
    ] {
        let Claim { left, right, .. } = claim(text);
        assert_eq!(below_plain(&mut deduction(), &left, &right), Ok(None), "{text}");
    }
}

#[test]
fn opaque_terms_are_paired_through_hypotheses() {
    let mut d = deduction();
    let (given, goal) = (assume(&mut d, "p <= q"), "s; (p +[r] x) & x <= x & (s; q +[r] s; x)");
    let related = &mut |_: &mut Deduction, p: &Term, q: &Term| {
        Ok(((p, q) == (&term("p"), &term("q"))).then_some(given))
    };
    let step = below(&mut d, &claim(goal).left, &claim(goal).right, related).unwrap().unwrap();
    assert_eq!(proves(&d, &[step], &["p <= q"], goal), Ok(()));
}

#[test]
fn a_pairing_is_remembered_only_with_its_partners() {
    let (mut d, algebra) = (deduction(), Algebra::default());
    let (given, goal) = (assume(&mut d, "p <= q"), "s; p <= s; q & s");
    let Claim { left, right, .. } = claim(goal);
    let attempt = |d: &mut Deduction, known: Option<Step>| {
        let related = &mut |_: &mut Deduction, p: &Term, q: &Term| {
            Ok(known.filter(|_| (p, q) == (&term("p"), &term("q"))))
        };
        let before = d.budget().spent();
        (algebra.below(d, &left, &right, related).unwrap(), d.budget().spent() - before)
    };
    assert_eq!(attempt(&mut d, None).0, None);
    let [(_, first), (step, again)] = [(); 2].map(|()| attempt(&mut d, Some(given)));
    assert_eq!(proves(&d, &[step.unwrap()], &["p <= q"], goal), Ok(()));
    assert!(again < first, "{first} steps, and then {again}");
    assert_eq!(attempt(&mut d, None).0, None);
}

#[test]
fn an_occurrence_that_is_never_run_needs_no_partner() {
    assert_derived(&["drop; p <= q", "p & t; !t; p <= p", "p; f<-1; f=2; q <= drop"]);
}

#[test]
fn many_occurrences_and_choices_stay_cheap() {
    let names = || (0..24).map(|i| format!("p; f<-{i}; p"));
    let [forwards, backwards] =
        [names().collect(), names().rev().collect()].map(|v: Vec<_>| v.join(" & "));
    let coins = Vec::from_iter((0..40).map(|i| format!("(f<-{i} + p)"))).join("; ");
    assert_derived(&[
        &format!("{forwards} <= {backwards}"),
        &format!("skip; {coins} == {coins}; skip"),
    ]);
}

#[test]
fn a_search_ends_at_its_budget_and_the_deduction_goes_on() {
    let coins = Vec::from_iter((0..40).map(|i| format!("(f<-{i} + g<-{i})"))).join("; ");
    let mut d = Deduction::new(Budget::new(500_000, 100_000, 0));
    let refusal = below_plain(&mut d, &term(&coins), &term("p")).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Limit("work"));
    d.renew(Budget::unlimited());
    let step = by_algebra(&mut d, "p <= p & q");
    assert_eq!(proves(&d, &[step], &[], "p <= p & q"), Ok(()));
}

#[test]
fn the_derived_rules_conclude_what_they_say() {
    type Derived = fn(&mut Deduction, Step) -> Result<Step>;
    let cases: [(Derived, _, _); 5] = [
        (star_least, "skip & p; x <= x", "p* <= x"),
        (left_induction, "e & p; x <= x", "p*; e <= x"),
        (right_induction, "q & d; p <= d", "q; p* <= d"),
        (simulation, "d; p <= q; d", "d; p* <= q*; d"),
        (negation, "t <= u", "!u <= !t"),
    ];
    for (rule, hypothesis, conclusion) in cases {
        let mut d = deduction();
        let given = assume(&mut d, hypothesis);
        let step = rule(&mut d, given).unwrap();
        assert_eq!(proves(&d, &[step], &[hypothesis], conclusion), Ok(()), "{conclusion}");
    }
}

#[test]
fn a_loop_unfolds() {
    let mut d = deduction();
    let exit = d.apply(Rule::Reflexive(term("!t"))).unwrap();
    let [open, close] = [Rule::Unfold, Rule::Fold].map(|rule| {
        let star = d.apply(rule(term("(t; p)*"))).unwrap();
        d.apply(Rule::Monotone(Shape::Seq(star, exit))).unwrap()
    });
    let (unfolded, once) =
        ("(skip & (t; p); (t; p)*); !t", "(if t then p; (while t do p) else skip)");
    let there = by_algebra(&mut d, &format!("{unfolded} <= {once}"));
    let back = by_algebra(&mut d, &format!("{once} <= {unfolded}"));
    let steps = [[open, there], [back, close]].map(|steps| chain(&mut d, &steps).unwrap());
    assert_eq!(proves(&d, &steps, &[], &format!("(while t do p) == {once}")), Ok(()));
}

/// The two steps of `(p + skip)* == p*`.
pub(super) fn idling(d: &mut Deduction) -> Result<[Step; 2]> {
    let (fold, unfold) = (d.apply(Rule::Fold(term("p*")))?, d.apply(Rule::Unfold(term("p*")))?);
    let skip = d.apply(Rule::Reflexive(Term::skip()))?;
    let idle = [
        d.apply(Rule::Monotone(Shape::Par(skip, unfold)))?,
        by_algebra(d, "skip & (skip & p; p*) <= skip & p; p*"),
        fold,
    ];
    let idle = chain(d, &idle)?;
    let round = [
        by_algebra(d, "skip & (p + skip); p* <= (skip & p; p*) + (skip & p*)"),
        d.apply(Rule::Monotone(Shape::Choice(Prob::ratio(1, 2).into(), fold, idle)))?,
        by_algebra(d, "p* + p* <= p*"),
    ];
    let closed = chain(d, &round)?;

    let x = "(p + skip)*";
    let mixed = [
        by_algebra(d, &format!("(skip & p; {x}) + {x} <= skip & (p + skip); {x}")),
        d.apply(Rule::Fold(term(x)))?,
        by_algebra(d, &format!("{x} <= {x} + {x}")),
    ];
    let mixed = chain(d, &mixed)?;
    let cancelled = d.apply(Rule::Cancel(mixed))?;
    Ok([star_least(d, closed)?, star_least(d, cancelled)?])
}

#[test]
fn idling_changes_no_star() {
    let mut d = deduction();
    let steps = idling(&mut d).unwrap();
    assert_eq!(proves(&d, &steps, &[], "(p + skip)* == p*"), Ok(()));
}

#[test]
fn a_leaf_discharges_the_hypothesis_of_a_lemma_and_only_what_is_cited_is_kept() {
    let mut d = deduction();
    d.admit(comparison("skip", "drop", Scope::default())).unwrap();
    let (given, unused) = (assume(&mut d, "p <= q"), assume(&mut d, "q <= s"));
    let step = d.apply(Rule::Monotone(Shape::Star(given))).unwrap();
    let fact = d.admit(comparison("dup; f<-1; g=0 + dup", "dup + drop", Scope::default())).unwrap();
    let premises = vec![d.apply(Rule::Leaf { fact, reversed: true }).unwrap()];
    let substitution = putting(&[("p", "dup + drop"), ("q", "dup; f<-1; g=0 + dup")]);
    let step = d.apply(Rule::Instance { step, substitution, premises }).unwrap();
    let finding = Finding::Proved(law(&[], "(dup + drop)* <= (dup; f<-1; g=0 + dup)*"));
    let made = certificate(&d, vec![(Named::new("it", finding), Justification::Steps(vec![step]))]);
    let Proof::Derivation(kept) = &made.proof else { panic!("another proof") };
    assert_eq!((kept.facts.len(), kept.steps.len(), replay(&made)), (1, 4, Ok(())));
    assert!(!kept.steps.contains(&d.rules()[unused]));
}

#[test]
fn a_list_with_a_theory_is_imported_into_another_deduction() {
    let mut first = deduction();
    let fact = first.admit(comparison("f=1", "skip", Scope::default())).unwrap();
    let leaf = first.apply(Rule::Leaf { fact, reversed: false }).unwrap();
    let reason =
        Justification::Steps(vec![first.apply(Rule::Monotone(Shape::Star(leaf))).unwrap()]);
    let named = Named::new("it", Finding::Proved(law(&[], "f=1* <= skip*")));
    let theory = certificate(&first, vec![(named, reason)]);
    let list = Certificate::all([comparison("dup", "drop", Scope::default()), theory]);

    let mut d = deduction();
    assume(&mut d, "p <= q");
    let imported = crate::algebra::import(&mut d, list).unwrap();
    assert_eq!(imported.facts, [0]);
    for (text, shown) in [("f=1* <= skip*", true), ("drop <= dup", true), ("dup <= drop", false)] {
        let step = imported.step(&mut d, &claim(text).left, &claim(text).right).unwrap();
        assert_eq!(step.map(|step| proves(&d, &[step], &[], text)), shown.then_some(Ok(())));
    }
}
