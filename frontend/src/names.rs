//! Interned text: each distinct spelling is stored once, and compared as a number.

use std::hash::BuildHasher;
use std::ops::{Index, Range};

use cranelift_entity::entity_impl;
use hashbrown::{DefaultHashBuilder, HashTable};

/// An identifier, or the spelling of any other token. `&names[name]` is its text.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name(u32);
entity_impl!(Name, "name");

/// The table of all names. It only grows, so it never needs to be rolled back.
#[derive(Clone, Debug)]
pub struct Names {
    /// All spellings, end to end.
    text: String,
    /// Name `n` is `text[bounds[n]..bounds[n + 1]]`.
    bounds: Vec<usize>,
    table: HashTable<Name>,
    hasher: DefaultHashBuilder,
}

impl Default for Names {
    fn default() -> Names {
        Names {
            text: String::new(),
            bounds: vec![0],
            table: HashTable::with_capacity(1024),
            hasher: DefaultHashBuilder::default(),
        }
    }
}

impl Names {
    /// The name with this spelling, which is added if it is new.
    pub fn intern(&mut self, spelling: &str) -> Name {
        let hash = self.hasher.hash_one(spelling);
        if let Some(name) = self.find(hash, spelling) {
            return name;
        }
        let name = Name(self.bounds.len() as u32 - 1);
        self.text.push_str(spelling);
        self.bounds.push(self.text.len());
        let Names { text, bounds, table, hasher } = self;
        table.insert_unique(hash, name, |&name| hasher.hash_one(&text[range(bounds, name)]));
        name
    }

    /// The name with this spelling, if it has been seen.
    pub fn get(&self, spelling: &str) -> Option<Name> {
        self.find(self.hasher.hash_one(spelling), spelling)
    }

    fn find(&self, hash: u64, spelling: &str) -> Option<Name> {
        let is_match =
            |&name: &Name| self.text.as_bytes()[range(&self.bounds, name)] == *spelling.as_bytes();
        self.table.find(hash, is_match).copied()
    }
}

impl Index<Name> for Names {
    type Output = str;

    fn index(&self, name: Name) -> &str {
        &self.text[range(&self.bounds, name)]
    }
}

fn range(bounds: &[usize], name: Name) -> Range<usize> {
    let index = name.0 as usize;
    bounds[index]..bounds[index + 1]
}
