//! Rules that follow from the kernel's, each in a fixed number of steps.

use crate::kernel::{Deduction, Error, Field, Replacement, Result, Rule, Shape, Sort, Step};
use crate::kernel::{Substitution, Term, Variable};

/// From `a <= b`, `b <= c`, … derives that the first is below the last.
pub fn chain(d: &mut Deduction, steps: &[Step]) -> Result<Step> {
    let (first, rest) = steps.split_first().ok_or_else(|| Error::input("a chain needs a step"))?;
    rest.iter().try_fold(*first, |so_far, next| d.apply(Rule::Transitive(so_far, *next)))
}

/// Puts the steps under an operator other than `!`.
pub fn monotone(d: &mut Deduction, shape: Shape<Step>) -> Result<Step> {
    d.apply(Rule::Monotone(shape))
}

/// From `e & p;x <= x` derives `p*;e <= x`, if `e` has no choice.
pub fn left_induction(d: &mut Deduction, step: Step) -> Result<Step> {
    let [e, p, x] = &invariant(d, step)?;
    let commutes = law(d, [p], |[p]| (seq(&Term::skip(), p), seq(p, &Term::skip())))?;
    let padded = law(d, [e, &seq(p, x)], |[e, y]| (par(&seq(&Term::skip(), e), y), par(e, y)))?;
    let closed = chain(d, &[padded, step])?;
    let bound = d.apply(Rule::Induction(commutes, closed))?;
    let start = law(d, [&seq(&p.clone().star(), e)], |[y]| (y.clone(), seq(&Term::skip(), y)))?;
    chain(d, &[start, bound])
}

/// From `skip & p;x <= x` derives `p* <= x`.
pub fn star_least(d: &mut Deduction, step: Step) -> Result<Step> {
    let [_, p, _] = invariant(d, step)?;
    let bound = left_induction(d, step)?;
    let start = law(d, [&p.star()], |[y]| (y.clone(), seq(y, &Term::skip())))?;
    chain(d, &[start, bound])
}

/// From `e & x;p <= x` derives `e;p* <= x`, if `x` has no choice.
pub fn right_induction(d: &mut Deduction, step: Step) -> Result<Step> {
    let ([e, x, p], skip) = (&invariant(d, step)?, &Term::skip());
    let round = law(d, [e, &seq(x, p)], |[e, y]| (y.clone(), par(e, y)))?;
    let padded = law(d, [x], |[x]| (x.clone(), seq(skip, x)))?;
    let commutes = chain(d, &[round, step, padded])?;
    let closed = law(d, [x], |[x]| (par(&seq(x, skip), &seq(skip, x)), x.clone()))?;
    let bound = d.apply(Rule::Induction(commutes, closed))?;
    let base = law(d, [e, &seq(x, p)], |[e, y]| (e.clone(), par(e, y)))?;
    let base = chain(d, &[base, step])?;
    let rest = law(d, [&p.clone().star()], |[y]| (y.clone(), seq(y, skip)))?;
    let start = monotone(d, Shape::Seq(base, rest))?;
    chain(d, &[start, bound])
}

/// From `e;p <= q;e` derives `e;p* <= q*;e`, if `e` has no choice.
pub fn simulation(d: &mut Deduction, step: Step) -> Result<Step> {
    let (sequent, skip) = (d.sequent(step)?.clone(), &Term::skip());
    let (Shape::Seq(e, p), Shape::Seq(q, _)) = (sequent.left.shape(), sequent.right.shape()) else {
        return Err(Error::rejected("a simulation needs `d;p <= q;d`"));
    };
    let star = q.clone().star();
    let gathered = law(d, [e, q, &star], |[e, q, y]| {
        (par(&seq(e, skip), &seq(q, &seq(y, e))), seq(&par(skip, &seq(q, y)), e))
    })?;
    let folded = Shape::Seq(d.apply(Rule::Fold(star))?, d.apply(Rule::Reflexive(e.clone()))?);
    let folded = monotone(d, folded)?;
    let closed = chain(d, &[gathered, folded])?;
    let bound = d.apply(Rule::Induction(step, closed))?;
    let start = law(d, [e, &p.clone().star()], |[e, y]| (seq(e, y), seq(e, &seq(y, skip))))?;
    chain(d, &[start, bound])
}

/// From `t <= u` derives `!u <= !t`, for predicates.
pub fn negation(d: &mut Deduction, step: Step) -> Result<Step> {
    let sequent = d.sequent(step)?.clone();
    let (t, u) = (&sequent.left, &sequent.right);
    let (not_t, not_u) = (t.clone().negate()?, u.clone().negate()?);
    let split = d.apply(Rule::Kleene(not_u.clone(), par(&seq(&not_u, t), &not_t)))?;
    let guard = d.apply(Rule::Reflexive(not_u.clone()))?;
    let guarded = monotone(d, Shape::Seq(guard, step))?;
    let other = d.apply(Rule::Reflexive(not_t.clone()))?;
    let raised = monotone(d, Shape::Par(guarded, other))?;
    let joined = d.apply(Rule::Kleene(par(&seq(&not_u, u), &not_t), not_t))?;
    chain(d, &[split, raised, joined])
}

/// `a`, `b` and `c`, where the lower side of `step` is `a & b;c`.
fn invariant(d: &Deduction, step: Step) -> Result<[Term; 3]> {
    let misfit = || Error::rejected("an induction needs a lower side of the form `a & b;c`");
    let Shape::Par(a, round) = d.sequent(step)?.left.shape() else { return Err(misfit()) };
    let Shape::Seq(b, c) = round.shape() else { return Err(misfit()) };
    Ok([a, b, c].map(Term::clone))
}

/// The law of Kleene algebra that `sides` states, at the `arguments`, whose size costs nothing.
fn law<const N: usize>(
    d: &mut Deduction,
    arguments: [&Term; N],
    sides: impl FnOnce(&[Term; N]) -> (Term, Term),
) -> Result<Step> {
    let (left, right) = sides(&std::array::from_fn(|i| letter(i).1));
    let step = d.apply(Rule::Kleene(left, right))?;
    instance(d, step, arguments.into_iter().cloned().enumerate())
}

/// Puts terms for the letters of these numbers.
pub(super) fn instance(
    d: &mut Deduction,
    step: Step,
    arguments: impl Iterator<Item = (usize, Term)>,
) -> Result<Step> {
    let entries = arguments.map(|(number, term)| (letter(number).0, Replacement::Term(term)));
    d.apply(Rule::Instance {
        step,
        substitution: Substitution(entries.collect()),
        premises: vec![],
    })
}

/// The `det` variable with this number.
pub(super) fn letter(number: usize) -> (Variable, Term) {
    let name = Field::new(&format!("_{number}")).expect("a name");
    let variable = Variable::new(name, Sort::Det);
    (variable.clone(), Term::variable(variable).expect("`det` is a sort of programs"))
}

fn seq(p: &Term, q: &Term) -> Term {
    Term::seq([p.clone(), q.clone()])
}

fn par(p: &Term, q: &Term) -> Term {
    Term::par([p.clone(), q.clone()])
}
