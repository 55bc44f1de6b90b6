//! The links between switches, and what their attributes say of them.

use std::sync::Arc;

use dashu_ratio::RBig;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::attributes::{Attributes, Key, known};
use super::delays::Delay;
use super::drawing::{Drawing, Edge};
use super::{Link, Node, Topology};
use crate::kernel::{Error, Prob, Result};
use crate::net::quantity::{Dimension, Measure};
use crate::syntax::parse_number;

#[derive(Default)]
pub(super) struct Wiring {
    pub links: Vec<Link>,
    weights: Vec<RBig>,
    /// What the first weight measures, and its text.
    first_weight: Option<(Dimension, String)>,
    /// By name, the first value of each attribute that could be a weight, until another differs.
    costs: IndexMap<&'static str, Option<String>, FxBuildHasher>,
    with_unit: bool,
    without_unit: bool,
    /// The items of each note.
    remarks: IndexMap<&'static str, Vec<String>, FxBuildHasher>,
}

impl Wiring {
    pub fn new(links: usize) -> Self {
        Self { links: Vec::with_capacity(links), ..Self::default() }
    }

    fn remark(&mut self, what: &'static str, item: String) {
        self.remarks.entry(what).or_default().push(item);
    }

    pub fn add(
        &mut self,
        drawing: &Drawing<'_>,
        edge: &Edge,
        from: &Node,
        to: &Node,
    ) -> Result<()> {
        let (attributes, located) = (&edge.attributes, |e: Error| drawing.locate(edge.at, &e));
        let mut link = Link { from: from.switch, to: to.switch, ..Link::default() };
        if !attributes.is_empty() {
            let loss = attributes.get(Key::Loss).map(|text| {
                let loss =
                    parse_number(&text.replace(',', "."), drawing.limits).and_then(Prob::new);
                loss.map(Arc::new).map_err(|e| located(e.at("the loss of this link")))
            });
            (link.loss, link.port) = (loss.transpose()?, attributes.port(Key::SourcePort));
            link.capacity = self.capacity(attributes, &drawing.graph).map(Arc::new);
            link.delay = Delay::of(attributes, &drawing.graph).map(Arc::new);
            let arrow = if edge.directed { "->" } else { "--" };
            self.inspect(edge, &link, &format!("{} {arrow} {}", from.name, to.name));
        }
        let weight =
            drawing.weight.map(|name| self.weight(name, drawing, attributes, &link, [from, to]));
        let port = attributes.port(Key::TargetPort);
        let back =
            (!edge.directed).then(|| Link { from: link.to, to: link.from, port, ..link.clone() });
        self.links.push(link);
        self.links.extend(back);
        if let Some(weight) = weight {
            self.weights.resize(self.links.len(), weight.map_err(located)?);
        }
        drawing.admit(self.links.len(), "links")
    }

    fn capacity(&mut self, attributes: &Attributes, graph: &Attributes) -> Option<RBig> {
        let unit = attributes.get(Key::CapacityUnit).or(graph.get(Key::CapacityUnit));
        let (text, unit) = (attributes.get(Key::Capacity).map(|text| (text, unit)))
            .or_else(|| Some((attributes.get(Key::RawSpeed)?, Some("bps"))))
            .or_else(|| {
                Some((attributes.get(Key::Speed)?, attributes.get(Key::SpeedUnit).or(unit)))
            })?;
        match Measure::parse(text, unit) {
            Ok(Measure { value, dimension: dimension @ (Dimension::Bare | Dimension::Rate) })
                if value > RBig::ZERO =>
            {
                self.with_unit |= dimension == Dimension::Rate;
                self.without_unit |= dimension == Dimension::Bare;
                Some(value)
            }
            _ => {
                let unit = unit.filter(|_| text.ends_with(|c: char| c.is_ascii_digit()));
                let what = "capacities that are not positive rates, or have an ambiguous comma, are ignored";
                self.remark(what, format!("{text:.40}{:.20}", unit.unwrap_or_default()));
                None
            }
        }
    }

    /// The link's positive weight, by the attribute of this name.
    fn weight(
        &mut self,
        name: &str,
        drawing: &Drawing<'_>,
        attributes: &Attributes,
        link: &Link,
        ends: [&Node; 2],
    ) -> Result<RBig> {
        let unit = |key| attributes.get(key).or(drawing.graph.get(key));
        let missing = || Error::input(format!("this link has no `{name:.40}`"));
        let unit = match known(name).map(|(_, key)| key) {
            Some(Key::Delay) if attributes.get(Key::Weight).is_none() => {
                let (delay, origin) = Delay::resolve(link, ends)?.ok_or_else(missing)?;
                origin
                    .note()
                    .into_iter()
                    .for_each(|note| _ = self.remarks.entry(note).or_default());
                let text = format!("{delay}ms");
                return self.admit_weight(
                    name,
                    Measure { value: delay, dimension: Dimension::Time },
                    &text,
                );
            }
            Some(Key::Delay) => unit(Key::DelayUnit),
            Some(Key::Distance) => unit(Key::DistanceUnit),
            _ => None,
        };
        let text = attributes.get(Key::Weight).ok_or_else(missing)?;
        self.admit_weight(name, Measure::parse(text, unit)?, text)
    }

    fn admit_weight(&mut self, name: &str, weight: Measure, text: &str) -> Result<RBig> {
        let (dimension, first) =
            self.first_weight.get_or_insert_with(|| (weight.dimension, text.into()));
        if weight.value <= RBig::ZERO {
            Err(Error::input(format!(
                "`{name:.40}` is {text:.40} here, and a weight must be positive"
            )))
        } else if *dimension != weight.dimension {
            Err(Error::input(format!(
                "the weights `{first:.40}` and `{text:.40}` cannot be added; give all of them units \
                 of one kind, or none"
            )))
        } else {
            Ok(weight.value)
        }
    }

    /// Looks for what the edge says that could be expected to change the figures, and does not.
    fn inspect(&mut self, edge: &Edge, link: &Link, name: &str) {
        let attributes = &edge.attributes;
        if link.is_dead() {
            self.remark("these links lose everything, since a loss of 1 is 100%", name.into());
        }
        if attributes.is_out_of_service() {
            self.remark(
                "links that are planned or down count like any other, unless `--fail` names them",
                name.into(),
            );
        }
        let mut texts = [Key::Remark, Key::Label].into_iter().flat_map(|key| attributes.all(key));
        if let Some((_, text)) =
            texts.find(|(_, text)| link.capacity.is_none() && tells_speed(text))
        {
            self.remark(
                "a speed in a link's label or remark is not read as its capacity",
                text.into(),
            );
        }
        for key in [Key::Capacity, Key::Loss, Key::Delay] {
            let mut values = attributes.all(key);
            if let Some((last, other)) =
                values.next().and_then(|a| Some((a.0, values.find(|b| b.1 != a.1)?.0)))
            {
                self.remark(
                    "of two attributes with one meaning, the later stands",
                    format!("{last}, not {other}, on {name}"),
                );
            }
        }
        let usual = if edge.directed { "forward" } else { "none" };
        if attributes.get(Key::Dir).is_some() && !attributes.is(Key::Dir, usual) {
            self.remarks
                .entry("`dir` is ignored: `a -> b` is one link, and `a -- b` one each way")
                .or_default();
        }
        for (name, value) in attributes.all(Key::Cost) {
            self.costs
                .entry(name)
                .or_insert_with(|| Some(value.into()))
                .take_if(|first| first != value);
        }
    }

    /// Gives the topology its units and weights, and the drawing its notes.
    pub fn finish(self, drawing: &mut Drawing<'_>, topology: &mut Topology) -> Result<()> {
        for (what, mut items) in self.remarks {
            items.dedup();
            match items.is_empty() {
                true => drawing.notes.push(what.into()),
                false => drawing.note(what, &items),
            }
        }
        if self.with_unit && self.without_unit {
            drawing.notes.push("capacities without a unit are taken as bits a second".into());
        }
        topology.in_bps = self.with_unit;
        if drawing.weight.is_some() {
            return topology.weigh(&self.weights).map_err(|e| e.at(&drawing.source.name));
        }
        let varied = self.costs.iter().filter(|(_, same)| same.is_none()).map(|(name, _)| name);
        drawing.note(
            "these are no measure of distance unless `--weight` names one",
            &varied.collect::<Vec<_>>(),
        );
        Ok(())
    }
}

/// Whether free text holds something like `10 Gbps` or `OC-192`.
fn tells_speed(text: &str) -> bool {
    const SIGNS: [&str; 10] =
        ["bps", "b/s", "bit", "gig", "gbe", "oc-", "stm", "ds-3", "ds3", "0ge"];
    let text = text.to_lowercase();
    let carrier =
        |word: &str| word.strip_prefix("oc").is_some_and(|n| n.starts_with(char::is_numeric));
    SIGNS.iter().any(|sign| text.contains(sign)) || text.split_whitespace().any(carrier)
}
