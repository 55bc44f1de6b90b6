//! Tests whether the paper's results cover two primitives that ProbNetKAT lacks, and a query.
//!
//! Run it with `cargo run --example own_kernel`.

use probnetkat::kernel::Prob;
use probnetkat::laws::{MarkovKernel, RateLimiter, Report, Settings, test_kernel, test_query};
use probnetkat::{Dist, HistorySet, Rational, Result};

/// Keeps each history with this probability, on a coin of its own. `skip +[r] drop` differs: it
/// flips one coin for the whole set.
struct IndependentLoss(Prob);

impl MarkovKernel for IndependentLoss {
    fn apply(&self, input: &HistorySet) -> Result<Dist> {
        let nothing = Dist::dirac(HistorySet::empty());
        let coins = input.iter().map(|h| Dist::dirac(h.clone().into()).convex(&self.0, &nothing));
        Ok(coins.fold(nothing.clone(), |kept, coin| kept.par(&coin)))
    }
}

fn show(title: &str, reports: &[Report]) {
    let covered = reports.iter().all(|report| report.holds);
    println!("{title}: {}", if covered { "no law failed" } else { "not covered by the paper" });
    reports.iter().for_each(|report| println!("{report}"));
    println!();
}

fn main() {
    let settings = Settings::new(2017, 100);
    show("The rate limiter @2", &test_kernel(&RateLimiter(2), settings));
    show("Independent loss", &test_kernel(&IndependentLoss(Prob::ratio(9, 10)), settings));

    let overload = |a: &HistorySet| Rational::from(a.len().saturating_sub(2) as u64);
    show("Packets beyond a buffer of two", &test_query(&overload, settings));
}
