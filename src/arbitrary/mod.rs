//! Random programs, sets and distributions for [`quickcheck`], and how they shrink.
//!
//! [`Program`], [`Packet`], [`History`], [`HistorySet`], [`Dist`] and [`Prob`] implement
//! [`Arbitrary`], drawing from the default [`Shape`]. Few fields and values are used, so that tests
//! match and histories collide.
//!
//! ```
//! use probnetkat::{Program, arbitrary::{Arbitrary, Gen}};
//!
//! let program = Program::arbitrary(&mut Gen::from_size_and_seed(12, 1));
//! assert_eq!(probnetkat::parse(&program.to_string()), Ok(program));
//! ```

#[cfg(any(test, not(feature = "testing")))]
mod seeded;
mod shrink;

#[cfg(feature = "testing")]
pub use quickcheck::{Arbitrary, Gen};
#[cfg(not(feature = "testing"))]
pub use seeded::{Arbitrary, Gen};

use std::sync::LazyLock;

use crate::kernel::{Dist, Field, History, HistorySet, Packet, Prob, Program, Rational, Value};

/// What the generators draw from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shape {
    /// The fields; there must be at least one. The default is `f` and `g`.
    pub fields: Vec<Field>,
    /// The values; there must be at least one. The default is 0, 1 and 2.
    pub values: Vec<Value>,
    /// Whether programs use `dup`, and histories have tails.
    pub dup: bool,
    /// Whether programs use `*`.
    pub star: bool,
    /// Whether programs use `+[r]`.
    pub choice: bool,
    /// Whether programs also use `^(n)`, `choose`, and `&` and `;` of three operands. The protocol's
    /// tree form does not promise the first two, so this is off by default.
    pub extended: bool,
}

impl Default for Shape {
    fn default() -> Self {
        Self {
            fields: ["f", "g"].map(|name| Field::new(name).expect("a name")).into(),
            values: (0..3).map(Value::Nat).collect(),
            dup: true,
            star: true,
            choice: true,
            extended: false,
        }
    }
}

/// A number below `bound`, which is positive.
pub(crate) fn below(g: &mut Gen, bound: usize) -> usize {
    static DIGITS: LazyLock<[usize; 256]> = LazyLock::new(|| std::array::from_fn(|digit| digit));
    (0..3).fold(0, |n, _| 256 * n + pick(g, &*DIGITS)) % bound
}

/// One of `items`, which is not empty.
pub(crate) fn pick<T: Clone>(g: &mut Gen, items: &[T]) -> T {
    g.choose(items).expect("something to pick").clone()
}

/// A probability with a short denominator; now and then 0 or 1.
pub(crate) fn probability(g: &mut Gen) -> Prob {
    let usual = [(1, 2), (1, 2), (1, 3), (2, 3), (1, 4), (2, 7), (9, 10)];
    let (numer, denom) = if below(g, 16) == 0 { (below(g, 2) as u64, 1) } else { pick(g, &usual) };
    Prob::ratio(numer, denom)
}

/// `count` positive weights that sum to 1.
fn weights(g: &mut Gen, count: usize) -> Vec<Rational> {
    let shares: Vec<usize> = (0..count).map(|_| 1 + below(g, 4)).collect();
    shares.iter().map(|share| Rational::new(*share, shares.iter().sum::<usize>())).collect()
}

impl Shape {
    fn entry(&self, g: &mut Gen) -> (Field, Value) {
        (pick(g, &self.fields), pick(g, &self.values))
    }

    /// A packet.
    pub fn packet(&self, g: &mut Gen) -> Packet {
        self.fields.iter().map(|field| (field.clone(), pick(g, &self.values))).collect()
    }

    /// A history of one to three packets, usually one.
    pub fn history(&self, g: &mut Gen) -> History {
        let len = if self.dup { pick(g, &[1, 1, 1, 1, 2, 2, 3]) } else { 1 };
        History::new((0..len).map(|_| self.packet(g))).expect("at least one packet")
    }

    /// A set of up to four histories, seldom empty.
    pub fn set(&self, g: &mut Gen) -> HistorySet {
        (0..pick(g, &[0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 4])).map(|_| self.history(g)).collect()
    }

    /// A distribution on up to five subsets of `universe`.
    pub fn dist_on(&self, g: &mut Gen, universe: &HistorySet) -> Dist {
        let count = 1 + below(g, 5);
        let outcomes =
            weights(g, count).into_iter().map(|p| (universe.filter(|_| below(g, 2) == 0), p));
        Dist::new(outcomes).expect("the weights sum to 1")
    }

    /// A distribution whose outcomes overlap.
    pub fn dist(&self, g: &mut Gen) -> Dist {
        let universe = (0..4).map(|_| self.history(g)).collect();
        self.dist_on(g, &universe)
    }

    /// A predicate of about `size` syntax nodes.
    pub fn predicate(&self, g: &mut Gen, size: usize) -> Program {
        if size <= 1 {
            let (field, value) = self.entry(g);
            return match below(g, 10) {
                0 => Program::skip(),
                1 => Program::drop(),
                _ => Program::test(field, value),
            };
        }
        if size == 2 || below(g, 4) == 0 {
            return self.predicate(g, size - 1).negate().expect("a predicate");
        }
        let left = 1 + below(g, size - 2);
        let parts = [self.predicate(g, left), self.predicate(g, size - 1 - left)];
        if below(g, 3) == 0 { Program::seq(parts) } else { Program::par(parts) }
    }

    /// A program of about `size` syntax nodes.
    pub fn program(&self, g: &mut Gen, size: usize) -> Program {
        if size <= 1 {
            let (field, value) = self.entry(g);
            return match below(g, 10) {
                0..3 => self.predicate(g, 1),
                3..5 if self.dup => Program::dup(),
                _ => Program::set(field, value),
            };
        }
        let parts = |g: &mut Gen, count: usize| -> Vec<Program> {
            let mut sizes = vec![1; count];
            let favoured = below(g, count);
            for _ in count + 1..size {
                sizes[if below(g, 2) == 0 { favoured } else { below(g, count) }] += 1;
            }
            sizes.into_iter().map(|size| self.program(g, size)).collect()
        };
        let count = if self.extended && size > 3 { 2 + below(g, 2) } else { 2 };
        match below(g, 16) {
            0..2 if self.star => self.program(g, size - 1).star(),
            2 if self.star && size > 3 => {
                let test_size = 1 + below(g, 2);
                let test = self.predicate(g, test_size);
                Program::while_do(test, self.program(g, size - 3)).expect("a predicate")
            }
            3 if self.extended => self.program(g, size - 1).unroll(below(g, 4) as u32),
            4 if size <= 4 => self.predicate(g, size),
            _ if size == 2 => self.program(g, 1),
            5 if size > 4 => {
                let (test, branches) =
                    (self.predicate(g, 1), [(); 2].map(|()| self.program(g, size / 2 - 1)));
                let [p, q] = branches;
                Program::if_then_else(test, p, q).expect("a predicate")
            }
            3..10 if self.choice && count == 2 => {
                let [p, q] = parts(g, 2).try_into().expect("two parts");
                Program::choice(probability(g), p, q)
            }
            3..10 if self.choice => {
                let weights =
                    weights(g, count).into_iter().map(|r| Prob::new(r).expect("a weight"));
                Program::choose(weights.zip(parts(g, count))).expect("the weights sum to 1")
            }
            other if other % 2 == 0 => Program::par(parts(g, count)),
            _ => Program::seq(parts(g, count)),
        }
    }
}

macro_rules! arbitrary {
    ($($name:ty: |$g:ident| $make:expr, $shrink:path;)*) => {$(
        impl Arbitrary for $name {
            fn arbitrary($g: &mut Gen) -> Self {
                $make
            }
            fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
                Box::new($shrink(self).into_iter())
            }
        }
    )*};
}

arbitrary! {
    Prob: |g| probability(g), shrink::probability;
    Packet: |g| Shape::default().packet(g), shrink::packet;
    History: |g| Shape::default().history(g), shrink::history;
    HistorySet: |g| Shape::default().set(g), shrink::set;
    Dist: |g| Shape::default().dist(g), shrink::dist;
    Program: |g| {
        let size = 1 + below(g, g.size().clamp(1, 16));
        Shape::default().program(g, size)
    }, shrink::program;
}
