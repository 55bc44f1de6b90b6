//! Reads the series of YATES: matrices without labels, in the order of a hosts file.

use rustc_hash::FxHashSet;

use super::reader::Reader;
use crate::Source;
use crate::kernel::{Error, Result};
use crate::net::cells::{PREAMBLE, Row, Sheet, located};
use crate::net::quantity::is_amount;

impl<'a> Reader<'a, '_> {
    /// The nodes that a hosts file lists, one a line or all on one.
    fn hosts(&self, source: &Source) -> Result<Vec<u32>> {
        let (mut hosts, mut seen) = (Vec::new(), FxHashSet::default());
        let is_name = |cell: &str| self.topology.knows(cell);
        for (i, row) in Sheet::new(source, &is_name, |row| self.merit(row)).rows().enumerate() {
            let row = row?;
            let heading = |cell: &str| {
                let words = ["host", "hosts", "node", "nodes", "name"];
                i == 0 && words.contains(&&*cell.to_lowercase()) && !is_name(cell)
            };
            for name in row.cells.iter().filter(|cell| !cell.is_empty() && !heading(cell)) {
                let host = self.finder.find(name).map_err(|e| located(source, row.at, e))?;
                if !seen.insert(host) {
                    return Err(located(
                        source,
                        row.at,
                        Error::input(format!("`{name}` is listed twice")),
                    ));
                }
                hosts.push(host);
            }
        }
        match hosts.len() {
            0 | 1 => Err(Error::input("a hosts file needs two hosts or more").at(&source.name)),
            _ => Ok(hosts),
        }
    }

    /// Reads the matrix `wanted` (from 1) or else all, each row-major on a line of its own. A single
    /// matrix may also have a line for each source.
    pub fn yates(
        &mut self,
        sheet: Sheet<'a, '_>,
        hosts: &Source,
        wanted: Option<usize>,
    ) -> Result<()> {
        let hosts = self.hosts(hosts)?;
        let (n, cells) = (hosts.len(), hosts.len().saturating_mul(hosts.len()));
        let is_title = |row: &Row| {
            let amounts = row.cells.iter().take(64).filter(|c| is_amount(c)).count();
            // A row of a matrix's length with any number in it is data, whatever else it holds.
            2 * amounts <= row.width().min(64)
                && !([n, cells].contains(&row.width()) && amounts > 0)
        };
        let titles: Vec<Row> =
            sheet.rows().map_while(Result::ok).take(PREAMBLE).take_while(is_title).collect();
        let rows = || sheet.rows().skip(titles.len());
        self.skip_titles(&titles);
        let widths = rows().map_while(Result::ok).take(n + 1).map(|row| row.width());
        let (lines, width) = if widths.eq(std::iter::repeat_n(n, n)) { (n, n) } else { (1, cells) };
        for (i, row) in rows().enumerate() {
            let (row, number) = (row?, i / lines + 1);
            if row.width() != width {
                let cause =
                    format!("{} amounts, but a matrix of {n} hosts has {cells}", row.width());
                return Err(self.error(row.at, cause));
            }
            self.limits.admit_states(number, "matrices").map_err(|e| e.at(&self.source.name))?;
            self.turn_to(number.to_string());
            if wanted.is_none_or(|wanted| wanted == number) {
                for (place, cell) in row.cells.into_iter().take(width).enumerate() {
                    self.cell(row.at, [hosts[i % lines + place / n], hosts[place % n]], cell)?;
                }
            }
        }
        if self.topology.in_bps {
            self.note("YATES takes 1 Gbps as 2³⁰ bits a second, but here it is 10⁹; write `1Gibps` to match it");
        }
        Ok(())
    }
}
