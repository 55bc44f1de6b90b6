//! Sets of packets as decision diagrams, with a default branch for every value that is not named.

use rustc_hash::FxHashMap;

use crate::engine::symbols::{Interner, intern};
use crate::kernel::{Budget, Field, Kind, Program, Result, Value};
use crate::limits::recurse;
use crate::tree::mentions;

/// A set of packets. Equal sets have equal numbers.
pub(super) type Set = u32;

pub(super) const NONE: Set = 0;
pub(super) const ALL: Set = 1;

/// A split on one field. The cases are sorted by value, and none leads where `otherwise` does.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Split {
    field: u32,
    cases: Vec<(u32, Set)>,
    otherwise: Set,
}

impl Split {
    fn at(&self, value: u32) -> Set {
        let found = self.cases.binary_search_by_key(&value, |(value, _)| *value);
        found.map_or(self.otherwise, |position| self.cases[position].1)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    Both,
    Either,
    /// In the first and not in the second.
    Without,
}

pub(super) struct Sets<'a> {
    budget: &'a Budget,
    fields: Interner<Field>,
    values: Interner<Value>,
    /// The split of set `n + 2` is number `n`.
    splits: Interner<Split>,
    combined: FxHashMap<(Operation, Set, Set), Set>,
    preimages: FxHashMap<(Set, u32, u32), Set>,
    /// The set of each predicate so far, which is kept alive, by address.
    of_predicates: FxHashMap<usize, (Program, Set)>,
    predicates: FxHashMap<Set, Program>,
}

impl<'a> Sets<'a> {
    /// Sets over the fields of `program`. Those with many values come first, as a switch's does.
    pub fn new(program: &Program, budget: &'a Budget) -> Self {
        let mut fields: Vec<_> = mentions([program]).into_iter().collect();
        fields.sort_by_key(|(_, values)| std::cmp::Reverse(values.len()));
        let fields = fields.into_iter().map(|(field, _)| field).collect();
        let (values, splits, combined, preimages, of_predicates, predicates) = Default::default();
        Self { budget, fields, values, splits, combined, preimages, of_predicates, predicates }
    }

    fn entry(&mut self, field: &Field, value: &Value) -> (u32, u32) {
        (intern(&mut self.fields, field.clone()), intern(&mut self.values, value.clone()))
    }

    fn top(&self, set: Set) -> Option<&Split> {
        self.splits.get_index(set.checked_sub(2)? as usize)
    }

    /// `set` as a split on `field`, which is not below its own.
    fn split(&self, set: Set, field: u32) -> Split {
        let own = self.top(set).filter(|split| split.field == field).cloned();
        own.unwrap_or(Split { field, cases: Vec::new(), otherwise: set })
    }

    fn make(&mut self, mut split: Split) -> Result<Set> {
        // A split stays in memory, so it costs more than its time.
        self.budget.spend(50 + 4 * split.cases.len())?;
        split.cases.retain(|(_, set)| *set != split.otherwise);
        Ok(if split.cases.is_empty() {
            split.otherwise
        } else {
            2 + intern(&mut self.splits, split)
        })
    }

    pub fn combine(&mut self, operation: Operation, a: Set, b: Set) -> Result<Set> {
        use Operation::*;
        match (operation, a, b) {
            (Both | Without, NONE, _) | (Both, _, NONE) | (Without, _, ALL) => return Ok(NONE),
            (Either, ALL, _) | (Either, _, ALL) => return Ok(ALL),
            (Both, ALL, set) | (Both, set, ALL) => return Ok(set),
            (Either, NONE, set) | (Either | Without, set, NONE) => return Ok(set),
            _ if a == b => return Ok(if operation == Without { NONE } else { a }),
            _ => {}
        }
        if let Some(&known) = self.combined.get(&(operation, a, b)) {
            return Ok(known);
        }
        let field = [a, b].iter().filter_map(|set| Some(self.top(*set)?.field)).min().unwrap_or(0);
        let (left, right) = (self.split(a, field), self.split(b, field));
        let mut values: Vec<_> = left.cases.iter().chain(&right.cases).map(|(v, _)| *v).collect();
        values.sort_unstable();
        values.dedup();
        let mut below = |a, b| recurse(|| self.combine(operation, a, b));
        let case = |value| Ok((value, below(left.at(value), right.at(value))?));
        let cases = values.into_iter().map(case).collect::<Result<_>>()?;
        let otherwise = below(left.otherwise, right.otherwise)?;
        let set = self.make(Split { field, cases, otherwise })?;
        self.combined.insert((operation, a, b), set);
        Ok(set)
    }

    /// The union of `sets`, and whether two of them share a packet. Halving keeps a table of n
    /// rows at n log n steps.
    pub fn union(&mut self, sets: &[Set], look: bool) -> Result<(Set, bool)> {
        if sets.len() < 2 {
            return Ok((sets.first().copied().unwrap_or(NONE), false));
        }
        let (first, second) = sets.split_at(sets.len() / 2);
        let ((a, in_a), (b, in_b)) = (self.union(first, look)?, self.union(second, look)?);
        let shared = in_a || in_b || (look && self.combine(Operation::Both, a, b)? != NONE);
        Ok((self.combine(Operation::Either, a, b)?, shared))
    }

    /// The packets that pass the predicate `t`.
    pub fn of(&mut self, t: &Program) -> Result<Set> {
        if let Some((_, known)) = self.of_predicates.get(&t.address()) {
            return Ok(*known);
        }
        let parts: Vec<_> =
            recurse(|| t.kind().children().map(|u| self.of(u)).collect::<Result<_>>())?;
        let set = match t.kind() {
            Kind::Test(field, value) => {
                let (field, value) = self.entry(field, value);
                self.make(Split { field, cases: vec![(value, ALL)], otherwise: NONE })?
            }
            Kind::Not(_) => self.combine(Operation::Without, ALL, parts[0])?,
            Kind::Par(_) | Kind::Drop => self.union(&parts, false)?.0,
            _ => {
                parts.iter().try_rfold(ALL, |all, set| self.combine(Operation::Both, *set, all))?
            }
        };
        self.of_predicates.insert(t.address(), (t.clone(), set));
        Ok(set)
    }

    /// The packets that `field <- value` takes into `set`.
    pub fn before(&mut self, field: &Field, value: &Value, set: Set) -> Result<Set> {
        let (field, value) = self.entry(field, value);
        self.preimage(set, field, value)
    }

    fn preimage(&mut self, set: Set, field: u32, value: u32) -> Result<Set> {
        let split = match self.top(set).filter(|split| split.field <= field) {
            None => return Ok(set),
            Some(split) if split.field == field => return Ok(split.at(value)),
            Some(split) => split,
        };
        if let Some(&known) = self.preimages.get(&(set, field, value)) {
            return Ok(known);
        }
        let mut split = split.clone();
        for below in split.cases.iter_mut().map(|(_, set)| set).chain([&mut split.otherwise]) {
            *below = recurse(|| self.preimage(*below, field, value))?;
        }
        let preimage = self.make(split)?;
        self.preimages.insert((set, field, value), preimage);
        Ok(preimage)
    }

    /// A predicate for `set`.
    pub fn predicate(&mut self, set: Set) -> Result<Program> {
        let Some(split) = self.top(set).cloned() else {
            return Ok(if set == ALL { Program::skip() } else { Program::drop() });
        };
        if let Some(known) = self.predicates.get(&set) {
            return Ok(known.clone());
        }
        let field = &self.fields[split.field as usize];
        let test = |(value, _): &(u32, Set)| {
            Program::test(field.clone(), self.values[*value as usize].clone())
        };
        let tests: Vec<_> = split.cases.iter().map(test).collect();
        let other = (Program::par(tests.clone()).negate()?, split.otherwise);
        let mut branches = Vec::new();
        for (test, below) in
            tests.into_iter().zip(split.cases.iter().map(|case| case.1)).chain([other])
        {
            match below {
                NONE => {}
                ALL => branches.push(test),
                _ => branches.push(Program::seq([test, recurse(|| self.predicate(below))?])),
            }
        }
        Ok(self.predicates.entry(set).or_insert(Program::par(branches)).clone())
    }
}
