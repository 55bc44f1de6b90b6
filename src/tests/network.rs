//! The rule for a network's figures, on lines of switches whose figures are plain to see.

use serde_json::{Value, json};

use super::forgeries::{assert_rejected, check, forged};
use super::*;
use crate::kernel::{Amount, Expectations, Query, Weight};

const LINKS: &str = "sw=1; pt=1; dup; (sw<-2; pt<-0; dup +[1/2] drop)
    & sw=2; pt=1; dup; sw<-3; pt<-0; dup & sw=3; pt=1; dup; sw<-2; pt<-0; dup";

/// The line 1 → 2 ⇄ 3 under `routing`, with a demand of 6 from 1 to 3. The first link loses half.
fn line(routing: &str, stages: Value) -> Value {
    let p = program(&format!("let p = {routing}  sw<-1; (p; ({LINKS}))*; p; (sw=3; pt=0)"));
    // The proof of any sum over pairs is that of the census. It does not depend on the value.
    let mut table = Expectations::new(p.clone(), vec![Query::Sum(Weight::Length)]);
    table.push(Dist::dirac(HistorySet::initial()), None, vec![Amount::Finite(Rational::zero())]);
    let link = |from, to, capacity, delay| json!({"from": from, "port": 1, "to": to, "capacity": capacity, "delay": delay});
    let links = [link(1, 2, "4", "5"), link(2, 3, "2", "7"), link(3, 2, "1", "1")];
    let statement =
        json!({"kind": "network", "program": p, "demand": "6", "links": links, "stages": stages});
    json!({"format": 1, "statement": statement, "proof": quick().certify_expectations(&table).unwrap().proof})
}

fn traffic(load: &str, congestion: &str, offered: Option<&str>) -> Value {
    json!({"load": load, "congestion": congestion, "offered": offered})
}

fn idle(n: Option<u32>, offered: [Option<&str>; 3]) -> Value {
    let links = offered.map(|offered| traffic("0", "0", offered));
    json!({"n": n, "throughput": "0", "max_load": "0", "max_congestion": "0", "links": links})
}

fn delivered(n: Option<u32>, [a, b, c]: [Option<&str>; 3]) -> Value {
    json!({
        "n": n, "throughput": "1/2", "mean_hops": "2", "mean_latency": "12", "max_load": "3",
        "max_congestion": "3/2",
        "links": [traffic("3", "3/4", a), traffic("3", "3/2", b), traffic("0", "0", c)],
    })
}

fn forward() -> Value {
    let stages = [
        idle(Some(1), [None; 3]),
        delivered(Some(2), [None; 3]),
        delivered(None, ["6", "3", "0"].map(Some)),
    ];
    line("sw!=3; pt<-1 & sw=3", json!(stages))
}

#[test]
fn each_figure_of_a_network_follows_from_its_demand_capacities_and_delays() {
    let figures = ["throughput", "mean_hops", "mean_latency", "max_load", "max_congestion"];
    let by_link = ["links/1/load", "links/1/congestion", "links/1/offered"];
    let stated =
        figures.iter().chain(&by_link).flat_map(|x| [1, 2].map(|n| format!("stages/{n}/{x}")));
    let given = ["demand", "links/0/capacity", "links/0/delay"].map(String::from);
    for place in stated.chain(given) {
        let pointer = format!("/statement/{place}");
        assert_rejected(&forged(&forward(), &[(&pointer, json!("9"))]), "other figures");
    }
    assert_rejected(&forged(&forward(), &[("/statement/stages/1/n", json!(1))]), "other figures");
    for unknown in ["/statement/links/2/capacity", "/statement/links/2/delay"] {
        assert_rejected(&forged(&forward(), &[(unknown, Value::Null)]), "other figures");
    }
}

#[test]
fn a_network_must_list_each_link_in_use_once_and_have_positive_amounts() {
    let change = |pointer, value| forged(&forward(), &[(pointer, value)]);
    assert_rejected(&change("/statement/stages", json!([])), "empty");
    assert_rejected(&change("/statement/links/2/capacity", json!("0")), "positive");
    assert_rejected(
        &change("/statement/links/2", forward()["statement"]["links"][0].take()),
        "twice",
    );
    let mut nothing = line("drop", json!([idle(None, [Some("0"); 3])]));
    check(&nothing).unwrap();
    nothing["statement"]["demand"] = json!("0");
    assert_rejected(&nothing, "positive");

    // Without its busiest link, the network would seem to have a shorter path and less congestion.
    let stage = json!({
        "throughput": "1/2", "mean_hops": "1", "mean_latency": "5", "max_load": "3",
        "max_congestion": "3/4", "links": [traffic("3", "3/4", Some("6"))],
    });
    let first = json!([forward()["statement"]["links"][0]]);
    let fewer = [("/statement/links", first), ("/statement/stages", json!([stage]))];
    assert_rejected(&forged(&forward(), &fewer), "not listed");
}

#[test]
fn no_load_is_stated_for_a_link_that_is_offered_traffic_for_ever() {
    let circling = line("pt<-1", json!([idle(None, [Some("6"), None, None])]));
    let finite = [("/statement/stages/0/links/2/offered", json!("0"))];
    assert_rejected(&forged(&circling, &finite), "other figures");
}
