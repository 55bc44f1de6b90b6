//! `pnk paper`.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use super::net::report::{Outcome, Report, Style, csv};
use super::net::setup::{DemandArgs, load};
use super::net::{beside, certify};
use super::{Context, Verdict};
use crate::kernel::{Error, Prob, Result};
use crate::net::plot::Figure;
use crate::net::plot::{Shading, charts, maps, matrix};
use crate::net::{Network, Options, Scheme};

/// Redo the experiments of "Cantor Meets Scott", as tables and plots
#[derive(clap::Args)]
#[command(after_help = "\
The built-in Abilene has the topology and demands that SNDlib publishes. The paper used another
traffic matrix, so its loads differ; give its files to get them.

Examples:
  pnk paper
  pnk paper --out figures --topology abilene.dot --demands abilene.dem --unit Mbps")]
pub(super) struct Args {
    /// The folder for the SVG plots and CSV tables
    #[arg(short, long, value_name = "FOLDER", default_value = "paper-figures")]
    out: PathBuf,
    /// The last approximant on Abilene
    #[arg(short, value_name = "N", default_value_t = 13)]
    n: u32,
    /// A topology to take in place of the built-in Abilene
    #[arg(long, value_name = "FILE")]
    topology: Option<PathBuf>,
    #[command(flatten)]
    demands: DemandArgs,
    /// Have the kernel check the figures, and write a certificate for each experiment and scheme;
    /// their names go before the extension of OUT
    #[arg(long, value_name = "OUT")]
    certify: Option<PathBuf>,
}

/// What has been computed. No plot or table is written until all of it has.
struct Results<'a> {
    context: &'a Context,
    certify: Option<&'a Path>,
    files: Vec<(String, Vec<u8>)>,
    sections: Vec<String>,
    json: Map<String, Value>,
}

pub(super) fn run(args: Args, context: &Context) -> Result<Verdict> {
    let mut backbone = match &args.topology {
        Some(path) => load(path, None, context)?,
        None => Network::abilene(),
    };
    args.demands.apply(&mut backbone, context)?;
    let units =
        backbone.assumed_units().map(|units| format!("congestion is load / capacity; {units}"));
    backbone.take_notes().iter().chain(&units).for_each(|note| context.remark("note", note));
    let stem = args.topology.as_ref().and_then(|path| path.file_stem());
    let name = stem.map_or("Abilene".into(), |stem| stem.to_string_lossy());

    let certify = args.certify.as_deref();
    let mut results =
        Results { context, certify, files: Vec::new(), sections: Vec::new(), json: Map::new() };
    results.cycle()?;
    results.backbone(backbone, &name, args.n)?;

    let folder = args.out.display();
    std::fs::create_dir_all(&args.out)
        .map_err(|cause| Error::input(format!("cannot make the folder {folder}: {cause}")))?;
    results.files.iter().try_for_each(|(name, bytes)| context.save(&args.out.join(name), bytes))?;
    let names: Vec<&String> = results.files.iter().map(|(name, _)| name).collect();
    let json = json!({"experiments": results.json, "files": names});
    context.answer(&json, || results.sections.join("\n\n"))?;
    context.remark("note", format_args!("{} plots and tables are in {folder}", names.len()));
    Ok(Verdict::Yes)
}

impl Results<'_> {
    fn measure<'n>(&self, network: &'n Network, schemes: &[Scheme], n: u32) -> Result<Report<'n>> {
        let (mut report, options) = (
            Report::new(network),
            Options {
                approximants: Some(n),
                certify: self.certify.is_some(),
                ..Options::default()
            },
        );
        for scheme in schemes {
            let model = network.model(scheme, self.context.limits())?;
            let analysis =
                model.analyse(&self.context.engine, &options).map_err(|e| e.at(scheme.name()))?;
            report.total = model.total_demand();
            report.outcomes.push(Outcome { name: scheme.name().into(), analysis, hazards: None });
        }
        Ok(report)
    }

    /// Adds the loops of each scheme, which are those of the report in order.
    fn add_loops(&self, report: &mut Report<'_>, schemes: &[Scheme], n: u32) -> Result<()> {
        for (outcome, scheme) in report.outcomes.iter_mut().zip(schemes) {
            let model = report.network.model(scheme, self.context.limits())?;
            outcome.hazards = Some(model.hazards(&self.context.engine, Some(n))?);
        }
        Ok(())
    }

    /// Keeps an experiment's limits for the screen, and all its figures as CSV and JSON.
    fn record(&mut self, stem: &str, heading: &str, report: &Report<'_>) -> Result<()> {
        self.sections
            .push(format!("== {heading}\n{}", report.in_words(Style::Reading, false, false)));
        self.files.push((format!("{stem}.csv"), csv(&report.figures(Style::Sheet, true))));
        self.json.insert(stem.into(), report.json());
        let Some(path) = self.certify else { return Ok(()) };
        report.outcomes.iter().try_for_each(|outcome| {
            let path = beside(path, &format!("{stem}.{}", outcome.name), usize::MAX);
            certify::save(outcome, &path, self.context)
        })
    }

    fn svg(&mut self, stem: &str, svg: String) {
        self.files.push((format!("{stem}.svg"), svg.into()));
    }

    fn chart(&mut self, stem: &str, report: &Report<'_>, figure: Figure, title: &str) {
        self.svg(stem, charts(&[report.chart(figure, title)]));
    }

    fn topology(&mut self, stem: &str, network: &Network, title: String) -> Result<()> {
        let panel = [Shading { title, values: None }];
        maps(network.topology(), &panel, "", self.context.limits()).map(|svg| self.svg(stem, svg))
    }

    /// The overview's example (§2), and the random walk of §9.
    fn cycle(&mut self) -> Result<()> {
        let (mut network, schemes) = (Network::four_cycle(), [Scheme::Spf, Scheme::Ecmp]);
        self.topology("cycle-topology", &network, "The 4-cycle".into())?;
        let report = self.measure(&network, &schemes, 4)?;
        self.record("cycle", "The 4-cycle (§2)", &report)?;
        self.chart("cycle-congestion", &report, Figure::Peak, "4-cycle: congestion");

        let mut walk = self.measure(&network, &[Scheme::Walk], 20)?;
        self.add_loops(&mut walk, &[Scheme::Walk], 20)?;
        self.record("cycle-walk", "A random walk on the 4-cycle (§9)", &walk)?;
        self.chart(
            "cycle-walk",
            &walk,
            Figure::Throughput,
            "4-cycle: a random walk delivers everything",
        );

        network.fail_directed("s1", "s2")?;
        let report = self.measure(&network, &schemes, 4)?;
        self.record("cycle-failure", "The 4-cycle when s1 → s2 fails (§2)", &report)?;
        let title = "4-cycle: throughput when s1 → s2 fails";
        self.chart("cycle-failure", &report, Figure::Throughput, title);
        Ok(())
    }

    /// The case study of §9.
    fn backbone(&mut self, mut network: Network, name: &str, n: u32) -> Result<()> {
        let limits = self.context.limits();
        self.topology("abilene-topology", &network, format!("{name}: topology"))?;
        self.svg("abilene-demands", matrix(&network, &format!("{name}: traffic matrix"), limits)?);

        let mut report = self.measure(&network, &Scheme::ALL, n)?;
        let skipped =
            |cause: &Error| self.context.remark("note", format_args!("no LP optimum: {cause}"));
        report.optimum = network.optimum(limits).inspect_err(skipped).ok();
        self.add_loops(&mut report, &Scheme::ALL, n)?;
        self.record("abilene", &format!("{name} (§9)"), &report)?;
        self.chart("abilene-loops", &report, Figure::Revisit, &format!("{name}: loops"));
        self.convergence("abilene", name, &mut report);
        self.svg("abilene-loads", report.maps(limits)?);

        network.set_loss(&Prob::ratio(1, 10));
        let mut report = self.measure(&network, &Scheme::ALL, n)?;
        self.record("abilene-lossy", &format!("{name} when each link loses 1/10 (§9)"), &report)?;
        self.convergence("abilene-lossy", &format!("{name} with loss 1/10"), &mut report);
        Ok(())
    }

    /// The paper's plots have no random walk, whose figures would flatten the others.
    fn convergence(&mut self, stem: &str, name: &str, report: &mut Report<'_>) {
        report.outcomes.retain(|outcome| outcome.name != Scheme::Walk.name());
        for (figure, what) in [
            (Figure::Peak, "congestion"),
            (Figure::Throughput, "throughput"),
            (Figure::PathLength, "path length"),
        ] {
            let stem = format!("{stem}-{}", what.replace(' ', "-"));
            self.chart(&stem, report, figure, &format!("{name}: {what}"));
        }
    }
}
