//! The figures of several schemes, as tables, CSV and JSON.

use serde_json::{Map, Value, json};

use crate::cli::table::{readable, table};
use crate::kernel::Rational;
use crate::net::{Analysis, Metrics, Network};
use crate::syntax::decimal;

/// The figures of one scheme.
pub(in crate::cli) struct Outcome {
    pub name: String,
    pub analysis: Analysis,
}

pub(in crate::cli) struct Report<'a> {
    pub network: &'a Network,
    pub total: Rational,
    pub outcomes: Vec<Outcome>,
}

/// How numbers are written.
#[derive(Clone, Copy)]
pub(in crate::cli) enum Style {
    /// Six digits, marked if rounded.
    Reading,
    /// Fifteen digits, for a spreadsheet.
    Sheet,
    Fractions,
}

impl Style {
    pub fn show(self, number: &Rational) -> String {
        match self {
            Self::Reading => readable(number),
            Self::Sheet => decimal(number, 15).replace('≈', ""),
            Self::Fractions => number.to_string(),
        }
    }

    fn cell(self, number: Option<&Rational>) -> String {
        number.map_or_else(String::new, |number| self.show(number))
    }
}

type Rows = Vec<Vec<String>>;

/// The rows, less the columns that have nothing under their heading.
fn pruned(rows: Rows) -> Rows {
    let used =
        |column: usize| rows.len() == 1 || rows[1..].iter().any(|row| !row[column].is_empty());
    let columns: Vec<usize> = (0..rows[0].len()).filter(|column| used(*column)).collect();
    rows.iter().map(|row| columns.iter().map(|column| row[*column].clone()).collect()).collect()
}

fn headings(names: &[&str]) -> Rows {
    vec![names.iter().map(ToString::to_string).collect()]
}

/// Rows for a person, with a dash for a figure that does not exist.
pub(in crate::cli) fn aligned(mut rows: Rows) -> String {
    rows.iter_mut().flatten().filter(|cell| cell.is_empty()).for_each(|cell| cell.push('-'));
    table(&rows)
}

/// Rows as CSV. A cell that a spreadsheet would run as a formula gets a `'` before it.
pub(in crate::cli) fn csv(rows: &Rows) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let inert = |cell: &String| match cell.starts_with(['=', '+', '-', '@', '\t', '\r']) {
        true => format!("'{cell}"),
        false => cell.clone(),
    };
    for row in rows {
        writer.write_record(row.iter().map(inert)).expect("the rows are equally long");
    }
    writer.into_inner().expect("memory takes any text")
}

impl Report<'_> {
    /// One line on the size of the network.
    pub fn heading(&self, style: Style) -> String {
        let topology = self.network.topology();
        let (switches, links) = (topology.switches().len(), topology.links().len());
        let unit = self.network.unit().map(|unit| format!(" {unit}")).unwrap_or_default();
        format!(
            "{switches} switches, {links} links, total demand {}{unit}",
            style.show(&self.total)
        )
    }

    /// A row for each scheme's limit, after one for each of its approximants if those are wanted.
    pub fn figures(&self, style: Style, approximants: bool) -> Rows {
        let mut rows =
            headings(&["scheme", "n", "throughput", "max_load", "max_congestion", "mean_hops"]);
        for Outcome { name, analysis, .. } in &self.outcomes {
            let finite = analysis.approximants.iter().enumerate().filter(|_| approximants);
            let limit = if approximants { "limit" } else { "" };
            let stages =
                finite.map(|(n, m)| (n.to_string(), m)).chain([(limit.into(), &analysis.limit)]);
            rows.extend(stages.map(|(n, metrics)| {
                let Metrics { throughput, max_load, max_congestion, mean_hops, .. } = metrics;
                let others = [max_load, max_congestion, mean_hops].map(|x| style.cell(x.as_ref()));
                [name.clone(), n, style.show(throughput)].into_iter().chain(others).collect()
            }));
        }
        pruned(rows)
    }

    /// A row for each scheme and link, in the limit.
    pub fn links(&self, style: Style) -> Rows {
        let mut rows = headings(&["scheme", "from", "to", "load", "offered", "congestion"]);
        for Outcome { name, analysis: Analysis { limit, offered, .. }, .. } in &self.outcomes {
            rows.extend(self.network.topology().links().enumerate().map(|(i, (from, to))| {
                let offered = offered[i].as_ref().map_or("infinite".into(), |x| style.show(x));
                let (load, congestion) = (&limit.loads[i], limit.congestions[i].as_ref());
                let names = [name, from, to].map(String::from);
                names
                    .into_iter()
                    .chain([style.show(load), offered, style.cell(congestion)])
                    .collect()
            }));
        }
        pruned(rows)
    }

    pub fn json(&self) -> Value {
        let topology = self.network.topology();
        let schemes = self.outcomes.iter().map(|Outcome { name, analysis, .. }| {
            let approximants = analysis.approximants.iter().enumerate();
            let approximants = approximants.map(|(n, metrics)| self.metrics(Some(n), metrics, &[]));
            json!({
                "scheme": name,
                "limit": self.metrics(None, &analysis.limit, &analysis.offered),
                "approximants": approximants.collect::<Vec<_>>(),
            })
        });
        json!({
            "switches": topology.switches().len(),
            "links": topology.links().len(),
            "total_demand": self.total,
            "unit": self.network.unit(),
            "assumed_units": self.network.assumed_units(),
            "schemes": schemes.collect::<Vec<_>>(),
        })
    }

    fn metrics(&self, n: Option<usize>, metrics: &Metrics, offered: &[Option<Rational>]) -> Value {
        let mut figures =
            object([("n", n.map(Value::from)), ("throughput", Some(json!(metrics.throughput)))]);
        let Some(max_load) = &metrics.max_load else { return figures.into() };
        let links = self.network.topology().links().enumerate().map(|(i, (from, to))| {
            object([
                ("from", Some(from.into())),
                ("to", Some(to.into())),
                ("load", Some(json!(metrics.loads[i]))),
                (
                    "offered",
                    offered.get(i).map(|x| x.as_ref().map_or(json!("infinite"), |x| json!(x))),
                ),
                ("congestion", metrics.congestions[i].as_ref().map(|x| json!(x))),
            ])
        });
        figures.extend(object([
            ("max_load", Some(json!(max_load))),
            ("max_congestion", metrics.max_congestion.as_ref().map(|x| json!(x))),
            ("mean_hops", Some(json!(metrics.mean_hops))),
            ("links", Some(links.collect())),
        ]));
        figures.into()
    }
}

/// The entries that have a value.
fn object<const N: usize>(entries: [(&str, Option<Value>); N]) -> Map<String, Value> {
    entries.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))).collect()
}
