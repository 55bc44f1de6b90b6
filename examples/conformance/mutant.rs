//! An implementation of the whole protocol, with one mutation or none.

use std::collections::{BTreeMap, BTreeSet};

use probnetkat::engine::Order;
use probnetkat::kernel::{Basis, Field, Kind, OpenSet, Relation, Scope, Value};
use probnetkat::oracle::{Answer, Request};
use probnetkat::{Dist, Engine, History, HistorySet, Packet, Program, Rational, Semantics};

use super::evaluator::{Evaluator, Law};
use super::mutation::Mutation::{self, *};

/// What the implementation with this mutation says to `request`.
pub fn answer(mutation: Option<Mutation>, request: &Request) -> Answer {
    let answer = match request {
        Request::Eval { program, input, semantics } => {
            Evaluator::eval(mutation, program, input, *semantics)
                .map(|law| Answer::Dist(law.into_iter().collect()))
        }
        Request::Order { left, right } => order(mutation, left, right),
        Request::Restrict { dist, to } => Some(Answer::from(dist.map(|a| {
            let emptied = mutation == Some(RestrictKeepsSubsets) && !a.is_subset(to);
            if emptied { HistorySet::empty() } else { a.intersection(to) }
        }))),
        Request::Transform { dist, basis } => transform(mutation, dist, basis),
        Request::Compare { left, right } if grows(left) || grows(right) => {
            compare_loops(mutation, [left, right])
        }
        Request::Compare { left, right } => compare(mutation, [left, right]),
        _ => None,
    };
    answer.unwrap_or_else(|| Answer::Unsupported("too large".into()))
}

fn order(mutation: Option<Mutation>, left: &Dist, right: &Dist) -> Option<Answer> {
    let truth = Engine::default().order(left, right).ok()?;
    Some(match (mutation, &truth) {
        (Some(BasicOpens), Order::Fails(_)) => {
            let histories: BTreeSet<_> = left.support().flat_map(|a| a.iter().cloned()).collect();
            let basis = Basis::new(histories).ok()?;
            match basis.subsets().find(|a| left.scott(a) > right.scott(a)) {
                Some(a) => Answer::Open(OpenSet(vec![a])),
                None => Answer::Coupling(greedy(left, right).0),
            }
        }
        (Some(GreedyCoupling), Order::Holds(_)) => match greedy(left, right) {
            (moves, stuck) if stuck.is_empty() => Answer::Coupling(moves),
            (_, stuck) => Answer::Open(OpenSet(stuck)),
        },
        _ => truth.into(),
    })
}

/// Moves each outcome to the first supersets with room, and lists those that do not fit.
fn greedy(left: &Dist, right: &Dist) -> (Vec<(HistorySet, HistorySet, Rational)>, Vec<HistorySet>) {
    let mut room: Law = right.iter().map(|(b, p)| (b.clone(), p.clone())).collect();
    let (mut moves, mut stuck) = (Vec::new(), Vec::new());
    for (a, p) in left.iter() {
        let mut rest = p.clone();
        for (b, room) in room.iter_mut().filter(|(b, _)| a.is_subset(b)) {
            let mass = rest.clone().min(room.clone());
            (rest, *room) = (&rest - &mass, &*room - &mass);
            moves.push((a.clone(), b.clone(), mass));
        }
        stuck.extend((!rest.is_zero()).then(|| a.clone()));
    }
    (moves, stuck)
}

fn transform(mutation: Option<Mutation>, mu: &Dist, basis: &Basis) -> Option<Answer> {
    let mut histories = basis.histories().to_vec();
    if mutation == Some(BitsReversed) {
        histories.reverse();
    }
    let basis = Basis::new(histories).ok()?;
    let cantor = |a: HistorySet| match mutation {
        Some(CantorAsPoints) => mu.weight(&a),
        _ => mu.mass(|c| c.intersection(&basis.set()) == a),
    };
    Some(Answer::Transform {
        scott: basis.subsets().map(|a| mu.mass(|c| a.is_subset(c))).collect(),
        cantor: basis.subsets().map(cantor).collect(),
    })
}

fn mentions(p: &Program, values: &mut BTreeMap<Field, BTreeSet<Value>>) {
    if let Kind::Test(field, value) | Kind::Set(field, value) = p.kind() {
        values.entry(field.clone()).or_default().insert(value.clone());
    }
    p.kind().children().for_each(|q| mentions(q, values));
}

fn compare(mutation: Option<Mutation>, programs: [&Program; 2]) -> Option<Answer> {
    let mut mentioned = BTreeMap::new();
    programs.iter().for_each(|p| mentions(p, &mut mentioned));
    let mut packets = vec![Packet::default()];
    for (field, mut values) in mentioned {
        let fresh = (0..).map(Value::Nat).find(|value| !values.contains(value));
        values.extend(fresh.filter(|_| mutation != Some(NoFreshValue)));
        packets = packets.iter().flat_map(|pk| values.iter().map(|v| pk.with(&field, v))).collect();
    }
    let labelled = packets.into_iter().map(|packet| History::from(packet).dup());
    let inputs: Vec<HistorySet> = match mutation {
        Some(ComparesPerPacket) => labelled.map(Into::into).collect(),
        _ => vec![labelled.collect()],
    };
    let (mut holds, mut witness) = ([true; 2], None);
    for input in inputs {
        let output = |p| Dist::new(Evaluator::eval(mutation, p, &input, Semantics::LIMIT)?).ok();
        let outputs = [output(programs[0])?, output(programs[1])?];
        for lower in 0..2 {
            let order = Engine::default().order(&outputs[lower], &outputs[1 - lower]).ok()?;
            if let Order::Fails(open) = order {
                (holds[lower], witness) = (false, Some((input.clone(), open)));
            }
        }
    }
    Some(Answer::Comparison { relation: Relation::of(holds[0], holds[1]), witness })
}

/// Whether a `dup` stands under a star.
fn grows(p: &Program) -> bool {
    matches!(p.kind(), Kind::Star(body) if body.has_dup()) || p.kind().children().any(grows)
}

/// `p` as a verifier with this mutation reads it.
fn misread(mutation: Option<Mutation>, p: &Program, in_loop: bool) -> Program {
    let in_loop = in_loop || matches!(p.kind(), Kind::Star(_));
    let mut parts = p.kind().children().map(|q| misread(mutation, q, in_loop));
    match (p.kind(), mutation) {
        (Kind::Dup, Some(LoopsRecordNothing)) if in_loop => Program::skip(),
        (Kind::Star(_), Some(ComparesUnrollings)) => Program::seq(parts).unroll(6),
        (Kind::Star(_), _) => Program::seq(parts).star(),
        (Kind::Choice(_), Some(ComparesSupports)) | (Kind::Par(_), _) => Program::par(parts),
        (Kind::Choice(branches), _) => {
            let weights = branches.iter().map(|(r, _)| r.clone());
            Program::choose(weights.zip(&mut parts)).expect("the weights are the same")
        }
        (Kind::Seq(_), _) => Program::seq(parts),
        _ => p.clone(),
    }
}

/// A verifier for loops that record: the library's own, on what the mutation has left of them.
fn compare_loops(mutation: Option<Mutation>, programs: [&Program; 2]) -> Option<Answer> {
    let [left, right] = programs.map(|p| misread(mutation, p, false));
    let max_len = (mutation == Some(ComparesShortHistories)).then_some(4);
    let found =
        Engine::default().compare(&left, &right, Scope { per_packet: false, max_len }).ok()?;
    (!found.is_undecided())
        .then_some(Answer::Comparison { relation: found.relation, witness: None })
}
