//! The thread of execution, and the safe ways to drive it from outside the code.
//!
//! After [`Trap::Request`] a request is open. The driver reads its arguments, and closes it by
//! [`Thread::answer`] or [`Thread::enter`]. To call back into the code first, it sets the request
//! aside with [`Thread::suspend`]. No slot or address of code is ever handed out, so no order of
//! these calls can break the core's invariants.

use std::collections::BTreeMap;
use std::ptr::{self, NonNull};
use std::rc::Rc;
use std::sync::Arc;

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use tercet_ir::tac::{Symbol, Type, Word};

use super::dispatch::{self, Accumulators, Cell, Handler, Trap, cells, handler};
use super::frame::{FrameLayout, Header};
use super::operand::Source;
use super::routine::{Entrance, Pace, Request, RequestId, Routine, RoutineId, Service};
use super::steps::{Halt, Pause};
use super::translate::translate;
use super::unwind::FrameObject;
use crate::bytecode::{Program, VerifyError};
use crate::engine::{STACK_BYTES, Value};
use crate::fault::{Cause, Checked};
use crate::library::{self, Host, LibraryFunction};
use crate::memory::LabelId;
use crate::runtime::{Binding, FunctionRef, Runtime, variadic};

/// The one step that calls from outside the code return to.
pub(super) static HALT: Handler = handler::<Halt>;

/// Lies under the frame of a call from outside the code.
#[repr(C)]
pub(super) struct Threshold {
    result: Word,
    /// Where the suspended code stands, or null.
    pub caller_position: *const Cell,
}

pub struct Thread {
    pub(crate) runtime: Runtime,
    /// Code holds addresses in the runtime's memory, so it must never run on another.
    memory_identity: Arc<()>,
    pub(super) pace: Pace,

    pub(super) routines: PrimaryMap<RoutineId, Routine>,
    pub(super) routine_at: BTreeMap<*const Cell, RoutineId>,
    definitions: SecondaryMap<FunctionRef, PackedOption<RoutineId>>,
    /// By [`FunctionRef`].
    pub(super) entrances: Vec<Entrance>,
    pub(super) requests: PrimaryMap<RequestId, Request>,

    /// Owned. It is held as a raw pointer because frames and objects point into it.
    pub(super) stack: *mut [Word],
    pub(super) stack_end: *mut u8,
    /// The objects of the calls in progress, the newest last.
    pub(super) frame_objects: Vec<FrameObject>,
    /// What those of them take that do not lie in the stack.
    pub(super) dynamic_bytes: usize,

    /// The step at which the code stopped, or null if no code is running.
    pub(super) position: *const Cell,
    pub(super) fp: *mut u8,
    pub(super) top: Accumulators,
    /// Where the code goes on, once it is ready to.
    pub(super) next: Option<*const Cell>,
    pub(super) request: Option<RequestId>,
    pub(super) suspended: Vec<Suspension>,

    /// Present only while the thread runs.
    pub(super) host: Option<NonNull<dyn Host>>,
    /// What came of a library call that a step has made but could not finish.
    pub(crate) library_outcome: Option<(LibraryFunction, Checked<library::Step>)>,
    pub(crate) evidence: [Word; 2],
    pub(crate) cause: Option<Box<Cause>>,
    pub(crate) steps: u64,
    pub(super) step_limit: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Suspension {
    pub position: *const Cell,
    pub fp: *mut u8,
    pub request: Option<RequestId>,
    /// Where the next frame may begin.
    pub free_stack: *mut u8,
}

impl Thread {
    pub fn new(runtime: Runtime, pace: Pace) -> Thread {
        // The host hands out zeroed pages only as they are touched, so this costs next to nothing.
        let words = vec![0u64; STACK_BYTES / size_of::<Word>()].into_boxed_slice();
        let stack = Box::into_raw(words) as *mut [Word];
        Thread {
            memory_identity: runtime.memory.objects.identity().clone(),
            step_limit: runtime.settings.max_steps.unwrap_or(u64::MAX),
            runtime,
            pace,
            routines: PrimaryMap::new(),
            routine_at: BTreeMap::new(),
            definitions: SecondaryMap::new(),
            entrances: Vec::new(),
            requests: PrimaryMap::new(),
            stack,
            stack_end: stack.cast::<u8>().wrapping_add(STACK_BYTES),
            frame_objects: Vec::new(),
            dynamic_bytes: 0,
            position: ptr::null(),
            fp: stack.cast(),
            top: Accumulators::default(),
            next: None,
            request: None,
            suspended: Vec::new(),
            host: None,
            library_outcome: None,
            evidence: [Word::ZERO; 2],
            cause: None,
            steps: 0,
        }
    }

    /// Adds a program's functions. Each takes the place of an earlier one with its binding.
    pub(crate) fn load(
        &mut self,
        program: Arc<Program>,
        bindings: PrimaryMap<Symbol, Binding>,
    ) -> Result<(), VerifyError> {
        program.verify()?;
        self.entrances.resize(self.runtime.functions.len(), Entrance::CLOSED);
        let bindings = Rc::new(bindings);
        for (id, function) in &program.functions {
            let Some(defined) = bindings[function.symbol].function else { continue };
            let (program, bindings) = (program.clone(), bindings.clone());
            let name = self.runtime.functions[defined].name.clone();
            let routine = Routine { name, program, id, bindings, translation: None };
            self.definitions[defined] = self.routines.push(routine).into();
            self.entrances[defined.index()] = Entrance::CLOSED;
        }
        Ok(())
    }

    /// Runs until the next trap. The thread must have been made ready by an answer, an entry or a
    /// pause.
    #[inline]
    pub fn run(&mut self, host: &mut dyn Host) -> Trap {
        let identity = self.runtime.memory.objects.identity();
        assert!(Arc::ptr_eq(&self.memory_identity, identity), "the runtime has been exchanged");
        let ip = self.next.take().expect("the thread is ready to run");
        // SAFETY: only the lifetime changes, and the pointer is withdrawn before the borrow ends.
        let host = unsafe {
            std::mem::transmute::<NonNull<dyn Host + '_>, NonNull<dyn Host>>(host.into())
        };
        self.host = Some(host);
        // SAFETY: whatever sets `next` also sets `fp` to the frame that belongs to it.
        let trap = unsafe { dispatch::run(self, ip) };
        self.host = None;
        match trap {
            Trap::Request => self.request = Some(RequestId::from_u32(self.evidence[0].0 as u32)),
            Trap::Paused => self.next = Some(self.position.wrapping_add(cells::<Pause>())),
            Trap::Returned => self.position = ptr::null(),
            _ => {}
        }
        trap
    }

    /// What the open request asks for, with its result's type and its label.
    #[inline]
    pub(crate) fn service(&self) -> (Service, Option<Type>, LabelId) {
        let request = &self.requests[self.request.expect("a request is open")];
        (request.service, request.result, request.site)
    }

    pub fn has_open_request(&self) -> bool {
        self.request.is_some()
    }

    /// Replaces the contents of `values` with the arguments of the open request.
    #[inline]
    pub fn read_arguments(&self, values: &mut Vec<Value>) {
        let request = &self.requests[self.request.expect("a request is open")];
        values.clear();
        values.extend(request.arguments.iter().map(|&(ty, source)| match source {
            Source::Constant(word) => Value { ty, word },
            // SAFETY: the open request was made in the frame at `fp`.
            Source::Slot(slot) => Value { ty, word: unsafe { slot.within(self.fp).read() } },
        }));
    }

    /// Closes the open request with its result.
    #[inline]
    pub fn answer(&mut self, word: Word) {
        let request = &self.requests[self.request.take().expect("a request is open")];
        let word = request.result.map_or(word, |ty| ty.wrap(word.0));
        // SAFETY: the open request was made in the frame at `fp`.
        unsafe { request.dest.within(self.fp).write(word) };
        self.top = Accumulators::all(word);
        self.next = Some(self.step_after(request));
    }

    /// Begins a call of a function of the program. Its result answers the open request or, if
    /// there is none, comes as [`Trap::Returned`].
    pub(crate) fn enter(&mut self, function: FunctionRef, arguments: &[Value]) -> Checked<()> {
        let routine = self.prepare(function)?;
        let (header, fp) = self.next_frame();
        let routine = &self.routines[routine];
        let (translation, expected) =
            (routine.translated(), routine.function().parameters as usize);
        if fp.wrapping_add(translation.frame.bytes as usize) > self.stack_end {
            return Err(routine.does_not_fit());
        }
        let Some((named, unnamed)) = arguments.split_at_checked(expected) else {
            let function = self.runtime.functions[function].name.clone();
            return Err(
                Cause::MissingArguments { function, expected, given: arguments.len() }.into()
            );
        };

        let mut packed = None;
        if let Some(label) = translation.unnamed_arguments {
            let pointer = variadic::pack(&mut self.runtime.memory, unnamed, label)?;
            self.frame_objects.push(FrameObject { pointer, owner: fp, dynamic_bytes: 0 });
            packed = Some((translation.frame.unnamed_arguments(), pointer.into()));
        }
        let words = named.iter().enumerate().map(|(at, it)| (FrameLayout::parameter(at), it.word));
        // SAFETY: the new frame fits in the stack, above all others and above its threshold if it
        // has one. The slots are its own.
        unsafe {
            if self.request.is_none() {
                let threshold = Threshold { result: Word::ZERO, caller_position: self.position };
                fp.cast::<Threshold>().sub(1).write(threshold);
            }
            fp.cast::<Header>().write(header);
            for (slot, word) in words.chain(packed) {
                slot.within(fp).write(word);
            }
        }
        self.position = translation.code.cells.as_ptr();
        (self.next, self.fp, self.request) = (Some(self.position), fp, None);
        Ok(())
    }

    /// Sets the open request aside, if there is one, so that another call can be made.
    #[inline]
    pub fn suspend(&mut self) {
        let free_stack = self.free_stack();
        let Thread { position, fp, request, .. } = *self;
        self.suspended.push(Suspension { position, fp, request, free_stack });
        self.request = None;
    }

    /// Takes up again what was last set aside. The calls made since then are over.
    #[inline]
    pub fn unsuspend(&mut self) {
        let suspension = self.suspended.pop().expect("something is suspended");
        self.release_objects_from(suspension.free_stack);
        Suspension { position: self.position, fp: self.fp, request: self.request, .. } = suspension;
        self.next = None;
    }

    pub(super) fn fail(&mut self, cause: Box<Cause>) -> Trap {
        self.cause = Some(cause);
        Trap::Explained
    }

    /// Finds the function's routine, and translates it if this is its first call.
    fn prepare(&mut self, function: FunctionRef) -> Checked<RoutineId> {
        let Some(id) = self.definitions[function].expand() else {
            return Err(Cause::Undefined(self.runtime.functions[function].name.clone()).into());
        };
        if self.routines[id].translation.is_none() {
            let translation = translate(self, id);
            let routine = &mut self.routines[id];
            let translation = translation.ok_or_else(|| routine.does_not_fit())?;
            let (variadic, parameters) =
                (routine.function().variadic, routine.function().parameters);
            let translation = routine.translation.insert(translation);
            let (ip, frame_bytes) = (translation.code.cells.as_ptr(), translation.frame.bytes);
            self.routine_at.insert(ip, id);
            if !variadic {
                self.entrances[function.index()] = Entrance { ip, frame_bytes, parameters };
            }
        }
        Ok(id)
    }

    /// The header of a call made now, and where its frame begins.
    fn next_frame(&self) -> (Header, *mut u8) {
        let (free, caller_fp) = (self.free_stack(), self.fp);
        match self.request.map(|id| &self.requests[id]) {
            Some(request) => {
                let (return_ip, result) =
                    (self.step_after(request), request.dest.within(caller_fp));
                (Header { return_ip, caller_fp, result }, free)
            }
            None => {
                let header = Header {
                    return_ip: ptr::from_ref(&HALT).cast(),
                    caller_fp,
                    result: free.cast(),
                };
                (header, free.wrapping_add(size_of::<Threshold>()))
            }
        }
    }

    #[inline]
    fn free_stack(&self) -> *mut u8 {
        match self.request {
            Some(id) => {
                let frame = &self.routines[self.requests[id].routine].translated().frame;
                self.fp.wrapping_add(frame.bytes as usize)
            }
            None => {
                let outer = self.suspended.last().map(|it| (it.position, it.free_stack));
                let (position, free) = outer.unwrap_or((ptr::null(), self.stack.cast()));
                assert!(self.position == position || self.position.is_null(), "code is running");
                free
            }
        }
    }

    #[inline]
    fn step_after(&self, request: &Request) -> *const Cell {
        self.routines[request.routine].translated().code.cells.as_ptr().wrapping_add(request.next)
    }
}

impl Drop for Thread {
    fn drop(&mut self) {
        // SAFETY: `new` took it from a box of words. The objects that were lent from it go with
        // the runtime, which never reads them as it is dropped.
        drop(unsafe { Box::from_raw(self.stack) });
    }
}
