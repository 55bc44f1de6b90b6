use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use probnetkat::laws::{LawKind, catalogue};

fn read(path: &str) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("papers").join(path);
    std::fs::read_to_string(&path).unwrap_or_else(|cause| panic!("{}: {cause}", path.display()))
}

/// The heading that ends the rows of tested laws.
const PROVED: &str = "\n## Proved by";

/// The code and the laws of each label in the map.
fn map() -> BTreeMap<String, [String; 2]> {
    let mut rows = BTreeMap::new();
    let text = read("map.md");
    for line in text.split_once(PROVED).unwrap().0.lines().filter(|line| line.starts_with("| `")) {
        let cells: Vec<_> = line.split('|').map(str::trim).collect();
        let [_, label, _, code, laws, _] = cells[..] else { panic!("not four cells: {line}") };
        let before =
            rows.insert(label.trim_matches('`').to_owned(), [code, laws].map(String::from));
        assert!(before.is_none(), "{label} has two rows");
    }
    rows
}

#[test]
fn the_map_lists_the_laws_of_each_result_or_why_there_is_none() {
    let mut cited = BTreeMap::<_, Vec<_>>::new();
    for law in catalogue() {
        assert!(!law.results().is_empty(), "{} cites no result", law.name());
        let mark = if law.kind() == LawKind::NonLaw { "not " } else { "" };
        for label in law.results() {
            cited.entry(*label).or_default().push(format!("{mark}`{}`", law.name()));
        }
    }
    for (label, [_, laws]) in map() {
        match cited.remove(label.as_str()) {
            Some(expected) => assert_eq!(laws, expected.join(", "), "the row of {label}"),
            None => assert!(laws.starts_with("None: "), "no law cites {label}"),
        }
    }
    assert!(cited.is_empty(), "the map lacks {cited:?}");
}

#[test]
fn the_code_that_the_map_names_exists() {
    for (label, [code, laws]) in map() {
        assert_eq!(code.is_empty(), laws.starts_with("None: "), "the row of {label}");
        for link in code.split_terminator(", ") {
            let (item, path) = link.split_once("`](").expect("a link");
            let name = item.rsplit([':', '`']).next().unwrap();
            let source = read(path.trim_end_matches(')'));
            let words: Vec<_> = source.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
            let defines = |pair: &[&str]| {
                ["fn", "struct", "enum", "trait"].contains(&pair[0]) && pair[1] == name
            };
            assert!(words.windows(2).any(defines), "{label}: no {link}");
        }
    }
}

#[test]
#[ignore = "needs the paper's LaTeX source, at the path in PNK_PAPER"]
fn the_map_has_every_result_of_the_paper_and_no_other_label() {
    fn labels(text: &str) -> impl Iterator<Item = &str> {
        text.split("\\label{").skip(1).filter_map(|rest| rest.split('}').next())
    }
    let paper = std::fs::read_to_string(std::env::var("PNK_PAPER").unwrap()).unwrap();
    let (map, known) = (map(), labels(&paper).collect::<BTreeSet<_>>());
    map.keys()
        .for_each(|label| assert!(known.contains(label.as_str()), "the paper has no {label}"));
    let mut unlabelled = 0;
    for kind in ["lemma", "theorem", "corollary"] {
        for rest in paper.split(&format!("\\begin{{{kind}}}")).skip(1) {
            match labels(rest.split(&format!("\\end{{{kind}}}")).next().unwrap()).next() {
                Some(label) => assert!(map.contains_key(label), "the map lacks {label}"),
                None => unlabelled += 1,
            }
        }
    }
    assert_eq!(unlabelled, 1, "only the lemma on B_b has no label");
}

#[test]
fn each_erratum_has_a_command() {
    let errata = read("errata.md");
    let entries: Vec<_> = errata.split("\n### ").skip(1).collect();
    assert!(!entries.is_empty());
    entries.iter().for_each(|entry| assert!(entry.contains("```console\n$ "), "{entry}"));
}

#[test]
fn the_map_calls_proved_exactly_the_theorems_of_the_papers_file() {
    let (text, known, mut listed) = (read("map.md"), map(), BTreeSet::new());
    for line in text.split_once(PROVED).unwrap().1.lines().filter(|line| line.starts_with("| `")) {
        let cells: Vec<_> =
            line.split('|').map(|cell| cell.split('`').skip(1).step_by(2)).collect();
        cells[1].clone().for_each(|label| assert!(known.contains_key(label), "no row has {label}"));
        listed.extend(cells[2].clone());
    }
    let file = read("paper.pnk");
    let stated =
        file.lines().filter_map(|line| line.strip_prefix("theorem ")?.split([' ', ':']).next());
    assert_eq!(listed, stated.collect());
}
