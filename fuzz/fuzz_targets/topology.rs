//! A topology that loads can be written out, read back and routed on. The format is told from the
//! bytes, so this reaches every reader, and gzip; each has a seed.
#![no_main]

use probnetkat::net::{Network, Options, Scheme, Topology};
use probnetkat::{Limits, Source};
use probnetkat_fuzz::{engine, source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let engine = engine();
    let Some(source) = source("a", bytes) else { return };
    let weight = [Some("cost"), Some("delay"), None, None, None][bytes.len() % 5];
    let Ok(topology) = Topology::read(&source, weight, engine.limits()) else { return };
    let back = Topology::read(&Source::new("b.dot", &topology.to_dot()), None, &Limits::default());
    assert_eq!(back.unwrap().links().len(), topology.links().len());

    let (mut network, scheme) =
        (Network::new(topology), &Scheme::ALL[bytes.len() % Scheme::ALL.len()]);
    let _ = network.measure_latency(None);
    if let Ok(model) = network.model(scheme, engine.limits()) {
        assert_eq!(probnetkat::parse(&model.text()).as_ref(), Ok(model.program()));
        let _ = model.analyse(&engine, &Options::default());
    }
});
