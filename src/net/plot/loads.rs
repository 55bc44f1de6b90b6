//! A network's map, coloured by the figures of its links.

use super::float;
use super::map::{Shading, maps};
use crate::Limits;
use crate::kernel::Result;
use crate::net::{Metrics, Network};

impl Network {
    /// The topology as SVG, once for each title with its figures in the limit. Links are coloured by
    /// their congestion, or by their load unless all have a capacity. With no figures it is plain.
    pub fn maps(&self, limits_of: &[(&str, &Metrics)], limits: &Limits) -> Result<String> {
        if limits_of.is_empty() {
            let plain = Shading { title: String::new(), values: None };
            return maps(self.topology(), &[plain], "", limits);
        }
        let has_capacities = limits_of.iter().all(|(_, metrics)| metrics.max_congestion.is_some());
        let shading = |(title, metrics): &(&str, &Metrics)| {
            let values: Vec<_> = match has_capacities {
                true => metrics.congestions.iter().flatten().map(float).collect(),
                false => metrics.loads.iter().map(float).collect(),
            };
            let whole = values.len() == self.topology().links().len();
            Shading { title: (*title).into(), values: whole.then_some(values) }
        };
        let key = format!("{} in the limit", self.strain(has_capacities));
        maps(self.topology(), &limits_of.iter().map(shading).collect::<Vec<_>>(), &key, limits)
    }

    /// What [`Metrics::peak`] is the largest of, with its unit.
    pub(crate) fn strain(&self, has_capacities: bool) -> String {
        match (has_capacities, self.unit()) {
            (true, _) => "congestion (load / capacity)".into(),
            (false, Some(unit)) => format!("load ({unit})"),
            (false, None) => "load (units of demand)".into(),
        }
    }
}
