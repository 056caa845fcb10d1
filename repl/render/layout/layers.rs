//! Assigns nodes to layers so that, with back edges turned round, every edge points down.
//!
//! Nodes take the even layers. An edge gets a waypoint in each layer it crosses, so it always has
//! one in an odd layer to carry its label. From here to the end of `route`, a graph is laid out
//! downwards; one that runs to the right is turned a quarter on the way in and back on the way out.

use super::{Figure, Point};
use crate::render::{Direction, Graph, Shape};

/// Once edges have used this many waypoints, longer ones cut straight across the layers.
const WAYPOINT_BUDGET: usize = 200_000;
/// How far a loop from a node to itself stands out.
pub(super) const LOOP_REACH: f64 = 26.0;

pub(super) struct Layered {
    /// The graph's nodes, under the same indices, and then the waypoints.
    pub vertices: Vec<Vertex>,
    /// The vertices of each layer, from left to right.
    pub layers: Vec<Vec<usize>>,
    pub paths: Vec<Path>,
    /// The label of each node's loop to itself.
    pub loops: Vec<Option<Figure>>,
}

#[derive(Default)]
pub(super) struct Vertex {
    pub layer: usize,
    /// A node's figure, or the label that stands to the right of a waypoint.
    pub figure: Option<Figure>,
    pub is_waypoint: bool,
    /// The room it needs on each side of `x`.
    pub left: f64,
    pub right: f64,
    pub height: f64,
    pub above: Vec<usize>,
    pub below: Vec<usize>,
    pub x: f64,
}

/// The vertices that an edge passes, from top to bottom.
pub(super) struct Path {
    pub edge: usize,
    pub vertices: Vec<usize>,
}

impl Layered {
    pub fn new(graph: &Graph) -> Self {
        let figure = |label: &str, shape| {
            let mut figure = Figure::new(label, shape);
            if graph.direction == Direction::Right {
                figure.size = Point { x: figure.size.y, y: figure.size.x };
            }
            figure
        };
        let mut loop_labels = vec![Vec::new(); graph.nodes.len()];
        for edge in graph.edges.iter().filter(|edge| edge.from == edge.to) {
            loop_labels[edge.from].push(edge.label.as_str());
        }
        let loops: Vec<_> = (loop_labels.iter())
            .map(|labels| (!labels.is_empty()).then(|| figure(&labels.join("\n"), Shape::Plain)))
            .collect();

        let (preorder, levels) = levels(graph);
        let vertices = graph.nodes.iter().zip(&loops).zip(&levels).map(|((node, label), level)| {
            let figure =
                Figure { highlighted: node.highlighted, ..figure(&node.label, node.shape) };
            let half = figure.size.x / 2.0;
            Vertex {
                layer: 2 * level,
                left: half,
                right: half + label.as_ref().map_or(0.0, |label| LOOP_REACH + label.size.x),
                height: figure.size.y.max(label.as_ref().map_or(0.0, |label| label.size.y)),
                figure: Some(figure),
                ..Vertex::default()
            }
        });
        let layers = vec![Vec::new(); levels.iter().max().map_or(0, |last| 2 * last + 1)];
        let mut layered = Self { vertices: vertices.collect(), layers, paths: Vec::new(), loops };

        let span =
            |edge: usize| levels[graph.edges[edge].from].abs_diff(levels[graph.edges[edge].to]);
        let mut shortest_first: Vec<_> =
            (0..graph.edges.len()).filter(|&it| span(it) > 0).collect();
        shortest_first.sort_by_key(|&edge| span(edge));
        for index in shortest_first {
            let edge = &graph.edges[index];
            let label = (!edge.label.is_empty()).then(|| figure(&edge.label, Shape::Plain));
            layered.add_path(index, [edge.from, edge.to], label);
        }
        layered.fill_layers(&preorder);
        if graph.direction == Direction::Right {
            // Right becomes up, and what comes first should be on top.
            layered.layers.iter_mut().for_each(|layer| layer.reverse());
        }
        layered
    }

    fn add_path(&mut self, edge: usize, mut ends: [usize; 2], mut label: Option<Figure>) {
        let source_layer = self.vertices[ends[0]].layer;
        ends.sort_by_key(|&end| self.vertices[end].layer);
        let [top, bottom] = ends.map(|end| self.vertices[end].layer);
        let label_layer = if source_layer == top { top + 1 } else { bottom - 1 };
        let crossed = match self.vertices.len() < self.loops.len() + WAYPOINT_BUDGET {
            true => top + 1..bottom,
            false => label_layer..label_layer + 1,
        };
        let mut vertices = vec![ends[0]];
        for layer in crossed {
            let figure = label.take_if(|_| layer == label_layer);
            let Point { x: right, y: height } =
                figure.as_ref().map(|it| it.size).unwrap_or_default();
            vertices.push(self.vertices.len());
            let waypoint = Vertex { layer, figure, right, height, ..Vertex::default() };
            self.vertices.push(Vertex { is_waypoint: true, ..waypoint });
        }
        vertices.push(ends[1]);
        for &[upper, lower] in vertices.array_windows() {
            if self.vertices[upper].layer + 1 == self.vertices[lower].layer {
                self.vertices[upper].below.push(lower);
                self.vertices[lower].above.push(upper);
            }
        }
        self.paths.push(Path { edge, vertices });
    }

    /// Fills the layers depth first, an order in which a tree has no crossings.
    fn fill_layers(&mut self, roots: &[usize]) {
        let mut placed = vec![false; self.vertices.len()];
        let mut pending: Vec<_> = roots.iter().copied().chain(0..placed.len()).rev().collect();
        while let Some(vertex) = pending.pop() {
            if !std::mem::replace(&mut placed[vertex], true) {
                self.layers[self.vertices[vertex].layer].push(vertex);
                pending.extend(self.vertices[vertex].below.iter().rev());
            }
        }
    }
}

/// The nodes in depth-first order, and each one's longest distance from a source along the edges
/// that are not back edges of that search.
fn levels(graph: &Graph) -> (Vec<usize>, Vec<usize>) {
    let count = graph.nodes.len();
    let mut successors = vec![Vec::new(); count];
    for edge in &graph.edges {
        let (upper, lower) =
            if edge.points_back { (edge.to, edge.from) } else { (edge.from, edge.to) };
        successors[upper].push(lower);
    }

    let (mut preorder, mut postorder) = (Vec::new(), Vec::new());
    let mut seen = vec![false; count];
    let initial = (0..count).filter(|&node| graph.nodes[node].initial);
    let mut pending: Vec<_> = initial.chain(0..count).rev().map(|node| (node, false)).collect();
    while let Some((node, is_finished)) = pending.pop() {
        if is_finished {
            postorder.push(node);
        } else if !std::mem::replace(&mut seen[node], true) {
            preorder.push(node);
            pending.push((node, true));
            pending.extend(successors[node].iter().rev().map(|&next| (next, false)));
        }
    }

    let mut finish_time = vec![0; count];
    for (time, &node) in postorder.iter().enumerate() {
        finish_time[node] = time;
    }
    let mut levels = vec![0; count];
    for &node in postorder.iter().rev() {
        successors[node].retain(|&next| finish_time[next] < finish_time[node]);
        for &next in &successors[node] {
            levels[next] = levels[next].max(levels[node] + 1);
        }
    }
    // A source sinks to just above its nearest successor, which keeps its edges short.
    for node in 0..count {
        if levels[node] == 0 && !graph.nodes[node].initial {
            levels[node] = successors[node].iter().map(|&next| levels[next] - 1).min().unwrap_or(0);
        }
    }
    (preorder, levels)
}
