//! A network under one scheme, as the program `demand; in; (p; t)*; p; out`.
//!
//! There the `p` that forwards and the `p` that delivers flip separate coins, which is harmless if
//! no coin decides between the two. A user's `p` may, and so runs as `demand; in; p; (t; p)*; out`.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::Network;
use super::demands::Demands;
use super::encode::Encoder;
use super::routing::{Repair, Scheme, Tables};
use super::topology::{Link, listed};
use super::vocabulary::Vocabulary;
use crate::Limits;
use crate::engine::number::export;
use crate::kernel::{Error, Kind, Program, Rational, Result, Value};
use crate::syntax::{diagnostic::nearest, print_file};

/// The ProbNetKAT program of a [`Network`] under a [`Scheme`]. Every figure is a query on it.
pub struct Model<'a> {
    pub(super) network: &'a Network,
    pub(super) demands: Cow<'a, Demands>,
    pub(super) words: Vocabulary,
    /// Whether `p` tests `src`, which `demand` then sets.
    pub(super) reads_source: bool,
    pub(super) scheme: Scheme,
    parts: Parts,
    /// The factors of the program after `demand`.
    pub(super) journey: [Program; 4],
    program: Program,
}

#[derive(Clone)]
struct Parts {
    demand: Program,
    p: Program,
    t: Program,
    ingress: Program,
    egress: Program,
}

impl Parts {
    /// The factors after `demand`, and the whole program.
    fn assemble(&self, scheme: &Scheme, limits: &Limits) -> Result<([Program; 4], Program)> {
        let Self { demand, p, t, ingress, egress } = self.clone();
        let mut has_coin = false;
        if let Scheme::Custom(p) = scheme {
            p.visit(|part| has_coin |= matches!(part.kind(), Kind::Choice(_)));
        }
        let journey = match has_coin {
            true => [ingress, p.clone(), Program::seq([t, p]).star(), egress],
            false => [ingress, Program::seq([p.clone(), t]).star(), p, egress],
        };
        let program = Program::seq([demand].into_iter().chain(journey.clone()));
        limits.admit(&program).map(|()| (journey, program))
    }
}

impl Network {
    /// Routes the demands by `scheme`, and builds the program.
    pub fn model(&self, scheme: &Scheme, limits: &Limits) -> Result<Model<'_>> {
        let (demands, dead) = (self.demands(limits)?, self.dead_links());
        let mut encoder = Encoder::new(&self.topology, Vocabulary::new(&self.topology));
        let reads_source = match scheme {
            Scheme::Custom(p) => self.vet(p, &demands, &encoder.words, limits)?,
            _ => false,
        };
        let parts = Parts {
            p: self.route(scheme, &demands, &dead, &mut encoder, limits)?,
            demand: encoder.demand(&demands, reads_source),
            t: encoder.links(&dead),
            ingress: encoder.ingress(&demands, &self.failed),
            egress: encoder.egress(&demands, matches!(scheme, Scheme::Custom(_))),
        };
        let (journey, program) = parts.assemble(scheme, limits)?;
        let (words, scheme) = (encoder.words, scheme.clone());
        Ok(Model { network: self, demands, words, reads_source, scheme, parts, journey, program })
    }

    /// For each link, whether it drops everything.
    pub(super) fn dead_links(&self) -> Vec<bool> {
        self.topology.links.iter().map(Link::is_dead).collect()
    }

    /// The program `p`.
    fn route(
        &self,
        scheme: &Scheme,
        demands: &Demands,
        dead: &[bool],
        encoder: &mut Encoder<'_>,
        limits: &Limits,
    ) -> Result<Program> {
        let failover = self.failover.as_ref();
        if let Scheme::Custom(p) = scheme {
            let cause = "only a built-in scheme can be rerouted or fail over; a routing program is run as it is";
            return if self.reroutes || failover.is_some() {
                Err(Error::input(cause))
            } else {
                Ok(p.clone())
            };
        }
        let remaining =
            (self.reroutes && dead.contains(&true)).then(|| self.topology.without(dead));
        let repair = failover.map(|failover| Repair { failover, dead });
        let tables = Tables::new(
            remaining.as_ref().unwrap_or(&self.topology),
            demands,
            scheme,
            repair,
            limits,
        )?;
        encoder.routing(tables, failover, &limits.budget())
    }

    /// Refuses what cannot be a routing program of this network, and says whether it reads `src`.
    fn vet(
        &self,
        p: &Program,
        demands: &Demands,
        words: &Vocabulary,
        limits: &Limits,
    ) -> Result<bool> {
        limits.admit(p)?;
        if p.has_dup() || p.iterates() {
            return Err(Error::input(
                "a routing program is one step of one switch, so it cannot have `dup`, `*`, `^(n)` \
                 or `while`; the links record the packet and the network repeats the step",
            ));
        }
        let Vocabulary { values, sw, src, dst, pt, .. } = words;
        let switches = &values[..self.topology.switches];
        let in_use = demands.list.iter().flat_map(|demand| [demand.from, demand.to]);
        let ends = self.topology.endpoints.iter().copied().chain(in_use);
        let ends: FxHashSet<&Value> = ends.map(|node| &values[node as usize]).collect();
        let switches: FxHashSet<&Value> = switches.iter().collect();
        let hosts = self.topology.nodes.iter().map(|node| node.port);
        let ports = self.topology.links.iter().map(|link| link.port).chain(hosts).chain([0]);
        let ports: FxHashSet<Value> = ports.map(Value::from).collect();
        let (mut reads_source, mut forwards, mut fault) = (false, false, None);
        p.visit(|part| match part.kind() {
            _ if fault.is_some() => {}
            Kind::Set(field, _) if [&sw.field, &dst.field].contains(&field) => {
                fault =
                    Some(format!("a routing program cannot set `{field}`; it forwards by `pt`"));
            }
            Kind::Set(field, port) if *field == pt.field => {
                forwards = true;
                fault = (!ports.contains(port)).then(|| {
                    format!("no switch has a port {port}; `--emit-topology` shows the ports")
                });
            }
            Kind::Test(field, value) if [&sw.field, &src.field, &dst.field].contains(&field) => {
                reads_source |= *field == src.field;
                let (kind, known) =
                    if *field == sw.field { ("switch", &switches) } else { ("endpoint", &ends) };
                if !known.contains(value) {
                    let names = values.iter().filter(|value| known.contains(value));
                    let names: Vec<String> = names.map(Value::to_string).collect();
                    let hint = match nearest(&value.to_string(), names.iter().map(String::as_str)) {
                        Some(near) => format!("did you mean `{near}`?"),
                        None => format!("there are {}", listed(&names)),
                    };
                    fault = Some(format!("`{field}={value}` names no {kind}; {hint}"));
                }
            }
            _ => {}
        });
        let idle = || {
            (!forwards).then(|| "the routing program never sets `pt`, by which it forwards".into())
        };
        fault.or_else(idle).map_or(Ok(reads_source), |fault| Err(Error::input(fault)))
    }
}

impl Model<'_> {
    /// The models of the matrices that [`Network::read_series`] read, with their labels. They share
    /// this one's routes and links. It is refused at once if all of them would be too much work.
    pub fn series<'m>(
        &'m self,
        limits: &'m Limits,
    ) -> Result<impl ExactSizeIterator<Item = Result<(&'m str, Model<'m>)>>> {
        self.admit_variants(self.network.series.len(), limits)?;
        Ok(self.network.series.iter().map(|(label, demands)| {
            let mut encoder = self.encoder();
            let parts =
                Parts { demand: encoder.demand(demands, self.reads_source), ..self.parts.clone() };
            Ok((label.as_str(), self.variant(demands, parts, encoder, limits)?))
        }))
    }

    /// The model in which just these links are `dead`, and these switches have `failed` too. Its
    /// routes are this one's, unless they react to failures.
    pub(super) fn damaged(
        &self,
        dead: &[bool],
        failed: &[u32],
        limits: &Limits,
    ) -> Result<Model<'_>> {
        let (network, mut encoder, mut parts) = (self.network, self.encoder(), self.parts.clone());
        if network.reroutes || network.failover.is_some() {
            parts.p = network.route(&self.scheme, &self.demands, dead, &mut encoder, limits)?;
        }
        if !failed.is_empty() {
            parts.ingress = encoder.ingress(&self.demands, &[&network.failed, failed].concat());
        }
        parts.t = encoder.links(dead);
        self.variant(&self.demands, parts, encoder, limits)
    }

    /// Refuses to analyse `count` models like this one, if their chains could have more moves in all
    /// than the limit on work allows.
    pub(super) fn admit_variants(&self, count: usize, limits: &Limits) -> Result<()> {
        const STEPS_A_MOVE: usize = 4;
        let topology = &self.network.topology;
        let targets: FxHashSet<u32> = self.demands.list.iter().map(|demand| demand.to).collect();
        let moves = (targets.len() + 8).saturating_mul(topology.links.len() + topology.switches);
        limits.budget().spend(moves.saturating_mul(STEPS_A_MOVE).saturating_mul(count))
    }

    fn encoder(&self) -> Encoder<'_> {
        Encoder::new(&self.network.topology, self.words.clone())
    }

    fn variant<'m>(
        &'m self,
        demands: &'m Demands,
        parts: Parts,
        Encoder { words, .. }: Encoder<'_>,
        limits: &Limits,
    ) -> Result<Model<'m>> {
        let (journey, program) = parts.assemble(&self.scheme, limits)?;
        let (demands, scheme) = (Cow::Borrowed(demands), self.scheme.clone());
        Ok(Model { demands, words, scheme, parts, journey, program, ..*self })
    }

    /// `demand; in; (p; t)*; p; out`, to be run on the default input. A routing program with a coin
    /// gives `demand; in; p; (t; p)*; out`.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The sum of all demands. A load is this times the expected number of crossings.
    pub fn total_demand(&self) -> Rational {
        export(&self.demands.total)
    }

    /// The program as a `.pnk` file, whose comment says how `pnk expect` gives each figure.
    pub fn text(&self) -> String {
        let Parts { demand, p, t, ingress, egress } = &self.parts;
        let definitions =
            [("demand", demand), ("p", p), ("t", t), ("in", ingress), ("out", egress)];
        self.comment() + "\n" + &print_file(&definitions, &self.program)
    }

    fn comment(&self) -> String {
        let (topology, values) = (&self.network.topology, &self.words.values);
        let scheme = match &self.scheme {
            Scheme::Ksp { k } | Scheme::Multi { k } => format!(" with k = {k}"),
            Scheme::Raecke { seed, trees } => format!(" with {trees} trees from the seed {seed}"),
            _ => String::new(),
        };
        let (name, switches, links) = (self.scheme.name(), topology.switches, topology.links.len());
        let unit = self.network.unit().map(|unit| format!(" {unit}")).unwrap_or_default();
        let mut lines = vec![
            format!("Routing by {name}{scheme}, on {switches} switches and {links} links."),
            "`demand` draws one packet. `p` sends it to a port, or to port 0 to deliver it. `t` takes".into(),
            "it over the link on that port, and records it at both ends.".into(),
        ];
        if !matches!(self.scheme, Scheme::Custom(_)) {
            lines.push(
                "`p` is right only for the packets that `demand` can bring to each switch.".into(),
            );
        }
        if let Some(failover) = &self.network.failover {
            let down = &failover.down;
            lines.push(format!("Its weights are those of failover, where each link is down with probability {down}."));
        }
        if matches!(self.scheme, Scheme::Ksp { .. } | Scheme::Raecke { .. }) {
            lines.push("`path` labels what is left of the path that was drawn at ingress.".into());
        }
        lines.extend([
            String::new(),
            format!(
                "The total demand is D = {}{unit}. With `pnk expect FILE -q QUERY`:",
                self.demands.total
            ),
            "  throughput  is  size".into(),
            "  mean_hops   is  'crossings(pt!=0, pt=0)' / throughput".into(),
        ]);
        if let Some(link) = topology.links.first() {
            let (from, to) = (&values[link.from as usize], &values[link.to as usize]);
            let start = format!("sw={from}; pt={}", link.port);
            lines.extend([
                format!("and for the link from {from} to {to}:"),
                format!("  load        is  'crossings({start}, sw={to})' * D"),
                format!("  offered     is  'count({start})' * D, with the last `; out` removed"),
            ]);
        }
        let renamed =
            topology.nodes.iter().zip(values.iter()).filter(|(n, v)| n.name != v.to_string());
        let renamed: Vec<_> =
            renamed.map(|(node, value)| format!("{value} is {}", node.name)).collect();
        lines.extend((!renamed.is_empty()).then(String::new).into_iter().chain(renamed));
        lines.iter().map(|line| format!("// {line}").trim_end().to_owned() + "\n").collect()
    }
}
