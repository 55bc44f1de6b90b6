//! The demands as a coloured matrix.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::{font, heat, heat_key, panels, short, title};
use crate::Limits;
use crate::kernel::Result;
use crate::net::Network;

/// An SVG document with a row for each source and a column for each destination. The colour goes
/// by the square root, since a few demands often dwarf the rest.
pub(crate) fn matrix(network: &Network, heading: &str, limits: &Limits) -> Result<String> {
    const SIDE: usize = 420;
    let (left, top) = (150, 140);
    let demands = network.demands(limits)?;
    let mut nodes: Vec<u32> = demands.list.iter().flat_map(|d| [d.from, d.to]).collect();
    nodes.sort_unstable();
    nodes.dedup();
    let edge = |i: usize| (i * SIDE / nodes.len()) as i32;
    let index = |node: u32| nodes.partition_point(|other| *other < node);
    let largest = demands.list.iter().map(|d| &d.amount).max().expect("there is a demand");
    Ok(panels(1, 1, (620, 630), |_, area| {
        title(area, heading)?;
        for demand in &demands.list {
            let (row, column) = (index(demand.from), index(demand.to));
            let corners = [0, 1].map(|i| (left + edge(column + i), top + edge(row + i)));
            let share = (&demand.amount / largest).to_f64().value();
            area.draw(&Rectangle::new(corners, heat(share.sqrt()).filled()))?;
        }
        let upright = |anchor| font(15, anchor).transform(FontTransform::Rotate270);
        for (i, node) in nodes.iter().enumerate().step_by(nodes.len().div_ceil(30)) {
            let (name, middle) =
                (short(network.topology.name(*node), 11), (edge(i) + edge(i + 1)) / 2);
            area.draw_text(&name, &font(15, HPos::Right), (left - 6, top + middle))?;
            area.draw_text(&name, &upright(HPos::Left), (left + middle, top - 6))?;
        }
        area.draw_text("source", &upright(HPos::Center), (50, top + SIDE as i32 / 2))?;
        area.draw_text("destination", &font(15, HPos::Center), (left + SIDE as i32 / 2, 50))?;
        let unit = network.unit().map(|unit| format!(" in {unit}")).unwrap_or_default();
        heat_key(area, largest.to_f64().value(), &format!("demand{unit}, on a square-root scale"))
    }))
}
