//! Questions that have an answer, but probably not the one that is wanted.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Question;
use crate::kernel::{Field, History, HistorySet, Kind, Packet, Program, Query, Value, Weight};
use crate::limits::recurse;
use crate::tree::mentions;

impl Question {
    /// What to tell a person who asks `queries`, or asks for the marginal on `fields`.
    pub fn warnings(&self, queries: &[Query], fields: &[Field]) -> Vec<String> {
        let asked = || queries.iter().chain(&self.given);
        let tested = mentions(asked().flat_map(Query::predicates)).into_keys();
        let mut unknown: BTreeSet<_> = tested.chain(fields.iter().cloned()).collect();
        if !unknown.is_empty() {
            let packets = self.input.support().flat_map(HistorySet::iter).flat_map(History::iter);
            let given = packets.flat_map(Packet::iter).map(|(field, _)| field.clone());
            given.chain(mentions([&self.program]).into_keys()).for_each(|f| _ = unknown.remove(&f));
        }
        let unset = |field| {
            format!("neither the program nor the input has the field `{field}`, so it is always 0")
        };
        let mut warnings: Vec<_> = unknown.into_iter().map(unset).collect();
        warnings.extend(self.namesakes());
        if asked().any(is_path_length) && parities(&self.program, &mut FxHashMap::default())[1] {
            warnings.push(
                "path-length counts two `dup`s for each link, and this program can make an odd \
                 number of them; with one `dup` for each link, ask for `length`"
                    .into(),
            );
        }
        if asked().any(contains_nothing) {
            warnings.push(
                "`contains` is given the empty set, which every output includes; the packet whose \
                 fields are all 0 is `{[]}`"
                    .into(),
            );
        }
        warnings
    }

    /// Warns of a field that has the name of the event's query, or of one of the program's values.
    fn namesakes(&self) -> Vec<String> {
        /// A larger program is generated, and a look at all of it would cost time.
        const LARGEST: u64 = 100_000;
        if self.program.size() > LARGEST {
            return Vec::new();
        }
        let (own, mut warnings) = (mentions([&self.program]), Vec::new());
        if let Some(event @ Query::Is(query, ..)) = &self.given
            && own.keys().any(|field| field.as_str() == query.to_string())
        {
            warnings.push(format!(
                "`{event}` is about the query `{query}`; for the field, write `exists({event})`"
            ));
        }
        let heads = self.input.support().flat_map(HistorySet::iter).map(History::head);
        let given: BTreeSet<_> = heads.flat_map(Packet::iter).map(|(field, _)| field).collect();
        let values: BTreeSet<_> = own.values().flatten().collect();
        let twins = given
            .into_iter()
            .filter(|f| !own.contains_key(f) && values.contains(&Value::Name(Field::clone(f))));
        warnings.extend(twins.map(|field| {
            format!(
                "in the program `{field}` is a constant, and not the input's field; to read the \
                 field, state its range: `field {field} in 0..7`"
            )
        }));
        warnings
    }
}

/// `query`, without the comparisons around it.
fn compared(query: &Query) -> &Query {
    match query {
        Query::Is(inner, ..) => compared(inner),
        _ => query,
    }
}

fn contains_nothing(query: &Query) -> bool {
    matches!(compared(query), Query::Contains(set) if set.is_empty())
}

fn is_path_length(query: &Query) -> bool {
    matches!(compared(query), Query::Sum(Weight::PathLength) | Query::Average(Weight::PathLength))
}

/// Whether some way through `p` has an even number of `dup`s, and whether one has an odd number.
fn parities(p: &Program, known: &mut FxHashMap<usize, [bool; 2]>) -> [bool; 2] {
    if !p.has_dup() {
        return [*p.kind() != Kind::Drop, false];
    } else if let Some(found) = known.get(&p.address()) {
        return *found;
    }
    let parts: Vec<_> = recurse(|| p.kind().children().map(|q| parities(q, known)).collect());
    let some = |parity: usize| parts.iter().any(|part| part[parity]);
    let then =
        |[a, b]: [bool; 2], [c, d]: &[bool; 2]| [(a && *c) || (b && *d), (a && *d) || (b && *c)];
    let found = match p.kind() {
        Kind::Dup => [false, true],
        Kind::Seq(_) => parts.iter().fold([true, false], then),
        Kind::Star(_) | Kind::Unroll(..) => [true, some(1)],
        _ => [some(0), some(1)],
    };
    known.insert(p.address(), found);
    found
}
