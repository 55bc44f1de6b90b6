//! Large ordinary input works, and input past a limit is refused by name.

use super::pnk;

fn terms(separator: &str, term: impl Fn(usize) -> String) -> String {
    (1..=100_000).map(term).collect::<Vec<_>>().join(separator)
}

#[test]
fn a_union_of_100_000_terms_works() {
    let done = pnk(&["expect", "-", "-q", "size", "--json"], terms(" & ", |i| format!("f<-{i}")));
    assert_eq!(done.json()["limit"], "100000");
    let table = terms(" & ", |i| format!("f={i}; g<-{i}"));
    assert_eq!(pnk(&["eval", "-", "-i", "f=777"], table).out, "1  {[f=777, g=777]}\n");
}

#[test]
fn a_sequence_of_100_000_terms_works() {
    let assignments = terms("; ", |i| format!("f<-{i}"));
    assert_eq!(pnk(&["eval", "-"], &assignments).out, "1  {[f=100000]}\n");
    assert_eq!(pnk(&["eval", "-", "--reference"], &assignments).out, "1  {[f=100000]}\n");
    let done = pnk(&["expect", "-", "-q", "path-length", "--json"], terms("; ", |_| "dup".into()));
    assert_eq!(done.json()["limit"], "50001");
}

#[test]
fn input_past_a_limit_is_refused_by_name() {
    let coins = |separator| {
        (0..64).map(|i| format!("(f{i}<-1 + f{i}<-2)")).collect::<Vec<_>>().join(separator)
    };
    let doubling: String = (0..99).map(|_| "let p = p; p\n").collect();
    let few = "--limit=outcomes=5000";
    for (limit, option, text) in [
        ("nesting", "--json", format!("{}dup{}", "(".repeat(200_000), ")".repeat(200_000))),
        ("nesting", "--json", format!("{}skip", "!".repeat(200_000))),
        ("nesting", "--json", format!("dup{}", "*".repeat(200_000))),
        ("nesting", "--json", format!("dup{}", " + dup".repeat(200_000))),
        (
            "nesting",
            "--json",
            format!("{}[\"dup\"]{}", "[\"star\",".repeat(200_000), "]".repeat(200_000)),
        ),
        ("nesting", "--reference", "dup^(4000000000)".into()),
        ("size", "--json", format!("let p = dup\n{doubling} p")),
        ("digits", "--json", "skip +[1e-999999999] drop".into()),
        ("digits", "--json", format!("skip +[1/{}] drop", "7".repeat(20_000))),
        ("outcomes", few, coins(" & ")),
        ("outcomes", few, coins("; ")),
        ("states", "--limit=states=100", "(f<-1 + f<-2 + f<-3 + f<-4 + f<-5 + f<-6)*".into()),
        ("work", "--limit=work=1e6", "(skip + drop)^(4000000000)".into()),
        ("file_bytes", "--limit=file_bytes=4", "skip; skip".into()),
    ] {
        let done = pnk(&["eval", "-", option], &text);
        assert_eq!(done.status, 3, "{text:.40}: {}", done.err);
        assert!(
            done.err.contains(&format!("--limit {limit}=")) && done.err.len() < 600,
            "{text:.40}: {:.600}",
            done.err
        );
    }
}

#[test]
fn a_raised_limit_admits_more() {
    let deep = format!("{}f<-1{}", "(skip; ".repeat(20_000), ")".repeat(20_000));
    assert_eq!(pnk(&["eval", "-", "--limit", "nesting=30000"], deep).out, "1  {[f=1]}\n");
}
