//! Batches of insertions and removals. Each made alone would shift all that follows it, which is
//! quadratic, and would spoil the positions that an analysis has noted.

use std::{iter, mem};

use cranelift_entity::SecondaryMap;

use crate::analysis::table;
use crate::tac::{Block, Function, Instruction};

/// The order of a function's blocks, as a linked list.
pub(crate) struct Listing {
    previous: SecondaryMap<Block, Option<Block>>,
    next: SecondaryMap<Block, Option<Block>>,
}

impl Listing {
    pub fn new(function: &Function) -> Listing {
        let mut listing =
            Listing { previous: table(function.blocks.len()), next: table(function.blocks.len()) };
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

/// Insertions and removals of instructions, by their positions before any is made.
#[derive(Default)]
pub(crate) struct Edits {
    /// A removal has no instruction.
    waiting: Vec<(Block, usize, Option<Instruction>)>,
}

impl Edits {
    /// Insertions at one position keep their order.
    pub fn before(&mut self, block: Block, index: usize, instruction: Instruction) {
        self.waiting.push((block, index, Some(instruction)));
    }

    pub fn at_end(&mut self, block: Block, instruction: Instruction) {
        self.before(block, usize::MAX, instruction);
    }

    pub fn remove(&mut self, block: Block, index: usize) {
        self.waiting.push((block, index, None));
    }

    pub fn finish(mut self, function: &mut Function) {
        self.waiting.sort_by_key(|&(block, index, _)| (block, index));
        let mut waiting = self.waiting.into_iter().peekable();
        while let Some(&(block, ..)) = waiting.peek() {
            let new = &mut function.blocks[block].instructions;
            let mut old =
                mem::replace(new, Vec::with_capacity(new.len())).into_iter().enumerate().peekable();
            while let Some((_, index, inserted)) = waiting.next_if(|next| next.0 == block) {
                new.extend(
                    iter::from_fn(|| old.next_if(|next| next.0 < index)).map(|(_, kept)| kept),
                );
                match inserted {
                    Some(instruction) => new.push(instruction),
                    None => _ = old.next_if(|next| next.0 == index),
                }
            }
            new.extend(old.map(|(_, kept)| kept));
        }
    }
}
