//! Tests of the kernel, the engine and the language. They stand outside `kernel`, which holds only
//! what is trusted. A test's name is its theorem.

mod arguments;
mod census;
mod compare;
mod evaluation;
mod expectations;
mod forgeries;
mod language;
mod logic;
mod measures;
mod models;
mod network;
mod order;
mod questions;
mod values;

use crate::arbitrary::{Gen, Shape, below};
use crate::kernel::{Dist, HistorySet, Program, Rational, Result, Semantics};
use crate::syntax::{parse_dist, parse_set};
use crate::{Engine, Limits, Source};

fn program(text: &str) -> Program {
    crate::parse(text).unwrap()
}

fn set(text: &str) -> HistorySet {
    parse_set(&Source::new("set", text), &Limits::default()).unwrap()
}

fn dist(text: &str) -> Dist {
    parse_dist(&Source::new("dist", text), &Limits::default()).unwrap()
}

fn number(text: &str) -> Rational {
    text.parse().unwrap()
}

/// An engine with one limit changed.
fn limited(name: &str, value: u64) -> Engine {
    let mut limits = Limits::default();
    limits.set(name, value).unwrap();
    Engine::new(limits)
}

/// An engine that soon gives up, so that a large random case is skipped.
fn quick() -> Engine {
    limited("work", 300_000)
}

/// The exact limit on the default input.
fn limit(text: &str) -> Result<Dist> {
    Engine::default().eval(&program(text), &HistorySet::initial(), Semantics::LIMIT)
}

/// A program that may use every construct.
fn any_program(g: &mut Gen) -> Program {
    let size = 2 + below(g, 15);
    Shape { extended: true, ..Shape::default() }.program(g, size)
}
