//! Markov kernels and queries of a user's own.

use probnetkat::engine::Weight;
use probnetkat::kernel::{Error, Prob};
use probnetkat::laws::{
    MarkovKernel, Outcome, RateLimiter, Report, Settings, test_kernel, test_query,
};
use probnetkat::{Dist, HistorySet, Query, Rational, Result};

const SETTINGS: Settings = Settings::new(3, 60);

fn outcomes(reports: Vec<Report>) -> Vec<Outcome> {
    reports.iter().map(|report| report.outcome).collect()
}

#[test]
fn independent_loss_is_covered_and_the_rate_limiter_is_not() {
    let lossy = |a: &HistorySet| {
        let nothing = Dist::dirac(HistorySet::empty());
        let kept = a.iter().map(|h| Dist::dirac(h.clone().into()));
        let coins = kept.map(|kept| kept.convex(&Prob::ratio(2, 3), &nothing));
        coins.fold(nothing.clone(), |all, one| all.par(&one))
    };
    assert!(test_kernel(&lossy, Settings::new(3, 15)).iter().all(|report| report.holds));
    let found = outcomes(test_kernel(&RateLimiter(2), SETTINGS));
    assert_eq!(found[..3], [Outcome::Refuted; 3]);
}

#[test]
fn a_kernel_that_is_not_monotone_breaks_iteration() {
    let lone = |a: &HistorySet| Dist::dirac(a.filter(|_| a.len() == 1).map(|h| h.dup()));
    assert_eq!(outcomes(test_kernel(&lone, SETTINGS)), [Outcome::Refuted; 4]);
}

#[test]
fn a_kernel_that_fails_is_reported_with_its_message() {
    struct Broken;
    impl MarkovKernel for Broken {
        fn apply(&self, _: &HistorySet) -> Result<Dist> {
            Err(Error::input("no route"))
        }
    }
    let report = &test_kernel(&Broken, SETTINGS)[0];
    assert_eq!(report.to_string(), "kernel-monotone: error\n  a = {}\n  b = {}\n  no route");
}

#[test]
fn sums_are_covered_and_averages_and_negative_values_are_not() {
    let count = Query::Sum(Weight::Matches(probnetkat::parse("dst=h3").unwrap()));
    assert_eq!(outcomes(test_query(&count, SETTINGS)), [Outcome::Passed; 3]);
    let average = Query::Average(Weight::Matches(probnetkat::parse("dst=h3").unwrap()));
    assert_eq!(outcomes(test_query(&average, SETTINGS)), [Outcome::Refuted; 3]);
    let debt = |a: &HistorySet| Rational::new(a.len() as i64 - 1, 1);
    assert_eq!(test_query(&debt, SETTINGS)[0].outcome, Outcome::Refuted);
}
