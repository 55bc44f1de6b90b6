//! The topology, with each link coloured by a figure.

use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::layout::{Point, bounds, positions, spread};
use super::{Area, Drawn, GREY, INK, font, heat, heat_key, panels, short, title};
use crate::Limits;
use crate::kernel::Result;
use crate::net::Topology;

/// One panel: a value for each link, or none to show the topology alone.
pub(crate) struct Shading {
    pub title: String,
    pub values: Option<Vec<f64>>,
}

/// The most switches that are named, and whose links get arrows.
const LABELLED: usize = 64;

/// The room for the drawing in a panel, and the margins left of it, above it and below it.
const ROOM: Point = (580., 420.);
const MARGINS: (f64, f64, f64) = (70., 66., 90.);

/// The panels as one SVG document, on one scale of colours. There is at least one.
pub(crate) fn maps(
    topology: &Topology,
    shadings: &[Shading],
    key: &str,
    limits: &Limits,
) -> Result<String> {
    let points = positions(topology, &limits.budget())?;
    let ((left, bottom), (right, top)) = bounds(points.iter().copied());
    let scale = (ROOM.0 / (right - left).max(1e-9)).min(ROOM.1 / (top - bottom).max(1e-9));
    let indent = MARGINS.0 + (ROOM.0 - scale * (right - left)) / 2.;
    let on_page = |&(x, y): &Point| (indent + scale * (x - left), MARGINS.1 + scale * (top - y));
    let mut points: Vec<Point> = points.iter().map(on_page).collect();
    if points.len() <= LABELLED {
        let gap = (150. / (points.len() as f64).sqrt()).clamp(20., 45.);
        spread(&mut points, gap);
    }
    let values = shadings.iter().flat_map(|shading| shading.values.iter().flatten());
    let map = Map { topology, points, top: values.fold(0., |a, b| b.max(a)) };
    let below =
        if shadings.iter().any(|shading| shading.values.is_some()) { MARGINS.2 } else { 40. };
    let size = (ROOM.0 + 2. * MARGINS.0, scale * (top - bottom) + MARGINS.1 + below);
    Ok(panels(shadings.len(), 2, (size.0 as u32, size.1 as u32), |i, area| {
        let Shading { title: text, values } = &shadings[i];
        title(area, text)?;
        map.links(area, values.as_deref())?;
        map.switches(area)?;
        values.as_ref().map_or(Ok(()), |_| heat_key(area, map.top, key))
    }))
}

struct Map<'a> {
    topology: &'a Topology,
    points: Vec<Point>,
    /// The value that gets the darkest colour.
    top: f64,
}

fn pixel((x, y): Point) -> (i32, i32) {
    (x.round() as i32, y.round() as i32)
}

impl Map<'_> {
    fn is_small(&self) -> bool {
        self.points.len() <= LABELLED
    }

    /// Each link keeps to its right, and a parallel link further right. The heaviest are on top.
    fn links(&self, area: &Area<'_>, values: Option<&[f64]>) -> Drawn {
        let topology = self.topology;
        let mut order: Vec<_> = topology.out.edges().collect();
        let value = |link: u32| values.map_or(0., |values| values[link as usize]);
        order.sort_by(|a, b| value(a.2).total_cmp(&value(b.2)));
        let (width, gap) = if self.is_small() { (3, 6.) } else { (2, 2.) };
        for (from, to, link) in order {
            let (a, b) = (self.points[from as usize], self.points[to as usize]);
            let length = (b.0 - a.0).hypot(b.1 - a.1).max(1e-9);
            let (dx, dy) = ((b.0 - a.0) / length, (b.1 - a.1) / length);
            let lane =
                topology.between(from, to).partition_point(|(_, other)| *other < link) as f64;
            let one_way = topology.between(to, from).is_empty();
            let side = gap * if values.is_some() { lane + 0.5 } else { lane };
            let at = |along: f64, right: f64| {
                pixel((
                    a.0 + dx * along - dy * (side + right),
                    a.1 + dy * along + dx * (side + right),
                ))
            };
            let colour = if value(link) > 0. { heat(value(link) / self.top) } else { GREY };
            let ends = [at(0., 0.), at(length, 0.)];
            let loss = topology.links[link as usize].loss.as_ref();
            if loss.is_some_and(|loss| loss.numer() == loss.denom()) {
                area.draw(&DashedPathElement::new(ends, 4, 4, INK.stroke_width(2)))?;
            } else {
                let unused = values.is_some() && value(link) == 0.;
                area.draw(&PathElement::new(
                    ends,
                    colour.stroke_width(if unused { 1 } else { width }),
                ))?;
            }
            if self.is_small() && length > 40. && (values.is_some() || one_way) {
                let middle = length / 2.;
                let barb = [at(middle + 7., 0.), at(middle - 7., 0.), at(middle - 7., 8.)];
                area.draw(&Polygon::new(barb, colour.filled()))?;
            }
        }
        Ok(())
    }

    fn switches(&self, area: &Area<'_>) -> Drawn {
        let radius = if self.is_small() { 7 } else { 2 };
        for point in &self.points {
            area.draw(&Circle::new(pixel(*point), radius, WHITE.filled()))?;
            area.draw(&Circle::new(
                pixel(*point),
                radius,
                INK.stroke_width(1 + u32::from(self.is_small())),
            ))?;
        }
        if !self.is_small() {
            return Ok(());
        }
        let mut obstacles = self.points.clone();
        for (from, to, _) in self.topology.out.edges().take(1000) {
            let (a, b) = (self.points[from as usize], self.points[to as usize]);
            let along = |i: i32| f64::from(i) / 40.;
            obstacles.extend(
                (1..20).map(|i| (a.0 + (b.0 - a.0) * along(i), a.1 + (b.1 - a.1) * along(i))),
            );
        }
        let page = f64::from(area.dim_in_pixel().0);
        for (name, &(x, y)) in self.topology.switches().zip(&self.points) {
            // Of the places round a switch, its name takes the one that covers least.
            let name = short(name, 18);
            let half = 3.8 * name.chars().count() as f64 + 3.;
            let side = half + 10.;
            let places = [
                (0., -19.),
                (0., 19.),
                (side, 0.),
                (-side, 0.),
                (side, -14.),
                (-side, -14.),
                (side, 14.),
                (-side, 14.),
            ];
            let places = places.map(|(dx, dy)| ((x + dx).clamp(half, page - half), y + dy));
            let covered = |at: &Point| {
                obstacles
                    .iter()
                    .filter(|p| (p.0 - at.0).abs() < half + 4. && (p.1 - at.1).abs() < 13.)
                    .count()
            };
            let at = places.into_iter().min_by_key(covered).expect("there are places");
            obstacles.extend((-10..=10).map(|i| (at.0 + half * f64::from(i) / 10., at.1)));
            area.draw_text(&name, &font(15, HPos::Center), pixel(at))?;
        }
        Ok(())
    }
}
