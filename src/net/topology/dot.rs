//! Reads Graphviz DOT, by the grammar at <https://graphviz.org/doc/info/lang.html>.

use std::collections::BTreeSet;

use logos::{Lexer, Logos};
use rustc_hash::FxHashMap;

use super::drawing::{Attributes, Drawing, Edge};
use crate::kernel::Result;
use crate::limits::recurse;

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"[\s\u{feff}\u{200b}]+")]
#[logos(skip(r"(//|#)[^\n]*", allow_greedy = true))]
#[logos(skip r"/\*([^*]|\*+[^*/])*\*+/")]
enum Token {
    /// A name or a number. Graphviz would split `1Gbps` and `1e-3`, which nobody means.
    #[regex(r"-?([\w.]|[^\x00-\x7f\s\u{feff}\u{200b}])+")]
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

/// The attributes that `node […]` and `edge […]` have set.
#[derive(Clone, Default)]
struct Defaults {
    node: Attributes,
    edge: Attributes,
}

struct Parser<'a, 'd> {
    drawing: &'d mut Drawing<'a>,
    lexer: Lexer<'a, Token>,
    /// The token that the lexer stands on.
    token: Option<Result<Token, ()>>,
    directed: bool,
    /// In a `strict` graph, the one edge between two nodes.
    strict: Option<FxHashMap<[u32; 2], usize>>,
    /// The pairs that edge statements have joined, with repeats.
    joined: usize,
    /// The members of each named subgraph, and how many have been handed out in all.
    subgraphs: FxHashMap<String, BTreeSet<u32>>,
    recalled: usize,
}

pub(super) fn read(drawing: &mut Drawing<'_>) -> Result<()> {
    drawing.by_label = false;
    let mut lexer = Token::lexer(&drawing.source.text);
    let token = lexer.next();
    let (subgraphs, recalled) = Default::default();
    let mut parser = Parser {
        drawing,
        lexer,
        token,
        directed: false,
        strict: None,
        joined: 0,
        subgraphs,
        recalled,
    };
    parser.strict = parser.eat("strict").then(FxHashMap::default);
    parser.directed = parser.eat("digraph");
    if !parser.directed && !parser.eat("graph") {
        return parser.expected("a topology in DOT (`graph {` or `digraph {`), GML or GraphML");
    }
    if !parser.is("{") {
        parser.id()?;
    }
    parser.block(Defaults::default(), 0)?;
    parser.eat(";");
    parser.token.map_or(Ok(()), |_| parser.expected("the end of the file, after its one graph"))
}

impl Parser<'_, '_> {
    fn is(&self, text: &str) -> bool {
        self.token.is_some() && self.lexer.slice().eq_ignore_ascii_case(text)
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

    fn id(&mut self) -> Result<String> {
        let mut id = String::new();
        loop {
            let text = self.lexer.slice();
            match self.token {
                Some(Ok(Token::Word)) => id += text,
                Some(Ok(Token::Html)) => id += &text[1..text.len() - 1],
                Some(Ok(Token::Quoted)) => id += &unescape(&text[1..text.len() - 1]),
                _ => return self.expected("a name or a value"),
            }
            self.token = self.lexer.next();
            if !self.eat("+") {
                return Ok(id);
            }
        }
    }

    /// Any number of `[name=value, …]`.
    fn attributes(&mut self) -> Result<Attributes> {
        let mut attributes = Attributes::default();
        while self.eat("[") {
            while !self.eat("]") {
                let name = self.id()?;
                let value = if self.eat("=") { self.id()? } else { "true".into() };
                self.drawing.set(&mut attributes, &name, &value);
                let _ = self.eat(",") || self.eat(";");
            }
        }
        Ok(attributes)
    }

    /// `{ statements }`. Returns the nodes that they mention.
    fn block(&mut self, mut defaults: Defaults, depth: usize) -> Result<Vec<u32>> {
        let admitted = self.drawing.limits.admit_depth(depth);
        admitted.map_err(|e| self.drawing.locate(self.lexer.span().start, &e))?;
        if !self.eat("{") {
            return self.expected("`{`");
        }
        let mut members = Vec::new();
        while !self.eat("}") {
            if self.token.is_none() {
                return self.expected("`}`");
            } else if self.eat("node") {
                defaults.node.extend(&self.attributes()?);
            } else if self.eat("edge") {
                defaults.edge.extend(&self.attributes()?);
            } else if self.eat("graph") {
                self.attributes()?;
            } else if !self.eat(";") {
                members.extend(self.statement(&defaults, depth)?);
            }
        }
        members.sort_unstable();
        members.dedup();
        Ok(members)
    }

    /// A subgraph or a list of nodes; no nodes for `name = value`.
    fn operand(&mut self, defaults: &Defaults, depth: usize) -> Result<Vec<u32>> {
        if self.eat("subgraph") || self.is("{") {
            let name = if self.is("{") { None } else { Some(self.id()?) };
            let members = recurse(|| self.block(defaults.clone(), depth + 1))?;
            // A named subgraph keeps the members that it was given before.
            let Some(name) = name else { return Ok(members) };
            let all = self.subgraphs.entry(name).or_default();
            all.extend(members);
            self.recalled = self.recalled.saturating_add(all.len());
            self.drawing.admit(self.recalled / 16, "members of subgraphs")?;
            return Ok(all.iter().copied().collect());
        }
        let mut nodes = Vec::new();
        loop {
            let id = self.id()?;
            if self.eat("=") {
                return self.id().map(|_| nodes);
            }
            nodes.push(self.drawing.mention(&id, &defaults.node)?);
            while self.eat(":") {
                self.id()?;
            }
            if !self.eat(",") {
                return Ok(nodes);
            }
        }
    }

    /// Nodes or a chain of edges, with their attributes. Returns the nodes.
    fn statement(&mut self, defaults: &Defaults, depth: usize) -> Result<Vec<u32>> {
        let at = self.lexer.span().start;
        let (arrow, other) = if self.directed { ("->", "--") } else { ("--", "->") };
        let mut groups = vec![self.operand(defaults, depth)?];
        while self.eat(arrow) {
            groups.push(self.operand(defaults, depth)?);
        }
        if self.is(other) {
            let kind = if self.directed { "digraph" } else { "graph" };
            return self.expected(&format!("`{arrow}` in a `{kind}`"));
        }
        let own = self.attributes()?;
        if let [nodes] = &groups[..] {
            nodes.iter().for_each(|&node| self.drawing.nodes[node as usize].extend(&own));
        }
        for pair in groups.windows(2) {
            self.joined = self.joined.saturating_add(pair[0].len().saturating_mul(pair[1].len()));
            self.drawing.admit(self.joined, "links")?;
            for ends in pair[0].iter().flat_map(|&a| pair[1].iter().map(move |&b| [a, b])) {
                let edge = self.edge(ends, defaults, at)?;
                self.drawing.edges[edge].attributes.extend(&own);
            }
        }
        Ok(groups.concat())
    }

    /// The number of a new edge, or of the one that a strict graph already has.
    fn edge(&mut self, ends: [u32; 2], defaults: &Defaults, at: usize) -> Result<usize> {
        let (next, directed) = (self.drawing.edges.len(), self.directed);
        let key = if directed || ends[0] < ends[1] { ends } else { [ends[1], ends[0]] };
        let number = self.strict.as_mut().map_or(next, |known| *known.entry(key).or_insert(next));
        if number == next {
            self.drawing.connect(Edge { ends, directed, attributes: defaults.edge.clone(), at })?;
        }
        Ok(number)
    }
}

fn unescape(quoted: &str) -> String {
    let (mut text, mut chars) = (String::new(), quoted.chars());
    while let Some(c) = chars.next() {
        match (c == '\\').then(|| chars.next()).flatten() {
            None => text.push(c),
            Some('\n') => {}
            Some(escaped @ ('"' | '\\')) => text.push(escaped),
            Some(other) => text.extend([c, other]),
        }
    }
    text
}
