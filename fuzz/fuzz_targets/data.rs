//! Sets, distributions and queries that parse print back.
#![no_main]

use probnetkat::syntax::{Definitions, parse_dist, parse_number, parse_set};
use probnetkat::{Limits, Query, Source};
use probnetkat_fuzz::{engine, source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(source) = source("a", bytes) else { return };
    let (engine, roomy, names) = (engine(), &Limits::default(), &Definitions::new());
    let again = |printed: String| Source::new("printed", &printed);
    if let Ok(set) = parse_set(&source, engine.limits()) {
        assert_eq!(parse_set(&again(set.to_string()), roomy), Ok(set));
    }
    if let Ok(dist) = parse_dist(&source, engine.limits()) {
        assert_eq!(parse_dist(&again(dist.to_string()), roomy), Ok(dist));
    }
    if let Ok(query) = Query::parse(&source.text, names, engine.limits()) {
        assert_eq!(Query::parse(&query.to_string(), names, roomy), Ok(query));
    }
    if let Ok(number) = parse_number(&source.text, engine.limits()) {
        assert_eq!(parse_number(&number.to_string(), roomy), Ok(number));
    }
});
