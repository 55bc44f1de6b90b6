//! Operations on syntax trees that several modules need, and that the kernel does not.

use std::collections::{BTreeMap, BTreeSet};

use crate::kernel::{Field, Kind, Program, Result, Value};

/// The values with which the programs test or set each field.
pub(crate) fn mentions<'a>(
    programs: impl IntoIterator<Item = &'a Program>,
) -> BTreeMap<Field, BTreeSet<Value>> {
    let mut mentioned = BTreeMap::<Field, BTreeSet<Value>>::new();
    Program::par(programs.into_iter().cloned()).visit(|p| {
        if let Kind::Test(field, value) | Kind::Set(field, value) = p.kind() {
            mentioned.entry(field.clone()).or_default().insert(value.clone());
        }
    });
    mentioned
}

/// `p` with each immediate subprogram replaced, in order. It fails if that negates what is no
/// predicate, and panics if an operator is left without its operand.
pub(crate) fn with_children(p: &Program, mut children: Vec<Program>) -> Result<Program> {
    Ok(match p.kind() {
        Kind::Drop | Kind::Skip | Kind::Dup | Kind::Test(..) | Kind::Set(..) => p.clone(),
        Kind::Not(_) => children.remove(0).negate()?,
        Kind::Star(_) => children.remove(0).star(),
        Kind::Unroll(_, n) => children.remove(0).unroll(*n),
        Kind::Par(_) => Program::par(children),
        Kind::Seq(_) => Program::seq(children),
        Kind::Choice(old) => Program::choose(old.iter().map(|(r, _)| r.clone()).zip(children))?,
    })
}
