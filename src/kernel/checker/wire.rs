//! The `serde` forms. Reading goes through the constructors, so it validates.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::{Error as _, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::ser::SerializeSeq;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::kernel::{
    Dist, Error, Field, Fraction, History, HistorySet, Kind, Packet, Prob, Program,
};
use crate::kernel::{Rational, Result, Value};

/// Writes `$name` as `$write` does, and reads it as a `$wire` that `$read` accepts.
macro_rules! form {
    ($name:ty, $wire:ty, |$this:ident, $out:ident| $write:expr, $read:expr) => {
        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, $out: S) -> Result<S::Ok, S::Error> {
                let $this = self;
                $write
            }
        }
        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                let read: fn($wire) -> Result<Self> = $read;
                read(<$wire>::deserialize(from)?).map_err(D::Error::custom)
            }
        }
    };
}

form!(Rational, String, |r, out| out.collect_str(r), |text| text.parse());
form!(Fraction, String, |r, out| out.collect_str(r), |text| text.parse());
form!(Prob, Rational, |r, out| out.collect_str(r), Prob::new);
form!(Field, String, |f, out| out.collect_str(f), |text| Field::new(&text));
form!(History, Vec<Packet>, |h, out| out.collect_seq(h.iter()), |packets| {
    History::new(packets).ok_or_else(|| Error::input("a history needs at least one packet"))
});
form!(HistorySet, Vec<History>, |a, out| out.collect_seq(a.iter()), |histories| {
    Ok(histories.into_iter().collect())
});
form!(
    Dist,
    Vec<Outcome>,
    |mu, out| out.collect_seq(mu.iter().map(|(a, p)| Outcome { p: p.clone(), set: a.clone() })),
    |outcomes| {
        let listed = outcomes.len();
        let mu = Dist::new(outcomes.into_iter().map(|o| (o.set, o.p)))?;
        let error = || Error::input("a distribution lists a set twice or with weight 0");
        (mu.len() == listed).then_some(mu).ok_or_else(error)
    }
);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an outcome such as {\"p\": \"1/2\", \"set\": []}")]
struct Outcome {
    p: Rational,
    set: HistorySet,
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Nat(n) => out.serialize_u64(*n),
            _ => out.collect_str(self),
        }
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged, expecting = "a value is a natural number, a name or an IPv4 address")]
        enum Wire {
            Nat(u64),
            Text(String),
        }
        match Wire::deserialize(from)? {
            Wire::Nat(n) => Ok(Self::Nat(n)),
            Wire::Text(text) => match text.parse().map_err(D::Error::custom)? {
                Self::Nat(n) => {
                    Err(D::Error::custom(format!("write the number {n} without quotes")))
                }
                value => Ok(value),
            },
        }
    }
}

impl Serialize for Packet {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_map(self.iter())
    }
}

impl<'de> Deserialize<'de> for Packet {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_map(PacketVisitor)
    }
}

struct PacketVisitor;

impl<'de> Visitor<'de> for PacketVisitor {
    type Value = Packet;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a packet such as {\"sw\": 1}")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Packet, A::Error> {
        let mut fields = BTreeMap::new();
        while let Some((field, value)) = entries.next_entry::<Field, Value>()? {
            if fields.insert(field.clone(), value).is_some() {
                return Err(A::Error::custom(format!("a packet gives the field `{field}` twice")));
            }
        }
        Ok(fields.into_iter().collect())
    }
}

impl Serialize for Program {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        fn list<S: Serializer>(
            out: S,
            tag: &str,
            items: &[impl Serialize],
        ) -> Result<S::Ok, S::Error> {
            let mut list = out.serialize_seq(None)?;
            list.serialize_element(tag)?;
            items.iter().try_for_each(|item| list.serialize_element(item))?;
            list.end()
        }
        match self.kind() {
            Kind::Drop => ["drop"].serialize(out),
            Kind::Skip => ["skip"].serialize(out),
            Kind::Dup => ["dup"].serialize(out),
            Kind::Test(f, v) => ("test", f, v).serialize(out),
            Kind::Set(f, v) => ("set", f, v).serialize(out),
            Kind::Not(t) => ("not", t).serialize(out),
            Kind::Star(p) => ("star", p).serialize(out),
            Kind::Unroll(p, n) => ("unroll", p, n).serialize(out),
            Kind::Par(ps) => list(out, "par", ps),
            Kind::Seq(ps) => list(out, "seq", ps),
            Kind::Choice(branches) => match &branches[..] {
                [(r, p), (_, q)] => ("choice", r, p, q).serialize(out),
                _ => list(out, "choose", branches),
            },
        }
    }
}

impl<'de> Deserialize<'de> for Program {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_seq(ProgramVisitor)
    }
}

struct ProgramVisitor;

impl<'de> Visitor<'de> for ProgramVisitor {
    type Value = Program;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a program tree such as [\"test\", \"sw\", 1]")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Program, A::Error> {
        fn one<'de, T: Deserialize<'de>, A: SeqAccess<'de>>(items: &mut A) -> Result<T, A::Error> {
            items.next_element()?.ok_or_else(|| A::Error::custom("a program tree lacks an operand"))
        }
        fn all<'de, T: Deserialize<'de>, A: SeqAccess<'de>>(
            items: &mut A,
        ) -> Result<Vec<T>, A::Error> {
            std::iter::from_fn(|| items.next_element().transpose()).collect()
        }
        let items = &mut items;
        let program = match one::<String, A>(items)?.as_str() {
            "drop" => Ok(Program::drop()),
            "skip" => Ok(Program::skip()),
            "dup" => Ok(Program::dup()),
            "test" => Ok(Program::test(one(items)?, one::<Value, A>(items)?)),
            "set" => Ok(Program::set(one(items)?, one::<Value, A>(items)?)),
            "not" => Program::negate(one(items)?),
            "star" => Ok(Program::star(one(items)?)),
            "unroll" => Ok(Program::unroll(one(items)?, one(items)?)),
            "par" => Ok(Program::par(all(items)?)),
            "seq" => Ok(Program::seq(all(items)?)),
            "choice" => Ok(Program::choice(one(items)?, one(items)?, one(items)?)),
            "choose" => Program::choose(all(items)?),
            tag => Err(Error::input(format!("`{tag:.40}` is not an operator of a program tree"))),
        };
        match items.next_element::<IgnoredAny>()? {
            Some(_) => Err(A::Error::custom("a program tree has an operand too many")),
            None => program.map_err(A::Error::custom),
        }
    }
}
