//! Requests with their right answers, each computed or checked by the kernel.

use super::effort::require_small;
use super::{Answer, Fragment, Gen, Options, Request, Topic, corpus};
use crate::engine::Order;
use crate::kernel::{Certificate, Dist, Error, ErrorKind, HistorySet, Program, Result, Scope};
use crate::kernel::{Semantics, deciding_inputs};
use crate::{Engine, Limits};

/// A request and its right answer.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    /// Such as `corpus/dup` or `random/17`.
    pub name: String,
    pub request: Request,
    /// `None` if the request is too large for the oracle.
    pub expected: Option<Answer>,
}

/// The cases of a run, in order, until enough of them have an answer.
pub(super) struct Cases {
    oracle: Oracle,
    corpus: std::vec::IntoIter<(String, Request)>,
    g: Gen,
    drawn: usize,
    wanted: usize,
    /// The requests since the last that had an answer.
    misses: usize,
}

impl Cases {
    /// Under limits so low that this many requests in a row are skipped, the run ends early.
    const MOST_MISSES: usize = 1000;

    pub fn new(options: &Options, limits: &Limits) -> Result<Self> {
        options.fragment.validate()?;
        let corpus = if options.corpus { corpus::within(&options.fragment) } else { Vec::new() };
        Ok(Self {
            oracle: Oracle::new(&options.fragment, limits),
            corpus: corpus.into_iter(),
            g: Gen::from_size_and_seed(12, options.seed),
            drawn: 0,
            wanted: options.cases,
            misses: 0,
        })
    }

    fn draw(&mut self) -> Result<Option<Case>> {
        while self.wanted > 0 && self.misses < Self::MOST_MISSES {
            self.misses += 1;
            let (name, request) = match self.corpus.next() {
                Some(directed) => directed,
                None => {
                    self.drawn += 1;
                    (format!("random/{}", self.drawn), self.oracle.fragment.request(&mut self.g)?)
                }
            };
            let expected = match unless_too_large(self.oracle.fair_answer(&request))? {
                Some(None) => continue,
                answer => answer.flatten(),
            };
            if expected.is_some() {
                (self.wanted, self.misses) = (self.wanted - 1, 0);
            }
            return Ok(Some(Case { name, request, expected }));
        }
        Ok(None)
    }
}

impl Iterator for Cases {
    type Item = Result<Case>;

    fn next(&mut self) -> Option<Result<Case>> {
        self.draw().transpose()
    }
}

/// `None` in place of an error that says only that the work is too much.
pub(super) fn unless_too_large<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(e) if e.is_refusal() => Ok(None),
        other => other.map(Some),
    }
}

/// Answers the requests that any implementation of a fragment can be expected to answer quickly.
pub(super) struct Oracle {
    pub fragment: Fragment,
    /// For the plain computations that measure a case.
    tight: Engine,
    /// For those on a case that has proved small.
    roomy: Engine,
}

impl Oracle {
    pub fn new(fragment: &Fragment, limits: &Limits) -> Self {
        let within = |work: u64, outcomes: usize, histories: usize| {
            let mut limits = limits.clone();
            limits.work = limits.work.min(work);
            limits.outcomes = limits.outcomes.min(outcomes);
            limits.histories = limits.histories.min(histories);
            Engine::new(limits)
        };
        Self {
            fragment: fragment.clone(),
            tight: within(40_000, 64, 512),
            roomy: within(2_000_000, 1024, 16_384),
        }
    }

    /// The right answer; `None` if it depends on what lies outside the fragment, and a limit error
    /// if the request is large.
    pub fn fair_answer(&self, request: &Request) -> Result<Option<Answer>> {
        let budget = &self.tight.limits().budget();
        match request {
            // The kernel's literal evaluator is the plainest implementation that there is.
            Request::Eval { program, input, semantics } if Topic::of(request).is_finite() => {
                return Ok(Some(self.tight.reference(program, input, *semantics)?.into()));
            }
            Request::Eval { program, input, semantics } => {
                require_small(program, input, *semantics, budget)?;
            }
            Request::Compare { left, right } => {
                if !self.fragment.histories && (left.grows() || right.grows()) {
                    return Ok(None);
                }
                for input in deciding_inputs([left, right], Scope::default(), budget)? {
                    for p in [left, right].into_iter().filter(|p| !p.grows()) {
                        require_small(p, &input, Semantics::LIMIT, budget)?;
                    }
                }
                let relation = |per_packet| {
                    let scope = Scope { per_packet, max_len: None };
                    self.roomy.compare(left, right, scope).map(|c| c.relation)
                };
                if self.fragment.guarded && relation(true)? != relation(false)? {
                    return Ok(None);
                }
            }
            _ => {}
        }
        certified_answer(&self.roomy, request).map(Some)
    }
}

/// The answer to `request`, once the kernel has accepted it.
pub(super) fn certified_answer(engine: &Engine, request: &Request) -> Result<Answer> {
    Ok(match request {
        Request::Eval { program, input, semantics } => {
            certified_output(engine, program, input, *semantics)?.into()
        }
        Request::Order { left, right } => {
            let order: Order = engine.order(left, right)?;
            confirm(engine, &order.certificate(left, right))?;
            order.into()
        }
        Request::Restrict { dist, to } => dist.restrict(to).into(),
        Request::Transform { dist, basis } => {
            let size = basis.histories().len();
            engine.limits().budget().spend((dist.len() * 64 * (size + 1)) << size)?;
            Answer::Transform { scott: basis.scott(dist), cantor: basis.cantor(dist) }
        }
        Request::Compare { left, right } => {
            let comparison = engine.compare(left, right, Scope::default())?;
            if !comparison.is_exact() {
                return Err(Error::new(ErrorKind::Unbounded, "the comparison is undecided"));
            }
            confirm(engine, &engine.certify_comparison(&comparison)?)?;
            comparison.into()
        }
    })
}

fn certified_output(
    engine: &Engine,
    p: &Program,
    a: &HistorySet,
    semantics: Semantics,
) -> Result<Dist> {
    let (dist, certificate) = engine.certify(p, a, semantics)?;
    confirm(engine, &certificate).map(|()| dist)
}

fn confirm(engine: &Engine, certificate: &Certificate) -> Result<()> {
    engine.check(certificate).map(drop).map_err(|e| match e.kind() {
        ErrorKind::Rejected => e.at(format_args!(
            "a fault in the oracle, not in the implementation: the kernel rejects {:?}",
            certificate.statement
        )),
        _ => e,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Statement;
    use crate::parse;

    #[test]
    fn an_answer_that_the_kernel_rejects_ends_the_run() {
        let (engine, p) = (Engine::default(), parse("(f<-1 + drop)*").unwrap());
        let (_, mut forged) = engine.certify(&p, &HistorySet::initial(), Semantics::LIMIT).unwrap();
        let Statement::Eval { result, .. } = &mut forged.statement else { unreachable!() };
        *result = Dist::dirac(HistorySet::initial());
        let error = unless_too_large(confirm(&engine, &forged)).unwrap_err();
        assert!(error.to_string().starts_with("a fault in the oracle"), "{error}");
    }

    #[test]
    fn a_loop_that_only_a_shortcut_ends_is_not_asked() {
        let (program, input) = (parse("skip +[1] dup*").unwrap(), HistorySet::initial());
        let request = Request::Eval { program, input, semantics: Semantics::LIMIT };
        assert!(certified_answer(&Engine::default(), &request).is_ok());
        let oracle = Oracle::new(&Fragment::default(), &Limits::default());
        assert_eq!(unless_too_large(oracle.fair_answer(&request)), Ok(None));
    }

    #[test]
    fn a_guarded_comparison_never_depends_on_sets_of_packets() {
        let [left, right] = ["f=0 + f!=0", "skip + drop"].map(|text| parse(text).unwrap());
        let request = Request::Compare { left, right };
        for guarded in [false, true] {
            let oracle =
                Oracle::new(&Fragment { guarded, ..Default::default() }, &Limits::default());
            assert_eq!(oracle.fair_answer(&request).unwrap().is_none(), guarded);
        }
    }
}
