//! The typed tree: what the checker makes of the syntax tree, and what lowering reads.
//!
//! Here nothing is left implicit. Every name is resolved to a [`Symbol`], every expression has a
//! type, every conversion is a node, and initializers are flattened to offsets. Nodes live in the
//! arenas of one [`Program`], which only grow; a [`Unit`] lists what one translation unit, REPL
//! entry or snippet added. Nodes that no unit reaches, such as the operand of a `sizeof`, mean
//! nothing. Trees can be thousands of levels deep, so a walk must guard its stack.

mod expression;
mod initializer;
mod statement;
mod symbol;

use std::collections::BTreeSet;
use std::ops::Index;

use cranelift_entity::{PrimaryMap, entity_impl};

pub use expression::{Builtin, Conversion, Expr, ExprId, ExprKind, LogicalOperator, UpdateResult};
pub use initializer::{Initializer, Relocation, StaticData, Store, StoredValue};
pub use statement::{Case, Label, LabelId, Stmt, StmtId, StmtKind};
pub use symbol::{Linkage, Origin, Scope, ScopeId, ScopeKind, Symbol, SymbolId, SymbolKind};

use crate::source::Span;
use crate::types::{Type, Types};

/// Everything checked so far. Index it with any id: `program[expression].ty`.
#[derive(Debug, Default)]
pub struct Program {
    pub types: Types,
    pub symbols: PrimaryMap<SymbolId, Symbol>,
    /// The first is the file scope.
    pub scopes: PrimaryMap<ScopeId, Scope>,
    pub functions: PrimaryMap<FunctionId, Function>,
    pub statements: PrimaryMap<StmtId, Stmt>,
    pub expressions: PrimaryMap<ExprId, Expr>,
    pub labels: PrimaryMap<LabelId, Label>,
}

/// What one translation unit, REPL entry or snippet defines. A function or static object that
/// its code names but that is not listed here is defined elsewhere: in another file, an earlier
/// entry or the library.
#[derive(Debug, Default)]
pub struct Unit {
    /// Function definitions in source order, `top_level` among them.
    pub functions: Vec<FunctionId>,
    /// Objects of static storage: globals, static locals, string and compound literals.
    pub objects: Vec<StaticObject>,
    /// The statements of a REPL entry or a snippet, as a function with no parameters. It returns
    /// nothing, unless a snippet has a `return` or ends in a value that nothing else uses.
    pub top_level: Option<FunctionId>,
    /// In a REPL entry that ends in an expression with a value: the one of `objects` that
    /// `top_level` stores the value in. An array is kept as its address, so the symbol's type is
    /// a pointer to the array; `result_type` is the expression's own type.
    pub result: Option<SymbolId>,
    /// The type of an entry's final expression, `void` included.
    pub result_type: Option<Type>,
    /// The functions that should return a value, but may end without one.
    pub may_lack_result: BTreeSet<SymbolId>,
    /// The first use of a function for threads, with which the unit can be checked but not run.
    pub use_of_threads: Option<(SymbolId, Span)>,
}

/// The definition of an object that lives as long as the program.
#[derive(Debug)]
pub struct StaticObject {
    pub symbol: SymbolId,
    pub data: StaticData,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FunctionId(u32);
entity_impl!(FunctionId, "function");

/// A function definition.
#[derive(Debug)]
pub struct Function {
    /// Gives the name, the linkage, the result type and whether the function is variadic.
    pub symbol: SymbolId,
    /// Locals that receive the arguments, with the types in which those are passed. Where a K&R
    /// definition declares a narrower type, the body starts by converting into another local.
    pub parameters: Vec<SymbolId>,
    /// A block. Control may reach its end, and then `main` returns 0.
    pub body: StmtId,
    /// The scope of the parameters and the outermost block.
    pub scope: ScopeId,
    /// The closing brace.
    pub end: Span,
    /// From the `noinline` attribute.
    pub never_inline: bool,
    /// The labels that `&&` is applied to, in order of id.
    pub addressed_labels: Vec<LabelId>,
}

impl Program {
    /// The function that `callee` names, if the call does not go through a pointer.
    pub fn direct_callee(&self, callee: ExprId) -> Option<SymbolId> {
        match self[callee].kind {
            ExprKind::Convert(Conversion::FunctionToPointer, function) => {
                self.named_symbol(function)
            }
            _ => None,
        }
    }

    /// The symbol, if `expression` is just a name or a string literal.
    pub fn named_symbol(&self, expression: ExprId) -> Option<SymbolId> {
        match self[expression].kind {
            ExprKind::Symbol(symbol) => Some(symbol),
            _ => None,
        }
    }
}

macro_rules! index_arenas {
    ($($arena:ident[$id:ty]: $node:ty),* $(,)?) => {$(
        impl Index<$id> for Program {
            type Output = $node;

            fn index(&self, id: $id) -> &$node {
                &self.$arena[id]
            }
        }
    )*};
}

index_arenas! {
    symbols[SymbolId]: Symbol,
    scopes[ScopeId]: Scope,
    functions[FunctionId]: Function,
    statements[StmtId]: Stmt,
    expressions[ExprId]: Expr,
    labels[LabelId]: Label,
}
