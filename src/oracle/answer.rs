//! What an implementation says, before it is judged. Reading is lenient about order and spelling.

use std::fmt;

use serde::{Deserialize, Serialize, Serializer};
use serde_json::json;
use serde_json::value::RawValue;

use crate::engine::{Comparison, Order, Transform};
use crate::kernel::{Dist, Error, HistorySet, OpenSet, Rational, Relation, Result};
use crate::syntax::{parse_json, parse_number};
use crate::{Limits, Source};

/// An answer to a [`Request`](super::Request), right or wrong. It serialises as in the protocol.
///
/// It converts from a [`Dist`], an [`Order`], a [`Transform`], a [`Comparison`], and a [`Result`]
/// of any of them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// Outcomes and their weights, in any order. Repeated outcomes add up.
    Dist(Vec<(HistorySet, Rational)>),
    /// The order holds, by these moves: from, to, and the mass.
    Coupling(Vec<(HistorySet, HistorySet, Rational)>),
    /// The order fails: left gives this open set more mass than right does.
    Open(OpenSet),
    /// A measure on the basic open sets, by the index of the subset.
    Transform {
        /// μ(B_a).
        scott: Vec<Rational>,
        /// μ(A_ab).
        cantor: Vec<Rational>,
    },
    /// How two programs compare.
    Comparison {
        /// The left one's relation to the right one.
        relation: Relation,
        /// An input, and an open set to which their outputs give different masses. It is checked
        /// if it is given.
        witness: Option<(HistorySet, OpenSet)>,
    },
    /// The implementation does not cover this request, for this reason. That is no failure.
    Unsupported(String),
    /// The implementation takes the request for a bad one. That is a failure.
    Error(String),
}

/// Every key that an answer can have. Others are ignored.
#[derive(Deserialize)]
struct Keys<'a> {
    unsupported: Option<serde_json::Value>,
    error: Option<serde_json::Value>,
    limit: Option<serde::de::IgnoredAny>,
    #[serde(borrow)]
    dist: Option<Vec<Outcome<'a>>>,
    holds: Option<bool>,
    coupling: Option<Vec<Move<'a>>>,
    open: Option<OpenSet>,
    scott: Option<Vec<&'a RawValue>>,
    cantor: Option<Vec<&'a RawValue>>,
    relation: Option<Relation>,
    witness: Option<&'a RawValue>,
    not_below: Option<&'a RawValue>,
    not_above: Option<&'a RawValue>,
}

#[derive(Deserialize)]
#[serde(expecting = "an outcome such as {\"p\": \"1/2\", \"set\": []}")]
struct Outcome<'a> {
    #[serde(borrow)]
    p: &'a RawValue,
    set: HistorySet,
}

#[derive(Deserialize)]
#[serde(expecting = "a move such as {\"from\": [], \"to\": [], \"p\": \"1/2\"}")]
struct Move<'a> {
    from: HistorySet,
    to: HistorySet,
    #[serde(borrow)]
    p: &'a RawValue,
}

#[derive(Deserialize)]
struct Witness {
    input: HistorySet,
    open: OpenSet,
}

impl Answer {
    /// Reads a line of the protocol. A number may be a fraction or a decimal, quoted or not.
    pub fn parse(line: &str) -> Result<Self> {
        Self::read(&Source::new("<answer>", line), &Limits::default())
    }

    pub(crate) fn read(source: &Source, limits: &Limits) -> Result<Self> {
        let malformed = |cause: &str| Error::input(cause).at(&source.name);
        if !source.text.trim_start().starts_with('{') {
            return Err(malformed("this is not a JSON object"));
        }
        let keys: Keys = parse_json(source, limits)?;
        let number = |raw: &RawValue| {
            let unquoted = serde_json::from_str::<String>(raw.get());
            parse_number(unquoted.as_deref().unwrap_or(raw.get()), limits)
                .map_err(|e| e.at(&source.name))
        };
        let numbers = |raw: Vec<&RawValue>| raw.into_iter().map(number).collect::<Result<_>>();
        let words =
            |why: serde_json::Value| why.as_str().map_or_else(|| why.to_string(), Into::into);
        Ok(match keys {
            Keys { unsupported: Some(why), .. } if why != false => Self::Unsupported(words(why)),
            // This is how `pnk serve` says that a request is too large for it.
            Keys { error: Some(why), limit: Some(_), .. } => Self::Unsupported(words(why)),
            Keys { error: Some(why), .. } => Self::Error(words(why)),
            Keys { dist: Some(outcomes), .. } => Self::Dist(
                outcomes.into_iter().map(|o| Ok((o.set, number(o.p)?))).collect::<Result<_>>()?,
            ),
            Keys { holds: Some(true), coupling, .. } => {
                let moves =
                    coupling.ok_or_else(|| malformed("`holds: true` needs a `coupling`"))?;
                let read = |m: Move| Ok((m.from, m.to, number(m.p)?));
                Self::Coupling(moves.into_iter().map(read).collect::<Result<_>>()?)
            }
            Keys { holds: Some(false), open, .. } => {
                Self::Open(open.ok_or_else(|| malformed("`holds: false` needs an `open` set"))?)
            }
            Keys { scott: Some(scott), cantor: Some(cantor), .. } => {
                Self::Transform { scott: numbers(scott)?, cantor: numbers(cantor)? }
            }
            Keys { relation: Some(relation), witness, not_below, not_above, .. } => {
                // The protocol leaves the form of a witness open, so one of another form is no error.
                let read = |raw: &RawValue| serde_json::from_str::<Witness>(raw.get()).ok();
                let witness = [witness, not_below, not_above].into_iter().flatten().find_map(read);
                Self::Comparison { relation, witness: witness.map(|w| (w.input, w.open)) }
            }
            _ => {
                return Err(malformed(
                    "an answer needs `dist`, `holds`, `scott` and `cantor`, `relation`, \
                     `unsupported` or `error`",
                ));
            }
        })
    }
}

impl From<Dist> for Answer {
    fn from(mu: Dist) -> Self {
        Self::Dist(mu.iter().map(|(a, p)| (a.clone(), p.clone())).collect())
    }
}

impl From<Order> for Answer {
    fn from(order: Order) -> Self {
        match order {
            Order::Holds(moves) => Self::Coupling(
                moves.into_iter().map(|m| (m.from, m.to, Rational::clone(&m.p))).collect(),
            ),
            Order::Fails(open) => Self::Open(open),
        }
    }
}

impl From<Transform> for Answer {
    fn from(Transform { scott, cantor }: Transform) -> Self {
        Self::Transform { scott, cantor }
    }
}

impl From<Comparison> for Answer {
    /// One that is undecided is [`Self::Unsupported`].
    fn from(comparison: Comparison) -> Self {
        if comparison.is_undecided() {
            return Self::Unsupported("undecided".into());
        }
        let witness = comparison.not_below.or(comparison.not_above).map(|w| (w.input, w.open));
        Self::Comparison { relation: comparison.relation, witness }
    }
}

impl<T: Into<Self>> From<Result<T>> for Answer {
    /// A limit that was reached is [`Self::Unsupported`], and any other error [`Self::Error`].
    fn from(result: Result<T>) -> Self {
        match result {
            Ok(answer) => answer.into(),
            Err(e) if e.is_refusal() => Self::Unsupported(e.to_string()),
            Err(e) => Self::Error(e.to_string()),
        }
    }
}

impl Serialize for Answer {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Dist(outcomes) => {
                let outcomes = outcomes.iter().map(|(set, p)| json!({"p": p, "set": set}));
                json!({"dist": outcomes.collect::<Vec<_>>()})
            }
            Self::Coupling(moves) => {
                let moves =
                    moves.iter().map(|(from, to, p)| json!({"from": from, "to": to, "p": p}));
                json!({"holds": true, "coupling": moves.collect::<Vec<_>>()})
            }
            Self::Open(open) => json!({"holds": false, "open": open}),
            Self::Transform { scott, cantor } => json!({"scott": scott, "cantor": cantor}),
            Self::Comparison { relation, witness: None } => json!({"relation": relation}),
            Self::Comparison { relation, witness: Some((input, open)) } => {
                json!({"relation": relation, "witness": {"input": input, "open": open}})
            }
            Self::Unsupported(why) => json!({"unsupported": why}),
            Self::Error(why) => json!({"error": why}),
        }
        .serialize(out)
    }
}

/// A number as a fraction, or as a decimal if it seems to have been a float.
pub(super) fn number(r: &Rational) -> String {
    let float =
        r.denom().bits() > 24 && num_bigint::BigInt::from(10).pow(400) % r.denom() == 0.into();
    if float { crate::syntax::decimal(r, 20) } else { r.to_string() }
}

pub(super) fn relation_name(relation: Relation) -> String {
    format!("{relation:?}").to_lowercase()
}

impl fmt::Display for Answer {
    /// For a person, on one line or several.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let weighted = |rows: Vec<(String, String)>| {
            let width = rows.iter().map(|(p, _)| p.len()).filter(|len| *len <= 24).max();
            let row = |(p, what): &(_, _)| format!("{p:0$}  {what}", width.unwrap_or(0));
            if rows.is_empty() {
                "nothing".into()
            } else {
                rows.iter().map(row).collect::<Vec<_>>().join("\n")
            }
        };
        let list = |numbers: &[Rational]| numbers.iter().map(number).collect::<Vec<_>>().join(", ");
        match self {
            Self::Dist(outcomes) => {
                let mut outcomes: Vec<_> = outcomes.iter().collect();
                outcomes.sort();
                f.write_str(&weighted(
                    outcomes.iter().map(|(a, p)| (number(p), a.to_string())).collect(),
                ))
            }
            Self::Coupling(moves) => {
                let rows = moves.iter().map(|(a, b, p)| (number(p), format!("{a} to {b}")));
                write!(f, "holds, by moving\n{}", weighted(rows.collect()))
            }
            Self::Open(open) => write!(f, "fails, on the open set generated by {:?}", open.0),
            Self::Transform { scott, cantor } => {
                write!(f, "scott   {}\ncantor  {}", list(scott), list(cantor))
            }
            Self::Comparison { relation, witness } => {
                f.write_str(&relation_name(*relation))?;
                witness.iter().try_for_each(|(input, open)| {
                    write!(f, ", by the input {input} and the open set generated by {:?}", open.0)
                })
            }
            Self::Unsupported(why) => write!(f, "unsupported: {why}"),
            Self::Error(why) => write!(f, "error: {why}"),
        }
    }
}
