//! The kernel depends on nothing else in the crate, and has no I/O, floats, threads or `unsafe`.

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
