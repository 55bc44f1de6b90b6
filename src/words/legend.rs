//! Names for long programs, and for their shared or long parts.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::kernel::{Kind, Program};
use crate::limits::recurse;
use crate::syntax::print_file;
use crate::tree::with_children;

/// The longest line, unless one word is longer.
const WIDTH: usize = 100;

/// The most syntax nodes of a program that is printed where it is used.
const INLINE: u64 = 40;

/// The fewest nodes of a part that gets a name for occurring twice.
const SHARED: u64 = 6;

/// The long programs of one text. Equal parts of them are one node.
pub(super) struct Legend {
    /// What the names start with. No name of the statement is this and then a number.
    prefix: String,
    /// The nodes, children first, with how many other nodes have each as a child.
    nodes: Vec<(Program, usize)>,
    /// The number of a node, by its construct and the numbers of its children.
    numbers: BTreeMap<(Kind, Vec<usize>), usize>,
    /// The numbers of the programs that were shown by name, in order.
    shown: Vec<usize>,
}

impl Legend {
    /// A legend whose names differ from all of `taken`.
    pub fn new(taken: &BTreeSet<&str>) -> Self {
        let clashes = |prefix: &String| {
            let numbered = |name: &&str| {
                let name = name.to_ascii_lowercase();
                name.strip_prefix(prefix).is_some_and(|rest| rest.parse::<usize>().is_ok())
            };
            taken.iter().any(numbered)
        };
        let mut prefixes = (0..).map(|longer| format!("p{}", "_".repeat(longer)));
        let prefix = prefixes.find(|prefix| !clashes(prefix)).expect("names are finitely many");
        Self { prefix, nodes: Vec::new(), numbers: BTreeMap::new(), shown: Vec::new() }
    }

    /// The text of a short program, or the name of a long one.
    pub fn show(&mut self, p: &Program) -> String {
        if p.size() <= INLINE {
            return p.to_string();
        }
        let number = self.intern(p, &mut FxHashMap::default());
        let place = self.shown.iter().position(|shown| *shown == number).unwrap_or_else(|| {
            self.shown.push(number);
            self.shown.len() - 1
        });
        self.title(place)
    }

    fn title(&self, place: usize) -> String {
        format!("{}{}", self.prefix.to_uppercase(), place + 1)
    }

    /// The number of the node that equals `p`. `seen` holds those found so far, by address.
    fn intern(&mut self, p: &Program, seen: &mut FxHashMap<usize, usize>) -> usize {
        if let Some(number) = seen.get(&p.address()) {
            return *number;
        }
        let children: Vec<_> =
            recurse(|| p.kind().children().map(|q| self.intern(q, seen)).collect());
        let rebuilt = |parts| with_children(p, parts).expect("a predicate stays one");
        let construct = rebuilt(vec![Program::skip(); children.len()]).kind().clone();
        let number =
            *self.numbers.entry((construct, children)).or_insert_with_key(|(_, children)| {
                children.iter().for_each(|&child| self.nodes[child].1 += 1);
                let node =
                    rebuilt(children.iter().map(|&child| self.nodes[child].0.clone()).collect());
                self.nodes.push((node, 0));
                self.nodes.len() - 1
            });
        seen.insert(p.address(), number);
        number
    }

    /// A `let` for each name that was shown and for each part that those use, if there are any.
    pub fn definitions(&self) -> Option<String> {
        let (mut definitions, mut parts) = (Vec::new(), 0);
        // The nodes that each takes to print, where a name counts as one.
        let mut sizes = FxHashMap::<usize, u64>::default();
        for (number, (p, uses)) in self.nodes.iter().enumerate() {
            let size = 1 + p.kind().children().map(|q| sizes[&q.address()]).sum::<u64>();
            let name = match self.shown.iter().position(|shown| *shown == number) {
                Some(place) => Some(self.title(place)),
                None => (size > INLINE || (*uses > 1 && size >= SHARED)).then(|| {
                    parts += 1;
                    format!("{}{parts}", self.prefix)
                }),
            };
            sizes.insert(p.address(), if name.is_some() { 1 } else { size });
            definitions.extend(name.map(|name| (name, p)));
        }
        let named: Vec<_> = definitions.iter().map(|(name, p)| (name.as_str(), *p)).collect();
        let file = print_file(&named, &Program::skip());
        let (lets, _) = file.rsplit_once("\n\n")?;
        Some(lets.split("\n\n").map(laid_out).collect::<Vec<_>>().join("\n"))
    }
}

/// A definition on one line if it fits, and otherwise with its long lines broken between words.
fn laid_out(definition: &str) -> String {
    let joined = definition.split_whitespace().collect::<Vec<_>>().join(" ");
    if joined.len() <= WIDTH {
        return joined;
    }
    let mut lines = Vec::<String>::new();
    for line in definition.lines() {
        lines.push(line[..line.len() - line.trim_start().len()].into());
        // A weight stays with its branch.
        for word in line.trim().replace(": ", ":\0").split(' ').map(|w| w.replace('\0', " ")) {
            match lines.last_mut().expect("a line was started") {
                last if last.trim().is_empty() => *last += &word,
                last if last.len() + 1 + word.len() <= WIDTH => *last += &format!(" {word}"),
                _ => lines.push(format!("      {word}")),
            }
        }
    }
    lines.join("\n")
}
