//! Tercet's three-address code, its optimizer and its code generators.
//!
//! This crate knows nothing of C. The front end hands it a [`tac::Module`], and every engine
//! starts from that same module.

pub mod analysis;
pub mod codegen;
mod edit;
pub mod instrument;
pub mod link;
pub mod opt;
pub mod ssa;
pub mod tac;
pub mod text;
mod verify;

pub use verify::{VerifyError, verify, verify_function};
