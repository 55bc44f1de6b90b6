//! Which branches of a `&` a packet can enter. The others give ∅ on it, and need not be run.
//!
//! Sound by `branch_that_no_history_enters_can_be_skipped` in Theorems.v.

use std::collections::BTreeMap;

use crate::kernel::{Budget, Field, Kind, Packet, Program, Result, Value};

/// The positions of branches, by the fields and the values of the tests with which they start.
type Index = BTreeMap<Vec<Field>, BTreeMap<Vec<Value>, Vec<usize>>>;

/// An index for each `&` met so far, by address. It holds the program, whose address so stays its own.
#[derive(Default)]
pub(super) struct Guards(BTreeMap<usize, (Program, Index)>);

impl Guards {
    /// The positions of the branches of `par` whose first tests `packet` may pass. A field that is
    /// `unknown` may pass any test.
    pub fn entered(
        &mut self,
        par: &Program,
        packet: &Packet,
        unknown: Option<&Value>,
        budget: &Budget,
    ) -> Result<Vec<usize>> {
        let (_, index) = self.0.entry(par.address()).or_insert_with(|| (par.clone(), index(par)));
        let mut entered = Vec::new();
        for (fields, by_values) in index.iter() {
            let values: Vec<Value> = fields.iter().map(|f| packet.get(f).clone()).collect();
            let known = values.iter().take_while(|v| Some(*v) != unknown).count();
            let prefix = values[..known].to_vec();
            let matching =
                by_values.range(prefix.clone()..).take_while(|e| e.0.starts_with(&prefix));
            entered.extend(matching.flat_map(|(_, positions)| positions));
        }
        budget.spend(index.len() + entered.len()).map(|()| entered)
    }
}

fn index(par: &Program) -> Index {
    let mut index = Index::new();
    for (position, branch) in par.kind().children().enumerate() {
        let mut found = Vec::new();
        first_tests(branch, &mut found);
        let (fields, values) = found.into_iter().unzip();
        index.entry(fields).or_default().entry(values).or_default().push(position);
    }
    index
}

/// Collects the first few tests with which `p` starts, and says whether it is nothing else.
fn first_tests(p: &Program, found: &mut Vec<(Field, Value)>) -> bool {
    match p.kind() {
        Kind::Test(field, value) if found.len() < 3 => {
            found.push((field.clone(), value.clone()));
            true
        }
        Kind::Seq(factors) => factors.iter().all(|q| first_tests(q, found)),
        _ => false,
    }
}
