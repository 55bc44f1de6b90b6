//! Asks the cases in turn, and shrinks the first that fails.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::cases::{Oracle, unless_too_large};
use super::judge::Judge;
use super::{Answer, Case, Cases, Counterexample, Fault, Options, Report, Request, Topic};
use crate::kernel::{Error, Rational, Result};
use crate::{Engine, Limits, property};

/// Tests `implementation`, and stops at the first case that it gets wrong or panics on.
///
/// An error says that the options are invalid, never that the implementation is wrong. There is no
/// timeout: to catch a hang, run the implementation under `pnk conform`.
pub fn conform(
    options: &Options,
    implementation: impl FnMut(&Request) -> Answer,
) -> Result<Report> {
    Runner::new(options, &Limits::default(), &mut Function(implementation))?.run()
}

/// An implementation under test.
pub(crate) trait Subject {
    /// An error is no fault of the implementation's, and ends the run.
    fn ask(&mut self, request: &Request) -> Result<Reply>;

    /// Makes it forget the requests so far if it can, and gives the end of its standard error.
    fn reset(&mut self) -> String;
}

pub(crate) struct Reply {
    /// The answer, or why there is none.
    pub answer: Result<Answer, (Fault, String)>,
    /// What it printed, if it is a process.
    pub output: Option<String>,
}

struct Function<F>(F);

impl<F: FnMut(&Request) -> Answer> Subject for Function<F> {
    fn ask(&mut self, request: &Request) -> Result<Reply> {
        let answer = catch_unwind(AssertUnwindSafe(|| self.0(request))).map_err(|panic| {
            let owned = panic.downcast_ref::<String>().map(String::as_str);
            let message = owned.or_else(|| panic.downcast_ref::<&str>().copied());
            (Fault::Crash, format!("it panicked: {}", message.unwrap_or("no message")))
        });
        Ok(Reply { answer, output: None })
    }

    fn reset(&mut self) -> String {
        String::new()
    }
}

enum Outcome {
    Passed,
    Unsupported(String),
    /// Its witness is too large to check.
    Skipped,
    Failed(Box<Counterexample>),
}

pub(crate) struct Runner<'a> {
    options: &'a Options,
    engine: Engine,
    subject: &'a mut dyn Subject,
}

impl<'a> Runner<'a> {
    /// The most requests that shrinking asks.
    const SHRINK_REQUESTS: usize = 5000;

    pub fn new(
        options: &'a Options,
        limits: &Limits,
        subject: &'a mut dyn Subject,
    ) -> Result<Self> {
        if options.tolerance.is_negative() || options.tolerance >= Rational::one() {
            return Err(Error::input("the tolerance must be at least 0 and below 1, such as 1e-9"));
        }
        Ok(Self { options, engine: Engine::new(limits.clone()), subject })
    }

    /// Asks the cases that the options give.
    pub fn run(mut self) -> Result<Report> {
        let mut report = self.ask_all(Cases::new(self.options, self.engine.limits())?)?;
        report.counterexample = report.counterexample.map(|c| self.minimise(c)).transpose()?;
        Ok(report)
    }

    /// Asks these cases, and leaves a failure as it is.
    pub fn ask_all(&mut self, cases: impl Iterator<Item = Result<Case>>) -> Result<Report> {
        let mut report = Report::default();
        for case in cases {
            let Case { name, request, expected } = case?;
            let tally = report.topics.entry(Topic::of(&request)).or_default();
            let outcome = expected.map(|expected| self.test(&name, &request, expected));
            match outcome.transpose()?.unwrap_or(Outcome::Skipped) {
                Outcome::Passed => tally.passed += 1,
                Outcome::Skipped => tally.skipped += 1,
                Outcome::Unsupported(why) => {
                    tally.unsupported += 1;
                    report.note_unsupported(&why);
                }
                Outcome::Failed(failure) => {
                    tally.failed += 1;
                    let stderr = self.subject.reset();
                    report.counterexample = Some(Counterexample { stderr, ..*failure });
                    break;
                }
            }
        }
        Ok(report)
    }

    fn test(&mut self, name: &str, request: &Request, expected: Answer) -> Result<Outcome> {
        let Reply { answer, output } = self.subject.ask(request)?;
        let (fault, reason) = match &answer {
            Err(trouble) => trouble.clone(),
            Ok(Answer::Unsupported(why)) if !self.options.strict => {
                return Ok(Outcome::Unsupported(why.clone()));
            }
            Ok(got) => {
                let judge = Judge { engine: &self.engine, tolerance: &self.options.tolerance };
                let refused = matches!(got, Answer::Error(_) | Answer::Unsupported(_));
                match unless_too_large(judge.objection(request, &expected, got))? {
                    None => return Ok(Outcome::Skipped),
                    Some(None) => return Ok(Outcome::Passed),
                    Some(Some(why)) => (if refused { Fault::Refusal } else { Fault::Wrong }, why),
                }
            }
        };
        Ok(Outcome::Failed(Box::new(Counterexample {
            case: name.into(),
            request: request.clone(),
            expected,
            got: answer.ok(),
            fault,
            reason,
            output,
            stderr: String::new(),
            shrunk_from: None,
            needs_earlier_cases: false,
        })))
    }

    /// The same fault on the same request with nothing asked before it, if it shows.
    fn alone(&mut self, failure: &Counterexample) -> Result<Option<Counterexample>> {
        self.subject.reset();
        let outcome = self.test(&failure.case, &failure.request, failure.expected.clone())?;
        let stderr = self.subject.reset();
        Ok(match outcome {
            Outcome::Failed(again) if again.fault == failure.fault => {
                Some(Counterexample { stderr, ..*again })
            }
            _ => None,
        })
    }

    /// The simplest request of the fragment with the same fault.
    fn minimise(&mut self, found: Counterexample) -> Result<Counterexample> {
        // Each further try would take as long again.
        let slow = |fault| matches!(fault, Fault::Timeout | Fault::Flood);
        if slow(found.fault) {
            return Ok(found);
        }
        let Some(first) = self.alone(&found)? else {
            return Ok(Counterexample { needs_earlier_cases: true, ..found });
        };
        let oracle = Oracle::new(&self.options.fragment, self.engine.limits());
        let (mut left, mut error) = (Self::SHRINK_REQUESTS, None);
        let mut attempt = |request: &Request, left: &mut usize| -> Result<Option<Counterexample>> {
            if *left == 0 || !oracle.fragment.admits(request) {
                return Ok(None);
            }
            let Some(expected) = unless_too_large(oracle.fair_answer(request))?.flatten() else {
                return Ok(None);
            };
            *left -= 1;
            let Outcome::Failed(failure) = self.test(&found.case, request, expected)? else {
                return Ok(None);
            };
            if slow(failure.fault) {
                *left = 0;
            }
            Ok((failure.fault == found.fault).then_some(*failure))
        };
        let (_, smallest) = property::shrink(found.request.clone(), first.clone(), |request| {
            attempt(request, &mut left).unwrap_or_else(|cause| {
                (left, error) = (0, Some(cause));
                None
            })
        });
        error.map_or(Ok(()), Err)?;
        if smallest.request == found.request {
            return Ok(first);
        }
        let shrunk_from = Some(found.request);
        Ok(self.alone(&smallest)?.map_or(first, |last| Counterexample { shrunk_from, ..last }))
    }
}
