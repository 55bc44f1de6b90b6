use std::process::Command;

use serde_json::{Value, json};

/// The exit status, the JSON answer (null if there is none) and the standard error.
pub fn pnk_json(args: &[&str]) -> (i32, Value, String) {
    let done = Command::new(env!("CARGO_BIN_EXE_pnk")).args(args).arg("--json").output().unwrap();
    let answer = serde_json::from_slice(&done.stdout).unwrap_or_default();
    (done.status.code().unwrap(), answer, String::from_utf8(done.stderr).unwrap())
}

#[test]
fn one_case_is_enough_for_every_law_to_hold() {
    let (status, answer, _) =
        pnk_json(&["laws", "--cases", "1", "--seed", "7", "thm:extension", "fig:probnetkat"]);
    assert_eq!((status, &answer["holds"], &answer["seed"]), (0, &json!(true), &json!(7)));
    let laws = answer["laws"].as_array().unwrap();
    assert_eq!(laws.len(), 10);
    for law in laws {
        assert!(law["holds"] == true && law["cases"].as_u64() >= Some(1), "{law}");
        assert_eq!(law["kind"] == "non-law", law["counterexample"].is_object(), "{law}");
    }
}

#[test]
fn a_report_depends_on_the_seed_and_not_on_the_other_laws() {
    let first =
        |args: &[&str]| pnk_json(&[&["laws", "--cases", "200"], args].concat()).1["laws"][0].take();
    let alone = first(&["monad-left"]);
    assert_eq!(alone, first(&["monad-left", "par-idempotent"]));
    assert!(["1", "2", "3"].iter().any(|seed| first(&["monad-left", "--seed", seed]) != alone));
}

#[test]
fn a_counterexample_can_be_given_back_to_pnk() {
    let (_, answer, _) = pnk_json(&["laws", "order-by-basic-opens"]);
    let value =
        |i: usize| answer["laws"][0]["counterexample"]["bindings"][i]["value"].as_str().unwrap();
    assert_eq!(pnk_json(&["order", value(0), value(1)]).1["holds"], false);
}

#[test]
fn bad_arguments_are_refused() {
    for (args, expected) in [
        (&["laws", "restrction"][..], "did you mean `restriction`?"),
        (&["laws", "--cases", "0"], "--cases"),
        (&["conjecture", "p = q"], "<conjecture>:1:6: a conjecture needs"),
        (&["conjecture", "missing.pnk"], "cannot read missing.pnk"),
    ] {
        let (status, _, message) = pnk_json(args);
        assert!(status == 2 && message.contains(expected), "{args:?}: {message}");
    }
    assert_eq!(
        pnk_json(&[
            "conjecture",
            "p & (f<-1 + f<-2)* == p & (f<-2 +[1/3] f<-1)*",
            "--limit",
            "work=100"
        ])
        .0,
        3
    );
}

#[test]
fn each_verdict_has_its_name_and_status() {
    for (text, status, verdict) in [
        ("p & p == p", 1, "refuted"),
        ("p <= p & q", 0, "passed"),
        ("f<-1; f=1 == f<-1", 0, "holds"),
        ("dup*; dup* == dup*", 0, "holds"),
        ("f<-1 >= skip", 1, "refuted"),
    ] {
        let found = pnk_json(&["conjecture", text, "--cases", "40"]);
        assert_eq!((found.0, &found.1["verdict"]), (status, &json!(verdict)), "{text}");
    }
}

#[test]
fn per_packet_hides_a_coin_that_packets_share() {
    let verdict = |more: &[&str]| {
        let args = [&["conjecture", "if t then p else p == p", "--cases", "100"], more].concat();
        pnk_json(&args).1["verdict"].take()
    };
    assert_eq!([verdict(&[]), verdict(&["--per-packet"])], ["refuted", "passed"]);
}

#[test]
fn a_refutation_from_a_file_has_a_certificate_and_sides_that_differ() {
    let folder = tempfile::tempdir().unwrap();
    let [file, out] = ["claim.pnk", "out.json"].map(|name| folder.path().join(name));
    let text = "\u{feff}// One coin, or two?\r\nlet both = q & r\r\np; both ⊒ p;q & p;r\r\n";
    std::fs::write(&file, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
        .unwrap();
    let [file, out] = [&file, &out].map(|path| path.to_str().unwrap());
    let (status, answer, _) = pnk_json(&["conjecture", file, "--certify", out]);
    assert_eq!((status, &answer["certified"]), (1, &json!(true)));
    assert_eq!(pnk_json(&["check", out]).0, 0);
    let [left, right] = ["left", "right"].map(|side| answer[side].as_str().unwrap());
    assert_eq!(pnk_json(&["compare", left, right]).1["not_above"], answer["witness"]);
}
