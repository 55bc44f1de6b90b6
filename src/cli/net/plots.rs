//! A report's figures as plots.

use super::report::{Outcome, Report};
use crate::Limits;

use crate::kernel::{Rational, Result};
use crate::net::Metrics;
use crate::net::plot::{Chart, Series, Shading, charts, float, maps};

/// What a chart follows along the approximants.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::cli) enum Figure {
    Throughput,
    /// The largest congestion or, without capacities, the largest load.
    Peak,
    MeanHops,
    /// The paper's measure, which counts switches and not links.
    PathLength,
    Revisit,
}

impl Report<'_> {
    /// What [`Figure::Peak`] is the largest of.
    fn strain(&self) -> String {
        match (self.has_capacities(), self.network.unit()) {
            (true, _) => "congestion (load / capacity)".into(),
            (false, Some(unit)) => format!("load ({unit})"),
            (false, None) => "load".into(),
        }
    }

    pub fn chart(&self, figure: Figure, title: &str) -> Chart {
        let value = |metrics: &Metrics| match figure {
            Figure::Peak => {
                metrics.max_congestion.as_ref().or(metrics.max_load.as_ref()).map(float)
            }
            Figure::MeanHops => metrics.mean_hops.as_ref().map(float),
            Figure::PathLength => metrics.mean_hops.as_ref().map(|hops| float(hops) + 1.),
            _ => Some(float(&metrics.throughput)),
        };
        let series = |Outcome { name, analysis, hazards }: &Outcome| {
            let (approximants, limit) = match hazards.as_ref().filter(|_| figure == Figure::Revisit)
            {
                Some(hazards) => (
                    hazards.revisits.approximants.iter().map(|p| Some(float(p))).collect(),
                    hazards.revisits.limit.as_ref().ok().map(float),
                ),
                None => (analysis.approximants.iter().map(value).collect(), value(&analysis.limit)),
            };
            Series { name: name.clone(), approximants, limit }
        };
        let axis = match figure {
            Figure::Throughput => "delivered share of all demand".into(),
            Figure::Peak => format!("maximum {}", self.strain()),
            Figure::MeanHops => "mean links, given delivery".into(),
            Figure::PathLength => "mean switches, given delivery".into(),
            Figure::Revisit => "probability of revisiting a switch".into(),
        };
        let level = self.optimum.filter(|_| figure == Figure::Peak);
        let level = level.map(|optimum| ("LP optimum (float)".into(), optimum));
        Chart {
            title: title.into(),
            axis,
            series: self.outcomes.iter().map(series).collect(),
            level,
        }
    }

    /// A chart for each figure that was computed.
    pub fn convergence(&self) -> String {
        let has_loads =
            self.outcomes.iter().all(|outcome| outcome.analysis.limit.max_load.is_some());
        let figures = [
            (Figure::Throughput, "Throughput", true),
            (Figure::Peak, "The busiest link", has_loads),
            (Figure::MeanHops, "Path length", has_loads),
            (
                Figure::Revisit,
                "Loops",
                self.outcomes.iter().all(|outcome| outcome.hazards.is_some()),
            ),
        ];
        let computed = figures.into_iter().filter(|(.., computed)| *computed);
        charts(&computed.map(|(figure, title, _)| self.chart(figure, title)).collect::<Vec<_>>())
    }

    /// The topology once for each scheme, coloured by the links' figures in the limit.
    pub fn maps(&self, limits: &Limits) -> Result<String> {
        let shading = |Outcome { name, analysis, .. }: &Outcome| {
            let values: Vec<&Rational> = match self.has_capacities() {
                true => analysis.limit.congestions.iter().flatten().collect(),
                false => analysis.limit.loads.iter().collect(),
            };
            Shading { title: name.clone(), values: Some(values.into_iter().map(float).collect()) }
        };
        let shadings: Vec<_> = self.outcomes.iter().map(shading).collect();
        maps(self.network.topology(), &shadings, &format!("{} in the limit", self.strain()), limits)
    }
}
