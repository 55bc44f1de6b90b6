//! The report as JUnit XML: one test for each kind of case, so that names are stable across seeds.

use std::io;
use std::path::Path;
use std::time::Duration;

use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};

use crate::cli::Context;
use crate::kernel::Result;
use crate::oracle::{Report, Tally, printable};

const SUITE: &str = "pnk conform";

pub(super) fn write(
    path: &Path,
    report: &Report,
    seed: Option<u64>,
    replay: Option<&str>,
    time: Duration,
    context: &Context,
) -> Result<()> {
    let mut suite = TestSuite::new(SUITE);
    suite.set_time(time);
    if let Some(seed) = seed {
        suite.add_property(("seed", &*seed.to_string()));
    }
    for (topic, &Tally { passed, failed, unsupported, skipped }) in &report.topics {
        let counts = format!(
            "{passed} passed, {failed} failed, {unsupported} unsupported, {skipped} skipped"
        );
        let failure = report.counterexample.as_ref().filter(|_| failed > 0);
        let mut status = match failure {
            Some(_) => TestCaseStatus::non_success(NonSuccessKind::Failure),
            None if passed == 0 => TestCaseStatus::skipped(),
            None => TestCaseStatus::success(),
        };
        status.set_message(&*counts);
        if let Some((failure, replay)) = failure.zip(replay) {
            status.set_type(failure.fault.to_string()).set_message(printable(&failure.reason));
            status.set_description(format!("{failure}\n\nTo replay it:\n  {}", printable(replay)));
        }
        let mut test = TestCase::new(topic.to_string(), status);
        test.set_classname(SUITE).set_assertions(passed + failed).set_system_out(counts);
        if let Some(failure) = failure.filter(|failure| !failure.stderr.is_empty()) {
            test.set_system_err(printable(&failure.stderr));
        }
        suite.add_test_case(test);
    }
    if !report.conforms() && report.counterexample.is_none() {
        let mut status = TestCaseStatus::non_success(NonSuccessKind::Failure);
        status.set_message("nothing was tested");
        let mut test = TestCase::new("some case is answered", status);
        test.set_classname(SUITE);
        suite.add_test_case(test);
    }
    let mut xml = quick_junit::Report::new(SUITE);
    xml.set_time(time).add_test_suite(suite);
    context.write(path, |out| xml.serialize(out).map_err(io::Error::other))
}
