//! Tercet's front end: C text to three-address code.

pub mod ast;
pub mod diagnostic;
pub mod names;
pub mod source;
mod stack;
pub mod support;
pub mod typed;
pub mod types;
