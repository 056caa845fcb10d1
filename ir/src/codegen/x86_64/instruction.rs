//! The instructions, in a form that is kinder to the allocator than x86 is.
//!
//! Each has a result of its own, where x86 overwrites an operand; the move that this may cost is
//! added when the text is written. A comparison is part of the instruction that uses it, so the
//! flags are never live between two of these, and anything may be put there.

use cranelift_entity::entity_impl;

use crate::codegen::machine::{Label, Reg, RegisterSet};
use crate::tac::{RegisterClass, Relation, Symbol, Type};

#[derive(Clone, Debug, PartialEq)]
pub enum Instruction {
    /// A whole general register, or the low 64 bits of an `xmm`.
    Copy {
        class: RegisterClass,
        to: Reg,
        from: Reg,
    },
    Constant {
        to: Reg,
        value: u64,
    },
    FloatZero {
        to: Reg,
    },
    /// Reads a value of `ty` from memory or from the low end of a register. A signed one is
    /// extended to `width`, and all bits above that become zero.
    Load {
        ty: Type,
        width: Width,
        to: Reg,
        from: Operand,
    },
    Store {
        ty: Type,
        to: Memory,
        from: Operand,
    },
    LoadAddress {
        width: Width,
        to: Reg,
        address: Memory,
    },
    /// Sixteen bytes at a time, through the `xmm` register `spare`. Without `from`, it clears.
    CopyVectors {
        to: Memory,
        from: Option<Memory>,
        size: u32,
        spare: Reg,
    },
    /// `rep movsb`
    RepeatMove,
    /// `rep stosb`
    RepeatStore,

    Arithmetic {
        op: Arithmetic,
        width: Width,
        to: Reg,
        lhs: Reg,
        rhs: Operand,
    },
    /// `place op= rhs`
    Update {
        op: Arithmetic,
        width: Width,
        place: Memory,
        rhs: Operand,
    },
    /// The count is an immediate or `rcx`.
    Shift {
        op: Shift,
        width: Width,
        to: Reg,
        lhs: Reg,
        count: Operand,
    },
    Unary {
        op: Unary,
        width: Width,
        to: Reg,
        operand: Reg,
    },
    /// `rdx:rax = rax * factor`
    MultiplyWide {
        signed: bool,
        factor: Reg,
    },
    /// `rax` becomes the quotient of itself, and `rdx` the remainder.
    Divide {
        signed: bool,
        width: Width,
        divisor: Reg,
    },
    /// 1 or 0
    Set {
        test: Test,
        to: Reg,
    },
    Select {
        test: Test,
        to: Reg,
        if_true: Reg,
        if_false: Reg,
    },

    /// The width of a float is that of its bits.
    Float {
        op: Float,
        width: Width,
        to: Reg,
        lhs: Reg,
        rhs: Operand,
    },
    /// Two `F32`s side by side, as a struct has them.
    PairFloats {
        to: Reg,
        low: Reg,
        high: Reg,
    },
    /// Sets `errno` for a negative operand, as the library would.
    SquareRoot {
        width: Width,
        to: Reg,
        operand: Reg,
    },
    /// Between `I32`, `I64`, `F32` and `F64`, with a float on at least one side.
    Convert {
        from_type: Type,
        to_type: Type,
        to: Reg,
        from: Operand,
    },
    /// Pushes an `F64` or an `F80` onto the x87's stack.
    PushX87 {
        ty: Type,
        from: Memory,
    },
    PopX87 {
        ty: Type,
        to: Memory,
    },

    /// Stops the program if the test holds.
    Trap {
        test: Test,
        failure: Box<Failure>,
    },
    /// Moves the stack pointer down by `size`, a multiple of 16.
    AllocateStack {
        to: Reg,
        size: Reg,
    },
    Call {
        callee: Callee,
        arguments: RegisterSet,
    },

    Jump(Label),
    Branch {
        test: Test,
        if_true: Label,
        if_false: Label,
    },
    /// The index lies in the table.
    JumpTable {
        index: Reg,
        table: Box<[Label]>,
        spares: [Reg; 2],
    },
    Return {
        results: RegisterSet,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Width {
    Byte,
    Word,
    Long,
    Quad,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operand {
    Reg(Reg),
    Immediate(i32),
    Memory(Memory),
}

/// `displacement(base, index, scale)`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Memory {
    pub base: Base,
    /// The scale is 1, 2, 4 or 8. A base that is found from `rip` has no index.
    pub index: Option<(Reg, u8)>,
    pub displacement: i32,
    pub volatile: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    Reg(Reg),
    Slot(Slot),
    /// The arguments that the caller put on the stack.
    Incoming,
    /// The arguments that this function puts on the stack.
    Outgoing,
    Symbol(Symbol),
    /// The symbol's entry in the global offset table.
    Got(Symbol),
    /// Sixteen read-only bytes that begin with these eight.
    Constant(u64),
}

/// An object in the frame.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(u32);
entity_impl!(Slot, "slot");

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Callee {
    Direct(Symbol),
    Indirect(Reg),
}

/// Something that sets the flags, and what is asked of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Test {
    pub kind: TestKind,
    pub width: Width,
    /// Never an immediate. At most one side is in memory, and for floats that is the right one.
    pub lhs: Operand,
    pub rhs: Operand,
    pub flag: Flag,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TestKind {
    /// `cmp`
    Compare,
    /// `test`
    Bits,
    /// `ucomisd`
    Float,
    /// The operation itself, done in `spare` for the sake of the overflow flag.
    Trial { op: Arithmetic, spare: Reg },
}

/// A condition code.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flag {
    Signed(Relation),
    /// Also for floats, where a NaN sets the flags of both "equal" and "less".
    Unsigned(Relation),
    /// Set if a float was a NaN.
    Parity(bool),
    Overflow(bool),
}

/// What a failed check prints: a format for `printf`, and the integers for it.
#[derive(Clone, Debug, PartialEq)]
pub struct Failure {
    pub format: String,
    pub values: [Operand; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arithmetic {
    Add,
    Sub,
    Mul,
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shift {
    Left,
    RightUnsigned,
    RightSigned,
    RotateLeft,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unary {
    Negate,
    Complement,
    SwapBytes,
    CountOnes,
    /// The index of the highest one. It is undefined for zero, as is the next.
    HighestOne,
    LowestOne,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Float {
    Add,
    Sub,
    Mul,
    Div,
    /// `lhs < rhs ? lhs : rhs`
    Min,
    /// `lhs > rhs ? lhs : rhs`
    Max,
    And,
    Xor,
}

impl Width {
    pub fn of(ty: Type) -> Width {
        match ty.size() {
            1 => Width::Byte,
            2 => Width::Word,
            4 => Width::Long,
            _ => Width::Quad,
        }
    }

    /// The width in which values of `ty` are held and computed.
    pub fn computing(ty: Type) -> Width {
        Width::of(ty.promoted())
    }

    pub fn bits(self) -> i32 {
        8 << self as u32
    }
}

impl Memory {
    pub fn at(base: Base) -> Memory {
        Memory { base, index: None, displacement: 0, volatile: false }
    }

    pub fn through(pointer: Reg) -> Memory {
        Memory::at(Base::Reg(pointer))
    }

    pub fn displaced(self, bytes: u32) -> Memory {
        Memory { displacement: self.displacement.wrapping_add_unsigned(bytes), ..self }
    }
}

impl Test {
    pub fn compare(flag: Flag, width: Width, lhs: Reg, rhs: impl Into<Operand>) -> Test {
        Test { kind: TestKind::Compare, width, lhs: lhs.into(), rhs: rhs.into(), flag }
    }

    pub fn is_zero(width: Width, value: Reg) -> Test {
        Test::compare(Flag::Unsigned(Relation::Eq), width, value, 0)
    }
}

impl Flag {
    pub fn negated(self) -> Flag {
        let opposite = |relation: Relation| relation.negated(Type::I32).unwrap_or(relation);
        match self {
            Flag::Signed(relation) => Flag::Signed(opposite(relation)),
            Flag::Unsigned(relation) => Flag::Unsigned(opposite(relation)),
            Flag::Parity(is_set) => Flag::Parity(!is_set),
            Flag::Overflow(is_set) => Flag::Overflow(!is_set),
        }
    }
}

impl Float {
    pub fn is_commutative(self) -> bool {
        matches!(self, Float::Add | Float::Mul | Float::And | Float::Xor)
    }
}

impl From<Reg> for Operand {
    fn from(reg: Reg) -> Operand {
        Operand::Reg(reg)
    }
}

impl From<i32> for Operand {
    fn from(value: i32) -> Operand {
        Operand::Immediate(value)
    }
}

impl From<Memory> for Operand {
    fn from(memory: Memory) -> Operand {
        Operand::Memory(memory)
    }
}
