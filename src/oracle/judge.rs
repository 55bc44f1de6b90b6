//! Whether an answer is right: as a distribution, coupling or open set, not as a text.

use std::collections::BTreeMap;

use super::answer::{number, relation_name};
use super::{Answer, Request};
use crate::Engine;
use crate::kernel::{Dist, HistorySet, OpenSet, Program, Rational, Result};
use crate::syntax::decimal;

pub(super) struct Judge<'a> {
    /// Runs the programs on a witness.
    pub engine: &'a Engine,
    /// How far a probability may be from the right one. Verdicts and open sets are always exact.
    pub tolerance: &'a Rational,
}

type Weights<'a> = BTreeMap<&'a HistorySet, Rational>;

fn summed<'a>(weighted: impl IntoIterator<Item = (&'a HistorySet, &'a Rational)>) -> Weights<'a> {
    let mut sums = Weights::new();
    for (set, p) in weighted {
        sums.entry(set).and_modify(|sum| *sum = &*sum + p).or_insert_with(|| p.clone());
    }
    sums
}

fn distance(a: &Rational, b: &Rational) -> Rational {
    if a < b { b - a } else { a - b }
}

impl Judge<'_> {
    /// What is wrong with `got`, if anything. A limit error says that its witness is too large.
    pub fn objection(
        &self,
        request: &Request,
        expected: &Answer,
        got: &Answer,
    ) -> Result<Option<String>> {
        use Answer as A;
        Ok(match (request, expected, got) {
            (_, A::Dist(expected), A::Dist(got)) => {
                let [expected, got] = [expected, got].map(|d| summed(d.iter().map(|(a, p)| (a, p))));
                self.weights("the probability of", &expected, &got)
            }
            (Request::Order { left, right }, A::Coupling(_), A::Coupling(moves)) => {
                self.coupling(left, right, moves)
            }
            (Request::Order { left, right }, A::Open(_), A::Open(open)) => {
                left.check_not_below(right, open).err().map(|_| {
                    let [left, right] = [left, right].map(|mu| mu.mass(|c| open.contains(c)));
                    format!("the order does fail, but this open set has {left} on the left and {right} on the right")
                })
            }
            (_, A::Coupling(_), A::Open(_)) => Some("the order holds".into()),
            (_, A::Open(_), A::Coupling(_)) => Some("the order does not hold".into()),
            (_, A::Transform { scott, cantor }, A::Transform { scott: x, cantor: y }) => {
                self.vector("scott", scott, x).or_else(|| self.vector("cantor", cantor, y))
            }
            (
                Request::Compare { left, right },
                A::Comparison { relation: expected, .. },
                A::Comparison { relation, witness },
            ) => match witness {
                _ if relation != expected => {
                    Some(format!("the relation is `{}`", relation_name(*expected)))
                }
                Some((input, open)) => self.witness([left, right], input, open)?,
                None => None,
            },
            (_, _, A::Error(_)) => Some("the request is valid".into()),
            (_, _, A::Unsupported(_)) => Some("every request must be answered".into()),
            _ => Some(format!("this is no answer to `{}`", request.operation().name())),
        })
    }

    /// The entry that is furthest from right, if that is beyond the tolerance.
    fn worst<'a, K>(
        &self,
        entries: impl Iterator<Item = (K, &'a Rational, &'a Rational)>,
        name: impl Fn(K) -> String,
    ) -> Option<String> {
        let wrong = entries.filter(|(_, expected, got)| expected != got);
        let (off, key, expected, got) = wrong
            .map(|(key, expected, got)| (distance(expected, got), key, expected, got))
            .reduce(|worst, next| if next.0 > worst.0 { next } else { worst })?;
        (off > *self.tolerance).then(|| {
            let cause = format!("{} is {expected}, not {}", name(key), number(got));
            match (self.tolerance.is_zero(), off < Rational::new(1, 1_000_000)) {
                (true, false) => cause,
                (true, true) => {
                    format!("{cause} (off by {}; floats need a tolerance)", decimal(&off, 2))
                }
                (false, _) => format!("{cause} (off by {})", decimal(&off, 2)),
            }
        })
    }

    fn weights(&self, what: &str, expected: &Weights, got: &Weights) -> Option<String> {
        let zero = &Rational::zero();
        let listed = expected.iter().map(|(a, p)| (a, p, got.get(a).unwrap_or(zero)));
        let extra = got.iter().filter(|(a, _)| !expected.contains_key(*a));
        self.worst(listed.chain(extra.map(|(a, p)| (a, zero, p))), |a| format!("{what} {a}"))
    }

    fn vector(&self, name: &str, expected: &[Rational], got: &[Rational]) -> Option<String> {
        if expected.len() != got.len() {
            return Some(format!("`{name}` needs {} entries, not {}", expected.len(), got.len()));
        }
        let entries = expected.iter().zip(got).enumerate().map(|(i, (p, q))| (i, p, q));
        self.worst(entries, |i| format!("{name}[{i}]"))
    }

    fn coupling(
        &self,
        left: &Dist,
        right: &Dist,
        moves: &[(HistorySet, HistorySet, Rational)],
    ) -> Option<String> {
        let zero = Rational::zero();
        let forbidden = |(from, to, p): &&(HistorySet, HistorySet, Rational)| {
            p.is_negative() || !from.is_subset(to)
        };
        let mut stray = zero.clone();
        for (from, to, p) in moves.iter().filter(forbidden) {
            stray = &stray + &distance(p, &zero);
            if stray > *self.tolerance {
                return Some(format!("a coupling cannot move {} from {from} to {to}", number(p)));
            }
        }
        let sent = summed(moves.iter().map(|(from, _, p)| (from, p)));
        let received = summed(moves.iter().map(|(_, to, p)| (to, p)));
        self.weights("the mass to move from", &summed(left.iter()), &sent)
            .or_else(|| self.weights("the mass to move to", &summed(right.iter()), &received))
    }

    fn witness(
        &self,
        programs: [&Program; 2],
        input: &HistorySet,
        open: &OpenSet,
    ) -> Result<Option<String>> {
        let [left, right] = programs.map(|p| self.engine.checked_mass(p, input, open));
        let (left, right) = (left?, right?);
        Ok((left == right).then(|| {
            format!("the relation is right, but both programs give the witness's open set {left}")
        }))
    }
}
