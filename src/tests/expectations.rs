//! Certificates of expected values and of views: the true ones are found, and no false one passes.

use serde_json::{Value, json};

use super::census::walk;
use super::forgeries::{assert_rejected, check, forged};
use super::*;
use crate::arbitrary::{Arbitrary, pick};
use crate::engine::Limit;
use crate::kernel::{Amount, Basis, Certificate, Expectations, Field, History, Proof, Query, Sign};
use crate::kernel::{Monad, Statement, View, Weight};
use crate::property::{Case, assert_holds};

fn is(query: Query, sign: Sign, value: u64) -> Query {
    Query::Is(Box::new(query), sign, value.into())
}

fn events() -> Vec<Query> {
    vec![
        Query::NonEmpty,
        Query::Exists(program("f=1")),
        Query::Forall(program("g!=1")),
        Query::Contains(set("[f=1]::[f=1]")),
        is(Query::Sum(Weight::One), Sign::Equal, 0),
        is(Query::Exists(program("f=0; g=0")), Sign::Unequal, 1),
        is(Query::Sum(Weight::Length), Sign::AtLeast, 3),
    ]
}

fn queries() -> Vec<Query> {
    let weights = [
        Weight::One,
        Weight::Matches(program("f=1 & g=0")),
        Weight::Length,
        Weight::PathLength,
        Weight::Crossings(program("f!=1"), program("g=1 & f=1")),
    ];
    let lifted = weights.into_iter().flat_map(|w| [Query::Sum(w.clone()), Query::Average(w)]);
    lifted.chain(events()).collect()
}

/// The values of the table's queries on `mu`, by definition, unless the condition never holds.
fn values(table: &Expectations, mu: &Dist) -> Option<Vec<Amount>> {
    let holds = |a: &HistorySet| table.given.as_ref().is_none_or(|event| !event.of(a).is_zero());
    let mass = Some(mu.mass(holds)).filter(|mass| !mass.is_zero())?;
    let sum = |q: &Query| mu.expect(|a| if holds(a) { q.of(a) } else { Rational::zero() });
    Some(table.queries.iter().map(|query| Amount::Finite(&sum(query) / &mass)).collect())
}

/// The certificate with its last value changed.
fn miscounted(certificate: &Certificate) -> Certificate {
    let mut wrong = certificate.clone();
    let statement = match &mut wrong.statement {
        Statement::All { statements } => statements.last_mut().unwrap(),
        statement => statement,
    };
    let Statement::Expect(table) = statement else { unreachable!() };
    let value = table.rows.last_mut().unwrap().values.last_mut().unwrap();
    *value = match &*value {
        Amount::Finite(value) => Amount::Finite(value + &number("1/7")),
        Amount::Infinite => Amount::Finite(number("1")),
    };
    wrong
}

/// Whether the kernel accepts the proof that is found for `table`, and no other value with it.
fn certified(table: &Expectations, walks: &mut usize) -> Result<Case> {
    let certificate = quick().certify_expectations(table)?;
    quick().check(&certificate)?;
    *walks += usize::from(matches!(certificate.proof, Proof::Walk(_)));
    let varied = table.rows.iter().any(|row| row.values != table.rows[0].values);
    Ok(match quick().check(&miscounted(&certificate)) {
        Ok(_) => Case::Fails("another value is accepted too".into()),
        Err(_) if varied => Case::Holds,
        Err(_) => Case::Trivial,
    })
}

#[test]
fn the_expectations_of_the_literal_approximants_and_of_finite_limits_are_certified() {
    let case = |g: &mut Gen| {
        let asked: Vec<_> = (0..=below(g, 2)).map(|_| below(g, queries().len())).collect();
        let inputs: Vec<_> = (0..2).map(|_| History::arbitrary(g)).collect();
        (walk(g), inputs, asked, below(g, 2 * events().len()), pick(g, &[0, 0, 0, 0, 3usize]))
    };
    let mut walks = 0;
    assert_holds(240, 30, case, |(p, inputs, asked, given, max_len)| {
        let [a, b] = &inputs[..] else { return Ok(Case::Trivial) };
        let input =
            Dist::new([(a.clone().into(), number("1/3")), (b.clone().into(), number("2/3"))])?;
        let mut table =
            Expectations::new(p.clone(), asked.iter().map(|i| queries()[*i].clone()).collect());
        (table.given, table.max_len) =
            (events().get(*given).cloned(), (*max_len > 0).then_some(*max_len));
        for n in [Some(0), Some(3), Some(1), None] {
            let semantics = Semantics { n, max_len: table.max_len };
            let run = |a: &HistorySet| match n {
                Some(_) => quick().reference(p, a, semantics),
                None => quick().eval(p, a, semantics),
            };
            let mu = input.then(&quick().limits().budget(), run);
            if let Some(values) = mu.ok().and_then(|mu| values(&table, &mu)) {
                table.push(input.clone(), n, values);
            }
        }
        match table.rows.is_empty() || asked.is_empty() {
            true => Ok(Case::Trivial),
            false => certified(&table, &mut walks),
        }
    });
    assert!(walks >= 35, "only {walks} proofs were walks");
}

#[test]
fn every_limit_that_the_engine_finds_is_certified() {
    let (mut walks, mut infinite) = (0, 0);
    let case = |g: &mut Gen| (walk(g), History::arbitrary(g), below(g, queries().len()));
    assert_holds(400, 20, case, |(p, h, asked)| {
        let (query, a) = (queries().swap_remove(*asked), HistorySet::from(h.clone()));
        let found = quick().expect(p, &a, &query, Semantics::approximant(1))?;
        let limit = match found.limit {
            Limit::Exact(value) => Amount::Finite(value),
            Limit::Infinite => Amount::Infinite,
            Limit::Unknown(_) => return Ok(Case::Trivial),
        };
        infinite += usize::from(limit == Amount::Infinite);
        let mut table = Expectations::new(p.clone(), vec![query]);
        table.push(
            Dist::dirac(a.clone()),
            Some(1),
            vec![Amount::Finite(found.approximants[1].clone())],
        );
        table.push(Dist::dirac(a), None, vec![limit]);
        match certified(&table, &mut walks) {
            Err(error) if error.kind() == crate::ErrorKind::Unbounded => {
                Ok(Case::Fails(error.to_string()))
            }
            case => case,
        }
    });
    assert!(walks >= 100 && infinite >= 3, "only {walks} walks, and {infinite} infinite values");
}

/// A certificate of the limits of `queries` on the default input, with the engine's proof.
fn limits(text: &str, queries: &[Query], given: Option<Query>, values: &[&str]) -> Value {
    let mut table = Expectations::new(program(text), queries.to_vec());
    table.given = given;
    table.push(
        Dist::dirac(HistorySet::initial()),
        None,
        serde_json::from_value(json!(values)).unwrap(),
    );
    json!(quick().certify_expectations(&table).unwrap())
}

const SIZE: Query = Query::Sum(Weight::One);
const LENGTH: Query = Query::Sum(Weight::Length);
const VALUE: &str = "/statement/rows/0/values/0";
const QUERY: &str = "/statement/queries/0";

/// Each round ends in f=1, in f=2 or in a drop with chance 1/4 each.
const RETRY: &str =
    "while f=0 do (dup; choose { 1/4: f<-1, 1/4: f<-2; dup, 1/4: drop, 1/4: skip })";

#[test]
fn conditional_limits_of_infinite_support_have_their_closed_forms() {
    // There are 4/3 rounds on average, however they end, and an odd number with chance 4/5.
    let asked = [LENGTH, Query::Sum(Weight::PathLength), Query::Forall(program("f=1"))];
    for (event, values) in [
        (None, ["17/9", "13/9", "2/3"]),
        (Some(Query::Exists(program("f=1"))), ["7/3", "31/15", "1"]),
        (Some(Query::Exists(program("f=2"))), ["10/3", "34/15", "0"]),
        (Some(Query::Forall(program("f=2"))), ["5/3", "17/15", "1/2"]),
    ] {
        check(&limits(RETRY, &asked, event, &values)).unwrap();
    }
}

#[test]
fn a_table_must_be_well_formed() {
    let valid = limits("f<-1 + drop", &[Query::Exists(program("f=1"))], None, &["1/2"]);
    let change = |pointer, value| forged(&valid, &[(pointer, value)]);
    assert_rejected(&change("/statement/rows", json!([])), "empty");
    let no_column = [("/statement/queries", json!([])), ("/statement/rows/0/values", json!([]))];
    assert_rejected(&forged(&valid, &no_column), "empty");
    assert_rejected(&change("/statement/rows/0/values", json!([])), "another expected value");
    assert_rejected(&change(VALUE, json!("infinite")), "another expected value");
    assert_rejected(
        &change("/statement/given", json!({"exists": program("f=2")})),
        "probability 0",
    );
    assert_rejected(&change("/proof", json!({"coupling": []})), "does not fit");
    let sets = program("f<-1");
    for never in [Query::Exists(sets.clone()), Query::Sum(Weight::Matches(sets))] {
        assert_rejected(
            &forged(&valid, &[(QUERY, json!(never)), (VALUE, json!("0"))]),
            "not a predicate",
        );
    }
}

#[test]
fn a_query_is_not_answered_from_less_than_it_sees() {
    // Without their tails the two outputs would be one, and the long one would be seen.
    let both = limits("skip & dup", &[SIZE], None, &["2"]);
    assert_rejected(&forged(&both, &[(VALUE, json!("1"))]), "another expected value");
    let long = limits("dup", &[Query::NonEmpty], None, &["1"]);
    assert_rejected(&forged(&long, &[("/statement/max_len", json!(1))]), "another expected value");
    let lengths = [Query::Contains(set("{[]}")), Query::Contains(set("[]::[]::[]"))];
    check(&limits("(dup + drop)*", &lengths, None, &["1", "1/4"])).unwrap();
    let seen =
        limits("dup + f<-1", &[Query::NonEmpty], Some(Query::Contains(set("[]::[]"))), &["1"]);
    check(&seen).unwrap();
}

#[test]
fn a_walk_counts_only_what_is_a_sum_over_it() {
    let several = limits("(dup + drop)*", &[SIZE], None, &["2"]);
    assert_rejected(&forged(&several, &[(QUERY, json!("non_empty"))]), "several outputs");
    assert_rejected(
        &forged(&several, &[("/statement/given", json!("non_empty"))]),
        "several outputs",
    );
    assert_rejected(&forged(&several, &[("/statement/max_len", json!(1))]), "max_len");
    let mut rows = several["statement"]["rows"].clone();
    rows.as_array_mut().unwrap().push(json!({"input": dist("1: {}"), "n": null, "values": ["2"]}));
    assert_rejected(&forged(&several, &[("/statement/rows", rows)]), "one input");

    // On a state alone, each of these would hold of every output or of none.
    let one = limits("while f=0 do (dup; (f<-1 + skip))", &[SIZE], None, &["1"]);
    for event in [is(LENGTH, Sign::Equal, 1), Query::Contains(set("f=1"))] {
        assert_rejected(&forged(&one, &[(QUERY, json!(event))]), "cannot be counted");
        assert_rejected(&forged(&one, &[("/statement/given", json!(event))]), "cannot be counted");
    }

    // A trap may not hide an output, even one that the condition excludes.
    let given = Some(Query::Forall(program("f=1")));
    let ends = limits("(f<-1 + f<-2); while f=0 do dup", &[Query::NonEmpty], given, &["1"]);
    let hidden = [("/proof/walk/1/visits", Value::Null), (VALUE, json!("1/2"))];
    assert_rejected(&forged(&ends, &hidden), "trap has an output");
}

#[test]
fn a_finite_value_is_not_called_infinite() {
    let endless = |text: &str, query: Query, states: &[(&str, bool, u32)]| {
        let state = |&(head, trap, rank): &(&str, bool, u32)| json!({"state": set(head).iter().next(), "visits": (!trap).then_some("0"), "rank": rank});
        let mut certificate = limits("dup*", &[SIZE], None, &["infinite"]);
        certificate["statement"]["program"] = json!(program(text));
        certificate["statement"]["queries"] = json!([query]);
        certificate["proof"]["endless"] = states.iter().map(state).collect();
        certificate
    };
    let valid = endless("(f<-1; dup)*", SIZE, &[("{[]}", false, 2), ("f=1", true, 1)]);
    assert_rejected(&forged(&valid, &[("/statement/rows/0/n", json!(3))]), "only the limit");
    assert_rejected(&forged(&valid, &[(QUERY, json!("non_empty"))]), "only the limit");
    assert_rejected(&forged(&valid, &[(VALUE, json!("1"))]), "another expected value");
    for (text, query, states) in [
        ("(dup + drop)*", SIZE, &[("{[]}", true, 1)][..]),
        ("(dup + drop)*", SIZE, &[("{[]}", false, 1)]),
        ("dup*", Query::Sum(Weight::Matches(program("f=1"))), &[("{[]}", true, 1)]),
        ("(f<-1; dup)*; f=0", SIZE, &[("{[]}", false, 2), ("f=1", true, 1)]),
        ("(f=0; dup; f<-1)*", SIZE, &[("{[]}", false, 2), ("f=1", false, 0)]),
    ] {
        assert_rejected(&endless(text, query, states), "for ever");
    }
    let unreached = [("{[]}", false, 0), ("f=1", true, 1)];
    assert_rejected(&endless("(f=1; dup)*", SIZE, &unreached), "no ranked state");
    assert_rejected(&endless("skip*", SIZE, &[("{[]}", true, 1)]), "same output");
    let never = Query::Sum(Weight::Crossings(program("f=1"), program("f=1")));
    assert_rejected(&endless("dup*", never, &[("{[]}", true, 1), ("[]::[]", true, 1)]), "for ever");
}

#[test]
fn every_view_of_a_distribution_is_certified_and_that_of_another_is_not() {
    let case = |g: &mut Gen| {
        (any_program(g), Dist::arbitrary(g), HistorySet::arbitrary(g), pick(g, &[None, Some(2u32)]))
    };
    assert_holds(50, 20, case, |(p, input, b, n)| {
        let (engine, semantics) = (quick(), Semantics { n: *n, max_len: None });
        let run = |a: &HistorySet| engine.eval(p, a, semantics);
        let mu = input.then(&engine.limits().budget(), run)?;
        let (basis, fields) = (Basis::new(b.iter().take(3).cloned())?, vec![Field::new("f")?]);
        let views = |mu: &Dist| {
            let marginal = mu.map(|a| a.map(|h| h.head().project(&fields).into()));
            let (scott, cantor) = (basis.scott(mu), basis.cantor(mu));
            [
                View::Whole(mu.clone()),
                View::Restrict { to: b.clone(), result: mu.restrict(b) },
                View::Marginal { fields: fields.clone(), result: marginal },
                View::Transform { basis: basis.histories().to_vec(), scott, cantor },
            ]
        };
        for (view, other) in views(&mu).into_iter().zip(views(input)) {
            let same = view == other;
            engine.check(&engine.certify_view(p, input, semantics, view)?)?;
            if engine.check(&engine.certify_view(p, input, semantics, other)?).is_ok() != same {
                return Ok(Case::Fails("the view of the input is accepted".into()));
            }
        }
        Ok(if mu == *input { Case::Trivial } else { Case::Holds })
    });
}

fn view(text: &str, view: View) -> Value {
    let input = Dist::dirac(HistorySet::initial());
    json!(quick().certify_view(&program(text), &input, Semantics::LIMIT, view).unwrap())
}

#[test]
fn a_view_of_a_continuous_distribution_is_certified_and_each_of_its_numbers_is_checked() {
    const CANTOR: &str = "(dup; (f<-1 +[1/3] f<-2))*";
    let basis = set("[f=1]::[], [f=1]::[f=1]::[]").iter().cloned().collect();
    let [scott, cantor] =
        [["1", "1/3", "1/9", "1/9"], ["2/3", "2/9", "0", "1/9"]].map(|x| x.map(number).to_vec());
    let valid = view(CANTOR, View::Transform { basis, scott, cantor });
    for vector in ["scott", "cantor"] {
        let pointer = format!("/statement/view/transform/{vector}");
        assert_rejected(&forged(&valid, &[(&format!("{pointer}/2"), json!("1/2"))]), "another");
        assert!(check(&forged(&valid, &[(&pointer, json!(["1"]))])).is_err());
    }
    let longest = valid["statement"]["view"]["transform"]["basis"][1].clone();
    assert_rejected(&forged(&valid, &[("/statement/view/transform/basis/0", longest)]), "twice");
    let (fields, result) = (vec![Field::new("f").unwrap()], dist("1: {[], [f=1], [f=2]}"));
    let marginal = view(CANTOR, View::Marginal { fields, result });
    assert_rejected(
        &forged(&marginal, &[("/statement/view/marginal/fields", json!([]))]),
        "another",
    );
}

#[test]
fn a_conjunction_needs_a_proof_of_each_part() {
    let [one, half] = [("skip", "1"), ("skip + drop", "1/2")].map(|(text, value)| {
        serde_json::from_value(limits(text, &[SIZE], None, &[value])).unwrap()
    });
    let both = json!(Certificate::all([one, half]));
    let (statements, proofs) = ("/statement/statements", "/proof/all");
    assert_rejected(
        &forged(&both, &[(&format!("{statements}/1/rows/0/values/0"), json!("1"))]),
        "another",
    );
    assert_rejected(&forged(&both, &[(proofs, json!([{"loops": []}]))]), "needs one proof");
    assert_rejected(
        &forged(&both, &[(statements, json!([])), (proofs, json!([]))]),
        "needs one proof",
    );
    let nested = [(statements, json!([both["statement"]])), (proofs, json!([both["proof"]]))];
    assert_rejected(&forged(&both, &nested), "does not fit");
}

#[test]
fn a_bound_on_histories_serves_only_if_no_output_passes_it() {
    // The chains are those of the restriction to two packets.
    let bounded = |text: &str, value: &str| {
        let mut table = Expectations::new(program(text), vec![LENGTH]);
        table.max_len = Some(2);
        table.push(Dist::dirac(HistorySet::initial()), None, vec![Amount::Finite(number(value))]);
        let mut certificate = json!(quick().certify_expectations(&table).unwrap());
        check(&certificate).unwrap();
        certificate["statement"]["max_len"] = Value::Null;
        certificate["proof"] =
            json!({"bounded": {"max_len": 2, "loops": certificate["proof"]["loops"]}});
        certificate
    };
    let short = bounded("dup & (f<-1; dup)*; f=0", "3");
    check(&short).unwrap();
    for (text, value) in
        [("dup*", "3"), ("(dup + drop)*", "2"), ("dup* + skip", "2"), ("(dup*)^(1)", "3")]
    {
        assert_rejected(&bounded(text, value), "longer history");
    }
    // An approximant is not cut.
    let approximant =
        [("/statement/program", json!(program("dup*"))), ("/statement/rows/0/n", json!(2))];
    assert_rejected(&forged(&short, &approximant), "another expected value");
}

#[test]
fn each_query_has_the_value_of_its_definition() {
    // The output is {[f=1], [f=2]::[f=1], [f=2]::[f=2]::[f=1]}.
    const THREE: &str = "f<-1; (dup; f<-2)^(2)";
    let crossings = Weight::Crossings(program("f=1"), program("skip"));
    for (query, value) in [
        (LENGTH, "6"),
        (Query::Sum(Weight::PathLength), "5"),
        (Query::Sum(crossings), "2"),
        (Query::Average(Weight::Matches(program("f=2"))), "2/3"),
        (Query::Exists(program("f=2")), "1"),
        (Query::Forall(program("f=2")), "0"),
        (Query::Forall(program("f=1 & f=2")), "1"),
    ] {
        check(&limits(THREE, &[query], None, &[value])).unwrap();
    }
    for (sign, values) in [
        (Sign::Equal, ["0", "1", "0"]),
        (Sign::Unequal, ["1", "0", "1"]),
        (Sign::Less, ["0", "0", "1"]),
        (Sign::AtMost, ["0", "1", "1"]),
        (Sign::Greater, ["1", "0", "0"]),
        (Sign::AtLeast, ["1", "1", "0"]),
    ] {
        check(&limits(THREE, &[2, 3, 4].map(|size| is(SIZE, sign, size)), None, &values)).unwrap();
    }
}

#[test]
fn a_walk_with_inner_loops_is_certified_in_each_approximant_and_in_the_limit() {
    // A round retries until it has a way on, which it finds with chance 2/3, and then ends the walk
    // with chance 1/2. So k rounds have the chance 3⁻ᵏ, and give k + 1 packets.
    let p = program(
        "while f=0 do (dup; (while g=0 do choose { 1/2: g<-1, 1/4: drop, 1/4: skip }); g<-0; (f<-1 + skip))",
    );
    let (a, mut table) = (HistorySet::initial(), Expectations::new(p.clone(), vec![LENGTH, SIZE]));
    for n in [1, 3] {
        let mu = quick().reference(&p, &a, Semantics::approximant(n)).unwrap();
        table.push(Dist::dirac(a.clone()), Some(n), values(&table, &mu).unwrap());
    }
    table.push(Dist::dirac(a), None, ["5/4", "1/2"].map(|x| Amount::Finite(number(x))).into());
    let valid = json!(quick().certify_expectations(&table).unwrap());
    let change = |pointer, value| forged(&valid, &[(pointer, value)]);
    assert_rejected(&change("/proof/nested/loops", json!([])), "no chain");
    assert_rejected(
        &change("/proof", json!({"walk": valid["proof"]["nested"]["states"]})),
        "one star",
    );
    for row in ["/statement/rows/1/values/0", "/statement/rows/2/values/0"] {
        assert_rejected(&change(row, json!("1")), "another expected value");
    }
    assert_rejected(&change("/statement/program", json!(program("(dup; dup*)*"))), "one star");
}
