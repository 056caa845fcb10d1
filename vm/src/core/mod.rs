//! The VM's core: threaded code, and the only `unsafe` in Tercet.
//!
//! When a function is first called, [`translate`] turns its verified bytecode into a row of
//! *steps*. A step is the address of a handler, followed by its operands. Each handler ends by
//! jumping straight to the next one ([`dispatch`]), with the top of the stack in a machine
//! register. A push of a variable or a constant is no step of its own, but becomes an operand of
//! the step that consumes it. So `get i, const 1, add, set i` is one step, and a step that often follows another shares a
//! handler with it ([`pairs`]).
//!
//! Whatever is rare or involved, such as a library call or a fault, stops the [`Thread`] with a
//! [`Trap`], and is dealt with in safe code.
//!
//! Safety rests on four invariants. The verifier and `translate` set them up:
//!
//! - **Code.** `ip` points at a step, whose operands have the type that its handler expects. A
//!   jump leads to a step of the same function, and the last step never falls through.
//! - **Frame.** `fp` points at a frame of the running function that lies wholly inside the stack.
//!   Every slot and local in that function's steps lies in the frame, clear of its header.
//! - **Named objects.** A step that holds a global's host address, or a local's offset, touches
//!   only that object. Globals last as long as the runtime.
//! - **Pointers.** Every other access asks the table of [`objects`].
//!
//! None of them depends on what a slot holds, so a word of the wrong type can do no harm.
#![allow(unsafe_code)]

mod code;
mod dispatch;
mod frame;
pub mod host_math;
pub mod objects;
mod operand;
mod pairs;
mod routine;
mod steps;
mod thread;
mod translate;
mod unwind;

pub use dispatch::Trap;
pub use routine::{Pace, Service};
pub use thread::Thread;
pub use unwind::Activation;
