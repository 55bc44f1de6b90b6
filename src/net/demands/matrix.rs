//! Reads a matrix of demands whose columns have labels.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::header::{End, first_end, is_total, unit_in};
use super::list::is_void;
use super::reader::Reader;
use crate::kernel::Result;
use crate::net::cells::{Row, Sheet};
use crate::net::quantity::is_amount;
use crate::net::topology::listed;

/// Where the parts of a matrix are.
struct Shape {
    /// The column of the header's first label.
    labels: usize,
    /// The column of the rows' labels. Without one, the rows are in the order of the columns.
    names: Option<usize>,
}

impl<'a> Reader<'a, '_> {
    /// Reads a matrix, if one of the `first` rows is its header.
    pub fn matrix(&mut self, sheet: Sheet<'a, '_>, first: &[Row<'a>]) -> Result<bool> {
        for (i, header) in first.iter().enumerate() {
            // pandas prints what the rows stand for on a line of its own, under the header.
            let axis = first.get(i + 1).filter(|row| row.width() == 1 && self.merit(row) == 0);
            let Some(next) = first.get(i + 1 + axis.iter().len()) else { break };
            let Some(shape) = self.shape(header, next)? else {
                match self.merit(header) >= 3 && self.merit(header) == header.width() {
                    true => break,
                    false => continue,
                }
            };
            self.skip_titles(&first[..i]);
            let corner = header.cells[..shape.labels].join(" ");
            self.found.unit = unit_in(&corner).or(self.found.unit.take());
            // A lone word over the labels says what the columns are, and so what the rows are not.
            let over =
                first[..i].last().filter(|row| row.margin() > 0 && row.margin() + 1 == row.width());
            let headings = [
                (axis.map(Row::words), End::Target),
                (Some(corner), End::Target),
                (over.map(Row::words), End::Source),
            ];
            let telling = headings
                .into_iter()
                .find_map(|(text, turns)| Some((first_end(text.as_ref()?)? == turns, text?)));
            let transposed = telling.as_ref().is_some_and(|(turned, _)| *turned);
            if let Some((true, heading)) = telling {
                self.note(format!(
                    "`{heading:.40}` makes the rows destinations and the columns sources"
                ));
            }
            let rows =
                sheet.rows().skip_while(|row| row.as_ref().is_ok_and(|row| row.at < next.at));
            return self.rows(header, &shape, transposed, rows).map(|()| true);
        }
        Ok(false)
    }

    fn is_sum(&self, label: &str) -> bool {
        is_total(label) && !self.topology.knows(label)
    }

    /// The shape, if `header` and `next` start a matrix.
    fn shape(&self, header: &Row<'_>, next: &Row<'_>) -> Result<Option<Shape>> {
        let is_node = |cell: &Cow<str>| self.topology.knows(cell);
        let is_cell = |cell: &Cow<str>| is_void(cell) || is_amount(cell);
        let (margin, same_width) = (next.margin(), header.cells.len() == next.cells.len());
        let only_nodes = header.width() >= 2 && header.cells[..header.width()].iter().all(is_node);
        let worded = header.cells[..header.width()].iter().all(|cell| !is_amount(cell));
        if same_width && only_nodes && worded && next.cells.iter().all(is_cell) {
            return Ok(Some(Shape { labels: 0, names: None }));
        }
        // Where white space separates, the corner can be missing, or be several words.
        let first = match same_width {
            true => Some(margin + 1).filter(|_| !is_node(&header.cells[margin])),
            false => header.cells.iter().position(is_node),
        };
        let Some(labels) = first.and_then(|first| header.cells.get(first..header.width())) else {
            return Ok(None);
        };
        let amounts = &next.cells[margin + 1..];
        let known = labels.iter().filter(|cell| is_node(cell) || self.is_sum(cell)).count();
        // Numbers are labels only if they could not be the nodes and the amount of a list.
        let numeric = labels.iter().any(|cell| is_amount(cell) && !is_node(cell))
            || labels.iter().all(|cell| is_amount(cell));
        let is_matrix = labels.iter().any(is_node)
            && (labels.len() >= 2 || (same_width && !numeric))
            && labels.len() <= amounts.len() + 1
            && if numeric {
                known == labels.len() && is_node(&next.cells[margin])
            } else {
                2 * known >= labels.len()
            }
            && 2 * amounts.iter().filter(|cell| is_cell(cell)).count() > amounts.len()
            && (!is_node(&amounts[0]) || is_amount(&amounts[0]));
        if is_matrix && numeric && same_width && labels.len() == 3 && is_amount(header.cell(margin))
        {
            let cause = "this could be a matrix or a numbered list; leave a matrix's corner empty, \
                         and give a list the header `id src dst demand`";
            return Err(self.error(header.at, cause));
        }
        Ok(first.filter(|_| is_matrix).map(|labels| Shape { labels, names: Some(margin) }))
    }

    /// The rows are sources and the columns destinations, unless the matrix is `transposed`.
    fn rows(
        &mut self,
        header: &Row<'_>,
        shape: &Shape,
        transposed: bool,
        rows: impl Iterator<Item = Result<Row<'a>>>,
    ) -> Result<()> {
        let labels = &header.cells[shape.labels..header.width()];
        let column = |label: &Cow<str>| {
            (!self.is_sum(label)).then(|| self.node(header.at, label)).transpose()
        };
        let columns = labels.iter().map(column).collect::<Result<Vec<Option<u32>>>>()?;
        let nodes: Vec<u32> = columns.iter().flatten().copied().collect();
        if nodes.iter().collect::<FxHashSet<_>>().len() < nodes.len() {
            return Err(self.error(header.at, "two columns of the matrix have the same node"));
        }
        let (start, mut seen) = (shape.names.map_or(0, |names| names + 1), FxHashSet::default());
        let mut has_sums = nodes.len() < columns.len();
        for row in rows {
            let row = row?;
            let node = match shape.names.map(|names| row.cell(names)) {
                Some(name) if self.is_sum(name) => {
                    has_sums = true;
                    continue;
                }
                Some(name) => self.node(row.at, name)?,
                None => {
                    *nodes.get(seen.len()).ok_or_else(|| self.unlabelled(row.at, nodes.len()))?
                }
            };
            if row.cells.len() < start + columns.len() || row.width() > start + columns.len() {
                let (found, wanted) = (row.width().saturating_sub(start), columns.len());
                return Err(self.error(row.at, format!("{found} amounts for {wanted} columns")));
            } else if !seen.insert(node) {
                return Err(
                    self.error(row.at, format!("`{}` has two rows", self.topology.name(node)))
                );
            }
            let cells = columns.iter().zip(row.cells.into_iter().skip(start));
            for (other, cell) in cells.filter_map(|(other, cell)| Some(((*other)?, cell))) {
                self.cell(row.at, if transposed { [other, node] } else { [node, other] }, cell)?;
            }
        }
        let missing =
            listed(nodes.iter().filter(|n| !seen.contains(n)).map(|n| self.topology.name(*n)));
        match (shape.names, missing.is_empty()) {
            (None, false) => return Err(self.unlabelled(header.at, nodes.len())),
            (None, true) => {
                self.note("the rows have no labels, and are taken in the order of the columns")
            }
            (_, false) => self.note(format!("the matrix has no row for {missing}")),
            (_, true) => {}
        }
        if has_sums {
            self.note("the matrix's totals are left out");
        }
        Ok(())
    }

    fn unlabelled(&self, at: usize, columns: usize) -> crate::Error {
        self.error(
            at,
            format!("a matrix of {columns} columns needs as many rows, or a label on each"),
        )
    }

    /// Adds the demand in one cell of a matrix, if it has one.
    pub fn cell(&mut self, at: usize, ends: [u32; 2], cell: Cow<'a, str>) -> Result<()> {
        self.found.gaps += usize::from(ends[0] != ends[1] && cell.is_empty());
        if is_void(&cell) { Ok(()) } else { self.add(at, ends, cell) }
    }
}
