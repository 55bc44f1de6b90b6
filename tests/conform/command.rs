//! `pnk conform` on implementations that keep to the protocol.

use std::path::Path;
use std::process::Command;

use serde_json::json;

use crate::{PNK, PYTHON_EXAMPLE, assert_refused, json_report, pnk_conform};

/// Writes the Python example with `old` replaced, and gives the path.
fn edited_example(folder: &Path, old: &str, new: &str) -> String {
    let text = std::fs::read_to_string(PYTHON_EXAMPLE).unwrap();
    assert!(text.contains(old), "{old}");
    let path = folder.join("it's edited.py");
    std::fs::write(&path, text.replace(old, new)).unwrap();
    path.to_str().unwrap().into()
}

#[test]
fn pnk_serve_and_the_python_example_answer_every_case() {
    for command in [[PNK, "serve"], ["python3", PYTHON_EXAMPLE]] {
        let (status, report) = json_report(&["--cases", "500", "--seed", "3"], &command);
        let counts = ["passed", "failed", "unsupported"].map(|key| report[key].clone());
        assert_eq!((status, json!(counts)), (0, json!([500, 0, 0])), "{report}");
        assert_eq!(report["topics"].as_object().unwrap().len(), 8);
        assert!(report.get("counterexample").is_none());
    }
}

#[test]
fn no_directed_case_is_skipped() {
    let (_, report) = json_report(&["--cases", "145"], &[PNK, "serve"]);
    assert_eq!(report["skipped"], 0);
    assert_eq!(report["topics"]["compare"]["passed"], 12, "the whole corpus was asked");
}

#[test]
#[cfg(unix)]
fn a_wrong_answer_comes_with_a_command_that_replays_it() {
    let folder = tempfile::tempdir().unwrap();
    let wrong = edited_example(folder.path(), "(h[0], *h) for", "(*h, h[0]) for");
    let (status, report) = json_report(&[], &["python3", &wrong]);
    let failure = &report["counterexample"];
    assert_eq!(
        (status, &report["failed"], &failure["request"]["text"]),
        (1, &json!(1), &json!("dup"))
    );
    assert_eq!(failure["expected"], json!({"dist": [{"p": "1", "set": [[{}, {}, {"f": 1}]]}]}));
    assert_eq!(failure["got"], json!({"dist": [{"p": "1", "set": [[{}, {"f": 1}, {}]]}]}));

    let replay = failure["replay"].as_str().unwrap().replacen("pnk", "\"$0\" --json", 1);
    let output = Command::new("sh").args(["-c", &replay, PNK]).output().unwrap();
    let again: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), &again["passed"]), (Some(1), &json!(0)));
    assert_eq!(again["counterexample"]["got"], failure["got"]);
    let request = failure["request"].to_string();
    assert_eq!(json_report(&["--replay", &request], &[PNK, "serve"]).0, 0);
}

#[test]
fn floats_pass_only_with_a_tolerance() {
    let folder = tempfile::tempdir().unwrap();
    let floats = edited_example(folder.path(), "str(p)", "float(p)");
    let run =
        |flags: &[&str]| json_report(&[&["--cases", "200"], flags].concat(), &["python3", &floats]);
    assert_eq!(run(&["--tolerance", "1e-12"]).0, 0);
    let (status, report) = run(&[]);
    let reason = report["counterexample"]["reason"].as_str().unwrap();
    assert!(status == 1 && reason.contains("floats need a tolerance"), "{reason}");
}

#[test]
fn a_case_too_large_for_the_oracle_is_skipped_and_never_sent() {
    let (status, report) = json_report(&["--cases", "100", "--limit", "work=400"], &[PNK, "serve"]);
    assert_eq!((status, &report["passed"]), (0, &json!(100)));
    assert!(report["skipped"].as_u64() > Some(10), "{report}");
    let endless = r#"{"op": "eval", "program": "dup*"}"#;
    let (status, report) = json_report(&["--replay", endless], &["no-such-command"]);
    assert_eq!((status, &report["skipped"], &report["failed"]), (1, &json!(1), &json!(0)));
}

#[test]
fn a_limit_that_the_child_reports_counts_as_unsupported() {
    let (status, report) =
        json_report(&["--cases", "80"], &[PNK, "serve", "--limit", "outcomes=1"]);
    assert!(status == 0 && report["unsupported"].as_u64() > Some(10), "{report}");
}

#[test]
fn the_junit_report_holds_the_failure_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("report.xml");
    let junit = |command: &[&str]| {
        let status =
            pnk_conform(&["--cases", "60", "--junit", path.to_str().unwrap()], command).status;
        let xml = std::fs::read_to_string(&path).unwrap();
        let document = roxmltree::Document::parse(&xml).unwrap();
        let named = |tag| document.descendants().filter(move |node| node.has_tag_name(tag));
        let failures: Vec<_> =
            named("failure").map(|n| n.text().unwrap_or("").to_owned()).collect();
        assert_eq!(status.success(), failures.is_empty());
        (named("testcase").count(), failures)
    };
    assert_eq!(junit(&[PNK, "serve"]), (8, vec![]));
    let noisy = r"import sys; sys.stderr.buffer.write(b'</failure> & \0\x1b[1m\xef\xbf\xbf\xff')";
    let (tests, failures) = junit(&["python3", "-c", noisy]);
    assert!(tests == 1 && failures[0].contains("stderr    </failure> & "), "{failures:?}");
    assert_eq!(junit(&[PNK, "serve", "--limit", "size=0"]).1.len(), 1, "nothing was tested");
}

#[test]
fn bad_arguments_are_refused() {
    let serve = &[PNK, "serve"][..];
    for (flags, command, cause) in [
        (&[][..], &[][..], "COMMAND"),
        (&[], &["no-such-command"], "cannot start `no-such-command`"),
        (&[], &["pnk serve"], "separate words"),
        (&["--tolerance", "-1e-9"], serve, "at least 0"),
        (&["--tolerance", "small"], serve, "--tolerance: `small` is not a number"),
        (&["--timeout", "0"], serve, "--timeout"),
        (&["--timeout", "1e30"], serve, "--timeout"),
        (&["--fields", "sw,dup"], serve, "`dup` is not a name"),
        (&["--fields", "sw,sw"], serve, "`sw` twice"),
        (&["--values", "1.5"], serve, "`1.5` is not a value"),
        (&["--ops", "evl"], serve, "eval"),
        (&["--approximants-only", "--limits-only"], serve, "cannot be used with"),
        (&["--replay", "{}", "--no-dup"], serve, "cannot be used with"),
        (&["--export", "-"], serve, "cannot be used with"),
    ] {
        assert_refused(&pnk_conform(flags, command), cause);
    }
}
