//! Runs a page's commands as a reader would, and compares what they print.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use tempfile::TempDir;

use crate::markdown::Example;

/// A command that runs this long is taken to hang.
const PATIENCE: Duration = Duration::from_secs(300);

/// A scratch folder with a copy of `examples/`, in which `pnk` is on the `PATH`.
pub struct Shell {
    scratch: TempDir,
    /// The exit status of the last command, which the next sees as `$?`.
    status: i32,
}

impl Shell {
    pub fn new(root: &Path) -> Self {
        let scratch = tempfile::tempdir().unwrap();
        copy(&root.join("examples"), &scratch.path().join("work/examples"));
        Self { scratch, status: 0 }
    }

    /// Runs the command, and says how it differs from what the page shows.
    pub fn check(&mut self, example: &Example) -> Result<(), String> {
        let [work, out, err] =
            ["work", "stdout", "stderr"].map(|name| self.scratch.path().join(name));
        let bin = Path::new(env!("CARGO_BIN_EXE_pnk")).parent().unwrap().to_owned();
        let inherited = env::var_os("PATH").unwrap_or_default();
        let path = env::join_paths([bin].into_iter().chain(env::split_paths(&inherited))).unwrap();
        let mut child = Command::new("sh")
            .arg("-c")
            .arg(format!("(exit {}); {}", self.status, example.command))
            .current_dir(work)
            .env("PATH", path)
            .env("COLUMNS", "100")
            .stdin(Stdio::null())
            .stdout(File::create(&out).unwrap())
            .stderr(File::create(&err).unwrap())
            .spawn()
            .expect("`sh` starts");
        let start = Instant::now();
        let status = loop {
            match child.try_wait().unwrap() {
                Some(status) => break status,
                None if start.elapsed() > PATIENCE => child.kill().unwrap(),
                None => {}
            }
            thread::sleep(Duration::from_millis(2));
        };
        self.status = status.code().unwrap_or(128);

        let [out, err] =
            [out, err].map(|file| String::from_utf8_lossy(&fs::read(file).unwrap()).into_owned());
        let shown: Vec<_> = example.output.iter().map(String::as_str).collect();
        let printed: Vec<_> = out.lines().collect();
        let cause = match (self.status, matches(&shown, &printed)) {
            (0 | 1, true) => return Ok(()),
            (0 | 1, false) => "its output differs".into(),
            _ => format!("it ended with {status}"),
        };
        Err(format!(
            "$ {}\n{cause}\n--- the page shows\n{}--- stdout\n{}--- stderr\n{}",
            example.command,
            excerpt(&shown),
            excerpt(&printed),
            excerpt(&err.lines().collect::<Vec<_>>())
        ))
    }
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy(&entry.path(), &to.join(entry.file_name())),
            false => drop(fs::copy(entry.path(), to.join(entry.file_name())).unwrap()),
        }
    }
}

/// Whether the lines are the same but for spaces at their ends; `...` stands for any lines.
fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match shown.split_first() {
        None => printed.iter().all(|line| line.trim().is_empty()),
        Some((line, rest)) if line.trim() == "..." => {
            (0..=printed.len()).any(|skip| matches(rest, &printed[skip..]))
        }
        Some((line, rest)) => match printed.split_first() {
            Some((first, others)) => first.trim_end() == line.trim_end() && matches(rest, others),
            None => line.trim().is_empty() && matches(rest, &[]),
        },
    }
}

fn excerpt(lines: &[&str]) -> String {
    const MOST: usize = 60;
    let more = (lines.len() > MOST).then(|| format!("({} more lines)\n", lines.len() - MOST));
    lines.iter().take(MOST).map(|line| format!("{line:.400}\n")).chain(more).collect()
}

#[test]
fn only_dots_stand_for_other_lines() {
    let matches = |shown: &str, printed: &str| {
        matches(&shown.lines().collect::<Vec<_>>(), &printed.lines().collect::<Vec<_>>())
    };
    for (shown, printed) in [("a\n...\nd", "a\nb\nc\nd"), ("a\n...", "a"), ("a\n\n", "a ")] {
        assert!(matches(shown, printed), "{shown:?} {printed:?}");
    }
    for (shown, printed) in [("a", "a\nb"), ("a\nb", "a"), ("...\nb", "b\nc"), ("", "a")] {
        assert!(!matches(shown, printed), "{shown:?} {printed:?}");
    }
}

#[test]
fn a_wrong_output_or_status_fails_and_files_stay() {
    let mut shell = Shell::new(crate::root());
    let mut check = |command: &str, output: &str| {
        let output = output.lines().map(String::from).collect();
        shell.check(&Example { line: 1, command: command.into(), output })
    };
    assert_eq!(check("echo drop > p.pnk; false", ""), Ok(()));
    assert_eq!(check("echo $?; pnk eval p.pnk", "1\n1  {}"), Ok(()));
    assert!(check("pnk eval p.pnk", "1  {[]}").unwrap_err().contains("its output differs"));
    assert!(check("pnk eval missing.pnk", "").unwrap_err().contains("cannot read missing.pnk"));
}
