//! What parses prints back, and the engine's answers on it satisfy the kernel.
#![no_main]

use probnetkat::syntax::{Definitions, parse_source};
use probnetkat::{ErrorKind, HistorySet, Semantics};
use probnetkat_fuzz::{engine, source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (engine, input) = (engine(), HistorySet::initial());
    let Some(source) = source("a.pnk", bytes) else { return };
    let parsed = parse_source(&source, &Definitions::new(), engine.limits());
    let Ok(program) = parsed.and_then(|parsed| parsed.program()) else { return };
    assert_eq!(probnetkat::parse(&program.to_string()).as_ref(), Ok(&program));

    let both = [
        engine.eval(&program, &input, Semantics::approximant(2)),
        engine.reference(&program, &input, Semantics::approximant(2)),
    ];
    if let [Ok(fast), Ok(literal)] = both {
        assert_eq!(fast, literal);
    }
    let certified = engine.certify(&program, &input, Semantics::restricted(3));
    if let Err(error) = certified.and_then(|(_, certificate)| engine.check(&certificate)) {
        assert!(matches!(error.kind(), ErrorKind::Limit(_)), "{error}");
    }
});
