//! Rewrites a program so that it has an output exactly when one of its histories revisits a switch.
//!
//! Each `dup` becomes a check that keeps, in new fields, which switches the packet has seen. A
//! packet that fails it is flagged and then bypasses the rest of the program. No coin is added,
//! copied or moved, so the joint law of all packets is kept. With no `dup` left, there are finitely
//! many states, and so the limit is exact.

use rustc_hash::FxHashMap;

use crate::kernel::{Field, Kind, Packet, Program};
use crate::limits::recurse;
use crate::tree::mentions;

/// The program whose output on one of `packets` is not empty when a history revisits a switch.
pub(super) fn watch(program: &Program, packets: &[Packet], switch: &Field) -> Program {
    let mut mentioned = mentions([program]);
    let mut switches = mentioned.remove(switch).unwrap_or_default();
    switches.extend(packets.iter().map(|packet| packet.get(switch).clone()));
    let mut fields: Vec<Field> = mentioned.into_keys().chain([switch.clone()]).collect();

    // A name that is longer than every other is new.
    let given = packets.iter().flat_map(|packet| packet.iter().map(|(field, _)| field));
    let longest = fields.iter().chain(given).map(|field| field.as_str().len()).max();
    let prefix = "_".repeat(longest.unwrap_or(1));
    let new = |name: String| Field::new(&format!("{prefix}{name}")).expect("a name");
    let (flag, last) = (new("flag".into()), new("last".into()));
    let seen: Vec<Field> = (0..switches.len()).map(|i| new(format!("seen{i}"))).collect();

    // Clearing a flagged packet makes all such packets one state.
    fields.extend(seen.iter().chain([&last]).cloned());
    let clear = fields.into_iter().map(|field| Program::set(field, 0));
    let raise = Program::seq(clear.chain([Program::set(flag.clone(), 1)]));
    let check = (1..).zip(switches).zip(seen).map(|((number, value), seen)| {
        let stays = Program::test(last.clone(), number);
        let enters = Program::par([
            Program::seq([Program::test(seen.clone(), 1), raise.clone()]),
            Program::seq([
                Program::test(seen.clone(), 0),
                Program::set(seen, 1),
                Program::set(last.clone(), number),
            ]),
        ]);
        let moves = Program::seq([stays.clone().negate().expect("a test"), enters]);
        Program::seq([Program::test(switch.clone(), value), Program::par([stays, moves])])
    });
    let mut rewriter = Rewriter {
        check: Program::par(check),
        flagged: Program::test(flag.clone(), 1),
        unflagged: Program::test(flag, 0),
        done: FxHashMap::default(),
    };
    // The head of an output is a packet of its history too.
    let whole = [program.clone(), Program::dup()];
    let factors = rewriter.factors(&whole);
    Program::seq(factors.into_iter().chain([rewriter.flagged]))
}

struct Rewriter {
    /// What stands for `dup`.
    check: Program,
    flagged: Program,
    unflagged: Program,
    /// By the address of the original.
    done: FxHashMap<usize, Program>,
}

impl Rewriter {
    /// The program that stands for `p` on packets that are not flagged.
    fn rewrite(&mut self, p: &Program) -> Program {
        if !p.has_dup() {
            return p.clone();
        } else if let Some(known) = self.done.get(&p.address()) {
            return known.clone();
        }
        let rewritten = recurse(|| match p.kind() {
            Kind::Seq(ps) => Program::seq(self.factors(ps)),
            Kind::Par(ps) => Program::par(ps.iter().map(|q| self.rewrite(q))),
            Kind::Choice(branches) => {
                Program::choose(branches.iter().map(|(r, q)| (r.clone(), self.rewrite(q))))
                    .expect("the weights are the same")
            }
            Kind::Star(body) => self.body(body).star(),
            Kind::Unroll(body, n) => self.body(body).unroll(*n),
            _ => self.check.clone(),
        });
        self.done.insert(p.address(), rewritten.clone());
        rewritten
    }

    /// A loop outputs its input and each stage, so flagged packets get out without a bypass.
    fn body(&mut self, body: &Program) -> Program {
        Program::seq([self.unflagged.clone(), self.rewrite(body)])
    }

    /// A flat sequence, so that the engine sees which stages of a loop the rest will drop.
    fn factors(&mut self, ps: &[Program]) -> Vec<Program> {
        let (mut flat, mut todo) = (Vec::new(), ps.iter().rev().collect::<Vec<_>>());
        while let Some(p) = todo.pop() {
            match p.kind() {
                Kind::Seq(inner) if p.has_dup() => todo.extend(inner.iter().rev()),
                _ => flat.push(p.clone()),
            }
        }
        let (mut factors, mut may_be_flagged) = (Vec::new(), false);
        for run in flat.chunk_by(|a, b| !a.has_dup() && !b.has_dup()) {
            let (first, records) = (&run[0], run[0].has_dup());
            let parts = if records { vec![self.rewrite(first)] } else { run.to_vec() };
            if !may_be_flagged
                || (records && matches!(first.kind(), Kind::Star(_) | Kind::Unroll(..)))
            {
                factors.extend(parts);
            } else {
                let plain = Program::seq([self.unflagged.clone()].into_iter().chain(parts));
                factors.push(Program::par([self.flagged.clone(), plain]));
            }
            may_be_flagged |= records;
        }
        factors
    }
}
