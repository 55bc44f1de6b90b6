//! The tokens of programs and of the short forms of sets and distributions.

use logos::{FilterResult, Lexer, Logos};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{feff}\u{200b}]+")]
#[logos(skip(r"//[^\n]*", allow_greedy = true))]
pub(crate) enum Token {
    /// A name or a keyword.
    #[regex(r"[\p{Alphabetic}_][\p{Alphabetic}\p{N}_']*")]
    Word,
    /// Anything that starts like a number; its reader says what is wrong with it.
    #[regex(r"\.?[0-9][0-9A-Za-z_]*(\.[0-9A-Za-z_]+)*", final_point)]
    #[regex(r"([0-9]+\.?[0-9]*|\.[0-9]+)[eE][+-][0-9]+")]
    Number,
    /// Text between double quotes, on one line.
    #[regex(r#""[^"\n]*""#)]
    Text,
    #[token("..")]
    Range,
    #[token("-")]
    #[token("−")]
    Minus,
    #[token("==")]
    #[token("≡")]
    Same,
    #[token("<")]
    Less,
    #[token(">")]
    Greater,
    #[token("<=")]
    #[token("≤")]
    #[token("⊑")]
    AtMost,
    #[token(">=")]
    #[token("≥")]
    #[token("⊒")]
    AtLeast,
    #[token("&")]
    Par,
    #[token("+")]
    Plus,
    #[token("⊕")]
    Oplus,
    #[token(";")]
    Seq,
    #[token("!")]
    #[token("¬")]
    Not,
    #[token("*")]
    #[token("⋆")]
    Star,
    #[token("^")]
    Caret,
    #[token("=")]
    Equal,
    #[token("!=")]
    #[token("≠")]
    Unequal,
    #[token("<-")]
    #[token("←")]
    #[token(":=")]
    Assign,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("[")]
    OpenSquare,
    #[token("]")]
    CloseSquare,
    #[token("{")]
    OpenCurly,
    #[token("}")]
    CloseCurly,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token("::")]
    Cons,
    #[token("/")]
    Slash,
    #[token("%")]
    Percent,
    /// A `/*` with no `*/`; closed comments are skipped.
    #[token("/*", comment)]
    OpenComment,
    /// A character that starts no token.
    Unknown,
    /// The end of the text.
    End,
}

/// Takes the point of `1.`, and leaves those of `1..3`.
fn final_point(lexer: &mut Lexer<'_, Token>) {
    if lexer.remainder().starts_with('.') && !lexer.remainder().starts_with("..") {
        lexer.bump(1);
    }
}

fn comment(lexer: &mut Lexer<'_, Token>) -> FilterResult<(), ()> {
    let Some(end) = lexer.remainder().find("*/") else { return FilterResult::Emit(()) };
    lexer.bump(end + 2);
    FilterResult::Skip
}
