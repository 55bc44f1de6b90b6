//! The kernel's data: numbers, packets, programs, their JSON forms, and the budget.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use num_bigint::{BigInt, Sign};
use num_rational::BigRational;
use serde::de::DeserializeOwned;
use serde_json::json;

use super::*;
use crate::ErrorKind;
use crate::arbitrary::{Arbitrary, pick};
use crate::kernel::{Budget, Field, Fraction, History, Packet, Prob, Value};
use crate::property::{Case, assert_holds};

#[test]
fn long_near_rationals_compare_and_hash_without_recursion() {
    let power = |base: u8| BigInt::from(base).pow(16384);
    let near =
        |offset: u8| Rational::from_lowest_terms(power(29) + offset, power(28).into_parts().1);
    assert!(near(0) < near(28) && near(28) > near(0) && near(0) != near(28));
    assert_eq!(HashSet::from([near(0), near(28), near(0)]).len(), 2);
    let hash = |r: &Rational| std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, r);
    assert_ne!(hash(&near(0)), hash(&near(28)));
}

#[test]
fn numbers_print_as_they_are_written() {
    assert_eq!(
        format!("{0} {0:?} {1} {2}", number("-2/4"), number("6/3"), Prob::ratio(2, 6)),
        "-1/2 -1/2 2 1/3"
    );
    assert_eq!(&number("1/2") / &number("-3"), number("-1/6"));
    let fraction = |text: &str| text.parse::<Fraction>().unwrap();
    assert_eq!(format!("{} {}", fraction("2/4"), fraction("3")), "2/4 3");
    assert!(fraction("2/4") == fraction("3/6") && fraction("2/4") != fraction("2/3"));
    assert_eq!(fraction("2/4").reduced(), number("1/2"));
}

#[test]
fn packets_forget_zeros_and_print_by_field() {
    assert_eq!(set("f=0"), HistorySet::initial());
    let a = set("[sw=2, dst=10.0.0.1]::[sw=1, src=h1], []");
    assert_eq!(format!("{a:?}"), "{[], [dst=10.0.0.1, sw=2]::[src=h1, sw=1]}");
    assert_eq!(Field::new("_f'1").unwrap().as_str(), "_f'1");
    assert_eq!(Value::from(7), Value::Nat(7));
    assert!(format!("{:?}", program("dup*")).contains("Star(Dup)"));
}

#[test]
fn programs_know_their_shape() {
    let facts = |text| {
        let p = program(text);
        (
            p.size(),
            p.depth(),
            [p.is_predicate(), p.has_dup(), p.has_star(), p.iterates()].map(u8::from),
        )
    };
    assert_eq!(facts("!(f=1 & skip); drop"), (6, 4, [1, 0, 0, 0]));
    assert_eq!(facts("f=1; dup^(2)"), (4, 3, [0, 1, 0, 1]));
    assert_eq!(facts("f=1* + f=2"), (4, 3, [0, 0, 1, 1]));
    assert_eq!((Program::par([]), Program::seq([])), (Program::drop(), Program::skip()));
    assert_eq!(program("choose { 1: dup }"), Program::dup());
    assert_eq!(
        [Program::par([Program::dup()]), Program::seq([Program::dup()])],
        [Program::dup(), Program::dup()]
    );
}

#[test]
fn json_reads_back_what_it_wrote() {
    assert_holds(
        200,
        100,
        |g| (any_program(g), Dist::arbitrary(g)),
        |case| {
            let back: (Program, Dist) =
                serde_json::from_str(&serde_json::to_string(case).unwrap()).unwrap();
            Ok(Case::same(&back, case, case.0.size() > 3))
        },
    );
    let tree = json!([
        "choice",
        "1/3",
        ["seq", ["test", "f", "h1"], ["dup"]],
        ["star", ["set", "g", "10.0.0.1"]]
    ]);
    assert_eq!(json!(program("f=h1; dup +[1/3] (g<-10.0.0.1)*")), tree);
}

#[test]
fn json_refuses_what_is_not_well_formed() {
    #[track_caller]
    fn refuses<T: DeserializeOwned + std::fmt::Debug>(cases: &[(&str, &str)]) {
        for (text, cause) in cases {
            let error = serde_json::from_str::<T>(text).expect_err(text).to_string();
            assert!(error.contains(cause), "{text}: {error}");
        }
    }
    refuses::<Prob>(&[
        (r#""3/2""#, "between"),
        (r#""-1/2""#, "between"),
        (r#""1/0""#, "fraction"),
        (r#""+1""#, "fraction"),
        (r#""1_0/20""#, "fraction"),
        ("0.5", "string"),
    ]);
    refuses::<Packet>(&[
        (r#"{"f": 1, "f": 2}"#, "twice"),
        (r#"{"f": -1}"#, "natural"),
        (r#"{"f": 1.5}"#, "natural"),
        (r#"{"f": "1"}"#, "quotes"),
        (r#"{"f": "1.2.3"}"#, "not a value"),
        (r#"{"a b": 1}"#, "not a name"),
        (r#"{"1a": 1}"#, "not a name"),
        (r#"{"if": 1}"#, "not a name"),
        ("[]", "a packet"),
    ]);
    refuses::<History>(&[("[]", "at least one")]);
    refuses::<Dist>(&[
        ("[]", "sum to 0"),
        (r#"[{"p": "1/2", "set": []}]"#, "sum to 1/2"),
        (r#"[{"p": "1/2", "set": []}, {"p": "1/2", "set": []}]"#, "twice"),
        (r#"[{"p": "1", "set": []}, {"p": "0", "set": [[{}]]}]"#, "weight 0"),
        (r#"[{"p": "2", "set": []}, {"p": "-1", "set": [[{}]]}]"#, "between"),
    ]);
    refuses::<Program>(&[
        (r#"["not", ["dup"]]"#, "predicate"),
        (r#"["star"]"#, "lacks"),
        (r#"["skip", 1]"#, "too many"),
        (r#"["loop"]"#, "not an operator"),
        (r#"["choose", ["1/2", ["dup"]]]"#, "sum to"),
        ("7", "a program tree"),
    ]);
}

#[test]
fn a_budget_allows_exactly_its_work() {
    let budget = Budget::new(10, 1, 1);
    assert!(budget.spend(4).is_ok() && budget.spend(6).is_ok());
    assert_eq!(
        budget.spend(1).unwrap_err().at("here").to_string(),
        "here: more than 10 steps of work (the limit `work`)"
    );
}

#[test]
fn a_watcher_hears_of_the_work_now_and_then_and_can_stop_it() {
    let heard = Arc::new([0, 0].map(AtomicU64::new));
    let counts = Arc::clone(&heard);
    let limits = Limits::default().watched(move |steps| {
        counts[1].fetch_add(1, Relaxed);
        counts[0].fetch_add(steps, Relaxed) < 1_000_000
    });
    let budget = limits.budget();
    (0..1000).for_each(|_| budget.spend(1000).unwrap());
    assert!(
        (980_000..=1_000_000).contains(&heard[0].load(Relaxed)) && heard[1].load(Relaxed) < 100
    );
    let stopped = (0..1000).try_for_each(|_| budget.spend(1000));
    assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(limits.budget().spend(1).unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn arithmetic_and_lowest_terms_are_those_of_num_rational() {
    let long = |g: &mut Gen| (0..below(g, 40)).map(|_| u32::arbitrary(g)).collect::<Vec<_>>();
    let case =
        |g: &mut Gen| (long(g), long(g), long(g), pick(g, &["0", "1", "-1", "2/3"]).to_owned());
    assert_holds(200, 100, case, |(a, b, shared, other)| {
        let [a, b, shared] = [a, b, shared].map(|digits| BigInt::from_slice(Sign::Plus, digits));
        let (numer, denom) = (a * &shared, (b + 1u8) * (&shared + u8::from(shared.bits() == 0)));
        let ours = [Rational::new(numer.clone(), denom.clone()), other.parse().unwrap_or_default()];
        let theirs = [BigRational::new(numer, denom), ours[1].to_string().parse().unwrap()];
        let (mut found, mut expected) = (Vec::new(), Vec::new());
        for [i, j] in [[0, 1], [1, 0]] {
            let ((x, y), (u, v)) = ((&ours[i], &ours[j]), (&theirs[i], &theirs[j]));
            found.extend([x + y, x - y, x * y].into_iter().chain((!y.is_zero()).then(|| x / y)));
            expected.extend([u + v, u - v, u * v].into_iter().chain((!y.is_zero()).then(|| u / v)));
        }
        let found: Vec<_> = found.iter().map(|r| (r.numer(), r.denom())).collect();
        let expected = expected.iter().map(|r| (r.numer(), r.denom())).collect();
        Ok(Case::same(found, expected, ours[0].denom().bits() > 320 && shared.bits() > 64))
    });
}

#[test]
fn sets_of_histories_are_sorted_sets_of_lists() {
    type Plain = BTreeSet<(usize, Vec<Packet>)>;
    let plain = |h: &History| (h.len(), h.iter().cloned().collect::<Vec<_>>());
    let histories =
        |g: &mut Gen| (0..below(g, 12)).map(|_| History::arbitrary(g)).collect::<Vec<_>>();
    assert_holds(
        300,
        100,
        |g| (histories(g), histories(g)),
        |(a, b)| {
            let [x, y]: [Plain; 2] = [a, b].map(|list| list.iter().map(plain).collect());
            let [a, b]: [HistorySet; 2] = [a, b].map(|list| list.iter().cloned().collect());
            let again = |h: &History| History::new(h.dup().iter().skip(1).cloned()).unwrap();
            let found = [a.union(&b), a.intersection(&b), a.difference(&b), a.map(again)];
            let subsets = found.each_ref().map(|set| set.is_subset(&b));
            let found = found.map(|set| set.iter().map(plain).collect::<Vec<_>>());
            let expected = [&x | &y, &x & &y, &x - &y, x.clone()];
            let within = expected.each_ref().map(|set| set.is_subset(&y));
            let order = (x.len(), &x).cmp(&(y.len(), &y));
            let expected = (expected.map(Vec::from_iter), within, order);
            Ok(Case::same((found, subsets, a.cmp(&b)), expected, !x.is_disjoint(&y) && x != y))
        },
    );
}
