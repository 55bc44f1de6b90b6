//! The stored certificates are of every kind, and whatever the kernel accepts of their edits is true.

mod edit;
mod truth;

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};

use probnetkat::kernel::{Certificate, Proof, Statement};
use probnetkat::{Engine, Limits};
use serde_json::{Value, json};

use edit::{Dice, edit};
use truth::is_false;

fn stored() -> Vec<Value> {
    let folder = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| serde_json::from_slice(&fs::read(path).unwrap()).unwrap()).collect()
}

fn quick() -> Engine {
    let mut limits = Limits::default();
    limits.work = 300_000;
    Engine::new(limits)
}

/// The variants that `serde` lists when it meets an unknown one.
fn variants(error: serde_json::Error) -> Vec<String> {
    error.to_string().split('`').skip(3).step_by(2).map(String::from).collect()
}

#[test]
fn a_certificate_of_each_kind_of_statement_and_of_proof_is_stored() {
    let kinds = variants(serde_json::from_value::<Statement>(json!({"kind": "?"})).unwrap_err());
    let proofs = variants(serde_json::from_value::<Proof>(json!({"?": 0})).unwrap_err());
    assert!(kinds.contains(&"order".into()) && proofs.contains(&"coupling".into()));
    let stored = stored();
    for kind in kinds {
        assert!(stored.iter().any(|c| c["statement"]["kind"] == kind), "no statement `{kind}`");
    }
    for proof in proofs {
        assert!(stored.iter().any(|c| c["proof"].get(&proof).is_some()), "no proof `{proof}`");
    }
}

#[test]
fn whatever_survives_an_edit_is_true() {
    let (engine, mut dice) = (quick(), Dice(2017));
    let (mut rejected, mut changed) = (0, 0);
    let scale = std::env::var("PNK_TEST_SCALE").map_or(1, |v| v.parse().expect("a number"));
    for original in stored() {
        for round in 0..75 * scale {
            let mut edited = original.clone();
            (0..=round % 2).for_each(|_| edit(&mut edited, &mut dice));
            let Ok(certificate) = serde_json::from_value::<Certificate>(edited.clone()) else {
                continue;
            };
            match engine.check(&certificate) {
                Ok(theorem) if edited["statement"] != original["statement"] => {
                    assert!(!is_false(&engine, theorem.statement()), "accepted {edited}");
                    changed += 1;
                }
                verdict => rejected += usize::from(verdict.is_err()),
            }
        }
    }
    assert!(
        rejected >= 160 && changed >= 30,
        "{rejected} rejected, {changed} changed and accepted"
    );
}

#[test]
fn a_false_statement_of_each_kind_is_seen_to_be_false() {
    let (engine, mut dice) = (quick(), Dice(2017));
    for original in stored() {
        let statement = |certificate: &Value| {
            serde_json::from_value::<Statement>(certificate["statement"].clone())
        };
        assert!(!is_false(&engine, &statement(&original).unwrap()), "{original}");
    }
    let mut kinds: Vec<_> = stored().into_iter().map(|c| c["statement"]["kind"].clone()).collect();
    for original in stored().iter().cycle().take(5000) {
        let (mut edited, kind) =
            (json!({"statement": original["statement"]}), &original["statement"]["kind"]);
        if !kinds.contains(kind) {
            continue;
        }
        edit(&mut edited, &mut dice);
        // A statement that no kernel has accepted may be ill formed, and make the test of it panic.
        let statement = serde_json::from_value::<Statement>(edited["statement"].clone());
        let seen = |s: Statement| catch_unwind(AssertUnwindSafe(|| is_false(&engine, &s)));
        if statement.is_ok_and(|s| seen(s).unwrap_or(false)) {
            kinds.retain(|other| other != kind);
        }
    }
    assert_eq!(kinds, [Value::Null; 0]);
}
