//! How long a packet takes over a link: as the file says, or as light does in fibre.

use dashu_ratio::RBig;

use super::attributes::{Attributes, Key};
use super::{Link, Node, Topology};
use crate::kernel::{Error, Result};
use crate::net::quantity::{Dimension, Measure};

/// How far light goes through fibre in a millisecond.
const KM_A_MS: u32 = 200;

/// The mean radius of the Earth in kilometres.
const RADIUS: f64 = 6371.;

/// What a file says of a link's delay. A fault in it matters only once delays are asked for.
pub(in crate::net) struct Delay(Result<(RBig, Origin)>);

/// Where a delay comes from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    Stated,
    BareDelay,
    Length,
    BareLength,
    Coordinates,
}

impl Origin {
    /// What was assumed.
    pub fn note(self) -> Option<&'static str> {
        match self {
            Self::Stated => None,
            Self::BareDelay => Some("delays without a unit are taken as milliseconds"),
            Self::Length => Some("a link without a delay takes 1 ms for 200 km of its length"),
            Self::BareLength => Some(
                "a link without a delay takes 1 ms for 200 km of its length, which has no unit \
                 and is taken as kilometres",
            ),
            Self::Coordinates => Some(
                "a link without a delay or a length takes 1 ms for 200 km of the great circle \
                 between its ends, rounded up to a microsecond",
            ),
        }
    }
}

impl Delay {
    /// The delay that an edge's attributes give.
    pub(super) fn of(edge: &Attributes, graph: &Attributes) -> Option<Self> {
        let measure = |key, unit| Some((edge.get(key)?, edge.get(unit).or(graph.get(unit))));
        let stated =
            measure(Key::Delay, Key::DelayUnit).map(|(text, unit)| Self::stated(text, unit));
        stated.or_else(|| {
            let (text, unit) = measure(Key::Distance, Key::DistanceUnit)?;
            let length = read(text, unit, Dimension::Length, [Origin::Length, Origin::BareLength]);
            Some(Self(length.map(|(km, origin)| (km / RBig::from(KM_A_MS), origin))))
        })
    }

    fn stated(text: &str, unit: Option<&str>) -> Self {
        Self(read(text, unit, Dimension::Time, [Origin::Stated, Origin::BareDelay]))
    }

    /// A link's delay in milliseconds, if it has one or its ends have coordinates.
    pub(super) fn resolve(link: &Link, ends: [&Node; 2]) -> Result<Option<(RBig, Origin)>> {
        if let Some(delay) = &link.delay {
            return delay.0.clone().map(Some);
        }
        let [from, to] = ends.map(|node| node.position.filter(|_| node.on_earth));
        Ok(from.zip(to).map(|(from, to)| {
            let microseconds = (great_circle(from, to) / f64::from(KM_A_MS) * 1e3).ceil().max(1.);
            (RBig::from(microseconds as u64) / RBig::from(1000u16), Origin::Coordinates)
        }))
    }

    /// The delay as a further attribute of a DOT edge, unless it could not be read.
    pub(super) fn attribute(&self) -> Option<String> {
        self.0.as_ref().ok().map(|(delay, _)| format!(", delay=\"{delay}ms\""))
    }
}

/// A measure that is not negative, with the first of `origins` if it has a unit.
fn read(
    text: &str,
    unit: Option<&str>,
    wanted: Dimension,
    origins: [Origin; 2],
) -> Result<(RBig, Origin)> {
    match Measure::parse(text, unit)? {
        Measure { value, dimension }
            if value >= RBig::ZERO && [wanted, Dimension::Bare].contains(&dimension) =>
        {
            Ok((value, origins[usize::from(dimension != wanted)]))
        }
        _ if wanted == Dimension::Time => {
            Err(Error::input(format!("`{text:.40}` is not a delay such as 5ms")))
        }
        _ => Err(Error::input(format!("`{text:.40}` is not a length such as 300km"))),
    }
}

/// The kilometres between two places, each (longitude, latitude), by the haversine formula.
fn great_circle(from: (f64, f64), to: (f64, f64)) -> f64 {
    let haversine = |degrees: f64| (degrees.to_radians() / 2.).sin().powi(2);
    let across = from.1.to_radians().cos() * to.1.to_radians().cos() * haversine(to.0 - from.0);
    2. * RADIUS * (haversine(to.1 - from.1) + across).clamp(0., 1.).sqrt().asin()
}

impl Topology {
    /// Each link's delay in milliseconds, with `default` for one that has no other. What was assumed
    /// goes into the notes.
    pub(in crate::net) fn delays(&mut self, default: Option<&str>) -> Result<Vec<RBig>> {
        let default = default.map(|text| Delay::stated(text, None).0).transpose()?;
        let (mut delays, mut notes) = (Vec::new(), Vec::new());
        for link in &self.links {
            let ends = [link.from, link.to].map(|end| &self.nodes[end as usize]);
            let missing = || {
                Error::input(
                    "it has no delay, no length and no coordinates; `--delay` gives it one",
                )
            };
            let found = Delay::resolve(link, ends)
                .and_then(|own| own.or(default.clone()).ok_or_else(missing));
            let (delay, origin) =
                found.map_err(|e| e.at(format!("the link `{:.100}`", self.describe(link))))?;
            delays.push(delay);
            notes.extend(origin.note().filter(|note| !notes.contains(note)));
        }
        self.notes.extend(notes.into_iter().map(String::from));
        Ok(delays)
    }
}
