//! Fraction-free Gauss–Jordan elimination (Bareiss), which is linear in the length of the
//! right-hand side and so suits a small component late in a long chain.

use dashu_base::UnsignedAbs;
use dashu_int::{IBig, UBig};

use super::{Rows, Solution};
use crate::engine::number::words;
use crate::kernel::{Budget, Result};

pub(super) fn solve(rows: &Rows, rhs: &[UBig], budget: &Budget) -> Result<Solution> {
    let n = rows.len();
    let dense = |(row, b): (&Vec<(u32, IBig)>, &UBig)| {
        let mut dense = vec![IBig::ZERO; n];
        row.iter().for_each(|(j, entry)| dense[*j as usize] += entry);
        dense.push(b.clone().into());
        dense
    };
    let mut matrix: Vec<Vec<IBig>> = rows.iter().zip(rhs).map(dense).collect();
    let longest = rhs.iter().map(words).max().unwrap_or(0);
    // Each pivot is a leading principal minor, so it is not zero and each division is exact.
    let mut minor = IBig::ONE;
    for k in 0..n {
        let pivot = matrix[k].clone();
        let size = words(&(&pivot[k]).unsigned_abs());
        budget.spend(n * (n * (4 + size * size / 8) + size * longest / 4))?;
        for (_, row) in matrix.iter_mut().enumerate().filter(|(i, _)| *i != k) {
            for j in k + 1..=n {
                row[j] = (&row[j] * &pivot[k] - &row[k] * &pivot[j]) / &minor;
            }
        }
        minor = pivot[k].clone();
    }
    Ok((matrix.iter().map(|row| (&row[n]).unsigned_abs()).collect(), minor.unsigned_abs()))
}
