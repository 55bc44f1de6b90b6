//! Rational reconstruction: the small fraction that a residue stands for.

use dashu_base::{BitTest, DivRem, UnsignedAbs};
use dashu_int::{IBig, UBig};

/// The fraction n/d ≥ 0 that is congruent to `x`, if n and d have at most the given bits.
pub(super) fn reconstruct(
    x: UBig,
    modulus: &UBig,
    n_bits: usize,
    d_bits: usize,
) -> Option<(UBig, UBig)> {
    // Euclid's algorithm keeps r ≡ t·x.
    let (mut r, mut t) = ([modulus.clone(), x].map(IBig::from), [IBig::ZERO, IBig::ONE]);
    while r[1].bit_len() > n_bits {
        // A leap takes off less than 64 bits, so it cannot pass the remainder that is wanted.
        if let Some(leap) = (r[1].bit_len() > n_bits + 64).then(|| leap(&r)).flatten() {
            [r, t] = [r, t].map(|[a, b]| leap.map(|[u, v]| &a * u + &b * v));
            continue;
        }
        let (quotient, remainder) = (&r[0]).div_rem(&r[1]);
        r[0] = remainder;
        t[0] -= quotient * &t[1];
        r.swap(0, 1);
        t.swap(0, 1);
    }
    let ([_, n], [_, d]) = (r, t);
    (d > IBig::ZERO && d.bit_len() <= d_bits).then(|| (n.unsigned_abs(), d.unsigned_abs()))
}

/// The matrix of as many of Euclid's steps as the leading bits decide, if they decide one. This is
/// Lehmer's method.
fn leap(r: &[IBig; 2]) -> Option<[[i64; 2]; 2]> {
    let shift = r[0].bit_len().checked_sub(62)?;
    let [mut a, mut b] = [i64::try_from(&r[0] >> shift).ok()?, i64::try_from(&r[1] >> shift).ok()?];
    let [mut first, mut second] = [[1, 0], [0, 1]];
    while b + second[0] > 0 && b + second[1] > 0 {
        let quotient = (a + first[0]) / (b + second[0]);
        if quotient != (a + first[1]) / (b + second[1]) {
            break;
        }
        (first, second) = (second, [0, 1].map(|i| first[i] - quotient * second[i]));
        (a, b) = (b, a - quotient * b);
    }
    (first[1] != 0).then_some([first, second])
}
