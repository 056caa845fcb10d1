//! Calls, and how values cross them.
//!
//! Only scalars cross a call in TAC. A struct travels as a pointer to it, and a struct result as a
//! pointer to room for it. The optimizer, the VM and the register machine need know no more.
//! [`Passing`] marks such pointers, so that native code can follow the System V ABI instead.

use serde::{Deserialize, Serialize};

use super::{Name, Operand, Symbol, Type, Var};

/// `param x` for each argument, then `result = call f, n`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    /// The result's type is this variable's.
    pub result: Option<Var>,
    pub callee: Callee,
    pub arguments: Vec<Argument>,
    /// The callee takes `...`, or may do so because it has no prototype.
    pub variadic: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Callee {
    Direct(Symbol),
    Indirect(Operand),
    Intrinsic(Intrinsic),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Argument {
    pub ty: Type,
    pub value: Operand,
    pub passing: Passing,
}

/// What an argument or a parameter stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    /// Itself.
    Value,
    /// It points to a struct that is passed by value. The callee copies the struct before it does
    /// anything else, and never writes through the pointer or keeps it.
    Aggregate(Shape),
    /// It comes first, and points to room for a struct result that nothing else can reach during
    /// the call. Such a call has no scalar result.
    Result(Shape),
}

/// What the System V ABI needs to know of a struct or union.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub size: u32,
    pub align: u32,
    pub placement: Placement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    /// On the stack. An empty struct is here too, and takes no room.
    Memory,
    /// One register for each eight bytes, while registers last.
    Registers(RegisterClass, Option<RegisterClass>),
    /// A lone `long double`: passed on the stack, and returned on the x87's.
    X87,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum RegisterClass {
    Integer,
    Float,
}

/// An operation that is written as a call, but that each engine builds in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Intrinsic {
    /// `va_start(list)`: makes the 24-byte `va_list` stand before the first unnamed argument.
    /// Copying those bytes copies the list.
    VaStart,
    /// `x = va_arg(list)`, or `va_arg(room, list)` for a struct, with `room` passed as
    /// [`Passing::Result`].
    VaArg,
    /// `p = stack_allocate(bytes)`: a fresh object with this name, aligned to 16. It lasts until the
    /// function returns or releases it.
    StackAllocate(Name),
    /// `mark = stack_mark()`: a `U64` that stands for the stack's present height.
    StackMark,
    /// `stack_release(mark)`: ends the objects that were allocated since the mark was taken.
    StackRelease,
    /// Only the VM has these; see [`crate::instrument`].
    Tracking(Tracking),
}

/// Carries the unset bits of memory along with a value. A mask has a 1 for each unset bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Tracking {
    /// `x = load_as_is(p)`: a load that does not mind unset bits.
    LoadAsIs,
    /// `mask = unset_bits(p)`, for as many bytes as the mask has.
    UnsetBits,
    /// `mark_unset(p, mask)`, right after a store to `p`.
    MarkUnset,
    /// `require_set(mask, p)`: faults unless the mask is 0. The value came from `p`.
    RequireSet,
}

impl Tracking {
    pub const ALL: [Tracking; 4] =
        [Tracking::LoadAsIs, Tracking::UnsetBits, Tracking::MarkUnset, Tracking::RequireSet];

    pub fn name(self) -> &'static str {
        match self {
            Tracking::LoadAsIs => "load_as_is",
            Tracking::UnsetBits => "unset_bits",
            Tracking::MarkUnset => "mark_unset",
            Tracking::RequireSet => "require_set",
        }
    }

    /// How many arguments it takes, and whether it has a result.
    pub fn signature(self) -> (usize, bool) {
        match self {
            Tracking::LoadAsIs | Tracking::UnsetBits => (1, true),
            Tracking::MarkUnset | Tracking::RequireSet => (2, false),
        }
    }
}

impl Argument {
    pub fn value(ty: Type, value: Operand) -> Argument {
        Argument { ty, value, passing: Passing::Value }
    }
}

impl RegisterClass {
    pub fn of(ty: Type) -> RegisterClass {
        if ty.is_float() { RegisterClass::Float } else { RegisterClass::Integer }
    }
}
