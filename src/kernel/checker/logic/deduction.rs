//! The checker of steps. Sound by `every_step_is_valid` in Theorems.v.

use std::borrow::Borrow;
use std::collections::{BTreeMap, BTreeSet};

use super::coupling::{Resolver, Sum};
use super::{kleene, store::Store};
use crate::kernel::checker::fact;
use crate::kernel::error::require;
use crate::kernel::language::substitution::Instantiation;
use crate::kernel::{Budget, Certificate, Error, Relation, Result, Rule, Scope, Sequent, Shape};
use crate::kernel::{Chance, Sort, Statement, Step, Substitution, Term, Variable};

/// The lower and the upper side of an inequality.
pub(super) type Sides = (Term, Term);

/// A proof that is checked as it grows. A step that is refused adds nothing to it.
pub struct Deduction<'a> {
    budget: Box<dyn Borrow<Budget> + 'a>,
    store: Store,
    facts: Vec<Certificate>,
    /// For each fact, the inequalities of programs that it decides.
    verdicts: Vec<[Option<(Sides, bool)>; 2]>,
    rules: Vec<Rule>,
    sequents: Vec<Sequent>,
}

impl<'a> Deduction<'a> {
    /// The proof of nothing. It can own its budget or borrow it.
    pub fn new(budget: impl Borrow<Budget> + 'a) -> Self {
        let (facts, verdicts, rules, sequents) = Default::default();
        Self { budget: Box::new(budget), store: Store::default(), facts, verdicts, rules, sequents }
    }

    /// What pays for the checking.
    pub fn budget(&self) -> &Budget {
        (*self.budget).borrow()
    }

    /// Pays for further steps from another budget.
    pub fn renew(&mut self, budget: impl Borrow<Budget> + 'a) {
        self.budget = Box::new(budget);
    }

    /// The certificates that have been admitted, in order.
    pub fn facts(&self) -> &[Certificate] {
        &self.facts
    }

    /// The steps that have been accepted, in order.
    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// What a step has derived.
    pub fn sequent(&self, step: Step) -> Result<&Sequent> {
        cited(&self.sequents, step)
    }

    /// Checks a certificate, and gives its place among the facts.
    pub fn admit(&mut self, certificate: Certificate) -> Result<usize> {
        let nests =
            matches!(certificate.statement, Statement::Theory { .. } | Statement::All { .. });
        require(!nests, "a fact is one statement, and not a theory or a list")?;
        fact::judge(&certificate, |said, proof| fact::establish(said, proof, self.budget()))?;
        let verdicts = self.verdicts_of(&certificate.statement)?;
        self.verdicts.push(verdicts);
        self.facts.push(certificate);
        Ok(self.facts.len() - 1)
    }

    /// Checks one more step, and gives its place.
    pub fn apply(&mut self, rule: Rule) -> Result<Step> {
        let rule = rule.try_map(|term| self.share(term))?;
        let (mut assumptions, mut premises) = (BTreeSet::new(), rule.premises());
        let (left, right) = match &rule {
            Rule::Assume(p, q) => {
                assumptions.insert((p.clone(), q.clone()));
                (p.clone(), q.clone())
            }
            Rule::Reflexive(p) => (p.clone(), p.clone()),
            Rule::Transitive(a, b) => transitive(self.sequent(*a)?, self.sequent(*b)?)?,
            Rule::Monotone(shape) => monotone(&shape.try_map(|a| self.sequent(*a))?)?,
            Rule::Unfold(p) => (p.clone(), unfolding(p)?),
            Rule::Fold(p) => (unfolding(p)?, p.clone()),
            Rule::Induction(a, b) => induction(self.sequent(*a)?, self.sequent(*b)?)?,
            Rule::Cancel(a) => cancel(self.sequent(*a)?)?,
            Rule::Coupling { left, right, moves } => self.coupling(left, right, moves)?,
            Rule::Kleene(p, q) => {
                kleene::check(p, q, self.budget()).map(|()| (p.clone(), q.clone()))?
            }
            Rule::Instance { step, substitution, premises: given } => {
                let instance = self.instance(*step, substitution, given)?;
                (assumptions, premises) = (instance.assumptions, given.clone());
                (instance.left, instance.right)
            }
            Rule::Leaf { fact, reversed } => match self.verdicts(*fact)?[usize::from(*reversed)] {
                Some((ref sides, true)) => sides.clone(),
                _ => {
                    return Err(Error::rejected("the fact does not show this order on all inputs"));
                }
            },
        };
        for premise in premises {
            let inherited = &self.sequent(premise)?.assumptions;
            self.budget().spend(10 + 10 * inherited.len())?;
            assumptions.extend(inherited.iter().cloned());
        }
        self.budget().spend(100)?;
        let (left, right) = (self.share(&left)?, self.share(&right)?);
        self.sequents.push(Sequent { assumptions, left, right });
        self.rules.push(rule);
        Ok(self.rules.len() - 1)
    }

    /// This proof's copy of `term`. Such copies are compared in one step.
    pub(crate) fn share(&mut self, term: &Term) -> Result<Term> {
        self.store.share(term, (*self.budget).borrow())
    }

    /// The outcomes of `term` that a coupling must pair, with their chances.
    pub(crate) fn outcomes(&mut self, term: &Term) -> Result<Sum<Term>> {
        let term = self.share(term)?;
        Resolver::new(&mut self.store, (*self.budget).borrow()).outcomes(&term)
    }

    /// Whether a fact's left side is below its right side on all inputs, and the converse.
    pub(super) fn verdicts(&self, fact: usize) -> Result<&[Option<(Sides, bool)>; 2]> {
        self.verdicts.get(fact).ok_or_else(|| Error::rejected(format!("there is no fact {fact}")))
    }

    /// An order that fails in any scope fails outright. One that holds may do so only there.
    fn verdicts_of(&mut self, statement: &Statement) -> Result<[Option<(Sides, bool)>; 2]> {
        let (left, right, whole, below, above) = match statement {
            Statement::Compare { left, right, scope, relation } => {
                let is = |strict| Some([Relation::Equal, strict].contains(relation));
                (left, right, *scope == Scope::default(), is(Relation::Below), is(Relation::Above))
            }
            Statement::Relate { left, right, scope, modulo, below, above } => {
                (left, right, *scope == Scope::default() && modulo.is_empty(), *below, *above)
            }
            _ => return Ok([None, None]),
        };
        let (left, right) = (self.share(&left.into())?, self.share(&right.into())?);
        let verdict = |holds: Option<bool>, p: &Term, q: &Term| {
            let holds = holds.filter(|holds| whole || !holds)?;
            Some(((p.clone(), q.clone()), holds))
        };
        Ok([verdict(below, &left, &right), verdict(above, &right, &left)])
    }

    fn coupling(&mut self, left: &Term, right: &Term, moves: &[(Chance, Step)]) -> Result<Sides> {
        let ends = |step| cited(&self.sequents, step).map(|s| [&s.left, &s.right]);
        let moves: Vec<_> = moves.iter().map(|(r, a)| Ok((r, ends(*a)?))).collect::<Result<_>>()?;
        Resolver::new(&mut self.store, (*self.budget).borrow()).check([left, right], &moves)?;
        Ok((left.clone(), right.clone()))
    }

    /// The instance of `step`, without the assumptions that the `premises` conclude.
    ///
    /// A program is a random choice-free one. A variable that is met once in a run draws once, so
    /// an inequality for each draw gives the inequality of the mixtures.
    fn instance(&mut self, step: Step, given: &Substitution, premises: &[Step]) -> Result<Sequent> {
        let (lemma, budget) = (cited(&self.sequents, step)?, (*self.budget).borrow());
        let assumed = lemma.assumptions.iter().flat_map(|(p, q)| [(p, true), (q, true)]);
        let mut repeated = repeated_in(assumed.chain([(&lemma.left, false)]).collect(), budget)?;
        repeated.extend(repeated_in(vec![(&lemma.right, false)], budget)?);
        let mut instantiation = Instantiation::new(given, |x| !repeated.contains(x))?;
        let mut put = |term| self.store.share(&instantiation.apply(term, budget)?, budget);
        let assumptions = lemma.assumptions.iter().map(|(p, q)| Ok((put(p)?, put(q)?)));
        let mut assumptions = assumptions.collect::<Result<BTreeSet<_>>>()?;
        for premise in premises {
            let Sequent { left, right, .. } = cited(&self.sequents, *premise)?;
            assumptions.remove(&(left.clone(), right.clone()));
        }
        Ok(Sequent { assumptions, left: put(&lemma.left)?, right: put(&lemma.right)? })
    }
}

fn cited(sequents: &[Sequent], step: Step) -> Result<&Sequent> {
    let error = || Error::rejected(format!("step {step} is cited before it is derived"));
    sequents.get(step).ok_or_else(error)
}

/// The variables that occur twice, under iteration, or in a term that is marked as repeated.
fn repeated_in(mut todo: Vec<(&Term, bool)>, budget: &Budget) -> Result<BTreeSet<Variable>> {
    let (mut seen, mut repeated) = (BTreeMap::new(), BTreeSet::new());
    while let Some((term, marked)) = todo.pop() {
        budget.spend(10)?;
        // Equal subterms are one copy, which is visited once as single and once as repeated.
        let again = match seen.get(&term.address()) {
            Some(true) => continue,
            before => marked || before.is_some(),
        };
        seen.insert(term.address(), again);
        if let (Shape::Variable(x), true) = (term.shape(), again) {
            repeated.insert(x.clone());
        }
        let iterates = matches!(term.shape(), Shape::Star(_) | Shape::Unroll(..));
        todo.extend(term.shape().children().map(|p| (p, again || iterates)));
    }
    Ok(repeated)
}

fn transitive(a: &Sequent, b: &Sequent) -> Result<Sides> {
    require(a.right == b.left, "the two inequalities do not meet in one term")?;
    Ok((a.left.clone(), b.right.clone()))
}

fn monotone(shape: &Shape<&Sequent>) -> Result<Sides> {
    require(!matches!(shape, Shape::Not(_)), "negation is not monotone")?;
    Ok((Term::new(shape.map(|s| s.left.clone()))?, Term::new(shape.map(|s| s.right.clone()))?))
}

fn unfolding(iteration: &Term) -> Result<Term> {
    let round = |p: &Term, rest| Term::par([Term::skip(), Term::seq([p.clone(), rest])]);
    match iteration.shape() {
        Shape::Star(p) => Ok(round(p, iteration.clone())),
        Shape::Unroll(_, 0) => Ok(Term::skip()),
        Shape::Unroll(p, n) => Ok(round(p, p.clone().unroll(n - 1))),
        _ => Err(Error::rejected("only an iteration can be unfolded")),
    }
}

/// From `d;p <= q;d` and `d;e & q;x <= x`, `d;(p*;e) <= x`.
fn induction(commutes: &Sequent, closed: &Sequent) -> Result<Sides> {
    let misfit = || Error::rejected("an induction needs `d;p <= q;d` and `d;e & q;x <= x`");
    let (Shape::Seq(d, p), Shape::Seq(q, d1), Shape::Par(base, round), x) =
        (commutes.left.shape(), commutes.right.shape(), closed.left.shape(), &closed.right)
    else {
        return Err(misfit());
    };
    let (Shape::Seq(d2, e), Shape::Seq(q1, x1)) = (base.shape(), round.shape()) else {
        return Err(misfit());
    };
    ((d1, d2, q1, x1) == (d, d, q, x)).then_some(()).ok_or_else(misfit)?;
    require(d.sort().max(e.sort()) <= Sort::Det, "a choice may come before or after the star")?;
    Ok((Term::seq([d.clone(), p.clone().star(), e.clone()]), x.clone()))
}

/// From `p +[r] s <= q +[r] s`, `p <= q`.
fn cancel(mixed: &Sequent) -> Result<Sides> {
    match (mixed.left.shape(), mixed.right.shape()) {
        (Shape::Choice(r, p, s), Shape::Choice(r1, q, s1)) if (r, s) == (r1, s1) => {
            require(matches!(r, Chance::Constant(r) if !r.is_zero()), "the weight may be 0")?;
            Ok((p.clone(), q.clone()))
        }
        _ => Err(Error::rejected("a cancellation needs `p +[r] s <= q +[r] s`")),
    }
}
