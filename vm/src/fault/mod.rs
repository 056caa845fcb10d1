//! Faults: why a program was stopped, and where.

mod memory;

use std::fmt;

use cranelift_entity::PrimaryMap;
use tercet_ir::tac::{
    FileId, InlinedCall, InlinedCallData, Local, LocalData, Location, Name, Violation,
};

use crate::engine::STACK_BYTES;
use memory::counted;
pub(crate) use memory::{Bytes, Verb};
pub use memory::{Leak, MemoryFault, ObjectDescription, ObjectKind};

/// PERF: the cause is boxed so that a success comes back in registers.
pub type Checked<T> = Result<T, Box<Cause>>;

/// A program's untimely end. Its `Display` is the message without the place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub cause: Box<Cause>,
    /// The function of the C library in which it happened.
    pub library_function: Option<&'static str>,
    /// The calls in progress, the innermost first, with inlined calls restored.
    pub stack: Vec<Frame>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub function: Name,
    pub place: Option<Place>,
}

/// A place in the source, which outlives the module that it came from.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub file: Name,
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    #[error(transparent)]
    Check(#[from] Violation),
    #[error(transparent)]
    Memory(MemoryFault),
    /// A misuse of the C library, in the library's words.
    #[error("{0}")]
    Library(String),
    #[error("stack overflow: the calls in progress take more than the limit of {} MiB", STACK_BYTES >> 20)]
    StackOverflow,
    #[error(
        "stack overflow: {} takes {} bytes, and the limit for all calls in progress is {} MiB",
        .0, .0.size, STACK_BYTES >> 20
    )]
    LocalTooLarge(ObjectDescription),
    #[error("the length of this array is negative")]
    NegativeLength,
    #[error("`{function}` takes {}, but is called with {given}", counted(*expected as u64, "argument"))]
    MissingArguments { function: Name, expected: usize, given: usize },
    #[error("`va_arg` asks for more arguments than were passed")]
    NoMoreArguments,
    #[error("`va_arg` asks for {wanted}, but the argument is {passed}")]
    WrongArgumentClass { wanted: &'static str, passed: &'static str },
    #[error("`{0}` is declared, but has not been defined")]
    Undefined(Name),
    #[error("`longjmp` to a `setjmp` that was never made, or whose function has returned")]
    StaleJump,
    #[error("the limit of {0} steps was reached")]
    StepLimit(u64),
    #[error("the memory limit of {0} bytes was reached")]
    MemoryLimit(u64),
    #[error("interrupted")]
    Interrupted,
    /// Nobody reads the program's output any more. The command ends quietly.
    #[error("the output was closed")]
    OutputClosed,
}

impl Fault {
    /// Where it happened. For a fault inside the library, that is the program's call.
    pub fn place(&self) -> Option<&Place> {
        match &*self.cause {
            Cause::LocalTooLarge(local) if local.place.is_some() => local.place.as_ref(),
            _ => self.stack.first()?.place.as_ref(),
        }
    }
}

impl Cause {
    /// Why a call with these locals does not fit on the stack.
    #[cold]
    pub(crate) fn frame_does_not_fit(
        locals: &PrimaryMap<Local, LocalData>,
        files: &PrimaryMap<FileId, Name>,
    ) -> Box<Cause> {
        // A local of a megabyte is more likely to blame than the depth of the calls.
        let largest = locals.values().max_by_key(|local| local.layout.size);
        Box::new(match largest.filter(|local| local.layout.size >= 1 << 20) {
            Some(local) => Cause::LocalTooLarge(ObjectDescription::of_local(local, files)),
            None => Cause::StackOverflow,
        })
    }

    /// Why a variable-length array of `size` bytes does not fit on the stack.
    #[cold]
    pub(crate) fn array_does_not_fit(size: u64) -> Box<Cause> {
        Box::new(if (size as i64) < 0 { Cause::NegativeLength } else { Cause::StackOverflow })
    }

    /// Other places that explain the fault, each with a few words.
    pub fn related_places(&self) -> Vec<(&Place, &'static str)> {
        match self {
            Cause::Memory(fault) => fault.related_places(),
            _ => Vec::new(),
        }
    }

    /// A likely reason, where there is one.
    pub fn hint(&self) -> Option<&'static str> {
        match self {
            Cause::Memory(fault) => fault.hint(),
            Cause::LocalTooLarge(_) => Some("make it `static`, or get it from `malloc`"),
            Cause::StackOverflow => {
                Some("a recursion may lack a case that ends it, or a local array may be too large")
            }
            _ => None,
        }
    }
}

impl Place {
    pub(crate) fn of(location: Location, files: &PrimaryMap<FileId, Name>) -> Option<Place> {
        let file = files.get(location.file).filter(|_| location.is_known())?.clone();
        Some(Place { file, line: location.line, column: location.column })
    }
}

impl Frame {
    /// Adds the frames for one running call of `function`: first the calls inlined into it.
    pub(crate) fn push_restored(
        stack: &mut Vec<Frame>,
        function: &Name,
        mut location: Location,
        inlined_calls: &PrimaryMap<InlinedCall, InlinedCallData>,
        files: &PrimaryMap<FileId, Name>,
    ) {
        // The bound keeps a cycle in a damaged file from hanging the report.
        for _ in 0..inlined_calls.len() {
            let Some(call) = location.inlined_at.and_then(|id| inlined_calls.get(id)) else {
                break;
            };
            stack.push(Frame { function: call.callee.clone(), place: Place::of(location, files) });
            location = call.called_at;
        }
        stack.push(Frame { function: function.clone(), place: Place::of(location, files) });
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.library_function, &*self.cause) {
            // A memory fault begins with its verb, so the function can be the subject.
            (Some(function), Cause::Memory(fault)) => write!(f, "`{function}` {fault}"),
            (_, cause) => cause.fmt(f),
        }
    }
}

impl std::error::Error for Fault {}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

impl From<Violation> for Box<Cause> {
    #[cold]
    fn from(violation: Violation) -> Self {
        Box::new(Cause::Check(violation))
    }
}
