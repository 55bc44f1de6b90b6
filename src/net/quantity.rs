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
    /// A lone `m` is no rate: it stands for metres or for milli.
    pub fn parse(text: &str) -> Option<Self> {
        const BITS: [&str; 9] =
            ["", "bps", "b/s", "bit/s", "bits/s", "bit", "bit/sec", "bits/sec", "bitpersec"];
        if text == "m" {
            return None;
        }
        let power = "kmgt".find(text.chars().next()?.to_ascii_lowercase()).map_or(0, |i| i + 1);
        let rest = &text[power.min(1)..];
        let binary = rest.strip_prefix('i').filter(|rest| power > 0 && !rest.is_empty());
        let (rest, base) = binary.map_or((rest, 1000u64), |rest| (rest, 1024));
        let bits = match rest {
            "Bps" | "B/s" => 8,
            _ if ["byte/s", "bytes/s"].iter().any(|bytes| rest.eq_ignore_ascii_case(bytes)) => 8,
            _ if BITS.iter().any(|bits| rest.eq_ignore_ascii_case(bits)) => 1,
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
        if let Ok(whole) = text.parse::<u64>() {
            return Ok(Self { number: whole.into(), unit: None });
        }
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

    /// A number in an attribute, where a comma is decimal only if it cannot group thousands.
    pub fn alone(text: &str) -> Result<Self> {
        match clue(text) {
            Clue::Only(mark) => Self::parse(text, mark),
            Clue::Nothing => Self::parse(text, DecimalMark::Point),
            Clue::Ambiguous => Err(Error::input(format!("the comma in `{text:.40}` is ambiguous"))),
        }
    }

    /// The amount in bits a second if it has a unit, and otherwise the number.
    pub fn in_bps(self) -> RBig {
        self.number * RBig::from(self.unit.map_or(1, |unit| unit.bps))
    }
}

/// What a [`Measure`] measures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Dimension {
    /// It has no unit.
    Bare,
    /// In bits a second.
    Rate,
    /// In milliseconds.
    Time,
    /// In kilometres.
    Length,
}

/// A rate, a time, a length or a bare number, such as a weight may be.
pub(super) struct Measure {
    pub value: RBig,
    pub dimension: Dimension,
}

impl Measure {
    /// Reads `5 ms`, `900m` or `1Gbps`. A number without a unit is in `default`, if there is one.
    pub fn parse(text: &str, default: Option<&str>) -> Result<Self> {
        let number = text.trim_end_matches(|c: char| !c.is_ascii_digit() && c != '.');
        let own = Some(text[number.len()..].trim()).filter(|unit| !unit.is_empty());
        let malformed =
            || Error::input(format!("`{text:.40}` is not a measure such as 7, 5ms, 900m or 1Gbps"));
        let value =
            Quantity::alone(number).map_err(|e| if number.is_empty() { malformed() } else { e })?;
        let Some(unit) = own.or(default) else {
            return Ok(Self { value: value.number, dimension: Dimension::Bare });
        };
        let unknown = || Error::input(format!("the unit `{unit:.40}` of `{text:.40}` is unknown"));
        let (dimension, numer, denom) = Self::unit(unit).ok_or_else(unknown)?;
        Ok(Self { value: value.number * RBig::from(numer) / RBig::from(denom), dimension })
    }

    /// What a unit measures, and its size as a fraction.
    fn unit(name: &str) -> Option<(Dimension, u64, u64)> {
        use Dimension::{Length, Rate, Time};
        if let Some(rate) = Unit::parse(name) {
            return Some((Rate, rate.bps, 1));
        }
        Some(match name.to_lowercase().as_str() {
            "s" | "sec" | "second" | "seconds" => (Time, 1000, 1),
            "ms" | "msec" | "millisecond" | "milliseconds" => (Time, 1, 1),
            "us" | "µs" | "μs" | "usec" | "microsecond" | "microseconds" => (Time, 1, 1000),
            "ns" | "nsec" | "nanosecond" | "nanoseconds" => (Time, 1, 1_000_000),
            "km" => (Length, 1, 1),
            "m" => (Length, 1, 1000),
            "mi" | "mile" | "miles" => (Length, 1_609_344, 1_000_000),
            _ => return None,
        })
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
    let Some((digits, _)) = text.contains(['.', ',']).then(|| split(text)).flatten() else {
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
        for text in
            ["", "Gbps", "1,5", "1.2.3", "12 34", "5%", "1 furlong", "1e999", "NaN", "1é", "900m"]
        {
            assert!(Quantity::parse(text, Point).is_err(), "{text}");
        }
    }

    #[test]
    fn measures_are_in_milliseconds_kilometres_or_bits_a_second() {
        for (text, default, value, dimension) in [
            ("900m", None, "9/10", Dimension::Length),
            ("900M", None, "900000000", Dimension::Rate),
            ("900 µs", Some("s"), "9/10", Dimension::Time),
            ("1,5", Some("s"), "1500", Dimension::Time),
            ("2e3", None, "2000", Dimension::Bare),
        ] {
            let measure = Measure::parse(text, default).unwrap();
            assert_eq!((&*measure.value.to_string(), measure.dimension), (value, dimension));
        }
        assert!(["ms", "5 parsecs", "1,234ms"].iter().all(|t| Measure::parse(t, None).is_err()));
    }

    #[test]
    fn only_a_comma_before_three_digits_is_ambiguous() {
        assert!(clue("1,234") == Clue::Ambiguous);
        assert!(clue("0,125") == Clue::Only(Comma) && clue("1234,567") == Clue::Only(Comma));
        assert!(clue("1,234,567") == Clue::Only(Point) && clue("1.5") == Clue::Only(Point));
        assert!(clue("1.234") == Clue::Nothing && clue("12") == Clue::Nothing);
    }
}
