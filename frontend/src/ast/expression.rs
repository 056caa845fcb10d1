//! Expressions.

use super::{
    Block, CharacterLiteral, Designator, ExprId, FloatLiteral, Identifier, InitializerListId,
    IntegerLiteral, StringLiteral, TypeNameId,
};
use crate::names::Name;
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// A mistake that has been reported.
    Error,
    Integer(IntegerLiteral),
    Float(FloatLiteral),
    Character(CharacterLiteral),
    String(StringLiteral),
    /// `true` or `false`, where the program has not declared these names itself.
    Bool(bool),
    Nullptr,
    /// Any name, `__func__` and the builtins that are called like functions included.
    Name(Name),
    /// `(e)`, kept because warnings take it as a sign of intent.
    Parenthesized(ExprId),
    Unary {
        operator: UnaryOperator,
        operand: ExprId,
    },
    Binary {
        operator: BinaryOperator,
        operator_span: Span,
        left: ExprId,
        right: ExprId,
    },
    /// `target = value`, or `target += value` and its kin.
    Assign {
        operator: Option<BinaryOperator>,
        operator_span: Span,
        target: ExprId,
        value: ExprId,
    },
    /// `condition ? then : otherwise`. GNU C lets `then` be left out.
    Conditional {
        condition: ExprId,
        then: Option<ExprId>,
        otherwise: ExprId,
    },
    Comma {
        left: ExprId,
        right: ExprId,
    },
    Call {
        callee: ExprId,
        arguments: Box<[ExprId]>,
    },
    Index {
        base: ExprId,
        index: ExprId,
    },
    /// `base.member`, or `base->member`.
    Member {
        base: ExprId,
        member: Identifier,
        arrow: bool,
        operator_span: Span,
    },
    Cast {
        ty: TypeNameId,
        operand: ExprId,
    },
    /// `(ty){ ... }`
    CompoundLiteral {
        ty: TypeNameId,
        initializer: InitializerListId,
    },
    Sizeof(TypeOrExpr),
    Alignof(TypeOrExpr),
    /// `_Generic(control, type: value, default: value)`
    Generic {
        control: ExprId,
        associations: Box<[GenericAssociation]>,
    },
    /// `({ ... })`
    Statements(Box<Block>),
    /// `&&label`
    LabelAddress(Identifier),
    /// `__builtin_va_arg(list, ty)`
    VaArg {
        list: ExprId,
        ty: TypeNameId,
    },
    /// `__builtin_offsetof(ty, a.b[i])`. The path starts with a member.
    Offsetof {
        ty: TypeNameId,
        path: Box<[Designator]>,
    },
    /// `__builtin_types_compatible_p(a, b)`
    TypesCompatible(TypeNameId, TypeNameId),
}

/// The operand of `sizeof`, `_Alignof`, `_Alignas` or `typeof`.
#[derive(Clone, Copy, Debug)]
pub enum TypeOrExpr {
    Type(TypeNameId),
    Expr(ExprId),
}

#[derive(Clone, Copy, Debug)]
pub struct GenericAssociation {
    /// `None` for `default`.
    pub ty: Option<TypeNameId>,
    pub value: ExprId,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOperator {
    Plus,
    Negate,
    /// `~`
    Complement,
    /// `!`
    Not,
    AddressOf,
    Dereference,
    PreIncrement,
    PreDecrement,
    PostIncrement,
    PostDecrement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOperator {
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    ShiftLeft,
    ShiftRight,
    Less,
    Greater,
    LessEqual,
    GreaterEqual,
    Equal,
    NotEqual,
    BitAnd,
    BitXor,
    BitOr,
    LogicalAnd,
    LogicalOr,
}

impl UnaryOperator {
    pub fn spelling(self) -> &'static str {
        match self {
            Self::Plus => "+",
            Self::Negate => "-",
            Self::Complement => "~",
            Self::Not => "!",
            Self::AddressOf => "&",
            Self::Dereference => "*",
            Self::PreIncrement | Self::PostIncrement => "++",
            Self::PreDecrement | Self::PostDecrement => "--",
        }
    }
}

impl BinaryOperator {
    pub fn spelling(self) -> &'static str {
        match self {
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
            Self::Add => "+",
            Self::Subtract => "-",
            Self::ShiftLeft => "<<",
            Self::ShiftRight => ">>",
            Self::Less => "<",
            Self::Greater => ">",
            Self::LessEqual => "<=",
            Self::GreaterEqual => ">=",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::BitAnd => "&",
            Self::BitXor => "^",
            Self::BitOr => "|",
            Self::LogicalAnd => "&&",
            Self::LogicalOr => "||",
        }
    }

    /// How tightly the operator binds, from 1 for `||` upwards. All associate to the left.
    pub fn precedence(self) -> u8 {
        match self {
            Self::LogicalOr => 1,
            Self::LogicalAnd => 2,
            Self::BitOr => 3,
            Self::BitXor => 4,
            Self::BitAnd => 5,
            Self::Equal | Self::NotEqual => 6,
            Self::Less | Self::Greater | Self::LessEqual | Self::GreaterEqual => 7,
            Self::ShiftLeft | Self::ShiftRight => 8,
            Self::Add | Self::Subtract => 9,
            Self::Multiply | Self::Divide | Self::Remainder => 10,
        }
    }
}
