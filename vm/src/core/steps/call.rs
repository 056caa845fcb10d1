//! Steps that call and return, and that begin and end the lives of locals.

use cranelift_entity::EntityRef;
use tercet_ir::tac::{FRESH_BYTE, Type, Word};

use crate::core::dispatch::{Accumulators, Flow, Outcome, Registers, Step, Trap, cells};
use crate::core::frame::{FrameLayout, Header};
use crate::core::operand::{Either, Operand, Slot};
use crate::core::routine::RequestId;
use crate::memory::LabelId;
use crate::runtime::FunctionRef;

/// Whom a call reaches.
pub trait Callee: Copy + 'static {
    fn function(&self, registers: &mut Registers) -> Option<FunctionRef>;
}

#[derive(Clone, Copy)]
pub struct Direct(pub FunctionRef);

#[derive(Clone, Copy)]
pub struct Indirect(pub Either);

/// The quick way into a function that is already translated and takes exactly `N` arguments.
/// For anything else it makes the request.
#[derive(Clone, Copy)]
pub struct Call<C, const N: usize> {
    pub callee: C,
    pub arguments: [Either; N],
    pub own_frame_bytes: u32,
    pub dest: Slot,
    pub otherwise: Ask,
}

/// Stops for a service of the machine.
#[derive(Clone, Copy)]
pub struct Ask(pub RequestId);

#[derive(Clone, Copy)]
pub struct Return<V>(pub V);

/// Where a call returns to that was made from outside the code.
#[derive(Clone, Copy)]
pub struct Halt;

/// Gives the bytes of a new frame's locals their fixed pattern.
#[derive(Clone, Copy)]
pub struct FillLocals {
    pub start: u32,
    pub length: u32,
}

/// Makes an object of a local, so that there can be pointers to it.
#[derive(Clone, Copy)]
pub struct LendLocal {
    pub offset: u32,
    pub size: u32,
    pub align: u32,
    pub label: LabelId,
    pub pointer: Slot,
}

/// Ends the objects of the present call.
#[derive(Clone, Copy)]
pub struct ReleaseLocals;

impl Callee for Direct {
    #[inline(always)]
    fn function(&self, _: &mut Registers) -> Option<FunctionRef> {
        Some(self.0)
    }
}

impl Callee for Indirect {
    #[inline(always)]
    fn function(&self, r: &mut Registers) -> Option<FunctionRef> {
        let pointer = self.0.read(r, Type::Ptr).into();
        r.thread().runtime.find_function(pointer)
    }
}

impl<C: Callee, const N: usize> Step for Call<C, N> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        r.poll()?;
        let fp = r.fp.wrapping_add(self.own_frame_bytes as usize);
        let function = self.callee.function(r);
        let thread = r.thread();
        let Some(&entrance) = function.and_then(|f| thread.entrances.get(f.index())).filter(|it| {
            it.parameters == N as u32
                && fp.wrapping_add(it.frame_bytes as usize) <= thread.stack_end
        }) else {
            return self.otherwise.run(r);
        };

        let return_ip = r.ip.wrapping_add(cells::<Self>());
        let header = Header { return_ip, caller_fp: r.fp, result: self.dest.within(r.fp) };
        // SAFETY: the callee's frame fits in the stack, and has a header and `N` parameters.
        unsafe {
            for (position, argument) in self.arguments.iter().enumerate() {
                FrameLayout::parameter(position).within(fp).write(argument.read(r, Type::U64));
            }
            fp.cast::<Header>().write(header);
        }
        (r.ip, r.fp) = (entrance.ip, fp);
        Ok(Flow::Jumped)
    }
}

impl Step for Ask {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        r.thread().evidence[0] = Word(self.0.as_u32().into());
        Err(Trap::Request)
    }
}

impl<V: Operand> Step for Return<V> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let word = self.0.read(r, Type::U64);
        // SAFETY: the call wrote this header, which no slot or object overlaps, and its result
        // points into the caller's frame.
        let header = unsafe {
            let header = r.fp.cast::<Header>().read();
            header.result.write(word);
            header
        };
        (r.ip, r.fp, r.top) = (header.return_ip, header.caller_fp, Accumulators::all(word));
        Ok(Flow::Jumped)
    }
}

impl Step for Halt {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        r.thread().evidence[0] = r.top.get(Type::U64);
        Err(Trap::Returned)
    }
}

impl Step for FillLocals {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        // SAFETY: these are the bytes of the frame's locals (the Frame invariant).
        unsafe { r.fp.add(self.start as usize).write_bytes(FRESH_BYTE, self.length as usize) };
        Ok(Flow::Next)
    }
}

impl Step for LendLocal {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let fp = r.fp;
        // SAFETY: the frame has room for the local and its shadow, and the translation puts
        // `ReleaseLocals` before each return of a function that lends.
        let pointer = unsafe { r.thread().lend(fp, self) };
        if pointer.is_null() {
            return Err(Trap::Explained);
        }
        self.pointer.write(r, pointer.into());
        Ok(Flow::Next)
    }
}

impl Step for ReleaseLocals {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let fp = r.fp;
        r.thread().release_objects_from(fp);
        Ok(Flow::Next)
    }
}
