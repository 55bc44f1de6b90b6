//! Runs a property on seeded `quickcheck` cases, counts those that tested something, and shrinks
//! a failure. `quickcheck`'s own runner does neither of the first two, and returns only text.

use crate::arbitrary::{Arbitrary, Gen};
use crate::kernel::Result;

/// What one case showed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Case {
    /// The property holds, and could have failed.
    Holds,
    /// It holds for a reason that tests nothing, such as an empty output.
    Trivial,
    /// It fails, as this says.
    Fails(String),
}

impl Case {
    /// Fails unless `left == right`; trivial unless `telling`.
    #[cfg(test)]
    pub(crate) fn same<T: PartialEq + std::fmt::Debug>(left: T, right: T, telling: bool) -> Self {
        match (left == right, telling) {
            (false, _) => Self::Fails(format!("{left:?} differs from {right:?}")),
            (true, true) => Self::Holds,
            (true, false) => Self::Trivial,
        }
    }
}

/// What a run showed. It stops at the first failure.
#[derive(Clone, Debug)]
pub(crate) struct Run<T> {
    /// The cases that were tried, skipped ones included.
    pub cases: usize,
    pub nontrivial: usize,
    /// The cases that met a limit, or whose exact limit is unbounded.
    pub skipped: usize,
    /// The shrunk case, and how it fails.
    pub failure: Option<(T, String)>,
}

/// Tests `cases` values of `generate`. An error other than a limit is a failure.
pub(crate) fn run<T: Arbitrary>(
    seed: u64,
    cases: usize,
    generate: &mut dyn FnMut(&mut Gen) -> T,
    test: &mut dyn FnMut(&T) -> Result<Case>,
) -> Run<T> {
    let mut test = |case: &T| match test(case) {
        Err(error) if error.is_refusal() => None,
        Err(error) => Some(Case::Fails(error.to_string())),
        Ok(verdict) => Some(verdict),
    };
    let mut g = Gen::from_size_and_seed(12, seed);
    let mut run = Run { cases: 0, nontrivial: 0, skipped: 0, failure: None };
    while run.cases < cases && run.failure.is_none() {
        run.cases += 1;
        let case = generate(&mut g);
        match test(&case) {
            None => run.skipped += 1,
            Some(Case::Holds) => run.nontrivial += 1,
            Some(Case::Trivial) => {}
            Some(Case::Fails(why)) => {
                run.failure = Some(shrink(case, why, |case| match test(case) {
                    Some(Case::Fails(why)) => Some(why),
                    _ => None,
                }));
            }
        }
    }
    run
}

/// Moves to a simpler case that still `fails`, until there is none.
pub(crate) fn shrink<T: Arbitrary, Why>(
    mut case: T,
    mut why: Why,
    mut fails: impl FnMut(&T) -> Option<Why>,
) -> (T, Why) {
    while let Some(simpler) = case.shrink().find_map(|case| fails(&case).map(|why| (case, why))) {
        (case, why) = simpler;
    }
    (case, why)
}

/// Panics if the property fails, or if fewer than `least` of the cases were non-trivial.
#[cfg(test)]
#[track_caller]
pub(crate) fn assert_holds<T: Arbitrary + std::fmt::Debug>(
    cases: usize,
    least: usize,
    mut generate: impl FnMut(&mut Gen) -> T,
    mut test: impl FnMut(&T) -> Result<Case>,
) {
    // For a longer search: `PNK_TEST_SEED=7 PNK_TEST_SCALE=100 cargo test --release`.
    let setting =
        |name, default| std::env::var(name).map_or(default, |v| v.parse().expect("a number"));
    let run = run(
        setting("PNK_TEST_SEED", 2017),
        cases * setting("PNK_TEST_SCALE", 1) as usize,
        &mut generate,
        &mut test,
    );
    if let Some((case, why)) = run.failure {
        panic!("the property fails on {case:?}: {why}");
    }
    assert!(
        run.nontrivial >= least,
        "only {} of {} cases were non-trivial",
        run.nontrivial,
        run.cases
    );
}
