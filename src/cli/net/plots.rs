//! A report's figures as plots.

use super::report::{Outcome, Report};
use crate::Limits;

use crate::kernel::Result;
use crate::net::plot::{Across, Chart, Series, charts, float};
use crate::net::{Metrics, Network};

/// What a chart follows along the approximants.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::cli) enum Figure {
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
    fn of(self, metrics: &Metrics) -> Option<f64> {
        match self {
            Self::Throughput => Some(float(&metrics.throughput)),
            Self::Peak => metrics.peak().map(float),
            Self::MeanHops => metrics.mean_hops.as_ref().map(float),
            Self::PathLength => metrics.mean_hops.as_ref().map(|hops| float(hops) + 1.),
            Self::MeanLatency => metrics.mean_latency.as_ref().map(float),
            Self::Revisit => None,
        }
    }

    fn axis(self, network: &Network, has_capacities: bool) -> String {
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

const TITLES: [(Figure, &str); 5] = [
    (Figure::Throughput, "Throughput"),
    (Figure::Peak, "The busiest link"),
    (Figure::MeanHops, "Path length"),
    (Figure::MeanLatency, "Latency"),
    (Figure::Revisit, "Loops"),
];

/// A chart for each figure that the schemes have, along a sequence of limits for each of them.
pub(super) fn along(
    network: &Network,
    things: &'static str,
    schemes: &[(&str, Vec<&Metrics>)],
) -> String {
    let all = || schemes.iter().flat_map(|(_, limits)| limits);
    let has_capacities = all().all(|metrics| metrics.max_congestion.is_some());
    let chart = |(figure, title): (Figure, &str)| {
        let series = |(name, limits): &(&str, Vec<&Metrics>)| {
            let values = limits.iter().map(|metrics| figure.of(metrics)).collect();
            Series { name: (*name).into(), values, limit: None }
        };
        let (axis, series) =
            (figure.axis(network, has_capacities), schemes.iter().map(series).collect());
        Chart { title: title.into(), axis, across: Across::Numbered(things), series, level: None }
    };
    let known =
        TITLES.into_iter().filter(|(figure, _)| all().any(|metrics| figure.of(metrics).is_some()));
    charts(&known.map(chart).collect::<Vec<_>>())
}

impl Report<'_> {
    pub fn chart(&self, figure: Figure, title: &str) -> Chart {
        let value = |metrics: &Metrics| figure.of(metrics);
        let series = |Outcome { name, analysis, hazards }: &Outcome| {
            let (approximants, limit) = match hazards.as_ref().filter(|_| figure == Figure::Revisit)
            {
                Some(hazards) => (
                    hazards.revisits.approximants.iter().map(|p| Some(float(p))).collect(),
                    hazards.revisits.limit.as_ref().ok().map(float),
                ),
                None => (analysis.approximants.iter().map(value).collect(), value(&analysis.limit)),
            };
            Series { name: name.clone(), values: approximants, limit }
        };
        let level = self.optimum.filter(|_| figure == Figure::Peak);
        let level = level.map(|optimum| ("LP optimum (float)".into(), optimum));
        Chart {
            title: title.into(),
            axis: figure.axis(self.network, self.has_capacities()),
            across: Across::Approximants,
            series: self.outcomes.iter().map(series).collect(),
            level,
        }
    }

    /// A chart for each figure that was computed.
    pub fn convergence(&self) -> String {
        let computed = |figure: Figure| {
            self.outcomes.iter().any(|Outcome { analysis, hazards, .. }| match figure {
                Figure::MeanHops => analysis.limit.max_load.is_some(),
                Figure::Revisit => hazards.is_some(),
                _ => figure.of(&analysis.limit).is_some(),
            })
        };
        let figures = TITLES.into_iter().filter(|(figure, _)| computed(*figure));
        charts(&figures.map(|(figure, title)| self.chart(figure, title)).collect::<Vec<_>>())
    }

    /// The topology once for each scheme, coloured by the links' figures in the limit.
    pub fn maps(&self, limits: &Limits) -> Result<String> {
        let figures = self.outcomes.iter().map(|it| (it.name.as_str(), &it.analysis.limit));
        self.network.maps(&figures.collect::<Vec<_>>(), limits)
    }
}
