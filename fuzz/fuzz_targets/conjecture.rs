//! A conjecture that parses can be tested.
#![no_main]

use probnetkat::kernel::Scope;
use probnetkat::laws::{Conjecture, Settings};
use probnetkat::syntax::Definitions;
use probnetkat_fuzz::{engine, source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let engine = engine();
    let Some(source) = source("a", bytes) else { return };
    if let Ok(conjecture) = Conjecture::parse(&source, &Definitions::new(), engine.limits()) {
        let mut settings = Settings::default();
        settings.cases = 1;
        let _ = conjecture.test(&engine, Scope::default(), settings);
    }
});
