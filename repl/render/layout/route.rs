//! Draws the edges of a placed graph as smooth curves through their waypoints.
//!
//! Each layer is a horizontal band. An edge goes straight through a band of nodes and changes
//! course between bands, so it does not run into a node.

use super::layers::{LOOP_REACH, Layered, Path};
use super::{Curve, Drawing, Figure, Point};
use crate::render::{Direction, Graph};

const LEAST_BAND_GAP: f64 = 18.0;
const START_ARROW: f64 = 24.0;
const MOST_SLACK: f64 = 40.0;
const CLEARANCE: f64 = 2.0;

#[derive(Clone, Copy)]
struct Band {
    middle: f64,
    half_height: f64,
}

pub(super) fn draw(graph: &Graph, mut layered: Layered) -> Drawing {
    let (bands, slack) = (bands(&layered), slack(&layered));
    for vertex in &mut layered.vertices {
        if let Some(figure) = &mut vertex.figure {
            let beside = if vertex.is_waypoint { figure.size.x / 2.0 + 2.0 } else { 0.0 };
            figure.center = Point { x: vertex.x + beside, y: bands[vertex.layer].middle };
        }
    }

    let mut curves = Vec::new();
    for path in &layered.paths {
        let edge = &graph.edges[path.edge];
        let mut points = smooth(&course(&layered, &bands, &slack, path));
        if edge.from != path.vertices[0] {
            points.reverse();
        }
        curves.push(Curve { points, directed: true, highlighted: edge.highlighted });
    }
    for edge in &graph.edges {
        if let Some(label) = layered.loops[edge.from].as_mut().filter(|_| edge.from == edge.to) {
            let node = layered.vertices[edge.from].figure.as_ref().expect("a node has a figure");
            let x = (node.size.x + label.size.x) / 2.0 + LOOP_REACH;
            label.center = node.center + Point { x, y: 0.0 };
            curves.push(Curve { highlighted: edge.highlighted, ..self_loop(node) });
        }
    }

    let mut figures: Vec<_> = layered.vertices.into_iter().filter_map(|it| it.figure).collect();
    for (_, figure) in graph.nodes.iter().zip(&figures).filter(|(node, _)| node.initial) {
        let tip = figure.center - Point { x: 0.0, y: figure.size.y / 2.0 };
        curves.push(Curve::arrow(tip - Point { x: 0.0, y: START_ARROW }, tip));
    }
    figures.extend(layered.loops.into_iter().flatten());

    if graph.direction == Direction::Right {
        // What stood to the right of an edge or node now stands above it.
        let turn = |point: &mut Point| *point = Point { x: point.y, y: -point.x };
        curves.iter_mut().flat_map(|curve| &mut curve.points).for_each(turn);
        for figure in &mut figures {
            turn(&mut figure.center);
            figure.size = Point { x: figure.size.y, y: figure.size.x };
        }
    }
    Drawing::around(figures, curves)
}

/// Bands stand further apart where edges have far to go sideways.
fn bands(layered: &Layered) -> Vec<Band> {
    let mut bottom = 0.0;
    let band = |layer: &Vec<usize>| {
        let (mut height, mut sideways) = (0.0_f64, 0.0_f64);
        for vertex in layer.iter().map(|&vertex| &layered.vertices[vertex]) {
            height = height.max(vertex.height);
            for &other in &vertex.above {
                sideways = sideways.max((layered.vertices[other].x - vertex.x).abs());
            }
        }
        let top = bottom + LEAST_BAND_GAP.max(2.6 * sideways.sqrt());
        bottom = top + height;
        Band { middle: top + height / 2.0, half_height: height / 2.0 }
    };
    layered.layers.iter().map(band).collect()
}

/// A point on an edge's course, and how far the edge may miss it to the left and to the right.
#[derive(Clone, Copy)]
struct Gate {
    point: Point,
    slack: [f64; 2],
}

/// For each vertex, how far an edge through it may stray. Two edges share the gap between them.
fn slack(layered: &Layered) -> Vec<[f64; 2]> {
    let mut slack = vec![[MOST_SLACK; 2]; layered.vertices.len()];
    for &[left, right] in layered.layers.iter().flat_map(|layer| layer.array_windows()) {
        let (a, b) = (&layered.vertices[left], &layered.vertices[right]);
        let free = ((b.x - b.left - a.x - a.right) / 2.0 - CLEARANCE).clamp(0.0, MOST_SLACK);
        (slack[left][1], slack[right][0]) = (free, free);
    }
    slack
}

/// The points that an edge must pass, from top to bottom.
fn course(layered: &Layered, bands: &[Band], slack: &[[f64; 2]], path: &Path) -> Vec<Point> {
    let [top, ref waypoints @ .., bottom] = path.vertices[..] else { return Vec::new() };
    let mut inner = Vec::new();
    for &waypoint in waypoints {
        let vertex = &layered.vertices[waypoint];
        let Band { middle, half_height } = bands[vertex.layer];
        let (half_height, slack) = match &vertex.figure {
            Some(label) => (label.size.y / 2.0, [0.0; 2]),
            None => (half_height, slack[waypoint]),
        };
        let offsets: &[f64] =
            if half_height > 12.0 { &[-half_height, half_height] } else { &[0.0] };
        let gate = |offset| Gate { point: Point { x: vertex.x, y: middle + offset }, slack };
        inner.extend(offsets.iter().map(gate));
    }
    let (first, last) = (inner[0].point, inner[inner.len() - 1].point);
    let departure = leave(layered, bands, top, waypoints[0], first);
    let arrival = leave(layered, bands, bottom, waypoints[waypoints.len() - 1], last);
    let ends = [departure[departure.len() - 1], arrival[arrival.len() - 1]];
    let mut points = departure;
    points.extend(taut(ends, &inner));
    points.extend(arrival.into_iter().rev());
    points
}

/// The gates that a string pulled tight between `ends` would still touch (Douglas and Peucker).
fn taut(ends: [Point; 2], gates: &[Gate]) -> Vec<Point> {
    let mut is_kept = vec![false; gates.len()];
    let mut pending = vec![(ends, 0..gates.len())];
    while let Some(([from, to], range)) = pending.pop() {
        let miss = |index: usize| {
            let Gate { point, slack: [left, right] } = gates[index];
            let x = from.x + (to.x - from.x) * (point.y - from.y) / (to.y - from.y);
            (point.x - left - x).max(x - point.x - right)
        };
        let worst = range.clone().max_by(|&a, &b| miss(a).total_cmp(&miss(b)));
        if let Some(index) = worst.filter(|&index| miss(index) >= 0.0) {
            is_kept[index] = true;
            pending.push(([from, gates[index].point], range.start..index));
            pending.push(([gates[index].point, to], index + 1..range.end));
        }
    }
    gates.iter().zip(is_kept).filter(|&(_, is_kept)| is_kept).map(|(gate, _)| gate.point).collect()
}

/// The first points of an edge that leaves `node` for `waypoint`, which it meets at `target`.
fn leave(
    layered: &Layered,
    bands: &[Band],
    node: usize,
    waypoint: usize,
    target: Point,
) -> Vec<Point> {
    let vertex = &layered.vertices[node];
    let figure = vertex.figure.as_ref().expect("a node has a figure");
    let half_band = bands[vertex.layer].half_height;
    let (sign, siblings) =
        if target.y > figure.center.y { (1.0, &vertex.below) } else { (-1.0, &vertex.above) };
    if figure.is_round() {
        // In a band that is much taller than the circle, an edge keeps near it until it is out.
        let toward = target - figure.center;
        let exit = Point {
            x: figure.size.x * (toward.x / toward.y.abs()).atan() / 2.0,
            y: sign * half_band,
        };
        return match half_band > figure.size.y / 2.0 + LEAST_BAND_GAP / 2.0 {
            true => vec![on_ellipse(figure, exit), figure.center + exit],
            false => vec![on_ellipse(figure, toward)],
        };
    }
    // A box's edges share its side in the order of their waypoints.
    let x = layered.vertices[waypoint].x;
    let before = siblings.iter().filter(|&&other| layered.vertices[other].x < x).count() as f64;
    let after = (siblings.len() as f64 - 1.0 - before).max(0.0);
    let spacing = (figure.size.x / (before + after + 2.0)).min(12.0);
    let room = figure.size.x / 2.0 - spacing;
    let offset = (x - vertex.x).max(before * spacing - room).min(room - after * spacing);
    let at = |distance: f64| figure.center + Point { x: offset, y: sign * distance };
    vec![at(figure.size.y / 2.0), at(half_band + 4.0)]
}

fn on_ellipse(figure: &Figure, direction: Point) -> Point {
    let reach = (2.0 * direction.x / figure.size.x).hypot(2.0 * direction.y / figure.size.y);
    figure.center + direction * (1.0 / reach)
}

/// Monotone cubic interpolation of x over y, which never swings out past a point.
fn smooth(course: &[Point]) -> Vec<Point> {
    let chords: Vec<f64> =
        course.array_windows().map(|[a, b]| (b.x - a.x) / (b.y - a.y).max(f64::EPSILON)).collect();
    let slope = |index: usize| {
        let (before, after) =
            (chords[index.saturating_sub(1)], chords[index.min(chords.len() - 1)]);
        if before * after > 0.0 { 2.0 * before * after / (before + after) } else { 0.0 }
    };
    let mut points = vec![course[0]];
    for (index, &[from, to]) in course.array_windows().enumerate() {
        // Short handles round the corners of a long stretch and leave the rest of it straight.
        let handle = |slope: f64| Point { x: slope, y: 1.0 } * ((to.y - from.y) * 0.4).min(40.0);
        points.extend([from + handle(slope(index)), to - handle(slope(index + 1)), to]);
    }
    points
}

fn self_loop(node: &Figure) -> Curve {
    let half = node.size.x / 2.0;
    let [from, to] = [1.0, -1.0].map(|side| match node.is_round() {
        true => on_ellipse(node, Point { x: half, y: 8.0 * side }),
        false => node.center + Point { x: half, y: 8.0 * side },
    });
    let control = |side: f64| node.center + Point { x: half + 1.25 * LOOP_REACH, y: 22.0 * side };
    Curve {
        points: vec![from, control(1.0), control(-1.0), to],
        directed: true,
        highlighted: false,
    }
}
