//! What became of a file's theorems, as data, as JSON and as text.

use std::fmt::{self, Display, Formatter};
use std::ops::Range;

use serde::{Serialize, Serializer};

use super::trial::Tally;
use crate::engine::Witness;
use crate::kernel::{Amount, Certificate, Claim, Error, Substitution};
use crate::syntax::diagnostic::Place;
use crate::syntax::theorem::{TheoremItem, shown};

/// The outcome of each theorem of a file. It serialises as `pnk prove --json` prints it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// In the file's order, without those that it imports.
    pub theorems: Vec<Outcome>,
    /// The certificate of all that are proved or refuted, if any is.
    #[serde(skip)]
    pub certificate: Option<Certificate>,
}

/// What is known of a theorem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    /// The kernel has checked a proof.
    Proved,
    /// The kernel has checked a counterexample.
    Refuted,
    /// Neither.
    Open,
}

/// What became of one theorem.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// Its name.
    pub name: String,
    /// Whether it is true.
    pub verdict: Verdict,
    /// An instance and an input on which it fails.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<Counterexample>,
    /// The value of its expectation, if it claims one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<Amount>,
    /// What is missing from its proof, if it is open.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub gaps: Vec<Gap>,
    /// The instances of the whole theorem that passed, if it is open.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tested: Option<Tally>,
}

/// An instance that satisfies the hypotheses, and an input on which it fails a claim.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Counterexample {
    /// Each variable, and the text of what stands for it.
    #[serde(serialize_with = "as_object")]
    pub instance: Vec<(String, String)>,
    /// Its `left` and `right` are the claim's sides as they were written.
    pub witness: Witness,
    /// Whether the kernel has checked it. Only a limit can prevent that.
    pub certified: bool,
}

/// A goal that was not proved.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Gap {
    /// The name of its source.
    pub file: String,
    /// Its line there, from 1.
    pub line: usize,
    /// Its bytes there.
    pub span: Range<usize>,
    /// Why it is not proved.
    #[serde(flatten)]
    pub cause: Cause,
    /// What is left to prove, cut off if it is very long.
    pub goal: String,
    /// Whether the goal is the round of an induction, and not the claim at this line.
    pub induction: bool,
    /// A counterexample to this goal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<Counterexample>,
    /// The instances of this goal that passed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tested: Option<Tally>,
    /// The limit that ended the attempt.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<String>,
    #[serde(skip)]
    pub(super) place: Place,
}

/// Why a goal is not proved.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "cause", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Cause {
    /// Its proof is `sorry`.
    Sorry,
    /// Its proof cites a theorem that is not proved.
    Cites {
        /// The name of that theorem.
        theorem: String,
    },
    /// The search found no proof, and no instance failed.
    NoProof,
    /// It has a counterexample.
    False,
    /// The engine could not decide it, or not certify its answer.
    Undecided,
}

fn as_object<S: Serializer>(entries: &[(String, String)], to: S) -> Result<S::Ok, S::Error> {
    to.collect_map(entries.iter().map(|(name, value)| (name, value)))
}

/// `claim` as text, with its sides the other way round if it is `swapped`.
pub(super) fn goal(claim: &Claim, swapped: bool) -> String {
    let [left, right] = [&claim.left, &claim.right].map(shown);
    match (claim.equal, swapped) {
        (true, _) => format!("{left} == {right}"),
        (false, false) => format!("{left} <= {right}"),
        (false, true) => format!("{right} >= {left}"),
    }
}

impl Report {
    /// How many theorems have this verdict.
    pub fn count(&self, verdict: Verdict) -> usize {
        self.theorems.iter().filter(|theorem| theorem.verdict == verdict).count()
    }

    /// Refuted if any theorem is, proved if all are, and otherwise open.
    pub fn verdict(&self) -> Verdict {
        let mut worst = [Verdict::Refuted, Verdict::Open].into_iter();
        worst.find(|verdict| self.count(*verdict) > 0).unwrap_or(Verdict::Proved)
    }
}

impl Outcome {
    pub(super) fn new(name: &str, verdict: Verdict) -> Self {
        let (counterexample, value, gaps, tested) = Default::default();
        Self { name: name.into(), verdict, counterexample, value, gaps, tested }
    }

    /// An open theorem whose whole claim is the gap, perhaps because of a `limit`.
    pub(super) fn undecided(theorem: &TheoremItem, limit: Option<&Error>) -> Self {
        let Place { source, span } = &theorem.place;
        let mut gap = Gap::new(&theorem.place, Cause::Undecided, shown(&source.text[span.clone()]));
        gap.limit = limit.map(ToString::to_string);
        Self { gaps: vec![gap], ..Self::new(&theorem.name, Verdict::Open) }
    }
}

impl Counterexample {
    pub(crate) fn new(instance: &Substitution, witness: Witness, certified: bool) -> Self {
        let instance = instance.0.iter().map(|(x, given)| (x.name.to_string(), given.to_string()));
        Self { instance: instance.collect(), witness, certified }
    }

    /// The same, with the two sides exchanged if they are `swapped`.
    pub(super) fn turned(&self, swapped: bool) -> Self {
        let mut turned = self.clone();
        if swapped {
            std::mem::swap(&mut turned.witness.left, &mut turned.witness.right);
        }
        turned
    }
}

impl Gap {
    pub(super) fn new(place: &Place, cause: Cause, goal: String) -> Self {
        let file = place.source.name.clone();
        let line = 1 + place.source.text[..place.span.start].matches('\n').count();
        let (induction, counterexample, tested, limit) = Default::default();
        let (span, place) = (place.span.clone(), place.clone());
        Self { file, line, span, cause, goal, induction, counterexample, tested, limit, place }
    }
}

impl Display for Verdict {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Proved => "proved",
            Self::Refuted => "refuted",
            Self::Open => "open",
        })
    }
}

/// Writes each line of `text` on a new line, indented.
fn below(f: &mut Formatter, text: impl Display) -> fmt::Result {
    text.to_string().lines().try_for_each(|line| write!(f, "\n  {}", line.trim_end()))
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let lines: Vec<_> = self.theorems.iter().map(ToString::to_string).collect();
        f.write_str(&lines.join("\n"))?;
        if self.theorems.len() > 1 {
            let verdicts = [Verdict::Proved, Verdict::Refuted, Verdict::Open].into_iter();
            let counts = verdicts.map(|verdict| (self.count(verdict), verdict));
            let counts = counts.filter(|(count, _)| *count > 0).map(|(n, v)| format!("{n} {v}"));
            write!(f, "\n\n{}", counts.collect::<Vec<_>>().join(", "))?;
        }
        Ok(())
    }
}

impl Display for Outcome {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{:7}  {}", self.verdict, self.name)?;
        match &self.value {
            Some(Amount::Finite(value)) => write!(f, ": the value is {}", shown(value))?,
            Some(Amount::Infinite) => f.write_str(": the value is infinite")?,
            None => {}
        }
        self.counterexample.iter().try_for_each(|found| below(f, found))?;
        self.gaps.iter().try_for_each(|gap| below(f, gap))?;
        let repeats = |tally: &&Tally| self.gaps.iter().any(|gap| gap.tested == Some(**tally));
        let tested = self.tested.iter().filter(|tally| !repeats(tally));
        tested.into_iter().try_for_each(|tally| below(f, format_args!("the theorem was {tally}")))
    }
}

impl Display for Counterexample {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        self.instance.iter().try_for_each(|(name, value)| writeln!(f, "{name} = {value}"))?;
        let Witness { input, open, left, right } = &self.witness;
        let open: Vec<_> = open.0.iter().map(|generator| format!("B{generator}")).collect();
        let open = open.join(" ∪ ");
        write!(
            f,
            "on the input {input}, the left side gives {left} and the right {right} to {open}"
        )?;
        f.write_str(if self.certified { "" } else { "\nthis was too large to certify" })
    }
}

impl Tally {
    /// The counts in words, with `scope` after the word "passed".
    pub(crate) fn describe(&self, scope: &str) -> String {
        let Self { passed, nontrivial, bounded, skipped, vacuous, .. } = *self;
        let plural = if passed == 1 { "" } else { "s" };
        let mut lines = vec![format!(
            "tested, not proved: {passed} instance{plural} passed{scope}, {nontrivial} of them \
             non-trivial"
        )];
        let short = |max| format!("{bounded} compared only on histories of length at most {max}");
        lines.extend(self.max_len.map(short));
        lines.extend((skipped > 0).then(|| format!("{skipped} more skipped as too large")));
        lines.extend((vacuous > 0).then(|| format!("{vacuous} more did not meet the hypotheses")));
        lines.join("\n  ")
    }
}

impl Display for Tally {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(&self.describe(""))
    }
}

impl Display for Gap {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let what = if self.induction { "the round of this induction" } else { "this" };
        let title = match &self.cause {
            Cause::Sorry => "this is assumed".into(),
            Cause::Cites { theorem } => format!("`{theorem}` is not proved"),
            Cause::NoProof => format!("no proof was found for {what}"),
            Cause::False => format!("{what} is false"),
            Cause::Undecided => "this is undecided".into(),
        };
        write!(f, "{}", self.place.error(&Error::input(title), None))?;
        if !matches!(self.cause, Cause::Cites { .. } | Cause::Undecided) {
            write!(f, "\ngoal: {}", self.goal)?;
        }
        self.limit.iter().try_for_each(|limit| write!(f, "\nstopped: {limit}"))?;
        self.counterexample.iter().try_for_each(|found| write!(f, "\n{found}"))?;
        self.tested.iter().try_for_each(|tally| write!(f, "\n{tally}"))
    }
}
