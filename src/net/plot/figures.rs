//! A network's figures as charts.

use super::chart::{Across, Chart, Series, charts};
use super::float;
use crate::net::{Metrics, Network};

/// What a chart follows along the approximants.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Figure {
    Throughput,
    /// The largest congestion or, without capacities, the largest load.
    Peak,
    MeanHops,
    /// The paper's measure, which counts switches and not links.
    PathLength,
    MeanLatency,
    Revisit,
}

impl Figure {
    pub fn of(self, metrics: &Metrics) -> Option<f64> {
        match self {
            Self::Throughput => Some(float(&metrics.throughput)),
            Self::Peak => metrics.peak().map(float),
            Self::MeanHops => metrics.mean_hops.as_ref().map(float),
            Self::PathLength => metrics.mean_hops.as_ref().map(|hops| float(hops) + 1.),
            Self::MeanLatency => metrics.mean_latency.as_ref().map(float),
            Self::Revisit => None,
        }
    }

    pub fn axis(self, network: &Network, has_capacities: bool) -> String {
        match self {
            Self::Throughput => "delivered share of all demand".into(),
            Self::Peak => format!("maximum {}", network.strain(has_capacities)),
            Self::MeanHops => "mean links, given delivery".into(),
            Self::PathLength => "mean switches, given delivery".into(),
            Self::MeanLatency => "mean latency (ms), given delivery".into(),
            Self::Revisit => "probability of revisiting a switch".into(),
        }
    }
}

pub(crate) const TITLES: [(Figure, &str); 5] = [
    (Figure::Throughput, "Throughput"),
    (Figure::Peak, "The busiest link"),
    (Figure::MeanHops, "Path length"),
    (Figure::MeanLatency, "Latency"),
    (Figure::Revisit, "Loops"),
];

impl Network {
    /// A chart for each figure that the schemes have, as SVG. Each scheme has its name and its figures
    /// for a sequence of `things`, such as the matrices of a series, which are numbered from 1.
    pub fn charts(&self, things: &str, schemes: &[(&str, Vec<&Metrics>)]) -> String {
        let all = || schemes.iter().flat_map(|(_, limits)| limits);
        let has_capacities = all().all(|metrics| metrics.max_congestion.is_some());
        let chart = |(figure, title): (Figure, &str)| {
            let series = |(name, limits): &(&str, Vec<&Metrics>)| {
                let values = limits.iter().map(|metrics| figure.of(metrics)).collect();
                Series { name: (*name).into(), values, limit: None }
            };
            let (axis, series) =
                (figure.axis(self, has_capacities), schemes.iter().map(series).collect());
            Chart {
                title: title.into(),
                axis,
                across: Across::Numbered(things.into()),
                series,
                level: None,
            }
        };
        let known = TITLES
            .into_iter()
            .filter(|(figure, _)| all().any(|metrics| figure.of(metrics).is_some()));
        let known: Vec<_> = known.map(chart).collect();
        charts(&known)
    }
}
