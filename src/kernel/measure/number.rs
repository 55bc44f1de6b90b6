//! Exact numbers.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::iter::Sum;
use std::ops::{Add, Deref, Div, Mul, Sub};
use std::{fmt, str::FromStr};

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use crate::kernel::{Budget, Error, Result};

/// A rational in lowest terms. Division by zero panics, as it does for integers.
///
/// `num-rational` recurses in `Ord`, `Eq` and `Hash`, and overflows the stack on long numbers, so
/// this wrapper works on the numerator and denominator directly.
#[derive(Clone, Default)]
pub struct Rational(BigRational);

impl Rational {
    /// `numer / denom`. Panics if `denom` is zero.
    pub fn new(numer: impl Into<BigInt>, denom: impl Into<BigInt>) -> Self {
        let (numer, denom) = (numer.into(), denom.into());
        assert!(!denom.is_zero(), "a zero denominator");
        let common =
            BigInt::from_biguint(denom.sign(), gcd(numer.magnitude(), denom.magnitude()).0);
        Self(BigRational::new_raw(numer / &common, denom / common))
    }

    /// Skips the gcd. A caller that is wrong about lowest terms makes equal numbers look unequal,
    /// from which the checker concludes nothing.
    pub(crate) fn from_lowest_terms(numer: BigInt, denom: BigUint) -> Self {
        assert!(!denom.is_zero(), "a zero denominator");
        Self(BigRational::new_raw(numer, denom.into()))
    }

    /// 0.
    pub fn zero() -> Self {
        Self(BigRational::zero())
    }

    /// 1.
    pub fn one() -> Self {
        Self(BigRational::one())
    }

    /// The numerator, which carries the sign.
    pub fn numer(&self) -> &BigInt {
        self.0.numer()
    }

    /// The denominator, which is positive.
    pub fn denom(&self) -> &BigInt {
        self.0.denom()
    }

    /// Whether this is 0.
    pub fn is_zero(&self) -> bool {
        self.numer().is_zero()
    }

    /// Whether this is below 0.
    pub fn is_negative(&self) -> bool {
        self.numer().is_negative()
    }

    /// The steps that an operation on this number costs: its gcd is quadratic.
    pub(in crate::kernel) fn cost(&self) -> usize {
        (words(self.denom().magnitude()) + 3).pow(2)
    }
}

impl From<u64> for Rational {
    fn from(n: u64) -> Self {
        Self(BigRational::from_integer(n.into()))
    }
}

impl PartialEq for Rational {
    fn eq(&self, other: &Self) -> bool {
        (self.numer(), self.denom()) == (other.numer(), other.denom())
    }
}

impl Eq for Rational {}

impl Hash for Rational {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.numer(), self.denom()).hash(state);
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.numer() * other.denom()).cmp(&(other.numer() * self.denom()))
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Most sums start from 0 and most weights are 1, for which `num-rational` would take a gcd.
macro_rules! arithmetic {
    ($($operator:ident $method:ident $is_neutral:ident $commutes:literal),*) => {$(
        impl $operator for &Rational {
            type Output = Rational;
            fn $method(self, other: Self) -> Rational {
                match (self.0.$is_neutral(), other.0.$is_neutral()) {
                    (_, true) => self.clone(),
                    (true, _) if $commutes => other.clone(),
                    _ => Rational((&self.0).$method(&other.0)),
                }
            }
        }
        impl $operator for Rational {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                (&self).$method(&other)
            }
        }
    )*};
}
arithmetic!(Add add is_zero true, Sub sub is_zero false, Mul mul is_one true, Div div is_one false);

impl Sum for Rational {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::zero(), |sum, term| &sum + &term)
    }
}

impl FromStr for Rational {
    type Err = Error;

    /// Reads `7/16`, `-7/16` or `7`.
    fn from_str(text: &str) -> Result<Self> {
        let (sign, digits) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
        let Fraction { numer, denom } = digits.parse()?;
        Ok(Self::new(BigInt::from(numer) * sign, denom))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.to_string())
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The length of `n` in 64-bit words.
fn words(n: &BigUint) -> usize {
    n.bits() as usize / 64 + 1
}

/// The gcd, and the steps that it took. Euclid's algorithm is quick if one number is short or the
/// two share their long factor, which the binary one of `num-bigint` is not.
fn gcd(a: &BigUint, b: &BigUint) -> (BigUint, usize) {
    let (mut a, mut b, mut steps) = (a.clone(), b.clone(), 0);
    while !b.is_zero() {
        steps += words(&a) / 8 + 1;
        a %= &b;
        std::mem::swap(&mut a, &mut b);
        if words(&b) > 4 && a.bits() - b.bits() < 30 {
            steps += words(&a) / 2;
            [a, b] = leap(a, b);
        }
    }
    (a, steps)
}

/// Many of Euclid's steps on long a > b at once, as their first 63 bits suggest (Lehmer). Whatever
/// those are, the matrix has determinant ±1, so the shorter pair has the same gcd.
fn leap(a: BigUint, b: BigUint) -> [BigUint; 2] {
    let top = |n: &BigUint| i64::try_from(n >> (a.bits() - 63)).expect("63 bits");
    let (mut upper, mut lower) = ([top(&a), 1, 0], [top(&b), 0, 1]);
    while lower[0] >> 32 > 0 {
        let quotient = upper[0] / lower[0];
        (upper, lower) = (lower, [0, 1, 2].map(|i| upper[i] - quotient * lower[i]));
    }
    let (a, b) = (BigInt::from(a), BigInt::from(b));
    [upper, lower].map(|[_, x, y]| (&a * x + &b * y).into_parts().1)
}

/// Succeeds if the weights, which are not negative, sum to 1.
pub(in crate::kernel) fn require_total_one<'a>(
    weights: impl Iterator<Item = &'a Rational>,
) -> Result<()> {
    let (mut total, budget) = (Fraction::default(), Budget::new(100_000_000, 0, 0));
    for weight in weights {
        let too_long = |_| Error::input("the weights have too long a common denominator to add up");
        total.add(&weight.into(), &budget).map_err(too_long)?;
    }
    match total.denom.bits() {
        _ if total.numer == total.denom => Ok(()),
        ..1000 => Err(Error::input(format!("the weights sum to {}, not to 1", total.reduced()))),
        _ => Err(Error::input("the weights do not sum to 1")),
    }
}

/// A rational between 0 and 1.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Prob(Rational);

impl Prob {
    /// `r`, if it lies between 0 and 1.
    pub fn new(r: Rational) -> Result<Self> {
        if r.is_negative() || r.numer() > r.denom() {
            return Err(Error::input(format!("the probability {r:.80} is not between 0 and 1")));
        }
        Ok(Self(r))
    }

    /// `numer / denom`. Panics unless that is a probability.
    pub fn ratio(numer: u64, denom: u64) -> Self {
        Self::new(Rational::new(numer, denom)).expect("a probability")
    }

    /// 1 − r.
    pub fn complement(&self) -> Self {
        Self(Rational(BigRational::new_raw(self.denom() - self.numer(), self.denom().clone())))
    }
}

impl Deref for Prob {
    type Target = Rational;
    fn deref(&self) -> &Rational {
        &self.0
    }
}

impl fmt::Display for Prob {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A non-negative rational that is never reduced, for the long numbers in certificates.
///
/// A sum needs only the gcd of the two denominators, and those of one linear system's solutions
/// share their long factor.
#[derive(Clone, Debug)]
pub struct Fraction {
    numer: BigUint,
    denom: BigUint,
}

impl Fraction {
    /// `numer / denom`, unless `denom` is zero.
    pub fn new(numer: BigUint, denom: BigUint) -> Option<Self> {
        (!denom.is_zero()).then_some(Self { numer, denom })
    }

    /// The same number in lowest terms.
    pub fn reduced(&self) -> Rational {
        Rational::new(self.numer.clone(), self.denom.clone())
    }

    pub(in crate::kernel) fn is_zero(&self) -> bool {
        self.numer.is_zero()
    }

    pub(in crate::kernel) fn times(&self, other: &Self) -> Self {
        Self { numer: &self.numer * &other.numer, denom: &self.denom * &other.denom }
    }

    /// Adds `other`, over the least common denominator.
    pub(in crate::kernel) fn add(&mut self, other: &Self, budget: &Budget) -> Result<()> {
        let (gcd, steps) = gcd(&self.denom, &other.denom);
        budget.spend(steps + words(&self.denom) * words(&other.denom) / 8)?;
        let (mine, theirs) = (&other.denom / &gcd, &self.denom / &gcd);
        self.numer = &self.numer * &mine + &other.numer * theirs;
        self.denom *= mine;
        Ok(())
    }
}

impl Default for Fraction {
    fn default() -> Self {
        Self::from(&Rational::zero())
    }
}

impl From<&Rational> for Fraction {
    /// The absolute value of `r`.
    fn from(r: &Rational) -> Self {
        Self { numer: r.numer().magnitude().clone(), denom: r.denom().magnitude().clone() }
    }
}

impl PartialEq for Fraction {
    fn eq(&self, other: &Self) -> bool {
        &self.numer * &other.denom == &other.numer * &self.denom
    }
}

impl Eq for Fraction {}

impl FromStr for Fraction {
    type Err = Error;

    /// Reads `14/32` or `7`.
    fn from_str(text: &str) -> Result<Self> {
        let natural = |s: &str| s.bytes().all(|b| b.is_ascii_digit()).then(|| s.parse().ok())?;
        let (numer, denom) = text.split_once('/').unwrap_or((text, "1"));
        let parts = natural(numer).zip(natural(denom));
        parts.and_then(|(numer, denom)| Self::new(numer, denom)).ok_or_else(|| {
            Error::input(format!("`{text:.40}` is not a fraction such as \"7/16\" or \"1\""))
        })
    }
}

impl fmt::Display for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.denom.is_one() {
            true => write!(f, "{}", self.numer),
            false => write!(f, "{}/{}", self.numer, self.denom),
        }
    }
}
