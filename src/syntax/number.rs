//! Numbers as people write and read them.

use num_bigint::{BigInt, BigUint};
use num_traits::{Signed, Zero};

use crate::Limits;
use crate::kernel::{Error, Rational, Result};

/// Reads `1/3`, `0.9`, `-2`, `500e+6` or `5%`, exactly.
pub fn parse_number(text: &str, limits: &Limits) -> Result<Rational> {
    let (number, per) = text.strip_suffix('%').map_or((text, 1), |rest| (rest, 100));
    let (above, below) = number.split_once('/').unwrap_or((number, "1"));
    let malformed =
        || Error::input(format!("`{text:.40}` is not a number such as 1/3, 0.9, 1e-3 or 5%"));
    let (a, b) = scientific(above.trim(), limits)?.ok_or_else(malformed)?;
    let (c, d) = scientific(below.trim(), limits)?.ok_or_else(malformed)?;
    if c.is_zero() {
        return Err(Error::input(format!("`{text:.40}` divides by zero")));
    }
    Ok(Rational::new(a * d, b * c * per))
}

/// A numerator and a denominator, if `text` is a decimal with an optional exponent.
fn scientific(text: &str, limits: &Limits) -> Result<Option<(BigInt, BigInt)>> {
    fn signed(text: &str) -> (bool, &str) {
        (text.starts_with('-'), text.strip_prefix(['+', '-']).unwrap_or(text))
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let ((negative, mantissa), (downward, exponent)) = (signed(mantissa), signed(exponent));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{whole}{fraction}");
    let natural = |s: &str| !s.is_empty() && s.bytes().all(|b| b.is_ascii_digit());
    if !natural(&digits) || !natural(exponent) {
        return Ok(None);
    }
    let exponent = exponent.parse().unwrap_or(usize::MAX);
    if digits.len().max(exponent) > limits.digits {
        return Err(Error::limit("digits", limits.digits, "digits in a number"));
    }
    let (up, down) = if downward { (0, exponent) } else { (exponent, 0) };
    let ten_to = |power: usize| BigInt::from(10).pow(power as u32);
    let value = digits.parse::<BigInt>().ok().map(|n| if negative { -n } else { n });
    Ok(value.map(|n| (n * ten_to(up), ten_to(down + fraction.len()))))
}

/// `r` for reading, to `significant` digits (a whole part of up to 15 digits is kept). It starts
/// with `≈` unless it is exact.
pub(crate) fn decimal(r: &Rational, significant: u32) -> String {
    if r.is_zero() {
        return "0".into();
    }
    let (numer, denom) = (r.numer().magnitude(), r.denom().magnitude());
    // |r|·10^power, as a fraction.
    let scaled = |power: i64| {
        let ten = BigUint::from(10u8).pow(power.unsigned_abs() as u32);
        if power >= 0 { (numer * ten, denom.clone()) } else { (numer.clone(), denom * ten) }
    };
    // The bit lengths give an exponent that is a little too high; log10(2) is about 0.30103.
    let mut exponent = (numer.bits() as i64 - denom.bits() as i64) * 30_103 / 100_000 + 2;
    while matches!(scaled(-exponent), (n, d) if n < d) {
        exponent -= 1;
    }
    let plain = (-5..15).contains(&exponent);
    let places = i64::from(significant.max(1)) - 1 - exponent;
    let places = if plain { places.max(0) } else { places };
    let (n, d) = scaled(places);
    let mark = if (&n % &d).is_zero() { "" } else { "≈" };
    let digits = ((n * 2u8 + &d) / (d * 2u8)).to_string();
    let (digits, point, suffix) = match plain {
        true => {
            let digits = format!("{digits:0>width$}", width = places as usize + 1);
            let point = digits.len() - places as usize;
            (digits, point, String::new())
        }
        false => {
            let suffix = format!("e{}", digits.len() as i64 - 1 - places);
            (digits, 1, suffix)
        }
    };
    let number = format!("{}.{}", &digits[..point], &digits[point..]);
    let sign = if r.numer().is_negative() { "-" } else { "" };
    format!("{mark}{sign}{}{suffix}", number.trim_end_matches('0').trim_end_matches('.'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_exactly() {
        let read = |text| parse_number(text, &Limits::default()).map(|r| r.to_string());
        for (text, value) in [
            ("0.1", "1/10"),
            (".5", "1/2"),
            ("1e-3", "1/1000"),
            ("500e+6", "500000000"),
            ("2.5%", "1/40"),
            ("-2/6", "-1/3"),
        ] {
            assert_eq!(read(text).unwrap(), value);
        }
        for text in ["", ".", "1/0", "1e", "1_0", "0x1", "1/2/3", "1e99999999999999999999", "--1"] {
            assert!(read(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_rounded_decimal_says_so() {
        for (value, text) in [
            ("7/16", "0.4375"),
            ("2/3", "≈0.666667"),
            ("1000", "1000"),
            ("-875/2", "-437.5"),
            ("12345678/10", "≈1234568"),
            ("9999999/10000000", "≈1"),
            ("1/3000000000", "≈3.33333e-10"),
            ("99999999/100000000000000000", "≈1e-9"),
            ("100000000000000000000", "1e20"),
        ] {
            assert_eq!(decimal(&value.parse().unwrap(), 6), text);
        }
    }
}
