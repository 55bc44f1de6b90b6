//! The three file formats, and what real files get up to.

use super::{Folder, by_link};

const DOT: &str = r#"/* a comment */ strict Graph "my net" {
  rankdir=LR; edge [capacity=1Gbps]
# a line from a preprocessor
  "A" + "&B" [label=<<b>x</b>>]; "Zürich":n -- { "A&B" subgraph s { C } } [color="a]b"]
  C -- Zürich [capacity="2.5 Gbps"] // the same edge again
}"#;

const GML: &str = r#"Creator "someone" # a comment
graph [ label "a [ bracket"
  edge [ source 7 target 3 LinkSpeedRaw 1000000000.0 ]
  node [ id 3 label "A&amp;B" type "Router" graphics [ fill "red" label "no" ] ]
  node [ id 7 label "Z&#252;rich" ] node [ id 9 label "C" ]
  edge [ source 7 target 9 LinkSpeedRaw 2.5e9 ] ]"#;

const GRAPHML: &str = r#"
<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="l" for="node" attr.name="label"/>
<key id="c" for="edge" attr.name="capacity"><default>1Gbps</default></key>
<graph edgedefault="undirected">
<node id="3"><data key="l">A&amp;B</data></node><node id="7"><data key="l">Zürich</data></node>
<node id="C"/><edge source="7" target="3"/><edge source="7" target="C"><data key="c">2500Mbps</data></edge>
</graph></graphml>"#;

#[test]
fn the_three_formats_give_one_network_in_any_encoding() {
    let folder = Folder::new();
    for text in [DOT, GML, GRAPHML] {
        let utf16 = format!("\u{feff}{text}").replace('\n', "\r\n");
        let utf16: Vec<u8> = utf16.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [text.into(), utf16] {
            let limit = folder.write("t", bytes).limit("net t --pair A&B C --unit Gbps");
            assert_eq!(by_link(&limit, "congestion"), "A&B>Zürich=1 Zürich>C=2/5");
        }
    }
}

#[test]
fn the_zoos_quirks_load_with_notes() {
    let folder = Folder::new();
    let node = |id: u32, label: &str| format!("node [ id {id} label \"{label}\" type \"Colo\" ]");
    let edge = |a: u32, b: u32| format!("edge [ source {a} target {b} ]");
    let parts = [
        node(0, "X"),
        node(1, "X"),
        node(2, "Y"),
        node(3, "Far"),
        edge(0, 1),
        edge(0, 1),
        edge(1, 2),
        edge(2, 2),
    ];
    folder.write("z.gml", format!("graph [ multigraph 1 {} ]", parts.join("\n")));
    let notes = folder.run("net z.gml").err;
    for note in
        ["named LABEL#ID: `X`", "self-loops are ignored, at: `Y`", "2 strongly connected parts"]
    {
        assert!(notes.contains(note), "{notes}");
    }
    for scheme in folder.json("net z.gml -s all")["schemes"].as_array().unwrap() {
        assert_eq!(scheme["limit"]["throughput"], "1/2", "{}", scheme["scheme"]);
    }
    assert_eq!(
        by_link(&folder.limit("net z.gml --pair 'X#0' 2"), "load"),
        "X#0>X#1=1/2 X#0>X#1=1/2 X#1>Y=1"
    );
    assert_eq!(by_link(&folder.limit("net z.gml --pair 0 y -s spf"), "load"), "X#0>X#1=1 X#1>Y=1");
    assert_eq!(folder.limit("net z.gml --pair 0 2 --fail 0 1")["throughput"], "0");
    folder.refuses("net z.gml --pair X Y", 2, "write one of `X#0`, `X#1`");
}

#[test]
fn ties_go_to_the_node_that_the_file_mentions_first() {
    let folder = Folder::new();
    folder.write("t.dot", "graph { z; a -- b -- d; a -- z -- d }");
    assert_eq!(by_link(&folder.limit("net t.dot --pair a d -s spf"), "load"), "a>z=1 z>d=1");
}

#[test]
fn hosts_only_say_where_traffic_enters_and_leaves() {
    let folder = Folder::new();
    folder.write(
        "t.dot",
        "graph { a -- b; node [type=host]; g -- a; h -- a; i -- b; i -- a; lone; g -- h }",
    );
    let (report, notes) = (folder.json("net t.dot -n 0"), folder.run("net t.dot").err);
    assert_eq!(
        [&report["total_demand"], &report["schemes"][0]["approximants"][0]["throughput"]],
        ["6", "1/3"]
    );
    for note in
        ["use only the first: `i`", "without a switch are ignored: `lone`", "between two hosts"]
    {
        assert!(notes.contains(note), "{notes}");
    }
}

#[test]
fn an_emitted_topology_and_program_keep_every_name_and_figure() {
    let folder = Folder::new();
    folder.write("odd.dot", r#"graph { "a\"b\\" -- if -- 007 -- 7 -- "a b" -- a_b -- "*/ 東京" -- "10.0.0.1" -- 0 -- if }"#);
    for topology in ["odd.dot", "4cycle.dot --fail s1 s2", "fattree:2 --loss 1/3"] {
        let expected = folder.json(&format!("net {topology}"));
        folder.write("again.dot", folder.run(&format!("net {topology} --emit-topology")).out);
        assert_eq!(folder.json("net again.dot"), expected);
        folder.write("net.pnk", folder.run(&format!("net {topology} --emit-program")).out);
        assert_eq!(
            folder.json(&format!("net {topology} --routing net.pnk"))["schemes"][0]["limit"],
            expected["schemes"][0]["limit"]
        );
    }
}

#[test]
fn a_malformed_file_is_refused_with_its_place() {
    let folder = Folder::new();
    for (text, words) in [
        ("", "t: the file is empty"),
        ("a,b\nc,d", "t:1:1: expected a topology in DOT"),
        ("graph {}", "t: the graph has no switches"),
        ("graph { a }", "fewer than two endpoints"),
        ("graph {\na -> b }", "t:2:3: expected `--` in a `graph`"),
        ("graph { a -- b", "expected `}`, found the end"),
        ("graph { a -- \"b }", "never closed"),
        ("graph { a -- b } graph { c }", "after its one graph"),
        ("graph [ node [ id 1 ] node [ id 1 ] ]", "two nodes have the id `1`"),
        ("graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]", "t:2:6: this edge ends at `2`"),
        ("graph [ node [ id 1 ]", "ends before its last `]`"),
        ("<graphml>\n<graph></graphml>", "t:2: this is not well-formed XML"),
        ("<svg/>", "expected `<graphml>`"),
        ("<!DOCTYPE x [<!ENTITY a 'b'>]><graphml/>", "DTD"),
    ] {
        folder.write("t", text).refuses("net t", 2, words);
    }
    let many = (0..2000).map(|i| format!("n{i} ")).collect::<String>();
    for (text, words) in [
        (format!("graph {}", "{".repeat(100_000)), "levels of nesting"),
        ("graph [ ".to_owned() + &"a [ ".repeat(100_000), "levels of nesting"),
        ("<a b='/>'>".repeat(100_000), "levels of nesting"),
        (format!("graph {{ {{{many}}} -- {{{many}}} }}"), "more than 1000000 links"),
    ] {
        folder.write("t", text).refuses("net t", 3, words);
    }
}

#[test]
fn a_named_subgraph_keeps_its_members_and_arrowheads_get_a_note() {
    let folder = Folder::new();
    folder.write("t.dot", "graph { subgraph s {a b}; c -- subgraph s {} }");
    assert_eq!(folder.json("net t.dot")["links"], 4);
    folder.write("t.dot", "digraph { a -> b [dir=both] }");
    assert!(folder.run("net t.dot").err.contains("`dir` is ignored"));
}
