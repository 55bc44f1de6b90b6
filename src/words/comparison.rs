//! How two programs compare, in words.

use std::fmt;

use crate::engine::{Comparison, Witness};
use crate::kernel::{Field, OpenSet, Relation, Scope};

/// The relation between P and Q in words, with all that limits it.
pub(crate) fn verdict(relation: Relation, scope: Scope) -> String {
    let claim = match relation {
        Relation::Equal => "equal: P = Q",
        Relation::Below => "below: P ⊑ Q",
        Relation::Above => "above: Q ⊑ P",
        Relation::Incomparable => return "incomparable".into(),
    };
    format!("{claim} {}", within(scope))
}

/// What is known of each direction in words, with all that limits it.
pub(crate) fn directions(known: [Option<bool>; 2], scope: Scope, modulo: &[Field]) -> String {
    let claim = match known {
        [Some(below), Some(above)] => verdict(Relation::of(below, above), scope),
        [Some(true), None] => format!("P ⊑ Q {}", within(scope)),
        [None, Some(true)] => format!("Q ⊑ P {}", within(scope)),
        [Some(false), None] => "P ⋢ Q".into(),
        [None, Some(false)] => "Q ⋢ P".into(),
        [None, None] => "nothing".into(),
    };
    format!("{claim}{}", ignoring(modulo))
}

/// The verdict of a comparison, without its witnesses. An undecided one says that first, and then
/// how far each open direction is known to hold.
pub(crate) fn summary(comparison: &Comparison) -> String {
    let Comparison { relation, scope, modulo, .. } = comparison;
    if !comparison.is_undecided() {
        return format!("{}{}", verdict(*relation, *scope), ignoring(modulo));
    }
    let known = [comparison.below(), comparison.above()];
    let refuted = [&comparison.not_below, &comparison.not_above].map(Option::is_some);
    let (mut open, mut lines) = (Vec::new(), String::new());
    for (lower, claim) in ["P ⊑ Q", "Q ⊑ P"].into_iter().enumerate().filter(|(i, _)| !refuted[*i])
    {
        if known[lower].is_some() {
            lines += &format!("\n{claim} holds {}", within(comparison.asked()));
            continue;
        }
        open.push(claim);
        if comparison.on_packets()[lower] && scope.max_len.is_some() {
            lines +=
                &format!("\n{claim} holds on every single packet, for histories of every length");
        }
        lines += &format!("\n{claim} holds {}", within(*scope));
    }
    format!(
        "undecided: no proof and no counterexample of {}{}{lines}",
        open.join(" or of "),
        ignoring(modulo)
    )
}

impl fmt::Display for Comparison {
    /// The verdict, and then a line for each witness, as `pnk compare` prints them.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&summary(self))?;
        for (claim, witness) in [("P ⋢ Q", &self.not_below), ("Q ⋢ P", &self.not_above)] {
            if let Some(Witness { input, open, left, right }) = witness {
                let open = open_set(open);
                write!(
                    f,
                    "\n{claim}: on the input {input}, P gives {left} and Q {right} to {open}"
                )?;
            }
        }
        Ok(())
    }
}

/// `B{[f=1]} ∪ B{[f=2]}`.
pub(crate) fn open_set(open: &OpenSet) -> String {
    open.0.iter().map(|a| format!("B{a}")).collect::<Vec<_>>().join(" ∪ ")
}

fn ignoring(modulo: &[Field]) -> String {
    let fields: Vec<_> = modulo.iter().map(Field::as_str).collect();
    if fields.is_empty() { String::new() } else { format!(", modulo {}", fields.join(", ")) }
}

fn within(Scope { per_packet, max_len }: Scope) -> String {
    let inputs = if per_packet { "on every single packet" } else { "on all inputs" };
    match max_len {
        Some(max) => {
            format!(
                "{inputs}, for histories of length at most {max}; longer ones were not compared"
            )
        }
        None => inputs.into(),
    }
}
