//! Reads the demands of SNDlib, REPETITA, TOTEM and TopoHub.

use super::reader::Reader;
use crate::kernel::{Error, Result};
use crate::net::json::{self, Json};
use crate::net::quantity::{DecimalMark, Quantity, Unit};
use crate::net::sndlib::{self, Demand, Instance};
use crate::net::xml::{self, Xml, below, children, text_below, totem_unit};

impl Reader<'_, '_> {
    /// Returns false, and reads nothing, if the file is in none of these formats.
    pub fn instance(&mut self) -> Result<bool> {
        let (source, limits) = (self.source, self.limits);
        if xml::recognises(&source.text) {
            let document = Xml::parse(source, limits)?;
            match document.root().tag_name().name() {
                "TrafficMatrixFile" => self.totem(&document)?,
                _ if sndlib::recognises_xml(&document) => {
                    self.sndlib(Instance::from_xml(&document, source, limits)?)?;
                }
                tag => {
                    let cause = format!("`<{tag:.40}>` holds no demands of SNDlib or TOTEM");
                    return Err(Error::input(cause).at(&source.name));
                }
            }
        } else if sndlib::recognises(&source.text) {
            self.sndlib(Instance::from_native(source, limits)?)?;
        } else if json::recognises(&source.text) {
            self.topohub(Json::parse(source, limits)?)?;
        } else if let Some(count) = repetita_count(&source.text) {
            self.repetita(count)?;
        } else {
            return Ok(false);
        }
        self.found.mark = Some(DecimalMark::Point);
        Ok(true)
    }

    fn set_unit(&mut self, name: &str) -> Result<()> {
        let name = name.replace("BITPERSEC", "bps").replace("BITSPERSEC", "bps");
        let unknown =
            || Error::input(format!("the unit `{name:.40}` is unknown")).at(&self.source.name);
        self.found.unit = Some(Unit::parse(&name).ok_or_else(unknown)?);
        Ok(())
    }

    fn sndlib(&mut self, instance: Instance) -> Result<()> {
        instance.unit.iter().try_for_each(|unit| self.set_unit(unit))?;
        instance.time.into_iter().for_each(|time| self.turn_to(time));
        let mut scaled = false;
        for Demand { at, ends, mut value, routing_unit } in instance.demands {
            let number = |text: &str| {
                Quantity::parse(text, DecimalMark::Point).map_err(|e| self.error(at, e.to_string()))
            };
            let factor = routing_unit.map(|text| number(&text)).transpose()?;
            if let Some(factor) = factor.filter(|factor| !factor.number.is_one()) {
                (value, scaled) = ((number(&value)?.number * factor.number).to_string(), true);
            }
            self.add(at, [self.node(at, &ends[0])?, self.node(at, &ends[1])?], value.into())?;
        }
        if scaled {
            self.note("each demand is its value times its routing unit");
        }
        if instance.restricts_paths {
            self.note("admissible paths and limits on their length are ignored; the scheme routes");
        }
        Ok(())
    }

    fn totem(&mut self, document: &Xml<'_>) -> Result<()> {
        let root = document.root();
        let sources = ["IntraTM", "intraTM"].map(|tag| below(root, &[tag, "src"])).concat();
        if sources.is_empty() {
            return Err(self.error(document.at(root), "expected an `<IntraTM>` with demands in it"));
        }
        let unit = totem_unit(root, "bandwidth");
        self.set_unit(unit.unwrap_or("kbps"))?;
        if unit.is_none() {
            self.note("the matrix names no unit, and is taken to be in kbps");
        }
        text_below(root, &["info", "date"]).into_iter().for_each(|date| self.turn_to(date));
        for source in sources {
            for target in children(source, "dst") {
                let [from, to] = [source, target].map(|element| {
                    let at = document.at(element);
                    self.node_by_id(
                        at,
                        element
                            .attribute("id")
                            .ok_or_else(|| self.error(at, "this has no `id`"))?,
                    )
                });
                self.add(document.at(target), [from?, to?], xml::text(target).into())?;
            }
        }
        Ok(())
    }

    /// `{"graph": {"demands": {FROM: {TO: AMOUNT}}}}`.
    fn topohub(&mut self, whole: Json<'_>) -> Result<()> {
        let source = self.source;
        let rows = (|| whole.object()?.get("graph")?.object()?.get("demands")?.object())();
        let expected =
            "expected TopoHub's `graph.demands`, an object from source to destination to amount";
        for (from, row) in rows.ok_or_else(|| self.error(whole.at(source), expected))? {
            for (to, amount) in row.object().ok_or_else(|| self.error(row.at(source), expected))? {
                let at = amount.at(source);
                self.add(
                    at,
                    [self.node_by_id(at, &from)?, self.node_by_id(at, &to)?],
                    amount.text().into(),
                )?;
            }
        }
        Ok(())
    }

    /// `DEMANDS n`, the names of the columns, and n lines.
    fn repetita(&mut self, count: usize) -> Result<()> {
        let text = &self.source.text;
        self.set_unit("kbps")?;
        self.note("REPETITA's demands are taken as kbps");
        for line in text.lines().filter(|line| !line.trim().is_empty()).skip(2) {
            let at = line.as_ptr().addr() - text.as_ptr().addr();
            let [_, from, to, amount] = line.split_whitespace().collect::<Vec<_>>()[..] else {
                return Err(self.error(at, "expected the cells `label src dest bw`"));
            };
            self.add(at, [self.node_by_id(at, from)?, self.node_by_id(at, to)?], amount.into())?;
        }
        match self.found.entries.len() {
            found if found == count => Ok(()),
            found => {
                Err(self.error(0, format!("the file announces {count} demands, and has {found}")))
            }
        }
    }
}

/// How many demands the text announces, if it starts as REPETITA's do.
fn repetita_count(text: &str) -> Option<usize> {
    match text.split_whitespace().take(6).collect::<Vec<_>>()[..] {
        ["DEMANDS", count, "label", "src", "dest", "bw"] => count.parse().ok(),
        _ => None,
    }
}
