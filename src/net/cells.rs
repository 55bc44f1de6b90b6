//! Splits a file into rows of cells, at whichever separator makes most sense of it.
//!
//! Records are those of RFC 4180, and `csv` reads them. That has no word on comments, on columns
//! that white space separates, or on quotes as people type them, so such lines are split here.

use std::borrow::Cow;
use std::io::{Cursor, SeekFrom};

use super::quantity::{Unit, is_amount};
use crate::Source;
use crate::kernel::{Error, Result};

/// How many rows may stand before the data.
pub(super) const PREAMBLE: usize = 32;

/// A record that is not blank.
#[derive(Clone)]
pub(super) struct Row<'a> {
    /// Where it starts in the text.
    pub at: usize,
    /// Trimmed, and without their quotes.
    pub cells: Vec<Cow<'a, str>>,
    /// Whether it is a comment. The cells are then those after the comment's sign.
    pub comment: bool,
}

impl Row<'_> {
    /// The cell in a column, which is empty if the row ends before it.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// The number of cells up to the last that is not empty.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// The number of empty cells with which it starts.
    pub fn margin(&self) -> usize {
        self.cells.iter().take_while(|cell| cell.is_empty()).count()
    }

    pub fn words(&self) -> String {
        self.cells.join(" ").trim().into()
    }
}

/// The line, from 1, of a place in a source.
pub(super) fn line_of(source: &Source, at: usize) -> usize {
    source.text.as_bytes()[..at].iter().filter(|byte| **byte == b'\n').count() + 1
}

/// `cause`, with the file and the line of a place before it.
pub(super) fn located(source: &Source, at: usize, cause: Error) -> Error {
    cause.at(format!("{}:{}", source.name, line_of(source, at)))
}

/// A space stands for any run of white space.
const SEPARATORS: [u8; 5] = *b"\t;|, ";

const QUOTES: [(char, char); 3] = [('"', '"'), ('\'', '\''), ('“', '”')];

/// A file whose separator is known.
#[derive(Clone, Copy)]
pub(super) struct Sheet<'a, 'n> {
    source: &'a Source,
    separator: u8,
    /// Whether a cell that seems to hold a comment is a name.
    is_name: &'n dyn Fn(&str) -> bool,
}

impl<'a, 'n> Sheet<'a, 'n> {
    /// Takes the separator under which the first rows have the highest `merit`.
    pub fn new(
        source: &'a Source,
        is_name: &'n dyn Fn(&str) -> bool,
        merit: impl Fn(&Row<'_>) -> usize,
    ) -> Self {
        let sample = &source.text[..source.text.floor_char_boundary(1 << 16)];
        let score = |sheet: &Self| {
            let rows = Rows::new(*sheet, sample).map_while(Result::ok).filter(|row| !row.comment);
            let rows: Vec<_> = rows.take(PREAMBLE).collect();
            (rows.iter().map(&merit).sum::<usize>(), rows.iter().any(|row| row.cells.len() > 1))
        };
        let occurs = |separator: &u8| *separator == b' ' || sample.contains(char::from(*separator));
        let sheets = SEPARATORS.into_iter().filter(occurs).map(|separator| Self {
            source,
            separator,
            is_name,
        });
        sheets.rev().max_by_key(score).expect("white space is always tried")
    }

    /// All rows, the comments too.
    pub fn lines(&self) -> Rows<'a, 'n> {
        Rows::new(*self, &self.source.text)
    }

    pub fn rows(&self) -> impl Iterator<Item = Result<Row<'a>>> + use<'a, 'n> {
        self.lines().filter(|row| !row.as_ref().is_ok_and(|row| row.comment))
    }

    fn separates(&self, c: char) -> bool {
        // A no-break space groups digits, and so does not separate.
        c == char::from(self.separator) || (self.separator == b' ' && c == '\t')
    }

    /// What follows the sign, if the line is a comment. `sep=;` is a spreadsheet's hint.
    fn comment(&self, line: &'a str) -> Option<&'a str> {
        let line = line.trim_start_matches(is_blank);
        let rest = ["#", "//", "%", "sep="].iter().find_map(|sign| line.strip_prefix(sign))?;
        let first = line.split(|c| self.separates(c)).next().unwrap_or_default();
        (!(self.is_name)(first.trim())).then(|| rest.trim_start_matches(['#', '%', '/']))
    }

    /// Whether a cell of the line has a space before its quote, or a quote that CSV does not know.
    fn is_typed(&self, line: &str) -> bool {
        let mut outside = line.split('"').step_by(2).peekable();
        while let Some(part) = outside.next() {
            let mut cells = part.split(|c| self.separates(c));
            let spaced = |cell: &str| !cell.is_empty() && cell.chars().all(is_blank);
            let curly =
                |cell: &str| quotation(cell.trim_matches(is_blank)).is_some_and(|q| q.1.is_empty());
            if cells.clone().any(curly)
                || (outside.peek().is_some() && cells.next_back().is_some_and(spaced))
            {
                return true;
            }
        }
        false
    }

    /// The cells of one line.
    fn split(&self, line: &'a str) -> Vec<Cow<'a, str>> {
        let spaces = self.separator == b' ';
        let (mut cells, mut rest) = (Vec::<Cow<str>>::with_capacity(4), Some(line));
        while let Some(text) = rest {
            let text = text.trim_start_matches(|c| is_blank(c) && (spaces || !self.separates(c)));
            let (quoted, after) = quotation(text).map_or((None, text), |(q, rest)| (Some(q), rest));
            let cut = after.split_once(|c| self.separates(c));
            let (bare, next) = cut.map_or((after, None), |(bare, next)| (bare, Some(next)));
            rest = next;
            let bare = bare.trim_end_matches(is_blank);
            let remark = || quoted.is_none() && bare.starts_with('#') && !(self.is_name)(bare);
            if spaces && (text.is_empty() || remark()) {
                break;
            }
            let is_unit = || spaces && bare.len() > 2 && Unit::parse(bare).is_some();
            match (quoted, cells.last_mut()) {
                (Some(quoted), _) => {
                    cells.push((quoted + bare).trim_matches(is_blank).to_owned().into())
                }
                (None, Some(last)) if is_unit() && is_amount(last) && !(self.is_name)(bare) => {
                    *last.to_mut() += bare;
                }
                (None, _) => cells.push(bare.into()),
            }
        }
        cells
    }

    /// Cuts off a `# remark` that follows an amount, or a whole row of three cells or more.
    fn cut_remark(&self, cells: &mut Vec<Cow<'a, str>>) {
        let start = cells.iter().enumerate().skip(2).find_map(|(column, cell)| {
            let before = cell.split_once('#')?.0;
            let follows = before.ends_with(is_blank) && is_amount(before.trim_end());
            let alone = column > 2 && column + 1 == cells.len() && cell.starts_with("# ");
            ((follows || alone) && !(self.is_name)(cell))
                .then(|| (column, before.trim_end().to_owned()))
        });
        if let Some((column, before)) = start {
            cells.truncate(column);
            cells.push(before.into());
        }
    }
}

pub(super) struct Rows<'a, 'n> {
    sheet: Sheet<'a, 'n>,
    text: &'a str,
    /// Where the next row starts.
    at: usize,
    /// Made when the first record needs it.
    reader: Option<(csv::Reader<Cursor<&'a [u8]>>, csv::StringRecord)>,
}

impl<'a, 'n> Rows<'a, 'n> {
    fn new(sheet: Sheet<'a, 'n>, text: &'a str) -> Self {
        Self { sheet, text, at: 0, reader: None }
    }

    /// Reads the record that starts at `at`, which may take several lines.
    fn record(&mut self, at: usize) -> Result<Vec<Cow<'a, str>>> {
        let Self { sheet, text, .. } = *self;
        let (reader, record) = self.reader.get_or_insert_with(|| {
            let mut builder = csv::ReaderBuilder::new();
            builder
                .delimiter(sheet.separator)
                .has_headers(false)
                .flexible(true)
                .buffer_capacity(256);
            (builder.from_reader(Cursor::new(text.as_bytes())), csv::StringRecord::new())
        });
        let fault = |cause: String| located(sheet.source, at, Error::input(cause));
        if reader.position().byte() != at as u64 {
            let mut position = csv::Position::new();
            position.set_byte(at as u64);
            reader
                .seek_raw(SeekFrom::Start(at as u64), position)
                .map_err(|e| fault(e.to_string()))?;
        }
        reader.read_record(record).map_err(|cause| fault(cause.to_string()))?;
        self.at = self.at.max(reader.position().byte() as usize);
        // `csv` lets a stray quote swallow the rows up to the next one, or to the end.
        let raw = text[at..self.at.min(text.len())].trim_end_matches('\n');
        let closed = |cell: &str| raw.contains(&format!("\"{}\"", cell.replace('"', "\"\"")));
        if record.iter().any(|cell| cell.contains('\n') && !closed(cell)) {
            return Err(fault("a quote in this row is never closed".into()));
        }
        Ok(record.iter().map(|cell| cell.trim_matches(is_blank).to_owned().into()).collect())
    }
}

impl<'a> Iterator for Rows<'a, '_> {
    type Item = Result<Row<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        let sheet = self.sheet;
        loop {
            let at = self.at;
            let line = self.text.get(at..)?.lines().next()?;
            self.at += line.len() + 1;
            let comment = sheet.comment(line);
            let mut cells = match comment {
                Some(rest) => sheet.split(rest),
                None if line.is_empty() => continue,
                None if sheet.separator == b' ' || sheet.is_typed(line) => sheet.split(line),
                None => match self.record(at) {
                    Ok(cells) => cells,
                    Err(error) => return Some(Err(error)),
                },
            };
            if sheet.separator != b' ' {
                sheet.cut_remark(&mut cells);
            }
            let row = Row { at, cells, comment: comment.is_some() };
            if row.width() > 0 {
                return Some(Ok(row));
            }
        }
    }
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
}

/// What stands between the quotes with which `text` starts, and what follows them.
fn quotation(text: &str) -> Option<(String, &str)> {
    let (mut rest, close) =
        QUOTES.iter().find_map(|&(open, close)| Some((text.strip_prefix(open)?, close)))?;
    let mut inside = String::new();
    loop {
        let (part, after) = rest.split_once(close)?;
        inside += part;
        let Some(doubled) = after.strip_prefix(close) else { return Some((inside, after)) };
        inside.push(close);
        rest = doubled;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arbitrary::{Gen, below, pick};
    use crate::property::{Case, assert_holds};

    #[test]
    fn what_csv_writes_is_read_back() {
        let pieces = ["a", "b c", "\"", ",", ";", "\n", "#", "%", "\n#", ", \"", "it's", "é"];
        let cell = |g: &mut Gen| (0..below(g, 4)).map(|_| pick(g, &pieces)).collect::<String>();
        let table = |g: &mut Gen| (0..9).map(|_| cell(g)).collect::<Vec<_>>();
        assert_holds(300, 150, table, |cells| {
            let cells: Vec<_> =
                cells.iter().map(|cell| format!("{cell}x").trim().to_owned()).collect();
            let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
            cells.chunks(3).for_each(|row| writer.write_record(row).unwrap());
            let source = Source::decode("t", &writer.into_inner().unwrap())?;
            let sheet = Sheet { source: &source, separator: b',', is_name: &|_| true };
            let rows = sheet.rows().collect::<Result<Vec<_>>>()?;
            let found: Vec<String> =
                rows.into_iter().flat_map(|row| row.cells).map(Into::into).collect();
            Ok(Case::same(&found, &cells, cells.iter().any(|cell| cell.contains('\n'))))
        });
    }
}
