//! The instruction set. `R` is the kind of register: a real one, or a virtual one during selection.

use cranelift_entity::entity_impl;

use super::{Label, Register};
use crate::tac::{BinaryOp, CheckKind, Local, Name, Relation, Symbol, Type, UnaryOp, Word};

/// `R1`, where a call leaves its result. A call may overwrite every other register too.
pub const RESULT: Register = Register(0);

#[derive(Clone, Debug, PartialEq)]
pub enum Instruction<R = Register> {
    /// `LD R1, R2`
    Move { to: R, from: R },
    /// `LD R1, #5`. The type only says how the constant is spelt.
    LoadConstant { ty: Type, to: R, value: Word },
    /// `LD R1, x`
    LoadCell { to: R, cell: Cell },
    /// `ST x, R1`
    StoreCell { cell: Cell, from: R },
    /// `LD R1, a(R2)`
    Load { ty: Type, to: R, address: Address<R> },
    /// `ST a(R2), R1`
    Store { ty: Type, address: Address<R>, from: Source<R> },
    /// `LD R1, &a(R2)`
    LoadAddress { to: R, address: Address<R> },
    /// `COPY a, 0(R1), #12`
    CopyBytes { to: Address<R>, from: Address<R>, size: u32 },
    /// `CLEAR a, #12`
    ClearBytes { to: Address<R>, size: u32 },

    /// `NEG R1, R2`
    Unary { op: UnaryOp, ty: Type, to: R, operand: R },
    /// `ADD R1, R2, R3`
    Binary { op: BinaryOp, ty: Type, to: R, lhs: R, rhs: Source<R> },
    /// `SLT R1, R2, R3` sets `R1` to 1 or 0.
    Set { relation: Relation, ty: Type, to: R, lhs: R, rhs: Source<R> },
    /// `CVT.i32.f64 R1, R2`
    Convert { from_type: Type, to_type: Type, to: R, operand: R },

    /// `BR L1`
    Jump(Label),
    /// `BLT R1, R2, L1`. In assembled code `otherwise` is `None`, which means the next instruction.
    Branch {
        relation: Relation,
        ty: Type,
        lhs: R,
        rhs: Source<R>,
        target: Label,
        otherwise: Option<Label>,
    },
    /// `BRT R1, L1, L2, L3` counts from 0, and goes to `otherwise` if there is no such entry.
    JumpTable { index: R, table: Box<[Label]>, otherwise: Option<Label> },
    /// `PARAM R1` adds an argument for the next call.
    Param { ty: Type, value: Source<R> },
    /// `CALL f, 2`. With a type, as in `CALL.i32`, the result is cut down to that type.
    Call { callee: Callee<R>, count: u32, result: Option<Type> },
    /// `RET R1`, or `RET` with no value.
    Return(Option<R>),

    /// `CHKIDX R1, #10, "a"` and its kin.
    Check { kind: Box<CheckKind>, operands: [Source<R>; 2] },

    /// `VASTART R1`
    VaStart { list: R },
    /// `VAARG R1, R2`
    VaArg { ty: Type, to: R, list: R },
    /// `VASTRUCT R1, R2, #12`
    VaStruct { room: R, list: R, size: u32 },
    /// `ALLOC R1, R2, "a"`
    Allocate { to: R, size: R, name: Name },
    /// `MARK R1`
    Mark { to: R },
    /// `RELEASE R1`
    Release { mark: R },
}

/// `R1` or `#5`
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source<R = Register> {
    Register(R),
    Constant(Word),
}

/// `a+8(R1)`: the sum of the parts that are there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Address<R = Register> {
    pub object: Option<Object>,
    pub displacement: i64,
    pub register: Option<R>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Object {
    Global(Symbol),
    Local(Local),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Callee<R = Register> {
    Direct(Symbol),
    Indirect(R),
}

/// A parameter or variable in a function's frame. It holds a whole register and has no address.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell(u32);
entity_impl!(Cell, "cell");

/// The type in which the constant on the right of an operator is spelt.
pub(super) fn right_operand_type(op: BinaryOp, ty: Type) -> Type {
    if ty == Type::Ptr || op.is_shift() { Type::I64 } else { ty }
}

/// The types in which the constants of a check are spelt.
pub(super) fn checked_types(kind: &CheckKind) -> [Type; 2] {
    match *kind {
        CheckKind::Index { ty, .. } => [ty, Type::I64],
        CheckKind::Divisor { ty } => [ty, ty],
        CheckKind::Overflow { op, ty } => [ty, right_operand_type(op, ty)],
        CheckKind::IsSet { .. } | CheckKind::ShiftCount { .. } => [Type::I64, Type::I64],
    }
}
