//! Models with constants, and the questions that are asked of them.

use serde_json::json;

use super::pnk;

const RETRY: &str =
    "const r = 1/3  while f=0 do (dup; choose { r: f<-1, 1/6: drop, 5/6 - r: skip })";

#[test]
fn the_theorems_of_the_examples_are_proved() {
    for (name, count) in [("f10", 5), ("gossip", 5), ("die", 2), ("bayes", 4)] {
        let done = pnk(&["prove", &format!("examples/{name}.pnk"), "--json"], "");
        assert_eq!((done.status, done.err.as_str()), (0, ""), "{name}: {}", done.out);
        assert_eq!(done.json()["theorems"].as_array().unwrap().len(), count, "{name}");
    }
}

#[test]
fn each_exact_answer_has_a_certificate_that_checks() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.cert");
    for (question, figure) in [
        (&["expect", "-q", "length", "-q", "forall(f=0)", "--given", "nonempty"][..], "2/3"),
        (&["expect", "-q", "length > 3", "--only-limit"], "1/6"),
        (&["eval", "--marginal", "f", "--input", "1/2: {[f=2]}, 1/2: {[]}"], "1/6"),
        (&["eval", "--max-len", "3", "--given", "f=1"], "1/6"),
        (&["distribution", "--given", "nonempty", "--up-to", "4"], "1/8"),
        (&["sweep", "--over", "r=1/6,1/2"], "3/4"),
    ] {
        let done = pnk(&[question, &["-", "--certify", path.to_str().unwrap()]].concat(), RETRY);
        assert_eq!(done.status, 0, "{question:?}: {}", done.err);
        let checked = pnk(&["check", path.to_str().unwrap(), "--json"], "");
        let statement = checked.json()["statement"].to_string();
        assert!(statement.contains(&format!("\"{figure}\"")), "{question:?}: {statement}");
    }
}

#[test]
fn a_sweep_gives_json_csv_and_svg() {
    let folder = tempfile::tempdir().unwrap();
    let svg = folder.path().join("out.svg");
    let sweep = ["sweep", "-", "--over", "r=1/6..1/2:1/3", "-q", "exists(f<2 & f=2)"];
    let points = json!([
        {"constants": {"r": "1/6"}, "values": ["1/2"]}, {"constants": {"r": "1/2"}, "values": ["3/4"]},
    ]);
    assert_eq!(pnk(&[&sweep[..], &["--json"]].concat(), RETRY).json()["points"], points);
    let done = pnk(&[&sweep[..], &["--csv", "--plot", svg.to_str().unwrap()]].concat(), RETRY);
    assert!(done.out.ends_with("\n0.166666666666667,0.5,1/2\n0.5,0.75,3/4\n"), "{}", done.out);
    let drawn = std::fs::read_to_string(svg).unwrap();
    assert!(drawn.starts_with("<svg") && drawn.contains("exists(f&lt;2 &amp; f=2)"), "{drawn}");
}

#[test]
fn a_sample_is_seeded_and_never_called_exact() {
    let sample =
        |seed| pnk(&["sample", "-", "--runs", "500", "--seed", seed, "--json"], RETRY).json();
    assert_eq!((sample("1"), &sample("1")["exact"]), (sample("1"), &json!(false)));
    assert_ne!(sample("1")["estimates"], sample("2")["estimates"]);
    for options in [&["sample", "-"][..], &["sample", "-", "--runs", "9"]] {
        let done = pnk(options, RETRY);
        assert!(done.status == 3 && done.out.starts_with("sampled"), "{}", done.out);
    }
    let coins = "par i in 1..40 { f[i]<-1 + f[i]<-2 }";
    let refused = pnk(&["eval", "-e", coins, "--limit", "outcomes=99"], "");
    assert!(refused.status == 3 && refused.err.contains("`pnk sample`"), "{}", refused.err);
    let size = pnk(&["sample", "-e", coins, "-q", "size", "--runs", "30", "--json"], "").json();
    assert_eq!(size["estimates"], json!([{"query": "size", "estimate": 40.0, "interval": null}]));
}

#[test]
fn a_bad_question_is_refused_with_its_cause() {
    for (arguments, words) in [
        (&["expect", "--given", "f=7"][..], "`exists(f=7)` has probability 0"),
        (&["distribution", "--given", "length = 1"], "`length = 1` has probability 0"),
        (&["eval", "--marginal", "f", "--given", "f=7"], "has probability 0"),
        (&["sample", "--given", "f=7", "--runs", "9"], "none of 9 runs"),
        (&["sample", "--runs", "0"], "at least one run"),
        (&["sample", "--runs", "9", "--confidence", "95"], "between 50%"),
        (&["expect", "--given", "size"], "a sign and a number"),
        (&["expect", "--given", "f<-1"], "not a predicate"),
        (&["expect", "-q", "lenght"], "did you mean `length`?"),
        (&["expect", "--const", "s=1"], "no such `const`"),
        (&["expand", "--const", "s=1"], "no such `const`"),
        (&["expect", "--const", "r"], "not of the form"),
        (&["expect", "--const", "r=1/0"], "<const r>:1:1: this divides by zero"),
        (&["sweep", "--over", "s=1..2"], "no `const s`"),
        (&["sweep", "--over", "r=0..1/2"], "miss the end"),
        (&["sweep", "--over", "r=0..1:1e-9"], "at most 10000 points"),
        (&["sweep", "--over", "r=0..1"], "for r=1: <stdin>:1:"),
        (&["sweep", "--over", "r=0", "--const", "r=0"], "given twice"),
        (&["export", "--prism", "--input", "[f=1], [f=2]"], "one packet"),
    ] {
        let done = pnk(&[arguments, &["-"]].concat(), RETRY);
        assert!(done.status == 2 && done.err.contains(words), "{arguments:?}: {}", done.err);
    }
}

#[test]
fn path_length_warns_of_links_with_one_dup() {
    let warns =
        |text| pnk(&["expect", "-q", "path-length", "-e", text], "").err.contains("`length`");
    assert!(warns(RETRY) && !warns("while f=0 do (dup; (f<-1 + drop + skip); dup)"));
}

#[test]
fn a_field_that_is_taken_for_something_else_gets_a_warning() {
    let done = pnk(&["expect", "-e", "size<-3", "--given", "size=1"], "");
    assert!(done.err.contains("write `exists(size = 1)`"), "{}", done.err);
    let done = pnk(&["eval", "-e", "sw<-next", "--input", "next=4"], "");
    assert!(done.err.contains("`field next in 0..7`"), "{}", done.err);
}

#[test]
fn serve_answers_expect_and_prove_and_reads_no_file() {
    let requests = [
        json!({"op": "expect", "program": RETRY, "query": "length", "given": "f=1"}),
        json!({"op": "prove", "text": "theorem a (p: prog): p <= p & p  theorem b: dup == skip"}),
        json!({"op": "eval", "program": "import \"examples/die.pnk\"  flip"}),
    ];
    let done = pnk(&["serve"], requests.map(|request| format!("{request}\n")).concat());
    let answers: Vec<serde_json::Value> =
        done.out.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(
        (&answers[0]["limit"], &answers[0]["given"]["probability"]),
        (&json!("3"), &json!("2/3"))
    );
    let verdicts = [0, 1].map(|i| &answers[1]["theorems"][i]["verdict"]);
    assert_eq!(verdicts, ["proved", "refuted"]);
    assert!(answers[2]["error"].as_str().unwrap().contains("no files are read"), "{}", answers[2]);
}
