//! How one step leads to the next.
//!
//! The machine's state travels in the arguments of the handlers, so it stays in registers. In an
//! optimized build each handler ends in a sibling call, which the compiler makes a jump. Rust does
//! not promise that, so in other builds (see `build.rs`) a handler returns to a plain loop instead.

use std::mem::MaybeUninit;

use tercet_ir::tac::{Type, Word};

use super::Thread;
use super::operand::Slot;

/// The unit of threaded code. It may hold the padding of a step's operands.
pub type Cell = MaybeUninit<u64>;

pub type Handler = unsafe fn(*const Cell, *mut u8, u64, *mut Thread, f64, f32) -> Option<Trap>;

/// Why the thread stopped. Some reasons leave two words of evidence in the thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trap {
    /// The code needs a service. `[the request]`
    Request,
    /// A call that was made from outside the code is over. `[its result]`
    Returned,
    /// The next bytecode instruction is about to run.
    Paused,
    /// `[the pointer, the length]`
    BadRead,
    /// `[the pointer, the length]`
    BadWrite,
    /// `[the index]`
    ReadOutsideNamed,
    /// `[the index]`
    WriteOutsideNamed,
    /// `[the pointer, the length]`
    UnsetRead,
    /// `[where the value was loaded from]`
    UnsetValue,
    /// Also for a division without a result. `[the operands]`
    CheckFailed,
    /// The step has left its cause in the thread.
    Explained,
    StepLimit,
    Interrupted,
}

/// One operation of threaded code. The value is its operands.
pub trait Step: Copy + 'static {
    fn run(&self, registers: &mut Registers) -> Outcome;
}

pub type Outcome = Result<Flow, Trap>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Next,
    /// The step has set `ip`.
    Jumped,
}

/// The state of a running thread. Only this file makes one, and only for a step to use, so whoever
/// holds one may rely on the core's invariants.
pub struct Registers {
    pub(super) ip: *const Cell,
    pub(super) fp: *mut u8,
    pub(super) top: Accumulators,
    thread: *mut Thread,
}

/// The latest result of each class. They spare the next step a trip through memory.
#[derive(Clone, Copy, Default)]
pub struct Accumulators {
    integer: u64,
    double: f64,
    single: f32,
}

/// How many cells a step takes, with its handler.
pub const fn cells<S>() -> usize {
    1 + size_of::<S>().div_ceil(size_of::<Cell>())
}

/// Runs from `ip` until a trap.
///
/// # Safety
/// `ip` and the thread's `fp` must meet the Code and Frame invariants.
pub unsafe fn run(thread: &mut Thread, mut ip: *const Cell) -> Trap {
    loop {
        let registers = Registers { ip, fp: thread.fp, top: thread.top, thread };
        // SAFETY: by the caller's promise at first, and then because each step keeps it.
        match unsafe { registers.call_handler() } {
            Some(trap) => return trap,
            None => ip = thread.position,
        }
    }
}

/// The handler of the step `S`.
///
/// # Safety
/// The arguments must meet the core's invariants, with an `S` at `ip`.
pub unsafe fn handler<S: Step>(
    ip: *const Cell,
    fp: *mut u8,
    integer: u64,
    thread: *mut Thread,
    double: f64,
    single: f32,
) -> Option<Trap> {
    let mut registers = Registers { ip, fp, top: Accumulators { integer, double, single }, thread };
    // SAFETY: the caller vouches for the `S`.
    unsafe {
        let outcome = registers.perform::<S>();
        registers.go_on(outcome)
    }
}

/// The handler of the step `A` and the step `B` after it.
///
/// # Safety
/// As for [`handler`], with both steps at `ip`.
pub unsafe fn pair_handler<A: Step, B: Step>(
    ip: *const Cell,
    fp: *mut u8,
    integer: u64,
    thread: *mut Thread,
    double: f64,
    single: f32,
) -> Option<Trap> {
    let mut registers = Registers { ip, fp, top: Accumulators { integer, double, single }, thread };
    // SAFETY: the caller vouches for the `A`, and for the `B` that it falls through to.
    unsafe {
        match registers.perform::<A>() {
            Ok(Flow::Next) => {
                let outcome = registers.perform::<B>();
                registers.go_on(outcome)
            }
            outcome => registers.go_on(outcome),
        }
    }
}

impl Registers {
    #[inline(always)]
    pub fn thread(&mut self) -> &mut Thread {
        // SAFETY: `run` lent the thread to these registers, and uses it only after they are gone.
        unsafe { &mut *self.thread }
    }

    /// Stores a step's result, and keeps it at hand for the next step.
    #[inline(always)]
    pub fn produce(&mut self, ty: Type, dest: Slot, word: Word) -> Outcome {
        dest.write(self, word);
        self.top.set(ty, word);
        Ok(Flow::Next)
    }

    /// Leaves evidence for a trap.
    #[inline(always)]
    pub fn trap(&mut self, trap: Trap, first: u64, second: u64) -> Trap {
        std::hint::cold_path();
        self.thread().evidence = [Word(first), Word(second)];
        trap
    }

    /// Every jump and call comes through here, so no loop or recursion can miss an interrupt.
    #[inline(always)]
    pub fn poll(&mut self) -> Result<(), Trap> {
        if self.thread().runtime.settings.interrupt.is_requested() {
            std::hint::cold_path();
            return Err(Trap::Interrupted);
        }
        Ok(())
    }

    /// Runs the step at `ip`, and moves past it unless it jumps or traps.
    ///
    /// # Safety
    /// That step must be an `S`.
    #[inline(always)]
    unsafe fn perform<S: Step>(&mut self) -> Outcome {
        // SAFETY: the operands follow the handler's cell, and code is never changed or freed while
        // the thread runs.
        let flow = unsafe { &*self.ip.add(1).cast::<S>() }.run(self)?;
        if flow == Flow::Next {
            self.ip = self.ip.wrapping_add(cells::<S>());
        }
        Ok(flow)
    }

    /// # Safety
    /// `outcome` must be that of the step that was just performed.
    #[inline(always)]
    unsafe fn go_on(self, outcome: Outcome) -> Option<Trap> {
        // SAFETY: a step that succeeds leaves `ip` at another (the Code invariant).
        unsafe {
            // PERF: two calls, so that a branch has one indirect jump for each way that it can go.
            match outcome {
                Ok(Flow::Next) if cfg!(sibling_calls) => self.call_handler(),
                Ok(Flow::Jumped) if cfg!(sibling_calls) => self.call_handler(),
                _ => self.stop(outcome.err()),
            }
        }
    }

    /// # Safety
    /// `ip` must point at a step.
    #[inline(always)]
    unsafe fn call_handler(self) -> Option<Trap> {
        let Registers { ip, fp, top, thread } = self;
        // SAFETY: a step begins with its own handler (the Code invariant).
        unsafe { ip.cast::<Handler>().read()(ip, fp, top.integer, thread, top.double, top.single) }
    }

    #[inline(always)]
    fn stop(mut self, trap: Option<Trap>) -> Option<Trap> {
        let Registers { ip, fp, top, .. } = self;
        let thread = self.thread();
        (thread.position, thread.fp) = (ip, fp);
        // The code that follows a trap expects nothing in the accumulators but a call's result.
        if trap.is_none() {
            thread.top = top;
        }
        trap
    }
}

impl Accumulators {
    /// After a call, whose result may be of any class.
    #[inline(always)]
    pub fn all(word: Word) -> Accumulators {
        Accumulators { integer: word.0, double: word.as_f64(), single: word.as_f32() }
    }

    /// Which accumulator holds values of this type.
    pub const fn class(ty: Type) -> usize {
        match ty {
            Type::F64 | Type::F80 => 1,
            Type::F32 => 2,
            _ => 0,
        }
    }

    #[inline(always)]
    pub fn get(&self, ty: Type) -> Word {
        match ty {
            Type::F64 | Type::F80 => Word::from_f64(self.double),
            Type::F32 => Word::from_f32(self.single),
            _ => Word(self.integer),
        }
    }

    #[inline(always)]
    fn set(&mut self, ty: Type, word: Word) {
        match ty {
            Type::F64 | Type::F80 => self.double = word.as_f64(),
            Type::F32 => self.single = word.as_f32(),
            _ => self.integer = word.0,
        }
    }
}
