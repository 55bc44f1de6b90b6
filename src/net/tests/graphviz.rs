//! The DOT reader against Graphviz itself, on generated files.

use std::io::{ErrorKind, Write};
use std::process::{Command, Stdio};

use super::*;

/// Writes DOT by a list of choices, so that a shorter list makes a simpler file.
struct Writer<'a> {
    choices: std::slice::Iter<'a, u8>,
    arrow: &'static str,
    strict: bool,
}

impl Writer<'_> {
    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[usize::from(*self.choices.next().unwrap_or(&0)) % options.len()]
    }

    fn graph(choices: &[u8]) -> String {
        let mut writer = Writer { choices: choices.iter(), arrow: "", strict: false };
        let kind;
        (kind, writer.arrow) = writer.pick(&[("graph", "--"), ("DiGraph", "->")]);
        writer.strict = writer.pick(&[false, false, true]);
        let strict = if writer.strict { "strict" } else { "" };
        format!("{strict} {kind} {{ z [endpoint=1]; {} }}\n", writer.statements(8, 0))
    }

    fn statements(&mut self, count: usize, depth: usize) -> String {
        let statement = |_| {
            let text = match self.pick(&[0, 0, 0, 1, 2, 3, 4, 4]) {
                0 => {
                    let operands: Vec<_> =
                        (0..self.pick(&[2, 2, 3])).map(|_| self.operand(depth)).collect();
                    // In a strict graph, Graphviz sometimes lets an edge with a key double another.
                    let keys =
                        if self.strict { &[""][..] } else { &["", "", "[key=k]", "[key=\"j\"]"] };
                    format!("{} {} {}", operands.join(self.arrow), self.pick(keys), self.link())
                }
                1 => format!(
                    "{} {}",
                    self.operand(depth),
                    self.pick(&["", "[endpoint=0]", "[endpoint=1]"])
                ),
                2 => format!("edge [key=k] {}", self.link()),
                3 => self
                    .pick(&[
                        "node [endpoint=0]",
                        "NODE [endpoint=1]",
                        "node [endpoint=\"\"]",
                        "rank=same",
                    ])
                    .into(),
                _ => self.subgraph(depth),
            };
            text + self.pick(&[";", "\n", " /* } */ ", "; // {\n"])
        };
        (0..count).map(statement).collect()
    }

    fn link(&mut self) -> &'static str {
        self.pick(&[
            "",
            "[loss=\"1/2\"]",
            "[capacity=3; loss=\"1/4\",]",
            "[capacity=5][loss=\"\"]",
            "[\"capacity\"=<7>]",
        ])
    }

    fn subgraph(&mut self, depth: usize) -> String {
        let head = self.pick(&["subgraph s", "subgraph s", "Subgraph \"t\"", "subgraph", ""]);
        let count = if depth < 2 { self.pick(&[0, 1, 2, 3]) } else { 0 };
        format!(" {head} {{ {} }} ", self.statements(count, depth + 1))
    }

    fn operand(&mut self, depth: usize) -> String {
        const NAMES: [&str; 16] = [
            "a",
            "b",
            "c",
            "\"a\"",
            "<b>",
            "c:p:n",
            "a, b",
            "\"node\"",
            "-1",
            ".5",
            "é",
            r#""x\\y""#,
            r#""x\y""#,
            r#""q\"" + "r""#,
            "\"a\\\n\"",
            r#""e\\""#,
        ];
        match self.pick(&[0, 1, 1, 2]) {
            0 => format!(" {} ", self.pick(&NAMES)),
            1 => format!(" {} ", self.pick(&NAMES[..3])),
            _ => self.subgraph(depth),
        }
    }
}

/// A line for each node and link as Graphviz reads them, or none if Graphviz is not installed.
fn by_graphviz(text: &str) -> Option<Vec<String>> {
    const SCRIPT: &str = r#"
        BEG_G { node_t n; int i = 0;
                for (n = fstnode($G); n; n = nxtnode(n)) { printf("%d %s %d\n", i, n.name, aget(n, "endpoint") != "0"); i++; } }
        E [tail != head] { printf("%s %s %s|%s\n", tail.name, head.name, aget($, "loss"), aget($, "capacity"));
            if (!isDirect($G)) printf("%s %s %s|%s\n", head.name, tail.name, aget($, "loss"), aget($, "capacity")); }"#;
    let mut command = Command::new("gvpr");
    let mut child =
        match command.args(["-q", SCRIPT]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn() {
            Err(cause) if cause.kind() == ErrorKind::NotFound => return None,
            child => child.unwrap(),
        };
    child.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
    Some(
        String::from_utf8(child.wait_with_output().unwrap().stdout)
            .unwrap()
            .lines()
            .map(Into::into)
            .collect(),
    )
}

fn by_us(text: &str) -> Result<Vec<String>> {
    let topology = Topology::read(&Source::new("t", text), None, &Limits::default())?;
    let node = |(i, name)| format!("{i} {name} {}", u8::from(topology.endpoints.contains(&i)));
    let link = |(link, (from, to)): (&topology::Link, _)| {
        let loss = link.loss.as_ref().map(ToString::to_string).unwrap_or_default();
        let capacity = link.capacity.as_ref().map(ToString::to_string).unwrap_or_default();
        format!("{from} {to} {loss}|{capacity}")
    };
    let links = topology.links.iter().zip(topology.links()).map(link);
    Ok((0..).zip(topology.switches()).map(node).chain(links).collect())
}

#[test]
fn dot_is_read_as_graphviz_reads_it() {
    if by_graphviz("graph {}").is_none() {
        let required = std::env::var_os("PNK_TEST_GRAPHVIZ").is_some();
        assert!(!required, "Graphviz's `gvpr` is not installed");
        return eprintln!("skipped: Graphviz's `gvpr` is not installed");
    }
    let choices = |g: &mut Gen| (0..200).map(|_| below(g, 240) as u8).collect::<Vec<_>>();
    assert_holds(200, 150, choices, |choices| {
        let text = Writer::graph(choices);
        let [mut ours, mut theirs] = [by_us(&text)?, by_graphviz(&text).expect("it is installed")];
        ours.sort();
        theirs.sort();
        let telling = ours.iter().any(|line| line.contains('|'));
        Ok(Case::same((&text, ours), (&text, theirs), telling))
    });
}
