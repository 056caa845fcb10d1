//! A loaded function, and what its translation leaves beside the code.

use std::rc::Rc;
use std::sync::Arc;

use cranelift_entity::{PrimaryMap, entity_impl};
use tercet_ir::tac::{FunctionId, Name, Symbol, Type};

use super::code::Code;
use super::dispatch::Cell;
use super::frame::FrameLayout;
use super::operand::{Slot, Source};
use crate::bytecode::{Function, Program};
use crate::fault::Cause;
use crate::memory::LabelId;
use crate::runtime::{Binding, FunctionRef};

pub struct Routine {
    /// As the user wrote it.
    pub name: Name,
    pub program: Arc<Program>,
    pub(super) id: FunctionId,
    pub(crate) bindings: Rc<PrimaryMap<Symbol, Binding>>,
    /// Made at the first call, so that start-up pays only for the code that runs.
    pub(super) translation: Option<Translation>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct RoutineId(u32);
entity_impl!(RoutineId, "routine");

pub struct Translation {
    pub code: Code,
    pub frame: FrameLayout,
    /// For the object that holds a variadic call's unnamed arguments.
    pub unnamed_arguments: Option<LabelId>,
}

/// How closely the code is watched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    Free,
    /// It counts its bytecode instructions.
    Counted,
    /// It pauses before each bytecode instruction, with the whole operand stack in the frame.
    Stepped,
}

/// All that the quick way into a function needs.
#[derive(Clone, Copy)]
pub struct Entrance {
    pub ip: *const Cell,
    pub frame_bytes: u32,
    /// No call has this many arguments if the quick way is closed.
    pub parameters: u32,
}

/// A place where the code stops for a service, and how it goes on afterwards.
pub struct Request {
    pub service: Service,
    pub routine: RoutineId,
    pub arguments: Box<[(Type, Source)]>,
    pub result: Option<Type>,
    pub dest: Slot,
    /// The cell of the next step.
    pub next: usize,
    /// Labels what the service allocates or frees.
    pub site: LabelId,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct RequestId(u32);
entity_impl!(RequestId, "request");

/// What the code asks of the machine. The arguments are those of the bytecode's call.
#[derive(Clone, Copy)]
pub enum Service {
    Call(FunctionRef),
    /// The pointer comes before the arguments.
    CallPointer,
    /// The pointer to the unnamed arguments comes after the list.
    VaStart,
    VaArg,
    VaArgBytes(u32),
    StackAllocate,
    StackMark,
    StackRelease,
}

impl Routine {
    pub fn function(&self) -> &Function {
        &self.program.functions[self.id]
    }

    pub(super) fn does_not_fit(&self) -> Box<Cause> {
        Cause::frame_does_not_fit(&self.function().locals, &self.program.files)
    }

    pub(super) fn translated(&self) -> &Translation {
        self.translation.as_ref().expect("only a function that has been called has a frame")
    }
}

impl Entrance {
    pub const CLOSED: Entrance =
        Entrance { ip: std::ptr::null(), frame_bytes: 0, parameters: u32::MAX };
}
