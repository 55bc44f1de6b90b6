//! Demands that load have a positive total, and so has each matrix of a series. The format is told
//! from the bytes, so this reaches every reader; each has a seed.
#![no_main]

use probnetkat::net::{DemandFormat, Network, Scheme};
use probnetkat::{Limits, Rational, Source};
use probnetkat_fuzz::{engine, source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(source) = source("a.dem", bytes) else { return };
    let (mut network, mut format) = (Network::four_cycle(), DemandFormat::default());
    format.hosts = bytes.len().is_multiple_of(4).then(|| Source::new("hosts", "h1\nh2\n"));
    if network.read_demands(&source, &format, engine().limits()).is_ok() {
        let model = network.model(&Scheme::Spf, &Limits::default()).unwrap();
        assert!(model.total_demand() > Rational::zero());
    }
    if network.read_series([Ok(source)], &format, engine().limits()).is_ok() {
        let limits = &Limits::default();
        for matrix in network.model(&Scheme::Spf, limits).unwrap().series(limits).unwrap() {
            assert!(matrix.unwrap().1.total_demand() > Rational::zero());
        }
    }
});
