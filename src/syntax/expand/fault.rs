//! An error inside an expansion, with the calls that led to it.

use super::Bound;
use crate::kernel::{Error, Field};
use crate::syntax::ast::{Definition, Sort};
use crate::syntax::diagnostic::Place;
use crate::syntax::scalar::Scalar;

pub(in crate::syntax) type Outcome<T> = Result<T, Box<Fault>>;

pub(in crate::syntax) struct Fault {
    cause: Error,
    help: Option<String>,
    /// The place of the fault, and then those of the calls around it.
    trail: Vec<Stop>,
    /// The declared field whose value was wanted. A test or an assignment then splits into cases.
    pub(super) wants: Option<Field>,
}

struct Stop {
    place: Place,
    /// The call that stands there, with its arguments.
    call: Option<String>,
    /// The indices around the place, innermost first.
    indices: Vec<String>,
}

impl Fault {
    pub(super) fn new(place: Place, cause: Error) -> Box<Self> {
        let trail = vec![Stop { place, call: None, indices: Vec::new() }];
        Box::new(Self { cause, help: None, trail, wants: None })
    }

    pub(super) fn help(mut self: Box<Self>, help: impl Into<String>) -> Box<Self> {
        self.help = Some(help.into());
        self
    }

    /// Notes that the fault arose while `index` was `value`.
    pub(super) fn during(mut self: Box<Self>, index: &Field, value: &Scalar) -> Box<Self> {
        if let Some(stop) = self.trail.last_mut().filter(|stop| stop.indices.len() < 6) {
            stop.indices.push(format!("{index:.40} = {value}"));
        }
        self
    }

    /// Notes that the fault arose in a call at `place`. Of a long chain, the middle is left out.
    pub(super) fn called<Body>(
        mut self: Box<Self>,
        definition: &Definition<Body>,
        frame: &[Bound],
        place: Place,
    ) -> Box<Self> {
        let arguments = definition.parameters.iter().zip(frame).take(8).map(|pair| match pair {
            ((_, Sort::Scalar), Bound::Scalar(value)) => value.to_string(),
            _ => "…".into(),
        });
        let call = format!("{:.40}({})", definition.name, arguments.collect::<Vec<_>>().join(", "));
        self.trail.truncate(3);
        self.trail.push(Stop { place, call: Some(call), indices: Vec::new() });
        self
    }

    pub(super) fn shown(&self) -> Error {
        let with = |stop: &Stop| match stop.indices.iter().rev().cloned().collect::<Vec<_>>() {
            indices if indices.is_empty() => String::new(),
            indices => format!(", where {}", indices.join(", ")),
        };
        let cause =
            Error::new(self.cause.kind(), format!("{}{}", self.cause, with(&self.trail[0])));
        let first = self.trail[0].place.error(&cause, self.help.as_deref());
        self.trail[1..].iter().fold(first, |error, stop| {
            let call = stop.call.as_deref().unwrap_or_default();
            stop.place.below(&error, &format!("in the call `{call}`{}", with(stop)))
        })
    }
}
