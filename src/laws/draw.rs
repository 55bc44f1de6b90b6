//! The generators of single values. They draw from few histories, so that sets overlap.

use quickcheck::Gen;

use crate::arbitrary::{Shape, below, pick};
use crate::kernel::{Basis, Dist, Field, History, HistorySet, Packet, Prob, Program, Rational};
use crate::kernel::{Result, Value};

pub(super) use crate::arbitrary::probability;

pub(super) fn f() -> Field {
    Field::new("f").expect("a name")
}

/// The history whose packets have these values of `f`, head first.
pub(super) fn history(values: impl IntoIterator<Item = u64>) -> History {
    let packet = |v| Packet::default().with(&f(), &Value::Nat(v));
    History::new(values.into_iter().map(packet)).expect("at least one packet")
}

/// The five histories of which [`set`] and [`measure`] are made.
pub(super) fn universe() -> HistorySet {
    [&[0][..], &[1], &[2], &[1, 0], &[2, 1, 0]].map(|h| history(h.to_vec())).into_iter().collect()
}

pub(super) fn up_to(max: u32) -> impl Fn(&mut Gen) -> u32 {
    move |g| below(g, max as usize + 1) as u32
}

pub(super) fn subset(g: &mut Gen, of: &HistorySet) -> HistorySet {
    of.filter(|_| below(g, 2) == 0)
}

pub(super) fn set(g: &mut Gen) -> HistorySet {
    subset(g, &universe())
}

/// A set of at most three histories, for a matrix.
pub(super) fn small_set(g: &mut Gen) -> HistorySet {
    let all: Vec<_> = universe().iter().cloned().collect();
    (0..pick(g, &[0, 1, 2, 3, 3, 3, 3, 3])).map(|_| pick(g, &all)).collect()
}

pub(super) fn measure(g: &mut Gen) -> Dist {
    Shape::default().dist_on(g, &universe())
}

/// The basis of `b`, not in the order of the set.
pub(super) fn basis(b: &HistorySet) -> Result<Basis> {
    Basis::new(b.iter().cloned().collect::<Vec<_>>().into_iter().rev())
}

/// Random bits, for [`select`].
pub(super) fn mask(g: &mut Gen) -> u32 {
    up_to(0xffff)(g)
}

/// The members of `a` that `mask` picks. That makes a subset of a set that a test has computed.
pub(super) fn select(a: &HistorySet, mask: u32) -> HistorySet {
    a.iter()
        .zip((0..16).cycle())
        .filter(|(_, i)| mask >> i & 1 == 1)
        .map(|(h, _)| h.clone())
        .collect()
}

pub(super) fn prob(numer: u32, denom: u32) -> Prob {
    Prob::ratio(numer.into(), denom.into())
}

pub(super) fn number(n: usize) -> Rational {
    Rational::from(n as u64)
}

/// Programs over the one field `f`, which can be compared on all inputs quickly.
fn narrow() -> Shape {
    Shape { fields: vec![f()], ..Shape::default() }
}

fn either(g: &mut Gen) -> Shape {
    if below(g, 3) == 0 { Shape::default() } else { narrow() }
}

fn sized(g: &mut Gen, shape: &Shape, sizes: &[usize]) -> Program {
    let size = pick(g, sizes);
    shape.program(g, size)
}

pub(super) fn packet(g: &mut Gen) -> Packet {
    Shape::default().packet(g)
}

/// An input for programs.
pub(super) fn input(g: &mut Gen) -> HistorySet {
    either(g).set(g)
}

pub(super) fn predicate(g: &mut Gen) -> Program {
    let size = 1 + below(g, 5);
    either(g).predicate(g, size)
}

/// A predicate on `f`.
pub(super) fn guard(g: &mut Gen) -> Program {
    let size = 1 + below(g, 3);
    narrow().predicate(g, size)
}

/// A predicate, a modification or `dup`.
pub(super) fn atom(g: &mut Gen) -> Program {
    if below(g, 4) == 0 { predicate(g) } else { Shape::default().program(g, 1) }
}

pub(super) fn program(g: &mut Gen) -> Program {
    let shape = Shape { extended: true, ..either(g) };
    sized(g, &shape, &[3, 4, 5, 7, 9])
}

pub(super) fn deterministic(g: &mut Gen) -> Program {
    let shape = Shape { choice: false, ..either(g) };
    sized(g, &shape, &[3, 5, 7, 9])
}

pub(super) fn star_free(g: &mut Gen) -> Program {
    let shape = Shape { star: false, ..either(g) };
    sized(g, &shape, &[1, 3, 3, 5, 7])
}

/// A small program over `f`, for a claim about all inputs.
pub(super) fn small(g: &mut Gen) -> Program {
    sized(g, &narrow(), &[1, 1, 3, 3, 3, 4, 5])
}

/// A small program over `f` that has neither `dup` nor a star.
pub(super) fn step(g: &mut Gen) -> Program {
    sized(g, &Shape { dup: false, star: false, ..narrow() }, &[1, 3, 3, 5])
}

/// A choice of two programs without a star: a loop body that takes some rounds to settle.
pub(super) fn coin(g: &mut Gen) -> Program {
    let shape = Shape { star: false, ..narrow() };
    Program::choice(probability(g), sized(g, &shape, &[1, 1, 3]), sized(g, &shape, &[1, 1, 3]))
}

/// A program with a star: alone, in a context, or under another.
pub(super) fn looping(g: &mut Gen) -> Program {
    let star = coin(g).star();
    match below(g, 8) {
        0 => Program::seq([small(g), star]),
        1 => Program::seq([star, small(g)]),
        2 => Program::par([star, small(g)]),
        3 => Program::choice(probability(g), star, small(g)),
        4 => Program::seq([step(g).star(), step(g)]).star(),
        _ => star,
    }
}

/// A larger input, which a predicate is likely to split.
pub(super) fn large_input(g: &mut Gen) -> HistorySet {
    (0..4).map(|_| Shape::default().history(g)).collect()
}
