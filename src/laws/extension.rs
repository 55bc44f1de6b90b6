//! Tests whether the paper's results cover a Markov kernel or a query that the language lacks.
//!
//! They need Scott continuity. Its finite content is monotonicity: a monotone map on finite sets
//! has exactly one continuous extension to all sets.

use quickcheck::Gen;

use super::confirm::{approximant, below, budget, histories};
use super::draw::{mask, select, up_to};
use super::law::Heading;
use super::related::{Nested, Rising, nested_from, rising_on};
use super::trial::{Checked, Plan, Trial, at_most, ensure, forall};
use super::{LawKind, Report, Settings};
use crate::arbitrary::Shape;
use crate::engine::Query;
use crate::kernel::{Dist, HistorySet, Monad, Rational, Result};

/// A map from finite sets of histories to finite distributions on them, such as a new primitive.
/// Any closure from `&HistorySet` to `Dist` is one.
pub trait MarkovKernel {
    /// P(a, −). An error of a limit skips the case; any other fails the test.
    fn apply(&self, input: &HistorySet) -> Result<Dist>;

    /// The fields and values of the inputs to test it on.
    fn shape(&self) -> Shape {
        Shape::default()
    }
}

impl<F: Fn(&HistorySet) -> Dist> MarkovKernel for F {
    fn apply(&self, input: &HistorySet) -> Result<Dist> {
        Ok(self(input))
    }
}

/// A query: a number for each finite set of histories. Any closure from `&HistorySet` to
/// `Rational` is one, and so is a [`Query`].
pub trait RandomVariable {
    /// Q(a).
    fn value(&self, set: &HistorySet) -> Rational;

    /// The fields and values of the sets to test it on.
    fn shape(&self) -> Shape {
        Shape::default()
    }
}

impl<F: Fn(&HistorySet) -> Rational> RandomVariable for F {
    fn value(&self, set: &HistorySet) -> Rational {
        self(set)
    }
}

impl RandomVariable for Query {
    fn value(&self, set: &HistorySet) -> Rational {
        self.of(set)
    }

    /// The fields and values that the query mentions, if any.
    fn shape(&self) -> Shape {
        use crate::engine::Weight::{Crossings, Matches};
        let mut mentioned = crate::prove::Mentioned::default();
        match self {
            Self::Sum(Matches(t)) | Self::Average(Matches(t)) => mentioned.add_program(t),
            Self::Sum(Crossings(t, u)) | Self::Average(Crossings(t, u)) => {
                [t, u].into_iter().for_each(|t| mentioned.add_program(t));
            }
            Self::Contains(b) => {
                b.iter().flat_map(|h| h.iter()).for_each(|pk| mentioned.add_packet(pk))
            }
            _ => {}
        }
        mentioned.shape()
    }
}

/// The generators of one shape.
struct Inputs(Shape);

impl Inputs {
    fn set(&self) -> impl Fn(&mut Gen) -> HistorySet {
        |g| self.0.set(g)
    }

    fn nested(&self) -> impl Fn(&mut Gen) -> Nested {
        |g| nested_from(g, self.set())
    }

    fn rising(&self) -> impl Fn(&mut Gen) -> Rising {
        |g| {
            let universe = (0..5).map(|_| self.0.history(g)).collect();
            rising_on(g, &universe)
        }
    }
}

fn report(
    settings: Settings,
    (name, results): (&'static str, &'static [&'static str]),
    statement: &'static str,
    test: &dyn Fn(Plan) -> Trial,
) -> Report {
    Heading { name, kind: LawKind::Law, results, statement }.judge(settings, test)
}

/// Requires P(a) ⊑ P(b).
pub(super) fn kernel_rises(
    kernel: &impl MarkovKernel,
    a: &HistorySet,
    b: &HistorySet,
) -> Checked<bool> {
    below(&kernel.apply(a)?, &kernel.apply(b)?)
}

/// Requires Q(a) ≤ Q(b).
pub(super) fn query_rises(
    query: &impl RandomVariable,
    a: &HistorySet,
    b: &HistorySet,
) -> Checked<bool> {
    expectation_rises(query, &[a, b].map(|set| Dist::dirac(set.clone())))
}

/// Requires the expectations under `measures` never to fall, and says whether they rise.
pub(super) fn expectation_rises(query: &impl RandomVariable, measures: &[Dist]) -> Checked<bool> {
    let values: Vec<_> = measures.iter().map(|mu| mu.expect(|a| query.value(a))).collect();
    for pair in values.windows(2) {
        let [before, after] = [&pair[0], &pair[1]];
        ensure(before <= after, format_args!("the value falls from {before} to {after}"))?;
    }
    Ok(values.first() != values.last())
}

/// P⁽ⁿ⁾(a).
fn unrolled(kernel: &impl MarkovKernel, n: u32, a: &HistorySet) -> Result<Dist> {
    match n.checked_sub(1) {
        None => Ok(Dist::dirac(a.clone())),
        Some(n) => {
            let rest = kernel.apply(a)?.then(&budget(), |b| unrolled(kernel, n, b))?;
            Ok(rest.map(|b| a.union(b)))
        }
    }
}

/// Tests what the paper needs of a kernel, and three consequences. If the first report does not
/// hold, the others show what breaks. A [vacuous](super::Outcome::Vacuous) report means that the
/// output hardly depended on the inputs, and calls for another [`MarkovKernel::shape`].
///
/// ```
/// use probnetkat::laws::{RateLimiter, Settings, test_kernel};
///
/// let reports = test_kernel(&RateLimiter(1), Settings::default());
/// assert!(!reports[0].holds);
/// println!("{}", reports[0]); // two inputs a ⊆ b, and an open set that is less likely on b
/// ```
pub fn test_kernel(kernel: &impl MarkovKernel, settings: Settings) -> Vec<Report> {
    let inputs = Inputs(kernel.shape());
    let after = |mu: &Dist| mu.then(&budget(), |a| kernel.apply(a));
    vec![
        report(
            settings,
            ("kernel-monotone", &["cor:continuouskernels"]),
            "a ⊆ b ⇒ P(a) ⊑ P(b)",
            &forall!((inputs.nested()), |[a, b]| kernel_rises(kernel, &a, &b)),
        ),
        report(
            settings,
            ("kernel-preserves-order", &["lem:seqcomp-continuous"]),
            "μ ⊑ ν ⇒ μ >>= P ⊑ ν >>= P",
            &forall!((inputs.rising()), |[mu, _, nu]| below(&after(&mu)?, &after(&nu)?)),
        ),
        report(
            settings,
            ("kernel-above-its-filters", &["thm:kernelDCPO"]),
            "b;P;d ⊑ P",
            &forall!((inputs.nested(), mask), |[b, a], dropped| {
                let part = kernel.apply(&b)?;
                let d = histories(&part).difference(&select(&histories(&part), dropped));
                below(&part.restrict(&d), &kernel.apply(&a)?)
            }),
        ),
        report(
            settings,
            ("kernel-iterates", &["lem:star-preserves"]),
            "a ⊆ b ⇒ P⁽ⁿ⁾(a) ⊑ P⁽ⁿ⁾(b)",
            &forall!((inputs.nested(), up_to(2)), |[a, b], n| {
                Ok(below(&unrolled(kernel, n, &a)?, &unrolled(kernel, n, &b)?)? && n > 0)
            }),
        ),
    ]
}

/// Tests what the paper needs of a query, and two consequences. As for [`test_kernel`], a vacuous
/// report calls for another [`RandomVariable::shape`].
///
/// ```
/// use probnetkat::laws::{Settings, test_query};
/// use probnetkat::{HistorySet, Rational};
///
/// let longest = |a: &HistorySet| -> Rational {
///     a.iter().map(|h| h.len() as u64).max().unwrap_or(0).into()
/// };
/// assert!(test_query(&longest, Settings::default()).iter().all(|report| report.holds));
/// ```
pub fn test_query(query: &impl RandomVariable, settings: Settings) -> Vec<Report> {
    let inputs = Inputs(query.shape());
    let body = |g: &mut Gen| Shape { star: false, ..inputs.0.clone() }.program(g, 5);
    vec![
        report(
            settings,
            ("query-monotone", &["thm:expectation-approx"]),
            "a ⊆ b ⇒ 0 ≤ Q(a) ≤ Q(b)",
            &forall!((inputs.nested()), |[a, b]| {
                at_most(Rational::zero(), query.value(&a))?;
                query_rises(query, &a, &b)
            }),
        ),
        report(
            settings,
            ("query-preserves-order", &["thm:int-continuous"]),
            "μ ⊑ ν ⇒ E_μ[Q] ≤ E_ν[Q]",
            &forall!((inputs.rising()), |[mu, _, nu]| expectation_rises(query, &[mu, nu])),
        ),
        report(
            settings,
            ("query-approximants-rise", &["thm:expectation-approx"]),
            "E[Q] never falls along the approximants of p*",
            &forall!((body, inputs.set()), |p, a| {
                let star = p.star();
                let approximants = (0..4).map(|n| approximant(&star, n, &a));
                expectation_rises(query, &approximants.collect::<Result<Vec<_>>>()?)
            }),
        ),
    ]
}
