//! The engine's arithmetic, on `dashu`, and the way to and from the kernel's numbers.

use dashu_base::{BitTest, Gcd, Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use num_bigint::{BigInt, BigUint};

use crate::kernel::{Budget, Fraction, Rational, Result};

fn import_natural(n: &BigUint) -> UBig {
    u64::try_from(n).map_or_else(|_| UBig::from_le_bytes(&n.to_bytes_le()), UBig::from)
}

fn export_natural(n: &UBig) -> BigUint {
    u64::try_from(n).map_or_else(|_| BigUint::from_bytes_le(&n.to_le_bytes()), BigUint::from)
}

/// The engine's form of `r`.
pub(crate) fn import(r: &Rational) -> RBig {
    let sign = if r.is_negative() { Sign::Negative } else { Sign::Positive };
    let numer = IBig::from_parts(sign, import_natural(r.numer().magnitude()));
    RBig::from_parts(numer, import_natural(r.denom().magnitude()))
}

/// The kernel's form of `r`.
pub(crate) fn export(r: &RBig) -> Rational {
    let size = BigInt::from(export_natural(&r.numerator().unsigned_abs()));
    let numer = if r.sign() == Sign::Negative { -size } else { size };
    Rational::from_lowest_terms(numer, export_natural(r.denominator()))
}

/// The length of `n` in 64-bit words.
#[inline]
pub(super) fn words(n: &UBig) -> usize {
    n.bit_len() / 64 + 1
}

/// The steps that one operation in lowest terms costs on numbers the size of `r`.
pub(crate) fn cost(r: &RBig) -> usize {
    let words = words(r.denominator());
    4 + 4 * words + words * words / 8
}

/// The least common denominator of `numbers`.
pub(super) fn common_denominator<'a>(
    numbers: impl IntoIterator<Item = &'a RBig>,
    budget: &Budget,
) -> Result<UBig> {
    numbers.into_iter().try_fold(UBig::ONE, |common, r| {
        budget.spend(1 + words(&common) * words(r.denominator()) / 8)?;
        Ok(lcm(common, r.denominator()))
    })
}

pub(super) fn lcm(a: UBig, b: &UBig) -> UBig {
    if a == *b { a } else { b / (&a).gcd(b) * a }
}

/// |r|·scale, where `scale` is a multiple of r's denominator.
pub(super) fn scaled(r: &RBig, scale: &UBig) -> UBig {
    scale / r.denominator() * r.numerator().unsigned_abs()
}

/// A non-negative rational whose gcd is put off until [`Lazy::reduced`].
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Lazy {
    pub numer: UBig,
    pub denom: UBig,
}

impl Default for Lazy {
    fn default() -> Self {
        Self { numer: UBig::ZERO, denom: UBig::ONE }
    }
}

impl From<&RBig> for Lazy {
    fn from(r: &RBig) -> Self {
        Self { numer: r.numerator().unsigned_abs(), denom: r.denominator().clone() }
    }
}

impl Lazy {
    pub const ONE: Self = Self { numer: UBig::ONE, denom: UBig::ONE };

    /// Reduces a short number, for which that is cheap. Most then never grow long.
    pub fn tidy(&mut self) {
        if self.words() <= 4 {
            let shared = (&self.denom).gcd(&self.numer);
            self.numer /= &shared;
            self.denom /= shared;
        }
    }

    pub fn words(&self) -> usize {
        words(&self.denom).max(words(&self.numer))
    }

    /// The product, paid for.
    pub fn product(&self, other: &Self, budget: &Budget) -> Result<Self> {
        budget.spend(2 + self.words() * other.words() / 16).map(|()| self.times(other))
    }

    #[inline]
    pub fn times(&self, other: &Self) -> Self {
        Self { numer: &self.numer * &other.numer, denom: &self.denom * &other.denom }
    }

    /// Adds `other` over the least common denominator, and returns the steps that this took.
    pub fn add(&mut self, other: Self) -> usize {
        let linear = 2 + other.words() / 16;
        if self.numer.is_zero() {
            *self = other;
        } else if self.denom == other.denom {
            self.numer += other.numer;
        } else if !other.numer.is_zero() {
            let shared = (&self.denom).gcd(&other.denom);
            let (mine, theirs) = (&other.denom / &shared, &self.denom / &shared);
            let steps = (words(&mine) + 2) * self.words() / 8;
            self.numer = &self.numer * &mine + other.numer * theirs;
            self.denom *= mine;
            return linear + steps;
        }
        linear
    }

    /// [`Self::add`] for a term that is needed again.
    #[inline]
    pub fn add_copy(&mut self, other: &Self) -> usize {
        if self.denom != other.denom {
            return self.add(other.clone());
        }
        self.numer += &other.numer;
        2 + other.numer.as_words().len() / 16
    }

    pub fn reduced(self, budget: &Budget) -> Result<RBig> {
        budget.spend(4 + self.words().pow(2) / 8)?;
        Ok(RBig::from_parts(self.numer.into(), self.denom))
    }

    pub fn export(&self) -> Fraction {
        Fraction::new(export_natural(&self.numer), export_natural(&self.denom))
            .expect("a product of denominators is not zero")
    }
}

/// A long sum. Terms of like length are added first, so no short term meets the whole total.
#[derive(Clone, Default)]
pub(super) struct Sum(Vec<Lazy>);

impl Sum {
    pub fn add(&mut self, mut term: Lazy, budget: &Budget) -> Result<()> {
        if let Some(top) =
            self.0.last_mut().filter(|top| top.denom == term.denom && term.words() == 1)
        {
            top.numer += term.numer;
            return Ok(());
        }
        while let Some(mut top) = self.0.pop_if(|top| top.words() < 2 * term.words() + 2) {
            budget.spend(top.add(term))?;
            term = top;
        }
        self.0.push(term);
        Ok(())
    }

    pub fn total(self, budget: &Budget) -> Result<RBig> {
        self.unreduced(budget)?.reduced(budget)
    }

    pub fn unreduced(self, budget: &Budget) -> Result<Lazy> {
        let mut total = Lazy::default();
        for mut part in self.0.into_iter().rev() {
            budget.spend(part.add(total))?;
            total = part;
        }
        Ok(total)
    }
}
