//! Output, exit statuses and files.

use std::fs;
use std::process::{Command, Stdio};

use serde_json::json;

use super::pnk;

#[test]
fn the_exit_status_says_how_it_came_out() {
    for (args, status) in [
        (&["eval", "-e", "dup"][..], 0),
        (&["order", "drop", "skip"], 0),
        (&["order", "skip", "drop"], 1),
        (&["compare", "skip; dup", "dup"], 0),
        (&["compare", "f=1", "skip"], 1),
        (&["eval", "-e", "dup dup"], 2),
        (&["eval", "missing.pnk"], 2),
        (&["compare", "missing.pnk", "skip"], 2),
        (&["eval", "-e", "dup", "--limit", "speed=9"], 2),
        (&["eval", "-e", "dup*", "--reference"], 2),
        (&["eval", "-e", "dup", "--certify", "no/such/folder"], 2),
        (&["eval", "-e", "dup*"], 3),
        (&["eval", "-e", "f<-1 + f<-2", "--limit", "outcomes=1"], 3),
    ] {
        let done = pnk(args, "");
        assert_eq!(done.status, status, "{args:?}: {}", done.err);
        assert_eq!(done.out.is_empty(), status >= 2, "{args:?}");
        assert_eq!(done.err.starts_with("error: "), status >= 2, "{args:?}");
    }
}

#[test]
fn an_unbounded_limit_names_both_ways_out() {
    let error = pnk(&["eval", "-e", "(dup; (f<-1 + f<-2))*"], "").err;
    assert!(error.contains("-n N") && error.contains("--max-len L"), "{error}");
}

#[test]
fn what_is_not_the_exact_limit_is_labelled() {
    assert!(pnk(&["eval", "-e", "dup*", "-n", "2"], "").err.contains("approximant n = 2"));
    assert!(pnk(&["eval", "-e", "dup*", "--max-len", "2"], "").err.contains("at most 2"));
    let short = pnk(&["compare", "dup*", "dup^(3)", "--max-len", "4"], "");
    assert!(short.status == 0 && short.out.contains("longer ones were not compared"));
    assert_eq!(pnk(&["compare", "dup*", "dup**", "--json"], "").json()["exact"], true);
    let (walk, step) = ("(dup; (f<-1 + f<-2))*", "dup; (f<-1 + f<-2)");
    let open =
        ["compare", walk, &format!("skip & {step}; {walk}"), "--limit", "work=200000", "--json"];
    let (words, answer) = (pnk(&open[..5], ""), pnk(&open, ""));
    assert!(words.status == 3 && words.out.starts_with("undecided"), "{}", words.out);
    assert_eq!((answer.status, &answer.json()["exact"]), (3, &json!(false)));
    assert!(answer.json()["undecided"] == true && answer.json()["max_len"].as_u64() >= Some(4));
    let average = pnk(&["expect", "-e", "dup", "-q", "average(path-length)", "--json"], "");
    assert!(average.err.contains("not monotone") && average.json()["monotone"] == false);
    let unknown =
        pnk(&["expect", "-e", "(dup & dup; dup)*", "-q", "size", "-n", "1", "--json"], "").json();
    assert_eq!(
        (&unknown["limit"], &unknown["approximants"][1]),
        (&json!(null), &json!({"n": 1, "value": "3"}))
    );
}

#[test]
fn one_command_reads_what_another_prints() {
    for form in
        [&["eval", "-e", "f<-1 +[1/3] f<-2"][..], &["eval", "-e", "f<-1 +[1/3] f<-2", "--json"]]
    {
        let printed = pnk(form, "").out;
        assert_eq!(pnk(&["restrict", "-", "--to", "f=1"], &printed).out, "2/3  {}\n1/3  {[f=1]}\n");
        let transform =
            pnk(&["transform", "-", "--basis", "[f=2], [f=1]", "--json"], &printed).json();
        assert_eq!(
            transform,
            json!({"scott": ["1", "2/3", "1/3", "0"], "cantor": ["0", "2/3", "1/3", "0"]})
        );
    }
    assert_eq!(pnk(&["eval", "-"], r#"["set", "f", 1]"#).out, "1  {[f=1]}\n");
}

#[test]
fn a_continuous_distribution_is_restricted_exactly() {
    let done = pnk(&["restrict", "(dup; (f<-1 + f<-2))*", "--to", "[f=2]::[f=1]::[]"], "");
    assert_eq!(done.out, "3/4  {}\n1/4  {[f=2]::[f=1]::[]}\n");
}

#[test]
fn stored_certificates_of_format_1_are_accepted_and_damaged_ones_are_not() {
    let mut count = 0;
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored")).unwrap() {
        let text = fs::read_to_string(entry.unwrap().path()).unwrap();
        assert!(pnk(&["check", "-"], &text).out.starts_with("certified: "), "{text}");
        assert_eq!(pnk(&["check", "-"], &text[..text.len() / 2]).status, 2);
        count += 1;
    }
    assert!(count >= 6);
    let forged =
        include_str!("../stored/limit.json").replacen("\"input\":[[{}]]", "\"input\":[]", 1);
    let done = pnk(&["check", "-", "--json"], forged);
    assert_eq!((done.status, &done.json()["accepted"]), (1, &json!(false)));
}

#[test]
fn a_certificate_with_a_changed_weight_is_rejected_and_other_json_is_bad_input() {
    let forged = include_str!("../stored/below.json").replacen("1/2", "1/3", 1);
    let done = pnk(&["check", "-", "--json"], forged);
    assert_eq!((done.status, &done.json()["accepted"]), (1, &json!(false)));
    for text in ["{}", r#"{"format": 2, "statement": 0, "proof": 0}"#] {
        assert_eq!(pnk(&["check", "-"], text).status, 2);
    }
}

#[test]
fn bare_brackets_are_the_empty_set_with_a_warning() {
    for (input, out, warns) in [
        ("[]", "1  {}\n", true),
        (" [ ] ", "1  {}\n", true),
        ("{}", "1  {}\n", false),
        ("{[]}", "1  {[]}\n", false),
    ] {
        let done = pnk(&["eval", "skip", "-i", input], "");
        assert_eq!((done.out.as_str(), done.err.contains("`{[]}`")), (out, warns), "{input}");
    }
    assert!(pnk(&["restrict", "skip", "--to", "[]"], "").err.contains("`{[]}`"));
    for (query, mean, warns) in [("contains([])", "1", true), ("contains({[]})", "0", false)] {
        let done = pnk(&["expect", "drop", "-q", query, "--json"], "");
        assert_eq!((&done.json()["limit"], done.err.contains("`{[]}`")), (&mean.into(), warns));
    }
}

#[test]
fn a_text_may_stand_alone_or_after_e() {
    let (p, q) = ("f<-1 +[1/3] drop", "f<-1");
    for (bare, flagged) in [
        (&["eval", p][..], &["eval", "-e", p][..]),
        (&["expect", p], &["expect", "-e", p]),
        (&["compare", p, q], &["compare", "-e", p, "-e", q]),
        (&["compare", p, q], &["compare", p, "-e", q]),
        (&["order", q, p], &["order", "--expr", q, p]),
        (&["restrict", p, "--to", "[f=1]"], &["restrict", "--to", "[f=1]", "-e", p]),
        (&["transform", p, "--basis", "[f=1]"], &["transform", "-e", p, "--basis", "[f=1]"]),
    ] {
        let out = pnk(bare, "").out;
        assert!(out.contains("1/3") && out == pnk(flagged, "").out, "{flagged:?}");
    }
    assert_eq!(pnk(&["conjecture", "-e", "drop <= skip"], "").status, 0);
    // After `-e`, the name of a file is still a text.
    let err = pnk(&["compare", "examples/spf.pnk", "-e", "examples/ecmp.pnk"], "").err;
    assert!(err.contains("<Q>:1:"), "{err}");
}

#[test]
fn a_likely_slip_is_named() {
    for (args, words) in [
        (&["eval", "none.pnk"][..], "cannot read none.pnk"),
        (&["eval", "-e", "skip", "-i", "data/in.set"], "cannot read data/in.set"),
        (&["eval", "-e", "let a = dup in a"], "takes no `in`"),
        (&["expect", "-e", "f<-1", "-q", "count(ff=1)"], "the field `ff`"),
    ] {
        assert!(pnk(args, "").err.contains(words), "{args:?}");
    }
}

#[test]
fn a_closed_pipe_is_not_an_error() {
    let mut child = Command::new(env!("CARGO_BIN_EXE_pnk"))
        .args(["eval", "-e", "(dup; (f<-1 + f<-2))*", "-n", "9"])
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[test]
fn every_command_has_an_example_and_a_completion() {
    let (help, completions) = (pnk(&["--help"], "").out, pnk(&["completions", "bash"], "").out);
    let listing = help.split("Commands:\n").nth(1).unwrap().split("\n\n").next().unwrap();
    let names = listing
        .lines()
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next());
    let names: Vec<_> = names.filter(|name| *name != "help").collect();
    assert!(names.len() >= 18, "{names:?}");
    for name in names {
        let help = pnk(&[name, "--help"], "").out;
        assert!(
            help.split("Example").nth(1).is_some_and(|rest| rest.contains(&format!("pnk {name}"))),
            "{name}"
        );
        assert!(completions.contains(name));
    }
}
