//! The report as JUnit XML: one test for each kind of case, so that names are stable across seeds.

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use html_escape::{encode_double_quoted_attribute, encode_text};

use crate::cli::Context;
use crate::kernel::Result;
use crate::oracle::{Counterexample, Report, Tally, printable};

const SUITE: &str = "pnk conform";

/// An XML element, which holds either text or other elements.
struct Element {
    tag: &'static str,
    attributes: Vec<(&'static str, String)>,
    text: String,
    children: Vec<Element>,
}

impl Element {
    fn new(tag: &'static str) -> Self {
        Self { tag, attributes: Vec::new(), text: String::new(), children: Vec::new() }
    }

    fn with(mut self, name: &'static str, value: impl ToString) -> Self {
        self.attributes.push((name, printable(&value.to_string())));
        self
    }

    fn saying(self, text: &str) -> Self {
        Self { text: printable(text), ..self }
    }

    fn holding(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    fn write(&self, indent: usize, out: &mut dyn Write) -> io::Result<()> {
        let Self { tag, attributes, text, children } = self;
        write!(out, "{:indent$}<{tag}", "")?;
        for (name, value) in attributes {
            write!(out, " {name}=\"{}\"", encode_double_quoted_attribute(value))?;
        }
        match (children.is_empty(), text.is_empty()) {
            (true, true) => writeln!(out, "/>"),
            (true, false) => writeln!(out, ">{}</{tag}>", encode_text(text)),
            (false, _) => {
                writeln!(out, ">")?;
                children.iter().try_for_each(|child| child.write(indent + 4, out))?;
                writeln!(out, "{:indent$}</{tag}>", "")
            }
        }
    }
}

pub(super) fn write(
    path: &Path,
    report: &Report,
    seed: Option<u64>,
    replay: Option<&str>,
    time: Duration,
    context: &Context,
) -> Result<()> {
    let case = |(topic, tally)| topic_case(topic, tally, report.counterexample.as_ref(), replay);
    let mut tests: Vec<_> = report.topics.iter().map(case).collect();
    if !report.conforms() && report.counterexample.is_none() {
        let failure = Element::new("failure").with("message", "nothing was tested");
        tests.push(test_case("some case is answered").holding([failure]));
    }
    let count = |tag| tests.iter().flat_map(|test| &test.children).filter(|c| c.tag == tag).count();
    let [suites, suite] = ["testsuites", "testsuite"].map(|tag| {
        (Element::new(tag).with("name", SUITE).with("tests", tests.len()))
            .with("skipped", count("skipped"))
            .with("failures", count("failure"))
            .with("errors", 0)
            .with("time", format!("{:.3}", time.as_secs_f64()))
    });
    let seed = seed.map(|seed| Element::new("property").with("name", "seed").with("value", seed));
    let properties = seed.map(|seed| Element::new("properties").holding([seed]));
    let document = suites.holding([suite.holding(properties).holding(tests)]);
    context.write(path, |out| {
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        document.write(0, out)
    })
}

fn test_case(name: impl ToString) -> Element {
    Element::new("testcase").with("name", name).with("classname", SUITE)
}

/// The test for one kind of case. It holds the run's counterexample if one of its cases failed.
fn topic_case(
    topic: &impl ToString,
    &Tally { passed, failed, unsupported, skipped }: &Tally,
    counterexample: Option<&Counterexample>,
    replay: Option<&str>,
) -> Element {
    let counts =
        format!("{passed} passed, {failed} failed, {unsupported} unsupported, {skipped} skipped");
    let failure = counterexample.filter(|_| failed > 0);
    let status = match (failure, replay) {
        (Some(failure), Some(replay)) => Some(
            (Element::new("failure").with("message", &failure.reason).with("type", failure.fault))
                .saying(&format!("{failure}\n\nTo replay it:\n  {replay}")),
        ),
        (Some(_), None) => Some(Element::new("failure").with("message", &counts)),
        (None, _) => (passed == 0).then(|| Element::new("skipped").with("message", &counts)),
    };
    let stderr = failure.map(|failure| &failure.stderr).filter(|text| !text.is_empty());
    (test_case(topic.to_string()).with("assertions", passed + failed).holding(status))
        .holding([Element::new("system-out").saying(&counts)])
        .holding(stderr.map(|text| Element::new("system-err").saying(text)))
}
