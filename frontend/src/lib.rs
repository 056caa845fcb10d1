//! Tercet's front end: C text to three-address code.
//!
//! ```text
//! text ─ preprocessor ─ tokens ─ parser ─ ast ─ check ─ typed tree ─ lower ─ TAC
//! ```
//!
//! A [`Session`] runs the stages. Nothing here prints: mistakes come back as diagnostics.
//!
//! ```
//! use std::sync::Arc;
//! use tercet_frontend::{Mode, NoFiles, Options, Session};
//!
//! let mut session = Session::new(&Options::default(), Arc::new(NoFiles));
//! let translation = session.translate("one.c", "int one(void) { return 1; }", Mode::Unit);
//! assert!(translation.compiled.unwrap().module.find("one").is_some());
//! ```

pub mod ast;
mod check;
pub mod diagnostic;
pub mod headers;
pub mod lexer;
mod literal;
mod lower;
pub mod names;
mod parser;
mod preprocessor;
pub mod reader;
mod session;
pub mod source;
mod stack;
pub mod support;
pub mod typed;
pub mod types;
mod undo;

pub use check::Mode;
pub use reader::{DiskFiles, Files, MacroOption, NoFiles, PreprocessOptions, Preprocessed};
pub use session::{Checkpoint, Compiled, Options, Session, Translation};
