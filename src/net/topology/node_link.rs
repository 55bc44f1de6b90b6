//! Reads node-link JSON, as networkx, TopoHub and D3 write it.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::attributes::{Attributes, truth};
use super::drawing::{Drawing, Edge};
use crate::kernel::Result;
use crate::net::json::Json;

type Object<'a> = BTreeMap<String, Json<'a>>;

pub(super) fn read(drawing: &mut Drawing<'_>) -> Result<()> {
    let source = drawing.source;
    let whole = Json::parse(source, drawing.limits)?;
    let top = whole.object().unwrap_or_default();
    let (Some(nodes), Some(edges), false) = (
        top.get("nodes"),
        top.get("links").or(top.get("edges")),
        top.contains_key("links") && top.contains_key("edges"),
    ) else {
        let other = [("adjacency", "networkx's adjacency JSON"), ("elements", "Cytoscape's JSON")];
        let found = other.iter().find(|(key, _)| top.contains_key(*key));
        let found = found.map(|(_, name)| format!("; this is {name}")).unwrap_or_default();
        let cause =
            format!("expected node-link JSON, with `nodes` and either `links` or `edges`{found}");
        return Err(drawing.error(whole.at(source), cause));
    };
    let flag = |drawing: &Drawing<'_>, name: &str| {
        let unclear =
            |value: Json| drawing.error(value.at(source), format!("`{name}` is true or false"));
        top.get(name).map(|value| truth(&value.text()).ok_or_else(|| unclear(*value))).transpose()
    };
    let (directed, multigraph) =
        (flag(drawing, "directed")?.unwrap_or(false), flag(drawing, "multigraph")?);
    describe_graph(&top, drawing);

    let mut all_strings = true;
    for (index, (at, node)) in objects(*nodes, "node", drawing)?.into_iter().enumerate() {
        // Without an id, a node goes by its name or else by its place in the list.
        let id = node.get("id").or(node.get("name"));
        all_strings &= id.is_some_and(|id| id.is_string());
        let attributes = attributes(&node, &["id"], drawing);
        drawing.declare(id.map_or(index.to_string(), |id| id.text()), attributes, at)?;
    }
    let (mut pairs, mut repeats) = (FxHashSet::default(), false);
    for (at, edge) in objects(*edges, "link", drawing)? {
        let end = |name: &str| {
            let end = edge
                .get(name)
                .ok_or_else(|| drawing.error(at, format!("this link has no `{name}`")))?;
            // Where all ids are strings, a number is a place in the list of nodes.
            let place = end
                .text()
                .parse()
                .ok()
                .filter(|place: &u32| (*place as usize) < drawing.nodes.len());
            place
                .filter(|_| all_strings && !end.is_string())
                .map_or_else(|| drawing.declared(&end.text(), at), Ok)
        };
        let ends @ [a, b] = [end("source")?, end("target")?];
        repeats |= !pairs.insert(if directed || a < b { ends } else { [b, a] });
        let attributes = attributes(&edge, &["source", "target"], drawing);
        drawing.connect(Edge { ends, directed, attributes, at })?;
    }
    if repeats && multigraph == Some(false) {
        drawing
            .notes
            .push("links that repeat a pair stay separate, though `multigraph` is false".into());
    }
    Ok(())
}

fn describe_graph(top: &Object<'_>, drawing: &mut Drawing<'_>) {
    let graph = top.get("graph").and_then(|graph| graph.object()).unwrap_or_default();
    drawing.graph = attributes(&graph, &["demands", "stats"], drawing);
    if graph.get("demands").and_then(|all| all.object()).is_some_and(|all| !all.is_empty()) {
        drawing.notes.push(super::instances::HAS_DEMANDS.into());
    }
}

/// The objects of a list, with their places in the text.
fn objects<'a>(
    list: Json<'a>,
    what: &str,
    drawing: &Drawing<'_>,
) -> Result<Vec<(usize, Object<'a>)>> {
    let at = |value: Json| value.at(drawing.source);
    let items = list
        .array()
        .ok_or_else(|| drawing.error(at(list), format!("expected a list of {what}s")))?;
    drawing.admit(items.len(), &format!("{what}s"))?;
    let object = |item: Json<'a>| {
        let malformed = || drawing.error(at(item), format!("a {what} is an object"));
        Ok((at(item), item.object().ok_or_else(malformed)?))
    };
    items.into_iter().map(object).collect()
}

fn attributes(object: &Object<'_>, except: &[&str], drawing: &mut Drawing<'_>) -> Attributes {
    let mut attributes = Attributes::default();
    for (name, value) in object.iter().filter(|(name, _)| !except.contains(&name.as_str())) {
        drawing.set(&mut attributes, name, &value.text());
        for (name, value) in value.object().into_iter().flatten() {
            drawing.overlook(&name, &value.text());
        }
    }
    attributes
}
