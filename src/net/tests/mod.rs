//! The schemes against their definitions, worked out by brute force on small random multigraphs.

mod failures;
mod graphviz;

use super::*;
use crate::arbitrary::{Gen, below};
use crate::kernel::{HistorySet, Prob, Rational, Result, Semantics};
use crate::property::{Case, assert_holds};
use crate::{Engine, Limits, Source, parse};

const SWITCHES: usize = 5;

/// (from, to, weight − 1, whether it also goes back).
type Cable = (usize, usize, usize, bool);

fn cables(g: &mut Gen) -> Vec<Cable> {
    let cable =
        |g: &mut Gen| (below(g, SWITCHES), below(g, SWITCHES), below(g, 5) / 3, below(g, 4) > 0);
    (0..4 + below(g, 6)).map(|_| cable(g)).collect()
}

/// (from, to, weight), without self-loops.
fn links(cables: &[Cable]) -> Vec<(usize, usize, usize)> {
    let both = |&(a, b, weight, back): &Cable| {
        [Some((a, b, weight + 1)), back.then_some((b, a, weight + 1))].into_iter().flatten()
    };
    cables.iter().flat_map(both).filter(|(a, b, _)| a != b).collect()
}

/// All pairs send 1, and a link loses (weight − 1) / 4.
fn network(cables: &[Cable]) -> Result<Network> {
    let nodes = (0..SWITCHES).map(|node| format!("\"n {node}\";"));
    let edges = links(cables).into_iter().map(|(a, b, weight)| {
        format!("\"n {a}\" -> \"n {b}\" [w={weight}, loss=\"{}/4\"];", weight - 1)
    });
    let text = format!("digraph {{ {} }}", nodes.chain(edges).collect::<String>());
    Topology::read(&Source::new("test", &text), Some("w"), &Limits::default()).map(Network::new)
}

struct Definitions(Vec<(usize, usize, usize)>);

impl Definitions {
    fn leaving(&self, switch: usize) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(move |link| self.0[*link].0 == switch)
    }

    fn length(&self, path: &[usize]) -> usize {
        path.iter().map(|link| self.0[*link].2).sum()
    }

    /// Every simple path, best first.
    fn paths(&self, from: usize, to: usize) -> Vec<Vec<usize>> {
        let (mut found, mut todo) = (Vec::new(), vec![(vec![from], Vec::new())]);
        while let Some((nodes, path)) = todo.pop() {
            let at = nodes[nodes.len() - 1];
            if at == to {
                found.push((self.length(&path), nodes, path));
                continue;
            }
            for link in self.leaving(at).filter(|link| !nodes.contains(&self.0[*link].1)) {
                todo.push((
                    [&nodes[..], &[self.0[link].1]].concat(),
                    [&path[..], &[link]].concat(),
                ));
            }
        }
        found.sort();
        found.into_iter().map(|(.., path)| path).collect()
    }

    /// The equally likely runs of links that a switch commits a packet to.
    fn choices(&self, scheme: &Scheme, at: usize, to: usize) -> Vec<Vec<usize>> {
        let paths = self.paths(at, to);
        let Some(best) = paths.first() else { return Vec::new() };
        let on_shortest = |link: &usize| {
            paths.iter().any(|p| p[0] == *link && self.length(p) == self.length(best))
        };
        match *scheme {
            Scheme::Spf => vec![vec![best[0]]],
            Scheme::Ecmp => self.leaving(at).filter(on_shortest).map(|link| vec![link]).collect(),
            Scheme::Ksp { k } => paths.iter().take(k).cloned().collect(),
            Scheme::Multi { k } => paths.iter().take(k).map(|path| vec![path[0]]).collect(),
            _ => self.leaving(at).map(|link| vec![link]).collect(),
        }
    }

    /// The traffic that is delivered over at most `n` links, and its loads.
    fn delivered(&self, scheme: &Scheme, n: usize) -> (Rational, Vec<Rational>) {
        let (mut total, mut loads) = (Rational::zero(), vec![Rational::zero(); self.0.len()]);
        for to in 0..SWITCHES {
            let choices: Vec<_> =
                (0..SWITCHES).map(|at| (at != to).then(|| self.choices(scheme, at, to))).collect();
            let sources = (0..SWITCHES).filter(|from| *from != to);
            let mut todo: Vec<_> =
                sources.map(|from| (from, Vec::<usize>::new(), Rational::one())).collect();
            while let Some((at, path, chance)) = todo.pop() {
                let Some(runs) = &choices[at] else {
                    path.iter().for_each(|&link| loads[link] = &loads[link] + &chance);
                    total = &total + &chance;
                    continue;
                };
                for run in runs.iter().filter(|run| path.len() + run.len() <= n) {
                    let survive =
                        |chance, link: &usize| &chance * &Rational::new(5 - self.0[*link].2, 4);
                    let chance =
                        run.iter().fold(&chance / &Rational::from(runs.len() as u64), survive);
                    todo.push((self.0[run[run.len() - 1]].1, [&path[..], run].concat(), chance));
                }
            }
        }
        (total, loads)
    }
}

#[test]
fn each_scheme_loads_the_links_as_its_definition_says() {
    let schemes = [
        Scheme::Spf,
        Scheme::Ecmp,
        Scheme::Ksp { k: 2 },
        Scheme::Ksp { k: 7 },
        Scheme::Multi { k: 3 },
        Scheme::Walk,
    ];
    assert_holds(40, 20, cables, |cables| {
        let (network, engine) = (network(cables)?, Engine::default());
        let options = Options { approximants: Some(4), ..Options::default() };
        let (mut found, mut expected) = (Vec::new(), Vec::new());
        for scheme in &schemes {
            let model = network.model(scheme, engine.limits())?;
            let metrics = model.analyse(&engine, &options)?.approximants.remove(4);
            found.push((&metrics.throughput * &model.total_demand(), metrics.loads));
            expected.push(Definitions(links(cables)).delivered(scheme, 4));
        }
        let most_differ = expected.windows(2).filter(|pair| pair[0] != pair[1]).count() >= 3;
        Ok(Case::same(found, expected, most_differ))
    });
}

#[test]
fn the_printed_program_has_the_figures_by_the_kernel_alone() {
    assert_holds(
        12,
        8,
        |g| (cables(g), below(g, 6)),
        |(cables, scheme)| {
            let (network, engine) = (network(cables)?, Engine::default());
            let model = network.model(&Scheme::ALL[*scheme], engine.limits())?;
            let options = Options { approximants: Some(1), certify: true, ..Options::default() };
            let mut analysis = model.analyse(&engine, &options)?;
            engine.check(&analysis.certificate.expect("it was asked for"))?;
            let (program, semantics) =
                (parse(&model.text())?, Semantics { n: Some(1), max_len: None });
            let mu = engine.reference(&program, &HistorySet::initial(), semantics)?;
            let found = analysis.approximants.remove(1).throughput;
            let telling = !found.is_zero();
            Ok(Case::same(
                (model.program(), found),
                (&program, mu.mass(|a| !a.is_empty())),
                telling,
            ))
        },
    );
}

#[test]
fn raecke_carries_all_that_has_a_path_over_simple_paths_and_no_better_than_the_optimum() {
    assert_holds(40, 25, cables, |cables| {
        let (mut network, engine) = (network(cables)?, Engine::default());
        network.set_loss(&Prob::ratio(0, 1));
        let limit = |scheme| {
            let model = network.model(scheme, engine.limits())?;
            Ok((model.analyse(&engine, &Options::default())?.limit, model.hazards(&engine, None)?))
        };
        let (raecke, hazards) = limit(&Scheme::Raecke { seed: 7, trees: 12 })?;
        let (spf, unreachable): (Metrics, Hazards) = limit(&Scheme::Spf)?;
        let peak = plot::float(raecke.max_load.as_ref().expect("loads were asked for"));
        let plausible = peak >= network.optimum(engine.limits())? - 1e-6;
        let telling = raecke.loads != spf.loads;
        let found = (raecke.throughput, hazards.loops, hazards.black_holes, plausible);
        Ok(Case::same(found, (spf.throughput, Vec::new(), unreachable.black_holes, true), telling))
    });
}

#[test]
fn raecke_stays_near_the_optimum_when_capacities_span_decades() {
    // A ring with chords, each link of which has a capacity from 1 to 10⁶.
    let decades = |g: &mut Gen| (0..8).map(|_| below(g, 7) as u8).collect::<Vec<_>>();
    assert_holds(12, 10, decades, |decades| {
        let ends = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 0), (1, 3), (2, 4)];
        let edges = ends
            .iter()
            .zip(decades)
            .map(|((a, b), e)| format!("{a} -- {b} [capacity=\"1e{}\"];", e));
        let (text, engine) = (
            format!("graph {{ 0 -- 9 [capacity=\"1e6\"]; {} }}", edges.collect::<String>()),
            Engine::default(),
        );
        let network =
            Network::new(Topology::read(&Source::new("t", &text), None, engine.limits())?);
        let optimum = network.optimum(engine.limits())?;
        for trees in [16, 256] {
            let model = network.model(&Scheme::Raecke { seed: 1, trees }, engine.limits())?;
            let ratio = plot::float(
                model.analyse(&engine, &Options::default())?.limit.peak().expect("loads"),
            ) / optimum;
            if ratio > 3. {
                return Ok(Case::Fails(format!("{ratio} times the optimum with {trees} trees")));
            }
        }
        Ok(if decades.iter().any(|e| *e > 3) { Case::Holds } else { Case::Trivial })
    });
}

#[test]
fn a_topology_reads_back_from_its_dot() {
    assert_holds(40, 35, cables, |cables| {
        let dot = network(cables)?.topology().to_dot();
        let again = Topology::read(&Source::new("dot", &dot), Some("weight"), &Limits::default())?;
        Ok(Case::same(again.to_dot(), dot, again.links().len() > 3))
    });
}
