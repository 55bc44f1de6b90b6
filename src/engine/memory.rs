//! What the evaluator keeps between runs of a loop: for other inputs, and for loops around it.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::Loop;
use super::store::{Law, Set};
use super::symbols::{Interner, Weights};

/// What is known of one loop's body.
#[derive(Default)]
pub(super) struct Body {
    pub sets: Interner<Set>,
    pub weights: Weights,
    /// What the body does to each set, by its number in `sets`.
    pub steps: FxHashMap<u32, Rc<[Step]>>,
    /// The histories that earlier runs have put into these.
    held: usize,
}

/// The next set, its kept part, and its weight.
pub(super) type Step = (u32, Set, u32);

/// What is known of all the loops of one program.
#[derive(Default)]
pub(super) struct LoopMemory {
    /// The result of a loop on one set.
    pub results: FxHashMap<(u32, Set), Law>,
    /// The histories in `results`.
    pub held: usize,
    /// Whether the rest of a loop can pass a head, in a history of some length or, under a
    /// cut toward some histories, with some tail.
    pub kept: FxHashMap<(u32, u32, usize), bool>,
    /// The heads from which a loop's body records only boundedly often.
    pub bounded: FxHashSet<(u32, u32)>,
    /// By the nodes of a loop's body and of its rest.
    bodies: FxHashMap<(u32, u32), Body>,
    /// The histories in `bodies`.
    in_bodies: usize,
}

impl LoopMemory {
    /// Takes out what is known of a loop's body, for one run.
    pub fn borrow(&mut self, iteration: Loop) -> Body {
        let body = self.bodies.remove(&(iteration.body, iteration.rest)).unwrap_or_default();
        self.in_bodies -= body.held;
        body
    }

    /// Takes it back with `added` more histories, unless all bodies would hold more than `room`.
    pub fn give_back(&mut self, iteration: Loop, mut body: Body, added: usize, room: usize) {
        body.held += added;
        if self.in_bodies + body.held <= room {
            self.in_bodies += body.held;
            self.bodies.insert((iteration.body, iteration.rest), body);
        }
    }
}
