//! The module that is being built: its symbols, its static data and its table of files.

use hashbrown::HashMap;
use tercet_ir::tac::{self, CheckLevel, DataKind, Definition, Layout, Location, Name};

use crate::check::Mode;
use crate::source::{FileId, SourceMap, Span};
use crate::typed::{Linkage, Origin, Program, StaticObject, SymbolId, Unit};
use crate::types::{ArrayLength, Type, Types};

pub(super) struct Globals<'a> {
    pub program: &'a Program,
    pub unit: &'a Unit,
    pub sources: &'a SourceMap,
    pub mode: Mode,
    module: tac::Module,
    symbols: HashMap<Name, tac::Symbol>,
    files: HashMap<FileId, tac::FileId>,
}

impl<'a> Globals<'a> {
    pub fn new(
        program: &'a Program,
        unit: &'a Unit,
        sources: &'a SourceMap,
        mode: Mode,
        checks: CheckLevel,
    ) -> Self {
        let module = tac::Module { checks, ..tac::Module::default() };
        let (symbols, files) = (HashMap::new(), HashMap::new());
        Globals { program, unit, sources, mode, module, symbols, files }
    }

    pub fn into_module(self) -> tac::Module {
        self.module
    }

    pub fn checks(&self) -> CheckLevel {
        self.module.checks
    }

    /// Whether a later entry of the REPL may define this function or object again.
    pub fn is_replaceable(&self, id: SymbolId) -> bool {
        use Origin::{Declared, Implicit, Library};
        self.mode == Mode::Entry && matches!(self.program[id].origin, Declared | Implicit | Library)
    }

    /// The module's symbol for a function or a static object. It is an import until it is defined.
    pub fn symbol(&mut self, id: SymbolId, used_at: Span) -> tac::Symbol {
        let source = &self.program[id];
        let name = source.link_name().unwrap_or(&source.name);
        if let Some(&symbol) = self.symbols.get(name) {
            return symbol;
        }
        let types = &self.program.types;
        let definition = if types.is_function(source.ty) {
            Definition::ImportedFunction
        } else if has_flexible_member(types, source.ty) {
            Definition::ImportedData(Layout { size: 0, ..self.layout(id) })
        } else {
            Definition::ImportedData(self.layout(id))
        };
        let linkage = match self.is_replaceable(id) && source.origin != Origin::Library {
            true => tac::Linkage::Replaceable,
            false => tac::Linkage::External,
        };
        let location = self.location(used_at);
        let data = tac::SymbolData { name: name.clone(), linkage, definition, location };
        let symbol = self.module.symbols.push(data);
        self.symbols.insert(name.clone(), symbol);
        symbol
    }

    /// An `int` of lowering's own, which is 0 at first.
    pub fn hidden_variable(&mut self, name: Name) -> tac::Symbol {
        *self.symbols.entry(name).or_insert_with_key(|name| {
            let (kind, layout) = (DataKind::Variable, Layout::of(tac::Type::I32));
            let data = tac::Data { relocations: Vec::new(), kind, layout, bytes: Vec::new() };
            self.module.symbols.push(tac::SymbolData {
                name: name.clone(),
                linkage: tac::Linkage::Internal,
                definition: Definition::Data(data),
                location: Location::UNKNOWN,
            })
        })
    }

    pub fn define_function(&mut self, id: SymbolId, function: tac::Function) {
        self.mark_defined(id);
        self.module.define_function(function);
    }

    pub fn define_object(&mut self, object: &StaticObject) {
        let symbol = self.mark_defined(object.symbol);
        let span = self.program[object.symbol].span;
        let relocations = object.data.relocations.iter().map(|relocation| tac::Relocation {
            offset: narrow_size(relocation.offset),
            target: self.symbol(relocation.target, span),
            addend: relocation.addend,
        });
        let data = tac::Data {
            relocations: relocations.collect(),
            kind: self.data_kind(object.symbol),
            layout: Layout { size: narrow_size(object.data.size), ..self.layout(object.symbol) },
            bytes: object.data.bytes.clone(),
        };
        self.module.symbols[symbol].definition = Definition::Data(data);
    }

    /// The room that a variable takes.
    pub fn layout(&self, id: SymbolId) -> Layout {
        let symbol = &self.program[id];
        let layout = layout_of(&self.program.types, symbol.ty);
        Layout { align: layout.align.max(symbol.alignment.map_or(1, narrow_size)), ..layout }
    }

    pub fn location(&mut self, span: Span) -> Location {
        let Some(position) = self.sources.position(span) else { return Location::UNKNOWN };
        let add_file = || self.module.files.push(self.sources.file(position.file).name().into());
        let file = *self.files.entry(position.file).or_insert_with(add_file);
        Location::new(file, position.line, position.column)
    }

    fn mark_defined(&mut self, id: SymbolId) -> tac::Symbol {
        let source = &self.program[id];
        let symbol = self.symbol(id, source.span);
        let top_level = self.unit.top_level.map(|function| self.program[function].symbol);
        self.module.symbols[symbol].location = self.location(source.span);
        self.module.symbols[symbol].linkage = match source.linkage() {
            _ if self.is_replaceable(id) => tac::Linkage::Replaceable,
            Some(Linkage::External) => tac::Linkage::External,
            // These two are used from outside, so the optimizer must keep them.
            _ if self.unit.result == Some(id) => tac::Linkage::Replaceable,
            _ if top_level == Some(id) => tac::Linkage::External,
            _ => tac::Linkage::Internal,
        };
        symbol
    }

    fn data_kind(&self, id: SymbolId) -> DataKind {
        let symbol = &self.program[id];
        let qualifiers = symbol.ty.qualifiers;
        match symbol.origin {
            Origin::StringLiteral => DataKind::StringLiteral,
            // An entry's code runs the initializers of its variables, `const` or not.
            _ if self.is_replaceable(id) || self.unit.result == Some(id) => DataKind::Variable,
            Origin::CompoundLiteral if self.mode == Mode::Entry => DataKind::Variable,
            Origin::Temporary => DataKind::Constant,
            _ if qualifiers.is_const && !qualifiers.is_volatile => DataKind::Constant,
            _ => DataKind::Variable,
        }
    }
}

/// The room that an object of type `ty` takes: none, if the type is incomplete.
pub(super) fn layout_of(types: &Types, ty: Type) -> Layout {
    let innermost = std::iter::successors(Some(ty), |&ty| types.element(ty)).last();
    Layout {
        size: types.size_of(ty).map_or(0, narrow_size),
        align: narrow_size(types.alignment_of(ty)),
        element: innermost.and_then(|ty| types.scalar(ty)),
    }
}

/// The checker refuses any object that is larger than TAC allows.
pub(super) fn narrow_size(bytes: u64) -> u32 {
    bytes.min(Layout::MAX_SIZE.into()) as u32
}

fn has_flexible_member(types: &Types, ty: Type) -> bool {
    let last = types.members(ty).last();
    last.is_some_and(|member| types.array_length(member.ty) == Some(ArrayLength::Unknown))
}
