//! Places trees and graphs on the plane, as figures and curves that SVG and TikZ can draw as is.
//!
//! Graphs are drawn in layers (Sugiyama, Tagawa and Toda, 1981): `layers` gives each node a layer,
//! `order` untangles each layer, `place` spaces it, and `route` draws the edges. Text is measured
//! in a fixed-width font, and y grows downwards.

mod layers;
mod order;
mod place;
mod route;

use std::ops::{Add, Mul, Sub};

use super::text::{lines, widest};
use super::{Graph, Shape, Tree};

pub(super) const CHARACTER_WIDTH: f64 = 7.85;
pub(super) const LINE_HEIGHT: f64 = 17.0;
pub(super) const BOX_PADDING: f64 = 8.0;
/// The distance between the two rings of an accepting state.
pub(super) const RING_GAP: f64 = 3.5;
pub(super) const MARGIN: f64 = 12.0;

pub(super) struct Drawing {
    pub size: Point,
    pub figures: Vec<Figure>,
    pub curves: Vec<Curve>,
}

/// Lines of text in a shape: a node, or the label of an edge.
pub(super) struct Figure {
    pub center: Point,
    pub size: Point,
    pub shape: Shape,
    pub lines: Vec<String>,
    pub highlighted: bool,
}

/// Cubic Bézier pieces: a start, then two control points and an end for each piece.
pub(super) struct Curve {
    pub points: Vec<Point>,
    pub directed: bool,
    pub highlighted: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
}

pub(super) fn graph(graph: &Graph) -> Drawing {
    let mut layered = layers::Layered::new(graph);
    order::reduce_crossings(&mut layered);
    place::assign_positions(&mut layered);
    route::draw(graph, layered)
}

/// Each subtree gets a strip as wide as its children's strips together, and no other enters it.
pub(super) fn tree(tree: &Tree) -> Drawing {
    const SIBLING_GAP: f64 = 18.0;
    const LEVEL_GAP: f64 = 28.0;

    let mut figures: Vec<_> =
        tree.nodes().map(|node| Figure::new(tree.label(node), Shape::Plain)).collect();
    let mut strip = vec![0.0; figures.len()];
    let children_width =
        |strip: &[f64], node| tree.children(node).iter().map(|&child| strip[child]).sum::<f64>();
    for node in tree.nodes().rev() {
        strip[node] = children_width(&strip, node).max(figures[node].size.x + SIBLING_GAP);
    }

    let level_height = figures.iter().map(|figure| figure.size.y).fold(0.0, f64::max) + LEVEL_GAP;
    for node in tree.nodes() {
        let parent = figures[node].center;
        let mut left = parent.x - children_width(&strip, node) / 2.0;
        for &child in tree.children(node) {
            figures[child].center =
                Point { x: left + strip[child] / 2.0, y: parent.y + level_height };
            left += strip[child];
        }
    }

    let mut curves = Vec::new();
    for node in tree.nodes().rev() {
        // A parent moves over its middle child, as far as its strip allows.
        let children = tree.children(node);
        if let Some(last) = children.len().checked_sub(1) {
            let middle = [last / 2, children.len() / 2].map(|at| figures[children[at]].center.x);
            let slack = (strip[node] - figures[node].size.x - SIBLING_GAP).max(0.0) / 2.0;
            let center = &mut figures[node].center;
            center.x += ((middle[0] + middle[1]) / 2.0 - center.x).clamp(-slack, slack);
        }
        let half_height = |node: usize| Point { x: 0.0, y: figures[node].size.y / 2.0 };
        let from = figures[node].center + half_height(node);
        for &child in children {
            let to = figures[child].center - half_height(child);
            curves.push(Curve { directed: false, ..Curve::arrow(from, to) });
        }
    }
    Drawing::around(figures, curves)
}

pub(super) fn text(text: &str) -> Drawing {
    Drawing::around(vec![Figure::new(text, Shape::Box)], Vec::new())
}

impl Drawing {
    /// Moves the parts so that they start a margin away from the origin.
    fn around(mut figures: Vec<Figure>, mut curves: Vec<Curve>) -> Self {
        let corners =
            figures.iter().flat_map(|it| [-0.5, 0.5].map(|side| it.center + it.size * side));
        let points = corners.chain(curves.iter().flat_map(|curve| curve.points.iter().copied()));
        let bounds = points.map(|point| (point, point)).reduce(|(low, high), (point, _)| {
            let low = Point { x: low.x.min(point.x), y: low.y.min(point.y) };
            (low, Point { x: high.x.max(point.x), y: high.y.max(point.y) })
        });
        let (low, high) = bounds.unwrap_or_default();
        let margin = Point { x: MARGIN, y: MARGIN };
        let centers = figures.iter_mut().map(|figure| &mut figure.center);
        for point in centers.chain(curves.iter_mut().flat_map(|curve| &mut curve.points)) {
            *point = *point - low + margin;
        }
        Self { size: high - low + margin * 2.0, figures, curves }
    }
}

impl Figure {
    fn new(label: &str, shape: Shape) -> Self {
        let lines = lines(label);
        let x = widest(&lines) as f64 * CHARACTER_WIDTH;
        let y = lines.len() as f64 * LINE_HEIGHT;
        let size = match shape {
            Shape::Plain => Point { x: x + 4.0, y: y + 2.0 },
            Shape::Box => Point { x: x + 2.0 * BOX_PADDING, y: y + 1.5 * BOX_PADDING },
            Shape::Circle | Shape::DoubleCircle => {
                let y = y * 1.3 + 16.0;
                Point { x: (x * 1.15 + 18.0).max(y), y }
            }
        };
        Self { center: Point::default(), size, shape, lines, highlighted: false }
    }

    fn is_round(&self) -> bool {
        matches!(self.shape, Shape::Circle | Shape::DoubleCircle)
    }
}

impl Curve {
    fn arrow(from: Point, to: Point) -> Self {
        let third = (to - from) * (1.0 / 3.0);
        Self {
            points: vec![from, from + third, to - third, to],
            directed: true,
            highlighted: false,
        }
    }

    /// The corners of a triangle whose tip is the curve's end.
    pub fn arrowhead(&self) -> Option<[Point; 3]> {
        let [.., control, tip] = self.points[..] else { return None };
        let back = control - tip;
        let back = back * (8.0 / back.x.hypot(back.y).max(f64::EPSILON));
        let side = Point { x: -back.y, y: back.x } * 0.42;
        self.directed.then_some([tip, tip + back + side, tip + back - side])
    }
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y }
    }
}

impl Sub for Point {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y }
    }
}

impl Mul<f64> for Point {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { x: self.x * factor, y: self.y * factor }
    }
}
