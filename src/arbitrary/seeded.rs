//! The little of `quickcheck` that the search for counterexamples needs, for builds without it. It
//! draws the same numbers, so each build finds the same instances.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

/// A seeded source of choices, with a size for what is made of them.
pub struct Gen(Xoshiro256PlusPlus, usize);

impl Gen {
    pub fn from_size_and_seed(size: usize, seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed), size)
    }

    pub fn size(&self) -> usize {
        self.1
    }

    /// One of `items`, if there are any.
    pub fn choose<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        items.get((((self.0.next_u64() >> 32) * items.len() as u64) >> 32) as usize)
    }
}

/// What can be drawn, and made simpler.
#[cfg(not(feature = "testing"))]
pub trait Arbitrary: Clone + 'static {
    fn arbitrary(g: &mut Gen) -> Self;
    fn shrink(&self) -> Box<dyn Iterator<Item = Self>>;
}

#[cfg(feature = "testing")]
#[test]
fn the_choices_are_those_of_quickcheck() {
    let (mut own, mut theirs) =
        (Gen::from_size_and_seed(3, 7), super::Gen::from_size_and_seed(3, 7));
    let items: Vec<_> = (0..300).collect();
    for end in 1..items.len() {
        assert_eq!(own.choose(&items[..end]), theirs.choose(&items[..end]));
    }
    assert_eq!(own.size(), theirs.size());
}
