//! Tercet's front end: C text to three-address code.

pub mod ast;
pub mod check;
pub mod diagnostic;
pub mod headers;
pub mod lexer;
mod literal;
pub mod names;
mod parser;
mod preprocessor;
pub mod reader;
pub mod source;
mod stack;
pub mod support;
pub mod typed;
pub mod types;
mod undo;
