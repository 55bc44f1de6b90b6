//! The arguments that describe a network and its routing.

use std::path::{Path, PathBuf};

use crate::cli::Context;
use crate::kernel::{Error, Prob, Result};
use crate::net::{DecimalMark, DemandFormat, Network, Scheme, Topology};
use crate::syntax::parse_number;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Mark {
    Point,
    Comma,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Demands")]
pub(in crate::cli) struct DemandArgs {
    /// A list of `source destination amount`, a matrix with labels, or a YATES series
    /// [default: 1 between all pairs of endpoints]
    #[arg(long, value_name = "FILE")]
    demands: Option<PathBuf>,
    /// The hosts file of a YATES series
    #[arg(long, value_name = "FILE", requires = "demands")]
    hosts: Option<PathBuf>,
    /// Which matrix of the series to take, from 1
    #[arg(long, value_name = "N", requires = "hosts")]
    row: Option<usize>,
    /// The decimal mark, where amounts such as 1,250 leave it open
    #[arg(long, value_name = "MARK", requires = "demands")]
    decimal: Option<Mark>,
    /// The unit of demands that have none, and of the loads, such as Mbps
    #[arg(long)]
    unit: Option<String>,
}

impl DemandArgs {
    pub fn apply(&self, network: &mut Network, context: &Context) -> Result<()> {
        if let Some(unit) = &self.unit {
            network.set_unit(unit).map_err(|e| e.at("--unit"))?;
        }
        let Some(path) = &self.demands else { return Ok(()) };
        let format = DemandFormat {
            hosts: self.hosts.as_deref().map(|hosts| context.read(hosts)).transpose()?,
            row: self.row,
            decimal: self.decimal.map(|mark| match mark {
                Mark::Point => DecimalMark::Point,
                Mark::Comma => DecimalMark::Comma,
            }),
        };
        network.read_demands(&context.read(path)?, &format, context.limits())
    }
}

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
    /// A DOT, GML or GraphML file, or one of ring:N, grid:WxH, fattree:K and diamonds:N
    topology: PathBuf,
    #[command(flatten)]
    demands: DemandArgs,
    /// Send 1 from A to B, in place of a demand file; may be repeated
    #[arg(long, num_args = 2, value_names = ["A", "B"], conflicts_with = "demands")]
    pair: Vec<String>,
    /// Make every link drop with probability R, in place of the file's `loss` attributes
    #[arg(long, value_name = "R", allow_hyphen_values = true, help_heading = "Links")]
    loss: Option<String>,
    /// Drop everything between two switches; routes are not recomputed; may be repeated
    #[arg(long, num_args = 2, value_names = ["A", "B"], help_heading = "Links")]
    fail: Vec<String>,
    /// The same, from A to B only
    #[arg(long, num_args = 2, value_names = ["A", "B"], help_heading = "Links")]
    fail_directed: Vec<String>,
    /// The capacity of links to which the file gives none, such as 10Gbps
    #[arg(long, value_name = "RATE", help_heading = "Links")]
    capacity: Option<String>,
    /// Measure distance by this link attribute [default: the hop count]
    #[arg(long, value_name = "ATTRIBUTE", help_heading = "Links")]
    weight: Option<String>,
}

fn pairs(names: &[String]) -> impl Iterator<Item = (&str, &str)> {
    names.chunks_exact(2).map(|pair| (pair[0].as_str(), pair[1].as_str()))
}

impl NetworkArgs {
    pub fn network(&self, context: &Context) -> Result<Network> {
        let mut network = load(&self.topology, self.weight.as_deref(), context)?;
        let described = self.describe(&mut network, context);
        network.take_notes().iter().for_each(|note| context.remark("note", note));
        described.map(|()| network)
    }

    fn describe(&self, network: &mut Network, context: &Context) -> Result<()> {
        self.demands.apply(network, context)?;
        if !self.pair.is_empty() {
            network
                .set_pairs(&pairs(&self.pair).collect::<Vec<_>>())
                .map_err(|e| e.at("--pair"))?;
        }
        if let Some(loss) = &self.loss {
            let loss = parse_number(loss, context.limits()).and_then(Prob::new);
            network.set_loss(&loss.map_err(|e| e.at("--loss"))?);
        }
        for (a, b) in pairs(&self.fail) {
            network.fail(a, b).map_err(|e| e.at("--fail"))?;
        }
        for (a, b) in pairs(&self.fail_directed) {
            network.fail_directed(a, b).map_err(|e| e.at("--fail-directed"))?;
        }
        let capacity = self.capacity.as_ref();
        capacity.map_or(Ok(()), |c| network.fill_capacities(c).map_err(|e| e.at("--capacity")))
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
