//! The places that a message shows, for an editor or an exception.

use serde::Serialize;

/// A stretch of one line of a source.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Location {
    /// The name of the source.
    pub source: String,
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
    /// The columns that are underlined.
    pub width: usize,
}

impl Location {
    /// Each place whose source line is shown in an error, a warning or an open goal, in order.
    ///
    /// ```
    /// use probnetkat::syntax::{Location, parse};
    ///
    /// let message = parse("skip;\n  skp").unwrap_err().to_string();
    /// let place = &Location::all_in(&message)[0];
    /// assert_eq!((place.line, place.column, place.width), (2, 3, 3));
    /// ```
    pub fn all_in(message: &str) -> Vec<Self> {
        // `diagnostic::locate` writes a title, an empty margin, the source line and its underline.
        let lines: Vec<_> = message.lines().collect();
        let place = |lines: &[&str]| {
            let (number, _) = lines[2].split_once(" |").filter(|_| lines[1].trim() == "|")?;
            let line = number.trim().parse().ok()?;
            let title = lines[0];
            title.match_indices(&format!(":{line}:")).find_map(|(at, found)| {
                let column = title[at + found.len()..].split_once(": ")?.0.parse().ok()?;
                let width = lines[3].matches('^').count();
                Some(Self { source: title[..at].into(), line, column, width })
            })
        };
        lines.windows(4).filter_map(place).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::diagnostic::locate;
    use crate::{Error, Source};

    #[test]
    fn every_place_is_read_back_from_its_message() {
        let long = "x".repeat(300);
        let text = format!("é ^ | a:1:2: b\n\n{}{long} skip {long}\n\tend", "\n".repeat(9));
        let source = Source::new(r"C:\my:12: files\a.pnk", &text);
        for (word, line, column) in [("é", 1, 1), ("a:1", 1, 7), ("skip", 12, 302), ("end", 13, 2)]
        {
            let start = text.find(word).unwrap();
            let cause = Error::input("it is like b:1:9: or b:12:9: ^");
            let once = locate(&cause, &source, start..start + word.len(), Some("mind the ^"));
            let width = word.chars().count();
            let place = Location { source: source.name.clone(), line, column, width };
            assert_eq!(Location::all_in(&format!("{once}\n{once}")), [place.clone(), place]);
        }
        assert_eq!(Location::all_in("a:1:2: no line is shown"), []);
    }
}
