//! The values through which a constant runs.

use crate::Limits;
use crate::kernel::{Error, Field, Rational, Result};
use crate::syntax::{Options, parse_number};

/// A constant, and the values that it takes in turn.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sweep {
    /// The constant.
    pub name: String,
    /// Each value, as [`Options::constants`] takes it. There is at least one.
    pub values: Vec<String>,
}

impl Sweep {
    /// The most combinations of values.
    pub const MOST: usize = 10_000;

    /// The constant `name` with these values, each a number or a name.
    pub fn new(
        name: &str,
        values: impl IntoIterator<Item = impl AsRef<str>>,
        limits: &Limits,
    ) -> Result<Self> {
        let value = |text: &str| match Field::new(text) {
            Ok(name) => Ok(name.to_string()),
            Err(_) => parse_number(text, limits).map(|r| r.to_string()),
        };
        let values = values.into_iter().map(|text| value(text.as_ref().trim()));
        match values.collect::<Result<Vec<_>>>()? {
            values if values.is_empty() => Err(Error::input(format!("`{name:.40}` has no values"))),
            values => Ok(Self { name: Field::new(name.trim())?.to_string(), values }),
        }
    }

    /// Reads `k=1..4`, `loss=0..1/2:1/10` with its step, or `loss=1/8,1/4` and `scheme=a,b`.
    pub fn parse(text: &str, limits: &Limits) -> Result<Self> {
        let malformed = || {
            Error::input(format!(
                "`{text:.40}` is not of the form `k=1..4`, `loss=0..1/2:1/10` or `loss=1/8,1/4`"
            ))
        };
        let (name, written) = text.split_once('=').ok_or_else(malformed)?;
        let number = |text: &str| parse_number(text.trim(), limits);
        let Some((first, rest)) = written.split_once("..") else {
            return Self::new(name, written.split(','), limits);
        };
        let (last, step) = rest.split_once(':').unwrap_or((rest, "1"));
        let values = range(number(first)?, &number(last)?, &number(step)?);
        let values = values.map_err(|e| e.at(format!("`{text:.40}`")))?;
        Ok(Self { name: Field::new(name.trim())?.to_string(), values })
    }

    /// `options` with each combination of the values of `sweeps`. The last one changes fastest.
    pub fn combinations(sweeps: &[Self], options: &Options) -> Result<Vec<Options>> {
        sweeps.iter().try_fold(vec![options.clone()], |points, Self { name, values }| {
            if points.iter().any(|point| point.constants.contains_key(name)) {
                return Err(Error::input(format!("the constant `{name:.40}` is given twice")));
            } else if points.len().saturating_mul(values.len()) > Self::MOST {
                return Err(too_many());
            }
            let each = |point: &Options| {
                values.iter().map(|v| point.clone().with_constant(name, v)).collect::<Vec<_>>()
            };
            Ok(points.iter().flat_map(each).collect())
        })
    }
}

fn too_many() -> Error {
    Error::input(format!("a sweep has at most {} points", Sweep::MOST))
}

fn range(first: Rational, last: &Rational, step: &Rational) -> Result<Vec<String>> {
    if step.is_zero() || step.is_negative() || first > *last {
        return Err(Error::input("a range rises from its first value, by a step above 0"));
    }
    let steps = &(last - &first) / step;
    if steps >= (Sweep::MOST as u64).into() {
        return Err(too_many());
    } else if *steps.denom() != 1.into() {
        return Err(Error::input(format!(
            "steps of {step:.40} miss the end; give one that fits, as in `0..1/2:1/10`"
        )));
    }
    let values = std::iter::successors(Some(first), |value| Some(value + step));
    Ok(values.take_while(|value| value <= last).map(|value| value.to_string()).collect())
}
