//! The x86-64 back end: GNU assembly for System V Linux, fit for a position-independent executable.
//!
//! `select` chooses the instructions, in the order that `layout` gives the blocks, and
//! `combine` merges neighbours into x86's richer forms. After allocation, `early_exit` spares
//! short paths the prologue, `frame` gives everything on the stack its place, and `emit` writes
//! the text. The calling convention is in `abi`.

mod abi;
mod combine;
mod early_exit;
mod emit;
mod frame;
mod instruction;
mod layout;
mod operands;
mod registers;
mod select;

use super::Listing;
use super::allocate::allocate;
use super::peephole::remove_redundant_copies;
use crate::tac::Module;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    pub peephole: bool,
}

/// The assembly of a verified module that is not in SSA form. It needs nothing but the C library.
pub fn generate(module: &Module, options: Options) -> Listing {
    let mut emitter = emit::Emitter::new(module);
    for function in module.functions.values() {
        let (mut code, needs) = select::select(module, function);
        if options.peephole {
            combine::run(&mut code);
        }
        allocate(&mut code, registers::allocatable(needs.has_frame_pointer()));
        let mut framed_from = code.order[0];
        if options.peephole {
            remove_redundant_copies(&mut code);
            framed_from = early_exit::delay_prologue(&mut code, needs.parameter_registers);
        }
        let frame = frame::Frame::new(&mut code, &needs);
        emitter.function(function, &code, &frame, framed_from);
    }
    emitter.finish()
}

impl Default for Options {
    fn default() -> Options {
        Options { peephole: true }
    }
}
