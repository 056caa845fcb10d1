//! Facts about a function that passes, back ends and views share.
//!
//! An analysis is a value that is computed from a function and never changes it. None recurses on
//! the size of the program.

mod dominators;
mod flow_graph;
mod lists;
mod liveness;
mod loops;

pub use dominators::{Dominators, Visit};
pub use flow_graph::FlowGraph;
pub(crate) use lists::Lists;
pub use liveness::Liveness;
pub use loops::{Loop, Loops};
