//! Node-link JSON, edge lists, SNDlib, REPETITA and TOTEM, with their demands.

use std::io::Write;

use super::{Folder, by_link};

/// Each is the path a – b – c, whose links take 100 and 50 Mbps and have the weights 2 and 3. Where
/// it has demands, a sends 20 Mbps to c.
const JSON: &str = include_str!("files/json");
const SNDLIB: &str = include_str!("files/sndlib");
const SNDLIB_XML: &str = include_str!("files/sndlib-xml");
const REPETITA: &str = include_str!("files/repetita");
const TOTEM: &str = include_str!("files/totem");
const EDGES: &str = include_str!("files/edges");

const REPETITA_DEMANDS: &str = "DEMANDS 1\nlabel src dest bw\ndemand_0 0 2 20000\n";
const TOTEM_DEMANDS: &str = r#"<TrafficMatrixFile><info><date>2005-05-04T15:30:00</date>
  <units><unit type="bandwidth" value="mbps"/></units></info>
  <IntraTM ASID="1"><src id="a"><dst id="c">20.0</dst><dst id="b">0</dst></src></IntraTM></TrafficMatrixFile>"#;

fn gzipped(text: &str) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(text.as_bytes()).and_then(|()| packer.finish()).unwrap()
}

#[test]
fn every_format_gives_the_same_network_plain_or_gzipped() {
    let folder = Folder::new();
    for (topology, demands, weight) in [
        (JSON, JSON, "weight"),
        (SNDLIB, SNDLIB, "routing_cost"),
        (SNDLIB_XML, SNDLIB_XML, "routing_cost"),
        (REPETITA, REPETITA_DEMANDS, "weight"),
        (TOTEM, TOTEM_DEMANDS, "metric"),
        (EDGES, "a c 20", "weight"),
        (
            "a b {'weight': 2, 'capacity': 100}\nb c {'weight': 3, 'capacity': 50}",
            "a c 20",
            "weight",
        ),
    ] {
        for pack in [gzipped, |text: &str| text.replace('\n', "\r\n").into_bytes()] {
            let limit = folder
                .write("t", pack(topology))
                .write("d", pack(demands))
                .limit("net t --demands d --unit Mbps");
            assert_eq!(by_link(&limit, "congestion"), "a>b=1/5 b>c=2/5", "{topology}");
        }
        let dot = folder.run(&format!("net t --weight {weight} --emit-topology")).out;
        assert_eq!(
            [", weight=2]", ", weight=3]"].map(|end| dot.matches(end).count()),
            [2, 2],
            "{dot}"
        );
    }
}

#[test]
fn an_edge_list_has_a_line_for_each_link_or_for_each_direction() {
    let folder = Folder::new();
    for (text, links, note) in [
        ("a b\nb c\n", 4, "a link each way"),
        ("New York,Boston\nBoston,St Paul\n", 4, "a link each way"),
        (
            "Perth,+Australia1 Darwin,+Australia2 7\nDarwin,+Australia2 Perth,+Australia1 2.5\n",
            2,
            "a link one way",
        ),
        ("# Directed graph\n# FromNodeId\tToNodeId\n0\t1\n1\t2\n", 2, "a link one way"),
        ("Backbone links\n\nsource target\na b\n", 2, "headings: `Backbone links`"),
        ("source target\nsource a\na target\n", 6, "a link each way"),
        ("a b\nb a\nb c\n", 6, "get parallel links"),
        ("3 2\n0 1 5\n1 2 5\n", 4, "numbers of nodes and of edges"),
    ] {
        assert_eq!(folder.write("t", text).json("net t")["links"], links, "{text}");
        folder.notes("net t", note);
    }
    folder
        .write("t", "a b 5\na c 1\nc b 1\n")
        .notes("net t", "unless `--weight` names one: `weight`");
    assert_eq!(folder.limit("net t --pair a b --weight weight")["mean_hops"], "2");
    assert_eq!(folder.limit("net t --pair a b --weight delay --latency")["mean_latency_ms"], "2");
}

#[test]
fn json_links_may_give_ids_names_or_places() {
    let folder = Folder::new();
    for text in [
        r#"{"nodes": [{"id": [0, 1], "name": "a"}, {"id": 7, "name": "b"}], "edges": [{"source": [0,1], "target": 7, "loss": 0.1}]}"#,
        r#"{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": "b", "loss": "10%", "bw": null}]}"#,
    ] {
        assert_eq!(by_link(&folder.write("t", text).limit("net t --pair a b"), "load"), "a>b=9/10");
    }
}

#[test]
fn a_damaged_file_is_refused_with_its_place() {
    let folder = Folder::new();
    let cut = |text: &str, before: &str| text[..text.rfind(before).unwrap()].to_owned();
    for (text, words) in [
        (cut(JSON, "]"), "this is not JSON"),
        (JSON.replace("\"target\": 2", "\"target\": 9"), "t:5:3: this edge ends at `9`"),
        (cut(SNDLIB, "0.00 ("), "the file ends before the setup cost"),
        (SNDLIB.replace("( b c )", "( b x )"), "this edge ends at `x`"),
        (SNDLIB_XML.replace("<target>b</target>", ""), "this has no `target`"),
        (cut(REPETITA, "edge_3"), "ends before the last of its `EDGES`"),
        (REPETITA.replace("EDGES 4", "EDGES 3"), "more links than `EDGES` says"),
        (TOTEM.replace("<to node=\"b\"/>", ""), "needs a `from` and a `to`"),
        ("a b 1\nb c 1 2\n".into(), "t:2:1: expected an edge like"),
        ("0 0\n".into(), "fewer than two endpoints"),
        ("0 1 1\n1 0 1\n1 1 0\n".into(), "adjacency matrix"),
    ] {
        folder.write("t", text).refuses("net t", 2, words);
    }
    folder.write("t", REPETITA).write("d", REPETITA_DEMANDS.replace("S 1", "S 2"));
    folder.refuses("net t --demands d", 2, "announces 2 demands, and has 1");
}

#[test]
fn formats_that_are_not_read_are_named() {
    let folder = Folder::new();
    for (text, name) in [
        ("*Vertices 2\n1 a\n2 b\n*Edges\n1 2\n", "Pajek"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 1\n", "Matrix Market"),
        ("0 @Houston,+TX (1) -> <2538> =198.170.1.1 r3\n", "Rocketfuel router map"),
        ("# source\n1|2|-1\n", "CAIDA"),
        ("<gexf/>", "GEXF"),
        (r#"{"elements": {}}"#, "Cytoscape"),
        (TOTEM_DEMANDS, "for `--demands`"),
        (REPETITA_DEMANDS, "for `--demands`"),
        ("PK\x03\x04", "zip"),
    ] {
        folder.write("t", text).refuses("net t", 2, name);
    }
}

#[test]
fn each_reader_keeps_to_the_limits() {
    let folder = Folder::new();
    for text in [JSON, SNDLIB, SNDLIB_XML, REPETITA, TOTEM, EDGES] {
        folder.write("t", text).refuses("net t --limit states=2", 3, "t: more than 2");
    }
    for text in [JSON, TOTEM] {
        folder.write("t", text).refuses("net t --limit size=5", 3, "t: more than 5");
    }
    folder.write("t", gzipped(&"a b\n".repeat(100_000)));
    folder.refuses("net t --limit file_bytes=20000", 3, "once unpacked");
    folder.write("t", "[".repeat(100_000)).refuses("net t", 2, "not JSON");
}
