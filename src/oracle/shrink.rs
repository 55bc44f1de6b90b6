//! Simpler requests. The programs, the input and the options shrink together.

use std::collections::BTreeSet;

use super::guarded::{Sugar, sugar};
use super::{Arbitrary, Fragment, Gen, Request};
use crate::kernel::{Basis, Budget, Dist, Field, History, HistorySet, Kind, Program};
use crate::kernel::{Scope, Semantics, Value, deciding_inputs, denote};
use crate::tree::with_children;

impl Arbitrary for Request {
    fn arbitrary(g: &mut Gen) -> Self {
        Fragment::default().request(g).expect("the whole language is a valid fragment")
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let mut all = parts(self);
        all.extend(without_a_history(self));
        all.extend(renamings(self));
        let this = self.clone();
        Box::new(all.into_iter().filter(move |request| *request != this))
    }
}

/// `request` with one part simpler, or with a prefix of its program moved into its input.
fn parts(request: &Request) -> Vec<Request> {
    let entries = request.entries();
    let mut all = Vec::new();
    match request {
        Request::Eval { program, input, semantics } => {
            let eval = |program, input, semantics| Request::Eval { program, input, semantics };
            let mut steps: Vec<_> =
                programs(program, &entries).into_iter().map(|p| (p, input.clone())).collect();
            steps.extend(advanced(program, input));
            steps.sort_by_key(|(p, _)| p.size());
            all.extend(steps.iter().map(|(p, a)| eval(p.clone(), a.clone(), *semantics)));
            // The default input is easier to read than the empty one.
            if *input != HistorySet::initial() {
                all.extend(input.shrink().map(|a| eval(program.clone(), a, *semantics)));
            }
            all.extend(options(*semantics).map(|s| eval(program.clone(), input.clone(), s)));
            // A smaller program may show the fault only on another input, or one step later.
            let Semantics { n, max_len } = *semantics;
            let later = Semantics {
                n: n.map(|n| n.saturating_add(1)),
                max_len: max_len.map(|max| max.saturating_add(1)),
            };
            for (p, a) in steps.iter().filter(|(p, _)| p.size() < program.size()) {
                if *a != HistorySet::initial() {
                    all.push(eval(p.clone(), HistorySet::initial(), *semantics));
                }
                if later != *semantics {
                    all.push(eval(p.clone(), a.clone(), later));
                }
            }
        }
        Request::Order { left, right } => {
            let order = |left, right| Request::Order { left, right };
            all.extend(left.shrink().map(|mu| order(mu, right.clone())));
            all.extend(right.shrink().map(|nu| order(left.clone(), nu)));
            // The order often hangs on a balance of masses, which a change to one side upsets.
            for mu in left.shrink().filter(|mu| mu.len() < left.len()).take(8) {
                let fewer = right.shrink().filter(|nu| nu.len() < right.len()).take(8);
                all.extend(fewer.map(|nu| order(mu.clone(), nu)));
            }
        }
        Request::Restrict { dist, to } => {
            all.extend(dist.shrink().map(|dist| Request::Restrict { dist, to: to.clone() }));
            all.extend(to.shrink().map(|to| Request::Restrict { dist: dist.clone(), to }));
        }
        Request::Transform { dist, basis } => {
            all.extend(dist.shrink().map(|dist| Request::Transform { dist, basis: basis.clone() }));
            let bases = basis.histories().to_vec().shrink().filter_map(|b| Basis::new(b).ok());
            all.extend(bases.map(|basis| Request::Transform { dist: dist.clone(), basis }));
        }
        Request::Compare { left, right } => {
            let compare =
                |p: &Program, q: &Program| Request::Compare { left: p.clone(), right: q.clone() };
            all.extend(programs(left, &entries).iter().map(|p| compare(p, right)));
            all.extend(programs(right, &entries).iter().map(|q| compare(left, q)));
            for twin in repeated(&Program::par([left.clone(), right.clone()])) {
                all.extend(programs(&twin, &entries).iter().filter_map(|new| {
                    Some(compare(&replaced(left, &twin, new)?, &replaced(right, &twin, new)?))
                }));
            }
            for p in left.kind().children() {
                all.extend(right.kind().children().map(|q| compare(p, q)));
            }
            // A comparison is often wrong because one side is evaluated wrongly.
            let deciding = deciding_inputs([left, right], Scope::default(), &small_budget());
            for input in [HistorySet::initial()].into_iter().chain(deciding.into_iter().flatten()) {
                all.extend([left, right].map(|p| Request::Eval {
                    program: p.clone(),
                    input: input.clone(),
                    semantics: Semantics::LIMIT,
                }));
            }
            all.sort_by_key(Request::size);
        }
    }
    all
}

fn small_budget() -> Budget {
    Budget::new(100_000, 64, 512)
}

fn options(semantics: Semantics) -> impl Iterator<Item = Semantics> {
    let smaller = |bound: Option<u64>, least: u64| -> BTreeSet<Option<u64>> {
        let Some(bound) = bound else { return BTreeSet::new() };
        let lower = [least, bound / 2, bound.saturating_sub(1)].into_iter();
        lower.filter(|k| (least..bound).contains(k)).map(Some).chain([None]).collect()
    };
    let ns = smaller(semantics.n.map(u64::from), 0).into_iter();
    let lengths = smaller(semantics.max_len.map(|max| max as u64), 1).into_iter();
    ns.map(move |n| Semantics { n: n.map(|n| n as u32), ..semantics })
        .chain(lengths.map(move |max| Semantics { max_len: max.map(|m| m as usize), ..semantics }))
}

/// Programs simpler than `p`, the smallest first.
fn programs(p: &Program, entries: &BTreeSet<(Field, Value)>) -> BTreeSet<Program> {
    let mut atoms = vec![Program::skip(), Program::drop(), Program::dup()];
    atoms.extend(entries.iter().take(4).map(|(f, v)| Program::set(f.clone(), v.clone())));
    let mut all: BTreeSet<_> = p.shrink().chain(smaller(p, &atoms)).collect();
    for twin in repeated(p) {
        let simpler = twin.shrink().chain(smaller(&twin, &atoms));
        all.extend(simpler.filter_map(|new| replaced(p, &twin, &new)));
    }
    all
}

/// The compound parts that occur more than once. A fault may need them to stay equal.
fn repeated(p: &Program) -> BTreeSet<Program> {
    let (mut once, mut twice, mut todo) = (BTreeSet::new(), BTreeSet::new(), vec![p]);
    while let Some(part) = todo.pop() {
        if once.insert(part) {
            todo.extend(part.kind().children());
        } else if part.size() > 1 {
            twice.insert(part.clone());
        }
    }
    twice
}

/// `p` with `new` for every `old`.
fn replaced(p: &Program, old: &Program, new: &Program) -> Option<Program> {
    if p == old {
        return Some(new.clone());
    }
    with_children(p, p.kind().children().map(|q| replaced(q, old, new)).collect::<Option<_>>()?)
        .ok()
}

/// `p` with one compound part replaced by a part of that or by an atom. A condition of `if` or
/// `while` changes in both of its places, so that a guarded program stays one.
fn smaller(p: &Program, atoms: &[Program]) -> Vec<Program> {
    if p.size() == 1 {
        return Vec::new();
    }
    let mut all = atoms.to_vec();
    p.kind().children().for_each(|child| child.visit(|part| all.push(part.clone())));
    match sugar(p) {
        Some(Sugar::If(t, p, q)) => all
            .extend(t.shrink().filter_map(|t| Program::if_then_else(t, p.clone(), q.clone()).ok())),
        Some(Sugar::While(t, p)) => {
            all.extend(t.shrink().filter_map(|t| Program::while_do(t, p.clone()).ok()));
        }
        None => {}
    }
    let children: Vec<_> = p.kind().children().cloned().collect();
    for (i, child) in children.iter().enumerate() {
        all.extend(smaller(child, atoms).into_iter().filter_map(|child| {
            with_children(p, [&children[..i], &[child], &children[i + 1..]].concat()).ok()
        }));
    }
    all
}

/// The rest of a sequence on what its first factor gives, or a loop's body on what it gives.
fn advanced(p: &Program, a: &HistorySet) -> Vec<(Program, HistorySet)> {
    let (first, rest) = match p.kind() {
        Kind::Seq(ps) => (&ps[0], Program::seq(ps[1..].iter().cloned())),
        Kind::Star(body) => (body, body.clone()),
        _ => return Vec::new(),
    };
    let outputs = denote::<Dist>(first, a, Semantics::approximant(2), &small_budget());
    outputs.iter().flat_map(Dist::support).take(8).map(|b| (rest.clone(), b.clone())).collect()
}

/// A request on measures, with one history taken out of all of its outcomes.
fn without_a_history(request: &Request) -> Vec<Request> {
    let without = |h: &History| {
        let cut = |mu: &Dist| mu.map(|a| a.filter(|other| other != h));
        match request.clone() {
            Request::Order { left, right } => {
                Request::Order { left: cut(&left), right: cut(&right) }
            }
            Request::Restrict { dist, to } => Request::Restrict { dist: cut(&dist), to },
            Request::Transform { dist, basis } => Request::Transform { dist: cut(&dist), basis },
            other => other,
        }
    };
    BTreeSet::from_iter(request.histories()).into_iter().map(without).collect()
}

/// `request` with a field merged into an earlier one, or a value lowered, in every place at once.
fn renamings(request: &Request) -> Vec<Request> {
    let entries = request.entries();
    let fields: BTreeSet<_> = entries.iter().map(|(field, _)| field).collect();
    let mut all = Vec::new();
    for (i, &old) in fields.iter().enumerate() {
        all.extend(fields.iter().take(i).filter_map(|&new| {
            request.renamed(&|f, v| (if f == old { new } else { f }.clone(), v.clone()))
        }));
    }
    for (field, old) in &entries {
        all.extend((0..3).map(Value::Nat).filter(|new| new < old).filter_map(|new| {
            request
                .renamed(&|f, v| (f.clone(), if (f, v) == (field, old) { &new } else { v }.clone()))
        }));
    }
    all
}
