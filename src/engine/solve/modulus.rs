//! Arithmetic modulo a prime just below 2⁶⁰, which needs no division.

use dashu_base::RemEuclid;
use dashu_int::IBig;
use num_modular::{ModularPow, ModularUnaryOps};

pub(super) const BITS: usize = 60;

/// How many products of residues can be added to a residue in a `u128`.
pub(super) const PRODUCTS: usize = 255;

/// 2⁶⁰ − gap, where the gap is odd and below 2²⁴.
#[derive(Clone, Copy)]
pub(super) struct Modulus {
    pub value: u64,
    gap: u64,
}

impl Modulus {
    /// Any modulus with invertible pivots serves; a prime makes that all but certain.
    pub fn likely_primes() -> impl Iterator<Item = Self> {
        const LEAST_GAP: u64 = 93;
        let all = (LEAST_GAP..1 << 24).step_by(2).map(|gap| Self { value: (1 << BITS) - gap, gap });
        all.filter(|m| m.gap == LEAST_GAP || 2u64.powm(m.value - 1, &m.value) == 1)
    }

    /// Folds the high bits down twice, since 2⁶⁰ is congruent to the gap.
    #[inline]
    pub fn reduce(self, x: u128) -> u64 {
        let once =
            ((x >> 64) * u128::from(self.gap << (64 - BITS))).wrapping_add(u128::from(x as u64));
        let twice =
            ((once >> BITS) as u64).wrapping_mul(self.gap).wrapping_add(once as u64 % (1 << BITS));
        twice.min(twice.wrapping_sub(self.value))
    }

    #[inline]
    pub fn times(self, a: u64, b: u64) -> u64 {
        self.reduce(u128::from(a) * u128::from(b))
    }

    pub fn negated(self, a: u64) -> u64 {
        if a == 0 { 0 } else { self.value - a }
    }

    /// `n` modulo this, not negative.
    pub fn residue(self, n: &IBig) -> u64 {
        match i32::try_from(n) {
            Ok(short) => self.of_short(short.into()),
            Err(_) => u64::try_from(n.rem_euclid(IBig::from(self.value)))
                .expect("it is below the modulus"),
        }
    }

    /// The same for a number that is smaller than the modulus in size.
    #[inline]
    pub fn of_short(self, n: i64) -> u64 {
        (n as u64).wrapping_add(if n < 0 { self.value } else { 0 })
    }

    /// Replaces each residue by its inverse, at the cost of one inversion, unless one has none.
    pub fn invert_all(self, residues: &mut [u64]) -> Option<()> {
        let mut before = vec![1];
        residues.iter().enumerate().for_each(|(i, r)| before.push(self.times(before[i], *r)));
        let mut inverse = before.pop()?.invm(&self.value)?;
        for (residue, before) in residues.iter_mut().zip(before).rev() {
            (*residue, inverse) = (self.times(inverse, before), self.times(inverse, *residue));
        }
        Some(())
    }

    /// The inverse of the modulus itself modulo 2⁶⁴, by Newton's method. A multiple of the modulus
    /// is divided by it with one multiplication by this.
    pub fn reciprocal(self) -> u64 {
        (0..5)
            .fold(self.value, |x, _| x.wrapping_mul(2u64.wrapping_sub(x.wrapping_mul(self.value))))
    }
}
