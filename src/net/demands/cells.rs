//! Splits a file into rows of cells, at whichever separator makes most sense of it.

use crate::net::quantity::Unit;

/// A line that is neither blank nor a comment.
pub(super) struct Row {
    /// From 1.
    pub line: usize,
    pub cells: Vec<String>,
}

impl Row {
    /// The cell in a column, which is empty if the row ends before it.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// The number of cells up to the last that is not empty.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }
}

/// A space stands for any run of white space.
const SEPARATORS: [char; 5] = ['\t', ';', '|', ',', ' '];

/// A file whose separator is known.
pub(super) struct Sheet<'a> {
    text: &'a str,
    separator: char,
}

impl<'a> Sheet<'a> {
    /// Takes the separator under which most cells of the first rows are `meaningful`.
    pub fn new(text: &'a str, meaningful: impl Fn(&str) -> bool) -> Self {
        let sample = &text[..text.floor_char_boundary(1 << 16)];
        let score = |separator: &char| {
            let rows = Sheet { text: sample, separator: *separator }.rows().take(64);
            let cells: Vec<String> = rows.flat_map(|row| row.cells).collect();
            (
                cells.iter().filter(|cell| meaningful(cell)).count(),
                cells.len() > sample.lines().count(),
            )
        };
        Self { text, separator: SEPARATORS.into_iter().rev().max_by_key(score).unwrap_or(' ') }
    }

    pub fn rows(&self) -> impl Iterator<Item = Row> + use<'a> {
        let separator = self.separator;
        let lines = (1..).zip(self.text.lines()).filter(|(_, text)| {
            // `sep=;` is a spreadsheet's hint.
            !["#", "//", "%", "sep="].iter().any(|start| text.trim_start().starts_with(start))
        });
        let rows = lines.map(move |(line, text)| Row { line, cells: split(text, separator) });
        rows.filter(|row| row.width() > 0)
    }
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || "\u{feff}\u{200b}".contains(c)
}

/// The cells of a line, trimmed and unquoted, up to a `#` comment.
fn split(line: &str, separator: char) -> Vec<String> {
    // A no-break space groups digits, and so does not separate.
    let separates = |c: char| c == separator || (separator == ' ' && c == '\t');
    let (mut cells, mut rest) = (Vec::<String>::new(), Some(line));
    while let Some(text) = rest {
        let text = text.trim_start_matches(|c| is_blank(c) && (separator == ' ' || !separates(c)));
        if text.starts_with("# ")
            || (separator == ' ' && (text.is_empty() || text.starts_with('#')))
        {
            break;
        }
        let (mut cell, after) = quotation(text).unwrap_or((String::new(), text));
        let (bare, next) = after.split_once(separates).map_or((after, None), |(a, b)| (a, Some(b)));
        let commented = bare.split_once(" # ").map(|(before, _)| before);
        cell += commented.unwrap_or(bare);
        rest = next.filter(|_| commented.is_none());
        let cell = cell.trim_matches(is_blank);
        let is_unit = separator == ' ' && cell.len() > 2 && Unit::parse(cell).is_some();
        match cells.last_mut() {
            Some(number) if is_unit && number.ends_with(|c: char| c.is_ascii_digit()) => {
                *number += cell;
            }
            _ => cells.push(cell.into()),
        }
    }
    cells
}

/// What stands between the quotes with which `text` starts, and what follows them.
fn quotation(text: &str) -> Option<(String, &str)> {
    let pairs = [('"', '"'), ('\'', '\''), ('“', '”')];
    let (mut rest, close) =
        pairs.iter().find_map(|&(open, close)| Some((text.strip_prefix(open)?, close)))?;
    let mut inside = String::new();
    loop {
        let (part, after) = rest.split_once(close)?;
        inside += part;
        let Some(doubled) = after.strip_prefix(close) else { return Some((inside, after)) };
        inside.push(close);
        rest = doubled;
    }
}
