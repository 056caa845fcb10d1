//! Copying blocks for one predecessor. This one edit is jump threading if the block is a test,
//! rotation if it is a loop's header, and peeling if the blocks are a whole loop.

use hashbrown::HashMap;

use super::{Listing, arriving, rename_blocks, retarget};
use crate::tac::{Block, Function};

/// Gives `source` its own copy of `blocks`, which can be entered only at `head`. The copies are
/// listed after `source` in the order given, and returned in that order. An edge to `head` from
/// within leads to the original.
///
/// The copies assign the same variables as the originals, so the caller ends with `ssa::repair`.
pub(crate) fn duplicate(
    function: &mut Function,
    listing: &mut Listing,
    source: Block,
    head: Block,
    blocks: &[Block],
) -> Vec<Block> {
    let copies: Vec<Block> =
        blocks.iter().map(|&block| function.blocks.push(function.blocks[block].clone())).collect();
    let copy_of: HashMap<Block, Block> = blocks.iter().copied().zip(copies.clone()).collect();
    let mut anchor = source;
    for (&original, &copy) in blocks.iter().zip(&copies) {
        listing.place_after(std::mem::replace(&mut anchor, copy), copy);
        if original == head {
            for phi in &mut function.blocks[copy].phis {
                phi.incoming.retain(|&(from, _)| from == source);
            }
        }
        rename_blocks(&mut function.blocks[copy], |block| *copy_of.get(&block).unwrap_or(&block));
        retarget(function, copy, copy_of[&head], head);

        let targets = function.blocks[original].terminator.transfer.targets().into_iter().copied();
        let mut outside: Vec<_> =
            targets.filter(|t| *t == head || !copy_of.contains_key(t)).collect();
        outside.sort_unstable();
        outside.dedup();
        for target in outside {
            for phi in &mut function.blocks[target].phis {
                phi.incoming.extend(arriving(phi, original).map(|operand| (copy, operand)));
            }
        }
    }
    retarget(function, source, head, copy_of[&head]);
    for phi in &mut function.blocks[head].phis {
        phi.incoming.retain(|&(from, _)| from != source);
    }
    copies
}
