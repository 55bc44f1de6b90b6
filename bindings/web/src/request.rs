//! What the page can ask. `page/requests.js` has the types of the answers.

use probnetkat::syntax::parse_certificate;
use probnetkat::tutorial::{Attempt, Lesson, lessons};
use probnetkat::{Engine, Error, ErrorKind, Limits, Result, Source, protocol};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::model::{self, Answer, Form, Model};

/// A browser gives a worker little stack, and a module cannot ask for more.
const NESTING: usize = 500;

#[derive(Deserialize)]
#[serde(tag = "op", rename_all = "lowercase")]
enum Request {
    Lessons,
    Parse {
        form: Form,
    },
    Theorems {
        form: Form,
    },
    Distribution {
        form: Form,
    },
    Queries {
        form: Form,
    },
    Views {
        form: Form,
    },
    Certify {
        form: Form,
        answer: Answer,
    },
    /// The file is a program to edit or a certificate to check.
    Open {
        name: String,
    },
    /// The file is an answer to the exercise.
    Mark {
        name: String,
        lesson: usize,
    },
    /// The file holds requests of the oracle protocol, by which `pnk conform` tests this build.
    Serve,
}

pub(crate) fn answer(bytes: &[u8]) -> Result<Value> {
    let mut parts = bytes.splitn(2, |byte| *byte == b'\n');
    let (line, file) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
    let request = serde_json::from_slice(line).map_err(|cause| Error::input(cause.to_string()))?;
    let mut limits = Limits::default();
    limits.nesting = NESTING;
    let engine = &Engine::new(limits);
    engine.limits().with_stack(|| match request {
        Request::Lessons => Ok(lessons().iter().map(described).collect()),
        Request::Parse { form } => Ok(model::diagnose(&form, engine)),
        Request::Theorems { form } => Model::read(&form, engine)?.theorems(),
        Request::Distribution { form } => Model::read(&form, engine)?.distribution(),
        Request::Queries { form } => Model::read(&form, engine)?.queries(),
        Request::Views { form } => Model::read(&form, engine)?.views(),
        Request::Certify { form, answer } => Model::read(&form, engine)?.certificate(answer),
        Request::Open { name } => open(&Source::decode(name, file)?, engine),
        Request::Mark { name, lesson } => {
            let answer = Source::decode(name, file)?;
            let mark = model::lesson(lesson)?.mark(&Attempt::new(&answer, engine))?;
            Ok(json!({"right": mark.right, "text": mark.to_string()}))
        }
        Request::Serve => {
            let mut answers = Vec::new();
            protocol::serve(engine, file, &mut answers).map_err(|e| Error::input(e.to_string()))?;
            Ok(String::from_utf8_lossy(&answers).into())
        }
    })
}

fn described(lesson: &Lesson) -> Value {
    json!({
        "title": lesson.title(),
        "markdown": lesson.markdown,
        "hint": lesson.hint,
        "solution": lesson.solution,
        "certificate": lesson.wants_certificate(),
    })
}

/// A certificate is a JSON object, and no program starts with a brace.
fn open(source: &Source, engine: &Engine) -> Result<Value> {
    if !source.text.trim_start().starts_with('{') {
        return Ok(json!({"kind": "program", "text": source.text}));
    }
    match parse_certificate(source, engine.limits()).and_then(|found| engine.check(&found)) {
        Ok(theorem) => Ok(json!({"kind": "certified", "text": theorem.statement().to_string()})),
        Err(error) if error.kind() == ErrorKind::Rejected => {
            Ok(json!({"kind": "rejected", "text": error.to_string()}))
        }
        Err(error) => Err(error),
    }
}
