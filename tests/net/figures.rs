//! Figures that the paper gives or that can be worked out by hand, and their certificates.

use probnetkat::Rational;
use serde_json::{Value, json};

use super::{CYCLE, Folder, by_link};

fn rational(value: &Value) -> Rational {
    value.as_str().unwrap().parse().unwrap()
}

#[test]
fn the_four_cycle_has_the_figures_of_section_2() {
    let folder = Folder::new();
    for (scheme, congestion, throughput) in [("spf", "3/4", "3/5"), ("ecmp", "7/16", "23/30")] {
        assert_eq!(folder.limit(&format!("{CYCLE} -s {scheme}"))["max_congestion"], congestion);
        let failed = folder.limit(&format!("{CYCLE} -s {scheme} --fail-directed s1 s2"));
        assert_eq!(
            (&failed["throughput"], &failed["links"][0]["load"]),
            (&json!(throughput), &json!("0"))
        );
        assert_eq!(
            &rational(&failed["links"][0]["offered"]) / &1000.into(),
            congestion.parse().unwrap()
        );
    }
    assert_eq!(folder.limit(&format!("{CYCLE} --fail s2 s1"))["throughput"], "19/30");
}

#[test]
fn generated_topologies_have_their_closed_forms() {
    let folder = Folder::new();
    // A walk on a ring of n takes d(n − d) steps to a switch at distance d.
    assert_eq!(folder.limit("net ring:9 --pair s1 s4 -s walk")["mean_hops"], "18");
    assert_eq!(folder.limit("net grid:4x3 --pair s1 s12")["mean_hops"], "5");
    let chain = folder.limit("net diamonds:3 --pair s1 s12 --loss 50% --metric throughput");
    assert_eq!(chain, json!({"throughput": "1/256"}));
    // Each of 8 edge switches has 1 partner 2 links away and 6 at 4, and splits 7 over 2 uplinks.
    let tree = folder.json("net fattree:4");
    assert_eq!(
        [&tree["switches"], &tree["links"], &tree["total_demand"]],
        [&json!(20), &json!(64), &json!("56")]
    );
    let limit = &tree["schemes"][0]["limit"];
    assert_eq!([&limit["mean_hops"], &limit["max_load"]], ["26/7", "7/2"]);
}

#[test]
fn approximant_n_delivers_over_at_most_n_links() {
    let report = Folder::new().json("net ring:4 --pair s1 s3 -s walk -n 4");
    let stages = report["schemes"][0]["approximants"].as_array().unwrap();
    let column = |name: &str| stages.iter().map(|stage| stage[name].clone()).collect::<Value>();
    assert_eq!(column("throughput"), json!(["0", "0", "1/2", "1/2", "3/4"]));
    assert_eq!(column("mean_hops"), json!([null, null, "2", "2", "8/3"]));
}

#[test]
fn loss_and_weights_come_from_the_file() {
    let folder = Folder::new();
    folder.write(
        "t.dot",
        r#"graph { a -- b [loss="10%", km=0.5]; b -- c [loss=0.5, km=1.25]; a -- c [km=2] }"#,
    );
    assert_eq!(by_link(&folder.limit("net t.dot --pair a c"), "load"), "a>c=1");
    let weighted = folder.limit("net t.dot --pair a c --weight km");
    assert_eq!(by_link(&weighted, "load"), "a>b=9/20 b>c=9/20");
    assert_eq!(by_link(&weighted, "offered"), "a>b=1 b>c=9/10");
    assert_eq!(folder.limit("net t.dot --pair a c --weight km --loss 0")["throughput"], "1");
    folder.refuses("net t.dot --weight cost", 2, "t.dot:1:9: this link has no `cost`");
    folder.write("t.dot", "graph { a -- b [cost=0] }").refuses(
        "net t.dot --weight cost",
        2,
        "must be positive",
    );
    folder.write("t.dot", "graph { a -- b [loss=2] }").refuses(
        "net t.dot",
        2,
        "not between 0 and 1",
    );
}

#[test]
fn expect_on_the_emitted_program_gives_the_figures_that_its_comment_promises() {
    let folder = Folder::new();
    for scheme in ["spf", "ecmp", "ksp", "multi", "raecke", "walk"] {
        let net = format!("{CYCLE} -s {scheme} --loss 0.1");
        let (limit, text) = (folder.limit(&net), folder.run(&format!("{net} --emit-program")).out);
        folder
            .write("net.pnk", &text)
            .write("open.pnk", text.trim_end().strip_suffix("; out").unwrap());
        let expect = |file: &str, query: &str| {
            assert!(text.contains(query), "the comment has no {query}");
            rational(&folder.json(&format!("expect {file} --only-limit -q {query}"))["limit"])
        };
        let (throughput, total) = (expect("net.pnk", "size"), Rational::from(1875));
        let found = [
            &expect("net.pnk", "'crossings(pt!=0, pt=0)'") / &throughput,
            &expect("net.pnk", "'crossings(sw=s1; pt=2, sw=s2)'") * &total,
            &expect("open.pnk", "'count(sw=s1; pt=2)'") * &total,
            throughput,
        ];
        let link = &limit["links"][0];
        assert_eq!(
            found,
            [&limit["mean_hops"], &link["load"], &link["offered"], &limit["throughput"]]
                .map(rational)
        );
        assert_eq!(
            folder.limit(&format!("{CYCLE} --loss 0.1 --routing net.pnk")),
            limit,
            "{scheme}"
        );
    }
}

#[test]
fn each_scheme_gets_a_certificate_that_check_accepts_until_it_is_changed() {
    let folder = Folder::new();
    let report = folder.json(&format!("{CYCLE} -s all --loss 0.1 --certify net.cert"));
    for scheme in report["schemes"].as_array().unwrap() {
        let name = format!("net.{}.cert", scheme["scheme"].as_str().unwrap());
        assert_eq!(folder.run(&format!("check {name}")).status, 0);
        let (text, count) =
            (folder.read(&name), format!("\"throughput\":{}", scheme["limit"]["throughput"]));
        assert!(text.contains(&count));
        folder.write("forged.cert", text.replacen(&count, "\"throughput\":\"1\"", 1));
        assert_eq!(folder.run("check forged.cert").status, 1);
    }
}

#[test]
fn raecke_depends_on_its_seed_alone_and_follows_capacity() {
    let folder = Folder::new();
    let run = |seed: u32| folder.limit(&format!("net ring:6 -s raecke --seed {seed}"));
    assert_eq!(run(1), run(1));
    assert_ne!(run(1), run(2));
    // The direct link has a hundredth of the capacity of the way round.
    folder.write("t.dot", "graph { a -- b [capacity=1]; a -- c -- b [capacity=100] }");
    let report = folder.json("net t.dot --pair a b -s spf,raecke --optimum");
    let ratio = |i: usize| report["schemes"][i]["over_optimum"].as_f64().unwrap();
    assert!((ratio(0) - 101.).abs() < 1e-6 && (1. ..3.).contains(&ratio(1)), "{report}");
}

#[test]
fn the_optimum_is_labelled_and_compared_only_where_all_is_delivered() {
    let folder = Folder::new();
    // s1 and s2 send 875 in all to s3 and s4, over two links of 1,000.
    let report = folder.json(&format!("{CYCLE} --optimum"));
    assert!((report["optimum"]["float"].as_f64().unwrap() - 0.4375).abs() < 1e-9);
    assert!(folder.run(&format!("{CYCLE} --optimum")).out.contains("floating-point"));
    assert_eq!(
        folder.json(&format!("{CYCLE} --optimum --loss 0.1"))["schemes"][0].get("over_optimum"),
        None
    );
}

#[test]
fn a_routing_program_may_read_the_source_and_deliver_on_the_hosts_port() {
    let folder = Folder::new();
    assert_eq!(
        by_link(&folder.limit("net 4cycle.dot --pair h2 h1 --routing clockwise.pnk"), "load"),
        "s2>s3=1 s3>s4=1 s4>s1=1"
    );
    folder.write("r.pnk", "sw=s1; src=h1; pt<-2 & sw=s2; pt<-2 & sw=s4; pt<-1");
    let limit = folder.limit("net 4cycle.dot --pair h1 h2 --pair h4 h2 --routing r.pnk");
    assert_eq!(
        (&limit["throughput"], by_link(&limit, "offered")),
        (&json!("1/2"), "s1>s2=1 s4>s1=1".into())
    );
}

#[test]
fn what_is_no_routing_program_is_refused() {
    let folder = Folder::new();
    for (program, words) in [
        ("pt<-2 & pt<-4", "can copy a packet"),
        ("dup; pt<-2", "cannot have `dup`"),
        ("let p = pt<-2  while pt=0 do p", "cannot have `dup`, `*`"),
        ("sw<-s2", "cannot set `sw`"),
        ("sw=1; pt<-2", "`sw=1` names no switch"),
        ("dst=h5; pt<-2", "`dst=h5` names no endpoint"),
    ] {
        folder.write("r.pnk", program).refuses(&format!("{CYCLE} --routing r.pnk"), 2, words);
    }
}

#[test]
fn bad_and_huge_requests_are_refused() {
    let folder = Folder::new();
    for (line, status, words) in [
        ("ring:2", 2, "is not a generator"),
        ("fattree:5", 2, "K even"),
        ("grid:3", 2, "grid:WxH"),
        ("ring:99999999999999999999999", 3, "more than 1000000 links"),
        ("grid:99999x99999", 3, "more than 1000000 links"),
        ("fattree:1000", 3, "more than 1000000 links"),
        ("ring:2000", 3, "demands between all pairs"),
        ("grid:20x20 --optimum", 3, "--optimum"),
        ("ring:4 -n 4000000000", 3, "too many approximants"),
        ("ring:4 -s ksp -k 0", 2, "from 1 to 256"),
        ("ring:4 -s raecke --trees 9999", 2, "from 1 to 1024"),
        ("ring:4 -s emcp", 2, "did you mean `ecmp`"),
        ("ring:4 --loss -0.1", 2, "--loss: the probability"),
        ("ring:4 --fail s1 s3", 2, "`s1` has no link to `s3`; it has links to `s2`, `s4`"),
        ("ring:4 --pair s1 s1", 2, "would send to itself"),
        ("4cycle.dot --fail h1 s1", 2, "`h1` is a host"),
        ("ring:4 -s spf,walk --emit-program", 2, "give one scheme"),
        ("ring:4 --metric throughput --links", 2, "needs the loads"),
    ] {
        folder.refuses(&format!("net {line}"), status, words);
    }
}

#[test]
fn a_demand_that_uses_no_link_does_not_blur_the_optimum() {
    let folder = Folder::new();
    folder.write(
        "t.dot",
        "graph { x, y, z [type=host]; x -- a; y -- a; z -- c; a -- b -- c -- d -- a }",
    );
    let report = folder.write("d", "x y 1e12\nx z 1").json("net t.dot --demands d --optimum");
    assert!((report["optimum"]["float"].as_f64().unwrap() - 0.5).abs() < 1e-9);
}

#[test]
fn a_routing_program_that_can_forward_nothing_is_refused() {
    let folder = Folder::new();
    for (text, words) in [("port<-1", "never sets `pt`"), ("pt<-9", "no switch has a port 9")] {
        folder.write("r.pnk", text).refuses("net ring:4 --routing r.pnk", 2, words);
    }
}
