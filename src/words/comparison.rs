//! How two programs compare, in words.

use crate::kernel::{Field, Relation, Scope};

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
    let fields: Vec<_> = modulo.iter().map(Field::as_str).collect();
    if fields.is_empty() { claim } else { format!("{claim}, modulo {}", fields.join(", ")) }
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
