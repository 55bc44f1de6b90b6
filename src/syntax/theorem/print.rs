//! Terms and claims as text. What is printed parses back to the same term, but for the
//! brackets within a row of `&` or of `;`.

use std::fmt::{self, Display, Formatter, Write};

use crate::kernel::{Chance, Claim, Operand, Replacement, Shape, Term};
use crate::limits::recurse;
use crate::syntax::print::Level;

/// Writes `term` where nothing looser than `context` may stand.
fn print(term: &Term, context: Level, f: &mut Formatter) -> fmt::Result {
    let level = match term.shape() {
        Shape::Par(..) => Level::Par,
        Shape::Choice(..) => Level::Choice,
        Shape::Seq(..) => Level::Seq,
        Shape::Not(_) | Shape::Test(..) | Shape::Set(..) => Level::Not,
        _ => Level::Atom,
    };
    let (open, close) = if level < context { ("(", ")") } else { ("", "") };
    f.write_str(open)?;
    recurse(|| construct(term, level, f))?;
    f.write_str(close)
}

fn construct(term: &Term, level: Level, f: &mut Formatter) -> fmt::Result {
    let mut infix = |p, operator: &dyn Display, q, right| {
        print(p, level, f)?;
        operator.fmt(f)?;
        print(q, right, f)
    };
    match term.shape() {
        Shape::Drop => f.write_str("drop"),
        Shape::Skip => f.write_str("skip"),
        Shape::Dup => f.write_str("dup"),
        Shape::Test(field, v) => write!(f, "{field}={v}"),
        Shape::Set(field, v) => write!(f, "{field}<-{v}"),
        Shape::Variable(x) => f.write_str(x.name.as_str()),
        Shape::Not(t) => match t.shape() {
            Shape::Test(field, v) => write!(f, "{field}!={v}"),
            _ => f.write_str("!").and_then(|()| print(t, Level::Atom, f)),
        },
        Shape::Par(p, q) => infix(p, &" & ", q, level),
        Shape::Seq(p, q) => infix(p, &"; ", q, level),
        Shape::Choice(r, p, q) => infix(p, &format_args!(" +[{r}] "), q, Level::Seq),
        Shape::Star(p) => print(p, Level::Atom, f).and_then(|()| f.write_str("*")),
        Shape::Unroll(p, n) => print(p, Level::Atom, f).and_then(|()| write!(f, "^({n})")),
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        print(self, Level::Par, f)
    }
}

impl Display for Operand {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Constant(value) => value.fmt(f),
            Self::Variable(name) => name.fmt(f),
        }
    }
}

impl Display for Chance {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let bracketed = |r: &Self, f: &mut Formatter| match r {
            Self::Complement(_) => write!(f, "({r})"),
            _ => r.fmt(f),
        };
        recurse(|| match self {
            Self::Constant(r) => r.fmt(f),
            Self::Variable(name) => name.fmt(f),
            Self::Complement(r) => f.write_str("1 - ").and_then(|()| bracketed(r, f)),
            Self::Product(r, s) => {
                bracketed(r, f)?;
                f.write_str(" * ")?;
                bracketed(s, f)
            }
        })
    }
}

impl Display for Replacement {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Term(term) => term.fmt(f),
            Self::Weight(r) => r.fmt(f),
            Self::Value(v) => v.fmt(f),
        }
    }
}

impl Display for Claim {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{} {} {}", self.left, if self.equal { "==" } else { "<=" }, self.right)
    }
}

/// `thing` as text, cut off with `…` where a person would stop reading. The rest is not computed.
pub(crate) fn shown(thing: impl Display) -> String {
    struct Short(String);
    impl Write for Short {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            const MOST_BYTES: usize = 1000;
            let fits = text.floor_char_boundary(MOST_BYTES - self.0.len());
            self.0.push_str(&text[..fits]);
            if fits == text.len() { Ok(()) } else { Err(fmt::Error) }
        }
    }
    let mut short = Short(String::new());
    match write!(short, "{thing}") {
        Ok(()) => short.0,
        Err(_) => short.0 + " …",
    }
}
