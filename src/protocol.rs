//! The oracle protocol: one JSON request a line, one JSON answer a line. See `spec/json.md`.

use std::io::{self, BufRead, Read, Write};

use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value as Json;

use crate::ask::Question;
use crate::engine::{Comparison, Limit, Order, Query, Transform, Witness};
use crate::kernel::{Basis, Dist, Error, ErrorKind, Field, History, HistorySet, Move, OpenSet};
use crate::kernel::{Program, Relation, Result, Scope, Semantics};
use crate::prove::{Report, Settings, prove_text};
use crate::syntax::{Definitions, Names, parse_certificate, parse_json, parse_source};
use crate::{Engine, Source};

/// Answers each line of `requests` on `answers`, in order, until the input ends. A bad request gets
/// `{"error": …}`, and a blank line nothing.
pub fn serve(
    engine: &Engine,
    mut requests: impl BufRead,
    mut answers: impl Write,
) -> io::Result<()> {
    let most = engine.limits().file_bytes;
    let mut line = Vec::new();
    loop {
        line.clear();
        if requests.by_ref().take((most as u64).saturating_add(1)).read_until(b'\n', &mut line)?
            == 0
        {
            return Ok(());
        }
        let request = if line.len() > most && !line.ends_with(b"\n") {
            requests.skip_until(b'\n')?;
            Err(Error::limit("file_bytes", most, "bytes in a request"))
        } else {
            str::from_utf8(&line).map_err(|_| Error::input("a request must be UTF-8"))
        };
        let request = request.map(|text| Source::new("<request>", text.trim_end()));
        if request.as_ref().is_ok_and(|source| source.text.is_empty()) {
            continue;
        }
        let answer = request
            .and_then(|source| answer(engine, &source))
            .unwrap_or_else(|e| Answer::error(&e));
        serde_json::to_writer(&mut answers, &answer)?;
        answers.write_all(b"\n")?;
        answers.flush()?;
    }
}

/// An answer, as the commands also print it with `--json`.
#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum Answer {
    Dist {
        dist: Dist,
    },
    Holds {
        holds: bool,
        coupling: Vec<Move>,
    },
    Fails {
        holds: bool,
        open: OpenSet,
    },
    Transform(Transform),
    Report(Box<Report>),
    /// An answer that the library has already put in its form.
    Other(Json),
    Comparison {
        relation: Relation,
        exact: bool,
        #[serde(flatten)]
        scope: Scope,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        undecided: bool,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        modulo: Vec<Field>,
        /// The first of the next two that there is.
        #[serde(skip_serializing_if = "Option::is_none")]
        witness: Option<Box<Witness>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        not_below: Option<Box<Witness>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        not_above: Option<Box<Witness>>,
    },
    Checked {
        accepted: bool,
        #[serde(skip_serializing_if = "Option::is_none")]
        reason: Option<String>,
    },
    Error {
        error: String,
        /// The name of the limit that was reached.
        #[serde(skip_serializing_if = "Option::is_none")]
        limit: Option<&'static str>,
    },
}

impl Answer {
    pub(crate) fn error(error: &Error) -> Self {
        let limit = match error.kind() {
            ErrorKind::Limit(name) => Some(name),
            ErrorKind::Unbounded => Some("unbounded"),
            _ => None,
        };
        Self::Error { error: error.to_string(), limit }
    }

    pub(crate) fn order(order: Order) -> Self {
        match order {
            Order::Holds(coupling) => Self::Holds { holds: true, coupling },
            Order::Fails(open) => Self::Fails { holds: false, open },
        }
    }

    pub(crate) fn comparison(comparison: &Comparison) -> Self {
        let [not_below, not_above] =
            [&comparison.not_below, &comparison.not_above].map(|w| w.clone().map(Box::new));
        let witness = not_below.clone().or_else(|| not_above.clone());
        let Comparison { relation, scope, .. } = *comparison;
        Self::Comparison {
            relation,
            exact: comparison.is_exact(),
            scope,
            undecided: comparison.is_undecided(),
            modulo: comparison.modulo.clone(),
            witness,
            not_below,
            not_above,
        }
    }
}

/// A program as its text or its tree.
enum Written {
    Text(String),
    Tree(Program),
}

impl<'de> Deserialize<'de> for Written {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        struct Either;
        impl<'de> Visitor<'de> for Either {
            type Value = Written;
            fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str("a program, as text or as a tree")
            }
            fn visit_str<E>(self, text: &str) -> Result<Written, E> {
                Ok(Written::Text(text.into()))
            }
            fn visit_seq<A: SeqAccess<'de>>(self, tree: A) -> Result<Written, A::Error> {
                Program::deserialize(de::value::SeqAccessDeserializer::new(tree)).map(Written::Tree)
            }
        }
        from.deserialize_any(Either)
    }
}

/// The keys that any request may have beside its own, and that change nothing.
const REMARKS: [&str; 6] = ["op", "id", "name", "text", "left_text", "right_text"];

/// Reads the request as a struct of the given keys. Another key is an error, so that a misspelt
/// option is never taken for an absent one.
macro_rules! request {
    ($source:expr, $limits:expr, $keys:expr, { $($key:ident: $type:ty),* }) => {
        let known = [$(stringify!($key)),*];
        if let Some(key) = $keys.find(|key| !known.contains(key) && !REMARKS.contains(key)) {
            return Err(Error::input(format!("unknown key `{key:.40}`; this request takes {}", known.join(", "))));
        }
        #[derive(Deserialize)]
        struct Request { $($key: $type),* }
        let Request { $($key),* } = parse_json($source, $limits)?;
    };
}

fn answer(engine: &Engine, source: &Source) -> Result<Answer> {
    let limits = engine.limits();
    let mut roomy = limits.clone();
    roomy.digits = usize::MAX;
    let entries: std::collections::BTreeMap<String, &serde_json::value::RawValue> =
        parse_json(source, &roomy)?;
    let op = entries.get("op").and_then(|op| serde_json::from_str::<Json>(op.get()).ok());
    let mut keys = entries.keys().map(String::as_str);
    let program = |name: &str, written| match written {
        Written::Tree(program) => Ok(program),
        Written::Text(text) => {
            parse_source(&Source::new(name, &text), &Definitions::new(), limits)?.program()
        }
    };
    match op.as_ref().and_then(Json::as_str) {
        Some("eval") => {
            let read = program;
            request!(source, limits, keys, { program: Written, input: Option<HistorySet>, n: Option<u32>, max_len: Option<usize> });
            let input = input.unwrap_or_else(HistorySet::initial);
            Ok(Answer::Dist {
                dist: engine.eval(
                    &read("<program>", program)?,
                    &input,
                    Semantics { n, max_len },
                )?,
            })
        }
        Some("expect") => {
            request!(source, limits, keys, {
                program: Written, query: Option<String>, given: Option<String>,
                input: Option<HistorySet>, n: Option<u32>, max_len: Option<usize>
            });
            let (program, names) = match program {
                Written::Tree(program) => (program, Names::default()),
                Written::Text(text) => {
                    let parsed = parse_source(
                        &Source::new("<program>", &text),
                        &Definitions::new(),
                        limits,
                    )?;
                    (parsed.program()?, parsed.names())
                }
            };
            let query = Query::parse_with(query.as_deref().unwrap_or("nonempty"), &names, limits)?;
            let event = given.map(|text| Query::parse_event(&text, &names, limits)).transpose()?;
            let question =
                Question::new(program).on(Dist::dirac(input.unwrap_or_else(HistorySet::initial)));
            let question = question.given(event).under(Semantics { n, max_len });
            let mean = engine.mean(&question, &query)?;
            match mean.limit {
                Limit::Unknown(reason) if n.is_none() => Err(reason),
                _ => Ok(Answer::Other(mean.json(&question))),
            }
        }
        Some("prove") => {
            request!(source, limits, keys, { text: String });
            prove_text(&Source::new("<text>", &text), engine, &Settings::default())
                .map(|report| Answer::Report(Box::new(report)))
        }
        Some("order") => {
            request!(source, limits, keys, { left: Dist, right: Dist });
            engine.order(&left, &right).map(Answer::order)
        }
        Some("restrict") => {
            request!(source, limits, keys, { dist: Dist, to: HistorySet });
            Ok(Answer::Dist { dist: dist.restrict(&to) })
        }
        Some("transform") => {
            request!(source, limits, keys, { dist: Dist, basis: Vec<History> });
            engine.transform(&dist, &Basis::new(basis)?).map(Answer::Transform)
        }
        Some("compare") => {
            request!(source, limits, keys, { left: Written, right: Written, max_len: Option<usize>, per_packet: Option<bool>, modulo: Option<Vec<Field>> });
            let scope = Scope { per_packet: per_packet.unwrap_or(false), max_len };
            let (left, right) = (program("<left>", left)?, program("<right>", right)?);
            Ok(Answer::comparison(&engine.compare_modulo(
                &left,
                &right,
                scope,
                &modulo.unwrap_or_default(),
            )?))
        }
        Some("check") => {
            let text = entries
                .get("certificate")
                .ok_or_else(|| Error::input("missing key `certificate`"))?;
            let certificate = parse_certificate(&Source::new("<certificate>", text.get()), limits);
            match certificate.and_then(|certificate| engine.check(&certificate)) {
                Ok(_) => Ok(Answer::Checked { accepted: true, reason: None }),
                Err(e) if e.kind() == ErrorKind::Rejected => {
                    Ok(Answer::Checked { accepted: false, reason: Some(e.to_string()) })
                }
                Err(e) => Err(e),
            }
        }
        _ => Err(Error::input(
            "`op` must be eval, expect, prove, order, restrict, transform, compare or check",
        )),
    }
}
