//! Aligned columns for a terminal.

use crate::kernel::Rational;
use crate::syntax::decimal;
pub(super) use crate::words::table;

/// `r` as a decimal for reading, which starts with `≈` if it is rounded.
pub(super) fn readable(r: &Rational) -> String {
    decimal(r, 6)
}
