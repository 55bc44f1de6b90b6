//! Estimates from seeded runs, with confidence intervals. None of this is exact.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::ToPrimitive;
use serde::Serialize;

use super::{Question, Trace};
use crate::Engine;
use crate::kernel::{Error, HistorySet, Query, Rational, Result, Sight};

/// How often, over many seeds, an interval should hold the true value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Confidence(f64);

impl Confidence {
    /// A level from 1/2 to 0.999999.
    pub fn new(level: f64) -> Result<Self> {
        match (0.5..=0.999_999).contains(&level) {
            true => Ok(Self(level)),
            false => Err(Error::input("a confidence level lies between 50% and 99.9999%")),
        }
    }

    /// That level.
    pub fn level(self) -> f64 {
        self.0
    }

    /// The z for which a standard normal variable lies between −z and z with this probability.
    fn z(self) -> f64 {
        // P(|Z| ≤ z) = 2φ(z)(z + z³/3 + z⁵/(3·5) + …), in which all terms are positive.
        let within = |z: f64| {
            let terms = (1..200).scan(z, |term, k| {
                Some(std::mem::replace(term, *term * z * z / f64::from(2 * k + 1)))
            });
            terms.sum::<f64>() * (-z * z / 2.).exp() * (2. / std::f64::consts::PI).sqrt()
        };
        let halve = |(low, high): (f64, f64), _| match (low + high) / 2. {
            middle if within(middle) < self.0 => (middle, high),
            middle => (low, middle),
        };
        (0..60).fold((0., 6.), halve).1
    }
}

impl Default for Confidence {
    /// 95%.
    fn default() -> Self {
        Self(0.95)
    }
}

/// What a number of runs showed.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Sample {
    /// The runs in which the event of the question held. The estimates rest on these.
    pub kept: u64,
    /// One for each query.
    pub estimates: Vec<Estimate>,
}

/// The mean of a query over some runs.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// That mean.
    pub estimate: f64,
    /// Wilson's interval for a query that is 0 or 1, and otherwise that of the normal approximation,
    /// which needs 30 runs that do not all agree.
    pub interval: Option<(f64, f64)>,
}

/// The nearest float.
pub(crate) fn float(r: &Rational) -> f64 {
    BigRational::new_raw(r.numer().clone(), r.denom().clone()).to_f64().unwrap_or(f64::NAN)
}

impl Estimate {
    fn new(query: &Query, counts: &[(f64, f64)], z: f64) -> Self {
        let runs: f64 = counts.iter().map(|(_, count)| count).sum();
        let mean = counts.iter().map(|(value, count)| value * count).sum::<f64>() / runs;
        let interval = if matches!(query, Query::Sum(_) | Query::Average(_)) {
            let squares: f64 =
                counts.iter().map(|(value, count)| (value - mean).powi(2) * count).sum();
            let reach = z * (squares / (runs - 1.) / runs).sqrt();
            let varies = counts.iter().any(|(value, _)| *value != counts[0].0);
            (runs >= 30. && varies).then_some(((mean - reach).max(0.), mean + reach))
        } else {
            let (extra, variance) = (z * z / runs, mean * (1. - mean) / runs);
            let middle = (mean + extra / 2.) / (1. + extra);
            let reach = z * (variance + extra / (4. * runs)).sqrt() / (1. + extra);
            let low = if mean == 0. { 0. } else { middle - reach };
            Some((low, if mean == 1. { 1. } else { middle + reach }))
        };
        Self { estimate: mean, interval }
    }
}

impl Engine {
    /// One run of the program under `seed`, with at most `room` of its steps. The event plays no part.
    pub fn trace(&self, question: &Question, seed: u64, room: usize) -> Result<Trace> {
        self.traced((&question.program, &question.input, question.semantics), seed, room)
    }

    /// Estimates each of `queries` from `runs` runs. The same seed gives the same runs everywhere.
    pub fn sample(
        &self,
        question: &Question,
        queries: &[Query],
        (seed, runs): (u64, u64),
        confidence: Confidence,
    ) -> Result<Sample> {
        if runs == 0 {
            return Err(Error::input("an estimate needs at least one run"));
        }
        let Question { program, input, semantics, .. } = question;
        let forget = question.table(queries).sight() == Sight::Heads && semantics.max_len.is_none();
        let observe =
            |a: &HistorySet| question.admits(a).then(|| queries.iter().map(|q| q.of(a)).collect());
        let counts: BTreeMap<Vec<_>, _> =
            self.tally((program, input, *semantics), (seed, runs), forget, observe)?;
        if counts.is_empty() {
            return Err(Error::input(format!(
                "the event held in none of {runs} runs, so there is no estimate"
            )));
        }
        let z = confidence.z();
        let estimate = |(i, query): (usize, &Query)| {
            let column: Vec<_> =
                counts.iter().map(|(values, n)| (float(&values[i]), *n as f64)).collect();
            Estimate::new(query, &column, z)
        };
        Ok(Sample {
            kept: counts.values().sum(),
            estimates: queries.iter().enumerate().map(estimate).collect(),
        })
    }
}

#[test]
fn the_quantiles_and_intervals_are_those_of_the_tables() {
    for (level, z) in
        [(0.95, 1.959_964), (0.99, 2.575_829), (0.5, 0.674_490), (0.999_999, 4.891_638)]
    {
        assert!((Confidence(level).z() - z).abs() < 1e-5, "{level}");
    }
    let wilson = |ones: f64, zeros: f64| {
        let (low, high) = Estimate::new(&Query::NonEmpty, &[(1., ones), (0., zeros)], 1.959_964)
            .interval
            .unwrap();
        format!("{low:.4} {high:.4}")
    };
    assert_eq!([wilson(5., 5.), wilson(0., 20.)], ["0.2366 0.7634", "0.0000 0.1611"]);
}
