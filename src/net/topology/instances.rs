//! Reads the networks of three collections of instances: SNDlib, REPETITA and TOTEM.

use rustc_hash::FxHashMap;

use super::attributes::Attributes;
use super::drawing::{Drawing, Edge};
use crate::kernel::{Error, Result};
use crate::net::quantity::Quantity;
use crate::net::sndlib::{Instance, Link, Node};
use crate::net::xml::{Xml, below, children, text_below, totem_unit};

/// The note on a topology whose file has demands.
pub(in crate::net) const HAS_DEMANDS: &str =
    "the demands in this file count only if `--demands` names it too";

/// The attributes that have a value.
fn attributes<const N: usize>(
    drawing: &mut Drawing<'_>,
    given: [(&str, Option<&str>); N],
) -> Attributes {
    let mut attributes = Attributes::default();
    for (name, value) in given {
        value.into_iter().for_each(|value| drawing.set(&mut attributes, name, value));
    }
    attributes
}

/// A link of SNDlib goes both ways, and has the capacity that is installed on it.
pub(super) fn sndlib(instance: Instance, drawing: &mut Drawing<'_>) -> Result<()> {
    if instance.links.is_empty() && !instance.demands.is_empty() {
        let cause = "this SNDlib file has demands and no links; give it to `--demands`";
        return Err(Error::input(cause).at(&drawing.source.name));
    }
    let within = |text: &String, most: f64| text.parse().is_ok_and(|x: f64| x.abs() <= most);
    let mut positions = instance.nodes.iter().filter_map(|node| node.position.as_ref());
    let on_earth = !instance.in_pixels && positions.all(|[x, y]| within(x, 180.) && within(y, 90.));
    let [east, north] = if on_earth { ["longitude", "latitude"] } else { ["x", "y"] };
    for Node { at, id, position } in instance.nodes {
        let [x, y] = [0, 1].map(|axis| position.as_ref().map(|position| &*position[axis]));
        let attributes = attributes(drawing, [(east, x), (north, y)]);
        drawing.declare(id, attributes, at)?;
    }
    let mut on_offer = false;
    for Link { at, ends, capacity, routing_cost, has_modules } in instance.links {
        let capacity =
            capacity.filter(|text| !Quantity::alone(text).is_ok_and(|q| q.number.is_zero()));
        let attributes = attributes(
            drawing,
            [("capacity", capacity.as_deref()), ("routing_cost", routing_cost.as_deref())],
        );
        let ends = [drawing.declared(&ends[0], at)?, drawing.declared(&ends[1], at)?];
        drawing.connect(Edge { ends, directed: false, attributes, at })?;
        on_offer |= has_modules;
    }
    let modules = "a link's capacity is what is installed, without the modules on offer";
    drawing.notes.extend(on_offer.then(|| modules.into()));
    drawing.notes.extend((!instance.demands.is_empty()).then(|| HAS_DEMANDS.into()));
    Ok(())
}

/// Whether the text starts with `NODES n`, and then the names of the columns.
pub(super) fn is_repetita(text: &str) -> bool {
    let words: Vec<_> = text.split_whitespace().take(3).collect();
    matches!(words[..], ["NODES", count, "label"] if count.parse::<u64>().is_ok())
}

/// REPETITA has two tables, each under its length and the names of its columns. Its links go one
/// way, between nodes that are numbered from 0.
pub(super) fn repetita(drawing: &mut Drawing<'_>) -> Result<()> {
    let text = &drawing.source.text;
    let at = |word: &str| word.as_ptr().addr() - text.as_ptr().addr();
    let mut lines = text
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>())
        .filter(|l| !l.is_empty());
    for (name, value) in [("capacity_unit", "kbps"), ("delay_unit", "us")] {
        drawing.set_for_graph(name, value);
    }
    drawing
        .notes
        .push("REPETITA's bandwidths are taken as kbps, and its delays as microseconds".into());
    for section in ["NODES", "EDGES"] {
        let ended = || format!("the file ends before the last of its `{section}`");
        let mut next =
            |drawing: &Drawing<'_>| lines.next().ok_or_else(|| drawing.error(text.len(), ended()));
        let title = next(drawing)?;
        let count =
            title.get(1).and_then(|count| count.parse().ok()).filter(|_| title[0] == section);
        let count: usize = count.ok_or_else(|| {
            drawing.error(at(title[0]), format!("expected `{section}` and their number"))
        })?;
        drawing.admit(count, &section.to_lowercase())?;
        let columns = next(drawing)?;
        for index in 0..count {
            let (cells, mut attributes) = (next(drawing)?, Attributes::default());
            let at = at(cells[0]);
            if cells.len() != columns.len() {
                return Err(
                    drawing.error(at, format!("expected the cells `{:.80}`", columns.join(" ")))
                );
            }
            columns
                .iter()
                .zip(&cells)
                .for_each(|(name, cell)| drawing.set(&mut attributes, name, cell));
            if section == "NODES" {
                // `y` grows northwards.
                drawing.set(&mut attributes, "pos", &cells[1..].join(","));
                drawing.declare(index.to_string(), attributes, at)?;
                continue;
            }
            let end = |name: &str| {
                let column = columns.iter().position(|column| *column == name);
                let column = column
                    .ok_or_else(|| drawing.error(at, format!("this link has no `{name}`")))?;
                drawing.declared(cells[column], at)
            };
            let ends = [end("src")?, end("dest")?];
            drawing.connect(Edge { ends, directed: true, attributes, at })?;
        }
    }
    lines.next().map_or(Ok(()), |line| {
        Err(drawing.error(at(line[0]), "there are more links than `EDGES` says"))
    })
}

/// A TOTEM domain. Its links go one way, and their `metric` stands in a section of its own.
pub(super) fn totem(document: &Xml<'_>, drawing: &mut Drawing<'_>) -> Result<()> {
    let root = document.root();
    for (name, kind, default) in
        [("capacity_unit", "bandwidth", "kbps"), ("delay_unit", "delay", "ms")]
    {
        let unit = totem_unit(root, kind);
        drawing.set_for_graph(name, unit.unwrap_or(default));
        drawing
            .notes
            .extend(unit.is_none().then(|| format!("a {kind} is taken to be in {default}")));
    }
    for node in below(root, &["topology", "nodes", "node"]) {
        let (at, place) = (document.at(node), children(node, "location").next());
        let id = node.attribute("id").ok_or_else(|| drawing.error(at, "this node has no `id`"))?;
        let [x, y] =
            ["longitude", "latitude"].map(|axis| (axis, place.and_then(|p| p.attribute(axis))));
        let attributes =
            attributes(drawing, [x, y, ("status", text_below(node, &["status"]).as_deref())]);
        drawing.declare(id.into(), attributes, at)?;
    }
    let routed = below(root, &["igp", "links", "link"]);
    let routed: FxHashMap<_, _> =
        routed.into_iter().filter_map(|l| Some((l.attribute("id")?, l))).collect();
    let mut outward = Vec::new();
    for link in below(root, &["topology", "links", "link"]) {
        let (at, id) = (document.at(link), link.attribute("id").unwrap_or_default());
        let [from, to] = ["from", "to"].map(|tag| children(link, tag).next());
        let is_foreign = |end: &roxmltree::Node| {
            end.attribute("as").is_some_and(|n| Some(n) != root.attribute("ASID"))
        };
        if [from, to].iter().flatten().any(is_foreign) {
            outward.push(id);
            continue;
        }
        let end = |end: Option<roxmltree::Node>| {
            let missing =
                || drawing.error(at, "this link needs a `from` and a `to`, each with a `node`");
            drawing.declared(end.and_then(|end| end.attribute("node")).ok_or_else(missing)?, at)
        };
        let ends = [end(from)?, end(to)?];
        let igp = |tag| routed.get(id).and_then(|link| text_below(*link, &["static", tag]));
        let [bw, delay, status] = ["bw", "delay", "status"].map(|tag| text_below(link, &[tag]));
        let (bw, metric) = (bw.or_else(|| igp("mbw")), igp("metric"));
        let given = [("bw", &bw), ("delay", &delay), ("status", &status), ("metric", &metric)];
        let attributes = attributes(drawing, given.map(|(name, value)| (name, value.as_deref())));
        drawing.connect(Edge { ends, directed: true, attributes, at })?;
    }
    drawing.note("links to other domains are ignored", &outward);
    Ok(())
}
