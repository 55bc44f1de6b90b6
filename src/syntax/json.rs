//! JSON within the limits, with errors that show the place.

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::diagnostic::locate;
use crate::kernel::{Certificate, Error, ErrorKind, Result};
use crate::limits::with_stack;
use crate::{Limits, Source};

/// Whether `source` is a program written as a JSON tree.
pub(crate) fn is_tree(source: &Source) -> bool {
    source
        .text
        .trim_start()
        .strip_prefix('[')
        .is_some_and(|rest| rest.trim_start().starts_with('"'))
}

/// Reads any `serde` form, such as a [`Dist`](crate::Dist) or a program tree.
pub fn parse_json<'a, T: Deserialize<'a>>(source: &'a Source, limits: &Limits) -> Result<T> {
    let depth = measure(source, limits)?;
    with_stack(depth, || {
        let mut reader = serde_json::Deserializer::from_str(&source.text);
        reader.disable_recursion_limit();
        T::deserialize(&mut reader).and_then(|value| reader.end().map(|()| value))
    })
    .map_err(|error| {
        let lines = source.text.split_inclusive('\n').take(error.line().saturating_sub(1));
        let at = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        locate(&Error::input(format!("{cause:.300}")), source, at..at + 1, None)
    })
}

/// Reads a certificate, whose numbers may be ten times as long as others. It is not checked, but
/// one in a known format whose contents are not well formed, such as weights that do not sum to 1,
/// is already [`ErrorKind::Rejected`].
pub fn parse_certificate(source: &Source, limits: &Limits) -> Result<Certificate> {
    #[derive(Deserialize)]
    struct Envelope {
        format: u32,
        #[serde(rename = "statement")]
        _statement: IgnoredAny,
        #[serde(rename = "proof")]
        _proof: IgnoredAny,
    }
    let mut limits = limits.clone();
    limits.digits = limits.digits.saturating_mul(10);
    parse_json(source, &limits).map_err(|error| match parse_json(source, &limits) {
        Ok(Envelope { format: Certificate::FORMAT, .. }) => {
            Error::new(ErrorKind::Rejected, error.to_string())
        }
        Ok(Envelope { format, .. }) => {
            Error::input(format!("certificate format {format} is unknown to this release"))
                .at(&source.name)
        }
        Err(_) => error,
    })
}

/// The depth of nesting, if the text is within the limits. This runs before anything is built.
fn measure(source: &Source, limits: &Limits) -> Result<usize> {
    /// The levels around a program in a certificate or a request.
    const WRAPPING: usize = 8;
    let (mut depth, mut deepest, mut digits, mut objects, mut arrays) = (0usize, 0, 0, 0, 0u64);
    let (mut in_string, mut escaped, budget) = (false, false, limits.budget());
    for (at, byte) in source.text.bytes().enumerate() {
        digits = if byte.is_ascii_digit() { digits + 1 } else { 0 };
        let verdict = match byte {
            _ if digits > limits.digits => {
                Err(Error::limit("digits", limits.digits, "digits in a number"))
            }
            // Reading a number is quadratic in its length. The longer ones of certificates are not reduced.
            _ if digits > 100 => budget.spend(digits * 100 / limits.digits.max(10_000)),
            _ if in_string => {
                (in_string, escaped) = (escaped || byte != b'"', !escaped && byte == b'\\');
                continue;
            }
            b'"' => {
                in_string = true;
                continue;
            }
            b']' | b'}' => {
                depth = depth.saturating_sub(1);
                continue;
            }
            b'[' | b'{' => {
                depth += 1;
                deepest = deepest.max(depth);
                objects += usize::from(byte == b'{');
                arrays += u64::from(byte == b'[');
                // A level of `choose` takes two levels of JSON.
                limits
                    .admit_depth(depth.saturating_sub(WRAPPING) / 2)
                    .and_then(|()| limits.admit_states(objects, "objects in a JSON value"))
                    .and_then(|()| match arrays <= limits.size {
                        true => Ok(()),
                        false => Err(Error::limit("size", limits.size, "arrays in a JSON value")),
                    })
            }
            _ => continue,
        };
        verdict.map_err(|cause| locate(&cause, source, at..at + 1, None))?;
    }
    Ok(deepest)
}
