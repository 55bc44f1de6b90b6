//! Programs compiled for the engine: shared subprograms once, straight runs fused, unions indexed.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::guards::{Guard, Guards};
use super::number::import;
use super::symbols::{Symbols, Weights};
use crate::kernel::{Kind, Program};
use crate::limits::recurse;

/// An instruction that maps a history to at most one.
#[derive(Clone, Copy)]
pub(super) enum Op {
    Test(u32, u32),
    /// Keeps the history if this predicate holds.
    Keep(u32),
    Set(u32, u32),
    Dup,
}

pub(super) enum Predicate {
    Test(u32, u32),
    /// The field has one of these values.
    In(u32, FixedBitSet),
    Not(u32),
    All(Vec<u32>),
    Any(Vec<u32>, Option<Box<Guards>>),
}

pub(super) enum Node {
    Line(Vec<Op>),
    Par(Vec<u32>, Box<Guards>),
    Seq(Vec<u32>),
    /// (weight, node), without the branches of weight 0.
    Choice(Vec<(u32, u32)>),
    Loop(Loop),
}

/// A star or an unrolling. It may omit the histories that `rest`, which follows it, surely drops.
#[derive(Clone, Copy)]
pub(super) struct Loop {
    pub body: u32,
    pub rest: u32,
    /// The number of unrollings, or none for a star.
    pub bound: Option<u32>,
    pub has_dup: bool,
}

/// Compiled programs. Parts come before what holds them.
#[derive(Default)]
pub(super) struct Code {
    pub nodes: Vec<Node>,
    pub predicates: Vec<Predicate>,
    pub weights: Weights,
}

impl Code {
    /// Whether a predicate holds of the packet that `get` reads. Adds its work to `steps`.
    pub fn holds(&self, predicate: u32, get: &impl Fn(u32) -> u32, steps: &mut usize) -> bool {
        *steps += 1;
        match &self.predicates[predicate as usize] {
            Predicate::Test(field, value) => get(*field) == *value,
            Predicate::In(field, values) => values.contains(get(*field) as usize),
            Predicate::Not(t) => !self.holds(*t, get, steps),
            Predicate::All(ts) => ts.iter().all(|t| self.holds(*t, get, steps)),
            Predicate::Any(ts, None) => ts.iter().any(|t| self.holds(*t, get, steps)),
            Predicate::Any(ts, Some(guards)) => {
                let mut found = false;
                let read = guards
                    .each(get, &mut |i| found = found || self.holds(ts[i as usize], get, steps));
                *steps += read;
                found
            }
        }
    }
}

/// Builds a [`Code`]. It knows programs by address, so it must not outlive those it is given.
pub(super) struct Compiler<'a> {
    code: Code,
    symbols: &'a mut Symbols,
    nodes: FxHashMap<usize, u32>,
    predicates: FxHashMap<usize, u32>,
    /// Whether `dup` is compiled to `skip`.
    forget: bool,
}

impl<'a> Compiler<'a> {
    pub fn new(symbols: &'a mut Symbols, forget: bool) -> Self {
        let (nodes, predicates) = Default::default();
        Self { code: Code::default(), symbols, nodes, predicates, forget }
    }

    pub fn finish(self) -> Code {
        self.code
    }

    fn push(&mut self, node: Node) -> u32 {
        self.code.nodes.push(node);
        self.code.nodes.len() as u32 - 1
    }

    pub fn program(&mut self, p: &Program) -> u32 {
        if let Some(&known) = self.nodes.get(&p.address()) {
            return known;
        }
        let node = recurse(|| match p.kind() {
            Kind::Seq(ps) => self.sequence(ps),
            Kind::Par(ps) if !p.is_predicate() => {
                let branches: Vec<_> = ps.iter().map(|q| self.program(q)).collect();
                let guards = self.index(ps);
                self.push(Node::Par(branches, guards))
            }
            Kind::Choice(branches) => {
                let possible = branches.iter().filter(|(r, _)| !r.is_zero());
                let compiled =
                    possible.map(|(r, q)| (self.code.weights.intern(import(r)), self.program(q)));
                let node = Node::Choice(compiled.collect());
                self.push(node)
            }
            _ => self.sequence(std::slice::from_ref(p)),
        });
        self.nodes.insert(p.address(), node);
        node
    }

    fn sequence(&mut self, mut factors: &[Program]) -> u32 {
        let (mut nodes, mut line) = (Vec::new(), Vec::new());
        while let Some((p, after)) = factors.split_first() {
            factors = after;
            if let Some(op) = self.op(p) {
                line.extend(Some(op).filter(|op| !(self.forget && matches!(op, Op::Dup))));
                continue;
            }
            if !line.is_empty() {
                nodes.push(self.push(Node::Line(std::mem::take(&mut line))));
            }
            let (body, bound) = match p.kind() {
                Kind::Star(body) => (body, None),
                Kind::Unroll(body, n) => (body, Some(*n)),
                _ => {
                    nodes.push(self.program(p));
                    continue;
                }
            };
            // The same `rest` as the kernel takes, so that both see the same chain.
            let rest;
            (rest, factors) = after.split_at(after.iter().take_while(|q| !q.iterates()).count());
            let has_dup = body.has_dup() && !self.forget;
            let (body, rest) = (self.program(body), self.sequence(rest));
            nodes.extend([self.push(Node::Loop(Loop { body, rest, bound, has_dup })), rest]);
        }
        if !line.is_empty() || nodes.is_empty() {
            nodes.push(self.push(Node::Line(line)));
        }
        if let [only] = nodes[..] { only } else { self.push(Node::Seq(nodes)) }
    }

    fn op(&mut self, p: &Program) -> Option<Op> {
        Some(match p.kind() {
            Kind::Dup => Op::Dup,
            Kind::Set(f, v) => {
                let (f, v) = self.symbols.entry(f, v);
                Op::Set(f, v)
            }
            Kind::Test(f, v) => {
                let (f, v) = self.symbols.entry(f, v);
                Op::Test(f, v)
            }
            _ if p.is_predicate() => Op::Keep(self.predicate(p)),
            _ => return None,
        })
    }

    fn predicate(&mut self, t: &Program) -> u32 {
        if let Some(&known) = self.predicates.get(&t.address()) {
            return known;
        }
        let predicate = self.membership(t).unwrap_or_else(|| self.connective(t));
        self.code.predicates.push(predicate);
        let number = self.code.predicates.len() as u32 - 1;
        self.predicates.insert(t.address(), number);
        number
    }

    /// `f=u & f=v & …` as a set of bits, unless that is far larger than a list of the values.
    fn membership(&mut self, t: &Program) -> Option<Predicate> {
        let Kind::Par(tests) = t.kind() else { return None };
        let (field, values) = self.alternatives(tests)?;
        let small = *values.last()? as usize <= 1024 + 64 * values.len();
        small.then(|| Predicate::In(field, values.iter().map(|value| *value as usize).collect()))
    }

    fn connective(&mut self, t: &Program) -> Predicate {
        let parts: Vec<_> = recurse(|| t.kind().children().map(|u| self.predicate(u)).collect());
        match t.kind() {
            Kind::Test(f, v) => {
                let (f, v) = self.symbols.entry(f, v);
                Predicate::Test(f, v)
            }
            Kind::Not(_) => Predicate::Not(parts[0]),
            Kind::Par(ts) if ts.len() > 4 => Predicate::Any(parts, Some(self.index(ts))),
            Kind::Par(_) | Kind::Drop => Predicate::Any(parts, None),
            _ => Predicate::All(parts),
        }
    }

    fn index(&mut self, branches: &[Program]) -> Box<Guards> {
        let guarded = branches.iter().map(|p| {
            let mut guards = Vec::new();
            self.leading_guards(p, &mut guards);
            guards
        });
        Box::new(Guards::new(guarded))
    }

    /// Collects tests that every packet must pass on entering `p`, and says whether `p` is a
    /// predicate, so that what follows it sees the same packet.
    fn leading_guards(&mut self, p: &Program, guards: &mut Vec<Guard>) -> bool {
        const MOST: usize = 4;
        match p.kind() {
            _ if guards.len() == MOST => return false,
            Kind::Seq(ps) => return recurse(|| ps.iter().all(|q| self.leading_guards(q, guards))),
            Kind::Test(f, v) => {
                let (f, v) = self.symbols.entry(f, v);
                guards.push((f, vec![v]));
            }
            // A second list of values would multiply the size of the tree.
            Kind::Par(ts) if guards.iter().all(|(_, values)| values.len() == 1) => {
                guards.extend(self.alternatives(ts));
            }
            _ => {}
        }
        p.is_predicate()
    }

    /// The guard of `f=u & f=v & …`.
    fn alternatives(&mut self, tests: &[Program]) -> Option<Guard> {
        let Kind::Test(field, _) = tests[0].kind() else { return None };
        let value = |t: &Program| match t.kind() {
            Kind::Test(f, v) if f == field => Some(self.symbols.entry(f, v).1),
            _ => None,
        };
        let mut values = tests.iter().map(value).collect::<Option<Vec<_>>>()?;
        values.sort_unstable();
        values.dedup();
        Some((self.symbols.field(field), values))
    }
}
