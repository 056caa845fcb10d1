//! The first half of a compiler course: automata, grammars, parse tables and attributes.
//!
//! Each algorithm returns its working along with its answer, as data, so that a caller can lay it
//! out as a textbook would. The crate knows nothing of C or of output formats, and whatever can
//! blow up stops at a [`Limit`].
//!
//! ```
//! use tercet_theory::grammar::Grammar;
//! use tercet_theory::lr::{Method, Table};
//!
//! let grammar: Grammar = "E -> E + id | id".parse()?;
//! let table = Table::new(&grammar, Method::Slr)?;
//! assert!(table.conflicts().is_empty());
//! assert!(table.parse(&grammar.sentence("id + id"))?.is_accepted());
//! # Ok::<(), tercet_theory::Error>(())
//! ```

pub mod attribute;
pub mod grammar;
pub mod lr;
pub mod machine;
pub mod parse;
pub mod regular;

mod error;
mod graph;
mod notation;
mod stacks;

pub use error::{Error, Limit, Result};

/// Numbers its values in the order they arrive, which is how states get their names.
type IndexSet<T> = indexmap::IndexSet<T, hashbrown::DefaultHashBuilder>;
type IndexMap<K, V> = indexmap::IndexMap<K, V, hashbrown::DefaultHashBuilder>;
