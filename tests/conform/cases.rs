//! What is asked: it covers the language, keeps to a fragment, and depends on the seed alone.

use std::collections::BTreeSet;

use probnetkat::kernel::{Field, Kind, Relation};
use probnetkat::oracle::{Answer, Arbitrary, Fragment, Gen, Operation, Options, Request, conform};
use probnetkat::{Engine, HistorySet, Program, Semantics, parse};

use crate::options;

fn asked(options: &Options) -> Vec<Request> {
    let mut requests = Vec::new();
    let report = conform(options, |request| {
        requests.push(request.clone());
        Answer::Unsupported("only listening".into())
    });
    assert!(!report.unwrap().conforms(), "nothing was tested");
    assert_eq!(requests.len(), options.cases);
    requests
}

fn any_part(p: &Program, test: &dyn Fn(&Kind) -> bool) -> bool {
    test(p.kind()) || p.kind().children().any(|q| any_part(q, test))
}

/// The names of the features that `request` has.
fn features(request: &Request) -> Vec<&'static str> {
    let engine = Engine::default();
    let flags = match request {
        Request::Eval { program, input, semantics } => {
            let has = |test: &dyn Fn(&Kind) -> bool| any_part(program, test);
            let output = engine.eval(program, input, *semantics).unwrap();
            let limit = program.has_star() && semantics.n.is_none();
            vec![
                ("skip", has(&|k| matches!(k, Kind::Skip))),
                ("drop", has(&|k| matches!(k, Kind::Drop))),
                ("dup", program.has_dup()),
                ("test", has(&|k| matches!(k, Kind::Test(..)))),
                ("set", has(&|k| matches!(k, Kind::Set(..)))),
                ("not", has(&|k| matches!(k, Kind::Not(_)))),
                ("par of three", has(&|k| matches!(k, Kind::Par(ps) if ps.len() > 2))),
                ("seq of three", has(&|k| matches!(k, Kind::Seq(ps) if ps.len() > 2))),
                ("nested stars", has(&|k| matches!(k, Kind::Star(body) if body.has_star()))),
                ("deep tree", program.depth() >= 6),
                ("deep approximant", program.has_star() && semantics.n >= Some(6)),
                ("several histories", input.len() > 1),
                ("tails", input.iter().any(|h| h.len() > 1)),
                ("random output", output.len() > 1),
                ("random limit", limit && semantics.max_len.is_none() && output.len() > 1),
                ("restricted limit", limit && semantics.max_len.is_some()),
            ]
        }
        Request::Order { left, right } => {
            let holds = engine.order(left, right).unwrap().holds();
            vec![("strictly below", holds && left != right), ("not below", !holds)]
        }
        Request::Restrict { dist, to } => vec![("restrict", dist.restrict(to) != *dist)],
        Request::Transform { basis, .. } => vec![("transform", basis.histories().len() > 1)],
        Request::Compare { left, right } => {
            let relation = engine.compare(left, right, Default::default()).unwrap().relation;
            vec![("equal", relation == Relation::Equal), ("unequal", relation != Relation::Equal)]
        }
        _ => unreachable!("there is no other request"),
    };
    flags.into_iter().filter_map(|(name, on)| on.then_some(name)).collect()
}

#[test]
fn random_cases_reach_every_feature_often() {
    let seen: Vec<_> =
        asked(&options(1500, |o| o.corpus = false)).iter().flat_map(features).collect();
    let names = BTreeSet::from_iter(&seen);
    assert_eq!(names.len(), 22, "{names:?}");
    for name in names {
        let count = seen.iter().filter(|other| *other == name).count();
        assert!(count >= 10, "only {count} cases have: {name}");
    }
}

#[test]
fn the_seed_fixes_the_cases_and_a_longer_run_extends_a_shorter() {
    let run = |seed, cases| asked(&options(cases, |o| (o.seed, o.corpus) = (seed, false)));
    assert_eq!(run(7, 40), run(7, 60)[..40]);
    assert_ne!(run(7, 40), run(8, 40));
}

/// The lines sent within a fragment: its corpus, and at least a hundred random cases.
fn lines(change: impl FnOnce(&mut Fragment)) -> Vec<String> {
    let options = options(260, |o| change(&mut o.fragment));
    let line = |request: &Request| {
        assert!(options.fragment.admits(request), "{request}");
        serde_json::to_string(request).unwrap()
    };
    asked(&options).iter().map(line).collect()
}

#[test]
fn a_fragment_takes_its_feature_away() {
    type Change = fn(&mut Fragment);
    let whole = lines(|_| {});
    let changes: [(Change, &[&str]); 8] = [
        (|f| f.dup = false, &["dup", "},{}]", "max_len"]),
        (|f| f.star = false, &["star"]),
        (|f| f.choice = false, &["choice", "\"1/2\""]),
        (|f| f.approximants = false, &["\"n\""]),
        (|f| f.max_len = false, &["max_len"]),
        (|f| f.fields = vec![Field::new("sw").unwrap()], &["\"f\"", "\"g\""]),
        (|f| f.values = Some(vec![7.into()]), &["h1", "10.0.0.1", "\"f\",1", "\"f\":1"]),
        (|f| f.operations = vec![Operation::Order], &["eval", "restrict", "transform", "compare"]),
    ];
    for (change, marks) in changes {
        let part = lines(change);
        for mark in marks {
            assert!(whole.iter().any(|line| line.contains(mark)), "{mark} is never sent");
            assert_eq!(part.iter().find(|line| line.contains(mark)), None, "{mark}");
        }
    }
    assert!(whole.iter().all(|line| !line.contains("unroll") && !line.contains("choose")));
}

#[test]
fn without_limits_every_evaluation_has_an_n() {
    for line in lines(|f| f.limits = false) {
        let eval = line.contains("\"eval\"");
        assert!(if eval { line.contains("\"n\"") } else { !line.contains("star") }, "{line}");
    }
}

#[test]
fn guarded_cases_keep_one_packet_in_flight() {
    let mut loops = 0;
    for request in asked(&options(300, |o| o.fragment.guarded = true)) {
        if let Request::Eval { program, input, semantics } = &request {
            let output = Engine::default().eval(program, input, *semantics).unwrap();
            assert!(input.len() == 1 && output.support().all(|a| a.len() <= 1), "{request}");
            assert!(!request.to_string().contains('*'), "{request}");
            loops += usize::from(program.has_star());
        }
    }
    assert!(loops > 50, "{loops}");
}

#[test]
fn guardedness_is_judged_by_the_expansions_of_if_and_while() {
    let mut guarded = Fragment::default();
    guarded.guarded = true;
    for (text, admitted) in [
        ("while f=0 & g=1 do (if g=0 then dup else f<-1 + drop)", true),
        ("f=0; dup & f!=0; skip", true),
        ("f=0; dup & f!=1; skip", false),
        ("(f=0; dup)*; f!=1", false),
        ("if f=0 then (skip & dup) else skip", false),
        ("f<-1*", false),
    ] {
        let (program, input) = (parse(text).unwrap(), HistorySet::initial());
        let request = Request::Eval { program, input, semantics: Semantics::LIMIT };
        assert_eq!(guarded.admits(&request), admitted, "{text}");
    }
}

#[test]
fn the_text_of_a_request_parses_to_its_tree() {
    let mut g = Gen::from_size_and_seed(12, 4);
    let mut fragment = Fragment::default();
    fragment.operations = vec![Operation::Eval];
    for round in 0..1000 {
        fragment.guarded = round % 2 == 0;
        let json = serde_json::json!(fragment.request(&mut g).unwrap());
        let program = parse(json["text"].as_str().unwrap()).unwrap();
        assert_eq!(serde_json::json!(program), json["program"], "{}", json["text"]);
    }
}

#[test]
fn every_chain_of_shrinks_ends() {
    let mut g = Gen::from_size_and_seed(12, 5);
    for _ in 0..40 {
        let chain = std::iter::successors(Some(Request::arbitrary(&mut g)), |request| {
            g.choose(&request.shrink().collect::<Vec<_>>()).cloned()
        });
        let sizes: Vec<_> = chain.take(200).map(|request| request.size()).collect();
        assert!(sizes.len() < 200 && sizes.is_sorted_by(|a, b| a >= b), "{sizes:?}");
    }
}

#[test]
fn options_that_leave_nothing_to_test_are_refused() {
    let changes: [fn(&mut Options); 4] = [
        |o| o.fragment.fields.clear(),
        |o| o.fragment.operations.clear(),
        |o| (o.fragment.limits, o.fragment.approximants) = (false, false),
        |o| o.tolerance = 1.into(),
    ];
    for change in changes {
        assert!(conform(&options(10, change), |_| unreachable!()).is_err());
    }
}
