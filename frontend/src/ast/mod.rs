//! The abstract syntax tree: what the program says, before anyone asks what it means.
//!
//! Nodes live in the arenas of an [`Ast`] and name their children by id (`ast[id]`), so a tree of
//! any depth is dropped without recursion. Where the parser has reported a mistake it leaves an
//! `Error` node, about which later stages say nothing more.

mod declaration;
mod expression;
mod literal;
mod statement;

use std::ops::Index;

use cranelift_entity::{PrimaryMap, entity_impl};
use hashbrown::HashSet;

use crate::names::Name;
use crate::source::Span;

pub use declaration::*;
pub use expression::*;
pub use literal::*;
pub use statement::*;

/// A translation unit, or one entry of the REPL.
#[derive(Clone, Debug, Default)]
pub struct Ast {
    pub items: Vec<Item>,
    /// The identifiers in text that the parser skipped after a mistake. That text may have
    /// declared or used them, so they should not be reported as undeclared or unused.
    pub skipped_names: HashSet<Name>,
    pub(crate) exprs: PrimaryMap<ExprId, Expr>,
    pub(crate) stmts: PrimaryMap<StmtId, Stmt>,
    pub(crate) declarations: PrimaryMap<DeclarationId, Declaration>,
    pub(crate) functions: PrimaryMap<FunctionId, FunctionDefinition>,
    pub(crate) type_names: PrimaryMap<TypeNameId, TypeName>,
    pub(crate) parameters: PrimaryMap<ParameterId, Parameter>,
    pub(crate) records: PrimaryMap<RecordId, Record>,
    pub(crate) enums: PrimaryMap<EnumId, Enum>,
    pub(crate) initializer_lists: PrimaryMap<InitializerListId, InitializerList>,
}

/// What stands at the top level.
#[derive(Clone, Copy, Debug)]
pub enum Item {
    Declaration(DeclarationId),
    Function(FunctionId),
    StaticAssert(StaticAssert),
    /// Only in an entry.
    Statement(StmtId),
}

/// A name, and where it was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Identifier {
    pub name: Name,
    pub span: Span,
}

macro_rules! arenas {
    ($($id:ident => $node:ident in $arena:ident,)*) => {$(
        #[doc = concat!("The id of a [`", stringify!($node), "`] in an [`Ast`].")]
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $id(u32);
        entity_impl!($id, stringify!($node));

        impl Index<$id> for Ast {
            type Output = $node;

            fn index(&self, id: $id) -> &$node {
                &self.$arena[id]
            }
        }
    )*};
}

arenas! {
    ExprId => Expr in exprs,
    StmtId => Stmt in stmts,
    DeclarationId => Declaration in declarations,
    FunctionId => FunctionDefinition in functions,
    TypeNameId => TypeName in type_names,
    ParameterId => Parameter in parameters,
    RecordId => Record in records,
    EnumId => Enum in enums,
    InitializerListId => InitializerList in initializer_lists,
}
