//! Dixon's p-adic lifting: one factorisation modulo p gives the solution digit by digit, and
//! rational reconstruction turns the digits into fractions. No result rests on chance: a solution
//! is substituted into the equations, and a single sum has enough digits to rule out any other.

use dashu_base::{BitTest, DivRemAssign, UnsignedAbs};
use dashu_int::fast_div::ConstDivisor;
use dashu_int::{IBig, UBig};

use super::factor::{Factors, Pattern};
use super::modulus::{BITS, Modulus};
use super::reconstruct::reconstruct;
use super::{Rows, Solution};
use crate::engine::number::words;
use crate::kernel::{Budget, Result};

pub(super) fn solve(rows: &Rows, rhs: &[UBig], budget: &Budget) -> Result<Solution> {
    let mut lift = Lift::new(rows, rhs, budget)?;
    let mut digits = Digits { rounds: Vec::new(), modulus: lift.factors.modulus.value };
    loop {
        for _ in 0..(digits.rounds.len() / 4).max(4) {
            lift.advance(budget)?;
            digits
                .rounds
                .push(lift.pattern.step.iter().map(|&k| lift.digits[k as usize]).collect());
        }
        if let Some(solution) = digits.fractions(budget)?.filter(|s| satisfies(rows, rhs, s)) {
            return Ok(solution);
        }
    }
}

/// Σ weight·x over some (unknown, weight), as a numerator and a denominator. It is much cheaper
/// than the whole solution, which is never written down.
///
/// The sum is N/D, where D = det A. The determinant and each cofactor count weighted spanning
/// forests, so none exceeds P, the product of the diagonal; and so N ≤ P·Σ weights·Σ rhs. If n/d
/// has the same residue, the modulus divides n·D − N·d, which is 0 if both terms are below it.
pub(super) fn weighted_sum(
    rows: &Rows,
    rhs: &[UBig],
    weights: &[(u32, UBig)],
    budget: &Budget,
) -> Result<(UBig, UBig)> {
    let d_bits = diagonal_bits(rows);
    let n_bits = d_bits
        + weights.iter().map(|(_, w)| w).sum::<UBig>().bit_len()
        + rhs.iter().sum::<UBig>().bit_len();
    let mut lift = Lift::new(rows, rhs, budget)?;
    let (modulus, step) = (lift.factors.modulus.value, lift.pattern.step.clone());
    let cost = weights.iter().map(|(_, w)| 1 + words(w) / 4).sum::<usize>();
    let (mut digits, mut carry) = (Vec::new(), UBig::ZERO);
    // A sum that is much shorter than its bounds, as symmetry can make it, is tried for first.
    let early = (n_bits + d_bits / 2 + 64, d_bits / 2);
    for (bits, longest) in
        [early].into_iter().filter(|_| d_bits > 1 << 12).chain([(n_bits + d_bits, d_bits)])
    {
        // The modulus is so near 2^BITS that a few bits make up for all that its powers lack.
        while digits.len() * BITS < bits + 8 {
            lift.advance(budget)?;
            budget.spend(cost)?;
            carry += weights
                .iter()
                .map(|(i, w)| w * lift.digits[step[*i as usize] as usize])
                .sum::<UBig>();
            digits.push(carry.div_rem_assign(modulus));
        }
        budget.spend(digits.len() * digits.len())?;
        let whole = UBig::from(modulus).pow(digits.len());
        let residue = assemble(digits.iter().map(|digit| u128::from(*digit)), modulus);
        let room = whole.bit_len() - 1;
        let found = reconstruct(
            residue,
            &whole,
            (longest + n_bits - d_bits).min(room - d_bits),
            room - n_bits,
        );
        if let Some(fraction) = found {
            return Ok(fraction);
        }
    }
    unreachable!("a fraction within the bounds is always reconstructed")
}

/// A bound on the bits in the product of the diagonal.
fn diagonal_bits(rows: &Rows) -> usize {
    // The product is at most leading·2^shift.
    let (mut leading, mut shift) = (1u64, 0);
    for (i, row) in (0..).zip(rows) {
        let entry = row
            .iter()
            .filter(|(j, _)| *j == i)
            .map(|(_, entry)| entry)
            .sum::<IBig>()
            .unsigned_abs();
        let cut = entry.bit_len().saturating_sub(31);
        leading *= u64::try_from(entry >> cut).expect("31 bits are left") + u64::from(cut > 0);
        let excess = leading.bit_len().saturating_sub(31);
        (leading, shift) = (leading.div_ceil(1 << excess), shift + cut + excess);
    }
    leading.bit_len() + shift
}

/// After k rounds, A·(the digits so far as a number in base p) + pᵏ·residual = rhs. All vectors are
/// in the order of the pattern's steps.
struct Lift<'a> {
    rows: &'a Rows,
    pattern: Pattern,
    factors: Factors,
    /// The entries of the factors.
    size: usize,
    /// A as (row, column, entry), if its rows are short enough for machine arithmetic.
    short_rows: Option<Vec<(u32, u32, i64)>>,
    residual: Residual,
    /// The digits of the last round.
    digits: Vec<u64>,
}

enum Residual {
    Long(Vec<IBig>),
    /// No entry reaches [`SHORT`], nor does any row of A in total, so no entry ever reaches twice that.
    Short(Vec<i64>),
}

const SHORT: u64 = 1 << (BITS - 2);

fn short(n: &IBig) -> Option<i64> {
    i64::try_from(n).ok().filter(|n| n.unsigned_abs() < SHORT)
}

impl<'a> Lift<'a> {
    fn new(rows: &'a Rows, rhs: &[UBig], budget: &Budget) -> Result<Self> {
        let pattern = Pattern::new(rows, budget)?;
        let (size, mut moduli) = (pattern.size(), Modulus::likely_primes());
        let factors = loop {
            budget.spend(size)?;
            let modulus = moduli.next().expect("the pivots have few prime factors");
            if let Some(factors) = Factors::new(rows, &pattern, modulus) {
                break factors;
            }
        };
        let residual =
            Residual::Long(pattern.order.iter().map(|&i| rhs[i as usize].clone().into()).collect());
        let (short_rows, digits) = (Self::shorten(rows, &pattern), vec![0; rows.len()]);
        Ok(Self { rows, pattern, factors, size, short_rows, residual, digits })
    }

    fn shorten(rows: &Rows, Pattern { step, .. }: &Pattern) -> Option<Vec<(u32, u32, i64)>> {
        let mut entries = Vec::new();
        for (row, &i) in rows.iter().zip(step) {
            let mut total = 0;
            for (j, entry) in row {
                let entry = short(entry)?;
                total = Some(total + entry.unsigned_abs()).filter(|total| *total < SHORT)?;
                entries.push((i, step[*j as usize], entry));
            }
        }
        Some(entries)
    }

    /// Finds the next digit of each unknown.
    fn advance(&mut self, budget: &Budget) -> Result<()> {
        if let (Residual::Long(long), Some(_)) = (&self.residual, &self.short_rows)
            && let Some(short) = long.iter().map(short).collect()
        {
            self.residual = Residual::Short(short);
        }
        let (modulus, x) = (self.factors.modulus, &mut self.digits);
        match &mut self.residual {
            Residual::Short(residual) => {
                budget.spend(self.size / 16 + residual.len())?;
                x.iter_mut().zip(&*residual).for_each(|(x, r)| *x = modulus.of_short(*r));
                self.factors.solve(x);
                // The quotient fits a word, so the low words of the dividend decide it.
                for &(i, j, a) in self.short_rows.iter().flatten() {
                    let r = &mut residual[i as usize];
                    *r = r.wrapping_sub(a.wrapping_mul(x[j as usize] as i64));
                }
                let reciprocal = modulus.reciprocal() as i64;
                residual.iter_mut().for_each(|r| *r = r.wrapping_mul(reciprocal));
            }
            Residual::Long(residual) => {
                x.iter_mut().zip(&*residual).for_each(|(x, r)| *x = modulus.residue(r));
                self.factors.solve(x);
                let (mut steps, Pattern { order, step, .. }) = (self.size / 16, &self.pattern);
                for (r, row) in
                    residual.iter_mut().zip(order.iter().map(|&i| &self.rows[i as usize]))
                {
                    steps += 3
                        + r.bit_len() / 256
                        + row.iter().map(|(_, a)| 1 + a.bit_len() / 256).sum::<usize>();
                    *r -= row.iter().map(|(j, a)| a * x[step[*j as usize] as usize]).sum::<IBig>();
                    *r /= modulus.value;
                }
                budget.spend(steps)?;
            }
        }
        Ok(())
    }
}

/// Σ digit(k)·modulusᵏ, where no digit has more than 120 bits.
fn assemble(digits: impl DoubleEndedIterator<Item = u128>, modulus: u64) -> UBig {
    let mut limbs = Vec::<u64>::new();
    for mut carry in digits.rev() {
        for limb in &mut limbs {
            carry += u128::from(*limb) * u128::from(modulus);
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
        assemble(self.rounds[..count].iter().map(|round| digit(round)), self.modulus)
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
        let needed = (bound.bit_len() + 2 * room + 2).div_ceil(BITS - 1).min(count);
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
