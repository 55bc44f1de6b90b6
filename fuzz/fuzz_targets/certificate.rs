//! Every statement that the kernel accepts is true, as far as the engine can tell, and prints.
#![no_main]

#[path = "../../tests/cli/damage/edit.rs"]
mod edit;
#[path = "../../tests/cli/damage/truth.rs"]
mod truth;

use probnetkat::syntax::parse_certificate;
use probnetkat_fuzz::{engine, source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let engine = engine();
    let Some(source) = source("a.cert", bytes) else { return };
    let certificate = parse_certificate(&source, engine.limits());
    let Ok(theorem) = certificate.and_then(|certificate| engine.check(&certificate)) else {
        return;
    };
    let words = theorem.statement().to_string();
    assert!(!truth::is_false(&engine, theorem.statement()), "accepted: {words}");
});

// Few changes of bytes leave a certificate well formed, so three in four are edits of its JSON.
libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    if let Ok(mut certificate) = serde_json::from_slice(&data[..size])
        && !seed.is_multiple_of(4)
    {
        edit::edit(&mut certificate, &mut edit::Dice(seed.into()));
        let text = certificate.to_string();
        if text.len() <= max_size.min(data.len()) {
            data[..text.len()].copy_from_slice(text.as_bytes());
            return text.len();
        }
    }
    libfuzzer_sys::fuzzer_mutate(data, size, max_size)
});
