//! Compares the chances that two states give to every word.
//!
//! Both searches follow the difference of the two states, breadth first, and stop at a vector that
//! the earlier ones account for. For equality that is any vector in their span, so the search ends
//! within as many steps as there are states (Schützenberger, Tzeng). For the order it is a vector
//! below a multiple of an earlier one. That search may not end, as the order is undecidable, but it
//! finds a shortest refutation if there is one.

use std::collections::BTreeMap;

use dashu_base::{Abs, Sign};
use dashu_ratio::RBig;

use super::{Settled, Vector};
use crate::engine::number::cost;
use crate::kernel::{Budget, Result};

/// How much deeper than the number of states the search for an order goes.
const EXTRA_DEPTH: usize = 512;

/// Coefficients of generators.
type Mix = Vector;

/// Vectors that give no word a positive weight, as the kernel's rule `cone` wants them.
#[derive(Default)]
pub(in crate::engine) struct Cone {
    pub generators: Vec<Generator>,
    /// For each pair of starts, a mix that is at least their difference.
    pub starts: Vec<Mix>,
}

/// A vector of states that all spell one letter.
pub(in crate::engine) struct Generator {
    pub sum: Vector,
    pub letter: u32,
    /// A mix that is at least what the vector is after its letter.
    pub after: Mix,
}

/// What a search has shown.
pub(in crate::engine) enum Found {
    /// No word is likelier from the first state of a pair than from the second.
    Cone(Cone),
    /// A pair, and a shortest word to which its states give different chances: if the search was
    /// for the order, the first state gives more.
    Word(usize, Vec<u32>),
    /// No word of at most this many letters refutes the order.
    Nothing(usize),
}

/// The vectors that the generators of one letter account for.
trait Cover: Default {
    /// Whether a word of this weight is a refutation.
    fn refutes(weight: &RBig) -> bool;

    /// A mix that accounts for `sum`. If there is none, `sum` becomes the generator `number`.
    fn cover(&mut self, sum: &Vector, number: u32, budget: &Budget) -> Result<Option<Mix>>;
}

/// a + factor·b.
fn plus(a: &Vector, factor: &RBig, b: &Vector, budget: &Budget) -> Result<Vector> {
    let mut sum: BTreeMap<u32, RBig> = a.iter().cloned().collect();
    for (at, r) in b {
        let total = sum.entry(*at).or_default();
        *total += factor * r;
        budget.spend(2 * cost(total))?;
    }
    budget.spend(8 + 2 * a.len()).map(|()| sum.into_iter().filter(|(_, r)| !r.is_zero()).collect())
}

/// A basis in echelon form: by its first state, each vector with the mix that it is.
#[derive(Default)]
struct Span(BTreeMap<u32, (Vector, Mix)>);

impl Cover for Span {
    fn refutes(weight: &RBig) -> bool {
        !weight.is_zero()
    }

    fn cover(&mut self, sum: &Vector, number: u32, budget: &Budget) -> Result<Option<Mix>> {
        let (mut rest, mut mix) = (sum.clone(), Mix::new());
        while let Some((first, r)) = rest.first() {
            let Some((row, its_mix)) = self.0.get(first) else {
                let mix = plus(&vec![(number, RBig::ONE)], &RBig::NEG_ONE, &mix, budget)?;
                self.0.insert(*first, (rest, mix));
                return Ok(None);
            };
            let factor = r / &row[0].1;
            (rest, mix) =
                (plus(&rest, &-&factor, row, budget)?, plus(&mix, &factor, its_mix, budget)?);
        }
        Ok(Some(mix))
    }
}

/// The generators that are below no multiple of another.
#[derive(Default)]
struct Greatest(Vec<(u32, Vector)>);

fn is_positive(r: &RBig) -> bool {
    r.sign() == Sign::Positive && !r.is_zero()
}

/// A λ ≥ 0 with `lower` ≤ λ·`upper`, if there is one.
fn multiple(lower: &Vector, upper: &Vector, budget: &Budget) -> Result<Option<RBig>> {
    let mut least = RBig::ZERO;
    for (state, r) in lower.iter().filter(|(_, r)| is_positive(r)) {
        budget.spend(2 * cost(r))?;
        match upper.binary_search_by_key(state, |(state, _)| *state).map(|i| &upper[i].1) {
            Ok(its) if is_positive(its) => least = least.max(r / its),
            _ => return Ok(None),
        }
    }
    let rest = plus(lower, &-&least, upper, budget)?;
    Ok(rest.iter().all(|(_, r)| !is_positive(r)).then_some(least))
}

impl Cover for Greatest {
    fn refutes(weight: &RBig) -> bool {
        is_positive(weight)
    }

    fn cover(&mut self, sum: &Vector, number: u32, budget: &Budget) -> Result<Option<Mix>> {
        if !sum.iter().any(|(_, r)| is_positive(r)) {
            return Ok(Some(Mix::new()));
        }
        for (other, upper) in &self.0 {
            if let Some(factor) = multiple(sum, upper, budget)? {
                return Ok(Some(vec![(*other, factor)]));
            }
        }
        for (other, lower) in std::mem::take(&mut self.0) {
            self.0.extend(multiple(&lower, sum, budget)?.is_none().then_some((other, lower)));
        }
        self.0.push((number, sum.clone()));
        Ok(None)
    }
}

/// Where a vector came from.
#[derive(Clone, Copy)]
enum Origin {
    Start(usize),
    Generator(usize),
}

struct Search<'a, C> {
    settled: &'a Settled<'a>,
    covers: BTreeMap<u32, C>,
    cone: Cone,
    /// For each generator, its origin and the length of the word that ends in its letter.
    origins: Vec<(Origin, usize)>,
}

impl<C: Cover> Search<'_, C> {
    /// A mix that accounts for `sum`, with new generators where needed; none if it is a refutation.
    fn admit(&mut self, sum: Vector, origin: Origin, depth: usize) -> Result<Option<Mix>> {
        let mut mix = Mix::new();
        for (letter, mut part) in self.settled.by_letter(sum) {
            let Some(letter) = letter else {
                match C::refutes(&part[0].1) {
                    true => return Ok(None),
                    false => continue,
                }
            };
            let scale = part[0].1.clone().abs();
            part.iter_mut().for_each(|(_, r)| *r /= &scale);
            let number = self.cone.generators.len() as u32;
            let budget = self.settled.automaton.budget;
            match self.covers.entry(letter).or_default().cover(&part, number, budget)? {
                Some(found) => mix.extend(found.into_iter().map(|(other, r)| (other, r * &scale))),
                None => {
                    mix.push((number, scale));
                    self.cone.generators.push(Generator { sum: part, letter, after: Mix::new() });
                    self.origins.push((origin, depth + 1));
                    budget.hold(0, 8 * self.origins.len())?;
                }
            }
        }
        Ok(Some(mix))
    }

    fn word(&self, mut origin: Origin) -> Found {
        let mut word = Vec::new();
        loop {
            match origin {
                Origin::Start(pair) => return Found::Word(pair, word.into_iter().rev().collect()),
                Origin::Generator(number) => {
                    word.push(self.cone.generators[number].letter);
                    origin = self.origins[number].0;
                }
            }
        }
    }

    fn run(mut self, pairs: &[[u32; 2]]) -> Result<Found> {
        for (i, [lower, upper]) in pairs.iter().enumerate() {
            let difference = self.settled.sum([(*lower, RBig::ONE), (*upper, RBig::NEG_ONE)])?;
            let mix = self.admit(difference, Origin::Start(i), 0)?;
            self.cone.starts.push(mix.expect("an output has a head"));
        }
        let mut next = 0;
        while let Some(&(_, depth)) = self.origins.get(next) {
            if depth > self.settled.reach.len() + EXTRA_DEPTH {
                return Ok(Found::Nothing(depth - 1));
            }
            let after = self.settled.after(&self.cone.generators[next].sum)?;
            match self.admit(after, Origin::Generator(next), depth)? {
                Some(mix) => self.cone.generators[next].after = mix,
                None => return Ok(self.word(Origin::Generator(next))),
            }
            next += 1;
        }
        Ok(Found::Cone(self.cone))
    }
}

impl Settled<'_> {
    fn search<C: Cover>(&self, pairs: &[[u32; 2]]) -> Result<Found> {
        let (covers, cone, origins) = Default::default();
        Search::<C> { settled: self, covers, cone, origins }.run(pairs)
    }

    /// Whether the two states of each pair give every word the same chance. This always decides.
    pub fn equality(&self, pairs: &[[u32; 2]]) -> Result<Found> {
        Ok(match self.search::<Span>(pairs)? {
            Found::Cone(span) => Found::Cone(span.with_opposites()),
            found => found,
        })
    }

    /// Whether the first state of each pair gives no word more than the second does.
    pub fn order(&self, pairs: &[[u32; 2]]) -> Result<Found> {
        self.search::<Greatest>(pairs)
    }
}

impl Cone {
    /// The cone that is the span of these generators: each is followed by its opposite, so that no
    /// mix needs a negative coefficient.
    fn with_opposites(self) -> Self {
        let signed = |mix: &Mix, opposite: bool| -> Mix {
            let term = |(number, r): &(u32, RBig)| {
                (2 * number + u32::from(is_positive(r) == opposite), r.clone().abs())
            };
            mix.iter().map(term).collect()
        };
        let both = |Generator { sum, letter, after }: Generator| {
            let opposite = sum.iter().map(|(state, r)| (*state, -r)).collect();
            [(sum, false), (opposite, true)].map(|(sum, opposite)| Generator {
                sum,
                letter,
                after: signed(&after, opposite),
            })
        };
        let starts = self.starts.iter().map(|mix| signed(mix, false)).collect();
        Self { generators: self.generators.into_iter().flat_map(both).collect(), starts }
    }
}
