//! Keeps the Markdown true: its commands print what it shows, and its links lead somewhere.
//!
//! A `console` block holds `$ command` lines, each followed by its standard output. A trailing
//! backslash or a here-document continues a command, and a line `...` stands for any lines. The
//! commands of one page run in order with `sh`, in one scratch folder that holds a copy of
//! `examples/`, and each must exit with 0 or 1.
//!
//! `PNK_DOCS=tutorial cargo test --test docs` checks only the pages whose path has that text.

#![cfg(unix)]

mod markdown;
mod shell;

use std::path::{Path, PathBuf};
use std::{env, fs};

use rayon::prelude::*;

use markdown::Page;
use shell::Shell;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The Markdown files to check, relative to the root.
fn pages() -> Vec<PathBuf> {
    let mut pending =
        ["README.md", "docs", "spec", "papers", "proofs-notes"].map(|at| root().join(at)).to_vec();
    let (mut pages, only) = (Vec::new(), env::var("PNK_DOCS").unwrap_or_default());
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.is_file() && path.extension().is_some_and(|e| e == "md") {
            pages.push(path.strip_prefix(root()).unwrap().to_owned());
        }
    }
    pages.retain(|page| page.to_string_lossy().contains(&only));
    pages.sort();
    pages
}

fn read(path: &Path) -> Page {
    Page::parse(&fs::read_to_string(root().join(path)).unwrap())
}

#[test]
fn every_command_prints_what_its_page_shows() {
    let run = |path: &PathBuf| {
        let Page { examples, mut faults, .. } = read(path);
        let mut shell = Shell::new(root());
        faults.extend(examples.iter().filter_map(|e| Some((e.line, shell.check(e).err()?))));
        let placed = faults.iter().map(|(line, why)| format!("{}:{line}: {why}", path.display()));
        (examples.len(), placed.collect::<Vec<_>>())
    };
    let (counts, faults): (Vec<_>, Vec<_>) = pages().par_iter().map(run).unzip();
    let (commands, faults) = (counts.iter().sum::<usize>(), faults.concat());
    println!("{commands} commands in {} pages", counts.len());
    assert!(faults.is_empty(), "{} of {commands} failed:\n\n{}", faults.len(), faults.join("\n"));
    assert!(commands > 0, "no page has a command");
}

/// Why `target`, a link in the page at `from`, leads nowhere.
fn broken(from: &Path, target: &str) -> Option<&'static str> {
    if target.contains("://") || target.starts_with("mailto:") {
        return None;
    }
    let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
    let path = if file.is_empty() { from.into() } else { from.with_file_name("").join(file) };
    if path.is_absolute() || !root().join(&path).exists() {
        return Some("there is no such file in the repository");
    }
    let headed = !anchor.is_empty() && path.extension().is_some_and(|e| e == "md");
    (headed && !read(&path).anchors.iter().any(|a| a == anchor))
        .then_some("there is no such heading")
}

#[test]
fn every_relative_link_resolves() {
    let mut faults = Vec::new();
    for path in pages() {
        for (line, target) in read(&path).links {
            let placed = |why| format!("{}:{line}: {target}: {why}", path.display());
            faults.extend(broken(&path, &target).map(placed));
        }
    }
    assert!(faults.is_empty(), "broken links:\n{}", faults.join("\n"));
}

#[test]
fn a_missing_file_or_heading_is_a_broken_link() {
    let from = Path::new("docs/tutorial/README.md");
    for target in ["../../Cargo.toml", "#tutorial", "README.md#tutorial", "https://example.org"] {
        assert_eq!(broken(from, target), None, "{target}");
    }
    for target in ["Cargo.toml", "#nowhere", "README.md#nowhere", "/"] {
        assert!(broken(from, target).is_some(), "{target}");
    }
}
