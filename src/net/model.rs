//! A network under one scheme, as the program `demand; in; (p; t)*; p; out`.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::Network;
use super::demands::Demands;
use super::encode::Encoder;
use super::routing::{Scheme, Tables};
use super::topology::listed;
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
    scheme: Scheme,
    /// `demand`, `p`, `t`, `in` and `out`.
    parts: [Program; 5],
    /// The factors of the program after `demand`.
    pub(super) journey: [Program; 4],
    program: Program,
}

impl Network {
    /// Routes the demands by `scheme`, and builds the program.
    pub fn model(&self, scheme: &Scheme, limits: &Limits) -> Result<Model<'_>> {
        let (demands, mut encoder) = (self.demands(limits)?, Encoder::new(&self.topology));
        let (p, reads_source) = match scheme {
            Scheme::Custom(p) => (p.clone(), self.vet(p, &demands, &encoder.words, limits)?),
            _ => (encoder.routing(Tables::new(&self.topology, &demands, scheme, limits)?), false),
        };
        let (demand, t) = (encoder.demand(&demands, reads_source), encoder.links());
        let ingress = encoder.ingress(&demands);
        let egress = encoder.egress(&demands, matches!(scheme, Scheme::Custom(_)));
        let hops = Program::seq([p.clone(), t.clone()]).star();
        let journey = [ingress.clone(), hops, p.clone(), egress.clone()];
        let program = Program::seq([demand.clone()].into_iter().chain(journey.clone()));
        limits.admit(&program)?;
        let (parts, scheme) = ([demand, p, t, ingress, egress], scheme.clone());
        let words = encoder.words;
        Ok(Model { network: self, demands, words, reads_source, scheme, parts, journey, program })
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
    /// `demand; in; (p; t)*; p; out`, to be run on the default input.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The sum of all demands. A load is this times the expected number of crossings.
    pub fn total_demand(&self) -> Rational {
        export(&self.demands.total)
    }

    /// The program as a `.pnk` file, whose comment says how `pnk expect` gives each figure.
    pub fn text(&self) -> String {
        let names = ["demand", "p", "t", "in", "out"];
        let definitions: Vec<_> = names.into_iter().zip(&self.parts).collect();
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
