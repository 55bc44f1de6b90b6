//! Reads Graphviz DOT, by the grammar at <https://graphviz.org/doc/info/lang.html>.

use std::borrow::Cow;
use std::collections::BTreeSet;

use logos::{Lexer, Logos};
use rustc_hash::{FxHashMap, FxHashSet};

use super::attributes::Attributes;
use super::drawing::{Drawing, Edge};
use crate::kernel::Result;
use crate::limits::recurse;

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"[\s\u{feff}\u{200b}]+")]
#[logos(skip(r"(//|#)[^\n]*", allow_greedy = true))]
#[logos(skip r"/\*([^*]|\*+[^*/])*\*+/")]
enum Token {
    /// A name or a number. Graphviz would split `1Gbps` and `1e-3`, which nobody means.
    #[regex(r"(-[0-9.])?([0-9A-Za-z_.]|[^\x00-\x7f\s\u{feff}\u{200b}])+")]
    #[regex(r"-[0-9]")]
    #[regex(r"-?[0-9.]+[eE][-+][0-9]+")]
    Word,
    #[regex(r#""([^"\\]|\\(.|\n))*""#)]
    Quoted,
    #[token("<", html)]
    Html,
    #[regex(r"->|--|[{}\[\];,=:+]")]
    Sign,
}

/// Takes the rest of a `<…>`, whose brackets nest.
fn html(lexer: &mut Lexer<'_, Token>) -> bool {
    let mut depth = 1isize;
    let end = lexer.remainder().bytes().position(|byte| {
        depth += isize::from(byte == b'<') - isize::from(byte == b'>');
        depth == 0
    });
    end.inspect(|end| lexer.bump(end + 1)).is_some()
}

const KEYWORDS: [&str; 6] = ["node", "edge", "graph", "digraph", "subgraph", "strict"];

/// Whether the text starts with the head of a graph, or as nothing but DOT can.
pub(super) fn recognises(text: &str) -> bool {
    let mut lexer = Token::lexer(text);
    let mut words = std::iter::from_fn(|| lexer.next().map(|_| lexer.slice().to_ascii_lowercase()));
    let first = words.next().unwrap_or_default();
    ["strict", "graph", "digraph"].contains(&&*first) || text.trim_start().starts_with("/*")
}

/// The attributes that `node […]` and `edge […]` have set.
#[derive(Clone, Default)]
struct Defaults {
    node: Attributes,
    edge: Attributes,
}

/// A graph or a subgraph. One that is opened again under the same parent goes on where it stopped.
#[derive(Default)]
struct Scope {
    /// The defaults that were set in it. The others are its parent's, as they are at the time.
    own: Defaults,
    /// Its nodes and those of its subgraphs. The whole graph keeps none.
    members: BTreeSet<u32>,
}

/// The number of the scope that is the whole graph.
const ROOT: usize = 0;

/// One side of an edge.
enum Operand {
    Node(u32),
    Nodes(Vec<u32>),
    /// The members of this scope at the end of the statement.
    Subgraph(usize),
}

struct Parser<'a, 'd> {
    drawing: &'d mut Drawing<'a>,
    lexer: Lexer<'a, Token>,
    /// The token that the lexer stands on.
    token: Option<Result<Token, ()>>,
    directed: bool,
    strict: bool,
    /// The edges that a later statement can mean again, by their ends and their `key`. In a strict
    /// graph, each is also here under no key.
    edges: FxHashMap<([u32; 2], Option<Cow<'a, str>>), usize>,
    /// The pairs that edge statements have joined, with repeats.
    joined: usize,
    scopes: Vec<Scope>,
    /// The named subgraphs, by their parent and their name.
    named: FxHashMap<(usize, Cow<'a, str>), usize>,
    /// How many members of subgraphs have been handed on in all.
    recalled: usize,
    /// What has been noted already.
    noted: FxHashSet<&'static str>,
}

pub(super) fn read(drawing: &mut Drawing<'_>) -> Result<()> {
    drawing.by_label = false;
    let mut lexer = Token::lexer(&drawing.source.text);
    let token = lexer.next();
    let (directed, strict, edges, joined, named, recalled, noted) = Default::default();
    let scopes = vec![Scope::default()];
    let mut parser = Parser {
        drawing,
        lexer,
        token,
        directed,
        strict,
        edges,
        joined,
        scopes,
        named,
        recalled,
        noted,
    };
    parser.strict = parser.eat("strict");
    parser.directed = parser.eat("digraph");
    if !parser.directed && !parser.eat("graph") {
        return parser.expected("`graph {` or `digraph {`");
    }
    if !parser.is("{") {
        parser.id()?;
    }
    parser.block(ROOT, Defaults::default(), 0)?;
    parser.eat(";");
    parser.token.map_or(Ok(()), |_| parser.expected("the end of the file, after its one graph"))
}

impl<'a> Parser<'a, '_> {
    fn is(&self, text: &str) -> bool {
        self.token.is_some()
            && self.lexer.span().len() == text.len()
            && self.lexer.slice().eq_ignore_ascii_case(text)
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.is(text);
        if found {
            self.token = self.lexer.next();
        }
        found
    }

    fn expected<T>(&self, what: &str) -> Result<T> {
        let found = match (self.token, self.lexer.slice()) {
            (None, _) => "the end of the file".into(),
            (Some(Err(())), text) if text.starts_with(['"', '<']) || text.starts_with("/*") => {
                "a string or comment that is never closed".into()
            }
            (_, text) => format!("`{text:.40}`"),
        };
        Err(self.drawing.error(self.lexer.span().start, format!("expected {what}, found {found}")))
    }

    fn note(&mut self, text: &'static str) {
        if self.noted.insert(text) {
            self.drawing.notes.push(text.into());
        }
    }

    fn id(&mut self) -> Result<Cow<'a, str>> {
        let mut id = self.piece()?;
        while self.eat("+") {
            *id.to_mut() += &self.piece()?;
        }
        Ok(id)
    }

    fn piece(&mut self) -> Result<Cow<'a, str>> {
        let (text, rest) = (self.lexer.slice(), self.lexer.remainder());
        let piece = match self.token {
            // Graphviz makes two names of `s-1`.
            Some(Ok(Token::Word)) if matches!(rest.as_bytes(), [b'-', next, ..] if !b"->".contains(next)) =>
            {
                return Err(self
                    .drawing
                    .error(self.lexer.span().end, "a name with `-` needs quotes"));
            }
            Some(Ok(Token::Word)) => text.into(),
            Some(Ok(Token::Html)) => text[1..text.len() - 1].into(),
            Some(Ok(Token::Quoted)) => unescape(&text[1..text.len() - 1]),
            _ => return self.expected("a name or a value"),
        };
        self.token = self.lexer.next();
        Ok(piece)
    }

    /// Any number of `[name=value, …]`, each pair of which goes to `take`.
    fn pairs(&mut self, mut take: impl FnMut(&mut Drawing<'a>, &str, Cow<'a, str>)) -> Result<()> {
        while self.eat("[") {
            while !self.eat("]") {
                let name = self.id()?;
                let value = if self.eat("=") { self.id()? } else { "true".into() };
                take(self.drawing, &name, value);
                let _ = self.eat(",") || self.eat(";");
            }
        }
        Ok(())
    }

    /// The attributes of a statement, and the `key` among them.
    fn attributes(&mut self) -> Result<(Attributes, Option<Cow<'a, str>>)> {
        let (mut attributes, mut key) = (Attributes::default(), None);
        self.pairs(|drawing, name, value| {
            drawing.set(&mut attributes, name, &value);
            if name == "key" {
                key = Some(value);
            }
        })?;
        Ok((attributes, key))
    }

    /// `{ statements }`, under the `defaults` of the scope's parent.
    fn block(&mut self, scope: usize, mut defaults: Defaults, depth: usize) -> Result<()> {
        let admitted = self.drawing.limits.admit_depth(depth);
        admitted.map_err(|e| self.drawing.locate(self.lexer.span().start, &e))?;
        if !self.eat("{") {
            return self.expected("`{`");
        }
        defaults.node.extend(&self.scopes[scope].own.node);
        defaults.edge.extend(&self.scopes[scope].own.edge);
        let mut operands = Vec::new();
        while !self.eat("}") {
            if self.token.is_none() {
                return self.expected("`}`");
            } else if self.eat(";") {
                continue;
            }
            let Some(kind) = ["node", "edge", "graph"].into_iter().find(|word| self.eat(word))
            else {
                self.statement(scope, &defaults, depth, &mut operands)?;
                continue;
            };
            if !self.is("[") {
                return self.expected(&format!(
                    "`[` after the keyword `{kind}`; as a name it needs quotes"
                ));
            } else if kind == "graph" {
                self.pairs(|drawing, name, value| Self::describe(drawing, scope, name, &value))?;
                continue;
            }
            let (given, own) = (self.attributes()?.0, &mut self.scopes[scope].own);
            let targets = match kind {
                "node" => [&mut defaults.node, &mut own.node],
                _ => [&mut defaults.edge, &mut own.edge],
            };
            targets.into_iter().for_each(|attributes| attributes.extend(&given));
        }
        Ok(())
    }

    /// Sets an attribute of a graph or a subgraph.
    fn describe(drawing: &mut Drawing<'_>, scope: usize, name: &str, value: &str) {
        match scope {
            ROOT => drawing.set_for_graph(name, value),
            _ => drawing.overlook(name, value),
        }
    }

    /// Pays for handing on the members of a scope.
    fn recall(&mut self, scope: usize) -> Result<Vec<u32>> {
        let members = &self.scopes[scope].members;
        self.recalled = self.recalled.saturating_add(members.len());
        self.drawing.admit(self.recalled / 16, "members of subgraphs")?;
        Ok(members.iter().copied().collect())
    }

    fn subgraph(&mut self, parent: usize, defaults: &Defaults, depth: usize) -> Result<usize> {
        let mut scope = self.scopes.len();
        if !self.is("{") {
            let name = self.id()?;
            scope = *self.named.entry((parent, name)).or_insert(scope);
        }
        if scope == self.scopes.len() {
            self.drawing.admit(scope, "subgraphs")?;
            self.scopes.push(Scope::default());
        }
        recurse(|| self.block(scope, defaults.clone(), depth + 1))?;
        if parent != ROOT {
            let members = self.recall(scope)?;
            self.scopes[parent].members.extend(members);
        }
        Ok(scope)
    }

    /// A subgraph or a list of nodes; no nodes for `name = value`.
    fn operand(&mut self, scope: usize, defaults: &Defaults, depth: usize) -> Result<Operand> {
        if self.eat("subgraph") || self.is("{") {
            return self.subgraph(scope, defaults, depth).map(Operand::Subgraph);
        }
        let mut nodes = Vec::new();
        loop {
            if KEYWORDS.iter().any(|word| self.is(word)) {
                return self.expected("a name (a keyword needs quotes to be one)");
            }
            let id = self.id()?;
            if self.eat("=") {
                let value = self.id()?;
                Self::describe(self.drawing, scope, &id, &value);
                return Ok(Operand::Nodes(nodes));
            }
            let node = self.drawing.mention(id, &defaults.node)?;
            if scope != ROOT {
                self.scopes[scope].members.insert(node);
            }
            while self.eat(":") {
                self.id()?;
            }
            match self.eat(",") {
                false if nodes.is_empty() => return Ok(Operand::Node(node)),
                false => return Ok(Operand::Nodes([nodes, vec![node]].concat())),
                true => nodes.push(node),
            }
        }
    }

    fn nodes<'o>(&mut self, operand: &'o Operand) -> Result<Cow<'o, [u32]>> {
        Ok(match operand {
            Operand::Node(node) => std::slice::from_ref(node).into(),
            Operand::Nodes(nodes) => nodes.into(),
            Operand::Subgraph(scope) => self.recall(*scope)?.into(),
        })
    }

    /// Nodes or a chain of edges, with their attributes. `operands` is room to work in.
    fn statement(
        &mut self,
        scope: usize,
        defaults: &Defaults,
        depth: usize,
        operands: &mut Vec<Operand>,
    ) -> Result<()> {
        let at = self.lexer.span().start;
        let (arrow, other) = if self.directed { ("->", "--") } else { ("--", "->") };
        operands.clear();
        while operands.is_empty() || self.eat(arrow) {
            operands.push(self.operand(scope, defaults, depth)?);
        }
        if self.is(other) {
            let kind = if self.directed { "digraph" } else { "graph" };
            return self.expected(&format!("`{arrow}` in a `{kind}`"));
        }
        let (own, key) = self.attributes()?;
        match &operands[..] {
            [Operand::Subgraph(_)] if own.is_empty() => {}
            [Operand::Subgraph(_)] => {
                self.note("attributes after a subgraph are ignored, as in Graphviz")
            }
            [only] => {
                self.nodes(only)?
                    .iter()
                    .for_each(|&node| self.drawing.nodes[node as usize].extend(&own));
            }
            _ => {}
        }
        for pair in operands.windows(2) {
            let (tails, heads) = (self.nodes(&pair[0])?, self.nodes(&pair[1])?);
            self.joined = self.joined.saturating_add(tails.len().saturating_mul(heads.len()));
            self.drawing.admit(self.joined, "links")?;
            for ends in tails.iter().flat_map(|&a| heads.iter().map(move |&b| [a, b])) {
                if let Some(edge) = self.edge(ends, key.as_ref(), defaults, at)? {
                    self.drawing.edges[edge].attributes.extend(&own);
                }
            }
        }
        Ok(())
    }

    /// The number of the edge that a statement means: one with the same key, the one that a strict
    /// graph has already, or else a new one. A strict graph takes no second edge under another key.
    fn edge(
        &mut self,
        ends: [u32; 2],
        key: Option<&Cow<'a, str>>,
        defaults: &Defaults,
        at: usize,
    ) -> Result<Option<usize>> {
        let (next, directed) = (self.drawing.edges.len(), self.directed);
        let pair = if directed || ends[0] < ends[1] { ends } else { [ends[1], ends[0]] };
        if key.is_some() || self.strict {
            if let Some(&known) = self.edges.get(&(pair, key.cloned())) {
                return Ok(Some(known));
            } else if self.strict && *self.edges.entry((pair, None)).or_insert(next) != next {
                self.note("in a strict graph, a second edge under another `key` is ignored");
                return Ok(None);
            }
            self.edges.insert((pair, key.cloned()), next);
        }
        self.drawing.connect(Edge { ends, directed, attributes: defaults.edge.clone(), at })?;
        Ok(Some(next))
    }
}

/// Only `\"` and a backslash before a line break are escapes; `\\` stays two backslashes.
fn unescape(quoted: &str) -> Cow<'_, str> {
    if !quoted.contains('\\') {
        return quoted.into();
    }
    let (mut text, mut chars) = (String::new(), quoted.chars());
    while let Some(c) = chars.next() {
        match (c == '\\').then(|| chars.next()).flatten() {
            None => text.push(c),
            Some('\n') => {}
            Some('"') => text.push('"'),
            Some(other) => text.extend([c, other]),
        }
    }
    text.into()
}
