//! Expands tests, assignments and local fields.
//!
//! A test or an assignment that reads a declared field becomes a union with one case for each value
//! in that field's range: with `field g in 0..1`, `f <- g` is `g=0; f<-0 & g=1; f<-1`.

use std::collections::BTreeMap;

use super::{Bound, Expander, Joined, Outcome, decided};
use crate::kernel::{Field, Program, Value};
use crate::limits::recurse;
use crate::syntax::ast::{Expr, Join, Relation, Span, Term, TermForm};
use crate::syntax::lint::Use;
use crate::syntax::open::{Open, Shape};
use crate::syntax::scalar::{List, Scalar, Shared};

const VALUES: &str = "a value is a natural number below 2^64, a name or an IPv4 address";

impl Expander<'_> {
    /// Refuses arithmetic on so many declared fields that its cases are sure to be too many.
    pub(super) fn foresee_cases(&self, sides: &[Term; 2], span: &Span) -> Outcome<()> {
        if self.names.fields.is_empty() {
            return Ok(());
        }
        let computes = |term: &&Term| matches!(term.form, TermForm::Chain(..));
        let (mut todo, mut read): (Vec<_>, _) =
            (sides.iter().filter(computes).collect(), BTreeMap::new());
        while let Some(term) = todo.pop() {
            let operand = match &term.form {
                TermForm::Chain(first, rest) => {
                    todo.extend(rest.iter().map(|(_, term)| term).chain([&**first]));
                    continue;
                }
                TermForm::Known(known) => known,
                TermForm::Variable(slot) if let Bound::Scalar(bound) = &self.frame[*slot] => bound,
                _ => continue,
            };
            if let Scalar::Name(name) = operand {
                read.extend(self.names.fields.get(name.as_str()).map(|range| (name, range.len())));
            }
        }
        self.foresee(
            read.values().fold(u64::from(!read.is_empty()) * 4, |n, len| n.saturating_mul(*len)),
            span,
        )
    }

    /// Runs `expand`, and where it wants the value of a field, runs it again for each value.
    pub(super) fn by_cases(
        &mut self,
        span: &Span,
        expand: &dyn Fn(&mut Self) -> Outcome<Open>,
    ) -> Outcome<Open> {
        let field = match expand(self) {
            Err(mut fault) => fault.wants.take().ok_or(fault)?,
            done => return done,
        };
        let range = self.names.fields[field.as_str()].clone();
        self.at(span, self.limits.admit_depth(2 * self.case.len()))?;
        self.foresee(range.len().saturating_mul(4), span)?;
        self.tally.lints.note(Use::Tested, &field, &self.source, span);
        let mut cases = Joined::new(Join::Par, 0);
        for value in range.iter() {
            self.step(4, span)?;
            self.case.push((field.clone(), value.clone()));
            let result = recurse(|| self.by_cases(span, expand));
            self.case.pop();
            let result = result.map_err(|fault| fault.during(&field, &value))?;
            let mut case = Joined::new(Join::Seq, 2);
            let guard =
                value.value().map_or(decided(false), |v| Program::test(field.clone(), v).into());
            self.at(span, case.push(guard, self.limits).and(case.push(result, self.limits)))?;
            self.at(span, cases.push(case.finish(), self.limits))?;
        }
        Ok(cases.finish())
    }

    fn field(&self, scalar: Scalar, span: &Span) -> Outcome<Field> {
        match scalar {
            Scalar::Name(field) => Ok(field),
            other => Err(self
                .fault(span, format!("expected a field, found {other}"))
                .help("a constant, a parameter or an index hides the field of its name")),
        }
    }

    /// The fields that `term` names: one, or those of a list.
    pub(in crate::syntax) fn fields(&mut self, term: &Term) -> Outcome<Vec<Field>> {
        let (mut fields, mut todo) = (Vec::new(), vec![self.scalar(term)?]);
        while let Some(scalar) = todo.pop() {
            match scalar {
                Scalar::List(Shared(list)) => {
                    self.step(list.len(), &term.span)?;
                    todo.extend((0..list.len()).rev().map(|position| list.get(position)));
                }
                _ => fields.push(self.field(scalar, &term.span)?),
            }
        }
        Ok(fields)
    }

    /// The range of a declared field: different values, so that its cases do not overlap.
    pub(in crate::syntax) fn range(&mut self, term: &Term) -> Outcome<std::sync::Arc<List>> {
        let list = self.list(term)?;
        let mut seen = rustc_hash::FxHashSet::default();
        let checked = match *list {
            List::Range { len, .. } if len > 1 => vec![list.get(0), list.get(len - 1)],
            _ => self.step(list.len(), &term.span).map(|()| list.iter().collect())?,
        };
        for item in checked {
            if !seen.insert(self.as_value(&item, &term.span)?) {
                return Err(self.fault(&term.span, format!("this range has {item} twice")));
            }
        }
        if seen.is_empty() { Err(self.fault(&term.span, "this range is empty")) } else { Ok(list) }
    }

    /// A value, or the number of a theorem's variable.
    pub(in crate::syntax) fn value_or_variable(
        &mut self,
        term: &Term,
    ) -> Outcome<Result<Value, usize>> {
        match self.value(term)? {
            Scalar::Symbol(number) => Ok(Err(number)),
            other => self.as_value(&other, &term.span).map(Ok),
        }
    }

    fn as_value(&self, scalar: &Scalar, span: &Span) -> Outcome<Value> {
        scalar
            .value()
            .ok_or_else(|| self.fault(span, format!("{scalar} is not a value")).help(VALUES))
    }

    /// `field = value` or `field <- value`, as `how` says.
    fn primitive(&mut self, how: Use, field: &Field, value: &Scalar, span: &Span) -> Outcome<Open> {
        self.tally.lints.note(how, field, &self.source, span);
        if let Scalar::Name(name) = value {
            self.tally.lints.note(Use::Value, name, &self.source, span);
        }
        let field = field.clone();
        Ok(match (how, value) {
            (Use::Set, Scalar::Symbol(v)) => Open::free(Shape::Set(field, *v)),
            (_, Scalar::Symbol(v)) => Open::free(Shape::Test(field, *v)),
            // In one of several cases, arithmetic may leave the values.
            _ if !self.case.is_empty() && value.integer().is_some_and(|n| n < 0) => decided(false),
            (Use::Set, _) => Program::set(field, self.as_value(value, span)?).into(),
            _ => Program::test(field, self.as_value(value, span)?).into(),
        })
    }

    pub(super) fn set(&mut self, [left, right]: &[Term; 2]) -> Outcome<Open> {
        let field = self.scalar(left).and_then(|field| self.field(field, &left.span))?;
        self.assign(&field, right)
    }

    fn assign(&mut self, field: &Field, term: &Term) -> Outcome<Open> {
        let (value, span) = (self.value(term)?, &term.span);
        if let Some(range) = self.names.fields.get(field.as_str())
            && value.value().is_some()
            && !self.at(span, range.contains(&value, &self.tally.budget))?
        {
            if !self.case.is_empty() {
                return Ok(decided(false));
            } else if value != Scalar::Small(0) {
                let range = Scalar::List(Shared(range.clone()));
                let cause = format!("{value} is outside {range}, the range of `{field:.40}`");
                return Err(self.fault(span, cause));
            }
        }
        self.primitive(Use::Set, field, &value, span)
    }

    pub(super) fn test(&mut self, relation: Relation, sides: &[Term; 2]) -> Outcome<Open> {
        let [left, right] = sides;
        let field = match self.scalar(left)? {
            Scalar::Name(field) if relation != Relation::Same => field,
            other => {
                let value = self.read(other, &left.span)?;
                return self.relates(relation, &value, sides).map(decided);
            }
        };
        let span = &(left.span.start..right.span.end);
        let test = match relation {
            Relation::Equal | Relation::Unequal | Relation::Same => self
                .value(right)
                .and_then(|value| self.primitive(Use::Tested, &field, &value, span)),
            Relation::In => self.list(right).and_then(|list| self.any_of(&field, &list, span)),
            Relation::Less | Relation::AtLeast | Relation::AtMost | Relation::Greater => {
                let inclusive = matches!(relation, Relation::AtMost | Relation::Greater);
                let bound = (self.integer(right)? + i128::from(inclusive)).max(0);
                let below = List::Range { first: 0, len: bound.try_into().unwrap_or(u64::MAX) };
                self.any_of(&field, &below, span)
            }
        }?;
        match relation {
            Relation::Unequal | Relation::AtLeast | Relation::Greater => self.negate(test, span),
            _ => Ok(test),
        }
    }

    fn any_of(&mut self, field: &Field, values: &List, span: &Span) -> Outcome<Open> {
        self.step(values.len().saturating_mul(2), span)?;
        let mut tests = Joined::new(Join::Par, 0);
        for value in values.iter() {
            let test = self.primitive(Use::Tested, field, &self.read(value, span)?, span)?;
            self.at(span, tests.push(test, self.limits))?;
        }
        Ok(tests.finish())
    }

    /// `local f <- v do p` is `f <- v; p; f <- 0`.
    pub(super) fn local(
        &mut self,
        declared: &[(Term, Option<Term>)],
        body: &Expr,
        span: &Span,
    ) -> Outcome<Open> {
        let (mut fields, mut parts, mut clear) = (Vec::new(), Vec::new(), Vec::new());
        for (names, first) in declared {
            for field in self.fields(names)? {
                self.step(2, span)?;
                let zero = self.primitive(Use::Set, &field, &Scalar::Small(0), &names.span)?;
                parts.push(match first {
                    Some(term) => self.by_cases(&term.span, &|this| this.assign(&field, term))?,
                    None => zero.clone(),
                });
                clear.push(zero);
                fields.push(field);
            }
        }
        let body = self.program(body)?;
        let whole = Open::seq([parts, vec![body.clone()], clear].concat());
        if let (Some(body), Some(whole), Some((names, _))) =
            (body.closed(), whole.closed(), declared.first())
        {
            self.at(span, self.tally.budget.spend(body.size() as usize))?;
            let place = self.place(&names.span);
            self.tally.lints.note_local(&fields, body, whole, place);
        }
        Ok(whole)
    }
}
