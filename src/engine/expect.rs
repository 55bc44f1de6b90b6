//! The expectation of a query at each approximant and, where it can be had, in the limit.

use dashu_ratio::RBig;

use super::census::{CensusOptions, Counts};
use super::eval::Evaluator;
use super::number::{export, import};
use super::race::Method;
use super::symbolic::{self, Mode, Sight};
use super::ways::Way;
use super::{Engine, Query, Weight};
use crate::kernel::{Budget, Cut, Dist, Error, ErrorKind, Field, History, HistorySet, OpenSet};
use crate::kernel::{Program, Rational, Result, Semantics, satisfies};
use crate::limits::with_stack;
use crate::tree::mentions;

/// The expected values of a query.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Expectation {
    /// The value under ⟦p⟧ₙ, from n = 0 on.
    pub approximants: Vec<Rational>,
    /// The value under ⟦p⟧.
    pub limit: Limit,
}

/// The expectation of a query under the exact limit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Limit {
    /// This value, exactly.
    Exact(Rational),
    /// The expectation is infinite.
    Infinite,
    /// It could not be computed, for this reason.
    Unknown(Error),
}

/// A query on the output of a program.
#[derive(Clone, Copy)]
pub(super) struct Question<'a> {
    pub program: &'a Program,
    pub input: &'a HistorySet,
    pub query: &'a Query,
    pub max_len: Option<usize>,
}

/// The values in some approximants, and in the limit if the method gave that too.
type Values = (Vec<Rational>, Option<Limit>);

/// A query that only asks whether some head passes a predicate: that predicate, and the query's
/// value if none does and if one does.
fn as_filter(query: &Query) -> Option<(Program, [Rational; 2])> {
    let (no, yes) = (Rational::zero(), Rational::one());
    match query {
        Query::NonEmpty => Some((Program::skip(), [no, yes])),
        Query::Exists(t) => Some((t.clone(), [no, yes])),
        Query::Forall(t) => Some((t.clone().negate().ok()?, [yes, no])),
        Query::Is(query, sign, number) => {
            let (t, values) = as_filter(query)?;
            Some((t, values.map(|value| u64::from(sign.holds(&value, number)).into())))
        }
        _ => None,
    }
}

impl Engine {
    /// E\[query\] on the output of `program`: in the approximants 0 to `semantics.n`, if that is
    /// given, and in the limit. With `semantics.max_len`, the query sees only short histories.
    pub fn expect(
        &self,
        program: &Program,
        input: &HistorySet,
        query: &Query,
        semantics: Semantics,
    ) -> Result<Expectation> {
        self.limits.admit(program)?;
        if !query.predicates().into_iter().all(Program::is_predicate) {
            return Err(Error::input("a query can test packets with predicates only"));
        }
        let question = Question { program, input, query, max_len: semantics.max_len };
        let Some((t, [no, yes])) = as_filter(query).filter(|_| *query != Query::NonEmpty) else {
            return self.answer(question, semantics.n);
        };
        let program = &Program::seq([program.clone(), t]);
        let passes =
            self.answer(Question { program, query: &Query::NonEmpty, ..question }, semantics.n)?;
        let value =
            |chance: &Rational| export(&(import(&no) + import(&(&yes - &no)) * import(chance)));
        let limit = match passes.limit {
            Limit::Exact(chance) => Limit::Exact(value(&chance)),
            limit => limit,
        };
        Ok(Expectation { approximants: passes.approximants.iter().map(value).collect(), limit })
    }

    fn answer(&self, question: Question<'_>, n: Option<u32>) -> Result<Expectation> {
        let (approximants, limit) =
            n.map(|_| self.values(question, n)).transpose()?.unwrap_or_default();
        let limit = match limit
            .map_or_else(|| self.values(question, None), |l| Ok((vec![], Some(l))))
        {
            Ok((_, limit)) => limit.expect("without `n`, each method gives the limit"),
            Err(error) if error.kind() == ErrorKind::Unbounded => Limit::Unknown(Error::new(
                ErrorKind::Unbounded,
                "the outputs can be of any length, and this is not one packet's walk from an input \
                 of one history; the approximants (-n N), and the limit for short histories \
                 (--max-len L), are exact all the same",
            )),
            Err(error) if error.is_refusal() => Limit::Unknown(error),
            Err(error) => return Err(error),
        };
        Ok(Expectation { approximants, limit })
    }

    /// The values in the approximants 0 to `last`, or else in the limit, by the quickest method.
    fn values(&self, question: Question<'_>, last: Option<u32>) -> Result<Values> {
        let Question { program, input, query, max_len } = question;
        let by_census = |engine: &Self| match (input.iter().next(), input.len(), max_len) {
            (Some(history), 1, None) => {
                let found = engine.by_census(program, history, query, last)?;
                Ok(found.map(|found| (found.approximants, Some(found.limit))))
            }
            _ => Ok(None),
        };
        let by_way = |way| {
            move |engine: &Self| {
                let budget = &engine.limits.budget();
                let Some(last) = last else {
                    let limit = engine.value(way, question, None, budget)?;
                    return Ok(limit.map(|value| (Vec::new(), Some(Limit::Exact(value)))));
                };
                let at = |n| {
                    budget.spend(2000 + program.size().min(1 << 20) as usize)?;
                    engine.value(way, question, Some(n), budget)
                };
                let each = (0..=last).map(|n| at(n).map_err(|e| e.at(format!("approximant {n}"))));
                Ok(each.collect::<Result<Option<_>>>()?.map(|values| (values, None)))
            }
        };
        let ways: Vec<_> = Way::of(program, last.is_none()).into_iter().map(by_way).collect();
        let mut methods: Vec<Method<'_, Values>> = vec![&by_census];
        methods.extend(ways.iter().map(|method| method as Method<'_, Values>));
        let values = with_stack(program.depth(), || self.race(program.size(), &methods))?;
        Ok(values.expect("sets suit every program"))
    }

    /// The value in one approximant or in the limit, if `way` suits the question.
    pub(super) fn value(
        &self,
        way: Way,
        question: Question<'_>,
        n: Option<u32>,
        budget: &Budget,
    ) -> Result<Option<Rational>> {
        let Question { program, input, query, max_len } = question;
        let mean = |mu: Dist| {
            let terms = mu.iter().map(|(a, p)| import(&query.of(a)) * import(p));
            export(&terms.fold(RBig::ZERO, |sum, term| sum + term))
        };
        match (query, way, max_len) {
            // Whether any history survives does not depend on the tails.
            (Query::NonEmpty, _, None) => return self.delivery(way, program, input, n, budget),
            (Query::Sum(weight) | Query::Average(weight), Way::Diagrams(mode), None)
                if mode != Mode::Possible =>
            {
                return self.earnings(question, weight, (n, mode), budget);
            }
            _ => {}
        }
        let mut cut = match query {
            Query::Contains(b) => Cut::toward(&OpenSet(vec![b.clone()]), &[]),
            _ => Semantics::LIMIT.into(),
        };
        cut.semantics =
            Semantics { n, max_len: cut.semantics.max_len.into_iter().chain(max_len).min() };
        Ok(self.law(way, program, input, &cut, budget)?.map(mean))
    }

    /// The chance of an output, if `way` suits the program.
    fn delivery(
        &self,
        way: Way,
        program: &Program,
        input: &HistorySet,
        n: Option<u32>,
        budget: &Budget,
    ) -> Result<Option<Rational>> {
        let mut found = Vec::new();
        let suits =
            self.deliveries(way, program, std::slice::from_ref(input), n, budget, &mut found)?;
        Ok(found.pop().filter(|_| suits))
    }

    /// Adds to `found` the chance of an output on each of `inputs`, unless `way` does not suit them.
    pub(super) fn deliveries(
        &self,
        way: Way,
        program: &Program,
        inputs: &[HistorySet],
        n: Option<u32>,
        budget: &Budget,
        found: &mut Vec<Rational>,
    ) -> Result<bool> {
        let sight = Sight { only: Some(&[]), heads: true, n, ..Sight::default() };
        match (way, inputs) {
            (Way::Sets, _) => {
                let semantics = Semantics { n, max_len: None };
                let mut evaluator =
                    Evaluator::compile(program, true, semantics.into(), &self.limits, budget);
                for input in inputs {
                    let nothing = evaluator.run(input)?.weight(&HistorySet::empty());
                    found.push(export(&(RBig::ONE - import(&nothing))));
                }
            }
            (Way::Diagrams(Mode::Possible), [input]) => {
                let Some(image) = symbolic::image(program, input, sight, &self.limits, budget)?
                else {
                    return Ok(false);
                };
                found.push(Query::NonEmpty.of(&image));
            }
            (Way::Diagrams(mode), _)
                if mode != Mode::Possible && inputs.iter().all(|a| a.len() == 1) =>
            {
                let packets: Vec<_> =
                    inputs.iter().flat_map(HistorySet::iter).map(|h| h.head().clone()).collect();
                let Some(run) =
                    symbolic::run(program, &packets, (sight, mode), &self.limits, budget)?
                else {
                    return Ok(false);
                };
                found.extend(run.deliveries()?.iter().map(export));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The expected weight of the output, if the input is one history and so is every output.
    fn earnings(
        &self,
        Question { program, input, query, .. }: Question<'_>,
        weight: &Weight,
        (n, mode): (Option<u32>, Mode),
        budget: &Budget,
    ) -> Result<Option<Rational>> {
        let way = Way::Diagrams(mode);
        match (weight, input.iter().next().filter(|_| input.len() == 1)) {
            (_, None) => Ok(None),
            (Weight::One, _) => self.delivery(way, program, input, n, budget),
            (Weight::Matches(t), _) => {
                // An average also counts the histories that fail the test, so there must be none.
                let average = matches!(query, Query::Average(_));
                if average && self.delivery(way, program, input, n, budget)?.is_none() {
                    return Ok(None);
                }
                let filtered = Program::seq([program.clone(), t.clone()]);
                self.delivery(way, &filtered, input, n, budget)
            }
            (_, Some(history)) => {
                let fields: Vec<Field> = mentions(weight.predicates()).into_keys().collect();
                let sight = Sight { only: Some(&fields), n, ..Sight::default() };
                let run = self.follow(program, history, (sight, mode), budget)?;
                run.map(|run| run.earnings(history, weight).map(|mean| export(&mean))).transpose()
            }
        }
    }

    /// The expectation, if the program is the walk of one packet and the query a sum over it.
    fn by_census(
        &self,
        program: &Program,
        input: &History,
        query: &Query,
        n: Option<u32>,
    ) -> Result<Option<Expectation>> {
        let weight = match query {
            Query::NonEmpty => &Weight::One,
            Query::Sum(weight) | Query::Average(weight) => weight,
            _ => return Ok(None),
        };
        let (mut program, mut options) =
            (program.clone(), CensusOptions { approximants: n, ..Default::default() });
        match weight {
            Weight::One => {}
            Weight::Matches(t) if matches!(query, Query::Sum(_)) => {
                program = Program::seq([program, t.clone()])
            }
            _ => options.fields = Some(mentions(weight.predicates()).into_keys().collect()),
        }
        options.parity = *weight == Weight::PathLength;
        let census = match self.census(&program, input, &options) {
            // The one level that `; t` adds may be one too many.
            Err(error) if matches!(error.kind(), ErrorKind::Limit("nesting" | "size")) => None,
            census => census?,
        };
        // On at most one history, each of the other queries is a sum too.
        let Some(census) = census.filter(|c| c.at_most_one || matches!(query, Query::Sum(_)))
        else {
            return Ok(None);
        };
        let value = |counts: &Counts| {
            export(&match weight {
                Weight::Matches(t) if options.fields.is_some() => {
                    total(counts.heads.iter().filter(|(at, _)| satisfies(at, t)))
                }
                Weight::One | Weight::Matches(_) => counts.count.clone(),
                Weight::Length => total(counts.hops.iter()) + &counts.count,
                Weight::PathLength => {
                    (total(counts.hops.iter()) + &counts.even) / RBig::from(2u8) + &counts.count
                }
                Weight::Crossings(from, to) => {
                    total(counts.hops.iter().filter(|((older, newer), _)| {
                        satisfies(older, from) && satisfies(newer, to)
                    }))
                }
            })
        };
        let limit = match (&census.limit, weight) {
            (Some(counts), _) => Limit::Exact(value(counts)),
            (None, Weight::Crossings(..)) => Limit::Unknown(Error::new(
                ErrorKind::Unbounded,
                "the output can have infinitely many histories",
            )),
            (None, _) => Limit::Infinite,
        };
        Ok(Some(Expectation {
            approximants: census.approximants.iter().map(value).collect(),
            limit,
        }))
    }
}

fn total<'a, K>(rows: impl Iterator<Item = (K, &'a RBig)>) -> RBig {
    rows.fold(RBig::ZERO, |sum, (_, count)| sum + count)
}
