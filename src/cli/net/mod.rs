//! `pnk net`.

pub(super) mod report;
pub(super) mod setup;

use std::path::{Path, PathBuf};

use serde_json::json;

use super::{Context, Verdict};
use crate::kernel::{Error, ErrorKind, Rational, Result};
use crate::net::{Network, Options, Scheme};
use report::{Outcome, Report, Style, aligned, csv};
use setup::{NetworkArgs, SchemeArgs};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Metric {
    All,
    Throughput,
}

/// Compare routing schemes on a network: throughput, load and path length, exactly
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  pnk net examples/networks/4cycle.dot --demands examples/networks/4cycle.dem --scheme spf,ecmp
  pnk net examples/networks/abilene.dot --scheme all --loss 0.1 -n 13
  pnk net grid:8x8 --pair s1 s64 --scheme walk --loss 1% --metric throughput --certify walk.cert")]
pub(super) struct Args {
    #[command(flatten)]
    network: NetworkArgs,
    #[command(flatten)]
    schemes: SchemeArgs,
    #[command(flatten)]
    output: OutputArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
struct OutputArgs {
    /// Add the approximants 0 to N; approximant n delivers over at most n links
    #[arg(short, value_name = "N")]
    n: Option<u32>,
    /// Which figures to compute; the throughput alone is much faster
    #[arg(long, default_value = "all")]
    metric: Metric,
    /// Show the figures of each link
    #[arg(long)]
    links: bool,
    /// Show exact fractions in place of decimals
    #[arg(long)]
    fractions: bool,
    /// Print CSV: the table of schemes or, with --links, that of links
    #[arg(long)]
    csv: bool,
    /// Have the kernel check the limit, and write the certificate to OUT; with several schemes,
    /// each one's name goes before the extension
    #[arg(long, value_name = "OUT")]
    certify: Option<PathBuf>,
    /// Print the ProbNetKAT program of one scheme, and compute nothing
    #[arg(long, group = "emit", conflicts_with_all = FIGURES)]
    emit_program: bool,
    /// Print the topology as DOT, and compute nothing
    #[arg(long, group = "emit", conflicts_with_all = FIGURES)]
    emit_topology: bool,
}

/// The options that ask for figures.
const FIGURES: [&str; 3] = ["links", "csv", "certify"];

pub(super) fn run(args: Args, context: &Context) -> Result<Verdict> {
    let output = &args.output;
    output.validate(context)?;
    let schemes = args.schemes.schemes(context)?;
    let network = args.network.network(context)?;
    if output.emit_topology {
        return emit("dot", &network.topology().to_dot(), context);
    } else if output.emit_program {
        let [(name, scheme)] = &schemes[..] else {
            return Err(Error::input("`--emit-program` prints one program; give one scheme"));
        };
        let model = network.model(scheme, context.limits()).map_err(|e| e.at(name))?;
        return emit("program", &model.text(), context);
    }
    if let Some(units) = network.assumed_units().filter(|_| output.metric == Metric::All) {
        context.remark("note", format_args!("congestion is load / capacity; {units}"));
    }
    let mut report = Report { network: &network, total: Rational::zero(), outcomes: Vec::new() };
    for (name, scheme) in &schemes {
        let certificate = output.certify.as_deref().map(|path| beside(path, name, schemes.len()));
        let measured = output.measure(&network, name, scheme, certificate.as_deref(), context);
        let (outcome, total) = measured.map_err(|e| e.at(name))?;
        report.outcomes.push(outcome);
        report.total = total;
    }
    output.print(&report, context).map(|()| Verdict::Yes)
}

fn emit(key: &str, text: &str, context: &Context) -> Result<Verdict> {
    context.answer(&json!({ key: text }), || text.trim_end()).map(|()| Verdict::Yes)
}

/// `path`, with `name` before its extension if it is one of several.
fn beside(path: &Path, name: &str, among: usize) -> PathBuf {
    match path.extension() {
        _ if among == 1 => path.into(),
        Some(extension) => path.with_extension(name).with_added_extension(extension),
        None => path.with_extension(name),
    }
}

impl OutputArgs {
    fn validate(&self, context: &Context) -> Result<()> {
        if self.csv && context.json {
            return Err(Error::input("give `--csv` or `--json`, not both"));
        } else if self.metric == Metric::Throughput && self.links {
            return Err(Error::input(
                "`--links` needs the loads, which `--metric throughput` omits",
            ));
        }
        Ok(())
    }

    /// One scheme's figures, and the total demand.
    fn measure(
        &self,
        network: &Network,
        name: &str,
        scheme: &Scheme,
        certificate: Option<&Path>,
        context: &Context,
    ) -> Result<(Outcome, Rational)> {
        let options = Options {
            approximants: self.n,
            throughput_only: self.metric == Metric::Throughput,
            certify: certificate.is_some(),
        };
        let model = network.model(scheme, context.limits())?;
        let mut analysis = model.analyse(&context.engine, &options).inspect_err(|error| {
            if matches!(error.kind(), ErrorKind::Limit(_)) && !options.throughput_only {
                context.remark("note", "`--metric throughput` needs much less work");
            }
        })?;
        if let Some((certificate, path)) = analysis.certificate.take().zip(certificate) {
            context.save_certificate(&certificate, path)?;
            if analysis.offered.contains(&None) {
                context.remark("note", "it leaves out the offered loads, since some are infinite");
            }
        }
        Ok((Outcome { name: name.into(), analysis }, model.total_demand()))
    }

    fn print(&self, report: &Report<'_>, context: &Context) -> Result<()> {
        let style = match (self.fractions, self.csv) {
            (true, _) => Style::Fractions,
            (false, true) => Style::Sheet,
            (false, false) => Style::Reading,
        };
        let figures = || report.figures(style, self.n.is_some());
        if context.json {
            return context.answer(&report.json(), String::new);
        } else if self.csv {
            let rows = if self.links { report.links(style) } else { figures() };
            return context.print_with(|out| out.write_all(&csv(&rows)));
        }
        let mut parts = vec![report.heading(style), aligned(figures())];
        parts.extend(self.links.then(|| aligned(report.links(style))));
        context.print(parts.join("\n\n"))
    }
}
