//! The states of a walk, numbered in the order in which they are found.

use rustc_hash::FxHashMap;

use crate::engine::symbols::{Interner, intern};
use crate::engine::walker::Bits;

/// What the future of a walk, and the counts asked for, can depend on.
#[derive(Clone, Copy)]
pub(super) struct State {
    pub head: Bits,
    /// The last recorded packet, if that is asked for and there is one.
    pub last: Option<Bits>,
    /// Whether the length is even, if that is asked for.
    pub even: bool,
}

/// The most heads that are looked up in an array.
const DIRECT: Bits = 1 << 20;

pub(super) struct States {
    heads: Vec<Bits>,
    /// For each state, its number in `pasts`.
    past_of: Vec<u32>,
    /// The `last` and `even` that occur. The first is none and false.
    pasts: Interner<(Option<Bits>, bool)>,
    /// For a small head without a past, one more than the number of its state, or 0.
    direct: Vec<u32>,
    others: FxHashMap<(Bits, u32), u32>,
}

impl States {
    /// No head has bits outside `mask`.
    pub fn new(mask: Bits) -> Self {
        let (heads, past_of, others) = Default::default();
        let direct = vec![0; mask.min(DIRECT - 1) as usize + 1];
        Self { heads, past_of, pasts: [(None, false)].into_iter().collect(), direct, others }
    }

    pub fn len(&self) -> usize {
        self.heads.len()
    }

    pub fn get(&self, number: usize) -> Option<State> {
        let (last, even) = self.pasts[*self.past_of.get(number)? as usize];
        Some(State { head: self.heads[number], last, even })
    }

    /// The number of a state, which is added if it is new.
    #[inline]
    pub fn number(&mut self, State { head, last, even }: State) -> u32 {
        let past = if last.is_some() || even { intern(&mut self.pasts, (last, even)) } else { 0 };
        let slot = match past == 0 && head < DIRECT {
            true => &mut self.direct[head as usize],
            false => self.others.entry((head, past)).or_default(),
        };
        if *slot == 0 {
            self.heads.push(head);
            self.past_of.push(past);
            *slot = self.heads.len() as u32;
        }
        *slot - 1
    }
}
