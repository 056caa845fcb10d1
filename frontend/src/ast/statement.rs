//! Statements.

use super::{DeclarationId, ExprId, FunctionId, Identifier, StaticAssert, StmtId};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    /// A mistake that has been reported. It may have been any statement, even a `return`.
    Error,
    /// A lone `;`, or the nothing between a label and `}`.
    Empty,
    Expr(ExprId),
    /// Only in a block, after a label, or as the first clause of `for`.
    Declaration(DeclarationId),
    StaticAssert(StaticAssert),
    /// GNU C's function inside a function.
    Function(FunctionId),
    Block(Block),
    If {
        condition: ExprId,
        then: StmtId,
        otherwise: Option<StmtId>,
    },
    Switch {
        value: ExprId,
        body: StmtId,
    },
    While {
        condition: ExprId,
        body: StmtId,
    },
    DoWhile {
        body: StmtId,
        condition: ExprId,
    },
    /// `start` is a declaration or an expression statement.
    For {
        start: Option<StmtId>,
        condition: Option<ExprId>,
        step: Option<ExprId>,
        body: StmtId,
    },
    Labeled {
        label: Identifier,
        body: StmtId,
    },
    /// `case value:`, or GNU C's `case value ... last:`.
    Case {
        value: ExprId,
        last: Option<ExprId>,
        body: StmtId,
    },
    Default {
        body: StmtId,
    },
    Goto(Identifier),
    /// `goto *address;`
    ComputedGoto(ExprId),
    Break,
    Continue,
    Return(Option<ExprId>),
}

/// `{ ... }`
#[derive(Clone, Debug)]
pub struct Block {
    pub statements: Box<[StmtId]>,
    pub closing_brace: Span,
}
