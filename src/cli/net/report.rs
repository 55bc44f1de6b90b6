//! The figures of several schemes, as tables, CSV and JSON.

use serde_json::{Map, Value, json};

use crate::cli::table::{readable, table};
use crate::kernel::Rational;
use crate::net::plot::{float, rounded};
use crate::net::{Analysis, Detour, Hazards, Metrics, Network};
use crate::syntax::decimal;

/// The figures of one scheme.
pub(in crate::cli) struct Outcome {
    pub name: String,
    pub analysis: Analysis,
    pub hazards: Option<Hazards>,
}

pub(in crate::cli) struct Report<'a> {
    pub network: &'a Network,
    pub total: Rational,
    pub outcomes: Vec<Outcome>,
    /// The least maximum congestion or load of any routing, in floating point.
    pub optimum: Option<f64>,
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

    pub fn cell(self, number: Option<&Rational>) -> String {
        number.map_or_else(String::new, |number| self.show(number))
    }
}

pub(super) type Rows = Vec<Vec<String>>;

/// The rows, less the columns that have nothing under their heading.
pub(super) fn pruned(rows: Rows) -> Rows {
    let used =
        |column: usize| rows.len() == 1 || rows[1..].iter().any(|row| !row[column].is_empty());
    let columns: Vec<usize> = (0..rows[0].len()).filter(|column| used(*column)).collect();
    rows.iter().map(|row| columns.iter().map(|column| row[*column].clone()).collect()).collect()
}

pub(super) fn headings(names: &[&str]) -> Rows {
    vec![names.iter().map(ToString::to_string).collect()]
}

/// Rows for a person, with a dash for a figure that does not exist.
pub(super) fn aligned(mut rows: Rows) -> String {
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

pub(super) fn size(network: &Network) -> String {
    let topology = network.topology();
    format!("{} switches, {} links", topology.switches().len(), topology.links().len())
}

/// The figures that are not of single links, as JSON.
pub(super) fn summary(metrics: &Metrics) -> Map<String, Value> {
    object([
        ("throughput", Some(json!(metrics.throughput))),
        ("max_load", metrics.max_load.as_ref().map(|x| json!(x))),
        ("max_congestion", metrics.max_congestion.as_ref().map(|x| json!(x))),
        ("mean_hops", metrics.max_load.as_ref().map(|_| json!(metrics.mean_hops))),
        ("mean_latency_ms", metrics.mean_latency.as_ref().map(|x| json!(x))),
    ])
}

impl<'a> Report<'a> {
    pub fn new(network: &'a Network) -> Self {
        Self { network, total: Rational::zero(), outcomes: Vec::new(), optimum: None }
    }

    /// Whether every link has a capacity, and the loads were computed.
    pub fn has_capacities(&self) -> bool {
        self.outcomes.iter().all(|outcome| outcome.analysis.limit.max_congestion.is_some())
    }

    /// The figure that the optimum is the least of.
    fn optimised(&self) -> &'static str {
        if self.has_capacities() { "max_congestion" } else { "max_load" }
    }

    /// A limit's figure over the optimum. Only a scheme that delivers everything is comparable.
    fn over_optimum(&self, limit: &Metrics) -> Option<f64> {
        let optimum = self.optimum.filter(|x| *x > 0. && limit.throughput == Rational::one())?;
        Some(float(limit.peak()?) / optimum)
    }

    /// The size of the network and of its traffic.
    pub fn heading(&self, style: Style) -> String {
        let unit = self.network.unit().map(|unit| format!(" {unit}")).unwrap_or_default();
        format!("{}, total demand {}{unit}", size(self.network), style.show(&self.total))
    }

    /// The report for a person.
    pub fn in_words(&self, style: Style, approximants: bool, links: bool) -> String {
        let mut parts = vec![self.heading(style), aligned(self.figures(style, approximants))];
        parts.extend(self.optimum.map(|optimum| {
            let (figure, optimum) = (self.optimised(), rounded(optimum, 6));
            format!(
                "LP optimum without loss: {figure} ≈{optimum} (floating-point, as is over_optimum)"
            )
        }));
        let hazards =
            self.outcomes.iter().filter_map(|o| Some(self.warnings(&o.name, o.hazards.as_ref()?)));
        parts.push(hazards.collect::<Vec<_>>().join("\n"));
        parts.extend(links.then(|| aligned(self.links(style))));
        parts.retain(|part| !part.is_empty());
        parts.join("\n\n")
    }

    /// The first few demands that loop, and that fall in a black hole.
    fn warnings(&self, scheme: &str, Hazards { loops, black_holes, .. }: &Hazards) -> String {
        const SHOWN: usize = 3;
        let list = |what: &str, count: usize, items: &mut dyn Iterator<Item = String>| {
            let more =
                (count > SHOWN).then(|| format!("and {} more, which --json lists", count - SHOWN));
            let lines: String =
                items.take(SHOWN).chain(more).map(|line| format!("\n  {line}")).collect();
            let plural = if count == 1 { "" } else { "s" };
            (count > 0).then(|| format!("{scheme}: {what} for {count} demand{plural}{lines}"))
        };
        let mut routes =
            loops.iter().map(|d| format!("{} to {}: {}", d.from, d.to, d.route.join(" → ")));
        let mut holes = black_holes.iter().map(|(from, to)| format!("{from} to {to}"));
        match (
            list("loops", loops.len(), &mut routes),
            list("a black hole", black_holes.len(), &mut holes),
        ) {
            (None, None) => format!("{scheme}: no loops and no black holes"),
            (loops, holes) => loops.into_iter().chain(holes).collect::<Vec<_>>().join("\n"),
        }
    }

    /// A row for each scheme's limit, after one for each of its approximants if those are wanted.
    pub fn figures(&self, style: Style, approximants: bool) -> Rows {
        pruned(self.all_figures(style, approximants))
    }

    /// The same with every column, even an empty one.
    pub fn all_figures(&self, style: Style, approximants: bool) -> Rows {
        let mut rows = headings(&[
            "scheme",
            "n",
            "throughput",
            "max_load",
            "max_congestion",
            "over_optimum",
            "mean_hops",
            "mean_latency_ms",
            "revisit",
            "undelivered",
        ]);
        for Outcome { name, analysis, hazards } in &self.outcomes {
            let finite = analysis.approximants.iter().enumerate().filter(|_| approximants);
            for (n, metrics) in finite.map(|(n, m)| (Some(n), m)).chain([(None, &analysis.limit)]) {
                let limit = if approximants { "limit" } else { "" };
                let ratio =
                    self.over_optimum(metrics).filter(|_| n.is_none()).map(|x| match style {
                        Style::Sheet => rounded(x, 6),
                        _ => format!("≈{}", rounded(x, 4)),
                    });
                let revisit = hazards.as_ref().map(|hazards| {
                    revisit(hazards, n).map_or("unknown".into(), |chance| style.show(chance))
                });
                rows.push(vec![
                    name.clone(),
                    n.map_or(limit.into(), |n| n.to_string()),
                    style.show(&metrics.throughput),
                    style.cell(metrics.max_load.as_ref()),
                    style.cell(metrics.max_congestion.as_ref()),
                    ratio.unwrap_or_default(),
                    style.cell(metrics.mean_hops.as_ref()),
                    style.cell(metrics.mean_latency.as_ref()),
                    revisit.unwrap_or_default(),
                    style.cell(hazards.as_ref().filter(|_| n.is_none()).map(|h| &h.undelivered)),
                ]);
            }
        }
        rows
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
        let optimum = self.optimum.map(|x| json!({"of": self.optimised(), "float": x}));
        object([
            ("switches", Some(topology.switches().len().into())),
            ("links", Some(topology.links().len().into())),
            ("total_demand", Some(json!(self.total))),
            ("unit", self.network.unit().map(Value::from)),
            ("assumed_units", self.network.assumed_units().map(Value::from)),
            ("optimum", optimum),
            ("schemes", Some(self.outcomes.iter().map(|outcome| self.scheme(outcome)).collect())),
        ])
        .into()
    }

    fn scheme(&self, Outcome { name, analysis, hazards }: &Outcome) -> Value {
        let stage = |n: Option<usize>, metrics: &Metrics, offered: &[Option<Rational>]| {
            let (mut figures, hazards) = (self.metrics(n, metrics, offered), hazards.as_ref());
            figures.extend(object([
                ("revisit", hazards.map(|hazards| json!(revisit(hazards, n)))),
                ("undelivered", hazards.filter(|_| n.is_none()).map(|h| json!(h.undelivered))),
            ]));
            Value::from(figures)
        };
        let approximants = analysis.approximants.iter().enumerate();
        let detour =
            |Detour { from, to, route }: &Detour| json!({"from": from, "to": to, "route": route});
        let hole = |(from, to): &(String, String)| json!({"from": from, "to": to});
        object([
            ("scheme", Some(name.as_str().into())),
            ("limit", Some(stage(None, &analysis.limit, &analysis.offered))),
            ("approximants", Some(approximants.map(|(n, m)| stage(Some(n), m, &[])).collect())),
            ("over_optimum", self.over_optimum(&analysis.limit).map(Value::from)),
            ("loops", hazards.as_ref().map(|h| h.loops.iter().map(detour).collect())),
            ("black_holes", hazards.as_ref().map(|h| h.black_holes.iter().map(hole).collect())),
        ])
        .into()
    }

    fn metrics(
        &self,
        n: Option<usize>,
        metrics: &Metrics,
        offered: &[Option<Rational>],
    ) -> Map<String, Value> {
        let mut figures = object([("n", n.map(Value::from))]);
        figures.extend(summary(metrics));
        if metrics.max_load.is_none() {
            return figures;
        }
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
        figures.insert("links".into(), links.collect());
        figures
    }
}

/// The probability of a revisit in an approximant or in the limit, if it was computed.
fn revisit(hazards: &Hazards, n: Option<usize>) -> Option<&Rational> {
    n.map_or(hazards.revisits.limit.as_ref().ok(), |n| hazards.revisits.approximants.get(n))
}

/// The entries that have a value.
pub(super) fn object<const N: usize>(entries: [(&str, Option<Value>); N]) -> Map<String, Value> {
    entries.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))).collect()
}
