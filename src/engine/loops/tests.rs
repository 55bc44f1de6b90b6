//! The monitor and the search, against the histories that the kernel's evaluator outputs.

use std::collections::BTreeSet;

use super::*;
use crate::Limits;
use crate::arbitrary::{Gen, Shape, below};
use crate::kernel::Kind;
use crate::parse;
use crate::property::{Case, assert_holds};

fn engine() -> Engine {
    let mut limits = Limits::default();
    limits.work = 2_000_000;
    Engine::new(limits)
}

fn switch() -> Field {
    Field::new("f").unwrap()
}

fn has_revisit(history: &History) -> bool {
    let route = route(history, &switch());
    route.iter().collect::<BTreeSet<_>>().len() < route.len()
}

/// Programs that often record and move.
fn restless(g: &mut Gen) -> Program {
    let shape = Shape { extended: true, ..Shape::default() };
    let part = |g: &mut Gen| {
        let size = 1 + below(g, 5);
        let hop = Program::seq([Program::dup(), Program::set(switch(), below(g, 3) as u64)]);
        let parts = [shape.program(g, size), hop];
        match below(g, 5) {
            0 => Program::par(parts),
            1 => Program::seq(parts).star(),
            2 => Program::seq(parts),
            _ => Program::choice(
                crate::kernel::Prob::ratio(1, 3),
                parts[0].clone(),
                parts[1].clone(),
            ),
        }
    };
    Program::seq((0..2 + below(g, 2)).map(|_| part(g)).collect::<Vec<_>>())
}

/// `p`, in which a packet that would be dropped is frozen instead. Every history that arises in `p`
/// is then the start of an output, and no other history revisits a switch.
fn lossless(p: &Program) -> Program {
    let frozen = |value| Program::test(Field::new("frozen").unwrap(), value);
    let freeze = Program::set(Field::new("frozen").unwrap(), 1);
    let unless_frozen = |q| Program::if_then_else(frozen(1), Program::skip(), q).unwrap();
    match p.kind() {
        _ if p.is_predicate() => Program::if_then_else(p.clone(), Program::skip(), freeze).unwrap(),
        Kind::Par(ps) => Program::par(ps.iter().map(lossless)),
        Kind::Seq(ps) => Program::seq(ps.iter().map(lossless)),
        Kind::Choice(bs) => {
            Program::choose(bs.iter().map(|(r, q)| (r.clone(), lossless(q)))).unwrap()
        }
        Kind::Star(q) => lossless(q).star(),
        Kind::Unroll(q, n) => lossless(q).unroll(*n),
        _ => unless_frozen(p.clone()),
    }
}

fn fate(p: &Program, packet: &Packet, approximants: Option<u32>) -> Result<Fate> {
    let query = LoopQuery { switch: switch(), wildcards: Vec::new(), approximants };
    let mentioning =
        Program::seq([p.clone(), Program::par([Program::skip(), Program::test(switch(), 0)])]);
    Ok(engine().loops(&mentioning, std::slice::from_ref(packet), &query)?.remove(0))
}

#[test]
fn each_approximant_is_the_kernels_mass_on_histories_that_revisit() {
    let generate = |g: &mut Gen| (restless(g), Shape::default().packet(g));
    assert_holds(100, 20, generate, |(p, packet)| {
        let found = fate(p, packet, Some(2))?.revisits;
        found.limit?;
        // The head of a frozen packet was never recorded, so it is no part of a history of `p`.
        let revisits = |h: &History| match h.head().get(&Field::new("frozen").unwrap()) {
            Value::Nat(0) => has_revisit(h),
            _ => History::new(h.iter().skip(1).cloned()).is_some_and(|tail| has_revisit(&tail)),
        };
        let mass = |n| {
            let semantics = Semantics { n: Some(n), max_len: None };
            let mu = engine().reference(&lossless(p), &alone(packet), semantics)?;
            Ok(mu.mass(|a| a.iter().any(revisits)))
        };
        let expected = (0..=2).map(mass).collect::<Result<Vec<_>>>()?;
        let telling = !expected[2].is_zero() && expected[2] != Rational::one();
        Ok(Case::same(found.approximants, expected, telling))
    });
}

#[test]
fn there_is_a_witness_exactly_if_the_probability_is_positive_and_it_can_arise() {
    let generate = |g: &mut Gen| (restless(g), Shape::default().packet(g));
    assert_holds(100, 26, generate, |(p, packet)| {
        let witness = fate(p, packet, None)?.revisits.witness;
        let watched = monitor::watch(p, std::slice::from_ref(packet), &switch());
        let flags = engine().eval(&watched, &alone(packet), Semantics::LIMIT)?;
        let possible = flags.support().any(|a| !a.is_empty());
        let Some(witness) = witness else { return Ok(Case::same(possible, false, false)) };
        // No output need be so short, so look among the histories of a program that freezes at will.
        let stop = Program::set(Field::new("frozen").unwrap(), 1);
        let text = lossless(p).to_string().replace("dup", &format!("(dup; (skip & {stop}))"));
        let semantics = Semantics { n: None, max_len: Some(witness.len() + 1) };
        let mu = engine().eval(&parse(&text)?, &alone(packet), semantics)?;
        let starts_so = |h: &History| h.iter().rev().take(witness.len()).eq(witness.iter().rev());
        let arises = mu.support().any(|a| a.iter().any(starts_so));
        Ok(Case::same([possible, arises, has_revisit(&witness)], [true; 3], true))
    });
}

#[test]
fn a_wildcard_gives_what_each_of_its_packets_gives_alone() {
    assert_holds(40, 8, restless, |p| {
        let p = &Program::seq([p.clone(), parse("f!=2")?]);
        let query =
            LoopQuery { switch: switch(), wildcards: vec![switch()], approximants: Some(1) };
        let figures = |fate: Fate| -> Result<_> {
            Ok((fate.revisits.limit?, fate.revisits.approximants, fate.undelivered?))
        };
        let (mut together, mut apart) = (Vec::new(), Vec::new());
        for found in engine().loops(p, &[Packet::default()], &query)? {
            // Any unmentioned value behaves like the one that stands for them.
            let unmentioned = found.packet.with(&switch(), &Value::Nat(77));
            let packet = if found.others.is_empty() { found.packet.clone() } else { unmentioned };
            apart.push(figures(fate(p, &packet, Some(1))?)?);
            together.push(figures(found)?);
        }
        let telling = together.iter().any(|figures| *figures != together[0]);
        Ok(Case::same(together, apart, telling))
    });
}

#[test]
fn a_packet_that_circles_for_ever_is_found_though_nothing_is_output() {
    let p = parse("(f<-1 +[1/4] f<-3); while f!=3 do (dup; if f=1 then f<-2 else f<-1)").unwrap();
    let Fate { revisits, undelivered, .. } = fate(&p, &Packet::default(), Some(3)).unwrap();
    assert_eq!(revisits.witness.unwrap().to_string(), "[f=1]::[f=2]::[f=1]");
    assert_eq!(format!("{:?}", revisits.approximants), "[0, 0, 0, 1/4]");
    assert_eq!((revisits.limit, undelivered), ("1/4".parse(), "1/4".parse()));
}
