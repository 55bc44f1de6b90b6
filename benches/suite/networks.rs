//! Networks: the workloads at two sizes, the engine against the kernel's evaluator, and certificates.

use std::cell::LazyCell;

use criterion::Criterion;
use probnetkat::kernel::Prob;
use probnetkat::net::{Analysis, Network, Options, Scheme, Topology};
use probnetkat::syntax::parse_certificate;
use probnetkat::{Engine, HistorySet, Limits, Semantics, Source};

/// A generated network, or one from `benches/networks`, whose links lose one packet in `loss`.
fn network(name: &str, pair: Option<(&str, &str)>, loss: u64) -> Network {
    let limits = &Limits::default();
    let topology = match name.contains(':') {
        true => Topology::generate(name, limits),
        false => Topology::read(
            &Source::read(format!("benches/networks/{name}.dot"), limits).unwrap(),
            None,
            limits,
        ),
    };
    let mut network = Network::new(topology.unwrap());
    pair.into_iter().for_each(|pair| network.set_pairs(&[pair]).unwrap());
    network.set_loss(&Prob::ratio(1, loss));
    network
}

fn lossy_abilene() -> Network {
    let mut network = Network::abilene();
    network.set_loss(&Prob::ratio(1, 10));
    network
}

fn analyse(network: &Network, scheme: &Scheme, throughput_only: bool, certify: bool) -> Analysis {
    let (engine, mut options) = (Engine::default(), Options::default());
    (options.throughput_only, options.certify) = (throughput_only, certify);
    network.model(scheme, engine.limits()).unwrap().analyse(&engine, &options).unwrap()
}

/// From a topology in memory to its throughput; each at a tenth of its size, and in full.
pub fn workloads(c: &mut Criterion) {
    for (name, pair, scheme, loss) in [
        ("grid:8x9", Some(("s1", "s72")), Scheme::Walk, 100),
        ("grid:26x29", Some(("s1", "s754")), Scheme::Walk, 100),
        ("planar-50", Some(("n0", "n49")), Scheme::Walk, 100),
        ("planar-500", Some(("n0", "n499")), Scheme::Walk, 100),
        ("diamonds:410", Some(("s1", "s1640")), Scheme::Ecmp, 1000),
        ("diamonds:4096", Some(("s1", "s16384")), Scheme::Ecmp, 1000),
        ("irregular-45", None, Scheme::Walk, 100),
        ("irregular-143", None, Scheme::Walk, 100),
        ("fattree:8", None, Scheme::Ecmp, 1000),
        ("fattree:16", None, Scheme::Ecmp, 1000),
    ] {
        let network = network(name, pair, loss);
        c.bench_function(&format!("workload/{name}"), |b| {
            b.iter(|| analyse(&network, &scheme, true, false))
        });
    }
}

/// The random walk's throughput on Abilene in the last approximant that the kernel's evaluator
/// reaches within the default limits.
pub fn reference(c: &mut Criterion) {
    let (engine, network) = (Engine::default(), lossy_abilene());
    let model = network.model(&Scheme::Walk, engine.limits()).unwrap();
    let (program, input) = (model.program(), &HistorySet::initial());
    let literal = |n| {
        let mu = engine.reference(program, input, Semantics::approximant(n));
        mu.map(|mu| mu.mass(|a| !a.is_empty()))
    };
    let fast = |n| {
        let found =
            engine.expect(program, input, &probnetkat::Query::NonEmpty, Semantics::approximant(n));
        found.unwrap().approximants.pop().unwrap()
    };
    let last = LazyCell::new(|| {
        let reached = (0..).map_while(|n| literal(n).ok().map(|value| (n, value)));
        let (n, value) = reached.last().unwrap();
        assert_eq!(value, fast(n));
        println!("reference: the kernel's evaluator reaches n = {n}");
        n
    });
    c.bench_function("reference/kernel", |b| {
        let n = *last;
        b.iter(|| literal(n))
    });
    c.bench_function("reference/engine, whole distribution", |b| {
        let n = *last;
        b.iter(|| engine.eval(program, input, Semantics::approximant(n)).unwrap())
    });
    c.bench_function("reference/engine", |b| {
        let n = *last;
        b.iter(|| fast(n))
    });
}

/// Solving with a certificate, and reading and checking it. Abilene's holds every figure, and the
/// others the throughput.
pub fn certificates(c: &mut Criterion) {
    let engine = Engine::default();
    for (name, network, throughput_only) in [
        ("abilene", lossy_abilene(), false),
        ("irregular-45", network("irregular-45", None, 100), true),
        ("irregular-143", network("irregular-143", None, 100), true),
    ] {
        let solve = || analyse(&network, &Scheme::Walk, throughput_only, true).certificate.unwrap();
        let text = LazyCell::new(|| {
            let text = serde_json::to_string(&solve()).unwrap();
            println!("certificate/{name}: {} bytes", text.len());
            Source::new(name, &text)
        });
        c.bench_function(&format!("certificate/{name}/solve"), |b| b.iter(solve));
        c.bench_function(&format!("certificate/{name}/check"), |b| {
            let text = &*text;
            b.iter(|| engine.check(&parse_certificate(text, engine.limits()).unwrap()).unwrap())
        });
    }
}
