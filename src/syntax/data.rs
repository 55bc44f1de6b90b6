//! Sets and distributions, as JSON or in the short form that `pnk` prints.
//!
//! A packet is `[sw=1, dst=h3]`, a history `[sw=2]::[sw=1]` and a set `{[sw=1], [sw=2]}`. The outer
//! braces of a set may be left out, and so may the brackets of a lone packet.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::cursor::Cursor;
use super::lexer::Token;
use super::parse_json;
use crate::kernel::{Dist, Error, History, HistorySet, Packet, Rational, Result};
use crate::{Limits, Source};

/// Reads a set of histories.
pub fn parse_set(source: &Source, limits: &Limits) -> Result<HistorySet> {
    Ok(parse_histories(source, limits)?.into_iter().collect())
}

/// Reads a set of histories, and keeps the order in which they are written.
pub fn parse_histories(source: &Source, limits: &Limits) -> Result<Vec<History>> {
    let start: String = source.text.chars().filter(|c| !c.is_whitespace()).take(3).collect();
    if start == "[]" || ["[[", "[{", "{\""].iter().any(|json| start.starts_with(json)) {
        return parse_json(source, limits);
    }
    let mut reader = Reader { at: &mut Cursor::new(source, limits), packets: 0 };
    let histories = match reader.at.token {
        Token::OpenCurly => reader.set()?,
        Token::Word => vec![reader.fields()?.into()],
        Token::OpenSquare => reader.histories()?,
        _ => return Err(reader.at.unexpected("a set such as `{[sw=1], [sw=2]::[sw=1]}`", None)),
    };
    reader.at.expect(Token::End, "the end").map(|()| histories)
}

/// What to tell a person who has typed `text` as a set, if it looks like a packet and is not one.
pub fn set_warning(text: &str) -> Option<&'static str> {
    text.chars().filter(|c| !c.is_whitespace()).eq("[]".chars()).then_some(
        "`[]` is JSON's empty set; write `{[]}` for the packet whose fields are all 0, or `{}` for \
         no packet",
    )
}

/// Reads a distribution: a `DIST`, the answer `{"dist": DIST}`, or `1/2: {[f=1]}, 1/2: {}`.
pub fn parse_dist(source: &Source, limits: &Limits) -> Result<Dist> {
    #[derive(Deserialize)]
    struct Answer {
        dist: Dist,
    }
    let mut reader = Reader { at: &mut Cursor::new(source, limits), packets: 0 };
    match reader.at.token {
        Token::OpenSquare => return parse_json(source, limits),
        Token::OpenCurly => return parse_json(source, limits).map(|answer: Answer| answer.dist),
        _ => {}
    }
    let mut outcomes = Vec::new();
    while outcomes.is_empty() || reader.at.token != Token::End {
        let weight = reader.at.probability()?;
        reader.at.eat(Token::Colon);
        outcomes.push((reader.set()?.into_iter().collect(), Rational::clone(&weight)));
        reader.at.eat(Token::Comma);
        limits
            .admit_states(outcomes.len(), "outcomes written out")
            .map_err(|e| e.at(&source.name))?;
    }
    Dist::new(outcomes).map_err(|cause| cause.at(&source.name))
}

/// Reads a distribution, or a set as the distribution that always gives it.
pub fn parse_input(source: &Source, limits: &Limits) -> Result<Dist> {
    let mut at = Cursor::new(source, limits);
    let _ = at.eat(Token::OpenSquare);
    let key = at.eat(Token::OpenCurly) && ["\"p\"", "\"set\"", "\"dist\""].contains(&at.text());
    match key || Cursor::new(source, limits).token == Token::Number {
        true => parse_dist(source, limits),
        false => parse_set(source, limits).map(Dist::dirac),
    }
}

/// Whether `source` starts as a distribution does, and as no program can.
pub(crate) fn is_dist(source: &Source, limits: &Limits) -> bool {
    matches!(
        Cursor::new(source, limits).token,
        Token::Number | Token::OpenSquare | Token::OpenCurly
    )
}

/// Reads a set in braces from the middle of a text.
pub(super) fn read_set(at: &mut Cursor<'_>) -> Result<HistorySet> {
    Ok(Reader { at, packets: 0 }.set()?.into_iter().collect())
}

struct Reader<'a, 'b> {
    at: &'b mut Cursor<'a>,
    packets: usize,
}

impl Reader<'_, '_> {
    fn set(&mut self) -> Result<Vec<History>> {
        self.at.expect(Token::OpenCurly, "`{`")?;
        let histories = self.histories()?;
        self.at.expect(Token::CloseCurly, "a packet such as `[sw=1]`, or `}`").map(|()| histories)
    }

    fn histories(&mut self) -> Result<Vec<History>> {
        let mut histories = Vec::new();
        while self.at.token == Token::OpenSquare {
            let mut packets = vec![self.packet()?];
            while self.at.eat(Token::Cons) {
                packets.push(self.packet()?);
            }
            histories.extend(History::new(packets));
            self.at.eat(Token::Comma);
        }
        Ok(histories)
    }

    fn packet(&mut self) -> Result<Packet> {
        self.packets += 1;
        let few = self.at.limits.admit_states(self.packets, "packets written out");
        few.map_err(|cause| self.at.error(self.at.span.clone(), &cause, None))?;
        self.at.expect(Token::OpenSquare, "a packet such as `[sw=1]`")?;
        let packet = self.fields()?;
        self.at.expect(Token::CloseSquare, "a field or `]`").map(|()| packet)
    }

    fn fields(&mut self) -> Result<Packet> {
        let mut fields = BTreeMap::new();
        while self.at.token == Token::Word {
            let (span, field) = (self.at.span.clone(), self.at.name()?);
            self.at.expect(Token::Equal, "`=`")?;
            if fields.insert(field, self.at.value()?).is_some() {
                let help = "write two packets as `[f=1], [f=2]`";
                let cause = Error::input("a packet gives this field twice");
                return Err(self.at.error(span, &cause, Some(help)));
            }
            let _ = self.at.eat(Token::Comma) || self.at.eat(Token::Seq);
        }
        Ok(fields.into_iter().collect())
    }
}
