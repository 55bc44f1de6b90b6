//! The comparison of programs against their behaviour on other inputs.

use super::*;
use crate::arbitrary::{Arbitrary, pick};
use crate::kernel::{Budget, Field, Relation, Scope, Value, deciding_inputs};
use crate::property::{Case, assert_holds};

fn related(g: &mut Gen) -> (Program, Program) {
    let shape = Shape { values: (0..2).map(Value::Nat).collect(), ..Shape::default() };
    let [p, q, r] = [4, 3, 3].map(|size| shape.program(g, size));
    let seq = |p: &Program, q: &Program| Program::seq([p.clone(), q.clone()]);
    match below(g, 5) {
        0 => (p, q),
        1 => (p.clone(), Program::par([p, q])),
        2 => (p.clone().star(), Program::par([Program::skip(), seq(&p, &p.clone().star())])),
        3 => (
            seq(&p, &Program::par([q.clone(), r.clone()])),
            Program::par([seq(&p, &q), seq(&p, &r)]),
        ),
        _ => (seq(&p, &q), seq(&q, &p)),
    }
}

#[test]
fn a_relation_holds_on_random_inputs_and_a_witness_is_minimal() {
    // Inputs have values and a field that the programs do not mention.
    let mut inputs = Shape { values: (0..5).map(Value::Nat).collect(), ..Shape::default() };
    inputs.fields.push(Field::new("h").unwrap());
    let case = |g: &mut Gen| {
        (
            related(g),
            vec![inputs.set(g), inputs.set(g), inputs.set(g)],
            bool::arbitrary(g),
            pick(g, &[1u8, 2]),
        )
    };
    let mut seen = Vec::new();
    assert_holds(90, 54, case, |((p, q), inputs, per_packet, max_len)| {
        let engine = quick();
        let found = engine.compare(
            p,
            q,
            Scope { per_packet: *per_packet, max_len: Some((*max_len).into()) },
        )?;
        Engine::default().check(&engine.certify_comparison(&found)?)?;
        seen.push(found.relation);
        for (lower, upper, witness) in [(p, q, &found.not_below), (q, p, &found.not_above)] {
            let holds = |a: &HistorySet, max_len| {
                let run = |p| engine.eval(p, a, Semantics { n: None, max_len });
                engine.order(&run(lower)?, &run(upper)?).map(|order| order.holds())
            };
            let (max_len, longer) = (found.scope.max_len, found.scope.max_len.map(|max| max + 1));
            let expectations: Vec<_> = match witness {
                Some(w) => {
                    let smaller =
                        w.input.iter().map(|h| (w.input.filter(|other| other != h), longer, true));
                    smaller.chain([(w.input.clone(), longer, false)]).collect()
                }
                None => inputs
                    .iter()
                    .filter(|a| !per_packet || a.len() == 1)
                    .map(|a| (a.clone(), max_len, true))
                    .collect(),
            };
            for (a, max_len, expected) in expectations {
                if holds(&a, max_len)? != expected {
                    return Ok(Case::Fails(format!("{found:?} is wrong on {a}")));
                }
            }
        }
        Ok(Case::Holds)
    });
    for relation in [Relation::Equal, Relation::Below, Relation::Above, Relation::Incomparable] {
        assert!(seen.iter().filter(|r| **r == relation).count() >= 3, "{relation:?} is rare");
    }
}

fn compare(p: &str, q: &str, scope: Scope) -> (Relation, bool) {
    let engine = Engine::default();
    let found = engine.compare(&program(p), &program(q), scope).unwrap();
    engine.check(&engine.certify_comparison(&found).unwrap()).unwrap();
    (found.relation, found.is_exact())
}

#[test]
fn single_packets_do_not_see_whether_a_coin_is_shared() {
    let (shared, separate) = ("g<-1 + g<-2", "f=0; (g<-1 + g<-2) & f!=0; (g<-1 + g<-2)");
    assert_eq!(
        compare(shared, separate, Scope { per_packet: true, max_len: None }),
        (Relation::Equal, true)
    );
    assert_eq!(compare(shared, separate, Scope::default()), (Relation::Incomparable, true));
}

#[test]
fn plain_packet_sets_do_not_see_the_joint_law() {
    let map = |a, b| format!("(f=1; f<-{a} & f=2; f<-{b})");
    let mix = |maps: [String; 3]| format!("choose {{ 1/3: {} }}", maps.join(", 1/3: "));
    let (left, right) =
        (mix([map(1, 2), map(2, 3), map(3, 1)]), mix([map(2, 1), map(3, 2), map(1, 3)]));
    let found =
        Engine::default().compare(&program(&left), &program(&right), Scope::default()).unwrap();
    assert_eq!(found.not_below.unwrap().input, set("[f=1]::[f=1], [f=2]::[f=2]"));
}

#[test]
fn a_value_that_no_program_mentions_is_tried() {
    assert_eq!(compare("f=0 & f=1", "skip", Scope::default()), (Relation::Below, true));
}

#[test]
fn too_many_packets_are_refused_before_they_are_built() {
    // Three values and a fresh one for `f`, one and a fresh one for `g`.
    let p = program("f=1 & f=2 & f=3 & g=1");
    let inputs = |most| deciding_inputs([&p, &p], Scope::default(), &Budget::new(0, most, most));
    assert_eq!(inputs(8).unwrap()[0].len(), 8);
    assert!(inputs(7).is_err());
}

#[test]
fn a_bounded_comparison_says_so_and_sees_exactly_its_length() {
    let up_to = |max| Scope { per_packet: false, max_len: Some(max) };
    assert_eq!(compare("dup*", "dup^(2)", up_to(3)), (Relation::Equal, false));
    assert_eq!(compare("dup*", "dup^(2)", up_to(4)), (Relation::Above, false));
    assert_eq!(
        compare("dup*", "(dup; dup)*; (skip & dup)", Scope::default()),
        (Relation::Equal, true)
    );
    assert_eq!(compare("dup; dup", "dup; dup; f=1", up_to(1)), (Relation::Above, true));
    assert_eq!(
        compare("(f=0; dup; f<-1)*", "skip & f=0; dup; f<-1", Scope::default()),
        (Relation::Equal, true)
    );
}
