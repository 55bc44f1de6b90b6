//! Figures against a number: a sweep of a constant, or a distribution.

use plotters::prelude::*;

use super::chart::{Across, COLOURS, Chart, LEGEND, Series, frame, marker};
use super::{Area, Drawn, GREY, INK, panels, rounded, short, title};

pub(crate) struct Curves {
    pub title: String,
    /// What the horizontal and the vertical axis measure.
    pub axes: [String; 2],
    pub curves: Vec<Curve>,
}

pub(crate) struct Curve {
    name: String,
    points: Vec<(f64, f64)>,
    line: Vec<(f64, f64)>,
}

impl Curve {
    /// Markers alone.
    pub fn points(name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let bounded = |(x, y): (f64, f64)| (x.clamp(-1e100, 1e100), y.clamp(0., 1e100));
        let mut points: Vec<_> = points.into_iter().map(bounded).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { name: name.into(), points, line: Vec::new() }
    }

    /// Markers with straight lines between them.
    pub fn line(name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let curve = Self::points(name, points);
        Self { line: curve.points.clone(), ..curve }
    }

    /// Markers on a staircase, which keeps each height until the next point.
    pub fn steps(name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let curve = Self::points(name, points);
        let stair = |pair: &[(f64, f64)]| [pair[0], (pair[1].0, pair[0].1), pair[1]];
        Self { line: curve.points.windows(2).flat_map(stair).collect(), ..curve }
    }
}

impl Curves {
    pub fn svg(&self) -> String {
        let legend = LEGEND.0 * self.curves.len().div_ceil(LEGEND.1) as u32 + 16;
        panels(1, 1, (560, 360 + legend), |_, area| self.draw(area, legend))
    }

    fn draw(&self, area: &Area<'_>, legend: u32) -> Drawn {
        let points = || self.curves.iter().flat_map(|curve| &curve.points);
        let left = points().map(|point| point.0).reduce(f64::min).unwrap_or(0.);
        let right = points().map(|point| point.0).reduce(f64::max).unwrap_or(1.);
        // Ticks cannot be placed on an axis that is much shorter than its numbers are large.
        let side = match right - left {
            width if width > 1e-9 * right.abs().max(1e-90) => width / 30.,
            _ => (right.abs() / 10.).max(0.5),
        };
        let top =
            points().map(|point| point.1).reduce(f64::max).filter(|y| *y > 1e-100).unwrap_or(1.);

        title(area, &self.title)?;
        let mut chart = frame(area, legend)
            .build_cartesian_2d(left - side..right + side, -top / 40.0..top * 1.025)?;
        chart
            .configure_mesh()
            .disable_x_mesh()
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.1))
            .axis_style(GREY)
            .label_style(("sans-serif", 15).into_font().color(&INK))
            .x_labels(9)
            .y_labels(7)
            .x_label_formatter(&|x| rounded(*x + 0., 6))
            .y_label_formatter(&|y| rounded(*y + 0., 4))
            .x_desc(short(&self.axes[0], 50))
            .y_desc(&self.axes[1])
            .draw()?;
        let corner = area.get_base_pixel();
        for (i, curve) in self.curves.iter().enumerate() {
            let style = COLOURS[i % COLOURS.len()].stroke_width(2);
            chart.draw_series(LineSeries::new(curve.line.iter().copied(), style))?;
            let stride = if curve.line.is_empty() { 1 } else { curve.points.len().div_ceil(30) };
            for (x, y) in curve.points.iter().step_by(stride).map(|at| chart.backend_coord(at)) {
                marker(area, i, (x - corner.0, y - corner.1))?;
            }
        }
        let entry =
            |curve: &Curve| Series { name: curve.name.clone(), values: vec![], limit: None };
        let series = self.curves.iter().map(entry).collect();
        Chart {
            title: String::new(),
            axis: String::new(),
            across: Across::Approximants,
            series,
            level: None,
        }
        .legend(area, legend)
    }
}
