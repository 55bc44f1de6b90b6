//! Gathers lines into entries: a program goes on while it cannot have ended.

use logos::Logos;

use crate::syntax::lexer::Token;

pub(super) struct Entry {
    /// The line on which it starts.
    pub line: usize,
    pub text: String,
}

#[derive(Default)]
pub(super) struct Entries {
    lines: usize,
    open: Option<Entry>,
    wanting: Wanting,
}

impl Entries {
    /// Whether an entry is waiting for its next line.
    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    /// The number of the line to come.
    pub fn next_line(&self) -> usize {
        self.lines + 1
    }

    /// Takes a line, and gives the entry that it ends. Outside a comment, an empty line ends any.
    pub fn push(&mut self, line: &str) -> Option<Entry> {
        self.lines += 1;
        let is_command = self.open.is_none() && line.trim_start().starts_with(':');
        match &mut self.open {
            _ if line.trim().is_empty() && !self.wanting.comment_end => return self.finish(),
            Some(entry) => entry.text.extend(["\n", line]),
            None => self.open = Some(Entry { line: self.lines, text: line.into() }),
        }
        self.wanting.read(line);
        if is_command || !self.wanting.more() { self.finish() } else { None }
    }

    /// The entry so far, complete or not.
    pub fn finish(&mut self) -> Option<Entry> {
        self.wanting = Wanting::default();
        self.open.take()
    }
}

/// What the text so far still lacks.
#[derive(Default)]
struct Wanting {
    brackets: isize,
    /// Each `if` wants an `else`, and each `while` a `do`.
    keywords: isize,
    operand: bool,
    comment_end: bool,
}

impl Wanting {
    fn more(&self) -> bool {
        self.brackets >= 0
            && (self.brackets > 0 || self.keywords > 0 || self.operand || self.comment_end)
    }

    fn read(&mut self, mut line: &str) {
        if self.comment_end {
            let Some((_, after)) = line.split_once("*/") else { return };
            (line, self.comment_end) = (after, false);
        }
        for (token, span) in Token::lexer(line).spanned() {
            let (token, text) = (token.unwrap_or(Token::Unknown), line.get(span).unwrap_or(""));
            match (token, text) {
                (Token::OpenComment, _) => return self.comment_end = true,
                (Token::Open | Token::OpenSquare | Token::OpenCurly, _) => self.brackets += 1,
                (Token::Close | Token::CloseSquare | Token::CloseCurly, _) => self.brackets -= 1,
                (_, "if" | "while") => self.keywords += 1,
                (_, "else" | "do") => self.keywords -= 1,
                _ => {}
            }
            self.operand = joins(token)
                || matches!(token, Token::Equal | Token::Unequal | Token::Assign | Token::Not)
                || matches!(text, "]" | "let" | "else" | "do" | "choose");
        }
    }
}

fn joins(token: Token) -> bool {
    matches!(token, Token::Par | Token::Plus | Token::Oplus | Token::Seq)
}

/// Whether `text` starts with an operator, and so can only be the rest of an earlier entry.
pub(super) fn continues(text: &str) -> bool {
    Token::lexer(text).next().is_some_and(|token| token.is_ok_and(joins))
}

#[test]
fn an_entry_ends_where_it_can() {
    let split = |text: &str| {
        let mut entries = Entries::default();
        text.lines().filter_map(|line| entries.push(line)).map(|e| e.line).collect::<Vec<_>>()
    };
    for (text, starts) in [
        ("let p =\n f<-1 +[1/3]\n f<-2\np", &[1, 4][..]),
        ("choose\n{ 1/2: skip,\n 1/2: drop }\nskip", &[1, 4]),
        ("if f=1\nthen skip\nelse\ndrop\nwhile f=0\ndo skip", &[1, 5]),
        ("skip /* (\n\n*/ ; drop // (\nskip", &[1, 4]),
        (":eval (\n(skip\n\nskip) ;\nskip", &[1, 2, 4, 5]),
    ] {
        assert_eq!(split(text), starts, "{text}");
    }
}
