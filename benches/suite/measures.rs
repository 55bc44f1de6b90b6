//! The Scott order and the transform on large distributions.

use criterion::Criterion;
use probnetkat::arbitrary::{Arbitrary, Gen};
use probnetkat::kernel::{Basis, Field};
use probnetkat::{Dist, Engine, History, HistorySet, Packet, Rational};

const OUTCOMES: usize = 5000;

fn universe(size: u64) -> Vec<History> {
    let field = Field::new("f").unwrap();
    (1..=size).map(|i| Packet::default().with(&field, &i.into()).into()).collect()
}

/// A distribution on exactly [`OUTCOMES`] random subsets, each history with this chance in 100.
fn random(g: &mut Gen, universe: &[History], percent: u8) -> Dist {
    let chances: Vec<u8> = (0..100).collect();
    let mut sets = std::collections::BTreeSet::<HistorySet>::new();
    while sets.len() < OUTCOMES {
        let members = universe.iter().filter(|_| *g.choose(&chances).unwrap() < percent);
        sets.insert(members.cloned().collect());
    }
    let shares: Vec<u64> = sets.iter().map(|_| u64::from(u8::arbitrary(g)) + 1).collect();
    let total: u64 = shares.iter().sum();
    Dist::new(sets.into_iter().zip(shares.iter().map(|share| Rational::new(*share, total))))
        .unwrap()
}

pub fn order(c: &mut Criterion) {
    let (engine, universe) = (Engine::default(), universe(20));
    let g = &mut Gen::from_size_and_seed(100, 1);
    for (name, lower, upper, holds) in
        [("holds, dense", 20, 80, true), ("holds, sparse", 36, 64, true), ("fails", 45, 55, false)]
    {
        let (mu, nu) = (random(g, &universe, lower), random(g, &universe, upper));
        c.bench_function(&format!("order/{name}"), |b| {
            b.iter(|| assert_eq!(engine.order(&mu, &nu).unwrap().holds(), holds))
        });
    }
}

pub fn transform(c: &mut Criterion) {
    let universe = universe(20);
    let mu = random(&mut Gen::from_size_and_seed(100, 1), &universe, 50);
    let basis = Basis::new(universe).unwrap();
    c.bench_function("transform/20", |b| {
        b.iter(|| Engine::default().transform(&mu, &basis).unwrap())
    });
}
