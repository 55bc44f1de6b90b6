//! Decides the order between two programs on all inputs, by the kernel's rule in `compare`.

use serde::Serialize;

use super::eval::Evaluator;
use super::order::decide;
use super::{Engine, Order};
use crate::kernel::{
    Budget, Certificate, Dist, Evidence, History, HistorySet, Kind, Move, OpenSet,
};
use crate::kernel::{Program, Proof, Rational, Relation, Result, Scope, Statement};
use crate::kernel::{deciding_inputs, labelled_semantics};
use crate::limits::with_stack;

/// How two programs compare.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The left program's relation to the right one, within `scope`.
    pub relation: Relation,
    /// Where the inequalities that hold were decided. Those that fail do so outright.
    pub scope: Scope,
    /// Why left ⊑ right fails, if it does.
    pub not_below: Option<Witness>,
    /// Why right ⊑ left fails, if it does.
    pub not_above: Option<Witness>,
    programs: [Program; 2],
    evidence: [Evidence; 2],
}

/// An input and an open set that tell two programs apart. No history can be left out of the input,
/// and no generator, or history of one, out of the open set.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Witness {
    /// The input.
    pub input: HistorySet,
    /// The open set.
    pub open: OpenSet,
    /// The probability that the left program's output is in it.
    pub left: Rational,
    /// The same for the right program.
    pub right: Rational,
}

impl Comparison {
    /// Whether left ⊑ right, for histories of every length and on the inputs that were asked
    /// about; none if that is undecided.
    pub fn below(&self) -> Option<bool> {
        self.not_below.as_ref().map(|_| false).or(self.scope.max_len.is_none().then_some(true))
    }

    /// The same for right ⊑ left.
    pub fn above(&self) -> Option<bool> {
        self.not_above.as_ref().map(|_| false).or(self.scope.max_len.is_none().then_some(true))
    }

    /// Whether `relation` is known for histories of every length.
    pub fn is_exact(&self) -> bool {
        self.scope.max_len.is_none() || self.relation == Relation::Incomparable
    }
}

impl Engine {
    /// The length up to which programs with a `dup` under a star are compared, if none is given.
    pub const DEFAULT_MAX_LEN: usize = 4;

    /// Compares two programs on all inputs, or on all single histories if `scope.per_packet`.
    ///
    /// The answer is exact, and `scope.max_len` unused, unless a `dup` stands under a star. Then
    /// it is exact if no length is given and the histories stay bounded all the same, and
    /// otherwise it is about the histories up to that length, or [`Self::DEFAULT_MAX_LEN`].
    pub fn compare(&self, left: &Program, right: &Program, scope: Scope) -> Result<Comparison> {
        let programs = [left, right];
        programs.iter().try_for_each(|p| self.limits.admit(p))?;
        let mut grows = false;
        for program in programs {
            program.visit(|p| grows |= matches!(p.kind(), Kind::Star(body) if body.has_dup()));
        }
        let within = |max_len| {
            with_stack(left.depth().max(right.depth()), || {
                self.compare_within(programs, Scope { max_len, ..scope })
            })
        };
        match within(scope.max_len.filter(|_| grows)) {
            Err(error) if error.kind() == crate::ErrorKind::Unbounded => {
                within(Some(Self::DEFAULT_MAX_LEN))
            }
            answer => answer,
        }
    }

    fn compare_within(&self, programs: [&Program; 2], scope: Scope) -> Result<Comparison> {
        let budget = &self.limits.budget();
        let evaluators =
            programs.map(|p| Evaluator::new(p, labelled_semantics(scope), &self.limits, budget));
        let mut pair = Pair { evaluators, budget };

        // Single packets come first even for all inputs: they are cheap, and tell most programs apart.
        let mut findings =
            pair.survey(&deciding_inputs(programs, Scope { per_packet: true, ..scope }, budget)?)?;
        if !scope.per_packet && findings.iter().any(Result::is_ok) {
            let whole = pair.survey(&deciding_inputs(programs, scope, budget)?)?;
            for (finding, whole) in
                findings.iter_mut().zip(whole).filter(|(finding, _)| finding.is_ok())
            {
                *finding = whole;
            }
        }
        let mut conclude = |lower: usize, finding: Finding| -> Result<_> {
            Ok(match finding {
                Ok(couplings) => (None, Evidence::Couplings(couplings)),
                Err(input) => {
                    let witness = pair.witness(lower, input)?;
                    let Witness { input, open, .. } = witness.clone();
                    (Some(witness), Evidence::Counterexample { input, open })
                }
            })
        };
        let [below, above] = findings;
        let ((not_below, below), (not_above, above)) = (conclude(0, below)?, conclude(1, above)?);
        let relation = Relation::of(not_below.is_none(), not_above.is_none());
        let programs = programs.map(Program::clone);
        Ok(Comparison { relation, scope, not_below, not_above, programs, evidence: [below, above] })
    }

    /// A certificate of a comparison, for [`Engine::check`].
    pub fn certify_comparison(&self, comparison: &Comparison) -> Result<Certificate> {
        let Comparison { relation, scope, programs: [left, right], evidence, .. } =
            comparison.clone();
        let mut runs = Vec::new();
        for evidence in &evidence {
            let inputs = match evidence {
                Evidence::Couplings(_) => {
                    deciding_inputs([&left, &right], scope, &self.limits.budget())?
                }
                Evidence::Counterexample { input, .. } => vec![input.clone()],
            };
            runs.extend(inputs.into_iter().flat_map(|a| [(&left, a.clone()), (&right, a)]));
        }
        let loops = self.loop_proofs(&runs, labelled_semantics(scope))?;
        let [below, above] = evidence;
        let statement = Statement::Compare { left, right, scope, relation };
        Ok(Certificate::new(statement, Proof::Comparison { loops, below, above }))
    }
}

/// A coupling for each input, or the first input that has none.
type Finding = Result<Vec<Vec<Move>>, HistorySet>;

struct Pair<'a> {
    evaluators: [Evaluator<'a>; 2],
    budget: &'a Budget,
}

impl Pair<'_> {
    fn run(&mut self, input: &HistorySet) -> Result<[Dist; 2]> {
        Ok([self.evaluators[0].run(input)?, self.evaluators[1].run(input)?])
    }

    /// The findings on left ⊑ right and on right ⊑ left.
    fn survey(&mut self, inputs: &[HistorySet]) -> Result<[Finding; 2]> {
        let mut findings = [Ok(Vec::new()), Ok(Vec::new())];
        for input in inputs {
            let outputs = self.run(input)?;
            for (lower, finding) in findings.iter_mut().enumerate() {
                if let Ok(couplings) = finding {
                    match decide(&outputs[lower], &outputs[1 - lower], self.budget)? {
                        Order::Holds(coupling) => couplings.push(coupling),
                        Order::Fails(_) => *finding = Err(input.clone()),
                    }
                }
            }
            if findings.iter().all(Result::is_err) {
                break;
            }
        }
        Ok(findings)
    }

    /// The open set on which program `lower` exceeds the other on `input`, if there is one.
    fn separation(&mut self, lower: usize, input: &[History]) -> Result<Option<OpenSet>> {
        let outputs = self.run(&input.iter().cloned().collect())?;
        Ok(match decide(&outputs[lower], &outputs[1 - lower], self.budget)? {
            Order::Holds(_) => None,
            Order::Fails(open) => Some(open),
        })
    }

    /// Shrinks an input on which program `lower` is not below the other.
    fn witness(&mut self, lower: usize, input: HistorySet) -> Result<Witness> {
        let mut separates = |input: &[History]| Ok(self.separation(lower, input)?.is_some());
        let mut input = minimal(input.iter().cloned().collect(), &mut separates)?;
        // The label π::π is needed only where outputs of different packets would merge.
        let plain: Vec<History> = input.iter().map(|h| h.head().clone().into()).collect();
        if separates(&plain)? {
            input = plain;
        }
        for i in 0..input.len() {
            for (field, _) in input[i].head().clone().iter() {
                let mut plainer = input.clone();
                let cleared = input[i].iter().map(|packet| packet.with(field, &0.into()));
                plainer[i] = History::new(cleared).expect("as long as before");
                if separates(&plainer)? {
                    input = plainer;
                }
            }
        }
        let input = minimal(input, &mut separates)?;
        let mut open = self.separation(lower, &input)?.expect("shrinking keeps the separation").0;
        let input: HistorySet = input.into_iter().collect();
        let outputs = self.run(&input)?;
        let masses = |generators: &[HistorySet]| -> Result<[Rational; 2]> {
            let size: usize = generators.iter().map(|g| 4 + g.len()).sum();
            self.budget.spend((outputs[0].len() + outputs[1].len()) * (16 + size))?;
            Ok(outputs.each_ref().map(|mu| mu.mass(|c| generators.iter().any(|g| g.is_subset(c)))))
        };
        let separates =
            |generators: &[HistorySet]| masses(generators).map(|m| m[lower] > m[1 - lower]);
        loop {
            let before = open.clone();
            open = minimal(open, separates)?;
            for i in 0..open.len() {
                let smaller = minimal(open[i].iter().cloned().collect(), |histories| {
                    let mut open = open.clone();
                    open[i] = histories.iter().cloned().collect();
                    separates(&open)
                })?;
                open[i] = smaller.into_iter().collect();
            }
            if open == before {
                let [left, right] = masses(&open)?;
                return Ok(Witness { input, open: OpenSet(open), left, right });
            }
        }
    }
}

/// A sublist of `items` that is still `enough`, and from which no single item can be removed.
fn minimal<T: Clone>(
    mut items: Vec<T>,
    mut enough: impl FnMut(&[T]) -> Result<bool>,
) -> Result<Vec<T>> {
    let mut chunk = items.len().div_ceil(2).max(1);
    loop {
        let (mut start, before) = (0, items.len());
        while start < items.len() {
            let fewer = [&items[..start], &items[items.len().min(start + chunk)..]].concat();
            match enough(&fewer)? {
                true => items = fewer,
                false => start += chunk,
            }
        }
        if chunk == 1 && items.len() == before {
            return Ok(items);
        }
        chunk = chunk.div_ceil(2);
    }
}
