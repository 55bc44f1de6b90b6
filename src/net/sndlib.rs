//! Reads an instance of SNDlib, which holds nodes, links and demands, in its native form or as XML.

use logos::Logos;

use super::xml::{self, Xml, below, text_below};
use crate::kernel::{Error, Result};
use crate::syntax::diagnostic::locate;
use crate::{Limits, Source};

#[derive(Default)]
pub(super) struct Instance {
    pub nodes: Vec<Node>,
    pub links: Vec<Link>,
    pub demands: Vec<Demand>,
    /// The unit of the demands, such as `MBITPERSEC`.
    pub unit: Option<String>,
    /// When the demands were measured.
    pub time: Option<String>,
    /// Whether the file says that its coordinates are not degrees.
    pub in_pixels: bool,
    /// Whether some demand may take only certain paths.
    pub restricts_paths: bool,
}

/// Each `at` is a place in the text.
pub(super) struct Node {
    pub at: usize,
    pub id: String,
    pub position: Option<[String; 2]>,
}

pub(super) struct Link {
    pub at: usize,
    pub ends: [String; 2],
    /// The capacity that is installed.
    pub capacity: Option<String>,
    pub routing_cost: Option<String>,
    /// Whether more capacity is on offer.
    pub has_modules: bool,
}

pub(super) struct Demand {
    pub at: usize,
    pub ends: [String; 2],
    pub value: String,
    /// The capacity that each unit of `value` takes.
    pub routing_unit: Option<String>,
}

/// Whether the first line that is no comment is SNDlib's header, or opens one of its sections.
pub(super) fn recognises(text: &str) -> bool {
    let mut lexer = Token::lexer(text);
    let opens = lexer.next() == Some(Ok(Token::Word))
        && ["META", "NODES", "DEMANDS"].contains(&lexer.slice())
        && lexer.next() == Some(Ok(Token::Open));
    opens || text.trim_start().starts_with("?SNDlib")
}

pub(super) fn recognises_xml(document: &Xml<'_>) -> bool {
    let root = document.root();
    let has = |tag| xml::children(root, tag).next().is_some();
    root.tag_name().name() == "network" && (has("networkStructure") || has("demands"))
}

impl Instance {
    pub fn from_xml(document: &Xml<'_>, source: &Source, limits: &Limits) -> Result<Self> {
        let root = document.root();
        let missing = |element, what: &str| {
            let at = document.at(element);
            locate(&Error::input(format!("this has no `{what}`")), source, at..at + 1, None)
        };
        let part = |element, tag| text_below(element, &[tag]).ok_or_else(|| missing(element, tag));
        let ends = |element| Ok([part(element, "source")?, part(element, "target")?]);
        let has = |element, tag| xml::children(element, tag).next().is_some();
        let all = |path: &[&'static str], what: &str| {
            let found = below(root, path);
            limits.admit_states(found.len(), what).map(|()| found).map_err(|e| e.at(&source.name))
        };
        let mut instance = Self {
            unit: text_below(root, &["meta", "unit"]),
            time: text_below(root, &["meta", "time"]),
            in_pixels: below(root, &["networkStructure", "nodes"])
                .iter()
                .any(|nodes| nodes.attribute("coordinatesType") == Some("pixel")),
            ..Self::default()
        };
        for node in all(&["networkStructure", "nodes", "node"], "nodes")? {
            let id = node.attribute("id").ok_or_else(|| missing(node, "id"))?.into();
            let [x, y] = ["x", "y"].map(|axis| text_below(node, &["coordinates", axis]));
            instance.nodes.push(Node {
                at: document.at(node),
                id,
                position: x.zip(y).map(Into::into),
            });
        }
        for link in all(&["networkStructure", "links", "link"], "links")? {
            instance.links.push(Link {
                at: document.at(link),
                ends: ends(link)?,
                capacity: text_below(link, &["preInstalledModule", "capacity"]),
                routing_cost: text_below(link, &["routingCost"]),
                has_modules: !below(link, &["additionalModules", "addModule"]).is_empty(),
            });
        }
        for demand in all(&["demands", "demand"], "demands")? {
            instance.restricts_paths |=
                has(demand, "admissiblePaths") || has(demand, "maxPathLength");
            instance.demands.push(Demand {
                at: document.at(demand),
                ends: ends(demand)?,
                value: part(demand, "demandValue")?,
                routing_unit: text_below(demand, &["routingUnit"]),
            });
        }
        Ok(instance)
    }

    pub fn from_native(source: &Source, limits: &Limits) -> Result<Self> {
        let header = source.text.trim_start().lines().next().unwrap_or_default();
        if header.starts_with('?') && !header.contains("network") {
            let cause = "this SNDlib file is a model or a solution; give the network";
            return Err(Error::input(cause).at(&source.name));
        }
        let mut lexer = Token::lexer(&source.text);
        let token = lexer.next();
        let mut parser = Parser { source, lexer, token, instance: Self::default() };
        while parser.token.is_some() {
            let (at, section) = (parser.at(), parser.word("a section such as `NODES`")?);
            parser.require(Token::Open, "`(`")?;
            let mut entries = 0;
            while !parser.eat(Token::Close) {
                match section {
                    "META" => parser.meta()?,
                    "NODES" => parser.node()?,
                    "LINKS" => parser.link()?,
                    "DEMANDS" => parser.demand()?,
                    "ADMISSIBLE_PATHS" => parser.paths()?,
                    _ => {
                        return Err(
                            parser.error(at, format!("SNDlib has no section `{section:.40}`"))
                        );
                    }
                }
                entries += 1;
                limits
                    .admit_states(entries, "entries in a section")
                    .map_err(|e| e.at(&source.name))?;
            }
        }
        Ok(parser.instance)
    }
}

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"\s+")]
#[logos(skip(r"[#?][^\n]*", allow_greedy = true))]
enum Token {
    #[regex(r"[^\s()#?][^\s()]*")]
    Word,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
}

struct Parser<'a> {
    source: &'a Source,
    lexer: logos::Lexer<'a, Token>,
    /// The token that the lexer stands on.
    token: Option<Result<Token, ()>>,
    instance: Instance,
}

impl<'a> Parser<'a> {
    fn at(&self) -> usize {
        self.lexer.span().start
    }

    fn error(&self, at: usize, cause: String) -> Error {
        locate(&Error::input(cause), self.source, at..at + 1, None)
    }

    fn eat(&mut self, token: Token) -> bool {
        let found = self.token == Some(Ok(token));
        if found {
            self.token = self.lexer.next();
        }
        found
    }

    fn require(&mut self, token: Token, what: &str) -> Result<&'a str> {
        let text = self.lexer.slice();
        match (self.eat(token), self.token) {
            (true, _) => Ok(text),
            (false, None) => Err(self.error(self.at(), format!("the file ends before {what}"))),
            (false, _) => {
                Err(self.error(self.at(), format!("expected {what}, found `{text:.40}`")))
            }
        }
    }

    fn word(&mut self, what: &str) -> Result<&'a str> {
        self.require(Token::Word, what)
    }

    /// Two words, and the bracket that closes them.
    fn pair(&mut self, what: &str) -> Result<[String; 2]> {
        let pair = [self.word(what)?.into(), self.word(what)?.into()];
        self.require(Token::Close, "`)`").map(|_| pair)
    }

    /// `id ( source target )`.
    fn ends(&mut self) -> Result<[String; 2]> {
        self.word("an id or `)`")?;
        self.require(Token::Open, "`(` and two nodes")?;
        self.pair("a node")
    }

    /// `key = value`, to the end of the line.
    fn meta(&mut self) -> Result<()> {
        let rest = &self.source.text[self.at()..];
        let (line, start) = (rest.lines().next().unwrap_or_default(), self.at());
        self.word("`key = value` or `)`")?;
        while self.token.is_some() && self.at() < start + line.len() {
            self.token = self.lexer.next();
        }
        match line.split_once('=').map(|(key, value)| (key.trim(), value.trim().to_owned())) {
            Some(("unit", unit)) if !unit.is_empty() => self.instance.unit = Some(unit),
            Some(("time", time)) if !time.is_empty() => self.instance.time = Some(time),
            _ => {}
        }
        Ok(())
    }

    fn node(&mut self) -> Result<()> {
        let (at, id) = (self.at(), self.word("a node or `)`")?.into());
        let position = self.eat(Token::Open).then(|| self.pair("a coordinate")).transpose()?;
        self.instance.nodes.push(Node { at, id, position });
        Ok(())
    }

    fn link(&mut self) -> Result<()> {
        let (at, ends) = (self.at(), self.ends()?);
        let capacity = Some(self.word("the installed capacity")?.into());
        self.word("the cost of the installed capacity")?;
        let routing_cost = Some(self.word("the routing cost")?.into());
        self.word("the setup cost")?;
        self.require(Token::Open, "`(` and the modules")?;
        let has_modules = self.token == Some(Ok(Token::Word));
        while self.eat(Token::Word) {}
        self.require(Token::Close, "`)`")?;
        self.instance.links.push(Link { at, ends, capacity, routing_cost, has_modules });
        Ok(())
    }

    fn demand(&mut self) -> Result<()> {
        let (at, ends) = (self.at(), self.ends()?);
        let routing_unit = Some(self.word("the routing unit")?.into());
        let value = self.word("the demand's value")?.into();
        self.instance.restricts_paths |= self.word("the greatest path length")? != "UNLIMITED";
        self.instance.demands.push(Demand { at, ends, value, routing_unit });
        Ok(())
    }

    /// `demand ( path ( link … ) … )`.
    fn paths(&mut self) -> Result<()> {
        self.instance.restricts_paths = true;
        self.word("a demand or `)`")?;
        self.require(Token::Open, "`(`")?;
        while self.eat(Token::Word) {
            self.require(Token::Open, "`(`")?;
            while self.eat(Token::Word) {}
            self.require(Token::Close, "`)`")?;
        }
        self.require(Token::Close, "`)`").map(drop)
    }
}
