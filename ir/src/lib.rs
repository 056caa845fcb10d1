//! Tercet's three-address code, its optimizer and its code generators.
//!
//! This crate knows nothing of C. The front end hands it a [`tac::Module`], and every engine
//! starts from that same module.

pub mod tac;
