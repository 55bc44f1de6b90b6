//! Which fields a program uses, and an order of a sequence that keeps few of them alive.

use fixedbitset::FixedBitSet;

use crate::engine::symbols::Symbols;
use crate::kernel::{Kind, Program};
use crate::limits::recurse;

/// The use that a program makes of the fields. What `dup` records does not count.
#[derive(Clone)]
pub(super) struct Uses {
    /// The fields that it may test before it has set them.
    pub reads: FixedBitSet,
    /// The fields that it may set.
    writes: FixedBitSet,
    /// The fields that it has set whenever it gives an output.
    overwrites: FixedBitSet,
}

impl Uses {
    /// The uses of `p`, among `fields` fields. This takes time linear in its size.
    pub fn of(p: &Program, symbols: &mut Symbols, fields: usize) -> Self {
        let none = FixedBitSet::with_capacity(fields);
        let mut uses = Self { reads: none.clone(), writes: none.clone(), overwrites: none };
        uses.then(p, symbols);
        uses
    }

    fn then(&mut self, p: &Program, symbols: &mut Symbols) {
        match p.kind() {
            Kind::Test(field, _) => {
                let field = symbols.field(field) as usize;
                if !self.overwrites.contains(field) {
                    self.reads.insert(field);
                }
            }
            Kind::Set(field, _) => {
                let field = symbols.field(field) as usize;
                self.writes.insert(field);
                self.overwrites.insert(field);
            }
            kind if p.is_predicate() || matches!(kind, Kind::Seq(_)) => {
                recurse(|| kind.children().for_each(|q| self.then(q, symbols)));
            }
            kind => {
                let before = self.overwrites.clone();
                let mut always = before.clone();
                always.set_range(.., matches!(kind, Kind::Par(_) | Kind::Choice(_)));
                for q in kind.children() {
                    self.overwrites.clone_from(&before);
                    recurse(|| self.then(q, symbols));
                    always.intersect_with(&self.overwrites);
                }
                self.overwrites = &always | &before;
            }
        }
    }
}

/// The positions of the statements of a sequence, last to run first, where `live` are the fields
/// that matter after it.
///
/// Statements that share no field, or only read it, commute. Of those that can be last, the next is
/// one that leaves the fewest fields alive; ties go to the one that was freed last. So a coin is
/// flipped just before it is read, as in variable elimination.
pub(super) fn backward(statements: &[Uses], mut live: FixedBitSet) -> Vec<usize> {
    const CANDIDATES: usize = 128;
    let earlier = dependencies(statements, live.len());
    let mut waiting = vec![0; statements.len()];
    earlier.iter().flatten().for_each(|&i| waiting[i] += 1);
    let mut free: Vec<usize> = (0..statements.len()).filter(|&i| waiting[i] == 0).collect();
    let mut order = Vec::new();
    while !free.is_empty() {
        let growth = |at: &usize| {
            let Uses { reads, overwrites, .. } = &statements[free[*at]];
            let freed = overwrites.intersection(&live).filter(|f| !reads.contains(*f)).count();
            reads.difference_count(&live) as isize - freed as isize
        };
        let best = (0..free.len()).rev().take(CANDIDATES).min_by_key(growth);
        let next = free.remove(best.expect("a statement is free"));
        live.difference_with(&statements[next].overwrites);
        live.union_with(&statements[next].reads);
        for &i in &earlier[next] {
            waiting[i] -= 1;
            free.extend((waiting[i] == 0).then_some(i));
        }
        order.push(next);
    }
    order
}

/// For each statement, earlier ones that must stay before it; the others follow by transitivity.
fn dependencies(statements: &[Uses], fields: usize) -> Vec<Vec<usize>> {
    let (mut writer, mut readers) = (vec![None; fields], vec![Vec::new(); fields]);
    let depend = |(i, Uses { reads, writes, .. }): (usize, &Uses)| {
        let mut earlier: Vec<usize> =
            reads.union(writes).filter_map(|field| writer[field]).collect();
        for field in writes.ones() {
            earlier.append(&mut readers[field]);
            writer[field] = Some(i);
        }
        reads.difference(writes).for_each(|field| readers[field].push(i));
        earlier
    };
    statements.iter().enumerate().map(depend).collect()
}
