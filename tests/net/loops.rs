//! Loops and black holes, of programs and of schemes.

use serde_json::{Value, json};

use super::{Folder, by_link};

#[test]
fn one_run_names_the_destinations_that_loop() {
    let (folder, line) = (Folder::new(), "loops bounce.pnk --input sw=1 --any dst");
    let report = folder.json(line);
    let row = |p: &Value| {
        json!([p["packet"]["dst"], p["others"], p["route"], p["revisit"], p["undelivered"]])
    };
    assert_eq!(
        report["packets"].as_array().unwrap().iter().map(row).collect::<Value>(),
        json!([
            ["h1", [], null, "0", "0"],
            ["h2", [], null, "0", "0"],
            ["h3", [], [1, 2, 1], "1/3", "0"],
            ["h4", [], [1, 2, 3, 2], "1", "1"],
            [null, ["dst"], null, "0", "1"],
        ])
    );
    assert_eq!(folder.run(line).status, 1);
    assert_eq!(folder.run("loops bounce.pnk --input sw=1,dst=h2").status, 0);
    folder.refuses("loops bounce.pnk --any dts", 2, "no field `dts`; did you mean `dst`?");
    folder.refuses("loops -e 'dup; at<-1'", 2, "no field `sw`");
}

#[test]
fn copies_of_a_packet_share_their_coins() {
    // One coin sends both copies back, so the chance is 1/2; two coins make it 3/4.
    let chance = |program: &str| {
        let text = format!("let back = sw<-1 + sw<-3  sw<-1; dup; sw<-2; dup; {program}");
        Folder::new().json(&format!("loops -e '{text}'"))["packets"][0]["revisit"].take()
    };
    assert_eq!(chance("(c<-1 & c<-2); back"), "1/2");
    assert_eq!(chance("(c<-1; back & c<-2; back)"), "3/4");
}

#[test]
fn a_scheme_reports_its_loops_and_black_holes_by_demand() {
    let folder = Folder::new();
    // From s1 the walk reaches s2 at once, or goes to s4 and back, or on to s3 and back.
    let walk = &folder.json("net ring:4 --pair s1 s2 -s walk --loops -n 3")["schemes"][0];
    assert_eq!(walk["loops"], json!([{"from": "s1", "to": "s2", "route": ["s1", "s4", "s1"]}]));
    let stages = walk["approximants"].as_array().unwrap().iter().chain([&walk["limit"]]);
    assert_eq!(
        stages.map(|s| s["revisit"].clone()).collect::<Value>(),
        json!(["0", "0", "1/4", "3/8", "3/8"])
    );

    let ecmp = &folder.json("net ring:4 --fail-directed s1 s2 --loops")["schemes"][0];
    assert_eq!(
        (&ecmp["loops"], &ecmp["black_holes"]),
        (&json!([]), &json!([{"from": "s1", "to": "s2"}]))
    );
    assert_eq!(ecmp["limit"]["undelivered"], "1/6");
}

#[test]
fn packets_that_circle_for_ever_offer_an_infinite_load() {
    let folder = Folder::new();
    folder
        .write("r.pnk", "sw=s1; (pt<-2 +[1/3] pt<-4) & sw=s2; pt<-3 & sw=s3; pt<-2 & sw=s4; pt<-0");
    let limit = folder.limit("net 4cycle.dot --pair h1 h4 --routing r.pnk --loops --certify c");
    assert_eq!(by_link(&limit, "offered"), "s1>s2=1/3 s2>s3=infinite s3>s2=infinite s1>s4=2/3");
    assert_eq!(
        [&limit["throughput"], &limit["revisit"], &limit["undelivered"]],
        ["2/3", "1/3", "1/3"]
    );
    assert_eq!(folder.run("check c").status, 0);
}

#[test]
fn the_witness_stands_where_the_probability_is_out_of_reach() {
    let line = "net grid:6x6 --pair s1 s36 -s walk --metric throughput --loops --limit states=2000";
    let walk = &Folder::new().json(line)["schemes"][0];
    assert_eq!(
        (&walk["limit"]["revisit"], &walk["loops"][0]["route"]),
        (&Value::Null, &json!(["s1", "s2", "s1"]))
    );
}

#[test]
fn a_coin_between_delivering_and_forwarding_is_flipped_once() {
    let (folder, net) = (Folder::new(), "net grid:2x1 --pair s1 s2 --routing r.pnk");
    folder.write("r.pnk", "sw=s1; pt<-1 & sw=s2; (pt<-0 + pt<-1)");
    for (loss, undelivered) in [("0", "0"), ("1/2", "5/7")] {
        let limit = folder.limit(&format!("{net} --loss {loss} --loops --certify c"));
        folder.write("net.pnk", folder.run(&format!("{net} --loss {loss} --emit-program")).out);
        let packet = folder.json("loops net.pnk")["packets"][0].take();
        assert_eq!([&limit["undelivered"], &packet["undelivered"]], [undelivered; 2]);
        assert_eq!(limit["revisit"], packet["revisit"]);
        assert_eq!(folder.run("check c").status, 0);
    }
}
