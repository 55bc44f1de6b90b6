//! Forwarding loops and black holes (§9), for any program.
//!
//! A history revisits a switch if its packets show that switch, then another, then it again. Every
//! history that arises in a run counts, even one that is later dropped or never leaves a star: this
//! is the paper's removal of `out`, without asking the program to have any particular form.

mod certify;
mod monitor;
mod search;
#[cfg(test)]
mod tests;

use std::cell::RefCell;

use dashu_ratio::RBig;
use serde_json::json;

pub(crate) use certify::monitored_field;

use super::number::{export, import};
use super::{Engine, Limit, Query};
use crate::kernel::{Error, Field, History, HistorySet, Packet, Program};
use crate::kernel::{Rational, Result, Semantics, Value};
use crate::limits::with_stack;
use crate::syntax::diagnostic::nearest;
use crate::tree::mentions;
use search::Prospect;

/// What [`Engine::loops`] looks for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoopQuery {
    /// The field that holds a packet's switch. The default is `sw`.
    pub switch: Field,
    /// Fields of the input that take every value: each that the program mentions, and one other,
    /// which stands for all the rest because the program cannot tell them apart.
    pub wildcards: Vec<Field>,
    /// Also give the probability of a revisit in the approximants 0 to this.
    pub approximants: Option<u32>,
}

impl Default for LoopQuery {
    fn default() -> Self {
        Self {
            switch: Field::new("sw").expect("a name"),
            wildcards: Vec::new(),
            approximants: None,
        }
    }
}

impl LoopQuery {
    /// The packets to follow for the set `input`, unless it is empty or has a longer history.
    pub fn packets(input: &HistorySet) -> Result<Vec<Packet>> {
        if input.is_empty() || input.iter().any(|history| history.len() > 1) {
            return Err(Error::input("the input must be one or more packets, without histories"));
        }
        Ok(input.iter().map(|history| history.head().clone()).collect())
    }
}

/// What becomes of one input packet.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fate {
    /// The packet, with a value for each wildcard.
    pub packet: Packet,
    /// The wildcards whose value here stands for all that the program does not mention.
    pub others: Vec<Field>,
    /// How likely it is to revisit a switch, and how it can.
    pub revisits: Revisits,
    /// The probability that the program outputs nothing, or the limit that was reached.
    pub undelivered: Result<Rational>,
}

impl Fate {
    /// This packet's entry in the output of `pnk loops --json`.
    pub fn json(&self, query: &LoopQuery) -> serde_json::Value {
        let Self { packet, others, revisits, undelivered } = self;
        let approximants = revisits.approximants.iter().enumerate();
        json!({
            "packet": packet,
            "others": others.iter().map(Field::as_str).collect::<Vec<_>>(),
            "witness": revisits.witness,
            "route": revisits.witness.as_ref().map(|witness| route(witness, &query.switch)),
            "revisit": revisits.limit.as_ref().ok(),
            "approximants": approximants.map(|(n, p)| json!({"n": n, "revisit": p})).collect::<Vec<_>>(),
            "undelivered": undelivered.as_ref().ok(),
        })
    }

    /// What to tell a person who is shown the `fates` of packets in `program`.
    pub fn notes(program: &Program, fates: &[Self]) -> Vec<String> {
        let mut notes = Vec::new();
        if !program.has_dup() {
            notes.push("the program has no `dup`, so its histories record no switches".into());
        }
        let figures = fates.iter().flat_map(|fate| [&fate.revisits.limit, &fate.undelivered]);
        let missing = figures.filter_map(|figure| figure.as_ref().err()).next();
        notes.extend(missing.map(|why| format!("some probabilities were not computed: {why}")));
        notes
    }
}

/// Whether, and how likely, some history of a run revisits a switch.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Revisits {
    /// The packets of such a history, up to its first revisit. There is one exactly if the
    /// probability in the limit is positive.
    pub witness: Option<History>,
    /// The probability in each approximant from 0; they end early if a limit was reached.
    pub approximants: Vec<Rational>,
    /// The probability in the limit, or the limit on resources that was reached. It sums over all
    /// simple paths, so it can be out of reach where the witness is not.
    pub limit: Result<Rational>,
}

/// The switches of a history, oldest first, without immediate repeats.
pub(crate) fn route<'a>(history: &'a History, switch: &Field) -> Vec<&'a Value> {
    let mut route: Vec<_> = history.iter().rev().map(|packet| packet.get(switch)).collect();
    route.dedup();
    route
}

impl Engine {
    /// Follows each of `packets` through `program` on its own, once for each choice of values for
    /// the wildcards.
    pub fn loops(
        &self,
        program: &Program,
        packets: &[Packet],
        query: &LoopQuery,
    ) -> Result<Vec<Fate>> {
        self.limits.admit(program)?;
        let mentioned = mentions([program]);
        let values = |field: &Field| {
            mentioned.get(field).ok_or_else(|| {
                let near = nearest(field.as_str(), mentioned.keys().map(Field::as_str));
                let hint = near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
                Error::input(format!("the program has no field `{field}`{hint}"))
            })
        };
        values(&query.switch)?;
        let mut inputs: Vec<_> =
            packets.iter().map(|packet| (packet.clone(), Vec::new())).collect();
        let distinct = |&(i, field): &(usize, &Field)| !query.wildcards[..i].contains(field);
        for (_, field) in query.wildcards.iter().enumerate().filter(distinct) {
            let known = values(field)?;
            let count = inputs.len().saturating_mul(known.len() + 1);
            self.limits.budget().hold(count, 0).map_err(|e| e.at("too many packets to follow"))?;
            let fresh =
                (0..).map(Value::Nat).find(|v| !known.contains(v)).expect("an unused number");
            let expand = |(packet, others): &(Packet, Vec<Field>)| {
                let named = known.iter().map(|value| (packet.with(field, value), others.clone()));
                let others = others.iter().chain([field]).cloned().collect();
                named.chain([(packet.with(field, &fresh), others)]).collect::<Vec<_>>()
            };
            inputs = inputs.iter().flat_map(expand).collect();
        }

        let packets: Vec<Packet> = inputs.iter().map(|(packet, _)| packet.clone()).collect();
        let prospects = self.prospects(program, &packets, &query.switch)?;
        let undelivered = self.undelivered(program, &packets, &prospects)?;
        let witnesses = prospects.into_iter().map(|prospect| prospect.witness).collect();
        let revisits = self.revisits(program, &packets, witnesses, query)?;
        let fates = inputs.into_iter().zip(revisits).zip(undelivered);
        let fate = |(((packet, others), revisits), undelivered)| Fate {
            packet,
            others,
            revisits,
            undelivered,
        };
        Ok(fates.map(fate).collect())
    }

    /// What can happen to each packet. This takes no arithmetic, and polynomial time in the packets
    /// that the program can make.
    pub(crate) fn prospects(
        &self,
        program: &Program,
        packets: &[Packet],
        switch: &Field,
    ) -> Result<Vec<Prospect>> {
        let budget = &self.limits.budget();
        with_stack(program.depth(), || {
            search::search(program, packets, switch, &self.limits, budget)
        })
    }

    /// The probabilities of a revisit, for packets whose witnesses are known.
    pub(crate) fn revisits(
        &self,
        program: &Program,
        packets: &[Packet],
        witnesses: Vec<Option<History>>,
        query: &LoopQuery,
    ) -> Result<Vec<Revisits>> {
        let rounds = query.approximants.map_or(0, |last| last as usize + 1);
        self.limits.budget().hold(rounds, rounds.saturating_mul(packets.len()))?;
        let blank = |witness: Option<History>| {
            let approximants = vec![Rational::zero(); if witness.is_some() { 0 } else { rounds }];
            Revisits { witness, approximants, limit: Ok(Rational::zero()) }
        };
        let mut all: Vec<Revisits> = witnesses.into_iter().map(blank).collect();
        let mut looping: Vec<_> =
            packets.iter().zip(&mut all).filter(|(_, r)| r.witness.is_some()).collect();
        if looping.is_empty() {
            return Ok(all);
        }
        let watched = &monitor::watch(program, packets, &query.switch);
        let inputs: Vec<_> = looping.iter().map(|(packet, _)| alone(packet)).collect();
        let rounds: Vec<_> = (0..rounds).map(|n| Some(n as u32)).chain([None]).collect();
        let mut chances = self.outputs(watched, &inputs, &rounds)?;
        for n in rounds {
            for ((_, revisits), chance) in looping.iter_mut().zip(&mut chances) {
                match n {
                    Some(_) => revisits.approximants.extend(chance),
                    None => revisits.limit = chance,
                }
            }
        }
        Ok(all)
    }

    /// The chance of an output in each of `rounds` on each of `inputs`, or the limit that was
    /// reached before it.
    fn outputs(
        &self,
        program: &Program,
        inputs: &[HistorySet],
        rounds: &[Option<u32>],
    ) -> Result<impl Iterator<Item = Result<Rational>> + use<>> {
        let most = RefCell::new(Vec::new());
        let ended = self.any_way(program, rounds.contains(&None), |engine, way| {
            let (budget, mut found) = (&engine.limits.budget(), Vec::new());
            let suits = rounds.iter().try_fold(true, |suits, n| {
                budget.spend(program.size() as usize)?;
                Ok(suits && engine.deliveries(way, program, inputs, *n, budget, &mut found)?)
            });
            if found.len() > most.borrow().len() {
                most.replace(found);
            }
            suits.map(|suits: bool| suits.then_some(()))
        });
        let refusal = match ended {
            Err(error) if !error.is_refusal() => return Err(error),
            ended => ended.err(),
        };
        Ok(most.into_inner().into_iter().map(Ok).chain(refusal.map(Err).into_iter().cycle()))
    }

    fn undelivered(
        &self,
        program: &Program,
        packets: &[Packet],
        prospects: &[Prospect],
    ) -> Result<Vec<Result<Rational>>> {
        let deliverable =
            packets.iter().zip(prospects).filter(|(_, prospect)| prospect.deliverable);
        let inputs: Vec<_> = deliverable.map(|(packet, _)| alone(packet)).collect();
        // One packet may get the faster method for walks; many share one compiled program.
        let mut chances: Box<dyn Iterator<Item = _>> = match &inputs[..] {
            [] => Box::new(std::iter::empty()),
            [input] => Box::new(std::iter::once(
                match self.expect(program, input, &Query::NonEmpty, Semantics::LIMIT)?.limit {
                    Limit::Exact(chance) => Ok(chance),
                    Limit::Unknown(error) => Err(error),
                    Limit::Infinite => unreachable!("a probability is finite"),
                },
            )),
            _ => Box::new(self.outputs(program, &inputs, &[None])?),
        };
        let each = prospects.iter().map(|prospect| {
            match prospect.deliverable.then(|| chances.next()).flatten() {
                Some(chance) => chance.map(|chance| export(&(RBig::ONE - import(&chance)))),
                None => Ok(Rational::one()),
            }
        });
        Ok(each.collect())
    }
}

fn alone(packet: &Packet) -> HistorySet {
    History::from(packet.clone()).into()
}
