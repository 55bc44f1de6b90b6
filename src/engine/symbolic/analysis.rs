//! What a diagram says of its inputs and outputs as a whole.

use std::collections::BTreeMap;
use std::rc::Rc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::Outcome;
use super::diagram::{ANY, Diagrams, Edge, Op, Row, View};
use crate::limits::recurse;

/// A predicate for each label.
pub(super) type ByLabel = Rc<BTreeMap<u32, Edge>>;

impl Diagrams<'_> {
    /// A unary operation on the node of `edge`, with one bit of argument.
    fn of_node(
        &mut self,
        (op, edge, flag): (Op, Edge, bool),
        compute: impl FnOnce(&mut Self, u32, &View) -> Outcome<Edge>,
    ) -> Outcome<Edge> {
        let key = (op, edge.node, if flag { Edge::IDENTITY } else { Edge::ZERO });
        self.remember(key, |this| {
            let field = this.field(edge);
            compute(this, field, &this.view(edge, field))
        })
    }

    /// The predicate of the inputs that have an output.
    pub fn domain(&mut self, edge: Edge) -> Outcome<Edge> {
        if edge.node == 0 {
            return Ok(if edge.is_zero() { edge } else { Edge::IDENTITY });
        }
        self.of_node((Op::Domain, edge, false), |this, field, view| {
            this.build(field, view.specials().collect(), |this, input, row| {
                for (_, later) in view.row(input) {
                    row.push((input, this.domain(later)?));
                }
                this.merge(Op::Or, row)
            })
        })
    }

    /// The predicate of the outputs of a relation.
    pub fn range(&mut self, edge: Edge) -> Outcome<Edge> {
        if edge.node == 0 {
            return Ok(edge);
        }
        self.of_node((Op::Range, edge, false), |this, field, view| {
            let mut made = Row::new();
            for entry in view.entries().iter().filter(|e| e.output != ANY) {
                made.push((entry.output, this.range(entry.edge)?));
            }
            this.merge(Op::Or, &mut made)?;
            let values = made.iter().map(|(value, _)| *value).chain(view.inputs());
            this.build(field, values.collect(), |this, value, row| {
                row.extend(made.binary_search_by_key(&value, |(value, _)| *value).map(|i| made[i]));
                if let Some(kept) = view.row(value).find(|(output, _)| *output == value) {
                    row.push((value, this.range(kept.1)?));
                }
                this.merge(Op::Or, row)
            })
        })
    }

    /// The relation of the positive entries.
    pub fn positive(&mut self, edge: Edge) -> Outcome<Edge> {
        self.signed(edge, false)
    }

    /// The relation of the negative entries if `negative`, and else of the positive ones.
    pub fn signed(&mut self, edge: Edge, negative: bool) -> Outcome<Edge> {
        let negative = negative != self.numbers.is_negative(edge.weight);
        if edge.node == 0 {
            return Ok(if negative || edge.is_zero() { Edge::ZERO } else { Edge::IDENTITY });
        }
        self.of_node((Op::Positive, edge, negative), |this, field, view| {
            this.build(field, view.specials().collect(), |this, input, row| {
                view.row(input).try_for_each(|(output, later)| {
                    this.signed(later, negative).map(|later| row.push((output, later)))
                })
            })
        })
    }

    /// Whether a relation gives each input at most one output.
    pub fn is_functional(&mut self, edge: Edge) -> Outcome<bool> {
        if edge.node == 0 {
            return Ok(true);
        }
        let answer = self.of_node((Op::Functional, edge, false), |this, _, view| {
            for row in view.entries().chunk_by(|a, b| a.input == b.input) {
                this.spend(2 * row.len())?;
                let mut domains = Vec::new();
                for entry in row {
                    if !this.is_functional(entry.edge)? {
                        return Ok(Edge::ZERO);
                    } else if row.len() > 1 {
                        domains.push(this.domain(entry.edge)?);
                    }
                }
                if !this.disjoint(domains)? {
                    return Ok(Edge::ZERO);
                }
            }
            Ok(Edge::IDENTITY)
        });
        answer.map(|answer| !answer.is_zero())
    }

    /// The fields whose input values make no difference to the matrix: it overwrites them unread.
    pub fn ignored(&mut self, edge: Edge) -> Outcome<Rc<FixedBitSet>> {
        let mut ignored = FixedBitSet::with_capacity(self.label as usize + 1);
        if edge.node == 0 {
            ignored.set_range(.., edge.is_zero());
            return Ok(ignored.into());
        } else if let Some(known) = self.ignored.get(&edge.node) {
            return Ok(Rc::clone(known));
        }
        let field = self.field(edge);
        let view = self.view(edge, field);
        ignored.insert_range(..);
        for entry in view.entries().iter().filter(|e| !e.edge.is_zero()) {
            self.spend(2 + self.label as usize / 256)?;
            ignored.intersect_with(&*recurse(|| self.ignored(entry.edge))?);
        }
        ignored.set(field as usize, view.inputs().next().is_none() && !view.keeps());
        Ok(Rc::clone(self.ignored.entry(edge.node).or_insert(ignored.into())))
    }

    /// A predicate that tests the label on every path, as a predicate on packets for each label.
    pub fn by_label(
        &mut self,
        edge: Edge,
        known: &mut FxHashMap<u32, ByLabel>,
    ) -> Outcome<ByLabel> {
        if let Some(parts) = known.get(&edge.node) {
            return Ok(Rc::clone(parts));
        }
        let field = self.field(edge);
        let view = self.view(edge, field);
        let mut rows = BTreeMap::<u32, BTreeMap<u32, Edge>>::new();
        for entry in view
            .entries()
            .iter()
            .filter(|e| !e.edge.is_zero() && field < self.label)
            .collect::<Vec<_>>()
        {
            for (label, later) in recurse(|| self.by_label(entry.edge, known))?.iter() {
                self.spend(8)?;
                rows.entry(*label).or_default().insert(entry.input, *later);
            }
        }
        let mut parts = BTreeMap::new();
        for (label, passed) in rows {
            // A label that every other value has must be denied to the listed ones that lack it.
            let inputs: Vec<u32> = match passed.contains_key(&ANY) {
                true => view.inputs().collect(),
                false => passed.keys().copied().collect(),
            };
            let part = self.build(field, inputs, |_, input, row| {
                row.extend(passed.get(&input).map(|later| (input, *later)));
                Ok(())
            })?;
            parts.insert(label, part);
        }
        if field == self.label {
            parts.extend(view.inputs().map(|label| (label, Edge::IDENTITY)));
        }
        Ok(Rc::clone(known.entry(edge.node).or_insert(parts.into())))
    }
}
