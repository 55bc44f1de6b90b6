//! Expanded expressions as kernel terms.

use rustc_hash::FxHashMap;

use crate::kernel::{Chance, Error, Field, Operand, Prob, Rational, Result, Shape, Term, Variable};
use crate::limits::recurse;
use crate::syntax::open::{self, Amount, Open, Operator};

/// The variables of one theorem, by number, and the terms made with them so far.
#[derive(Default)]
pub(super) struct Terms {
    variables: Vec<Variable>,
    /// By address. Each expression is kept, so that its address is not used again.
    known: FxHashMap<usize, (Open, Term)>,
}

impl Terms {
    pub fn declare(&mut self, variable: Variable) {
        self.variables.push(variable);
    }

    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    fn name(&self, number: usize) -> Field {
        self.variables[number].name.clone()
    }

    pub fn operand(&self, number: usize) -> Operand {
        Operand::Variable(self.name(number))
    }

    /// The term of `open`. What is shared stays shared.
    pub fn term(&mut self, open: &Open) -> Result<Term> {
        if let Some((_, term)) = self.known.get(&open.address()) {
            return Ok(term.clone());
        }
        let term = match open {
            Open::Closed(program) => program.into(),
            Open::Free(free) => recurse(|| self.free(&free.shape))?,
        };
        self.known.insert(open.address(), (open.clone(), term.clone()));
        Ok(term)
    }

    fn all<'a>(&mut self, parts: impl IntoIterator<Item = &'a Open>) -> Result<Vec<Term>> {
        parts.into_iter().map(|part| self.term(part)).collect()
    }

    fn free(&mut self, shape: &open::Shape) -> Result<Term> {
        use open::Shape::*;
        match shape {
            Variable(number) => Term::variable(self.variables[*number].clone()),
            Test(field, number) => Term::new(Shape::Test(field.clone(), self.operand(*number))),
            Set(field, number) => Term::new(Shape::Set(field.clone(), self.operand(*number))),
            Not(t) => self.term(t)?.negate(),
            Par(parts) => self.all(parts).map(Term::par),
            Seq(parts) => self.all(parts).map(Term::seq),
            Choice(r, p, q) => Ok(Term::choice(self.weight(r)?, self.term(p)?, self.term(q)?)),
            Choose(branches) => self.choose(branches),
            Star(p) => self.term(p).map(Term::star),
            Unroll(p, n) => Ok(self.term(p)?.unroll(*n)),
        }
    }

    fn choose(&mut self, branches: &[(Amount, Open)]) -> Result<Term> {
        let weights = branches.iter().map(|(r, _)| self.weight(r)).collect::<Result<Vec<_>>>()?;
        let terms = self.all(branches.iter().map(|(_, p)| p))?;
        let constant =
            |r: &Chance| if let Chance::Constant(r) = r { Some(r.clone()) } else { None };
        if let Some(constants) = weights.iter().map(constant).collect::<Option<Vec<_>>>() {
            return Term::choose(constants.into_iter().zip(terms));
        }
        let completes = |r: &Chance, s: &Chance| r.clone().complement() == *s;
        match (&weights[..], &terms[..]) {
            ([r, s], [p, q]) if completes(r, s) || completes(s, r) => {
                Ok(Term::choice(r.clone(), p.clone(), q.clone()))
            }
            _ => Err(Error::input(
                "a `choose` with variable weights has two, `r` and `1 - r`; nest `+[r]` for more",
            )),
        }
    }

    /// The weight that `amount` is, if its form keeps it between 0 and 1.
    pub fn weight(&self, amount: &Amount) -> Result<Chance> {
        let one = Rational::one();
        match amount {
            Amount::Known(r) => Prob::new(r.clone()).map(Chance::from),
            Amount::Variable(number) => Ok(Chance::Variable(self.name(*number))),
            Amount::Apply(operator, r, s) => match (operator, &**r, &**s) {
                (Operator::Mul, ..) => Ok(self.weight(r)?.times(self.weight(s)?)),
                (Operator::Sub, Amount::Known(r), _) if *r == one => {
                    Ok(self.weight(s)?.complement())
                }
                (Operator::Div, _, Amount::Known(s)) if *s >= one => {
                    Ok(self.weight(r)?.times(Prob::new(&one / s)?.into()))
                }
                _ => Err(Error::input(
                    "a weight with variables must stay between 0 and 1, so it is made of weights \
                     by `r * s`, `1 - r` and `r / 2`",
                )),
            },
        }
    }
}
