//! Children that crash, hang, flood or chatter, and the processes that they leave.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::Value as Json;

use crate::{PNK, json_report, pnk_conform};

/// The right answer to the first case.
const FIRST: &str = r#"{"dist": [{"p": "1", "set": [[{}]]}]}"#;

/// The counterexample to a shell script, in which `$0` is `pnk`.
fn failure(flags: &[&str], script: &str) -> Json {
    let (status, mut report) = json_report(flags, &["sh", "-c", script, PNK]);
    assert_eq!(status, 1, "{report}");
    report["counterexample"].take()
}

#[test]
fn each_fault_is_named_with_the_request_and_stderr() {
    let quick = &["--timeout", "1"][..];
    let small = &["--limit", "file_bytes=100000"][..];
    let twice = format!("printf '%s\\n%s\\n' '{FIRST}' '{FIRST}' | cat; cat >/dev/null");
    let unfinished = format!("printf %s '{FIRST}'; sleep 600");
    for (flags, script, fault, reason) in [
        (&[][..], "exit 3", "crash", "exit status: 3"),
        (&[], "read line; kill -KILL $$", "crash", "signal: 9"),
        (&[], "sleep 600 & exit 4", "crash", "exit status: 4"),
        (&[], "exec >&-; sleep 600", "crash", "closed its standard output"),
        (quick, "sleep 600", "timeout", "no answer within 1 s"),
        (quick, "yes why >&2", "timeout", "no answer within 1 s"),
        (quick, &unfinished, "timeout", "must end with a line break"),
        (small, "cat /dev/zero", "flood", "more than 100000 bytes"),
        (small, "yes ''", "flood", "more than 100000 bytes"),
        (&[], "yes", "malformed", "one JSON object on one line"),
        (&[], "echo Welcome; exec \"$0\" serve", "malformed", "send all else to stderr"),
        (&[], "printf '\\377\\n'; sleep 600", "malformed", "not UTF-8"),
        (&[], "cat", "malformed", "an answer needs `dist`"),
        (&[], &twice, "malformed", "one JSON object on one line"),
    ] {
        let failure = failure(flags, &format!("echo why >&2; {script}"));
        assert_eq!(failure["fault"], fault, "{script}: {failure}");
        assert!(failure["reason"].as_str().unwrap().contains(reason), "{script}: {failure}");
        let stderr = failure["stderr"].as_str().unwrap();
        assert!(stderr.contains("why\n") && stderr.len() <= 4096, "{script}: {failure}");
        assert_eq!(failure["request"]["text"], "skip", "{script}");
    }
}

#[test]
fn blank_lines_a_bom_crlf_and_a_busy_stderr_are_harmless() {
    let script = format!(
        "head -c 1000000 /dev/zero >&2; printf '\\357\\273\\277%s\\r\\n\\r\\n' '{FIRST}'; \
         read line; echo; exec \"$0\" serve"
    );
    let (status, report) = json_report(&["--cases", "5"], &["sh", "-c", &script, PNK]);
    assert_eq!((status, report["passed"].as_u64()), (0, Some(5)), "{report}");
}

#[test]
fn a_crash_shrinks_across_restarts() {
    let script = r#"while read -r line; do
        case $line in *star*) echo "no loops" >&2; exit 1;; esac
        echo '{"unsupported": "all else"}'
    done"#;
    let failure = failure(&["--no-corpus"], script);
    assert_eq!(failure["request"]["text"], "skip*", "{failure}");
    assert_eq!(failure["stderr"], "no loops\n");
}

#[test]
fn a_fault_that_needs_earlier_requests_replays_the_whole_run() {
    let failure = failure(&["--seed", "9", "--no-dup"], "head -n 1 | \"$0\" serve");
    assert_eq!(failure["needs_earlier_cases"], true, "{failure}");
    let replay = failure["replay"].as_str().unwrap();
    assert!(replay.starts_with("pnk conform --seed 9 --cases 2000 --no-dup -- sh"), "{replay}");
}

#[test]
fn a_childs_control_characters_do_not_reach_the_terminal() {
    let output = pnk_conform(&[], &["sh", "-c", "printf '\\033[2J\\n' >&2; printf '\\033[2J\\n'"]);
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(!text.contains('\x1b') && text.matches("\\u{1b}[2J").count() == 2, "{text}");
}

/// A script that starts descendants, notes their numbers and its own in `path`, and goes on.
fn with_descendants(path: &Path, then: &str) -> String {
    let escapes = if cfg!(target_os = "linux") { "setsid" } else { "" };
    format!(
        "trap '' TERM INT HUP; sleep 600 & a=$!; {escapes} sleep 600 & \
         echo $$ $a $! >'{0}.new'; mv '{0}.new' '{0}'; {then}",
        path.display()
    )
}

/// Waits until `done`, for as long as a loaded machine may need.
fn eventually(what: &str, done: impl Fn() -> bool) {
    let waited = (0..3000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        done()
    });
    assert!(waited, "{what}");
}

fn assert_gone(path: &Path) {
    let pids = std::fs::read_to_string(path).unwrap();
    assert_eq!(pids.split_whitespace().count(), 3);
    for pid in pids.split_whitespace().map(|pid| Pid::from_raw(pid.parse().unwrap())) {
        eventually("a process is left behind", || kill(pid, None).is_err());
    }
}

#[test]
fn no_process_outlives_a_run() {
    for (timeout, then, status) in
        [("60", "\"$0\" serve; sleep 600", 0), ("60", "exit 1", 1), ("1", "sleep 600", 1)]
    {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("pids");
        let script = with_descendants(&path, then);
        let output =
            pnk_conform(&["--cases", "3", "--timeout", timeout], &["sh", "-c", &script, PNK]);
        assert_eq!(output.status.code(), Some(status), "{output:?}");
        assert_gone(&path);
    }
}

#[test]
fn no_process_outlives_an_interrupt() {
    for (signal, then) in [(Signal::SIGINT, "sleep 600"), (Signal::SIGTERM, "\"$0\" serve")] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("pids");
        let mut pnk = Command::new(PNK)
            .args(["conform", "--cases", "100000000", "--timeout", "600", "--", "sh", "-c"])
            .args([&with_descendants(&path, then), PNK])
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        eventually("the child does not start", || path.exists());
        kill(Pid::from_raw(pnk.id().cast_signed()), signal).unwrap();
        assert_eq!(pnk.wait().unwrap().code(), Some(130));
        assert_gone(&path);
    }
}

#[test]
fn a_process_that_the_shell_hands_on_is_spared() {
    let script = "sleep 600 >/dev/null 2>&1 & echo $!; \
                  exec \"$0\" conform --cases 3 -- \"$0\" serve >/dev/null";
    let output = Command::new("sh").args(["-c", script, PNK]).output().unwrap();
    let pid = Pid::from_raw(str::from_utf8(&output.stdout).unwrap().trim().parse().unwrap());
    assert!(output.status.success() && kill(pid, Signal::SIGKILL).is_ok());
}

#[cfg(target_os = "linux")]
#[test]
fn a_hangup_ends_the_run_unless_nohup_started_it() {
    // The child hangs up on `pnk` before it answers anything.
    let run = |launcher: &str| {
        let script = "kill -HUP $PPID; sleep 0.3; exec \"$0\" serve";
        let words =
            [PNK, "conform", "--cases", "3", "--timeout", "600", "--", "sh", "-c", script, PNK];
        let mut words = launcher.split(' ').chain(words);
        Command::new(words.next().unwrap()).args(words).output().unwrap().status.code()
    };
    assert_eq!((run("nohup"), run("env --default-signal=HUP")), (Some(0), Some(130)));
}
