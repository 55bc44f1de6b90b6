//! The questions that people ask of a model: conditional expectations, the distribution of a query,
//! marginals, and estimates from samples.
//!
//! ```
//! use probnetkat::ask::Question;
//! use probnetkat::engine::Limit;
//! use probnetkat::{Engine, Query, Rational, parse};
//!
//! let model = parse("(rain<-1 +[1/5] skip); if rain=1 then wet<-1 else (wet<-1 +[1/4] skip)")?;
//! let question = Question::new(model).given(Query::Exists(parse("wet=1")?));
//! let mean = Engine::default().mean(&question, &Query::Exists(parse("rain=1")?))?;
//! assert_eq!(mean.limit, Limit::Exact(Rational::new(1, 2)));
//! # Ok::<(), probnetkat::Error>(())
//! ```
//!
//! Each exact answer is put together from [`Engine::eval`] and [`Engine::expect`].

mod counter;
mod estimate;
mod law;
mod mean;
mod study;
mod sweep;
mod warnings;

pub use crate::engine::sample::{Step, Trace};
pub(crate) use estimate::float;
pub use estimate::{Confidence, Estimate, Sample};
pub use law::Law;
pub use mean::Mean;
pub use study::{Findings, Point, Study};
pub use sweep::Sweep;

use crate::Engine;
use crate::kernel::{
    Amount, Certificate, Dist, Error, Expectations, Field, History, HistorySet, Program, Query,
};
use crate::kernel::{Rational, Result, Semantics, Sight, View};
use crate::limits::with_stack;

/// A program on an input, and perhaps an event that is known to hold of its output.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Question {
    /// The program.
    pub program: Program,
    /// The distribution of inputs.
    pub input: Dist,
    /// Answers are conditional on this query not being 0.
    pub given: Option<Query>,
    /// The approximant or the restriction that is asked for.
    pub semantics: Semantics,
}

impl Question {
    /// The exact limit of `program` on one packet whose fields are all 0.
    pub fn new(program: Program) -> Self {
        let input = Dist::dirac(HistorySet::initial());
        Self { program, input, given: None, semantics: Semantics::LIMIT }
    }

    /// The same on another input.
    pub fn on(self, input: Dist) -> Self {
        Self { input, ..self }
    }

    /// The same, conditional on `event`.
    pub fn given(self, event: impl Into<Option<Query>>) -> Self {
        Self { given: event.into(), ..self }
    }

    /// The same under another semantics.
    pub fn under(self, semantics: Semantics) -> Self {
        Self { semantics, ..self }
    }

    /// An empty table of `queries`, for the kernel.
    fn table(&self, queries: &[Query]) -> Expectations {
        let mut table = Expectations::new(self.program.clone(), queries.to_vec());
        (table.given, table.max_len) = (self.given.clone(), self.semantics.max_len);
        table
    }

    fn admits(&self, output: &HistorySet) -> bool {
        self.given.as_ref().is_none_or(|event| !event.of(output).is_zero())
    }

    /// The error for a condition that never holds.
    fn impossible(&self) -> Error {
        let event = self.given.as_ref().map(Query::to_string).unwrap_or_default();
        Error::input(format!(
            "the event `{event:.200}` has probability 0, so nothing is known given it"
        ))
    }

    /// `law`, conditional on the event.
    fn condition(&self, law: Dist) -> Result<Dist> {
        if self.given.is_none() {
            return Ok(law);
        }
        let chance = law.mass(|a| self.admits(a));
        if chance.is_zero() {
            return Err(self.impossible());
        }
        Dist::new(law.iter().filter(|(a, _)| self.admits(a)).map(|(a, p)| (a.clone(), p / &chance)))
    }
}

impl Engine {
    /// The output distribution.
    pub fn output(&self, question: &Question) -> Result<Dist> {
        question.condition(self.seen(question, Sight::All)?)
    }

    /// The distribution of the set of heads, when each keeps only `fields`. It is exact even where
    /// the histories are infinitely many.
    pub fn marginal(&self, question: &Question, fields: &[Field]) -> Result<Dist> {
        let project = |a: &HistorySet| a.map(|h| History::from(h.head().project(fields)));
        let sight = question.table(&[Query::NonEmpty]).sight();
        // Clearing the other fields lets the engine forget them as early as it can.
        let mut cleared = question.clone();
        if sight == Sight::Heads {
            let tested = crate::tree::mentions(question.given.iter().flat_map(Query::predicates));
            let others = crate::tree::mentions([&question.program]).into_keys();
            let others = others.filter(|f| !fields.contains(f) && !tested.contains_key(f));
            let clear = others.map(|field| Program::set(field, 0));
            cleared.program = Program::seq([question.program.clone()].into_iter().chain(clear));
        }
        Ok(question.condition(self.seen(&cleared, sight)?)?.map(project))
    }

    /// A certificate, for [`Self::check`], that `result` is what [`Self::output`] gives, or
    /// [`Self::marginal`] on `fields`. Given an event, it states the conditional probability of each
    /// outcome, or else the distribution of which `result` is the part where the event holds.
    pub fn certify_output(
        &self,
        question: &Question,
        fields: Option<&[Field]>,
        result: &Dist,
    ) -> Result<Certificate> {
        let Question { program, input, semantics, given } = question;
        match (fields, &input.support().collect::<Vec<_>>()[..], given) {
            (None, [only], None) => self.certify(program, only, *semantics).map(|(_, found)| found),
            (None, _, None) => {
                self.certify_view(program, input, *semantics, View::Whole(result.clone()))
            }
            (Some(fields), _, None) => {
                let view = View::Marginal { fields: fields.to_vec(), result: result.clone() };
                self.certify_view(program, input, *semantics, view)
            }
            _ => self.certify_conditional(question, fields, result),
        }
    }

    fn certify_conditional(
        &self,
        question: &Question,
        fields: Option<&[Field]>,
        result: &Dist,
    ) -> Result<Certificate> {
        // If every outcome is empty or one packet, the chances of some tests settle the marginal.
        let event = |fields: &[Field], a: &HistorySet| {
            let tests = |h: &History| {
                Program::seq(
                    fields.iter().map(|f| Program::test(f.clone(), h.head().get(f).clone())),
                )
            };
            a.iter().next().map_or(Query::Forall(Program::drop()), |h| Query::Exists(tests(h)))
        };
        if let Some(fields) = fields.filter(|_| result.support().all(|a| a.len() <= 1)) {
            let mut table =
                question.table(&result.support().map(|a| event(fields, a)).collect::<Vec<_>>());
            let values = result.iter().map(|(_, p)| Amount::Finite(p.clone())).collect();
            table.push(question.input.clone(), question.semantics.n, values);
            return self.certify_expectations(&table);
        }
        let whole = question.clone().given(None);
        self.certify_output(&whole, None, &self.output(&whole)?)
    }

    /// A distribution that looks like the unconditional output to what has this `sight`.
    fn seen(&self, question: &Question, sight: Sight) -> Result<Dist> {
        let Question { program, input, semantics, .. } = question;
        self.limits().admit(program)?;
        let run = with_stack(program.depth(), || sight.run(program, input, *semantics));
        if let (Some(only), 1) = (run.input.support().next(), run.input.len()) {
            return self.eval(&run.program, only, run.semantics);
        }
        let (mut outcomes, budget) = (Vec::<(HistorySet, Rational)>::new(), self.limits().budget());
        for (a, p) in run.input.iter() {
            budget.spend(program.size() as usize)?;
            let law = self.eval(&run.program, a, run.semantics)?;
            outcomes.extend(law.iter().map(|(b, q)| (b.clone(), p * q)));
            budget.hold(outcomes.len() / 16, 0)?;
        }
        Dist::new(outcomes)
    }
}
