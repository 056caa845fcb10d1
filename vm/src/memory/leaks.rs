//! Finds lost heap blocks, by marking all that can still be reached from outside the heap.

use std::collections::BTreeMap;

use super::{Memory, Pointer};
use crate::core::objects::Entry;
use crate::fault::{Leak, ObjectKind};

impl Memory {
    /// The blocks that no live variable leads to, grouped by the call that allocated them.
    pub fn leaks(&self) -> Vec<Leak> {
        let entries = self.objects.entries();
        let is_block = |entry: &Entry| self.labels[entry.label()].kind == ObjectKind::Heap;
        let mut is_lost: Vec<bool> = entries.iter().map(|e| e.is_live() && is_block(e)).collect();
        let mut unscanned: Vec<&Entry> = entries.iter().filter(|entry| !is_block(entry)).collect();

        while let Some(entry) = unscanned.pop() {
            // A pointer's index makes a chance match so unlikely that any eight bytes may count.
            for bytes in self.rest(entry.start()).array_windows() {
                let pointer = Pointer(u64::from_le_bytes(*bytes));
                if is_lost.get(pointer.index()) == Some(&true)
                    && pointer.generation() == entries[pointer.index()].start().generation()
                {
                    is_lost[pointer.index()] = false;
                    unscanned.push(&entries[pointer.index()]);
                }
            }
        }

        let mut by_place = BTreeMap::new();
        for (entry, _) in entries.iter().zip(is_lost).filter(|&(_, is_lost)| is_lost) {
            let (blocks, bytes) = by_place.entry(&self.labels[entry.label()].place).or_default();
            *blocks += 1;
            *bytes += u64::from(entry.size());
        }
        let leak = |(place, (blocks, bytes))| Leak { place: Option::clone(place), blocks, bytes };
        by_place.into_iter().map(leak).collect()
    }
}
