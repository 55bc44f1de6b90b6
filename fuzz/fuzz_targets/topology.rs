//! A topology in DOT, GML or GraphML that loads can be written out, read back and routed on.
#![no_main]

use probnetkat::net::{Network, Options, Scheme, Topology};
use probnetkat::{Limits, Source};
use probnetkat_fuzz::{engine, source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let engine = engine();
    let Some(source) = source("a", bytes) else { return };
    let weight = bytes.len().is_multiple_of(4).then_some("cost");
    let Ok(topology) = Topology::read(&source, weight, engine.limits()) else { return };
    let back = Topology::read(&Source::new("b.dot", &topology.to_dot()), None, &Limits::default());
    assert_eq!(back.unwrap().links().len(), topology.links().len());

    let (network, scheme) = (Network::new(topology), &Scheme::ALL[bytes.len() % Scheme::ALL.len()]);
    if let Ok(model) = network.model(scheme, engine.limits()) {
        assert_eq!(probnetkat::parse(&model.text()).as_ref(), Ok(model.program()));
        let _ = model.analyse(&engine, &Options::default());
    }
});
