//! Turns the syntax tree of an item into a core program, in time linear in the result.
//!
//! Arguments are expanded before a call, and equal calls share their result. A test that does not
//! look at the packet, such as `i < 3` for an index `i`, is decided here and leaves no trace.

mod arithmetic;
mod fault;
mod indices;
mod primitive;

use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;

use super::ast::{Argument, Coin, Definition, Expr, Form, Indices, Join, Span, Term};
use super::diagnostic::Place;
use super::lint::{Lints, looks_like_union};
use super::names::Names;
use super::open::{Amount, Open};
use super::scalar::Scalar;
use crate::kernel::{Budget, Error, Field, Program, Rational, Result};
use crate::limits::recurse;
use crate::{Limits, Source};
use fault::Fault;
pub(super) use fault::Outcome;

pub(super) const PREDICATES: &str =
    "a predicate is made of tests, `skip` and `drop` with `&`, `;` and `!`";

/// The results of tests that expansion decides. They are told from `drop` and `skip` by address.
static DECIDED: LazyLock<[Program; 2]> = LazyLock::new(|| [Program::drop(), Program::skip()]);

fn decided(truth: bool) -> Open {
    DECIDED[usize::from(truth)].clone().into()
}

fn decision(p: &Open) -> Option<bool> {
    DECIDED.iter().position(|known| known.address() == p.address()).map(|position| position == 1)
}

/// What a slot holds. Programs are equal only if they are clones.
#[derive(Clone)]
enum Bound {
    Program(Open),
    Scalar(Scalar),
}

impl Bound {
    fn key(&self) -> Result<&Scalar, usize> {
        match self {
            Self::Program(p) => Err(p.address()),
            Self::Scalar(scalar) => Ok(scalar),
        }
    }
}

impl PartialEq for Bound {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Bound {}

impl std::hash::Hash for Bound {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

/// What all the expansions of one reading share.
pub(super) struct Tally {
    pub lints: Lints,
    pub budget: Budget,
    /// The parts of definitions and indexed forms that were expanded, each as often as it was used.
    steps: u64,
}

impl Tally {
    pub fn new(limits: &Limits) -> Self {
        Self { lints: Lints::default(), budget: limits.budget(), steps: 0 }
    }
}

pub(super) struct Expander<'a> {
    names: &'a Names,
    limits: &'a Limits,
    tally: &'a mut Tally,
    /// The text of the tree that is being expanded.
    source: Arc<Source>,
    /// The slots of the innermost call.
    frame: Vec<Bound>,
    /// How many of those are parameters.
    parameters: usize,
    /// The calls that are under way.
    depth: usize,
    /// The result and the steps of each call so far, by the address of its definition.
    calls: FxHashMap<(usize, Vec<Bound>), (Open, u64)>,
    /// The values of declared fields in the case that is being expanded.
    case: Vec<(Field, Scalar)>,
}

impl<'a> Expander<'a> {
    /// Runs `expand` on trees from `source`, and shows a fault at its place.
    pub fn run<T>(
        (names, limits, source): (&'a Names, &'a Limits, &Arc<Source>),
        tally: &'a mut Tally,
        expand: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Result<T> {
        let (source, calls) = (Arc::clone(source), FxHashMap::default());
        let (frame, case) = (Vec::new(), Vec::new());
        let mut expander =
            Self { names, limits, tally, source, frame, parameters: 0, depth: 0, calls, case };
        expand(&mut expander).map_err(|fault| fault.shown())
    }

    fn place(&self, span: &Span) -> Place {
        Place { source: Arc::clone(&self.source), span: span.clone() }
    }

    /// `result`, with its error placed at `span`.
    fn at<T>(&self, span: &Span, result: Result<T>) -> Outcome<T> {
        result.map_err(|cause| Fault::new(self.place(span), cause))
    }

    fn fault(&self, span: &Span, cause: impl Into<String>) -> Box<Fault> {
        Fault::new(self.place(span), Error::input(cause))
    }

    /// Refuses to go on if `steps` more would be too many. A node of the result takes at most two.
    fn foresee(&self, steps: u64, span: &Span) -> Outcome<()> {
        self.at(span, self.limits.admit_size(self.tally.steps.saturating_add(steps) / 2))
    }

    fn step(&mut self, steps: u64, span: &Span) -> Outcome<()> {
        self.foresee(steps, span)?;
        self.tally.steps = self.tally.steps.saturating_add(steps);
        self.at(span, self.tally.budget.spend(1))
    }

    fn admit(&self, p: Open, span: &Span) -> Outcome<Open> {
        let within = self.limits.admit_depth(p.depth()).and(self.limits.admit_size(p.size()));
        self.at(span, within).map(|()| p)
    }

    pub fn program(&mut self, expr: &Expr) -> Outcome<Open> {
        if !self.frame.is_empty() {
            self.step(1, &expr.span)?;
        }
        match &expr.form {
            Form::Built(p) => Ok(p.clone()),
            _ => recurse(|| self.construct(expr)).and_then(|p| self.admit(p, &expr.span)),
        }
    }

    fn construct(&mut self, Expr { span, form }: &Expr) -> Outcome<Open> {
        match form {
            Form::Built(p) => Ok(p.clone()),
            Form::Parameter(slot) => match &self.frame[*slot] {
                Bound::Program(p) => Ok(p.clone()),
                Bound::Scalar(x) => Err(self.fault(span, format!("`{x}` is not a program"))),
            },
            Form::Set(sides) => {
                self.foresee_cases(sides, span)?;
                self.by_cases(span, &|this| this.set(sides))
            }
            Form::Test(relation, sides) => {
                self.foresee_cases(sides, span)?;
                self.by_cases(span, &|this| this.test(*relation, sides))
            }
            Form::Not(t) => self.program(t).and_then(|t| self.negate(t, span)),
            Form::Join(join, parts) => {
                let mut joined = Joined::new(*join, parts.len());
                for part in parts {
                    let part = self.program(part)?;
                    if !self.at(span, joined.push(part, self.limits))? {
                        break;
                    }
                }
                Ok(joined.finish())
            }
            Form::Coins(first, coins) => {
                let first = self.program(first)?;
                coins.iter().try_fold(first, |left, coin| self.coin(left, coin, span))
            }
            Form::Choose(branches) => {
                let mut expanded = Vec::with_capacity(branches.len());
                for (weight, p) in branches {
                    expanded.push((self.weight(weight)?, self.program(p)?));
                }
                self.choose(expanded, span)
            }
            Form::Repeat(p, counts) => {
                let p = self.program(p)?;
                counts.iter().try_fold(p, |p, count| {
                    let times = count.as_ref().map(|count| self.unrollings(count)).transpose()?;
                    self.admit(p.repeat(times), span)
                })
            }
            Form::If(parts) => self.conditional(parts),
            Form::While(parts) => {
                let (test, opposite) = self.guards(&parts[0])?;
                let body = Open::seq(vec![test, self.program(&parts[1])?]);
                Ok(Open::seq(vec![body.repeat(None), opposite]))
            }
            Form::JoinOver(join, indices, body) => self.join_over(*join, indices, body, span),
            Form::ChooseOver(indices, weight, body) => {
                self.choose_over(indices, weight.as_deref(), body, span)
            }
            Form::Local(fields, body) => self.local(fields, body, span),
            Form::Call(definition, arguments) => self.shared_call(definition, arguments, span),
        }
    }

    fn negate(&self, t: Open, span: &Span) -> Outcome<Open> {
        match decision(&t) {
            Some(truth) => Ok(decided(!truth)),
            None => self.at(span, t.negate()).map_err(|fault| fault.help(PREDICATES)),
        }
    }

    /// A condition and its negation.
    fn guards(&mut self, condition: &Expr) -> Outcome<(Open, Open)> {
        let test = self.program(condition)?;
        Ok((test.clone(), self.negate(test, &condition.span)?))
    }

    fn conditional(&mut self, [condition, then, otherwise]: &[Expr; 3]) -> Outcome<Open> {
        let (test, opposite) = self.guards(condition)?;
        if let Some(truth) = decision(&test) {
            return self.program(if truth { then } else { otherwise });
        }
        let then = Open::seq(vec![test, self.program(then)?]);
        Ok(Open::par(vec![then, Open::seq(vec![opposite, self.program(otherwise)?])]))
    }

    fn coin(&mut self, left: Open, coin: &Coin, span: &Span) -> Outcome<Open> {
        let weight = match &coin.weight {
            Some(weight) => self.weight(weight)?,
            None => Amount::Known(Rational::new(1, 2)),
        };
        let right = self.program(&coin.right)?;
        if let (Some(sign), Some(left), Some(right)) = (&coin.bare, left.closed(), right.closed())
            && looks_like_union(left, right)
        {
            let help = "for NetKAT's union write `&`; for a coin write `+[1/2]`";
            let place = self.place(sign);
            self.tally.lints.warn(place, "`+` between two tests flips a fair coin", help);
        }
        self.admit(self.at(span, Open::choice(weight, left, right))?, span)
    }

    fn choose(&self, branches: Vec<(Amount, Open)>, span: &Span) -> Outcome<Open> {
        let help = "give any remaining weight to `drop` or `skip`";
        self.at(span, Open::choose(branches)).map_err(|fault| fault.help(help))
    }

    fn join_over(&mut self, join: Join, over: &Indices, body: &Expr, span: &Span) -> Outcome<Open> {
        let mut joined = Joined::new(join, 0);
        self.foresee_loop(over, body, span)?;
        self.for_each(over, &mut |this| {
            let part = this.program(body)?;
            this.at(span, joined.push(part, this.limits))
        })?;
        Ok(joined.finish())
    }

    fn choose_over(
        &mut self,
        over: &Indices,
        weight: Option<&Term>,
        body: &Expr,
        span: &Span,
    ) -> Outcome<Open> {
        let (mut weights, mut programs) = (Vec::new(), Vec::new());
        self.foresee_loop(over, body, span)?;
        self.for_each(over, &mut |this| {
            weights.extend(weight.map(|weight| this.weight(weight)).transpose()?);
            programs.push(this.program(body)?);
            Ok(true)
        })?;
        if programs.is_empty() {
            let help = "say what happens then, as in `if size(ports) = 0 then drop else ...`";
            return Err(self.fault(span, "there is nothing to choose from").help(help));
        }
        weights.resize(programs.len(), Amount::Known(Rational::new(1, programs.len())));
        self.choose(weights.into_iter().zip(programs).collect(), span)
    }

    fn arguments(&mut self, arguments: &[Argument]) -> Outcome<Vec<Bound>> {
        let bound = |argument: &Argument| match argument {
            Argument::Program(p) => self.program(p).map(Bound::Program),
            Argument::Scalar(term) => self.scalar(term).map(Bound::Scalar),
            Argument::Unused => Ok(Bound::Scalar(Scalar::Small(0))),
        };
        arguments.iter().map(bound).collect()
    }

    /// Runs `expand` on the body of `definition`, with `frame` for its parameters.
    fn call<Body, T>(
        &mut self,
        definition: &Definition<Body>,
        frame: Vec<Bound>,
        span: &Span,
        expand: impl FnOnce(&mut Self, &Body) -> Outcome<T>,
    ) -> Outcome<T> {
        self.step(1, span)?;
        self.at(span, self.limits.admit_depth(self.depth + 1))?;
        let parameters = std::mem::replace(&mut self.parameters, frame.len());
        let outer = std::mem::replace(&mut self.frame, frame);
        let source = std::mem::replace(&mut self.source, Arc::clone(&definition.place.source));
        self.depth += 1;
        let result = expand(self, &definition.body);
        self.depth -= 1;
        (self.source, self.parameters) = (source, parameters);
        let frame = std::mem::replace(&mut self.frame, outer);
        result.map_err(|fault| fault.called(definition, &frame, self.place(span)))
    }

    fn shared_call(
        &mut self,
        definition: &Arc<Definition<Expr>>,
        arguments: &[Argument],
        span: &Span,
    ) -> Outcome<Open> {
        let key = (Arc::as_ptr(definition).addr(), self.arguments(arguments)?);
        if let Some((result, steps)) = self.calls.get(&key).cloned() {
            return self.step(steps, span).map(|()| result);
        }
        let before = self.tally.steps;
        let result = self.call(definition, key.1.clone(), span, |this, body| {
            this.foresee(definition.least_steps, &body.span)?;
            this.program(body)
        })?;
        self.calls.insert(key, (result.clone(), self.tally.steps - before));
        Ok(result)
    }
}

/// The operands of a `&` or a `;`, without the decided tests that change nothing.
struct Joined {
    join: Join,
    parts: Vec<Open>,
    size: u64,
}

impl Joined {
    fn new(join: Join, capacity: usize) -> Self {
        Self { join, parts: Vec::with_capacity(capacity), size: 0 }
    }

    /// Adds an operand, and tells whether later ones can matter.
    fn push(&mut self, part: Open, limits: &Limits) -> Result<bool> {
        match (self.join, decision(&part)) {
            (Join::Par, Some(false)) | (Join::Seq, Some(true)) => {}
            (Join::Seq, Some(false)) => {
                self.parts = vec![part];
                return Ok(false);
            }
            _ => {
                self.size = self.size.saturating_add(part.size());
                self.parts.push(part);
            }
        }
        limits.admit_size(self.size).map(|()| true)
    }

    fn finish(self) -> Open {
        let is_true = |p| decision(p) == Some(true);
        match self.join {
            _ if self.parts.is_empty() => decided(self.join == Join::Seq),
            Join::Par if self.parts.iter().any(is_true) => {
                match self.parts.iter().all(Open::is_predicate) {
                    true => decided(true),
                    false => Open::par(self.parts),
                }
            }
            Join::Par => Open::par(self.parts),
            Join::Seq => Open::seq(self.parts),
        }
    }
}
