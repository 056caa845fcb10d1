//! Steps that call the C library without stopping the thread.

use tercet_ir::tac::{Type, Word};

use super::{Ask, ty};
use crate::core::Thread;
use crate::core::dispatch::{Accumulators, Flow, Outcome, Registers, Step};
use crate::core::operand::{Either, Operand, Slot};
use crate::engine::Value;
use crate::library::{self, Context, LibraryFunction};
use crate::memory::LabelId;

/// If the function faults, or needs more than to return, the step leaves that outcome in the thread
/// and makes the request.
#[derive(Clone, Copy)]
pub struct CallLibrary<const N: usize> {
    pub function: LibraryFunction,
    pub arguments: [Either; N],
    pub types: [Type; N],
    /// The bits above the result's type, and whether they copy its sign.
    pub unused_bits: u8,
    pub is_signed: bool,
    pub site: LabelId,
    pub dest: Slot,
    pub otherwise: Ask,
}

/// `sqrt` of a number that is not negative. Any other must set `errno`, so the library does it.
#[derive(Clone, Copy)]
pub struct SquareRoot<const TY: u8, V> {
    pub value: V,
    pub dest: Slot,
    pub otherwise: Ask,
}

impl<const N: usize> Step for CallLibrary<N> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let fp = r.fp;
        let Some(word) = self.call(r.thread(), fp) else { return self.otherwise.run(r) };
        let raised = word.0 << self.unused_bits;
        let word = Word(match self.is_signed {
            true => (raised as i64 >> self.unused_bits) as u64,
            false => raised >> self.unused_bits,
        });
        self.dest.write(r, word);
        r.top = Accumulators::all(word);
        Ok(Flow::Next)
    }
}

impl<const N: usize> CallLibrary<N> {
    /// Out of line, because a handler that lends out its locals cannot end in a jump.
    #[inline(never)]
    fn call(&self, thread: &mut Thread, fp: *mut u8) -> Option<Word> {
        let arguments: [Value; N] = std::array::from_fn(|position| Value {
            ty: self.types[position],
            // SAFETY: `fp` is the frame that this step runs in.
            word: unsafe { self.arguments[position].read_in(fp) },
        });
        // SAFETY: `Thread::run` holds the host's exclusive borrow for as long as steps run.
        let host = unsafe { thread.host?.as_mut() };
        let context = Context { memory: &mut thread.runtime.memory, host, site: self.site };
        match thread.runtime.library.call(self.function, &arguments, context) {
            Ok(library::Step::Return(word)) => Some(word),
            outcome => {
                std::hint::cold_path();
                thread.library_outcome = Some((self.function, outcome));
                None
            }
        }
    }
}

impl<const TY: u8, V: Operand> Step for SquareRoot<TY, V> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let ty = const { ty(TY) };
        let value = self.value.read(r, ty);
        let root = match ty {
            Type::F32 if value.as_f32() >= 0.0 => Word::from_f32(value.as_f32().sqrt()),
            Type::F64 if value.as_f64() >= 0.0 => Word::from_f64(value.as_f64().sqrt()),
            _ => return self.otherwise.run(r),
        };
        r.produce(ty, self.dest, root)
    }
}
