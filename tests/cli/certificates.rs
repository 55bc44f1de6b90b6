//! `--certify` and `pnk check`: each exact answer has a certificate, which reads as what it states.

use std::fs;
use std::path::PathBuf;

use serde_json::{Value, json};
use tempfile::TempDir;

use super::{Done, pnk};

/// The commands without `--certify`, and why they need none.
const EXEMPT: [(&str, &str); 11] = [
    ("check", "it reads certificates"),
    ("completions", "it computes nothing"),
    ("conform", "it tests another program, against answers that the kernel has checked"),
    ("expand", "it prints a program"),
    ("explain", "it draws a page"),
    ("export", "it prints a model for another tool"),
    ("laws", "it reports tests"),
    ("repl", "it runs the other commands, with their flags"),
    ("sample", "it estimates"),
    ("serve", "it is a protocol for other implementations, and checks certificates itself"),
    ("tutorial", "it shows lessons"),
];

#[test]
fn every_command_that_prints_an_exact_result_takes_certify() {
    let help = pnk(&["--help"], "").out;
    let listed = help.split("Commands:\n").nth(1).unwrap().split("\n\n").next().unwrap();
    let starts = listed.lines().filter(|line| !line.starts_with("   "));
    let commands: Vec<_> = starts.filter_map(|line| line.split_whitespace().next()).collect();
    assert!(commands.len() > EXEMPT.len() + 5, "{commands:?}");
    for command in commands.into_iter().filter(|command| *command != "help") {
        let takes = pnk(&[command, "--help"], "").out.contains("--certify <OUT>");
        let exempt = EXEMPT.iter().any(|(name, _)| *name == command);
        assert_ne!(takes, exempt, "`pnk {command}` needs `--certify`, or a reason not to");
        let cell = |row: &str| {
            row.split(" | ").nth(1).is_some_and(|cell| cell.contains(&format!("`{command}`")))
        };
        let tabled = include_str!("../../proofs-notes/README.md").lines().any(cell);
        assert!(tabled || exempt, "the table in proofs-notes lacks `{command}`");
    }
}

/// A certificate in a scratch folder.
struct Written(PathBuf, #[expect(dead_code, reason = "it is removed when dropped")] TempDir);

impl Written {
    /// Runs `line` with `--certify`, which must not change what it prints.
    #[track_caller]
    fn by(line: &str) -> Self {
        let (folder, words) = (TempDir::new().unwrap(), shlex::split(line).unwrap());
        let (path, words) = (folder.path().join("c"), words.iter().map(String::as_str));
        let plain = pnk(&words.clone().collect::<Vec<_>>(), "");
        let done = pnk(&words.chain(["--certify", path.to_str().unwrap()]).collect::<Vec<_>>(), "");
        assert!(done.err.contains("certified;"), "{line}: {}", done.err);
        assert_eq!((done.status, done.out), (plain.status, plain.out), "{line}");
        Self(path, folder)
    }

    fn check(&self, options: &[&str]) -> Done {
        pnk(&[&["check", self.0.to_str().unwrap()], options].concat(), "")
    }

    /// What `pnk check` prints, with single spaces between columns.
    #[track_caller]
    fn words(&self) -> String {
        let done = self.check(&[]);
        assert_eq!(done.status, 0, "{}{}", done.out, done.err);
        let line = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n";
        done.out.lines().map(line).collect()
    }

    fn json(&self) -> Value {
        serde_json::from_str(&fs::read_to_string(&self.0).unwrap()).unwrap()
    }
}

const RETRY: &str = "'while f=0 do (dup; (f<-1 +[1/3] skip))'";
const CANTOR: &str = "'(dup; (f<-1 +[1/3] f<-2))*'";

#[test]
fn a_certificate_states_the_answer_that_was_printed() {
    for (line, stated) in [
        (
            format!("restrict {CANTOR} --to '[f=1]::[]'"),
            "to {[f=1]::[]}:\n2/3 {}\n1/3 {[f=1]::[]}\n",
        ),
        (format!("expect -e {RETRY} -q length -q 'forall(f=1)' -n 1"), "\n1 2/3\nlimit 4\n"),
        (
            format!("expect -e {RETRY} -q length --given f=1 --only-limit"),
            "| exists(f=1)]\nlimit 4\n",
        ),
        (format!("expect -e {RETRY} -q length -i '1/3: {{[]}}, 2/3: {{[f=1]}}'"), "\nlimit 2\n"),
        ("expect -e 'dup*' -q size -n 1".into(), "\nlimit infinite\n"),
        ("expect -e 'dup & (f<-1; dup)*; f=0' -q length".into(), "\nlimit 3\n"),
        (format!("restrict {CANTOR} --to '[f=1]::[]' -n 0"), "n = 0\n"),
        ("restrict '1/4: {[f=1]}, 3/4: {[]}' --to f=1".into(), "input: 3/4: {[]}, 1/4: {[f=1]}\n"),
        (format!("transform {CANTOR} --basis '[], [f=2]::[]'"), "\n2/3 2/3 {[], [f=2]::[]}\n"),
        ("transform '1: {[], []::[]}' --basis '[]::[]' --max-len 1".into(), "\n0 0 {[]::[]}\n"),
        (
            "loops examples/networks/bounce.pnk -i sw=1 --any dst -n 3".into(),
            "{[dst=h3, sw=1]} limit 1/3\n",
        ),
        (
            "net ring:4 --pair s1 s3 -s walk --loss 0.1 --metric throughput -n 2".into(),
            "\n2 81/200\nlimit 81/119\n",
        ),
        (
            "net ring:4 --pair s1 s3 -s walk --loops --metric throughput".into(),
            "\nlimit 1/2\nThis is",
        ),
    ] {
        let words = Written::by(&line).words();
        assert!(words.contains(stated), "`{line}` should state `{stated}`, not:\n{words}");
    }
}

#[test]
fn a_network_certificate_has_the_demand_the_capacities_and_every_figure() {
    let folder = TempDir::new().unwrap();
    let file = |name: &str, text: &str| {
        fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name).display().to_string()
    };
    let topology = file("t.dot", "graph { a -- b [capacity=4]; b -- c [capacity=8] }");
    let line = |demands: &str| format!("net {topology} --demands {demands} -s spf --loss 1/2 -n 2");
    let (small, large) = (line(&file("1.dem", "a c 1")), line(&file("2.dem", "a c 1000000")));
    assert!(Written::by(&small).words().contains("total demand: 1\n"));
    let written = Written::by(&large);
    let words = written.words();
    for row in ["demand: 1000000", "\nlimit 1/4 250000 62500 2\n", " c 8 250000 31250 500000\n"] {
        assert!(words.contains(row), "no `{row}` in:\n{words}");
    }

    let valid = written.json();
    let (limit, approximant) = ("/statement/stages/3", "/statement/stages/2");
    let mut pointers = vec!["/statement/demand".to_owned(), "/statement/links/0/capacity".into()];
    for figure in [
        "throughput",
        "mean_hops",
        "max_load",
        "max_congestion",
        "links/0/load",
        "links/0/congestion",
        "links/0/offered",
    ] {
        pointers.extend([format!("{limit}/{figure}"), format!("{approximant}/{figure}")]);
    }
    for pointer in pointers {
        let mut forged = valid.clone();
        *forged.pointer_mut(&pointer).expect(&pointer) = json!("3");
        assert_eq!(pnk(&["check", "-"], forged.to_string()).status, 1, "{pointer}");
    }
}

#[test]
fn a_long_program_is_printed_in_short_lines_that_parse_back_to_it() {
    let written =
        Written::by("net examples/networks/abilene.dot -s ecmp --loss 0.1 --metric throughput");
    let printed = written.check(&[]).out;
    assert!(printed.lines().all(|line| line.len() <= 100), "{printed}");
    let file = printed.split_once("\nwhere\n").unwrap().1.to_owned() + "P1";
    assert_eq!(file.matches("sw=ATLAM5; (dst=").count(), 1, "the routing is used twice:\n{file}");
    let confirmed = pnk(&["check", written.0.to_str().unwrap(), "--against", "-"], file);
    assert_eq!(confirmed.status, 0, "{}{}", confirmed.out, confirmed.err);
}

#[test]
fn the_names_of_parts_differ_from_those_of_fields_and_values() {
    let part = "(p1=0; P_1<-p2 + f<-1; dup)";
    let words = Written::by(&format!("eval -e '{}'", [part; 8].join(" & "))).words();
    assert!(words.contains("program: P__1\n") && words.contains("let p__1 = "), "{words}");
}

#[test]
fn against_confirms_only_the_programs_that_a_certificate_is_about() {
    let status = |written: &Written, files: &[&str]| {
        written.check(&files.iter().flat_map(|file| ["--against", file]).collect::<Vec<_>>()).status
    };
    let ecmp = Written::by("eval examples/ecmp.pnk");
    assert_eq!(status(&ecmp, &["examples/ecmp.pnk"]), 0);
    assert_eq!(status(&ecmp, &["examples/ecmp.pnk", "examples/spf.pnk"]), 1);
    assert_eq!(status(&ecmp, &["missing.pnk"]), 2);
    let other = ecmp.check(&["--against", "examples/spf.pnk", "--json"]);
    assert_eq!((other.status, &other.json()["accepted"]), (1, &json!(false)));
    assert_eq!(status(&Written::by("order skip skip"), &["skip"]), 1);

    let comparison = Written::by("compare f=1 skip");
    assert!(comparison.check(&["--against", "skip"]).err.contains("Q is the program"));
    assert_eq!(status(&comparison, &["f=1", "skip"]), 0);

    // A part about another program is not passed off as the one with the monitor.
    let bounce = "examples/networks/bounce.pnk";
    let loops = Written::by(&format!("loops {bounce} -i sw=1,dst=h3"));
    assert_eq!(status(&loops, &[bounce]), 0);
    let (mut mixed, stranger) = (loops.json(), ecmp.json());
    mixed["statement"]["statements"][1] = stranger["statement"].clone();
    mixed["proof"]["all"][1] = stranger["proof"].clone();
    fs::write(&loops.0, mixed.to_string()).unwrap();
    assert!(!loops.words().contains("monitor"));
    assert_eq!(status(&loops, &[bounce]), 1);
}

#[test]
fn a_name_that_could_be_misread_is_spelt_out() {
    let hidden = Written::by("eval -e 'dst<-h1; dst=h1\u{1160}'").words();
    assert!(hidden.contains("program: dst<-h1; dst=h1\\u{1160}\n"), "{hidden}");
    let operator = Written::by("order '1: {[f\u{1c3}=1]}' '1: {}'").words();
    assert!(operator.contains("{[f\\u{1c3}=1]}") && operator.contains("warning"), "{operator}");
    assert!(!hidden.contains('\u{1160}') && !operator.contains('\u{1c3}'));
    let honest = Written::by("eval -e 'größe<-1'").words();
    assert!(honest.contains("program: größe<-1\n") && honest.contains("`gr\\u{f6}\\u{df}e`"));
}

#[test]
fn the_program_whose_outputs_are_offered_is_written_out() {
    // The factor that is left off is the whole bracket, not `f=1`.
    let exit = json!(["seq", ["set", "f", 1], ["test", "f", 1]]);
    let row = |at: Value| json!([{"at": at, "count": "1"}]);
    let tables = json!({"fields": ["f"], "heads": row(json!({"f": 1})), "hops": [], "offered": row(json!({}))});
    let statement = json!({"kind": "census", "program": ["seq", ["star", ["drop"]], exit], "input": [{}], "count": "1", "tables": tables});
    let proof = json!({"walk": [{"state": [{}], "visits": "1", "rank": 0, "outputs": "1"}]});
    let done = pnk(
        &["check", "-"],
        json!({"format": 1, "statement": statement, "proof": proof}).to_string(),
    );
    assert!(done.out.ends_with("shorter program: drop*\nits heads:\n  []  1\n"), "{}", done.out);
}

#[test]
fn an_answer_that_is_too_large_to_certify_says_so_and_writes_nothing() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("c");
    let basis: Vec<_> = (1..=12).map(|f| format!("[f={f}]")).collect();
    let line = ["transform", "1: {}", "--basis", &basis.join(", "), "--limit", "work=200000"];
    assert_eq!(pnk(&line, "").status, 0);
    let done = pnk(&[&line[..], &["--certify", path.to_str().unwrap()]].concat(), "");
    assert!(done.status == 3 && done.err.contains("too large to certify"), "{}", done.err);
    assert!(!path.exists());
}

#[test]
fn a_load_that_is_offered_for_ever_is_certified_to_be_infinite() {
    let folder = TempDir::new().unwrap();
    let routing = folder.path().join("r.pnk");
    fs::write(&routing, "sw=s1; (pt<-2 +[1/3] pt<-4) & sw=s2; pt<-3 & sw=s3; pt<-2 & sw=s4; pt<-0")
        .unwrap();
    let line =
        format!("net examples/networks/4cycle.dot --pair h1 h4 --routing {}", routing.display());
    let written = Written::by(&format!("{line} --loops"));
    let words = written.words();
    for link in ["sw=s2; pt=3", "sw=s3; pt=2"] {
        assert!(words.contains(&format!("E[count({link})]\nlimit infinite\n")), "{words}");
    }
    let emitted = pnk(&format!("{line} --emit-program").split(' ').collect::<Vec<_>>(), "").out;
    assert_eq!(pnk(&["check", written.0.to_str().unwrap(), "--against", "-"], emitted).status, 0);
}

#[test]
fn a_network_certificate_leaves_out_the_approximants_that_are_too_large_and_says_so() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("c").display().to_string();
    let line = format!("net ring:4 -s walk --loss 0.1 -n 60 --limit work=1000000 --certify {path}");
    let done = pnk(&line.split(' ').collect::<Vec<_>>(), "");
    assert!(done.status == 0 && done.err.contains("leaves out the approximants"), "{}", done.err);
    let stages = pnk(&["check", &path, "--json"], "").json()["statement"]["stages"].take();
    assert_eq!((stages.as_array().unwrap().len(), &stages[0]["n"]), (1, &Value::Null));
}

#[test]
fn against_confirms_a_theorem_file_only_if_each_of_its_theorems_is_proved() {
    let folder = TempDir::new().unwrap();
    let file = |name: &str, text: &str| {
        fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name).display().to_string()
    };
    let (weak, strong) =
        ("theorem t (p q: prog): p <= p & q\n", "theorem t (p q: prog): p == p & q\n");
    let proved = Written::by(&format!("prove {}", file("weak.pnk", weak)));
    let against =
        |written: &Written, text: &str| written.check(&["--against", &file("other.pnk", text)]);
    assert_eq!(against(&proved, weak).status, 0);
    for other in [strong, &format!("{weak} theorem u: skip == skip"), "skip"] {
        assert_eq!(against(&proved, other).status, 1, "{other}");
    }
    assert_eq!(against(&Written::by("eval -e skip"), weak).status, 1);
    let refuted = against(&Written::by(&format!("prove {}", file("strong.pnk", strong))), strong);
    assert!(refuted.status == 1 && refuted.out.contains("valid, but refutes `t`"));
}
