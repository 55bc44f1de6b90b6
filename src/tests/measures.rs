//! The kernel's operations on measures, and the engine's transform.

use super::*;
use crate::ErrorKind;
use crate::arbitrary::Arbitrary;
use crate::kernel::{Basis, Matrix, Prob, Violation, filtered, moebius, zeta};
use crate::property::{Case, assert_holds};

fn numbers(text: &str) -> Vec<Rational> {
    text.split(' ').map(number).collect()
}

fn basis(size: usize) -> Result<Basis> {
    Basis::new((1..=size).flat_map(|i| set(&format!("f={i}")).iter().next().cloned()))
}

#[test]
fn the_operations_give_the_values_of_their_definitions() {
    let (mu, nu) = (dist("1/3: {[f=1]}, 2/3: {[f=1], [f=2]}"), dist("1/2: {}, 1/2: {[f=2]}"));
    assert_eq!(mu.par(&nu), dist("1/6: {[f=1]}, 5/6: {[f=1], [f=2]}"));
    assert_eq!(
        mu.convex(&Prob::ratio(3, 4), &nu),
        dist("1/4: {[f=1]}, 1/2: {[f=1], [f=2]}, 1/8: {}, 1/8: {[f=2]}")
    );
    assert_eq!(mu.convex(&Prob::ratio(1, 1), &nu), mu);
    assert_eq!(mu.expect(|a| (a.len() as u64).into()), number("5/3"));
    assert_eq!(mu.restrict(&set("f=2")), dist("1/3: {}, 2/3: {[f=2]}"));
    assert_eq!((mu.weight(&set("f=1")), mu.weight(&set("f=2"))), (number("1/3"), number("0")));
    let (b, d) = (set("[f=1], [f=3]"), set("[f=2], [f=3], [f=4]"));
    let kernel = filtered(&b, |a| nu.par(&Dist::dirac(a.clone())), &d);
    assert_eq!(kernel(&set("[f=1], [f=3], [f=4]")), dist("1/2: {[f=3]}, 1/2: {[f=2], [f=3]}"));
    assert_ne!(mu, nu);
}

#[test]
fn the_cantor_distance_is_set_by_the_shortest_difference() {
    let (a, b) = (set("[f=1], []::[]::[]"), set("[f=1], []::[]"));
    assert_eq!([a.distance(&b), b.distance(&a), a.distance(&a)], ["1/4", "1/4", "0"].map(number));
}

#[test]
fn e_has_the_papers_entries() {
    let rows = |m: &Matrix| {
        (0..m.size())
            .flat_map(|i| (0..m.size()).map(move |j| m.get(i, j).clone()))
            .collect::<Vec<_>>()
    };
    assert_eq!(rows(&Matrix::e(2)), numbers("1 1 1 1 0 1 0 1 0 0 1 1 0 0 0 1"));
    assert_eq!(rows(&Matrix::e_inverse(2)), numbers("1 -1 -1 1 0 1 0 -1 0 0 1 -1 0 0 0 1"));
    assert_eq!(Matrix::e(2).kronecker(&Matrix::e(1)), Matrix::e(3));
    assert_eq!(Matrix::e_inverse(1).kronecker(&Matrix::e_inverse(3)), Matrix::e_inverse(4));
    assert_eq!(
        Matrix::e(3).times(&Matrix::e_inverse(3)),
        Matrix::from_fn(8, |i, j| u64::from(i == j).into())
    );
}

#[test]
fn the_fast_transform_is_the_definition_and_the_matrix() {
    assert_holds(
        200,
        100,
        |g| (Dist::arbitrary(g), HistorySet::arbitrary(g)),
        |(mu, more)| {
            let b = mu.support().fold(more.clone(), |b, a| b.union(a));
            let basis = Basis::new(b.iter().take(4).cloned())?;
            let (x, y, k) = (basis.scott(mu), basis.cantor(mu), basis.histories().len());
            let fast = Engine::default().transform(mu, &basis)?;
            let (mut up, mut down) = (y.clone(), x.clone());
            zeta(&mut up);
            moebius(&mut down);
            assert_eq!(basis.extend(&x), Ok(mu.restrict(&basis.set())));
            let found = [
                fast.scott,
                up,
                Matrix::e(k).apply(&y),
                fast.cantor,
                down,
                Matrix::e_inverse(k).apply(&x),
            ];
            Ok(Case::same(found.each_ref(), [&x, &x, &x, &y, &y, &y], mu.len() > 1 && k > 1))
        },
    );
}

#[test]
fn the_extension_theorem_names_the_violated_condition() {
    let extend = |values| basis(2).unwrap().extend(&numbers(values));
    assert_eq!(extend("1 1/2 1/3 1/3"), Ok(dist("1/2: {}, 1/6: {[f=1]}, 1/3: {[f=1], [f=2]}")));
    assert_eq!(
        extend("1 1/2 1/3 1/2"),
        Err(Violation::Negative { a: set("f=2"), sum: number("-1/6") })
    );
    assert_eq!(extend("1/2 0 0 0"), Err(Violation::Total(number("1/2"))));
    assert_eq!(extend("1 1"), Err(Violation::Shape));
}

#[test]
fn a_measure_and_its_matrices_determine_each_other() {
    let (basis, mu) = (basis(2).unwrap(), dist("1/2: {}, 1/6: {[f=1]}, 1/3: {[f=1], [f=2]}"));
    let (m, n) = basis.matrices(&mu);
    assert_eq!(n, Matrix::e_inverse(2).times(&m).times(&Matrix::e(2)));
    assert_eq!(basis.measure(&m, &n), Ok(mu));
    assert_eq!(basis.measure(&m, &m), Err(Violation::Shape));
    let zero = Matrix::from_fn(4, |_, _| Rational::zero());
    assert_eq!(basis.measure(&zero, &zero), Err(Violation::Total(Rational::zero())));
}

#[test]
fn a_basis_is_short_and_has_no_repeats() {
    assert_eq!(basis(Basis::MAX).unwrap().histories().len(), Basis::MAX);
    assert_eq!(basis(Basis::MAX + 1).unwrap_err().kind(), ErrorKind::Limit("basis"));
    let h = basis(1).unwrap().histories()[0].clone();
    assert_eq!(Basis::new([h.clone(), h]).unwrap_err().kind(), ErrorKind::Input);
    let refused = Engine::default().transform(&dist("1: {}"), &basis(21).unwrap());
    assert_eq!(refused.unwrap_err().kind(), ErrorKind::Limit("basis"));
}
