//! Tercet's memory-checked stack VM, its C library and the register machine's simulator.
//!
//! A [`Runtime`] is the state of a C program: its memory, its library and its symbols. An
//! [`Engine`] runs code on a runtime. This crate knows no syntax of C, and never prints: input and
//! output go through a [`Host`], and a fault comes back as data.

pub mod bytecode;
mod core;
mod engine;
mod fault;
mod library;
mod machine;
mod memory;
mod runtime;
mod simulator;

pub use engine::{Completion, Engine, Value};
pub use fault::{Cause, Fault, Frame, Leak, MemoryFault, ObjectDescription, ObjectKind, Place};
pub use library::{Access, Clock, Environment, Host, Observations, Stream};
pub use machine::{Contents, LoadError, Machine, PausedCall, PausedVariable, Stepper};
pub use memory::{Memory, Pointer};
pub use runtime::{Bindings, Interrupt, LinkError, Runtime, Settings};
pub use simulator::Simulator;
