//! Loops: the least X with X = exit + body·X.

use dashu_ratio::RBig;

use super::diagram::{ANY, Diagrams, Edge, Op};
use super::points::Point;
use super::{Outcome, Stop};
use crate::engine::number::cost;

/// The most independent terms of a series that are tried. The numbers grow with the square of this.
const MOST_TERMS: usize = 48;

/// The rounds after which a search counts as deep.
const SHALLOW: usize = 8;

/// The most values of one field that a closure eliminates.
const NARROW: usize = 4;

/// A matrix `q(body)·exit` that is 0 at the pivots of the earlier terms, and not at its own.
struct Term {
    matrix: Edge,
    pivot: [Point; 2],
    at_pivot: RBig,
    /// The coefficients of q from the constant one on. The last is 1.
    polynomial: Vec<RBig>,
}

impl Diagrams<'_> {
    /// The least solution for relations: a search backward from `exit`.
    ///
    /// A counter of n bits would take 2ⁿ rounds. So a deep search tries to close `body` field by
    /// field, and failing that squares it, for a small multiple of the search's own work.
    pub fn reach(&mut self, mut body: Edge, exit: Edge) -> Outcome<Edge> {
        let (mut all, mut new, start, mut squaring) = (exit, exit, self.steps, 0);
        for round in 0.. {
            let before = self.compose(body, new)?;
            new = self.combine(Op::Minus, before, all)?;
            if new.is_zero() {
                break;
            }
            all = self.combine(Op::Or, all, new)?;
            if round == SHALLOW {
                match self.closure(body, &mut (8 * self.label as usize)) {
                    Err(Stop::Unsuited) => {}
                    closure => return self.compose(closure?, exit),
                }
            }
            if round >= 4 * SHALLOW && 8 * squaring <= 7 * (self.steps - start) {
                let steps = self.steps;
                let twice = self.compose(body, body)?;
                body = self.combine(Op::Or, body, twice)?;
                squaring += self.steps - steps;
            }
        }
        Ok(all)
    }

    /// The reflexive and transitive closure, by Kleene's elimination of the values of the first
    /// field. It is [`Stop::Unsuited`] if a field has many, or it takes more closures than `allowed`.
    fn closure(&mut self, relation: Edge, allowed: &mut usize) -> Outcome<Edge> {
        if relation.node == 0 {
            return Ok(Edge::IDENTITY);
        }
        self.remember((Op::Closure, relation.node, Edge::ZERO), |this| {
            let field = this.field(relation);
            let view = this.view(relation, field);
            let mut values: Vec<u32> =
                view.entries().iter().flat_map(|e| [e.input, e.output]).chain([ANY]).collect();
            values.sort_unstable();
            values.dedup();
            *allowed = allowed
                .checked_sub(1)
                .filter(|_| values.len() <= NARROW + 1)
                .ok_or(Stop::Unsuited)?;
            let place = |value: u32| values.binary_search(&value).expect("a listed value");
            let mut blocks = vec![vec![Edge::ZERO; values.len()]; values.len()];
            for (blocks, &input) in blocks.iter_mut().zip(&values) {
                view.row(input).for_each(|(output, later)| blocks[place(output)] = later);
            }
            for pivot in 0..values.len() {
                let around = this.closure(blocks[pivot][pivot], allowed)?;
                this.eliminate(&mut blocks, pivot, around)?;
            }
            this.build(field, values[..values.len() - 1].to_vec(), |_, input, row| {
                row.extend(values.iter().copied().zip(blocks[place(input)].iter().copied()));
                Ok(())
            })
        })
    }

    /// Adds to `blocks` the paths through `pivot`, where `around` closes its own block.
    fn eliminate(&mut self, blocks: &mut [Vec<Edge>], pivot: usize, around: Edge) -> Outcome<()> {
        blocks[pivot][pivot] = Edge::IDENTITY;
        let onward: Vec<Edge> =
            blocks[pivot].iter().map(|b| self.compose(around, *b)).collect::<Outcome<_>>()?;
        for row in blocks {
            let inward = row[pivot];
            for (block, onward) in row.iter_mut().zip(&onward) {
                let through = self.compose(inward, *onward)?;
                *block = self.combine(Op::Or, *block, through)?;
            }
        }
        Ok(())
    }

    /// Σ bodyⁿ·exit, which must converge, or [`Stop::Unsuited`] if it has too many independent terms.
    ///
    /// The terms soon depend linearly on the earlier ones: m(body)·exit = 0 for a polynomial m. The
    /// sum is then r(body)·exit, with r(t) = (1 − m(t)/m(1)) / (1 − t). The degree of m is at most
    /// the number of classes of states that fare alike, so a symmetric network of any size needs few.
    pub fn series(&mut self, body: Edge, exit: Edge) -> Outcome<Edge> {
        let (mut terms, mut matrix, mut polynomial) = (Vec::<Term>::new(), exit, vec![RBig::ONE]);
        loop {
            for term in &terms {
                let factor = -self.entry(matrix, &term.pivot)? / &term.at_pivot;
                matrix = self.add_term(matrix, &mut polynomial, &factor, term)?;
            }
            if matrix.is_zero() {
                return self.sum_of_series(&terms, &polynomial);
            } else if terms.len() == MOST_TERMS {
                return Err(Stop::Unsuited);
            }
            let pivot = self.some_entry(matrix);
            let at_pivot = self.entry(matrix, &pivot)?;
            terms.push(Term { matrix, pivot, at_pivot, polynomial: polynomial.clone() });
            matrix = self.times(body, matrix)?;
            polynomial.insert(0, RBig::ZERO);
        }
    }

    /// Adds a multiple of a term to a matrix, and of its polynomial to `polynomial`.
    fn add_term(
        &mut self,
        to: Edge,
        polynomial: &mut [RBig],
        factor: &RBig,
        term: &Term,
    ) -> Outcome<Edge> {
        for (mine, its) in polynomial.iter_mut().zip(&term.polynomial) {
            *mine += factor * its;
            self.spend(2 * cost(mine))?;
        }
        let factor = self.numbers.intern(factor.clone());
        let multiple = self.scale(term.matrix, factor);
        self.combine(Op::Add, to, multiple)
    }

    fn sum_of_series(&mut self, terms: &[Term], m: &[RBig]) -> Outcome<Edge> {
        // The coefficient of tⁱ in r is the sum of those of m above i, over m(1). `rest` is −r.
        let tail = |from: usize| m[from..].iter().fold(RBig::ZERO, |sum, c| sum + c);
        let at_one = tail(0);
        assert!(!at_one.is_zero(), "the terms of a convergent series tend to 0");
        let mut rest: Vec<RBig> = (1..m.len()).map(|i| -tail(i) / &at_one).collect();
        let mut sum = Edge::ZERO;
        for (degree, term) in terms.iter().enumerate().rev() {
            let factor = -rest[degree].clone();
            sum = self.add_term(sum, &mut rest, &factor, term)?;
        }
        Ok(sum)
    }
}
