//! Amounts of traffic as people write them: `500e+6`, `1Gbps`, `2,5`, `1 250 Mbit/s`.

use dashu_ratio::RBig;

use crate::Limits;
use crate::engine::number::import;
use crate::kernel::{Error, ErrorKind, Result};
use crate::syntax::parse_number;

/// The most digits in an amount, and the largest exponent.
const DIGITS: usize = 400;

/// The character between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// `1,234.5`.
    Point,
    /// `1.234,5`.
    Comma,
}

/// A rate such as Mbps.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Unit {
    pub name: String,
    /// How many bits a second it is.
    pub bps: u64,
}

impl Unit {
    /// Reads `bps`, `Mbps`, `Gb/s`, `kbit/s`, `10^3` multiples alone (`G`), or bytes (`MB/s`, `GiB/s`).
    pub fn parse(text: &str) -> Option<Self> {
        let power = "kmgt".find(text.chars().next()?.to_ascii_lowercase()).map_or(0, |i| i + 1);
        let rest = &text[power.min(1)..];
        let binary = rest.strip_prefix('i').filter(|rest| power > 0 && !rest.is_empty());
        let (rest, base) = binary.map_or((rest, 1000u64), |rest| (rest, 1024));
        let bits = match rest {
            "Bps" | "B/s" => 8,
            _ if ["byte/s", "bytes/s"].contains(&&*rest.to_lowercase()) => 8,
            _ if ["", "bps", "b/s", "bit/s", "bits/s", "bit"].contains(&&*rest.to_lowercase()) => 1,
            _ => return None,
        };
        Some(Self { name: text.into(), bps: bits * base.pow(power as u32) })
    }
}

/// A number, and the unit that was written after it.
pub(super) struct Quantity {
    pub number: RBig,
    pub unit: Option<Unit>,
}

impl Quantity {
    pub fn parse(text: &str, mark: DecimalMark) -> Result<Self> {
        let malformed = || {
            Error::input(format!("`{text:.40}` is not an amount such as 125, 500e+6 or 1.5Gbps"))
        };
        let (digits, unit) = split(text).ok_or_else(malformed)?;
        let mut limits = Limits::default();
        limits.digits = DIGITS;
        match parse_number(&plain(digits, mark).ok_or_else(malformed)?, &limits) {
            Ok(number) => Ok(Self { number: import(&number), unit }),
            Err(error) if error.kind() == ErrorKind::Input => Err(malformed()),
            Err(_) => Err(Error::input(format!("`{text:.40}` has more than {DIGITS} digits"))),
        }
    }

    /// The amount in bits a second if it has a unit, and otherwise the number.
    pub fn in_bps(self) -> RBig {
        self.number * RBig::from(self.unit.map_or(1, |unit| unit.bps))
    }
}

/// Whether `text` is an amount under either decimal mark.
pub(super) fn is_amount(text: &str) -> bool {
    [DecimalMark::Point, DecimalMark::Comma].iter().any(|mark| Quantity::parse(text, *mark).is_ok())
}

/// What one amount tells of the decimal mark of its file.
#[derive(PartialEq)]
pub(super) enum Clue {
    Nothing,
    Only(DecimalMark),
    /// `1,234`, which is a thousand times more with a decimal point than with a comma.
    Ambiguous,
}

pub(super) fn clue(text: &str) -> Clue {
    let Some((digits, _)) = split(text).filter(|(digits, _)| digits.contains(['.', ','])) else {
        return Clue::Nothing;
    };
    match [DecimalMark::Point, DecimalMark::Comma].map(|mark| plain(digits, mark).is_some()) {
        [true, false] => Clue::Only(DecimalMark::Point),
        [false, true] => Clue::Only(DecimalMark::Comma),
        [true, true] if digits.contains(',') => Clue::Ambiguous,
        _ => Clue::Nothing,
    }
}

/// The number and the unit.
fn split(text: &str) -> Option<(&str, Option<Unit>)> {
    let end = text.rfind(|c: char| c.is_ascii_digit() || c == '.')? + 1;
    let unit = match text[end..].trim() {
        "" => None,
        unit => Some(Unit::parse(unit)?),
    };
    Some((text[..end].trim(), unit))
}

/// The number with a decimal point and no grouping, unless its groups are not of three digits.
fn plain(number: &str, mark: DecimalMark) -> Option<String> {
    let (mark, other) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let separates = |c: char| c == other || c.is_whitespace() || "'’".contains(c);
    let number = number.replace('−', "-");
    let (whole, fraction) = number.split_once(mark).unwrap_or((&number, ""));
    let groups: Vec<&str> = whole.split(separates).collect();
    let digits = |group: &str| group.bytes().all(|b| b.is_ascii_digit());
    let first = groups[0].trim_start_matches(['+', '-']);
    let grouped = (1..=3).contains(&first.len())
        && digits(first)
        && !first.starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3 && digits(group));
    let valid = (groups.len() == 1 || grouped) && !fraction.contains(|c| c == mark || separates(c));
    let point = if number.contains(mark) { "." } else { "" };
    valid.then(|| format!("{}{point}{fraction}", groups.concat()))
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::{Comma, Point};
    use super::*;

    #[test]
    fn amounts_are_read_exactly() {
        for (text, mark, bps) in [
            ("500e+6", Point, "500000000"),
            ("1Gbps", Point, "1000000000"),
            ("0.1 kbit/s", Point, "100"),
            ("2MB/s", Point, "16000000"),
            ("1 KiB/s", Point, "8192"),
            ("1kbyte/s", Point, "8000"),
            ("10G", Point, "10000000000"),
            ("1,234.5", Point, "2469/2"),
            ("1.234,5", Comma, "2469/2"),
            ("1\u{a0}234", Comma, "1234"),
            ("1,5E+03", Comma, "1500"),
            ("1/8", Point, "1/8"),
        ] {
            assert_eq!(Quantity::parse(text, mark).unwrap().in_bps().to_string(), bps, "{text}");
        }
        for text in ["", "Gbps", "1,5", "1.2.3", "12 34", "5%", "1 furlong", "1e999", "NaN", "1é"]
        {
            assert!(Quantity::parse(text, Point).is_err(), "{text}");
        }
    }

    #[test]
    fn only_a_comma_before_three_digits_is_ambiguous() {
        assert!(clue("1,234") == Clue::Ambiguous);
        assert!(clue("0,125") == Clue::Only(Comma) && clue("1234,567") == Clue::Only(Comma));
        assert!(clue("1,234,567") == Clue::Only(Point) && clue("1.5") == Clue::Only(Point));
        assert!(clue("1.234") == Clue::Nothing && clue("12") == Clue::Nothing);
    }
}
