//! A report's figures as plots.

use super::report::{Outcome, Report};
use crate::Limits;
use crate::kernel::Result;
use crate::net::Metrics;
use crate::net::plot::{Across, Chart, Figure, Series, TITLES, charts, float};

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
