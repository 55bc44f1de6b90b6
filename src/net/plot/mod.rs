//! SVG plots. Exact figures become floats only here, to be drawn.

mod chart;
mod curves;
mod figures;
mod layout;
mod loads;
mod map;
mod matrix;

use num_rational::BigRational;
use num_traits::ToPrimitive;
use plotters::coord::Shift;
use plotters::drawing::DrawingAreaErrorKind;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub(crate) use chart::{Across, Chart, Series, charts};
pub(crate) use curves::{Curve, Curves};
pub(crate) use figures::{Figure, TITLES};
pub(crate) use map::{Shading, maps};
pub(crate) use matrix::matrix;

use crate::kernel::Rational;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

const INK: RGBColor = RGBColor(34, 34, 34);
const GREY: RGBColor = RGBColor(150, 150, 150);

/// The nearest float, within a range in which scales can be worked out.
pub(crate) fn float(r: &Rational) -> f64 {
    let ratio = BigRational::new_raw(r.numer().clone(), r.denom().clone());
    ratio.to_f64().unwrap_or_default().min(1e300)
}

/// A float to `digits` significant digits, without trailing zeros.
pub(crate) fn rounded(x: f64, digits: usize) -> String {
    let x: f64 = format!("{x:.*e}", digits - 1).parse().unwrap_or(x);
    if x == 0. || (1e-4..1e8).contains(&x) { x.to_string() } else { format!("{x:e}") }
}

/// A document of `count` panels of one size, in rows of at most `columns`.
fn panels(
    count: usize,
    columns: usize,
    (width, height): (u32, u32),
    draw: impl Fn(usize, &Area<'_>) -> Drawn,
) -> String {
    let columns = columns.min(count).max(1);
    let (rows, mut svg) = (count.div_ceil(columns).max(1), String::new());
    let paint = |root: Area<'_>| {
        root.fill(&WHITE)?;
        let areas = root.split_evenly((rows, columns));
        areas.iter().take(count).enumerate().try_for_each(|(i, area)| draw(i, area))?;
        root.present()
    };
    let size = (width * columns as u32, height * rows as u32);
    paint(SVGBackend::with_string(&mut svg, size).into_drawing_area())
        .expect("memory takes any text");
    svg
}

fn font(size: u32, anchor: HPos) -> TextStyle<'static> {
    ("sans-serif", size).into_font().color(&INK).pos(Pos::new(anchor, VPos::Center))
}

/// At most `most` characters of a name, none of which XML forbids. The middle is what goes, since
/// similar names differ at their ends.
fn short(name: &str, most: usize) -> String {
    let allowed = |c: &char| !c.is_control() && !"\u{fffe}\u{ffff}".contains(*c);
    let mut chars: Vec<char> = name.chars().filter(allowed).collect();
    if chars.len() > most {
        chars.splice(most / 2..=chars.len() - most.div_ceil(2), ['…']);
    }
    chars.into_iter().collect()
}

fn title(area: &Area<'_>, text: &str) -> Drawn {
    let middle = area.dim_in_pixel().0 as i32 / 2;
    area.draw_text(&short(text, 70), &font(20, HPos::Center), (middle, 20))
}

/// The colour of a share of the largest value: from light yellow through red to near black.
fn heat(share: f64) -> RGBColor {
    const STOPS: [[f64; 3]; 4] =
        [[250., 220., 110.], [240., 130., 40.], [190., 35., 60.], [50., 10., 80.]];
    let at = share.clamp(0., 1.) * 3.;
    let (stop, part) = (at.floor().min(2.) as usize, at - at.floor().min(2.));
    let [r, g, b] =
        [0, 1, 2].map(|i| STOPS[stop][i] + part * (STOPS[stop + 1][i] - STOPS[stop][i]));
    RGBColor(r as u8, g as u8, b as u8)
}

/// The key of [`heat`], from 0 to `top`, along the bottom of a panel.
fn heat_key(area: &Area<'_>, top: f64, label: &str) -> Drawn {
    let (width, height) = area.dim_in_pixel();
    let (left, y) = (width as i32 / 2 - 125, height as i32 - 42);
    for step in 0..50 {
        let corners = [(left + 5 * step, y), (left + 5 * step + 6, y + 12)];
        area.draw(&Rectangle::new(corners, heat(f64::from(step) / 49.).filled()))?;
    }
    area.draw_text("0", &font(15, HPos::Right), (left - 8, y + 6))?;
    let shown = rounded(top, 4);
    let mark = if shown.parse() == Ok(top) { "" } else { "≈" };
    area.draw_text(&format!("{mark}{shown}"), &font(15, HPos::Left), (left + 258, y + 6))?;
    area.draw_text(label, &font(15, HPos::Center), (left + 125, y + 26))
}
