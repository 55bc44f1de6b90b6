//! Whether a statement is about the programs that a user has in mind.

use super::offered_by;
use crate::engine::loops::monitored_field;
use crate::kernel::{Error, Finding, Named, Program, Result, Statement, Term};
use crate::limits::with_stack;

impl Statement {
    /// Succeeds if this is about each of the named `programs`, and each of its parts is about one
    /// of them. Programs must have the same syntax tree: their names and layout do not matter.
    pub fn is_about(&self, programs: &[(String, Program)]) -> Result<()> {
        let parts = self.parts();
        if let Some((name, _)) =
            programs.iter().find(|(_, p)| !parts.iter().any(|part| part.has(p)))
        {
            return Err(Error::rejected(format!(
                "it is valid, but not about the program of {name}"
            )));
        }
        let concerns =
            |part: &Self| programs.iter().any(|(_, p)| part.has(p) || part.derives_from(p));
        match parts.iter().position(|part| !concerns(part)) {
            Some(index) => Err(Error::rejected(format!(
                "it is valid, but its statement ({}) is about another program",
                index + 1
            ))),
            None => Ok(()),
        }
    }

    /// Whether `p` is a subject of this, or of each of its theorems.
    fn has(&self, p: &Program) -> bool {
        let Self::Theory { theorems } = self else { return self.subjects().contains(&p) };
        let term = with_stack(p.depth(), || Term::from(p));
        let has = |named: &Named| match &named.finding {
            Finding::Proved(law) | Finding::Refuted(law) => {
                [&law.conclusion.left, &law.conclusion.right].contains(&&term)
            }
            Finding::Fact(fact) => fact.parts().iter().all(|part| part.has(p)),
        };
        !theorems.is_empty() && theorems.iter().all(has)
    }

    /// Whether this states the revisits or the endless offers of `p`, of a program made from it.
    fn derives_from(&self, p: &Program) -> bool {
        let Self::Expect(table) = self else { return false };
        monitored_field(p, table).is_some() || offered_by(p).as_ref() == Some(&table.program)
    }
}
