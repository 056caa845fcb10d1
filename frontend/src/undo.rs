//! A table over names whose changes can be taken back.
//!
//! Every change logs the value that it replaces. Leaving a scope and dropping a failed REPL entry
//! are then the same thing: replay the log backwards to a mark, at a cost set by the changes alone.

use std::ops::Index;

use cranelift_entity::SecondaryMap;

use crate::names::Name;

#[derive(Clone, Debug, Default)]
pub(crate) struct UndoMap<V: Clone + Default> {
    values: SecondaryMap<Name, V>,
    log: Vec<(Name, V)>,
}

/// A moment in the history of an [`UndoMap`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark(usize);

impl<V: Clone + Default> UndoMap<V> {
    pub fn set(&mut self, name: Name, value: V) {
        self.log.push((name, std::mem::replace(&mut self.values[name], value)));
    }

    pub fn mark(&self) -> Mark {
        Mark(self.log.len())
    }

    pub fn undo_to(&mut self, mark: Mark) {
        for (name, old) in self.log.drain(mark.0.min(self.log.len())..).rev() {
            self.values[name] = old;
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Name, &V)> {
        self.values.iter()
    }
}

impl<V: Clone + Default> Index<Name> for UndoMap<V> {
    type Output = V;

    fn index(&self, name: Name) -> &V {
        &self.values[name]
    }
}
