//! The System V calling convention: where each argument and each result travels.
//!
//! Callers and callees both ask here, so they cannot disagree.

use smallvec::SmallVec;

use super::registers::{RAX, RCX, RDI, RDX, RSI, XMM, r};
use crate::codegen::machine::Physical;
use crate::tac::{Passing, Placement, RegisterClass, Shape, Type};

pub const INTEGER_ARGUMENTS: [Physical; 6] = [RDI, RSI, RDX, RCX, r(8), r(9)];
pub const FLOAT_ARGUMENTS: &[Physical] = XMM.split_at(8).0;

/// The stack pointer is a multiple of this at every call.
pub const STACK_ALIGNMENT: u32 = 16;

/// One register for each eight bytes of a value.
pub type Registers = SmallVec<[Physical; 2]>;

pub enum Route {
    Registers(Registers),
    /// At this offset among the arguments on the stack.
    Stack(u32),
    /// The room for a result that does not come back through memory.
    NotPassed,
}

/// What the arguments so far have used up.
#[derive(Clone, Copy, Default)]
pub struct Arguments {
    pub integers: usize,
    pub floats: usize,
    pub stack_bytes: u32,
    pub stack_alignment: u32,
}

impl Arguments {
    /// The route of the next argument.
    pub fn route(&mut self, ty: Type, passing: Passing) -> Route {
        let shape = match passing {
            Passing::Result(shape) if !returns_in_memory(shape) => return Route::NotPassed,
            Passing::Value | Passing::Result(_) => scalar_shape(ty),
            Passing::Aggregate(shape) => shape,
        };
        // A struct goes in registers whole or not at all.
        let mut after = *self;
        let registers: Option<Registers> = classes(shape).map(|class| after.take(class)).collect();
        if let Some(registers) = registers.filter(|registers| !registers.is_empty()) {
            *self = after;
            return Route::Registers(registers);
        }
        if shape.size == 0 {
            return Route::Stack(self.stack_bytes);
        }
        let offset = self.stack_bytes.next_multiple_of(shape.align);
        self.stack_bytes =
            offset.saturating_add(shape.size.next_multiple_of(8)).min(i32::MAX as u32);
        self.stack_alignment = self.stack_alignment.max(shape.align);
        Route::Stack(offset)
    }

    fn take(&mut self, class: RegisterClass) -> Option<Physical> {
        let (used, registers) = match class {
            RegisterClass::Integer => (&mut self.integers, &INTEGER_ARGUMENTS[..]),
            RegisterClass::Float => (&mut self.floats, FLOAT_ARGUMENTS),
        };
        *used += 1;
        registers.get(*used - 1).copied()
    }
}

/// A scalar travels as would a struct with nothing else in it.
pub fn scalar_shape(ty: Type) -> Shape {
    match ty {
        Type::F80 => Shape { size: 16, align: 16, placement: Placement::X87 },
        _ => Shape {
            size: 8,
            align: 8,
            placement: Placement::Registers(RegisterClass::of(ty), None),
        },
    }
}

/// The class of each eight bytes, for a value that may go in registers.
pub fn classes(shape: Shape) -> impl Iterator<Item = RegisterClass> + Clone {
    let classes = match shape.placement {
        Placement::Registers(first, second) => [Some(first), second],
        Placement::Memory | Placement::X87 => [None, None],
    };
    classes.into_iter().flatten()
}

/// Whether the caller passes room for the result, and gets that pointer back in `rax`.
pub fn returns_in_memory(shape: Shape) -> bool {
    shape.placement == Placement::Memory && shape.size > 0
}

pub fn result_registers(shape: Shape) -> Registers {
    let (mut integers, mut floats) = ([RAX, RDX].into_iter(), XMM.into_iter());
    let next =
        |class| if class == RegisterClass::Integer { integers.next() } else { floats.next() };
    classes(shape).filter_map(next).collect()
}
