//! What a run found, for a person and as JSON.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Serialize, Serializer};
use serde_json::{Value as Json, json};

use super::printing::{labelled, printable};
use super::{Answer, Request};

/// What a run found. It prints as `pnk conform` does, and serialises as its `--json`.
#[derive(Clone, Debug, Default)]
#[must_use = "a failure is in the report, not an error"]
#[non_exhaustive]
pub struct Report {
    /// The counts of each kind of case that came up.
    pub topics: BTreeMap<Topic, Tally>,
    /// The first ten reasons given with [`Answer::Unsupported`], and how often each was.
    pub unsupported: BTreeMap<String, usize>,
    /// The failure that ended the run.
    pub counterexample: Option<Counterexample>,
}

/// A kind of case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Topic {
    /// An evaluation without a loop.
    StarFree,
    /// An evaluation of a loop with `n`.
    Approximant,
    /// An evaluation of a loop with neither `n` nor `max_len`.
    Limit,
    /// An evaluation of a loop with `max_len` alone.
    RestrictedLimit,
    /// [`Request::Order`].
    Order,
    /// [`Request::Restrict`].
    Restrict,
    /// [`Request::Transform`].
    Transform,
    /// [`Request::Compare`].
    Compare,
}

/// How many cases came out each way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Tally {
    /// Answered rightly.
    pub passed: usize,
    /// Answered wrongly or not at all; a run ends at the first.
    pub failed: usize,
    /// Answered with [`Answer::Unsupported`].
    pub unsupported: usize,
    /// Too large for the oracle.
    pub skipped: usize,
}

/// The way in which a case fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Fault {
    /// The answer is wrong.
    Wrong,
    /// The answer is an error, or `unsupported` in a strict run.
    Refusal,
    /// The output is no answer of the protocol.
    Malformed,
    /// The implementation ended or panicked.
    Crash,
    /// No answer came in time.
    Timeout,
    /// The output passed the limit `file_bytes`.
    Flood,
}

/// A request on which the implementation fails.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The name of the case that first failed, such as `corpus/dup` or `random/17`.
    pub case: String,
    /// The simplest request that was found to fail in the same way.
    pub request: Request,
    /// A right answer to it, from the kernel or checked by it.
    pub expected: Answer,
    /// The implementation's answer, if it gave one.
    pub got: Option<Answer>,
    /// The way in which it fails.
    pub fault: Fault,
    /// What is wrong, for a person.
    pub reason: String,
    /// The request of the case, if `request` is simpler.
    pub shrunk_from: Option<Request>,
    /// Whether the request passed when it was asked again, of a fresh process if there is one.
    pub needs_earlier_cases: bool,
    pub(crate) output: Option<String>,
    pub(crate) stderr: String,
}

impl Topic {
    /// The kind of `request`.
    pub fn of(request: &Request) -> Self {
        match request {
            Request::Eval { program, .. } if !program.has_star() => Self::StarFree,
            Request::Eval { semantics, .. } if semantics.n.is_some() => Self::Approximant,
            Request::Eval { semantics, .. } if semantics.max_len.is_none() => Self::Limit,
            Request::Eval { .. } => Self::RestrictedLimit,
            Request::Order { .. } => Self::Order,
            Request::Restrict { .. } => Self::Restrict,
            Request::Transform { .. } => Self::Transform,
            Request::Compare { .. } => Self::Compare,
        }
    }

    /// Whether it is an evaluation that takes no limit.
    pub(super) fn is_finite(self) -> bool {
        matches!(self, Self::StarFree | Self::Approximant)
    }
}

impl fmt::Display for Topic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::StarFree => "eval, star-free",
            Self::Approximant => "eval, approximant",
            Self::Limit => "eval, limit",
            Self::RestrictedLimit => "eval, restricted limit",
            Self::Order => "order",
            Self::Restrict => "restrict",
            Self::Transform => "transform",
            Self::Compare => "compare",
        })
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Wrong => "a wrong answer",
            Self::Refusal => "a refusal",
            Self::Malformed => "output that is no answer",
            Self::Crash => "a crash",
            Self::Timeout => "a timeout",
            Self::Flood => "a flood of output",
        })
    }
}

impl Report {
    /// The counts of all cases.
    pub fn total(&self) -> Tally {
        self.topics.values().fold(Tally::default(), |sum, tally| Tally {
            passed: sum.passed + tally.passed,
            failed: sum.failed + tally.failed,
            unsupported: sum.unsupported + tally.unsupported,
            skipped: sum.skipped + tally.skipped,
        })
    }

    /// Whether no case failed and some case passed.
    pub fn conforms(&self) -> bool {
        self.counterexample.is_none() && self.total().passed > 0
    }

    /// Panics with the report unless it [`conforms`](Self::conforms).
    #[track_caller]
    pub fn assert_conforms(&self) {
        assert!(self.conforms(), "\n{self}");
    }

    pub(super) fn note_unsupported(&mut self, why: &str) {
        let why = format!("{:.120}", printable(why).replace('\n', " "));
        if self.unsupported.len() < 10 || self.unsupported.contains_key(&why) {
            *self.unsupported.entry(why).or_default() += 1;
        }
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shrunk = if self.shrunk_from.is_some() { ", shrunk" } else { "" };
        writeln!(f, "FAILED: {} on case {}{shrunk}", self.fault, printable(&self.case))?;
        let mut rows = self.request.rows();
        rows.push(("expected", self.expected.to_string()));
        let got = self.got.as_ref().map(Answer::to_string).or_else(|| self.output.clone());
        rows.push(("got", got.unwrap_or_else(|| "nothing".into())));
        rows.push(("reason", self.reason.clone()));
        if self.got.is_none() {
            rows.push(("request", self.request.line()));
        }
        let stderr: Vec<_> = self.stderr.trim_end().lines().collect();
        rows.push(("stderr", stderr[stderr.len().saturating_sub(30)..].join("\n")));
        if self.needs_earlier_cases {
            let note =
                "it does not fail this way alone: the cause is an earlier request, or chance";
            rows.push(("note", note.into()));
        }
        f.write_str(&labelled(&rows))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:22}  passed  failed  unsupported  skipped", "cases")?;
        let total = self.total();
        let rows = self.topics.iter().map(|(topic, tally)| (topic.to_string(), *tally));
        for (name, t) in rows.chain([("all".into(), total)]) {
            let Tally { passed, failed, unsupported, skipped } = t;
            writeln!(f, "{name:22}  {passed:6}  {failed:6}  {unsupported:11}  {skipped:7}")?;
        }
        writeln!(f)?;
        for (why, count) in &self.unsupported {
            writeln!(f, "unsupported ({count}): {why}")?;
        }
        match (&self.counterexample, total) {
            (Some(counterexample), _) => counterexample.fmt(f),
            (None, Tally { passed: 0, .. }) => f.write_str("FAILED: nothing was tested"),
            (None, Tally { passed, unsupported: 0, .. }) => {
                write!(f, "PASSED: {passed} of {passed} answers are right")
            }
            (None, Tally { passed, unsupported, .. }) => write!(
                f,
                "PASSED: {passed} of {passed} answers are right; {unsupported} more went unanswered"
            ),
        }
    }
}

impl Serialize for Counterexample {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        // As the implementation spelt it, if that is JSON.
        let verbatim = self.output.as_deref().and_then(|line| serde_json::from_str(line).ok());
        let got: Json = verbatim.unwrap_or_else(|| match &self.got {
            Some(answer) => json!(answer),
            None => json!(self.output.as_ref().map(|text| format!("{text:.4096}"))),
        });
        json!({
            "case": self.case,
            "fault": self.fault,
            "reason": self.reason,
            "request": self.request,
            "expected": self.expected,
            "got": got,
            "stderr": self.stderr,
            "shrunk_from": self.shrunk_from,
            "needs_earlier_cases": self.needs_earlier_cases,
        })
        .serialize(out)
    }
}

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Form<'a> {
            conforms: bool,
            #[serde(flatten)]
            total: Tally,
            topics: &'a BTreeMap<Topic, Tally>,
            unsupported_reasons: &'a BTreeMap<String, usize>,
            #[serde(skip_serializing_if = "Option::is_none")]
            counterexample: &'a Option<Counterexample>,
        }
        Form {
            conforms: self.conforms(),
            total: self.total(),
            topics: &self.topics,
            unsupported_reasons: &self.unsupported,
            counterexample: &self.counterexample,
        }
        .serialize(out)
    }
}
