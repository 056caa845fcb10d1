//! Batches of insertions and removals. Each made alone would shift all that follows it, which is
//! quadratic, and would spoil the positions that an analysis has noted.

use std::iter;

use cranelift_entity::SecondaryMap;

use crate::tac::{Block, Function, Instruction};

/// The order of a function's blocks, as a linked list.
pub(crate) struct Listing {
    previous: SecondaryMap<Block, Option<Block>>,
    next: SecondaryMap<Block, Option<Block>>,
}

impl Listing {
    pub fn new(function: &Function) -> Listing {
        let mut listing = Listing { previous: SecondaryMap::new(), next: SecondaryMap::new() };
        function.order.windows(2).for_each(|pair| listing.link(Some(pair[0]), Some(pair[1])));
        listing
    }

    pub fn previous(&self, block: Block) -> Option<Block> {
        self.previous[block]
    }

    /// Puts `block` after `anchor`, from wherever it stood. It is not the entry.
    pub fn place_after(&mut self, anchor: Block, block: Block) {
        self.link(self.previous[block], self.next[block]);
        self.link(Some(block), self.next[anchor]);
        self.link(Some(anchor), Some(block));
    }

    /// Puts a new block before `anchor`, which is not the entry.
    pub fn place_before(&mut self, anchor: Block, block: Block) {
        self.link(self.previous[anchor], Some(block));
        self.link(Some(block), Some(anchor));
    }

    pub fn finish(self, function: &mut Function) {
        function.order =
            iter::successors(Some(function.entry()), |&block| self.next[block]).collect();
    }

    fn link(&mut self, first: Option<Block>, second: Option<Block>) {
        if let Some(first) = first {
            self.next[first] = second;
        }
        if let Some(second) = second {
            self.previous[second] = first;
        }
    }
}

/// Instructions that wait to be inserted. Those for one position keep their order.
#[derive(Default)]
pub(crate) struct Insertions {
    waiting: Vec<(Block, usize, Instruction)>,
}

impl Insertions {
    pub fn before(&mut self, block: Block, index: usize, instruction: Instruction) {
        self.waiting.push((block, index, instruction));
    }

    pub fn at_end(&mut self, block: Block, instruction: Instruction) {
        self.before(block, usize::MAX, instruction);
    }

    pub fn finish(mut self, function: &mut Function) {
        self.waiting.sort_by_key(|&(block, index, _)| (block, index));
        let mut waiting = self.waiting.into_iter().peekable();
        while let Some(&(block, ..)) = waiting.peek() {
            let merged = &mut function.blocks[block].instructions;
            let mut old = std::mem::take(merged).into_iter();
            let mut taken = 0;
            while let Some((_, index, instruction)) = waiting.next_if(|next| next.0 == block) {
                merged.extend(old.by_ref().take(index - taken));
                merged.push(instruction);
                taken = index;
            }
            merged.extend(old);
        }
    }
}

/// Removes the instructions at these positions.
pub(crate) fn remove_instructions(function: &mut Function, mut doomed: Vec<(Block, usize)>) {
    doomed.sort_unstable();
    doomed.dedup();
    for in_block in doomed.chunk_by(|a, b| a.0 == b.0) {
        let mut indices = in_block.iter().map(|&(_, index)| index).peekable();
        let mut position = 0;
        function.blocks[in_block[0].0].instructions.retain(|_| {
            position += 1;
            indices.next_if_eq(&(position - 1)).is_none()
        });
    }
}
