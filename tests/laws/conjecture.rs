//! Conjectures, through the library.

use probnetkat::kernel::Scope;
use probnetkat::laws::*;
use probnetkat::{Engine, ErrorKind, Limits, Program};

fn test(text: &str, cases: usize) -> Finding {
    let scope = Scope { per_packet: false, max_len: Some(2) };
    let conjecture: Conjecture = text.parse().unwrap();
    conjecture.test(&Engine::default(), scope, Settings::new(5, cases)).unwrap()
}

fn variables(text: &str) -> String {
    let conjecture: Conjecture = text.parse().unwrap();
    let mark =
        |v: &Variable| format!("{}{}", v.name, if v.sort == Sort::Predicate { "?" } else { "" });
    conjecture.variables().iter().map(mark).collect::<Vec<_>>().join(" ")
}

#[test]
fn variables_are_the_undefined_names_that_stand_for_programs() {
    for (text, expected) in [
        ("p; (q & r) == p;q & p;r", "p q r"),
        ("t; u2; t' <= tt; up", "t? u2? t'? tt up"),
        ("if a then p else q ⊑ while (b; f=1) do !c", "a? p q b? c?"),
        ("let n = !x  let both = n; y  both ≥ y", "x? y"),
        ("dst=h1; sw<-p; p==p /* q == r */ // s <= s", "p"),
        ("let t = f<-1  let unused = z  t* ≡ t", ""),
        ("let p = p; q  p == p", "p q"),
        ("p <= q and !a >= t implies p* <= q*", "p q a? t?"),
        ("and; implies <= implies implies and <= where", "and implies where"),
        ("const n = 2  let f(x) = x; x  f(p) <= par i in 0..3 where i <= n { g<-i; q }", "p q"),
    ] {
        assert_eq!(variables(text), expected, "{text}");
    }
}

#[test]
fn errors_name_the_place() {
    let many: Vec<_> = (0..33).map(|i| format!("p{i}")).collect();
    for (text, expected) in [
        ("p; q", "1:5: a conjecture needs `==`"),
        ("", "1:1: a conjecture needs `==`"),
        ("p = q", "1:6: a conjecture needs `==`"),
        ("f==1", "1:4: a number is not a program"),
        ("f==a <= p", "1:6: a conjecture has only one"),
        ("p === q", "1:5: expected a program"),
        ("p <= q and q <= p", "1:8: expected `implies`"),
        ("p <= q implies <= p", "1:15: expected a program"),
        ("== p", "1:1: expected a program"),
        ("p ⊑\n  q & ;", "2:7: expected a program"),
        ("(p == q)", "1:1: this bracket is never closed"),
        ("p == !(q*)", "1:6: only a predicate"),
        ("p /* == q", "1:3: this comment is never closed"),
        (&format!("{} == skip", many.join(";")), "at most 32 variables"),
    ] {
        let error = text.parse::<Conjecture>().unwrap_err();
        assert!(error.to_string().contains(expected), "{text}: {error}");
        assert_eq!(error.kind(), ErrorKind::Input);
    }
}

#[test]
fn a_likely_misspelling_is_a_variable_with_a_warning() {
    let warnings = |text: &str| text.parse::<Conjecture>().unwrap().warnings().join("\n");
    assert!(warnings("p; skp == p").contains("did you mean `skip`?"));
    assert!(warnings("let route = f<-1  rout == route").contains("did you mean `route`?"));
    assert!(warnings("f; f=1 == f=1").contains("also a field"));
    assert_eq!(warnings("p + q & t + u == body; d"), "");
}

#[test]
fn substitution_reaches_every_construct() {
    let form =
        |p: &str, t: &str| format!("choose {{ 1/3: {p}*, 1/3: {p}^(2); !{t}, 1/3: {t} & dup }}");
    let conjecture: Conjecture = format!("{} == skip", form("p", "t")).parse().unwrap();
    let [p, t] = ["f<-1", "g=2"].map(|text| probnetkat::parse(text).unwrap());
    let expected = [probnetkat::parse(&form("(f<-1)", "(g=2)")).unwrap(), Program::skip()];
    assert_eq!(conjecture.sides(&[p.clone(), t.clone()]), Ok(expected));
    assert!(conjecture.sides(&[t.clone(), p]).is_err() && conjecture.sides(&[t]).is_err());
}

#[test]
fn false_conjectures_get_small_certified_instances() {
    for (text, size) in [
        ("p & p == p", 3),
        ("p & q <= p", 2),
        ("p >= p & q", 2),
        ("t == t; u", 2),
        // Only a program that writes the conjecture's own field refutes this.
        ("dst=h3; p <= p; dst=h3", 1),
    ] {
        let Finding::Refuted(decision) = test(text, 500) else { panic!("{text} passed") };
        assert!(decision.values.iter().map(Program::size).sum::<u64>() <= size, "{decision:?}");
        assert!(decision.certificate.is_ok());
    }
}

#[test]
fn true_conjectures_pass_and_count_what_limits_them() {
    for text in ["p <= p & q", "p & q >= q", "t; t == t"] {
        let Finding::Passed(tally) = test(text, 30) else { panic!("{text} failed") };
        assert!(tally.passed + tally.skipped == 30 && tally.nontrivial > 15, "{text}: {tally:?}");
    }
    let Finding::Passed(tally) = test("dup*; t; drop == drop", 5) else { panic!() };
    let mut expected = Tally::default();
    (expected.passed, expected.bounded, expected.max_len) = (5, 5, Some(2));
    assert_eq!(tally, expected);
}

#[test]
fn a_conjecture_without_variables_is_decided() {
    assert!(matches!(test("f<-1; f=1 == f<-1", 0), Finding::Holds(d) if d.comparison.is_exact()));
    assert!(matches!(test("dup* == dup^(1)", 0), Finding::Holds(d) if !d.comparison.is_exact()));
    assert!(matches!(test("f<-1 <= f<-2", 0), Finding::Refuted(_)));
}

#[test]
fn nothing_passes_when_nothing_was_decided() {
    let conjecture: Conjecture = "p & (f<-1 + f<-2)* == p & (f<-2 +[1/3] f<-1)*".parse().unwrap();
    let run = |limits, cases| {
        let found =
            conjecture.test(&Engine::new(limits), Scope::default(), Settings::new(0, cases));
        found.unwrap_err().kind()
    };
    let mut limits = Limits::default();
    assert_eq!(run(limits.clone(), 0), ErrorKind::Input);
    limits.work = 1;
    assert_eq!(run(limits, 5), ErrorKind::Limit("work"));
}
