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

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rayon::prelude::*;

    use super::*;
    use crate::laws::Settings;

    #[test]
    fn every_law_passes_and_every_non_law_is_refuted() {
        let setting =
            |name, default| std::env::var(name).map_or(default, |v| v.parse().expect("a number"));
        let cases = 60 * setting("PNK_TEST_SCALE", 1) as usize;
        let settings = Settings::new(setting("PNK_TEST_SEED", 2017), cases);
        let reports = catalogue().into_par_iter().map(|law| law.test(settings));
        let failed: Vec<_> = reports.filter(|r| !r.holds).map(|r| r.to_string()).collect();
        assert!(failed.is_empty(), "{}", failed.join("\n"));
    }

    #[test]
    fn names_are_distinct() {
        let names: BTreeSet<_> = catalogue().iter().map(Law::name).collect();
        assert_eq!(names.len(), catalogue().len());
    }
}
