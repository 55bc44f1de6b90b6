//! The kernel rejects forged arguments about two programs.

use serde_json::{Value as Json, json};

use super::*;
use crate::kernel::{Certificate, ErrorKind, Field, Scope};

const PACKETS: Scope = Scope { per_packet: true, max_len: None };

/// The certificate of a comparison. The ignored field keeps it from being a list of all packets.
fn honest(left: &str, right: &str, scope: Scope) -> Json {
    let (engine, modulo) = (Engine::default(), [Field::new("z").unwrap()]);
    let found = engine.compare_modulo(&program(left), &program(right), scope, &modulo).unwrap();
    let certificate = json!(engine.certify_comparison(&found).unwrap());
    assert_eq!(verdict(&certificate), Ok(()));
    certificate
}

fn verdict(certificate: &Json) -> Result<()> {
    let certificate: Certificate = serde_json::from_value(certificate.clone()).unwrap();
    Engine::default().check(&certificate).map(drop)
}

/// Requires that `certificate`, with each of `edits` made, is rejected for `cause`, in which a
/// bar stands between alternatives.
#[track_caller]
fn rejects<const N: usize>(certificate: &Json, edits: [(&str, Json); N], cause: &str) {
    let mut forged = certificate.clone();
    for (place, value) in edits {
        let (parent, key) = place.rsplit_once('/').unwrap();
        match forged.pointer_mut(parent).unwrap_or_else(|| panic!("no {parent} in {certificate}")) {
            Json::Array(items) => items[key.parse::<usize>().unwrap()] = value,
            object => object[key] = value,
        }
    }
    let error = verdict(&forged).unwrap_err();
    let named = cause.split('|').any(|cause| error.to_string().contains(cause));
    assert!(error.kind() == ErrorKind::Rejected && named, "{error}");
}

fn tree(text: &str) -> Json {
    json!(program(text))
}

const BELOW: &str = "/proof/arguments/below/cases";

fn below(rest: &str) -> String {
    format!("{BELOW}/{rest}")
}

#[test]
fn a_statement_says_no_more_and_no_less_than_its_arguments() {
    let certificate = honest("f=1", "skip", Scope::default());
    rejects(&certificate, [("/statement/above", json!(true))], "another relation");
    rejects(&certificate, [("/statement/below", json!(false))], "another relation");
    rejects(&certificate, [("/proof/arguments/below", json!(null))], "another relation");
    let compare = |relation| {
        let scope = &certificate["statement"]["scope"];
        json!({"kind": "compare", "left": tree("f=1"), "right": tree("skip"), "scope": scope, "relation": relation})
    };
    rejects(&certificate, [("/statement", compare("equal"))], "another relation");
    rejects(
        &certificate,
        [("/statement", compare("below")), ("/proof/arguments/above", json!(null))],
        "another relation",
    );
}

#[test]
fn the_cases_cover_every_packet() {
    let certificate = honest("f=1; g=2", "f=1", Scope::default());
    rejects(&certificate, [(&below("split"), json!(null))], "leaves `f` open");
    rejects(&certificate, [(&below("split/values"), json!([]))], "leaves out a tested value");
    rejects(&certificate, [(&below("split/values/0/1"), json!(null))], "leaves `g` open");
    // Each side fails on a value that has no case of its own.
    rejects(
        &certificate,
        [("/statement/left", tree("f=1; g=2 & f=7"))],
        "leaves out a tested value",
    );
    rejects(&certificate, [("/statement/left", tree("f=1; g=2 & f!=1"))], "out of the simulation");
    rejects(&certificate, [("/statement/right", tree("h=5; f=1 & h=6; f=1"))], "leaves `h` open");
    // A value that is set is not the one that stands for the others.
    let kept = honest("f<-0; dup", "f<-0; dup; skip", Scope::default());
    rejects(&kept, [("/statement/right", tree("dup"))], "out of the simulation");
}

#[test]
fn a_simulation_is_closed_and_its_upper_side_certain() {
    let certificate = honest("(dup; dup)*", "dup*", Scope::default());
    let pairs = below("reason/simulation");
    rejects(&certificate, [(&pairs, json!([]))], "out of the simulation");
    rejects(&certificate, [(&format!("{pairs}/0/1"), json!([]))], "out of the simulation");
    rejects(
        &certificate,
        [("/statement/right", tree("(dup; dup; dup)*"))],
        "out of the simulation",
    );
    let [a, b] = ["/statement/above", "/proof/arguments/above"].map(|place| (place, json!(null)));
    rejects(&certificate, [a, b, ("/statement/right", tree("(dup + drop)*"))], "has a choice");
    // A pair for the accepting state would claim that anything accepts.
    let lost = honest("drop", "drop; dup", Scope::default());
    rejects(
        &lost,
        [("/statement/left", tree("skip")), (&pairs, json!([[[0, [{}]], []]]))],
        "where a word has ended",
    );
}

#[test]
fn an_order_on_packets_is_not_one_on_all_inputs() {
    let (shared, separate) = ("g<-1 + g<-2", "f=0; (g<-1 + g<-2) & f!=0; (g<-1 + g<-2)");
    let all_inputs = || [("/statement/scope/per_packet", json!(false))];
    rejects(&honest(shared, separate, PACKETS), all_inputs(), "single packets only");
    let walk = |coin| format!("while h=0 do (({coin}); dup; (h<-1 + skip))");
    let cone =
        honest(&format!("h<-0; {}", walk(shared)), &format!("h<-0; {}", walk(separate)), PACKETS);
    assert!(cone.pointer(&below("reason/cone")).is_some());
    rejects(&cone, all_inputs(), "single packets only");

    let joint = honest(shared, separate, Scope::default());
    rejects(&joint, [("/statement/scope/per_packet", json!(true))], "not one history");
    let lossy = honest("(f=0 & f=1) +[1/3] drop", "(f=0 & f=1) + drop", Scope::default());
    assert!(lossy.pointer(&below("reason/joint")).is_some());
    rejects(
        &lossy,
        [("/statement/right", tree("f=0; (skip + drop) & f=1; (skip + drop)"))],
        "coupling",
    );
}

#[test]
fn each_case_needs_its_coupling() {
    let certificate = honest("f=1", "f=1 + skip", Scope::default());
    rejects(&certificate, [(&below("reason/couplings"), json!([]))], "needs one coupling");
    rejects(&certificate, [("/statement/right", tree("f=1 + drop"))], "coupling");
}

#[test]
fn only_the_stated_fields_are_ignored() {
    let certificate = honest("z<-1; dup", "dup; z<-2", Scope::default());
    rejects(&certificate, [("/statement/modulo", json!([]))], "out of the simulation");
    let coupled = honest("z<-1 + z<-2; dup", "z<-3 + dup", Scope::default());
    rejects(&coupled, [("/statement/modulo", json!(["y"]))], "coupling");
    let refuted = honest("f<-1", "f<-2", Scope::default());
    rejects(&refuted, [("/statement/modulo", json!(["f"]))], "not more likely");
}

#[test]
fn a_counterexample_is_evaluated_on_all_that_it_names() {
    let certificate = honest("(dup; (f<-1 & f<-2))*", "(dup; (f<-1 & f<-2))^(5)", Scope::default());
    rejects(
        &certificate,
        [("/statement/right", tree("(dup; (f<-1 & f<-2))^(6)"))],
        "not more likely",
    );
    let open = "/proof/arguments/above/counterexample/open";
    let refuted = honest("dup", "dup & f<-1; dup; f<-2", Scope::default());
    rejects(&refuted, [(open, json!([[[{}, {}]]]))], "not more likely");
    rejects(
        &refuted,
        [
            ("/statement/below", json!(null)),
            ("/proof/arguments/below", json!(null)),
            ("/statement/left", tree("dup & f<-1; dup; (f<-2 & dup)")),
        ],
        "not more likely",
    );
}

#[test]
fn a_bound_on_the_outputs_is_checked() {
    let endless = "(while true do dup) & (dup; dup + f<-1) & (f<-1 + f<-2)";
    let (_, certificate) = Engine::default()
        .certify(&program(endless), &HistorySet::initial(), Semantics::LIMIT)
        .unwrap();
    let certificate = json!(certificate);
    assert_eq!(certificate["proof"]["bounded"]["max_len"], 3);
    rejects(&certificate, [("/proof/bounded/max_len", json!(2))], "longer history");
    rejects(
        &certificate,
        [("/statement/program", tree(&format!("{endless} & dup; dup; dup; dup; dup*")))],
        "longer history",
    );
    rejects(
        &certificate,
        [("/statement/result", json!([{"p": "1", "set": []}]))],
        "another result",
    );
    rejects(&certificate, [("/statement/n", json!(1))], "does not fit");

    let below_a_star =
        honest("dup; (f<-1 + drop) & skip", "(dup; (f<-1 + drop))*", Scope::default());
    assert_eq!(below_a_star.pointer(&below("longest")), Some(&json!(2)));
    rejects(
        &below_a_star,
        [("/statement/left", tree("dup; (f<-1 + drop) & skip & dup; dup; g<-0"))],
        "longer history",
    );
}

/// A walk that loses more, below one that loses less, with a silent loop in each.
fn cone() -> Json {
    let walk = |keep| {
        format!(
            "f<-0; while f=0 do (choose {{ 1/3: f<-1; dup, 1/3: dup, 1/3: skip }} +[{keep}] drop)"
        )
    };
    honest(&walk("1/2"), &walk("3/4"), Scope::default())
}

fn listed<'a>(certificate: &'a Json, part: &str) -> &'a [Json] {
    certificate.pointer(&below(&format!("reason/cone/{part}"))).unwrap().as_array().unwrap()
}

#[test]
fn the_states_of_a_cone_are_as_listed() {
    let certificate = cone();
    let states = listed(&certificate, "states");
    let place = |i: usize, key: &str| below(&format!("reason/cone/states/{i}/{key}"));
    for (i, state) in states.iter().enumerate().filter(|(_, state)| !state["rank"].is_null()) {
        rejects(
            &certificate,
            [(&place(i, "rank"), json!(null))],
            "dead|other states than it lists",
        );
        rejects(
            &certificate,
            [(&place(i, "state"), json!([99, [{}]]))],
            "is not listed|other states than it lists",
        );
        if state["reach"] != json!([]) {
            rejects(
                &certificate,
                [(&place(i, "reach/0/1"), json!("9/10"))],
                "other states than it lists",
            );
        }
    }
    let mut level = states.to_vec();
    level
        .iter_mut()
        .filter(|state| !state["rank"].is_null())
        .for_each(|state| state["rank"] = json!(1));
    rejects(&certificate, [(&below("reason/cone/states"), json!(level))], "ranks do not show");

    // With every state but the last dead, the lower program would be `drop`.
    let mut dead = states.to_vec();
    dead.iter_mut().for_each(|state| (state["rank"], state["reach"]) = (json!(null), json!([])));
    rejects(&certificate, [(&below("reason/cone/states"), json!(dead))], "accepting state is dead");
    dead[0]["rank"] = json!(0);
    rejects(
        &certificate,
        [(&below("reason/cone/states"), json!(dead))],
        "dead state leads to a live one",
    );
}

#[test]
fn a_cone_is_closed_and_accepts_nothing() {
    let certificate = cone();
    let at = |rest: &str| below(&format!("reason/cone/{rest}"));
    rejects(&certificate, [(&at("starts"), json!([]))], "needs one mix");
    rejects(&certificate, [(&at("starts/0"), json!([]))], "leaves the cone");
    rejects(&certificate, [(&at("starts/0/0/0"), json!(99))], "not one of generators");
    rejects(&certificate, [(&at("starts/0/0/1"), json!("-1"))], "not one of generators");
    rejects(&certificate, [(&at("generators/0/after"), json!([]))], "leaves the cone");
    // A generator that held the accepting state, or a silent one, would cover anything.
    let mut generators = listed(&certificate, "generators").to_vec();
    for sum in [json!([[0, "1"]]), json!([[1, "1"]]), json!([[1, "-1"]]), json!([[999, "1"]])] {
        generators.push(json!({"sum": sum, "after": []}));
        rejects(&certificate, [(&at("generators"), json!(generators))], "silent state, or accepts");
        generators.pop();
    }
}

#[test]
fn a_cone_is_about_one_packet_in_flight() {
    // Both programs can give both histories, but only the forged one gives them together. Each
    // keeps its chance, so nothing else is wrong with the cone.
    let walk = |last: &str| format!("f<-0; (f=0; (f<-1 + skip); dup)*; f=1; ({last})");
    let certificate = honest(&walk("skip + f<-2"), &walk("f<-2 + skip"), Scope::default());
    rejects(
        &certificate,
        [("/statement/left", tree(&walk("(skip & f<-2) + drop")))],
        "two packets can be in flight",
    );
}

#[test]
fn a_state_with_an_output_is_not_dead() {
    let walk = |keep| format!("(f<-0 +[{keep}] drop); (while f=0 do ((f<-1 + skip); dup))");
    let certificate = honest(&walk("1/3"), &walk("1/2"), Scope::default());
    let at = |rest: &str| below(&format!("reason/cone/{rest}"));
    // The lower start would then need no mix, whatever the upper program.
    rejects(
        &certificate,
        [(&at("states/1/rank"), json!(null)), (&at("starts/0"), json!([]))],
        "dead state leads to a live one",
    );
    let mut states = listed(&certificate, "states").to_vec();
    states.push(json!({"state": [1, [{"f": 7}]], "rank": null, "reach": []}));
    rejects(&certificate, [(&at("states"), json!(states))], "dead state leads to a live one");
}
