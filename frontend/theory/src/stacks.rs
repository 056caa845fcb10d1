//! Persistent stacks. A stack is one number, so a trace can keep every stack it passes through and
//! a search can tell at once whether it has seen one before.

use std::hash::Hash;

use crate::IndexSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Stack(Option<u32>);

impl Stack {
    pub const EMPTY: Self = Self(None);
}

#[derive(Clone, Debug)]
pub struct Stacks<T> {
    cells: IndexSet<(T, Stack)>,
}

impl<T: Copy + Eq + Hash> Stacks<T> {
    pub fn new() -> Self {
        Self { cells: IndexSet::default() }
    }

    pub fn push(&mut self, below: Stack, top: T) -> Stack {
        Stack(Some(self.cells.insert_full((top, below)).0 as u32))
    }

    /// Pushes `items` so that the first is on top.
    pub fn push_all(&mut self, below: Stack, items: impl DoubleEndedIterator<Item = T>) -> Stack {
        items.rev().fold(below, |stack, item| self.push(stack, item))
    }

    pub fn pop(&self, stack: Stack) -> Option<(T, Stack)> {
        stack.0.map(|index| self.cells[index as usize])
    }

    /// The items from the top down.
    pub fn iter(&self, stack: Stack) -> impl Iterator<Item = T> {
        std::iter::successors(self.pop(stack), |&(_, below)| self.pop(below)).map(|(top, _)| top)
    }
}
