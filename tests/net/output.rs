//! CSV, SVG and `pnk paper`.

use serde_json::json;

use super::{CYCLE, Folder};

/// The texts of a document, which must be well-formed SVG with finite coordinates.
fn texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    assert!(document.root_element().has_tag_name("svg") && !svg.contains("NaN"));
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.map(|node| node.text().unwrap_or_default().trim().into()).collect()
}

#[test]
fn csv_has_decimals_or_fractions() {
    let folder = Folder::new();
    let heading = "scheme,throughput,max_load,max_congestion,mean_hops\n";
    assert_eq!(
        folder.run(&format!("{CYCLE} --csv")).out,
        format!("{heading}ecmp,1,437.5,0.4375,1.46666666666667\n")
    );
    assert_eq!(
        folder.run(&format!("{CYCLE} --csv --fractions")).out,
        format!("{heading}ecmp,1,875/2,7/16,22/15\n")
    );
}

#[test]
fn names_stay_text() {
    let folder = Folder::new();
    folder.write("t.dot", r#"digraph { "=1+1" -> "<b>&,\"" }"#);
    let csv = folder.run("net t.dot --csv --links --map map.svg").out;
    assert_eq!(csv, "scheme,from,to,load,offered\necmp,'=1+1,\"<b>&,\"\"\",1,1\n");
    assert!(texts(&folder.read("map.svg")).contains(&"<b>&,\"".to_owned()));
}

#[test]
fn plots_survive_degenerate_figures() {
    let folder = Folder::new();
    folder
        .write("apart.dot", "graph { a; b }")
        .write("huge", "s1 s2 1e390")
        .write("tiny", "s1 s2 1e-390");
    for network in [
        "apart.dot",
        "ring:3 --loss 1 -n 0",
        "ring:3 --demands huge",
        "ring:3 --demands tiny",
        "grid:9x1",
    ] {
        assert_eq!(
            folder.run(&format!("net {network} --plot p.svg --map m.svg")).status,
            0,
            "{network}"
        );
        assert!(texts(&folder.read("p.svg")).contains(&"limit".to_owned()));
        assert!(texts(&folder.read("m.svg")).contains(&"ecmp".to_owned()));
    }
}

#[test]
fn paper_writes_its_plots_and_tables() {
    let folder = Folder::new();
    let report = folder.json("paper -n 2 --out figures");
    for name in report["files"].as_array().unwrap().iter().map(|name| name.as_str().unwrap()) {
        let text = folder.read(&format!("figures/{name}"));
        assert!(if name.ends_with(".svg") {
            texts(&text).len() > 4
        } else {
            text.starts_with("scheme,n,")
        });
    }
    let experiments = &report["experiments"];
    assert_eq!(experiments["cycle-failure"]["schemes"][1]["limit"]["throughput"], "23/30");
    // HiGHS, through SciPy, finds the same optimum.
    let abilene = &experiments["abilene"];
    assert!((abilene["optimum"]["float"].as_f64().unwrap() - 599_282.).abs() < 1e-3);
    let ratio = |scheme: usize| abilene["schemes"][scheme]["over_optimum"].as_f64().unwrap();
    assert!([0, 1, 2, 3, 5].iter().all(|other| 1. < ratio(4) && ratio(4) < ratio(*other)));

    let other = folder.json("paper -n 2 --out other --topology 4cycle.dot --demands 4cycle.dem");
    assert_eq!(other["experiments"]["abilene"]["switches"], json!(4));
}

#[test]
fn no_output_replaces_an_input_or_another_output() {
    let folder = Folder::new();
    let before = folder.write("s.pnk", "skip").read("4cycle.dot");
    for line in [
        "eval s.pnk --certify ./s.pnk",
        "net 4cycle.dot --map 4cycle.dot",
        "net ring:3 --plot o.svg --map o.svg",
    ] {
        folder.refuses(line, 2, "overwrite");
    }
    assert_eq!((folder.read("s.pnk"), folder.read("4cycle.dot")), ("skip".into(), before));
    folder.refuses("eval s.pnk --certify -", 2, "name a file");
    folder.refuses("net ring:3 --plot o.png", 2, "SVG");
}

#[cfg(unix)]
#[test]
fn a_file_that_is_standard_output_is_added_to() {
    let folder = Folder::new();
    for (redirection, kept) in
        [("--map /dev/stdout >>", "old\n"), ("--map log >>", "old\n"), ("--map /dev/stdout >", "")]
    {
        let line = format!("\"$0\" net ring:3 {redirection} log");
        let mut shell = std::process::Command::new("sh");
        shell
            .args(["-c", &line, env!("CARGO_BIN_EXE_pnk")])
            .current_dir(folder.write("log", "old\n").0.path());
        assert!(shell.status().unwrap().success());
        let log = folder.read("log");
        assert!(
            log.starts_with(&format!("{kept}<svg")) && log.contains("</svg>\n3 switches"),
            "{line}"
        );
    }
}
