//! Demands that load have a positive total.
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
});
