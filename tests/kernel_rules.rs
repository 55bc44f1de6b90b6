//! The kernel depends on nothing else in the crate, and has no I/O, floats, threads or `unsafe`.
//! Each of its rules is proved in Coq, and stands in the table of the notes.

use std::fs;
use std::path::{Path, PathBuf};

/// What is wrong with `source` as a file of the kernel.
fn violations(source: &str, is_root: bool) -> Vec<String> {
    const BANNED: [&str; 30] = [
        "unsafe",
        "f32",
        "f64",
        "to_f32",
        "to_f64",
        "io",
        "fs",
        "env",
        "process",
        "thread",
        "time",
        "os",
        "TcpStream",
        "TcpListener",
        "UdpSocket",
        "print",
        "println",
        "eprint",
        "eprintln",
        "dbg",
        "include",
        "include_str",
        "include_bytes",
        "extern",
        "path",
        "cfg",
        "probnetkat",
        "HashMap",
        "HashSet",
        "tests",
    ];
    const TRUSTED: [&str; 5] = ["im", "num-bigint", "num-rational", "num-traits", "serde"];
    let code: String = source
        .lines()
        .map(|line| line.split("//").next().unwrap_or(""))
        .collect::<Vec<_>>()
        .join(" ");
    // Every other piece between quotes is a string, once escaped quotes are gone.
    let code: String = code.replace("\\\"", "").split('"').step_by(2).collect();
    let code =
        code.replace("pub(crate)", "").replace("pub(super)", "").replace("crate::kernel", "");
    let dependencies =
        include_str!("../Cargo.toml").split("[dependencies]").nth(1).unwrap().lines();
    let dependencies = dependencies.take_while(|line| !line.starts_with("[lints"));
    let crates = dependencies.filter_map(|line| Some(line.split_once(" = ")?.0));
    let paths = crates
        .filter(|name| !TRUSTED.contains(name))
        .map(|name| format!("{}::", name.replace('-', "_")));

    let words = code.split(|c: char| !c.is_alphanumeric() && c != '_');
    let outward = |word: &str| word == "crate" || (is_root && word == "super");
    let banned = words.filter(|word| BANNED.contains(word) || outward(word)).map(String::from);
    banned.chain(paths.chain(["super::super".into()]).filter(|path| code.contains(path))).collect()
}

/// The files in `folder` and below it.
fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

#[test]
fn the_kernel_keeps_to_itself() {
    let kernel = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/src/kernel"));
    let files = files(kernel);
    for path in &files {
        let (source, is_root) = (fs::read_to_string(path).unwrap(), *path == kernel.join("mod.rs"));
        assert_eq!(violations(&source, is_root), [""; 0], "in {}", path.display());
    }
    assert!(files.len() > 20);
}

#[test]
fn each_kind_of_violation_is_seen() {
    for line in [
        "use crate::engine;",
        "use super::super::net;",
        "let x: f64;",
        "std::fs::read(x)",
        "use dashu_int::UBig;",
        "use std::{fmt, thread};",
    ] {
        assert_eq!(violations(line, false).len(), 1, "{line}");
    }
    assert_eq!(violations("use super::engine;", true), ["super"]);
}

fn read(path: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

/// The words between backticks.
fn quoted(text: &str) -> Vec<&str> {
    text.split('`').skip(1).step_by(2).collect()
}

/// The theorems after "Sound by" in the module comment of `source`.
fn cited(source: &str) -> Vec<String> {
    let comment: String = source.lines().map_while(|line| line.strip_prefix("//!")).collect();
    let claim =
        comment.split_once("Sound by").and_then(|(_, rest)| rest.split_once("in Theorems.v"));
    claim.map_or(Vec::new(), |(names, _)| quoted(names).into_iter().map(String::from).collect())
}

fn is_proved(theorem: &str) -> bool {
    read("spec/coq/theories/Theorems.v").contains(&format!("\nTheorem {theorem} :"))
}

/// The paths of the rules: the order, and each file of the checker that is not known to check nothing.
fn rules() -> Vec<String> {
    /// These hold types, their `serde` forms, a store of terms, or a list of modules.
    const DATA: [&str; 10] = [
        "certificate",
        "compare/argument",
        "expectations",
        "logic/mod",
        "logic/store",
        "mod",
        "parts",
        "steps",
        "table",
        "wire",
    ];
    let checker = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/src/kernel/checker"));
    let name = |path: &PathBuf| {
        let name = path.strip_prefix(checker).unwrap().with_extension("");
        name.to_str().unwrap().replace('\\', "/")
    };
    let names = files(checker).iter().map(name).collect::<Vec<_>>();
    let rules = names.iter().filter(|name| !DATA.contains(&name.as_str()));
    let paths = rules.map(|name| format!("src/kernel/checker/{name}.rs"));
    paths.chain(["src/kernel/measure/order.rs".into()]).collect()
}

#[test]
fn each_rule_names_a_theorem_that_is_proved() {
    for rule in rules() {
        let theorems = cited(&read(&rule));
        assert!(!theorems.is_empty(), "{rule} must say: Sound by `NAME` in Theorems.v");
        theorems.iter().for_each(|name| assert!(is_proved(name), "{rule}: no theorem `{name}`"));
    }
    assert_eq!(cited("//! Sound by `a` and\n//! `b` in Theorems.v.\n"), ["a", "b"]);
    assert!(cited("//! A rule.\n\n/// Sound by `a` in Theorems.v.").is_empty());
    assert!(!is_proved("accepted"));
}

#[test]
fn the_table_of_the_notes_has_each_rule_and_statement_and_no_empty_cell() {
    let notes = read("proofs-notes/README.md");
    let table =
        notes.split_once("| answer | commands | statement | rules | theorems |\n").unwrap().1;
    let rows = table.lines().skip(1).take_while(|line| !line.is_empty());
    let rows: Vec<Vec<_>> =
        rows.map(|row| row.trim_matches('|').split(" | ").map(str::trim).collect()).collect();
    for row in &rows {
        assert!(row.len() == 5 && !row.contains(&""), "{row:?}");
        quoted(row[4]).into_iter().for_each(|name| assert!(is_proved(name), "no theorem `{name}`"));
    }
    for rule in rules() {
        let row = rows.iter().find(|row| row[3].contains(&format!("(../{rule})")));
        let listed = quoted(row.unwrap_or_else(|| panic!("the table lacks {rule}"))[4]);
        assert!(cited(&read(&rule)).iter().any(|name| listed.contains(&name.as_str())), "{rule}");
    }
    // `serde` lists the kinds when it meets an unknown one.
    let unknown = serde_json::from_str::<probnetkat::kernel::Statement>(r#"{"kind": "?"}"#);
    for kind in &quoted(&unknown.unwrap_err().to_string())[1..] {
        assert!(rows.iter().any(|row| quoted(row[2]).contains(kind)), "the table lacks `{kind}`");
    }
}
