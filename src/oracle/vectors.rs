//! Files of test vectors: a header, then one case a line.

use std::io::{self, Write};

use serde::Deserialize;
use serde_json::json;
use serde_json::value::RawValue;

use super::cases::{certified_answer, unless_too_large};
use super::judge::Judge;
use super::{Answer, Case, Cases, Options, Request};
use crate::kernel::{Error, Rational, Result};
use crate::syntax::{diagnostic::locate, parse_json};
use crate::{Engine, Limits, Source};

/// The version that this release writes, and the only one so far.
const FORMAT: u64 = 1;

/// The vectors of a run, ready to be written.
pub(crate) struct Export {
    header: String,
    pub lines: Vec<String>,
    /// The cases that were left out as too large.
    pub skipped: usize,
}

impl Export {
    pub fn new(options: &Options, limits: &Limits) -> Result<Self> {
        let (mut lines, mut skipped) = (Vec::new(), 0);
        for case in Cases::new(options, limits)? {
            match case? {
                Case { expected: None, .. } => skipped += 1,
                Case { name, request, expected } => {
                    lines.push(
                        json!({"name": name, "request": request, "expect": expected}).to_string(),
                    );
                }
            }
        }
        if lines.is_empty() {
            return Err(Error::input("there is no case to export"));
        }
        let header = json!({
            "format": FORMAT,
            "kind": "probnetkat test vectors",
            "generator": concat!("pnk ", env!("CARGO_PKG_VERSION")),
            "seed": options.seed,
            "cases": lines.len(),
            "corpus": options.corpus,
            "fragment": options.fragment,
        });
        Ok(Self { header: header.to_string(), lines, skipped })
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        [&self.header].into_iter().chain(&self.lines).try_for_each(|line| writeln!(out, "{line}"))
    }
}

/// The keys that tell a header, a vector and a bare request apart.
#[derive(Deserialize)]
struct Entry<'a> {
    format: Option<u64>,
    cases: Option<usize>,
    name: Option<String>,
    #[serde(borrow)]
    request: Option<&'a RawValue>,
    expect: Option<&'a RawValue>,
}

/// Reads vectors or bare requests, with or without headers. No answer is taken on trust: each is
/// computed again, and a file that has another is refused.
pub(crate) fn read(source: &Source, engine: &Engine) -> Result<Vec<Case>> {
    let (mut cases, mut promised) = (Vec::new(), None::<usize>);
    let (mut line, mut counted) = (1, 0);
    for text in entries(source).map_err(|error| syntax_error(source, &error))? {
        let start = text.as_ptr().addr() - source.text.as_ptr().addr();
        line += source.text[counted..start].matches('\n').count();
        counted = start;
        let place = format!("{}, line {line}", source.name);
        if !text.starts_with('{') {
            return Err(Error::input("expected a JSON object: a vector or a request").at(place));
        }
        let whole = Source::new(&place, text);
        let entry: Entry = parse_json(&whole, engine.limits())?;
        match entry.format {
            Some(FORMAT) => {
                promised = entry.cases.map(|more| more.saturating_add(promised.unwrap_or(0)));
            }
            Some(other) => {
                let cause = format!("vector format {other} is unknown to this release");
                return Err(Error::input(cause).at(place));
            }
            None => {
                let name =
                    entry.name.clone().unwrap_or_else(|| format!("replay/{}", cases.len() + 1));
                cases.push(case(name, &entry, &whole, engine)?);
            }
        }
    }
    match promised {
        Some(count) if count != cases.len() => Err(Error::input(format!(
            "{}: the header promises {count} cases, but there are {}; to replay a part of a file, \
             leave its header out",
            source.name,
            cases.len()
        ))),
        _ if cases.is_empty() => Err(Error::input("there is no case to replay").at(&source.name)),
        _ => Ok(cases),
    }
}

/// The JSON values of a file, and in place of an array its items, as slices of the text.
fn entries(source: &Source) -> serde_json::Result<Vec<&str>> {
    let mut all = Vec::new();
    for value in serde_json::Deserializer::from_str(&source.text).into_iter::<&RawValue>() {
        match value?.get() {
            list if list.starts_with('[') => {
                all.extend(
                    serde_json::from_str::<Vec<&RawValue>>(list)?.into_iter().map(RawValue::get),
                );
            }
            other => all.push(other),
        }
    }
    Ok(all)
}

fn case(name: String, entry: &Entry, whole: &Source, engine: &Engine) -> Result<Case> {
    let part =
        |key: &str, raw: &RawValue| Source::new(format!("{}, `{key}`", whole.name), raw.get());
    let request = entry.request.map(|raw| part("request", raw));
    let request = Request::read(request.as_ref().unwrap_or(whole), engine.limits())?;
    let expected =
        unless_too_large(certified_answer(engine, &request)).map_err(|e| e.at(&whole.name))?;
    if let (Some(expected), Some(stated)) = (&expected, entry.expect) {
        let stated = Answer::read(&part("expect", stated), engine.limits())?;
        let judge = Judge { engine, tolerance: &Rational::zero() };
        if let Some(why) = judge.objection(&request, expected, &stated)? {
            return Err(Error::input(format!("`expect` is wrong: {why}")).at(&whole.name));
        }
    }
    Ok(Case { name, request, expected })
}

fn syntax_error(source: &Source, error: &serde_json::Error) -> Error {
    let lines = source.text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let at = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    locate(&Error::input(cause), source, at..at + 1, None)
}
