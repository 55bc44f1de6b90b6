//! Looks for a derivation of one inequality. Each step goes through the kernel's [`Deduction`], so
//! a mistake here can lose a proof but cannot make one.
//!
//! A goal is closed by a fact, by closing its parts, by [`Algebra`], or by comparing two programs.
//! Failing that it is rewritten, with a fact or by unfolding a star, or reduced by an induction.
//! The search deepens those two, a [`Reach`] at a time, until it has tried its number of goals.
//!
//! | file | its job |
//! |---|---|
//! | `fact` | what may be used |
//! | `form` | terms up to the order of `&` and the brackets of rows |
//! | `pattern` | where a fact applies |
//! | `rewrite` | the use of facts, and unfolding |
//! | `parts` | congruence, and case splits |
//! | `induction` | stars on the lower side |
//! | `hoare` | facts about tests, and facts that say that something never happens |

mod fact;
mod form;
mod hoare;
mod induction;
mod parts;
mod pattern;
mod rewrite;

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::leaf;
use crate::Engine;
use crate::algebra::Algebra;
use crate::kernel::{Deduction, Error, ErrorKind, Result, Rule, Step, Term, Variable};
use crate::limits::recurse;
use form::Forms;
use hoare::Hoare;

pub(super) use fact::Fact;
pub(super) use induction::Opening;

/// A step, or none if none was found.
type Found = Result<Option<Step>>;

/// The lower and the upper side of an inequality.
type Goal<'a> = [&'a Term; 2];

/// How far one branch of a proof may go.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Reach {
    rewrites: u8,
    induction: bool,
}

impl Reach {
    const NONE: Self = Self { rewrites: 0, induction: false };

    /// Each reach in the order in which it is tried. An induction counts as two rewrites.
    fn deepening() -> impl Iterator<Item = Self> {
        (0..8u8).flat_map(|rewrites| {
            let with = rewrites.checked_sub(1).map(|rewrites| Self { rewrites, induction: true });
            [Self { rewrites, induction: false }].into_iter().chain(with)
        })
    }

    fn covers(self, other: Self) -> bool {
        self.rewrites >= other.rewrites && self.induction >= other.induction
    }
}

/// What is known of a tidy goal.
enum Known {
    Proved(Step),
    /// It has failed, or is still being tried, at each of these.
    Tried(Vec<Reach>),
}

/// One search, with fixed facts.
pub(super) struct Search<'a> {
    facts: Vec<Fact>,
    /// The variables of the theorem at hand.
    scope: BTreeSet<Variable>,
    /// Compares goals that have no variables.
    engine: &'a Engine,
    /// Whether the goal at hand comes from one without variables, by no fact. A comparison of it
    /// would then only repeat work.
    compared: bool,
    algebra: Rc<Algebra>,
    hoare: Hoare,
    forms: Forms,
    known: FxHashMap<[Term; 2], Known>,
    goals: usize,
    most_goals: usize,
}

impl<'a> Search<'a> {
    /// A search that ends with the limit `goals` after trying `most_goals` of them.
    pub fn new(
        d: &mut Deduction,
        facts: &[Fact],
        scope: &[Variable],
        engine: &'a Engine,
        most_goals: usize,
    ) -> Result<Self> {
        let mut facts = facts.to_vec();
        for fact in facts.clone() {
            facts.extend(fact.cancelled(d)?);
        }
        let (hoare, scope) = (Hoare::new(d, &facts)?, scope.iter().cloned().collect());
        let (algebra, forms, known) = Default::default();
        Ok(Self {
            facts,
            scope,
            engine,
            compared: false,
            algebra,
            hoare,
            forms,
            known,
            goals: 0,
            most_goals,
        })
    }

    /// Derives `lower <= upper`. If those are two programs, comparing them is left to the caller.
    /// After an error, the search must not be used again.
    pub fn prove(&mut self, d: &mut Deduction, lower: &Term, upper: &Term) -> Found {
        self.compared = is_closed([lower, upper]);
        first(Reach::deepening(), |reach| self.below(d, [lower, upper], reach))
    }

    /// Derives exactly this goal, within `reach`.
    fn below(&mut self, d: &mut Deduction, [lower, upper]: Goal, reach: Reach) -> Found {
        let key = [self.tidy(d, lower)?, self.tidy(d, upper)?];
        let found = match self.known.entry(key.clone()).or_insert(Known::Tried(Vec::new())) {
            Known::Proved(step) => Some(*step),
            Known::Tried(tried) if tried.iter().any(|before| before.covers(reach)) => None,
            Known::Tried(tried) => {
                let is_new = tried.is_empty();
                tried.push(reach);
                let (goal, outer) = (key.each_ref(), self.compared);
                self.compared = outer || is_closed(goal);
                let compare = is_new && self.compared && !outer;
                let found = recurse(|| self.attempt(d, goal, reach, is_new, compare))?;
                self.compared = outer;
                found
            }
        };
        let Some(step) = found else { return Ok(None) };
        self.known.insert(key, Known::Proved(step));
        self.forms.fit(d, lower, step, upper).map(Some)
    }

    /// Derives a tidy goal, up to tidiness. What needs no reach is tried only if it `is_new`.
    fn attempt(
        &mut self,
        d: &mut Deduction,
        goal: Goal,
        reach: Reach,
        is_new: bool,
        compare: bool,
    ) -> Found {
        type Tactic<'s> = fn(&mut Search<'s>, &mut Deduction, Goal, Reach) -> Found;
        if goal[0] == goal[1] {
            return d.apply(Rule::Reflexive(goal[0].clone())).map(Some);
        }
        self.count(1)?;
        let tactics: [(bool, Tactic<'a>); 8] = [
            (true, Self::by_fact),
            (true, Self::by_congruence),
            (true, Self::by_algebra),
            (is_new, Self::by_hoare),
            (compare, Self::by_comparison),
            (true, Self::by_cases),
            (reach.induction, Self::by_induction),
            (reach.rewrites > 0, Self::by_rewriting),
        ];
        let reaches = (is_new && reach != Reach::NONE).then_some(Reach::NONE).into_iter();
        // A goal that needs no reach should not wait for the deep search of its parts.
        let shallow =
            first(reaches, |none| first(&tactics[..3], |(_, tactic)| tactic(self, d, goal, none)))?;
        match shallow {
            Some(step) => Ok(Some(step)),
            None => first(tactics.iter().filter(|(applies, _)| *applies), |(_, tactic)| {
                tactic(self, d, goal, reach)
            }),
        }
    }

    fn by_algebra(&mut self, d: &mut Deduction, [lower, upper]: Goal, reach: Reach) -> Found {
        Rc::clone(&self.algebra).below(d, lower, upper, &mut |d, p, q| self.below(d, [p, q], reach))
    }

    fn by_comparison(&mut self, d: &mut Deduction, goal: Goal, _: Reach) -> Found {
        /// The goals that a comparison counts for.
        const COST: usize = 10;
        let [Some(lower), Some(upper)] = goal.map(Term::to_program) else { return Ok(None) };
        self.count(COST)?;
        match leaf::holding(d, self.engine, &[lower, upper]) {
            Err(error) if error.is_refusal() => Ok(None),
            steps => Ok(steps?[0]),
        }
    }

    fn tidy(&mut self, d: &Deduction, term: &Term) -> Result<Term> {
        self.forms.tidy(term, d.budget())
    }

    fn count(&mut self, goals: usize) -> Result<()> {
        self.goals += goals;
        match self.goals <= self.most_goals {
            true => Ok(()),
            false => Err(out_of_goals(self.most_goals)),
        }
    }
}

fn is_closed(goal: Goal) -> bool {
    goal.iter().all(|side| side.variables().is_empty())
}

/// The end of a search that has tried its goals, or done the work that they are allowed.
pub(super) fn out_of_goals(most: usize) -> Error {
    Error::new(ErrorKind::Limit("goals"), format!("the search has used up its {most} goals"))
}

/// The first step that `attempt` finds for one of `options`.
fn first<T>(options: impl IntoIterator<Item = T>, attempt: impl FnMut(T) -> Found) -> Found {
    options.into_iter().map(attempt).find_map(Result::transpose).transpose()
}
