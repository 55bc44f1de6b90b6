//! Reads GraphML. Nested graphs are flattened.

use roxmltree::{Document, Node, ParsingOptions};
use rustc_hash::FxHashMap;

use super::drawing::{Attributes, Drawing, Edge};
use crate::kernel::{Error, Result};
use crate::limits::with_stack;

pub(super) fn read(drawing: &mut Drawing<'_>) -> Result<()> {
    let source = drawing.source;
    // XML allows nothing before its declaration, but editors leave blank lines there.
    let text = source.text.trim_start();
    let skipped = &source.text[..source.text.len() - text.len()];
    let depth = depth(text);
    drawing.limits.admit_depth(depth).map_err(|e| e.at(&source.name))?;
    // Entities could expand a small file without bound; a DOCTYPE alone is harmless.
    let options = ParsingOptions { allow_dtd: !text.contains("<!ENTITY"), ..Default::default() };
    let document = with_stack(depth, || Document::parse_with_options(text, options));
    let document = document.map_err(|cause| {
        let line = match cause {
            roxmltree::Error::UnexpectedEndOfStream | roxmltree::Error::UnclosedRootNode => {
                source.text.lines().count()
            }
            _ => cause.pos().row as usize + skipped.matches('\n').count(),
        };
        Error::input(format!("{}:{line}: this is not well-formed XML: {cause}", source.name))
    })?;
    let (root, at) = (document.root_element(), |node: Node| skipped.len() + node.range().start);
    let mut graphs = elements(root, "graph");
    let Some(graph) = graphs.next().filter(|_| root.tag_name().name() == "graphml") else {
        return Err(drawing.error(at(root), "expected `<graphml>` with a `<graph>` in it"));
    };
    if let Some(second) = graphs.next() {
        return Err(drawing.error(at(second), "the file has a second graph"));
    }

    let keys = Keys::new(root, drawing);
    let all = |tag| graph.descendants().filter(move |node| node.tag_name().name() == tag);
    let required = |drawing: &Drawing<'_>, node: Node, name: &str| {
        let missing = || format!("this {} has no `{name}`", node.tag_name().name());
        node.attribute(name).map(String::from).ok_or_else(|| drawing.error(at(node), missing()))
    };
    for node in all("node") {
        let attributes = keys.attributes(node, &keys.node, drawing);
        drawing.declare(&required(drawing, node, "id")?, attributes, at(node))?;
    }
    for edge in all("edge") {
        let end = |name| drawing.declared(&required(drawing, edge, name)?, at(edge));
        let default = edge.parent().and_then(|graph| graph.attribute("edgedefault"));
        let directed = edge.attribute("directed").map(|yes| yes == "true" || yes == "1");
        drawing.connect(Edge {
            ends: [end("source")?, end("target")?],
            directed: directed.unwrap_or(default == Some("directed")),
            attributes: keys.attributes(edge, &keys.edge, drawing),
            at: at(edge),
        })?;
    }
    if all("hyperedge").next().is_some() {
        drawing.notes.push("hyperedges are ignored".into());
    }
    Ok(())
}

/// A bound on how deep the elements nest, since the XML parser recurses.
fn depth(text: &str) -> usize {
    let (mut open, mut deepest, mut rest) = (0usize, 0, text);
    while let Some((_, tag)) = rest.split_once('<') {
        let opaque = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>"), ("!", "")];
        if let Some((_, close)) = opaque.iter().find(|(start, _)| tag.starts_with(start)) {
            rest = tag.split_once(close).map_or("", |(_, after)| after);
            continue;
        }
        let mut quote = None;
        let end = tag.bytes().position(|byte| {
            match quote {
                None if b"\"'".contains(&byte) => quote = Some(byte),
                Some(opening) if byte == opening => quote = None,
                _ => {}
            }
            quote.is_none() && byte == b'>'
        });
        let inside;
        (inside, rest) = tag.split_at(end.unwrap_or(tag.len()));
        open = match inside.starts_with('/') {
            true => open.saturating_sub(1),
            false => open + usize::from(!inside.ends_with('/')),
        };
        deepest = deepest.max(open);
    }
    deepest
}

fn elements<'a>(parent: Node<'a, 'a>, tag: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    parent.children().filter(move |child| child.tag_name().name() == tag)
}

/// What the `<key>` elements declare.
#[derive(Default)]
struct Keys<'a> {
    /// By id.
    names: FxHashMap<&'a str, &'a str>,
    node: Attributes,
    edge: Attributes,
}

impl<'a> Keys<'a> {
    fn new(root: Node<'a, 'a>, drawing: &Drawing<'_>) -> Self {
        let mut keys = Self::default();
        for key in elements(root, "key") {
            let id = key.attribute("id").unwrap_or_default();
            let name = key.attribute("attr.name").unwrap_or(id);
            keys.names.insert(id, name);
            let Some(default) = elements(key, "default").find_map(|d| d.text()) else { continue };
            for (kind, defaults) in [("node", &mut keys.node), ("edge", &mut keys.edge)] {
                if [kind, "all"].contains(&key.attribute("for").unwrap_or("all")) {
                    drawing.set(defaults, name, default);
                }
            }
        }
        keys
    }

    fn attributes(&self, owner: Node, defaults: &Attributes, drawing: &Drawing<'_>) -> Attributes {
        let mut attributes = defaults.clone();
        for data in elements(owner, "data") {
            let key = data.attribute("key").unwrap_or_default();
            let text: String =
                data.children().filter(Node::is_text).filter_map(|t| t.text()).collect();
            drawing.set(&mut attributes, self.names.get(key).unwrap_or(&key), &text);
            // yEd keeps the label inside its own drawing data.
            let mut shapes = data.children().flat_map(|shape| elements(shape, "NodeLabel"));
            if let Some(label) = shapes.find_map(|label| label.text()) {
                drawing.set(&mut attributes, "label", label);
            }
        }
        attributes
    }
}
