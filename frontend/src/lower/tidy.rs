//! Removes the scaffolding that translation leaves behind.
//!
//! A statement makes its blocks before it knows whether they are needed: the end of an inner `if`,
//! the target of a `continue` that never comes. Here the empty ones are skipped, the unreachable
//! ones dropped, and neighbours joined, so that the blocks that remain are the basic blocks that a
//! reader would find by looking for leaders.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use tercet_ir::tac::{BasicBlock, Block, Function, Transfer};

/// A block in `written_jumps` stays even if its jump is all that it holds, unless that only leads
/// to the next line.
pub(super) fn tidy(function: &mut Function, written_jumps: &SecondaryMap<Block, bool>) {
    skip_empty_blocks(function, written_jumps);
    let arrivals = count_arrivals(function);

    let mut old_blocks: PrimaryMap<Block, Option<BasicBlock>> =
        std::mem::take(&mut function.blocks).into_iter().map(|(_, block)| Some(block)).collect();
    let mut renumbered = SecondaryMap::with_default(function.entry());
    for &old in function.order.iter().filter(|&&block| arrivals[block] > 0) {
        let block = old_blocks[old].take().expect("a block is started once");
        match function.blocks.last_mut() {
            Some((_, previous))
                if arrivals[old] == 1 && previous.terminator.transfer == Transfer::Jump(old) =>
            {
                previous.instructions.extend(block.instructions);
                previous.terminator = block.terminator;
            }
            _ => renumbered[old] = function.blocks.push(block),
        }
    }
    retarget(function, &renumbered);
    function.order = function.blocks.keys().collect();
}

fn skip_empty_blocks(function: &mut Function, written_jumps: &SecondaryMap<Block, bool>) {
    let mut destination = SecondaryMap::with_default(function.entry());
    for block in function.blocks.keys() {
        destination[block] = block;
    }
    // Most jumps go forwards, so going backwards meets the end of a chain first.
    let (reached, mut next) = (count_arrivals(function), None);
    for (id, block) in function.ordered_blocks().rev() {
        if let Transfer::Jump(target) = block.terminator.transfer
            && block.instructions.is_empty()
            && (!written_jumps[id] || next == Some(destination[target]))
        {
            destination[id] = destination[target];
        } else if reached[id] > 0 {
            next = Some(id);
        }
    }
    retarget(function, &destination);
}

/// How many edges from reachable blocks lead to each block. The call counts as one for the entry.
fn count_arrivals(function: &Function) -> SecondaryMap<Block, u32> {
    let mut arrivals = SecondaryMap::new();
    let mut pending = vec![function.entry()];
    while let Some(block) = pending.pop() {
        arrivals[block] += 1;
        if arrivals[block] == 1 {
            pending.extend(function.blocks[block].terminator.transfer.targets());
        }
    }
    arrivals
}

fn retarget(function: &mut Function, new_targets: &SecondaryMap<Block, Block>) {
    for block in function.blocks.values_mut() {
        for target in block.terminator.transfer.targets_mut() {
            *target = new_targets[*target];
        }
    }
}
