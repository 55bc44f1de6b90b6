//! What the fuzz targets share.

use probnetkat::{Engine, Limits, Source};

/// An engine with small limits, so that anything slow is a finding.
pub fn engine() -> Engine {
    let mut limits = Limits::default();
    (limits.work, limits.size, limits.nesting, limits.digits) = (100_000, 5000, 100, 200);
    (limits.outcomes, limits.states, limits.histories, limits.basis) = (500, 2000, 20_000, 8);
    Engine::new(limits)
}

/// The bytes as a file with this name, unless they are not text.
pub fn source(name: &str, bytes: &[u8]) -> Option<Source> {
    Source::decode(name, bytes).ok()
}
