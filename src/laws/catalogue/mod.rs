//! One test for each result of the paper that has finite content, in the paper's order.

mod approximation;
mod continuity;
mod iteration;
mod language;
mod non_laws;
mod order;
mod topology;
mod transform;

use super::Law;

/// Every law, and then every known non-law. `pnk laws` and `cargo test` both run this list.
pub fn catalogue() -> Vec<Law> {
    [
        language::laws(),
        topology::laws(),
        transform::laws(),
        order::laws(),
        continuity::laws(),
        iteration::laws(),
        approximation::laws(),
        non_laws::laws().into_iter().map(Law::known_false).collect(),
    ]
    .concat()
}
