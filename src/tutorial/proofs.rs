//! The exercise whose answer is a proof.

use super::attempt::{Attempt, Mark};
use crate::Source;
use crate::kernel::{Law, Result};
use crate::prove::{Settings, Verdict, prove};
use crate::syntax::theorem::Stated;
use crate::syntax::{Definitions, Parsed, parse_source};

const WANTED: &str =
    "theorem idle (t: pred) (p: prog): (while t do p) <= (while t do (p +[1/10] skip))";

pub(super) const IDLE: &str = "\
let w(t, p) = while t do (p +[1/10] skip)
theorem idle (t: pred) (p: prog): (while t do p) <= w(t, p)
proof
  calc (!t & t; p; w(t, p)) +[1/10] w(t, p)
    <= !t & t; (p +[1/10] skip); w(t, p)
    == w(t, p)
  have closed: !t & t; p; w(t, p) <= w(t, p)
  show by induction
qed";

/// For each of the file's own theorems, its law if it is one.
fn laws(parsed: &Parsed) -> impl Iterator<Item = Option<&Law>> {
    let own = parsed.theorems.iter().filter(|(_, imported)| !imported);
    own.map(|(theorem, _)| match &theorem.stated {
        Stated::Law(argued) => Some(&argued.law),
        _ => None,
    })
}

pub(super) fn proofs(answer: &Attempt) -> Result<Mark> {
    let (engine, none) = (answer.engine, Definitions::new());
    let wanted = parse_source(&Source::new("exercise", WANTED), &none, engine.limits())?;
    let (wanted, yours) = (laws(&wanted).next(), answer.parsed(&none)?);
    let Some(place) = laws(&yours).position(|law| Some(law) == wanted) else {
        return Ok(Mark::wrong(format!("no theorem of your answer says\n  {WANTED}")));
    };
    let outcome = prove(&yours, engine, &Settings::default())?.theorems.swap_remove(place);
    Ok(match outcome.verdict {
        Verdict::Proved => Mark::right("proved: the kernel has checked each step"),
        _ => Mark::wrong(format!("the theorem is not proved\n{outcome}")),
    })
}
