//! The weights of diagrams, by number. A model has few distinct ones, and multiplies them often.

use dashu_base::Sign;
use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use crate::engine::number::cost;
use crate::engine::symbols::Interner;

pub(super) const ZERO: u32 = 0;
pub(super) const ONE: u32 = 1;

pub(super) struct Numbers {
    all: Interner<RBig>,
    products: FxHashMap<(u32, u32), u32>,
    quotients: FxHashMap<(u32, u32), u32>,
    /// The work that has not been paid for.
    pub steps: usize,
    /// A measure of the memory in use, in the unit of one node.
    pub cells: usize,
}

impl Default for Numbers {
    fn default() -> Self {
        let (products, quotients) = Default::default();
        let all = [RBig::ZERO, RBig::ONE].into_iter().collect();
        Self { all, products, quotients, steps: 0, cells: 0 }
    }
}

impl Numbers {
    pub fn get(&self, number: u32) -> &RBig {
        &self.all[number as usize]
    }

    pub fn intern(&mut self, r: RBig) -> u32 {
        let cost = cost(&r);
        self.steps += 2 * cost;
        let (number, new) = self.all.insert_full(r);
        self.cells += if new { 1 + cost.isqrt() / 4 } else { 0 };
        number as u32
    }

    pub fn is_negative(&self, number: u32) -> bool {
        self.get(number).sign() == Sign::Negative
    }

    pub fn plus(&mut self, a: u32, b: u32) -> u32 {
        self.intern(self.get(a) + self.get(b))
    }

    pub fn times(&mut self, a: u32, b: u32) -> u32 {
        let (a, b) = (a.min(b), a.max(b));
        match a {
            ZERO => ZERO,
            ONE => b,
            _ => self.products.get(&(a, b)).copied().unwrap_or_else(|| {
                let product = self.intern(self.get(a) * self.get(b));
                self.products.insert((a, b), product);
                product
            }),
        }
    }

    /// a / b, where b is not 0.
    pub fn over(&mut self, a: u32, b: u32) -> u32 {
        match (a, b) {
            (ZERO, _) | (_, ONE) => a,
            _ if a == b => ONE,
            _ => self.quotients.get(&(a, b)).copied().unwrap_or_else(|| {
                let quotient = self.intern(self.get(a) / self.get(b));
                self.quotients.insert((a, b), quotient);
                quotient
            }),
        }
    }

    /// The entries of the tables of products and quotients.
    pub fn remembered(&self) -> usize {
        self.products.len() + self.quotients.len()
    }
}
