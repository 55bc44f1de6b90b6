//! The parser, the printer and their messages.

use super::*;
use crate::ErrorKind;
use crate::arbitrary::Arbitrary;
use crate::property::{Case, assert_holds};
use crate::syntax::{Definitions, parse_source, print_file};

fn warnings(text: &str) -> Vec<String> {
    parse_source(&Source::new("a.pnk", text), &Definitions::new(), &Limits::default())
        .unwrap()
        .warnings
}

#[test]
fn what_is_printed_parses_back_without_warnings() {
    assert_holds(
        1000,
        700,
        |g| (any_program(g), Dist::arbitrary(g)),
        |(p, mu)| {
            let whole = Program::seq([p.clone().star(), p.clone()]);
            let file = print_file(&[("p", p)], &whole);
            let back = (
                crate::parse(&p.to_string())?,
                crate::parse(&file)?,
                dist(&mu.to_string()),
                warnings(&file),
            );
            Ok(Case::same(back, (p.clone(), whole, mu.clone(), vec![]), p.size() > 3))
        },
    );
}

#[test]
fn each_form_means_its_bracketed_form() {
    for (text, plain) in [
        ("f<-1; g<-1 +[0.1] f<-2 & dup", "((f<-1; g<-1) +[1/10] (f<-2)) & dup"),
        ("dup + skip +[5%] drop", "(dup +[1/2] skip) +[1/20] drop"),
        ("!f=1; dup*^(2)", "(!(f=1)); ((dup*)^(2))"),
        ("f←1 ⊕[1e-3] ¬g≠h1; true⋆ & f := 2; false", "(f<-1 +[1/1000] !!g=h1; skip*) & f<-2; drop"),
        ("if f=1 then dup else drop", "f=1; dup & !f=1; drop"),
        (
            "if f=1 then dup; dup else if f=2 then skip else drop",
            "f=1; (dup; dup) & !f=1; (f=2; skip & !f=2; drop)",
        ),
        ("while f=1 do dup; dup", "(f=1; (dup; dup))*; !f=1"),
        ("choose { 25%: dup, .75: skip, }", "dup +[1/4] skip"),
        (
            "let in = f=1 // a comment\n let π' = in /* another ** */ let in = dup \n π'; in",
            "f=1; dup",
        ),
        ("let f = dup\u{a0} f; f=f", "dup; f=f"),
    ] {
        assert_eq!(program(text), program(plain), "{text}");
    }
}

#[test]
fn an_error_names_the_place_the_cause_and_the_fix() {
    for (text, place, words) in [
        ("let route = dup\n  rout; dup", "2:3", "did you mean `route`?"),
        ("f=1 | f=2", "1:5", "written `&`"),
        ("f=1 && f=2", "1:6", "conjunction is written `;`"),
        ("f == 1", "1:3", "one `=`"),
        ("dup;", "1:5", "does not end a line"),
        ("dup dup", "1:5", "join programs"),
        ("(dup; (skip)", "1:1", "never closed"),
        ("dup /* oops", "1:5", "`*/`"),
        ("!(f<-1)", "1:1", "only a predicate"),
        ("while dup do skip", "1:7", "only a predicate"),
        ("if f=1 then dup", "1:16", "else skip"),
        ("skip +[3/2] drop", "1:8", "not between 0 and 1"),
        ("skip +[1/0] drop", "1:8", "divides by zero"),
        ("choose { 1/2: skip, 1/3: drop }", "1:1", "sum to 5/6"),
        ("é; f=10.0.0.256", "1:1", "not defined"),
        ("é=1; f=10.0.0.256", "1:8", "IPv4"),
        ("f=18446744073709551616", "1:3", "below 2^64"),
        ("up <- true", "1:7", "use 1 and 0"),
        ("let p = dup", "1:12", "ends with one expression"),
        ("", "1:1", "expected a program"),
        ("dup €", "1:5", "`€`"),
    ] {
        let error = crate::parse(text).expect_err(text);
        let message = error.to_string();
        assert!(
            message.starts_with(&format!("<text>:{place}: ")) && message.contains(words),
            "{text}: {message}"
        );
        assert!(
            message.contains(text.lines().last().unwrap_or("")) && error.kind() == ErrorKind::Input,
            "{message}"
        );
    }
}

#[test]
fn doubtful_forms_get_a_warning_and_clear_ones_none() {
    for text in ["f=1 + f=2", "f=1; g<-1 + f=2; g<-2", "g<-1; f=1 + f!=2"] {
        assert!(warnings(text)[0].contains("write `&`"), "{text}");
    }
    for text in ["while f=0 do (f<-1); dup", "if f=0 then skip else (dup; dup) & skip"] {
        assert!(warnings(text)[0].contains("are part of the"), "{text}");
    }
    for text in [
        "f=1 +[1/2] f=2",
        "f=1 ⊕ f=2",
        "skip + drop",
        "f<-1 + f<-2",
        "dup; (while f=0 do (dup; f<-1)); dup",
        "dup; if f=0 then dup; dup else if f=1 then dup; dup else skip",
    ] {
        assert_eq!(warnings(text), [""; 0], "{text}");
    }
}

#[test]
fn short_forms_and_json_give_the_same_set() {
    let packet = set(r#"[[{"sw": 1, "dst": "h3"}]]"#);
    for text in
        ["sw=1,dst=h3", "sw=1 dst=h3", "sw=1; dst=h3", "[sw=1, dst=h3]", "{[dst=h3, sw=1],}"]
    {
        assert_eq!(set(text), packet, "{text}");
    }
    assert_eq!(set("[]::[f=1]"), set(r#"[[{}, {"f": 1}]]"#));
    assert!(set("[]").is_empty() && set("{}").is_empty());
    assert!(parse_set(&Source::new("a", "f=1, f=2"), &Limits::default()).is_err());
}

#[test]
fn programs_as_deep_as_the_limit_work_on_a_small_stack() {
    let depth = Limits::default().nesting / 2 - 2;
    let chain: String = (1..depth).map(|i| format!("if f={i} then g<-{i} else ")).collect();
    let (engine, p) = (Engine::default(), program(&format!("while g=0 do {chain} g<-9")));
    let (result, certificate) =
        engine.certify(&p, &HistorySet::initial(), Semantics::LIMIT).unwrap();
    assert_eq!(result, dist("1: {[g=9]}"));
    engine.check(&certificate).unwrap();
    assert_eq!(engine.reference(&p, &HistorySet::initial(), Semantics::approximant(1)), Ok(result));
}
