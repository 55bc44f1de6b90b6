//! Answers are judged by what they mean.

use probnetkat::Rational;
use probnetkat::kernel::OpenSet;
use probnetkat::oracle::{Answer, Fault, Operation, Report, Request, conform};

use crate::mutant::answer;
use crate::options;

/// A run on one operation, with right answers that `spoil` has changed.
fn spoilt(operation: Operation, tolerance: &str, spoil: impl Fn(&Request, &mut Answer)) -> Report {
    let options = options(60, |o| {
        (o.fragment.operations, o.tolerance) = (vec![operation], tolerance.parse().unwrap());
    });
    let implementation = |request: &Request| {
        let mut right = answer(None, request);
        spoil(request, &mut right);
        right
    };
    conform(&options, implementation).unwrap()
}

#[track_caller]
fn assert_wrong(report: Report, reason: &str) {
    let failure = report.counterexample.expect("a failure");
    assert!(failure.fault == Fault::Wrong && failure.reason.contains(reason), "{failure}");
}

fn numbers(answer: &mut Answer) -> Vec<&mut Rational> {
    match answer {
        Answer::Dist(outcomes) => outcomes.iter_mut().map(|o| &mut o.1).collect(),
        Answer::Coupling(moves) => moves.iter_mut().map(|m| &mut m.2).collect(),
        Answer::Transform { scott, cantor } => scott.iter_mut().chain(cantor).collect(),
        _ => Vec::new(),
    }
}

#[test]
fn order_repetition_and_zero_weights_do_not_matter() {
    for operation in [Operation::Eval, Operation::Order] {
        let report = spoilt(operation, "0", |_, answer| {
            numbers(answer).into_iter().for_each(|p| *p = &*p / &2.into());
            match answer {
                Answer::Dist(outcomes) => {
                    outcomes.extend(outcomes.clone().into_iter().rev());
                    outcomes.push((Default::default(), 0.into()));
                }
                Answer::Coupling(moves) => moves.extend(moves.clone().into_iter().rev()),
                _ => {}
            }
        });
        report.assert_conforms();
    }
}

#[test]
fn every_spelling_reads_alike() {
    let read = |p: &str, set: &str| {
        Answer::parse(&format!(r#"{{"id": 1, "dist": [{{"set": {set}, "p": {p}}}]}}"#))
    };
    let plain = read(r#""1/4""#, r#"[[{}], [{"f": 1, "g": "h1"}]]"#).unwrap();
    for p in [r#""2/8""#, r#""0.25""#, "0.25", "2.5e-1", r#"" 1 / 4 ""#, r#""1\/4""#] {
        assert_eq!(read(p, r#"[[{"g": "h1", "f": 1}], [{"f": 0}], [{}]]"#).unwrap(), plain, "{p}");
    }
    for p in ["null", r#""1/0""#, r#""half""#, "[1, 4]", "NaN", "1e999999999"] {
        assert!(read(p, "[]").is_err(), "{p}");
    }
    for line in ["", "[]", "{}", r#"{"holds": true}"#, r#"{"holds": false}"#, r#"{"scott": []}"#] {
        assert!(Answer::parse(line).is_err(), "{line}");
    }
}

#[test]
fn a_tolerance_admits_errors_up_to_it_and_no_more() {
    let nudge = |_: &Request, answer: &mut Answer| {
        numbers(answer).into_iter().take(1).for_each(|p| *p = &*p + &Rational::new(1, 10_000_000));
    };
    for operation in [Operation::Eval, Operation::Order, Operation::Transform] {
        spoilt(operation, "1/10000000", nudge).assert_conforms();
        assert_wrong(spoilt(operation, "1/10000001", nudge), "off by 1e-7");
        assert_wrong(spoilt(operation, "0", nudge), "floats need a tolerance");
    }
}

#[test]
fn any_valid_open_set_is_right_and_no_other() {
    let with_open = |change: fn(&mut OpenSet)| {
        spoilt(Operation::Order, "0", |_, answer| {
            if let Answer::Open(open) = answer {
                change(open);
            }
        })
    };
    with_open(|open| open.0.push(open.0[0].union(&probnetkat::HistorySet::initial())))
        .assert_conforms();
    assert_wrong(with_open(|open| open.0.push(Default::default())), "1 on the left and 1 on");
    assert_wrong(with_open(|open| open.0.clear()), "0 on the left and 0 on");
}

#[test]
fn a_coupling_needs_both_marginals_and_rising_moves() {
    let with_moves = |change: fn(&mut Vec<_>, &probnetkat::Dist, &probnetkat::Dist)| {
        spoilt(Operation::Order, "0", |request, answer| {
            if let (Request::Order { left, right }, Answer::Coupling(moves)) = (request, answer) {
                change(moves, left, right);
            }
        })
    };
    let stays = with_moves(|moves, _, _| moves.iter_mut().for_each(|m| m.1 = m.0.clone()));
    assert_wrong(stays, "the mass to move to");
    let arrives = with_moves(|moves, _, _| moves.iter_mut().for_each(|m| m.0 = m.1.clone()));
    assert_wrong(arrives, "the mass to move from");
    let independent = with_moves(|moves, left, right| {
        let from = |(a, p): (&probnetkat::HistorySet, &Rational)| {
            right.iter().map(|(b, q)| (a.clone(), b.clone(), p * q)).collect::<Vec<_>>()
        };
        *moves = left.iter().flat_map(from).collect();
    });
    assert_wrong(independent, "a coupling cannot move");
    let cancelling = with_moves(|moves, _, _| {
        let (a, b, _) = moves[0].clone();
        moves.extend([1, -1].map(|sign| (a.clone(), b.clone(), Rational::new(sign, 2))));
    });
    assert_wrong(cancelling, "cannot move -1/2");
}

#[test]
fn a_witness_is_optional_but_checked() {
    let with_witness = |keep: bool| {
        spoilt(Operation::Compare, "0", |_, answer| {
            if let Answer::Comparison { witness, .. } = answer {
                *witness = witness.take().filter(|_| keep).map(|w| (Default::default(), w.1));
            }
        })
    };
    with_witness(false).assert_conforms();
    assert_wrong(with_witness(true), "the relation is right, but");
}

#[test]
fn an_answer_of_another_shape_is_wrong() {
    let other = spoilt(Operation::Order, "0", |_, answer| *answer = Answer::Dist(Vec::new()));
    assert_wrong(other, "no answer to `order`");
    let short = spoilt(Operation::Transform, "0", |_, answer| {
        if let Answer::Transform { cantor, .. } = answer {
            cantor.pop();
        }
    });
    assert_wrong(short, "`cantor` needs 1 entries, not 0");
}

#[test]
fn unsupported_is_counted_and_fails_only_a_strict_run() {
    let partial = |request: &Request| match request {
        Request::Eval { program, .. } if program.has_dup() => Answer::Unsupported("dup".into()),
        _ => answer(None, request),
    };
    let report = conform(&options(50, |_| {}), partial).unwrap();
    let total = report.total();
    assert!(report.conforms() && total.unsupported > 0);
    assert_eq!(
        (total.passed + total.unsupported, report.unsupported["dup"]),
        (50, total.unsupported)
    );
    let failure = conform(&options(50, |o| o.strict = true), partial).unwrap().counterexample;
    assert_eq!(failure.map(|f| (f.fault, f.request.size())), Some((Fault::Refusal, 1)));
}

#[test]
#[should_panic(expected = "the request is valid")]
fn an_error_on_a_valid_request_fails() {
    conform(&options(5, |_| {}), |_| Answer::Error("no".into())).unwrap().assert_conforms();
}
