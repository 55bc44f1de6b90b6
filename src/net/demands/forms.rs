//! The three layouts of a demand file: a list, a matrix with labels, and a YATES series.

use rustc_hash::FxHashSet;

use super::cells::{Row, Sheet};
use super::header::{Columns, unit_in};
use crate::kernel::{Error, Result};
use crate::net::quantity::{Unit, is_amount};
use crate::net::topology::{Topology, listed};
use crate::{Limits, Source};

/// How many rows may stand before the data.
const PREAMBLE: usize = 32;

/// A demand whose amount is still text.
pub(super) struct Entry {
    pub line: usize,
    pub from: u32,
    pub to: u32,
    pub amount: String,
}

pub(super) struct Reader<'a> {
    pub source: &'a Source,
    topology: &'a Topology,
    limits: &'a Limits,
    pub entries: Vec<Entry>,
    /// The unit that a header gives.
    pub unit: Option<Unit>,
    /// The cells of a matrix that are empty, other than on its diagonal.
    pub gaps: usize,
    pub notes: Vec<String>,
}

pub(super) fn at(source: &Source, line: usize, cause: Error) -> Error {
    cause.at(format!("{}:{line}", source.name))
}

/// Whether a cell of a matrix says that there is no demand.
fn is_void(cell: &str) -> bool {
    ["", "-", "–", "—"].contains(&cell)
}

impl<'a> Reader<'a> {
    pub fn new(source: &'a Source, topology: &'a Topology, limits: &'a Limits) -> Self {
        Self {
            source,
            topology,
            limits,
            entries: Vec::new(),
            unit: None,
            gaps: 0,
            notes: Vec::new(),
        }
    }

    fn error(&self, row: &Row, cause: impl Into<String>) -> Error {
        at(self.source, row.line, Error::input(cause))
    }

    fn node(&self, row: &Row, column: usize) -> Result<u32> {
        self.topology.find(row.cell(column)).map_err(|e| at(self.source, row.line, e))
    }

    fn add(&mut self, row: &Row, from: u32, to: u32, amount: &str) -> Result<()> {
        self.entries.push(Entry { line: row.line, from, to, amount: amount.into() });
        let admitted = self.limits.admit_states(self.entries.len(), "demands");
        admitted.map_err(|e| e.at(&self.source.name))
    }

    fn sheet(&self, source: &'a Source) -> Sheet<'a> {
        Sheet::new(&source.text, |cell| self.topology.knows(cell) || is_amount(cell))
    }

    /// Notes the rows above the data, and takes any unit from the last that has one.
    fn skip_titles(&mut self, titles: &[Row]) {
        self.unit = titles.iter().rev().find_map(|row| unit_in(&row.cells.join(" ")));
        if !titles.is_empty() {
            let lines = titles.iter().map(|row| row.cells.join(" ").trim().to_owned());
            self.notes.push(format!("taken as headings: {}", listed(lines)));
        }
    }

    /// Reads a list or a matrix, whichever the file is.
    pub fn labelled(&mut self) -> Result<()> {
        let sheet = self.sheet(self.source);
        let first: Vec<Row> = sheet.rows().take(PREAMBLE).collect();
        let margin = |row: &Row| row.cells.iter().take_while(|cell| cell.is_empty()).count();
        for (i, pair) in first.windows(2).enumerate() {
            let margin = margin(&pair[1]);
            if let Some(labels) = self.labels(&pair[0], &pair[1], margin) {
                self.skip_titles(&first[..i]);
                return self.matrix(&pair[0], labels, margin, sheet.rows().skip(i + 1));
            }
        }
        for (i, row) in first.iter().enumerate() {
            let is_sentence =
                row.cells.iter().any(|cell| self.topology.knows(cell) || is_amount(cell));
            match Columns::named(row).filter(|_| !is_sentence) {
                Some(Ok(columns)) => {
                    self.skip_titles(&first[..i]);
                    self.unit = columns.describe(row, &mut self.notes).or(self.unit.take());
                    let rows = sheet.rows().skip(i + 1).filter(|other| other.cells != row.cells);
                    return self.list(&columns, rows);
                }
                // Unless it is as wide as the next row, it is a title that happens to have the words.
                Some(Err(doubt))
                    if first.get(i + 1).is_some_and(|next| next.cells.len() == row.cells.len()) =>
                {
                    return Err(self.error(row, doubt));
                }
                _ => {}
            }
        }
        let is_data = |row: &Row| {
            let cells = &row.cells[margin(row)..row.width()];
            cells.iter().take(2).any(|cell| self.topology.knows(cell))
                || (cells.len() == 3 && is_amount(&cells[2]))
                || cells.iter().all(|cell| is_amount(cell))
        };
        let start = first.iter().position(is_data).unwrap_or(0);
        self.skip_titles(&first[..start]);

        let margin = first[start..].iter().map(margin).min().unwrap_or(0);
        self.list(&Columns::plain(margin), sheet.rows().skip(start))
    }

    fn list(&mut self, columns: &Columns, rows: impl Iterator<Item = Row>) -> Result<()> {
        let Columns { from, to, amount, unit, width } = *columns;
        for row in rows {
            if row.width() > width || [from, to, amount].iter().any(|c| row.cell(*c).is_empty()) {
                let hint = match row.cells.iter().all(|cell| is_void(cell) || is_amount(cell)) {
                    true => "; rows of bare numbers need a hosts file (`--hosts`)",
                    false if row.width() > width => "; quote a cell that holds the separator",
                    false => "",
                };
                let found = listed(&row.cells[..row.width()]);
                let cause =
                    format!("expected a source, a destination and an amount, found {found}");
                return Err(self.error(&row, cause + hint));
            }
            let amount = [row.cell(amount), unit.map_or("", |unit| row.cell(unit))].concat();
            self.add(&row, self.node(&row, from)?, self.node(&row, to)?, &amount)?;
        }
        Ok(())
    }

    /// The column of the first label, if `header` and `next` start a matrix.
    fn labels(&self, header: &Row, next: &Row, margin: usize) -> Option<usize> {
        let is_node = |cell: &String| self.topology.knows(cell);
        let amounts = &next.cells[margin + 1..];
        // Where white space separates, the corner can be missing, or be several words.
        let first = match header.cells.len() == next.cells.len() {
            true => Some(margin + 1).filter(|_| !is_node(&header.cells[margin])),
            false => header.cells.iter().position(is_node),
        }?;
        let labels = header.cells.get(first..header.width())?;
        let known = labels.iter().filter(|cell| is_node(cell)).count();
        let numbers = amounts.iter().filter(|cell| is_void(cell) || is_amount(cell)).count();
        let like_a_list = amounts.first().is_none_or(|cell| is_node(cell) && !is_amount(cell));
        let square = labels.len() >= 2 && labels.len() <= amounts.len() + 1;
        let mostly = 2 * known >= labels.len() && 2 * numbers > amounts.len();
        (square && mostly && !like_a_list).then_some(first)
    }

    /// Rows are sources and columns destinations.
    fn matrix(
        &mut self,
        header: &Row,
        first: usize,
        margin: usize,
        rows: impl Iterator<Item = Row>,
    ) -> Result<()> {
        self.unit = unit_in(&header.cells[..first].join(" ")).or(self.unit.take());
        let targets = (first..header.width()).map(|column| self.node(header, column));
        let targets = targets.collect::<Result<Vec<u32>>>()?;
        let mut unread: FxHashSet<u32> = targets.iter().copied().collect();
        if unread.len() < targets.len() {
            return Err(self.error(header, "two columns of the matrix have the same node"));
        }
        let end = margin + 1 + targets.len();
        for row in rows {
            let from = self.node(&row, margin)?;
            if row.cells.len() < end || row.width() > end {
                let (found, wanted) = (row.width().saturating_sub(margin + 1), targets.len());
                return Err(self.error(&row, format!("{found} amounts for {wanted} columns")));
            } else if !unread.remove(&from) {
                let name = row.cell(margin);
                return Err(self.error(&row, format!("`{name}` has two rows, or no column")));
            }
            self.amounts(&row, from, &targets, &row.cells[margin + 1..])?;
        }
        let missing = targets.iter().filter(|node| unread.contains(node));
        match listed(missing.map(|node| self.topology.name(*node))) {
            none if none.is_empty() => Ok(()),
            names => Err(self.error(header, format!("the matrix has no row for {names}"))),
        }
    }

    fn amounts(&mut self, row: &Row, from: u32, targets: &[u32], cells: &[String]) -> Result<()> {
        self.gaps +=
            targets.iter().zip(cells).filter(|(to, cell)| **to != from && cell.is_empty()).count();
        let mut given = targets.iter().zip(cells).filter(|(_, cell)| !is_void(cell));
        given.try_for_each(|(&to, cell)| self.add(row, from, to, cell))
    }

    /// The nodes that a hosts file lists, one a line or all on one.
    fn hosts(&mut self, source: &'a Source) -> Result<Vec<u32>> {
        let (mut hosts, mut seen) = (Vec::new(), FxHashSet::default());
        for (i, row) in self.sheet(source).rows().enumerate() {
            let heading = |cell: &String| {
                let words = ["host", "hosts", "node", "nodes", "name"];
                words.contains(&&*cell.to_lowercase()) && !self.topology.knows(cell)
            };
            for name in
                row.cells.iter().filter(|cell| !(cell.is_empty() || i == 0 && heading(cell)))
            {
                let host = self.topology.find(name).map_err(|e| at(source, row.line, e))?;
                if !seen.insert(host) {
                    let cause = Error::input(format!("`{name}` is listed twice"));
                    return Err(at(source, row.line, cause));
                }
                hosts.push(host);
            }
        }
        match hosts.len() {
            0 | 1 => Err(Error::input("a hosts file needs two hosts or more").at(&source.name)),
            _ => Ok(hosts),
        }
    }

    /// Reads the matrix `wanted` (from 1) of a series, each row-major on a line of its own. A
    /// single matrix may also have a line for each source.
    pub fn series(&mut self, hosts: &'a Source, wanted: Option<usize>) -> Result<()> {
        let (hosts, sheet) = (self.hosts(hosts)?, self.sheet(self.source));
        let is_title = |row: &Row| {
            let amounts = row.cells.iter().take(64).filter(|c| is_amount(c)).count();
            // A row of a matrix's length with any number in it is data, whatever else it holds.
            let fits =
                [hosts.len(), hosts.len().saturating_mul(hosts.len())].contains(&row.width());
            2 * amounts <= row.width().min(64) && !(fits && amounts > 0)
        };
        let titles: Vec<Row> = sheet.rows().take(PREAMBLE).take_while(is_title).collect();
        let (n, rows) = (hosts.len(), || sheet.rows().skip(titles.len()));
        self.skip_titles(&titles);
        let spread = rows().take(n + 1).map(|row| row.width()).eq(std::iter::repeat_n(n, n));
        let (lines, width) = if spread { (n, n) } else { (1, n.saturating_mul(n)) };
        let (chosen, mut count) = (wanted.unwrap_or(1), 0);
        for (i, row) in rows().enumerate() {
            if row.width() != width {
                let found = row.width();
                let cause = format!("{found} amounts, but a matrix of {n} hosts has {}", n * n);
                return Err(self.error(&row, cause));
            }
            count = i / lines + 1;
            if count == chosen {
                for (&from, cells) in hosts[i % lines..].iter().zip(row.cells[..width].chunks(n)) {
                    self.amounts(&row, from, &hosts, cells)?;
                }
            }
        }
        if count > 0 && !(1..=count).contains(&chosen) {
            let cause = format!("there is no row {chosen}; the rows are 1 to {count}");
            return Err(Error::input(cause).at(&self.source.name));
        } else if wanted.is_none() && count > 1 {
            self.notes
                .push(format!("this is the first of {count} matrices; `--row` picks another"));
        }
        Ok(())
    }
}
