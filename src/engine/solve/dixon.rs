//! Dixon's p-adic lifting: one factorisation modulo p gives the solution digit by digit, and
//! rational reconstruction turns the digits into fractions. A solution is returned only after it
//! has been substituted into the equations over the integers.

use dashu_base::{BitTest, DivRem};
use dashu_int::fast_div::ConstDivisor;
use dashu_int::{IBig, UBig};
use num_modular::ModularPow;

use super::factor::{Factors, MODULUS_BITS, Pattern, residue};
use super::{Rows, Solution};
use crate::engine::number::words;
use crate::kernel::{Budget, Result};

pub(super) fn solve(rows: &Rows, rhs: &[UBig], budget: &Budget) -> Result<Solution> {
    let pattern = Pattern::new(rows, budget)?;
    // Any modulus with invertible pivots serves; a prime makes that all but certain.
    let mut moduli =
        (3..1u64 << MODULUS_BITS).rev().step_by(2).filter(|m| 2u64.powm(m - 1, m) == 1);
    let factors = loop {
        budget.spend(pattern.size())?;
        let modulus = moduli.next().expect("the pivots have finitely many prime factors");
        if let Some(factors) = Factors::new(rows, &pattern, modulus) {
            break factors;
        }
    };
    let split: Vec<_> = rows.iter().map(|row| SplitRow::new(row)).collect();
    let long =
        rhs.iter().map(words).sum::<usize>() + split.iter().map(SplitRow::words).sum::<usize>();
    let modulus = factors.modulus;

    // After k rounds, A·(digits as a number in base p) + pᵏ·residual = rhs.
    let mut residual: Vec<IBig> = rhs.iter().map(|b| b.clone().into()).collect();
    let mut digits = Digits { rounds: Vec::new(), modulus };
    loop {
        for _ in 0..(digits.rounds.len() / 4).max(4) {
            budget.spend(pattern.size() / 16 + 3 * rows.len() + long / 4)?;
            let x =
                factors.solve(&residual.iter().map(|r| residue(r, modulus)).collect::<Vec<_>>());
            for (r, row) in residual.iter_mut().zip(&split) {
                *r -= row.times(&x);
                *r /= modulus;
            }
            digits.rounds.push(x);
        }
        if let Some(solution) = digits.fractions(budget)?.filter(|s| satisfies(rows, rhs, s)) {
            return Ok(solution);
        }
    }
}

/// A row whose short entries are multiplied in machine arithmetic.
struct SplitRow<'a> {
    short: Vec<(u32, i32)>,
    long: Vec<&'a (u32, IBig)>,
}

impl<'a> SplitRow<'a> {
    fn new(row: &'a [(u32, IBig)]) -> Self {
        let mut split = Self { short: Vec::new(), long: Vec::new() };
        for entry in row {
            match i32::try_from(&entry.1) {
                Ok(short) => split.short.push((entry.0, short)),
                Err(_) => split.long.push(entry),
            }
        }
        split
    }

    fn words(&self) -> usize {
        self.long.iter().map(|(_, entry)| 4 + entry.bit_len() / 64).sum()
    }

    fn times(&self, x: &[u64]) -> IBig {
        let short: i128 =
            self.short.iter().map(|&(j, a)| i128::from(a) * i128::from(x[j as usize] as i64)).sum();
        self.long.iter().fold(short.into(), |sum, (j, a)| sum + a * x[*j as usize])
    }
}

fn satisfies(rows: &Rows, rhs: &[UBig], (numerators, denominator): &Solution) -> bool {
    rows.iter().zip(rhs).all(|(row, b)| {
        let left: IBig = row.iter().map(|(j, a)| a * &numerators[*j as usize]).sum();
        left == IBig::from(b * denominator)
    })
}

/// The first digits of each unknown in base `modulus`, lowest first.
struct Digits {
    rounds: Vec<Vec<u64>>,
    modulus: u64,
}

impl Digits {
    /// Σ digit(k)·modulusᵏ over the first `count` rounds.
    fn number(&self, count: usize, digit: impl Fn(&[u64]) -> u128) -> UBig {
        let mut limbs = Vec::<u64>::with_capacity(count + 2);
        for round in self.rounds[..count].iter().rev() {
            let mut carry = digit(round);
            for limb in &mut limbs {
                carry += u128::from(*limb) * u128::from(self.modulus);
                *limb = carry as u64;
                carry >>= 64;
            }
            while carry != 0 {
                limbs.push(carry as u64);
                carry >>= 64;
            }
        }
        UBig::from_le_bytes(&limbs.iter().flat_map(|limb| limb.to_le_bytes()).collect::<Vec<_>>())
    }

    /// A candidate solution, if there seem to be enough digits.
    ///
    /// One weighted sum of the unknowns is reconstructed in full. Its denominator is the common
    /// one, or lacks a short factor, and its numerator bounds all of theirs. So each unknown costs
    /// only a product, on half of the digits.
    fn fractions(&self, budget: &Budget) -> Result<Option<Solution>> {
        let (count, n) = (self.rounds.len(), self.rounds[0].len());
        let power = |count: usize| UBig::from(self.modulus).pow(count);
        budget.spend(count * count / 2 + count * n / 16)?;
        let weight = |i: usize| (i.wrapping_mul(0x9e37_79b9) >> 7 & 0xff) as u128 + 1;
        let probe = self
            .number(count, |x| x.iter().enumerate().map(|(i, d)| weight(i) * u128::from(*d)).sum());
        let whole = power(count);
        let half = whole.bit_len() / 2 - 16;
        let Some((bound, mut denominator)) = reconstruct(probe % &whole, &whole, half, half) else {
            return Ok(None);
        };

        // The room for a missing factor grows with the digits, so that some attempt has enough.
        let room = 40 + count;
        let needed = (bound.bit_len() + 2 * room + 2).div_ceil(MODULUS_BITS - 1).min(count);
        budget.spend(n * (8 + needed * needed / 12))?;
        let part = power(needed);
        let divisor = ConstDivisor::new(part.clone());
        let most = (bound.bit_len() + room).min(part.bit_len() - 32);
        let mut numerators = Vec::<UBig>::with_capacity(n);
        for i in 0..n {
            let mut numerator = self.number(needed, |x| x[i].into()) * &denominator % &divisor;
            if numerator.bit_len() > most {
                let Some((short, missing)) = reconstruct(numerator, &part, most, room) else {
                    return Ok(None);
                };
                numerators.iter_mut().for_each(|earlier| *earlier *= &missing);
                denominator *= missing;
                numerator = short;
            }
            numerators.push(numerator);
        }
        Ok(Some((numerators, denominator)))
    }
}

/// The fraction n/d ≥ 0 that is congruent to `x`, if n and d have at most the given bits.
fn reconstruct(x: UBig, modulus: &UBig, n_bits: usize, d_bits: usize) -> Option<(UBig, UBig)> {
    // Euclid's algorithm keeps r ≡ ±t·x; the sign alternates.
    let (mut r, mut t) = ([modulus.clone(), x], [UBig::ZERO, UBig::ONE]);
    let mut positive = true;
    while r[1].bit_len() > n_bits {
        let (quotient, remainder) = (&r[0]).div_rem(&r[1]);
        r[0] = remainder;
        t[0] += quotient * &t[1];
        r.swap(0, 1);
        t.swap(0, 1);
        positive = !positive;
    }
    let ([_, n], [_, d]) = (r, t);
    (positive && d.bit_len() <= d_bits).then_some((n, d))
}
