//! Tells a list of demands from a matrix, and reads the list.

use rustc_hash::FxHashSet;

use super::header::{Columns, is_total, unit_in};
use super::reader::Reader;
use crate::kernel::Result;
use crate::net::cells::{PREAMBLE, Row, Sheet, line_of};
use crate::net::quantity::is_amount;
use crate::net::topology::listed;

/// Whether a cell of a matrix says that there is no demand.
pub(super) fn is_void(cell: &str) -> bool {
    ["", "-", "–", "—"].contains(&cell)
}

impl<'a> Reader<'a, '_> {
    pub fn is_meaningful(&self, cell: &str) -> bool {
        self.topology.knows(cell) || is_amount(cell)
    }

    /// How many cells of a row are nodes or amounts.
    pub fn merit(&self, row: &Row<'_>) -> usize {
        row.cells.iter().take(256).filter(|cell| self.is_meaningful(cell)).count()
    }

    /// Notes the rows above the data, and takes any unit from the last that has one.
    pub fn skip_titles(&mut self, titles: &[Row<'_>]) {
        self.found.unit = titles.iter().rev().find_map(|row| unit_in(&row.words()));
        if !titles.is_empty() {
            self.note(format!("taken as headings: {}", listed(titles.iter().map(Row::words))));
        }
    }

    /// Reads a list or a matrix, whichever the sheet is.
    pub fn labelled(&mut self, sheet: Sheet<'a, '_>) -> Result<()> {
        let mut first = sheet.rows().take(PREAMBLE).collect::<Result<Vec<_>>>()?;
        let Some(start) = first.first().map(|row| row.at) else { return Ok(()) };
        let above = sheet.lines().map_while(Result::ok).take_while(|row| row.at < start);
        let mut comments: Vec<Row> = above.take(4 * PREAMBLE).collect();
        if let Some(header) = comments.pop_if(|comment| self.heads(comment, &first)) {
            self.note(format!("the comment `{:.60}` is taken as the header", header.words()));
            first.insert(0, header);
        }
        if !self.named(sheet, &first)? && !self.matrix(sheet, &first)? {
            self.plain(sheet, &first)?;
        }
        let unit = comments.iter().find_map(|comment| unit_in(&comment.words()));
        if let Some(unit) = unit.filter(|_| self.found.unit.is_none()) {
            self.note(format!(
                "a comment mentions {}, which is no unit until `--unit` gives it",
                unit.name
            ));
        }
        Ok(())
    }

    /// Whether a comment is the header of the rows below it.
    fn heads(&self, comment: &Row<'_>, rows: &[Row<'_>]) -> bool {
        let is_label = |cell: &str| self.topology.knows(cell) && !is_amount(cell);
        let extra = comment.cells.iter().filter(|cell| cell.starts_with(['(', '['])).count();
        let of_list = self.merit(comment) == 0
            && matches!(Columns::named(comment), Some(Ok(_)))
            && comment.width() - extra == rows[0].width();
        let of_matrix =
            comment.width() >= 2 && comment.cells[1..].iter().all(|cell| is_label(cell));
        self.merit(&rows[0]) >= 2
            && (of_list || (of_matrix && rows[0].cells[1..].iter().all(|c| is_amount(c))))
    }

    /// Reads a list under a header that names its columns, if one of the `first` rows is that.
    fn named(&mut self, sheet: Sheet<'a, '_>, first: &[Row<'a>]) -> Result<bool> {
        for (i, row) in first.iter().enumerate() {
            match Columns::named(row).filter(|_| self.merit(row) == 0) {
                Some(Ok(columns)) => {
                    self.skip_titles(&first[..i]);
                    let unit = columns.describe(row, &mut self.found.notes);
                    self.found.unit = unit.or(self.found.unit.take());
                    return self.list(sheet, &columns, row.at, Some(row)).map(|()| true);
                }
                // Unless it is as wide as the next row, it is a title that happens to have the words.
                Some(Err(doubt))
                    if first.get(i + 1).is_some_and(|next| next.cells.len() == row.cells.len())
                        && row.width() > 2 =>
                {
                    return Err(self.error(row.at, doubt));
                }
                _ if self.merit(row) >= 3 && self.merit(row) == row.width() => break,
                _ => {}
            }
        }
        Ok(false)
    }

    /// Reads a list that has no header, or one in words that are not known.
    fn plain(&mut self, sheet: Sheet<'a, '_>, first: &[Row<'a>]) -> Result<()> {
        let is_data = |row: &Row| {
            let cells = &row.cells[row.margin()..row.width()];
            cells.iter().take(2).any(|cell| self.topology.knows(cell))
                || (cells.len() == 3 && is_amount(&cells[2]))
                || cells.iter().all(|cell| is_amount(cell))
        };
        let (titles, data) = first.split_at(first.iter().position(is_data).unwrap_or(0));
        self.skip_titles(titles);
        let mut margin = data.iter().map(Row::margin).min().unwrap_or(0);
        let numeric = |row: &Row| row.width() == 3 && row.cells[..3].iter().all(|c| is_amount(c));
        if titles.is_empty()
            && data.len() == 3
            && self.topology.endpoints.len() == 3
            && data.iter().all(numeric)
        {
            let cause = "these could be three demands, or a matrix without labels; give a list the \
                         header `src dst demand`, and a matrix a hosts file (`--hosts`)";
            return Err(self.error(data[0].at, cause));
        }
        let mut labels = FxHashSet::default();
        let is_labelled = |row: Row<'a>| {
            row.width() == margin + 4
                && !self.is_meaningful(row.cell(margin))
                && [1, 2].iter().all(|column| self.topology.knows(row.cell(margin + column)))
                && labels.insert(row.cells[margin].clone())
        };
        if sheet.rows().map_while(Result::ok).skip_while(|row| row.at < data[0].at).all(is_labelled)
        {
            self.note("the first column is taken as the demands' labels");
            margin += 1;
        }
        self.list(sheet, &Columns::plain(margin), data[0].at, None)
    }

    /// Reads the rows from `start` on, but for those that repeat the `header`.
    fn list(
        &mut self,
        sheet: Sheet<'a, '_>,
        columns: &Columns,
        start: usize,
        header: Option<&Row<'_>>,
    ) -> Result<()> {
        let Columns { from, to, amount, unit, width, .. } = *columns;
        let (mut disabled, mut totals) = (Vec::new(), 0);
        for row in sheet.lines() {
            let mut row = row?;
            let ends = [from, to].map(|column| row.cell(column));
            if row.comment {
                let demand =
                    ends.iter().any(|end| self.topology.knows(end)) && is_amount(row.cell(amount));
                disabled.extend(demand.then_some(row.at));
                continue;
            } else if row.at < start || header.is_some_and(|header| header.cells == row.cells) {
                continue;
            } else if [row.cell(0), ends[0], ends[1]]
                .iter()
                .any(|c| is_total(c) && !self.topology.knows(c))
                && !ends.iter().all(|end| self.topology.knows(end))
            {
                totals += 1;
                continue;
            } else if row.width() > width
                || [from, to, amount].iter().any(|c| row.cell(*c).is_empty())
            {
                return Err(self.misshapen(&row, width));
            }
            let ends = [self.node(row.at, ends[0])?, self.node(row.at, ends[1])?];
            if !columns.time.is_empty() {
                let time: Vec<&str> = columns.time.iter().map(|column| row.cell(*column)).collect();
                if time.contains(&"") {
                    return Err(self.error(row.at, "this demand has no time"));
                }
                self.turn_to(time.join(" "));
            }
            let mut text = std::mem::take(&mut row.cells[amount]);
            unit.into_iter().for_each(|unit| *text.to_mut() += row.cell(unit));
            self.add(row.at, ends, text)?;
        }
        if let Some(&at) = disabled.first() {
            let (count, line) = (disabled.len(), line_of(self.source, at));
            self.note(format!(
                "comments that look like demands are skipped ({count}, from line {line})"
            ));
        }
        if totals > 0 {
            self.note(format!("rows of totals are left out ({totals})"));
        }
        Ok(())
    }

    fn misshapen(&self, row: &Row<'_>, width: usize) -> crate::Error {
        let hint = match row.cells.iter().all(|cell| is_void(cell) || is_amount(cell)) {
            true => {
                "; rows of bare numbers need a hosts file (`--hosts`), or a header such as `id src dst demand`"
            }
            false if row.width() > width => {
                "; quote a cell that holds the separator, or name the columns in a header"
            }
            false => "",
        };
        let found = listed(&row.cells[..row.width()]);
        self.error(
            row.at,
            format!("expected a source, a destination and an amount, found {found}{hint}"),
        )
    }
}
