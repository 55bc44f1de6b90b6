//! Wrong implementations are caught, with small counterexamples.

use probnetkat::oracle::{Answer, Fault, Operation, Options, Request, conform};

use crate::mutant::answer;
use crate::mutation::{HISTORY_MUTATIONS, MUTATIONS, Mutation};
use crate::options;

/// The size of the counterexample to a mutant, which must be one to it alone.
fn caught(mutation: Mutation, options: &Options) -> u64 {
    let report = conform(options, |request| answer(Some(mutation), request)).unwrap();
    let failure = report.counterexample.unwrap_or_else(|| panic!("{mutation:?} passes"));
    assert_eq!(failure.fault, Fault::Wrong, "{mutation:?}");
    assert!(options.fragment.admits(&failure.request), "{failure}");
    assert_eq!(failure.got, Some(answer(Some(mutation), &failure.request)), "{mutation:?}");
    assert_ne!(failure.got, Some(answer(None, &failure.request)), "{mutation:?}");
    failure.request.size()
}

#[test]
fn the_implementation_without_a_mutation_passes() {
    let strict = options(600, |o| (o.seed, o.strict) = (1, true));
    conform(&strict, |request| answer(None, request)).unwrap().assert_conforms();
}

#[test]
fn the_default_run_catches_every_mutant_within_eight_nodes() {
    for &(mutation, what) in MUTATIONS {
        let size = caught(mutation, &Options::default());
        assert!(size <= 8, "{what}: {size} nodes");
    }
}

#[test]
fn random_cases_alone_catch_every_mutant() {
    for (seed, &(mutation, what)) in (100..).zip(MUTATIONS) {
        let size = caught(mutation, &options(2000, |o| (o.seed, o.corpus) = (seed, false)));
        assert!(size <= 16, "{what}: {size} nodes");
    }
}

fn comparisons(cases: usize, histories: bool, corpus: bool) -> Options {
    options(cases, |o| {
        (o.corpus, o.fragment.histories) = (corpus, histories);
        o.fragment.operations = vec![Operation::Compare];
    })
}

#[test]
fn only_comparisons_of_recording_loops_catch_a_verifier_that_looks_too_little() {
    let strict = |mut options: Options| {
        options.strict = true;
        options
    };
    conform(&strict(comparisons(80, true, true)), |r| answer(None, r)).unwrap().assert_conforms();
    for &(mutation, what) in HISTORY_MUTATIONS {
        let usual = strict(comparisons(40, false, true));
        conform(&usual, |r| answer(Some(mutation), r)).unwrap().assert_conforms();
        for corpus in [true, false] {
            let size = caught(mutation, &comparisons(300, true, corpus));
            assert!(size <= 40, "{what}: {size} nodes");
        }
    }
}

#[test]
fn shrinking_stays_within_the_fragment() {
    let guarded = options(2000, |o| (o.corpus, o.fragment.guarded) = (false, true));
    // The smallest `while` has six nodes.
    assert!((7..=10).contains(&caught(Mutation::OneUnrollingMore, &guarded)));
    let approximants = options(2000, |o| (o.corpus, o.fragment.limits) = (false, false));
    assert_eq!(caught(Mutation::SwappedWeights, &approximants), 3);
}

#[test]
fn the_program_the_input_and_the_options_all_shrink() {
    for seed in 0..3 {
        let options = options(2000, |o| (o.seed, o.corpus) = (seed, false));
        let report = conform(&options, |r| answer(Some(Mutation::CappedApproximant), r)).unwrap();
        let line = serde_json::to_string(&report.counterexample.unwrap().request).unwrap();
        let smallest = r#""text":"dup*","input":[[{}]],"n":6}"#;
        assert!(line.ends_with(smallest) || line.contains("+[1/2]"), "{line}");
        assert!(line.ends_with(r#""input":[[{}]],"n":6}"#), "{line}");
    }
}

#[test]
fn a_panic_is_a_crash_and_shrinks() {
    let report = conform(&options(2000, |o| o.corpus = false), |request| match request {
        Request::Eval { program, .. } if program.has_dup() => panic!("no dup here"),
        _ => Answer::Unsupported("the rest".into()),
    });
    let failure = report.unwrap().counterexample.unwrap();
    assert_eq!((failure.fault, failure.request.size()), (Fault::Crash, 1));
    assert!(failure.reason.contains("no dup here") && failure.shrunk_from.is_some());
}
