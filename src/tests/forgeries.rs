//! The checker rejects what is false. Each forgery here passes every rule but the one it names.

use serde_json::{Value, json};

use super::*;
use crate::ErrorKind;
use crate::arbitrary::{Arbitrary, pick};
use crate::engine::census::CensusOptions;
use crate::kernel::{Certificate, Field, History, Packet, Scope, Statement};
use crate::property::{Case, assert_holds};

pub(super) fn check(certificate: &Value) -> Result<Statement> {
    let certificate: Certificate = serde_json::from_value(certificate.clone())
        .map_err(|e| crate::Error::input(e.to_string()))?;
    quick().check(&certificate).map(|theorem| theorem.statement().clone())
}

#[track_caller]
pub(super) fn assert_rejected(certificate: &Value, reason: &str) {
    let error = check(certificate).expect_err("a forgery was accepted");
    assert!(error.kind() == ErrorKind::Rejected && error.to_string().contains(reason), "{error}");
}

/// A valid certificate, with the values at some JSON pointers replaced.
#[track_caller]
pub(super) fn forged(valid: &Value, changes: &[(&str, Value)]) -> Value {
    check(valid).expect("the original is valid");
    let mut forged = valid.clone();
    for (pointer, value) in changes {
        *forged.pointer_mut(pointer).expect(pointer) = value.clone();
    }
    forged
}

fn evaluation(text: &str, semantics: Semantics) -> Value {
    json!(Engine::default().certify(&program(text), &HistorySet::initial(), semantics).unwrap().1)
}

const DIE: &str = "while f=0 do choose { 1/4: f<-1, 1/2: f<-2, 1/4: skip }";
const CHAIN: &str = "/proof/loops/0/chains/0";

#[test]
fn a_changed_statement_is_rejected() {
    let die = evaluation(DIE, Semantics::LIMIT);
    let result = json!(dist("1/2: {[f=1]}, 1/2: {[f=2]}"));
    assert_rejected(&forged(&die, &[("/statement/result", result)]), "another result");
    assert_rejected(&forged(&die, &[("/statement/input", json!(set("g=1")))]), "no chain");
    assert_rejected(&forged(&die, &[("/statement/n", json!(9))]), "another result");
    assert_rejected(&forged(&die, &[("/statement/max_len", json!(0))]), "another result");
    let other = json!(program("while f=0 do choose { 1/2: f<-1, 1/4: f<-2, 1/4: skip }"));
    assert_rejected(&forged(&die, &[("/statement/program", other.clone())]), "no chain");
    let both = [("/statement/program", other.clone()), ("/proof/loops/0/program", other)];
    assert_rejected(&forged(&die, &both), "another result");
    assert_rejected(&forged(&die, &[("/proof", json!({"coupling": []}))]), "does not fit");
    assert_eq!(
        check(&forged(&die, &[("/format", json!(2))])).unwrap_err().kind(),
        ErrorKind::Input
    );

    let approximant = evaluation(DIE, Semantics::approximant(3));
    assert_rejected(&forged(&approximant, &[("/statement/n", json!(4))]), "another result");
    assert_rejected(&forged(&approximant, &[("/statement/n", Value::Null)]), "no chain");
    let restricted = evaluation("dup*", Semantics::restricted(2));
    assert_rejected(&forged(&restricted, &[("/statement/max_len", Value::Null)]), "not listed");
}

#[test]
fn a_changed_chain_is_rejected() {
    let die = evaluation(DIE, Semantics::LIMIT);
    let (settled, visits) = (format!("{CHAIN}/settled"), format!("{CHAIN}/transient/0/visits"));
    assert_eq!(die.pointer(&visits).unwrap().as_str().unwrap().parse(), Ok(number("4/3")));
    assert_rejected(&forged(&die, &[(&visits, json!("1"))]), "visits");
    let states = die.pointer(&settled).unwrap().as_array().unwrap();
    for missing in 0..states.len() {
        let fewer = [&states[..missing], &states[missing + 1..]].concat();
        assert_rejected(&forged(&die, &[(&settled, json!(fewer))]), "not listed");
    }
    assert_rejected(
        &forged(&die, &[(&settled, json!([&states[..], &states[..1]].concat()))]),
        "twice",
    );
}

#[test]
fn an_inner_star_is_checked_too() {
    let nested = evaluation("(g=0; (f<-1 + drop)*; g<-1)*", Semantics::LIMIT);
    let loops = nested["proof"]["loops"].as_array().unwrap();
    assert_eq!(loops.len(), 2);
    for (i, proof) in loops.iter().enumerate() {
        assert_rejected(&forged(&nested, &[("/proof/loops", json!([proof]))]), "no chain");
        let visits = format!("/proof/loops/{i}/chains/0/transient/0/visits");
        assert_rejected(&forged(&nested, &[(&visits, json!("7"))]), "visits");
    }
}

#[test]
fn a_fixpoint_that_is_not_the_least_is_rejected() {
    // X = skip & X is solved by X = skip & f<-1 as well as by skip*.
    let (a, more) = (json!(set("{[]}")), json!(set("[], [f=1]")));
    let claim = |chain: Value| {
        let result = json!([{"p": "1", "set": more}]);
        forged(
            &evaluation("skip*", Semantics::LIMIT),
            &[("/statement/result", result), (CHAIN, chain)],
        )
    };
    let start = json!({"current": a, "seen": a, "visits": "1", "rank": 1});
    let end = json!({"current": a, "seen": more});
    assert_rejected(&claim(json!({"input": a, "transient": [start], "settled": [end]})), "ranks");
    assert_rejected(&claim(json!({"input": a, "transient": [], "settled": [end]})), "not listed");

    // y = start + y·Q has a solution for any mass on a cycle that nothing enters; the least has none.
    let idle = json!([{"current": more, "seen": more, "visits": "5", "rank": 1}]);
    assert_rejected(
        &forged(&evaluation("skip*", Semantics::LIMIT), &[(&format!("{CHAIN}/transient"), idle)]),
        "ranks",
    );
}

#[test]
fn a_chain_cannot_stop_early() {
    let (a, both, one) = (json!(set("{[]}")), json!(set("[], [f=1]")), json!(set("f=1")));
    let (first, last) = (json!({"current": a, "seen": a}), json!({"current": one, "seen": both}));
    let chain = json!({"input": a, "transient": [], "settled": [first, last]});
    let result = json!([{"p": "1", "set": a}]);
    let early = forged(
        &evaluation("(f<-1)*", Semantics::LIMIT),
        &[("/statement/result", result), (CHAIN, chain)],
    );
    assert_rejected(&early, "settled state");

    // Nor can it hide the growth behind a transient state with the same `seen`.
    let hidden = evaluation("(f=0; f<-1 & f=1; f<-2)*; f=2", Semantics::LIMIT);
    let mut chain = hidden.pointer(CHAIN).unwrap().clone();
    chain["transient"].as_array_mut().unwrap().remove(0);
    chain["transient"][0]["visits"] = json!("0");
    chain["settled"].as_array_mut().unwrap().push(json!({"current": a, "seen": []}));
    let result = json!([{"p": "1", "set": []}]);
    assert_rejected(
        &forged(&hidden, &[("/statement/result", result), (CHAIN, chain)]),
        "settled state",
    );
}

#[test]
fn a_false_order_is_rejected() {
    let claim = |left: &str, right: &str, holds: bool, proof: Value| json!({"format": 1, "statement": {"kind": "order", "left": dist(left), "right": dist(right), "holds": holds}, "proof": proof});
    let all = |from, to| json!({"coupling": [{"from": set(from), "to": set(to), "p": "1"}]});
    let (none, one, half) = ("1: {}", "1: {[f=1]}", "1/2: {}, 1/2: {[f=1]}");
    check(&claim(none, one, true, all("{}", "f=1"))).unwrap();
    assert_rejected(&claim(one, none, true, all("f=1", "{}")), "superset");
    assert_rejected(&claim(half, none, true, all("{}", "{}")), "start");
    assert_rejected(&claim(one, half, true, all("f=1", "f=1")), "end");
    assert_rejected(&claim(none, one, false, all("{}", "f=1")), "does not fit");
    let open = json!({"open": [set("f=1")]});
    check(&claim(one, half, false, open.clone())).unwrap();
    assert_rejected(&claim(half, half, false, open.clone()), "open set");
    assert_rejected(&claim(half, one, false, open.clone()), "open set");
    assert_rejected(&claim(one, half, true, open), "does not fit");
}

#[test]
fn a_false_comparison_is_rejected() {
    let comparison = |p, q, per_packet, max_len| {
        let found =
            quick().compare(&program(p), &program(q), Scope { per_packet, max_len }).unwrap();
        json!(quick().certify_comparison(&found).unwrap())
    };
    let below = comparison("f=1", "skip", true, None);
    assert_rejected(
        &forged(&below, &[("/statement/relation", json!("equal"))]),
        "another relation",
    );
    assert_rejected(
        &forged(&below, &[("/proof/comparison/below/couplings", json!([]))]),
        "one coupling",
    );
    assert_rejected(
        &forged(&below, &[("/statement/scope/per_packet", json!(false))]),
        "one coupling",
    );
    assert_rejected(
        &forged(&below, &[("/proof/comparison/above/counterexample/input", json!(set("f=1")))]),
        "open set",
    );
    let shared = comparison("g<-1 + g<-2", "f=0; (g<-1 + g<-2) & f!=0; (g<-1 + g<-2)", false, None);
    assert_rejected(
        &forged(&shared, &[("/statement/scope/per_packet", json!(true))]),
        "one history",
    );
    let short = comparison("dup*", "dup^(2)", false, Some(3));
    assert_rejected(&forged(&short, &[("/statement/scope/max_len", json!(4))]), "not listed");
}

fn census_of(p: &Program, tables: bool) -> Result<Option<Certificate>> {
    let fields = tables.then(|| vec![Field::new("f").unwrap()]);
    let options = CensusOptions { fields, certify: true, ..Default::default() };
    Ok(quick()
        .census(p, &Packet::default().into(), &options)?
        .and_then(|census| census.certificate))
}

/// A census without tables, whose states are (head, visits, rank).
fn claimed_census(text: &str, count: &str, states: &[(&str, Option<&str>, u32)]) -> Value {
    let state = |&(head, visits, rank): &(&str, Option<&str>, u32)| json!({"state": set(head).iter().next(), "visits": visits, "rank": rank});
    let statement = json!({"kind": "census", "program": program(text), "input": [{}], "count": count, "tables": null});
    json!({"format": 1, "statement": statement, "proof": {"walk": states.iter().map(state).collect::<Vec<_>>()}})
}

#[test]
fn a_census_needs_its_side_conditions() {
    let twice = [("{[]}", Some("2"), 0)];
    check(&claimed_census("(dup + drop)*", "2", &twice)).unwrap();
    assert_rejected(&claimed_census("(dup + drop)*", "3", &twice), "number of outputs");
    assert_rejected(&claimed_census("(skip + drop)*", "2", &twice), "same output");
    assert_rejected(&claimed_census("(dup + drop)*; (dup + skip)", "2", &twice), "same output");
    assert_rejected(&claimed_census("((dup & dup; dup) + drop)*", "2", &twice), "copy");
    for text in ["dup", "dup*; dup*", "(dup; skip*)*", "dup* & skip"] {
        assert_rejected(&claimed_census(text, "2", &twice), "one star");
    }
    for text in ["((dup + drop) & drop; skip*)*", "(dup + drop)*; (skip & drop; skip*)"] {
        assert_rejected(&claimed_census(text, "2", &twice), "one star");
    }
    // Mass on a cycle that nothing enters would count as output.
    let idle = [("{[]}", Some("1"), 0), ("f=1", Some("5"), 1)];
    assert_rejected(&claimed_census("(f=1; dup)*", "6", &idle), "ranks");
    assert_rejected(&claimed_census("dup*", "0", &[("{[]}", None, 0)]), "trap has an output");
    let escape = [("{[]}", None, 0), ("f=1", Some("0"), 0)];
    assert_rejected(&claimed_census("(f=0; dup; f<-1)*; f=1", "0", &escape), "trap can be left");
}

#[test]
fn changed_tables_are_rejected() {
    let valid = json!(census_of(&program("((f<-1 + f<-2); dup +[2/3] drop)*; f=1"), true).unwrap());
    for table in ["heads", "hops", "offered"] {
        let path = format!("/statement/tables/{table}");
        assert_rejected(&forged(&valid, &[(&format!("{path}/0/count"), json!("9"))]), "table");
        assert_rejected(&forged(&valid, &[(&path, json!([]))]), "table");
    }
    assert_rejected(&forged(&valid, &[("/proof/walk/0/outputs", json!("9"))]), "balance");
    // What a trap offers is infinite, and must not count as 0.
    let endless = json!(census_of(&program("dup*; f=1"), true).unwrap());
    let once = json!([{"at": {}, "count": "1"}]);
    assert_rejected(&forged(&endless, &[("/statement/tables/offered", once)]), "trap");
    // A stage that repeats is one history, however often it is offered.
    let repeats = json!(census_of(&program("while f=0 do (skip + f<-1)"), true).unwrap());
    let offered = json!([{"at": {}, "count": "2"}, {"at": {"f": 1}, "count": "1"}]);
    assert_rejected(&forged(&repeats, &[("/statement/tables/offered", offered)]), "no offered");
}

/// Replaces or removes the `index`-th value of a JSON tree, and counts `index` down to find it.
fn damage(value: &mut Value, index: &mut usize, variant: usize) -> bool {
    if *index > 0 {
        *index -= 1;
        return match value {
            Value::Array(items) => items.iter_mut().any(|item| damage(item, index, variant)),
            Value::Object(entries) => entries.values_mut().any(|item| damage(item, index, variant)),
            _ => false,
        };
    }
    match value {
        Value::Array(items) if !items.is_empty() => drop(items.remove(variant % items.len())),
        Value::Number(_) | Value::Null => *value = json!(variant % 3),
        Value::String(text) if text.starts_with(char::is_numeric) => {
            *text = ["0", "1", "1/2", "1/3"][variant % 4].into()
        }
        Value::String(text) => {
            *text =
                ["f", "g", "test", "set", "par", "seq", "skip", "drop", "dup"][variant % 9].into()
        }
        _ => *value = json!({"f": 1}),
    }
    true
}

#[test]
fn whatever_survives_random_damage_is_true() {
    let case = |g: &mut Gen| {
        (
            super::census::walk(g),
            pick(g, &[0u8, 1, 2]),
            (0..12).map(|_| (below(g, 250), below(g, 36))).collect::<Vec<_>>(),
            History::arbitrary(g),
        )
    };
    let mut survivors = 0;
    assert_holds(70, 35, case, |(p, kind, damages, h)| {
        let valid = match kind {
            0 => Some(quick().certify(p, &h.clone().into(), Semantics::restricted(3))?.1),
            _ => census_of(p, *kind == 1)?,
        };
        let Some(valid) = valid else { return Ok(Case::Trivial) };
        let mut rejected = 0;
        for &(mut index, variant) in damages {
            let mut certificate = json!(valid);
            damage(&mut certificate, &mut index, variant);
            let truth = match check(&certificate) {
                Err(error) => {
                    rejected += usize::from(error.kind() == ErrorKind::Rejected);
                    continue;
                }
                Ok(statement) if statement == valid.statement => continue,
                Ok(Statement::Eval { program, input, n, max_len, result }) => {
                    quick().eval(&program, &input, Semantics { n, max_len })? == result
                }
                Ok(Statement::Census { program, input, count, tables }) => {
                    let options = CensusOptions {
                        fields: tables.as_ref().map(|t| t.fields.clone()),
                        certify: true,
                        ..Default::default()
                    };
                    let own = quick()
                        .census(&program, &input, &options)?
                        .and_then(|census| census.certificate);
                    own.is_none_or(|mut own| {
                        // A statement may leave out what is offered.
                        if let (Statement::Census { tables: Some(own), .. }, Some(claimed)) =
                            (&mut own.statement, &tables)
                        {
                            own.offered.take_if(|_| claimed.offered.is_none());
                        }
                        own.statement == Statement::Census { program, input, count, tables }
                    })
                }
                Ok(_) => false,
            };
            survivors += 1;
            if !truth {
                return Ok(Case::Fails(format!("accepted {certificate}")));
            }
        }
        Ok(if rejected > 0 { Case::Holds } else { Case::Trivial })
    });
    assert!(survivors >= 20, "only {survivors} changed statements were accepted");
}
