//! The rules for comparing two programs.
//!
//! | file | what it shows |
//! |---|---|
//! | `argument` | nothing: it has the shapes of the proofs |
//! | `cases` | that some packets stand for all |
//! | `couplings` | the order on those packets, by evaluation |
//! | `simulation` | the same for histories of every length, below a program without choice |
//! | `cone` | the same, for programs with one packet in flight |
//!
//! This file refutes an order, and lifts one from single packets to all inputs. Where one side's
//! output on a packet is certain, the order holds there however the coins fall. So if that is so in
//! all cases but one, a coupling for that one case serves for every set of packets.
//!
//! Sound by `accepted_argument_is_true` in Theorems.v.

pub(in crate::kernel) mod argument;
pub(in crate::kernel) mod cases;
pub(in crate::kernel) mod cone;
pub(in crate::kernel) mod couplings;
mod simulation;

use couplings::{ignoring, labelled, labelled_semantics};

use super::bounded;
use crate::kernel::History;
use crate::kernel::error::require;
use crate::kernel::{Argument, Automaton, Budget, Checker, Cut, Evidence, Field, HistorySet};
use crate::kernel::{LoopProof, OpenSet, Packet, Program, Reason, Result, Scope, Semantics, State};

/// That `programs[0] ⊑ programs[1]` within a scope, with some fields of the outputs set to 0.
#[derive(Clone, Copy)]
pub(crate) struct Inequality<'a> {
    pub programs: [&'a Program; 2],
    pub scope: Scope,
    pub modulo: &'a [Field],
}

impl<'a> Inequality<'a> {
    /// The same with its sides exchanged.
    pub(crate) fn reversed(self) -> Self {
        Self { programs: [self.programs[1], self.programs[0]], ..self }
    }

    /// The same for the outputs of at most `longest` packets. If the lower program has no others,
    /// this implies the whole: restriction only lowers the upper side.
    pub(crate) fn within(self, longest: Option<usize>) -> Self {
        let max_len = self.scope.max_len.into_iter().chain(longest).min();
        Self { scope: Scope { max_len, ..self.scope }, ..self }
    }

    /// Whether this follows from its holding on some inputs that stand for all packets, where on
    /// `uncertain` of them it may depend on how the two sides' coins are paired.
    pub(crate) fn lifts(self, uncertain: usize) -> bool {
        self.scope.per_packet || uncertain <= 1 || !self.programs.iter().all(|p| p.has_choice())
    }

    /// The automaton of both programs, and their two start states for each packet.
    pub(crate) fn automaton(
        self,
        packets: &[Packet],
        budget: &'a Budget,
    ) -> Result<(Automaton<'a>, Vec<[State; 2]>)> {
        let mut automaton = Automaton::new(self.modulo, budget);
        let places = [automaton.add(self.programs[0])?, automaton.add(self.programs[1])?];
        let starts = packets.iter().map(|packet| places.map(|at| State(at, packet.clone().into())));
        Ok((automaton, starts.collect()))
    }

    /// Whether this holds, as `argument` shows.
    pub(super) fn by_argument(self, argument: &Argument, budget: &'a Budget) -> Result<bool> {
        match argument {
            Argument::Counterexample { input, open, loops } => {
                let mut checker = Checker::reading(loops, Cut::toward(open, self.modulo), budget);
                self.refute(input, open, &mut checker).map(|()| false)
            }
            Argument::Cases { split, longest, reason, loops } => {
                let packets = cases::check(self.programs, split.as_ref(), budget)?;
                if let Some(longest) = longest {
                    let inputs = packets.iter().cloned().map(History::from).collect();
                    bounded::check(self.programs[0], &inputs, *longest, budget)?;
                }
                let within = self.within(*longest);
                let uncertain = within.on_packets(&packets, reason, loops, budget)?;
                require(self.lifts(uncertain), "the order is shown on single packets only")?;
                Ok(true)
            }
        }
    }

    /// Whether this holds, as `evidence` on all packets shows.
    pub(super) fn by_evidence(
        self,
        evidence: &Evidence,
        checker: &mut Checker<'_>,
        budget: &Budget,
    ) -> Result<bool> {
        match evidence {
            Evidence::Couplings(couplings) => {
                let inputs = cases::deciding_inputs(self.programs, self.scope, budget)?;
                couplings::check(self.programs, self.modulo, &inputs, couplings, checker)
                    .map(|_| true)
            }
            Evidence::Counterexample { input, open } => {
                self.refute(input, open, checker).map(|()| false)
            }
        }
    }

    /// Restriction is monotone, so an order that fails after the checker's cut fails before it.
    fn refute(self, input: &HistorySet, open: &OpenSet, checker: &mut Checker<'_>) -> Result<()> {
        require(!self.scope.per_packet || input.len() == 1, "the input is not one history")?;
        let mut output = |p| checker.run(p, input).map(|mu| ignoring(mu, self.modulo, 0));
        output(self.programs[0])?.check_not_below(&output(self.programs[1])?, open)
    }

    /// Checks the order on `packets`. Gives the number of inputs, among those on which it was
    /// shown, where it may depend on how the two sides' coins are paired.
    fn on_packets(
        self,
        packets: &[Packet],
        reason: &Reason,
        loops: &[LoopProof],
        budget: &'a Budget,
    ) -> Result<usize> {
        let Self { programs, scope, modulo } = self;
        let coupled = |alone, couplings| {
            let mut checker = Checker::reading(loops, labelled_semantics(scope), budget);
            couplings::check(programs, modulo, &labelled(packets, alone), couplings, &mut checker)
        };
        match reason {
            Reason::Couplings(couplings) => coupled(true, couplings),
            Reason::Joint(coupling) => coupled(false, std::slice::from_ref(coupling)),
            Reason::Simulation(pairs) => {
                require(!programs[1].has_choice(), "the upper program has a choice")?;
                let (mut automaton, starts) = self.automaton(packets, budget)?;
                simulation::check(&mut automaton, &starts, pairs).map(|()| 0)
            }
            Reason::Cone(cone) => {
                let (mut automaton, starts) = self.automaton(packets, budget)?;
                let mut checker = Checker::reading(loops, Semantics::LIMIT, budget);
                cone::check(&mut automaton, &starts, cone, &mut checker)
            }
        }
    }
}
