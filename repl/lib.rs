//! Tercet, a C compiler that you can see through.
//!
//! This crate is the `tercet` command, and a small interface for running C from Rust. The program
//! runs on a VM that checks every access to memory, within the limits that you set.
//!
//! ```
//! use tercet::{Compiler, Limits};
//!
//! let source = r#"
//!     #include <stdio.h>
//!     int main(void) {
//!         int n;
//!         scanf("%d", &n);
//!         printf("%d\n", 84 / n);
//!     }"#;
//! let program = Compiler::default().compile(&[("answer.c", source)])?;
//! let limits = Limits { max_steps: Some(1_000_000), max_memory: Some(1 << 20), sandbox: true };
//!
//! let run = program.run(&[], b"2", &limits);
//! assert_eq!((run.status?, &run.output[..]), (0, &b"42\n"[..]));
//!
//! let fault = program.run(&[], b"0", &limits).status.unwrap_err().into_messages().remove(0);
//! assert_eq!((fault.text.as_str(), fault.place.unwrap().line), ("division by zero", 6));
//! # Ok::<(), tercet::Error>(())
//! ```
//!
//! The stages themselves are the crates `tercet-frontend`, `tercet-ir` and `tercet-vm`.

mod api;
mod cli;
mod compare;
mod error;
mod message;
mod pipeline;
mod prompt;
mod render;
mod report;
mod session;
mod show;
mod stepper;
mod terminal;
mod value;
mod workbench;

pub use api::{Compiler, Program, Run};
pub use cli::command_line;
pub use error::Error;
pub use message::{Mark, Message, Severity};
pub use pipeline::Limits;
pub use tercet_ir::opt::Level;
pub use tercet_ir::tac::CheckLevel;
