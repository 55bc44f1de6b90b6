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
    /// Each `if` wants an `else`, each `while` a `do`, and each `proof` a `qed`.
    keywords: isize,
    operand: bool,
    comment_end: bool,
    /// Whether the entry has a theorem, outside which the words of proofs are plain names.
    theorem: bool,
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
        let mut previous = "";
        for (token, span) in Token::lexer(line).spanned() {
            let (token, text) = (token.unwrap_or(Token::Unknown), line.get(span).unwrap_or(""));
            match (token, text) {
                (Token::OpenComment, _) => return self.comment_end = true,
                (Token::Open | Token::OpenSquare | Token::OpenCurly, _) => self.brackets += 1,
                (Token::Close | Token::CloseSquare | Token::CloseCurly, _) => self.brackets -= 1,
                (_, "if" | "while") => self.keywords += 1,
                (_, "else" | "do") => self.keywords -= 1,
                (Token::Word, _) if previous == "theorem" => self.theorem = true,
                (_, "proof") if self.theorem => self.keywords += 1,
                (_, "qed") if self.theorem => self.keywords -= 1,
                _ => {}
            }
            self.operand = joins(token)
                || matches!(token, Token::Equal | Token::Unequal | Token::Assign | Token::Not)
                || matches!(text, "]" | "let" | "else" | "do" | "choose")
                || matches!(token, Token::Colon | Token::Comma | Token::Minus | Token::Range)
                || is_sign(token)
                || (self.theorem && matches!(text, "by" | "calc" | "with"));
            previous = text;
        }
    }
}

fn joins(token: Token) -> bool {
    matches!(token, Token::Par | Token::Plus | Token::Oplus | Token::Seq)
}

fn is_sign(token: Token) -> bool {
    matches!(token, Token::Same | Token::AtMost | Token::AtLeast)
}

fn tokens(text: &str) -> impl Iterator<Item = (Token, &str)> {
    let spanned = Token::lexer(text).spanned();
    spanned.map(|(token, span)| (token.unwrap_or(Token::Unknown), text.get(span).unwrap_or("")))
}

/// Whether `text` starts with an operator, a sign or a proof, and so can only be the rest of an
/// earlier entry.
pub(super) fn continues(text: &str) -> bool {
    match tokens(text).take(2).collect::<Vec<_>>()[..] {
        [(_, "by"), (Token::Word, _)] => true,
        [(token, _), ..] => joins(token) || is_sign(token),
        [] => false,
    }
}

/// Whether `text` has only spaces and comments.
pub(super) fn is_blank(text: &str) -> bool {
    tokens(text).next().is_none()
}

/// Whether `text` compares two programs outside any theorem.
pub(super) fn is_claim(text: &str) -> bool {
    tokens(text).any(|(token, _)| is_sign(token)) && tokens(text).all(|(_, word)| word != "theorem")
}

/// `text` as a theorem, if it is one but for its start, as in `(d: det): d & d == d`.
pub(super) fn anonymous(text: &str) -> Option<String> {
    let mut after_names = tokens(text).skip(1).skip_while(|(token, _)| *token == Token::Word);
    match tokens(text).take(2).collect::<Vec<_>>()[..] {
        [(Token::Open, _), _] if after_names.next()?.0 == Token::Colon => {
            Some(format!("theorem it {text}"))
        }
        [(_, "expect"), (Token::Word | Token::Open, _)] => Some(format!("theorem it: {text}")),
        _ => None,
    }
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
        (
            "theorem a:\n skip <=\n skip by\n b\ntheorem c: drop <= skip proof\nqed\nproof\nskip",
            &[1, 5, 7, 8],
        ),
        (":eval (\n(skip\n\nskip) ;\nskip", &[1, 2, 4, 5]),
    ] {
        assert_eq!(split(text), starts, "{text}");
    }
}
