//! One call of a library function, and how a Rust function comes to serve it.
//!
//! A function is written with Rust's types, as in `fn strlen(call: &mut Call, string: Pointer) ->
//! Outcome<usize>`. [`Handler`] reads its arguments by those types and converts its result.

use tercet_ir::tac::{Type, Word};

use super::errno::Errno;
use super::{Host, Library, Step};
use crate::engine::Value;
use crate::fault::{Cause, Checked};
use crate::memory::{LabelId, Memory, Pointer};

/// An entry of a module's table.
pub struct Function {
    pub name: &'static str,
    pub run: fn(&mut Call) -> Checked<Step>,
}

/// Makes a table from lines of `"name" | "other name" => handler`.
macro_rules! functions {
    ($($($name:literal)|+ => $handler:expr,)*) => {
        &[$($($crate::library::call::function!($name, $handler),)+)*]
    };
}

macro_rules! function {
    ($name:expr, $handler:expr) => {
        $crate::library::call::Function {
            name: $name,
            run: |call| $crate::library::call::Handler::handle($handler, call),
        }
    };
}

pub(super) use {function, functions};

pub struct Call<'a> {
    pub library: &'a mut Library,
    pub memory: &'a mut Memory,
    pub host: &'a mut dyn Host,
    pub site: LabelId,
    pub name: &'static str,
    pub arguments: &'a [Value],
}

pub type Outcome<T> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// The program goes on: the function sets `errno`, and returns -1 or a null pointer.
    Errno(Errno),
    /// The program is stopped.
    Fault(Box<Cause>),
}

/// A misuse of the library, in words that name the function.
#[cold]
pub fn misuse(message: String) -> Failure {
    Failure::Fault(Box::new(Cause::Library(message)))
}

/// What a message calls an argument of this type.
pub fn describe(ty: Type) -> &'static str {
    match ty {
        Type::Ptr => "a pointer",
        Type::F80 => "a `long double`",
        Type::F32 | Type::F64 => "a `double`",
        _ => "an integer",
    }
}

impl Call<'_> {
    /// Lends out the library's buffer, emptied.
    #[inline]
    pub fn with_scratch<T>(&mut self, work: impl FnOnce(&mut Self, &mut Vec<u8>) -> T) -> T {
        let mut scratch = std::mem::take(&mut self.library.scratch);
        scratch.clear();
        let result = work(self, &mut scratch);
        self.library.scratch = scratch;
        result
    }

    /// Stores a result through a pointer that may be null.
    pub fn store_if_wanted(&mut self, ty: Type, place: Pointer, value: Word) -> Checked<()> {
        if place.is_null() { Ok(()) } else { self.memory.store(ty, place, value) }
    }

    #[cold]
    fn too_few_arguments(&self, expected: usize) -> Box<Cause> {
        let given = self.arguments.len();
        Box::new(Cause::MissingArguments { function: self.name.into(), expected, given })
    }

    #[inline(always)]
    fn finish<R: Returned>(&mut self, outcome: Outcome<R>) -> Checked<Step> {
        match outcome {
            Ok(result) => Ok(result.into_step()),
            Err(failure) => self.absorb(failure).map(|()| Step::Return(R::FAILED)),
        }
    }

    /// Sets `errno` and goes on, unless the failure is a fault.
    #[cold]
    pub fn absorb(&mut self, failure: Failure) -> Checked<()> {
        match failure {
            Failure::Errno(errno) => self.set_errno(errno),
            Failure::Fault(cause) => Err(cause),
        }
    }
}

impl Failure {
    pub fn unless_errno(self) -> Checked<()> {
        match self {
            Failure::Errno(_) => Ok(()),
            Failure::Fault(cause) => Err(cause),
        }
    }
}

impl From<Errno> for Failure {
    fn from(errno: Errno) -> Failure {
        Failure::Errno(errno)
    }
}

impl From<Box<Cause>> for Failure {
    fn from(cause: Box<Cause>) -> Failure {
        Failure::Fault(cause)
    }
}

/// A Rust function that can serve a call. `Signature` only tells the implementations apart.
pub trait Handler<Signature> {
    fn handle(self, call: &mut Call) -> Checked<Step>;
}

/// Marks a function that needs nothing but its arguments, and cannot fail.
pub struct Pure;

macro_rules! handlers {
    ($count:literal $(, $argument:ident: $Type:ident)*) => {
        impl<F, R: Returned, $($Type: Parameter),*> Handler<fn($($Type),*)> for F
        where
            F: FnOnce(&mut Call $(, $Type)*) -> Outcome<R>,
        {
            #[inline(always)]
            fn handle(self, call: &mut Call) -> Checked<Step> {
                let Some(&[$($argument),*]) = call.arguments.first_chunk() else {
                    return Err(call.too_few_arguments($count));
                };
                let outcome = self(call $(, $Type::from_value($argument))*);
                call.finish(outcome)
            }
        }

        impl<F, R: Returned, $($Type: Parameter),*> Handler<(Pure, $($Type),*)> for F
        where
            F: FnOnce($($Type),*) -> R,
        {
            #[inline(always)]
            fn handle(self, call: &mut Call) -> Checked<Step> {
                let pure = |_: &mut Call $(, $argument: $Type)*| Ok(self($($argument),*));
                Handler::<fn($($Type),*)>::handle(pure, call)
            }
        }
    };
}

handlers!(0);
handlers!(1, a: A);
handlers!(2, a: A, b: B);
handlers!(3, a: A, b: B, c: C);
handlers!(4, a: A, b: B, c: C, d: D);
handlers!(5, a: A, b: B, c: C, d: D, e: E);

/// A program may declare a function by hand with other types, so any argument converts.
pub trait Parameter {
    fn from_value(value: Value) -> Self;
}

pub trait Returned {
    /// What the program gets after a [`Failure::Errno`].
    const FAILED: Word = Word::from_i64(-1);

    fn into_step(self) -> Step;
}

macro_rules! numbers {
    ($($Number:ty => $to_word:expr,)*) => {$(
        impl Parameter for $Number {
            #[inline(always)]
            fn from_value(value: Value) -> $Number {
                match value.ty {
                    Type::F32 => value.word.as_f32() as $Number,
                    Type::F64 | Type::F80 => value.word.as_f64() as $Number,
                    _ => value.word.as_i64() as $Number,
                }
            }
        }

        impl Returned for $Number {
            #[inline(always)]
            fn into_step(self) -> Step {
                Step::Return($to_word(self))
            }
        }
    )*};
}

numbers! {
    u8 => |n| Word(u64::from(n)),
    i32 => |n| Word::from_i64(i64::from(n)),
    u32 => |n| Word(u64::from(n)),
    i64 => Word::from_i64,
    u64 => Word,
    usize => |n| Word(n as u64),
    f32 => Word::from_f32,
    f64 => Word::from_f64,
}

impl Parameter for Pointer {
    #[inline(always)]
    fn from_value(value: Value) -> Pointer {
        value.word.into()
    }
}

impl Returned for Pointer {
    const FAILED: Word = Word::ZERO;

    #[inline(always)]
    fn into_step(self) -> Step {
        Step::Return(self.into())
    }
}

impl Returned for Word {
    fn into_step(self) -> Step {
        Step::Return(self)
    }
}

impl Returned for bool {
    fn into_step(self) -> Step {
        Step::Return(Word(self.into()))
    }
}

/// For a `void` function, and for one that returns 0 when it succeeds.
impl Returned for () {
    #[inline(always)]
    fn into_step(self) -> Step {
        Step::Return(Word::ZERO)
    }
}

/// `None` is `EOF` or a null pointer, with `errno` left alone.
impl<R: Returned> Returned for Option<R> {
    const FAILED: Word = R::FAILED;

    #[inline(always)]
    fn into_step(self) -> Step {
        self.map_or(Step::Return(R::FAILED), R::into_step)
    }
}

impl Returned for Step {
    #[inline(always)]
    fn into_step(self) -> Step {
        self
    }
}
