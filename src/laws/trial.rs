//! Runs a statement on generated cases, and names the parts of one that fails.

use std::fmt::{Debug, Display};

use quickcheck::{Arbitrary, Gen};

use super::{Binding, Counterexample, Outcome};
use crate::kernel::{Dist, Error, HistorySet, Packet, Prob, Program};
use crate::property::{self, Case};

/// Why a case did not pass.
pub(super) enum Stop {
    /// The statement is false of it, as this says.
    False(String),
    /// It could not be judged.
    Error(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

/// A step of a test. A whole test gives a `bool`: whether its case was non-trivial.
pub(super) type Checked<T = ()> = Result<T, Stop>;

pub(super) fn ensure(holds: bool, otherwise: impl Display) -> Checked {
    if holds { Ok(()) } else { Err(Stop::False(otherwise.to_string())) }
}

pub(super) fn same<T: PartialEq + Debug>(left: T, right: T) -> Checked {
    ensure(left == right, format_args!("{left:?} differs from {right:?}"))
}

pub(super) fn at_most<T: Ord + Display>(left: T, right: T) -> Checked {
    ensure(left <= right, format_args!("{left} exceeds {right}"))
}

/// What is generated and shrunk, and the value that a test gets from it.
pub(super) trait Input: Arbitrary {
    type Value;

    fn value(&self) -> Self::Value;

    /// The text of each variable that the value binds.
    fn show(&self) -> Vec<String>;
}

/// A distribution on one line, as `pnk` reads it.
pub(super) fn inline(mu: &Dist) -> String {
    mu.iter().map(|(a, r)| format!("{r}: {a}")).collect::<Vec<_>>().join(", ")
}

macro_rules! plain_inputs {
    ($($name:ty: $show:path),*) => {$(
        impl Input for $name {
            type Value = Self;
            fn value(&self) -> Self {
                self.to_owned()
            }
            fn show(&self) -> Vec<String> {
                vec![$show(self)]
            }
        }
    )*};
}
plain_inputs!(
    u32: ToString::to_string, Prob: ToString::to_string, Packet: ToString::to_string,
    HistorySet: ToString::to_string, Program: ToString::to_string, Dist: inline
);

macro_rules! tuple_inputs {
    ($(($($name:ident $index:tt),*))*) => {$(
        impl<$($name: Input),*> Input for ($($name,)*) {
            type Value = ($($name::Value,)*);
            fn value(&self) -> Self::Value {
                ($(self.$index.value(),)*)
            }
            fn show(&self) -> Vec<String> {
                [$(self.$index.show()),*].concat()
            }
        }
    )*};
}
tuple_inputs!((A 0) (A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3) (A 0, B 1, C 2, D 3, E 4));

/// The cases to try.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub seed: u64,
    pub cases: usize,
}

/// What they showed.
pub(super) struct Trial {
    pub cases: usize,
    pub nontrivial: usize,
    pub skipped: usize,
    pub failure: Option<(Outcome, Counterexample)>,
}

impl Plan {
    /// `patterns` is the source text that binds the parts of a case, and so has their names.
    pub fn run<T: Input>(
        self,
        patterns: &str,
        generate: &mut dyn FnMut(&mut Gen) -> T,
        test: &dyn Fn(T::Value) -> Checked<bool>,
    ) -> Trial {
        let run =
            property::run(self.seed, self.cases, generate, &mut |case| match test(case.value()) {
                Ok(true) => Ok(Case::Holds),
                Ok(false) => Ok(Case::Trivial),
                Err(Stop::False(reason)) => Ok(Case::Fails(reason)),
                Err(Stop::Error(error)) => Err(error),
            });
        let failure = run.failure.map(|(case, reason)| {
            let outcome = match test(case.value()) {
                Err(Stop::Error(_)) => Outcome::Error,
                _ => Outcome::Refuted,
            };
            let names = patterns.split(|c: char| !c.is_alphanumeric() && c != '_');
            let named = names.filter(|name| !name.is_empty()).zip(case.show());
            let bindings = named
                .filter(|(name, _)| *name != "_")
                .map(|(name, value)| Binding { name: letter(name).into(), value });
            (outcome, Counterexample { bindings: bindings.collect(), reason })
        });
        Trial { cases: run.cases, nontrivial: run.nontrivial, skipped: run.skipped, failure }
    }
}

fn letter(name: &str) -> &str {
    match name {
        "mu" => "μ",
        "nu" => "ν",
        "rho" => "ρ",
        other => other,
    }
}

/// The test `forall!((generators), |one pattern for each| body)`, whose body gives `Checked<bool>`.
macro_rules! forall {
    (($($generate:expr),+ $(,)?), |$($pattern:tt),+| $body:expr) => {
        |plan: $crate::laws::trial::Plan| {
            plan.run(stringify!($($pattern),+), &mut |g| ($(($generate)(g),)+), &|($($pattern,)+)| $body)
        }
    };
}
pub(super) use forall;
