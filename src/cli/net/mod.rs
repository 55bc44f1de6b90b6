//! `pnk net`.

pub(super) mod certify;
mod plots;
pub(super) mod report;
mod series;
pub(super) mod setup;
mod sweep;

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::{Context, Verdict};
use crate::cli::output::is_stream;
use crate::kernel::{Error, ErrorKind, Result};
use crate::net::{Model, Options};
use report::{Outcome, Report, Rows, Style, csv};
use setup::{NetworkArgs, SchemeArgs};
use sweep::SweepArgs;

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
  pnk net examples/networks/abilene.dot --sweep 2 --reroute
  pnk net abfattree:4 --failover 1/16
  pnk net grid:8x8 --pair s1 s64 --scheme walk --loss 1% --metric throughput --certify walk.cert")]
pub(super) struct Args {
    #[command(flatten)]
    network: NetworkArgs,
    #[command(flatten)]
    schemes: SchemeArgs,
    #[command(flatten)]
    sweep: SweepArgs,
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
    /// Look for forwarding loops and black holes
    #[arg(long)]
    loops: bool,
    /// Compare with the least congestion of any routing, from a floating-point linear program
    #[arg(long)]
    optimum: bool,
    /// Plot the figures along the approximants, a series or a sweep, as SVG [default N: 13]
    #[arg(long, value_name = "OUT")]
    plot: Option<PathBuf>,
    /// Draw the topology coloured by load, as SVG
    #[arg(long, value_name = "OUT")]
    map: Option<PathBuf>,
    /// Show exact fractions in place of decimals
    #[arg(long)]
    fractions: bool,
    /// Print CSV: the table of schemes or, with --links, that of links
    #[arg(long)]
    csv: bool,
    /// Have the kernel check the figures, and write the certificate to OUT; with several schemes,
    /// each one's name goes before the extension, and so does the number of a matrix or a sweep's row
    #[arg(long, value_name = "OUT")]
    certify: Option<PathBuf>,
    /// Print the ProbNetKAT program of one scheme, and compute nothing
    #[arg(long, group = "emit", conflicts_with_all = FIGURES)]
    emit_program: bool,
    /// Print the topology as DOT, and compute nothing
    #[arg(long, group = "emit", conflicts_with_all = FIGURES)]
    emit_topology: bool,
}

/// The last approximant of a plot, unless `-n` gives it.
const PLOTTED: u32 = 13;

/// The options that ask for figures.
const FIGURES: [&str; 7] = ["links", "loops", "optimum", "plot", "map", "csv", "certify"];

pub(super) fn run(args: Args, context: &Context) -> Result<Verdict> {
    let output = &args.output;
    output.validate(&args, context)?;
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
    if let Some(sweep) = args.sweep.sweep(output) {
        return sweep::run(&network, &schemes, &sweep, &args, context).map(|()| Verdict::Yes);
    } else if args.network.is_series() {
        return series::run(&network, &schemes, output, context).map(|()| Verdict::Yes);
    }
    let (mut report, n) =
        (Report::new(&network), output.n.or(output.plot.as_ref().map(|_| PLOTTED)));
    if output.optimum {
        report.optimum = Some(network.optimum(context.limits()).map_err(|e| e.at("--optimum"))?);
    }
    for (name, scheme) in &schemes {
        let certificate = output.certify.as_deref().map(|path| beside(path, name, schemes.len()));
        let model = network.model(scheme, context.limits()).map_err(|e| e.at(name))?;
        let outcome = output.measure(&model, name, n, certificate.as_deref(), context);
        report.outcomes.push(outcome.map_err(|e| e.at(name))?);
        report.total = model.total_demand();
        if report.outcomes.len() == schemes.len() {
            // The process is about to end, which frees a large program much faster.
            std::mem::forget(model);
        }
    }
    if let Some(path) = &output.plot {
        context.save(path, report.convergence())?;
    }
    if let Some(path) = &output.map {
        context.save(path, report.maps(context.limits()).map_err(|e| e.at("--map"))?)?;
    }
    let (style, stages) = (output.style(), output.n.is_some());
    let rows = || if output.links { report.links(style) } else { report.figures(style, stages) };
    output.print(
        || report.json(),
        rows,
        || report.in_words(style, stages, output.links),
        context,
    )?;
    Ok(Verdict::Yes)
}

fn emit(key: &str, text: &str, context: &Context) -> Result<Verdict> {
    context.answer(&json!({ key: text }), || text.trim_end()).map(|()| Verdict::Yes)
}

/// `path`, with `name` before its extension if it is one of several and not a device.
pub(super) fn beside(path: &Path, name: &str, among: usize) -> PathBuf {
    match path.extension() {
        _ if among == 1 || is_stream(path) => path.into(),
        Some(extension) => path.with_extension(name).with_added_extension(extension),
        None => path.with_extension(name),
    }
}

impl OutputArgs {
    fn validate(&self, args: &Args, context: &Context) -> Result<()> {
        if self.csv && context.json {
            return Err(Error::input("give `--csv` or `--json`, not both"));
        }
        let misnamed = |path: &&PathBuf| {
            path.extension().is_some_and(|e| {
                ["png", "jpg", "jpeg", "pdf"].iter().any(|other| e.eq_ignore_ascii_case(other))
            })
        };
        if let Some(path) = self.plot.iter().chain(&self.map).find(misnamed) {
            return Err(Error::input("plots are SVG; end the name in `.svg`").at(path.display()));
        }
        let emits = self.emit_program || self.emit_topology;
        if args.network.is_series()
            && (self.map.is_some() || emits || args.sweep.sweep(self).is_some())
        {
            return Err(Error::input(
                "a map, a program and a sweep are for one matrix; `--row` picks one",
            ));
        }
        let needing = [
            ("links", self.links),
            ("optimum", self.optimum),
            ("map", self.map.is_some()),
            ("latency", args.network.latency),
        ];
        match needing.iter().find(|(_, given)| *given && self.metric == Metric::Throughput) {
            Some((option, _)) => Err(Error::input(format!(
                "`--{option}` needs the loads, which `--metric throughput` leaves out"
            ))),
            None => Ok(()),
        }
    }

    /// One model's figures, with the approximants 0 to `n`.
    fn measure(
        &self,
        model: &Model<'_>,
        name: &str,
        n: Option<u32>,
        certificate: Option<&Path>,
        context: &Context,
    ) -> Result<Outcome> {
        let options = Options {
            approximants: n,
            throughput_only: self.metric == Metric::Throughput,
            certify: certificate.is_some(),
        };
        let analysis = model.analyse(&context.engine, &options).inspect_err(|error| {
            if matches!(error.kind(), ErrorKind::Limit(_)) && !options.throughput_only {
                context.remark("note", "`--metric throughput` needs much less work");
            }
        })?;
        let hazards = self.loops.then(|| model.hazards(&context.engine, options.approximants));
        let hazards = hazards.transpose()?;
        if let Some(Err(reason)) = hazards.as_ref().map(|hazards| &hazards.revisits.limit) {
            let text =
                format_args!("{name}: the probability of a revisit was not computed: {reason}");
            context.remark("note", text);
        }
        let mut outcome = Outcome { name: name.into(), analysis, hazards };
        certificate.map_or(Ok(()), |path| certify::save(&outcome, path, context))?;
        outcome.analysis.certificate = None;
        Ok(outcome)
    }

    fn style(&self) -> Style {
        match (self.fractions, self.csv) {
            (true, _) => Style::Fractions,
            (false, true) => Style::Sheet,
            (false, false) => Style::Reading,
        }
    }

    /// Prints the result in whichever form was asked for.
    fn print(
        &self,
        json: impl FnOnce() -> Value,
        rows: impl FnOnce() -> Rows,
        words: impl FnOnce() -> String,
        context: &Context,
    ) -> Result<()> {
        match (context.json, self.csv) {
            (true, _) => context.answer(&json(), String::new),
            (false, true) => context.print_with(|out| out.write_all(&csv(&rows()))),
            (false, false) => context.print(words()),
        }
    }
}
