//! An exact evaluator that shares no semantics with the crate's, and where each mutation bites.

use std::cell::Cell;
use std::collections::BTreeMap;

use probnetkat::kernel::{Kind, Prob};
use probnetkat::{History, HistorySet, Program, Rational, Semantics};

use super::mutation::Mutation::{self, *};

/// Weights that need not sum to 1, since a mutant's may not.
pub type Law<T = HistorySet> = BTreeMap<T, Rational>;

/// A loop's current set, and all that it has seen.
type State = (HistorySet, HistorySet);

/// A mutation can make a small case large or endless. Its functions give `None` once that shows.
pub struct Evaluator {
    mutation: Option<Mutation>,
    max_len: Option<usize>,
    fuel: Cell<usize>,
}

fn point<T: Ord>(outcome: T) -> Law<T> {
    Law::from([(outcome, Rational::one())])
}

impl Evaluator {
    /// ⟦p⟧(a), as the implementation with this mutation has it.
    pub fn eval(
        mutation: Option<Mutation>,
        p: &Program,
        a: &HistorySet,
        Semantics { n, max_len }: Semantics,
    ) -> Option<Law> {
        let this = Self { mutation, max_len, fuel: Cell::new(200_000) };
        let mut law =
            this.run(p, &if this.is(InputNotCut) { a.clone() } else { this.cut(a) }, n)?;
        if this.is(LostMass) || this.is(Conditioned) && law.len() > 1 {
            law.remove(&HistorySet::empty());
        }
        if this.is(Conditioned) {
            let mass: Rational = law.values().cloned().sum();
            law.values_mut().for_each(|p| *p = &*p / &mass);
        }
        Some(law)
    }

    fn is(&self, mutation: Mutation) -> bool {
        self.mutation == Some(mutation)
    }

    fn cut(&self, a: &HistorySet) -> HistorySet {
        let extra = usize::from(self.is(MaxLenExclusive));
        a.filter(|h| self.max_len.is_none_or(|max| h.len() + extra <= max))
    }

    fn bind<T, U: Ord>(&self, law: &Law<T>, f: impl Fn(&T) -> Option<Law<U>>) -> Option<Law<U>> {
        let mut sum = Law::new();
        for (outcome, p) in law.iter().filter(|(_, p)| !p.is_zero()) {
            for (next, q) in f(outcome)? {
                self.fuel.set(self.fuel.get().checked_sub(1)?);
                let weight: &mut Rational = sum.entry(next).or_default();
                *weight = if self.is(OverwrittenWeight) { p * &q } else { &*weight + &(p * &q) };
            }
        }
        Some(sum)
    }

    /// The law of the union of independent draws.
    fn union(&self, mut laws: impl Iterator<Item = Option<Law>>) -> Option<Law> {
        laws.try_fold(point(HistorySet::empty()), |so_far, law| {
            let law = law?;
            self.bind(&so_far, |b| self.bind(&law, |c| Some(point(self.join(b, c)))))
        })
    }

    fn join(&self, b: &HistorySet, c: &HistorySet) -> HistorySet {
        match self.is(MergedByHead) {
            true => b.union(&c.filter(|h| b.iter().all(|known| known.head() != h.head()))),
            false => b.union(c),
        }
    }

    fn run(&self, p: &Program, a: &HistorySet, n: Option<u32>) -> Option<Law> {
        self.fuel.set(self.fuel.get().checked_sub(a.iter().map(History::len).sum())?);
        match p.kind() {
            Kind::Drop => Some(point(HistorySet::empty())),
            Kind::Skip => Some(point(a.clone())),
            Kind::Test(f, v) => Some(point(a.filter(|h| {
                let packet = if self.is(TestsTheOldest) { h.iter().last() } else { None };
                let absent = self.is(AbsentIsNotZero) && *v == 0.into();
                packet.unwrap_or(h.head()).get(f) == v && !absent
            }))),
            Kind::Not(t) => self.bind(&self.run(t, a, n)?, |b| {
                let none = self.is(AllOrNothingNot) && !b.is_empty();
                Some(point(if none { HistorySet::empty() } else { a.difference(b) }))
            }),
            Kind::Set(f, v) => Some(point(a.map(|h| match self.is(SetsEveryPacket) {
                true => History::new(h.iter().map(|pk| pk.with(f, v))).expect("a packet or more"),
                false => h.with(f, v),
            }))),
            Kind::Dup => Some(point(self.cut(&a.map(|h| match self.is(DupAtTheEnd) {
                true => {
                    History::new(h.iter().chain([h.head()]).cloned()).expect("a packet or more")
                }
                false => h.dup(),
            })))),
            Kind::Par(ps) => self.par(ps.clone(), a, n),
            Kind::Seq(ps) => self.seq(ps.iter(), a, n),
            Kind::Choice(_) if self.is(CoinPerHistory) && a.len() > 1 => {
                self.union(a.iter().map(|h| self.run(p, &h.clone().into(), n)))
            }
            Kind::Choice(branches) => {
                let mut weights: Vec<_> = branches.iter().map(|b| Rational::clone(&b.0)).collect();
                if self.is(SwappedWeights) {
                    weights.reverse();
                }
                let coin: Law<usize> = weights.into_iter().enumerate().collect();
                self.bind(&coin, |side| self.run(&branches[*side].1, a, n))
            }
            Kind::Star(body) => self.star(body, a, n),
            Kind::Unroll(..) => None,
        }
    }

    fn seq<'a>(
        &self,
        mut ps: impl Iterator<Item = &'a Program>,
        a: &HistorySet,
        n: Option<u32>,
    ) -> Option<Law> {
        ps.try_fold(point(a.clone()), |law, p| self.bind(&law, |b| self.run(p, b, n)))
    }

    fn par(&self, mut ps: Vec<Program>, a: &HistorySet, n: Option<u32>) -> Option<Law> {
        if self.is(IdempotentPar) {
            ps.dedup();
        }
        if self.is(BinaryPar) {
            ps.truncate(2);
        }
        if let (true, [p, q]) = (self.is(SharedCoin), &ps[..])
            && let (Kind::Choice(left), Kind::Choice(right)) = (p.kind(), q.kind())
        {
            return self.shared_coin(left, right, a, n);
        }
        self.union(ps.iter().map(|p| self.run(p, a, n)))
    }

    /// Both choices compare their weight with one uniform number.
    fn shared_coin(
        &self,
        left: &[(Prob, Program)],
        right: &[(Prob, Program)],
        a: &HistorySet,
        n: Option<u32>,
    ) -> Option<Law> {
        let (r, s): (&Rational, &Rational) = (&left[0].0, &right[0].0);
        let (low, high) = (r.min(s), r.max(s));
        let sides = Law::from([
            ((0, 0), low.clone()),
            ((0, 1), r - low),
            ((1, 0), s - low),
            ((1, 1), &Rational::one() - high),
        ]);
        self.bind(&sides, |&(i, j): &(usize, usize)| {
            self.par(vec![left[i].1.clone(), right[j].1.clone()], a, n)
        })
    }

    fn star(&self, body: &Program, a: &HistorySet, n: Option<u32>) -> Option<Law> {
        let steps = match (self.mutation, n) {
            (Some(OneUnrollingMore), Some(n)) => Some(n + 1),
            (Some(OneUnrollingFewer), Some(n)) => Some(n.saturating_sub(1)),
            (Some(CappedApproximant), Some(n)) => Some(n.min(5)),
            (Some(CappedLimit), None) => Some(16),
            _ => n,
        };
        let n = n.map(|n| n.saturating_sub(self.is(InnerStarsShorter).into()));
        let power = |p: &Program, k: u32| self.seq((0..k).map(|_| p), a, n);
        let step = |(current, seen): &State| {
            self.bind(&self.run(body, current, n)?, |next| {
                let stalled = self.is(StopsWhenStalled) && next.is_subset(seen);
                let current = if stalled { HistorySet::empty() } else { next.clone() };
                Some(point((current, self.join(seen, next))))
            })
        };
        let start = (a.clone(), a.clone());
        let states = match steps {
            Some(k) if self.is(PowerOfSkipOrBody) => {
                return power(&Program::par([Program::skip(), body.clone()]), k);
            }
            Some(k) if self.is(IndependentPowers) => {
                return self.union((0..=k).map(|i| power(body, i)));
            }
            Some(k) => (0..k).try_fold(point(start), |law, _| self.bind(&law, step))?,
            None => absorbed(start, step)?,
        };
        self.bind(&states, |(_, seen)| Some(point(seen.clone())))
    }
}

/// Where a Markov chain ends up, with one state standing for each recurrent class.
fn absorbed(start: State, step: impl Fn(&State) -> Option<Law<State>>) -> Option<Law<State>> {
    let (mut rows, mut todo) = (BTreeMap::new(), vec![start.clone()]);
    while let Some(state) = todo.pop() {
        if !rows.contains_key(&state) {
            let row = step(&state).filter(|_| rows.len() < 100)?;
            todo.extend(row.keys().cloned());
            rows.insert(state, row);
        }
    }
    let mut law = point(start);
    while let Some((state, mut row)) = rows.pop_first() {
        let leaves = &Rational::one() - &row.remove(&state).unwrap_or_default();
        if row.is_empty() || leaves.is_zero() {
            continue;
        }
        for other in rows.values_mut().chain([&mut law]) {
            let Some(enters) = other.remove(&state) else { continue };
            for (to, p) in &row {
                let weight: &mut Rational = other.entry(to.clone()).or_default();
                *weight = &*weight + &(&(&enters * p) / &leaves);
            }
        }
    }
    Some(law)
}
