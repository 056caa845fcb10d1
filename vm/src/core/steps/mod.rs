//! The steps of threaded code.
//!
//! An operator, a relation or a type is a const parameter, given as its position in that enum's
//! `ALL`, because stable Rust has no enums there. Each handler thus computes exactly one thing.

mod arithmetic;
mod call;
mod control;
mod library;
mod memory;
mod tracked;

pub use arithmetic::{Binary, Convert, Divide, Move, Select, Unary};
pub use call::{Ask, Call, Direct, FillLocals, Halt, Indirect, LendLocal, ReleaseLocals, Return};
pub use control::{
    Always, Branch, Check, CheckIndex, CheckOverflow, Comparison, Count, Pause, Table, Test, Within,
};
pub use library::{CallLibrary, SquareRoot};
pub use memory::{
    Address, Anywhere, ClearBytes, CopyBytes, Element, Fixed, Indexed, Load, Named, Place, Pointee,
    Store,
};
pub use tracked::{MarkUnset, RequireSet, Tracked, TrackedCopy, UnsetBits};

use tercet_ir::tac::Type;

/// The type that a const parameter stands for.
const fn ty(position: u8) -> Type {
    Type::ALL[position as usize]
}
