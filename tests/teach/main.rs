//! `pnk explain`, `pnk repl` and `pnk tutorial`, run as an installed binary in an empty folder.

mod explain;
mod repl;
#[cfg(unix)]
mod terminal;
mod tutorial;

use std::fs;
use std::io::{Seek, Write};
use std::process::Command;

use tempfile::TempDir;

struct Folder(TempDir);

#[derive(Debug)]
struct Ran {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pnk"));
        command.args(args).current_dir(&self.0).env("XDG_STATE_HOME", self.0.path());
        command
    }

    fn pnk(&self, args: &[&str]) -> Ran {
        self.piped(args, "")
    }

    fn piped(&self, args: &[&str], input: impl AsRef<[u8]>) -> Ran {
        let mut stdin = tempfile::tempfile().unwrap();
        stdin.write_all(input.as_ref()).and_then(|()| stdin.rewind()).unwrap();
        let output = self.command(args).stdin(stdin).output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        Ran { status: output.status.code().unwrap(), out, err }
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}
