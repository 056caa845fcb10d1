//! Static single assignment (SSA) form, in which each variable is assigned in one place.
//!
//! A use then has one assignment that can reach it, so a pass can follow values instead of solving
//! equations at every point. SSA form is a property of ordinary TAC, with φs where values meet.
//! A new version of a variable is a new [`Var`](crate::tac::Var) with the same name.

mod coalesce;
mod construct;
mod destruct;
mod parallel_copy;

pub(crate) use coalesce::Versions;
pub use construct::construct;
pub(crate) use construct::repair;
pub use destruct::destruct;
pub(crate) use destruct::destruct_with;
