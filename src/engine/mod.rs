//! Finds answers, and certificates for them. Nothing here is trusted: [`Engine::check`] hands a
//! certificate to the kernel, and every fast path is property-tested against the kernel.

pub(crate) mod census;
pub(crate) mod certify;
mod code;
mod compare;
pub(crate) mod eval;
mod expect;
mod flow;
pub(crate) mod graph;
mod guards;
pub(crate) mod loops;
mod memory;
pub(crate) mod number;
mod order;
mod query;
mod race;
pub(crate) mod sample;
mod solve;
mod star;
mod store;
mod symbolic;
pub(crate) mod symbols;
#[cfg(test)]
mod tests;
mod transform;
mod walker;
mod ways;
mod weighted;

use std::collections::BTreeMap;

pub use crate::kernel::{Query, Weight};
pub use compare::{Comparison, Witness};
pub use expect::{Expectation, Limit};
pub use order::Order;
pub use transform::Transform;

use crate::Limits;
use crate::kernel::{
    self, Certificate, Checker, Cut, Dist, ErrorKind, History, HistorySet, Kind, LoopProof, Program,
};
use crate::kernel::{Proof, Result, Semantics, Statement, Theorem};
use crate::limits::with_stack;
use eval::Evaluator;

/// The way in to every computation. It holds only the limits, and each call gets them afresh.
#[derive(Clone, Debug, Default)]
pub struct Engine {
    limits: Limits,
}

impl Engine {
    /// An engine that works within `limits`.
    pub fn new(limits: Limits) -> Self {
        Self { limits }
    }

    /// Its limits.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// ⟦p⟧(a): the exact limit, an approximant or a restriction, as `semantics` says.
    pub fn eval(&self, p: &Program, a: &HistorySet, semantics: Semantics) -> Result<Dist> {
        self.limits.admit(p)?;
        // That the outputs have no greatest length is an answer, which no other way would change.
        let law = |engine: &Self, way| match engine.law(
            way,
            p,
            a,
            &semantics.into(),
            &engine.limits.budget(),
        ) {
            Err(error) if error.kind() == ErrorKind::Unbounded => Ok(Some(Err(error))),
            law => law.map(|law| law.map(Ok)),
        };
        self.any_way(p, semantics.n.is_none(), law)?.expect("sets suit every program")
    }

    /// The same by the kernel's literal evaluator alone, which is slow and needs `n` for a star.
    pub fn reference(&self, p: &Program, a: &HistorySet, semantics: Semantics) -> Result<Dist> {
        self.limits.admit(p)?;
        let depth = unrolled_depth(p, semantics.n.unwrap_or(0), &mut BTreeMap::new());
        self.limits.admit_depth(depth).map_err(|e| e.at("with its loops unrolled"))?;
        with_stack(depth, || kernel::denote(p, a, semantics, &self.limits.budget()))
    }

    /// ⟦p⟧(a) as [`Self::eval`] gives it, and a certificate of that for [`Self::check`].
    pub fn certify(
        &self,
        p: &Program,
        a: &HistorySet,
        semantics: Semantics,
    ) -> Result<(Dist, Certificate)> {
        let result = self.eval(p, a, semantics)?;
        let runs = [(p, a.clone())];
        let proof = match self.loop_proofs(&runs, semantics) {
            Err(error) if error.kind() == ErrorKind::Unbounded => {
                let lengths = result.support().flat_map(HistorySet::iter).map(History::len);
                let max_len = lengths.max().unwrap_or(0);
                let loops = self.loop_proofs(&runs, Semantics::restricted(max_len));
                loops.map(|loops| Proof::Bounded { max_len, loops })
            }
            loops => loops.map(Proof::Loops),
        };
        let Semantics { n, max_len } = semantics;
        let statement = Statement::Eval {
            program: p.clone(),
            input: a.clone(),
            n,
            max_len,
            result: result.clone(),
        };
        Ok((result, Certificate::new(statement, proof.map_err(certify::too_large)?)))
    }

    /// Has the kernel check a certificate, within the limits.
    pub fn check(&self, certificate: &Certificate) -> Result<Theorem> {
        let (mut programs, mut depth) = (certificate.statement.programs(), 0);
        let mut proofs = vec![&certificate.proof];
        while let Some(proof) = proofs.pop() {
            match proof {
                kernel::Proof::All(parts) => proofs.extend(parts),
                kernel::Proof::Derivation(derivation) => {
                    depth = kernel::Term::MAX_DEPTH;
                    programs.extend(derivation.facts.iter().flat_map(|f| f.statement.programs()));
                    proofs.extend(derivation.facts.iter().map(|fact| &fact.proof));
                }
                _ => {}
            }
        }
        programs.iter().try_for_each(|p| self.limits.admit(p))?;
        let depth = programs.iter().map(|p| p.depth()).fold(depth, usize::max);
        with_stack(depth, || kernel::check(certificate, &self.limits.budget()))
    }

    /// The chains that the checker needs for these runs. It is run here, and each chain is solved
    /// when it asks, so the two need not agree on which stars are reached or in which order.
    fn loop_proofs(
        &self,
        runs: &[(&Program, HistorySet)],
        cut: impl Into<Cut>,
    ) -> Result<Vec<LoopProof>> {
        let cut: Cut = cut.into();
        let mut open = runs.iter().filter(|(p, _)| p.has_star() && cut.semantics.n.is_none());
        let run = |checker: &mut Checker<'_>| {
            open.try_for_each(|(p, a)| with_stack(2 * p.depth(), || checker.run(p, a)).map(drop))
        };
        self.with_chains(&cut, &self.limits.budget(), run).map(|((), loops)| loops)
    }

    /// What `work` does with a checker whose chains are solved when it asks, and those chains.
    fn with_chains<T>(
        &self,
        cut: &Cut,
        budget: &kernel::Budget,
        work: impl FnOnce(&mut Checker<'_>) -> Result<T>,
    ) -> Result<(T, Vec<LoopProof>)> {
        let mut loops = BTreeMap::new();
        let hints = |star: &Program, input: &HistorySet| {
            let compile = || (Evaluator::new(star, cut.clone(), &self.limits, budget), Vec::new());
            let (evaluator, chains) = loops.entry(star.clone()).or_insert_with(compile);
            evaluator.chain(input).inspect(|chain| chains.push(chain.clone()))
        };
        let done = work(&mut Checker::new(Box::new(hints), cut.clone(), budget))?;
        let loops = loops.into_iter().map(|(program, (_, chains))| LoopProof { program, chains });
        Ok((done, loops.collect()))
    }
}

/// How deep the literal evaluator recurses on `p`, whose stars it unrolls `n` times.
fn unrolled_depth(p: &Program, n: u32, known: &mut BTreeMap<usize, usize>) -> usize {
    if !p.iterates() {
        return p.depth();
    }
    if let Some(&depth) = known.get(&p.address()) {
        return depth;
    }
    let below =
        crate::limits::recurse(|| p.kind().children().map(|q| unrolled_depth(q, n, known)).max());
    let own = match p.kind() {
        Kind::Star(_) => n,
        Kind::Unroll(_, k) => *k,
        _ => 0,
    };
    let depth = below.unwrap_or(0).saturating_add(own as usize).saturating_add(1);
    known.insert(p.address(), depth);
    depth
}
