//! Series, sweeps, failures and their repair, latency and weights.

use serde_json::{Value, json};

use super::{CYCLE, Folder, by_link};

const DAY: &str = "time,src,dst,demand\n9:00,h1,h3,100\n9:05,h1,h2,300\n9:00,h2,h1,50\n9:10,h4,h2,0\n9:15,h3,h1,1\n";

#[test]
fn a_series_has_the_figures_of_each_of_its_matrices() {
    let (folder, net) = (Folder::new(), "net 4cycle.dot --demands day -s all --loss 0.1 -n 1");
    let report = folder.write("day", DAY).json(&format!("{net} --series --plot p.svg"));
    for (place, row, label) in [(0, 1, "9:00"), (1, 2, "9:05"), (2, 4, "9:15")] {
        let (matrix, single) =
            (&report["series"][place], folder.json(&format!("{net} --row {row}")));
        assert_eq!(matrix["matrix"], label);
        assert_eq!(
            (&matrix["total_demand"], &matrix["schemes"]),
            (&single["total_demand"], &single["schemes"])
        );
    }
    assert!(folder.read("p.svg").contains("matrix"));
    folder.notes(&format!("{net} --series"), "without traffic are left out (1)");
    folder.notes(net, "the first of 4 matrices");
    folder.refuses(&format!("{net} --series --map m.svg"), 2, "for one matrix");
}

#[test]
fn a_folder_or_a_yates_file_is_a_series_and_each_matrix_can_be_certified() {
    let folder = Folder::new();
    std::fs::create_dir(folder.0.path().join("tm")).unwrap();
    folder
        .write("tm/10", "s1 s2 1Gbps")
        .write("tm/9", "from to Mbps\ns2 s1 4")
        .write("tm/.hidden", "?");
    assert_eq!(
        folder.run("net grid:2x1 --demands tm --csv --certify c.json").out,
        "matrix,total_demand,scheme,throughput,max_load,mean_hops\n9,4,ecmp,1,4,1\n10,1000,ecmp,1,1000,1\n"
    );
    assert_eq!(
        ["c.1.json", "c.2.json"].map(|name| folder.run(&format!("check {name}")).status),
        [0, 0]
    );
    folder.write("hosts", "s1 s2").write("d", "0 1 2 0\n0 5 3 0\n");
    let report = folder.json("net grid:2x1 --demands d --hosts hosts --series --optimum");
    assert_eq!(by_link(&report["series"][1]["schemes"][0]["limit"], "load"), "s1>s2=5 s2>s1=3");
    assert!((report["series"][0]["optimum"]["float"].as_f64().unwrap() - 2.).abs() < 1e-9);
}

#[test]
fn a_failed_switch_loses_its_own_demands_and_rerouting_saves_the_rest() {
    let folder = Folder::new();
    // Of 12 demands, 6 are those of s2, and half of each of the two between s1 and s3 passes it.
    assert_eq!(folder.limit("net ring:4 --fail-node s2")["throughput"], "5/12");
    assert_eq!(folder.limit("net ring:4 --fail-node s2 --reroute")["throughput"], "1/2");
    folder.write("t", "graph { a -- b; node [type=host]; g -- a; h -- a }");
    assert_eq!(folder.limit("net t --fail-node a")["throughput"], "0");
    folder.refuses("net t --fail-node g", 2, "is a host");
    folder.refuses(
        &format!("{CYCLE} --routing clockwise.pnk --reroute"),
        2,
        "only a built-in scheme",
    );
}

#[test]
fn a_sweep_lists_the_worst_sets_first_and_certifies_them() {
    let (folder, net) = (Folder::new(), "net ring:5 --sweep 2 --reroute");
    let scheme =
        folder.json(&format!("{net} --top 1 --certify c --plot p.svg"))["schemes"][0].take();
    let row = |s: &Value| json!([s["rank"], s["failed_links"], s["throughput"], s["max_load"]]);
    // Two cuts leave 2 and 3 switches together at worst.
    assert_eq!(
        (&scheme["sets"], scheme["sweep"].as_array().unwrap().iter().map(row).collect::<Value>()),
        (&json!(16), json!([[1, [["s1", "s2"], ["s3", "s4"]], "2/5", "2"], [16, [], "1", "3"]]))
    );
    assert!(folder.run("check c.1").out.contains("2/5") && folder.run("check c.16").status == 0);
    assert_eq!(folder.run(&format!("{net} --csv")).out.lines().count(), 17);
    assert_eq!(
        folder.json("net grid:3x1 --sweep-nodes 1")["schemes"][0]["sweep"][0]["failed_switches"],
        json!(["s2"])
    );
    folder.refuses("net grid:20x20 --sweep 9", 3, "sets of failures");
    folder.refuses("net grid:12x12 --sweep 2", 3, "34981 sets of failures");
}

#[test]
fn failover_takes_the_backups_that_it_is_allowed() {
    let folder = Folder::new();
    // With a triangle's direct link gone, the only other neighbour is as near as the source.
    for (options, throughput) in [
        ("ring:3 --failover 0 --backup none", "0"),
        ("ring:3 --failover 0 --backup near", "1"),
        ("ring:3 --failover 1/2 --backup near", "2/7"),
        ("ring:4 --failover 0 --backup near", "0"),
        ("ring:4 --failover 0", "1"),
    ] {
        let limit = folder.limit(&format!("net {options} --pair s1 s2 --fail s1 s2 --certify c"));
        assert_eq!(limit["throughput"], throughput, "{options}");
    }
    // Two ways up, twice, and one way down, twice.
    let limit = folder.limit("net abfattree:4 --pair e3 e1 --failover 1/2 --backup none");
    assert_eq!(limit["throughput"], "9/64");
}

#[test]
fn an_ab_fat_tree_has_short_detours_round_an_aggregation_switch() {
    let folder = Folder::new();
    let both = |shape: &str| {
        let line = format!("net {shape}:4 --pair c1 e1 --fail-node a1 --reroute");
        folder.limit(&line)["mean_hops"].take()
    };
    assert_eq!([both("fattree"), both("abfattree")], ["6", "4"]);
}

#[test]
fn latency_comes_from_delays_lengths_or_coordinates() {
    let folder = Folder::new();
    folder.write(
        "t",
        r#"graph { a -- b [delay="500us"]; b -- c [dist=300]; c [lon=10, lat=0]; d [lon=100, lat=0]; c -- d; d -- e }"#,
    );
    // A quarter of the equator is 10,007.5 km.
    for (pair, latency) in [("a c", "2"), ("c d", "25019/500"), ("d e", "3")] {
        let limit = folder
            .limit(&format!("net t --pair {pair} --loss 0.5 --latency --delay 3ms --certify c"));
        assert_eq!(limit["mean_latency_ms"], latency);
    }
    folder.notes("net t --latency --delay 3ms", "great circle");
    folder.refuses("net t --latency", 2, "the link `d -> e`: it has no delay");
    folder.write("t", "graph { a -- b [delay=soon] }").refuses("net t --latency", 2, "`soon`");
    assert_eq!(folder.limit("net t").get("mean_latency_ms"), None);
}

#[test]
fn inverse_capacities_tie_exactly() {
    let folder = Folder::new();
    folder.write("t", "graph { a -- b [capacity=2]; a -- c [capacity=3]; c -- b }");
    folder.refuses("net t --weight 1/capacity", 2, "`c -> b` has no capacity");
    let limit = folder.limit("net t --pair a b --weight 1/capacity --capacity 6");
    assert_eq!(by_link(&limit, "load"), "a>b=1/2 a>c=1/2 c>b=1/2");
    let many: String =
        (0..40).map(|i| format!("{i} -- {} [capacity={}];", i + 1, 1000 + i)).collect();
    folder
        .write("t", format!("graph {{ {many} }}"))
        .notes("net t --pair 0 1 --weight 1/capacity", "rounded");
}
