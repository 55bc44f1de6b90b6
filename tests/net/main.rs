//! `pnk net`, `pnk loops` and `pnk paper`, run as a user runs them.

mod analyses;
mod demands;
mod figures;
mod formats;
mod loops;
mod output;
mod topologies;

use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

/// The paper's 4-cycle with its demands.
const CYCLE: &str = "net 4cycle.dot --demands 4cycle.dem";

/// A scratch copy of `examples/networks`.
struct Folder(TempDir);

struct Done {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        for entry in
            Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/networks").read_dir().unwrap()
        {
            let entry = entry.unwrap();
            std::fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
        }
        Self(folder)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.0.path().join(name), contents).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// Runs `pnk` with the words of `line`, which may be quoted as in a shell.
    fn run(&self, line: &str) -> Done {
        let mut pnk = Command::new(env!("CARGO_BIN_EXE_pnk"));
        let done =
            pnk.args(shlex::split(line).unwrap()).current_dir(self.0.path()).output().unwrap();
        let [out, err] = [done.stdout, done.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Done { status: done.status.code().expect("not killed"), out, err }
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        let Done { out, err, .. } = self.run(&format!("{line} --json"));
        serde_json::from_str(&out).unwrap_or_else(|_| panic!("`{line}` gave no JSON: {err}"))
    }

    /// The figures of the first scheme in the limit.
    #[track_caller]
    fn limit(&self, line: &str) -> Value {
        self.json(line)["schemes"][0]["limit"].take()
    }

    /// Checks that `line` ends with `status`, prints no result, and says `words`.
    #[track_caller]
    fn refuses(&self, line: &str, status: i32, words: &str) {
        let done = self.run(line);
        assert!(done.err.contains(words), "`{line}` should say `{words}`, not: {}", done.err);
        assert_eq!((done.status, done.out.as_str()), (status, ""), "{line}");
    }

    /// Checks that `line` gives a result, and says `words` beside it.
    #[track_caller]
    fn notes(&self, line: &str, words: &str) {
        let done = self.run(line);
        assert!(
            done.status == 0 && done.err.contains(words),
            "`{line}` should note `{words}`, not: {}",
            done.err
        );
    }
}

/// `from>to=figure` for each link whose figure is not 0.
fn by_link(limit: &Value, figure: &str) -> String {
    let used = limit["links"].as_array().unwrap().iter().filter(|link| link[figure] != "0");
    let entry = |link: &Value| {
        let [from, to, value] = ["from", "to", figure].map(|key| link[key].as_str().unwrap());
        format!("{from}>{to}={value}")
    };
    used.map(entry).collect::<Vec<_>>().join(" ")
}
