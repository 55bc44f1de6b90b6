//! The data in a page. `tests/browser` tests what is drawn from it.

use probnetkat::Rational;
use serde_json::{Value, json};

use crate::Folder;

const DIE: &str = "while f=0 do choose { 1/4: f<-1, 1/4: f<-2, 1/4: f<-1 & f<-3, 1/4: skip }";
const CANTOR: &str = include_str!("../../examples/cantor.pnk");

fn page(program: &str, options: &[&str]) -> Value {
    let ran = Folder::new().piped(&[&["explain", "-", "-o", "-"], options].concat(), program);
    assert_eq!(ran.status, 0, "{}", ran.err);
    let data = ran.out.split_once("type=\"application/json\">").unwrap().1;
    serde_json::from_str(data.split_once("</script>").unwrap().0).unwrap()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// The fractions at `pointer` in each member of a list.
fn column<'a>(rows: &'a Value, pointer: &str) -> Vec<&'a str> {
    list(rows).iter().map(|row| row.pointer(pointer).unwrap()["exact"].as_str().unwrap()).collect()
}

/// The sum of `shown` and of the mass of what is left out.
fn total(shown: Vec<&str>, rest: &Value) -> Rational {
    shown.into_iter().chain(rest["mass"]["exact"].as_str()).map(|p| p.parse().unwrap()).sum()
}

#[test]
fn approximants_and_queries_rise_to_the_limit() {
    let page = page(DIE, &["-n", "2", "-q", "count(f=1)"]);
    let stops = list(&page["approximants"]).iter().map(|stop| column(&stop["rows"], "/p"));
    assert_eq!(
        stops.collect::<Vec<_>>(),
        [
            ["1", "0", "0", "0"],
            ["1/4"; 4],
            ["1/16", "5/16", "5/16", "5/16"],
            ["0", "1/3", "1/3", "1/3"]
        ]
    );
    assert_eq!(column(&page["queries"][0]["values"], ""), ["0", "1/2", "5/8"]);
    assert_eq!(page["queries"][0]["limit"]["value"]["exact"], "2/3");
    let into_limit = &page["lattice"][2];
    assert_eq!([&into_limit["from"], &into_limit["to"]], [&json!(2), &Value::Null]);
    assert_eq!(column(&into_limit["diagram"]["moves"], "/p")[..3], ["1/48"; 3]);
    assert_eq!(page["notes"], json!([]));
}

#[test]
fn the_venn_picture_of_an_unbounded_limit_is_exact() {
    // The second history needs two rounds, and so is in no approximant on this page.
    let page = page(CANTOR, &["-n", "1", "--basis", "[f=1], [f=2]::[f=2]::[f=1]"]);
    assert_eq!(page["venn"]["stops"], json!([0, 1, null]));
    let vectors = &page["venn"]["bases"][3]["vectors"];
    assert_eq!(column(&vectors[1][0], ""), ["1", "1/2", "0", "0"]);
    assert_eq!(column(&vectors[2][0], ""), ["1", "1/2", "1/8", "1/8"]);
    assert_eq!(column(&vectors[2][1], ""), ["1/2", "3/8", "0", "1/8"]);
    assert_eq!(page["queries"][0]["limit"]["kind"], "infinite");
    assert!(page["notes"][0].as_str().unwrap().contains("unboundedly many"));
}

#[test]
fn the_largest_mass_vanishes_only_for_the_continuous_distribution() {
    let largest =
        |program| column(&page(program, &["-n", "0"])["splitting"]["rows"], "/largest").join(" ");
    assert_eq!(largest(CANTOR), "1 1/2 1/4 1/8 1/16 1/32 1/64 1/128");
    assert_eq!(largest("while f=0 do (dup; (f<-1 + skip))"), "1 1/2 1/2 1/2 1/2 1/2 1/2 1/2");
}

#[test]
fn all_mass_is_either_shown_or_said_to_be_left_out() {
    let (one, mut cuts) = (Rational::one(), 0);
    let wide = "(f<-1 + drop) & (f<-2 + drop) & (f<-3 + drop) & (f<-4 +[1/3] drop) & (f<-5 + drop)";
    let grown = format!("({wide}); dup*; f!=5");
    for program in [DIE, CANTOR, wide, &grown, include_str!("../../examples/ecmp.pnk"), "drop"] {
        let page = page(program, &["-n", "4"]);
        for stop in list(&page["approximants"]) {
            assert_eq!(total(column(&stop["rows"], "/p"), &stop["rest"]), one, "{program}");
            cuts += usize::from(!stop["rest"].is_null());
        }
        for diagram in list(&page["lattice"]).iter().map(|step| &step["diagram"]) {
            assert_eq!(total(column(&diagram["moves"], "/p"), &diagram["other_moves"]), one);
            for side in 0..2 {
                let shown = column(&diagram["nodes"], &format!("/mass/{side}"));
                assert_eq!(total(shown, &diagram["other_outcomes"][side]), one, "{program}");
            }
            for arrow in list(&diagram["moves"]) {
                let from = &diagram["nodes"][arrow["from"].as_u64().unwrap() as usize];
                assert!(list(&from["above"]).contains(&arrow["to"]), "{program}");
            }
            cuts += usize::from(!diagram["other_moves"].is_null());
        }
        let rows = list(&page["splitting"]["rows"]);
        for (above, row) in rows.iter().zip(&rows[1..]) {
            for (i, p) in column(&above["cells"], "/p").into_iter().enumerate() {
                let parts = list(&row["cells"]).iter().filter(|cell| cell["parent"] == i);
                let parts = parts.map(|cell| cell["p"]["exact"].as_str().unwrap()).collect();
                assert_eq!(total(parts, &Value::Null).to_string(), p, "{program}");
            }
        }
    }
    assert!(cuts >= 6, "only {cuts} of these results were too large to show whole");
}

#[test]
fn two_programs_are_told_apart_on_an_input_where_they_differ() {
    // Both drop the default input.
    let page = page("g=1; (f<-1 + f<-2)", &["--against", "g=1; ((f<-1 & f<-2) + drop)"]);
    assert_eq!(page["comparison"]["relation"], "incomparable");
    let [forth, back] = list(&page["comparison"]["directions"]) else { panic!("two directions") };
    assert_eq!(column(&forth["open"]["mass"], ""), ["1", "1/2"]);
    assert_eq!(forth["open"]["count"], 2, "no single basic open set separates these");
    assert_eq!(column(&back["open"]["mass"], ""), ["1/2", "0"]);
}

#[test]
fn a_comparison_that_is_too_large_falls_back_to_one_input() {
    let many = (0..12).map(|i| format!("(f{i}=1 + drop) & ")).collect::<String>();
    let against = format!("{many} (g<-1 + drop)");
    let page = page(&format!("{many} g<-1"), &["--against", &against, "--limit", "outcomes=100"]);
    assert_eq!(page["comparison"]["relation"], Value::Null);
    assert_eq!(column(&page["comparison"]["directions"][0]["open"]["mass"], ""), ["1", "1/2"]);
    assert!(page["notes"][0].as_str().unwrap().contains("one input is shown"));
}

#[test]
fn text_cannot_end_the_data() {
    let program = "// </script><!-- scripts -->\nskip";
    assert_eq!(page(program, &[])["programs"][0]["text"], program);
}

#[test]
fn a_refusal_names_its_cause_and_writes_nothing() {
    let folder = Folder::new();
    folder.write("p.pnk", "f<-1 + f<-2");
    let seven = "[f=1], [f=2], [f=3], [f=4], [f=5], [f=6], [f=7]";
    for (options, status, cause) in [
        (&["-o", "./p.pnk"][..], 2, "overwrite its input"),
        (&["-o", "page.html", "--basis", seven], 2, "at most 6 histories"),
        (&["-o", "page.html", "--against", "f<-"], 2, "<Q>:1:"),
        (&["-o", "page.html", "-q", "sise"], 2, "did you mean `size`"),
        (&["-o", "page.html", "--limit", "outcomes=1"], 3, "too large for a page"),
    ] {
        let ran = folder.pnk(&[&["explain", "p.pnk"], options].concat());
        assert!(ran.status == status && ran.err.contains(cause), "{ran:?}");
    }
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 1);
    assert_eq!(folder.read("p.pnk"), "f<-1 + f<-2");
    let ran = folder.pnk(&["explain", "p.pnk", "-o", "page.html", "--json"]);
    assert_eq!(ran.out, "{\"page\":\"page.html\",\"notes\":[]}\n");
}
