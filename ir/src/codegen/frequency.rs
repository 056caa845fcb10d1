//! A guess at how often each block runs, which is what makes one spill dearer than another.
//!
//! The entry runs once, and a loop goes round a fixed number of times. A branch shares its runs
//! evenly among the successors that stay in its loop, and the exits of a loop share the runs that
//! entered it.

use cranelift_entity::SecondaryMap;

use crate::analysis::{FlowGraph, Loop, Loops};
use crate::tac::Block;

const ROUNDS_OF_A_LOOP: f32 = 8.0;

/// A loop that is nested deeper than this counts as part of the one around it.
const DEEPEST_COUNTED_LOOP: u32 = 10;

/// However many branches guard a block, it is taken to run in this share of its loop's rounds.
const LEAST_SHARE: f32 = 1.0 / 32.0;

pub fn estimate(graph: &FlowGraph, loops: &Loops) -> SecondaryMap<Block, f32> {
    let mut exits = SecondaryMap::<Loop, f32>::new();
    for &block in loops.nested_order() {
        for &successor in graph.successors(block) {
            if let Some(left) = outermost_loop_left(loops, block, successor) {
                exits[left] += 1.0;
            }
        }
    }

    let mut frequencies = SecondaryMap::<Block, f32>::new();
    frequencies[loops.nested_order()[0]] = 1.0;
    for &block in loops.nested_order() {
        let rounds = if loops.headed_by(block).is_some() { ROUNDS_OF_A_LOOP } else { 1.0 };
        let most = ROUNDS_OF_A_LOOP.powi(loops.depth(block).min(DEEPEST_COUNTED_LOOP) as i32);
        let frequency = (frequencies[block] * rounds).clamp(most * LEAST_SHARE, most);
        frequencies[block] = frequency;

        let successors = graph.successors(block).iter().copied();
        let stays = |&to: &Block| outermost_loop_left(loops, block, to).is_none();
        let share = frequency / successors.clone().filter(stays).count().max(1) as f32;
        for successor in successors {
            let is_back_edge =
                loops.headed_by(successor).is_some_and(|headed| loops.contains(headed, block));
            frequencies[successor] += match outermost_loop_left(loops, block, successor) {
                _ if is_back_edge => 0.0,
                Some(left) => frequencies[loops.header(left)] / ROUNDS_OF_A_LOOP / exits[left],
                None => share,
            };
        }
    }
    frequencies
}

/// For each loop, the one that it counts as. Going by these bounds every walk up the nest.
pub fn counted_loops(loops: &Loops) -> SecondaryMap<Loop, Option<Loop>> {
    let mut counted = SecondaryMap::new();
    for inner in loops.iter().rev() {
        counted[inner] = match loops.parent(inner) {
            Some(outer) if loops.depth(loops.header(inner)) > DEEPEST_COUNTED_LOOP => {
                counted[outer]
            }
            _ => Some(inner),
        };
    }
    counted
}

fn outermost_loop_left(loops: &Loops, from: Block, to: Block) -> Option<Loop> {
    let around = std::iter::successors(loops.innermost(from), |&inner| loops.parent(inner));
    around.take_while(|&outer| !loops.contains(outer, to)).last()
}
