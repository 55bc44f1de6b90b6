//! `pnk net` under every set of a few failures.

use serde_json::{Value, json};

use super::report::{Report, Rows, Style, aligned, headings, object, pruned, summary};
use super::{Args, Metric, OutputArgs, beside};
use crate::cli::Context;
use crate::kernel::Result;
use crate::net::{Element, Network, Scenario, Scheme, Sweep};

/// The rows that a person sees, unless `--top` says otherwise.
const SHOWN: usize = 10;

/// The options that are about one network.
const SINGLE: [&str; 6] = ["n", "links", "loops", "optimum", "map", "emit"];

#[derive(clap::Args)]
#[command(next_help_heading = "Failures")]
pub(super) struct SweepArgs {
    /// Try every set of up to K failed links, and list them worst first
    #[arg(long, value_name = "K", group = "sweeping", conflicts_with_all = SINGLE)]
    sweep: Option<usize>,
    /// The same for failed switches
    #[arg(long, value_name = "K", group = "sweeping", conflicts_with_all = SINGLE)]
    sweep_nodes: Option<usize>,
    /// List only the N worst sets [default: 10, or all with --csv or --json]
    #[arg(long, value_name = "N", requires = "sweeping")]
    top: Option<usize>,
}

impl SweepArgs {
    pub fn sweep(&self, output: &OutputArgs) -> Option<Sweep> {
        let element = if self.sweep.is_some() { Element::Link } else { Element::Switch };
        let throughput_only = output.metric == Metric::Throughput;
        Some(Sweep { element, most: self.sweep.or(self.sweep_nodes)?, throughput_only })
    }
}

/// Each scheme's name and scenarios.
struct Ranking<'a> {
    /// Without any outcome.
    report: Report<'a>,
    schemes: Vec<(&'a str, Vec<Scenario>)>,
    /// How many of each scheme's scenarios are listed.
    top: usize,
}

pub(super) fn run(
    network: &Network,
    schemes: &[(String, Scheme)],
    sweep: &Sweep,
    args: &Args,
    context: &Context,
) -> Result<()> {
    let (output, limits) = (&args.output, context.limits());
    let top = args.sweep.top.unwrap_or(if output.csv || context.json { usize::MAX } else { SHOWN });
    let mut ranking = Ranking { report: Report::new(network), schemes: Vec::new(), top };
    for (name, scheme) in schemes {
        let model = network.model(scheme, limits).map_err(|e| e.at(name))?;
        let scenarios = model.sweep(&context.engine, sweep).map_err(|e| e.at(name))?;
        if let Some(path) = output.certify.as_deref().map(|path| beside(path, name, schemes.len()))
        {
            for (rank, scenario) in listed(&scenarios, top) {
                let path = beside(&path, &rank.to_string(), usize::MAX);
                output.measure(
                    &model.under(scenario, limits)?,
                    name,
                    None,
                    Some(&path),
                    context,
                )?;
            }
        }
        ranking.report.total = model.total_demand();
        ranking.schemes.push((name, scenarios));
    }
    if let Some(path) = &output.plot {
        let lines = ranking
            .schemes
            .iter()
            .map(|(name, all)| (*name, all.iter().map(|s| &s.metrics).collect()));
        context.save(
            path,
            network.charts("sets of failures, worst first", &lines.collect::<Vec<_>>()),
        )?;
    }
    let style = output.style();
    let words = || {
        let things = if sweep.element == Element::Link { "links" } else { "switches" };
        let (count, most) = (ranking.schemes[0].1.len(), sweep.most);
        let tried = format!("{count} sets of failed {things}, up to {most} at once, worst first");
        format!("{}\n{tried}\n\n{}", ranking.report.heading(style), aligned(ranking.rows(style)))
    };
    output.print(|| ranking.json(), || ranking.rows(style), words, context)
}

/// The `top` worst and the one without failures, each with its rank from 1.
fn listed(scenarios: &[Scenario], top: usize) -> impl Iterator<Item = (usize, &Scenario)> {
    (1..)
        .zip(scenarios)
        .filter(move |(rank, s)| *rank <= top || s.links.len() + s.switches.len() == 0)
}

impl Ranking<'_> {
    fn rows(&self, style: Style) -> Rows {
        let links: Vec<_> = self.report.network.topology().links().collect();
        let mut rows = headings(&[
            "scheme",
            "rank",
            "failed",
            "throughput",
            "max_load",
            "max_congestion",
            "busiest",
            "mean_hops",
            "mean_latency_ms",
        ]);
        for (name, scenarios) in &self.schemes {
            rows.extend(listed(scenarios, self.top).map(|(rank, scenario)| {
                let Scenario { metrics, busiest, .. } = scenario;
                let pairs = scenario.links.iter().map(|(a, b)| format!("{a} – {b}"));
                let failed: Vec<String> = pairs.chain(scenario.switches.iter().cloned()).collect();
                vec![
                    (*name).into(),
                    rank.to_string(),
                    if failed.is_empty() { "(none)".into() } else { failed.join("; ") },
                    style.show(&metrics.throughput),
                    style.cell(metrics.max_load.as_ref()),
                    style.cell(metrics.max_congestion.as_ref()),
                    busiest
                        .map(|link| format!("{} → {}", links[link].0, links[link].1))
                        .unwrap_or_default(),
                    style.cell(metrics.mean_hops.as_ref()),
                    style.cell(metrics.mean_latency.as_ref()),
                ]
            }));
        }
        pruned(rows)
    }

    fn json(&self) -> Value {
        let links: Vec<_> = self.report.network.topology().links().collect();
        let scenario = |(rank, scenario): (usize, &Scenario)| {
            let busiest =
                scenario.busiest.map(|link| json!({"from": links[link].0, "to": links[link].1}));
            let mut entries = object([
                ("rank", Some(rank.into())),
                ("failed_links", Some(json!(scenario.links))),
                ("failed_switches", Some(json!(scenario.switches))),
            ]);
            entries.extend(
                summary(&scenario.metrics).into_iter().chain(object([("busiest", busiest)])),
            );
            entries
        };
        let scheme = |(name, all): &(&str, Vec<Scenario>)| {
            let sweep: Value = listed(all, self.top).map(scenario).collect();
            json!({"scheme": name, "sets": all.len(), "sweep": sweep})
        };
        let mut report = self.report.json();
        report["schemes"] = self.schemes.iter().map(scheme).collect();
        report
    }
}
