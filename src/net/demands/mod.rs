//! How much each node sends to each other node.

mod cells;
mod forms;
mod header;

use dashu_ratio::RBig;

use super::quantity::{Clue, DecimalMark, Quantity, Unit, clue};
use super::topology::Topology;
use crate::engine::number::cost;
use crate::kernel::{Error, Result};
use crate::{Limits, Source};
use forms::{Entry, Reader, at};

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

/// At least one positive demand, each between two different nodes, in order of (from, to).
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
        let pairs = ends.iter().flat_map(|&from| ends.iter().map(move |&to| (from, to)));
        let one = |(from, to)| Demand { from, to, amount: RBig::ONE };
        let list = pairs.filter(|(from, to)| from != to).map(one).collect();
        Ok(Self { list, total: count.into() })
    }

    /// Adds up the demands of each pair. They must be positive, and there must be one.
    pub fn new(mut list: Vec<Demand>, limits: &Limits) -> Result<Self> {
        let (budget, mut total) = (limits.budget(), RBig::ZERO);
        for demand in &list {
            total += &demand.amount;
            budget.spend(cost(&total))?;
        }
        list.sort_by_key(|demand| (demand.from, demand.to));
        list.dedup_by(|later, first| {
            let same = (later.from, later.to) == (first.from, first.to);
            if same {
                first.amount += &later.amount;
            }
            same
        });
        Ok(Self { list, total })
    }

    /// Reads any form of demand file. Bare numbers are in `unit`, and the others are converted to
    /// it. If it is not known yet, the file may set it.
    pub fn read(
        source: &Source,
        format: &DemandFormat,
        topology: &Topology,
        unit: &mut Option<Unit>,
        notes: &mut Vec<String>,
        limits: &Limits,
    ) -> Result<Self> {
        let refusal = |cause: &str| Error::input(cause).at(&source.name);
        let mut reader = Reader::new(source, topology, limits);
        match (&format.hosts, format.row) {
            (Some(hosts), row) => reader.series(hosts, row)?,
            (None, Some(_)) => return Err(refusal("only a series with a hosts file has rows")),
            (None, None) => reader.labelled()?,
        }
        let Reader { entries, unit: heading, gaps, notes: mut remarks, .. } = reader;
        let mark = format.decimal.map_or_else(|| decimal_mark(source, &entries), Ok)?;
        let mut amounts = Vec::new();
        for Entry { line, amount, .. } in &entries {
            let quantity = Quantity::parse(amount, mark).map_err(|e| at(source, *line, e))?;
            if quantity.number < RBig::ZERO {
                let cause = Error::input(format!("the demand {amount:.40} is negative"));
                return Err(at(source, *line, cause));
            }
            amounts.push(quantity);
        }

        let bare = |q: &Quantity| q.unit.is_none() && !q.number.is_zero();
        if unit.is_none() && heading.is_none() && amounts.iter().any(|q| q.unit.is_some()) {
            *unit = Unit::parse("bps");
            if amounts.iter().any(bare) {
                remarks.push("amounts without a unit are taken as bits a second".into());
            }
        }
        *unit = unit.take().or(heading.clone());
        let (mut list, mut to_itself) = (Vec::new(), 0);
        for (&Entry { from, to, .. }, quantity) in entries.iter().zip(amounts) {
            let amount = match quantity.unit.as_ref().or(heading.as_ref()).zip(unit.as_ref()) {
                Some((own, unit)) => quantity.number * RBig::from(own.bps) / RBig::from(unit.bps),
                None => quantity.number,
            };
            match amount.is_zero() {
                false if from == to => to_itself += 1,
                false => list.push(Demand { from, to, amount }),
                true => {}
            }
        }
        let given = list.len();
        if entries.is_empty() {
            return Err(refusal("there are no demands; a line is `source destination amount`"));
        } else if given == 0 {
            return Err(refusal("every demand between two different nodes is zero"));
        }
        let demands = Self::new(list, limits).map_err(|e| e.at(&source.name))?;
        if gaps > 0 {
            remarks.push(format!("empty cells are taken as 0 ({gaps})"));
        }
        if to_itself > 0 {
            remarks.push(format!("demands from a node to itself are ignored ({to_itself})"));
        }
        if let repeats @ 1.. = given - demands.list.len() {
            remarks.push(format!("demands that repeat a pair are added to it ({repeats})"));
        }
        notes.extend(remarks.iter().map(|remark| format!("{}: {remark}", source.name)));
        Ok(demands)
    }
}

/// The mark that the amounts show, which is the point if they show none.
fn decimal_mark(source: &Source, entries: &[Entry]) -> Result<DecimalMark> {
    let showing = |wanted: Clue| entries.iter().find(|entry| clue(&entry.amount) == wanted);
    let [point, comma] = [DecimalMark::Point, DecimalMark::Comma].map(|m| showing(Clue::Only(m)));
    let (entry, cause) = match (point, comma) {
        (Some(_), None) => return Ok(DecimalMark::Point),
        (None, Some(_)) => return Ok(DecimalMark::Comma),
        (Some(Entry { line, amount, .. }), Some(comma)) => {
            (comma, format!("has a decimal comma, but `{amount:.40}` on line {line} has a point"))
        }
        (None, None) => match showing(Clue::Ambiguous) {
            Some(entry) => {
                (entry, "is ambiguous; give `--decimal comma` or `--decimal point`".into())
            }
            None => return Ok(DecimalMark::Point),
        },
    };
    Err(at(source, entry.line, Error::input(format!("`{:.40}` {cause}", entry.amount))))
}
