//! XML documents, read within the limits, and the places of their elements.

use roxmltree::{Document, Node, ParsingOptions};

use crate::kernel::{Error, Result};
use crate::limits::with_stack;
use crate::{Limits, Source};

pub(super) fn recognises(text: &str) -> bool {
    text.trim_start().starts_with('<')
}

pub(super) struct Xml<'a> {
    document: Document<'a>,
    /// The bytes of white space before the document.
    skipped: usize,
}

impl<'a> Xml<'a> {
    pub fn parse(source: &'a Source, limits: &Limits) -> Result<Self> {
        // XML allows nothing before its declaration, but editors leave blank lines there.
        let text = source.text.trim_start();
        let skipped = &source.text[..source.text.len() - text.len()];
        let depth = depth(text);
        limits.admit_depth(depth).map_err(|e| e.at(&source.name))?;
        let options = ParsingOptions {
            // Entities could expand a small file without bound; a DOCTYPE alone is harmless.
            allow_dtd: !text.contains("<!ENTITY"),
            nodes_limit: u32::try_from(limits.size).unwrap_or(u32::MAX),
            ..Default::default()
        };
        let document = with_stack(depth, || Document::parse_with_options(text, options));
        let document = document.map_err(|cause| {
            let line = match cause {
                roxmltree::Error::NodesLimitReached => {
                    return Error::limit("size", limits.size, "XML nodes").at(&source.name);
                }
                roxmltree::Error::UnexpectedEndOfStream | roxmltree::Error::UnclosedRootNode => {
                    source.text.lines().count()
                }
                _ => cause.pos().row as usize + skipped.matches('\n').count(),
            };
            Error::input(format!("{}:{line}: this is not well-formed XML: {cause}", source.name))
        })?;
        Ok(Self { document, skipped: skipped.len() })
    }

    pub fn root(&self) -> Node<'_, 'a> {
        self.document.root_element()
    }

    /// Where an element starts in the source.
    pub fn at(&self, element: Node) -> usize {
        self.skipped + element.range().start
    }
}

/// The children with this tag. Those of another namespace than `parent` are foreign, and left out.
pub(super) fn children<'a, 'i>(
    parent: Node<'a, 'i>,
    tag: &'static str,
) -> impl Iterator<Item = Node<'a, 'i>> {
    let space = parent.tag_name().namespace();
    let wanted = move |child: &Node| {
        child.tag_name().name() == tag
            && child.tag_name().namespace().is_none_or(|own| Some(own) == space)
    };
    parent.children().filter(wanted)
}

/// The elements at the end of a path of tags.
pub(super) fn below<'a, 'i>(parent: Node<'a, 'i>, path: &[&'static str]) -> Vec<Node<'a, 'i>> {
    path.iter().fold(vec![parent], |level, tag| {
        level.into_iter().flat_map(|element| children(element, tag)).collect()
    })
}

/// The element's own text, trimmed, with comments left out.
pub(super) fn text(element: Node) -> String {
    let parts = element.children().filter(Node::is_text).filter_map(|part| part.text());
    parts.collect::<String>().trim().into()
}

/// The text of the first element at the end of a path, if it has any.
pub(super) fn text_below(parent: Node, path: &[&'static str]) -> Option<String> {
    below(parent, path).first().map(|element| text(*element)).filter(|text| !text.is_empty())
}

/// The unit that the `<info>` of a TOTEM file gives to `bandwidth` or to `delay`.
pub(super) fn totem_unit<'a>(root: Node<'a, '_>, of: &str) -> Option<&'a str> {
    let units = below(root, &["info", "units", "unit"]);
    units.into_iter().find(|unit| unit.attribute("type") == Some(of))?.attribute("value")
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
