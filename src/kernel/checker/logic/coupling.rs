//! The rule for choices. Sound by `coupling_rule_is_sound` in Theorems.v.
//!
//! No choice looks at its input, so those outside iteration can all be made first. A term is then
//! a mixture of *outcomes*, terms with no such choice, whose chances are polynomials in the weight
//! variables. If two terms are mixtures, by the same weights, of terms that are in order, then they
//! are in order.

use std::collections::BTreeMap;

use super::store::Store;
use crate::kernel::error::require;
use crate::kernel::{Budget, Chance, Field, Rational, Result, Shape, Sort, Term};

/// A product of weight variables, in order.
pub(crate) type Monomial = Vec<Field>;

/// A sum of `K`s with polynomial coefficients. No number in it is 0.
pub(crate) type Sum<K> = BTreeMap<(K, Monomial), Rational>;

/// Adds the product of `a` and `b` to `sum`, where `join` multiplies their keys.
fn add_product<A, B, K: Ord>(
    sum: &mut Sum<K>,
    (a, b): (&Sum<A>, &Sum<B>),
    budget: &Budget,
    mut join: impl FnMut(&A, &B) -> Result<K>,
) -> Result<()> {
    for ((x, m), r) in a {
        for ((y, n), s) in b {
            budget.spend(50 + 8 * (m.len() + n.len()) + r.cost() + s.cost())?;
            let mut monomial = [&m[..], &n[..]].concat();
            monomial.sort();
            let key = (join(x, y)?, monomial);
            let total = sum.remove(&key).unwrap_or_default() + r * s;
            budget.spend(total.cost())?;
            sum.extend((!total.is_zero()).then_some((key, total)));
            budget.hold(sum.len(), 0)?;
        }
    }
    Ok(())
}

fn polynomial(weight: &Chance, budget: &Budget) -> Result<Sum<()>> {
    let single = |monomial: Monomial, r: Rational| Sum::from([(((), monomial), r)]);
    let (one, minus_one) = (Rational::one(), Rational::new(-1, 1));
    let (mut sum, a, b) = match weight {
        Chance::Constant(r) => {
            (Sum::new(), single(vec![], Rational::clone(r)), single(vec![], one))
        }
        Chance::Variable(name) => return Ok(single(vec![name.clone()], one)),
        Chance::Complement(r) => {
            (single(vec![], one), single(vec![], minus_one), polynomial(r, budget)?)
        }
        Chance::Product(r, s) => (Sum::new(), polynomial(r, budget)?, polynomial(s, budget)?),
    };
    add_product(&mut sum, (&a, &b), budget, |(), ()| Ok(()))?;
    Ok(sum)
}

/// Makes the choices of terms from its store, and remembers the outcomes.
pub(super) struct Resolver<'a> {
    store: &'a mut Store,
    budget: &'a Budget,
    known: BTreeMap<Term, Sum<Term>>,
}

impl<'a> Resolver<'a> {
    pub fn new(store: &'a mut Store, budget: &'a Budget) -> Self {
        Self { store, budget, known: BTreeMap::new() }
    }

    /// The outcomes of `term`, with their chances.
    pub fn outcomes(&mut self, term: &Term) -> Result<Sum<Term>> {
        if let Some(sum) = self.known.get(term) {
            return Ok(sum.clone());
        }
        let sum = match (term.sort(), term.shape()) {
            (Sort::Prog, Shape::Par(p, q)) => self.pairs(Shape::Par, p, q)?,
            (Sort::Prog, Shape::Seq(p, q)) => self.pairs(Shape::Seq, p, q)?,
            (_, Shape::Choice(r, p, q)) => self.mixture([(r, p), (&r.clone().complement(), q)])?,
            _ => Sum::from([((term.clone(), Monomial::new()), Rational::one())]),
        };
        self.known.insert(term.clone(), sum.clone());
        Ok(sum)
    }

    fn pairs(
        &mut self,
        operator: fn(Term, Term) -> Shape,
        p: &Term,
        q: &Term,
    ) -> Result<Sum<Term>> {
        let (mut sum, p, q) = (Sum::new(), self.outcomes(p)?, self.outcomes(q)?);
        add_product(&mut sum, (&p, &q), self.budget, |p, q| {
            self.store.share(&Term::new(operator(p.clone(), q.clone()))?, self.budget)
        })?;
        Ok(sum)
    }

    fn mixture<'b>(
        &mut self,
        branches: impl IntoIterator<Item = (&'b Chance, &'b Term)>,
    ) -> Result<Sum<Term>> {
        let mut sum = Sum::new();
        for (r, p) in branches {
            let chance = polynomial(r, self.budget)?;
            if !chance.is_empty() {
                let outcomes = self.outcomes(p)?;
                add_product(&mut sum, (&chance, &outcomes), self.budget, |(), p| Ok(p.clone()))?;
            }
        }
        Ok(sum)
    }

    /// Succeeds if the two ends of the `moves` mix to the outcomes of the two `sides`.
    pub fn check(&mut self, sides: [&Term; 2], moves: &[(&Chance, [&Term; 2])]) -> Result<()> {
        let mut fits = |end: usize| -> Result<bool> {
            let ends = moves.iter().map(|(r, ends)| (*r, ends[end]));
            Ok(self.mixture(ends)? == self.outcomes(sides[end])?)
        };
        require(fits(0)?, "the coupling does not start from the outcomes of the lower side")?;
        require(fits(1)?, "the coupling does not end in the outcomes of the upper side")
    }
}
