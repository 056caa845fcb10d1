//! The order of the blocks in the text.
//!
//! It is the source's order, with two changes. The blocks of a loop stand together, so that a way
//! out of the loop is not jumped over in every round. A block that ends the program goes last.

use cranelift_entity::SecondaryMap;

use crate::analysis::{FlowGraph, Loop, Loops};
use crate::tac::{BasicBlock, Block, Callee, Function, Module, Op};

/// The functions of the C library that do not return.
const ENDINGS: [&str; 6] = ["abort", "exit", "_Exit", "_exit", "__assert_fail", "longjmp"];

#[derive(Clone, Copy)]
enum Member {
    Block(Block),
    Loop(Loop),
}

/// The reachable blocks: first the ordinary ones, then those that run at most once.
pub fn arrange(
    module: &Module,
    function: &Function,
    graph: &FlowGraph,
    loops: &Loops,
) -> [Vec<Block>; 2] {
    let mut members = SecondaryMap::<Loop, Vec<Member>>::new();
    let (mut outermost, mut cold) = (Vec::new(), Vec::new());
    for (id, block) in function.ordered_blocks().filter(|&(id, _)| graph.is_reachable(id)) {
        if id != function.entry() && ends_program(module, block) {
            cold.push(id);
            continue;
        }
        // A loop takes the place of the first of its blocks.
        let (mut member, mut owner) = (Member::Block(id), loops.innermost(id));
        loop {
            let Some(inner) = owner else { break outermost.push(member) };
            members[inner].push(member);
            if members[inner].len() > 1 {
                break;
            }
            (member, owner) = (Member::Loop(inner), loops.parent(inner));
        }
    }

    let mut order = Vec::new();
    outermost.reverse();
    while let Some(member) = outermost.pop() {
        match member {
            Member::Block(block) => order.push(block),
            Member::Loop(inner) => outermost.extend(members[inner].iter().rev()),
        }
    }
    [order, cold]
}

fn ends_program(module: &Module, block: &BasicBlock) -> bool {
    block.instructions.iter().any(|instruction| {
        matches!(&instruction.op, Op::Call(call) if matches!(call.callee,
            Callee::Direct(symbol) if ENDINGS.contains(&&*module.symbols[symbol].name)))
    })
}
