//! Writes a topology as DOT that reads back the same.

use rustc_hash::FxHashSet;

use super::{Node, Topology};

/// A name as DOT spells it. Between quotes, a backslash stays as it is and only `\"` is an escape,
/// so an odd run of them cannot come before a quote. There the run is made even.
fn quoted(name: &str) -> String {
    let (mut text, mut odd) = (String::from('"'), false);
    for c in name.chars() {
        if c == '"' {
            text += if odd { "\\\\" } else { "\\" };
        }
        odd = c == '\\' && !odd;
        text.push(c);
    }
    text + if odd { "\\\"" } else { "\"" }
}

impl Topology {
    /// A `digraph` with a line for each node and each link. Lengths are in the attribute `weight`.
    pub fn to_dot(&self) -> String {
        let mut taken = FxHashSet::default();
        let distinct = |node: &Node| {
            let mut spellings =
                (0..).map(|primes| quoted(&(node.name.clone() + &"'".repeat(primes))));
            spellings.find(|name| taken.insert(name.clone())).expect("there is no last spelling")
        };
        let names: Vec<String> = self.nodes.iter().map(distinct).collect();
        let mut lines = vec!["digraph topology {".to_owned()];
        let hosts = self.switches < self.nodes.len();
        for (number, (node, name)) in (0..).zip(self.nodes.iter().zip(&names)) {
            let kind = if node.switch == number { "switch" } else { "host" };
            let mut line = format!("  {name} [type={kind}");
            if !hosts && self.endpoints.binary_search(&number).is_err() {
                line += ", endpoint=false";
            }
            line.extend(node.position.map(|(x, y)| format!(", pos=\"{:.4},{:.4}\"", x, y + 0.)));
            let degrees = node.position.filter(|_| node.on_earth);
            line.extend(degrees.map(|(x, y)| format!(", longitude={x}, latitude={y}")));
            lines.push(line + "];");
        }
        let unit = if self.in_bps { "bps" } else { "" };
        for (number, link) in self.links.iter().enumerate() {
            let (from, to) = (&names[link.from as usize], &names[link.to as usize]);
            let mut line = format!("  {from} -> {to} [src_port={}", link.port);
            line.extend(link.capacity.as_ref().map(|c| format!(", capacity=\"{c}{unit}\"")));
            line.extend(link.loss.as_ref().map(|loss| format!(", loss=\"{loss}\"")));
            line.extend(link.delay.as_ref().and_then(|delay| delay.attribute()));
            line.extend(self.lengths.as_ref().map(|all| format!(", weight={}", all[number])));
            lines.push(line + "];");
        }
        for (host, name) in self.nodes.iter().zip(&names).skip(self.switches) {
            let switch = &names[host.switch as usize];
            lines.push(format!("  {switch} -> {name} [src_port={}];", host.port));
            lines.push(format!("  {name} -> {switch} [dst_port={}];", host.port));
        }
        lines.join("\n") + "\n}\n"
    }
}
