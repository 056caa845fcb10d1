//! A map for facts that hold in one subtree of the dominator tree.

use std::hash::Hash;

use hashbrown::HashMap;

/// Leaving a scope undoes what was inserted since it was entered.
pub(crate) struct ScopedMap<K, V> {
    entries: HashMap<K, V>,
    undo: Vec<(K, Option<V>)>,
    scopes: Vec<usize>,
}

impl<K: Clone + Eq + Hash, V> ScopedMap<K, V> {
    pub fn get(&self, key: &K) -> Option<&V> {
        self.entries.get(key)
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn insert(&mut self, key: K, value: V) {
        let old = self.entries.insert(key.clone(), value);
        self.undo.push((key, old));
    }

    pub fn enter(&mut self) {
        self.scopes.push(self.undo.len());
    }

    pub fn leave(&mut self) {
        let start = self.scopes.pop().unwrap_or(0);
        for (key, old) in self.undo.drain(start..).rev() {
            match old {
                Some(value) => self.entries.insert(key, value),
                None => self.entries.remove(&key),
            };
        }
    }
}

impl<K, V> Default for ScopedMap<K, V> {
    fn default() -> Self {
        ScopedMap { entries: HashMap::new(), undo: Vec::new(), scopes: Vec::new() }
    }
}
