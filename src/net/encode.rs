//! Demands, forwarding tables and links as ProbNetKAT programs (§2, §9).

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::demands::{Demand, Demands};
use super::routing::{Branch, Tables};
use super::topology::Topology;
use super::vocabulary::Vocabulary;
use crate::engine::number::export;
use crate::kernel::{Prob, Program};

/// Makes choices in proportion to amounts, and converts each distinct probability once.
#[derive(Default)]
struct Chooser(FxHashMap<RBig, Prob>);

impl Chooser {
    /// There is a branch, and the amounts are positive.
    fn choose(&mut self, mut branches: Vec<(RBig, Program)>) -> Program {
        if branches.len() == 1 {
            return branches.remove(0).1;
        }
        let total = branches.iter().fold(RBig::ZERO, |total, (amount, _)| total + amount);
        let convert = |share: &RBig| Prob::new(export(share)).expect("a share of a total");
        let weighted = branches.into_iter().map(|(amount, program)| {
            (self.0.entry(amount / &total).or_insert_with_key(convert).clone(), program)
        });
        Program::choose(weighted).expect("the shares sum to 1")
    }
}

pub(super) struct Encoder<'a> {
    topology: &'a Topology,
    pub words: Vocabulary,
    chooser: Chooser,
}

impl<'a> Encoder<'a> {
    pub fn new(topology: &'a Topology) -> Self {
        Self { topology, words: Vocabulary::new(topology), chooser: Chooser::default() }
    }

    /// Draws a source, and then a destination, in proportion to demand.
    pub fn demand(&mut self, demands: &Demands, with_source: bool) -> Program {
        let Self { topology, words, chooser } = self;
        let source = |row: &[Demand]| {
            let sent = row.iter().fold(RBig::ZERO, |sent, demand| sent + &demand.amount);
            let targets = row.iter().map(|d| (d.amount.clone(), words.dst.becomes(d.to))).collect();
            let (from, target) = (row[0].from, chooser.choose(targets));
            let src = with_source.then(|| words.src.becomes(from));
            let sw = words.sw.becomes(topology.switch_of(from));
            (sent, Program::seq(src.into_iter().chain([sw, target])))
        };
        let sources = demands.list.chunk_by(|a, b| a.from == b.from).map(source).collect();
        chooser.choose(sources)
    }

    /// Passes a packet that stands at the switch of a source.
    pub fn ingress(&mut self, demands: &Demands) -> Program {
        let switches = distinct(demands.list.iter().map(|d| self.topology.switch_of(d.from)));
        Program::seq([self.words.pt.is(0), self.words.sw.is_any(switches)])
    }

    /// Passes a packet that is delivered at the switch of its destination: on port 0 or, with
    /// `host_ports`, on the port that the file gives the host, unless a link has that.
    pub fn egress(&mut self, demands: &Demands, host_ports: bool) -> Program {
        let Self { topology, words, .. } = self;
        let arrival = |node: u32| {
            let (switch, port) = (topology.switch_of(node), topology.nodes[node as usize].port);
            let taken = |&(_, link): &(u32, u32)| topology.links[link as usize].port == port;
            let own = host_ports && port != 0 && !topology.out.moves(switch).iter().any(taken);
            let ports = [Some(0), own.then_some(port)].into_iter().flatten();
            let leaves = Program::par(ports.map(|port| words.pt.is(port)));
            Program::seq([words.dst.is(node), words.sw.is(switch), leaves])
        };
        Program::par(distinct(demands.list.iter().map(|demand| demand.to)).map(arrival))
    }

    /// The links. Each records the packet at both ends, and hands it over on port 0.
    pub fn links(&mut self) -> Program {
        let Self { topology, words, .. } = self;
        let (dup, drop) = (Program::dup(), Program::drop());
        // Links into one switch with the same loss share what follows their first `dup`.
        let mut arrivals: Vec<Option<(&Option<Prob>, Program)>> = vec![None; topology.switches];
        let mut switches = Vec::new();
        for switch in topology.out.states().filter(|s| !topology.out.moves(*s).is_empty()) {
            let branches = topology.out.moves(switch).iter().map(|&(to, link)| {
                let link = &topology.links[link as usize];
                let known = &mut arrivals[to as usize];
                known.take_if(|(loss, _)| **loss != link.loss);
                let (_, arrival) = known.get_or_insert_with(|| {
                    let arrive =
                        Program::seq([words.sw.becomes(to), words.pt.becomes(0), dup.clone()]);
                    let lossy = match &link.loss {
                        Some(loss) if loss.numer() == loss.denom() => drop.clone(),
                        Some(loss) if !loss.is_zero() => {
                            Program::choice(loss.complement(), arrive, drop.clone())
                        }
                        _ => arrive,
                    };
                    (&link.loss, lossy)
                });
                Program::seq([words.pt.is(link.port), dup.clone(), arrival.clone()])
            });
            let ports = Program::par(branches);
            switches.push(Program::seq([words.sw.is(switch), ports]));
        }
        Program::par(switches)
    }

    /// The program that all the switches run.
    pub fn routing(&mut self, tables: Tables) -> Program {
        let Tables { actions, rules, labels } = tables;
        let actions: Vec<Program> = actions.iter().map(|branches| self.action(branches)).collect();
        let mut labelled = vec![Vec::new(); rules.len()];
        for (label, &(link, rest)) in (1..).zip(&labels) {
            let (link, Vocabulary { pt, path, .. }) =
                (&self.topology.links[link as usize], &mut self.words);
            let rule = [path.is(label), pt.becomes(link.port), path.becomes(rest.into())];
            labelled[link.from as usize].push(Program::seq(rule));
        }
        let mut switches = Vec::new();
        for (switch, (rules, mut branches)) in (0..).zip(rules.into_iter().zip(labelled)) {
            if !rules.is_empty() {
                let unlabelled = (!labels.is_empty()).then(|| self.words.path.is(0));
                let table = self.table(rules, &actions);
                branches.insert(0, Program::seq(unlabelled.into_iter().chain([table])));
            }
            if !branches.is_empty() {
                switches.push(Program::seq([self.words.sw.is(switch), Program::par(branches)]));
            }
        }
        Program::par(switches)
    }

    fn action(&mut self, branches: &[Branch]) -> Program {
        let Vocabulary { pt, path, .. } = &mut self.words;
        let forward = |&Branch { port, label, share }: &Branch| {
            let label = (label != 0).then(|| path.becomes(label.into()));
            (share.into(), Program::seq([pt.becomes(port)].into_iter().chain(label)))
        };
        match branches {
            [] => Program::drop(),
            _ => self.chooser.choose(branches.iter().map(forward).collect()),
        }
    }

    /// One switch's rules, grouped by action. An action that most of them take is the default.
    fn table(&mut self, mut rules: Vec<(u32, u32)>, actions: &[Program]) -> Program {
        rules.sort_unstable();
        let mut groups: Vec<_> = rules.chunk_by(|a, b| a.0 == b.0).collect();
        if let [only] = groups[..] {
            return actions[only[0].0 as usize].clone();
        }
        groups.sort_by_key(|group| group[0].1);
        let dst = &mut self.words.dst;
        let branch = |group: &[(u32, u32)]| {
            let action = group[0].0;
            let guard = if 2 * group.len() > rules.len() + 1 {
                let others = rules.iter().filter(|rule| rule.0 != action).map(|rule| rule.1);
                dst.is_any(others).negate().expect("tests are predicates")
            } else {
                dst.is_any(group.iter().map(|rule| rule.1))
            };
            Program::seq([guard, actions[action as usize].clone()])
        };
        Program::par(groups.into_iter().map(branch))
    }
}

fn distinct(nodes: impl Iterator<Item = u32>) -> impl Iterator<Item = u32> {
    let mut nodes: Vec<u32> = nodes.collect();
    nodes.sort_unstable();
    nodes.dedup();
    nodes.into_iter()
}
