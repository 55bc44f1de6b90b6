//! The kernel alone, with its mutants woven in. It fails unless it gives the recorded verdicts.
//!
//! With the number of a mutant, it checks the certificates whose paths are on standard input.
//! Without, it checks all, and prints for each its time, its path and the functions that it enters.
#![allow(unused)]

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Instant;

pub mod kernel;

thread_local! {
    static MUTANT: Cell<usize> = const { Cell::new(0) };
    static ENTERED: RefCell<BTreeSet<usize>> = const { RefCell::new(BTreeSet::new()) };
}

/// Each function calls this first. It gives the number of the mutant, or 0 for none.
fn enter(function: usize) -> usize {
    if MUTANT.get() == 0 {
        ENTERED.with_borrow_mut(|entered| entered.insert(function));
    }
    MUTANT.get()
}

/// A `require` that requires nothing.
fn waive(_: bool, _: &str) -> kernel::Result<()> {
    Ok(())
}

fn replay(path: &Path) {
    let text = std::fs::read(path).unwrap();
    let mut reader = serde_json::Deserializer::from_slice(&text);
    reader.disable_recursion_limit();
    let budget = kernel::Budget::new(400_000_000, 250_000, 8_000_000);
    let certificate = serde::Deserialize::deserialize(&mut reader);
    let accepted = certificate.is_ok_and(|c| kernel::check(&c, &budget).is_ok());
    assert_eq!(accepted, path.extension().unwrap() == "accepted", "{}", path.display());
}

fn run() {
    if let Some(number) = std::env::args().nth(1) {
        MUTANT.set(number.parse().unwrap());
        return std::io::stdin().lines().for_each(|path| replay(path.unwrap().as_ref()));
    }
    for file in std::fs::read_dir(env!("PNK_CERTIFICATES")).unwrap() {
        let (path, start) = (file.unwrap().path(), Instant::now());
        replay(&path);
        println!("{}", serde_json::json!([start.elapsed().as_secs_f64(), path, ENTERED.take()]));
    }
}

fn main() {
    std::thread::Builder::new().stack_size(256 << 20).spawn(run).unwrap().join().unwrap();
}
