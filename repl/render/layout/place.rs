//! Spaces each layer so that edges run as straight as its order allows.
//!
//! Every vertex wants to be in line with its neighbours. A layer's best compromise that keeps its
//! vertices apart is an isotonic regression, found by pooling adjacent violators.

use super::layers::{Layered, Vertex};

const ROUNDS: usize = 40;
const NODE_GAP: f64 = 26.0;
const WAYPOINT_GAP: f64 = 16.0;

pub(super) fn assign_positions(graph: &mut Layered) {
    for round in 0..ROUNDS {
        for step in 0..graph.layers.len() {
            let index = if round % 2 == 0 { step } else { graph.layers.len() - 1 - step };
            settle(&mut graph.vertices, &graph.layers[index]);
        }
    }
}

/// Adjacent vertices that press on each other and move as one.
struct Pool {
    count: usize,
    weight: f64,
    /// Where the layer would start if it were packed tight around this pool.
    origin: f64,
}

fn settle(vertices: &mut [Vertex], layer: &[usize]) {
    let mut packed = vec![0.0];
    for &[left, right] in layer.array_windows() {
        let (left, right) = (&vertices[left], &vertices[right]);
        let gap = if left.is_waypoint || right.is_waypoint { WAYPOINT_GAP } else { NODE_GAP };
        packed.push(packed[packed.len() - 1] + left.right + gap + right.left);
    }

    let mut pools: Vec<Pool> = Vec::new();
    for (&vertex, offset) in layer.iter().zip(&packed) {
        let (wanted, weight) = wish(vertices, &vertices[vertex]);
        let mut pool = Pool { count: 1, weight, origin: wanted - offset };
        while let Some(left) = pools.pop_if(|left| left.origin > pool.origin) {
            let weight = left.weight + pool.weight;
            let origin = (left.origin * left.weight + pool.origin * pool.weight) / weight;
            pool = Pool { count: left.count + pool.count, weight, origin };
        }
        pools.push(pool);
    }

    let origins = pools.iter().flat_map(|pool| std::iter::repeat_n(pool.origin, pool.count));
    for ((&vertex, offset), origin) in layer.iter().zip(&packed).zip(origins) {
        vertices[vertex].x = origin + offset;
    }
}

/// Where a vertex would like to be, and how much that matters.
fn wish(vertices: &[Vertex], vertex: &Vertex) -> (f64, f64) {
    let (mut sum, mut total) = (vertex.x * 0.01, 0.01);
    for other in vertex.above.iter().chain(&vertex.below).map(|&other| &vertices[other]) {
        let waypoint = if vertex.is_waypoint { vertex } else { other };
        let is_short = [waypoint.above.first(), waypoint.below.first()]
            .iter()
            .all(|end| end.is_some_and(|&end| !vertices[end].is_waypoint));
        // Short edges line their nodes up. A long edge stays straight, and bends at its ends.
        let weight = match (is_short, vertex.is_waypoint && other.is_waypoint) {
            (true, _) => 4.0,
            (false, true) => 2.0,
            (false, false) => 0.15,
        };
        sum += other.x * weight;
        total += weight;
    }
    (sum / total, total)
}
