//! Finds the kernel's arguments for a comparison that has been made.

use super::automata::simulation;
use super::cases::cases;
use super::witness::Pair;
use super::{Comparison, Witness};
use crate::Engine;
use crate::engine::certify::too_large;
use crate::engine::order::{Order, decide};
use crate::engine::race::{Method, unless_refused};
use crate::engine::ways::longest_output;
use crate::kernel::{
    Argument, Budget, Certificate, Cut, Error, ErrorKind, Evidence, History, HistorySet,
};
use crate::kernel::{
    Checker, OpenSet, Rational, Statement, deciding_inputs, labelled, labelled_semantics,
};
use crate::kernel::{
    Inequality, LoopProof, Move, Packet, Program, Proof, Reason, Result, Semantics,
};
use crate::limits::with_stack;

/// A reason, the length that bounds the lower program if it needs one, and its chains.
type Found = (Reason, Option<usize>, Vec<LoopProof>);

/// Both programs on each of `inputs`.
fn runs<'a>(claim: Inequality<'a>, inputs: &[HistorySet]) -> Vec<(&'a Program, HistorySet)> {
    inputs.iter().flat_map(|a| claim.programs.map(|p| (p, a.clone()))).collect()
}

impl Engine {
    /// A certificate of a comparison, for [`Engine::check`].
    ///
    /// If the comparison is undecided, it states the direction that is decided; if neither is, the
    /// relation within the scope that was searched. An order that follows from the order of the
    /// programs' parts is stated as a theorem.
    pub fn certify_comparison(&self, comparison: &Comparison) -> Result<Certificate> {
        self.certify_directions(comparison, [true, true])
    }

    /// The same, but only about left ⊑ right or its reverse if just one is `wanted` and decided.
    pub(crate) fn certify_directions(
        &self,
        comparison: &Comparison,
        wanted: [bool; 2],
    ) -> Result<Certificate> {
        let [left, right] = &comparison.programs;
        with_stack(left.depth().max(right.depth()), || self.arguments(comparison, wanted))
            .map_err(too_large)
    }

    fn arguments(&self, comparison: &Comparison, wanted: [bool; 2]) -> Result<Certificate> {
        let Comparison { programs: [left, right], modulo, not_below, not_above, .. } = comparison;
        let mut known =
            [comparison.below().filter(|_| wanted[0]), comparison.above().filter(|_| wanted[1])];
        let partial =
            (comparison.is_undecided() || wanted != [true, true]) && known != [None, None];
        if !partial {
            known = [Some(not_below.is_none()), Some(not_above.is_none())];
        }
        let scope = if partial { comparison.asked } else { comparison.scope };
        let claim = Inequality { programs: [left, right], scope, modulo };
        let whole = Statement::Compare {
            left: left.clone(),
            right: right.clone(),
            scope,
            relation: comparison.relation,
        };
        if !partial && let Some(proof) = self.on_every_packet(claim, [not_below, not_above])? {
            return Ok(Certificate::new(whole, proof));
        }
        let (mut arguments, mut theorems) = ([None, None], Vec::new());
        for (lower, (claim, witness)) in
            [(claim, not_below), (claim.reversed(), not_above)].into_iter().enumerate()
        {
            let argument = match witness {
                _ if known[lower].is_none() => continue,
                Some(witness) => self.counterexample(claim, witness).map(Some),
                None if claim.programs[0] == claim.programs[1] && left.size() > 64 => Ok(None),
                None => self.argument(claim),
            };
            let refusal = match argument {
                Ok(Some(argument)) => {
                    arguments[lower] = Some(Box::new(argument));
                    continue;
                }
                Ok(None) => Error::new(ErrorKind::Unbounded, "no rule of the kernel reaches it"),
                Err(error) if error.is_refusal() => error,
                Err(error) => return Err(error),
            };
            let name = ["below", "above"][lower];
            let theorem =
                witness.is_none().then(|| self.derive(claim.programs, name)).transpose()?;
            theorems.push(theorem.flatten().ok_or(refusal)?);
            known[lower] = None;
        }
        let statement = match known {
            [Some(_), Some(_)] if modulo.is_empty() => whole,
            _ => relate(claim, known),
        };
        let [below, above] = arguments;
        let rest = Certificate::new(statement, Proof::Arguments { below, above });
        Ok(Certificate::all((known != [None, None]).then_some(rest).into_iter().chain(theorems)))
    }

    /// A certificate that `claim` holds, which says nothing of its reverse.
    pub(super) fn certify_order(&self, claim: Inequality<'_>) -> Result<Option<Certificate>> {
        let proof = |argument| Proof::Arguments { below: Some(Box::new(argument)), above: None };
        Ok(self
            .argument(claim)?
            .map(|argument| Certificate::new(relate(claim, [Some(true), None]), proof(argument))))
    }

    /// The plainest proof, by evaluation on the list of all packets, if that is short and quick.
    fn on_every_packet(
        &self,
        claim: Inequality<'_>,
        witnesses: [&Option<Witness>; 2],
    ) -> Result<Option<Proof>> {
        let (brief, few) = (self.with_work(4_000_000), Budget::new(u64::MAX, 256, 256));
        let prove = || {
            let (inputs, budget) =
                (deciding_inputs(claim.programs, claim.scope, &few)?, &brief.limits.budget());
            let (mut evidence, mut all) = (Vec::new(), Vec::new());
            for (claim, witness) in [claim, claim.reversed()].into_iter().zip(witnesses) {
                evidence.push(match witness.clone() {
                    Some(Witness { input, open, .. }) => {
                        all.push(input.clone());
                        Evidence::Counterexample { input, open }
                    }
                    None => {
                        let Some((couplings, _)) = brief.couplings(claim, &inputs, budget)? else {
                            return Ok(None);
                        };
                        all.extend(inputs.iter().cloned());
                        Evidence::Couplings(couplings)
                    }
                });
            }
            let loops = brief.loop_proofs(&runs(claim, &all), labelled_semantics(claim.scope))?;
            Ok(evidence.try_into().ok().map(|[below, above]: [Evidence; 2]| Proof::Comparison {
                loops,
                below,
                above,
            }))
        };
        let longest = witnesses
            .into_iter()
            .flatten()
            .flat_map(|w| &w.open.0)
            .flat_map(HistorySet::iter)
            .map(History::len)
            .max();
        let seen = labelled_semantics(claim.scope).max_len.is_none_or(|max| longest <= Some(max));
        let small = claim.modulo.is_empty() && claim.programs.iter().all(|p| p.size() <= 10_000);
        if small && seen { unless_refused(prove()).map(Option::flatten) } else { Ok(None) }
    }

    /// The chance that the output of `p` on `input` lies in `open`, as the kernel evaluates it.
    pub(crate) fn checked_mass(
        &self,
        p: &Program,
        input: &HistorySet,
        open: &OpenSet,
    ) -> Result<Rational> {
        let (cut, budget) = (Cut::toward(open, &[]), &self.limits.budget());
        let run = |checker: &mut Checker<'_>| with_stack(2 * p.depth(), || checker.run(p, input));
        let (law, _) = self.with_chains(&cut, budget, run)?;
        Ok(law.mass(|a| open.contains(a)))
    }

    fn counterexample(
        &self,
        claim: Inequality<'_>,
        Witness { input, open, .. }: &Witness,
    ) -> Result<Argument> {
        let loops = self.loop_proofs(
            &runs(claim, std::slice::from_ref(input)),
            Cut::toward(open, claim.modulo),
        )?;
        Ok(Argument::Counterexample { input: input.clone(), open: open.clone(), loops })
    }

    /// An argument that `claim` holds, by whichever rule is quickest to find.
    fn argument(&self, claim: Inequality<'_>) -> Result<Option<Argument>> {
        let (split, packets) = cases(claim.programs, &self.limits.budget())?;
        let by_simulation = |engine: &Self| match claim.programs[1].has_choice() {
            true => Ok(None),
            false => {
                let pairs = simulation(claim, &packets, &engine.limits.budget())?.ok();
                Ok(pairs.map(|pairs| (Reason::Simulation(pairs), None, Vec::new())))
            }
        };
        let by_couplings = |engine: &Self| engine.coupled(claim, &packets);
        let by_cone = |engine: &Self| engine.cone(claim, &packets);
        let methods: [Method<'_, Found>; 3] = [&by_simulation, &by_couplings, &by_cone];
        let size = claim.programs[0].size() + claim.programs[1].size() + 32 * packets.len() as u64;
        let found = self.race(size, &methods)?;
        Ok(found.map(|(reason, longest, loops)| Argument::Cases { split, longest, reason, loops }))
    }

    fn cone(&self, claim: Inequality<'_>, packets: &[Packet]) -> Result<Option<Found>> {
        let budget = &self.limits.budget();
        let weighed =
            claim.programs.iter().any(|p| p.grows()).then(|| self.weigh(claim, packets, budget));
        let Some(weighed) = weighed.transpose()?.flatten() else { return Ok(None) };
        let Some((cone, _)) = weighed.cone()?.filter(|(_, live)| claim.lifts(*live)) else {
            return Ok(None);
        };
        Ok(Some((Reason::Cone(cone), None, self.loop_proofs(&weighed.runs(), Semantics::LIMIT)?)))
    }

    /// Couplings on each of `packets` or, if those do not lift, on all at once.
    fn coupled(&self, claim: Inequality<'_>, packets: &[Packet]) -> Result<Option<Found>> {
        let (budget, mut longest) = (&self.limits.budget(), None);
        if claim.scope.max_len.is_none() && claim.programs.iter().any(|p| p.grows()) {
            let inputs = packets.iter().cloned().map(History::from).collect();
            let Some(length) = longest_output(claim.programs[0], &inputs, budget)? else {
                return Ok(None);
            };
            longest = Some(length);
        }
        let within = claim.within(longest);
        for alone in [true, false] {
            let inputs = labelled(packets, alone);
            let Some((mut couplings, uncertain)) = self.couplings(within, &inputs, budget)? else {
                break;
            };
            if claim.lifts(uncertain) {
                let loops =
                    self.loop_proofs(&runs(claim, &inputs), labelled_semantics(within.scope))?;
                let reason = if alone {
                    Reason::Couplings(couplings)
                } else {
                    Reason::Joint(couplings.remove(0))
                };
                return Ok(Some((reason, longest, loops)));
            }
        }
        Ok(None)
    }

    /// A coupling on each of the labelled `inputs`, and how many leave both outputs uncertain.
    fn couplings(
        &self,
        claim: Inequality<'_>,
        inputs: &[HistorySet],
        budget: &Budget,
    ) -> Result<Option<(Vec<Vec<Move>>, usize)>> {
        let mut pair =
            Pair::new(claim.programs, claim.modulo, claim.scope.max_len, &self.limits, budget);
        let (mut couplings, mut uncertain) = (Vec::new(), 0);
        for input in inputs {
            let [mu, nu] = pair.outputs(input, 1)?;
            let Order::Holds(coupling) = decide(&mu, &nu, budget)? else { return Ok(None) };
            couplings.push(coupling);
            uncertain += usize::from(mu.len() > 1 && nu.len() > 1);
        }
        Ok(Some((couplings, uncertain)))
    }
}

fn relate(claim: Inequality<'_>, [below, above]: [Option<bool>; 2]) -> Statement {
    let [left, right] = claim.programs.map(Program::clone);
    Statement::Relate {
        left,
        right,
        scope: claim.scope,
        modulo: claim.modulo.to_vec(),
        below,
        above,
    }
}
