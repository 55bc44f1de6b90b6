//! The `serde` forms of terms and steps. A table lists each subterm once, with the places of
//! earlier rows as its operands, so no term is cyclic. Reading checks the sorts.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use crate::kernel::{Error, Result, Rule, Shape, Term};

type Row = Shape<usize>;

#[derive(Default)]
struct Writer {
    rows: Vec<Row>,
    places: BTreeMap<Row, usize>,
    known: BTreeMap<usize, usize>,
}

impl Writer {
    /// The place of `term`, which must outlive the writer.
    fn place(&mut self, term: &Term) -> Result<usize> {
        term.fold(&mut self.known, |_, row| {
            Ok(*self.places.entry(row).or_insert_with_key(|row| {
                self.rows.push(row.clone());
                self.rows.len() - 1
            }))
        })
    }
}

fn read(rows: &[Row]) -> Result<Vec<Term>> {
    let mut terms = Vec::new();
    for row in rows {
        let term = Term::new(row.try_map(|place| lookup(&terms, *place))?)?;
        term.require_shallow()?;
        terms.push(term);
    }
    Ok(terms)
}

fn lookup(terms: &[Term], place: usize) -> Result<Term> {
    let error = || Error::input(format!("term {place} is used before it is listed"));
    terms.get(place).cloned().ok_or_else(error)
}

/// A term by itself is a table whose last row it is.
impl Serialize for Term {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut writer = Writer::default();
        writer.place(self).map_err(ser::Error::custom)?;
        writer.rows.serialize(out)
    }
}

impl<'de> Deserialize<'de> for Term {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let mut terms = read(&Vec::deserialize(from)?).map_err(de::Error::custom)?;
        terms.pop().ok_or_else(|| de::Error::custom("a term needs at least one row"))
    }
}

/// The steps of a proof share one table.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Steps {
    terms: Vec<Row>,
    rules: Vec<Rule<usize>>,
}

pub(super) fn serialize<S: Serializer>(steps: &[Rule], out: S) -> Result<S::Ok, S::Error> {
    let mut writer = Writer::default();
    let rules = steps.iter().map(|rule| rule.try_map(|term| writer.place(term)));
    let rules = rules.collect::<Result<_>>().map_err(ser::Error::custom)?;
    Steps { terms: writer.rows, rules }.serialize(out)
}

pub(super) fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Rule>, D::Error> {
    let Steps { terms, rules } = Steps::deserialize(from)?;
    let terms = read(&terms).map_err(de::Error::custom)?;
    let rules = rules.iter().map(|rule| rule.try_map(|place| lookup(&terms, *place)));
    rules.collect::<Result<_>>().map_err(de::Error::custom)
}
