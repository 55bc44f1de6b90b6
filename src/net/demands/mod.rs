//! How much each node sends to each other node.

mod header;
mod instances;
mod list;
mod matrix;
mod reader;
mod yates;

use dashu_base::Sign;
use dashu_int::IBig;
use dashu_ratio::RBig;

use super::cells::{Sheet, line_of, located};
use super::quantity::{Clue, DecimalMark, Quantity, Unit, clue};
use super::topology::Topology;
use crate::engine::number::cost;
use crate::kernel::{Budget, Error, Result};
use crate::{Limits, Source};
use reader::{Contents, Entry, Reader};

/// What a demand file cannot say for itself.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DemandFormat {
    /// The hosts file of a YATES series, which gives the order of the rows and columns.
    pub hosts: Option<Source>,
    /// Which matrix of a series to take, from 1. The default is the first.
    pub row: Option<usize>,
    /// The decimal mark. The default is the one that the amounts show.
    pub decimal: Option<DecimalMark>,
}

#[derive(Clone)]
pub(super) struct Demand {
    pub from: u32,
    pub to: u32,
    pub amount: RBig,
}

/// At least one positive demand, each between two different nodes, in order of (to, from).
#[derive(Clone)]
pub(super) struct Demands {
    pub list: Vec<Demand>,
    pub total: RBig,
}

impl Demands {
    /// 1 for each ordered pair of distinct endpoints.
    pub fn all_pairs(topology: &Topology, limits: &Limits) -> Result<Self> {
        let ends = &topology.endpoints;
        if ends.len() < 2 {
            return Err(Error::input("the topology has fewer than two endpoints, so no traffic"));
        }
        let count = ends.len().saturating_mul(ends.len() - 1);
        limits.admit_states(count, "demands between all pairs of endpoints")?;
        let pairs = ends.iter().flat_map(|&to| ends.iter().map(move |&from| (from, to)));
        let one = |(from, to)| Demand { from, to, amount: RBig::ONE };
        let mut list = Vec::with_capacity(count);
        list.extend(pairs.filter(|(from, to)| from != to).map(one));
        Ok(Self { list, total: count.into() })
    }

    /// Adds up the demands of each pair. They must be positive, and there must be one.
    pub fn new(mut list: Vec<Demand>, limits: &Limits) -> Result<Self> {
        let total = total(list.iter().map(|demand| &demand.amount), &limits.budget())?;
        list.sort_unstable_by_key(|demand| u64::from(demand.to) << 32 | u64::from(demand.from));
        list.dedup_by(|later, first| {
            let same = (later.from, later.to) == (first.from, first.to);
            if same {
                first.amount += &later.amount;
            }
            same
        });
        Ok(Self { list, total })
    }
}

/// The sum of some amounts. Whole numbers, which most are, are added as such.
fn total<'a>(amounts: impl Iterator<Item = &'a RBig>, budget: &Budget) -> Result<RBig> {
    let (mut whole, mut rest) = (IBig::ZERO, RBig::ZERO);
    for amount in amounts {
        if amount.is_int() {
            whole += amount.numerator();
        } else {
            rest += amount;
            budget.spend(cost(&rest))?;
        }
    }
    Ok(rest + whole)
}

/// One matrix of a series.
pub(super) struct Matrix {
    /// Its time, or its place in the file.
    pub label: Option<String>,
    pub demands: Demands,
}

/// Reads demand files of any form.
pub(super) struct Loader<'a> {
    pub topology: &'a Topology,
    pub format: &'a DemandFormat,
    pub limits: &'a Limits,
    /// Bare numbers are in this unit, and the others are converted to it. If it is not known yet, a
    /// file may set it.
    pub unit: Option<Unit>,
    /// The remarks on the last file.
    pub notes: Vec<String>,
}

impl Loader<'_> {
    /// The matrix of a file that the format picks.
    pub fn one(&mut self, source: &Source) -> Result<Demands> {
        let chosen = self.format.row.unwrap_or(1);
        let mut contents = self.contents(source, Some(chosen))?;
        let count = contents.labels.len().max(1);
        if !(1..=count).contains(&chosen) {
            let cause = format!("there is no row {chosen}; the rows are 1 to {count}");
            return Err(Error::input(cause).at(&source.name));
        } else if self.format.row.is_none() && count > 1 {
            self.notes.push(format!(
                "this is the first of {count} matrices; `--row` picks another, and `--series` takes all"
            ));
        }
        contents.entries.retain(|entry| entry.matrix as usize + 1 == chosen);
        let zero =
            || Error::input("every demand between two different nodes is zero").at(&source.name);
        Ok(self.matrices(source, contents)?.pop().ok_or_else(zero)?.demands)
    }

    /// All the matrices of a file, but for those without any traffic.
    pub fn all(&mut self, source: &Source) -> Result<Vec<Matrix>> {
        let contents = self.contents(source, None)?;
        let count = contents.labels.len().max(1);
        let matrices = self.matrices(source, contents)?;
        if matrices.len() < count {
            self.notes.push(format!(
                "matrices without traffic are left out ({})",
                count - matrices.len()
            ));
        }
        Ok(matrices)
    }

    /// What the file says, with its decimal mark. Matrices other than `wanted` may be left empty.
    fn contents<'s>(&mut self, source: &'s Source, wanted: Option<usize>) -> Result<Contents<'s>> {
        let (topology, limits) = (self.topology, self.limits);
        let (mut contents, by_id) = topology.finding(|finder| {
            let mut reader = Reader::new(source, finder, limits);
            let is_name = |cell: &str| topology.knows(cell);
            if self.format.hosts.is_some() || !reader.instance()? {
                let sheet = Sheet::new(source, &is_name, |row| reader.merit(row));
                match &self.format.hosts {
                    Some(hosts) => reader.yates(sheet, hosts, wanted)?,
                    None => reader.labelled(sheet)?,
                }
            }
            Ok(reader.found)
        })?;
        self.notes = std::mem::take(&mut contents.notes);
        self.notes
            .extend(by_id.then(|| "the nodes are taken by their ids, not their labels".into()));
        let mark = contents.mark.or(self.format.decimal);
        contents.mark = Some(mark.map_or_else(|| decimal_mark(source, &contents.entries), Ok)?);
        let stated = contents.labels.len() + contents.entries.len() + contents.gaps;
        match stated {
            0 => Err(Error::input("there are no demands; a line is `source destination amount`")
                .at(&source.name)),
            _ => Ok(contents),
        }
    }

    fn matrices(&mut self, source: &Source, contents: Contents<'_>) -> Result<Vec<Matrix>> {
        let Contents { entries, labels, unit: heading, mark, gaps, .. } = contents;
        let is_bare =
            |entry: &Entry| entry.amount.ends_with(|c: char| c.is_ascii_digit() || c == '.');
        let implied = self.unit.is_none() && heading.is_none() && !entries.iter().all(is_bare);
        self.unit = self.unit.take().or(heading.clone()).or(Unit::parse("bps").filter(|_| implied));

        let mut lists = vec![Vec::new(); labels.len().max(1)];
        let (mut to_itself, mut assumed) = (0, false);
        for Entry { at, matrix, from, to, amount: text } in entries {
            let quantity = Quantity::parse(&text, mark.unwrap_or(DecimalMark::Point));
            let Quantity { number, unit } = quantity.map_err(|e| located(source, at, e))?;
            if number.is_zero() {
                continue;
            } else if number.sign() == Sign::Negative {
                return Err(located(
                    source,
                    at,
                    Error::input(format!("the demand {text:.40} is negative")),
                ));
            }
            assumed |= implied && unit.is_none();
            let amount = match unit.as_ref().or(heading.as_ref()).zip(self.unit.as_ref()) {
                Some((own, unit)) if own.bps != unit.bps => {
                    number * RBig::from(own.bps) / RBig::from(unit.bps)
                }
                _ => number,
            };
            match from == to {
                true => to_itself += 1,
                false => lists[matrix as usize].push(Demand { from, to, amount }),
            }
        }
        let (mut matrices, mut repeats) = (Vec::new(), 0);
        for (number, list) in lists.into_iter().enumerate().filter(|(_, list)| !list.is_empty()) {
            repeats += list.len();
            let demands = Demands::new(list, self.limits).map_err(|e| e.at(&source.name))?;
            repeats -= demands.list.len();
            matrices.push(Matrix { label: labels.get_index(number).cloned(), demands });
        }
        self.notes
            .extend(assumed.then(|| "amounts without a unit are taken as bits a second".into()));
        let counts = [
            ("empty cells are taken as 0", gaps),
            ("demands from a node to itself are ignored", to_itself),
            ("demands that repeat a pair are added to it", repeats),
        ];
        self.notes
            .extend(counts.iter().filter(|(_, n)| *n > 0).map(|(what, n)| format!("{what} ({n})")));
        Ok(matrices)
    }
}

/// The mark that the amounts show, which is the point if they show none.
fn decimal_mark(source: &Source, entries: &[Entry<'_>]) -> Result<DecimalMark> {
    let showing = |wanted: Clue| entries.iter().find(|entry| clue(&entry.amount) == wanted);
    let [point, comma] = [DecimalMark::Point, DecimalMark::Comma].map(|m| showing(Clue::Only(m)));
    let (entry, cause) = match (point, comma) {
        (Some(_), None) => return Ok(DecimalMark::Point),
        (None, Some(_)) => return Ok(DecimalMark::Comma),
        (Some(Entry { at, amount, .. }), Some(comma)) => {
            let line = line_of(source, *at);
            (comma, format!("has a decimal comma, but `{amount:.40}` on line {line} has a point"))
        }
        (None, None) => match showing(Clue::Ambiguous) {
            Some(entry) => {
                (entry, "is ambiguous; give `--decimal comma` or `--decimal point`".into())
            }
            None => return Ok(DecimalMark::Point),
        },
    };
    Err(located(source, entry.at, Error::input(format!("`{:.40}` {cause}", entry.amount))))
}
