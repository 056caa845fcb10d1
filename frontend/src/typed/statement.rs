//! Typed statements. Jumps are resolved: every label and `case` has an id.

use std::sync::Arc;

use cranelift_entity::entity_impl;

use super::{ExprId, Initializer, ScopeId, SymbolId};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct StmtId(u32);
entity_impl!(StmtId, "statement");

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LabelId(u32);
entity_impl!(LabelId, "label");

#[derive(Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StmtKind {
    Empty,
    /// Evaluates a value and drops it.
    Expression(ExprId),
    /// Brings a local into being; a variable-length array gets its memory here, until its block
    /// is left. A jump may bypass the declaration of any other local. In a REPL entry or a
    /// snippet, this also runs the initializer of a `Global` or free variable.
    Declare(SymbolId, Option<Box<Initializer>>),
    Block(ScopeId, Vec<StmtId>),
    If {
        condition: ExprId,
        then: StmtId,
        otherwise: Option<StmtId>,
    },
    While {
        condition: ExprId,
        body: StmtId,
    },
    DoWhile {
        body: StmtId,
        condition: ExprId,
    },
    /// `for (first; ...)` is a block of the first clause and then this.
    For {
        condition: Option<ExprId>,
        step: Option<ExprId>,
        body: StmtId,
    },
    /// The value has a promoted integer type. The cases are in source order and do not overlap;
    /// their labels stand somewhere in the body.
    Switch {
        value: ExprId,
        cases: Vec<Case>,
        default: Option<LabelId>,
        body: StmtId,
    },
    Labeled(LabelId, StmtId),
    Goto(LabelId),
    /// `goto *address`, to the one of the function's `addressed_labels` that has this
    /// [`LabelId::address`].
    ComputedGoto(ExprId),
    /// Leaves the innermost loop or switch whose body holds it.
    Break,
    Continue,
    /// The value has the function's result type, `void` included. It may be missing even in a
    /// function that returns a value.
    Return(Option<ExprId>),
}

/// `case low:`, or the range `case low ... high:`. The bounds have the type of the switch's
/// value, extended to 64 bits as its sign demands.
#[derive(Clone, Copy, Debug)]
pub struct Case {
    pub low: i64,
    pub high: i64,
    pub label: LabelId,
}

#[derive(Debug)]
pub struct Label {
    /// `None` for `case` and `default`.
    pub name: Option<Arc<str>>,
}

impl LabelId {
    /// The value of `&&label`: a number that is not null, and points to no object.
    pub fn address(self) -> i64 {
        i64::from(self.as_u32()) + 1
    }
}
