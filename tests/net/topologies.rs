//! DOT, GML and GraphML, and what real files get up to.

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
        ("this is no network at all", "t: expected a topology in DOT"),
        ("graph { a -- node }", "a keyword needs quotes"),
        ("graph { edge -- a }", "after the keyword `edge`"),
        ("graph { s-1 -- s-2 }", "a name with `-` needs quotes"),
        ("graph { a [endpoint=perhaps]; a -- b }", "not true or false"),
        ("graph [ directed maybe ]", "`directed` is 0 or 1"),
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
        ("<graphml/>", "expected `<graphml>`"),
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

#[test]
fn groups_and_foreign_elements_are_no_switches() {
    let graphml = r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:x="urn:x"><graph>
      <node id="site"><graph><node id="a"/><node id="b"><data key="d"><node id="in-data"/></data></node></graph></node>
      <x:node id="foreign"/><edge source="a" target="b"/><x:edge source="a" target="b"/></graph></graphml>"#;
    let gml = "graph [ node [ id 0 isGroup 1 ] node [ id 1 gid 0 ] node [ id 2 ] edge [ source 1 target 2 ] ]";
    for text in [graphml, gml] {
        let folder = Folder::new();
        let report = folder.write("t", text).json("net t");
        assert_eq!([&report["switches"], &report["links"]], [2, 2]);
        folder.notes("net t", "groups only hold other nodes");
    }
}

#[test]
fn every_way_to_say_false_takes_a_switch_off_the_endpoints() {
    let folder = Folder::new();
    for (word, total) in [("0", "2"), ("False", "2"), ("no", "2"), ("0.0", "2"), ("1", "6")] {
        folder.write("t", format!("graph {{ a -- b -- c; b [endpoint={word}] }}"));
        assert_eq!(folder.json("net t")["total_demand"], total, "{word}");
    }
}

#[test]
fn a_label_that_is_anothers_id_is_read_as_its_neighbours_are() {
    let folder = Folder::new();
    folder.write(
        "t",
        r#"graph [ node [ id 0 name "A" ] node [ id 1 label "B" name "Bee" ] node [ id 2 label "1" ]
           edge [ source 0 target 1 ] edge [ source 1 target 2 ] ]"#,
    );
    for (pair, hops) in
        [("0 1", "1"), ("A 1", "2"), ("A Bee", "1"), ("0 '1#2'", "2"), ("A 'B#1'", "1")]
    {
        assert_eq!(folder.limit(&format!("net t --pair {pair}"))["mean_hops"], hops, "{pair}");
    }
    folder.notes("net t", "one node's label and another's id");
    folder.write("d", "0 1 5").notes("net t --demands d", "taken by their ids");
}

#[test]
fn capacities_and_weights_keep_their_units() {
    let folder = Folder::new();
    let gml = |graph: &str, edge: &str| {
        format!("graph [ {graph} node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 {edge} ] ]")
    };
    for text in [
        gml("capacity_unit \"Gbps\"", "capacity 2"),
        gml("capacity_unit \"kbps\"", "capacity 2000 capacity_unit \"Mbps\""),
        gml("capacity_unit \"kbps\"", "bandwidth \"2 Gbit\""),
        gml("", "LinkSpeed \"2\" LinkSpeedUnits \"G\""),
        "graph { 0 -- 1 [capacity=2]; capacity_unit=Gbps }".into(),
    ] {
        assert_eq!(
            folder.write("t", &text).limit("net t --unit Gbps")["max_congestion"],
            "1/2",
            "{text}"
        );
    }
    for (direct, hops) in [("900m", "1"), ("2.1km", "2")] {
        folder.write(
            "t",
            format!("graph {{ a -- b [len=\"{direct}\"]; a -- c -- b [len=\"1km\"] }}"),
        );
        assert_eq!(folder.limit("net t --pair a b --weight len")["mean_hops"], hops);
    }
    folder.write("t", "graph { a -- b [len=\"900m\"]; b -- c [len=1000] }");
    folder.refuses("net t --weight len", 2, "`900m` and `1000` cannot be added");
}

#[test]
fn what_could_change_a_figure_and_does_not_is_noted() {
    let folder = Folder::new();
    for (statements, note) in [
        ("h, g [type=host]; h -- a [loss=0.5]; g -- b", "on its link these are ignored: `loss`"),
        ("a [capacity=5]", "on links only, not on nodes or the graph: `capacity`"),
        ("loss=0.1", "on links only, not on nodes or the graph: `loss`"),
        ("b -- c [lossRate=0.1, capcity=3, color=red]", "are not read: `lossRate`, `capcity`\n"),
        ("c [kind=host]", "are not read: `kind`"),
        ("a [hyperedge=1]", "hyperedge nodes"),
        (
            "b -- c [LinkStatus=Planned]",
            "planned or down count like any other, unless `--fail` names them: `b -- c`",
        ),
        ("b -- c [LinkLabel=\"OC-192\"]", "not read as its capacity: `OC-192`"),
        ("b -- c [loss=1]", "lose everything"),
        ("b -- c [capacity=\"900m\"]", "are ignored: `900m`"),
        ("b -- c [capacity=1, bw=2]", "the later stands: `bw, not capacity, on b -- c`"),
        ("b -- c [cost=1]; c -- a [cost=2]", "unless `--weight` names one: `cost`"),
        ("{ c } [type=host]", "attributes after a subgraph"),
    ] {
        folder.write("t", format!("graph {{ a -- b; {statements} }}")).notes("net t", note);
    }
    folder.write("t", "graph { a -- b [packet_loss=0.25, color=red, cost=1] }");
    assert_eq!(
        (folder.limit("net t")["throughput"].as_str(), &*folder.run("net t").err),
        (Some("3/4"), "")
    );
    folder
        .write("hosts", "h1 h2")
        .write("d", "0 1 1 0")
        .notes("net 4cycle.dot --demands d --hosts hosts", "2³⁰");
}
