//! Failover against its definition, coin by coin, and sweeps and rerouting against single runs.

use super::*;
use crate::arbitrary::pick;

const SCHEMES: [Scheme; 5] =
    [Scheme::Spf, Scheme::Ecmp, Scheme::Ksp { k: 3 }, Scheme::Multi { k: 3 }, Scheme::Walk];
const BACKUPS: [Backup; 3] = [Backup::None, Backup::Near, Backup::Any];

/// Failover to one destination, where a link is down with probability 1/3 unless it has failed.
struct Coins<'a> {
    net: &'a Definitions,
    scheme: &'a Scheme,
    backup: Backup,
    failed: (usize, usize),
    to: usize,
}

impl Coins<'_> {
    fn distance(&self, from: usize) -> Option<usize> {
        self.net.paths(from, self.to).first().map(|path| self.net.length(path))
    }

    /// The runs of links that a switch may commit a packet to, tier by tier.
    fn tiers(&self, at: usize, rest: &[usize]) -> [Vec<Vec<usize>>; 3] {
        let own = if rest.is_empty() {
            self.net.choices(self.scheme, at, self.to)
        } else {
            vec![rest.to_vec()]
        };
        let within = |most: Option<usize>, needs: Backup| {
            let allowed =
                |link: &usize| self.distance(self.net.0[*link].1).is_some_and(|d| Some(d) <= most);
            self.net
                .leaving(at)
                .filter(|link| needs <= self.backup && allowed(link))
                .map(|link| vec![link])
                .collect()
        };
        [own, within(self.distance(at), Backup::Near), within(Some(usize::MAX), Backup::Any)]
    }

    /// The chance of delivery within `n` links, for a packet that is committed to the links `rest`.
    fn delivery(&self, at: usize, rest: &[usize], n: usize) -> Rational {
        if at == self.to || n == 0 {
            return Rational::from(u64::from(at == self.to));
        }
        let (links, tiers): (Vec<_>, _) = (self.net.leaving(at).collect(), self.tiers(at, rest));
        let onward = |run: &Vec<usize>| {
            let (_, to, weight) = self.net.0[run[0]];
            (run[0], &Rational::new(5 - weight, 4) * &self.delivery(to, &run[1..], n - 1))
        };
        let tiers = tiers.map(|runs| runs.iter().map(onward).collect::<Vec<_>>());
        let outcome = |coins: u32| {
            let is_up = |link: usize| {
                let place = links.iter().position(|other| *other == link).expect("it leaves here");
                coins >> place & 1 == 1 && (at, self.net.0[link].1) != self.failed
            };
            let open =
                tiers.iter().map(|runs| runs.iter().filter(|run| is_up(run.0)).collect::<Vec<_>>());
            let Some(runs) = open.into_iter().find(|runs| !runs.is_empty()) else {
                return Rational::zero();
            };
            let chance =
                Rational::new(1 << coins.count_ones(), 3usize.pow(links.len() as u32) * runs.len());
            &chance * &runs.into_iter().map(|run| run.1.clone()).sum()
        };
        (0..1 << links.len()).map(outcome).sum()
    }
}

#[test]
fn failover_is_a_coin_for_each_link_at_each_hop() {
    let case = |g: &mut Gen| (cables(g), below(g, 5), below(g, 3));
    assert_holds(40, 25, case, |(cables, scheme, backup)| {
        let (mut network, net, engine) =
            (network(cables)?, Definitions(links(cables)), Engine::default());
        let (Some(&(a, b, _)), scheme, backup) =
            (net.0.first(), &SCHEMES[*scheme], BACKUPS[*backup])
        else {
            return Ok(Case::Trivial);
        };
        network.fail_directed(&format!("n {a}"), &format!("n {b}"))?;
        network.set_failover(Some(Failover { down: Prob::ratio(1, 3), backup }));
        let options = Options { approximants: Some(3), throughput_only: true, certify: false };
        let model = network.model(scheme, engine.limits())?;
        let mut analysis = model.analyse(&engine, &options)?;
        let pairs = (0..SWITCHES).flat_map(|from| (0..SWITCHES).map(move |to| (from, to)));
        let delivery = |(from, to)| {
            Coins { net: &net, scheme, backup, failed: (a, b), to }.delivery(from, &[], 3)
        };
        let expected: Rational = pairs.filter(|(from, to)| from != to).map(delivery).sum();
        let (found, telling) = (
            &analysis.approximants.remove(3).throughput * &model.total_demand(),
            !expected.is_zero(),
        );
        Ok(Case::same(found, expected, telling))
    });
}

fn figures(network: &Network, scheme: &Scheme) -> Result<Metrics> {
    let engine = Engine::default();
    let limit =
        network.model(scheme, engine.limits())?.analyse(&engine, &Options::default())?.limit;
    Ok(Metrics { loads: Vec::new(), congestions: Vec::new(), ..limit })
}

#[test]
fn rerouting_is_routing_without_the_failed_links() {
    let case = |g: &mut Gen| (cables(g), below(g, 6));
    assert_holds(40, 15, case, |(cables, scheme)| {
        let (Some(&(a, b, _)), scheme) = (links(cables).first(), &Scheme::ALL[*scheme]) else {
            return Ok(Case::Trivial);
        };
        let mut damaged = network(cables)?;
        damaged.fail(&format!("n {a}"), &format!("n {b}"))?;
        let blind = figures(&damaged, scheme)?;
        damaged.set_reroute(true);
        let rest: Vec<_> =
            cables.iter().copied().filter(|c| ![(a, b), (b, a)].contains(&(c.0, c.1))).collect();
        let expected = figures(&network(&rest)?, scheme)?;
        Ok(Case::same(&figures(&damaged, scheme)?, &expected, blind != expected))
    });
}

#[test]
fn a_sweep_has_every_set_worst_first_with_the_figures_of_a_single_run() {
    let case =
        |g: &mut Gen| (cables(g), pick(g, &[0, 1, 1, 2, 3, 4]), below(g, 3), below(g, 4) == 0);
    assert_holds(10, 5, case, |(cables, scheme, reaction, switches): &(_, usize, usize, bool)| {
        let (scheme, engine) = (&SCHEMES[*scheme], Engine::default());
        let intact = || {
            let mut network = network(cables)?;
            network.set_pairs(&[("n 0", "n 1"), ("n 2", "n 1")])?;
            network.set_reroute(*reaction == 1);
            network.set_failover((*reaction == 2).then(|| Failover::new(Prob::ratio(0, 1))));
            Ok(network)
        };
        let element = if *switches { Element::Switch } else { Element::Link };
        let sweep = Sweep { element, most: 2, throughput_only: false };
        let scenarios = intact()?.model(scheme, engine.limits())?.sweep(&engine, &sweep)?;
        let single = |scenario: &Scenario| {
            let mut network: Network = intact()?;
            scenario.links.iter().try_for_each(|(a, b)| network.fail(a, b))?;
            scenario.switches.iter().try_for_each(|switch| network.fail_switch(switch))?;
            figures(&network, scheme)
        };
        let mut expected = scenarios.iter().map(single).collect::<Result<Vec<_>>>()?;
        expected.sort_by_key(|m| (m.throughput.clone(), std::cmp::Reverse(m.max_load.clone())));
        let pairs: std::collections::BTreeSet<_> =
            links(cables).iter().map(|l| (l.0.min(l.1), l.0.max(l.1))).collect();
        let n = if *switches { SWITCHES } else { pairs.len() };
        let telling = expected.first() != expected.last();
        let found: Vec<_> = scenarios.into_iter().map(|scenario| scenario.metrics).collect();
        Ok(Case::same((found.len(), found), (1 + n * (n + 1) / 2, expected), telling))
    });
}
