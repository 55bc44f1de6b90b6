//! The oracle: its cases, its judgement, the wrong implementations, and `pnk conform`.

mod cases;
#[cfg(unix)]
mod children;
mod command;
mod judgement;
mod mutants;
mod vectors;

#[path = "../../examples/conformance/evaluator.rs"]
mod evaluator;
#[path = "../../examples/conformance/mutant.rs"]
mod mutant;
#[path = "../../examples/conformance/mutation.rs"]
mod mutation;

use std::process::{Command, Output};

use probnetkat::oracle::Options;
use serde_json::Value as Json;

const PNK: &str = env!("CARGO_BIN_EXE_pnk");
const PYTHON_EXAMPLE: &str =
    concat!(env!("CARGO_MANIFEST_DIR"), "/examples/conformance/probnetkat.py");

/// The default options, but for the number of cases and `change`.
fn options(cases: usize, change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    options.cases = cases;
    change(&mut options);
    options
}

/// Runs `pnk conform FLAGS -- COMMAND`.
fn pnk_conform(flags: &[&str], command: &[&str]) -> Output {
    Command::new(PNK).arg("conform").args(flags).arg("--").args(command).output().unwrap()
}

/// The exit status and the JSON report of the same.
fn json_report(flags: &[&str], command: &[&str]) -> (i32, Json) {
    let output = pnk_conform(&[&["--json"], flags].concat(), command);
    let report = serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"));
    (output.status.code().unwrap(), report)
}

/// Asserts that `output` is a refusal of bad input that says `cause`.
#[track_caller]
fn assert_refused(output: &Output, cause: &str) {
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(2), "{output:?}");
    assert!(stderr.contains(cause) && output.stdout.is_empty(), "`{cause}` is not in: {stderr}");
}
