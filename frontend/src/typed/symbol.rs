//! Symbols, and the tree of scopes that declared them.

use std::sync::Arc;

use cranelift_entity::entity_impl;

use crate::source::Span;
use crate::types::Type;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SymbolId(u32);
entity_impl!(SymbolId, "symbol");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ScopeId(u32);
entity_impl!(ScopeId, "scope");

/// One variable, function, typedef or enum constant. All declarations of a thing with linkage,
/// in whatever scope, share one symbol.
#[derive(Clone, Debug)]
pub struct Symbol {
    /// The name in the source. What has none gets a made-up one, such as `str` or `length`.
    pub name: Arc<str>,
    pub kind: SymbolKind,
    /// What all declarations say together.
    pub ty: Type,
    pub origin: Origin,
    /// The name in the definition, or else in the first declaration.
    pub span: Span,
    /// From `_Alignas` or the `aligned` attribute; the type's own alignment holds as well.
    pub alignment: Option<u64>,
    /// Whether `&` is applied to it. A scalar local for which this is false needs no memory.
    pub is_address_taken: bool,
    /// Whether any expression names it.
    pub is_used: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    /// An object of automatic storage, or a parameter.
    Local,
    /// An object of static storage, or a function. `link_name` is unique in the program. It is
    /// the symbol's name, or has a suffix after a dot: for literals, static locals, and what a
    /// REPL entry defines again with another type.
    Global {
        link_name: Arc<str>,
        linkage: Linkage,
    },
    Typedef,
    /// Expressions hold the value itself, never this symbol.
    EnumConstant(i64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linkage {
    /// Other translation units can name it.
    External,
    /// Private to the translation unit: `static`, a plain `inline` definition, or a literal.
    Internal,
}

/// How a symbol came to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Declared,
    Parameter,
    /// Declared by a built-in header, and not defined by the program.
    Library,
    /// A function that was called with no declaration.
    Implicit,
    /// A snippet's variable: a `Local` that has an unknown value on entry and is used afterwards.
    /// It is declared at the snippet's top level or not at all, and has no `Declare` statement.
    /// If only indexing declared it, its type is an array of unknown length.
    Free,
    /// A `Global` array that must not be written.
    StringLiteral,
    CompoundLiteral,
    /// Made by the checker. A `Local` one is a scalar with no `Declare` statement, assigned before
    /// it is read; a `Global` one is a REPL result or the image of a large initializer.
    Temporary,
}

#[derive(Debug)]
pub struct Scope {
    pub kind: ScopeKind,
    pub parent: Option<ScopeId>,
    /// The names declared here, in order.
    pub symbols: Vec<SymbolId>,
    /// The structs, unions and enums defined here, in order.
    pub tags: Vec<Type>,
    /// Where the scope opens; `None` for the file scope.
    pub span: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScopeKind {
    File,
    /// The parameters of a declaration that is not a definition.
    Prototype,
    /// The parameters and the outermost block of this function.
    Function(SymbolId),
    Block,
}

impl Symbol {
    /// The name that links a function or a static object to its uses.
    pub fn link_name(&self) -> Option<&Arc<str>> {
        match &self.kind {
            SymbolKind::Global { link_name, .. } => Some(link_name),
            _ => None,
        }
    }

    pub fn linkage(&self) -> Option<Linkage> {
        match self.kind {
            SymbolKind::Global { linkage, .. } => Some(linkage),
            _ => None,
        }
    }
}
