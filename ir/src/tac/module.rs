//! A module: the functions and global objects of one translation unit, or of a linked program.

use std::sync::Arc;

use cranelift_entity::{PrimaryMap, entity_impl};
use serde::{Deserialize, Serialize};

use super::{CheckLevel, Function, InlinedCall, Type};

/// A name or another short text that is shared rather than copied.
pub type Name = Arc<str>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Module {
    /// The paths that [`Location`]s refer to.
    pub files: PrimaryMap<FileId, Name>,
    pub symbols: PrimaryMap<Symbol, SymbolData>,
    pub functions: PrimaryMap<FunctionId, Function>,
    /// The level that the code was made for.
    pub checks: CheckLevel,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct FileId(u32);
entity_impl!(FileId, "file");

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct FunctionId(u32);
entity_impl!(FunctionId, "function");

/// A function or a global object, defined here or elsewhere.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Symbol(u32);
entity_impl!(Symbol, "symbol");

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SymbolData {
    /// Unique in the module. A suffix from a dot onwards, as in `count.1`, serves only to make it
    /// so; [`SymbolData::source_name`] leaves it out.
    pub name: Name,
    pub linkage: Linkage,
    pub definition: Definition,
    /// Where it is defined or, if that is elsewhere, first used.
    pub location: Location,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Linkage {
    /// Only this module can name it.
    Internal,
    External,
    /// External, and a later module may define it again, as the REPL does. Nothing may be assumed
    /// about its definition.
    Replaceable,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Definition {
    Function(FunctionId),
    Data(Data),
    /// A function of another module or of the library.
    ImportedFunction,
    /// An object of another module or of the library. Its size is 0 if it is not known.
    ImportedData(Layout),
}

/// A global object and its first value.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Data {
    pub kind: DataKind,
    pub layout: Layout,
    /// The first bytes. All after them are zero.
    pub bytes: Vec<u8>,
    /// The pointers in it, by rising offset. They take the place of whatever `bytes` has there.
    pub relocations: Vec<Relocation>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum DataKind {
    Variable,
    /// A write to it is a fault.
    Constant,
    /// A constant with no name in the source.
    StringLiteral,
}

/// The eight bytes at `offset` hold the address of `target`, plus `addend`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Relocation {
    pub offset: u32,
    pub target: Symbol,
    pub addend: i64,
}

/// The room that an object takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Layout {
    /// At most [`Layout::MAX_SIZE`].
    pub size: u32,
    pub align: u32,
    /// The type of a scalar, or of the innermost elements of an array of scalars. It only lets a
    /// listing leave out types; an access may have any.
    pub element: Option<Type>,
}

/// A place in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Location {
    pub file: FileId,
    /// From 1. Line 0 means that the place is not known, and then `file` means nothing.
    pub line: u32,
    /// From 1, in characters.
    pub column: u32,
    /// The call whose inlining brought this code into the function that now holds it.
    pub inlined_at: Option<InlinedCall>,
}

impl Module {
    pub fn find(&self, name: &str) -> Option<Symbol> {
        self.symbols.iter().find(|(_, data)| &*data.name == name).map(|(symbol, _)| symbol)
    }

    /// The function that `symbol` names, if this module defines it.
    pub fn function(&self, symbol: Symbol) -> Option<&Function> {
        match self.symbols[symbol].definition {
            Definition::Function(id) => Some(&self.functions[id]),
            _ => None,
        }
    }

    /// Adds a function, as the definition of its own symbol.
    pub fn define_function(&mut self, function: Function) -> FunctionId {
        let symbol = function.symbol;
        let id = self.functions.push(function);
        self.symbols[symbol].definition = Definition::Function(id);
        id
    }
}

impl SymbolData {
    /// The name as the user wrote it.
    pub fn source_name(&self) -> &str {
        self.name.split('.').next().filter(|stem| !stem.is_empty()).unwrap_or(&self.name)
    }

    /// The layout of an object. A function has none.
    pub fn layout(&self) -> Option<Layout> {
        match self.definition {
            Definition::Data(Data { layout, .. }) | Definition::ImportedData(layout) => {
                Some(layout)
            }
            Definition::Function(_) | Definition::ImportedFunction => None,
        }
    }
}

impl Layout {
    /// The limit on an object's size, which lets every offset within one be an `I32`.
    pub const MAX_SIZE: u32 = i32::MAX as u32;

    /// The layout of one scalar.
    pub fn of(ty: Type) -> Layout {
        let size = ty.size().next_power_of_two();
        Layout { size, align: size, element: Some(ty) }
    }
}

impl Location {
    pub const UNKNOWN: Location =
        Location { file: FileId(0), line: 0, column: 0, inlined_at: None };

    pub fn new(file: FileId, line: u32, column: u32) -> Location {
        Location { file, line, column, inlined_at: None }
    }

    pub fn is_known(&self) -> bool {
        self.line != 0
    }
}
