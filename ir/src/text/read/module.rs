//! Builds the module: declares every global first, so that any line may name any of them.

use cranelift_entity::{EntityRef, EntitySet};
use hashbrown::HashMap;

use super::syntax::{Atom, AtomKind, DataItem, File, Global, GlobalKind, Identifier};
use super::{FRAGMENT, Parsed, Position, body, sheet, values};
use crate::tac::{
    Data, DataKind, Definition, FileId, Layout, Linkage, Location, Module, Name, Relocation,
    Symbol, SymbolData, Type,
};
use crate::text::implied;

pub(super) fn build(path: &str, file: &File, live: Option<&[String]>) -> Parsed<Module> {
    let mut globals = Globals { states_locations: !file.paths.is_empty(), ..Globals::default() };
    globals.module.checks = file.checks;
    globals.module.files = file.paths.iter().cloned().collect();
    if !globals.states_locations {
        globals.module.files.push(path.into());
    }

    let symbols: Vec<Symbol> =
        file.globals.iter().map(|global| globals.declare(global)).collect::<Parsed<_>>()?;
    for (global, symbol) in file.globals.iter().zip(symbols) {
        match &global.kind {
            GlobalKind::Function(text) => {
                let function = body::build_function(&mut globals, symbol, text)?;
                globals.module.define_function(function);
            }
            GlobalKind::Data { kind, layout, items } => {
                let data = globals.data(&global.name, *kind, *layout, items)?;
                globals.module.symbols[symbol].definition = Definition::Data(data);
            }
            GlobalKind::ImportedFunction { .. } | GlobalKind::ImportedData(_) => {}
        }
    }

    if let Some(first) = file.sheet.first() {
        let name = globals.unused_name(FRAGMENT);
        let location = globals.location(None, first.position);
        let symbol = globals.add(name, Linkage::External, Definition::ImportedFunction, location);
        let function = sheet::build(&mut globals, symbol, &file.sheet, live)?;
        globals.module.define_function(function);
    }
    Ok(globals.module)
}

/// The module so far, and its names.
#[derive(Default)]
pub(super) struct Globals {
    pub module: Module,
    /// The functions that are declared with `...`, or not at all.
    pub variadic: EntitySet<Symbol>,
    pub inline_literals: EntitySet<Symbol>,
    by_name: HashMap<Name, Symbol>,
    literals: HashMap<Vec<u8>, Symbol>,
    /// The text names its source files, so a line with no location has none.
    states_locations: bool,
}

impl Globals {
    pub fn find(&self, name: &str) -> Option<Symbol> {
        self.by_name.get(name).copied()
    }

    /// Adds a function or an object that the text uses without declaring it.
    pub fn import(&mut self, name: &Identifier, definition: Definition) -> Symbol {
        let location = self.location(None, name.position);
        self.add(name.name.clone(), Linkage::External, definition, location)
    }

    /// The symbol of the string literal with these characters.
    pub fn literal(&mut self, text: &[u8], position: Position) -> Symbol {
        if let Some(&symbol) = self.literals.get(text) {
            return symbol;
        }
        let layout = Layout { size: text.len() as u32 + 1, align: 1, element: Some(Type::I8) };
        let data = Data {
            kind: DataKind::StringLiteral,
            layout,
            bytes: text.to_vec(),
            relocations: vec![],
        };
        let name = self.unused_name(&format!(".str.{}", self.literals.len()));
        let location = self.location(None, position);
        let symbol = self.add(name, Linkage::Internal, Definition::Data(data), location);
        self.inline_literals.insert(symbol);
        self.literals.insert(text.to_vec(), symbol);
        symbol
    }

    /// The location of a line: what it states, or else its own place in this text.
    pub fn location(&self, stated: Option<Location>, position: Position) -> Location {
        match stated {
            Some(location) => location,
            None if self.states_locations => Location::UNKNOWN,
            None => Location::new(FileId::new(0), position.line, position.column),
        }
    }

    fn declare(&mut self, global: &Global) -> Parsed<Symbol> {
        let Identifier { name, position } = &global.name;
        if self.by_name.contains_key(name) {
            return Err(position.error(format!("`{name}` is declared twice")));
        }
        let (definition, variadic) = match global.kind {
            GlobalKind::Function(ref text) => (Definition::ImportedFunction, text.variadic),
            GlobalKind::ImportedFunction { variadic } => (Definition::ImportedFunction, variadic),
            GlobalKind::Data { layout, .. } | GlobalKind::ImportedData(layout) => {
                (Definition::ImportedData(layout), false)
            }
        };
        let location = self.location(global.stated_location, *position);
        let symbol = self.add(name.clone(), global.linkage, definition, location);
        if variadic {
            self.variadic.insert(symbol);
        }
        Ok(symbol)
    }

    fn add(
        &mut self,
        name: Name,
        linkage: Linkage,
        definition: Definition,
        location: Location,
    ) -> Symbol {
        let data = SymbolData { name: name.clone(), linkage, definition, location };
        let symbol = self.module.symbols.push(data);
        self.by_name.insert(name, symbol);
        symbol
    }

    fn unused_name(&self, stem: &str) -> Name {
        let mut name = stem.to_owned();
        while self.by_name.contains_key(name.as_str()) {
            name += ".1";
        }
        name.into()
    }

    fn data(
        &mut self,
        name: &Identifier,
        kind: DataKind,
        layout: Layout,
        items: &[DataItem],
    ) -> Parsed<Data> {
        let unit = implied::unit_type(layout);
        let mut data = Data { kind, layout, bytes: Vec::new(), relocations: Vec::new() };
        let mut offset = 0;
        for item in items {
            let (bytes, length) = match item {
                DataItem::Zeros(count) => (Vec::new(), *count as usize),
                DataItem::Pointer { target, addend } => {
                    let target = self.pointed_to(target)?;
                    data.relocations.push(Relocation {
                        offset: offset as u32,
                        target,
                        addend: *addend,
                    });
                    (Vec::new(), Type::Ptr.size() as usize)
                }
                DataItem::Plain(Atom { kind: AtomKind::String(text), .. }) => {
                    (text.clone(), text.len())
                }
                DataItem::Plain(number) => {
                    let mut bytes = vec![0; unit.size() as usize];
                    values::constant(number, unit)?.write(unit, &mut bytes);
                    (bytes, Layout::of(unit).size as usize)
                }
            };
            if offset + length > layout.size as usize {
                let message = format!(
                    "the value of `{}` is longer than its {} bytes",
                    name.name, layout.size
                );
                return Err(name.position.error(message));
            }
            if !bytes.is_empty() {
                data.bytes.resize(offset, 0);
                data.bytes.extend(bytes);
            }
            offset += length;
        }
        Ok(data)
    }

    fn pointed_to(&mut self, target: &Atom) -> Parsed<Symbol> {
        match &target.kind {
            AtomKind::String(text) => Ok(self.literal(text, target.position)),
            AtomKind::Name(name) => self
                .find(name)
                .ok_or_else(|| target.position.error(format!("`{name}` is not declared"))),
            _ => Err(target.position.error("a number has no address")),
        }
    }
}
