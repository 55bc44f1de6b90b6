//! The arguments that describe a network and its routing.

use std::path::{Path, PathBuf};

use crate::Source;
use crate::cli::Context;
use crate::kernel::{Error, Prob, Result};
use crate::net::{Backup, DecimalMark, DemandFormat, Failover, Network, Scheme, Topology};
use crate::syntax::parse_number;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Mark {
    Point,
    Comma,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Demands")]
pub(in crate::cli) struct DemandArgs {
    /// A list of `source destination amount`, a matrix, or a file of YATES, SNDlib, REPETITA, TOTEM
    /// or TopoHub. A folder, or a repeat of this option, is a series [default: 1 between all pairs of endpoints]
    #[arg(long, value_name = "FILE")]
    demands: Vec<PathBuf>,
    /// The hosts file of a YATES series
    #[arg(long, value_name = "FILE", requires = "demands")]
    hosts: Option<PathBuf>,
    /// Which matrix of the series to take, from 1
    #[arg(long, value_name = "N", requires = "demands")]
    row: Option<usize>,
    /// The decimal mark, where amounts such as 1,250 leave it open
    #[arg(long, value_name = "MARK", requires = "demands")]
    decimal: Option<Mark>,
    /// The unit of demands that have none, and of the loads, such as Mbps
    #[arg(long)]
    unit: Option<String>,
}

impl DemandArgs {
    /// Whether the demands are in more than one file.
    fn are_many(&self) -> bool {
        self.demands.len() > 1 || self.demands.iter().any(|path| path.is_dir())
    }

    /// Gives the network one matrix.
    pub fn apply(&self, network: &mut Network, context: &Context) -> Result<()> {
        if self.are_many() {
            return Err(Error::input("several demand files are a series, which `pnk net` takes"));
        }
        self.read(network, false, context)
    }

    fn read(&self, network: &mut Network, series: bool, context: &Context) -> Result<()> {
        if let Some(unit) = &self.unit {
            network.set_unit(unit).map_err(|e| e.at("--unit"))?;
        }
        let Some(path) = self.demands.first() else { return Ok(()) };
        let format = DemandFormat {
            hosts: self.hosts.as_deref().map(|hosts| context.read(hosts)).transpose()?,
            row: self.row,
            decimal: self.decimal.map(|mark| match mark {
                Mark::Point => DecimalMark::Point,
                Mark::Comma => DecimalMark::Comma,
            }),
        };
        match (series, self.row) {
            (false, _) => network.read_demands(&context.read(path)?, &format, context.limits()),
            (true, Some(_)) => {
                Err(Error::input("`--row` picks one matrix of one file, and a series takes all"))
            }
            (true, None) => {
                let files =
                    self.demands.iter().map(Source::files_in).collect::<Result<Vec<_>>>()?;
                let sources = files.iter().flatten().map(|file| context.read(file));
                network.read_series(sources, &format, context.limits())
            }
        }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum BackupArg {
    /// No other link
    None,
    /// A link to a neighbour that is no farther from the destination
    Near,
    /// That, or else any link from which the destination can be reached
    Any,
}

/// The weight that is no attribute.
const INVERSE_CAPACITY: &str = "1/capacity";

/// The network of a file or a generator.
pub(in crate::cli) fn load(
    path: &Path,
    weight: Option<&str>,
    context: &Context,
) -> Result<Network> {
    let generator = path.to_str().filter(|text| Topology::is_generator(text) && !path.is_file());
    Ok(Network::new(match (generator, weight) {
        (Some(_), Some(_)) => return Err(Error::input("a generated topology has no weights")),
        (Some(description), None) => Topology::generate(description, context.limits())?,
        (None, _) => Topology::read(&context.read(path)?, weight, context.limits())?,
    }))
}

#[derive(clap::Args)]
pub(super) struct NetworkArgs {
    /// A file (DOT, GML, GraphML, node-link JSON, an edge list, SNDlib, REPETITA or TOTEM, perhaps
    /// gzipped), or one of ring:N, grid:WxH, fattree:K, abfattree:K and diamonds:N
    topology: PathBuf,
    #[command(flatten)]
    demands: DemandArgs,
    /// Send 1 from A to B, in place of a demand file; may be repeated
    #[arg(long, num_args = 2, value_names = ["A", "B"], conflicts_with = "demands")]
    pair: Vec<String>,
    /// Take every matrix of the demand file, each with a row of its own
    #[arg(long, requires = "demands")]
    series: bool,
    /// Make every link drop with probability R, in place of the file's `loss` attributes
    #[arg(long, value_name = "R", allow_hyphen_values = true, help_heading = "Failures")]
    loss: Option<String>,
    /// Drop everything between two switches; may be repeated
    #[arg(long, num_args = 2, value_names = ["A", "B"], help_heading = "Failures")]
    fail: Vec<String>,
    /// The same, from A to B only
    #[arg(long, num_args = 2, value_names = ["A", "B"], help_heading = "Failures")]
    fail_directed: Vec<String>,
    /// Drop everything at a switch, its own demands too; may be repeated
    #[arg(long, value_name = "SWITCH", help_heading = "Failures")]
    fail_node: Vec<String>,
    /// Compute the routes without what has failed [default: routes do not change]
    #[arg(long, help_heading = "Failures")]
    reroute: bool,
    /// Let each switch avoid its links that are down: those that have failed, and at each hop each
    /// other one with probability R
    #[arg(long, value_name = "R", allow_hyphen_values = true, help_heading = "Failures")]
    failover: Option<String>,
    /// What a switch takes when all of the scheme's next hops are down [default: any]
    #[arg(long, value_name = "LINKS", requires = "failover", help_heading = "Failures")]
    backup: Option<BackupArg>,
    /// The capacity of links to which the file gives none, such as 10Gbps
    #[arg(long, value_name = "RATE", help_heading = "Links")]
    capacity: Option<String>,
    /// Measure distance by this link attribute, by `delay`, or by `1/capacity` [default: the hop count]
    #[arg(long, value_name = "ATTRIBUTE", help_heading = "Links")]
    weight: Option<String>,
    /// Add the mean latency, from the links' delays, lengths or coordinates
    #[arg(long, help_heading = "Links")]
    pub latency: bool,
    /// The delay of links to which the file gives none, such as 2ms
    #[arg(long, value_name = "TIME", requires = "latency", help_heading = "Links")]
    delay: Option<String>,
}

fn pairs(names: &[String]) -> impl Iterator<Item = (&str, &str)> {
    names.chunks_exact(2).map(|pair| (pair[0].as_str(), pair[1].as_str()))
}

impl NetworkArgs {
    pub fn is_series(&self) -> bool {
        self.series || self.demands.are_many()
    }

    pub fn network(&self, context: &Context) -> Result<Network> {
        let attribute = self.weight.as_deref().filter(|weight| *weight != INVERSE_CAPACITY);
        let mut network = load(&self.topology, attribute, context)?;
        let described =
            self.describe(&mut network, context).and_then(|()| self.damage(&mut network, context));
        network.take_notes().iter().for_each(|note| context.remark("note", note));
        described.map(|()| network)
    }

    fn describe(&self, network: &mut Network, context: &Context) -> Result<()> {
        self.demands.read(network, self.is_series(), context)?;
        if !self.pair.is_empty() {
            network
                .set_pairs(&pairs(&self.pair).collect::<Vec<_>>())
                .map_err(|e| e.at("--pair"))?;
        }
        if let Some(capacity) = &self.capacity {
            network.fill_capacities(capacity).map_err(|e| e.at("--capacity"))?;
        }
        if self.weight.as_deref() == Some(INVERSE_CAPACITY) {
            network.weigh_by_inverse_capacity().map_err(|e| e.at("--weight"))?;
        }
        if self.latency {
            network.measure_latency(self.delay.as_deref()).map_err(|e| e.at("--latency"))?;
        }
        Ok(())
    }

    /// Applies the failures, and the ways in which routing reacts to them.
    fn damage(&self, network: &mut Network, context: &Context) -> Result<()> {
        let chance = |text: &str| parse_number(text, context.limits()).and_then(Prob::new);
        if let Some(loss) = &self.loss {
            network.set_loss(&chance(loss).map_err(|e| e.at("--loss"))?);
        }
        for (a, b) in pairs(&self.fail) {
            network.fail(a, b).map_err(|e| e.at("--fail"))?;
        }
        for (a, b) in pairs(&self.fail_directed) {
            network.fail_directed(a, b).map_err(|e| e.at("--fail-directed"))?;
        }
        for switch in &self.fail_node {
            network.fail_switch(switch).map_err(|e| e.at("--fail-node"))?;
        }
        network.set_reroute(self.reroute);
        if let Some(down) = &self.failover {
            let mut failover = Failover::new(chance(down).map_err(|e| e.at("--failover"))?);
            failover.backup = match self.backup {
                Some(BackupArg::None) => Backup::None,
                Some(BackupArg::Near) => Backup::Near,
                Some(BackupArg::Any) | None => Backup::Any,
            };
            network.set_failover(Some(failover));
        }
        Ok(())
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Routing")]
pub(super) struct SchemeArgs {
    /// Any of spf, ecmp, ksp, multi, raecke and walk, or all [default: ecmp, unless --routing is given]
    #[arg(short, long, value_name = "A,B", value_delimiter = ',')]
    scheme: Vec<String>,
    /// A .pnk program that sets `pt` by `sw`, `dst` and `src`; may be repeated
    #[arg(long, value_name = "FILE")]
    routing: Vec<PathBuf>,
    /// The number of paths of ksp and multi [default: 2]
    #[arg(short)]
    k: Option<usize>,
    /// The seed of raecke [default: 0]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// The number of trees of raecke [default: 64]
    #[arg(long, value_name = "T")]
    trees: Option<usize>,
}

impl SchemeArgs {
    /// The schemes, each once, under distinct names.
    pub fn schemes(&self, context: &Context) -> Result<Vec<(String, Scheme)>> {
        let mut chosen = Vec::new();
        for name in &self.scheme {
            match &*name.trim().to_lowercase() {
                "all" => chosen.extend(Scheme::ALL),
                _ => chosen.push(name.parse()?),
            }
        }
        if chosen.is_empty() && self.routing.is_empty() {
            chosen.push(Scheme::Ecmp);
        }
        let paths = chosen.iter().any(|s| matches!(s, Scheme::Ksp { .. } | Scheme::Multi { .. }));
        let trees = chosen.iter().any(|s| matches!(s, Scheme::Raecke { .. }));
        for (option, unused) in [
            ("-k", self.k.is_some() && !paths),
            ("--seed", self.seed.is_some() && !trees),
            ("--trees", self.trees.is_some() && !trees),
        ] {
            if unused {
                context.remark("note", format_args!("none of these schemes uses `{option}`"));
            }
        }
        let mut named = Vec::<(String, Scheme)>::new();
        for mut scheme in chosen {
            match &mut scheme {
                Scheme::Ksp { k } | Scheme::Multi { k } => *k = self.k.unwrap_or(*k),
                Scheme::Raecke { seed, trees } => {
                    (*seed, *trees) = (self.seed.unwrap_or(*seed), self.trees.unwrap_or(*trees));
                }
                _ => {}
            }
            if named.iter().all(|(_, earlier)| *earlier != scheme) {
                named.push((scheme.name().into(), scheme));
            }
        }
        for path in &self.routing {
            let (whole, names) = context.program_and_names(&context.read(path)?)?;
            // A whole network, such as `--emit-program` prints, gives its `p`.
            let p = names
                .get("p")
                .filter(|_| whole.has_star() && whole.has_dup())
                .cloned()
                .unwrap_or(whole);
            let mut name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            while named.iter().any(|(earlier, _)| *earlier == name) {
                name.push('\'');
            }
            named.push((name, Scheme::Custom(p)));
        }
        Ok(named)
    }
}
