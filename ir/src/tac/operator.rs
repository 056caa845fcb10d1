//! The operators of TAC: their names and algebraic properties. [`super::eval`] computes them.

use serde::{Deserialize, Serialize};

use super::Type;

/// An operator whose operand and result have the operation's type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum UnaryOp {
    Negate,
    /// Flips every bit. (C's `!x` is the comparison `x == 0`.)
    Complement,
    CountOnes,
    /// Gives the type's width for zero.
    LeadingZeros,
    /// Gives the type's width for zero.
    TrailingZeros,
    SwapBytes,
}

/// An operator whose operands and result have the operation's type, with two exceptions: the count
/// of a shift, and what is added to or taken from a `Ptr`, may have any integer type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    /// On integers, faults for a zero divisor and for the least value divided by -1.
    Div,
    /// Faults where `Div` does.
    Rem,
    And,
    Or,
    Xor,
    /// The count is taken modulo the type's width, as x86-64 does.
    Shl,
    /// Copies the sign bit in a signed type. The count is taken as for `Shl`.
    Shr,
}

/// A comparison. With a NaN on either side, only `Ne` holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Relation {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl UnaryOp {
    pub const ALL: [UnaryOp; 6] = {
        use UnaryOp::*;
        [Negate, Complement, CountOnes, LeadingZeros, TrailingZeros, SwapBytes]
    };

    /// The word for this operator in listings.
    pub const fn name(self) -> &'static str {
        match self {
            UnaryOp::Negate => "neg",
            UnaryOp::Complement => "not",
            UnaryOp::CountOnes => "popcount",
            UnaryOp::LeadingZeros => "clz",
            UnaryOp::TrailingZeros => "ctz",
            UnaryOp::SwapBytes => "bswap",
        }
    }

    pub const fn applies_to(self, ty: Type) -> bool {
        ty.is_arithmetic() && (ty.is_integer() || ty.is_float() && matches!(self, UnaryOp::Negate))
    }
}

impl BinaryOp {
    pub const ALL: [BinaryOp; 10] = {
        use BinaryOp::*;
        [Add, Sub, Mul, Div, Rem, And, Or, Xor, Shl, Shr]
    };

    pub const fn symbol(self) -> &'static str {
        self.spelling().0
    }

    /// The word for this operator in bytecode and assembly.
    pub const fn name(self) -> &'static str {
        self.spelling().1
    }

    const fn spelling(self) -> (&'static str, &'static str) {
        match self {
            BinaryOp::Add => ("+", "add"),
            BinaryOp::Sub => ("-", "sub"),
            BinaryOp::Mul => ("*", "mul"),
            BinaryOp::Div => ("/", "div"),
            BinaryOp::Rem => ("%", "rem"),
            BinaryOp::And => ("&", "and"),
            BinaryOp::Or => ("|", "or"),
            BinaryOp::Xor => ("^", "xor"),
            BinaryOp::Shl => ("<<", "shl"),
            BinaryOp::Shr => (">>", "shr"),
        }
    }

    pub const fn applies_to(self, ty: Type) -> bool {
        match ty {
            Type::Ptr => matches!(self, BinaryOp::Add | BinaryOp::Sub),
            Type::F32 | Type::F64 => {
                matches!(self, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Div)
            }
            _ => ty.is_arithmetic(),
        }
    }

    /// Whether the operands may change places. A pointer must stay on the left.
    pub const fn is_commutative(self, ty: Type) -> bool {
        use BinaryOp::*;
        matches!(self, Add | Mul | And | Or | Xor) && !matches!(ty, Type::Ptr)
    }

    pub const fn is_shift(self) -> bool {
        matches!(self, BinaryOp::Shl | BinaryOp::Shr)
    }

    pub const fn is_division(self) -> bool {
        matches!(self, BinaryOp::Div | BinaryOp::Rem)
    }
}

impl Relation {
    pub const ALL: [Relation; 6] = {
        use Relation::*;
        [Eq, Ne, Lt, Le, Gt, Ge]
    };

    pub const fn symbol(self) -> &'static str {
        self.spelling().0
    }

    /// The word for this comparison in bytecode and assembly.
    pub const fn name(self) -> &'static str {
        self.spelling().1
    }

    const fn spelling(self) -> (&'static str, &'static str) {
        match self {
            Relation::Eq => ("==", "eq"),
            Relation::Ne => ("!=", "ne"),
            Relation::Lt => ("<", "lt"),
            Relation::Le => ("<=", "le"),
            Relation::Gt => (">", "gt"),
            Relation::Ge => (">=", "ge"),
        }
    }

    /// The comparison that says the same with its operands exchanged.
    pub const fn swapped(self) -> Relation {
        match self {
            Relation::Lt => Relation::Gt,
            Relation::Le => Relation::Ge,
            Relation::Gt => Relation::Lt,
            Relation::Ge => Relation::Le,
            Relation::Eq | Relation::Ne => self,
        }
    }

    /// The comparison that holds exactly when this one does not. An ordering of floats has none,
    /// because a NaN fails both `<` and `>=`.
    pub const fn negated(self, ty: Type) -> Option<Relation> {
        Some(match self {
            Relation::Eq => Relation::Ne,
            Relation::Ne => Relation::Eq,
            _ if ty.is_float() => return None,
            Relation::Lt => Relation::Ge,
            Relation::Le => Relation::Gt,
            Relation::Gt => Relation::Le,
            Relation::Ge => Relation::Lt,
        })
    }
}
