use quickcheck::Gen;

use super::*;
use crate::Limits;
use crate::arbitrary::{below, pick};
use crate::property::{Case, assert_holds};

/// Enough for each proof and counterexample here, and quick to run out.
const QUICK: Settings = Settings { goals: 400, cases: 50, seed: 2017 };

fn parsed(text: &str) -> Result<Parsed> {
    parse_source(&Source::new("a.pnk", text), &Definitions::new(), &Limits::default())
}

/// The report on `text`, once the kernel has read the same verdicts off its certificate as JSON.
#[track_caller]
fn report_with(text: &str, settings: &Settings) -> Report {
    let (engine, parsed) = (Engine::default(), parsed(text).unwrap());
    let report = prove(&parsed, &engine, settings).unwrap();
    if let Some(certificate) = &report.certificate {
        let json = Source::new("a.json", &serde_json::to_string(certificate).unwrap());
        let read = crate::syntax::parse_certificate(&json, engine.limits()).unwrap();
        let checked = verdicts(&parsed, engine.check(&read).unwrap().statement()).unwrap();
        let reported = report.theorems.iter().map(|it| (it.name.clone(), it.verdict));
        assert_eq!(checked, reported.collect::<Vec<_>>());
    }
    report
}

#[track_caller]
fn last(text: &str) -> Outcome {
    report_with(text, &QUICK).theorems.pop().unwrap()
}

/// Each of `claims`, which follow the name of a theorem, has this verdict.
#[track_caller]
fn assert_all(verdict: Verdict, claims: &[&str]) {
    for claim in claims {
        let outcome = last(&format!("theorem it {claim}"));
        assert_eq!(outcome.verdict, verdict, "{claim}\n{outcome}");
    }
}

#[test]
fn the_library_is_proved() {
    for (name, text) in library() {
        let report = report_with(text, &Settings::default());
        assert!(report.theorems.len() > 15, "{name}");
        assert_eq!(report.verdict(), Verdict::Proved, "{name}\n{report}");
    }
}

#[test]
fn the_search_uses_hypotheses_wherever_they_fit() {
    assert_all(
        Verdict::Proved,
        &[
            "(a b c e: prog) (h1: a <= b) (h2: b <= c) (h3: c <= e): a* <= e*",
            "(p q s x: prog) (h: p; q <= s): x; p; (q; x) <= x; s; x",
            "(p q s x: prog) (h: p & q <= s): q & x & p <= s & x",
            "(p q x: prog) (t: pred) (h: t; p <= x): t; (p & q) <= x & q",
            "(p x: prog) (t u: pred) (h: t; p <= x): t; u; p <= x",
            "(d e: det) (h: d <= e): d; f<-1; d & d; d; d <= e; (f<-1 & e); e",
            "(p: prog) (t u v: pred) (h1: t <= u) (h2: u <= v): p; t; !v == drop",
            "(d: det) (t: pred) (h: t; d <= d; t): t; d*; !t == drop",
            "(p q s: prog) (h: s +[1/3] p <= q +[2/3] s): p <= q",
            "(p q s: prog) (h1: p <= s) (h2: q <= s): f<-1; (p + q) <= f<-1; s",
            "(p: prog) (h: skip <= drop): p == drop",
        ],
    );
}

#[test]
fn the_search_unfolds_and_makes_one_induction() {
    assert_all(
        Verdict::Proved,
        &[
            "(p: prog): p; p; p <= p*",
            "(p: prog) (r: weight): (p +[r] skip)* <= p*",
            "(p s: prog) (d: det) (h: p; d <= d) (h2: skip <= d): s; p*; s <= s; d; s",
            ": (dup; (f<-1 + f<-2))* == skip & dup; (f<-1 + f<-2); (dup; (f<-1 + f<-2))*",
        ],
    );
}

#[test]
fn a_part_without_variables_is_compared() {
    let retry = "(while f=0 do (f<-1 + skip))";
    let after_a_fact = format!("(p: prog) (h: p <= {retry}): p <= f<-1 & f!=0");
    let whole = format!("(p: prog): p; {retry} == p; (f=0; f<-1 & f!=0)");
    assert_all(Verdict::Proved, &[&whole, &after_a_fact]);
}

#[test]
fn false_laws_get_counterexamples_of_each_sort() {
    assert_all(
        Verdict::Refuted,
        &[
            "(p: prog): p** == p*",
            "(d e: det) (h: d <= e): e; d <= d; e",
            "(t u: pred) (h: t <= u): !t <= !u",
            "(v w: value): f<-v; f=w == f<-v",
            "(p: prog) (r w: weight): p +[r] drop <= p +[w] drop",
            "(p q: prog) (r: weight) (h: p +[r] skip <= q +[r] skip): p <= q",
            "(p x: prog) (h: skip & p; x <= x): x <= p*",
            "(p q s: prog) (h1: p == q) (h2: q == s): p & q == s",
            "(p: prog): p* <= p by sorry",
            "(h: drop <= skip): skip == drop",
            ": f<-1 == f<-2",
        ],
    );
}

#[test]
fn a_counterexample_is_small_and_keeps_the_sides_as_written() {
    let found = last("theorem it (p q: prog): p >= p & q").counterexample.unwrap();
    assert!(found.certified && found.witness.left < found.witness.right, "{found}");
    assert!(found.instance.iter().all(|(_, text)| crate::parse(text).unwrap().size() == 1));
}

#[test]
fn most_instances_are_built_to_meet_the_hypotheses() {
    for claim in [
        "(p q: prog) (h: p == q): p* == q*",
        "(p x: prog) (h: skip & p; x <= x): p* <= x",
        "(a b c: prog) (h1: a <= b) (h2: b <= c): a <= c",
    ] {
        let tally = last(&format!("theorem it {claim} by sorry")).tested.unwrap();
        assert!(tally.nontrivial > QUICK.cases / 4 && tally.passed > tally.vacuous, "{tally:?}");
    }
}

#[test]
fn what_rests_on_a_gap_is_open() {
    let gaps = |text: &str| {
        let outcome = last(text);
        assert_eq!(outcome.verdict, Verdict::Open, "{text}");
        outcome.gaps.into_iter().map(|gap| (gap.line, gap.cause)).collect::<Vec<_>>()
    };
    let lemma = "theorem a (p: prog): p <= p* by sorry\n";
    let cites = |name: &str| Cause::Cites { theorem: name.into() };
    assert_eq!(gaps(lemma), [(1, Cause::Sorry)]);
    let uses = format!("{lemma}theorem b (q: prog): q; q <= q*; q by a\n");
    assert_eq!(gaps(&uses), [(2, cites("a"))]);
    assert_eq!(
        gaps(&format!("{uses}theorem c: skip; skip <= skip*; skip by b")),
        [(3, cites("b"))]
    );
    assert_eq!(gaps("theorem a: skip == drop\ntheorem b: drop <= skip by a"), [(2, cites("a"))]);
    // Neither a hypothesis that says the same, nor being unused, excuses a `sorry`.
    assert_eq!(gaps("theorem a (p q: prog) (h: p <= q): p <= q by sorry"), [(1, Cause::Sorry)]);
    let unused = "theorem a: skip == skip proof\nhave h: drop <= skip by sorry qed";
    assert_eq!(gaps(unused), [(2, Cause::Sorry)]);
}

#[test]
fn a_false_step_shows_its_line_its_goal_and_a_counterexample() {
    let outcome = last("theorem a (p q: prog): p <= q & p by calc\np <= p & p\n== p\n<= q & p");
    let [gap] = &outcome.gaps[..] else { panic!("{outcome}") };
    assert_eq!((gap.line, &gap.cause, &*gap.goal), (3, &Cause::False, "p & p == p"));
    assert!(gap.counterexample.as_ref().unwrap().certified && outcome.tested.is_some());
    assert_eq!((outcome.verdict, outcome.counterexample.is_none()), (Verdict::Open, true));

    let outcome = last("theorem a (p q: prog): p* <= (p & q)* by induction with skip & p");
    let [gap] = &outcome.gaps[..] else { panic!("{outcome}") };
    assert!(gap.induction && gap.cause == Cause::False, "{outcome}");
    assert_eq!(gap.goal, "skip & p; (skip & p) <= skip & p");
}

#[test]
fn the_search_ends_at_its_limit_with_the_direction_that_is_open() {
    let outcome = last("theorem a (p: prog): (p + skip)* == p*");
    let [gap] = &outcome.gaps[..] else { panic!("{outcome}") };
    assert_eq!((&gap.cause, &*gap.goal), (&Cause::NoProof, "p* <= (p +[1/2] skip)*"));
    assert!(gap.limit.as_ref().unwrap().contains("400 goals") && gap.tested.unwrap().passed > 45);
}

#[test]
fn written_proofs_chain_cite_and_induct() {
    let library = "import \"std/iteration\" import \"std/algebra\"\n";
    for proof in [
        "(q: prog) (t: pred): t; (q; q + skip)*; dup == t; (q; q)*; dup by star_ignores_stutter",
        "(a b: prog) (h: a <= b): b* >= (a + skip)* by calc b* >= a* == (a + skip)* by star_ignores_stutter",
        "(p: prog): (p + skip)* <= p* & p by order_transitive(_, p*), star_ignores_stutter",
        "(p: prog) (d: det) (h: p <= d): p*; f=1 <= d* & p by induction with d*",
        "(d e: det) (h: d; e <= d): d; e* <= d by induction",
        "(p: prog): p +[1/6] drop <= p +[1/2] drop by more_loss_below(p, 1/2, 1/3)",
        "(p q: prog): p & q == q & p proof calc p & q <= q & p calc p & q >= q & p qed",
    ] {
        let outcome = last(&format!("{library}theorem it {proof}"));
        assert_eq!(outcome.verdict, Verdict::Proved, "{proof}\n{outcome}");
    }
}

#[test]
fn a_cited_theorem_keeps_its_sorts_and_hypotheses() {
    let library = "import \"std/iteration\" import \"std/algebra\"\n";
    for proof in ["(p: prog): p & p == p by par_idem", "(p q: prog): p* <= q* by star_monotone"] {
        assert_eq!(last(&format!("{library}theorem it {proof}")).verdict, Verdict::Refuted);
    }
}

#[test]
fn a_lemma_is_in_the_certificate_once() {
    let steps = |uses: usize| {
        let user = |i| {
            format!(
                "theorem u{i}: (f<-{i} + skip)*; dup == (f<-{i})*; dup by star_ignores_stutter\n"
            )
        };
        let text = format!("import \"std/iteration\"\n{}", (0..uses).map(user).collect::<String>());
        match report_with(&text, &Settings::default()).certificate.unwrap().proof {
            crate::kernel::Proof::Derivation(derivation) => derivation.steps.len(),
            _ => 0,
        }
    };
    let (one, two) = (steps(1), steps(2));
    assert!(one < two && two - one < one / 2, "{one}, {two}");
}

#[test]
fn claims_about_one_model_are_decided() {
    let same = ": (if f=1 then (g<-1 + g<-2) else (g<-1 + g<-2)) == g<-1 + g<-2";
    let retry = "(while f=0 do (dup; (f<-1 +[1/4] skip)))";
    assert_all(
        Verdict::Proved,
        &[
            &format!("{same} per packet"),
            ": f<-1; g<-2 == f<-1 modulo g",
            ": f<-1 >= (f<-1; g<-2) + drop modulo g, h per packet",
            ": expect nonempty of skip +[1/3] drop == 1 - 2/3",
            ": expect size of f=1; (g<-1 & g<-2) on {[f=1]} > 1",
            ": expect count(f=1) of choose { 1/4: f<-1, 1/4: f<-2, 1/2: drop } given nonempty == 1/2",
            &format!(": expect length of {retry} == 5"),
            ": expect size of dup* >= 1000",
        ],
    );
    assert_all(
        Verdict::Refuted,
        &[
            same,
            &format!("{same} modulo h"),
            ": f<-1; g<-2 == f<-1 modulo f",
            ": f<-1 <= f<-1 + drop per packet",
            ": expect nonempty of skip +[1/3] drop > 1/3",
            ": expect size of dup* <= 1000",
        ],
    );
}

#[test]
fn a_certificate_covers_only_the_claims_that_it_has() {
    let same = "theorem a: (if f=1 then (g<-1 + g<-2) else (g<-1 + g<-2)) == g<-1 + g<-2";
    let mean = "theorem a: expect nonempty of f=0 +[1/3] drop";
    for (certified, asked, verdict) in [
        (&*format!("{same} per packet"), same, Verdict::Open),
        (&format!("{same} per packet"), &format!("{same} modulo h"), Verdict::Open),
        ("theorem a: f<-1 == f<-2 modulo f", "theorem a: f<-1 == f<-2 per packet", Verdict::Open),
        ("theorem a (d: det): d & d == d", "theorem a (d: prog): d & d == d", Verdict::Open),
        (
            "theorem a (p: prog) (h: p <= skip): p <= skip",
            "theorem a (p: prog): p <= skip",
            Verdict::Open,
        ),
        ("theorem a: drop <= skip", "theorem b: drop <= skip", Verdict::Open),
        (&format!("{mean} >= 1/3"), &format!("{mean} >= 1/2"), Verdict::Refuted),
        (&format!("{mean} >= 1/3"), &format!("{mean} on {{[f=1]}} >= 1/3"), Verdict::Open),
        (&format!("{mean} >= 1/3"), &format!("{mean} < 1/2"), Verdict::Proved),
    ] {
        let statement = report_with(certified, &QUICK).certificate.unwrap().statement;
        assert_eq!(verdicts(&parsed(asked).unwrap(), &statement).unwrap()[0].1, verdict, "{asked}");
    }
}

#[test]
fn errors_name_the_place() {
    let lemma = "theorem a (d: det) (r: weight): d +[r] d == d\ntheorem b (p: prog): p <= p by ";
    for (text, expected) in [
        ("theorem a (p: prg): p <= p", "1:15: expected a sort"),
        ("theorem a (p p: prog): p <= p", "1:14: `p` is bound twice"),
        ("theorem a (p: prog) p <= p", "1:21: expected `(` or `:`"),
        ("theorem a (p: prog): p <= q", "1:27: `q` is not defined"),
        ("theorem a (p: prog): !p <= p", "1:22: only a predicate"),
        ("theorem a (r: weight): r <= skip", "1:24:"),
        ("theorem a (p: prog): f<-p <= skip", "1:25: `p` is a prog, and not a value"),
        ("theorem a (r: weight): skip +[r + r] drop <= skip", "1:24: a weight with variables"),
        ("theorem a (r: weight): choose { r: skip, r: drop } <= skip", "1:24: a `choose` with"),
        ("theorem a: skip", "1:16: expected an operator, `==`"),
        ("theorem a: drop <= skip <= skip", "1:25: expected the end of the claim"),
        ("theorem a: skip == skip\ntheorem a: skip == skip", "2:9: there is already a theorem"),
        ("theorem a: skip == skip by a", "1:28: `a` cites itself"),
        ("theorem a: skip == skip by b\ntheorem b: skip == skip by a", "1:28: no hypothesis"),
        ("theorem a: skip == skip proof have h: skip == drop by h qed", "1:55: no hypothesis"),
        ("theorem a: skip == skip proof have h: skip == skip", "expected `qed`"),
        ("theorem a: skip == skip calc skip == skip", "1:25: expected `by` or `proof`"),
        ("theorem a: skip == skip by calc drop <= skip >= drop", "1:46: this chain goes both"),
        ("theorem a (p: prog): p == p per packet", "is about one model"),
        ("theorem a (h: skip == drop per packet): skip == drop", "1:28: a hypothesis is about all"),
        ("theorem a: skip == skip per packet by sorry", "1:36: a claim about one model takes no"),
        (
            "theorem a: skip == skip per packet\ntheorem b: skip == skip by a",
            "2:28: `a` is a claim",
        ),
        ("theorem a: expect size of skip", "expected `==`, `<=`"),
        (&format!("{lemma}a(p)"), "2:34: `d` is a det, and this is a prog"),
        (&format!("{lemma}a(skip, 2)"), "2:40: the probability 2"),
        (&format!("{lemma}a(_, _, skip)"), "2:40: too many arguments"),
        (
            &format!("theorem a: skip == skip {}", "proof have h: skip == skip ".repeat(99)),
            "64 deep",
        ),
    ] {
        let error = parsed(text).unwrap_err();
        assert!(error.to_string().contains(expected), "{text}: {error}");
        assert_eq!(error.kind(), ErrorKind::Input);
    }
    let nothing =
        prove(&parsed("import \"std/algebra\" skip").unwrap(), &Engine::default(), &QUICK);
    assert!(nothing.unwrap_err().to_string().contains("no theorem"));
}

#[test]
fn a_limit_leaves_a_theorem_open_and_the_next_is_still_tried() {
    let coins: Vec<_> = (0..40).map(|i| format!("(f{i}<-1 + f{i}<-2)")).collect();
    let hard = format!("theorem a: expect average(count(f1=1)) of {} > 0", coins.join(" & "));
    let text = format!("{hard} theorem b (p: prog): p <= p & p");
    let mut limits = Limits::default();
    limits.work = 1_000_000;
    let report = prove(&parsed(&text).unwrap(), &Engine::new(limits), &QUICK).unwrap();
    assert!(report.theorems[0].gaps[0].limit.is_some(), "{report}");
    assert_eq!(report.theorems[1].verdict, Verdict::Proved);
}

/// The text of a random term over the variables of [`BINDERS`].
fn term(g: &mut Gen, size: usize) -> String {
    if size <= 1 {
        return pick(g, &["p", "p", "q", "d", "t", "!t", "skip", "drop", "f<-v", "f=1"]).into();
    }
    let left = 1 + below(g, size - 1);
    match pick(g, &["&", "&", ";", ";", "+[r]", "+[(1 - r) * r]", "*", "^(2)"]) {
        postfix @ ("*" | "^(2)") => format!("({}){postfix}", term(g, size - 1)),
        infix => format!("({}) {infix} ({})", term(g, left), term(g, size - left)),
    }
}

const BINDERS: &str = "(p q: prog) (d: det) (t: pred) (r: weight) (v: value)";

fn law(text: &str) -> Result<Law> {
    match &parsed(&format!("theorem it {BINDERS} {text}"))?.theorems[0].0.stated {
        Stated::Law(argued) => Ok(argued.law.clone()),
        _ => Err(Error::input("no law")),
    }
}

/// A text that is not shrunk, since few of its parts would parse.
#[derive(Clone, Debug)]
struct Text(String);

impl quickcheck::Arbitrary for Text {
    fn arbitrary(g: &mut Gen) -> Self {
        Self(term(g, 6))
    }
}

#[test]
fn a_term_prints_as_text_that_parses_to_the_same_text() {
    assert_holds(100, 83, quickcheck::Arbitrary::arbitrary, |Text(text): &Text| {
        let once = law(&format!(": {text} <= skip"))?.conclusion;
        let twice = law(&format!(": {once}"))?.conclusion;
        let same_parts =
            (once.left.size(), once.left.sort()) == (twice.left.size(), twice.left.sort());
        Ok(Case::same(
            (once.to_string(), true),
            (twice.to_string(), same_parts),
            once.left.size() > 5,
        ))
    });
}

/// A step that the kernel rejects is an error here, so this also tests that the search makes none.
#[test]
fn the_search_lifts_a_hypothesis_into_any_context_and_no_instance_refutes_that() {
    let generate = |g: &mut Gen| {
        let (context, [lower, upper]) =
            (format!("({}); (p) & {}", term(g, 3), term(g, 2)), [2, 2].map(|size| term(g, size)));
        let [left, right] =
            [&lower, &upper].map(|side| context.replacen("(p)", &format!("({side})"), 1));
        Text(format!("(h: {lower} <= {upper}): {left} <= {right}"))
    };
    assert_holds(17, 11, generate, |Text(text)| {
        let (law, engine) = (law(text)?, Engine::default());
        let Some(certificate) = search("it", &law, &engine)? else {
            return Ok(Case::Fails("no proof".into()));
        };
        engine.check(&certificate)?;
        Ok(match Trial::new(&law, Scope::default(), engine.limits()).run(1, 3)? {
            Tested::Fails(instance) => Case::Fails(format!("{instance:?}")),
            Tested::Passed(_) if law.conclusion.left == law.conclusion.right => Case::Trivial,
            Tested::Passed(_) => Case::Holds,
        })
    });
}

#[test]
fn a_random_claim_is_settled_without_a_rejected_step() {
    let settings = Settings { goals: 60, cases: 20, seed: 1 };
    let generate = |g: &mut Gen| {
        let [a, b, c, e] = [2, 2, 3, 4].map(|size| term(g, size));
        Text(format!("theorem it {BINDERS} (h: {a} <= {b}): {c} <= {e}"))
    };
    assert_holds(10, 6, generate, |Text(text)| {
        let is_open = report_with(text, &settings).verdict() == Verdict::Open;
        Ok(if is_open { Case::Trivial } else { Case::Holds })
    });
}
