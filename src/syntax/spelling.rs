//! Names that do not look like what they are, after Unicode's *Security Mechanisms* (UTS #39).

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};
use unicode_security::{GeneralSecurityProfile, MixedScript, skeleton};

/// Small Greek letters that mathematicians tell from the Latin ones that they resemble.
const GREEK: &str = "αγιρσνυϑϕϵ";

/// The first letter of `name` that is invisible, reorders its line, or makes it look like another
/// name or like an operator. Ordinary words, such as `größe`, `порт` and `π'`, have none.
pub(crate) fn misleading(name: &str) -> Option<char> {
    let foreign = || {
        name.chars().filter(|c| !c.is_ascii() && !('₀'..='₉').contains(c) && !GREEK.contains(*c))
    };
    foreign().next()?;
    let passes_for_ascii = |c: &char| skeleton(c.encode_utf8(&mut [0; 4])).all(|c| c.is_ascii());
    let disguised = foreign().all(|c| passes_for_ascii(&c)) || !name.is_single_script();
    let composed = || name.chars().zip(name.nfc()).find(|(a, b)| a != b).map(|(a, _)| a);
    foreign()
        .find(|c| !c.identifier_allowed() || runs_leftward(*c))
        .or_else(|| foreign().find(passes_for_ascii).filter(|_| disguised))
        .or_else(|| if is_nfc(name) { None } else { composed() })
}

/// Whether `letter` is of a script that is written from right to left, and so reorders its line.
fn runs_leftward(letter: char) -> bool {
    matches!(u32::from(letter), 0x590..0x900 | 0x10800..0x11000 | 0x1e800..0x1f000)
}

/// `name`, with each letter outside ASCII as `\u{…}` if it is [`misleading`].
pub(crate) fn escaped(name: &str) -> Cow<'_, str> {
    let spelt = |c: char| if c.is_ascii() { c.to_string() } else { c.escape_unicode().to_string() };
    misleading(name).map_or(name.into(), |_| name.chars().map(spelt).collect::<String>().into())
}

/// `text`, with each of its words [`escaped`].
pub(crate) fn escape_names(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let ends_word = |c: char| !c.is_alphanumeric() && !"_'".contains(c);
    let pieces = text.split_inclusive(ends_word).flat_map(|piece| {
        let word = piece.strip_suffix(ends_word).unwrap_or(piece);
        [escaped(word), piece[word.len()..].into()]
    });
    pieces.collect::<String>().into()
}

#[test]
fn look_alike_letters_are_found_and_honest_words_are_not() {
    for (name, letter) in [
        ("h1\u{1160}", '\u{1160}'),
        ("f\u{1c3}", '\u{1c3}'),
        ("p\u{43e}rt", '\u{43e}'),
        ("\u{430}", '\u{430}'),
        ("p\u{3bf}rt", '\u{3bf}'),
        ("\u{ff46}", '\u{ff46}'),
        ("\u{212a}", '\u{212a}'),
        ("\u{5d0}", '\u{5d0}'),
        ("\u{3164}", '\u{3164}'),
    ] {
        assert_eq!(misleading(name), Some(letter), "{}", name.escape_unicode());
    }
    for name in ["port", "größe", "é", "порт", "π'", "σ", "α1", "x₁", "μ_max", "端口"]
    {
        assert_eq!(misleading(name), None, "{name}");
    }
    assert_eq!(escape_names("é<-1; f\u{1c3}=0 ⊑ π"), "é<-1; f\\u{1c3}=0 ⊑ π");
}
