//! Tercet's three-address code, its optimizer and its code generators.
//!
//! This crate knows nothing of C. The front end hands it a [`tac::Module`], and every engine
//! starts from that same module.

pub mod analysis;
pub mod codegen;
pub mod instrument;
pub mod opt;
pub mod tac;
mod verify;

pub use verify::{VerifyError, verify, verify_function};
pub mod link;
pub mod text;
