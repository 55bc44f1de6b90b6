//! Demand files as people save them.

use super::{Folder, by_link};

const NET: &str = "net t.dot --demands d";

/// A triangle, on which each demand has a link to itself.
fn triangle() -> Folder {
    let folder = Folder::new();
    folder.write("t.dot", r#"graph { a -- b -- "São Paulo" -- a [capacity="1Mbps"] }"#);
    folder.write("hosts", "b\na\n\"São Paulo\"\n");
    folder
}

#[test]
fn every_form_gives_the_same_demands() {
    let folder = triangle();
    for (text, options) in [
        ("a b 1250.5\nb \"São Paulo\" 3\n", ""),
        ("# a comment\n\n  a\t b   1250.5 # why\r\nb 'São Paulo' 3e0\r\nb a 0\r\na a 9\r\n", ""),
        ("a,b,1250.5\nb,Sa\u{303}o Paulo,3\n", ""),
        ("a,b,1000\nb, São Paulo, 3\na,b,250.5,,\n", ""),
        ("Traffic in May\n\nsrc\tdst\tdemand\nA\tB\t1,250.5\nb\tsão\u{a0}paulo\t3\n", ""),
        ("\u{feff}sep=;\nQuelle;Ziel;Menge\na;b;1.250,5\n;;\nb;São Paulo;3\n", ""),
        ("id,amount,to,from,note\n1,\"1250,5\",b,a,\n2,3,São Paulo,b,new\n", ""),
        ("a b 1.2505 kbps\nb \"São Paulo\" 3bps\n", ""),
        ("from;to;rate (kbps)\na;b;1,2505\nb;São Paulo;0,003\n", "--unit bps"),
        ("a;b;1250,500\nb;São Paulo;3,000\n", ""),
        ("a;b;2501/2\nb;São Paulo;3,000\n", "--decimal comma"),
        (",a,b,São Paulo\na,0,1250.5,0\nb,0,0,3\nSão Paulo,0,0,0\n", ""),
        ("Matrix\nfrom/to;b;São Paulo;a\nb;;3;\nSão Paulo;;;\na;1 250,5;;\n", ""),
        ("  a b 'São Paulo'\na - 1250.5 0\nb 0 - 3\n'São Paulo' 0 0 -\n", ""),
        (
            "src,dst,demand,note\na,b,1250.5,\"was:\nb,a,5,\"\"old\"\"\n# no\"\nb,São Paulo,3,#2\n",
            "",
        ),
        ("a, b, 1250.5 # why, and how\nb, \"São Paulo\", 3\n", ""),
        ("# it's \"odd, this\n#dst,src,demand\nb,a,1250.5\nSão Paulo,b,3\n", ""),
        ("% amount to from\n1250.5 b a\n3 'São Paulo' b\n", ""),
        (",src,dst,demand\n0,a,b,1250.5\n1,b,São Paulo,3\nTotal,,,1253.5\n", ""),
        ("d1,a,b,1250.5\nd2,b,São Paulo,3\n", ""),
        ("dst\\src,a,b\nb,1250.5,0\nSão Paulo,0,3\n", ""),
        (",source,\n,a,b\nb,1250.5,0\nSão Paulo,0,3\n", ""),
        ("dst b 'São Paulo'\nsrc\na 1250.5 0\nb 0 3\n", ""),
        (
            "src,b,São Paulo,Grand Total\na,1250.5,,1250.5\nb,,3,3\nGrand Total,1250.5,3,1253.5\n",
            "",
        ),
        ("a,b,São Paulo\n0,1250.5,0\n0,0,3\n0,0,0\n", ""),
        ("# a,b,São Paulo\n0,1250.5,0\n0,0,3\n0,0,0\n", ""),
        (
            "time,src,dst,demand\n9:00,a,b,7\n9:05,a,b,1250.5\n9:00,b,a,1\n9:05,b,São Paulo,3\n",
            "--row 2",
        ),
        ("1 1 1 1 1 1 1 1 1\n7 0 3 1250.5 7 0 0 0 7\n", "--hosts hosts --row 2"),
        ("0;0;3\n1250,5;0;0\n0;0;0\n", "--hosts hosts"),
    ] {
        let limit = folder.write("d", text).limit(&format!("{NET} {options}"));
        assert_eq!(by_link(&limit, "load"), "a>b=2501/2 b>São Paulo=3", "{text}");
    }
}

#[test]
fn numbered_nodes_are_not_taken_for_amounts() {
    let folder = Folder::new();
    folder.write("t.dot", "graph { 0 -- 1 -- 2 -- 0 }");
    for text in [
        "0 1 2\n1 2 1\n",
        "s,t,d\n0,1,2\n1,2,1",
        ",0,1,2\n0,0,2,0\n1,0,0,1\n2,0,0,0",
        "0 1 2\n0 0 2 0\n1 0 0 1\n2 0 0 0",
        "0.0e+00 1.0e+00 2.0e+00\n1.0e+00 2.0e+00 1.0e+00",
        "d0 0 1 2\nd1 1 2 1",
        "label src dest bw\nd0 0 1 2\nd1 1 2 1",
        ",src,dst,demand\n0,0,1,2\n1,1,2,1",
    ] {
        assert_eq!(by_link(&folder.write("d", text).limit(NET), "load"), "0>1=2 1>2=1", "{text}");
    }
}

#[test]
fn numbers_that_could_be_a_list_or_a_matrix_are_refused() {
    let folder = Folder::new();
    folder.write("t.dot", "graph { 0 -- 1 -- 2 }").write("d", "0 2 1\n2 0 1\n1 2 0").refuses(
        NET,
        2,
        "a matrix without labels",
    );
    folder.write("t.dot", "graph { 1 -- 2 -- 3 }").write("d", "0 1 2 3\n1 1 3 2").refuses(
        NET,
        2,
        "a numbered list",
    );
}

#[test]
fn a_name_may_hold_the_sign_of_a_comment() {
    let folder = Folder::new();
    folder.write("t.dot", r##"graph { "#1" -- "%2" -- "Rack # 3" }"##);
    for text in ["#1,%2,1\n%2,Rack # 3,2\n", "#1 %2 1 # first\n%2 'Rack # 3' 2\n"] {
        assert_eq!(by_link(&folder.write("d", text).limit(NET), "load"), "#1>%2=1 %2>Rack # 3=2");
    }
}

#[test]
fn congestion_follows_the_units_and_says_which_it_assumed() {
    let folder = triangle();
    for (text, options, congestion, note) in [
        ("a b 500", "", "1/2000", "taken as bits a second"),
        ("a b 500", "--unit kbps", "1/2", "are in kbps"),
        ("a b 1Gbps", "--unit kbps", "1000", "are in kbps"),
        ("from to kB/s\na b 125", "", "1", "are in kB/s"),
    ] {
        let line = format!("{NET} {options}");
        assert_eq!(folder.write("d", text).limit(&line)["max_congestion"], congestion);
        assert!(folder.run(&line).err.contains(note), "{note}");
    }
    folder.write("t.dot", "graph { a -- b [capacity=4]; b -- c }").write("d", "a c 1");
    assert_eq!(folder.limit(NET).get("max_congestion"), None);
    assert_eq!(folder.limit(&format!("{NET} --capacity 2"))["max_congestion"], "1/2");
    folder.refuses(&format!("{NET} --capacity 2Gbps"), 2, "have no unit");
}

#[test]
fn a_bad_file_is_refused_with_its_line() {
    let folder = triangle();
    for (text, options, words) in [
        (
            "a,b,1\n\nb,Sao Paolo,1",
            "",
            "d:3: the topology has no node `Sao Paolo`; did you mean `São Paulo`?",
        ),
        ("xxx yyy 1\na b 1", "", "d:1: the topology has no node `xxx`"),
        ("a b 1\nb a -2", "", "d:2: the demand -2 is negative"),
        ("a b 0\na a 1", "", "every demand between two different nodes is zero"),
        ("# nothing", "", "there are no demands"),
        ("source,destination,amount", "", "there are no demands"),
        ("a b 1\nb a", "", "d:2: expected a source, a destination and an amount"),
        ("a,b,1,5", "", "quote a cell"),
        ("a b lots", "", "d:1: `lots` is not an amount"),
        ("a b 1e99999", "", "more than 400 digits"),
        ("a;b;1,250", "", "d:1: `1,250` is ambiguous"),
        ("a;b;1.5\nb;a;2,5", "", "d:2: `2,5` has a decimal comma, but `1.5` on line 1"),
        (
            "src,dst,demand,note\na,b,1,\"5 inch\nb,a,2,x",
            "",
            "d:2: a quote in this row is never closed",
        ),
        ("a,b\n0,1\n1,0\n2,2", "", "d:4: a matrix of 2 columns needs as many rows"),
        ("time,src,dst,demand\n1,a,b,1\n,b,a,1", "", "d:3: this demand has no time"),
        (",a,b\na,0,1\nb,1", "", "d:3: 1 amounts for 2 columns"),
        (",a,b\na,0,1\na,0,1", "", "d:3: `a` has two rows"),
        (",a,bb\na,0,1\nb,1,0", "", "d:1: the topology has no node `bb`"),
        ("0 1 2 3 0 4 5 6 0", "", "need a hosts file"),
        ("0 1 2 3", "--hosts hosts", "d:1: 4 amounts, but a matrix of 3 hosts has 9"),
        ("0 1 2 3 0 4 5 6 0", "--hosts hosts --row 0", "the rows are 1 to 1"),
    ] {
        folder.write("d", text).refuses(&format!("{NET} {options}"), 2, words);
    }
    folder.write("d", "a b 1\n".repeat(20)).refuses(
        &format!("{NET} --limit states=10"),
        3,
        "10 demands",
    );
}

#[test]
fn what_is_ignored_or_assumed_is_noted() {
    let folder = triangle();
    for (text, note) in [
        (",a,b\na,,1\nb,,", "empty cells are taken as 0 (1)"),
        (",a,b\na,0,1", "no row for `b`"),
        ("a b 1\n#b a 5", "comments that look like demands are skipped (1, from line 2)"),
        ("# in Mbps\na b 1", "a comment mentions Mbps"),
        ("a b 1\na a 1", "to itself are ignored (1)"),
        ("a b 1\na b 1", "repeat a pair are added to it (1)"),
        ("Traffic\na b 1", "taken as headings: `Traffic`"),
        ("a b 1\nb a 1kbps", "without a unit are taken as bits a second"),
    ] {
        assert!(folder.write("d", text).run(NET).err.contains(note), "{note}");
    }
}

#[test]
fn a_header_never_gives_the_wrong_column_or_unit() {
    let folder = triangle();
    for (text, options, note) in [
        ("flow_id,src,dst,demand\n1,a,b,500", "", "ignored: `flow_id`"),
        ("src,dst,load_factor,demand\na,b,2,500", "", "ignored: `load_factor`"),
        ("src_port,src,dst_port,dst,demand\n1,a,2,b,500", "", "ignored: `src_port`, `dst_port`"),
        ("id,source node,dst,Mbps\n1,a,b,500", "--unit Mbps", "ignored: `id`"),
        ("src,dst,demand,unit\na,b,0.5,Gbps", "--unit Mbps", ""),
        ("src dst demand (kbyte/s)\na b 62500", "--unit Mbps", ""),
        ("src,dst,demand (erlang)\na,b,500", "", "no known unit"),
        ("Demands in Gbps\nsrc,dst,demand\na,b,0.5", "--unit Mbps", "headings"),
        ("Demands in Gbps\n,a,b\na,0,0.5\nb,0,0", "--unit Mbps", "headings"),
        ("Traffic from source to destination\na b 500", "", "headings"),
        ("- - - 500 - - - - -\n1 1 1 1 1 1 1 1 1", "--hosts hosts --row 1", ""),
    ] {
        let line = format!("{NET} {options}");
        assert_eq!(by_link(&folder.write("d", text).limit(&line), "load"), "a>b=500", "{text}");
        assert!(folder.run(&line).err.contains(note), "{text}: {}", folder.run(&line).err);
    }
    folder.write("d", "flow,src,dst,Mbps\n1,a,b,500").refuses(NET, 2, "d:1: the amount could be");
    folder.write("d", "0 NaN NaN NaN 0 NaN NaN NaN 0\n1 1 1 1 1 1 1 1 1");
    folder.refuses(&format!("{NET} --hosts hosts"), 2, "d:1: `NaN`");
    assert!(!folder.write("d", "a \x1b[2Jx 5").run(NET).err.contains('\x1b'));
}
