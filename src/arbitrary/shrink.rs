//! Strictly simpler values, the simplest first. Every chain of shrinks ends.

use crate::kernel::{Dist, History, HistorySet, Kind, Packet, Prob, Program, Rational, Value};

/// Each list with one item left out, then each with one item replaced by a simpler one.
fn list<T: Clone>(items: &[T], simpler: impl Fn(&T) -> Vec<T>) -> Vec<Vec<T>> {
    let around = |i: usize, middle: &[T]| [&items[..i], middle, &items[i + 1..]].concat();
    let shorter = (0..items.len()).map(|i| around(i, &[]));
    let changed = (0..items.len())
        .flat_map(|i| simpler(&items[i]).into_iter().map(move |item| around(i, &[item])));
    shorter.chain(changed).collect()
}

fn value(v: &Value) -> Vec<Value> {
    [0, 1].map(Value::Nat).into_iter().filter(|simpler| simpler < v).collect()
}

pub(super) fn probability(r: &Prob) -> Vec<Prob> {
    let half = Prob::ratio(1, 2);
    if r.denom() > half.denom() { vec![half] } else { Vec::new() }
}

pub(super) fn packet(packet: &Packet) -> Vec<Packet> {
    packet.iter().flat_map(|(f, v)| value(v).into_iter().map(|v| packet.with(f, &v))).collect()
}

pub(super) fn history(h: &History) -> Vec<History> {
    list(&h.iter().cloned().collect::<Vec<_>>(), packet)
        .into_iter()
        .filter_map(History::new)
        .collect()
}

pub(super) fn set(a: &HistorySet) -> Vec<HistorySet> {
    list(&a.iter().cloned().collect::<Vec<_>>(), history)
        .into_iter()
        .map(HistorySet::from_iter)
        .collect()
}

pub(super) fn dist(mu: &Dist) -> Vec<Dist> {
    let outcomes: Vec<_> = mu.iter().map(|(a, p)| (a.clone(), p.clone())).collect();
    let simpler =
        |(a, p): &(HistorySet, Rational)| set(a).into_iter().map(|a| (a, p.clone())).collect();
    let normalised = |outcomes: Vec<(HistorySet, Rational)>| {
        let total: Rational = outcomes.iter().map(|(_, p)| p.clone()).sum();
        Dist::new(outcomes.into_iter().map(|(a, p)| (a, &p / &total))).ok()
    };
    let uniform = normalised(mu.support().map(|a| (a.clone(), Rational::one())).collect());
    let all = list(&outcomes, simpler).into_iter().filter_map(normalised).chain(uniform);
    all.filter(|nu| nu != mu).collect()
}

pub(super) fn program(p: &Program) -> Vec<Program> {
    let mut all = match p.kind() {
        Kind::Skip => return Vec::new(),
        Kind::Drop => return vec![Program::skip()],
        _ => vec![Program::skip(), Program::drop()],
    };
    all.extend(p.kind().children().cloned());
    match p.kind() {
        Kind::Skip | Kind::Drop | Kind::Dup => {}
        Kind::Test(f, v) => all.extend(value(v).into_iter().map(|v| Program::test(f.clone(), v))),
        Kind::Set(f, v) => all.extend(value(v).into_iter().map(|v| Program::set(f.clone(), v))),
        Kind::Not(t) => all.extend(program(t).into_iter().filter_map(|t| t.negate().ok())),
        Kind::Par(ps) => all.extend(list(ps, program).into_iter().map(Program::par)),
        Kind::Seq(ps) => all.extend(list(ps, program).into_iter().map(Program::seq)),
        Kind::Star(body) => all.extend(program(body).into_iter().map(Program::star)),
        Kind::Unroll(body, n) => {
            all.extend(n.checked_sub(1).map(|n| body.clone().unroll(n)));
            all.extend(program(body).into_iter().map(|body| body.unroll(*n)));
        }
        Kind::Choice(branches) => {
            let simpler =
                |(r, p): &(Prob, Program)| program(p).into_iter().map(|p| (r.clone(), p)).collect();
            all.extend(list(branches, simpler).into_iter().filter_map(|b| Program::choose(b).ok()));
            if let [(r, p), (_, q)] = &branches[..] {
                all.extend(
                    probability(r).into_iter().map(|r| Program::choice(r, p.clone(), q.clone())),
                );
            }
        }
    }
    all
}
