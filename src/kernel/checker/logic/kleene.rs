//! The rule for terms without choice. Sound by `kleene_rule_is_sound` in Theorems.v.
//!
//! Such a term is a relation on histories. Both sides are run on one unknown packet, up to their
//! end or their next *letter*: a `dup` or a `det` variable. Wherever the left side stops, the right
//! side must stop too, at the same letter and with the same packet; what remains of the two is a
//! new goal. A run that needs to know something of the packet asks, and is made again for each
//! answer. There are finitely many goals, and a goal that comes back holds by induction on the run.

use std::collections::{BTreeMap, BTreeSet};

use crate::kernel::error::require;
use crate::kernel::{Budget, Error, Field, Operand, Result, Shape, Sort, Term, Variable};

/// What has been written to the unknown packet.
type Writes = BTreeMap<Field, Operand>;

/// What is still to run; the last term is the next.
type Stack = Vec<Term>;

/// A value: what the unknown packet held at first, or one that a term gives.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Symbol {
    Initial(Field),
    Given(Operand),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Question {
    /// The first symbol is not a constant.
    Equal(Symbol, Symbol),
    /// Whether the packet, so written, passes a `pred` variable.
    Passes(Variable, Writes),
}

/// Why a run cannot go on.
enum Halt {
    Ask(Question),
    Refused(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

/// On each packet of which the `answers` are true, once it has the `writes`, whatever `left` gives
/// is given by one of `right`.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Goal {
    answers: Vec<(Question, bool)>,
    writes: Writes,
    left: Stack,
    right: BTreeSet<Stack>,
}

/// Succeeds if `right` can follow each run of `left`.
pub(super) fn check(left: &Term, right: &Term, budget: &Budget) -> Result<()> {
    require(left.sort().max(right.sort()) <= Sort::Det, "a side may have a choice")?;
    let (left, right) = (vec![left.clone()], [vec![right.clone()]].into());
    let (mut todo, mut seen) = (vec![Goal { left, right, ..Goal::default() }], BTreeSet::new());
    while let Some(goal) = todo.pop() {
        let stacks = goal.right.iter().chain([&goal.left]).map(|stack| 20 + 4 * stack.len());
        budget.spend(stacks.sum::<usize>() + 50 * goal.answers.len())?;
        hold(seen.len() + todo.len(), budget)?;
        if !seen.insert(goal.clone()) {
            continue;
        }
        match (Run { goal: &goal, budget }).next_goals() {
            Ok(goals) => todo.extend(goals),
            Err(Halt::Refused(error)) => return Err(error),
            Err(Halt::Ask(question)) => todo.extend([false, true].map(|answer| {
                let answers = [&goal.answers[..], &[(question.clone(), answer)]].concat();
                Goal { answers, ..goal.clone() }
            })),
        }
    }
    Ok(())
}

fn hold(states: usize, budget: &Budget) -> Result<()> {
    budget.hold(states, 0).map_err(|e| e.at("too many states to follow"))
}

/// Where a run stops: at a letter, which is taken off the stack, or else at the end.
struct Stop {
    writes: Writes,
    letter: Option<Term>,
    rest: Stack,
}

struct Run<'a> {
    goal: &'a Goal,
    budget: &'a Budget,
}

impl Run<'_> {
    /// The goals after the next letter.
    fn next_goals(&self) -> Result<Vec<Goal>, Halt> {
        let (lower, mut goals) = (self.stops([&self.goal.left])?, Vec::new());
        let upper = if lower.is_empty() { Vec::new() } else { self.stops(&self.goal.right)? };
        for Stop { writes, letter, rest: left } in lower {
            let mut right = BTreeSet::new();
            self.budget.spend(upper.len() + 50 * (1 + self.goal.answers.len()))?;
            for stop in &upper {
                if stop.letter == letter && self.same_packet(&stop.writes, &writes)? {
                    self.budget.spend(20 + 4 * stop.rest.len())?;
                    right.insert(stop.rest.clone());
                }
            }
            match letter.as_ref().map(Term::shape) {
                None => require(!right.is_empty(), "the upper side cannot follow the lower one")?,
                Some(Shape::Dup) => {
                    goals.push(Goal { answers: self.goal.answers.clone(), writes, left, right });
                }
                // Nothing is known of the packet that a variable gives.
                Some(_) => goals.push(Goal { left, right, ..Goal::default() }),
            }
        }
        Ok(goals)
    }

    /// All the stops that the stacks reach first.
    fn stops<'b>(&self, stacks: impl IntoIterator<Item = &'b Stack>) -> Result<Vec<Stop>, Halt> {
        let start = |stack: &Stack| (self.goal.writes.clone(), stack.clone());
        let mut todo: Vec<_> = stacks.into_iter().map(start).collect();
        let (mut seen, mut stops) = (BTreeSet::new(), Vec::new());
        while let Some((mut writes, mut rest)) = todo.pop() {
            let cost = 50 + 4 * rest.len() + 16 * (writes.len() + self.goal.answers.len());
            self.budget.spend(cost)?;
            hold(seen.len(), self.budget)?;
            if !seen.insert((writes.clone(), rest.clone())) {
                continue;
            }
            let Some(term) = rest.pop() else {
                stops.push(Stop { writes, letter: None, rest });
                continue;
            };
            let ways: Vec<Stack> = match term.shape() {
                _ if term.sort() == Sort::Pred => {
                    self.passes(&term, &writes)?.then(Stack::new).into_iter().collect()
                }
                Shape::Set(f, v) => {
                    writes.insert(f.clone(), v.clone());
                    vec![vec![]]
                }
                Shape::Par(p, q) => vec![vec![p.clone()], vec![q.clone()]],
                Shape::Seq(p, q) => vec![vec![q.clone(), p.clone()]],
                Shape::Star(p) => vec![vec![], vec![term.clone(), p.clone()]],
                Shape::Unroll(_, 0) => vec![vec![]],
                Shape::Unroll(p, n) => vec![vec![], vec![p.clone().unroll(n - 1), p.clone()]],
                _ => {
                    stops.push(Stop { writes, letter: Some(term), rest });
                    continue;
                }
            };
            todo.extend(ways.iter().map(|way| (writes.clone(), [&rest[..], way].concat())));
        }
        Ok(stops)
    }

    fn passes(&self, predicate: &Term, writes: &Writes) -> Result<bool, Halt> {
        self.budget.spend(4)?;
        Ok(match predicate.shape() {
            Shape::Drop => false,
            Shape::Skip => true,
            Shape::Test(f, v) => self.equal(field(writes, f), Symbol::Given(v.clone()))?,
            Shape::Not(t) => !self.passes(t, writes)?,
            Shape::Par(t, u) => self.passes(t, writes)? || self.passes(u, writes)?,
            Shape::Seq(t, u) => self.passes(t, writes)? && self.passes(u, writes)?,
            Shape::Variable(x) => self.passes_variable(x, writes)?,
            _ => unreachable!("a predicate has no other construct"),
        })
    }

    fn passes_variable(&self, x: &Variable, writes: &Writes) -> Result<bool, Halt> {
        self.budget.spend(self.goal.answers.len())?;
        for (question, answer) in &self.goal.answers {
            match question {
                Question::Passes(y, then) if x == y && self.same_packet(then, writes)? => {
                    return Ok(*answer);
                }
                _ => {}
            }
        }
        Err(Halt::Ask(Question::Passes(x.clone(), writes.clone())))
    }

    fn same_packet(&self, a: &Writes, b: &Writes) -> Result<bool, Halt> {
        for f in a.keys().chain(b.keys()) {
            if !self.equal(field(a, f), field(b, f))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn equal(&self, x: Symbol, y: Symbol) -> Result<bool, Halt> {
        let (x, y) = (self.normal(&x)?, self.normal(&y)?);
        let constant = |x: &Symbol| matches!(x, Symbol::Given(Operand::Constant(_)));
        if x == y || (constant(x) && constant(y)) {
            return Ok(x == y);
        }
        for entry in &self.goal.answers {
            if let (Question::Equal(a, b), false) = entry {
                let pair = (self.normal(a)?, self.normal(b)?);
                if pair == (x, y) || pair == (y, x) {
                    return Ok(false);
                }
            }
        }
        let (x, y) = if constant(x) { (y, x) } else { (x, y) };
        Err(Halt::Ask(Question::Equal(x.clone(), y.clone())))
    }

    /// The one symbol that stands for all that are known to equal `x`.
    fn normal<'b>(&'b self, x: &'b Symbol) -> Result<&'b Symbol> {
        self.budget.spend(2 + self.goal.answers.len())?;
        Ok(self.goal.answers.iter().fold(x, |x, entry| match entry {
            (Question::Equal(a, b), true) if a == x => b,
            _ => x,
        }))
    }
}

/// What `f` holds after the `writes`.
fn field(writes: &Writes, f: &Field) -> Symbol {
    writes.get(f).map_or_else(|| Symbol::Initial(f.clone()), |v| Symbol::Given(v.clone()))
}
