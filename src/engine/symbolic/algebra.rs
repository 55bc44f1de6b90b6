//! Sums and products of diagrams.

use super::Outcome;
use super::diagram::{Diagrams, Edge, Op, Row};
use super::numbers::ONE;

impl Diagrams<'_> {
    /// `a` and `b` combined entry by entry. Only [`Op::Add`] takes other matrices than relations.
    pub fn combine(&mut self, op: Op, a: Edge, b: Edge) -> Outcome<Edge> {
        match op {
            Op::Add | Op::Or if a.is_zero() => return Ok(b),
            Op::Add | Op::Or | Op::Minus if b.is_zero() => return Ok(a),
            Op::And | Op::Minus if a.is_zero() => return Ok(a),
            Op::And if b.is_zero() => return Ok(b),
            Op::Or | Op::And if a == b => return Ok(a),
            Op::Minus if a == b => return Ok(Edge::ZERO),
            Op::Add if a.node == b.node => {
                let weight = self.numbers.plus(a.weight, b.weight);
                return Ok(self.scale(a.unit(), weight));
            }
            Op::Add | Op::Or | Op::And if a.node > b.node => return self.combine(op, b, a),
            Op::Pair if a.is_zero() && b.is_zero() => return Ok(a),
            Op::Pair if self.field(a).min(self.field(b)) == self.label => {
                let number = self.pairs.insert_full([a, b]).0 as u32;
                return Ok(self.set(self.label, number, Edge::IDENTITY));
            }
            _ => {}
        }
        // The first weight is taken out, so that multiples of one sum share their work.
        let outer = if a.is_zero() { ONE } else { a.weight };
        let b = Edge { weight: self.numbers.over(b.weight, outer), ..b };
        let key = (op, if a.is_zero() { u32::MAX } else { a.node }, b);
        let sum = self.remember(key, |this| this.combine_nodes(op, a, b))?;
        Ok(self.scale(sum, outer))
    }

    /// [`Self::combine`], where the weight of `a` does not count.
    fn combine_nodes(&mut self, op: Op, a: Edge, b: Edge) -> Outcome<Edge> {
        let field = self.field(a).min(self.field(b));
        let (left, right) = (self.view(a, field), self.view(b, field));
        let mut inputs: Vec<u32> = left.inputs().chain(right.inputs()).collect();
        if left.keeps() || right.keeps() {
            inputs.extend(left.defaults().chain(right.defaults()));
        }
        let mut others = Row::new();
        self.build(field, inputs, |this, input, row| {
            row.extend(left.row(input));
            others.clear();
            others.extend(
                right.row(input).map(|(output, edge)| (output, this.scale(edge, b.weight))),
            );
            others.sort_unstable();
            for (output, edge) in row.iter_mut() {
                let partner = others.binary_search_by_key(output, |(output, _)| *output);
                let partner =
                    partner.map_or(Edge::ZERO, |i| std::mem::replace(&mut others[i].1, Edge::ZERO));
                *edge = this.combine(op, *edge, partner)?;
            }
            for &(output, edge) in others.iter().filter(|(_, edge)| !edge.is_zero()) {
                row.push((output, this.combine(op, Edge::ZERO, edge)?));
            }
            Ok(())
        })
    }

    /// All of `terms` combined by [`Op::Add`] or [`Op::Or`], in pairs, so that no small term meets
    /// the whole.
    pub fn total(&mut self, op: Op, mut terms: Vec<Edge>) -> Outcome<Edge> {
        while terms.len() > 1 {
            let pair =
                |pair: &[Edge]| self.combine(op, pair[0], *pair.get(1).unwrap_or(&Edge::ZERO));
            terms = terms.chunks(2).map(pair).collect::<Outcome<_>>()?;
        }
        Ok(terms.pop().unwrap_or(Edge::ZERO))
    }

    /// Whether no packet passes two of the predicates.
    pub fn disjoint(&mut self, mut predicates: Vec<Edge>) -> Outcome<bool> {
        while predicates.len() > 1 {
            let odd = predicates.len() % 2 == 1;
            let mut unions = Vec::from_iter(predicates.pop_if(|_| odd));
            for pair in predicates.chunks(2) {
                if !self.combine(Op::And, pair[0], pair[1])?.is_zero() {
                    return Ok(false);
                }
                unions.push(self.combine(Op::Or, pair[0], pair[1])?);
            }
            predicates = unions;
        }
        Ok(true)
    }

    /// The matrix product: first `a`, then `b`.
    pub fn times(&mut self, a: Edge, b: Edge) -> Outcome<Edge> {
        self.product(Op::Times, a, b)
    }

    /// The product of two relations.
    pub fn compose(&mut self, a: Edge, b: Edge) -> Outcome<Edge> {
        self.product(Op::Compose, a, b)
    }

    /// [`Self::times`] or [`Self::compose`], as `op` says.
    pub fn product(&mut self, op: Op, a: Edge, b: Edge) -> Outcome<Edge> {
        if a.node == 0 {
            return Ok(self.scale(b, a.weight));
        } else if b.node == 0 {
            return Ok(self.scale(a, b.weight));
        }
        let product =
            self.remember((op, a.node, b.unit()), |this| this.product_of_nodes(op, a, b))?;
        let weight = self.numbers.times(a.weight, b.weight);
        Ok(self.scale(product, weight))
    }

    fn product_of_nodes(&mut self, op: Op, a: Edge, b: Edge) -> Outcome<Edge> {
        let field = self.field(a).min(self.field(b));
        let (first, second) = (self.view(a, field), self.view(b, field));
        let mut inputs: Vec<u32> = first.specials().collect();
        if first.keeps() {
            inputs.extend(second.specials());
        }
        let sum = if op == Op::Times { Op::Add } else { Op::Or };
        self.build(field, inputs, |this, input, row| {
            for (middle, before) in first.row(input) {
                for (output, after) in second.row(middle) {
                    this.spend(2)?;
                    row.push((output, this.product(op, before, after)?));
                }
            }
            this.merge(sum, row)
        })
    }

    /// Combines the entries of `row` that have the same output.
    pub fn merge(&mut self, op: Op, row: &mut Row) -> Outcome<()> {
        row.retain(|(_, edge)| !edge.is_zero());
        row.sort_unstable();
        if row.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            let total = |same: &[(u32, Edge)]| match same {
                [only] => Ok(*only),
                _ => Ok((same[0].0, self.total(op, same.iter().map(|(_, edge)| *edge).collect())?)),
            };
            *row = row.chunk_by(|a, b| a.0 == b.0).map(total).collect::<Outcome<_>>()?;
        }
        Ok(())
    }

    /// `a − b`.
    pub fn difference(&mut self, a: Edge, b: Edge) -> Outcome<Edge> {
        let minus_one = self.numbers.intern(dashu_ratio::RBig::NEG_ONE);
        let negated = self.scale(b, minus_one);
        self.combine(Op::Add, a, negated)
    }

    /// The packets that fail a predicate.
    pub fn not(&mut self, predicate: Edge) -> Outcome<Edge> {
        self.combine(Op::Minus, Edge::IDENTITY, predicate)
    }
}
