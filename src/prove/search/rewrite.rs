//! Uses a fact: on a whole goal, or to raise a part of its lower side or lower one of its upper.

use std::collections::BTreeSet;

use super::form::{Row, TERM_COST, spread};
use super::pattern::{Bindings, Context, Matcher, sites};
use super::{Fact, Found, Goal, Reach, Search, first};
use crate::algebra::{chain, monotone};
use crate::kernel::{Budget, Deduction, Replacement, Result, Rule, Shape, Sort, Step};
use crate::kernel::{Substitution, Term};
use crate::limits::recurse;

/// The side of a goal that is rewritten.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Lower = 0,
    Upper = 1,
}

impl Side {
    /// The pair with `own` on this side, or the converse: it is its own inverse.
    fn pair<T>(self, [own, other]: [T; 2]) -> [T; 2] {
        if self == Self::Lower { [own, other] } else { [other, own] }
    }
}

/// An instance of a fact in a context.
struct Rewrite {
    bindings: Bindings,
    /// The context with the fact's side that was found, and with its other side.
    found: Term,
    next: Term,
}

impl Search<'_> {
    /// The goal is an instance of a fact.
    pub(super) fn by_fact(&mut self, d: &mut Deduction, goal: Goal, reach: Reach) -> Found {
        first(0..self.facts.len(), |index| {
            let fact = self.facts[index].clone();
            let reach = match reach.rewrites.checked_sub(u8::from(!fact.premises.is_empty())) {
                Some(rewrites) => Reach { rewrites, ..reach },
                None => return Ok(None),
            };
            let given = self.given(d, &fact)?;
            let matches = self.both(d, &fact, [&fact.lower, &fact.upper], goal, &given)?;
            first(self.completed(d, &fact, matches)?, |bindings| {
                let [lower, upper] = instance(&fact, &bindings)?;
                match [&self.tidy(d, &lower)?, &self.tidy(d, &upper)?] == goal {
                    true => self.instantiate(d, &fact, &bindings, reach),
                    false => Ok(None),
                }
            })
        })
    }

    pub(super) fn by_rewriting(&mut self, d: &mut Deduction, goal: Goal, reach: Reach) -> Found {
        let reach = Reach { rewrites: reach.rewrites - 1, ..reach };
        first([Side::Lower, Side::Upper], |side| {
            let own = goal[side as usize];
            let mut places = sites(own, d.budget())?;
            let unfoldings = unfoldings(d, &places, side)?;
            let mut starts = vec![(own.clone(), places, [self.facts.clone(), unfoldings].concat())];
            if let Some(wide) = self.spread(d, own)? {
                places = sites(&wide, d.budget())?;
                starts.push((wide, places, self.facts.clone()));
            }
            first(&starts, |(start, places, facts)| {
                first(facts, |fact| {
                    let rewrites = self.rewrites(d, fact, side, start, places)?;
                    first(rewrites, |rewrite| self.rewrite(d, goal, side, fact, &rewrite, reach))
                })
            })
        })
    }

    /// The spread form of a tidy term, if there are facts that might match it and not the term.
    fn spread(&mut self, d: &Deduction, term: &Term) -> Result<Option<Term>> {
        const MOST_NODES: u64 = 400;
        if self.facts.is_empty() || term.size() > MOST_NODES {
            return Ok(None);
        }
        match spread(term, &Budget::new(4 * MOST_NODES * TERM_COST as u64, 0, 0)) {
            Err(error) if error.is_refusal() => Ok(None),
            wide => Ok(Some(self.tidy(d, &wide?)?).filter(|wide| wide != term)),
        }
    }

    /// Closes what is left of `goal` after `rewrite`, and only then derives the rewrite itself.
    fn rewrite(
        &mut self,
        d: &mut Deduction,
        goal: Goal,
        side: Side,
        fact: &Fact,
        Rewrite { bindings, found, next }: &Rewrite,
        reach: Reach,
    ) -> Found {
        let [own, other] = side.pair(goal);
        let [lower, upper] = side.pair([own, found]);
        let start = match self.tidy(d, found)? == *own {
            true => None,
            false => {
                match self.count(1).and_then(|()| self.algebra.below_plain(d, lower, upper))? {
                    None => return Ok(None),
                    step => step,
                }
            }
        };
        let Some(used) = self.instantiate(d, fact, bindings, reach)? else { return Ok(None) };
        let outer = self.compared;
        self.compared &= matches!(d.rules()[used], Rule::Unfold(_) | Rule::Fold(_));
        let rest = self.below(d, side.pair([next, other]), reach)?;
        self.compared = outer;
        let Some(rest) = rest else { return Ok(None) };
        let lifted = lift(d, side.pair([found, next]), used)?;
        let mut steps: Vec<_> = start.into_iter().chain([lifted, rest]).collect();
        if side == Side::Upper {
            steps.reverse();
        }
        chain(d, &steps).map(Some)
    }

    /// The ways to use `fact` on `term`, whose sites are `places`.
    fn rewrites(
        &mut self,
        d: &Deduction,
        fact: &Fact,
        side: Side,
        term: &Term,
        places: &[(Context, Term)],
    ) -> Result<Vec<Rewrite>> {
        let pattern = self.tidy(d, side.pair([&fact.lower, &fact.upper])[0])?;
        let (given, mut rewrites) = (self.given(d, fact)?, Vec::new());
        let matcher = Matcher { variables: &fact.variables, budget: d.budget() };
        let mut matches = matcher.find(&pattern, places, &given)?;
        if fact.is_ground() && matches.len() > 1 {
            rewrites.extend(everywhere(term, &pattern, side, fact)?);
        }
        // The tests at the start of a fact may follow from what comes before the rest of it.
        let factors = Row::Seq.operands(&pattern);
        let tests = factors.iter().take_while(|factor| factor.sort() == Sort::Pred).count();
        if side == Side::Lower && fact.is_ground() && (1..factors.len()).contains(&tests) {
            let rest = matcher.find(&Row::Seq.join(&factors[tests..]), places, &given)?;
            let guarded =
                |at: &Context| at.factors().0.last().is_some_and(|p| p.sort() <= Sort::Det);
            matches.extend(rest.into_iter().filter(|(context, _)| guarded(context)));
        }
        for (context, bindings) in matches {
            for bindings in self.completed(d, fact, vec![bindings])? {
                d.budget().spend(2 * TERM_COST * (context.size() + bindings.len()))?;
                let [found, next] = side.pair(instance(fact, &bindings)?);
                let (found, next) = (context.plug(&found)?, context.plug(&next)?);
                rewrites.push(Rewrite { bindings, found, next });
            }
        }
        Ok(rewrites)
    }

    /// The arguments of a citation, made tidy.
    fn given(&mut self, d: &Deduction, fact: &Fact) -> Result<Bindings> {
        let mut given = fact.given.clone();
        for argument in given.values_mut() {
            if let Replacement::Term(term) = argument {
                *term = self.tidy(d, term)?;
            }
        }
        Ok(given)
    }

    /// The ways in which two of a fact's terms become the two `sides`.
    fn both(
        &mut self,
        d: &Deduction,
        fact: &Fact,
        patterns: Goal,
        sides: Goal,
        given: &Bindings,
    ) -> Result<Vec<Bindings>> {
        let matcher = Matcher { variables: &fact.variables, budget: d.budget() };
        let mut found = vec![given.clone()];
        for (pattern, side) in patterns.into_iter().zip(sides) {
            let (pattern, side) = (self.tidy(d, pattern)?, self.tidy(d, side)?);
            let each = found.iter().map(|given| matcher.whole(&pattern, &side, given));
            found = each.collect::<Result<Vec<_>>>()?.concat();
        }
        Ok(found)
    }

    /// `matches`, with the variables that they leave open found by matching the fact's premises
    /// with other facts. One that is still open stands for the theorem's variable of its name.
    fn completed(
        &mut self,
        d: &Deduction,
        fact: &Fact,
        mut matches: Vec<Bindings>,
    ) -> Result<Vec<Bindings>> {
        let open = |term: &Term, bindings: &Bindings| -> BTreeSet<_> {
            let own = term.variables().into_iter().filter(|x| fact.variables.contains(x));
            own.filter(|x| !bindings.contains_key(x)).collect()
        };
        if fact.is_ground() || matches.is_empty() {
            return Ok(matches);
        }
        let others: Vec<_> = self.facts.iter().filter(|other| other.is_ground()).cloned().collect();
        for (lower, upper) in &fact.premises {
            for given in matches.clone() {
                let is_open = [lower, upper].iter().any(|side| !open(side, &given).is_empty());
                for other in others.iter().filter(|_| is_open) {
                    let sides = [&other.lower, &other.upper];
                    matches.extend(self.both(d, fact, [lower, upper], sides, &given)?);
                }
            }
        }
        let premises = fact.premises.iter().flat_map(|(lower, upper)| [lower, upper]);
        let all = Term::par(premises.chain([&fact.lower, &fact.upper]).cloned());
        matches.retain(|bindings| open(&all, bindings).is_subset(&self.scope));
        Ok(matches)
    }

    /// The instance of `fact`, if its premises can be derived.
    fn instantiate(
        &mut self,
        d: &mut Deduction,
        fact: &Fact,
        bindings: &Bindings,
        reach: Reach,
    ) -> Found {
        if fact.is_ground() {
            return Ok(Some(fact.step));
        }
        let (substitution, mut premises) = (substitution(bindings), Vec::new());
        for (lower, upper) in &fact.premises {
            let goal = [&lower.substitute(&substitution)?, &upper.substitute(&substitution)?];
            let Some(step) = self.below(d, goal, reach)? else { return Ok(None) };
            premises.push(step);
        }
        d.apply(Rule::Instance { step: fact.step, substitution, premises }).map(Some)
    }
}

fn substitution(bindings: &Bindings) -> Substitution {
    Substitution(bindings.clone().into_iter().collect())
}

/// The lower and the upper side of an instance of `fact`.
fn instance(fact: &Fact, bindings: &Bindings) -> Result<[Term; 2]> {
    if bindings.is_empty() {
        return Ok([fact.lower.clone(), fact.upper.clone()]);
    }
    let substitution = substitution(bindings);
    Ok([fact.lower.substitute(&substitution)?, fact.upper.substitute(&substitution)?])
}

/// The facts that unfold, on this side, each iteration among `places`.
fn unfoldings(d: &mut Deduction, places: &[(Context, Term)], side: Side) -> Result<Vec<Fact>> {
    let (mut seen, mut facts) = (BTreeSet::new(), Vec::new());
    for (_, term) in places {
        if matches!(term.shape(), Shape::Star(_) | Shape::Unroll(..)) && seen.insert(term) {
            let rule = if side == Side::Lower { Rule::Unfold } else { Rule::Fold };
            let step = d.apply(rule(term.clone()))?;
            facts.push(Fact::of(d, step)?);
        }
    }
    Ok(facts)
}

/// The rewrite of each whole subterm that is `pattern`, if there is one.
fn everywhere(term: &Term, pattern: &Term, side: Side, fact: &Fact) -> Result<Option<Rewrite>> {
    fn replace(term: &Term, old: &Term, new: &Term) -> Result<Term> {
        match term.shape() {
            _ if term == old => Ok(new.clone()),
            Shape::Not(_) => Ok(term.clone()),
            _ if term.size() <= old.size() => Ok(term.clone()),
            shape => Term::new(recurse(|| shape.try_map(|part| replace(part, old, new)))?),
        }
    }
    let [found, next] =
        side.pair([&fact.lower, &fact.upper]).map(|new| replace(term, pattern, new));
    let (found, next) = (found?, next?);
    Ok((found != next).then(|| Rewrite { bindings: Bindings::new(), found, next }))
}

/// `lower <= upper`, where the two differ only in having the two sides of `step` in some places.
fn lift(d: &mut Deduction, [lower, upper]: Goal, step: Step) -> Result<Step> {
    let sequent = d.sequent(step)?;
    if (lower, upper) == (&sequent.left, &sequent.right) {
        return Ok(step);
    } else if lower == upper {
        return d.apply(Rule::Reflexive(lower.clone()));
    }
    let mut others = upper.shape().children();
    let mut part = |p: &Term| lift(d, [p, others.next().unwrap_or(p)], step);
    let parts = recurse(|| lower.shape().try_map(&mut part))?;
    monotone(d, parts)
}
