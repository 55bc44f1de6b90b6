//! Reads GML: nested lists of `key value`.

use html_escape::decode_html_entities;
use logos::{Lexer, Logos};

use super::attributes::{Attributes, truth};
use super::drawing::{Drawing, Edge};
use crate::kernel::Result;

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"\s+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
enum Token {
    #[regex(r##"[^\s\[\]"#][^\s\[\]"]*"##)]
    Word,
    #[regex(r#""[^"]*""#)]
    Quoted,
    #[token("[")]
    Open,
    #[token("]")]
    Close,
}

/// Whether `graph [` comes first, or after pairs such as `Creator "…"`.
pub(super) fn recognises(text: &str) -> bool {
    let mut lexer = Token::lexer(text);
    while lexer.next() == Some(Ok(Token::Word)) {
        let key = lexer.slice();
        let value = lexer.next();
        if ["graph", "digraph", "strict"].iter().any(|word| key.eq_ignore_ascii_case(word)) {
            return value == Some(Ok(Token::Open));
        }
        if !key.chars().all(char::is_alphanumeric) {
            break;
        }
    }
    false
}

/// A `node` or an `edge`.
#[derive(Default)]
struct Item {
    at: usize,
    id: Option<String>,
    ends: [Option<String>; 2],
    attributes: Attributes,
}

/// The next entry of a list.
enum Entry<'a> {
    Value(&'a str, &'a str),
    List(&'a str),
    Close,
    End,
}

fn entry<'a>(lexer: &mut Lexer<'a, Token>, drawing: &Drawing<'_>) -> Result<Entry<'a>> {
    let key = match lexer.next() {
        None => return Ok(Entry::End),
        Some(Ok(Token::Close)) => return Ok(Entry::Close),
        Some(Ok(Token::Word)) => lexer.slice(),
        _ => return Err(drawing.error(lexer.span().start, "expected a key or `]`")),
    };
    let at = lexer.span().start;
    match lexer.next() {
        Some(Ok(Token::Open)) => Ok(Entry::List(key)),
        Some(Ok(Token::Word | Token::Quoted)) => {
            Ok(Entry::Value(key, lexer.slice().trim_matches('"')))
        }
        Some(Err(())) => Err(drawing.error(lexer.span().start, "this string is never closed")),
        _ => Err(drawing.error(at, format!("`{key:.40}` has no value"))),
    }
}

pub(super) fn read(drawing: &mut Drawing<'_>) -> Result<()> {
    let mut lexer = Token::lexer(&drawing.source.text);
    let (mut path, mut item, mut edges) = (Vec::<String>::new(), Item::default(), Vec::new());
    let (mut directed, mut graphs) = (false, 0);
    loop {
        let entry = entry(&mut lexer, drawing)?;
        let at = lexer.span().start;
        let inside: Vec<&str> = path.iter().take(4).map(String::as_str).collect();
        match (entry, &inside[..]) {
            (Entry::End, []) => break,
            (Entry::End, _) => return Err(drawing.error(at, "the file ends before its last `]`")),
            (Entry::Close, []) => return Err(drawing.error(at, "this `]` closes nothing")),
            (Entry::Close, inside) => {
                if inside == ["graph", "node"] {
                    let Item { at, id, attributes, .. } = std::mem::take(&mut item);
                    let id = id.ok_or_else(|| drawing.error(at, "this node has no `id`"))?;
                    drawing.declare(id, attributes, at)?;
                } else if inside == ["graph", "edge"] {
                    edges.push(std::mem::take(&mut item));
                    drawing.admit(edges.len(), "links")?;
                }
                path.pop();
            }
            (Entry::List(key), inside) => {
                graphs += usize::from(inside.is_empty() && key.eq_ignore_ascii_case("graph"));
                if graphs > 1 {
                    return Err(drawing.error(at, "the file has a second graph"));
                } else if inside == ["graph"] {
                    item = Item { at, ..Item::default() };
                } else if let ["graph", "node" | "edge"] = inside {
                    drawing.overlook(key, "");
                }
                if !matches!(inside, ["graph"])
                    && ["node", "edge"].contains(&&*key.to_ascii_lowercase())
                {
                    return Err(
                        drawing.error(at, format!("a `{key}` belongs directly in the `graph`"))
                    );
                }
                path.push(key.to_ascii_lowercase());
                drawing.limits.admit_depth(path.len()).map_err(|e| drawing.locate(at, &e))?;
            }
            (Entry::Value(key, value), ["graph"]) if key.eq_ignore_ascii_case("directed") => {
                let unclear =
                    || drawing.error(at, format!("`directed` is 0 or 1, not `{value:.40}`"));
                directed = truth(value).ok_or_else(unclear)?;
            }
            (Entry::Value(key, value), ["graph"]) => drawing.set_for_graph(key, value),
            (Entry::Value(key, value), ["graph", "node" | "edge"]) => {
                let value = decode_html_entities(value);
                match &*key.to_ascii_lowercase() {
                    "id" => item.id = Some(value.into()),
                    "source" => item.ends[0] = Some(value.into()),
                    "target" => item.ends[1] = Some(value.into()),
                    _ => drawing.set(&mut item.attributes, key, &value),
                }
            }
            (Entry::Value(key @ ("x" | "y"), value), ["graph", "node", "graphics"]) => {
                drawing.set(&mut item.attributes, key, value);
            }
            (Entry::Value(key, value), ["graph", "node" | "edge", list, ..])
                if !list.ends_with("graphics") =>
            {
                drawing.overlook(key, value);
            }
            (Entry::Value(..), _) => {}
        }
    }
    for Item { at, ends, attributes, .. } in edges {
        let [Some(source), Some(target)] = ends else {
            return Err(drawing.error(at, "this edge needs a `source` and a `target`"));
        };
        let ends = [drawing.declared(&source, at)?, drawing.declared(&target, at)?];
        drawing.connect(Edge { ends, directed, attributes, at })?;
    }
    Ok(())
}
