//! The kernel depends on nothing else in the crate, and has no I/O, floats, threads or `unsafe`.

use std::fs;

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
    let code = code.replace("pub(crate)", "").replace("pub(super)", "");
    let dependencies =
        include_str!("../Cargo.toml").split("[dependencies]").nth(1).unwrap().lines();
    let crates = dependencies.filter_map(|line| Some(line.split_once(" = ")?.0));
    let paths = crates
        .filter(|name| !TRUSTED.contains(name))
        .map(|name| format!("{}::", name.replace('-', "_")));

    let words = code.split(|c: char| !c.is_alphanumeric() && c != '_');
    let outward = |word: &str| word == "crate" || (is_root && word == "super");
    let banned = words.filter(|word| BANNED.contains(word) || outward(word)).map(String::from);
    banned.chain(paths.chain(["super::super".into()]).filter(|path| code.contains(path))).collect()
}

#[test]
fn the_kernel_keeps_to_itself() {
    let mut files = 0;
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src/kernel")).unwrap() {
        let path = entry.unwrap().path();
        let source = fs::read_to_string(&path).expect("the kernel is one flat folder");
        assert_eq!(violations(&source, path.ends_with("mod.rs")), [""; 0], "in {}", path.display());
        files += 1;
    }
    assert!(files > 10);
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
