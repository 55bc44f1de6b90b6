//! Programs as text that parses back to the same tree.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::{Dist, Kind, Program};
use crate::limits::recurse;

/// How tightly a construct binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Level {
    Par,
    Choice,
    Seq,
    Not,
    Atom,
}

struct Printer<'a> {
    out: &'a mut dyn Write,
    /// The names of subprograms, by address.
    names: FxHashMap<usize, &'a str>,
}

impl Printer<'_> {
    /// Writes `p` where nothing looser than `context` may stand; `gap` goes between its branches.
    fn print(&mut self, p: &Program, context: Level, gap: &str) -> fmt::Result {
        if let Some(name) = self.names.get(&p.address()) {
            return self.out.write_str(name);
        }
        let level = match p.kind() {
            Kind::Par(_) => Level::Par,
            Kind::Choice(branches) if branches.len() == 2 => Level::Choice,
            Kind::Seq(_) => Level::Seq,
            Kind::Not(_) | Kind::Test(..) | Kind::Set(..) => Level::Not,
            _ => Level::Atom,
        };
        let (open, close) = if level < context { ("(", ")") } else { ("", "") };
        self.out.write_str(open)?;
        recurse(|| self.construct(p, gap))?;
        self.out.write_str(close)
    }

    fn construct(&mut self, p: &Program, gap: &str) -> fmt::Result {
        match p.kind() {
            Kind::Drop => self.out.write_str("drop"),
            Kind::Skip => self.out.write_str("skip"),
            Kind::Dup => self.out.write_str("dup"),
            Kind::Test(f, v) => write!(self.out, "{f}={v}"),
            Kind::Set(f, v) => write!(self.out, "{f}<-{v}"),
            Kind::Not(t) => match t.kind() {
                Kind::Test(f, v) => write!(self.out, "{f}!={v}"),
                _ => self.out.write_str("!").and_then(|()| self.print(t, Level::Atom, " ")),
            },
            Kind::Par(ps) => self.list(ps, &format!("{gap}& "), Level::Choice),
            Kind::Seq(ps) => self.list(ps, "; ", Level::Not),
            Kind::Choice(branches) => {
                if let [(r, p), (_, q)] = &branches[..] {
                    self.print(p, Level::Choice, " ")?;
                    write!(self.out, " +[{r}] ")?;
                    return self.print(q, Level::Seq, " ");
                }
                for (i, (r, p)) in branches.iter().enumerate() {
                    write!(self.out, "{}{gap}{r}: ", if i == 0 { "choose {" } else { "," })?;
                    self.print(p, Level::Par, " ")?;
                }
                self.out.write_str(" }")
            }
            Kind::Star(p) => self.print(p, Level::Atom, " ").and_then(|()| self.out.write_str("*")),
            Kind::Unroll(p, n) => {
                self.print(p, Level::Atom, " ").and_then(|()| write!(self.out, "^({n})"))
            }
        }
    }

    fn list(&mut self, ps: &[Program], separator: &str, context: Level) -> fmt::Result {
        ps.iter().enumerate().try_for_each(|(i, p)| {
            self.out.write_str(if i == 0 { "" } else { separator })?;
            self.print(p, context, " ")
        })
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Printer { out: f, names: FxHashMap::default() }.print(self, Level::Par, " ")
    }
}

/// A `.pnk` file for `program`, with a `let` for each of `definitions` and a line for each of
/// their branches. A clone of a definition prints as its name. The names must be distinct.
pub(crate) fn print_file(definitions: &[(&str, &Program)], program: &Program) -> String {
    let mut text = String::new();
    let mut printer = Printer { out: &mut text, names: FxHashMap::default() };
    let mut print = || {
        for (name, p) in definitions {
            write!(printer.out, "let {name} =\n    ")?;
            printer.print(p, Level::Par, "\n  ")?;
            printer.out.write_str("\n\n")?;
            printer.names.insert(p.address(), name);
        }
        printer.print(program, Level::Par, " ")
    };
    print().expect("a string takes any text");
    text + "\n"
}

/// A file in the core language for `program`, with a `let` for each of `names` that it uses.
pub fn print_expanded(program: &Program, names: &BTreeMap<String, Program>) -> String {
    let mut unnamed = FxHashSet::default();
    program.visit(|p| _ = unnamed.insert(p.address()));
    let used = names.iter().filter(|(_, p)| p.size() > 1 && unnamed.remove(&p.address()));
    let mut used: Vec<_> = used.map(|(name, p)| (name.as_str(), p)).collect();
    // A part is smaller than what holds it, and so is defined before.
    used.sort_by_key(|(_, p)| p.size());
    print_file(&used, program)
}

impl fmt::Display for Dist {
    /// One line an outcome, in the short form that [`parse_dist`](super::parse_dist) reads.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let weights: Vec<_> = self.iter().map(|(_, p)| p.to_string()).collect();
        let width = weights.iter().map(String::len).filter(|len| *len <= 24).max().unwrap_or(0);
        self.support().zip(weights).enumerate().try_for_each(|(i, (set, p))| {
            write!(f, "{}{p:width$}  {set}", if i == 0 { "" } else { "\n" })
        })
    }
}
