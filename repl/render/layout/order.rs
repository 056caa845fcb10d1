//! Orders each layer to reduce crossings: sweeps down and up sort a layer by the mean position of
//! each vertex's neighbours in the layer before, and the best order seen is kept.

use super::layers::Layered;

const SWEEPS: usize = 16;

pub(super) fn reduce_crossings(graph: &mut Layered) {
    let mut position = vec![0; graph.vertices.len()];
    for layer in &graph.layers {
        record_positions(layer, &mut position);
    }
    let mut best = (crossings(graph, &position), graph.layers.clone());
    let mut key = vec![0.0; position.len()];
    for sweep in 0..SWEEPS {
        if best.0 == 0 {
            break;
        }
        let downwards = sweep % 2 == 0;
        for step in 1..graph.layers.len() {
            let index = if downwards { step } else { graph.layers.len() - 1 - step };
            let layer = &mut graph.layers[index];
            let mut previous = 0.0;
            for &vertex in layer.iter() {
                let it = &graph.vertices[vertex];
                let neighbours = if downwards { &it.above } else { &it.below };
                if !neighbours.is_empty() {
                    let sum: usize = neighbours.iter().map(|&other| position[other]).sum();
                    previous = sum as f64 / neighbours.len() as f64;
                }
                key[vertex] = previous;
            }
            // Breaking ties the other way now and then gets out of a local minimum.
            if sweep % 3 == 2 {
                layer.reverse();
            }
            layer.sort_by(|&a, &b| key[a].total_cmp(&key[b]));
            record_positions(layer, &mut position);
        }
        let count = crossings(graph, &position);
        if count < best.0 {
            best = (count, graph.layers.clone());
        }
    }
    graph.layers = best.1;
}

fn record_positions(layer: &[usize], position: &mut [usize]) {
    for (index, &vertex) in layer.iter().enumerate() {
        position[vertex] = index;
    }
}

/// Two edges cross if their lower ends are out of order. A Fenwick tree counts those inversions.
fn crossings(graph: &Layered, position: &[usize]) -> usize {
    let mut total = 0;
    for [upper, lower] in graph.layers.array_windows() {
        let mut sums = vec![0; lower.len() + 1];
        for &vertex in upper {
            let ends_from_right =
                graph.vertices[vertex].below.iter().map(|&end| lower.len() - position[end]);
            for end in ends_from_right.clone() {
                let mut index = end - 1;
                while index > 0 {
                    total += sums[index];
                    index &= index - 1;
                }
            }
            for mut index in ends_from_right {
                while index < sums.len() {
                    sums[index] += 1;
                    index += index & index.wrapping_neg();
                }
            }
        }
    }
    total
}
