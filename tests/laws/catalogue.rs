//! The paper's theorems, on random cases.

use std::collections::BTreeSet;

use rayon::prelude::*;

use probnetkat::laws::{Law, Settings, catalogue};

#[test]
fn every_law_passes_and_every_non_law_is_refuted() {
    let setting =
        |name, default| std::env::var(name).map_or(default, |v| v.parse().expect("a number"));
    let cases = 20 * setting("PNK_TEST_SCALE", 1) as usize;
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
