//! What a Markdown file holds that can go stale: commands with their output, and links.

use std::collections::BTreeMap;

/// A `$ command` of a `console` block, and the lines shown under it.
#[derive(Debug, PartialEq)]
pub struct Example {
    pub line: usize,
    pub command: String,
    pub output: Vec<String>,
}

#[derive(Default)]
pub struct Page {
    pub examples: Vec<Example>,
    /// The line and target of each link and image.
    pub links: Vec<(usize, String)>,
    /// The names by which a link can point at a heading.
    pub anchors: Vec<String>,
    /// The line and cause of each block that cannot be run as it stands.
    pub faults: Vec<(usize, String)>,
}

impl Page {
    pub fn parse(text: &str) -> Self {
        let (mut page, mut headings) = (Self::default(), BTreeMap::<String, usize>::new());
        let mut lines = (1..).zip(text.lines());
        while let Some((number, line)) = lines.next() {
            let trimmed = line.trim_start();
            if let Some(mark) = ['`', '~'].into_iter().find(|&mark| run_of(mark, trimmed) >= 3) {
                let (indent, width) = (line.len() - trimmed.len(), run_of(mark, trimmed));
                let (mut block, mut closed) = (Vec::new(), false);
                for (number, line) in lines.by_ref() {
                    closed = run_of(mark, line.trim()) >= width.max(line.trim().len());
                    if closed {
                        break;
                    }
                    block.push((number, &line[run_of(' ', line).min(indent)..]));
                }
                if !closed {
                    page.faults.push((number, "this block is never closed".into()));
                } else if trimmed[width..].split_whitespace().next() == Some("console") {
                    page.read_console(&block);
                }
                continue;
            }
            if let Some(title) = line.strip_prefix('#').map(|rest| rest.trim_start_matches('#')) {
                let slug = slug(title);
                let seen = headings.entry(slug.clone()).or_default();
                page.anchors.push(if *seen == 0 { slug } else { format!("{slug}-{seen}") });
                *seen += 1;
            }
            page.links.extend(links(line).into_iter().map(|target| (number, target)));
        }
        page
    }

    fn read_console(&mut self, block: &[(usize, &str)]) {
        let first = self.examples.len();
        let mut lines = block.iter().copied();
        while let Some((line, text)) = lines.next() {
            let Some(command) = text.strip_prefix("$ ") else {
                match self.examples[first..].last_mut() {
                    Some(example) => example.output.push(text.into()),
                    None => return self.faults.push((line, "expected `$ command`".into())),
                }
                continue;
            };
            let mut command = command.to_owned();
            while command.ends_with('\\')
                && let Some((_, next)) = lines.next()
            {
                command = format!("{command}\n{next}");
            }
            if let Some(end) = here_document_end(&command) {
                for (_, next) in lines.by_ref() {
                    command = format!("{command}\n{next}");
                    if next == end {
                        break;
                    }
                }
            }
            self.examples.push(Example { line, command, output: Vec::new() });
        }
    }
}

/// How many times `mark` stands at the start of `text`.
fn run_of(mark: char, text: &str) -> usize {
    text.len() - text.trim_start_matches(mark).len()
}

/// `END`, of a command that has `<<END` or `<<'END'`.
fn here_document_end(command: &str) -> Option<String> {
    let word = command.split_once("<<")?.1.split_whitespace().next()?.trim_matches(['\'', '"']);
    (!word.is_empty() && word.chars().all(|c| c.is_ascii_uppercase())).then(|| word.into())
}

/// The anchor that GitHub gives a heading.
fn slug(title: &str) -> String {
    let kept = |c: &char| c.is_alphanumeric() || " -_".contains(*c);
    title.trim().to_lowercase().chars().filter(kept).collect::<String>().replace(' ', "-")
}

/// The targets of `[text](target)` and `[label]: target` outside code spans.
fn links(line: &str) -> Vec<String> {
    let prose: String = line.split('`').step_by(2).collect();
    let inline = prose.match_indices("](").filter(|(at, _)| !prose[..*at].ends_with('\\'));
    let inline = inline.filter_map(|(at, _)| Some(prose[at + 2..].split_once(')')?.0));
    let defined = prose.strip_prefix('[').and_then(|rest| rest.split_once("]: "));
    let defined = defined.filter(|(label, _)| !label.starts_with('^') && !label.contains(']'));
    let targets = inline.chain(defined.map(|(_, target)| target));
    targets.filter_map(|target| Some(target.split_whitespace().next()?.into())).collect()
}

#[test]
fn commands_are_read_with_their_continuations_and_output() {
    let text = "```sh\n$ no\n```\n- item\n  ```console\n  $ a \\\n    b\n  1\n   2\n  \
                $ cat <<'END'\n  $ x\n  END\n  $ c\n  ```\n";
    let example = |line, command: &str, output: &[&str]| Example {
        line,
        command: command.into(),
        output: output.iter().map(|&line| line.into()).collect(),
    };
    assert_eq!(
        Page::parse(text).examples,
        [
            example(6, "a \\\n  b", &["1", " 2"]),
            example(10, "cat <<'END'\n$ x\nEND", &[]),
            example(13, "c", &[])
        ]
    );
}

#[test]
fn a_block_that_would_be_skipped_is_a_fault() {
    for (text, line) in [("```console\npnk eval\n```", 2), ("a\n```console\n$ pnk", 2)] {
        assert_eq!(Page::parse(text).faults[0].0, line, "{text}");
    }
}

#[test]
fn links_and_anchors_are_found_outside_code() {
    let page = Page::parse(
        "# The `pnk` tool!\n## The pnk tool\n[`a`](a.md#x) `[b](no)` ![c](c.png \"title\")\n\
         [d]: d.md\n```\n# no\n[e](no)\n```\n",
    );
    assert_eq!(page.anchors, ["the-pnk-tool", "the-pnk-tool-1"]);
    assert_eq!(page.links, [(3, "a.md#x".into()), (3, "c.png".into()), (4, "d.md".into())]);
}
