//! What arithmetic gives: exact numbers, names, addresses and lists.

use std::cmp::Ordering;
use std::fmt;
use std::net::Ipv4Addr;
use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::{Euclid, One, ToPrimitive};

use super::open::{self, Amount};
use crate::Limits;
use crate::kernel::{Budget, Error, Field, Rational, Result, Value};

/// Anything that a name can stand for, except a program. A name is a value or a field, as its place
/// decides. Equal numbers have one form, and lists are equal only if they are the same list.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Scalar {
    Small(i64),
    Number(Arc<Rational>),
    Name(Field),
    Ip(Ipv4Addr),
    List(Shared),
    /// A number that depends on a theorem's variables.
    Weight(Arc<Amount>),
    /// A theorem's variable for a value.
    Symbol(usize),
}

/// A list that is compared by its address.
#[derive(Clone, Debug)]
pub(super) struct Shared(pub Arc<List>);

impl PartialEq for Shared {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Shared {}

impl std::hash::Hash for Shared {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

#[derive(Debug)]
pub(super) enum List {
    /// `len` whole numbers from `first` on.
    Range {
        first: i128,
        len: u64,
    },
    Items {
        items: Vec<Scalar>,
        depth: usize,
    },
}

impl List {
    pub fn new(items: Vec<Scalar>) -> Result<Self> {
        const DEEPEST: usize = 16;
        let depth = |item: &Scalar| match item {
            Scalar::List(Shared(list)) => match **list {
                Self::Range { .. } => 1,
                Self::Items { depth, .. } => depth,
            },
            _ => 0,
        };
        match 1 + items.iter().map(depth).max().unwrap_or(0) {
            depth @ ..=DEEPEST => Ok(Self::Items { items, depth }),
            _ => Err(Error::input(format!("lists nest at most {DEEPEST} deep"))),
        }
    }

    pub fn len(&self) -> u64 {
        match self {
            Self::Range { len, .. } => *len,
            Self::Items { items, .. } => items.len() as u64,
        }
    }

    /// The element at `position`, which is below the length.
    pub fn get(&self, position: u64) -> Scalar {
        match self {
            Self::Range { first, .. } => Scalar::whole(first + i128::from(position)),
            Self::Items { items, .. } => items[position as usize].clone(),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Scalar> {
        (0..self.len()).map(|position| self.get(position))
    }

    pub fn contains(&self, wanted: &Scalar, budget: &Budget) -> Result<bool> {
        match self {
            Self::Range { first, len } => Ok(wanted
                .integer()
                .is_some_and(|n| (*first..first + i128::from(*len)).contains(&n))),
            Self::Items { items, .. } => budget.spend(items.len()).map(|()| items.contains(wanted)),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    /// `div`, whose remainder is never negative.
    Quotient,
    /// `mod`, which is never negative.
    Remainder,
    Power,
}

impl From<Rational> for Scalar {
    fn from(r: Rational) -> Self {
        match r.numer().to_i64().filter(|_| r.denom().is_one()) {
            Some(n) => Self::Small(n),
            None => Self::Number(Arc::new(r)),
        }
    }
}

impl From<Value> for Scalar {
    fn from(value: Value) -> Self {
        match value {
            Value::Nat(n) => Self::whole(n.into()),
            Value::Name(name) => Self::Name(name),
            Value::Ip(address) => Self::Ip(address),
        }
    }
}

impl From<List> for Scalar {
    fn from(list: List) -> Self {
        Self::List(Shared(Arc::new(list)))
    }
}

impl Scalar {
    pub fn whole(n: i128) -> Self {
        i64::try_from(n).map_or_else(|_| Rational::new(n, 1).into(), Self::Small)
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::Small(_) | Self::Number(_))
    }

    pub fn rational(&self) -> Option<Rational> {
        match self {
            Self::Small(n) => Some(Rational::new(*n, 1)),
            Self::Number(r) => Some(Rational::clone(r)),
            _ => None,
        }
    }

    /// The whole number that this is, if it has at most 100 bits.
    pub fn integer(&self) -> Option<i128> {
        match self {
            Self::Small(n) => Some((*n).into()),
            Self::Number(r) if r.denom().is_one() && r.numer().bits() <= 100 => r.numer().to_i128(),
            _ => None,
        }
    }

    /// What a field can hold, if this is such a thing.
    pub fn value(&self) -> Option<Value> {
        match self {
            Self::Name(name) => Some(Value::Name(name.clone())),
            Self::Ip(address) => Some(Value::Ip(*address)),
            _ => self.integer()?.try_into().ok().map(Value::Nat),
        }
    }

    pub fn amount(&self) -> Option<Amount> {
        match self {
            Self::Weight(amount) => Some(Amount::clone(amount)),
            _ => self.rational().map(Amount::Known),
        }
    }

    /// The order of two numbers.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => Some(a.cmp(b)),
            _ => Some(self.rational()?.cmp(&other.rational()?)),
        }
    }

    /// The length of the longer of the numerator and the denominator.
    fn bits(&self) -> u64 {
        match self {
            Self::Small(n) => (64 - n.unsigned_abs().leading_zeros()).into(),
            Self::Number(r) => r.numer().bits().max(r.denom().bits()),
            _ => 0,
        }
    }

    /// The steps that an operation on this number costs: its gcd is quadratic.
    pub fn cost(&self) -> usize {
        (self.bits() as usize / 48).saturating_pow(2)
    }

    /// `self OPERATOR other`, where both are numbers or weights.
    pub fn apply(
        &self,
        operator: Operator,
        other: &Self,
        limits: &Limits,
        budget: &Budget,
    ) -> Result<Self> {
        use Operator::*;
        if matches!(operator, Div | Quotient | Remainder) && *other == Self::Small(0) {
            return Err(Error::input("this divides by zero"));
        }
        if let (Self::Small(a), Self::Small(b)) = (self, other)
            && let Some(result) = small(*a, operator, *b)
        {
            return Ok(Self::Small(result));
        }
        let (Some(a), Some(b)) = (self.rational(), other.rational()) else {
            return self.apply_to_weights(operator, other);
        };
        budget.spend(16 + self.cost().max(other.cost()))?;
        let result = Self::from(match operator {
            Add => a + b,
            Sub => a - b,
            Mul => a * b,
            Div => a / b,
            Quotient | Remainder if !(a.denom().is_one() && b.denom().is_one()) => {
                return Err(Error::input("`div` and `mod` take whole numbers"));
            }
            Quotient => Rational::new(a.numer().div_euclid(b.numer()), 1),
            Remainder => Rational::new(a.numer().rem_euclid(b.numer()), 1),
            Power => power(&a, other, self.bits(), limits)?,
        });
        admit_bits(result.bits(), limits)?;
        budget.spend(if operator == Power { result.cost() } else { 0 }).map(|()| result)
    }

    fn apply_to_weights(&self, operator: Operator, other: &Self) -> Result<Self> {
        const LONGEST: usize = 200;
        let operator = match operator {
            Operator::Add => Some(open::Operator::Add),
            Operator::Sub => Some(open::Operator::Sub),
            Operator::Mul => Some(open::Operator::Mul),
            Operator::Div => Some(open::Operator::Div),
            _ => None,
        };
        match (operator, self.amount(), other.amount()) {
            (Some(operator), Some(a), Some(b)) if a.size() + b.size() <= LONGEST => {
                Ok(Self::Weight(Arc::new(Amount::Apply(operator, a.into(), b.into()))))
            }
            _ => Err(Error::input(format!(
                "a variable weight takes only `+`, `-`, `*` and `/`, and at most {LONGEST} terms"
            ))),
        }
    }
}

/// The result, if it is a small whole number too.
fn small(a: i64, operator: Operator, b: i64) -> Option<i64> {
    match operator {
        Operator::Add => a.checked_add(b),
        Operator::Sub => a.checked_sub(b),
        Operator::Mul => a.checked_mul(b),
        Operator::Div => a.checked_div(b).filter(|_| a % b == 0),
        Operator::Quotient => a.checked_div_euclid(b),
        Operator::Remainder => a.checked_rem_euclid(b),
        Operator::Power => a.checked_pow(b.try_into().ok()?),
    }
}

fn power(base: &Rational, exponent: &Scalar, bits: u64, limits: &Limits) -> Result<Rational> {
    if exponent.rational().is_some_and(|r| !r.denom().is_one()) {
        return Err(Error::input("an exponent is a whole number, so that the result is exact"));
    }
    let exponent = exponent.integer().unwrap_or(i128::MAX);
    if base.is_zero() && exponent < 0 {
        return Err(Error::input("this divides by zero"));
    }
    let times = u32::try_from(exponent.unsigned_abs()).unwrap_or(u32::MAX);
    admit_bits(bits.saturating_sub(1).max(1).saturating_mul(times.into()), limits)?;
    let [above, below]: [BigInt; 2] = [base.numer().pow(times), base.denom().pow(times)];
    Ok(if exponent < 0 { Rational::new(below, above) } else { Rational::new(above, below) })
}

/// A computed number may be as long as the quotient of two written ones with their exponents.
fn admit_bits(bits: u64, limits: &Limits) -> Result<()> {
    match bits <= 14 * limits.digits as u64 + 64 {
        true => Ok(()),
        false => Err(Error::limit("digits", limits.digits, "digits in a number")),
    }
}

impl fmt::Display for Scalar {
    /// A short form, for a message.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Small(n) => n.fmt(f),
            Self::Number(r) => write!(f, "{r:.40}"),
            Self::Name(name) => write!(f, "{name:.40}"),
            Self::Ip(address) => address.fmt(f),
            Self::Weight(_) | Self::Symbol(_) => f.write_str("a variable"),
            Self::List(Shared(list)) => match **list {
                List::Range { first, len } => write!(f, "{first}..{}", first + i128::from(len) - 1),
                List::Items { depth: 2.., .. } => f.write_str("{{…}}"),
                List::Items { .. } => {
                    let shown: Vec<_> = list.iter().take(6).map(|item| item.to_string()).collect();
                    write!(f, "{{{}{}}}", shown.join(", "), if list.len() > 6 { ", …" } else { "" })
                }
            },
        }
    }
}
