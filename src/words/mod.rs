//! Statements in words. What is printed must read as what was checked, so nothing is shown under a
//! name that the text does not define, and a name that could be misread is spelt out.

pub(crate) mod comparison;
mod figures;
mod law;
mod legend;
mod table;

use std::collections::BTreeSet;
use std::fmt;

pub(crate) use figures::transform;
pub(crate) use table::table;

use crate::engine::loops::monitored_field;
use crate::kernel::{Dist, Finding, Named, Semantics, Statement};
use crate::syntax::spelling::{escape_names, misleading};
use comparison::{directions, verdict};
use legend::Legend;

impl fmt::Display for Statement {
    /// A line that says what kind of claim this is, then `key: value` lines and tables, and last
    /// the definitions of long programs. Several statements are numbered.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let json = serde_json::to_string(self).map_err(|_| fmt::Error)?;
        let names: BTreeSet<&str> = json.split(|c| !is_in_name(c)).collect();
        let mut legend = Legend::new(&names);
        let mut sections = match self.parts() {
            [only] => vec![in_words(only, &mut legend)],
            parts => conjunction(parts, &mut legend),
        };
        sections.extend(legend.definitions().map(|text| format!("where\n{text}")));
        f.write_str(&spelt_out(&sections.join("\n\n"), &names))
    }
}

fn conjunction(parts: &[Statement], legend: &mut Legend) -> Vec<String> {
    let mut sections = vec![format!("{} statements", parts.len())];
    for (index, part) in parts.iter().enumerate() {
        let mut text = format!("({}) {}", index + 1, in_words(part, legend));
        if let (Statement::Expect(table), [first, ..]) = (part, &parts[0].subjects()[..])
            && let Some(field) = monitored_field(first, table)
        {
            text += &format!(
                "\nThis is the program of (1) with the monitor of `pnk loops`, which is tested to \
                 give\nan output exactly if a history revisits a value of `{field}`."
            );
        }
        sections.push(text);
    }
    sections
}

fn in_words(statement: &Statement, legend: &mut Legend) -> String {
    match statement {
        Statement::Order { left, right, holds } => {
            let sign = if *holds { "⊑" } else { "⋢" };
            format!("left {sign} right\nleft:\n{left}\nright:\n{right}")
        }
        Statement::Theory { theorems } => {
            let each = theorems.iter().map(|Named { name, finding, .. }| match finding {
                Finding::Proved(law) => format!("proved: theorem {name}{}", law::show(law, legend)),
                Finding::Refuted(law) => {
                    format!("refuted: theorem {name}{}", law::show(law, legend))
                }
                Finding::Fact(fact) => {
                    let parts: Vec<_> =
                        fact.parts().iter().map(|it| in_words(it, legend)).collect();
                    format!("for {name}: {}", parts.join("\n").replace('\n', "\n  "))
                }
            });
            let plural = if theorems.len() == 1 { "" } else { "s" };
            format!("{} theorem{plural}\n{}", theorems.len(), each.collect::<Vec<_>>().join("\n"))
        }
        Statement::Eval { program, input, n, max_len, result } => {
            let (semantics, program) =
                (Semantics { n: *n, max_len: *max_len }, legend.show(program));
            format!(
                "{}\nprogram: {program}\ninput: {input}\nresult:\n{result}",
                describe(semantics)
            )
        }
        Statement::Compare { left, right, scope, relation } => {
            let (left, right) = (legend.show(left), legend.show(right));
            format!("{}\nP: {left}\nQ: {right}", verdict(*relation, *scope))
        }
        Statement::Relate { left, right, scope, modulo, below, above } => {
            let (left, right) = (legend.show(left), legend.show(right));
            format!("{}\nP: {left}\nQ: {right}", directions([*below, *above], *scope, modulo))
        }
        Statement::Census { program, input, count, tables } => format!(
            "expected counts in the exact limit\nprogram: {}\ninput: {{{input}}}\n\
             output histories: {count}{}",
            legend.show(program),
            tables.as_ref().map_or(String::new(), |t| figures::tables(program, t, legend))
        ),
        Statement::Measure { program, input, n, max_len, view } => format!(
            "{}\nprogram: {}\ninput: {}\n{}",
            describe(Semantics { n: *n, max_len: *max_len }),
            legend.show(program),
            inline(input),
            figures::view(view)
        ),
        Statement::Expect(table) => figures::expectations(table, legend),
        Statement::Network(network) => figures::network(network, legend),
        Statement::All { statements } => conjunction(statements, legend).join("\n\n"),
    }
}

/// A distribution on one line; one that is sure of a set is that set.
fn inline(mu: &Dist) -> String {
    let outcome = |(a, p)| if mu.len() == 1 { format!("{a}") } else { format!("{p}: {a}") };
    mu.iter().map(outcome).collect::<Vec<_>>().join(", ")
}

/// The name of a semantics, for a sentence.
pub(crate) fn describe(Semantics { n, max_len }: Semantics) -> String {
    let what = n.map_or("the exact limit".into(), |n| format!("the approximant n = {n}"));
    match max_len {
        Some(max) => format!("{what}, restricted to histories of length at most {max}"),
        None => what,
    }
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || "_'".contains(c)
}

/// `text` with its misleading names escaped, and then a line for each of `names` that is not ASCII,
/// since two honest words of different scripts can still look the same.
fn spelt_out(text: &str, names: &BTreeSet<&str>) -> String {
    let mut out = escape_names(text).into_owned();
    for (index, name) in names.iter().filter(|name| !name.is_ascii()).enumerate() {
        let spelling = name.escape_default().to_string().replace("\\'", "'");
        out += if index == 0 { "\n\n" } else { "\n" };
        out += &match misleading(name) {
            Some(_) => {
                format!("warning: the name `{spelling}` has an invisible or look-alike letter")
            }
            None => format!("The name `{name}` is spelt `{spelling}`."),
        };
    }
    out
}
