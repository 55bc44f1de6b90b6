//! The max-flow decision of the Scott order against its definition.

use super::*;
use crate::engine::Order;
use crate::kernel::{Basis, OpenSet};
use crate::property::{Case, assert_holds};

/// The 168 up-closed families of subsets of a four-element set, as bit masks over the 16 subsets.
fn up_sets() -> Vec<u32> {
    let closed = |family: &u32| {
        (0..16).all(|a| family >> a & 1 == 0 || (0..4).all(|i| family >> (a | 1 << i) & 1 == 1))
    };
    (0..1 << 16).filter(closed).collect()
}

#[test]
fn the_order_is_domination_on_every_up_set() {
    let universe = set("[f=1], [f=2], [g=1], [g=2]");
    let basis = Basis::new(universe.iter().cloned()).unwrap();
    let (families, shape) = (up_sets(), Shape::default());
    assert_eq!(families.len(), 168);
    let pair = |g: &mut Gen| {
        let [mu, noise, other] = [(); 3].map(|()| shape.dist_on(g, &universe));
        let nu = if below(g, 2) == 0 { mu.par(&noise) } else { other.par(&noise) };
        (mu, nu)
    };
    let mut verdicts = [0, 0];
    assert_holds(140, 70, pair, |(mu, nu)| {
        let (mu, nu) = (mu.restrict(&universe), nu.restrict(&universe));
        let atoms = [&mu, &nu].map(|side| basis.cantor(side));
        let mass = |side: usize, family: u32| {
            (0..16)
                .filter(|a| family >> a & 1 == 1)
                .map(|a| atoms[side][a].clone())
                .sum::<Rational>()
        };
        let order = Engine::default().order(&mu, &nu)?;
        Engine::default().check(&order.certificate(&mu, &nu))?;
        verdicts[usize::from(order.holds())] += 1;
        Ok(Case::same(
            order.holds(),
            families.iter().all(|&f| mass(0, f) <= mass(1, f)),
            mu.len() > 1 && mu != nu,
        ))
    });
    assert!(verdicts.iter().all(|count| *count >= 20), "{verdicts:?}");
}

#[test]
fn the_kernel_accepts_the_flow_on_hundreds_of_outcomes() {
    let universe = set(&(1..=11).map(|i| format!("[f={i}]")).collect::<String>());
    let pair = |g: &mut Gen| {
        let mut sets = |odds| -> Vec<_> {
            (0..150).map(|_| universe.filter(|_| below(g, 100) < odds)).collect()
        };
        (sets(39), sets(61))
    };
    let uniform = |sets: &Vec<HistorySet>| {
        Dist::new(sets.iter().map(|a| (a.clone(), Rational::new(1, sets.len()))))
    };
    let mut verdicts = [0, 0];
    assert_holds(16, 16, pair, |(lower, upper)| {
        let (Ok(mu), Ok(nu)) = (uniform(lower), uniform(upper)) else { return Ok(Case::Trivial) };
        let order = Engine::default().order(&mu, &nu)?;
        verdicts[usize::from(order.holds())] += 1;
        Engine::default().check(&order.certificate(&mu, &nu)).map(|_| Case::Holds)
    });
    assert!(verdicts.iter().all(|count| *count >= 2), "{verdicts:?}");
}

#[test]
fn basic_opens_do_not_decide_the_order() {
    let (mu, nu) = (dist("1/2: {[f=1]}, 1/2: {[f=2]}"), dist("1/2: {[f=1], [f=2]}, 1/2: {[f=3]}"));
    assert!(mu.support().all(|a| mu.scott(a) <= nu.scott(a)));
    assert_eq!(
        Engine::default().order(&mu, &nu),
        Ok(Order::Fails(OpenSet(vec![set("f=1"), set("f=2")])))
    );
}
