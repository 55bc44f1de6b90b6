//! Claims: formulas between terms, and the claims about one model.

use crate::kernel::{Claim, Field, HistorySet, Program, Query, Rational, Sign, Term};
use crate::syntax::diagnostic::Place;
use crate::syntax::lexer::Token;

/// The sign between two programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relates {
    Equal,
    Below,
    Above,
}

impl Relates {
    pub fn of(token: Token) -> Option<Self> {
        match token {
            Token::Same => Some(Self::Equal),
            Token::AtMost => Some(Self::Below),
            Token::AtLeast => Some(Self::Above),
            _ => None,
        }
    }

    /// Whether it claims `left <= right`, and whether `right <= left`.
    pub fn directions(self) -> [bool; 2] {
        [self != Self::Above, self != Self::Below]
    }

    /// The claim that `left` stands so to `right`.
    pub fn claim(self, left: Term, right: Term) -> Claim {
        match self {
            Self::Equal => Claim::equal(left, right),
            Self::Below => Claim::below(left, right),
            Self::Above => Claim::below(right, left),
        }
    }
}

/// One side of a formula.
#[derive(Clone, Debug)]
pub(crate) struct Side {
    pub term: Term,
    /// The program as it was written, if there is no variable.
    pub program: Option<Program>,
}

/// `P == Q`, `P <= Q` or `P >= Q`.
#[derive(Clone, Debug)]
pub(crate) struct Formula {
    pub sides: [Side; 2],
    pub relates: Relates,
    pub place: Place,
}

impl Formula {
    /// What it says, with the lower side first.
    pub fn claim(&self) -> Claim {
        self.relates.claim(self.sides[0].term.clone(), self.sides[1].term.clone())
    }

    /// The sides of [`Self::claim`] as programs, if neither has a variable.
    pub fn programs(&self) -> Option<[Program; 2]> {
        let (left, right) = (self.sides[0].program.clone()?, self.sides[1].program.clone()?);
        Some(if self.relates == Relates::Above { [right, left] } else { [left, right] })
    }
}

/// `P SIGN Q per packet modulo f, g`, with at least one of the two qualifiers.
#[derive(Debug)]
pub(crate) struct Related {
    pub programs: [Program; 2],
    pub relates: Relates,
    pub per_packet: bool,
    pub modulo: Vec<Field>,
}

/// `expect QUERY of P on SET given EVENT SIGN NUMBER`.
#[derive(Debug)]
pub(crate) struct Bound {
    pub query: Query,
    pub program: Program,
    pub input: HistorySet,
    pub given: Option<Query>,
    pub sign: Sign,
    pub number: Rational,
}
