//! Code generation for two machines with registers: the textbook's ([`reg`]) and [`x86_64`].
//!
//! Both back ends take a verified module that is not in SSA form, and go through the same steps:
//!
//! 1. *Selection* turns TAC into the machine's instructions, as if registers never ran out.
//! 2. *Allocation* gives each of those virtual registers a real one or a place in the frame. There
//!    is one allocator, and the `machine` module is all that it knows of a target.
//! 3. A *peephole* pass tidies the result, which is then printed as a [`Listing`].

mod allocate;
mod frequency;
mod listing;
mod machine;
mod peephole;
pub mod reg;
mod switch;
mod untracked;
pub mod x86_64;

pub use listing::{Line, LineKind, Listing};
