//! Runs compiled code on one packet at a time, with the packet packed into a machine word.

use rustc_hash::FxHashMap;

use super::code::{Code, Node, Op, Predicate};
use super::number::cost;
use super::symbols::{Interner, Symbols, Weights, intern};
use crate::kernel::{Budget, Error, Packet};

/// A packet, or a set of fields as a mask.
pub(super) type Bits = u128;

/// Where each field lies in a packed packet.
pub(super) struct Layout {
    /// (shift, mask before shifting), by field.
    places: Vec<(u32, u32)>,
}

impl Layout {
    /// The layout, if all the fields fit.
    pub fn new(symbols: &Symbols) -> Option<Self> {
        let (mut used, mut places) = (0, Vec::new());
        for values in symbols.sizes() {
            let width = values.next_power_of_two().ilog2().max(1);
            places.push((used, u32::MAX >> (32 - width)));
            used = Some(used + width).filter(|used| *used <= Bits::BITS)?;
        }
        Some(Self { places })
    }

    fn get(&self, packet: Bits, field: u32) -> u32 {
        let (shift, mask) = self.places[field as usize];
        (packet >> shift) as u32 & mask
    }

    pub fn set(&self, packet: Bits, field: u32, value: u32) -> Bits {
        packet & !self.mask(field) | Bits::from(value) << self.places[field as usize].0
    }

    pub fn mask(&self, field: u32) -> Bits {
        let (shift, mask) = self.places[field as usize];
        Bits::from(mask) << shift
    }

    /// The mask of all the fields.
    pub fn all(&self) -> Bits {
        (0..self.places.len() as u32).fold(0, |all, field| all | self.mask(field))
    }

    pub fn unpack(&self, packet: Bits, symbols: &Symbols) -> Packet {
        symbols.packet((0..self.places.len() as u32).map(|field| (field, self.get(packet, field))))
    }
}

/// What a node does with the fields of a packet that comes through it.
#[derive(Clone, Copy, Default)]
pub(super) struct Uses {
    /// Those that it may read before it writes them.
    pub reads: Bits,
    /// Those that it surely writes.
    pub writes: Bits,
    /// Those that it may write.
    changes: Bits,
}

impl Uses {
    /// Of a node that nothing gets past, so that no field keeps its value.
    const DROP: Self = Self { reads: 0, writes: Bits::MAX, changes: 0 };

    fn reading(reads: Bits) -> Self {
        Self { reads, ..Self::default() }
    }

    fn then(self, next: Self) -> Self {
        let reads = self.reads | next.reads & !self.writes;
        Self { reads, writes: self.writes | next.writes, changes: self.changes | next.changes }
    }

    fn or(self, other: Self) -> Self {
        let reads = self.reads | other.reads;
        Self { reads, writes: self.writes & other.writes, changes: self.changes | other.changes }
    }

    /// The fields that decide whether a packet comes through, and the values of `changes` if so.
    fn inputs(self) -> Bits {
        self.reads | self.changes & !self.writes
    }
}

/// The uses of each node. A `dup` reads the `recorded` fields.
fn uses(code: &Code, layout: &Layout, recorded: Bits) -> Vec<Uses> {
    let mut tested = Vec::<Bits>::new();
    for predicate in &code.predicates {
        tested.push(match predicate {
            Predicate::Test(field, _) | Predicate::In(field, _) => layout.mask(*field),
            Predicate::Not(t) => tested[*t as usize],
            Predicate::All(ts) | Predicate::Any(ts, _) => {
                ts.iter().fold(0, |all, t| all | tested[*t as usize])
            }
        });
    }
    let of_op = |op: &Op| match *op {
        Op::Test(field, _) => Uses::reading(layout.mask(field)),
        Op::Keep(t) => match &code.predicates[t as usize] {
            Predicate::Any(ts, _) if ts.is_empty() => Uses::DROP,
            _ => Uses::reading(tested[t as usize]),
        },
        Op::Set(field, _) => {
            Uses { reads: 0, writes: layout.mask(field), changes: layout.mask(field) }
        }
        Op::Dup => Uses::reading(recorded),
    };
    let mut uses = Vec::<Uses>::with_capacity(code.nodes.len());
    for node in &code.nodes {
        let of = |node: &u32| uses[*node as usize];
        uses.push(match node {
            Node::Line(ops) => ops.iter().map(of_op).fold(Uses::default(), Uses::then),
            Node::Seq(nodes) => nodes.iter().map(of).fold(Uses::default(), Uses::then),
            Node::Par(nodes, _) => nodes.iter().map(of).fold(Uses::DROP, Uses::or),
            Node::Choice(branches) => {
                branches.iter().map(|(_, node)| of(node)).fold(Uses::DROP, Uses::or)
            }
            Node::Loop(_) => Uses { reads: Bits::MAX, writes: 0, changes: Bits::MAX },
        });
    }
    uses
}

/// One way in which a packet can come through.
#[derive(Clone, Copy)]
pub(super) struct Particle {
    pub packet: Bits,
    pub weight: u32,
    /// What it recorded on the way: 0 for nothing. See [`Walker::recorded`].
    pub trail: u32,
}

/// Why a walk ended.
pub(super) enum Stop {
    /// The program may copy the packet, or has an inner loop.
    NotAWalk,
    /// Boxed, so that the result of each step fits a register.
    Refused(Box<Error>),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Refused(Box::new(error))
    }
}

/// A program to run, in three parts, so that packets which differ in little share their work.
///
/// The first factor is followed as far as it only tests and assigns, which is how a table finds its
/// entry. The results of what is left of it, and of the `shared` factors, are then kept by the
/// fields that those read. The `rest` reads too much for that.
pub(super) struct Plan {
    /// The whole program.
    node: u32,
    first: u32,
    shared: Vec<u32>,
    /// The field and value of a test with which `rest` starts. It is made with the shared factors.
    gate: Option<(u32, u32)>,
    /// Of the shared factors and the gate.
    uses: Uses,
    rest: Vec<u32>,
}

/// What is left of a factor to run, if anything, and the particle to run it on.
type Entry = (Option<u32>, Particle);

/// The fields of a packet that matter, a plan's node, what is left of its first factor, and a trail.
type Question = (Bits, u32, Option<u32>, u32);

/// The most trails, and the most results, that are kept from one run for the next.
const KEPT: usize = 1 << 14;

pub(super) struct Walker<'a> {
    code: &'a Code,
    layout: &'a Layout,
    budget: &'a Budget,
    /// The fields that `dup` records, or none to note only that it ran.
    records: Option<Bits>,
    pub weights: Weights,
    products: FxHashMap<(u32, u32), u32>,
    /// The last entry that was looked up in `products`.
    last_product: ((u32, u32), u32),
    /// (packet, earlier trail); a trail is one more than its number here.
    trails: Interner<(Bits, u32)>,
    /// Of each node.
    uses: Vec<Uses>,
    /// The last first factor and its packet, and where that led.
    opening: Option<((u32, Bits), Option<Entry>)>,
    /// For each, a range of `results`.
    known: FxHashMap<Question, (u32, u32)>,
    results: Vec<Particle>,
    /// The results of the last [`Self::run`], and a stack while it runs.
    pub out: Vec<Particle>,
    candidates: Vec<u32>,
    /// The work that has not been paid for.
    steps: usize,
}

impl<'a> Walker<'a> {
    pub fn new(
        code: &'a Code,
        layout: &'a Layout,
        records: Option<Bits>,
        budget: &'a Budget,
    ) -> Self {
        let (products, last_product, trails, opening, known, results, out, candidates, steps) =
            Default::default();
        let weights = code.weights.clone();
        Self {
            code,
            layout,
            budget,
            records,
            uses: uses(code, layout, records.unwrap_or(0)),
            weights,
            products,
            last_product,
            trails,
            opening,
            known,
            results,
            out,
            candidates,
            steps,
        }
    }

    pub fn uses(&self, node: u32) -> Uses {
        self.uses[node as usize]
    }

    pub fn plan(&self, node: u32) -> Plan {
        let Code { nodes, predicates, .. } = self.code;
        let factors = match &nodes[node as usize] {
            Node::Seq(factors) => &factors[..],
            _ => &[node],
        };
        let (mut uses, mut rest) = (Uses::default(), &factors[1..]);
        while let Some(more) = rest.first().map(|next| uses.then(self.uses(*next)))
            && self.layout.all() & !more.inputs() != 0
            && !matches!(nodes[rest[0] as usize], Node::Line(_))
        {
            (uses, rest) = (more, &rest[1..]);
        }
        let test = |predicate: &u32| match predicates[*predicate as usize] {
            Predicate::Test(field, value) => Some((field, value)),
            _ => None,
        };
        let gate = rest.first().and_then(|next| match &nodes[*next as usize] {
            Node::Line(ops) => match *ops.first()? {
                Op::Test(field, value) => Some((field, value)),
                Op::Keep(t) => match &predicates[t as usize] {
                    Predicate::All(parts) => test(parts.first()?),
                    _ => None,
                },
                _ => None,
            },
            _ => None,
        });
        let uses = uses.then(Uses::reading(gate.map_or(0, |(field, _)| self.layout.mask(field))));
        let shared = factors[1..factors.len() - rest.len()].to_vec();
        Plan { node, first: factors[0], shared, gate, uses, rest: rest.to_vec() }
    }

    /// Leaves in `out` the ways in which `packet` survives a program.
    pub fn run(&mut self, plan: &Plan, packet: Bits) -> Result<(), Stop> {
        if self.trails.len().max(self.results.len()).max(self.known.len()) > KEPT {
            self.trails.clear();
            self.known.clear();
            self.results.clear();
            self.opening = None;
        }
        self.out.clear();
        let entry = match self.opening {
            Some((known, entry)) if known == (plan.first, packet) => entry,
            _ => self.enter(plan.first, Particle { packet, weight: Weights::ONE, trail: 0 }),
        };
        self.opening = Some(((plan.first, packet), entry));
        entry.map_or(Ok(()), |entry| self.recall(plan, entry))?;
        for &node in &plan.rest {
            self.advance(0, node)?;
        }
        if self.steps > 1 << 8 { self.pay() } else { Ok(()) }
    }

    /// The packets of a trail of the last run, newest first; none unless they were asked for.
    pub fn recorded(&self, trail: u32) -> impl Iterator<Item = Bits> {
        let entry = |trail: u32| self.trails.get_index(trail.checked_sub(1)? as usize);
        std::iter::successors(entry(trail), move |(_, earlier)| entry(*earlier))
            .map(|(packet, _)| *packet)
    }

    /// Pays for the work so far.
    pub fn pay(&mut self) -> Result<(), Stop> {
        self.budget.spend(std::mem::take(&mut self.steps) / 2)?;
        Ok(self.budget.hold(0, self.out.len().max(self.trails.len()))?)
    }

    /// Replaces each particle from `base` on by the ways in which it survives `node`.
    fn advance(&mut self, base: usize, node: u32) -> Result<(), Stop> {
        let (end, mut kept) = (self.out.len(), base);
        if end == base + 1 {
            let only = self.out.pop().expect("there is one");
            return self.step(node, only);
        }
        for i in base..end {
            self.step(node, self.out[i])?;
            // As long as none has two results, they take the places of those that are done.
            if self.out.len() == end + 1 {
                self.out.swap_remove(kept);
                kept += 1;
            }
            if self.steps > 1 << 16 {
                self.pay()?;
            }
        }
        let grown = self.out.len() > 2 * end - kept;
        self.out.drain(kept..end);
        if grown && self.out.len() - base > 32 {
            self.merge(base);
        }
        Ok(())
    }

    /// Follows `node` as far as the packet has just one way to go, unless it is dropped.
    fn enter(&mut self, node: u32, particle: Particle) -> Option<Entry> {
        let (code, layout) = (self.code, self.layout);
        self.steps += 1;
        match &code.nodes[node as usize] {
            Node::Line(ops) => return Some((None, self.line(ops, particle)?)),
            Node::Seq(nodes) => {
                if let (Node::Line(ops), &[_, last]) = (&code.nodes[nodes[0] as usize], &nodes[..])
                {
                    return self
                        .line(ops, particle)
                        .and_then(|particle| self.enter(last, particle));
                }
            }
            Node::Par(branches, guards) => {
                let (mut open, mut entry) = (0, None);
                let read = guards.each(&|field| layout.get(particle.packet, field), &mut |i| {
                    if open < 2
                        && let Some(found) = self.enter(branches[i as usize], particle)
                    {
                        (open, entry) = (open + 1, Some(found));
                    }
                });
                self.steps += read;
                if open < 2 {
                    return entry;
                }
            }
            Node::Choice(_) | Node::Loop(_) => {}
        }
        Some((Some(node), particle))
    }

    /// Fills the empty `out` with the results of an entry and a plan's shared factors.
    fn recall(&mut self, plan: &Plan, (left, particle): Entry) -> Result<(), Stop> {
        let uses = left.map_or(plan.uses, |node| self.uses(node).then(plan.uses));
        let key = (particle.packet & uses.inputs(), plan.node, left, particle.trail);
        if let Some(&(start, end)) = self.known.get(&key) {
            let (changes, kept) = (uses.changes, particle.packet & !uses.changes);
            let results = self.results[start as usize..end as usize].iter();
            self.out.extend(
                results
                    .map(|result| Particle { packet: result.packet & changes | kept, ..*result }),
            );
            self.steps += 2 + 2 * self.out.len();
            return Ok(());
        }
        match left {
            Some(node) => self.step(node, particle)?,
            None => self.out.push(particle),
        }
        plan.shared.iter().try_for_each(|&node| self.advance(0, node))?;
        if let Some((field, value)) = plan.gate {
            self.out.retain(|particle| self.layout.get(particle.packet, field) == value);
        }
        if self.out.len() <= KEPT {
            let start = self.results.len() as u32;
            self.results.extend_from_slice(&self.out);
            self.known.insert(key, (start, self.results.len() as u32));
        }
        Ok(())
    }

    fn step(&mut self, node: u32, particle: Particle) -> Result<(), Stop> {
        let (code, layout, base) = (self.code, self.layout, self.out.len());
        self.steps += 1;
        match &code.nodes[node as usize] {
            Node::Line(ops) => {
                let survivor = self.line(ops, particle);
                self.out.extend(survivor);
            }
            Node::Seq(nodes) => {
                self.step(nodes[0], particle)?;
                for &next in &nodes[1..] {
                    self.advance(base, next)?;
                }
            }
            Node::Choice(branches) => {
                for &(weight, branch) in branches {
                    let weight = self.product(particle.weight, weight);
                    self.step(branch, Particle { weight, ..particle })?;
                }
            }
            Node::Par(branches, guards) => {
                let first = self.candidates.len();
                let get = |field| layout.get(particle.packet, field);
                self.steps +=
                    guards.each(&get, &mut |i| self.candidates.push(branches[i as usize]));
                for i in first..self.candidates.len() {
                    let before = self.out.len();
                    self.step(self.candidates[i], particle)?;
                    if before > base && self.out.len() > before {
                        return Err(Stop::NotAWalk);
                    }
                }
                self.candidates.truncate(first);
            }
            Node::Loop(_) => return Err(Stop::NotAWalk),
        }
        Ok(())
    }

    #[inline]
    fn line(&mut self, ops: &[Op], mut particle: Particle) -> Option<Particle> {
        for op in ops {
            self.steps += 1;
            let get = |field| self.layout.get(particle.packet, field);
            match *op {
                Op::Test(field, value) if get(field) != value => return None,
                Op::Keep(t) if !self.code.holds(t, &get, &mut self.steps) => return None,
                Op::Test(..) | Op::Keep(_) => {}
                Op::Set(field, value) => {
                    particle.packet = self.layout.set(particle.packet, field, value)
                }
                Op::Dup => {
                    let record =
                        |mask| intern(&mut self.trails, (particle.packet & mask, particle.trail));
                    particle.trail = 1 + self.records.map_or(0, record);
                }
            }
        }
        Some(particle)
    }

    fn product(&mut self, a: u32, b: u32) -> u32 {
        if a == Weights::ONE {
            return b;
        } else if b == Weights::ONE {
            return a;
        } else if self.last_product.0 == (a, b) {
            return self.last_product.1;
        }
        let product = *self.products.entry((a, b)).or_insert_with(|| {
            let product = &self.weights[a] * &self.weights[b];
            self.steps += 64 + 4 * cost(&product);
            self.weights.intern(product)
        });
        self.last_product = ((a, b), product);
        product
    }

    /// Adds up the particles from `base` on that differ only in weight, so that a run of coins on
    /// one field does not double them at each coin.
    fn merge(&mut self, base: usize) {
        let mut particles = self.out.split_off(base);
        self.steps += 4 * particles.len();
        particles.sort_by_key(|particle| (particle.packet, particle.trail));
        for same in particles.chunk_by(|a, b| (a.packet, a.trail) == (b.packet, b.trail)) {
            let mut weight = same[0].weight;
            if same.len() > 1 {
                let sum = same[1..]
                    .iter()
                    .fold(self.weights[weight].clone(), |sum, p| sum + &self.weights[p.weight]);
                self.steps += 64 + 2 * same.len() * cost(&sum);
                weight = self.weights.intern(sum);
            }
            self.out.push(Particle { weight, ..same[0] });
        }
    }
}
