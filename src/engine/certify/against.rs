//! Whether a statement is about the programs that a user has in mind.

use super::offered_by;
use crate::engine::loops::monitored_field;
use crate::kernel::{Error, Program, Result, Statement};

impl Statement {
    /// Succeeds if this is about each of the named `programs`, and each of its parts is about one
    /// of them. Programs must have the same syntax tree: their names and layout do not matter.
    pub fn is_about(&self, programs: &[(String, Program)]) -> Result<()> {
        let concerns = |part: &Self, p: &Program| {
            // A network's revisits and endless offers are stated of programs that are made from it.
            let derived = matches!(part, Self::Expect(table)
                if monitored_field(p, table).is_some() || offered_by(p).as_ref() == Some(&table.program));
            part.subjects().contains(&p) || derived
        };
        let subjects = self.subjects();
        if let Some((name, _)) = programs.iter().find(|(_, p)| !subjects.contains(&p)) {
            let about = if subjects.is_empty() { "no program" } else { "another program" };
            return Err(Error::rejected(format!("it is valid, but about {about}, not {name}")));
        }
        match self.parts().iter().position(|part| !programs.iter().any(|(_, p)| concerns(part, p)))
        {
            Some(index) => Err(Error::rejected(format!(
                "it is valid, but its statement ({}) is about another program",
                index + 1
            ))),
            None => Ok(()),
        }
    }
}
