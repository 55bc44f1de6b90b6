//! The core commands of `pnk`, run as a user runs them.

mod certificates;
mod commands;
mod damage;
mod limits;
mod questions;
mod section2;
mod serve;

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value;

struct Done {
    status: i32,
    out: String,
    err: String,
}

impl Done {
    #[track_caller]
    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("no JSON: {}", self.err))
    }
}

/// Runs `pnk` in the repository, with `input` on its standard input.
fn pnk(args: &[&str], input: impl AsRef<[u8]> + Send) -> Done {
    let mut child = Command::new(env!("CARGO_BIN_EXE_pnk"))
        .args(args)
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // A refusal may come before all of the input is read.
        scope.spawn(move || stdin.write_all(input.as_ref()).ok());
        child.wait_with_output().unwrap()
    });
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Done {
        status: output.status.code().expect("not killed"),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}
