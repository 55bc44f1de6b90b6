//! The part of the language and the protocol that an implementation covers.

use serde::Serialize;

use super::guarded::is_guarded;
use super::{Operation, Request, Shape};
use crate::kernel::{Dist, Error, Field, Kind, Program, Result, Semantics, Value};

/// What may be asked. The default is everything but `histories`. A change holds for the
/// directed corpus, the random cases and the shrunk counterexample alike.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Fragment {
    /// Whether there is `dup`. Without it every history is one packet, and `max_len` is not sent.
    pub dup: bool,
    /// Whether there are loops.
    pub star: bool,
    /// Whether there is `+[r]`. Without it every distribution is a point mass.
    pub choice: bool,
    /// Whether `&` and `*` occur only in predicates, `if` and `while`, every input is one history,
    /// and every outcome at most one.
    pub guarded: bool,
    /// Whether exact limits are asked for. Without them every evaluation has an `n`.
    pub limits: bool,
    /// Whether approximants are asked for. Without them no evaluation has an `n`.
    pub approximants: bool,
    /// Whether an evaluation may have a `max_len`.
    pub max_len: bool,
    /// Whether a comparison may have a `dup` under a star. It is then one that can be decided.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub histories: bool,
    /// The fields; the default is `f` and `g`.
    pub fields: Vec<Field>,
    /// The values beside 0, which a field has unless it is given. The default, `None`, allows any.
    pub values: Option<Vec<Value>>,
    /// The requests.
    pub operations: Vec<Operation>,
}

impl Default for Fragment {
    fn default() -> Self {
        Self {
            dup: true,
            star: true,
            choice: true,
            guarded: false,
            limits: true,
            approximants: true,
            max_len: true,
            histories: false,
            fields: Shape::default().fields,
            values: None,
            operations: Operation::ALL.into(),
        }
    }
}

impl Fragment {
    /// Whether `request` lies within it.
    pub fn admits(&self, request: &Request) -> bool {
        let options = match request {
            Request::Eval { input, semantics: Semantics { n, max_len }, .. } => {
                (if n.is_some() { self.approximants } else { self.limits })
                    && (max_len.is_none() || self.max_len && self.dup)
                    && (!self.guarded || input.len() == 1)
            }
            Request::Compare { left, right } => {
                (self.limits || !(left.has_star() || right.has_star()))
                    && (self.histories || !(left.grows() || right.grows()))
            }
            _ => true,
        };
        let entry = |(field, value): &(Field, Value)| {
            self.fields.contains(field)
                && (*value == 0.into() || self.values.as_ref().is_none_or(|vs| vs.contains(value)))
        };
        options
            && self.operations.contains(&request.operation())
            && request.programs().into_iter().all(|p| self.admits_program(p))
            && request.dists().into_iter().all(|mu| self.admits_dist(mu))
            && (self.dup || request.histories().iter().all(|h| h.len() == 1))
            && request.entries().iter().all(entry)
    }

    fn admits_program(&self, program: &Program) -> bool {
        let mut allowed = !self.guarded || is_guarded(program);
        program.visit(|p| {
            allowed &= match p.kind() {
                Kind::Dup => self.dup,
                Kind::Star(_) => self.star,
                Kind::Choice(branches) => self.choice && branches.len() == 2,
                Kind::Unroll(..) => false,
                _ => true,
            }
        });
        allowed
    }

    fn admits_dist(&self, mu: &Dist) -> bool {
        (self.choice || mu.len() == 1) && (!self.guarded || mu.support().all(|a| a.len() <= 1))
    }

    /// The given values, 0 first and each once.
    pub(super) fn given_values(&self) -> Option<Vec<Value>> {
        let all = [Value::Nat(0)].into_iter().chain(self.values.clone()?);
        Some(all.collect::<indexmap::IndexSet<_>>().into_iter().collect())
    }

    /// Refuses a fragment in which nothing can be asked.
    pub(super) fn validate(&self) -> Result<()> {
        let repeated = (1..self.fields.len()).find(|&i| self.fields[..i].contains(&self.fields[i]));
        let cause = match repeated {
            Some(i) => format!("names the field `{}` twice", self.fields[i]),
            None if self.fields.is_empty() => "has no field".into(),
            None if self.operations.is_empty() => "has no operation".into(),
            None if !self.limits && !self.approximants => {
                "has neither limits nor approximants".into()
            }
            None => return Ok(()),
        };
        Err(Error::input(format!("the fragment {cause}")))
    }
}
