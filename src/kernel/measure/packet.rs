//! Packets: records from fields to values (§4).

use std::cmp::Ordering;
use std::net::Ipv4Addr;
use std::sync::Arc;
use std::{fmt, str::FromStr};

use im::OrdMap;

use crate::kernel::{Error, Result};

/// The words of the language, which name nothing else.
pub(crate) const KEYWORDS: [&str; 12] =
    ["let", "if", "then", "else", "while", "do", "choose", "skip", "drop", "dup", "true", "false"];

/// The name of a header field. A value that is a name is spelt by the same rule.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Field(Arc<str>);

impl Field {
    /// Accepts a letter or `_`, then letters, digits, `_` and `'`, unless that is a keyword.
    pub fn new(name: &str) -> Result<Self> {
        let starts = name.starts_with(|c: char| c.is_alphabetic() || c == '_');
        let goes_on = name.chars().all(|c| c.is_alphanumeric() || "_'".contains(c));
        if starts && goes_on && !KEYWORDS.contains(&name) {
            return Ok(Self(name.into()));
        }
        Err(Error::input(format!(
            "`{name:.40}` is not a name: use a letter, then letters, digits or `_`, and no keyword"
        )))
    }

    /// The name as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// What a field holds. Values of different variants are different.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    /// A natural number.
    Nat(u64),
    /// A name, such as `h1`.
    Name(Field),
    /// An IPv4 address.
    Ip(Ipv4Addr),
}

impl From<u64> for Value {
    fn from(n: u64) -> Self {
        Self::Nat(n)
    }
}

impl FromStr for Value {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if !text.starts_with(|c: char| c.is_ascii_digit()) {
            return Field::new(text).map(Self::Name);
        }
        text.parse().map(Self::Nat).or_else(|_| text.parse().map(Self::Ip)).map_err(|_| {
            Error::input(format!(
                "`{text:.40}` is not a value: use a natural number below 2^64, a name or an IPv4 address"
            ))
        })
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nat(n) => n.fmt(f),
            Self::Name(name) => name.fmt(f),
            Self::Ip(address) => address.fmt(f),
        }
    }
}

/// A packet π. Every field that it does not give is 0, and zeros are not stored.
#[derive(Clone, Default)]
pub struct Packet(Arc<OrdMap<Field, Value>>);

impl Packet {
    /// π.f.
    pub fn get(&self, field: &Field) -> &Value {
        self.0.get(field).unwrap_or(&Value::Nat(0))
    }

    /// π\[f := v\].
    pub fn with(&self, field: &Field, value: &Value) -> Self {
        Self(Arc::new(match value {
            Value::Nat(0) => self.0.without(field),
            _ => self.0.update(field.clone(), value.clone()),
        }))
    }

    /// The fields that are not 0, by name.
    pub fn iter(&self) -> impl Iterator<Item = (&Field, &Value)> {
        self.0.iter()
    }

    /// The packet that keeps `fields` and is 0 elsewhere.
    pub fn project(&self, fields: &[Field]) -> Self {
        fields.iter().map(|f| (f.clone(), self.get(f).clone())).collect()
    }

    /// The packet that is 0 in `fields` and keeps the others.
    pub(crate) fn without(&self, fields: &[Field]) -> Self {
        fields.iter().fold(self.clone(), |packet, f| packet.with(f, &Value::Nat(0)))
    }
}

impl FromIterator<(Field, Value)> for Packet {
    /// Of two values for one field, the later stands.
    fn from_iter<I: IntoIterator<Item = (Field, Value)>>(entries: I) -> Self {
        entries.into_iter().fold(Self::default(), |packet, (f, v)| packet.with(&f, &v))
    }
}

impl Ord for Packet {
    fn cmp(&self, other: &Self) -> Ordering {
        match Arc::ptr_eq(&self.0, &other.0) {
            true => Ordering::Equal,
            // The first field is cheap to find, and most often decides.
            false => {
                self.0.get_min().cmp(&other.0.get_min()).then_with(|| self.iter().cmp(other.iter()))
            }
        }
    }
}

/// Derives the other comparisons from `Ord`, and `Debug` from `Display` where asked.
macro_rules! from_ord {
    ($name:ty) => {
        impl PartialOrd for $name {
            fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }
        impl PartialEq for $name {
            fn eq(&self, other: &Self) -> bool {
                self.cmp(other).is_eq()
            }
        }
        impl Eq for $name {}
    };
    ($name:ty, Debug) => {
        from_ord!($name);
        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }
    };
}
pub(in crate::kernel) use from_ord;
from_ord!(Packet, Debug);

impl fmt::Display for Packet {
    /// `[dst=h3, sw=1]`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries: Vec<_> = self.iter().map(|(f, v)| format!("{f}={v}")).collect();
        write!(f, "[{}]", entries.join(", "))
    }
}
