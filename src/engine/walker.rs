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

    pub fn unpack(&self, packet: Bits, symbols: &Symbols) -> Packet {
        symbols.packet((0..self.places.len() as u32).map(|field| (field, self.get(packet, field))))
    }
}

/// The fields that each node may read before it writes them, and those that it surely writes.
/// A `dup` reads the `recorded` fields.
pub(super) fn uses(code: &Code, layout: &Layout, recorded: Bits) -> Vec<(Bits, Bits)> {
    let mut tested = Vec::<Bits>::new();
    for predicate in &code.predicates {
        tested.push(match predicate {
            Predicate::Test(field, _) => layout.mask(*field),
            Predicate::Not(t) => tested[*t as usize],
            Predicate::All(ts) | Predicate::Any(ts, _) => {
                ts.iter().fold(0, |all, t| all | tested[*t as usize])
            }
        });
    }
    let then = |(reads, writes): (Bits, Bits), next: (Bits, Bits)| {
        (reads | next.0 & !writes, writes | next.1)
    };
    let either =
        |(reads, writes): (Bits, Bits), other: (Bits, Bits)| (reads | other.0, writes & other.1);
    let of_op = |op: &Op| match *op {
        Op::Test(field, _) => (layout.mask(field), 0),
        // Nothing gets past `drop`, so no field keeps its value.
        Op::Keep(t) => match &code.predicates[t as usize] {
            Predicate::Any(ts, _) if ts.is_empty() => (0, Bits::MAX),
            _ => (tested[t as usize], 0),
        },
        Op::Set(field, _) => (0, layout.mask(field)),
        Op::Dup => (recorded, 0),
    };
    let mut uses = Vec::<(Bits, Bits)>::new();
    for node in &code.nodes {
        let of = |node: &u32| uses[*node as usize];
        uses.push(match node {
            Node::Line(ops) => ops.iter().map(of_op).fold((0, 0), then),
            Node::Seq(nodes) => nodes.iter().map(of).fold((0, 0), then),
            Node::Par(nodes, _) => nodes.iter().map(of).fold((0, Bits::MAX), either),
            Node::Choice(branches) => {
                branches.iter().map(|(_, node)| of(node)).fold((0, Bits::MAX), either)
            }
            Node::Loop(_) => (Bits::MAX, 0),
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

pub(super) struct Walker<'a> {
    code: &'a Code,
    layout: &'a Layout,
    budget: &'a Budget,
    /// The fields that `dup` records, or none to note only that it ran.
    records: Option<Bits>,
    pub weights: Weights,
    products: FxHashMap<(u32, u32), u32>,
    /// (packet, earlier trail); a trail is one more than its number here.
    trails: Interner<(Bits, u32)>,
    /// The results of the last [`Self::run`], and a stack while it runs.
    pub out: Vec<Particle>,
    candidates: Vec<u32>,
    steps: usize,
}

impl<'a> Walker<'a> {
    pub fn new(
        code: &'a Code,
        layout: &'a Layout,
        records: Option<Bits>,
        budget: &'a Budget,
    ) -> Self {
        let (products, trails, out, candidates) = Default::default();
        let weights = code.weights.clone();
        Self { code, layout, budget, records, weights, products, trails, out, candidates, steps: 0 }
    }

    /// Leaves in `out` the ways in which `packet` survives `node`.
    pub fn run(&mut self, node: u32, packet: Bits) -> Result<(), Stop> {
        self.out.clear();
        self.trails.clear();
        self.step(node, Particle { packet, weight: Weights::ONE, trail: 0 })?;
        self.pay()
    }

    /// The packets of a trail of the last run, newest first; none unless they were asked for.
    pub fn recorded(&self, trail: u32) -> impl Iterator<Item = Bits> {
        let entry = |trail: u32| self.trails.get_index(trail.checked_sub(1)? as usize);
        std::iter::successors(entry(trail), move |(_, earlier)| entry(*earlier))
            .map(|(packet, _)| *packet)
    }

    fn pay(&mut self) -> Result<(), Stop> {
        self.budget.spend(std::mem::take(&mut self.steps) / 2)?;
        Ok(self.budget.hold(0, self.out.len().max(self.trails.len()))?)
    }

    fn step(&mut self, node: u32, particle: Particle) -> Result<(), Stop> {
        let (code, layout, base) = (self.code, self.layout, self.out.len());
        self.steps += 1;
        match &code.nodes[node as usize] {
            Node::Line(ops) => self.line(ops, particle),
            Node::Seq(nodes) => {
                self.step(nodes[0], particle)?;
                for &next in &nodes[1..] {
                    let end = self.out.len();
                    for i in base..end {
                        self.step(next, self.out[i])?;
                        if self.steps > 1 << 16 {
                            self.pay()?;
                        }
                    }
                    self.out.drain(base..end);
                    if self.out.len() - base > 32 && self.out.len() > end {
                        self.merge(base);
                    }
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

    fn line(&mut self, ops: &[Op], mut particle: Particle) {
        for op in ops {
            self.steps += 1;
            let get = |field| self.layout.get(particle.packet, field);
            match *op {
                Op::Test(field, value) if get(field) != value => return,
                Op::Keep(t) if !self.code.holds(t, &get, &mut self.steps) => return,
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
        self.out.push(particle);
    }

    fn product(&mut self, a: u32, b: u32) -> u32 {
        if a == Weights::ONE {
            return b;
        }
        *self.products.entry((a, b)).or_insert_with(|| {
            let product = &self.weights[a] * &self.weights[b];
            self.steps += 64 + 4 * cost(&product);
            self.weights.intern(product)
        })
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
