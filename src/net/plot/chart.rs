//! A figure along the approximants, with its limit at ∞, or along some other sequence.

use std::f64::consts::TAU;

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::{Area, Drawn, GREY, INK, font, panels, rounded, short, title};

/// What the horizontal axis counts.
#[derive(PartialEq)]
pub(crate) enum Across {
    /// The approximants from 0, and then the limit.
    Approximants,
    /// The things of this name, from 1.
    Numbered(String),
}

pub(crate) struct Chart {
    pub title: String,
    /// What the vertical axis measures.
    pub axis: String,
    pub across: Across,
    pub series: Vec<Series>,
    /// A level to compare with, and its name.
    pub level: Option<(String, f64)>,
}

pub(crate) struct Series {
    pub name: String,
    /// With none where the figure does not exist.
    pub values: Vec<Option<f64>>,
    pub limit: Option<f64>,
}

/// Okabe and Ito's colours, which readers with any colour vision can tell apart.
pub(super) const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

/// Both axes count in this many parts of a step, so that ticks fall on whole numbers.
const PARTS: i64 = 1000;

/// The height of a row of the legend, and how many entries it has.
pub(super) const LEGEND: (u32, usize) = (20, 3);

/// The charts as one SVG document. There is at least one.
pub(crate) fn charts(charts: &[Chart]) -> String {
    let entries = charts.iter().map(|chart| chart.series.len() + chart.level.iter().len()).max();
    let legend = LEGEND.0 * entries.unwrap_or(0).div_ceil(LEGEND.1) as u32 + 16;
    let columns = if charts.len() == 4 { 2 } else { 3 };
    panels(charts.len(), columns, (560, 360 + legend), |i, area| charts[i].draw(area, legend))
}

/// The room for the axes of a chart, between its title and a legend of this height.
pub(super) fn frame<'a, 'b>(
    area: &'a Area<'b>,
    legend: u32,
) -> ChartBuilder<'a, 'static, SVGBackend<'b>> {
    let mut frame = ChartBuilder::on(area);
    frame.margin_top(42).margin_right(20).margin_left(8).margin_bottom(legend);
    frame.x_label_area_size(40).y_label_area_size(84);
    frame
}

/// The least of 1, 2 and 5 times a power of ten that is at least `x`.
fn round_step(x: f64) -> f64 {
    let power = 10f64.powf(x.log10().floor());
    [1., 2., 5.].into_iter().map(|m| m * power).find(|step| *step >= x).unwrap_or(10. * power)
}

/// An outline with its own shape and size for each series, so that equal values show them all.
pub(super) fn marker(area: &Area<'_>, series: usize, (x, y): (i32, i32)) -> Drawn {
    let shapes = [
        (16, 0., 6.5),
        (4, 0.125, 4.5),
        (3, 0., 6.),
        (4, 0., 6.),
        (3, 0.5, 6.),
        (16, 0., 2.5),
        (5, 0., 9.),
    ];
    let (corners, turn, radius) = shapes[series % shapes.len()];
    let outline = (0..=corners + 1).map(|corner| {
        let (sin, cos) = (TAU * (turn + f64::from(corner) / f64::from(corners))).sin_cos();
        (x + (radius * sin).round() as i32, y - (radius * cos).round() as i32)
    });
    let style = COLOURS[series % COLOURS.len()].stroke_width(2);
    match corners {
        16 => area.draw(&Circle::new((x, y), radius as i32, style)),
        _ => area.draw(&PathElement::new(outline.collect::<Vec<_>>(), style)),
    }
}

impl Chart {
    fn draw(&self, area: &Area<'_>, legend: u32) -> Drawn {
        let values = self.series.iter().flat_map(|s| s.values.iter().chain([&s.limit]));
        let highest =
            values.flatten().chain(self.level.iter().map(|l| &l.1)).fold(0., |a, b| b.max(a));
        let step = round_step(if highest > 1e-300 { highest / 6. } else { 0.2 });
        let steps = (highest / step - 1e-9).ceil().max(1.) as i64;
        let (first, has_limit, across) = match &self.across {
            Across::Approximants => (0, true, "approximant n"),
            Across::Numbered(things) => (1, false, things.as_str()),
        };
        let last =
            first + self.series.iter().map(|s| s.values.len().max(1) - 1).max().unwrap_or(0) as i64;
        let stride = round_step((last as f64 / if last < 1000 { 14. } else { 7. }).max(1.)) as i64;
        let end = (last + if has_limit { 2 * stride } else { 0 }) * PARTS;
        let ticks = (first..=last / stride)
            .map(|i| i * stride * PARTS)
            .chain(has_limit.then_some(end))
            .collect();
        let (side, levels) = (stride * PARTS / 2, (0..=steps).map(|i| i * PARTS).collect());

        title(area, &self.title)?;
        let mut chart = frame(area, legend).build_cartesian_2d(
            (first * PARTS - side..end + side).with_key_points(ticks),
            (-steps * PARTS / 40..steps * PARTS * 41 / 40).with_key_points(levels),
        )?;
        chart
            .configure_mesh()
            .disable_x_mesh()
            .bold_line_style(BLACK.mix(0.1))
            .axis_style(GREY)
            .label_style(("sans-serif", 15).into_font().color(&INK))
            .x_label_formatter(&|x| {
                if has_limit && *x == end { "limit".into() } else { (x / PARTS).to_string() }
            })
            .y_label_formatter(&|y| rounded((y / PARTS) as f64 * step, 4))
            .x_desc(across)
            .y_desc(&self.axis)
            .draw()?;

        let height = |value: f64| (value / step * PARTS as f64).round() as i64;
        if let Some((_, level)) = self.level {
            let ends = [first * PARTS - side, end + side].map(|x| (x, height(level)));
            chart.draw_series(DashedLineSeries::new(ends, 6, 4, INK.into()))?;
        }
        let (left, top) = area.get_base_pixel();
        for (i, series) in self.series.iter().enumerate() {
            let colour = COLOURS[i % COLOURS.len()];
            let known =
                (first..).zip(&series.values).filter_map(|(n, v)| Some((n * PARTS, height((*v)?))));
            let (points, limit): (Vec<_>, _) =
                (known.collect(), series.limit.map(|v| (end, height(v))));
            chart.draw_series(LineSeries::new(points.clone(), colour.stroke_width(2)))?;
            if let Some((&reached, limit)) = points.last().zip(limit) {
                chart.draw_series(DashedLineSeries::new([reached, limit], 2, 3, colour.into()))?;
            }
            for point in points.into_iter().filter(|(x, _)| x % (stride * PARTS) == 0).chain(limit)
            {
                let (x, y) = chart.backend_coord(&point);
                marker(area, i, (x - left, y - top))?;
            }
        }
        self.legend(area, legend)
    }

    pub(super) fn legend(&self, area: &Area<'_>, height: u32) -> Drawn {
        let top = (area.dim_in_pixel().1 - height + LEGEND.0 / 2 + 10) as i32;
        let names = self.series.iter().map(|s| &s.name).chain(self.level.iter().map(|l| &l.0));
        for (i, name) in names.enumerate() {
            let (x, y) = (
                92 + 150 * (i % LEGEND.1) as i32,
                top + (LEGEND.0 as usize * (i / LEGEND.1)) as i32,
            );
            if i < self.series.len() {
                let style = COLOURS[i % COLOURS.len()].stroke_width(2);
                area.draw(&PathElement::new([(x, y), (x + 26, y)], style))?;
                marker(area, i, (x + 13, y))?;
            } else {
                [0, 10, 20].iter().try_for_each(|d| {
                    area.draw(&PathElement::new([(x + d, y), (x + d + 6, y)], INK))
                })?;
            }
            area.draw_text(&short(name, 19), &font(15, HPos::Left), (x + 32, y))?;
        }
        Ok(())
    }
}
