//! Short names for the histories of a page. A history is named by its path, as in `1→2→3`, with as
//! few fields as tell it from all the others.

use std::collections::BTreeSet;

use serde::Serialize;

use crate::kernel::{Field, History, Packet};

/// The longest path that serves as a name.
const MOST_CHARACTERS: usize = 40;
/// Fields are chosen one by one, each time from all of them, so their number is bounded.
const MOST_FIELDS: usize = 16;

/// How the histories are named.
#[derive(Debug, Serialize)]
pub(super) struct Naming {
    /// The path of each history; None if that would be too long.
    paths: Vec<Option<String>>,
    /// The fields whose values a path lists, oldest first. Those of one packet are joined by `/`.
    fields: Vec<String>,
    /// Whether a value that is recorded several times in a row is written once.
    merged: bool,
}

impl Naming {
    pub fn of(histories: &[&History]) -> Self {
        let short: Vec<_> = histories.iter().copied().filter(|h| is_short(h)).collect();
        let packets = short.iter().flat_map(|history| history.iter());
        let all: BTreeSet<_> = packets.flat_map(Packet::iter).map(|(field, _)| field).collect();
        // A network's packets are recorded at both ends of a link, which makes no second stop.
        let switch = all.iter().copied().find(|field| field.as_str() == "sw");
        let styles = switch.map(|sw| Style { fields: vec![sw], merged: true }).into_iter();
        let style = (styles.chain([Style { fields: Vec::from_iter(switch), merged: false }]))
            .filter(|_| all.len() <= MOST_FIELDS)
            .find_map(|style| style.telling_apart(&short, &all));
        let path = |history: &&History| {
            let path = style.as_ref().filter(|_| is_short(history))?.path(history);
            (path.chars().count() <= MOST_CHARACTERS).then_some(path)
        };
        Self {
            paths: histories.iter().map(path).collect(),
            fields: style.iter().flat_map(|style| &style.fields).map(ToString::to_string).collect(),
            merged: style.as_ref().is_some_and(|style| style.merged),
        }
    }
}

fn is_short(history: &History) -> bool {
    history.len() <= MOST_CHARACTERS
}

#[derive(Clone)]
struct Style<'a> {
    fields: Vec<&'a Field>,
    merged: bool,
}

impl<'a> Style<'a> {
    /// This style with the further fields that it needs to give each history its own path.
    fn telling_apart(mut self, histories: &[&History], all: &BTreeSet<&'a Field>) -> Option<Self> {
        let distinct =
            |style: &Self| histories.iter().map(|h| style.path(h)).collect::<BTreeSet<_>>().len();
        while self.fields.is_empty() || distinct(&self) < histories.len() {
            let wider = |field: &&'a Field| Self {
                fields: [&self.fields[..], &[*field]].concat(),
                merged: self.merged,
            };
            // Of equally good fields, the last is taken, so the first by name must come last.
            let unused = all.iter().rev().filter(|field| !self.fields.contains(field));
            self = unused.map(wider).max_by_key(distinct)?;
        }
        Some(self)
    }

    fn path(&self, history: &History) -> String {
        let stop = |packet: &Packet| {
            let values: Vec<_> = self.fields.iter().map(|f| packet.get(f).to_string()).collect();
            values.join("/")
        };
        let mut stops: Vec<_> = history.iter().rev().map(stop).collect();
        if self.merged {
            stops.dedup();
        }
        stops.join("→")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::parse_histories;
    use crate::{Limits, Source};

    fn named(histories: &str) -> (String, String) {
        let all = parse_histories(&Source::new("a", histories), &Limits::default()).unwrap();
        let Naming { paths, fields, .. } = Naming::of(&all.iter().collect::<Vec<_>>());
        let paths: Vec<_> = paths.iter().map(|path| path.as_deref().unwrap_or("?")).collect();
        (fields.join("/"), paths.join(" "))
    }

    #[test]
    fn each_history_gets_its_own_path_from_few_fields() {
        for (histories, fields, paths) in [
            ("[sw=2,pt=2]::[sw=2,pt=1]::[sw=1,pt=2], [sw=1,pt=1]", "sw", "1→2 1"),
            ("[sw=2,dst=a,z=1]::[sw=1], [sw=2,dst=b,z=1]::[sw=1]", "sw/dst", "1/0→2/a 1/0→2/b"),
            ("[sw=1]::[sw=1], [sw=1]", "sw", "1→1 1"),
            ("[f=2,g=1]::[f=1,g=1], [f=1,g=1]::[f=1,g=1]", "f", "1→2 1→1"),
            ("[], []::[]", "", "? ?"),
        ] {
            assert_eq!(named(histories), (fields.into(), paths.into()), "{histories}");
        }
        assert_eq!(named(&format!("[f=1], {}[f=2]", "[f=1]::".repeat(30))).1, "1 ?");
    }
}
