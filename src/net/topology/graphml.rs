//! Reads GraphML. Nested graphs are flattened, and elements of other namespaces are not the graph's.

use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::attributes::{Attributes, truth};
use super::drawing::{Drawing, Edge};
use crate::kernel::Result;
use crate::net::xml::{Xml, children, text};

pub(super) fn read(document: &Xml<'_>, drawing: &mut Drawing<'_>) -> Result<()> {
    let (root, at) = (document.root(), |element: Node| document.at(element));
    let mut graphs = children(root, "graph");
    let Some(graph) = graphs.next() else {
        return Err(drawing.error(at(root), "expected `<graphml>` with a `<graph>` in it"));
    };
    if let Some(second) = graphs.next() {
        return Err(drawing.error(at(second), "the file has a second graph"));
    }
    let keys = Keys::new(root, drawing);
    drawing.graph = keys.attributes(root, &keys.graph, drawing);
    drawing.graph = keys.attributes(graph, &drawing.graph.clone(), drawing);

    let elements = structure(graph);
    let all =
        |tag| elements.iter().copied().filter(move |element| element.tag_name().name() == tag);
    let required = |drawing: &Drawing<'_>, element: Node, name: &str| {
        let missing = || format!("this {} has no `{name}`", element.tag_name().name());
        element
            .attribute(name)
            .map(String::from)
            .ok_or_else(|| drawing.error(at(element), missing()))
    };
    for node in all("node") {
        let mut attributes = keys.attributes(node, &keys.node, drawing);
        if children(node, "graph").next().is_some() || node.has_attribute("yfiles.foldertype") {
            drawing.set(&mut attributes, "isGroup", "1");
        }
        drawing.declare(required(drawing, node, "id")?, attributes, at(node))?;
    }
    for edge in all("edge") {
        let end = |name| drawing.declared(&required(drawing, edge, name)?, at(edge));
        let ends = [end("source")?, end("target")?];
        let default = edge.parent().and_then(|graph| graph.attribute("edgedefault"));
        let directed = match (edge.attribute("directed"), default.map(str::trim)) {
            (Some(own), _) => truth(own),
            (None, Some("directed")) => Some(true),
            (None, default) => default.is_none_or(|word| word == "undirected").then_some(false),
        };
        let unclear =
            || drawing.error(at(edge), "neither `directed` nor `edgedefault` is clear here");
        let directed = directed.ok_or_else(unclear)?;
        let attributes = keys.attributes(edge, &keys.edge, drawing);
        drawing.connect(Edge { ends, directed, attributes, at: at(edge) })?;
    }
    for (tag, note) in
        [("hyperedge", "hyperedges are ignored"), ("locator", "a `<locator>` is not followed")]
    {
        drawing.notes.extend(all(tag).next().map(|_| note.into()));
    }
    Ok(())
}

/// The elements that make up a graph and those nested in it, in the order of the file.
fn structure<'a, 'i>(graph: Node<'a, 'i>) -> Vec<Node<'a, 'i>> {
    const TAGS: [&str; 5] = ["graph", "node", "edge", "hyperedge", "locator"];
    let space = graph.tag_name().namespace();
    let belongs = |element: &Node| {
        TAGS.contains(&element.tag_name().name())
            && element.tag_name().namespace().is_none_or(|own| Some(own) == space)
    };
    let (mut found, mut todo) = (Vec::new(), vec![graph]);
    while let Some(element) = todo.pop() {
        found.push(element);
        todo.extend(element.children().rev().filter(belongs));
    }
    found
}

/// What the `<key>` elements declare.
#[derive(Default)]
struct Keys<'a> {
    /// By id.
    names: FxHashMap<&'a str, &'a str>,
    graph: Attributes,
    node: Attributes,
    edge: Attributes,
}

impl<'a> Keys<'a> {
    fn new(root: Node<'a, '_>, drawing: &mut Drawing<'_>) -> Self {
        let mut keys = Self::default();
        for key in children(root, "key") {
            let id = key.attribute("id").unwrap_or_default();
            let name = key.attribute("attr.name").unwrap_or(id);
            keys.names.insert(id, name);
            let Some(default) = children(key, "default").next().map(text) else { continue };
            let kinds =
                [("graph", &mut keys.graph), ("node", &mut keys.node), ("edge", &mut keys.edge)];
            for (kind, defaults) in kinds {
                if [kind, "all"].contains(&key.attribute("for").unwrap_or("all")) {
                    drawing.set(defaults, name, &default);
                }
            }
        }
        keys
    }

    fn attributes(
        &self,
        owner: Node,
        defaults: &Attributes,
        drawing: &mut Drawing<'_>,
    ) -> Attributes {
        let mut attributes = defaults.clone();
        for data in children(owner, "data") {
            let key = data.attribute("key").unwrap_or_default();
            drawing.set(&mut attributes, self.names.get(key).unwrap_or(&key), &text(data));
            // yEd keeps the label inside its own drawing data.
            let is_label =
                |part: &Node| ["NodeLabel", "EdgeLabel"].contains(&part.tag_name().name());
            if let Some(label) =
                data.descendants().filter(is_label).map(text).find(|l| !l.is_empty())
            {
                drawing.set(&mut attributes, "label", &label);
            }
        }
        attributes
    }
}
