//! Evaluates terms, and the conditions inside them.

use std::sync::Arc;

use num_traits::Euclid;

use super::{Bound, Expander, Outcome};
use crate::kernel::{Field, Kind, Prob, Program, Rational};
use crate::limits::recurse;
use crate::syntax::ast::{Builtin, Expr, Form, Join, Relation, Span, Term, TermForm};
use crate::syntax::diagnostic::nearest;
use crate::syntax::open::Amount;
use crate::syntax::scalar::{List, Operator, Scalar, Shared};

impl Expander<'_> {
    /// What `term` is. A declared field stays a name; [`Self::value`] reads it.
    pub(in crate::syntax) fn scalar(&mut self, term: &Term) -> Outcome<Scalar> {
        match &term.form {
            TermForm::Known(known) => Ok(known.clone()),
            TermForm::Variable(slot) => match &self.frame[*slot] {
                Bound::Scalar(scalar) => Ok(scalar.clone()),
                Bound::Program(_) => Err(self.fault(&term.span, "this is a program")),
            },
            _ => recurse(|| self.compute(term)),
        }
    }

    fn compute(&mut self, term: &Term) -> Outcome<Scalar> {
        let span = &term.span;
        self.at(span, self.tally.budget.spend(4))?;
        match &term.form {
            TermForm::Known(_) | TermForm::Variable(_) => self.scalar(term),
            TermForm::Indexed(base, indices) => {
                let base = self.scalar(base)?;
                indices.iter().try_fold(base, |base, index| {
                    let index = self.value(index)?;
                    self.index(&base, &index, span)
                })
            }
            TermForm::Chain(first, rest) => {
                let first = self.number(first)?;
                rest.iter().try_fold(first, |left, (operator, right)| {
                    let value = self.number(right)?;
                    self.apply(&left, *operator, &value, &(span.start..right.span.end))
                })
            }
            TermForm::Range(ends) => {
                let (first, last) = (self.integer(&ends[0])?, self.integer(&ends[1])?);
                let len = u64::try_from((last - first + 1).max(0)).unwrap_or(u64::MAX);
                self.at(span, self.limits.admit_size(len))?;
                Ok(List::Range { first, len }.into())
            }
            TermForm::List(written) => {
                let mut items = Vec::new();
                for item in written {
                    match item.form {
                        TermForm::Range(_) => items.extend(self.counted(item)?.iter()),
                        _ => items.push(self.step(1, span).and_then(|()| self.scalar(item))?),
                    }
                }
                self.at(span, List::new(items)).map(Scalar::from)
            }
            TermForm::ListOver(over, item) => {
                let mut items = Vec::new();
                self.for_each(over, &mut |this| {
                    this.scalar(item).map(|x| items.push(x)).map(|()| true)
                })?;
                self.at(span, List::new(items)).map(Scalar::from)
            }
            TermForm::SumOver(over, item) => {
                let mut sum = Scalar::Small(0);
                self.for_each(over, &mut |this| {
                    let item = this.number(item)?;
                    sum = this.apply(&sum, Operator::Add, &item, span)?;
                    Ok(true)
                })?;
                Ok(sum)
            }
            TermForm::If(condition, branches) => {
                let holds = self.holds(condition)?;
                self.scalar(&branches[usize::from(!holds)])
            }
            TermForm::Builtin(function, arguments) => self.builtin(*function, arguments, span),
            TermForm::Call(definition, arguments) => {
                let frame = self.arguments(arguments)?;
                self.call(definition, frame, span, Self::scalar)
            }
        }
    }

    fn apply(&self, a: &Scalar, operator: Operator, b: &Scalar, span: &Span) -> Outcome<Scalar> {
        let budget = &self.tally.budget;
        self.at(span, budget.spend(2).and_then(|()| a.apply(operator, b, self.limits, budget)))
    }

    /// `base[index]`: an element of a list, a longer name, or one of those for each index.
    fn index(&mut self, base: &Scalar, index: &Scalar, span: &Span) -> Outcome<Scalar> {
        /// Indexing an indexed name again and again would double its length each time.
        const LONGEST: usize = 1000;
        match (base, index) {
            (_, Scalar::List(Shared(indices))) => {
                self.step(indices.len(), span)?;
                let items = indices.iter().map(|index| self.index(base, &index, span));
                let items = items.collect::<Outcome<_>>()?;
                self.at(span, List::new(items)).map(Scalar::from)
            }
            (Scalar::List(Shared(list)), _) => {
                let position = index.integer().and_then(|n| u64::try_from(n).ok());
                position.filter(|n| *n < list.len()).map(|n| list.get(n)).ok_or_else(|| {
                    let cause = format!("a list of {} has no element {index}", list.len());
                    self.fault(span, cause).help("the first element of a list is at 0")
                })
            }
            (Scalar::Name(name), Scalar::Small(0..) | Scalar::Name(_)) => {
                let name = match index {
                    Scalar::Name(index) => format!("{name}_{index}"),
                    _ if name.as_str().ends_with(char::is_numeric) => format!("{name}_{index}"),
                    _ => format!("{name}{index}"),
                };
                match name.len() <= LONGEST {
                    true => self.at(span, Field::new(&name)).map(Scalar::Name),
                    false => Err(self.fault(span, format!("this name has over {LONGEST} bytes"))),
                }
            }
            (Scalar::Name(_), _) => {
                let cause = format!("an index is a natural number or a name, and not {index}");
                Err(self.fault(span, cause))
            }
            _ => Err(self.fault(span, format!("only a name or a list has an index, not {base}"))),
        }
    }

    fn builtin(&mut self, function: Builtin, of: &[Term], span: &Span) -> Outcome<Scalar> {
        Ok(match function {
            Builtin::Size => Scalar::whole(self.list(&of[0])?.len().into()),
            Builtin::Xor => Scalar::whole(self.integer(&of[0])? ^ self.integer(&of[1])?),
            Builtin::Min | Builtin::Max => {
                let (a, b) = (self.known_number(&of[0])?, self.known_number(&of[1])?);
                let ascending = a.compare(&b).is_some_and(|order| order.is_le());
                if ascending == (function == Builtin::Min) { a } else { b }
            }
            Builtin::Abs => match (Scalar::Small(0), self.known_number(&of[0])?) {
                (zero, x) if zero.compare(&x).is_some_and(|order| order.is_le()) => x,
                (zero, x) => self.apply(&zero, Operator::Sub, &x, span)?,
            },
            Builtin::Floor => match self.known_number(&of[0])? {
                Scalar::Number(r) => Rational::new(r.numer().div_euclid(r.denom()), 1).into(),
                whole => whole,
            },
        })
    }

    /// What `term` is, with a declared field read from the packet.
    pub(super) fn value(&mut self, term: &Term) -> Outcome<Scalar> {
        self.scalar(term).and_then(|scalar| self.read(scalar, &term.span))
    }

    pub(super) fn read(&self, scalar: Scalar, span: &Span) -> Outcome<Scalar> {
        let Scalar::Name(name) = &scalar else { return Ok(scalar) };
        if !self.names.fields.contains_key(name.as_str()) {
            return Ok(scalar);
        }
        self.at(span, self.tally.budget.spend(self.case.len()))?;
        let known = self.case.iter().find(|(field, _)| field == name);
        known.map(|(_, value)| value.clone()).ok_or_else(|| {
            let cause = format!("only a test or an assignment can read the field `{name:.40}`");
            let help = format!("give its value a name: `par v in 0..7 {{ {name:.40}=v; ... }}`");
            let mut fault = self.fault(span, cause).help(help);
            fault.wants = Some(name.clone());
            fault
        })
    }

    /// A number, which may depend on a theorem's weights.
    fn number(&mut self, term: &Term) -> Outcome<Scalar> {
        match self.value(term)? {
            x @ (Scalar::Small(_) | Scalar::Number(_) | Scalar::Weight(_)) => Ok(x),
            other => Err(self.not_a_number(&other, &term.span)),
        }
    }

    fn known_number(&mut self, term: &Term) -> Outcome<Scalar> {
        let x = self.value(term)?;
        self.at(&term.span, self.tally.budget.spend(x.cost()))?;
        if x.is_number() { Ok(x) } else { Err(self.not_a_number(&x, &term.span)) }
    }

    pub(super) fn not_a_number(&self, found: &Scalar, span: &Span) -> Box<super::Fault> {
        let Scalar::Name(name) = found else {
            return self.fault(span, format!("expected a number, found {found}"));
        };
        let help = match nearest(name.as_str(), self.names.constants()) {
            Some(near) if name.as_str().len() > 1 => format!("did you mean `{near}`?"),
            _ => format!(
                "define it above with `const {found} = ...`; if it is a field, state its range \
                 above: `field {found} in 0..7`"
            ),
        };
        self.fault(span, format!("`{found}` is not a number")).help(help)
    }

    pub(super) fn integer(&mut self, term: &Term) -> Outcome<i128> {
        let x = self.known_number(term)?;
        let cause = || match x.rational().is_some_and(|r| r.denom().bits() == 1) {
            true => format!("{x} is too large here"),
            false => format!("expected a whole number, found {x}"),
        };
        x.integer().ok_or_else(|| self.fault(&term.span, cause()))
    }

    pub(super) fn unrollings(&mut self, term: &Term) -> Outcome<u32> {
        let cause = "the number of unrollings is a natural number below 2^32";
        let count = self.known_number(term)?.integer().and_then(|n| n.try_into().ok());
        count.ok_or_else(|| self.fault(&term.span, cause))
    }

    pub(in crate::syntax) fn amount(&mut self, term: &Term) -> Outcome<Amount> {
        let x = self.value(term)?;
        x.amount().ok_or_else(|| self.not_a_number(&x, &term.span))
    }

    pub(super) fn weight(&mut self, term: &Term) -> Outcome<Amount> {
        let amount = self.amount(term)?;
        if let Amount::Known(r) = &amount {
            self.at(&term.span, self.tally.budget.spend(r.denom().bits() as usize / 64))?;
            if r.is_negative() || r.numer() > r.denom() {
                self.at(&term.span, Prob::new(r.clone()))?;
            }
        }
        Ok(amount)
    }

    pub(in crate::syntax) fn list(&mut self, term: &Term) -> Outcome<Arc<List>> {
        match self.scalar(term)? {
            Scalar::List(Shared(list)) => Ok(list),
            other => Err(self
                .fault(&term.span, format!("expected a range or a list, found {other}"))
                .help("write a range as `1..4`, and a list as `{1, 2, h3}`")),
        }
    }

    /// A list that there are enough steps left to run through.
    pub(super) fn elements(&mut self, term: &Term) -> Outcome<Arc<List>> {
        self.list(term).and_then(|list| self.foresee(list.len(), &term.span).map(|()| list))
    }

    /// A list, with a step taken for each element.
    pub(super) fn counted(&mut self, term: &Term) -> Outcome<Arc<List>> {
        self.list(term).and_then(|list| self.step(list.len(), &term.span).map(|()| list))
    }

    /// Whether two values stand in `relation`.
    pub(super) fn relates(
        &mut self,
        relation: Relation,
        a: &Scalar,
        [left, right]: &[Term; 2],
    ) -> Outcome<bool> {
        let comparable = |this: &Self, x: &Scalar, term: &Term| match x {
            Scalar::List(_) | Scalar::Weight(_) | Scalar::Symbol(_) => {
                Err(this.fault(&term.span, format!("{x} cannot be compared")))
            }
            _ => this.at(&term.span, this.tally.budget.spend(2 + x.cost())),
        };
        comparable(self, a, left)?;
        if relation == Relation::In {
            let list = self.list(right)?;
            return self.at(&right.span, list.contains(a, &self.tally.budget));
        }
        let b = self.value(right)?;
        comparable(self, &b, right)?;
        let (odd, term) = if a.is_number() { (&b, right) } else { (a, left) };
        let order = || a.compare(&b).ok_or_else(|| self.not_a_number(odd, &term.span));
        Ok(match relation {
            Relation::Same => *a == b,
            // A name beside a number is most likely a field that was not declared.
            _ if a.is_number() != b.is_number() => order()?.is_eq(),
            Relation::Equal | Relation::In => *a == b,
            Relation::Unequal => *a != b,
            Relation::Less => order()?.is_lt(),
            Relation::AtMost => order()?.is_le(),
            Relation::Greater => order()?.is_gt(),
            Relation::AtLeast => order()?.is_ge(),
        })
    }

    /// Whether a condition holds that stands after `where`, or after `if` in a term. There a name
    /// that is not a declared field is a value.
    pub(super) fn holds(&mut self, condition: &Expr) -> Outcome<bool> {
        let span = &condition.span;
        self.at(span, self.tally.budget.spend(2))?;
        recurse(|| match &condition.form {
            Form::Test(relation, sides) => {
                self.value(&sides[0]).and_then(|a| self.relates(*relation, &a, sides))
            }
            Form::Not(t) => Ok(!self.holds(t)?),
            Form::Join(join, parts) => {
                let unit = *join == Join::Seq;
                let mut verdicts = parts.iter().map(|part| self.holds(part));
                verdicts.find(|verdict| verdict.as_ref().ok() != Some(&unit)).unwrap_or(Ok(unit))
            }
            Form::JoinOver(join, over, body) => {
                let unit = *join == Join::Seq;
                Ok(self.for_each(over, &mut |this| Ok(this.holds(body)? == unit))? == unit)
            }
            Form::If(parts) => self
                .holds(&parts[0])
                .and_then(|first| self.holds(&parts[if first { 1 } else { 2 }])),
            Form::Call(definition, arguments) => {
                let frame = self.arguments(arguments)?;
                self.call(definition, frame, span, Self::holds)
            }
            _ => match self.program(condition)?.closed().filter(|t| t.is_predicate()) {
                Some(t) => self.passes(t, span),
                None => Err(self.fault(span, "this is not a condition").help(super::PREDICATES)),
            },
        })
    }

    /// Whether the case that is being expanded passes the predicate `t`.
    fn passes(&self, t: &Program, span: &Span) -> Outcome<bool> {
        self.at(span, self.tally.budget.spend(2))?;
        let until = |parts: &[Program], unit: bool| {
            let mut verdicts = parts.iter().map(|part| self.passes(part, span));
            verdicts.find(|verdict| verdict.as_ref().ok() != Some(&unit)).unwrap_or(Ok(unit))
        };
        recurse(|| match t.kind() {
            Kind::Test(field, value) if self.names.fields.contains_key(field.as_str()) => {
                Ok(self.read(Scalar::Name(field.clone()), span)? == value.clone().into())
            }
            Kind::Test(field, _) => Err(self.not_a_number(&Scalar::Name(field.clone()), span)),
            Kind::Not(t) => Ok(!self.passes(t, span)?),
            Kind::Par(parts) => until(parts, false),
            Kind::Seq(parts) => until(parts, true),
            kind => Ok(*kind == Kind::Skip),
        })
    }
}
