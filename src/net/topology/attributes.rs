//! The attributes of graphs, nodes and edges that mean something here, and those that seem to.

use std::rc::Rc;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Key {
    Type,
    Endpoint,
    Label,
    Name,
    /// A box round other nodes.
    Group,
    /// The Topology Zoo's mark on a node that only joins three links or more.
    Junction,
    /// The Topology Zoo's mark on the network's own nodes.
    Internal,
    Longitude,
    Latitude,
    X,
    Y,
    Pos,
    Capacity,
    CapacityUnit,
    /// The Topology Zoo's capacity: in bits a second, or as a number and its unit.
    RawSpeed,
    Speed,
    SpeedUnit,
    /// Free text, which may tell a link's speed or that it is only planned.
    Remark,
    Status,
    Loss,
    Delay,
    DelayUnit,
    Distance,
    DistanceUnit,
    /// The attribute that the user has named as the weight.
    Weight,
    /// One that the user may have meant to.
    Cost,
    SourcePort,
    TargetPort,
    /// Graphviz's arrowheads, which do not change where a link leads.
    Dir,
}

/// Names are compared without regard to case, `_`, `-` and spaces.
const KEYS: [(&str, Key); 51] = [
    ("type", Key::Type),
    ("endpoint", Key::Endpoint),
    ("label", Key::Label),
    ("name", Key::Name),
    ("isGroup", Key::Group),
    ("hyperedge", Key::Junction),
    ("Internal", Key::Internal),
    ("longitude", Key::Longitude),
    ("lon", Key::Longitude),
    ("lng", Key::Longitude),
    ("latitude", Key::Latitude),
    ("lat", Key::Latitude),
    ("x", Key::X),
    ("y", Key::Y),
    ("pos", Key::Pos),
    ("capacity", Key::Capacity),
    ("bandwidth", Key::Capacity),
    ("bw", Key::Capacity),
    ("capacity_unit", Key::CapacityUnit),
    ("capacity_units", Key::CapacityUnit),
    ("bandwidth_unit", Key::CapacityUnit),
    ("bw_unit", Key::CapacityUnit),
    ("LinkSpeedRaw", Key::RawSpeed),
    ("LinkSpeed", Key::Speed),
    ("LinkSpeedUnits", Key::SpeedUnit),
    ("LinkLabel", Key::Remark),
    ("LinkNote", Key::Remark),
    ("LinkType", Key::Remark),
    ("description", Key::Remark),
    ("LinkStatus", Key::Status),
    ("status", Key::Status),
    ("loss", Key::Loss),
    ("packet_loss", Key::Loss),
    ("delay", Key::Delay),
    ("latency", Key::Delay),
    ("delay_unit", Key::DelayUnit),
    ("latency_unit", Key::DelayUnit),
    ("dist", Key::Distance),
    ("distance", Key::Distance),
    ("length", Key::Distance),
    ("km", Key::Distance),
    ("distance_unit", Key::DistanceUnit),
    ("length_unit", Key::DistanceUnit),
    ("weight", Key::Cost),
    ("cost", Key::Cost),
    ("metric", Key::Cost),
    ("igp_metric", Key::Cost),
    ("routing_cost", Key::Cost),
    ("dir", Key::Dir),
    ("src_port", Key::SourcePort),
    ("dst_port", Key::TargetPort),
];

pub(super) fn same_name(a: &str, b: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = u8> {
        name.bytes().filter(|byte| !b"_- ".contains(byte)).map(|byte| byte.to_ascii_lowercase())
    }
    letters(a).eq(letters(b))
}

/// The usual spelling and the meaning of an attribute's name, if it has one.
pub(super) fn known(name: &str) -> Option<(&'static str, Key)> {
    KEYS.into_iter().find(|(known, _)| same_name(known, name))
}

/// Whether an attribute that is not known seems to be about loss, capacity, failure, direction or
/// hosts, so that its writer may expect it to change the figures.
pub(super) fn seems_to_matter(name: &str, value: &str) -> bool {
    const PARTS: [&str; 13] = [
        "loss",
        "drop",
        "capac",
        "bandw",
        "speed",
        "reliab",
        "avail",
        "fail",
        "directed",
        "direction",
        "oneway",
        "multiplicity",
        "bps",
    ];
    const WORDS: [&str; 17] = [
        "cap", "bw", "rate", "datarate", "bitrate", "plr", "ber", "up", "down", "active",
        "enabled", "disabled", "planned", "host", "ishost", "state", "prob",
    ];
    let name = name[..name.floor_char_boundary(64)].to_lowercase();
    let misspelt = |word: &&str| strsim::osa_distance(&name, word) <= word.len() / 4;
    PARTS.iter().any(|part| name.contains(part))
        || name.split(|c: char| !c.is_alphabetic()).any(|word| WORDS.contains(&word))
        || ["capacity", "bandwidth", "endpoint", "loss"].iter().any(misspelt)
        || value.eq_ignore_ascii_case("host")
}

/// What `1`, `0.0`, `true`, `no` and their like say.
pub(super) fn truth(text: &str) -> Option<bool> {
    match &*text.trim().to_ascii_lowercase() {
        "true" | "yes" | "on" | "t" | "y" => Some(true),
        "false" | "no" | "off" | "f" | "n" => Some(false),
        number => number.parse::<f64>().ok().filter(|x| x.is_finite()).map(|x| x != 0.),
    }
}

/// Values with their names and keys, in the order in which they were set.
#[derive(Clone, Default)]
pub(super) struct Attributes(Vec<(&'static str, Key, Rc<str>)>);

impl Attributes {
    /// The names and values under a key, latest first. An empty value is none.
    pub fn all(&self, key: Key) -> impl Iterator<Item = (&'static str, &str)> {
        let found = self.0.iter().rev().filter(move |entry| entry.1 == key);
        found.map(|(name, _, value)| (*name, value.trim())).filter(|(_, value)| !value.is_empty())
    }

    pub fn get(&self, key: Key) -> Option<&str> {
        self.all(key).next().map(|(_, value)| value)
    }

    pub fn put(&mut self, name: &'static str, key: Key, value: Rc<str>) {
        self.0.retain(|entry| (entry.0, entry.1) != (name, key));
        self.0.push((name, key, value));
    }

    pub fn extend(&mut self, later: &Self) {
        later.0.iter().for_each(|(name, key, value)| self.put(name, *key, Rc::clone(value)));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is(&self, key: Key, word: &str) -> bool {
        self.get(key).is_some_and(|value| value.eq_ignore_ascii_case(word))
    }

    pub fn flag(&self, key: Key) -> Option<bool> {
        self.get(key).and_then(truth)
    }

    pub fn port(&self, key: Key) -> u64 {
        self.get(key).and_then(|port| port.parse().ok()).unwrap_or(0)
    }

    fn pair(&self, x: Key, y: Key) -> Option<(f64, f64)> {
        self.get(x).and_then(coordinate).zip(self.get(y).and_then(coordinate))
    }

    /// (longitude, latitude), if the node has a place on the Earth. Files give 0, 0 for none.
    pub fn degrees(&self) -> Option<(f64, f64)> {
        let known = |&(x, y): &(f64, f64)| x.abs() <= 360. && y.abs() <= 90. && (x, y) != (0., 0.);
        self.pair(Key::Longitude, Key::Latitude).filter(known)
    }

    /// Where to draw the node: (east, north).
    pub fn position(&self) -> Option<(f64, f64)> {
        let pos =
            self.get(Key::Pos).and_then(|pos| pos.trim_matches(['!', '[', ']']).split_once(','));
        self.pair(Key::Longitude, Key::Latitude)
            .or_else(|| pos.and_then(|(x, y)| coordinate(x).zip(coordinate(y))))
            .or_else(|| self.pair(Key::X, Key::Y).map(|(x, y)| (x, -y)))
    }

    /// Whether a text of it says that it is down, or not built yet.
    pub fn is_out_of_service(&self) -> bool {
        const WORDS: [&str; 5] = ["planned", "planning", "future", "proposed", "construction"];
        let mut texts = [Key::Remark, Key::Label].into_iter().flat_map(|key| self.all(key));
        let working = |status: &str| {
            truth(status) == Some(true)
                || ["up", "active", "ok"].iter().any(|w| same_name(w, status))
        };
        self.get(Key::Status).is_some_and(|status| !working(status))
            || texts.any(|(_, text)| WORDS.iter().any(|word| text.to_lowercase().contains(word)))
    }
}

fn coordinate(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|x: &f64| x.abs() < 1e12)
}
