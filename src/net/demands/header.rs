//! What the headings of a demand list say: which column is which, and the unit.

use crate::net::cells::Row;
use crate::net::quantity::Unit;
use crate::net::topology::listed;

const SOURCES: [&str; 6] = ["source", "src", "from", "origin", "ingress", "sender"];
const TARGETS: [&str; 7] = ["destination", "dst", "dest", "to", "target", "egress", "receiver"];
const AMOUNTS: [&str; 10] =
    ["amount", "demand", "traffic", "volume", "rate", "value", "bandwidth", "bw", "load", "flow"];
const TIMES: [&str; 16] = [
    "time",
    "timestamp",
    "datetime",
    "date",
    "t",
    "ts",
    "epoch",
    "period",
    "interval",
    "slot",
    "step",
    "timestep",
    "snapshot",
    "day",
    "hour",
    "month",
];
/// Words that leave a heading's meaning as it is, as in `source node` or `rate in Mbps`.
const FILLERS: [&str; 5] = ["node", "host", "switch", "name", "in"];

/// The columns of a list.
pub(super) struct Columns {
    pub from: usize,
    pub to: usize,
    pub amount: usize,
    /// A column that gives each amount's unit.
    pub unit: Option<usize>,
    /// The columns that together say which matrix of a series a demand is in.
    pub time: Vec<usize>,
    pub width: usize,
}

/// Which end of its demands a row or a column of a matrix stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    Source,
    Target,
}

/// The end that a heading such as `dst\src` names first.
pub(super) fn first_end(heading: &str) -> Option<End> {
    heading.split(|c: char| !c.is_alphanumeric()).find_map(|word| {
        let source = is_one_of(word, &SOURCES).then_some(End::Source);
        source.or(is_one_of(word, &TARGETS).then_some(End::Target))
    })
}

/// Whether a label is that of a spreadsheet's sums.
pub(super) fn is_total(label: &str) -> bool {
    const TOTALS: [&str; 9] =
        ["total", "totals", "subtotal", "sum", "all", "summe", "gesamt", "Σ", "∑"];
    let short = label.len() <= 24 && !label.bytes().any(|byte| byte.is_ascii_digit());
    short && label.split([' ', '_', ':']).any(|word| is_one_of(word, &TOTALS))
}

fn words(heading: &str) -> impl Iterator<Item = &str> {
    heading.split(|c: char| !c.is_alphanumeric() && c != '/').filter(|word| !word.is_empty())
}

/// The unit in a heading such as `demand (Mbps)`.
pub(super) fn unit_in(heading: &str) -> Option<Unit> {
    words(heading).filter(|word| word.len() > 2).find_map(Unit::parse)
}

fn is_one_of(word: &str, names: &[&str]) -> bool {
    names.iter().any(|name| word.eq_ignore_ascii_case(name))
}

/// Whether the heading is one of `names`, but for fillers, a unit, or a remark in brackets.
fn means(heading: &str, names: &[&str]) -> bool {
    let mut words = words(heading.split(['(', '[']).next().unwrap_or_default());
    words.next().is_some_and(|first| is_one_of(first, names))
        && words.all(|word| is_one_of(word, &FILLERS) || unit_in(word).is_some())
}

impl Columns {
    /// Three columns without headings, from `margin` on.
    pub fn plain(margin: usize) -> Self {
        Self {
            from: margin,
            to: margin + 1,
            amount: margin + 2,
            unit: None,
            time: Vec::new(),
            width: margin + 3,
        }
    }

    /// The columns that `row` names: none if it names no source and destination, and the reason
    /// if it leaves one of them in doubt.
    pub fn named(row: &Row<'_>) -> Option<Result<Self, String>> {
        let all = |test: &dyn Fn(usize, &str) -> bool| -> Vec<usize> {
            (0..row.width()).filter(|&column| test(column, row.cell(column))).collect()
        };
        let or = |best: Vec<usize>, others| if best.is_empty() { others } else { best };
        let [from, to] = [&SOURCES[..], &TARGETS].map(|names| {
            let starts = |heading: &str| words(heading).next().is_some_and(|w| is_one_of(w, names));
            or(all(&|_, heading| means(heading, names)), all(&|_, heading| starts(heading)))
        });
        if from.is_empty() || to.is_empty() {
            return None;
        }
        let unit = all(&|_, heading| means(heading, &["unit", "units"])).first().copied();
        let is_time = |heading: &str| {
            let mut words = words(heading.split(['(', '[']).next().unwrap_or_default()).peekable();
            let qualifier =
                |word: &str| is_one_of(word, &["utc", "s", "ms", "id", "index", "stamp"]);
            words.peek().is_some_and(|first| is_one_of(first, &TIMES))
                && words.all(|word| is_one_of(word, &TIMES) || qualifier(word))
        };
        // In three columns, one such as `t` or `month` is the amount.
        let time = all(&|_, heading| is_time(heading) && row.width() > 3);
        // Where white space separates, the unit of `demand (Mbps)` is a cell of its own.
        let is_unit = |column: usize, heading: &str| {
            let follows = column > 0 && means(row.cell(column - 1), &AMOUNTS);
            words(heading).count() == 1 && unit_in(heading).is_some() && !follows
        };
        let spare = |column: usize, heading: &str| {
            !heading.is_empty()
                && !from.contains(&column)
                && !to.contains(&column)
                && unit != Some(column)
                && !time.contains(&column)
        };
        let amount = all(&|column, heading| means(heading, &AMOUNTS) || is_unit(column, heading));
        let one = |columns: &[usize], role: &str, name: &str| match columns {
            [only] => Ok(*only),
            [] => Err(format!("no column is the {role}")),
            _ => Err(format!(
                "the {role} could be any of {}; call that column `{name}`, and no other so",
                listed(columns.iter().map(|column| row.cell(*column)))
            )),
        };
        let columns = || {
            Ok(Self {
                from: one(&from, "source", "src")?,
                to: one(&to, "destination", "dst")?,
                amount: one(&or(amount, all(&spare)), "amount", "demand")?,
                unit,
                time: time.clone(),
                width: row.width(),
            })
        };
        Some(columns())
    }

    /// The unit that `header` gives the amounts, and notes on what else it says.
    pub fn describe(&self, header: &Row<'_>, notes: &mut Vec<String>) -> Option<Unit> {
        let (own, next) = (header.cell(self.amount), header.cell(self.amount + 1));
        let detached = words(next).count() == 1 && unit_in(next).is_some();
        let unit = unit_in(own).or_else(|| unit_in(next).filter(|_| detached));
        if unit.is_none() && own.contains(['(', '[']) {
            notes.push(format!("the heading `{own:.60}` names no known unit, so it gives none"));
        }
        let used = [
            Some(self.from),
            Some(self.to),
            Some(self.amount),
            self.unit,
            detached.then_some(self.amount + 1),
        ];
        let ignored =
            (0..self.width).filter(|c| !used.contains(&Some(*c)) && !self.time.contains(c));
        let ignored =
            listed(ignored.map(|column| header.cell(column)).filter(|cell| !cell.is_empty()));
        notes
            .extend((!ignored.is_empty()).then(|| format!("these columns are ignored: {ignored}")));
        unit
    }
}
