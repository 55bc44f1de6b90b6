//! The answers about the text in the editor, each from the library function that `pnk` calls.

use probnetkat::ask::{Mean, Question};
use probnetkat::engine::Limit;
use probnetkat::explain::{Number, Page, Request, Subject};
use probnetkat::kernel::Scope;
use probnetkat::prove::{Outcome, Report, Settings, prove};
use probnetkat::syntax::{Location, Names, Options, Parsed, parse_input, parse_model, set_warning};
use probnetkat::tutorial::{Lesson, lessons};
use probnetkat::{Dist, Engine, Error, ErrorKind, Query, Rational, Result, Semantics, Source};
use serde::Deserialize;
use serde_json::{Value, json};

/// The name by which messages refer to the text in the editor.
const EDITOR: &str = "program";
const MOST_ROWS: usize = 100;
const MOST_CHARACTERS: usize = 2000;
/// The packets by which histories may grow, when a limit that has no end is cut short.
const GROWTH: usize = 2;

/// The editor and the fields below it, as they were typed. An empty field asks for the default.
#[derive(Deserialize)]
pub(crate) struct Form {
    program: String,
    input: String,
    queries: String,
    given: String,
    n: String,
    max_len: String,
    against: String,
    /// The number of the open lesson, whose names are in scope.
    lesson: String,
}

/// What a certificate can be asked for.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Answer {
    Theorems,
    Distribution,
    Queries,
    Comparison,
}

pub(crate) struct Model<'a> {
    form: &'a Form,
    engine: &'a Engine,
    source: Source,
    parsed: Parsed,
}

pub(crate) fn lesson(number: usize) -> Result<&'static Lesson> {
    let found = number.checked_sub(1).and_then(|index| lessons().get(index));
    found.ok_or_else(|| Error::input(format!("there is no lesson {number}")))
}

/// The error or the warnings of the text, and what there is to compute.
pub(crate) fn diagnose(form: &Form, engine: &Engine) -> Value {
    let problem = |severity: &str, text: &str| json!({"severity": severity, "text": text, "place": place(text)});
    match Model::read(form, engine) {
        Ok(Model { parsed, .. }) => json!({
            "problems": parsed.warnings.iter().map(|w| problem("warning", w)).collect::<Value>(),
            "program": parsed.program().is_ok(),
            "theorems": parsed.has_theorems(),
        }),
        Err(error) => json!({
            "problems": [problem("error", &error.to_string())],
            "program": false,
            "theorems": false,
        }),
    }
}

/// The first place in the editor that `message` shows.
fn place(message: &str) -> Option<Location> {
    Location::all_in(message).into_iter().find(|place| place.source == EDITOR)
}

fn filled(field: &str) -> Option<&str> {
    Some(field.trim()).filter(|text| !text.is_empty())
}

fn natural<T: std::str::FromStr>(field: &str, name: &str) -> Result<Option<T>> {
    let refusal = |_| Error::input(format!("{name} must be a whole number, such as 3"));
    filled(field).map(|text| text.parse().map_err(refusal)).transpose()
}

/// A fraction in full, and as the views show it.
fn number(value: &Rational) -> Value {
    json!({"fraction": value.to_string(), "shown": Number::from(value)})
}

fn shortened(text: &str) -> String {
    let cut = if text.chars().nth(MOST_CHARACTERS).is_some() { " …" } else { "" };
    format!("{text:.MOST_CHARACTERS$}{cut}")
}

impl<'a> Model<'a> {
    pub fn read(form: &'a Form, engine: &'a Engine) -> Result<Self> {
        let parse = |source: &Source, known: &Names| {
            parse_model(source, known, &Options::default(), engine.limits())
        };
        let open = natural(&form.lesson, "the lesson")?.map(lesson).transpose()?;
        let prelude = Source::new("lesson", open.map_or("", Lesson::prelude));
        let source = Source::new(EDITOR, &form.program);
        let parsed = parse(&source, &parse(&prelude, &Names::default())?.names())?;
        Ok(Self { form, engine, source, parsed })
    }

    fn question(&self) -> Result<Question> {
        let (form, limits) = (self.form, self.engine.limits());
        let event = |text| Query::parse_event(text, &self.parsed.names(), limits);
        let (n, max_len) = (natural(&form.n, "n")?, natural(&form.max_len, "the length")?);
        let question = Question::new(self.parsed.program()?)
            .given(filled(&form.given).map(event).transpose()?)
            .under(Semantics { n, max_len });
        Ok(match filled(&form.input) {
            Some(input) if let Some(meant) = set_warning(input) => {
                return Err(Error::input(format!("in the input, {meant}")));
            }
            Some(input) => question.on(parse_input(&Source::new("input", input), limits)?),
            None => question,
        })
    }

    /// The queries that were typed, one on a line.
    fn asked(&self) -> Result<Vec<Query>> {
        let (lines, names) = (self.form.queries.lines().filter_map(filled), self.parsed.names());
        lines.map(|text| Query::parse_with(text, &names, self.engine.limits())).collect()
    }

    /// The program to compare with, which may use the names of the first.
    fn against(&self) -> Result<Option<(Source, probnetkat::Program)>> {
        let Some(text) = filled(&self.form.against) else { return Ok(None) };
        let (source, names) = (Source::new("Q", text), self.parsed.names());
        let parsed = parse_model(&source, &names, &Options::default(), self.engine.limits())?;
        Ok(Some((source, parsed.program()?)))
    }

    fn report(&self) -> Result<Report> {
        prove(&self.parsed, self.engine, &Settings::default())
    }

    pub fn theorems(&self) -> Result<Value> {
        let theorem = |outcome: &Outcome| {
            let text = outcome.to_string();
            let gaps = outcome.gaps.iter().map(ToString::to_string);
            json!({
                "name": outcome.name,
                "verdict": outcome.verdict,
                "text": text,
                "gaps": gaps.map(|text| json!({"place": place(&text), "text": text})).collect::<Value>(),
            })
        };
        Ok(self.report()?.theorems.iter().map(theorem).collect())
    }

    /// The output, and the question that it answers: a limit that has no end is restricted.
    fn output(&self) -> Result<(Question, Dist)> {
        let mut question = self.question()?;
        let output = match self.engine.output(&question) {
            Err(error) if error.kind() == ErrorKind::Unbounded && question.given.is_none() => {
                let lengths = question.input.support().flat_map(|a| a.iter()).map(|h| h.len());
                question.semantics.max_len = Some(lengths.max().unwrap_or(0) + GROWTH);
                self.engine.output(&question)
            }
            output => output,
        };
        Ok((question, output?))
    }

    pub fn distribution(&self) -> Result<Value> {
        let (question, output) = self.output()?;
        let row = |(set, p): (&probnetkat::HistorySet, _)| json!({"set": shortened(&set.to_string()), "p": number(p)});
        let hidden: Rational = output.iter().skip(MOST_ROWS).map(|(_, p)| p.clone()).sum();
        Ok(json!({
            "n": question.semantics.n,
            "max_len": question.semantics.max_len,
            "endless": question.semantics != self.question()?.semantics,
            "given": question.given.as_ref().map(Query::to_string),
            "rows": output.iter().take(MOST_ROWS).map(row).collect::<Value>(),
            "hidden": output.len().saturating_sub(MOST_ROWS),
            "hidden_mass": number(&hidden),
        }))
    }

    fn means(&self, question: &Question) -> Result<Vec<Mean>> {
        let asked = Some(self.asked()?).filter(|asked| !asked.is_empty());
        let queries = asked.unwrap_or_else(|| vec![Query::NonEmpty]);
        queries.iter().map(|query| self.engine.mean(question, query)).collect()
    }

    pub fn queries(&self) -> Result<Value> {
        let question = self.question()?;
        let given = question.given.as_ref().map(|event| format!(" | {event}")).unwrap_or_default();
        let row = |mean: &Mean| {
            json!({
                "title": shortened(&format!("E[{}{given}]", mean.query)),
                "approximant": mean.approximants.last().and_then(|last| last.as_ref().map(number)),
                "limit": match &mean.limit {
                    Limit::Exact(value) => number(value),
                    Limit::Infinite => "infinite".into(),
                    Limit::Unknown(why) => format!("unknown: {why}").into(),
                },
            })
        };
        Ok(json!({
            "n": question.semantics.n,
            "max_len": question.semantics.max_len,
            "rows": self.means(&question)?.iter().map(row).collect::<Value>(),
            "warnings": question.warnings(&self.asked()?, &[]),
        }))
    }

    pub fn views(&self) -> Result<Value> {
        let Question { program, input, semantics, .. } = self.question()?;
        let mut request = Request::new(Subject::new(self.source.clone(), program));
        request.input = match (filled(&self.form.input), input.len()) {
            (None, _) => None,
            (_, 1) => input.support().next().cloned(),
            _ => return Err(Error::input("the views need a set as their input")),
        };
        request.against = self.against()?.map(|(source, program)| Subject::new(source, program));
        (request.n, request.max_len) = (semantics.n, semantics.max_len);
        request.queries = self.asked()?;
        Ok(json!(Page::new(&request, self.engine.limits())?))
    }

    /// The text of a certificate of what is shown, once the kernel has accepted it.
    pub fn certificate(&self, answer: Answer) -> Result<Value> {
        let (engine, nothing) = (self.engine, || Error::input("there is nothing to certify"));
        let certificate = match answer {
            Answer::Theorems => self.report()?.certificate.ok_or_else(nothing)?,
            Answer::Distribution => {
                let (question, output) = self.output()?;
                engine.certify_output(&question, None, &output)?
            }
            Answer::Queries => {
                let question = self.question()?;
                engine.certify_means(&question, &self.means(&question)?)?
            }
            Answer::Comparison => {
                let (question, (_, other)) =
                    (self.question()?, self.against()?.ok_or_else(nothing)?);
                let scope = Scope { per_packet: false, max_len: question.semantics.max_len };
                engine.certify_comparison(&engine.compare(&question.program, &other, scope)?)?
            }
        };
        engine.check(&certificate)?;
        let text = serde_json::to_string(&certificate).map_err(|e| Error::input(e.to_string()))?;
        Ok((text + "\n").into())
    }
}
