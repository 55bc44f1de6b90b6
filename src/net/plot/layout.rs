//! Where to draw the switches.

use std::f64::consts::TAU;

use crate::engine::graph::Graph;
use crate::kernel::{Budget, Result};
use crate::net::Topology;

pub(super) type Point = (f64, f64);

const ROUNDS: usize = 60;

/// The file's positions if it places most switches, and otherwise a layout by hop distance.
pub(super) fn positions(topology: &Topology, budget: &Budget) -> Result<Vec<Point>> {
    let mut neighbours = vec![Vec::new(); topology.switches];
    for (from, to, _) in topology.out.edges() {
        neighbours[from as usize].push((to, 0));
        neighbours[to as usize].push((from, 0));
    }
    let mut graph = Graph::default();
    neighbours.into_iter().for_each(|moves| graph.push(moves));
    let given: Vec<_> =
        topology.nodes[..topology.switches].iter().map(|node| node.position).collect();
    let ((left, bottom), (right, top)) = bounds(given.iter().flatten().copied());
    let span = (right - left).max(top - bottom);
    match 3 * given.iter().flatten().count() >= 2 * given.len() && span > 1e-9 {
        true => Ok(completed(given, &graph, (left, bottom), span)),
        false => by_stress(&graph, budget),
    }
}

/// The lowest and the highest coordinates.
pub(super) fn bounds(points: impl Iterator<Item = Point>) -> (Point, Point) {
    points.fold(((f64::MAX, f64::MAX), (f64::MIN, f64::MIN)), |(low, high), (x, y)| {
        ((low.0.min(x), low.1.min(y)), (high.0.max(x), high.1.max(y)))
    })
}

/// Pushes apart the points that are nearer than `gap`, so that the links between them show.
pub(super) fn spread(points: &mut [Point], gap: f64) {
    let n = points.len();
    for (a, b) in (0..4).flat_map(|_| (0..n).flat_map(|a| (0..a).map(move |b| (a, b)))) {
        let (dx, dy) = (points[a].0 - points[b].0, points[a].1 - points[b].1);
        let distance = dx.hypot(dy);
        let (dx, dy) = if distance > 1e-6 { (dx / distance, dy / distance) } else { direction(a) };
        let push = (gap - distance).max(0.) / 2.;
        points[a] = (points[a].0 + dx * push, points[a].1 + dy * push);
        points[b] = (points[b].0 - dx * push, points[b].1 - dy * push);
    }
}

/// A direction for each number, such that near numbers get very different ones.
fn direction(number: usize) -> Point {
    (TAU * 0.381_966 * number as f64).sin_cos()
}

/// Puts each switch without a place, or with another's place, a little way off.
fn completed(
    mut places: Vec<Option<Point>>,
    graph: &Graph,
    corner: Point,
    span: f64,
) -> Vec<Point> {
    let distances = graph.distances(|switch| places[switch as usize].is_some());
    let mut order: Vec<u32> = graph.states().collect();
    order.sort_by_key(|switch| distances[*switch as usize].unwrap_or(u32::MAX));
    let mut taken = rustc_hash::FxHashSet::default();
    for switch in order {
        let own = places[switch as usize];
        if own.is_some_and(|(x, y)| taken.insert((x.to_bits(), y.to_bits()))) {
            continue;
        }
        let near: Vec<Point> =
            graph.moves(switch).iter().filter_map(|m| places[m.0 as usize]).collect();
        let share =
            |(x, y): Point, p: &Point| (x + p.0 / near.len() as f64, y + p.1 / near.len() as f64);
        let (x, y) =
            own.unwrap_or(if near.is_empty() { corner } else { near.iter().fold((0., 0.), share) });
        let (dx, dy) = direction(switch as usize);
        places[switch as usize] = Some((x + dx * span / 12., y + dy * span / 12.));
    }
    places.into_iter().flatten().collect()
}

/// Stress majorisation: distances on the page approach distances in hops. It starts from the
/// differences of the distances to two pairs of far-apart switches.
fn by_stress(graph: &Graph, budget: &Budget) -> Result<Vec<Point>> {
    let n = graph.len();
    budget.spend(n.saturating_mul(ROUNDS * n + 4 * graph.edges().count()))?;
    let hops: Vec<_> = graph.states().map(|a| graph.distances(|b| a == b)).collect();
    let apart = hops.iter().flatten().flatten().max().map_or(1, |diameter| diameter * 2 / 3 + 2);
    let hops = |a: usize, b: usize| f64::from(hops[a][b].unwrap_or(apart));
    let mut pivots = vec![0];
    for _ in 0..4 {
        let known = &pivots[usize::from(pivots.len() > 1)..];
        let clearance =
            |a: usize| known.iter().map(|&b| hops(a, b)).fold(f64::MAX, f64::min) as u32;
        pivots.push((0..n).max_by_key(|a| clearance(*a)).unwrap_or(0));
    }
    let start = |a: usize| {
        let along = |pair: usize| (hops(a, pivots[pair]) - hops(a, pivots[pair + 1])) / 2.;
        (along(1) + direction(a).0 / 4., along(3) + direction(a).1 / 4.)
    };
    let mut points: Vec<Point> = (0..n).map(start).collect();
    for a in (0..ROUNDS).flat_map(|_| 0..n).filter(|_| n > 1) {
        let (mut x, mut y, mut total) = (0., 0., 0.);
        for (b, other) in points.iter().enumerate().filter(|(b, _)| *b != a) {
            let (dx, dy) = (points[a].0 - other.0, points[a].1 - other.1);
            let (weight, stretch) =
                (hops(a, b).powi(-2), hops(a, b) / (dx * dx + dy * dy).sqrt().max(1e-9));
            x += weight * (other.0 + stretch * dx);
            y += weight * (other.1 + stretch * dy);
            total += weight;
        }
        points[a] = (x / total, y / total);
    }
    Ok(points)
}
