//! Demands, forwarding tables and links as ProbNetKAT programs (§2, §9).

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::demands::{Demand, Demands};
use super::failover::Branch;
use super::failover::Failover;
use super::routing::Tables;
use super::topology::{Link, Topology};
use super::vocabulary::Vocabulary;
use crate::engine::number::export;
use crate::kernel::{Budget, Prob, Program, Result};

/// Makes choices in proportion to amounts, and converts each distinct probability once.
#[derive(Default)]
struct Chooser(FxHashMap<RBig, Prob>);

impl Chooser {
    /// The total, and the choice. There is a branch, and the amounts are positive.
    fn choose(&mut self, mut branches: Vec<(RBig, Program)>) -> (RBig, Program) {
        if branches.len() == 1 {
            return branches.remove(0);
        }
        let total = branches.iter().fold(RBig::ZERO, |total, (amount, _)| total + amount);
        let convert = |share: &RBig| Prob::new(export(share)).expect("a share of a total");
        let weighted = branches.into_iter().map(|(amount, program)| {
            (self.0.entry(amount / &total).or_insert_with_key(convert).clone(), program)
        });
        let choice = Program::choose(weighted).expect("the shares sum to 1");
        (total, choice)
    }
}

pub(super) struct Encoder<'a> {
    topology: &'a Topology,
    pub words: Vocabulary,
    chooser: Chooser,
}

impl<'a> Encoder<'a> {
    /// The `words` are those of this topology.
    pub fn new(topology: &'a Topology, words: Vocabulary) -> Self {
        Self { topology, words, chooser: Chooser::default() }
    }

    /// Draws a destination, and then a source, in proportion to demand. In this order the engine
    /// finds the states of one destination together. Many sources are drawn from block by block, so
    /// that columns of the matrix which agree on a block share its program.
    pub fn demand(&mut self, demands: &Demands, with_source: bool) -> Program {
        const FEW: usize = 32;
        let Self { topology, words, chooser } = self;
        let width = topology.endpoints.len().isqrt().max(8) as u32;
        // For each block of sources, the last two lists of demands in it, and their totals and programs.
        let mut recent = FxHashMap::<u32, Vec<(&[Demand], (RBig, Program))>>::default();
        let mut columns = Vec::new();
        for column in demands.list.chunk_by(|a, b| a.to == b.to) {
            let mut single = |&Demand { from, ref amount, .. }: &Demand| {
                let src = with_source.then(|| words.src.becomes(from));
                let sw = words.sw.becomes(topology.switch_of(from));
                (amount.clone(), Program::seq(src.into_iter().chain([sw])))
            };
            let sources = if column.len() <= FEW {
                column.iter().map(single).collect()
            } else {
                let blocks = column.chunk_by(|a, b| a.from / width == b.from / width);
                let shared = blocks.map(|block| {
                    let known = recent.entry(block[0].from / width).or_default();
                    let alike = |other: &[Demand]| {
                        other.len() == block.len()
                            && other
                                .iter()
                                .zip(block)
                                .all(|(a, b)| (a.from, &a.amount) == (b.from, &b.amount))
                    };
                    if let Some((_, choice)) = known.iter().find(|(other, _)| alike(other)) {
                        return choice.clone();
                    }
                    known.truncate(1);
                    known.insert(
                        0,
                        (block, chooser.choose(block.iter().map(&mut single).collect())),
                    );
                    known[0].1.clone()
                });
                shared.collect()
            };
            let (received, source) = chooser.choose(sources);
            columns.push((received, Program::seq([words.dst.becomes(column[0].to), source])));
        }
        chooser.choose(columns).1
    }

    /// Passes a packet that stands at the switch of a source, unless that has `failed`.
    pub fn ingress(&mut self, demands: &Demands, failed: &[u32]) -> Program {
        let switches = self.distinct(demands.list.iter().map(|d| self.topology.switch_of(d.from)));
        let working = switches.filter(|switch| !failed.contains(switch));
        Program::seq([self.words.pt.is(0), self.words.sw.is_any(working)])
    }

    /// Passes a packet that is delivered at the switch of its destination: on port 0 or, with
    /// `host_ports`, on the port that the file gives the host, unless a link has that.
    pub fn egress(&mut self, demands: &Demands, host_ports: bool) -> Program {
        let targets = self.distinct(demands.list.iter().map(|demand| demand.to));
        let Self { topology, words, .. } = self;
        let arrival = |node: u32| {
            let (switch, port) = (topology.switch_of(node), topology.nodes[node as usize].port);
            let taken = |&(_, link): &(u32, u32)| topology.links[link as usize].port == port;
            let leaves = host_ports.then(|| {
                let own = port != 0 && !topology.out.moves(switch).iter().any(taken);
                Program::par(
                    [Some(0), own.then_some(port)]
                        .into_iter()
                        .flatten()
                        .map(|port| words.pt.is(port)),
                )
            });
            Program::seq([words.dst.is(node), words.sw.is(switch)].into_iter().chain(leaves))
        };
        let arrivals = Program::par(targets.map(arrival));
        Program::seq((!host_ports).then(|| words.pt.is(0)).into_iter().chain([arrivals]))
    }

    /// The links, of which the `dead` drop everything. A packet is recorded at both ends, and handed
    /// over on port 0. A loss that all links have is written once.
    pub fn links(&mut self, dead: &[bool]) -> Program {
        let Self { topology, words, .. } = self;
        let mut coins = FxHashMap::default();
        let mut coin = |loss: Option<&'a Prob>| {
            let flip =
                |loss: &&Prob| Program::choice(loss.complement(), Program::skip(), Program::drop());
            loss.filter(|loss| !loss.is_zero())
                .map(|loss| coins.entry(loss).or_insert_with_key(flip).clone())
        };
        let mut alive =
            topology.links.iter().zip(dead).filter(|(_, dead)| !**dead).map(|(link, _)| &link.loss);
        let common = alive.next().filter(|first| alive.all(|loss| loss == *first));
        let (drop, mut switches) = (Program::drop(), Vec::new());
        for switch in topology.out.states().filter(|s| !topology.out.moves(*s).is_empty()) {
            let branches = topology.out.moves(switch).iter().map(|&(to, number)| {
                let Link { port, loss, .. } = &topology.links[number as usize];
                let (port, arrive) = (words.pt.is(*port), words.sw.becomes(to));
                match coin(loss.as_deref().filter(|_| common.is_none() && !dead[number as usize])) {
                    _ if dead[number as usize] => Program::seq([port, drop.clone()]),
                    Some(coin) => Program::seq([port, arrive, coin]),
                    None => Program::seq([port, arrive]),
                }
            });
            let ports = Program::par(branches);
            switches.push(Program::seq([words.sw.is(switch), ports]));
        }
        let leave = [Program::dup(), Program::par(switches)].into_iter();
        let survive = common.and_then(|loss| coin(loss.as_deref()));
        Program::seq(leave.chain(survive).chain([words.pt.becomes(0), Program::dup()]))
    }

    /// The program that all the switches run. The tables must have been made for this `failover`.
    pub fn routing(
        &mut self,
        tables: Tables,
        failover: Option<&Failover>,
        budget: &Budget,
    ) -> Result<Program> {
        let Tables { actions: branches, rules, labels, relays } = tables;
        let actions =
            branches.iter().map(|branches| self.action(branches, false, failover, budget));
        let actions = actions.collect::<Result<Vec<Program>>>()?;
        let mut labelled = vec![Vec::new(); rules.len()];
        for (number, &(link, rest)) in labels.iter().enumerate() {
            let link = &self.topology.links[link as usize];
            let relay = relays
                .get(number)
                .map(|relay| self.action(&branches[*relay as usize], true, failover, budget));
            let Vocabulary { pt, path, .. } = &mut self.words;
            let label = path.is(number as u64 + 1);
            labelled[link.from as usize].push(match relay {
                Some(relay) => Program::seq([label, relay?]),
                None => Program::seq([label, pt.becomes(link.port), path.becomes(rest.into())]),
            });
        }
        let mut switches = Vec::new();
        for (switch, (rules, mut branches)) in (0..).zip(rules.into_iter().zip(labelled)) {
            if !rules.is_empty() {
                let table = self.table(rules, &actions);
                let unlabelled = (!labels.is_empty())
                    .then(|| Program::seq([self.words.path.is(0), table.clone()]));
                branches.insert(0, unlabelled.unwrap_or(table));
            }
            if !branches.is_empty() {
                switches.push(Program::seq([self.words.sw.is(switch), Program::par(branches)]));
            }
        }
        Ok(Program::par(switches))
    }

    /// The program of an action, for packets that are `labelled` or for those that are not.
    fn action(
        &mut self,
        branches: &[Branch],
        labelled: bool,
        failover: Option<&Failover>,
        budget: &Budget,
    ) -> Result<Program> {
        let Vocabulary { pt, path, .. } = &mut self.words;
        let forward = |&Branch { port, label, .. }: &Branch| {
            let label = (label != 0 || labelled).then(|| path.becomes(label.into()));
            Program::seq([pt.becomes(port)].into_iter().chain(label))
        };
        let programs = branches.iter().map(forward).chain([Program::drop()]);
        let weights = match failover {
            _ if branches.is_empty() => vec![RBig::ONE],
            Some(failover) if branches[0].port != 0 => failover.chances(branches, budget)?,
            _ => branches.iter().map(|branch| branch.share.into()).collect(),
        };
        let possible = weights.into_iter().zip(programs).filter(|(weight, _)| !weight.is_zero());
        Ok(self.chooser.choose(possible.collect()).1)
    }

    /// The nodes in order, each once.
    fn distinct<I: Iterator<Item = u32>>(&self, nodes: I) -> std::vec::IntoIter<u32> {
        let mut present = vec![false; self.topology.nodes.len()];
        nodes.for_each(|node| present[node as usize] = true);
        (0..)
            .zip(present)
            .filter_map(|(node, present)| present.then_some(node))
            .collect::<Vec<_>>()
            .into_iter()
    }

    /// One switch's rules, grouped by action. An action that most of them take is the default.
    fn table(&mut self, mut rules: Vec<(u32, u32)>, actions: &[Program]) -> Program {
        if rules.iter().all(|rule| rule.0 == rules[0].0) {
            return actions[rules[0].0 as usize].clone();
        }
        rules.sort_unstable_by_key(|&(action, node)| u64::from(action) << 32 | u64::from(node));
        let mut groups: Vec<_> = rules.chunk_by(|a, b| a.0 == b.0).collect();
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
