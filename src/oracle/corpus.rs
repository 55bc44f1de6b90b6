//! The directed cases: one for each rule of the semantics and each known trap, the simplest first.
//!
//! They are written over the fields `f` and `g`, which stand for a fragment's first two.

use super::{Fragment, Request, Shape, Topic};
use crate::kernel::{Basis, Dist, HistorySet, Program, Semantics, Value};
use crate::syntax::{parse, parse_dist, parse_histories, parse_set};
use crate::{Limits, Source};

const ZERO: &str = "{[]}";
const TWO: &str = "{[g=1], [g=2]}";
const THREE: &str = "{[], [f=1], [f=2, g=1]}";
const TAIL: &str = "{[f=1]::[f=2]}";

/// A name, a program, an input, and the values of `n` and `max_len` to ask for; 0 is no `max_len`.
type Eval = (&'static str, &'static str, &'static str, &'static [(Option<u32>, usize)]);

const PLAIN: &[(Option<u32>, usize)] = &[(None, 0)];
const LOOP: &[(Option<u32>, usize)] = &[(Some(1), 0), (Some(2), 0), (None, 0)];

#[rustfmt::skip]
const EVALS: &[Eval] = &[
    ("skip", "skip", ZERO, PLAIN),
    ("drop", "drop", ZERO, PLAIN),
    ("set", "f<-1", ZERO, PLAIN),
    ("test", "f=1", "{[f=1]}", PLAIN),
    ("test-fails", "f=1", "{[f=2]}", PLAIN),
    ("absent-field-is-zero", "f=0", ZERO, PLAIN),
    ("set-to-zero", "f<-0 & skip; f<-1; f<-0", ZERO, PLAIN),
    ("not", "f!=1", ZERO, PLAIN),
    ("dup", "dup", "{[f=1]}", PLAIN),
    ("dup-copies-the-head", "dup", TAIL, PLAIN),
    ("set-changes-the-head", "f<-0", TAIL, PLAIN),
    ("test-reads-the-head", "f=2", TAIL, PLAIN),
    ("seq", "f<-1; f<-2", ZERO, PLAIN),
    ("seq-of-three", "f<-1; dup; f<-2", ZERO, PLAIN),
    ("par", "f<-1 & f<-2", ZERO, PLAIN),
    ("par-of-three", "skip & f<-1 & f<-2", ZERO, PLAIN),
    ("choice", "f<-1 +[1/3] f<-2", ZERO, PLAIN),
    ("choice-merges", "f<-1 +[1/4] f<-1", ZERO, PLAIN),
    ("choice-of-drop", "skip +[1/4] drop", ZERO, PLAIN),
    ("choice-never", "f<-1 +[0] f<-2", ZERO, PLAIN),
    ("choice-always", "f<-1 +[1] f<-2", ZERO, PLAIN),
    ("choice-nested", "(skip +[1/3] f<-1) +[1/4] f<-2", ZERO, PLAIN),
    ("choice-of-long-numbers", "(f<-1 +[1/4294967311] skip); (g<-1 +[1/4294967357] skip)", ZERO, PLAIN),
    ("empty-input", "f<-1 + dup", "{}", PLAIN),
    ("test-filters", "f=1", THREE, PLAIN),
    ("not-filters", "f!=1", THREE, PLAIN),
    ("de-morgan", "!(f=1 & g=1) & !(f=2; g=1); f<-2", THREE, PLAIN),
    ("set-merges-histories", "g<-1", TWO, PLAIN),
    ("tails-keep-histories-apart", "dup; g<-1", TWO, PLAIN),
    ("one-coin-for-the-set", "skip + drop", TWO, PLAIN),
    ("one-coin-after-par", "(g<-1 & g<-2); (skip + f<-1)", ZERO, PLAIN),
    ("par-flips-two-coins", "(skip + f<-1) & (skip + f<-1)", ZERO, PLAIN),
    ("seq-flips-two-coins", "(skip + dup); (skip + dup)", ZERO, PLAIN),
    ("seq-does-not-distribute", "(skip + drop); (f<-1 & f<-2)", ZERO, PLAIN),
    ("if", "if f=1 then f<-2 else (f<-1 +[1/3] drop)", ZERO, PLAIN),
    ("if-splits-the-set", "if g=1 then (skip + drop) else (f<-1 + drop)", TWO, PLAIN),
    ("names", "f=h1; f<-h2", "{[f=h1]}", PLAIN),
    ("addresses", "f=10.0.0.1; g<-10.0.0.2", "{[f=10.0.0.1], [f=10.0.0.2]}", PLAIN),
    ("wide-values", "f=4294967297", "{[f=1], [f=4294967297]}", PLAIN),
    ("max-len", "skip & dup & dup; dup", ZERO, &[(None, 1), (None, 2)]),
    ("max-len-cuts-the-input", "skip", TAIL, &[(None, 1), (None, 2)]),
    ("star", "(f<-1)*", ZERO, &[(Some(0), 0), (Some(1), 0), (None, 0)]),
    ("star-of-drop", "drop*", ZERO, LOOP),
    ("star-of-skip", "skip*", TWO, LOOP),
    ("star-of-dup", "dup*", ZERO, &[(Some(1), 0), (Some(2), 0), (Some(6), 0), (Some(20), 0), (Some(3), 2), (None, 3), (None, 20)]),
    ("star-of-a-coin", "(f<-1 + f<-2)*", ZERO, &[(Some(2), 0), (Some(6), 0), (None, 0)]),
    ("star-may-stall", "(skip + f<-1)*", ZERO, LOOP),
    ("star-may-die", "(f<-1 + drop)*", ZERO, LOOP),
    ("star-forgets-the-past", "(dup + drop)*", ZERO, &[(Some(2), 0), (Some(7), 0), (None, 3)]),
    ("star-of-a-cycle", "(f=0; f<-1 & f=1; f<-2 & f=2; f<-0)*", ZERO, LOOP),
    ("star-on-a-set", "(f<-1 +[1/3] drop)*", TWO, LOOP),
    ("star-of-star", "dup**", ZERO, &[(Some(1), 0), (Some(2), 0), (None, 4)]),
    ("nested-stars", "((f<-1 + drop)*; (g<-1 + drop))*", ZERO, LOOP),
    ("continuous", "(dup; (f<-0 + f<-1))*", ZERO, &[(Some(3), 0), (Some(4), 2), (None, 3)]),
    ("while", "while f=0 do f<-1", ZERO, &[(Some(0), 0), (Some(1), 0), (None, 0)]),
    ("while-for-ever", "while f=0 do skip", ZERO, LOOP),
    ("while-geometric", "while f=0 do (f<-1 +[1/3] skip)", ZERO, &[(Some(1), 0), (Some(6), 0), (Some(12), 0), (None, 0)]),
    ("while-slow", "while f=0 do (f<-1 +[1/1000] skip)", ZERO, PLAIN),
    ("while-three-ways", "while f=0 do (f<-1 +[1/3] f<-2 + skip)", ZERO, LOOP),
    ("while-may-diverge", "while f!=2 do (if f=0 then (f<-1 +[1/3] f<-2) else skip)", ZERO, LOOP),
    ("while-with-dup", "while f=0 do (dup; (f<-1 + skip))", ZERO, &[(Some(6), 0), (None, 4)]),
    ("while-nested", "while g=0 do (f<-0; (while f=0 do (f<-1 + skip)); (g<-1 + skip))", ZERO, LOOP),
    ("deep", "!(!(!(!(!(!(f!=1)))))); (skip + (dup; (f<-1 + (dup; (f<-2 + drop)))))", ZERO, PLAIN),
];

#[rustfmt::skip]
const ORDERS: &[(&str, &str, &str)] = &[
    ("reflexive", "1 {[f=1]}", "1 {[f=1]}"),
    ("bottom", "1 {}", "1 {[f=1]}"),
    ("not-below-bottom", "1 {[f=1]}", "1 {}"),
    ("size-is-not-enough", "1 {[f=1]}", "1 {[], [f=2]}"),
    ("tails-count", "1 {[f=1]}", "1 {[f=1]::[f=1]}"),
    ("mass-splits", "1 {}", "1/3 {[f=1]}\n2/3 {[f=2]}"),
    ("mass-counts", "1/3 {}\n2/3 {[f=1]}", "2/3 {}\n1/3 {[f=1]}"),
    ("basic-opens-are-not-enough", "1/2 {[f=1]}\n1/2 {[f=2]}", "1/2 {}\n1/2 {[f=1], [f=2]}"),
    ("appendix-a", "1/2 {[]}\n1/2 {[f=1]}", "1/2 {[], [f=1]}\n1/2 {[f=2]}"),
    ("greed-fails", "1/2 {[]}\n1/2 {[f=1]}", "1/2 {[], [f=1]}\n1/2 {[], [f=2]}"),
    ("greed-fails-reversed", "1/2 {[]}\n1/2 {[f=2]}", "1/2 {[], [f=1]}\n1/2 {[], [f=2]}"),
    ("marginals-are-not-enough", "1/2 {}\n1/2 {[f=1], [f=2]}", "1/2 {[f=1]}\n1/2 {[f=2]}"),
];

/// A name, a distribution, and the histories both to restrict it to and to take as a basis.
#[rustfmt::skip]
const MEASURES: &[(&str, &str, &str)] = &[
    ("point", "1 {[f=1]}", "{[f=1]}"),
    ("nothing", "1 {[f=1]}", "{}"),
    ("intersects", "1 {[f=1], [f=2]}", "{[f=2], []}"),
    ("merges", "1/2 {[f=1]}\n1/3 {[f=2]}\n1/6 {}", "{[f=1]}"),
    ("unsorted", "1/2 {[f=1]}\n1/3 {[f=1], [f=2]}\n1/6 {[], [f=2]}", "{[f=2], [], [f=1]}"),
    ("tails", "1/4 {[f=1]}\n3/4 {[f=1]::[f=2]}", "{[f=1]::[f=2], [f=1]}"),
];

#[rustfmt::skip]
const COMPARISONS: &[(&str, &str, &str)] = &[
    ("equal", "f<-1; f=1", "f<-1"),
    ("below", "drop", "skip"),
    ("above", "skip", "f=1"),
    ("incomparable", "f<-1", "f<-2"),
    ("unmentioned-values", "f=0", "skip"),
    ("histories", "dup; f<-1", "f<-1; dup"),
    ("weights", "skip +[1/3] drop", "skip + drop"),
    ("par-is-not-idempotent", "f<-1 + f<-2", "(f<-1 + f<-2) & (f<-1 + f<-2)"),
    ("one-packet-is-not-enough", "f=0 + f!=0", "skip + drop"),
    ("joint-law", "(f=0 & f=1; f<-1) + (f=0; f<-1 & f=1; f<-0)", "(f=0 & f=1); (f<-0 + f<-1)"),
    ("loop-ends", "while f=0 do (f<-1 + skip)", "if f=0 then f<-1 else skip"),
    ("star-unfolds", "(f<-1 + drop)*", "skip & (f<-1 + drop); (f<-1 + drop)*"),
    ("loops-record", "dup*", "skip"),
    ("sliding", "dup; (f<-1; dup)*", "(dup; f<-1)*; dup"),
    ("denesting", "(dup & f<-1)*", "dup*; (f<-1; dup*)*"),
    ("long-histories", "(dup; dup; dup; dup; dup)*", "skip"),
    ("many-rounds", "dup*", "(skip & dup; dup; dup; dup); (skip & dup; dup); (skip & dup)"),
    ("never-ends", "while skip do dup", "drop"),
    ("walk-weights", "f<-0; while f=0 do ((f<-1 +[1/3] skip); dup)", "f<-0; while f=0 do ((f<-1 + skip); dup)"),
    ("walk-unfolds", "f<-0; while f=0 do ((f<-1 + skip); dup)", "f<-0; (f<-1 + skip); dup; while f=0 do ((f<-1 + skip); dup)"),
    ("walk-loses", "f<-0; while f=0 do ((f<-1 + skip); (dup + drop))", "f<-0; while f=0 do ((f<-1 + skip); dup)"),
];

/// The directed cases that `fragment` admits, over its fields and values.
pub(super) fn within(fragment: &Fragment) -> Vec<(String, Request)> {
    let (own, values) = (Shape::default().fields, fragment.given_values());
    let field = |f: &_| fragment.fields.get(own.iter().position(|name| name == f)?).cloned();
    let value = |v: &Value| match (&values, v) {
        (None, _) => Some(v.clone()),
        (Some(values), Value::Nat(i)) => values.get(usize::try_from(*i).ok()?).cloned(),
        (Some(_), _) => None,
    };
    let fitted = |mut request: Request| {
        if let Request::Eval { program, semantics, .. } = &mut request
            && !fragment.limits
            && !program.has_star()
        {
            semantics.n = Some(1);
        }
        request.entries().iter().try_for_each(|(f, v)| field(f).and(value(v)).map(drop))?;
        let request = request.renamed(&|f, v| field(f).zip(value(v)).expect("just checked"))?;
        fragment.admits(&request).then_some(request)
    };
    let named = |(name, request)| Some((format!("corpus/{name}"), fitted(request)?));
    interleaved(all().into_iter().filter_map(named).collect())
}

/// The primitives, and then each topic spread evenly, so that a short run reaches them all.
fn interleaved(cases: Vec<(String, Request)>) -> Vec<(String, Request)> {
    const PRIMITIVES: usize = 12;
    let topics: Vec<_> = cases.iter().map(|(_, request)| Topic::of(request)).collect();
    let place = |i: usize| {
        let like = |range: &[Topic]| range.iter().filter(|topic| **topic == topics[i]).count();
        (i >= PRIMITIVES).then(|| 1000 * like(&topics[PRIMITIVES..i]) / like(&topics[PRIMITIVES..]))
    };
    let mut placed: Vec<_> = cases.into_iter().enumerate().collect();
    placed.sort_by_cached_key(|(i, _)| place(*i));
    placed.into_iter().map(|(_, case)| case).collect()
}

fn all() -> Vec<(String, Request)> {
    const VALID: &str = "the corpus is well formed";
    let (source, limits) = (|text| Source::new("<corpus>", text), &Limits::default());
    let program = |text| -> Program { parse(text).expect(VALID) };
    let set = |text| -> HistorySet { parse_set(&source(text), limits).expect(VALID) };
    let dist = |text| -> Dist { parse_dist(&source(text), limits).expect(VALID) };
    let mut all = Vec::new();
    for &(name, text, input, options) in EVALS {
        let (program, input) = (program(text), set(input));
        for &(n, max_len) in options {
            let semantics = Semantics { n, max_len: (max_len > 0).then_some(max_len) };
            let n = n.map_or(String::new(), |n| format!("/n={n}"));
            let max = semantics.max_len.map_or(String::new(), |max| format!("/max_len={max}"));
            let request =
                Request::Eval { program: program.clone(), input: input.clone(), semantics };
            all.push((format!("{name}{n}{max}"), request));
        }
    }
    for &(name, left, right) in ORDERS {
        all.push((
            format!("order/{name}"),
            Request::Order { left: dist(left), right: dist(right) },
        ));
    }
    for &(name, mu, b) in MEASURES {
        let basis = parse_histories(&source(b), limits).and_then(Basis::new).expect(VALID);
        all.push((format!("restrict/{name}"), Request::Restrict { dist: dist(mu), to: set(b) }));
        all.push((format!("transform/{name}"), Request::Transform { dist: dist(mu), basis }));
    }
    for &(name, left, right) in COMPARISONS {
        let (left, right) = (program(left), program(right));
        all.push((format!("compare/{name}"), Request::Compare { left, right }));
    }
    all
}
