//! The operations. Each one's line gives its effect on the stack, whose top is on the right.
//!
//! A `.tbc` file stores a variant as its position, so a new one goes at the end of its enum.

use cranelift_entity::PrimaryMap;
use serde::{Deserialize, Serialize};
use smallvec::{SmallVec, smallvec};
use tercet_ir::tac::{
    BinaryOp, CheckKind, Local, Name, Relation, Symbol, Tracking, Type, UnaryOp, Word,
};

use super::{Slot, SlotData};

/// The position of an instruction in its function.
pub type Pc = u32;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Op {
    /// `→ value`
    Const(Type, Word),
    /// `→ slot`
    Get(Slot),
    /// `value →`, into the slot
    Set(Slot),
    /// `value → value`, and into the slot
    Tee(Slot),
    /// `a → op a`
    Unary(UnaryOp, Type),
    /// `a b → a op b`
    Binary(BinaryOp, Type),
    /// `a b → 1 or 0`
    Compare(Relation, Type),
    /// `a → (to) a`
    Convert { from: Type, to: Type },
    /// `a b x y → a relation b ? x : y`
    Select { relation: Relation, compared: Type, result: Type },
    /// `place → pointer`
    Address(Mode),
    /// `place → value`
    Load(Type, Mode),
    /// `place value →`
    Store(Type, Mode),
    /// `to from →`, two places
    CopyBytes { to: Mode, from: Mode, size: u32 },
    /// `place →`
    ClearBytes { to: Mode, size: u32 },
    /// `a b →`, and stops the program unless they pass
    Check(CheckKind),
    /// `[pointer] arguments... → [result]`
    Call { callee: Callee, arguments: Box<[Type]>, result: Option<Type> },
    /// `→`
    Jump(Pc),
    /// `a b →`, and jumps if `a relation b` comes out as `when`
    Branch { relation: Relation, ty: Type, when: bool, target: Pc },
    /// `value →`, and jumps to its case. Cases are sorted as signed words.
    Switch { ty: Type, cases: Box<[(Word, Pc)]>, default: Pc },
    /// `[value] →`
    Return(Option<Type>),
}

/// How a place in memory is found: `base + index * scale + displacement`. The place takes
/// `[pointer] [index]` from the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mode {
    pub base: Base,
    /// Absent if there is no index.
    pub scale: Option<u32>,
    pub displacement: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Base {
    Global(Symbol),
    Local(Local),
    Pointer,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Callee {
    Direct(Symbol),
    /// The pointer lies under the arguments.
    Indirect,
    Builtin(Builtin),
}

/// The intrinsics of TAC; see [`tercet_ir::tac::Intrinsic`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Builtin {
    /// `list →`
    VaStart,
    /// `list → value`
    VaArg,
    /// `room list →`, for a struct of this size
    VaArgBytes(u32),
    /// `size → pointer`
    StackAllocate(Name),
    /// `→ mark`
    StackMark,
    /// `mark →`
    StackRelease,
    /// `arguments... → [result]`
    Tracking(Tracking),
}

impl Op {
    /// How many words it takes from the stack.
    pub fn pops(&self) -> usize {
        match self {
            Op::Const(..) | Op::Get(_) | Op::Jump(_) | Op::Return(None) => 0,
            Op::Set(_) | Op::Tee(_) | Op::Unary(..) | Op::Convert { .. } => 1,
            Op::Switch { .. } | Op::Return(Some(_)) => 1,
            Op::Binary(..) | Op::Compare(..) | Op::Check(_) | Op::Branch { .. } => 2,
            Op::Select { .. } => 4,
            Op::Address(mode) | Op::Load(_, mode) | Op::ClearBytes { to: mode, .. } => mode.pops(),
            Op::Store(_, mode) => mode.pops() + 1,
            Op::CopyBytes { to, from, .. } => to.pops() + from.pops(),
            Op::Call { callee, arguments, .. } => {
                arguments.len() + usize::from(*callee == Callee::Indirect)
            }
        }
    }

    /// The type of the word that it leaves on the stack.
    pub fn pushes(&self, slots: &PrimaryMap<Slot, SlotData>) -> Option<Type> {
        match *self {
            Op::Get(slot) | Op::Tee(slot) => Some(slots[slot].ty),
            Op::Const(ty, _) | Op::Unary(_, ty) | Op::Binary(_, ty) | Op::Load(ty, _) => Some(ty),
            Op::Convert { to: ty, .. } | Op::Select { result: ty, .. } => Some(ty),
            Op::Compare(..) => Some(Type::I32),
            Op::Address(_) => Some(Type::Ptr),
            Op::Call { result, .. } => result,
            _ => None,
        }
    }

    /// Whether the stack must be empty afterwards.
    pub fn ends_statement(&self) -> bool {
        matches!(self, Op::Set(_) | Op::Branch { .. }) || !self.falls_through()
    }

    pub fn falls_through(&self) -> bool {
        !matches!(self, Op::Jump(_) | Op::Switch { .. } | Op::Return(_))
    }

    pub fn targets(&self) -> SmallVec<[Pc; 1]> {
        match self {
            Op::Jump(target) | Op::Branch { target, .. } => smallvec![*target],
            Op::Switch { cases, default, .. } => {
                cases.iter().map(|&(_, target)| target).chain([*default]).collect()
            }
            _ => smallvec![],
        }
    }

    pub fn retarget(&mut self, new_target: impl Fn(Pc) -> Pc) {
        match self {
            Op::Jump(target) | Op::Branch { target, .. } => *target = new_target(*target),
            Op::Switch { cases, default, .. } => {
                for target in cases.iter_mut().map(|(_, target)| target).chain([default]) {
                    *target = new_target(*target);
                }
            }
            _ => {}
        }
    }

    /// The places that it touches or points to.
    pub fn modes(&self) -> SmallVec<[Mode; 2]> {
        match *self {
            Op::Address(mode) | Op::Load(_, mode) | Op::Store(_, mode) => smallvec![mode],
            Op::ClearBytes { to, .. } => smallvec![to],
            Op::CopyBytes { to, from, .. } => smallvec![to, from],
            _ => smallvec![],
        }
    }
}

impl Mode {
    pub fn pops(self) -> usize {
        usize::from(self.base == Base::Pointer) + usize::from(self.scale.is_some())
    }
}

impl Builtin {
    pub fn name(&self) -> &'static str {
        self.description().0
    }

    /// How many arguments it takes, and whether it has a result.
    pub fn signature(&self) -> (usize, bool) {
        self.description().1
    }

    fn description(&self) -> (&'static str, (usize, bool)) {
        match self {
            Builtin::VaStart => ("va_start", (1, false)),
            Builtin::VaArg => ("va_arg", (1, true)),
            Builtin::VaArgBytes(_) => ("va_arg_bytes", (2, false)),
            Builtin::StackAllocate(_) => ("stack_allocate", (1, true)),
            Builtin::StackMark => ("stack_mark", (0, true)),
            Builtin::StackRelease => ("stack_release", (1, false)),
            Builtin::Tracking(tracking) => (tracking.name(), tracking.signature()),
        }
    }
}
