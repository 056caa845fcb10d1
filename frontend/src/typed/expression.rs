//! Typed expressions.
//!
//! An expression is a *place*, which designates an object or a function, or else a *value*. A
//! place yields a value only through [`ExprKind::Load`], [`ExprKind::AddressOf`] or a decay, so
//! operands are values unless they are said to be places. The type of a value is unqualified, and
//! is `void`, a scalar or a record. A *condition* is any scalar value, true if it is not zero.
//!
//! Operators are not folded: `2 + 3` stays a sum, for the optimizer to show its work on.

use cranelift_entity::entity_impl;
use tercet_ir::tac::{BinaryOp, Relation, UnaryOp, Word};

use super::{Initializer, StmtId, SymbolId};
use crate::source::Span;
use crate::types::{BitField, Type};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ExprId(u32);
entity_impl!(ExprId, "expression");

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
    /// The value, if this is a constant expression that involves no address.
    pub constant: Option<Word>,
}

#[derive(Debug)]
pub enum ExprKind {
    /// Place: a variable, a function, or the array of a string literal.
    Symbol(SymbolId),
    /// Place: `*pointer`.
    Dereference(ExprId),
    /// Place: `base[index]`. The base is a place of array type, kept undecayed so that its length
    /// can be checked, or else a pointer value. The index has any promoted integer type.
    Index {
        base: ExprId,
        index: ExprId,
    },
    /// Place: member number `index` of `record`, whose `offset` and `bit_field` are repeated
    /// here. The record is a place, or a value as in `f().x`. `p->m` is `(*p).m`, and a member of
    /// an anonymous member takes two nodes.
    Member {
        record: ExprId,
        index: u32,
        offset: u64,
        bit_field: Option<BitField>,
    },
    /// Place: an unnamed local, initialized each time it is evaluated. No statement declares it.
    /// At the top level of a REPL entry the symbol is a `Global`, so that it outlives the entry.
    CompoundLiteral(SymbolId, Box<Initializer>),

    /// A constant of an integer or pointer type, extended to 64 bits as its type's sign demands.
    Integer(i64),
    /// A floating constant, already rounded to its type.
    Float(f64),
    /// The value in a place of scalar or record type.
    Load(ExprId),
    /// `&place`.
    AddressOf(ExprId),
    /// The operand converted to this expression's type, by a cast or implicitly.
    Convert(Conversion, ExprId),
    /// The operand has the result's promoted type. The bit-counting operators come from builtins.
    Unary(UnaryOp, ExprId),
    /// `!condition`, an `int`.
    Not(ExprId),
    /// Both operands have the result's promoted arithmetic type, except for the count of a shift,
    /// which has any promoted integer type.
    Binary(BinaryOp, ExprId, ExprId),
    /// `pointer + index` or `pointer - index`, counted in elements; `void` and functions count as
    /// one byte. The index has any promoted integer type, and came first in the source if
    /// `is_index_first`.
    PointerOffset {
        operator: BinaryOp,
        pointer: ExprId,
        index: ExprId,
        is_index_first: bool,
    },
    /// `left - right` in elements, as a `long`.
    PointerDifference(ExprId, ExprId),
    /// An `int`. The operands are two pointers, or have one promoted arithmetic type.
    Compare(Relation, ExprId, ExprId),
    /// An `int`. The operands are conditions.
    Logical(LogicalOperator, ExprId, ExprId),
    /// Both arms have the result's type.
    Conditional {
        condition: ExprId,
        then: ExprId,
        otherwise: ExprId,
    },
    /// Evaluates the first, then yields the second.
    Comma(ExprId, ExprId),
    /// Stores a value of the place's type. Yields what the place then holds, which for a
    /// bit-field is narrowed.
    Assign {
        place: ExprId,
        value: ExprId,
    },
    /// `place op= value`; `++` and `--` have the value 1. The place is evaluated once, what it
    /// holds is converted to `operation_type`, and the result is converted back. If
    /// `operation_type` is a pointer the operands are as for `PointerOffset`, else as for `Binary`.
    Update {
        operator: BinaryOp,
        place: ExprId,
        value: ExprId,
        operation_type: Type,
        result: UpdateResult,
    },
    /// The callee is a pointer to a function: see [`super::Program::direct_callee`]. Arguments
    /// are converted to their parameters' types, or promoted where there is none.
    Call {
        callee: ExprId,
        arguments: Box<[ExprId]>,
    },
    /// The size of a variable-length array type. Any other `sizeof` is an `Integer`.
    SizeOf(Type),
    /// `({ ... })`: a block, and then the value of the final expression, if there is one. That
    /// expression is not among the block's statements, but is still inside its scope.
    Statements {
        block: StmtId,
        value: Option<ExprId>,
    },
    Builtin(Builtin),
    /// Stands for an expression that was reported as wrong. It never reaches lowering.
    Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conversion {
    /// From a place of array type to the address of its first element.
    ArrayToPointer,
    /// From a place of function type to its address.
    FunctionToPointer,
    /// Between two scalar types. A conversion to `_Bool` compares with zero.
    Scalar,
    /// Evaluates a value of any type and drops it.
    ToVoid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LogicalOperator {
    And,
    Or,
}

/// Which value an [`ExprKind::Update`] yields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UpdateResult {
    /// `x++` and `x--`.
    Old,
    New,
}

/// What no library function could do. A `list` is a pointer to the 24-byte record of a `va_list`.
#[derive(Clone, Copy, Debug)]
pub enum Builtin {
    VaStart {
        list: ExprId,
    },
    /// Yields the next argument, as this expression's type.
    VaArg {
        list: ExprId,
    },
    VaCopy {
        destination: ExprId,
        source: ExprId,
    },
    /// `size` bytes (a `size_t`) that live until the function returns.
    Alloca {
        size: ExprId,
    },
}

impl ExprKind {
    pub fn is_place(&self) -> bool {
        matches!(
            self,
            ExprKind::Symbol(_)
                | ExprKind::Dereference(_)
                | ExprKind::Index { .. }
                | ExprKind::Member { .. }
                | ExprKind::CompoundLiteral(..)
        )
    }
}
