//! The questions of the protocol, and their JSON.

use std::collections::BTreeSet;
use std::fmt;

use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::value::RawValue;

use super::guarded::text;
use crate::kernel::{Basis, Dist, Error, Field, History, HistorySet, Kind, Packet, Program};
use crate::kernel::{Result, Semantics, Value};
use crate::syntax::{Definitions, parse_json, parse_source};
use crate::tree::{mentions, with_children};
use crate::{Limits, Source};

/// A question for an implementation. It serialises as the line that `pnk conform` sends.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Request {
    /// ⟦p⟧(a), answered by [`Answer::Dist`](super::Answer::Dist).
    Eval {
        /// p.
        program: Program,
        /// a.
        input: HistorySet,
        /// The limit, an approximant or a restriction.
        semantics: Semantics,
    },
    /// Whether μ ⊑ ν, answered by [`Answer::Coupling`](super::Answer::Coupling) or
    /// [`Answer::Open`](super::Answer::Open).
    Order {
        /// μ.
        left: Dist,
        /// ν.
        right: Dist,
    },
    /// μ|b, answered by [`Answer::Dist`](super::Answer::Dist).
    Restrict {
        /// μ.
        dist: Dist,
        /// b.
        to: HistorySet,
    },
    /// μ(B_a) and μ(A_ab) for each a ⊆ b, answered by
    /// [`Answer::Transform`](super::Answer::Transform).
    Transform {
        /// μ.
        dist: Dist,
        /// b.
        basis: Basis,
    },
    /// How two programs compare on all inputs, answered by
    /// [`Answer::Comparison`](super::Answer::Comparison).
    Compare {
        /// p.
        left: Program,
        /// q.
        right: Program,
    },
}

/// The `op` of a [`Request`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Operation {
    /// [`Request::Eval`].
    Eval,
    /// [`Request::Order`].
    Order,
    /// [`Request::Restrict`].
    Restrict,
    /// [`Request::Transform`].
    Transform,
    /// [`Request::Compare`].
    Compare,
}

impl Operation {
    pub(crate) const ALL: [Self; 5] =
        [Self::Eval, Self::Order, Self::Restrict, Self::Transform, Self::Compare];

    /// Its name in the protocol.
    pub fn name(self) -> &'static str {
        ["eval", "order", "restrict", "transform", "compare"][self as usize]
    }
}

/// Replaces a field and its value.
pub(super) type Renaming<'a> = dyn Fn(&Field, &Value) -> (Field, Value) + 'a;

impl Request {
    /// Its `op`.
    pub fn operation(&self) -> Operation {
        match self {
            Self::Eval { .. } => Operation::Eval,
            Self::Order { .. } => Operation::Order,
            Self::Restrict { .. } => Operation::Restrict,
            Self::Transform { .. } => Operation::Transform,
            Self::Compare { .. } => Operation::Compare,
        }
    }

    /// The syntax nodes of its programs, or else the outcomes of its distributions.
    pub fn size(&self) -> u64 {
        let nodes: u64 = self.programs().iter().map(|p| p.size()).sum();
        nodes + self.dists().iter().map(|mu| mu.len() as u64).sum::<u64>()
    }

    pub(super) fn programs(&self) -> Vec<&Program> {
        match self {
            Self::Eval { program, .. } => vec![program],
            Self::Compare { left, right } => vec![left, right],
            _ => Vec::new(),
        }
    }

    pub(super) fn dists(&self) -> Vec<&Dist> {
        match self {
            Self::Order { left, right } => vec![left, right],
            Self::Restrict { dist, .. } | Self::Transform { dist, .. } => vec![dist],
            _ => Vec::new(),
        }
    }

    /// Every history that it mentions.
    pub(super) fn histories(&self) -> Vec<&History> {
        let mut all: Vec<_> = match self {
            Self::Eval { input: set, .. } | Self::Restrict { to: set, .. } => set.iter().collect(),
            Self::Transform { basis, .. } => basis.histories().iter().collect(),
            _ => Vec::new(),
        };
        all.extend(self.dists().into_iter().flat_map(Dist::support).flat_map(HistorySet::iter));
        all
    }

    /// Every field that it mentions, with each of its values.
    pub(super) fn entries(&self) -> BTreeSet<(Field, Value)> {
        let packets = self.histories().into_iter().flat_map(History::iter);
        let mut all: BTreeSet<_> =
            packets.flat_map(Packet::iter).map(|(f, v)| (f.clone(), v.clone())).collect();
        for (field, values) in mentions(self.programs()) {
            all.extend(values.into_iter().map(|value| (field.clone(), value)));
        }
        all
    }

    /// The same with each of [`Self::entries`] replaced, unless that merges histories of a basis.
    pub(super) fn renamed(&self, rename: &Renaming<'_>) -> Option<Self> {
        let packet = |packet: &Packet| packet.iter().map(|(f, v)| rename(f, v)).collect();
        let history = |h: &History| History::new(h.iter().map(packet)).expect("a packet or more");
        let set = |a: &HistorySet| a.map(history);
        Some(match self {
            Self::Eval { program, input, semantics } => Self::Eval {
                program: renamed(program, rename),
                input: set(input),
                semantics: *semantics,
            },
            Self::Order { left, right } => {
                Self::Order { left: left.map(set), right: right.map(set) }
            }
            Self::Restrict { dist, to } => Self::Restrict { dist: dist.map(set), to: set(to) },
            Self::Transform { dist, basis } => Self::Transform {
                dist: dist.map(set),
                basis: Basis::new(basis.histories().iter().map(history)).ok()?,
            },
            Self::Compare { left, right } => {
                Self::Compare { left: renamed(left, rename), right: renamed(right, rename) }
            }
        })
    }

    /// The line that asks it, without the line break.
    pub(crate) fn line(&self) -> String {
        serde_json::to_string(self).expect("every key is a string")
    }

    /// Reads a request, whose programs are trees or text.
    pub(super) fn read(source: &Source, limits: &Limits) -> Result<Self> {
        #[derive(Deserialize)]
        #[serde(expecting = "a request such as {\"op\": \"eval\", \"program\": \"dup\"}")]
        struct Head {
            op: Operation,
        }
        /// Another key is an error, so that a misspelt option is never taken for an absent one.
        macro_rules! keys {
            ($($key:ident: $type:ty),*) => {
                #[derive(Deserialize)]
                #[serde(deny_unknown_fields)]
                #[allow(dead_code)]
                struct Keys {
                    $($key: $type,)*
                    op: Operation,
                    id: Option<Box<RawValue>>,
                    name: Option<String>,
                    text: Option<String>,
                    left_text: Option<String>,
                    right_text: Option<String>,
                }
                let Keys { $($key,)* .. } = parse_json(source, limits)?;
            };
        }
        let read = |written: Box<RawValue>| {
            let name = format!("{}: the program", source.name);
            match serde_json::from_str::<String>(written.get()) {
                Ok(text) => {
                    parse_source(&Source::new(name, &text), &Definitions::new(), limits)?.program()
                }
                Err(_) => parse_json(&Source::new(name, written.get()), limits),
            }
        };
        Ok(match parse_json::<Head>(source, limits)?.op {
            Operation::Eval => {
                keys!(program: Box<RawValue>, input: Option<HistorySet>, n: Option<u32>, max_len: Option<usize>);
                let input = input.unwrap_or_else(HistorySet::initial);
                Self::Eval { program: read(program)?, input, semantics: Semantics { n, max_len } }
            }
            Operation::Order => {
                keys!(left: Dist, right: Dist);
                Self::Order { left, right }
            }
            Operation::Restrict => {
                keys!(dist: Dist, to: HistorySet);
                Self::Restrict { dist, to }
            }
            Operation::Transform => {
                keys!(dist: Dist, basis: Vec<History>);
                let basis = Basis::new(basis).map_err(|e: Error| e.at(&source.name))?;
                Self::Transform { dist, basis }
            }
            Operation::Compare => {
                keys!(left: Box<RawValue>, right: Box<RawValue>);
                Self::Compare { left: read(left)?, right: read(right)? }
            }
        })
    }

    /// Its parts for a person, each with its key.
    pub(super) fn rows(&self) -> Vec<(&'static str, String)> {
        let mut rows = vec![("op", self.operation().name().to_owned())];
        match self {
            Self::Eval { program, input, semantics } => {
                rows.extend([("program", text(program)), ("input", input.to_string())]);
                rows.extend(semantics.n.map(|n| ("n", n.to_string())));
                rows.extend(semantics.max_len.map(|max| ("max_len", max.to_string())));
            }
            Self::Order { left, right } => {
                rows.extend([("left", left.to_string()), ("right", right.to_string())]);
            }
            Self::Restrict { dist, to } => {
                rows.extend([("dist", dist.to_string()), ("to", to.to_string())]);
            }
            Self::Transform { dist, basis } => {
                rows.extend([
                    ("dist", dist.to_string()),
                    ("basis", format!("{:?}", basis.histories())),
                ]);
            }
            Self::Compare { left, right } => {
                rows.extend([("left", text(left)), ("right", text(right))]);
            }
        }
        rows
    }
}

fn renamed(p: &Program, rename: &Renaming<'_>) -> Program {
    match p.kind() {
        Kind::Test(f, v) | Kind::Set(f, v) => {
            let (f, v) = rename(f, v);
            if p.is_predicate() { Program::test(f, v) } else { Program::set(f, v) }
        }
        kind => with_children(p, kind.children().map(|q| renamed(q, rename)).collect())
            .expect("a predicate stays one"),
    }
}

impl Serialize for Request {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut map = out.serialize_map(None)?;
        map.serialize_entry("op", &self.operation())?;
        match self {
            Self::Eval { program, input, semantics } => {
                map.serialize_entry("program", program)?;
                map.serialize_entry("text", &text(program))?;
                map.serialize_entry("input", input)?;
                semantics.n.iter().try_for_each(|n| map.serialize_entry("n", n))?;
                semantics.max_len.iter().try_for_each(|max| map.serialize_entry("max_len", max))?;
            }
            Self::Order { left, right } => {
                map.serialize_entry("left", left)?;
                map.serialize_entry("right", right)?;
            }
            Self::Restrict { dist, to } => {
                map.serialize_entry("dist", dist)?;
                map.serialize_entry("to", to)?;
            }
            Self::Transform { dist, basis } => {
                map.serialize_entry("dist", dist)?;
                map.serialize_entry("basis", basis.histories())?;
            }
            Self::Compare { left, right } => {
                map.serialize_entry("left", left)?;
                map.serialize_entry("right", right)?;
                map.serialize_entry("left_text", &text(left))?;
                map.serialize_entry("right_text", &text(right))?;
            }
        }
        map.end()
    }
}

impl fmt::Display for Request {
    /// Its parts for a person, one below the other.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&super::printing::labelled(&self.rows()))
    }
}
